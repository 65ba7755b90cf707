//! Every command, declared once. The prompt, the keys, completion, help and `docs/commands.md` come from here.

use std::path::PathBuf;

use super::{Answer, Command, Group, Reply, Request, looking, moving, reference, stopping};
use crate::debugger::{Debugger, PointKind, Words};

const fn command(
    name: &'static str,
    aliases: &'static [&'static str],
    arguments: &'static str,
    help: &'static str,
    run: fn(&mut Debugger, Words) -> Answer,
) -> Command {
    Command {
        name,
        aliases,
        arguments,
        help,
        run,
    }
}

fn request(request: Request) -> Answer {
    Ok(Reply::Request(request))
}

/// No shell has seen the name, so `~` is expanded here.
fn file(words: Words) -> Option<PathBuf> {
    let in_home = words
        .text
        .strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.or_else(|| (!words.is_empty()).then(|| words.unquoted().into()))
}

#[rustfmt::skip]
pub static GROUPS: [Group; 8] = [
    Group { title: "Forward", runs: true, commands: &[
        command("step", &["s", "si", "stepi"], "[N]", "Do one instruction", moving::step),
        command("next", &["n", "ni", "nexti"], "[N]", "Do one instruction, or a whole call", moving::next),
        command("finish", &[], "", "Run until the chosen frame returns", moving::finish),
        command("continue", &["c"], "[N]", "Run to the next stop", moving::resume),
        command("until", &["u"], "PLACE", "Run to a place", moving::until),
    ] },
    Group { title: "Back", runs: true, commands: &[
        command("reverse-step", &["rs", "rsi"], "[N]", "Go back one instruction", moving::reverse_step),
        command("reverse-next", &["rn", "rni"], "[N]", "Go back one instruction, or a whole call", moving::reverse_next),
        command("reverse-finish", &["rf"], "", "Go back to the call of the chosen frame", moving::reverse_finish),
        command("reverse-continue", &["rc"], "[N]", "Go back to the previous stop", moving::reverse_continue),
    ] },
    Group { title: "Jump", runs: true, commands: &[
        command("goto", &[], "STEP|start|end|MARK", "Jump to a step, stopping for nothing", moving::goto),
        command("mark", &[], "NAME", "Name this step", moving::mark),
        command("undo", &[], "", "Go back to where the last move began", moving::undo),
        command("restart", &["r"], "", "Start again with the same input, dropping every `set`", moving::restart),
        command("run", &[], "", "Start again, and run to the first stop", moving::run_again),
    ] },
    Group { title: "Stop", runs: false, commands: &[
        command("break", &["b"], "PLACE [if EXPR]", "Stop before an instruction",
            |debugger, words| stopping::add(debugger, PointKind::Break, words)),
        command("tbreak", &[], "PLACE [if EXPR]", "Stop before an instruction, once",
            |debugger, words| stopping::add(debugger, PointKind::Once, words)),
        command("watch", &[], "EXPR [if EXPR]", "Stop at each write to a cell or array",
            |debugger, words| stopping::add(debugger, PointKind::Watch, words)),
        command("rwatch", &[], "EXPR [if EXPR]", "Stop at each read of a cell or array",
            |debugger, words| stopping::add(debugger, PointKind::ReadWatch, words)),
        command("delete", &["d"], "[N...]", "Remove some breakpoints and watches, as in `1 3-5`, or all", stopping::delete),
        command("disable", &["dis"], "[N...]", "Turn some off, or all",
            |debugger, words| stopping::enable(debugger, words, false)),
        command("enable", &[], "[N...]", "Turn some on, or all",
            |debugger, words| stopping::enable(debugger, words, true)),
        command("ignore", &[], "N COUNT", "Pass one COUNT times without stopping", stopping::ignore),
    ] },
    Group { title: "Look", runs: true, commands: &[
        command("print", &["p"], "[/d|f|c|x] EXPR", "Show a value: decimal, float, character or hex", looking::print),
        command("display", &[], "[EXPR]", "Show a value after every move", looking::display),
        command("undisplay", &[], "[N]", "Stop showing the Nth of those, or all", looking::undisplay),
        command("when", &["wh"], "", "Show the step and the line", |debugger, _| super::lines([debugger.when()])),
        command("backtrace", &["bt", "where"], "[N]", "List the frames, innermost first", looking::backtrace),
        command("frame", &["f"], "[N]", "Choose a frame; 0 is the innermost", looking::frame),
        command("up", &[], "[N]", "Choose the caller's frame", looking::up),
        command("down", &[], "[N]", "Choose the callee's frame", looking::down),
        command("output", &[], "", "Show the output so far",
            |debugger, _| Ok(Reply::Output(debugger.io().output.written().to_vec()))),
        command("info", &["i", "in"], "breakpoints|locals|temporals|args|heap|display|marks", "List them", looking::info),
    ] },
    Group { title: "Ask", runs: true, commands: &[
        command("why", &[], "[EXPR|output BYTE]", "Go to where a value or byte was made, and show how", looking::why),
        command("history", &[], "EXPR", "List the writes to a cell or array so far", looking::history),
        command("expect", &[], "[FILE]", "Go to the first byte of output that differs from FILE",
            |_, words| request(Request::Expect(file(words)))),
    ] },
    Group { title: "Change", runs: true, commands: &[
        command("set", &[], "EXPR = EXPR", "Change a cell at this step", moving::set),
        command("input", &[], "TEXT", "Give the program a line of input", moving::input),
        command("eof", &[], "", "End the program's input", |debugger, _| super::lines(debugger.end_input())),
    ] },
    Group { title: "Keep", runs: false, commands: &[
        command("reload", &[], "", "Read the program again, keeping input and stops", |_, _| request(Request::Reload)),
        command("save", &[], "[FILE]", "Save the session", |_, words| request(Request::Save(file(words)))),
        command("load", &[], "FILE", "Open a saved session",
            |_, words| request(Request::Load(file(words.required("a file")?).unwrap_or_default()))),
        command("help", &["h"], "[COMMAND]", "List the commands, or explain one", reference::help_command),
        command("quit", &["q"], "", "Leave the debugger", |_, _| request(Request::Quit)),
    ] },
];
