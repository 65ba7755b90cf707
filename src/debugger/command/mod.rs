//! The command language of the prompt, the keys, `-e` and `-x`. Commands return data, and a front end shows it.

mod complete;
mod looking;
mod moving;
mod reference;
mod stopping;
mod table;

use std::path::PathBuf;

pub use reference::{TERMS, help};
pub use table::GROUPS;

use super::{CommandError, Comparison, Debugger, Explanation, Mistake, Reason, Words, Writes};
use crate::source::did_you_mean;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Moved(Reason),
    /// It is in a new run, with these things to say about that.
    Restarted(Restart, Vec<String>),
    Lines(Vec<String>),
    Output(Vec<u8>),
    Why(Explanation),
    Writes(Writes),
    Compared(Box<Comparison>),
    Request(Request),
}

/// Where a new run comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart {
    SameProgram,
    Reloaded,
    Loaded,
}

/// What takes files or the process, and so is left to the debugger's owner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Save(Option<PathBuf>),
    Load(PathBuf),
    Expect(Option<PathBuf>),
    Reload,
    Quit,
}

type Answer = Result<Reply, CommandError>;

pub struct Command {
    pub name: &'static str,
    /// Besides these, any prefix that no other command has will do.
    pub aliases: &'static [&'static str],
    /// As the user reads it; completion goes by it too.
    pub arguments: &'static str,
    pub help: &'static str,
    run: fn(&mut Debugger, Words) -> Answer,
}

pub struct Group {
    pub title: &'static str,
    pub commands: &'static [Command],
    /// Whether its commands make sense only for a program without errors.
    runs: bool,
}

impl Command {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        GROUPS.iter().flat_map(|group| group.commands)
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments)
            .trim_end()
            .to_owned()
    }

    /// The command that a line starts with, and the rest of the line.
    pub fn split(line: &str) -> Result<(&'static Self, Words<'_>), CommandError> {
        let line = Words::new(line);
        let end = line
            .text
            .find(|next: char| next.is_whitespace() || next == '/')
            .unwrap_or(line.text.len());
        let (name, arguments) = line.around(end..end);
        Ok((Self::named(name)?, arguments))
    }

    fn named(name: Words) -> Result<&'static Self, CommandError> {
        let text = name.required("a command")?.text;
        let exact =
            Self::all().find(|command| command.name == text || command.aliases.contains(&text));
        let prefixed: Vec<&Self> = Self::all()
            .filter(|command| command.name.starts_with(text))
            .collect();
        match (exact, &prefixed[..]) {
            (Some(command), _) | (None, &[command]) => Ok(command),
            (None, []) => {
                let nearest = did_you_mean(text, Self::all().map(|command| command.name));
                Err(name
                    .unknown("command")
                    .or_help(nearest.or(Some("`help` lists them".into()))))
            }
            (None, several) => Err(name.fault(Mistake::Ambiguous(
                text.into(),
                several.iter().map(|one| one.name).collect(),
            ))),
        }
    }
}

impl Debugger {
    /// Does one line. If it is wrong, nothing changes.
    pub fn execute(&mut self, line: &str) -> Answer {
        let (command, arguments) = Command::split(line)?;
        let is_in = |group: &&Group| group.commands.iter().any(|one| one.name == command.name);
        if !self.can_run() && GROUPS.iter().filter(is_in).any(|group| group.runs) {
            return Err(
                CommandError::from(Mistake::Broken).or_help(Some("mend them and `reload`".into()))
            );
        }
        let answer = match command.arguments.is_empty() && !arguments.is_empty() {
            true => Err(arguments.fault(Mistake::Unexpected(arguments.text.into()))),
            false if command.name == "undo" => {
                self.settle(|debugger| (command.run)(debugger, arguments))
            }
            false => self.act(|debugger| (command.run)(debugger, arguments)),
        };
        answer.map_err(|error| match error.mistake {
            Mistake::Expected(_) | Mistake::Unexpected(_) => {
                error.or_help(Some(format!("usage: {}", command.usage())))
            }
            _ => error,
        })
    }
}

fn lines(lines: impl IntoIterator<Item = String>) -> Answer {
    Ok(Reply::Lines(lines.into_iter().collect()))
}
