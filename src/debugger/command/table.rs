//! Every command, declared once. The prompt, the keys, completion, help and `docs/commands.md` come from here.

use super::Arguments::*;
use super::Reach::*;
use super::SideEffect::*;
use super::definition::command;
use super::naming::file;
use super::{Command, Group, asking, examining, info, lines, listing, looking, moving, stopping};
use crate::debugger::{
    BreakpointKind, Debugger, ErrorKind, Reply, Request, Result, Side, Spanned, describe,
};

#[rustfmt::skip]
pub static GROUPS: [Group; 9] = [
    Group { title: "Forward", needs_run: true, commands: &[
        command("step", &["s", "si", "stepi"], Number, "Do one instruction", moving::step),
        command("next", &["n", "ni", "nexti"], Number, "Do one instruction, or a whole call", moving::next),
        command("finish", &[], Nothing, "Run until the chosen frame returns, and show its result", moving::finish),
        command("continue", &["c"], Number, "Run to the next stop", moving::resume).on(Program),
        command("until", &["u"], Place("[PLACE]"), "Run to a place; by default a later line, so out of a loop", moving::until),
        command("advance", &[], Place("PLACE"), "Run to a place, or until the chosen frame returns", moving::advance).newcomer(),
    ] },
    Group { title: "Back", needs_run: true, commands: &[
        command("reverse-step", &["rs", "rsi", "reverse-stepi"], Number, "Go back one instruction", moving::reverse_step),
        command("reverse-next", &["rn", "rni", "reverse-nexti"], Number, "Go back one instruction, or a whole call", moving::reverse_next),
        command("reverse-finish", &["rf"], Nothing, "Go back to the call of the chosen frame", moving::reverse_finish),
        command("reverse-continue", &["rc"], Number, "Go back to the previous stop", moving::reverse_continue).on(Program),
    ] },
    Group { title: "Jump", needs_run: true, commands: &[
        command("goto", &[], StepOrMark, "Jump to a step, stopping for nothing", moving::goto).on(Program),
        command("mark", &[], Name, "Name this step", moving::mark).on(Program),
        command("undo", &[], Nothing, "Go back to where the last move began", |debugger, _| debugger.undo()).with(Undoes).on(Program),
        command("restart", &["r"], Nothing, "Start again with the same input, dropping every `set`", moving::restart).on(Program),
        command("run", &[], Nothing, "Start again, and run to the first stop", moving::run_again).on(Program),
    ] },
    Group { title: "Stop", needs_run: false, commands: &[
        command("break", &["b"], PlaceAndCondition, "Stop before an instruction; by default on this line",
            |debugger, args| stopping::add(debugger, BreakpointKind::Break, args)),
        command("tbreak", &[], PlaceAndCondition, "Stop before an instruction, once",
            |debugger, args| stopping::add(debugger, BreakpointKind::Once, args)),
        command("watch", &[], Expr("EXPR [if EXPR]"), "Stop at each write to a cell or array; for `f.x`, in every call of `f`",
            |debugger, args| stopping::add(debugger, BreakpointKind::Watch, args)),
        command("rwatch", &[], Expr("EXPR [if EXPR]"), "Stop at each read of a cell or array",
            |debugger, args| stopping::add(debugger, BreakpointKind::ReadWatch, args)),
        command("delete", &["d"], Other("[N...]"), "Remove some breakpoints and watches, as in `1 3-5`, or all", stopping::delete).on(Breakpoints),
        command("clear", &[], Place("[PLACE]"), "Remove the breakpoints at a place; by default on this line", stopping::clear).newcomer(),
        command("disable", &["dis"], Other("[N...]"), "Turn some off, or all",
            |debugger, args| stopping::enable(debugger, args, false)).on(Breakpoints),
        command("enable", &[], Other("[N...]"), "Turn some on, or all",
            |debugger, args| stopping::enable(debugger, args, true)).on(Breakpoints),
        command("ignore", &[], Other("N COUNT"), "Pass one COUNT times without stopping", stopping::ignore).on(Breakpoints),
        command("condition", &[], Expr("N [EXPR]"), "Make one stop only if EXPR holds, or always", stopping::condition).on(Owner).newcomer(),
        command("commands", &[], Other("[N...]"), "Give some, or the newest, the commands that follow, up to `end`", stopping::commands)
            .on(Breakpoints).newcomer(),
    ] },
    Group { title: "Look", needs_run: true, commands: &[
        command("print", &["p"], Expr("[/FORM] EXPR"), "Show a value", looking::print),
        command("display", &[], Expr("[/FORM] [EXPR]"), "Show a value after every move", looking::display),
        command("undisplay", &[], Number, "Stop showing the Nth of those, or all", looking::undisplay),
        command("x", &[], Expr("[/NF] [EXPR]"), "Show N cells from an address, in the FORM F; `s` for strings, `i` for code", examining::examine).newcomer(),
        command("list", &["l"], Place("[PLACE|FROM,TO|-]"), "Show the code at a place, or the next or previous ten lines", listing::list).newcomer(),
        command("when", &["wh"], Nothing, "Show the step and the line", |debugger, _| lines([describe::position(debugger)])),
        command("backtrace", &["bt", "where"], Number, "List the frames, innermost first", looking::backtrace),
        command("frame", &["f"], Number, "Choose a frame; 0 is the innermost", looking::frame),
        command("up", &[], Number, "Choose the caller's frame", looking::up),
        command("down", &[], Number, "Choose the callee's frame", looking::down),
        command("output", &[], Nothing, "Show the output so far",
            |debugger, _| Ok(Reply::Output(debugger.io().output.written().to_vec()))),
        command("info", &["i", "in"], Topic, "Show what there is of a topic", info::info),
    ] },
    Group { title: "Ask", needs_run: true, commands: &[
        command("why", &[], Expr("[EXPR|output BYTE|not PLACE]"), "Go to what made a value or byte, or skipped a place", asking::why),
        command("history", &[], Expr("EXPR"), "List the writes to a cell or array so far", asking::history),
        command("expect", &[], File("[FILE]"), "Go to the first byte of output that differs from FILE",
            |_, args| request(Request::Expect(file(args)))).on(Program),
    ] },
    Group { title: "Compare", needs_run: true, commands: &[
        command("against", &[], File("[REFERENCE|off]"), "Go to where the program parts from a reference; by default its source",
            |_, args| request(if args.text == "off" { Request::DropReference } else { Request::Against(file(args)) })).on(Program),
        command("side", &[], Other("[program|reference]"), "Choose the side that commands are for, or the other one", side).on(Program),
        command("reference", &["ref"], CommandLine, "Do one command on the reference's side", on_reference).on(Program),
        command("instructions", &[], Nothing, "List the instructions that run for the reference's statement",
            |_, _| request(Request::Instructions)).on(Program),
    ] },
    Group { title: "Change", needs_run: true, commands: &[
        command("set", &[], Expr("EXPR = EXPR"), "Change a cell at this step", moving::set).with(SetsCell).on(Change),
        command("input", &[], Text, "Give the program a line of input", moving::input).with(GivesInput).on(Program),
        command("eof", &[], Nothing, "End the program's input", |debugger, _| lines(debugger.end_input())).with(GivesInput).on(Program),
    ] },
    Group { title: "Keep", needs_run: false, commands: &[
        command("reload", &[], Nothing, "Read or compile the program again, keeping input and stops", |_, _| request(Request::Reload)).on(Program),
        command("save", &[], File("[FILE]"), "Save the session", |debugger, args| {
            debugger.note_hits();
            request(Request::Save(file(args)))
        }).on(Program),
        command("load", &[], File("FILE"), "Open a saved session",
            |_, args| request(Request::Load(file(args.required("a file")?).unwrap_or_default()))).with(LoadsSession).on(Program),
        command("help", &["h"], CommandName, "List the commands, or explain one",
            |_, args| lines(if args.is_empty() { help() } else { details(Command::named(args.name_and_rest().0)?) })),
        command("quit", &["q", "exit"], Nothing, "Leave the debugger", |_, _| request(Request::Quit)).on(Program),
    ] },
];

impl Command {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        GROUPS.iter().flat_map(|group| group.commands)
    }

    /// Whether it makes sense only for a program without errors.
    pub(super) fn needs_run(&self) -> bool {
        self.is_in(|group| group.needs_run)
    }

    /// Whether it is a move that a breakpoint ends.
    pub fn heeds_breakpoints(&self) -> bool {
        self.name == "run" || self.is_in(|group| ["Forward", "Back"].contains(&group.title))
    }

    /// Whether it moves by a number of instructions or calls.
    pub fn steps(&self) -> bool {
        self.heeds_breakpoints() && self.arguments == Number && self.reach == Chosen
    }

    /// Whether it is about the reference.
    pub fn compares(&self) -> bool {
        self.is_in(|group| group.title == "Compare")
    }

    fn is_in(&self, is_wanted: fn(&Group) -> bool) -> bool {
        let groups = GROUPS.iter().filter(|group| is_wanted(group));
        groups
            .flat_map(|group| group.commands)
            .any(|command| std::ptr::eq(command, self))
    }
}

/// What the capitals in the commands' arguments stand for.
pub const TERMS: [(&str, &str); 4] = [
    (
        "PLACE",
        "a label, a function, FUNCTION:LABEL, a line, FILE:LINE, +N or -N",
    ),
    (
        "EXPR",
        "x, %1, f.x, a[i], a[0..5], *p, &x, 7, 2.5, 'c', + - * / %, == != < <= > >=, and, or, not",
    ),
    (
        "FORM",
        "d decimal, u unsigned, x hex, o octal, t binary, c character, f float",
    ),
    (
        "TOPIC",
        "breakpoints, locals, temporals, registers, args, heap, display, marks, frame [N], line [PLACE], functions [REGEX]",
    ),
];

const ABOUT_LINES: &str = "`;` separates commands. At a prompt, an empty line repeats a move.";

/// Every command on a line, by group.
pub fn help() -> Vec<String> {
    let mut lines = Vec::new();
    for group in &GROUPS {
        lines.push(group.title.to_owned());
        for command in group.commands {
            lines.push(format!("  {:<27} {}", command.usage(), command.help));
        }
    }
    lines.extend(TERMS.map(|(term, meaning)| format!("{term} is {meaning}")));
    lines.push(ABOUT_LINES.to_owned());
    lines
}

/// The help for one command, which explains the terms in its usage.
fn details(command: &Command) -> Vec<String> {
    let mut lines = vec![command.usage(), format!("  {}", command.help)];
    if !command.aliases.is_empty() {
        lines.push(format!("  also: {}", command.aliases.join(", ")));
    }
    for (term, meaning) in TERMS {
        if command.usage().contains(term) || command.help.contains(term) {
            lines.push(format!("  {term} is {meaning}"));
        }
    }
    lines
}

fn side(_: &mut Debugger, args: Spanned) -> Result<Reply> {
    request(Request::Side(match args.text {
        "" => None,
        word if "program".starts_with(word) => Some(Side::Program),
        word if "reference".starts_with(word) => Some(Side::Reference),
        _ => return Err(args.quoted_in(ErrorKind::Unexpected)),
    }))
}

fn on_reference(_: &mut Debugger, args: Spanned) -> Result<Reply> {
    let line = " ".repeat(args.start) + args.required("a command")?.text;
    request(Request::OnReference(line))
}

fn request(request: Request) -> Result<Reply> {
    Ok(Reply::Request(request))
}
