//! What the command table says about a command.

use crate::debugger::{Debugger, Reply, Result, Spanned};

/// Carries a command out, given its arguments.
type Handler = fn(&mut Debugger, Spanned) -> Result<Reply>;

pub struct Command {
    pub name: &'static str,
    /// Besides these, any prefix that no other command has will do.
    pub aliases: &'static [&'static str],
    pub arguments: Arguments,
    pub help: &'static str,
    pub side_effect: Option<SideEffect>,
    pub reach: Reach,
    /// It came after the first release, so a prefix that it shares with an older command means that one.
    pub is_newcomer: bool,
    pub(super) run: Handler,
}

/// The side that a command is for, when there is a reference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Chosen,
    /// The program, whichever side is chosen. The steps, the input and the run to a stop are all the program's.
    Program,
    /// It changes the chosen side, which must be the program.
    Change,
    /// The breakpoints of both.
    Breakpoints,
    /// The side that has the breakpoint whose number comes first.
    Owner,
}

/// What a command takes. Where a variant has a text, that is its usage.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arguments {
    Nothing,
    /// A number that may be left out. A count typed before a key goes here.
    Number,
    Place(&'static str),
    PlaceAndCondition,
    StepOrMark,
    Name,
    /// The rest of the line.
    Text,
    Topic,
    CommandName,
    /// A whole command, with its arguments.
    CommandLine,
    Expr(&'static str),
    File(&'static str),
    Other(&'static str),
}

/// What a command does that its reply does not show, and that its caller may have to act on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SideEffect {
    /// It takes a move back, and so is not itself a move to take back.
    Undoes,
    SetsCell,
    /// It adds to the input or ends it, so a move that wanted input can go on.
    GivesInput,
    /// It replaces the whole session, with its breakpoints.
    LoadsSession,
}

/// The commands under one heading of the help.
pub struct Group {
    pub title: &'static str,
    pub commands: &'static [Command],
    /// Whether its commands make sense only for a program without errors.
    pub(super) needs_run: bool,
}

pub const fn command(
    name: &'static str,
    aliases: &'static [&'static str],
    arguments: Arguments,
    help: &'static str,
    run: Handler,
) -> Command {
    Command {
        name,
        aliases,
        arguments,
        help,
        side_effect: None,
        reach: Reach::Chosen,
        is_newcomer: false,
        run,
    }
}

impl Command {
    pub(super) const fn with(mut self, side_effect: SideEffect) -> Self {
        self.side_effect = Some(side_effect);
        self
    }

    pub(super) const fn on(mut self, reach: Reach) -> Self {
        self.reach = reach;
        self
    }

    pub(super) const fn newcomer(mut self) -> Self {
        self.is_newcomer = true;
        self
    }

    /// `ignore N COUNT`
    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments.usage())
            .trim_end()
            .to_owned()
    }
}

impl Arguments {
    /// As the user reads them: capitals stand for something, and words in lower case are typed as they are.
    pub fn usage(self) -> &'static str {
        match self {
            Self::Nothing => "",
            Self::Number => "[N]",
            Self::Name => "NAME",
            Self::Text => "TEXT",
            Self::Topic => "TOPIC",
            Self::PlaceAndCondition => "[PLACE] [if EXPR]",
            Self::StepOrMark => "STEP|start|end|MARK",
            Self::CommandName => "[COMMAND]",
            Self::CommandLine => "COMMAND",
            Self::Place(usage) | Self::Expr(usage) | Self::File(usage) | Self::Other(usage) => {
                usage
            }
        }
    }
}

/// The reply of a command that only has something to say.
pub fn lines(lines: impl IntoIterator<Item = String>) -> Result<Reply> {
    Ok(Reply::Lines(lines.into_iter().collect()))
}
