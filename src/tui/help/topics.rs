//! What the help says. It leaves out what the machine at hand does not have.

use crate::debugger::command::{GROUPS, TERMS};
use crate::session::Session;
use crate::tui::config::*;

pub const ABOUT_KEYS: &str = "A number before a key repeats it. Esc or Ctrl-C interrupts a run.";
const MARK_WIDTH: usize = 7;
const KEY_WIDTH: usize = 13;
const USAGE_WIDTH: usize = 24;

const FIRST_KEYS: [(&[Action], &str); 5] = [
    (
        &[STEP, NEXT, CONTINUE],
        "Go on: a step, over a call, or to a stop",
    ),
    (
        &[REVERSE_STEP, REVERSE_NEXT, REVERSE_CONTINUE],
        "The same, backwards",
    ),
    (
        &[Action::ToggleBreakpoint],
        "Set a breakpoint at the cursor",
    ),
    (
        &[Action::NextPane],
        "Go to the next pane, to select a value there",
    ),
    (&[Action::Why], "Ask where that value, or output, came from"),
];

type Mark = (&'static str, Look, &'static str);

#[rustfmt::skip]
const MARKS: [(&str, &[Mark]); 4] = [
    ("Marks in the code", &[
        ("▸ ▹", Look::Strong, "The next instruction; a call that is waiting"),
        ("● ○", Look::Breakpoint, "A breakpoint, on or off"),
        ("✗ !", Look::Warning, "An error; a warning or finding"),
        ("▏▍▋", Look::Heat, "How often it has run; a grey line never has"),
    ]),
    ("Marks on values", &[
        ("7 ◂", Look::Changed, "The last step wrote it"),
        ("[7] 7◃", Look::Current, "The next instruction reads this element; writes it"),
        ("→", Look::Faint, "What an address points to"),
        ("- ?", Look::Faint, "It has no value yet"),
        ("… ↑ ↓", Look::Faint, "There is more than fits"),
    ]),
    ("Marks on the timeline, at the bottom", &[
        ("●", Look::Focus, "The present step; a click goes to another"),
        ("▁▃▅▇", Look::Heat, "The depth of calls"),
        ("┴", Look::Good, "Output"),
        ("◆ !", Look::Key, "A step that has a name; a finding"),
    ]),
    ("Marks in a why tree", &[
        ("├ └ ←", Look::Faint, "One of several operands; the only one"),
        ("+", Look::Key, "There is more to unfold"),
        ("↻", Look::Key, "The rounds of a loop, folded into one row"),
    ]),
];
#[rustfmt::skip]
const MARKS_BESIDE_REFERENCE: [Mark; 2] = [
    ("┃", Look::Key, "It runs for the reference's statement"),
    ("≠", Look::Error, "The other side has another value"),
];

/// What only some sessions have.
#[derive(Clone, Copy)]
pub struct Features {
    has_devices: bool,
    has_reference: bool,
}

impl Features {
    pub fn of(session: &Session) -> Self {
        Self {
            has_devices: session.debugger.machine().devices().is_some(),
            has_reference: session.reference.is_some(),
        }
    }
}

pub struct Topic {
    pub title: String,
    pub name_width: usize,
    pub entries: Vec<Entry>,
}

/// Without a name, it is a paragraph.
pub struct Entry {
    pub name: String,
    pub look: Look,
    pub meaning: String,
}

fn topic(title: &str, name_width: usize, entries: Vec<Entry>) -> Topic {
    Topic {
        title: title.into(),
        name_width,
        entries,
    }
}

fn entry(name: &str, meaning: &str) -> Entry {
    Entry {
        name: name.into(),
        look: Look::Key,
        meaning: meaning.into(),
    }
}

pub fn all(keymap: &Keymap, features: Features) -> Vec<Topic> {
    let mut first = Vec::new();
    for (actions, meaning) in FIRST_KEYS {
        let keys = actions.iter().filter_map(|action| keymap.key_for(action));
        let names: Vec<_> = keys.map(|key| key.to_string()).collect();
        first.extend((!names.is_empty()).then(|| entry(&names.join(" "), meaning)));
    }
    first.push(entry("", ABOUT_KEYS));
    let mut topics = vec![topic("To begin", MARK_WIDTH, first)];

    let beside_reference = features
        .has_reference
        .then_some(("Marks beside a reference", &MARKS_BESIDE_REFERENCE[..]));
    for (title, marks) in MARKS.into_iter().chain(beside_reference) {
        let marks = marks.iter().map(|&(mark, look, meaning)| Entry {
            look,
            ..entry(mark, meaning)
        });
        topics.push(topic(title, MARK_WIDTH, marks.collect()));
    }
    for (title, mut actions) in keymap.sections() {
        actions.retain(|action| features.has_devices || !action.needs_devices());
        let keys = actions.into_iter().map(|action| key_entry(action, keymap));
        topics.push(topic(&format!("Keys: {title}"), KEY_WIDTH, keys.collect()));
    }
    let about = "They are typed at the prompt, and may be shortened. Tab completes them.";
    let mut terms = vec![entry("", about)];
    terms.extend(TERMS.iter().map(|(term, meaning)| entry(term, meaning)));
    topics.push(topic("Commands", KEY_WIDTH, terms));
    for group in &GROUPS {
        let commands = group
            .commands
            .iter()
            .map(|command| entry(&command.usage(), command.help));
        topics.push(topic(
            &format!("Commands: {}", group.title),
            USAGE_WIDTH,
            commands.collect(),
        ));
    }
    topics
}

fn key_entry(action: &Action, keymap: &Keymap) -> Entry {
    let keys = keymap.key_names(action).join(" ");
    match action.describe() {
        (name, help) if matches!(action, Action::Execute(_)) => {
            entry(&keys, &format!("{name}: {}", help.to_lowercase()))
        }
        (_, help) => entry(&keys, help),
    }
}
