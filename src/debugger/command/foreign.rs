//! What to type instead of a command of gdb, rr, lldb or delve that tdbg lacks.

use crate::debugger::{CommandError, ErrorKind, Spanned};

/// A shorter start of a word could be a slip for anything.
const MIN_PREFIX: usize = 3;

/// Commands, separated by commas, and the hint for them. The first that fits is taken.
#[rustfmt::skip]
const HINTS: &[(&str, &str)] = &[
    // Starting and ending
    ("start, starti", "`restart` goes to before the first instruction"),
    ("kill, detach, disconnect, process kill", "`restart` starts the run again, and `quit` leaves"),
    ("process continue, thread continue, fg", "`continue` runs to the next stop"),
    ("process, launch", "`run` starts the program again, and `continue` goes on"),
    ("file, exec-file, symbol-file, attach, target, core-file", "name the program on the command line; `reload` reads it again"),
    ("make, rebuild, edit, ed", "change the program in another window; `reload` then reads or compiles it again"),
    ("set args, show args, tty", "a program has input instead: `input TEXT`, or `-i FILE` on the command line"),
    ("interrupt, halt", "Esc or Ctrl-C interrupts a run"),
    // Moving
    ("stack, info stack, info s, thread backtrace", "`backtrace` lists the frames"),
    ("stepout, step-out, so, thread step-out", "`finish` runs until the frame returns"),
    ("step-instruction, step-in, sif, thread step-in, thread step-inst", "`step` does one instruction"),
    ("next-instruction, step-over, thread step-over, skip", "`next` does an instruction or a whole call"),
    ("thread until", "`until PLACE` runs to a place"),
    ("jump, j, thread jump", "`until PLACE` runs to a place and `goto STEP` to a step; no instruction can be skipped"),
    ("return, thread return", "`finish` runs until the frame returns, and `reverse-finish` goes back to its call"),
    ("call", "tdbg calls no function of the program; `break FUNCTION` stops in one, and `print` evaluates"),
    ("record, rec, replay, info record", "every run is recorded: `reverse-step` and `reverse-continue` go back at any time"),
    ("rewind, set exec-direction, show exec-direction", "`reverse-continue`, `reverse-step`, `reverse-next` and `reverse-finish` go back"),
    ("checkpoint, check, bookmark, goto-bookmark", "`mark NAME` names a step, and `goto NAME` or `goto STEP` comes back to it"),
    ("checkpoints, info checkpoints, info bookmarks", "`info marks` lists the named steps"),
    ("when-ticks, when-tid, elapsed-time, info program, process status", "`when` shows the step and the line"),
    ("seek-ticks", "`goto STEP` jumps to a step"),
    ("run *, restart *", "it takes no arguments: `input TEXT` gives input, and `goto STEP` jumps to a step"),
    // Stopping
    ("breakpoint list, break list, break l, watchpoint list, watch list, bp", "`info breakpoints` lists them"),
    ("breakpoint delete, break delete, watchpoint delete, clearall", "`delete [N...]` removes breakpoints and watches"),
    ("breakpoint disable, breakpoint enable, break disable, break enable, toggle", "`disable N` and `enable N` turn one off and on"),
    ("breakpoint modify, break modify", "`condition N EXPR` changes a condition, and `ignore N COUNT` passes hits"),
    ("breakpoint command, break command, on", "`commands N` gives a breakpoint commands to do"),
    ("breakpoint, break set, break s, hbreak, hb", "`break PLACE [if EXPR]` sets a breakpoint"),
    ("breakpoints", "`info breakpoints` lists them"),
    ("thbreak, enable once, enable delete", "`tbreak PLACE` stops once"),
    ("enable count", "`ignore N COUNT` passes a breakpoint COUNT times"),
    ("rbreak, rb", "`info functions REGEX` finds functions, and `break FUNCTION` stops in one"),
    ("awatch, aw, watch -rw", "set both `watch EXPR` and `rwatch EXPR`"),
    ("watch -l, watch -location, rwatch -l", "`watch *&x` watches the memory of `x`, whichever call has it"),
    ("watch -r", "`rwatch EXPR` stops at each read"),
    ("watchpoint, watch set, watch -w", "`watch EXPR` stops at each write"),
    ("trace, tracepoint, dprintf", "`break PLACE` and then `commands; silent; print EXPR; continue; end` log a value"),
    ("catch, tcatch, handle, signal, info signals", "there are no signals or exceptions; a run stops at every fault by itself"),
    ("end, silent", "it belongs in the list that `commands` begins"),
    // Looking
    ("disassemble", "`list` shows the code, and `x/10i` the next instructions"),
    ("ls, source list", "`list [PLACE]` shows the code"),
    ("set listsize, show listsize", "`list FROM,TO` shows any number of lines"),
    ("search, forward-search, reverse-search, fo", "`/` searches the code on the screen, and `info functions REGEX` the functions"),
    ("find", "`x/N ADDRESS` shows memory, and `/` searches its pane on the screen"),
    ("locals, vars, v, var, frame variable, frame v, info variables, info scope, backtrace full", "`info locals` lists the chosen frame's variables, and `up` chooses its caller"),
    ("args", "`info args` lists the arguments"),
    ("regs, register, info all-registers, info float", "`info registers` lists them, and `set` changes one"),
    ("funcs, image, info types", "`info functions [REGEX]` lists the functions"),
    ("frame select, frame s, frame level, select-frame", "`frame N` chooses a frame"),
    ("frame info", "`info frame` describes the chosen frame"),
    ("info source, info sources, info files, sources", "`info line` says where the program is, and `list` shows its code"),
    ("info address", "`print &x` gives a variable's address, and `info line PLACE` a place's instruction"),
    ("memory, examinemem, dump, info symbol", "`x/NF ADDRESS` shows memory, with the name of what is there"),
    ("expression, expr, eval, po, inspect, printf, echo, output *", "`print EXPR` shows a value, and `set EXPR = EXPR` changes one"),
    ("whatis, ptype, pt, explore, type", "`print EXPR` shows a value in its own form, and `print/d`, `/f` or `/c` in another"),
    ("set radix, set output-radix", "`print/x` and `display/x` show hex"),
    ("delete display, disable display", "`undisplay [N]` removes a display"),
    ("thread, threads, goroutine, goroutines, gr, grs, inferior, info threads, info inferiors", "a program has one thread; `backtrace` lists its frames"),
    ("info sharedlibrary, info proc, sharedlibrary, libraries", "the machine is simulated, with no process or libraries; `info functions` lists the code"),
    // The debugger itself
    ("layout, tui, focus, refresh, winheight, gui", "the screen is always there: Tab chooses a pane, `z` zooms it and `x` hides it"),
    ("source, command source", "`-x FILE` on the command line does a file of commands"),
    ("define, alias, document, macro, python, py, script, while, if", "there is no scripting; `;` joins commands, and `commands` gives some to a breakpoint"),
    ("shell, sh, pipe, cd, pwd", "Ctrl-Z goes to the shell, and `fg` comes back"),
    ("set logging, show logging, transcript", "`--batch` prints the results of its commands, which a shell can send to a file"),
    ("set pagination, set confirm, set height, set width", "it is not needed: tdbg never pages or asks"),
    ("show commands", "Up at the prompt brings back earlier commands"),
    ("show version, version", "`tdbg --version` prints it"),
    ("show values, show convenience", "values are not kept; `history EXPR` lists the writes to a cell"),
    ("apropos, man", "`help` lists the commands, and `help COMMAND` explains one"),
    ("show, settings, config, unset, set print, set style, set history, set prompt, set language, set disassembly-flavor, \
      set breakpoint, set follow-fork-mode, set environment, set verbose, set can-use-hw-watchpoints, set record, \
      set scheduler-locking, set step-mode, set backtrace, set debuginfod, set auto-load",
        "tdbg has no such settings; `set EXPR = EXPR` changes a value of the program, and `print EXPR` shows one"),
];

/// The hint for the name of a command.
pub fn hint(name: &str) -> Option<String> {
    find(|known| known == name).or_else(|| find(|known| !known.contains(' ') && fits(known, name)))
}

/// If `line`, which has failed with `error`, is another debugger's command, an error that says what to type instead.
/// `name` is what its first word stands for.
pub fn explain(name: &str, line: &str, error: CommandError) -> CommandError {
    let line = Spanned::new(line);
    let (word, rest) = line.name_and_rest().1.first_and_rest();
    // A variable may have the name of a setting.
    let help =
        find(|known| is_pair(known, name, word.text)).filter(|_| !rest.text.starts_with('='));
    match help {
        Some(help) => line
            .part(0..word.start + word.text.len() - line.start)
            .unknown("command")
            .or_help(help),
        None => error,
    }
}

impl CommandError {
    /// Whether it is about another debugger's command.
    pub fn is_foreign(&self) -> bool {
        matches!(self.kind, ErrorKind::Unknown("command", _))
            && HINTS
                .iter()
                .any(|&(_, hint)| self.help.as_deref() == Some(hint))
    }
}

fn find(is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    let (_, hint) = HINTS
        .iter()
        .find(|(known, _)| known.split(", ").any(&is_wanted))?;
    Some((*hint).to_owned())
}

/// A `*` stands for any word.
fn is_pair(known: &str, name: &str, word: &str) -> bool {
    known.split_once(' ').is_some_and(|(first, second)| {
        fits(first, name) && (fits(second, word) || second == "*" && !word.is_empty())
    })
}

fn fits(known: &str, typed: &str) -> bool {
    known == typed || typed.len() >= MIN_PREFIX && known.starts_with(typed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::debugger::command::Command;

    #[test]
    fn no_hint_is_hidden_by_a_command() {
        let known = HINTS.iter().flat_map(|(known, _)| known.split(", "));
        for name in known.filter(|known| !known.contains(' ')) {
            let error = Command::split(name).err();
            assert!(error.is_some_and(|error| error.is_foreign()), "{name}");
        }
    }
}
