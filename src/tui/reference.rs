//! Makes `docs/commands.md` from the command table and the default keys, and checks that it is current.

use std::fmt::Write;

use super::config::Keymap;
use super::help::ABOUT_KEYS;
use crate::debugger::command::{GROUPS, TERMS};

const OPENING: &str = "\
<!-- Made from the command table by `UPDATE_DOCS=1 cargo test docs_are_current`. -->
# Commands and keys

One language serves the `:` prompt, `-e`, `-x` and an editor's debug console. A command may be shortened to a prefix that no
other has. `--batch` does the commands without a screen and prints their results; a failed one gives status 1, but a
fault or a wrong output that they come upon does not. It takes the program's input from `-i`, or else reads a
redirected stdin to its end, and shows output only by `output`.

Step N is the state after N instructions. A breakpoint stops before its instruction, in either direction. A watch stops just
after the access going forwards, and just before it going back; on a local it sees only that call's, and a move
forwards stops to say when that call returns. `watch f.x` sees every call of `f`, even those still to come, from
when the call has been made and its variables zeroed. If `x` is a parameter, it also stops at the start of each call, in
either direction, with the value passed. A watch shows the old value and the new, in the order of the run
whichever way the move goes. A command that fails changes nothing.

`;` separates commands, and one that fails drops the rest of its line. `input` takes all that follows unless its text is in
double quotes, and a `;` ends the name of a file or a mark only before a blank. At the prompt or in an editor's console, an
empty line repeats a move, `up`, `down` or a look, and makes `list` and `x` go on; on the screen, so does Enter straight after
such a command. In a script it does nothing. A command of gdb, rr, lldb or delve that tdbg lacks says what to type instead.
";

const NOTES: &str = "
`+N` and `-N` count lines from the one that the chosen frame is at. A bare label means every label of that name.
`f.x` is the `x` of the nearest call of `f`. A slice leaves out its last index,
so `a[0..5]` has five elements. Arithmetic wraps as the machine's does, and is in floats if either side is one. A condition
on a value that is not set yet is false. `$pc` is the number of the chosen frame's instruction, as `info line` gives it.

`l` is `list`, but `l FILE` loads a saved session. `x` takes an address or an array, or for `x/i` a PLACE or `$pc`, and shows
the machine's own cells whatever size is asked for. `finish` knows the result of a Pascal function only if the comments name it.

## Commands at a breakpoint

```
break gcd
commands; silent; print a; continue; end
```

The commands may also have a line each. `silent`, as the first, leaves the stop unreported. A move such as `continue` ends the
list; the run goes on only if every breakpoint that is hit there says so, and `undo` takes it all back at once. Going back,
the move goes back too. `set` and `input` are done only going forwards, and once for each step, since they become a part of
the run. The commands are saved with the session, and so cannot be those that take a file.
";

/// Words as code, for a cell of a table.
fn cell(words: &[impl AsRef<str>]) -> String {
    let code: Vec<_> = words
        .iter()
        .map(|word| format!("`{}`", word.as_ref().replace('|', "\\|")))
        .collect();
    code.join(" ")
}

fn page() -> String {
    let mut page = OPENING.to_owned();
    for group in &GROUPS {
        _ = writeln!(
            page,
            "\n## {}\n\n| Command | Also | Does |\n|---|---|---|",
            group.title
        );
        for command in group.commands {
            _ = writeln!(
                page,
                "| {} | {} | {} |",
                cell(&[command.usage()]),
                cell(command.aliases),
                command.help
            );
        }
    }
    page += "\n## Places and expressions\n\n";
    TERMS
        .iter()
        .for_each(|(term, meaning)| _ = writeln!(page, "- {term}: `{meaning}`"));
    page += NOTES;
    _ = writeln!(
        page,
        "\n## Keys\n\n{ABOUT_KEYS}\n\n| Keys | Command or action | Does |\n|---|---|---|"
    );
    let keymap = Keymap::default();
    for action in keymap
        .sections()
        .into_iter()
        .flat_map(|(_, actions)| actions)
    {
        let (name, help) = action.describe();
        _ = writeln!(
            page,
            "| {} | `{name}` | {help} |",
            cell(&keymap.key_names(action))
        );
    }
    page
}

#[test]
fn command_docs_are_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/commands.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page(),
        "run `UPDATE_DOCS=1 cargo test docs_are_current`"
    );
}
