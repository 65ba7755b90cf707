//! A sentence for the status lines, which may go on to suggest keys: "Paused. p plays on, [ rewinds."

use super::config::{Action, Keymap, Look};

#[derive(Clone)]
pub struct Message {
    text: String,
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

    /// The whole text. An action that has no key in `keymap` is not offered.
    pub fn words(&self, keymap: &Keymap) -> String {
        let offers: Vec<String> = self
            .offers
            .iter()
            .filter_map(|(action, effect)| Some(format!("{} {effect}", keymap.key_for(action)?)))
            .collect();
        if offers.is_empty() {
            return self.text.clone();
        }
        format!("{} {}.", self.text, offers.join(", "))
            .trim_start()
            .to_owned()
    }
}
