//! Which key does what. Hints and help are drawn from this, so they show the keys really in force.

use std::collections::HashMap;

use super::{Binding, Key};

/// Each command or action with its keys, by section of the help.
#[rustfmt::skip]
const DEFAULTS: [(&str, &[(&str, &str)]); 5] = [
    ("Move", &[
        ("step", "s f11"), ("next", "n f10"), ("finish", "f shift-f11"), ("continue", "c f5"),
        ("reverse-step", "S"), ("reverse-next", "N"), ("reverse-finish", "F"), ("reverse-continue", "C"),
        ("run-to-cursor", "t"), ("undo", "u"), ("restart", "r"), ("type-mark", "m"),
        ("play", "p"), ("earlier-picture", "["), ("later-picture", "]"),
    ]),
    ("Ask and stop", &[
        ("why-selected", "y"), ("history-selected", "h"), ("earlier-answer", "backspace"), ("toggle-breakpoint", "b f9"),
        ("watch-selected", "w"), ("delete-selected", "d delete"), ("cycle-form", "v"), ("problems", "e"),
    ]),
    ("Panes", &[
        ("next-pane", "tab"), ("previous-pane", "shift-tab"), ("cursor-down", "j down"), ("cursor-up", "k up"),
        ("cursor-left", "left"), ("cursor-right", "right"), ("page-down", "pgdn"), ("page-up", "pgup"),
        ("top", "g home"), ("bottom", "G end"), ("choose", "enter"), ("follow", "."), ("search", "/"), ("zoom", "z"),
        ("hide", "x"), ("show-all", "X"), ("wider", ">"), ("narrower", "<"), ("taller", "+"), ("shorter", "-"),
        ("toggle-mouse", "M"),
    ]),
    ("Change", &[("set-selected", "="), ("type-input", "i"), ("reload", "R")]),
    ("Other", &[
        ("prompt", ":"), ("save-as", "ctrl-s"), ("open", "ctrl-o"), ("show-help", "? f1"), ("suspend", "ctrl-z"), ("quit", "q"),
    ]),
];

/// A binding with its keys, spelt out.
type Bound = (Binding, Vec<String>);

/// The user's keys come first, and so are the ones that hints name.
#[derive(Clone, Debug)]
pub struct Keymap(Vec<(Key, Binding)>);

impl Default for Keymap {
    fn default() -> Self {
        let entries = DEFAULTS.iter().flat_map(|(_, entries)| *entries);
        let pairs = entries.flat_map(|(name, keys)| keys.split(' ').map(move |key| (key, name)));
        Self(
            pairs
                .filter_map(|(key, name)| Some((key.parse().ok()?, name.parse().ok()?)))
                .collect(),
        )
    }
}

impl Keymap {
    pub(super) fn overlay(&mut self, overrides: HashMap<Key, Binding>) {
        self.0.retain(|(key, _)| !overrides.contains_key(key));
        let mut overrides: Vec<(Key, Binding)> = overrides.into_iter().collect();
        overrides.sort_by_key(|(key, _)| key.to_string());
        self.0.splice(0..0, overrides);
    }

    pub fn binding(&self, key: Key) -> Option<&Binding> {
        self.0
            .iter()
            .find(|(bound, _)| *bound == key)
            .map(|(_, binding)| binding)
    }

    pub fn keys_for(&self, binding: &Binding) -> impl Iterator<Item = Key> {
        self.0
            .iter()
            .filter(move |(_, bound)| bound == binding)
            .map(|&(key, _)| key)
    }

    /// The first key for a command or action.
    pub fn key_for(&self, name: &str) -> Option<Key> {
        self.keys_for(&name.parse().ok()?).next()
    }

    /// Each section's title, and its bindings that have keys, with those keys.
    pub fn sections(&self) -> Vec<(&'static str, Vec<Bound>)> {
        let usual = |entries: &[(&str, &str)]| {
            entries
                .iter()
                .filter_map(|(name, _)| name.parse().ok())
                .collect()
        };
        let mut sections: Vec<(&str, Vec<Binding>)> = DEFAULTS
            .map(|(title, entries)| (title, usual(entries)))
            .into();
        let mut own: Vec<Binding> = Vec::new();
        for (_, binding) in &self.0 {
            if *binding != Binding::Nothing
                && !own.contains(binding)
                && sections.iter().all(|(_, all)| !all.contains(binding))
            {
                own.push(binding.clone());
            }
        }
        sections.extend((!own.is_empty()).then_some(("Yours", own)));
        let with_keys = |binding: Binding| {
            let keys: Vec<String> = self.keys_for(&binding).map(|key| key.to_string()).collect();
            (!keys.is_empty()).then_some((binding, keys))
        };
        sections
            .into_iter()
            .map(|(title, bindings)| (title, bindings.into_iter().filter_map(with_keys).collect()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::super::action::ACTIONS;
    use super::*;

    #[test]
    fn the_defaults_all_parse_never_clash_and_cover_every_action() {
        let keymap = Keymap::default();
        let written = DEFAULTS
            .iter()
            .flat_map(|(_, entries)| *entries)
            .flat_map(|(_, keys)| keys.split(' '))
            .count();
        assert_eq!(
            keymap
                .0
                .iter()
                .map(|(key, _)| key)
                .collect::<HashSet<_>>()
                .len(),
            written
        );
        assert!(
            ACTIONS
                .iter()
                .all(|(_, name, _)| keymap.key_for(name).is_some())
        );
    }
}
