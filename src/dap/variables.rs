//! The values in a frame, which the client opens as a tree.

use serde_json::{Value, json};

use super::error::{Error, Result};
use super::protocol::{
    DataBreakpointInfoArguments, ScopesArguments, ValueFormat, VariablesArguments, VariablesFilter,
};
use super::stack::{id_of, scope_of};
use crate::debugger::{Expression, Scope, Side};
use crate::session::Session;
use crate::sorting;
use crate::vm::{Form, Role, Variable};

/// The most values in one response. A last row opens the rest.
const MAX_LISTED: usize = 100_000;

/// What the client's `variablesReference`s stand for, counted from 1. They last until the next stop.
pub type References = Vec<Listing>;

/// The values of a container, from the index `first` on.
#[derive(Clone)]
pub struct Listing {
    frame_id: u32,
    container: Container,
    first: usize,
}

/// Answers requests about values.
pub struct Variables<'a> {
    pub session: &'a Session,
    pub references: &'a mut References,
}

#[derive(Clone)]
enum Container {
    Table(Role),
    Array(Variable),
}

impl Container {
    fn count(&self, scope: Scope) -> usize {
        match self {
            Self::Table(role) => scope.row_count(*role),
            Self::Array(array) => array.length.unwrap_or(0) as usize,
        }
    }

    /// A value with the name that the client knows it by.
    fn item(&self, scope: Scope, index: usize) -> Option<(String, Variable)> {
        match self {
            Self::Array(array) => Some((format!("[{index}]"), scope.element(array, index as u32)?)),
            Self::Table(role) => {
                let row = scope.machine.row(*role, scope.frame, index)?;
                let address = row.location.address().filter(|_| *role == Role::Memory);
                Some((
                    address.map_or(row.name.clone(), |address| {
                        format!("{address} {}", row.name)
                    }),
                    row,
                ))
            }
        }
    }
}

pub fn form(format: Option<ValueFormat>) -> Option<Form> {
    format?.hex?.then_some(Form::Hex)
}

impl<'a> Variables<'a> {
    pub fn scopes(&mut self, arguments: ScopesArguments) -> Result {
        let (side, scope) = scope_of(self.session, Some(arguments.frame_id))?;
        let mut tables = scope.machine.tables().to_vec();
        sorting::by_key(&mut tables, |table| table.role != Role::Locals);
        let scopes = tables.into_iter().map(|table| {
            let reference = self.add(id_of(side, scope.frame.0), Container::Table(table.role));
            let mut shown = json!({ "name": table.title, "variablesReference": reference, "expensive": table.role == Role::Memory });
            match table.role {
                Role::Locals => shown["presentationHint"] = "locals".into(),
                Role::Temporals => shown["presentationHint"] = "registers".into(),
                Role::Memory => shown["indexedVariables"] = scope.row_count(table.role).into(),
                Role::Blocks => {}
            }
            shown
        });
        let mut scopes = Vec::from_iter(scopes);
        if side == Side::Program
            && scope.frame == scope.machine.innermost()
            && self.session.shows_reference()
        {
            let frame = self.session.on(Side::Reference).machine().innermost();
            let reference = self.add(
                id_of(Side::Reference, frame.0),
                Container::Table(Role::Locals),
            );
            scopes.insert(
                1,
                json!({ "name": "Reference", "variablesReference": reference, "expensive": false }),
            );
        }
        Ok(json!({ "scopes": scopes }))
    }

    pub fn list(&mut self, arguments: VariablesArguments) -> Result {
        let (side, scope, listing) = self.get(arguments.variables_reference)?;
        let container = &listing.container;
        let differing = self.session.differing(side);
        let is_indexed = matches!(
            container,
            Container::Array(_) | Container::Table(Role::Memory)
        );
        let is_wanted = arguments
            .filter
            .is_none_or(|filter| matches!(filter, VariablesFilter::Indexed) == is_indexed);
        let count = if is_wanted { container.count(scope) } else { 0 };
        let form = form(arguments.format);
        let start = listing
            .first
            .saturating_add(arguments.start.unwrap_or(0) as usize);
        let end = match arguments.count {
            Some(wanted @ 1..) => count.min(start.saturating_add(wanted as usize)),
            _ => count,
        };
        let cut = end.min(start.saturating_add(MAX_LISTED));
        let variables = (start..cut).filter_map(|index| {
            let (name, variable) = container.item(scope, index)?;
            let mut value = scope.text_of(&variable, form).unwrap_or("undefined".into());
            if differing.contains(&variable.extent()) {
                value += " (differs)";
            }
            let mut shown = json!({ "name": name, "value": value, "variablesReference": 0 });
            if let Some(expression) = scope.expression_for(&variable) {
                shown["evaluateName"] = expression.into();
            }
            Some(self.with_children(shown, listing.frame_id, Some(variable)))
        });
        let mut variables = Vec::from_iter(variables);
        if cut < end {
            self.references.push(Listing {
                first: cut,
                ..listing
            });
            let value = format!("{} more", count - cut);
            variables.push(
                json!({ "name": "…", "value": value, "variablesReference": self.references.len() }),
            );
        }
        Ok(json!({ "variables": variables }))
    }

    /// Gives a variable the `dataId` that the client can watch it by: its frame's depth, `:` and an expression.
    pub fn data_id(&self, arguments: DataBreakpointInfoArguments) -> Result {
        let name = arguments.name;
        let found = match arguments.variables_reference {
            Some(reference @ 1..) => self
                .child(reference, &name)
                .map(|(side, scope, cell)| (side, scope, scope.expression_for(&cell))),
            _ => scope_of(self.session, arguments.frame_id).and_then(|(side, scope)| {
                scope.place(&Expression::of(&name)?)?;
                Ok((side, scope, Some(name)))
            }),
        };
        Ok(match found {
            Ok((Side::Reference, ..)) => {
                json!({ "dataId": null, "description": "`reference watch` in the console watches it" })
            }
            Ok((_, scope, Some(text))) => {
                json!({ "dataId": format!("{}:{text}", scope.frame.0), "description": text, "accessTypes": ["write", "read", "readWrite"] })
            }
            Ok(_) => json!({ "dataId": null, "description": "it has no name to watch it by" }),
            Err(error) => json!({ "dataId": null, "description": error.to_string() }),
        })
    }

    /// If the variable is an array, adds the fields by which a client opens it.
    pub fn with_children(
        &mut self,
        mut shown: Value,
        frame: u32,
        variable: Option<Variable>,
    ) -> Value {
        if let Some(array) = variable
            && let Some(length) = array.length
        {
            shown["indexedVariables"] = length.into();
            shown["variablesReference"] = self.add(frame, Container::Array(array)).into();
        }
        shown
    }

    pub fn child(&self, reference: u32, name: &str) -> Result<(Side, Scope<'a>, Variable)> {
        let (side, scope, Listing { container, .. }) = self.get(reference)?;
        let mut items =
            (0..container.count(scope)).filter_map(|index| container.item(scope, index));
        let (_, child) = items
            .find(|(own, _)| own == name)
            .ok_or(Error::NoSuch("such variable"))?;
        Ok((side, scope, child))
    }

    fn add(&mut self, frame_id: u32, container: Container) -> usize {
        self.references.push(Listing {
            frame_id,
            container,
            first: 0,
        });
        self.references.len()
    }

    fn get(&self, reference: u32) -> Result<(Side, Scope<'a>, Listing)> {
        let listing = self
            .references
            .get((reference as usize).wrapping_sub(1))
            .ok_or(Error::NoSuch("such variablesReference"))?;
        let (side, scope) = scope_of(self.session, Some(listing.frame_id.into()))?;
        Ok((side, scope, listing.clone()))
    }
}
