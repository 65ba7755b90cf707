//! The calls in progress, innermost first.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{Cursor, View};
use crate::debugger::Debugger;
use crate::tui::config::Look;
use crate::tui::text::{self, plain};
use crate::vm::FrameId;

pub fn frame_at(debugger: &Debugger, row: usize) -> FrameId {
    FrameId(debugger.machine().innermost().0.saturating_sub(row))
}

pub fn draw(view: View, cursor: &mut Cursor, area: Rect, buffer: &mut Buffer) {
    let (debugger, machine) = (view.debugger, view.debugger.machine());
    cursor.selected = machine.innermost().0 - debugger.frame().0;
    view.list(
        buffer,
        area,
        cursor,
        machine.depth(),
        |buffer, row, index| {
            let frame = frame_at(debugger, index);
            let call = debugger.program.call_text(machine, frame);
            let call = if frame == debugger.frame() {
                view.span(format!("▸{call}"), Look::Strong)
            } else {
                plain(format!(" {call}"))
            };
            let line = view.span(
                format!(":{}", debugger.program.line(machine.frame(frame).pc).number),
                Look::Faint,
            );
            text::put(
                buffer,
                Rect {
                    width: row.width.saturating_sub(line.width() as u16),
                    ..row
                },
                &call.into(),
            );
            text::put_right(buffer, row, &line.into());
        },
    );
}
