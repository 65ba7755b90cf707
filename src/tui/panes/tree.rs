//! The tree of causes that `why` gives, as rows that fold. The earlier rounds of a loop are one row.

use ratatui::text::Line;

use super::{View, trace};
use crate::debugger::{Cause, Explanation, Link, Loop};
use crate::tui::config::Look;
use crate::tui::text::{abridged, grouped, plain};

/// A fork is a node with several causes. Those below this many others start folded, so that the first are all in sight.
const OPEN_FORKS: usize = 2;

pub struct Tree {
    explanation: Explanation,
    /// What the user has done to each node.
    choices: Vec<Choice>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy, Default)]
struct Choice {
    is_folded: Option<bool>,
    /// The loop that starts here is shown round by round.
    is_unrolled: bool,
}

struct Row {
    node: usize,
    /// The row of its parent.
    parent: Option<usize>,
    /// For each fork above it, outermost first, whether it lies on that fork's last branch.
    branches: Vec<bool>,
    is_only_child: bool,
    shape: Shape,
}

enum Shape {
    Open,
    Folded,
    /// An earlier row has its causes.
    Repeated,
    Loop(Loop),
}

impl Tree {
    pub fn new(explanation: Explanation) -> Self {
        let mut tree = Self {
            choices: vec![Choice::default(); explanation.nodes.len()],
            explanation,
            rows: Vec::new(),
        };
        tree.refresh();
        tree
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn cause(&self, row: usize) -> Option<&Cause> {
        Some(&self.explanation.nodes[self.rows.get(row)?.node])
    }

    /// Whether a row has causes that only asking again would find.
    pub fn is_cut_short(&self, row: usize) -> bool {
        self.rows.get(row).is_some_and(|row| {
            matches!(row.shape, Shape::Open) && self.explanation.causes_of(row.node).has_more
        })
    }

    /// Folds a row, or moves to its parent if there is nothing to fold, and returns the row to select.
    pub fn fold(&mut self, index: usize) -> usize {
        let Some(row) = self.rows.get(index) else {
            return index;
        };
        let has_children = self
            .rows
            .get(index + 1)
            .is_some_and(|next| next.parent == Some(index));
        let choice = &mut self.choices[row.node];
        if choice.is_unrolled {
            choice.is_unrolled = false;
        } else if has_children && matches!(row.shape, Shape::Open) {
            choice.is_folded = Some(true);
        } else {
            return row.parent.unwrap_or(index);
        }
        self.refresh();
        index
    }

    /// Unfolds a row, or moves to its first child if it is open, and returns the row to select. While the value is only
    /// being copied, the rows below are unfolded too: each load and store also has a cause for its index, and so would
    /// otherwise take a key press of its own.
    pub fn unfold(&mut self, index: usize) -> usize {
        let Some(row) = self.rows.get(index) else {
            return index;
        };
        let explanation = &self.explanation;
        match row.shape {
            Shape::Open => {
                let next = self.rows.get(index + 1);
                return index + usize::from(next.is_some_and(|next| next.parent == Some(index)));
            }
            Shape::Repeated => return self.row_with_causes_of(row.node).unwrap_or(index),
            Shape::Loop(_) => {
                self.choices[row.node] = Choice {
                    is_folded: Some(false),
                    is_unrolled: true,
                }
            }
            Shape::Folded => {
                let only_source = |&node: &usize| {
                    let children = explanation.causes_of(node).children.iter();
                    let mut sources =
                        children.filter(|&&child| explanation.nodes[child].link == Link::Value);
                    sources.next().copied().filter(|_| sources.next().is_none())
                };
                for node in std::iter::successors(Some(row.node), only_source) {
                    self.choices[node].is_folded = Some(false);
                }
            }
        }
        self.refresh();
        index
    }

    /// The columns that the longest row about a jump takes. Such a row is often the answer, and is no use in part.
    pub fn sentence_width(&self) -> usize {
        let width = |row: &Row| {
            let cause = &self.explanation.nodes[row.node];
            let guides = 2 * (row.branches.len() + usize::from(row.is_only_child));
            (cause.link == Link::Decision).then(|| guides + cause.subject.len())
        };
        self.rows.iter().filter_map(width).max().unwrap_or(0)
    }

    /// How many levels a row is indented.
    pub fn level(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, |row| row.branches.len())
    }

    /// A row's value, without its `hidden` outermost levels. Only forks indent, so a chain of copies stays in one column.
    pub fn value(&self, index: usize, hidden: usize, width: usize, view: View) -> Line<'static> {
        let row = &self.rows[index];
        let cause = &self.explanation.nodes[row.node];
        let mut guides = String::from(if hidden > 0 { "…" } else { "" });
        for (level, &is_last) in row.branches.iter().enumerate().skip(hidden) {
            let is_own = level + 1 == row.branches.len() && !row.is_only_child;
            guides += match (is_own, is_last) {
                (true, true) => "└ ",
                (true, false) => "├ ",
                (false, true) => "  ",
                (false, false) => "│ ",
            };
        }
        if row.is_only_child {
            guides += "← ";
        }
        let mut line = Line::from(view.span(guides, Look::Faint));
        if matches!(row.shape, Shape::Folded) || self.is_cut_short(index) {
            line += view.span("+ ", Look::Key);
        }
        // A long name gives way to the value after it.
        let title = match cause.cell {
            Some(_) => abridged(&cause.title(), width.saturating_sub(line.width())),
            None => cause.title(),
        };
        line += match cause.link {
            Link::Value => view.span(title, Look::Strong),
            _ => plain(title),
        };
        match &row.shape {
            Shape::Repeated => line += view.span("  explained above", Look::Faint),
            Shape::Loop(found) => {
                let more = if found.is_all { "" } else { "+" };
                line += view.span(
                    format!("  ↻ {}{more} rounds", grouped(found.rounds)),
                    Look::Key,
                );
            }
            Shape::Open | Shape::Folded => line.extend(trace::remark(cause.origin, view)),
        }
        line
    }

    /// The row in sight, if any, below which the causes of `node` are.
    fn row_with_causes_of(&self, node: usize) -> Option<usize> {
        let explainer = self.explanation.explainer(node);
        let mut rows = self.rows.iter();
        rows.position(|row| self.explanation.explainer(row.node) == explainer)
    }

    fn refresh(&mut self) {
        self.rows.clear();
        self.add_rows(0, None, Vec::new(), false, &mut Vec::new());
    }

    /// Adds the row of `node` and those below it. `path` has the nodes above it.
    fn add_rows(
        &mut self,
        node: usize,
        parent: Option<usize>,
        branches: Vec<bool>,
        is_only_child: bool,
        path: &mut Vec<usize>,
    ) {
        let shape = self.shape(node, branches.len(), path);
        let children = match &shape {
            Shape::Open => self.explanation.causes_of(node).children.clone(),
            // Before a loop's first round comes what it started from.
            Shape::Loop(found) => self.explanation.causes_of(found.earliest).children.clone(),
            Shape::Folded | Shape::Repeated => Vec::new(),
        };
        let index = self.rows.len();
        self.rows.push(Row {
            node,
            parent,
            branches: branches.clone(),
            is_only_child,
            shape,
        });
        path.push(node);
        for child in &children {
            let mut branches = branches.clone();
            branches.extend((children.len() > 1).then(|| children.last() == Some(child)));
            self.add_rows(*child, Some(index), branches, children.len() == 1, path);
        }
        path.pop();
    }

    fn shape(&self, node: usize, level: usize, path: &[usize]) -> Shape {
        let count = self.explanation.causes_of(node).children.len();
        let is_unrolled = path
            .iter()
            .chain([&node])
            .any(|&node| self.choices[node].is_unrolled);
        let is_deep_fork = count > 1 && level >= OPEN_FORKS;
        if count > 0 && self.row_with_causes_of(node).is_some() {
            Shape::Repeated
        } else if !is_unrolled && let Some(found) = self.explanation.loop_at(node, path) {
            Shape::Loop(found)
        } else if self.choices[node].is_folded.unwrap_or(is_deep_fork) {
            Shape::Folded
        } else {
            Shape::Open
        }
    }
}
