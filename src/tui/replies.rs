//! Giving the session commands, and showing what comes back.

use unicode_width::UnicodeWidthStr;

use super::app::{App, Chore, Mode, Panes};
use super::config::Look;
use super::layout::Pane;
use super::panes::answer::{Answer, Target};
use super::panes::code::Code;
use super::play::Play;
use super::prompt::{Prompt, Purpose};
use crate::debugger::{
    CommandError, Debugger, Mistake, Outcome, Pacing, Reason, Reply, Request, Restart,
};
use crate::session::Error;
use crate::source::report::{MAX_SHOWN, Reporter};
use crate::source::{Diagnostic, printable};

/// A longer reply gets a pane.
const MAX_MESSAGE_LINES: usize = 2;
/// How many questions back one can go.
const MAX_ANSWERS: usize = 100;

impl App {
    pub(super) fn execute(&mut self, line: &str) {
        let before = self.position();
        match self.session.execute(line) {
            Ok(Reply::Lines(lines)) if lines.len() > MAX_MESSAGE_LINES => {
                self.open(Answer::text(line.trim(), lines), true)
            }
            Ok(reply) => self.show(reply),
            Err(error) => self.complain(&error, line),
        }
        self.has_moved |= self.position() != before;
    }

    /// Does something for which there is no command, because it is about what is selected.
    pub(super) fn perform(
        &mut self,
        action: impl FnOnce(&mut Debugger) -> Result<Reply, CommandError>,
    ) {
        match self.session.debugger.act(action) {
            Ok(reply) => self.show(reply),
            Err(error) => self.say(error.to_string(), Look::Error),
        }
    }

    /// All that the panes follow.
    fn position(&self) -> impl PartialEq + use<> {
        (
            self.debugger().step(),
            self.debugger().frame(),
            self.debugger().tape().events.len(),
        )
    }

    pub(super) fn resume(&mut self) {
        self.is_running = false;
        if let Some(reply) = self.session.resume() {
            self.show(reply);
        }
    }

    /// Starts the panes afresh on a new program or session.
    pub(super) fn begin_run(&mut self) {
        self.panes = Panes::default();
        (self.play, self.session.debugger.pacing) = (Play::default(), Pacing::NewSteps);
        self.panes.screen.is_used =
            self.session.layout.zoomed.as_deref() == Some(Pane::Screen.name());
        self.panes.code = Code::new(&self.debugger().program);
        let zoomed = self.session.layout.zoomed.as_deref();
        self.focus = self
            .open_panes()
            .into_iter()
            .find(|pane| Some(pane.name()) == zoomed)
            .unwrap_or(Pane::Code);
        (self.notice, self.has_moved) = (self.session.change_on_disk(), true);
        if !self.debugger().can_run() {
            self.list_problems();
        }
    }

    fn show(&mut self, reply: Reply) {
        match reply {
            Reply::Moved(reason) => self.show_stop(reason),
            Reply::Restarted(restart, notes) => {
                if restart != Restart::SameProgram {
                    self.begin_run();
                }
                if restart == Restart::Reloaded
                    && self.session.has_expected()
                    && self.debugger().can_run()
                {
                    self.chores.push_front(Chore::Command("expect".to_owned()));
                }
                self.has_moved = true;
                self.say_all(notes, Look::Strong);
            }
            Reply::Lines(lines) => self.say_all(lines, Look::Strong),
            Reply::Output(_) => self.focus_on(Pane::Console),
            Reply::Why(explanation) => {
                self.has_moved = true;
                self.open(Answer::why(explanation), true);
            }
            Reply::Writes(writes) if writes.listed.is_empty() => {
                self.say_all(writes.remark(), Look::Strong)
            }
            Reply::Writes(writes) => self.open(Answer::writes(writes), true),
            Reply::Compared(comparison) => {
                self.has_moved = true;
                self.close_answers();
                match comparison.outcome {
                    Outcome::Matches => self.say("The output is as expected.", Look::Good),
                    Outcome::Stopped(Reason::WantsInput) => {
                        self.chores.push_front(Chore::Command("expect".to_owned()));
                        self.ask_for_input();
                    }
                    _ => {
                        self.open(Answer::comparison(comparison), false);
                        self.advise(
                            "",
                            &[(
                                "why-selected",
                                "asks why, and follows the values back to their cause",
                            )],
                        );
                    }
                }
            }
            Reply::Request(request) => self.is_done = request == Request::Quit,
        }
    }

    fn show_stop(&mut self, reason: Reason) {
        self.has_moved = true;
        if self.debugger().can_run()
            && self
                .panes
                .answers
                .last()
                .is_some_and(|answer| !answer.is_lasting())
        {
            self.close_answers();
        }
        match reason {
            Reason::Arrived => {}
            Reason::Point(_) => self.say_all(reason.text(), Look::Breakpoint),
            Reason::Problem(problem) => {
                let (title, onwards) = match self.debugger().is_finding(&problem) {
                    true => ("Finding", Some(("continue", "carries on"))),
                    false => (
                        "Fault",
                        self.debugger()
                            .refuses_input()
                            .then_some(("type-input", "gives other input")),
                    ),
                };
                self.close_answers();
                self.open(Answer::problems(title, vec![(None, *problem)]), false);
                let back = (self.debugger().step() > 0).then_some(("reverse-step", "steps back"));
                let offers: Vec<(&str, &str)> = [Some(("why-selected", "asks why")), back, onwards]
                    .into_iter()
                    .flatten()
                    .collect();
                self.advise("", &offers);
            }
            Reason::WantsInput if self.debugger().machine().devices().is_some() => self.await_key(),
            Reason::WantsInput => self.ask_for_input(),
            Reason::Interrupted => self.is_running = true,
        }
    }

    fn ask_for_input(&mut self) {
        self.close_answers();
        self.message.clear();
        self.say(
            "The program is waiting for input. Type it and press Enter; Ctrl-D ends it.",
            Look::Strong,
        );
        self.mode = Mode::Prompt(Prompt::new(Purpose::Input { is_awaited: true }, ""));
    }

    fn complain(&mut self, error: &Error, line: &str) {
        // A count stops at the first repeat that fails.
        self.chores
            .retain(|chore| !matches!(chore, Chore::Command(same) if same == line));
        match error {
            Error::Command(CommandError {
                mistake: Mistake::Broken,
                ..
            }) => {
                self.advise(
                    "The program has errors, so it cannot run.",
                    &[("problems", "lists them"), ("reload", "reloads")],
                );
            }
            Error::Command(error) if error.bytes != (0..0) => {
                let (width, place) = (
                    |text: &str| printable::line(text).width(),
                    error.place_in(line),
                );
                let (indent, length) =
                    (width(&line[..place.start]) + 1, width(&line[place]).max(1));
                self.say(format!(":{line}"), Look::Faint);
                self.say(
                    format!("{}{} {error}", " ".repeat(indent), "^".repeat(length)),
                    Look::Error,
                );
            }
            error => match error.render(Reporter {
                width: 76,
                ..Reporter::PLAIN
            }) {
                Some(text) => {
                    self.open(
                        Answer::text(
                            "Not loaded",
                            text.trim_end().lines().map(str::to_owned).collect(),
                        ),
                        false,
                    );
                    self.say("Nothing has changed here.", Look::Error);
                }
                None => self.say(error.to_string(), Look::Error),
            },
        }
    }

    pub(super) fn list_problems(&mut self) {
        let debugger = self.debugger();
        let known = debugger
            .program
            .diagnostics()
            .iter()
            .take(MAX_SHOWN)
            .map(|problem| (None, problem.clone()));
        let met = debugger
            .findings()
            .take(MAX_SHOWN)
            .map(|(step, finding)| (Some(step), finding.clone()));
        let problems: Vec<(Option<u64>, Diagnostic)> = known.chain(met).collect();
        let Some(first) = problems.first().map(|(_, problem)| problem.span()) else {
            return self.say(
                "There are no errors, warnings or findings so far.",
                Look::Good,
            );
        };
        let total = debugger.program.diagnostics().len() + debugger.findings().count();
        let shown = if total > problems.len() {
            format!(", the first {}", problems.len())
        } else {
            String::new()
        };
        let title = format!("{}{shown}", printable::counted(total, "problem"));
        let line = first.map(|span| Target::Line(debugger.program.sources.line(span)));
        self.close_answers();
        self.open(Answer::problems(title, problems), true);
        self.visit(line, false);
    }

    fn open(&mut self, answer: Answer, takes_focus: bool) {
        let answers = &mut self.panes.answers;
        answers.drain(..answers.len().saturating_sub(MAX_ANSWERS));
        answers.push(answer);
        self.session.layout.zoomed = self
            .session
            .layout
            .zoomed
            .take()
            .filter(|_| self.focus == Pane::Answer);
        self.focus = if takes_focus {
            Pane::Answer
        } else {
            Pane::Code
        };
    }

    pub(super) fn close_answers(&mut self) {
        self.panes.answers.clear();
        if self.focus == Pane::Answer {
            (self.focus, self.session.layout.zoomed) = (Pane::Code, None);
        }
    }

    /// Goes to a row of an answer. Only a chosen one is worth an `undo`, not each that the cursor passes.
    pub(super) fn visit(&mut self, target: Option<Target>, is_chosen: bool) {
        match target {
            Some(Target::Line(line)) => self.panes.code.show(line),
            Some(Target::Step(step)) => {
                let debugger = &mut self.session.debugger;
                _ = if is_chosen {
                    debugger.act(|debugger| debugger.goto(step))
                } else {
                    debugger.settle(|debugger| debugger.goto(step))
                };
                self.has_moved = true;
            }
            None => {}
        }
    }

    pub(super) fn say(&mut self, text: impl Into<String>, look: Look) {
        self.message.push((text.into(), look));
    }

    pub(super) fn say_all(&mut self, lines: impl IntoIterator<Item = String>, look: Look) {
        self.message
            .extend(lines.into_iter().map(|line| (line, look)));
    }

    pub(super) fn advise(&mut self, text: &str, offers: &[(&str, &str)]) {
        self.say(self.advice(text, offers), Look::Strong);
    }

    /// `text`, and then what each of some keys does, by the keys in force.
    pub(super) fn advice(&self, text: &str, offers: &[(&str, &str)]) -> String {
        let offer = |(name, effect): &(&str, &str)| {
            Some(format!("{} {effect}", self.config.keymap.key_for(name)?))
        };
        let offers: Vec<String> = offers.iter().filter_map(offer).collect();
        if offers.is_empty() {
            text.to_owned()
        } else {
            format!("{text} {}.", offers.join(", "))
                .trim_start()
                .to_owned()
        }
    }
}
