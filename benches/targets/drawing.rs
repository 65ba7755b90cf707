//! How long the screen takes to answer a key, in a pseudo-terminal, with a small state and with
//! huge ones.

use std::io::{Read, Write};
use std::iter::zip;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, PtyPair, PtySize};
use tempfile::TempDir;

use crate::report::{self, Timing, times};
use crate::{Options, Result};

const SIZE: PtySize = PtySize {
    rows: 50,
    cols: 160,
    pixel_width: 0,
    pixel_height: 0,
};
/// One process may be slower than the next all through, so each build is started several times.
const SESSIONS: usize = 4;
const PRESSES: usize = 30;
/// A frame is taken to be whole after this long with no more of it.
const END_OF_FRAME: Duration = Duration::from_millis(10);
const TIMEOUT: Duration = Duration::from_secs(60);
/// How much slower than the small case still counts as independent of the size.
const LIMIT: f64 = 2.0;

/// Even the small case fills every pane, so that all draw as much.
#[derive(Clone, Copy)]
struct Case {
    lines: u64,
    frames: u64,
    output_lines: u64,
}

const SMALL: Case = Case {
    lines: 400,
    frames: 100,
    output_lines: 100,
};
const LARGE: [(&str, Case); 3] = [
    (
        "100,000 lines",
        Case {
            lines: 100_000,
            ..SMALL
        },
    ),
    (
        "100,000 frames",
        Case {
            frames: 100_000,
            ..SMALL
        },
    ),
    (
        "100 MB of output",
        Case {
            output_lines: 1_000_000,
            ..SMALL
        },
    ),
];

pub fn measure(options: &Options) -> Result<()> {
    report::heading("Drawing");
    let measure = |case: Case| case.measure(&options.builds());
    let [frame, step] = measure(SMALL)?;
    report::figure("A frame, small program", frame, "");
    report::figure("A step and its frame, small program", step, "");
    for (name, case) in LARGE {
        let [large_frame, large_step] = measure(case)?;
        report::ratio(
            &format!("A frame, {name}"),
            large_frame,
            ("small", frame.ours),
            LIMIT,
        );
        report::figure(
            &format!("A step and its frame, {name}"),
            large_step,
            &times(large_step.ours / step.ours, "small"),
        );
    }
    Ok(())
}

impl Case {
    /// The time for a key that only redraws, and for a step. The builds take turns at each press, so that a busy
    /// spell slows them alike.
    fn measure(self, builds: &[PathBuf]) -> Result<[Timing; 2]> {
        let mut answers = [(); 2].map(|()| vec![Vec::new(); builds.len()]);
        for _ in 0..SESSIONS {
            let mut screens = Vec::new();
            for tdbg in builds {
                let mut screen = Screen::open(tdbg, &self.program())?;
                screen.settle("label middle")?;
                screens.push(screen);
            }
            for (key, by_build) in zip([b"\t", b"s"], &mut answers) {
                for _ in 0..PRESSES {
                    for (screen, seconds) in zip(&mut screens, &mut *by_build) {
                        seconds.push(screen.answer(key)?);
                    }
                }
            }
        }
        Ok(answers.map(|by_build| {
            let mut quartiles = by_build.into_iter().map(lower_quartile);
            Timing {
                ours: quartiles.next().unwrap_or(f64::NAN),
                baseline: quartiles.next(),
            }
        }))
    }

    /// Writes the output, descends, and then comes to `middle`, halfway through a long function.
    fn program(self) -> String {
        let Self {
            lines,
            frames,
            output_lines,
        } = self;
        let half = "%3 = n + 1\nn = %3\n".repeat(lines as usize / 4);
        let text = "x".repeat(99);
        format!(
            "function descend\nparams n integer endparams\nifFalse n goto bottom\n\
             %1 = n - 1\npushparam %1\ncall descend\npopparam\nreturn\n\
             label bottom :\n{half}label middle :\n{half}return\nendfunction\n\
             function main\n%1 = {output_lines}\nlabel again :\nwrites \"{text}\\n\"\n%1 = %1 - 1\n\
             ifFalse %1 goto written\ngoto again\nlabel written :\n\
             pushparam {frames}\ncall descend\npopparam\nreturn\nendfunction\n"
        )
    }
}

/// Noise only adds time, but the very least may be the tail of a frame that came late.
fn lower_quartile(mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[seconds.len() / 4]
}

struct Screen {
    child: Box<dyn Child + Send + Sync>,
    keys: Box<dyn Write + Send>,
    /// What is drawn, and when it came.
    output: Receiver<(Instant, Vec<u8>)>,
    _terminal: PtyPair,
    _home: TempDir,
}

impl Screen {
    fn open(tdbg: &Path, program: &str) -> Result<Self> {
        let home = tempfile::tempdir()?;
        std::fs::write(home.path().join("case.t"), program)?;
        let terminal = portable_pty::native_pty_system().openpty(SIZE)?;
        let mut command = CommandBuilder::new(tdbg);
        command.args(["case.t", "--no-sanitize", "-b", "middle", "-e", "continue"]);
        command.cwd(home.path());
        for variable in ["HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"] {
            command.env(variable, home.path());
        }
        let mut reader = terminal.master.try_clone_reader()?;
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                _ = sender.send((Instant::now(), buffer[..length].to_vec()));
            }
        });
        Ok(Self {
            child: terminal.slave.spawn_command(command)?,
            keys: terminal.master.take_writer()?,
            output,
            _terminal: terminal,
            _home: home,
        })
    }

    /// Waits until `text` is shown and the screen is still.
    fn settle(&mut self, text: &str) -> Result<()> {
        let mut parser = vt100::Parser::new(SIZE.rows.try_into()?, SIZE.cols.try_into()?, 0);
        while !parser.screen().contents().contains(text) {
            let Ok((_, drawn)) = self.output.recv_timeout(TIMEOUT) else {
                return Err(format!("no {text:?} in\n{}", parser.screen().contents()).into());
            };
            parser.process(&drawn);
        }
        while self.output.recv_timeout(Duration::from_secs(1)).is_ok() {}
        Ok(())
    }

    /// From the key to the last byte of its frame.
    fn answer(&mut self, key: &[u8]) -> Result<f64> {
        let pressed = Instant::now();
        self.keys.write_all(key)?;
        let mut drawn = self.output.recv_timeout(TIMEOUT)?.0;
        while let Ok((later, _)) = self.output.recv_timeout(END_OF_FRAME) {
            drawn = later;
        }
        Ok(drawn.duration_since(pressed).as_secs_f64())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
