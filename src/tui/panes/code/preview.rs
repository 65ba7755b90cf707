//! The values that the next instruction works with, and whether it jumps.

use unicode_width::UnicodeWidthStr;

use crate::tui::panes::View;
use crate::tui::text::abridged;

/// Names are cut no shorter than this.
const MIN_NAME_WIDTH: usize = 8;

pub struct Preview {
    /// Each name with its value.
    operands: Vec<(String, String)>,
    outcome: Option<&'static str>,
}

impl Preview {
    pub fn of(view: View) -> Self {
        let debugger = view.debugger;
        let preview = debugger.machine().preview();
        let mut operands = Vec::new();
        for operand in preview
            .operands
            .iter()
            .filter(|operand| operand.length.is_none())
        {
            let value = view
                .value_text(operand)
                .unwrap_or_else(|| "unset".to_owned());
            operands.push((debugger.scope().short_name(operand), value));
        }
        operands.dedup();
        let [taken, not_taken] = match debugger.program.outline.has_statements() {
            true => ["false", "true"],
            false => ["jumps", "no jump"],
        };
        Self {
            operands,
            outcome: preview
                .jumps
                .map(|jumps| if jumps { taken } else { not_taken }),
        }
    }

    /// `%1=0 jumps`
    pub fn text(&self) -> String {
        self.with_names_within(usize::MAX)
    }

    /// With the names abridged as far as it takes to keep the values within `width`. If that is not enough, the last
    /// operands go.
    pub fn text_within(&self, width: usize) -> String {
        let mut texts = (MIN_NAME_WIDTH..=width.max(MIN_NAME_WIDTH))
            .rev()
            .map(|most| self.with_names_within(most));
        texts.find(|text| text.width() <= width).unwrap_or_else(|| {
            let text = self.with_names_within(MIN_NAME_WIDTH);
            let mut starts = text
                .rmatch_indices(' ')
                .map(|(at, _)| format!("{} …", &text[..at]));
            starts
                .find(|start| start.width() <= width)
                .unwrap_or(text.clone())
        })
    }

    fn with_names_within(&self, most: usize) -> String {
        // A source's operands may be expressions, and `x * x=1` would read as something else.
        let has_blanks = self.operands.iter().any(|(name, _)| name.contains(' '));
        let [equals, gap] = if has_blanks { [": ", ", "] } else { ["=", " "] };
        let operands = self
            .operands
            .iter()
            .map(|(name, value)| abridged(name, most) + equals + value);
        let parts: Vec<String> = operands.chain(self.outcome.map(String::from)).collect();
        parts.join(gap)
    }
}
