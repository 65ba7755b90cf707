//! How a program's text is laid out, judged once from a sample of its instructions.

use crate::vm::Program;

const SAMPLED: usize = 400;
/// So few instructions may be cut, rather than have all the lists make way for them.
const OUTLIERS_ONE_IN: usize = 25;
/// A longer line is not worth the room that it would take from the other panes.
const MAX_WIDTH: usize = 80;
/// The room that is asked for beside an instruction, for its operands' values.
const PREVIEW_WIDTH: usize = 12;
/// The gutter's columns besides the line's number.
pub const SIGNS_WIDTH: usize = 3;

pub fn gutter_width(lines: usize) -> usize {
    lines.to_string().len() + SIGNS_WIDTH
}

#[derive(Default)]
pub struct Shape {
    /// The column by which nearly all instructions end, and the width of the longest line with its comment.
    pub instruction_width: usize,
    pub line_width: usize,
    /// Whether instructions are padded into columns.
    is_padded: bool,
    /// Whether all are indented by three blanks or more.
    is_deeply_indented: bool,
}

impl Shape {
    pub fn of(program: &Program) -> Self {
        let instructions = &program.outline.instructions;
        let mut shape = Self {
            is_deeply_indented: true,
            ..Self::default()
        };
        let mut ending_at = [0; MAX_WIDTH + 1];
        for &span in instructions
            .iter()
            .step_by(instructions.len() / SAMPLED + 1)
        {
            let source = &program.sources[span.file];
            let line = source.line_bytes(source.line_at(span.start as usize));
            let end = line.end.min(span.end as usize).saturating_sub(line.start);
            ending_at[end.min(MAX_WIDTH)] += 1;
            shape.line_width = shape.line_width.max(line.len().min(MAX_WIDTH));
            shape.is_padded |= program.sources.text(span).contains("   ");
            // On some machines a function's heading is an instruction.
            let text = &source.text()[line];
            shape.is_deeply_indented &= text.starts_with("   ") || !text.starts_with(' ');
        }
        let mut longer = instructions.len().min(SAMPLED) / OUTLIERS_ONE_IN;
        for (column, count) in ending_at.into_iter().enumerate().rev() {
            if count > longer {
                shape.instruction_width = column;
                break;
            }
            longer -= count;
        }
        shape
    }

    /// The width in which an instruction has its preview beside it.
    pub fn comfortable_width(&self) -> usize {
        self.instruction_width + PREVIEW_WIDTH
    }

    /// Whether the character at `at` is left out, so that more of `text` fits into `width`: a blank of padding that
    /// comes after two others, or else every second blank of a deep indentation.
    pub fn leaves_out(&self, text: &str, at: usize, width: usize) -> bool {
        let so_far = &text.as_bytes()[..=at];
        if width >= self.comfortable_width() {
            false
        } else if self.is_padded {
            so_far.ends_with(b"   ")
        } else {
            self.is_deeply_indented && at % 2 == 1 && so_far.iter().all(|&byte| byte == b' ')
        }
    }
}
