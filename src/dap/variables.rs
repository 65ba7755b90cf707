//! The stack, and the values in each frame.

use std::path::{self, Path};

use dapts::{
    ScopesArguments, SetVariableArguments, Source, SourceArguments, StackTraceArguments,
    ValueFormat, VariablesArguments, VariablesArgumentsFilter,
};
use serde_json::{Value, json};

use super::{Error, Server};
use crate::debugger::{Expression, Scope, Words};
use crate::source::FileId;
use crate::vm::{Form, FrameId, Role, Variable};

/// The most frames or values in one response; a client pages through more.
const MAX_PAGE: usize = 10_000;

/// Something with values in it.
#[derive(Clone)]
pub enum Handle {
    Table(FrameId, Role),
    Array(FrameId, Variable),
}

impl Handle {
    fn count(&self, scope: Scope) -> usize {
        match self {
            Self::Table(frame, role) => scope.machine.rows(*role, *frame).count,
            Self::Array(_, array) => array.length.unwrap_or(0) as usize,
        }
    }

    /// A value with the name that the client knows it by.
    fn item(&self, scope: Scope, index: usize) -> Option<(String, Variable)> {
        match self {
            Self::Array(_, array) => {
                Some((format!("[{index}]"), scope.element(array, index as u32)?))
            }
            Self::Table(frame, role) => {
                let row = scope.machine.row(*role, *frame, index)?;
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

impl Server {
    /// A frame's id is its depth, from 1.
    pub(super) fn scope_of(&self, id: Option<u64>) -> Result<Scope<'_>, Error> {
        let scope = self.debugger()?.scope();
        let depth = id.map_or(scope.machine.depth(), |id| id as usize);
        let frame = depth
            .checked_sub(1)
            .filter(|&frame| frame < scope.machine.depth())
            .ok_or(Error::NoSuch("such frame"))?;
        Ok(Scope {
            frame: FrameId(frame),
            ..scope
        })
    }

    pub(super) fn stack_trace(&mut self, arguments: StackTraceArguments) -> Result<Value, Error> {
        let debugger = self.debugger()?;
        let (program, machine) = (&debugger.program, debugger.machine());
        let frame = |frame: usize| {
            let pc = machine.frame(FrameId(frame)).pc;
            let span = program.outline.span(pc);
            json!({
                "id": frame + 1,
                "name": program.outline.function_name(pc),
                "source": self.source(span.file),
                "line": program.line(pc).number as u32 - 1 + self.first_line,
                "column": program.sources[span.file].column_at(span.start as usize) as u32 - 1 + self.first_column,
            })
        };
        let frames = (0..machine.depth())
            .rev()
            .skip(arguments.start_frame.unwrap_or(0) as usize)
            .take(page(arguments.levels));
        Ok(
            json!({ "stackFrames": frames.map(frame).collect::<Vec<_>>(), "totalFrames": machine.depth() }),
        )
    }

    /// A saved session's text is its own, whatever is on disk, so the client must ask for it.
    fn source(&self, file: FileId) -> Option<Source> {
        let source = &self.debugger().ok()?.program.sources[file];
        let is_on_disk = self
            .session
            .as_ref()
            .is_some_and(|session| !session.is_from_saved);
        let path = path::absolute(Path::new(source.name()))
            .ok()
            .filter(|_| is_on_disk)
            .map(|path| path.to_string_lossy().into_owned());
        let source_reference = path.is_none().then_some(file.0 + 1);
        Some(Source {
            name: Some(source.file_name().to_owned()),
            path,
            source_reference,
            ..Source::default()
        })
    }

    pub(super) fn source_text(&mut self, arguments: SourceArguments) -> Result<Value, Error> {
        let found = self
            .debugger()?
            .program
            .sources
            .iter()
            .find(|(file, _)| file.0 + 1 == arguments.source_reference);
        Ok(json!({ "content": found.ok_or(Error::NoSuch("such source"))?.1.text() }))
    }

    pub(super) fn scopes(&mut self, arguments: ScopesArguments) -> Result<Value, Error> {
        let scope = self.scope_of(Some(arguments.frame_id))?;
        let (frame, mut tables) = (scope.frame, scope.machine.tables().to_vec());
        tables.sort_by_key(|table| table.role != Role::Locals);
        let cells = scope.row_count(Role::Memory);
        let scopes = tables.into_iter().map(|table| {
            let reference = self.reference(Handle::Table(frame, table.role));
            let mut scope = json!({ "name": table.title, "variablesReference": reference, "expensive": table.role == Role::Memory });
            match table.role {
                Role::Locals => scope["presentationHint"] = "locals".into(),
                Role::Temporals => scope["presentationHint"] = "registers".into(),
                Role::Memory => scope["indexedVariables"] = cells.into(),
                Role::Blocks => {}
            }
            scope
        });
        Ok(json!({ "scopes": scopes.collect::<Vec<_>>() }))
    }

    pub(super) fn variables(&mut self, arguments: VariablesArguments) -> Result<Value, Error> {
        let (scope, handle) = self.handle(arguments.variables_reference)?;
        let is_indexed = !matches!(
            handle,
            Handle::Table(_, Role::Locals | Role::Temporals | Role::Blocks)
        );
        let is_wanted = arguments
            .filter
            .is_none_or(|filter| matches!(filter, VariablesArgumentsFilter::Indexed) == is_indexed);
        let indices = (0..if is_wanted { handle.count(scope) } else { 0 })
            .skip(arguments.start.unwrap_or(0) as usize)
            .take(page(arguments.count));
        let (frame, form) = (scope.frame, form(arguments.format));
        let describe = |(name, variable): (String, Variable)| {
            let value = scope
                .text_of(&variable, form)
                .unwrap_or_else(|| "undefined".to_owned());
            let mut described = json!({ "name": name, "value": value });
            if let Some(expression) = scope.expression_for(&variable) {
                described["evaluateName"] = expression.into();
            }
            (described, variable)
        };
        let described: Vec<(Value, Variable)> = indices
            .filter_map(|index| handle.item(scope, index))
            .map(describe)
            .collect();
        let variables = described
            .into_iter()
            .map(|(described, variable)| self.with_children(described, frame, Some(variable)));
        Ok(json!({ "variables": variables.collect::<Vec<_>>() }))
    }

    pub(super) fn set_variable(&mut self, arguments: SetVariableArguments) -> Result<Value, Error> {
        let (scope, cell) = self.child(arguments.variables_reference, &arguments.name)?;
        if cell.length.is_some() {
            return Err(Error::NoSuch("single value"));
        }
        let value = scope.value(&Expression::parse(Words::new(&arguments.value))?)?;
        let debugger = &mut self.session()?.debugger;
        let note = debugger.set(&cell, value);
        let now = debugger
            .machine()
            .cell(cell.location)
            .and_then(|cell| debugger.scope().text_of(&cell, form(arguments.format)));
        self.changed(note);
        Ok(json!({ "value": now.unwrap_or_default() }))
    }

    /// Adds the fields by which a client opens an array.
    pub(super) fn with_children(
        &mut self,
        mut described: Value,
        frame: FrameId,
        variable: Option<Variable>,
    ) -> Value {
        described["variablesReference"] = 0.into();
        if let Some(
            array @ Variable {
                length: Some(length),
                ..
            },
        ) = variable
        {
            described["indexedVariables"] = length.into();
            described["variablesReference"] = self.reference(Handle::Array(frame, array)).into();
        }
        described
    }

    pub(super) fn child(&self, reference: u32, name: &str) -> Result<(Scope<'_>, Variable), Error> {
        let (scope, handle) = self.handle(reference)?;
        let mut items = (0..handle.count(scope)).filter_map(|index| handle.item(scope, index));
        let (_, child) = items
            .find(|(own, _)| own == name)
            .ok_or(Error::NoSuch("such variable"))?;
        Ok((scope, child))
    }

    fn reference(&mut self, handle: Handle) -> usize {
        self.handles.push(handle);
        self.handles.len()
    }

    fn handle(&self, reference: u32) -> Result<(Scope<'_>, &Handle), Error> {
        let handle = self
            .handles
            .get((reference as usize).wrapping_sub(1))
            .ok_or(Error::NoSuch("such variablesReference"))?;
        let (Handle::Table(frame, _) | Handle::Array(frame, _)) = handle;
        Ok((self.scope_of(Some(frame.0 as u64 + 1))?, handle))
    }
}

/// A count of 0 asks for all.
fn page(count: Option<u64>) -> usize {
    count
        .filter(|&count| count > 0)
        .map_or(MAX_PAGE, |count| MAX_PAGE.min(count as usize))
}
