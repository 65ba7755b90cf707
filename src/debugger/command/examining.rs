//! `x`: memory or instructions, from an address on.

use super::lines;
use crate::debugger::cursors::{Examined, Reading};
use crate::debugger::{
    CommandError, Debugger, ErrorKind, Expression, Reply, Result, Scope, Spanned, describe,
    display, places,
};
use crate::source::printable;
use crate::vm::{Form, Location, Pc, Program, Variable};

const MAX_COUNT: usize = 100_000;
const MAX_STRING_CELLS: usize = 200;
const CELLS_IN_ROW: usize = 4;

pub fn examine(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let last = debugger.examined;
    let (count, reading, start) = split_format(args)?;
    let reading = match (reading, last) {
        (Some(reading), _) => reading,
        (None, Some(last)) if start.is_empty() || matches!(last.reading, Reading::Cells(_)) => {
            last.reading
        }
        (None, _) => Reading::Cells(None),
    };
    let is_code = reading == Reading::Instructions;
    let last =
        last.filter(|last| start.is_empty() && is_code == (last.reading == Reading::Instructions));
    let count = count
        .or(last.filter(|_| args.is_empty()).map(|last| last.count))
        .unwrap_or(1);

    let scope = debugger.scope();
    let mut next = match last {
        Some(last) => last.next,
        None if is_code => first_instruction(&debugger.program, scope, start)?,
        None => address(scope, start.required("an address, such as `&x`")?)?,
    };
    let mut rows = Vec::new();
    let mut left = count;
    while left > 0 {
        let in_row = match reading {
            Reading::Cells(_) => left.min(CELLS_IN_ROW),
            _ => 1,
        };
        let row = match reading {
            Reading::Cells(form) => cell_row(scope, &mut next, in_row, form),
            Reading::Strings => string_row(scope, &mut next),
            Reading::Instructions => instruction_row(&debugger.program, scope, &mut next),
        };
        match row {
            Ok(row) => rows.push(row),
            Err(end) if rows.is_empty() => return Err(start.error(end)),
            Err(end) => {
                rows.push(end.to_string());
                break;
            }
        }
        left -= in_row;
    }
    debugger.examined = Some(Examined {
        count,
        reading,
        next,
    });
    lines(rows)
}

/// The count and the reading that `/NF` gives, and what follows it.
fn split_format(args: Spanned) -> Result<(Option<usize>, Option<Reading>, Spanned)> {
    if !args.text.starts_with('/') {
        return Ok((None, None, args));
    }
    let format = args.skip(1);
    let end_of = |part: Spanned, is_inside: fn(char) -> bool| {
        part.text.len() - part.text.trim_start_matches(is_inside).len()
    };
    let end = end_of(format, |next| next.is_ascii_alphanumeric() || next == '-');
    let (format, rest) = format.around(end..end);
    let end = end_of(format, |next| !next.is_alphabetic());
    let (count, letters) = format.around(end..end);
    let count = match count.text.parse() {
        _ if count.is_empty() => None,
        Ok(count @ 1..=MAX_COUNT) => Some(count),
        _ => return Err(count.expected("a count from 1 to 100000")),
    };
    let mut reading = None;
    for letter in letters.text.chars() {
        reading = Some(match (letter, display::form_of(letter)) {
            // gdb's sizes. Here every cell has its own.
            ('b' | 'h' | 'w' | 'g', _) => continue,
            ('s', _) => Reading::Strings,
            ('i', _) => Reading::Instructions,
            (_, Some(form)) => Reading::Cells(Some(form)),
            (_, None) => return Err(letters.expected("one of d, u, x, o, t, c, f, s and i")),
        });
    }
    Ok((count, reading, rest))
}

/// As in C, an array stands for its address.
fn address(scope: Scope, text: Spanned) -> Result<i64> {
    let expression = Expression::parse(text)?;
    if expression.names().iter().any(|name| name.text == "$pc") {
        let help = "code is not in memory; `x/i $pc` shows instructions".to_owned();
        return Err(text.expected("an address").or_help(help));
    }
    let place = scope.place(&expression).ok();
    let array = place.as_ref().filter(|place| place.length.is_some());
    let stack_top = scope.machine.stack_top().filter(|_| text.text == "$sp");
    let location = array.map(|array| array.location).or(stack_top);
    if let Some(address) = location.and_then(Location::address) {
        return Ok(address as i64);
    }
    let value = scope.value(&expression)?;
    let problem = match cell_at(scope, value.bits) {
        _ if value.form == Form::Float => text.quoted_in(ErrorKind::RealAsAddress),
        Ok(_) => return Ok(value.bits),
        Err(problem) => text.error(problem),
    };
    Err(CommandError {
        help: place.map(|_| {
            format!(
                "`x` takes an address; `print {}` shows the value",
                text.text
            )
        }),
        ..problem
    })
}

/// A place, or `$pc` with or without a number of instructions to add.
fn first_instruction(program: &Program, scope: Scope, start: Spanned) -> Result<i64> {
    let here = i64::from(scope.pc().0);
    match start.text.strip_prefix("$pc") {
        _ if start.is_empty() => Ok(here),
        Some("") => Ok(here),
        Some(offset) => match offset.replace(' ', "").parse() {
            Ok(offset) => Ok(here.saturating_add(offset).max(0)),
            Err(_) => Err(start.expected("`$pc`, `$pc+N` or `$pc-N`")),
        },
        None => Ok(places::resolve(program, start, scope)?[0].0.into()),
    }
}

fn cell_at(scope: Scope, address: i64) -> Result<Variable, ErrorKind> {
    let cell = Location::at(address).and_then(|location| scope.machine.cell(location));
    cell.ok_or(ErrorKind::NoMemory(address))
}

/// The cells from the address `next` on, which moves past each one that is taken.
fn cells(scope: Scope, next: &mut i64) -> impl Iterator<Item = Variable> {
    std::iter::from_fn(move || {
        let cell = cell_at(scope, *next).ok()?;
        *next += i64::from(cell.size);
        Some(cell)
    })
}

/// `12 <main.a[0]>:`
fn heading(scope: Scope, address: i64) -> Result<String, ErrorKind> {
    Ok(format!("{address} <{}>:", cell_at(scope, address)?.name))
}

fn cell_row(
    scope: Scope,
    next: &mut i64,
    count: usize,
    form: Option<Form>,
) -> Result<String, ErrorKind> {
    let mut row = heading(scope, *next)?;
    for cell in cells(scope, next).take(count) {
        row += "  ";
        row += scope.text_of(&cell, form).as_deref().unwrap_or("?");
    }
    Ok(row)
}

/// A string has a character in each cell, and ends at a zero.
fn string_row(scope: Scope, next: &mut i64) -> Result<String, ErrorKind> {
    let heading = heading(scope, *next)?;
    let codes = cells(scope, next).map_while(|cell| cell.value.filter(|value| value.bits != 0));
    let bytes: Vec<u8> = codes
        .take(MAX_STRING_CELLS)
        .map(|code| code.bits as u8)
        .collect();
    let more = if bytes.len() == MAX_STRING_CELLS {
        "…"
    } else {
        ""
    };
    Ok(format!("{heading}  {}{more}", printable::quoted(&bytes)))
}

/// `=> line 9 <gcd+0>:  %1 = b == 0`
fn instruction_row(program: &Program, scope: Scope, next: &mut i64) -> Result<String, ErrorKind> {
    let outline = &program.outline;
    let pc = u32::try_from(*next).ok().map(Pc);
    let pc = pc
        .filter(|&pc| pc < outline.next_pc())
        .ok_or(ErrorKind::PastLastInstruction)?;
    *next += 1;
    Ok(format!(
        "{} {} <{}>:  {}",
        if pc == scope.pc() { "=>" } else { "  " },
        describe::line(program, pc),
        describe::offset(outline, pc),
        program.instruction_text(pc)
    ))
}
