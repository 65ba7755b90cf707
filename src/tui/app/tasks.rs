//! Does what the parts of the screen ask for, and keeps the work that must wait until a move has ended.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::stage::{Mode, Stage};
use crate::debugger::{CommandError, Debugger, Reply, Side, describe};
use crate::session::{Session, remembered};
use crate::tui::config::{Key, Look};
use crate::tui::prompt::Purpose;
use crate::tui::request::{Request, Target};

#[derive(Default)]
pub struct Tasks {
    queue: VecDeque<Task>,
}

#[derive(PartialEq)]
enum Task {
    ReplayToSavedStep,
    Command(String),
    /// The session has a command waiting.
    Agenda,
    /// Brings back, from this state folder, the breakpoints and watches that the program had the last time.
    RestoreBreakpoints(PathBuf),
}

impl Task {
    fn outlasts_interrupt(&self) -> bool {
        matches!(self, Self::RestoreBreakpoints(_))
    }
}

impl Tasks {
    pub fn at_start(commands: Vec<String>, state_folder: Option<PathBuf>) -> Self {
        let mut queue = VecDeque::from([Task::ReplayToSavedStep]);
        queue.extend(commands.into_iter().map(Task::Command));
        // Last, so that the commands of a script do the same every time.
        queue.extend(state_folder.map(Task::RestoreBreakpoints));
        Self { queue }
    }

    pub fn has_restored_breakpoints(&self) -> bool {
        !self
            .queue
            .iter()
            .any(|task| matches!(task, Task::RestoreBreakpoints(_)))
    }

    pub fn add(&mut self, command: &str, times: u64) {
        self.queue
            .extend((0..times).map(|_| Task::Command(command.into())));
    }

    /// Takes back those that were set aside during a run. If that was given up, the commands to follow it go too.
    pub fn put_back(&mut self, mut earlier: Self, goes_on: bool) {
        earlier
            .queue
            .retain(|task| goes_on || task.outlasts_interrupt());
        self.queue.extend(earlier.queue);
    }

    /// Shows a reply, and lets the command after it have its turn.
    pub fn show(&mut self, stage: &mut Stage, reply: Reply) {
        stage.show(reply);
        if !stage.session.agenda.is_recording() {
            self.plan_next(stage);
        }
    }

    pub fn has_task(&self, stage: &Stage) -> bool {
        !self.queue.is_empty() && matches!(stage.mode, Mode::Panes)
    }

    pub fn do_task(&mut self, stage: &mut Stage) {
        match self.queue.pop_front() {
            Some(Task::ReplayToSavedStep) => {
                stage.status.say_all(stage.session.arrive(), Look::Warning);
                stage.match_session();
                stage.has_moved = true;
            }
            Some(Task::Command(line)) => self.execute(stage, &line),
            Some(Task::Agenda) => self.execute_waiting(stage),
            Some(Task::RestoreBreakpoints(folder)) => {
                let notes = remembered::recall(&mut stage.session, &folder);
                stage
                    .status
                    .say_all(notes.unwrap_or_default(), Look::Strong);
            }
            None => {}
        }
    }

    pub fn carry_out(&mut self, stage: &mut Stage, request: Option<Request>) {
        let Some(request) = request else { return };
        let side = stage.workspace.side;
        let debugger = stage.session.on_mut(side);
        match request {
            Request::Execute(line) => self.execute(stage, &line),
            Request::ExecuteAll(lines) => self.execute_first(lines),
            Request::Prompt(start) => stage.prompt(Purpose::Command, &start),
            Request::Say(message) => stage.status.add(message),
            Request::Search(text) => {
                let request = stage.workspace.search(text, debugger);
                self.carry_out(stage, request);
            }
            Request::Visit { target, is_chosen } => match target {
                Target::Line(line) => stage.workspace.panes.code.show(line),
                Target::LineOf(side, line) => stage.workspace.show_line(side, line),
                Target::Step(step) => {
                    let origin = stage.debugger().step();
                    _ = stage.session.perform(side, |debugger| debugger.goto(step));
                    if is_chosen {
                        stage.session.debugger.note_move_from(origin);
                    }
                    stage.has_moved = true;
                }
            },
            Request::ChooseFrame(frame) => {
                debugger.choose_frame(frame);
                stage.workspace.follow_frame(debugger);
            }
            Request::Cross(pane) => {
                stage.choose_side(side.other());
                stage.workspace.focus_on(pane);
            }
            Request::WhyValue(variable) => self.perform(stage, side, |debugger| {
                debugger.why_value(&variable.name, &variable)
            }),
            Request::WhyInstruction(step, subject) => self.perform(stage, side, |debugger| {
                debugger.why_instruction(step, subject)
            }),
            Request::Input { line, is_awaited } => {
                let debugger = &mut stage.session.debugger;
                let note = match line {
                    Some(line) => debugger.give_input(line.as_bytes()),
                    None => debugger.end_input(),
                };
                stage.status.say_all(note, Look::Warning);
                stage.has_moved = true;
                if is_awaited && let Some(reply) = stage.session.resume() {
                    self.show(stage, reply);
                }
            }
            Request::RefuseInput => self.drop_commands(stage),
        }
    }

    /// Does the first command of a line, and leaves the others as a task.
    pub fn execute(&mut self, stage: &mut Stage, line: &str) {
        stage.session.agenda.enter(line);
        self.execute_waiting(stage);
    }

    fn execute_first(&mut self, lines: Vec<String>) {
        for line in lines.into_iter().rev() {
            self.queue.push_front(Task::Command(line));
        }
    }

    /// Does the session's next command, if it has one.
    fn execute_waiting(&mut self, stage: &mut Stage) {
        let Some(line) = stage.session.agenda.next_command() else {
            return self.plan_next(stage);
        };
        // The command may save the session, of which the layout is a part.
        stage.session.layout = stage.workspace.layout.clone();
        let position = |session: &Session| {
            [Side::Program, Side::Reference].map(|side| {
                let debugger = session.on(side);
                (
                    debugger.step(),
                    debugger.frame(),
                    debugger.tape().events.len(),
                )
            })
        };
        let before = position(&stage.session);
        let result = stage.session.execute_next(stage.session.side());
        stage.match_session();
        match result {
            Ok(Reply::Lines(lines)) => stage.show_lines(&line, lines),
            Ok(reply) => stage.show(reply),
            Err(error) => {
                // A count stops at the first repeat that fails.
                self.queue
                    .retain(|task| *task != Task::Command(line.clone()));
                stage.show_error(&error, &line);
            }
        }
        stage.has_moved |= position(&stage.session) != before;
        self.plan_next(stage);
    }

    /// Sees to it that the next command gets its turn, or is asked for if a breakpoint's list is being typed.
    fn plan_next(&mut self, stage: &mut Stage) {
        let is_typed_already = |task: &Task| matches!(task, Task::Command(_));
        if stage.session.agenda.next_command().is_some() {
            self.queue.retain(|task| *task != Task::Agenda);
            self.queue.push_front(Task::Agenda);
        } else if stage.session.agenda.is_recording() && !self.queue.iter().any(is_typed_already) {
            let advice = "Type the breakpoint's commands, and then `end`. Esc gives up.";
            stage.status.say(advice, Look::Strong);
            stage.prompt(Purpose::Command, "");
        }
    }

    /// Does something that has no command, in such a way that `undo` can take it back.
    pub fn perform(
        &mut self,
        stage: &mut Stage,
        side: Side,
        action: impl FnOnce(&mut Debugger) -> Result<Reply, CommandError>,
    ) {
        let origin = stage.debugger().step();
        let result = stage.session.perform(side, action);
        stage.session.debugger.note_move_from(origin);
        match result {
            Ok(reply) => self.show(stage, reply),
            Err(error) => stage.status.say(error.to_string(), Look::Error),
        }
    }

    pub fn replace_if_agreed(&mut self, stage: &mut Stage, path: &Path, answer: Key) {
        stage.status.clear();
        if !matches!(answer.character(), Some('y' | 'Y')) {
            return stage.status.say(
                format!("Not saved; {} is as it was.", path.display()),
                Look::Strong,
            );
        }
        match stage.session.save_over(path) {
            Ok(reply) => self.show(stage, reply),
            Err(error) => stage.status.say(error.to_string(), Look::Error),
        }
    }

    /// Gives up the move under way.
    pub fn interrupt(&mut self, stage: &mut Stage) {
        self.drop_commands(stage);
        stage.has_moved = true;
        stage.run.stop(&mut stage.session.debugger);
        stage.workspace.end_play(false);
        let transcript = stage.session.take_transcript();
        stage.show_transcript(transcript);
        stage.status.say(
            format!("Interrupted at {}.", describe::position(stage.debugger())),
            Look::Warning,
        );
    }

    /// Drops what was to follow a move that the user has given up.
    pub fn drop_commands(&mut self, stage: &mut Stage) {
        stage.session.agenda.give_up();
        self.queue.retain(Task::outlasts_interrupt);
    }
}
