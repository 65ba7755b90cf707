//! A parsed file, with its grammar's names at hand.

use std::num::NonZeroU16;

use tree_sitter::{Language, Node};

#[derive(Clone)]
pub struct Tree {
    parsed: tree_sitter::Tree,
    pub(super) names: &'static Names,
}

impl Tree {
    pub(super) fn new(parsed: tree_sitter::Tree, names: &'static Names) -> Self {
        Self { parsed, names }
    }

    pub fn root_node(&self) -> Node<'_> {
        self.parsed.root_node()
    }

    pub(super) fn language(&self) -> Language {
        Language::clone(&self.parsed.language())
    }
}

/// tree-sitter keeps these as C strings, and asking it for them at each node takes a tenth of the time to load.
pub(super) struct Names {
    kinds: Vec<String>,
    fields: Vec<(String, NonZeroU16)>,
}

impl Names {
    pub fn of(language: &Language) -> Self {
        let kind = |id| language.node_kind_for_id(id).unwrap_or_default().to_owned();
        let field = |id| Some((language.field_name_for_id(id)?.into(), NonZeroU16::new(id)?));
        Self {
            kinds: (0..language.node_kind_count() as u16).map(kind).collect(),
            fields: (1..=language.field_count() as u16)
                .filter_map(field)
                .collect(),
        }
    }

    pub fn kind_of<'a>(&'a self, node: Node<'a>) -> &'a str {
        // An error's kind is not among the grammar's.
        let known = self.kinds.get(usize::from(node.kind_id()));
        known.map_or_else(|| node.kind(), String::as_str)
    }

    pub fn field_id(&self, name: &str) -> Option<NonZeroU16> {
        let (_, id) = self.fields.iter().find(|(known, _)| known == name)?;
        Some(*id)
    }
}
