//! Which key does what. Hints and help are drawn from this, so they show the keys really in force.

use std::collections::HashMap;

use super::action::{Action, SECTIONS, entries};
use super::key::Key;
use crate::sorting;

/// The user's keys come first, and so are the ones that hints name.
#[derive(Clone)]
pub struct Keymap(Vec<(Key, Action)>);

impl Default for Keymap {
    fn default() -> Self {
        Self(
            default_keys()
                .filter_map(|(name, action)| Some((name.parse().ok()?, action.clone())))
                .collect(),
        )
    }
}

fn default_keys() -> impl Iterator<Item = (&'static str, &'static Action)> {
    entries().flat_map(|(action, _, keys, _)| keys.split(' ').map(move |key| (key, action)))
}

impl Keymap {
    pub(super) fn overlay(&mut self, overrides: HashMap<Key, Action>) {
        self.0.retain(|(key, _)| !overrides.contains_key(key));
        let mut overrides: Vec<_> = overrides.into_iter().collect();
        sorting::by_key(&mut overrides, |(key, _)| key.to_string());
        self.0.splice(0..0, overrides);
    }

    pub fn action(&self, key: Key) -> Option<&Action> {
        self.0
            .iter()
            .find(|(bound, _)| *bound == key)
            .map(|(_, action)| action)
    }

    /// The first key for an action.
    pub fn key_for(&self, action: &Action) -> Option<Key> {
        self.keys_for(action).next()
    }

    pub fn key_names(&self, action: &Action) -> Vec<String> {
        self.keys_for(action).map(|key| key.to_string()).collect()
    }

    fn keys_for(&self, action: &Action) -> impl Iterator<Item = Key> {
        self.0
            .iter()
            .filter(move |(_, bound)| bound == action)
            .map(|&(key, _)| key)
    }

    /// The sections of the help: a title, and the actions that have keys. The user's own commands come last.
    pub fn sections(&self) -> Vec<(&'static str, Vec<&Action>)> {
        let mut sections = Vec::new();
        for (title, entries) in SECTIONS {
            let actions = entries.iter().map(|(action, ..)| action);
            sections.push((
                title,
                actions
                    .filter(|action| self.key_for(action).is_some())
                    .collect(),
            ));
        }
        let mut own = Vec::new();
        for (_, action) in &self.0 {
            if *action != Action::Nothing
                && !own.contains(&action)
                && default_keys().all(|(_, usual)| usual != action)
            {
                own.push(action);
            }
        }
        sections.extend((!own.is_empty()).then_some(("Yours", own)));
        sections
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_all_parse_never_clash_and_cover_every_action() {
        let keymap = Keymap::default();
        assert_eq!(
            HashMap::<_, _>::from_iter(keymap.0.clone()).len(),
            default_keys().count()
        );
        for (action, name, ..) in entries() {
            assert!(
                keymap.key_for(action).is_some() && !action.describe().1.is_empty(),
                "{name}"
            );
        }
    }
}
