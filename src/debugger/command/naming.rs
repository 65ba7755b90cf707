//! Which command a line starts with.

use std::path::{Path, PathBuf};

use super::{Command, foreign};
use crate::debugger::{ErrorKind, Result, Spanned};
use crate::source::{decode, did_you_mean};

impl Command {
    /// The command that a line starts with, and the rest of the line.
    pub fn split(line: &str) -> Result<(&'static Self, Spanned<'_>)> {
        let (mut name, args) = Spanned::new(line).name_and_rest();
        // `l` lists, as in gdb, but was released as short for `load`.
        if name.text == "l" && names_session(args) {
            name.text = "load";
        }
        let command =
            Self::named(name).map_err(|error| foreign::explain(name.text, line, error))?;
        Ok((command, args))
    }

    /// The command with this name or alias, or else the only one whose name starts so.
    pub(super) fn named(name: Spanned) -> Result<&'static Self> {
        let text = name.required("a command")?.text;
        if let Some(command) =
            Self::all().find(|command| command.name == text || command.aliases.contains(&text))
        {
            return Ok(command);
        }
        let mut candidates: Vec<_> = Self::all()
            .filter(|command| command.name.starts_with(text))
            .collect();
        let names: Vec<_> = candidates.iter().map(|command| command.name).collect();
        if candidates.iter().any(|command| !command.is_newcomer) {
            candidates.retain(|command| !command.is_newcomer);
        }
        match candidates[..] {
            [only] => Ok(only),
            [] => Err(name
                .unknown("command")
                .or_help(foreign::hint(text))
                .or_help(did_you_mean(text, Self::all().map(|one| one.name)))
                .or_help("`help` lists them".to_owned())),
            _ => Err(name.error(ErrorKind::Ambiguous(text.into(), names))),
        }
    }
}

/// Whether the arguments name a saved session, and no place in the code.
fn names_session(args: Spanned) -> bool {
    let args = args.part(0..args.text.find("; ").unwrap_or(args.text.len()));
    let Some(path) = file(args).filter(|_| args.text.parse::<i64>().is_err()) else {
        return false;
    };
    let holds_session = |path: &Path| {
        decode::read_text(path, decode::MAX_DATA_BYTES).is_ok_and(|text| text.contains("machine:"))
    };
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("ron") || path.is_file() && holds_session(&path)
}

/// The file that the arguments name, if any. No shell has seen the name, so `~` is expanded here.
pub fn file(args: Spanned) -> Option<PathBuf> {
    let in_home = args
        .text
        .strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.or_else(|| (!args.is_empty()).then(|| args.unquoted().into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the first release takes for each command: any of its name up to the `|` or further, and its aliases.
    const RELEASED: &str = "s|tep si stepi, n|ext ni nexti, fi|nish, c|ontinue, unt|il u, reverse-s|tep rs rsi, \
        reverse-n|ext rn rni, reverse-f|inish rf, reverse-c|ontinue rc, g|oto, m|ark, undo|, res|tart r, ru|n, b|reak, \
        t|break, wa|tch, rw|atch, d|elete, dis|able, en|able, ig|nore, p|rint, disp|lay, undi|splay, wh|en, \
        ba|cktrace bt where, f|rame, up|, do|wn, o|utput, i|nfo, why|, hi|story, ex|pect, se|t, inp|ut, eo|f, rel|oad, \
        sa|ve, l|oad, h|elp, q|uit";

    #[test]
    fn every_released_abbreviation_keeps_its_meaning() {
        for entry in RELEASED.split(", ") {
            let mut words = entry.split(' ');
            let (start, rest) = words.next().unwrap().split_once('|').unwrap();
            let name = format!("{start}{rest}");
            let prefixes = (start.len()..=name.len()).map(|length| &name[..length]);
            for word in prefixes.chain(words) {
                assert_eq!(
                    Command::split(&format!("{word} x.ron")).unwrap().0.name,
                    name,
                    "{word}"
                );
            }
        }
    }
}
