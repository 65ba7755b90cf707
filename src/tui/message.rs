//! A sentence for the status lines, which may go on to suggest keys: "Paused. p plays on, [ rewinds."

use ratatui::text::Line;

use super::config::{Action, Config, Look};
use super::text::{plain, wrap};

#[derive(Clone)]
pub struct Message {
    pub text: String,
    pub look: Look,
    /// Each action with what it would do now.
    offers: Vec<(Action, &'static str)>,
}

impl Message {
    pub fn new(text: impl Into<String>, look: Look) -> Self {
        Self {
            text: text.into(),
            look,
            offers: Vec::new(),
        }
    }

    pub fn strong(text: &str) -> Self {
        Self::new(text, Look::Strong)
    }

    pub fn offer(mut self, action: Action, effect: &'static str) -> Self {
        self.offers.push((action, effect));
        self
    }

    /// Its rows in `width` columns. An action that has no key is not offered.
    pub fn lines(&self, config: &Config, width: usize) -> Vec<Line<'static>> {
        let theme = &config.theme;
        let mut offers = Line::default();
        for (action, effect) in &self.offers {
            if let Some(key) = config.keymap.key_for(action) {
                offers.extend((offers.width() > 0).then(|| plain(", ")));
                offers.extend([
                    theme.span(key.to_string(), Look::Key),
                    plain(format!(" {effect}")),
                ]);
            }
        }
        let rows = wrap(&self.text, width).into_iter();
        let mut lines: Vec<Line> = rows.map(|row| theme.span(row, self.look).into()).collect();
        if offers.width() == 0 {
            return lines;
        }
        offers += plain(".");
        match lines.last_mut() {
            Some(last) if last.width() == 0 => *last = offers,
            Some(last) if last.width() + offers.width() < width => {
                last.extend([plain(" ")].into_iter().chain(offers))
            }
            _ => lines.push(offers),
        }
        lines
    }
}
