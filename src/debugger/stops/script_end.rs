//! Where a test script ends: at its first comparison that fails, or else at its last.

use crate::source::Diagnostic;
use crate::vm::{Inspect, Location, Program, Step, Variable};

#[derive(Clone, Debug)]
pub struct ScriptEnd {
    /// A program that finishes sooner is compared then.
    pub step: Step,
    /// Where the expected values are written: `line 2 of Up.cmp`.
    pub place: String,
    pub cells: Vec<ExpectedCell>,
    /// Whether the script would get to this step in the same way with any version of the program.
    pub fits_any_version: bool,
}

#[derive(Clone, Debug)]
pub struct ExpectedCell {
    /// As the script calls it.
    pub name: String,
    pub location: Location,
    pub expected: i64,
}

impl ScriptEnd {
    pub fn is_reached(&self, machine: &dyn Inspect) -> bool {
        machine.step() == self.step || machine.finished() && machine.step() < self.step
    }

    /// Each cell that does not hold what is expected, with what it should hold. They are looked at anew, since a
    /// `set` or a new version of the program may have mended them.
    pub fn wrong_cells(&self, machine: &dyn Inspect) -> Vec<(Variable, i64)> {
        let wrong = |cell: &ExpectedCell| {
            let variable = Variable {
                name: cell.name.clone(),
                ..machine.cell(cell.location)?
            };
            (variable.value?.bits != cell.expected).then_some((variable, cell.expected))
        };
        self.cells.iter().filter_map(wrong).collect()
    }

    /// `None` if every cell is right.
    pub fn mismatch(&self, program: &Program, machine: &dyn Inspect) -> Option<Diagnostic> {
        let describe = |(cell, expected): (Variable, i64)| {
            Some(format!(
                "{} is {}, expected {expected}",
                cell.name, cell.value?.bits
            ))
        };
        let wrong = self.wrong_cells(machine).into_iter();
        let differences: Vec<String> = wrong.filter_map(describe).collect();
        if differences.is_empty() {
            return None;
        }
        let message = format!("{} ({})", differences.join("; "), self.place);
        let here = program.outline.span(machine.pc());
        Some(Diagnostic::error("mismatch", message).at(here, "the script compares here"))
    }
}
