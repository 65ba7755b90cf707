//! Which functions of a program in stack code are those of its reference, and how far each is looked into.

use std::collections::{HashMap, HashSet};

use super::numbering::{self, Numbering};
use crate::compare::event::FunctionId;
use crate::vm::{Pair, Pc, Place, Program, Service, StackCode, StackFunction, StackOp};

pub struct Pairing {
    pub ours: Translation,
    pub theirs: Translation,
}

/// One side's code.
pub struct Translation {
    pub code: StackCode,
    /// One for each of its functions.
    pub roles: Vec<Role>,
}

/// The part that a function has in the comparison.
#[derive(Clone, Default)]
pub struct Role {
    /// Its index in the reference; `None` if its calls are no events.
    pub function: Option<FunctionId>,
    /// Whether nothing that it does counts, besides its result.
    pub is_opaque: bool,
    pub allocates: bool,
    /// Whether the reference ever uses its result. That of a `void` function is the compiler's choice.
    pub has_result: bool,
    /// How many locals it has in the reference. Any more are scratch.
    pub locals: u16,
    pub numbering: Numbering,
}

impl Pairing {
    /// `None` unless both are stack code.
    pub fn new(pair: &Pair) -> Option<Self> {
        let ours = pair.program.stack_code()?;
        let theirs = pair.reference.stack_code()?;
        // Nothing can be learnt from a library that is the same on both sides, nor from one that is built in on one.
        let [our_library, their_library] = [&ours, &theirs].map(library_classes);
        let looks_into_library = our_library == their_library
            && !library_text(&pair.program, &ours).eq(library_text(&pair.reference, &theirs));
        let unpaired = |function: &StackFunction| Role {
            is_opaque: function.service.is_some() && !looks_into_library,
            ..Role::default()
        };
        let mut our_roles: Vec<Role> = ours.functions.iter().map(unpaired).collect();
        let mut their_roles: Vec<Role> = theirs.functions.iter().map(unpaired).collect();

        let pairs = pair_by_name(&ours, &theirs);
        let used = functions_with_used_results(&theirs);
        let numberings = numbering::of_functions(&ours, &theirs, &pairs);
        for (&[our, their], numbering) in pairs.iter().zip(numberings) {
            let function = &theirs.functions[their];
            let role = &mut their_roles[their];
            let is_silent = role.is_opaque && function.service == Some(Service::Implied);
            role.function = (!is_silent).then_some(FunctionId(their as u32));
            role.allocates = matches!(
                function.service,
                Some(Service::Allocates | Service::Reserves)
            );
            role.has_result = used.contains(&(their as u32));
            role.locals = numbering::count(&theirs.ops[function.body.clone()], Place::Local);
            our_roles[our] = Role {
                numbering,
                ..role.clone()
            };
        }
        Some(Self {
            ours: Translation {
                code: ours,
                roles: our_roles,
            },
            theirs: Translation {
                code: theirs,
                roles: their_roles,
            },
        })
    }

    pub fn function(&self, function: FunctionId) -> &StackFunction {
        &self.theirs.code.functions[function.0 as usize]
    }
}

impl Translation {
    /// The index of the function that has the instruction at `pc`.
    pub fn function_at(&self, pc: Pc) -> Option<usize> {
        let mut functions = self.code.functions.iter();
        functions.position(|function| function.body.contains(&pc.index()))
    }

    /// An instruction of a function, with the reference's numbers for functions and variables.
    pub fn op_in_common(&self, function: Option<usize>, index: usize) -> StackOp {
        let number =
            |place, own| function.map_or(own, |one| self.roles[one].numbering.get(place, own));
        match self.code.ops[index] {
            StackOp::Load(place, own) => StackOp::Load(place, number(place, own)),
            StackOp::Store(place, own) => StackOp::Store(place, number(place, own)),
            StackOp::Call {
                function,
                arguments,
            } => {
                let paired = function.and_then(|own| self.roles[own as usize].function);
                StackOp::Call {
                    function: paired.map(|id| id.0),
                    arguments,
                }
            }
            op => op,
        }
    }
}

/// Whether the instructions after a call throw its result away. An assignment to an element only parks its value.
pub fn drops_result(after: &[StackOp]) -> bool {
    match after {
        [StackOp::Store(Place::Scratch, parked), rest @ ..] => {
            let is_end = |op: &&StackOp| {
                matches!(op, StackOp::Mark | StackOp::Return)
                    || **op == StackOp::Store(Place::Scratch, *parked)
            };
            let mut later = rest.iter().take_while(|op| !is_end(op));
            !later.any(|op| *op == StackOp::Load(Place::Scratch, *parked))
        }
        _ => false,
    }
}

/// Ours and theirs, in the reference's order. Code comes before a built-in function of its name.
fn pair_by_name(ours: &StackCode, theirs: &StackCode) -> Vec<[usize; 2]> {
    let named = ours.functions.iter().enumerate().rev();
    let mut by_name: HashMap<&str, usize> = named.map(|(index, one)| (&*one.name, index)).collect();
    let theirs = theirs.functions.iter().enumerate();
    theirs
        .filter_map(|(their, one)| Some([by_name.remove(&*one.name)?, their]))
        .collect()
}

fn functions_with_used_results(code: &StackCode) -> HashSet<u32> {
    let used = |(index, op): (usize, &StackOp)| match *op {
        StackOp::Call { function, .. } => {
            function.filter(|_| !drops_result(&code.ops[index + 1..]))
        }
        _ => None,
    };
    code.ops.iter().enumerate().filter_map(used).collect()
}

fn library(code: &StackCode) -> impl Iterator<Item = &StackFunction> {
    let functions = code.functions.iter();
    functions.filter(|function| function.service.is_some() && !function.body.is_empty())
}

fn library_classes(code: &StackCode) -> HashSet<&str> {
    library(code).map(|function| &*function.class).collect()
}

fn library_text<'a>(program: &'a Program, code: &'a StackCode) -> impl Iterator<Item = &'a str> {
    let instructions = library(code).flat_map(|function| function.body.clone());
    instructions.map(|index| program.sources.text(program.outline.instructions[index]))
}
