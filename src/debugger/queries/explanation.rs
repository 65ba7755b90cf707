//! The answer to `why`: a tree in which the children of a value are the values that it was computed from.

use std::mem::swap;

use crate::vm::{AccessKind, Location, Pc, Step};

/// A tree of causes, with its root first.
#[derive(Debug)]
pub struct Explanation {
    pub nodes: Vec<Cause>,
}

#[derive(Debug)]
pub struct Cause {
    pub link: Link,
    /// `x = 5`, or what an instruction did.
    pub subject: String,
    /// The cell that held the value, if it was one.
    pub cell: Option<Location>,
    pub origin: Origin,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// Whether it has causes that the tree leaves out.
    pub has_more: bool,
    /// Where those are rounds of a loop and have been counted: how many, and whether that is certainly all.
    pub earlier_rounds: Option<(u64, bool)>,
}

/// How a node bears on its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Value,
    /// It chose the cell that was read or written.
    Address,
    /// The last conditional jump before it, or one that went past a write to it.
    Decision,
}

/// One execution of an instruction: the step before it, and its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub step: Step,
    pub pc: Pc,
}

/// What gave a cell its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Instruction(Moment),
    Input(Moment),
    /// The same instruction as another node, which has its causes.
    Repeated(Moment),
    /// Never written since this instruction made the cell.
    Cleared(Moment),
    /// The user changed it at this step.
    Set(Step),
    NeverWritten,
}

impl Cause {
    pub fn title(&self) -> String {
        match self.link {
            Link::Address => format!("at {}", self.subject),
            _ => self.subject.clone(),
        }
    }
}

impl Origin {
    pub fn of_write(kind: AccessKind, at: Moment) -> Self {
        match kind {
            AccessKind::Clear => Self::Cleared(at),
            AccessKind::Input => Self::Input(at),
            _ => Self::Instruction(at),
        }
    }

    pub fn moment(self) -> Option<Moment> {
        match self {
            Self::Instruction(at) | Self::Input(at) | Self::Repeated(at) | Self::Cleared(at) => {
                Some(at)
            }
            Self::Set(_) | Self::NeverWritten => None,
        }
    }

    pub fn step(self) -> Option<Step> {
        if let Self::Set(step) = self {
            Some(step)
        } else {
            self.moment().map(|moment| moment.step)
        }
    }
}

impl Explanation {
    /// The nodes in reading order, each with its depth.
    pub fn walk(&self) -> Vec<(usize, usize)> {
        let mut order = Vec::new();
        let mut pending = vec![(0, 0)];
        while let Some((index, depth)) = pending.pop() {
            order.push((index, depth));
            let children = self.nodes[index].children.iter().rev();
            pending.extend(children.map(|&child| (child, depth + 1)));
        }
        order
    }

    /// The node that has the causes of `node`: itself, unless it is [`Origin::Repeated`].
    pub fn explainer(&self, node: usize) -> usize {
        let Origin::Repeated(at) = self.nodes[node].origin else {
            return node;
        };
        let is_same_write = |other: &Cause| {
            other.origin == Origin::Instruction(at) && other.cell == self.nodes[node].cell
        };
        self.nodes.iter().position(is_same_write).unwrap_or(node)
    }

    pub fn causes_of(&self, node: usize) -> &Cause {
        &self.nodes[self.explainer(node)]
    }

    /// Moves the causes of a value that appears several times to the first place where a reader meets it.
    pub fn explain_at_first_sight(&mut self) {
        let mut is_seen = vec![false; self.nodes.len()];
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            let later = self.explainer(node);
            if later != node && !is_seen[later] {
                self.move_causes(later, node);
            }
            is_seen[node] = true;
            pending.extend(self.nodes[node].children.iter().rev());
        }
    }

    fn move_causes(&mut self, from: usize, to: usize) {
        if let Ok([from, to]) = self.nodes.get_disjoint_mut([from, to]) {
            swap(&mut from.origin, &mut to.origin);
            swap(&mut from.children, &mut to.children);
            swap(&mut from.has_more, &mut to.has_more);
        }
        for child in self.nodes[to].children.clone() {
            self.nodes[child].parent = Some(to);
        }
    }

    /// Adds a node whose origin is still to be found, and returns its index.
    pub(super) fn add(&mut self, parent: Option<usize>, link: Link, subject: String) -> usize {
        let index = self.nodes.len();
        self.nodes.push(Cause {
            link,
            subject,
            cell: None,
            origin: Origin::NeverWritten,
            parent,
            children: Vec::new(),
            has_more: false,
            earlier_rounds: None,
        });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        index
    }

    /// If the value of `node` is only a copy of a constant, the node and step of the instruction that has the
    /// constant: the end of a chain of only children, where nothing is read.
    pub(super) fn constant_behind(&self, mut node: usize) -> Option<(usize, Step)> {
        while let [only] = self.nodes[node].children[..] {
            node = only;
        }
        let cause = &self.nodes[node];
        match cause.origin {
            Origin::Instruction(at) if cause.children.is_empty() && !cause.has_more => {
                Some((node, at.step))
            }
            _ => None,
        }
    }

    /// If the root's value is only a copy of a constant or of what a cell starts with, the nodes of the copies.
    pub(super) fn copies_of_default(&self) -> Vec<usize> {
        let mut chain = vec![0];
        loop {
            let cause = &self.nodes[chain[chain.len() - 1]];
            let is_value = |&&child: &&usize| self.nodes[child].link == Link::Value;
            let sources: Vec<_> = cause.children.iter().filter(is_value).collect();
            match (&sources[..], cause.origin) {
                (_, Origin::Input(_) | Origin::Set(_) | Origin::Repeated(_)) => return Vec::new(),
                ([], _) if !cause.has_more => return chain,
                ([only], _) => chain.push(**only),
                _ => return Vec::new(),
            }
        }
    }

    /// Removes the jumps and their causes, which are the last nodes to be added.
    pub(super) fn drop_decisions(&mut self) {
        let first = self
            .nodes
            .iter()
            .position(|node| node.link == Link::Decision);
        let count = first.unwrap_or(self.nodes.len());
        self.nodes.truncate(count);
        for node in &mut self.nodes {
            node.children.retain(|&child| child < count);
        }
    }

    /// Adds a whole tree below `parent`.
    pub(super) fn graft(&mut self, parent: usize, link: Link, tree: Self) {
        let root = self.nodes.len();
        for mut node in tree.nodes {
            node.parent = Some(node.parent.map_or(parent, |own| root + own));
            node.children.iter_mut().for_each(|child| *child += root);
            self.nodes.push(node);
        }
        self.nodes[root].link = link;
        self.nodes[parent].children.push(root);
    }

    /// How often the instruction at `pc` is on the path from the root to `node`.
    pub(super) fn repeats(&self, node: usize, pc: Pc) -> usize {
        let path = std::iter::successors(Some(node), |&index| self.nodes[index].parent);
        let moments = path.filter_map(|index| self.nodes[index].origin.moment());
        moments.filter(|at| at.pc == pc).count()
    }
}
