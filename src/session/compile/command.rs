//! The command that `--compile` names: its words, and the places in them for a source and an output file.

use std::ffi::OsString;
use std::path::Path;
use std::str::FromStr;

const SOURCE: &str = "{}";
const OUT: &str = "{out}";
const SHELL_OPERATORS: [&str; 7] = ["<", ">", ">>", "2>", "2>&1", "|", "&&"];

#[derive(Clone, Debug)]
pub struct CommandLine {
    pub as_typed: String,
    /// At least one.
    words: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum BadCommand {
    #[error("the command is empty; write it like './asl {{}}'")]
    Empty,
    #[error("a quote in the command is not closed")]
    OpenQuote,
    #[error(
        "the command runs without a shell, so `{0}` means nothing in it; write it like: sh -c './asl < \"$0\"' {{}}"
    )]
    NeedsShell(&'static str),
}

impl FromStr for CommandLine {
    type Err = BadCommand;

    /// A command with no `{}` gets the source as its last argument.
    fn from_str(text: &str) -> Result<Self, BadCommand> {
        let mut words = shlex::split(text).ok_or(BadCommand::OpenQuote)?;
        if words.is_empty() {
            return Err(BadCommand::Empty);
        }
        let is_used = |operator: &&str| words.iter().any(|word| word == operator);
        if let Some(operator) = SHELL_OPERATORS.into_iter().find(is_used) {
            return Err(BadCommand::NeedsShell(operator));
        }
        if !words.iter().any(|word| word.contains(SOURCE)) {
            words.push(SOURCE.into());
        }
        Ok(Self {
            as_typed: text.into(),
            words,
        })
    }
}

impl CommandLine {
    pub fn has_out(&self) -> bool {
        self.words.iter().any(|word| word.contains(OUT))
    }

    /// The program and its arguments. Names go in after the splitting, so nothing in them has a meaning.
    pub fn words_for(&self, source: &Path, out: &Path) -> Vec<OsString> {
        let looks_like_option = source.as_os_str().as_encoded_bytes().starts_with(b"-");
        let source = Path::new(if looks_like_option { "." } else { "" }).join(source);
        let fill = |word: &String| {
            let mut filled = OsString::new();
            for (index, part) in word.split(SOURCE).enumerate() {
                if index > 0 {
                    filled.push(&source);
                }
                let pieces: Vec<OsString> = part.split(OUT).map(OsString::from).collect();
                filled.push(pieces.join(out.as_os_str()));
            }
            filled
        };
        self.words.iter().map(fill).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(command: &str, source: &str) -> Vec<OsString> {
        let command: CommandLine = command.parse().unwrap();
        command.words_for(source.as_ref(), "o".as_ref())
    }

    #[test]
    fn a_name_stays_one_word_whatever_it_holds() {
        assert_eq!(
            words("'my cc' --in={} -o {out}", "a b;'{out}'{}"),
            ["my cc", "--in=a b;'{out}'{}", "-o", "o"]
        );
        assert_eq!(words("cc", "a"), ["cc", "a"]);
        assert_eq!(Path::new(&words("cc {}", "-a")[1]), Path::new("./-a"));
    }

    #[test]
    fn what_only_a_shell_could_run_is_refused() {
        for command in [" ", "cc '{}", "cc < {}", "cc {} | tail"] {
            assert!(command.parse::<CommandLine>().is_err(), "{command}");
        }
    }
}
