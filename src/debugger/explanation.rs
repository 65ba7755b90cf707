//! The answer to `why`, as data.

use crate::vm::{Pc, Step};

/// A tree of causes, with its root first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub nodes: Vec<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    pub link: Link,
    /// `x = 5`, or what an instruction did.
    pub subject: String,
    pub origin: Origin,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// Whether it has causes that the tree leaves out.
    pub has_more: bool,
}

/// How a node bears on its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Value,
    /// It chose the cell that was read or written.
    Address,
    /// The last conditional jump before it.
    Decision,
}

/// An instruction in a run: the step before it, and where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    pub step: Step,
    pub pc: Pc,
}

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

impl Origin {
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
    /// The nodes in reading order, each with its depth, without what is below those that are `folded`.
    pub fn walk(&self, is_folded: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
        let (mut order, mut pending) = (Vec::new(), vec![(0, 0)]);
        while let Some((index, depth)) = pending.pop() {
            order.push((index, depth));
            if !is_folded(index) {
                pending.extend(
                    self.nodes[index]
                        .children
                        .iter()
                        .rev()
                        .map(|&child| (child, depth + 1)),
                );
            }
        }
        order
    }

    pub(super) fn add(&mut self, parent: Option<usize>, link: Link, subject: String) -> usize {
        let index = self.nodes.len();
        let origin = Origin::NeverWritten;
        self.nodes.push(Cause {
            link,
            subject,
            origin,
            parent,
            children: Vec::new(),
            has_more: false,
        });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(index);
        }
        index
    }

    /// The node and step at the end of an unbranched chain from `node`, if that instruction reads nothing.
    pub(super) fn constant_behind(&self, mut node: usize) -> Option<(usize, Step)> {
        while let [only] = self.nodes[node].children[..] {
            node = only;
        }
        match &self.nodes[node] {
            Cause {
                origin: Origin::Instruction(at),
                children,
                has_more: false,
                ..
            } if children.is_empty() => Some((node, at.step)),
            _ => None,
        }
    }

    pub(super) fn rounds(&self, node: usize, pc: Pc) -> usize {
        let branch = std::iter::successors(Some(node), |&index| self.nodes[index].parent);
        branch
            .filter(|&index| {
                self.nodes[index]
                    .origin
                    .moment()
                    .is_some_and(|at| at.pc == pc)
            })
            .count()
    }
}
