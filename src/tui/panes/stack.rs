//! The calls in progress, innermost first. The selected row is always the debugger's chosen frame.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::cursor::Cursor;
use super::{Pane, View};
use crate::debugger::Debugger;
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
use crate::tui::text::{self, grouped, plain};
use crate::vm::{FrameId, Variable};

/// In a wide pane, the lines stand no further from their calls than this.
const CALL_WIDTH: usize = 36;

#[derive(Default)]
pub struct Stack {
    cursor: Cursor,
}

impl Pane for Stack {
    fn need(&mut self, View { debugger, .. }: View, _: Size) -> Size {
        let machine = debugger.machine();
        let call = debugger.program.call_text(machine, debugger.frame());
        Size::new(
            text::cells(call.width() + "▸ :123 ".width()),
            text::cells(machine.depth()),
        )
    }

    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        let debugger = view.debugger;
        let machine = debugger.machine();
        self.cursor.selected = debugger.frame_number();
        view.list(
            buffer,
            area,
            &mut self.cursor,
            machine.depth(),
            |buffer, row, index| {
                let frame = frame_at(debugger, index);
                let call = debugger.program.call_text(machine, frame);
                let call = if frame == debugger.frame() {
                    view.span(format!("▸ {call}"), Look::Strong)
                } else {
                    plain(format!("  {call}"))
                };
                let line = debugger.program.line(machine.frame(frame).pc);
                let line = view.span(format!(" :{}", line.number), Look::Faint);
                let row = text::left(row, call.width().max(CALL_WIDTH) + line.width());
                text::put(buffer, text::without_right(row, line.width()), call);
                text::put_right(buffer, row, line);
            },
        );
        if machine.depth() > area.height.into() {
            format!("Stack of {}", grouped(machine.depth() as u64))
        } else {
            "Stack".into()
        }
    }

    fn go(&mut self, motion: Motion, debugger: &Debugger) {
        self.cursor.selected = debugger.frame_number();
        self.cursor.go(motion, debugger.machine().depth());
    }

    fn find(&mut self, needle: &str, View { debugger, .. }: View) -> bool {
        let machine = debugger.machine();
        self.cursor.find(machine.depth(), |row| {
            debugger
                .program
                .call_text(machine, frame_at(debugger, row))
                .contains(needle)
        })
    }

    fn cursor(&mut self) -> Option<&mut Cursor> {
        Some(&mut self.cursor)
    }

    fn on_select(&self, debugger: &Debugger) -> Option<Request> {
        Some(Request::ChooseFrame(frame_at(
            debugger,
            self.cursor.selected,
        )))
    }

    /// The call's first argument.
    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        debugger
            .machine()
            .arguments(debugger.frame())
            .into_iter()
            .next()
    }
}

fn frame_at(debugger: &Debugger, row: usize) -> FrameId {
    FrameId(debugger.machine().innermost().0.saturating_sub(row))
}
