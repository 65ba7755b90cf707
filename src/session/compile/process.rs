//! Running a compiler under limits on time and output, and keeping what it prints.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use super::group::Group;
use crate::session::error::CompileProblem as Problem;
use crate::source::decode::{MAX_TEXT_BYTES, describe};

/// How often the limits are looked at.
const POLL: Duration = Duration::from_millis(10);
/// How long the pipes may stay open once the compiler has ended. Only a process that left its group keeps them so.
const LAST_WORDS: Duration = Duration::from_secs(1);

pub struct Job<'a> {
    /// The program and its arguments.
    pub words: &'a [OsString],
    /// The file that it is told to write, in a temporary folder.
    pub out: Option<&'a Path>,
    pub time_limit: Duration,
    pub is_called_off: &'a dyn Fn() -> bool,
}

#[derive(Default)]
pub struct Printed {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

enum Piece {
    Stdout(Vec<u8>),
    Stderr(Vec<u8>),
}

impl Job<'_> {
    /// `printed` is filled even if the compiler fails.
    pub fn run(&self, printed: &mut Printed) -> Result<(), Problem> {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut group = Group::start(&mut command, self.out.and_then(Path::parent))
            .map_err(|error| Problem::NotStarted(describe(&error)))?;
        let (sender, pieces) = mpsc::sync_channel(16);
        forward(group.leader.stdout.take(), Piece::Stdout, sender.clone());
        forward(group.leader.stderr.take(), Piece::Stderr, sender);

        let result = self.wait(&mut group, &pieces, printed);
        group.end();
        let ended = Instant::now();
        while !printed.is_too_long()
            && let Some(time_left) = LAST_WORDS.checked_sub(ended.elapsed())
            && let Ok(piece) = pieces.recv_timeout(time_left)
        {
            printed.add(piece);
        }
        result.and_then(|()| self.check_size(printed))
    }

    fn wait(
        &self,
        group: &mut Group,
        pieces: &Receiver<Piece>,
        printed: &mut Printed,
    ) -> Result<(), Problem> {
        let started = Instant::now();
        loop {
            match pieces.recv_timeout(POLL) {
                Ok(piece) => printed.add(piece),
                Err(RecvTimeoutError::Timeout) => {}
                // It has closed its pipes, so it is most likely about to end.
                Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 10),
            }
            match group.leader.try_wait() {
                Ok(Some(status)) if status.success() => return Ok(()),
                Ok(Some(status)) => return Err(Problem::Failed(status)),
                Ok(None) => {}
                Err(error) => return Err(Problem::NotStarted(describe(&error))),
            }
            self.check_size(printed)?;
            if started.elapsed() > self.time_limit {
                return Err(Problem::TooSlow(self.time_limit));
            } else if (self.is_called_off)() {
                return Err(Problem::Interrupted);
            }
        }
    }

    fn check_size(&self, printed: &Printed) -> Result<(), Problem> {
        let out = self.out.and_then(|out| out.metadata().ok());
        if printed.is_too_long() || out.is_some_and(|out| out.len() > MAX_TEXT_BYTES) {
            return Err(Problem::TooLong);
        }
        Ok(())
    }
}

impl Printed {
    fn add(&mut self, piece: Piece) {
        match piece {
            Piece::Stdout(bytes) => self.stdout.extend(bytes),
            Piece::Stderr(bytes) => self.stderr.extend(bytes),
        }
    }

    fn is_too_long(&self) -> bool {
        self.stdout.len().max(self.stderr.len()) as u64 > MAX_TEXT_BYTES
    }
}

/// Each pipe has a thread, since a compiler blocks on whichever is full.
fn forward(
    pipe: Option<impl Read + Send + 'static>,
    piece: fn(Vec<u8>) -> Piece,
    sender: SyncSender<Piece>,
) {
    let Some(mut pipe) = pipe else { return };
    thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        loop {
            match pipe.read(&mut buffer) {
                Ok(length @ 1..) if sender.send(piece(buffer[..length].into())).is_ok() => {}
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => return,
            }
        }
    });
}
