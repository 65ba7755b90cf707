//! Which functions and variables of a program are those of its reference.
//!
//! They correspond by name. What only one side has is its own business: such a variable is scratch, and such a
//! function is a helper, whose calls are not seen.

use std::collections::HashMap;

use super::event::{Cell, FunctionId, VariableId};
use crate::vm::{Declared, Form, FrameLayout, Pair, Purpose};

/// What both sides have.
#[derive(Default)]
pub struct Names {
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    /// By the indices of each side's own layouts.
    pub in_program: Vec<Frame>,
    pub in_reference: Vec<Frame>,
}

pub struct Function {
    pub name: String,
    /// As the reference has them.
    pub parameters: Vec<Declared>,
    pub result: Option<Form>,
}

pub struct Variable {
    pub name: String,
    pub function: FunctionId,
    pub is_array: bool,
    pub form: Option<Form>,
    pub words_in_program: u32,
}

/// How one side keeps a function's frame.
#[derive(Clone, Default)]
pub struct Frame {
    /// `None` for a helper.
    pub function: Option<FunctionId>,
    pub has_result: bool,
    /// For each of the [`Function::parameters`].
    pub parameters: Vec<Parameter>,
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
pub struct Parameter {
    /// Among the words that a call passes; `None` if this side lacks it.
    pub offset: Option<u32>,
    pub is_array: bool,
}

/// The words of one variable in a frame.
#[derive(Clone)]
pub struct Slot {
    pub offset: u32,
    pub words: u32,
    pub variable: VariableId,
    pub is_array: bool,
}

impl Names {
    pub fn new(pair: &Pair) -> Self {
        let mut ours = pair.program.layouts();
        let mut theirs = pair.reference.layouts();
        let mut names = Self {
            in_program: vec![Frame::default(); ours.len()],
            in_reference: vec![Frame::default(); theirs.len()],
            ..Self::default()
        };
        let mut by_name = HashMap::<String, Vec<usize>>::new();
        for (index, layout) in ours.iter().enumerate().rev() {
            by_name.entry(layout.name.clone()).or_default().push(index);
        }
        for (their_index, their) in theirs.iter_mut().enumerate() {
            let Some(our_index) = by_name.get_mut(&their.name).and_then(Vec::pop) else {
                continue;
            };
            let our = &mut ours[our_index];
            agree_on_result(our, their);
            agree_on_result(their, our);
            let [our_frame, their_frame] = names.add_function(our, their);
            names.in_program[our_index] = our_frame;
            names.in_reference[their_index] = their_frame;
        }
        names
    }

    /// Gives the program's frame and the reference's.
    fn add_function(&mut self, ours: &FrameLayout, theirs: &FrameLayout) -> [Frame; 2] {
        let function = FunctionId(self.functions.len() as u32);
        let parameters: Vec<Declared> = parameters_of(theirs).cloned().collect();
        let mut frames = [ours, theirs].map(|layout| Frame {
            function: Some(function),
            has_result: theirs.result.is_some(),
            parameters: find_parameters(layout, &parameters),
            slots: Vec::new(),
        });
        let is_variable = |one: &&Declared| one.purpose != Purpose::Result;
        let our_variables = ours.variables.iter().filter(is_variable);
        let mut by_name: HashMap<&str, _> = our_variables.map(|one| (&*one.name, one)).collect();

        for their in theirs.variables.iter().filter(is_variable) {
            let Some(our) = by_name.remove(&*their.name) else {
                continue;
            };
            let variable = VariableId(self.variables.len() as u32);
            let is_array = their.purpose == Purpose::Local && their.length.or(our.length).is_some();
            for (frame, declared) in frames.iter_mut().zip([our, their]) {
                frame.slots.push(Slot {
                    offset: declared.offset,
                    words: declared.words,
                    variable,
                    is_array,
                });
            }
            self.variables.push(Variable {
                name: their.name.clone(),
                function,
                is_array,
                form: their.form,
                words_in_program: our.words,
            });
        }
        self.functions.push(Function {
            name: theirs.name.clone(),
            parameters,
            result: theirs.result,
        });
        frames
    }

    /// Whether the comparison sees more than input and output.
    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    pub fn function(&self, function: FunctionId) -> &Function {
        &self.functions[function.0 as usize]
    }

    pub fn variable(&self, cell: Cell) -> &Variable {
        &self.variables[cell.variable.0 as usize]
    }

    /// `x` or `a[3]`
    pub fn cell_name(&self, cell: Cell) -> String {
        let variable = self.variable(cell);
        if variable.is_array {
            format!("{}[{}]", variable.name, cell.index)
        } else {
            variable.name.clone()
        }
    }
}

fn parameters_of(layout: &FrameLayout) -> impl Iterator<Item = &Declared> {
    let variables = layout.variables.iter();
    variables.filter(|one| one.purpose == Purpose::Parameter)
}

/// Room for a result may go by any name, so the other side has a say in whether the first parameter is that.
fn agree_on_result(layout: &mut FrameLayout, other: &FrameLayout) {
    if let Some(first) = layout.variables.first_mut()
        && first.purpose == Purpose::Result
        && other.result.is_some()
        && parameters_of(other).any(|one| one.name == first.name)
    {
        first.purpose = Purpose::Parameter;
    }
    let has_word_more = parameters_of(layout).count() == parameters_of(other).count() + 1;
    if other.result.is_some() && layout.result.is_none() && has_word_more {
        layout.result = other.result;
        layout.variables[0].purpose = Purpose::Result;
    }
}

/// By name if all the names are there, since a compiler may pass its arguments in any order. Otherwise by position.
fn find_parameters(layout: &FrameLayout, wanted: &[Declared]) -> Vec<Parameter> {
    let own: Vec<&Declared> = parameters_of(layout).collect();
    let named = |name: &str| own.iter().find(|one| one.name == name);
    let goes_by_position =
        own.len() == wanted.len() && wanted.iter().any(|one| named(&one.name).is_none());
    let find = |(position, one): (usize, &Declared)| {
        let found = if goes_by_position {
            own.get(position)
        } else {
            named(&one.name)
        };
        Parameter {
            offset: found.map(|found| found.offset),
            is_array: one.length.is_some(),
        }
    };
    wanted.iter().enumerate().map(find).collect()
}
