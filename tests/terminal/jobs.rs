//! Ctrl-Z, and terminals that close or can do nothing.

use std::io::Read;
use std::sync::mpsc;

use portable_pty::{CommandBuilder, PtySize};

use crate::common::{Folder, TDBG};
use crate::pty::{PATIENCE, Pty};
use crate::{ENDLESS, KEY_CODES};

const FILES: [(&str, &str); 2] = [("p.t", ENDLESS), ("Main.vm", KEY_CODES)];
/// The arguments for the debugger and for a live run, with something that each shows.
const SCREENS: [(&str, &str); 2] = [("p.t", "goto again"), ("run Main.vm", "Ctrl-C quits")];

#[test]
fn ctrl_z_stops_the_whole_job() {
    for (arguments, shown) in SCREENS {
        // The inner shell waits for tdbg, as `make` does.
        let line = format!(
            "set -m; sh -c '\"$0\" {arguments}; true' \"$0\"; echo at the prompt; read line; fg"
        );
        let mut pty = Pty::new(&FILES);
        pty.shell(&line)
            .sees(shown)
            .types("\x1a")
            .sees("at the prompt");
        assert!(!pty.screen().alternate_screen() && !pty.screen().bracketed_paste());
        pty.types("\r")
            .sees(shown)
            .types("\x03q")
            .ends_with_terminal_restored();
    }
}

#[test]
fn ctrl_z_does_not_stop_what_no_shell_could_bring_back() {
    let mut pty = Pty::new(&FILES);
    pty.start("tdbg p.t")
        .sees("step 0")
        .types("\x1a")
        .sees("no shell")
        .quits();
}

#[test]
fn it_ends_when_its_terminal_closes_without_a_signal() {
    for (arguments, _) in SCREENS {
        let folder = Folder::new(&FILES);
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize::default())
            .unwrap();
        let mut command = CommandBuilder::new(TDBG);
        command.args(arguments.split(' '));
        command.cwd(folder.path(""));
        command.env_clear();
        command.env("HOME", folder.path("home"));
        // Only a controlling terminal sends SIGHUP.
        command.set_controlling_tty(false);
        let mut child = pair.slave.spawn_command(command).unwrap();

        let mut reader = pair.master.try_clone_reader().unwrap();
        let mut drawn = Vec::new();
        // A frame ends by hiding the cursor.
        while !drawn.ends_with(b"\x1b[?25l") {
            let mut byte = [0];
            reader.read_exact(&mut byte).unwrap();
            drawn.extend(byte);
        }
        drop(reader);
        drop(pair);

        let mut killer = child.clone_killer();
        let (sender, ended) = mpsc::channel();
        std::thread::spawn(move || sender.send(child.wait()));
        if ended.recv_timeout(PATIENCE).is_err() {
            _ = killer.kill();
            panic!("`tdbg {arguments}` has outlived its terminal");
        }
    }
}

#[test]
fn a_dumb_terminal_gets_no_escape_sequences() {
    let files = [
        ("p.t", "function main goto nowhere endfunction"),
        ("p.out", ""),
    ];
    let mut pty = Pty::sized(&files, 200, 100);
    pty.shell(
        "export TERM=dumb CI=true; \"$0\" check p.t; \"$0\" test .; \"$0\" p.t; echo status $?",
    );
    pty.sees("status 2").sees("TERM is `dumb`").sees("nowhere");
    assert!(!pty.received.contains(&0x1b));
}
