//! The tree of causes that `why` gives, as rows that fold.

use ratatui::text::Line;

use super::View;
use crate::debugger::{Cause, Explanation, Link, Origin, describe};
use crate::tui::config::Look;
use crate::tui::text::plain;

/// A fork is a node with several causes. Those below this many others start folded, so that the first are all in sight.
const OPEN_FORKS: usize = 2;

pub struct Tree {
    explanation: Explanation,
    is_folded: Vec<bool>,
    /// The nodes in sight.
    rows: Vec<usize>,
}

impl Tree {
    pub fn new(explanation: Explanation) -> Self {
        let mut tree = Self {
            explanation,
            is_folded: Vec::new(),
            rows: Vec::new(),
        };
        for (node, cause) in tree.explanation.nodes.iter().enumerate() {
            let is_deep_fork =
                cause.children.len() > 1 && tree.forks_above(node).count() >= OPEN_FORKS;
            tree.is_folded.push(is_deep_fork);
        }
        tree.refresh();
        tree
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn cause(&self, row: usize) -> Option<&Cause> {
        self.rows
            .get(row)
            .map(|&node| &self.explanation.nodes[node])
    }

    /// Folds a row, or moves to its parent if there is nothing to fold, and returns the row to select.
    pub fn fold(&mut self, row: usize) -> usize {
        let Some(&node) = self.rows.get(row) else {
            return row;
        };
        let cause = &self.explanation.nodes[node];
        if cause.children.is_empty() || self.is_folded[node] {
            return self
                .rows
                .iter()
                .position(|&other| Some(other) == cause.parent)
                .unwrap_or(row);
        }
        self.is_folded[node] = true;
        self.refresh();
        row
    }

    /// Unfolds a row, or moves to its first child if it is open, and returns the row to select. While the value is only
    /// being copied, the rows below are unfolded too: each load and store also has a cause for its index, and so would
    /// otherwise take a key press of its own.
    pub fn unfold(&mut self, row: usize) -> usize {
        let Some(&node) = self.rows.get(row) else {
            return row;
        };
        let was_folded = self.is_folded[node];
        let nodes = &self.explanation.nodes;
        let only_source = |&node: &usize| {
            let mut sources = nodes[node]
                .children
                .iter()
                .filter(|&&child| nodes[child].link == Link::Value);
            sources
                .next()
                .copied()
                .filter(|_| was_folded && sources.next().is_none())
        };
        std::iter::successors(Some(node), only_source)
            .for_each(|node| self.is_folded[node] = false);
        self.refresh();
        row + usize::from(!was_folded && !self.explanation.nodes[node].children.is_empty())
    }

    /// How many levels a row is indented.
    pub fn level(&self, row: usize) -> usize {
        self.rows
            .get(row)
            .map_or(0, |&node| self.forks_above(node).count())
    }

    /// A row without its `hidden` outermost levels. Only forks indent, so a chain of copies stays in one column.
    pub fn line(&self, row: usize, hidden: usize, view: View) -> Line<'static> {
        let node = self.rows[row];
        let nodes = &self.explanation.nodes;
        let guide = |(branch, is_last): (usize, bool)| match (branch == node, is_last) {
            (true, true) => "└ ",
            (true, false) => "├ ",
            (false, true) => "  ",
            (false, false) => "│ ",
        };
        let mut guides: Vec<&str> = self.forks_above(node).map(guide).collect();
        guides.reverse();
        let cause = &nodes[node];
        let is_chained = cause
            .parent
            .is_some_and(|parent| nodes[parent].children.len() == 1);
        let guides =
            guides[hidden.min(guides.len())..].concat() + if is_chained { "← " } else { "" };
        let more = if self.is_folded[node] || cause.has_more {
            "+ "
        } else {
            ""
        };
        let origin = describe::origin(&view.debugger.program, cause.origin);
        let title = match cause.link {
            Link::Value => view.span(cause.title(), Look::Strong),
            _ => plain(cause.title()),
        };
        let origin = match cause.origin {
            Origin::NeverWritten | Origin::Cleared(_) => view.span(origin, Look::Warning),
            _ => plain(origin),
        };
        view.span(guides, Look::Faint) + view.span(more, Look::Key) + title + plain("  ") + origin
    }

    /// From the node upwards, each ancestor or itself that has siblings, and whether it is the last of them.
    fn forks_above(&self, node: usize) -> impl Iterator<Item = (usize, bool)> {
        let nodes = &self.explanation.nodes;
        std::iter::successors(Some(node), |&node| nodes[node].parent).filter_map(|node| {
            let siblings = &nodes[nodes[node].parent?].children;
            (siblings.len() > 1).then(|| (node, siblings.last() == Some(&node)))
        })
    }

    fn refresh(&mut self) {
        self.rows = self
            .explanation
            .walk(|node| self.is_folded[node])
            .into_iter()
            .map(|(node, _)| node)
            .collect();
    }
}
