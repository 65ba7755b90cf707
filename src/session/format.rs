//! The saved-session format, which `docs/sessions.md` describes.
//!
//! These types belong to the file alone, so that no change to the debugger's own can alter it. A field may be
//! added only with a default, and anything else takes a new version and a migration.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

/// What every version has.
#[derive(Deserialize)]
pub struct Header {
    pub version: u32,
    #[serde(rename = "machine")]
    _machine: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Saved {
    pub version: u32,
    /// For people only.
    #[serde(default)]
    pub summary: Vec<String>,
    pub machine: String,
    #[serde(default)]
    pub settings: Settings,
    pub step: u64,
    /// The chosen frame; 0 is the innermost.
    #[serde(default)]
    pub frame: usize,
    #[serde(default)]
    pub digest: Option<String>,
    #[serde(default)]
    pub points: Vec<Point>,
    #[serde(default)]
    pub displays: Vec<String>,
    #[serde(default)]
    pub marks: BTreeMap<String, u64>,
    #[serde(default)]
    pub layout: Layout,
    #[serde(default)]
    pub input: Data,
    #[serde(default)]
    pub input_closed: bool,
    #[serde(default)]
    pub events: Vec<Event>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub setup: Vec<Event>,
    #[serde(default)]
    pub expected: Option<Data>,
    /// Where the program was, from the session's folder if it is below that.
    #[serde(default)]
    pub path: Option<String>,
    pub files: Vec<File>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<Reference>,
}

/// What the program is compared with. Its fields are as the program's.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub machine: String,
    #[serde(default)]
    pub step: u64,
    /// Whether commands are for this side.
    #[serde(default)]
    pub chosen: bool,
    /// It is only the source that the program was compiled from, and has not been asked for.
    #[serde(default)]
    pub implied: bool,
    #[serde(default)]
    pub points: Vec<Point>,
    #[serde(default)]
    pub displays: Vec<String>,
    #[serde(default)]
    pub path: Option<String>,
    pub files: Vec<File>,
}

/// The breakpoints that come back when a program is opened again, with the text that they were made for.
#[derive(Serialize, Deserialize)]
pub struct Remembered {
    pub version: u32,
    pub points: Vec<Point>,
    pub files: Vec<File>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub sanitize: bool,
    /// This and the next are ILVM's parameters, which were released before `switches`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heap_words: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registers: Option<u64>,
    /// The machine's own options that take no value, by their names in the registry.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub switches: Vec<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub name: String,
    pub lines: Vec<String>,
}

/// Bytes, as readable as they allow.
#[derive(Serialize, Deserialize)]
pub enum Data {
    Text(String),
    /// One character for each byte.
    Latin1(String),
}

impl Default for Data {
    fn default() -> Self {
        Self::Text(String::new())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub id: u32,
    pub kind: PointKind,
    pub target: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    #[serde(default)]
    pub disabled: bool,
    #[serde(default)]
    pub ignore: u64,
    #[serde(default)]
    pub hits: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub anchor: Option<Anchor>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stops_at_return: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub commands: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub enum PointKind {
    Break,
    Tbreak,
    Watch,
    Rwatch,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anchor {
    pub step: u64,
    /// 0 is the outermost frame.
    pub depth: usize,
    pub function: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Event {
    Input {
        step: u64,
        keep: usize,
        text: Data,
    },
    EndOfInput {
        step: u64,
    },
    Set {
        step: u64,
        cell: Cell,
        bits: i64,
        width: u8,
        form: Form,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Cell {
    Memory(u64),
    Register { depth: usize, name: String },
}

#[derive(Serialize, Deserialize)]
pub enum Form {
    Integer,
    Float,
    Character,
}

/// How the screen is arranged. Panes go by name, and a name that this version lacks is ignored.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layout {
    pub hidden: Vec<String>,
    pub zoomed: Option<String>,
    /// Columns added to the code, and rows added to the panes below it.
    pub wider: i16,
    pub taller: i16,
}
