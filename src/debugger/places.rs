//! What the user's words refer to: places in the code, and cells in the machine.

use super::{CommandError, Debugger};
use crate::machine::{Location, Pc, Symbol, Variable};
use crate::source::{FileId, Line, did_you_mean};

impl Debugger {
    /// A label, a function, `FUNCTION:LABEL`, a line or `FILE:LINE`. A bare label means all of that name.
    pub(super) fn place(&self, text: &str) -> Result<Vec<Pc>, CommandError> {
        let (outline, sources) = (&self.program.outline, &self.program.sources);
        let (within, name) =
            text.rsplit_once(':').map_or((None, text), |(within, name)| (Some(within), name));
        if let Ok(number) = name.parse() {
            let named =
                |name: &str| sources.iter().find(|(_, file)| [file.name(), file.file_name()].contains(&name));
            let file = within.map_or(Some(FileId(0)), |name| Some(named(name)?.0));
            let pc = file.and_then(|file| outline.instruction_from(Line { file, number }, sources));
            return Ok(vec![pc.ok_or_else(|| CommandError::unknown("instruction at or after line", text))?]);
        }
        let symbols = || outline.labels.iter().chain(&outline.functions);
        let fits = |symbol: &&Symbol| {
            symbol.name == name && within.is_none_or(|one| one == outline.function_name(symbol.pc))
        };
        let pcs: Vec<Pc> = symbols().filter(fits).map(|symbol| symbol.pc).collect();
        if pcs.is_empty() {
            let nearest = did_you_mean(name, symbols().map(|symbol| &*symbol.name));
            return Err(CommandError::Unknown { kind: "label or function", name: text.to_owned(), nearest });
        }
        Ok(pcs)
    }

    /// `NAME`, `NAME[INDEX]` or `*ADDRESS`, where an index or address is a number or a name.
    pub(super) fn variable(&self, text: &str) -> Result<Variable, CommandError> {
        let (start, offset) = if let Some(pointer) = text.strip_prefix('*') {
            (self.number(pointer)?, 0)
        } else if let Some((name, index)) = text.strip_suffix(']').and_then(|text| text.split_once('[')) {
            let (base, index) = (self.named(name)?, self.number(index)?);
            let start = match (base.length, base.location.address()) {
                (Some(length), _) if !(0..length.into()).contains(&index) => {
                    return Err(CommandError::unknown("element", text));
                }
                (Some(_), Some(address)) => address as i64,
                _ => self.number(name)?,
            };
            (start, index.saturating_mul(base.size.into()))
        } else {
            return self.named(text);
        };
        let cell =
            Location::at(start.saturating_add(offset)).and_then(|location| self.machine().cell(location));
        cell.ok_or_else(|| CommandError::unknown("memory at", text))
    }

    fn named(&self, name: &str) -> Result<Variable, CommandError> {
        self.machine().lookup(self.frame, name.trim()).ok_or_else(|| CommandError::unknown("variable", name))
    }

    fn number(&self, text: &str) -> Result<i64, CommandError> {
        text.trim().parse().or_else(|_| {
            Ok(self.named(text)?.value.ok_or_else(|| CommandError::Undefined(text.into()))?.bits)
        })
    }
}
