//! A debugger together with its files: the program on disk, saved sessions and expected output.
//!
//! [`Opening::open`] is how every front end starts debugging. [`load`] reads a program for those that only check
//! or run it, and [`runner`] runs one with no history. [`compile`] makes a program of a source, and
//! [`comparison`] runs one beside its reference.

mod against;
mod agenda;
pub mod comparison;
pub mod compile;
mod contents;
mod error;
mod executing;
mod format;
mod history;
mod last_stop;
pub mod load;
mod open;
mod origin;
mod pending;
#[cfg(test)]
mod properties;
pub mod remembered;
pub mod runner;
mod saved;
mod saving;
pub mod script;
mod sides;
mod store;

use std::path::{Path, PathBuf};

pub use against::source_machine;
pub use error::{CompileError, Error};
pub use format::Layout;
pub use history::History;
pub use open::Opening;
pub use store::{is_session, parse_ron};

use self::agenda::Agenda;
use self::last_stop::LastStop;
use self::origin::Origin;
use self::pending::PendingBreakpoints;
use self::saved::Position;
use crate::debugger::{
    Debugger, Options, Reference, Reply, Request, Restart, Side, Unrestored, command,
};
use crate::source::Expected;
use crate::source::printable::counted;

pub struct Session {
    pub debugger: Debugger,
    /// What the program is compared with, side by side.
    pub reference: Option<Reference>,
    /// Where that was read from. It stays if the file no longer loads, so that `reload` tries it again.
    reference_path: Option<PathBuf>,
    /// Whether the user has asked where the two part, and so will want to know that of a new version too.
    pub seeks_parting: bool,
    pub layout: Layout,
    /// Whether the front end can ask the user a question. If so, `save` does not replace another program's session.
    pub can_ask: bool,
    origin: Option<Origin>,
    /// Whether the program's text is its own, and not that of the file at `origin`: it came out of a saved session,
    /// or out of a compiler.
    pub holds_own_text: bool,
    /// Where the session was last saved or loaded.
    file: Option<PathBuf>,
    expected: Option<Expected>,
    /// What the next `expect` reads if it names no file. Not every path can be written in a command.
    pub expected_file: Option<PathBuf>,
    /// Of a saved session that [`Session::arrive`] has not replayed yet.
    position: Option<Position>,
    saved_reference: Option<format::Reference>,
    /// What there is to say of the opening, or of a command besides its reply.
    pub notes: Vec<String>,
    pending: PendingBreakpoints,
    pub agenda: Agenda,
    pub last_stop: LastStop,
}

impl Session {
    pub fn new(debugger: Debugger, origin: Option<PathBuf>) -> Self {
        Self {
            debugger,
            reference: None,
            reference_path: None,
            seeks_parting: false,
            layout: Layout::default(),
            can_ask: false,
            origin: origin.map(|path| Origin::new(path, None)),
            holds_own_text: false,
            file: None,
            expected: None,
            expected_file: None,
            position: None,
            saved_reference: None,
            notes: Vec::new(),
            pending: PendingBreakpoints::default(),
            agenda: Agenda::default(),
            last_stop: LastStop::default(),
        }
    }

    /// Reads a saved session, but leaves it at step 0: the replay, which can be long, is [`Session::arrive`].
    fn restore(path: &Path, options: Options, sanitize: Option<bool>) -> Result<Self, Error> {
        let mut saved = store::read(path)?;
        saved.settings.sanitize = sanitize.unwrap_or(saved.settings.sanitize);
        let layout = saved.layout.clone();
        let expected = saved.expected.take().map(|data| Expected::new(data.into()));
        let beside = |kept: String| path.with_file_name("").join(kept);
        let origin = saved.path.take().map(beside);
        let mut saved_reference = saved.reference.take();
        let reference_path = saved_reference
            .as_mut()
            .and_then(|one| one.path.take())
            .map(beside);
        let (debugger, position) = saved::restore(saved, options)
            .map_err(|problem| Error::Inconsistent(path.into(), problem))?;
        Ok(Self {
            layout,
            expected,
            holds_own_text: true,
            file: Some(path.into()),
            position: Some(position),
            saved_reference,
            reference_path,
            ..Self::new(debugger, origin)
        })
    }

    /// Takes a session that was just opened to its step, and says what is not as it was.
    pub fn arrive(&mut self) -> Vec<String> {
        let mut notes = std::mem::take(&mut self.notes);
        if let Some(position) = self.position.take() {
            notes.extend(position.reach(&mut self.debugger));
        }
        match self
            .saved_reference
            .take()
            .map(|saved| against::restore(saved, &self.debugger))
        {
            Some(Ok((reference, lost))) => {
                self.seeks_parting = !reference.is_implied;
                self.reference = Some(reference);
                notes.extend(lost);
            }
            Some(Err(problem)) => notes.push(format!(
                "warning: the saved reference is left out: {problem}"
            )),
            None => {}
        }
        notes
    }

    /// The file or folder that the program was read or compiled from.
    pub fn origin(&self) -> Option<&Path> {
        self.origin.as_ref().map(|origin| &*origin.path)
    }

    fn has_compiler(&self) -> bool {
        self.origin
            .as_ref()
            .is_some_and(|origin| origin.compiler.is_some())
    }

    /// A file that was named counts even if it has not been read, as for a program with errors.
    pub fn has_expected(&self) -> bool {
        self.expected.is_some() || self.expected_file.is_some()
    }

    #[cfg(test)]
    pub fn execute(&mut self, line: &str) -> Result<Reply, Error> {
        self.execute_on(self.side(), line)
    }

    /// Does one command as if `side` were the chosen one. Those that need files are done here, so the only [`Request`]
    /// that comes back is `Quit`.
    pub fn execute_on(&mut self, side: Side, line: &str) -> Result<Reply, Error> {
        let reply = self.carry_out(side, line)?;
        Ok(self.settle(reply))
    }

    fn carry_out(&mut self, side: Side, line: &str) -> Result<Reply, Error> {
        let reply = match &mut self.reference {
            Some(reference) => reference.execute(side, &mut self.debugger, line)?,
            None => command::execute(&mut self.debugger, line)?,
        };
        match reply {
            Reply::Request(Request::Against(path)) => self.against(path),
            Reply::Request(Request::DropReference) => Ok(self.drop_reference()),
            Reply::Request(Request::Side(_) | Request::OnReference(_) | Request::Instructions) => {
                Err(Error::NoSecondSide)
            }
            Reply::Request(Request::Save(path)) => self.save(&path.unwrap_or_else(|| self.file())),
            Reply::Request(Request::Load(path)) => self.load(&path),
            Reply::Request(Request::Expect(path)) => self.expect(path.as_deref()),
            Reply::Request(Request::Reload) => self.reload(),
            Reply::Request(Request::Record(ids)) => {
                self.agenda.start_recording(ids);
                Ok(Reply::Lines(Vec::new()))
            }
            reply => Ok(reply),
        }
    }

    /// Goes on with a move that was interrupted or wanted input.
    pub fn resume(&mut self) -> Option<Reply> {
        let reply = self
            .resume_commands()
            .or_else(|| match &mut self.reference {
                Some(reference) => reference.resume(&mut self.debugger),
                None => self.debugger.resume(),
            })?;
        Some(self.settle(reply))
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
        self.pending.retry(&mut self.debugger, |unrestored| {
            unrestored.awaited() == Some(&function)
        });
    }

    fn load(&mut self, path: &Path) -> Result<Reply, Error> {
        let mut loaded = Self::restore(path, self.debugger.options.clone(), None)?;
        // The compiler was named for one source, and is not run on another that a saved session names.
        if let (Some(old), Some(new)) = (self.origin.take(), &mut loaded.origin)
            && old.is_at(&new.path)
        {
            new.compiler = old.compiler;
        }
        loaded.can_ask = self.can_ask;
        loaded.agenda = std::mem::take(&mut self.agenda);
        *self = loaded;
        let mut notes = vec![format!("loaded {}", path.display())];
        notes.extend(self.arrive());
        Ok(Reply::Restarted(Restart::Loaded, notes))
    }

    /// Compares the output with a file, or with the one given last.
    pub fn expect(&mut self, path: Option<&Path>) -> Result<Reply, Error> {
        if let Some(path) = path.or(self.expected_file.take().as_deref()) {
            self.expected = Some(Expected::read(path)?);
        }
        let expected = self.expected.as_ref().ok_or(Error::NothingExpected)?;
        Ok(self
            .debugger
            .perform(|debugger| debugger.compare_output(expected))?)
    }

    /// The files and folders that `reload` would read.
    pub fn files_on_disk(&self) -> Vec<PathBuf> {
        let paths = self
            .origin()
            .into_iter()
            .chain(self.reference_path.as_deref());
        paths.map(Path::to_owned).collect()
    }

    /// Says so, if the files of the program or the reference no longer hold the text that is being debugged.
    pub fn change_on_disk(&self) -> Option<String> {
        let program = || {
            self.origin
                .as_ref()?
                .changed_file(&self.debugger.program.sources)
        };
        let reference = || {
            let loaded = &self.reference.as_ref()?.debugger.program.sources;
            Origin::new(self.reference_path.clone()?, None).changed_file(loaded)
        };
        Some(format!("{} has changed", program().or_else(reference)?))
    }

    fn reload(&mut self) -> Result<Reply, Error> {
        let Some(origin) = self.origin.as_mut().filter(|one| one.can_be_read_again()) else {
            return Err(Error::NoProgramFile(self.origin().map(Path::to_owned)));
        };
        let kind = self.debugger.program.kind;
        let program = origin.program(Some(kind), &self.debugger.options)?;
        if !program.errors().is_empty() && self.debugger.can_run() {
            return Err(Error::NewVersionBroken(Box::new(program)));
        }
        let mut notes = vec![format!("reloaded {}", program.sources.first().file_name())];
        let tape = self.debugger.tape().input_only();
        let new = Debugger::new(program, tape, self.debugger.options.clone());
        let old = std::mem::replace(&mut self.debugger, new);

        self.debugger.options.progress.start();
        self.debugger.breakpoints.carry_on_from(&old.breakpoints);
        let unrestored = self
            .debugger
            .restore_breakpoints(old.breakpoints.specs(), &old.program.sources);
        notes.extend(unrestored.iter().map(Unrestored::to_string));
        notes.extend(old.tape().dropped_sets());
        if !old.marks.is_empty() {
            notes.push(format!(
                "dropped {} of the old run",
                counted(old.marks.len(), "mark")
            ));
        }
        self.pending.retry(&mut self.debugger, |_| true);
        self.pending.add(unrestored, old.program.sources.clone());

        self.debugger.displays = old.displays;
        notes.extend(self.read_reference_again());
        self.holds_own_text = self.has_compiler();
        if self.seeks_parting && self.reference.is_some() && self.debugger.can_run() {
            self.agenda.put_first(Side::Program, "against".into());
        }
        Ok(Reply::Restarted(Restart::Reloaded, notes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::report::Reporter;
    use crate::vm::Input;

    #[test]
    fn the_expected_output_waits_for_a_program_to_be_mended() {
        let folder = tempfile::tempdir().unwrap();
        let [program, expected] = ["p.t", "p.out"].map(|name| folder.path().join(name));
        std::fs::write(&program, "function main goto x endfunction").unwrap();
        std::fs::write(&expected, "7").unwrap();
        let opening = Opening {
            machine: None,
            sanitize: None,
            options: Options::default(),
            reporter: Reporter::PLAIN,
            compiler: None,
        };
        let no_input = || Ok::<_, Error>(Input::default());
        let mut session = opening.open(&program, no_input).unwrap();
        session.expected_file = Some(expected);
        assert!(session.execute("expect").is_err());

        std::fs::write(&program, "function main writei 7 return endfunction").unwrap();
        session.execute("reload").unwrap();
        assert!(session.has_expected());
        let reply = session.execute("expect");
        assert!(matches!(reply, Ok(Reply::Compared(comparison)) if comparison.is_right()));
    }
}
