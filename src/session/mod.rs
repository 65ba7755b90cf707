//! A debugger together with its files: the program on disk, saved sessions and expected output.

mod error;
mod format;
#[cfg(test)]
mod properties;
mod remembered;
mod saved;
mod store;

use std::path::{Path, PathBuf};

pub use error::Error;
pub use format::Layout;
pub use store::{is_session, parse_ron};

use self::saved::Position;
use crate::debugger::{Debugger, Lost, Options, Reply, Request, Restart};
use crate::source::printable::counted;
use crate::source::{Expected, Sources};

/// How many versions of the program back a point that was lost is still tried again.
const SHELVES: usize = 4;

pub struct Session {
    pub debugger: Debugger,
    pub layout: Layout,
    /// Where the program was read from.
    origin: Option<PathBuf>,
    /// Whether the program's text came out of a saved session, and not from `origin`.
    pub is_from_saved: bool,
    /// Where the session was last saved or loaded.
    file: Option<PathBuf>,
    expected: Option<Expected>,
    /// What the next `expect` reads if it names no file. Not every path can be written in a command.
    pub expected_file: Option<PathBuf>,
    /// Of a saved session that [`Session::arrive`] has not replayed yet.
    position: Option<Position>,
    /// Points that a reload could not keep, with the text that they were for. The file may have been half
    /// written, so later reloads try them again.
    shelves: Vec<(Vec<Lost>, Sources)>,
}

impl Session {
    pub fn new(debugger: Debugger, origin: Option<PathBuf>) -> Self {
        let layout = Layout::default();
        Self {
            debugger,
            layout,
            origin,
            is_from_saved: false,
            file: None,
            expected: None,
            expected_file: None,
            position: None,
            shelves: Vec::new(),
        }
    }

    /// Reads a saved session, but leaves it at step 0: the replay, which can be long, is [`Session::arrive`].
    pub fn open(path: &Path, options: Options, sanitize: Option<bool>) -> Result<Self, Error> {
        let mut session = saved::restore(store::read(path)?, path, options, sanitize)?;
        (session.file, session.is_from_saved) = (Some(path.into()), true);
        Ok(session)
    }

    /// Takes a session that was just opened to its step, and says what is not as it was.
    pub fn arrive(&mut self) -> Vec<String> {
        let Some(position) = self.position.take() else {
            return Vec::new();
        };
        position.reach(&mut self.debugger)
    }

    pub fn origin(&self) -> Option<&Path> {
        self.origin.as_deref()
    }

    pub fn has_expected(&self) -> bool {
        self.expected.is_some()
    }

    /// The file that `save` writes if it is given none.
    pub fn file(&self) -> PathBuf {
        let name = self
            .origin()
            .and_then(Path::file_stem)
            .unwrap_or("session".as_ref());
        self.file
            .clone()
            .unwrap_or_else(|| Path::new(name).with_added_extension("ron"))
    }

    /// Does one line. Of the requests, only [`Request::Quit`] comes back.
    pub fn execute(&mut self, line: &str) -> Result<Reply, Error> {
        match self.debugger.execute(line)? {
            Reply::Request(Request::Save(path)) => self.save(&path.unwrap_or_else(|| self.file())),
            Reply::Request(Request::Load(path)) => self.load(&path),
            Reply::Request(Request::Expect(path)) => self.expect(path.as_deref()),
            Reply::Request(Request::Reload) => self.reload(),
            reply @ Reply::Moved(_) => {
                self.wake_watches();
                Ok(reply)
            }
            reply => Ok(reply),
        }
    }

    /// Goes on with a move that was interrupted or wanted input.
    pub fn resume(&mut self) -> Option<Reply> {
        let reply = self.debugger.resume()?;
        self.wake_watches();
        Some(reply)
    }

    /// After a move, brings back the watches that were waiting for the function that is running now. A run
    /// that waits for input cannot be searched for their call beforehand.
    fn wake_watches(&mut self) {
        if self.debugger.is_under_way() {
            return;
        }
        let function = self
            .debugger
            .program
            .outline
            .function_name(self.debugger.machine().pc())
            .to_owned();
        self.retry_shelved(|lost| lost.awaited() == Some(&function));
    }

    fn retry_shelved(&mut self, is_due: impl Fn(&Lost) -> bool) {
        for (shelved, sources) in &mut self.shelves {
            let due: Vec<_> = shelved
                .extract_if(.., |lost| is_due(lost))
                .map(|lost| (lost.id, lost.spec))
                .collect();
            if !due.is_empty() {
                shelved.extend(self.debugger.adopt(due, sources));
            }
        }
    }

    fn save(&mut self, path: &Path) -> Result<Reply, Error> {
        store::write(path, &saved::capture(self, path))?;
        self.file = Some(path.into());
        Ok(Reply::Lines(vec![format!("saved {}", path.display())]))
    }

    fn load(&mut self, path: &Path) -> Result<Reply, Error> {
        *self = Self::open(path, self.debugger.options.clone(), None)?;
        Ok(Reply::Restarted(
            Restart::Loaded,
            [format!("loaded {}", path.display())]
                .into_iter()
                .chain(self.arrive())
                .collect(),
        ))
    }

    /// Compares the output with a file, or with the one given last.
    pub fn expect(&mut self, path: Option<&Path>) -> Result<Reply, Error> {
        if let Some(path) = path.or(self.expected_file.take().as_deref()) {
            self.expected = Some(Expected::read(path)?);
        }
        let expected = self.expected.as_ref().ok_or(Error::NothingExpected)?;
        Ok(self.debugger.act(|debugger| {
            Ok(Reply::Compared(Box::new(
                debugger.compare_output(expected)?,
            )))
        })?)
    }

    /// Says so, if the program's files no longer hold the text that is being debugged.
    pub fn change_on_disk(&self) -> Option<String> {
        let now = crate::machines::read_sources(self.readable_origin().ok()?).ok()?;
        let is_same = now.has_texts_of(&self.debugger.program.sources);
        (!is_same).then(|| format!("{} has changed", now.first().file_name()))
    }

    /// A saved session may name anything as its program, and reading a pipe or a device might never end.
    fn readable_origin(&self) -> Result<&Path, Error> {
        self.origin()
            .filter(|path| path.is_file() || path.is_dir())
            .ok_or_else(|| Error::NoProgramFile(self.origin.clone()))
    }

    fn reload(&mut self) -> Result<Reply, Error> {
        let program =
            crate::machines::read(self.readable_origin()?, Some(self.debugger.program.kind))?;
        if !program.errors().is_empty() && self.debugger.can_run() {
            return Err(Error::NewVersionBroken(Box::new(program)));
        }
        let mut notes = vec![format!("reloaded {}", program.sources.first().file_name())];
        let (tape, dropped_sets) = (
            self.debugger.tape().input_only(),
            self.debugger.tape().dropped_sets(),
        );
        let new = Debugger::new(program, tape, self.debugger.options.clone());
        let old = std::mem::replace(&mut self.debugger, new);

        self.debugger.options.pulse.start();
        self.debugger.points.continue_numbering(&old.points);
        let lost = self
            .debugger
            .adopt(old.points.specs(), &old.program.sources);
        notes.extend(lost.iter().map(Lost::to_string));
        self.retry_shelved(|_| true);
        self.debugger
            .points
            .all
            .values_mut()
            .for_each(|point| point.spec.hits = 0);
        self.shelves.push((lost, old.program.sources));
        self.shelves.retain(|(shelved, _)| !shelved.is_empty());
        self.shelves
            .drain(..self.shelves.len().saturating_sub(SHELVES));

        notes.extend(dropped_sets);
        (self.debugger.displays, self.is_from_saved) = (old.displays, false);
        notes.extend((!old.marks.is_empty()).then(|| {
            format!(
                "dropped {} of the old run",
                counted(old.marks.len(), "mark")
            )
        }));
        Ok(Reply::Restarted(Restart::Reloaded, notes))
    }
}
