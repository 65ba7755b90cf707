//! The commands for breakpoints and watches.

use super::{Answer, lines};
use crate::debugger::{CommandError, Debugger, Point, PointId, PointKind, Words};

const NUMBER: &str = "the number of a breakpoint or watch";

pub fn add(debugger: &mut Debugger, kind: PointKind, words: Words) -> Answer {
    let point = Point::new(kind, words, &debugger.program, debugger.scope())?;
    let id = debugger.points.next_id();
    let text = Debugger::point_text(id, &point.spec);
    debugger.points.insert(id, point);
    lines([text])
}

pub fn delete(debugger: &mut Debugger, words: Words) -> Answer {
    for id in chosen(debugger, words)? {
        debugger.points.all.remove(&id);
    }
    lines([])
}

pub fn enable(debugger: &mut Debugger, words: Words, is_enabled: bool) -> Answer {
    for id in chosen(debugger, words)? {
        debugger
            .points
            .all
            .entry(id)
            .and_modify(|point| point.spec.is_enabled = is_enabled);
    }
    lines([])
}

pub fn ignore(debugger: &mut Debugger, words: Words) -> Answer {
    let (number, count) = words.first_and_rest();
    let (id, count) = (existing(debugger, number)?, count.number("a count")?);
    debugger
        .points
        .all
        .entry(id)
        .and_modify(|point| point.spec.ignore = count);
    lines(
        debugger
            .points
            .all
            .get(&id)
            .map(|point| Debugger::point_text(id, &point.spec)),
    )
}

/// Those whose numbers are listed, singly or as in `2-4`, or all if none is.
fn chosen(debugger: &Debugger, words: Words) -> Result<Vec<PointId>, CommandError> {
    if words.is_empty() {
        return Ok(debugger.points.all.keys().copied().collect());
    }
    let mut ids = Vec::new();
    for word in words.split() {
        let Some((first, last)) = word.text.find('-').map(|at| word.around(at..at + 1)) else {
            ids.push(existing(debugger, word)?);
            continue;
        };
        let (range, count) = (first.number(NUMBER)?..=last.number(NUMBER)?, ids.len());
        ids.extend(
            debugger
                .points
                .all
                .keys()
                .filter(|id| range.contains(&id.0)),
        );
        if ids.len() == count {
            return Err(word.unknown("breakpoint or watch"));
        }
    }
    Ok(ids)
}

fn existing(debugger: &Debugger, number: Words) -> Result<PointId, CommandError> {
    let id = PointId(number.number(NUMBER)?);
    if debugger.points.all.contains_key(&id) {
        Ok(id)
    } else {
        Err(number.unknown("breakpoint or watch"))
    }
}
