//! What the keys do to the line, value or stop that is selected.

use super::app::App;
use super::config::Look;
use super::layout::Pane;
use super::panes::points::{self, Entry};
use super::panes::table;
use super::prompt::Purpose;
use crate::debugger::{PointId, Reply, places};
use crate::vm::{Form, Role, Variable};

const FORMS: [Form; 4] = [Form::Integer, Form::Float, Form::Character, Form::Hex];

impl App {
    /// A label's line stands for the label, which is easier to follow when the program changes.
    pub(super) fn place_at_cursor(&self) -> String {
        let (program, line) = (&self.debugger().program, self.panes.code.line());
        let label = program
            .outline
            .labels
            .iter()
            .find(|label| program.sources.line(label.span) == line);
        match label {
            Some(label)
                if program
                    .outline
                    .labels
                    .iter()
                    .filter(|other| other.name == label.name)
                    .count()
                    == 1
                    && label.name.parse::<u64>().is_err() =>
            {
                label.name.clone()
            }
            _ => {
                let pc = program.outline.instruction_from(line, &program.sources);
                places::of_line(&program.sources, pc.map_or(line, |pc| program.line(pc)))
            }
        }
    }

    pub(super) fn toggle_breakpoint(&mut self) {
        let (debugger, program) = (self.debugger(), &self.debugger().program);
        let pc = program
            .outline
            .instruction_from(self.panes.code.line(), &program.sources);
        let ids: Vec<String> = pc
            .into_iter()
            .flat_map(|pc| debugger.points.at(pc))
            .map(|(id, _)| id.0.to_string())
            .collect();
        self.execute(&if ids.is_empty() {
            format!("break {}", self.place_at_cursor())
        } else {
            format!("delete {}", ids.join(" "))
        });
    }

    fn selected_entry(&mut self) -> Option<Entry<'_>> {
        let row = self.panes.cursor(Pane::Points).selected;
        points::entry(self.debugger(), row).filter(|_| self.focus == Pane::Points)
    }

    fn selected_variable(&mut self) -> Option<Variable> {
        let (row, debugger) = (
            self.panes.cursor(self.focus).selected,
            &self.session.debugger,
        );
        match self.focus {
            Pane::Table(role) => table::row(
                debugger,
                role,
                row.min(table::count(debugger, role).saturating_sub(1)),
            ),
            Pane::Points => points::entry(debugger, row)?.variable(debugger),
            Pane::Stack => debugger
                .machine()
                .arguments(debugger.frame())
                .into_iter()
                .next(),
            Pane::Screen => self.panes.screen.selected(debugger),
            Pane::Code | Pane::Console | Pane::Answer => None,
        }
    }

    pub(super) fn selected_expression(&mut self) -> Option<String> {
        let variable = self.selected_variable()?;
        self.debugger().scope().expression_for(&variable)
    }

    /// With nothing selected, the prompt asks what.
    pub(super) fn command_on_selection(&mut self, command: &str) {
        match self.selected_expression() {
            Some(expression) => self.execute(&format!("{command} {expression}")),
            None => self.prompt(Purpose::Command, &format!("{command} ")),
        }
    }

    pub(super) fn why(&mut self) {
        let question = self
            .panes
            .answers
            .last()
            .and_then(|answer| answer.question());
        match (self.focus, self.selected_variable(), question) {
            (_, Some(variable), _) => self
                .perform(|debugger| Ok(Reply::Why(debugger.why_value(&variable.name, &variable)?))),
            (Pane::Answer, _, Some((step, subject))) => {
                self.perform(|debugger| Ok(Reply::Why(debugger.why_instruction(step, subject)?)))
            }
            (Pane::Console, ..) => match self
                .panes
                .console
                .selected(self.debugger().io().output.written())
            {
                Some(byte) => self.execute(&format!("why output {byte}")),
                None => self.say("There is no output yet.", Look::Warning),
            },
            _ => self.execute("why"),
        }
    }

    pub(super) fn earlier_answer(&mut self) {
        if self.panes.answers.len() > 1 {
            self.panes.answers.pop();
            self.selection_changed(Pane::Answer);
        }
    }

    pub(super) fn cycle_form(&mut self) {
        let Some(variable) = self
            .selected_variable()
            .filter(|_| self.focus != Pane::Stack)
        else {
            return self.advise(
                "Select a value first.",
                &[("next-pane", "goes to the next pane")],
            );
        };
        let own = variable.value.map(|value| value.form);
        let form = self.marking.forms.get(&variable.name).copied().or(own);
        let next =
            FORMS[(FORMS.iter().position(|&one| Some(one) == form).unwrap_or(0) + 1) % FORMS.len()];
        // Back at its own form, a cell is again shown by whatever it comes to hold.
        if Some(next) == own {
            self.marking.forms.remove(&variable.name)
        } else {
            self.marking.forms.insert(variable.name, next)
        };
    }

    pub(super) fn delete_selected(&mut self) {
        match self.selected_entry() {
            Some(Entry::Point(PointId(id), _)) => self.execute(&format!("delete {id}")),
            Some(Entry::Display(index)) => self.execute(&format!("undisplay {}", index + 1)),
            None => self.advise(
                "Select a breakpoint, watch or display first.",
                &[("next-pane", "goes to the next pane")],
            ),
        }
    }

    pub(super) fn choose(&mut self) {
        if let Some(Entry::Point(PointId(id), point)) = self.selected_entry() {
            let command = if point.spec.is_enabled {
                "disable"
            } else {
                "enable"
            };
            return self.execute(&format!("{command} {id}"));
        }
        match self.focus {
            Pane::Answer => {
                let target = self
                    .panes
                    .answers
                    .last()
                    .and_then(|answer| answer.target(answer.cursor.selected));
                self.visit(target, true);
                self.session.layout.zoomed = None;
                self.focus = Pane::Code;
            }
            Pane::Screen | Pane::Console => self.why(),
            Pane::Table(_) => self.show_in_memory(),
            Pane::Code | Pane::Points | Pane::Stack => {}
        }
    }

    /// Selects an array's first element, or what a pointer points to, in the memory pane.
    fn show_in_memory(&mut self) {
        let Some(variable) = self.selected_variable() else {
            return;
        };
        let debugger = self.debugger();
        let cell = table::pointee(debugger, &variable).unwrap_or(variable);
        if let Some(row) = debugger
            .machine()
            .row_of(Role::Memory, debugger.frame(), cell.location)
        {
            self.focus_on(Pane::Table(Role::Memory));
            self.panes.cursor(self.focus).selected = row;
        }
    }
}
