//! `array-without-index`: an array's bare name, which stands for its first element only.

use std::collections::HashSet;

use crate::machines::tcode::ir::{
    Action, Declaration, Function, Instruction, Module, Operand, Place, Type,
};
use crate::source::Diagnostic;
use crate::source::printable::counted;

/// Each finding with its instruction.
pub fn without_index(module: &Module) -> Vec<(usize, Diagnostic)> {
    let counts_words = module
        .functions
        .iter()
        .flat_map(|function| &function.variables)
        .any(|one| !one.is_parameter && one.words == 1 && one.declared != Some(Type::Character));
    let mut findings = Vec::new();
    for function in &module.functions {
        let arrays = Arrays::new(module, function, counts_words);
        for pc in function.instructions.clone() {
            findings.extend(arrays.finding(pc).map(|finding| (pc, finding)));
        }
    }
    findings
}

/// What a load or store works on: a local by its name, or `None` for what a pointer leads to.
type Base = Option<Place>;

/// What one function does with its arrays.
struct Arrays<'a> {
    module: &'a Module,
    function: &'a Function,
    /// Some scalar has one word. A compiler that gave sizes in bytes would make them all look like
    /// arrays.
    counts_words: bool,
    indexed: HashSet<Place>,
    /// The variables whose address is taken, so that any pointer may lead to them.
    addressed: HashSet<Place>,
    /// From where to where it copies an element.
    element_copies: HashSet<(Base, Base)>,
}

impl<'a> Arrays<'a> {
    fn new(module: &'a Module, function: &'a Function, counts_words: bool) -> Self {
        let mut arrays = Self {
            module,
            function,
            counts_words,
            indexed: HashSet::new(),
            addressed: HashSet::new(),
            element_copies: HashSet::new(),
        };
        for (pc, instruction) in function.instructions.clone().zip(module.body(function)) {
            if instruction.action == Action::Address {
                arrays.addressed.insert(instruction.operands[0].place);
            } else if instruction.action.takes_address() {
                arrays.indexed.insert(instruction.operands[0].place);
            }
            if instruction.action.is_load()
                && let Some(store) = module.first_use(pc).filter(|next| next.action.is_store())
                && store
                    .moved()
                    .is_some_and(|value| instruction.writes(value.place))
            {
                let [from, to] = [instruction, store].map(|one| arrays.base(one.operands[0].place));
                arrays.element_copies.insert((from, to));
            }
        }
        arrays
    }

    fn finding(&self, pc: usize) -> Option<Diagnostic> {
        let instruction = &self.module.instructions[pc];
        let as_array = |operand: &Operand| Some((*operand, self.array(operand.place)?));
        let written = instruction.target.as_ref().and_then(as_array);
        let read = instruction.values().iter().find_map(as_array);
        let (operand, array) = written.or(read)?;
        if self.is_harmless(pc) {
            return None;
        }
        let name = &array.name;
        let verb = if written.is_some() { "writes" } else { "reads" };
        let size = format!("declared with {}", counted(array.words, "element"));
        let finding = operand
            .span
            .warning(
                "array-without-index",
                format!("the array `{name}` is used without an index"),
            )
            .label(format!("this {verb} only `{name}[0]`"))
            .at(array.span, size);
        Some(finding.help(self.repair(instruction, name, written.is_some())))
    }

    fn repair(&self, instruction: &Instruction, name: &str, is_written: bool) -> String {
        let element = format!("for one element, emit `{name}[i]`");
        let sets_variable = instruction
            .target
            .is_some_and(|target| matches!(target.place, Place::Variable(_)));
        match instruction.action {
            Action::Copy if sets_variable => {
                format!("to assign a whole array, copy its elements in a loop; {element}")
            }
            Action::Copy | Action::Push => {
                format!("for its address, emit `%p = &{name}`; {element}")
            }
            _ if is_written => format!("put the value in a temporal, and emit `{name}[i] = %t`"),
            _ => format!("load the element first, with `%t = {name}[i]`"),
        }
    }

    fn is_harmless(&self, pc: usize) -> bool {
        let instruction = &self.module.instructions[pc];
        let Some(target) = instruction.target else {
            return false;
        };
        match instruction.action {
            // Code written by hand sets a first element so.
            Action::Constant => true,
            Action::Copy => {
                let is_dead = matches!(target.place, Place::Temporal(_))
                    && self.module.first_use(pc).is_none();
                is_dead || self.copies_elements(instruction.operands[0].place, target.place)
            }
            _ => false,
        }
    }

    /// Many compilers emit `b = a` as well as the loop that does the work.
    fn copies_elements(&self, from: Place, to: Place) -> bool {
        let bases = |place: Place| {
            let through_pointer = self.addressed.contains(&place).then_some(None);
            through_pointer.into_iter().chain([self.base(place)])
        };
        bases(from).any(|from| bases(to).any(|to| self.element_copies.contains(&(from, to))))
    }

    fn base(&self, place: Place) -> Base {
        let declaration = self.function.declaration(place)?;
        (!declaration.is_parameter).then_some(place)
    }

    fn array(&self, place: Place) -> Option<&'a Declaration> {
        let is_used_as_one = self.indexed.contains(&place) || self.addressed.contains(&place);
        self.function
            .declaration(place)
            .filter(|one| one.words > 1 && (self.counts_words || is_used_as_one))
    }
}
