//! A terminal to type into and read from.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, PtyPair, PtySize};

use crate::common::{Folder, TDBG};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub folder: Folder,
    pair: PtyPair,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    /// All that the screen has been made from.
    pub received: Vec<u8>,
    parser: vt100::Parser,
    child: Option<Box<dyn Child + Send + Sync>>,
}

impl Pty {
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::sized(files, 80, 24)
    }

    pub fn sized(files: &[(&str, &str)], cols: u16, rows: u16) -> Self {
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        let keys = pair.master.take_writer().unwrap();
        Self {
            folder: Folder::new(files),
            pair,
            keys,
            output,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            received: Vec::new(),
            child: None,
        }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// Makes the terminal tell the size of its cells.
    pub fn has_pixels(&mut self, cell_width: u16, cell_height: u16) -> &mut Self {
        let mut size = self.pair.master.get_size().unwrap();
        size.pixel_width = size.cols * cell_width;
        size.pixel_height = size.rows * cell_height;
        self.pair.master.resize(size).unwrap();
        self
    }

    pub fn has_received(&self, text: &str) -> bool {
        String::from_utf8_lossy(&self.received).contains(text)
    }

    /// Runs a shell's command line that begins with `tdbg`, with a home of its own.
    pub fn start(&mut self, line: &str) -> &mut Self {
        self.shell(&line.replacen("tdbg", "exec \"$0\"", 1))
    }

    /// Runs any command line, in which `$0` is tdbg.
    pub fn shell(&mut self, line: &str) -> &mut Self {
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", line, TDBG]);
        command.env("TERM", "xterm-256color");
        command.cwd(self.folder.path(""));
        for variable in ["CI", "NO_COLOR", "COLORFGBG", "TMUX", "STY", "ZELLIJ"] {
            command.env_remove(variable);
        }
        for (variable, folder) in [
            ("HOME", "home"),
            ("XDG_CONFIG_HOME", "config"),
            ("XDG_STATE_HOME", "state"),
        ] {
            command.env(variable, self.folder.path(folder));
        }
        self.child = Some(self.pair.slave.spawn_command(command).unwrap());
        self
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn pastes(&mut self, text: &str) -> &mut Self {
        assert!(self.screen().bracketed_paste());
        self.types(&format!("\x1b[200~{text}\x1b[201~"))
    }

    /// Does to the screen what another program's output would.
    pub fn is_written_over(&mut self) -> &mut Self {
        self.rests().parser.process(b"\x1b[2Jspoilt");
        self
    }

    pub fn signal(&mut self, name: &str) -> &mut Self {
        let id = self.child.as_ref().unwrap().process_id().unwrap();
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -{name} {id}")])
                .status()
                .unwrap()
                .success()
        );
        self
    }

    fn receive(&mut self, bytes: &[u8]) {
        self.received.extend(bytes);
        self.parser.process(bytes);
    }

    #[track_caller]
    pub fn waits_for(
        &mut self,
        what: &str,
        is_there: impl Fn(&vt100::Screen) -> bool,
    ) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !is_there(self.screen()) {
            let bytes = self
                .output
                .recv_timeout(deadline.saturating_duration_since(Instant::now()));
            assert!(
                bytes.is_ok() && Instant::now() < deadline,
                "waited for {what}\n{}",
                self.screen().contents()
            );
            self.receive(&bytes.unwrap());
        }
        self
    }

    /// Waits for something that the screen does not show.
    #[track_caller]
    pub fn receives(&mut self, text: &str) -> &mut Self {
        while !self.has_received(text) {
            let bytes = self.output.recv_timeout(PATIENCE);
            assert!(bytes.is_ok(), "waited for {text:?}");
            self.receive(&bytes.unwrap());
        }
        self.received.clear();
        self
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.waits_for(text, |screen| screen.contents().contains(text))
    }

    /// Waits until nothing more is drawn.
    pub fn rests(&mut self) -> &mut Self {
        while let Ok(bytes) = self.output.recv_timeout(Duration::from_secs(1)) {
            self.receive(&bytes);
        }
        self
    }

    #[track_caller]
    pub fn ends_with_terminal_restored(&mut self) -> ExitStatus {
        self.waits_for("the normal screen", |screen| {
            !screen.alternate_screen()
                && !screen.hide_cursor()
                && !screen.bracketed_paste()
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        });
        let status = self.child.take().unwrap().wait().unwrap();
        self.types("echoed").sees("echoed").types("\x15");
        status
    }

    #[track_caller]
    pub fn quits(&mut self) {
        assert!(self.types("q").ends_with_terminal_restored().success());
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            _ = child.kill();
        }
    }
}
