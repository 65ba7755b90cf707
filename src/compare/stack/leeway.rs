//! The events of stack code that match though they are not equal.
//!
//! A compiler may ask for a larger block than is needed, and the two sides may have different allocators. From then on
//! their addresses differ, so two values match if they point to the same word of blocks that were allocated together.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::pairing::Pairing;
use crate::compare::event::{Event, Occurrence, Passed};
use crate::vm::{Place, Service};

pub struct Leeway {
    pairing: Rc<Pairing>,
    /// The blocks that lie elsewhere in the program, by their addresses in the reference.
    moved: BTreeMap<i32, Moved>,
    /// The first time that the program has asked for more than the reference: its argument and the reference's.
    pub first_excess: Option<[Occurrence; 2]>,
}

struct Moved {
    words: i32,
    distance: i32,
}

impl Leeway {
    pub fn new(pairing: Rc<Pairing>) -> Self {
        Self {
            pairing,
            moved: BTreeMap::new(),
            first_excess: None,
        }
    }

    pub fn allows(&mut self, actual: Occurrence, expected: Occurrence) -> bool {
        match (actual.event, expected.event) {
            (Event::Allocation { address: ours, .. }, Event::Allocation { address, words }) => {
                self.moved.insert(
                    address,
                    Moved {
                        words,
                        distance: ours - address,
                    },
                );
                true
            }
            (
                Event::Argument {
                    value: Passed::Scalar(ours),
                    ..
                },
                Event::Argument {
                    value: Passed::Scalar(theirs),
                    function,
                    ..
                },
            ) => {
                let reserves = self.pairing.function(function).service == Some(Service::Reserves);
                let is_excess = reserves && (0..ours).contains(&theirs);
                if is_excess {
                    self.first_excess.get_or_insert([actual, expected]);
                }
                is_excess || self.is_same(ours, theirs)
            }
            (
                Event::Return {
                    result: Some(ours), ..
                },
                Event::Return {
                    result: Some(theirs),
                    ..
                },
            ) => self.is_same(ours, theirs),
            (
                Event::Store { place, at, bits },
                Event::Store {
                    place: their_place,
                    at: their_at,
                    bits: their_bits,
                },
            ) => {
                let is_same_cell =
                    at == their_at || place == Place::Element && self.is_same(at, their_at);
                place == their_place && is_same_cell && self.is_same(bits, their_bits)
            }
            _ => false,
        }
    }

    /// Blocks are never forgotten, so the nearest one below an address may be an older one.
    fn is_same(&self, ours: i32, theirs: i32) -> bool {
        let explains = |(start, block): (&i32, &Moved)| {
            ours - theirs == block.distance && theirs - start <= block.words.max(0)
        };
        ours == theirs || self.moved.range(..=theirs).rev().any(explains)
    }
}
