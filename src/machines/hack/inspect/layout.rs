//! Where frames, segments and objects are in the RAM.

use std::ops::Range;

use crate::machines::hack::frames::Activation;
use crate::machines::hack::ir::{Action, Segment};
use crate::machines::hack::os::{self, Routine};
use crate::machines::hack::ram::{
    self, ARG, FRAME_WORDS, HEAP, KEYBOARD, LCL, STACK, TEMP, THAT, THIS,
};
use crate::machines::hack::state::{Vm, mode};
use crate::vm::{FrameId, Inspect, MAX_BLOCKS_LISTED};

/// How much of a segment a pane lists; expressions reach all of it.
const MAX_LISTED: u16 = 256;

/// Where a frame's parts are.
pub struct Layout {
    pub arguments: Range<u16>,
    /// The return address and the saved pointers; empty if it was not called.
    pub saved: Range<u16>,
    pub locals: Range<u16>,
}

impl Vm {
    fn is_in_os(&self) -> bool {
        matches!(self.registers.mode, mode::KEY | mode::HALTED)
    }

    /// LCL, ARG, THIS or THAT as `frame` has it.
    pub(super) fn pointer(&self, frame: FrameId, pointer: u16) -> u16 {
        if frame == self.innermost() && !self.is_in_os() {
            self.word(pointer)
        } else {
            self.frames[frame.0].pointers[usize::from(pointer - LCL)]
        }
    }

    /// One more than the highest index of `segment` in the frame's function, or in its file outside
    /// any.
    fn indices_used(&self, frame: FrameId, segment: Segment) -> u16 {
        let position = self.position(frame.0);
        let nearby = position.saturating_sub(1000)..self.module.commands.len().min(position + 1000);
        let scope = self
            .module
            .function_at(position)
            .map_or(nearby, |function| function.commands.clone());
        let counts =
            self.module.commands[scope]
                .iter()
                .filter_map(|command| match command.action {
                    Action::Push(used, index) | Action::Pop(used, index) if used == segment => {
                        Some(index + 1)
                    }
                    _ => None,
                });
        counts.max().unwrap_or(0)
    }

    pub(super) fn layout(&self, frame: FrameId) -> Layout {
        let local = self.pointer(frame, LCL);
        let argument = self.pointer(frame, ARG);
        let in_stack = |start: u16, count: u16| match STACK.contains(&start) {
            true => start..start.saturating_add(count).min(STACK.end),
            false => 0..0,
        };
        let function = self.module.function_at(self.position(frame.0));
        let locals = function.map_or_else(
            || self.indices_used(frame, Segment::Local),
            |function| function.locals,
        );
        let (arguments, saved) = match self.frames[frame.0].arguments {
            Activation::UNCALLED => (self.indices_used(frame, Segment::Argument), 0..0),
            count => (
                count,
                in_stack(local.wrapping_sub(FRAME_WORDS), FRAME_WORDS),
            ),
        };
        Layout {
            arguments: in_stack(argument, arguments),
            saved,
            locals: in_stack(local, locals),
        }
    }

    /// The addresses that `segment` can reach from `frame`.
    pub(super) fn segment(&self, frame: FrameId, segment: Segment) -> Range<u16> {
        let up_to_end = |start: u16, area: Range<u16>| {
            if area.contains(&start) {
                start..area.end
            } else {
                0..0
            }
        };

        match segment {
            Segment::Local => self.layout(frame).locals,
            Segment::Argument => self.layout(frame).arguments,
            Segment::This => up_to_end(self.pointer(frame, THIS), HEAP),
            Segment::That => up_to_end(self.pointer(frame, THAT), 1..KEYBOARD + 1),
            Segment::Pointer => THIS..THAT + 1,
            Segment::Temp => TEMP,
            Segment::Static => self.statics_at(self.position(frame.0)).unwrap_or_default(),
            Segment::Constant => 0..0,
        }
    }

    /// The statics of the file that has the command at `position`.
    pub(super) fn statics_at(&self, position: usize) -> Option<Range<u16>> {
        let file = self.module.commands.get(position)?.span.file;
        let statics = &self.module.class(file).statics;
        let clipped = |address: usize| address.min(ram::WORDS) as u16;
        Some(clipped(statics.start)..clipped(statics.end))
    }

    /// The cells of the segments pane: all arguments and locals, and what the function uses of the
    /// rest.
    pub(super) fn listed(&self, frame: FrameId) -> impl Iterator<Item = (Segment, u16, u16)> {
        use Segment::*;
        [Argument, Local, This, That, Static, Temp]
            .into_iter()
            .flat_map(move |segment| {
                let count = if matches!(segment, Argument | Local) {
                    MAX_LISTED
                } else {
                    self.indices_used(frame, segment)
                };
                let addresses = self
                    .segment(frame, segment)
                    .take(count.min(MAX_LISTED).into());
                addresses
                    .zip(0..)
                    .map(move |(address, index)| (segment, index, address))
            })
    }

    /// The frames of the built-in functions that are under way, found along the chain of saved
    /// LCLs.
    pub(super) fn built_in_frames(&self) -> Vec<(Routine, Layout)> {
        let mut tasks = self.os.tasks.iter().rev();
        let mut frames = self.frames[..self.depth()].iter().rev();
        let mut local = self.word(LCL);
        let mut is_built_in = self.is_in_os();
        let mut found = Vec::new();
        while STACK.contains(&local) {
            let saved = local - FRAME_WORDS..local;
            if is_built_in && let Some(task) = tasks.next() {
                let arguments = saved.start - task.routine().parameters().len() as u16..saved.start;
                found.push((
                    task.routine(),
                    Layout {
                        arguments,
                        saved: saved.clone(),
                        locals: 0..0,
                    },
                ));
                is_built_in = task.serves_os();
            } else if !is_built_in && let Some(frame) = frames.next() {
                is_built_in = frame.serves_os != 0;
            } else {
                break;
            }
            local = self.word(saved.start + LCL);
        }
        found
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = Range<u16>> {
        os::live_blocks(&self.ram).take(MAX_BLOCKS_LISTED)
    }
}
