//! Turns a machine's effects, which are in its own addresses, into events, which name variables and calls.

use super::event::{Cell, Event, Occurrence, Passed};
use super::names::{Frame, Slot};
use crate::vm::{Effect, Novelty, Step};

/// The calls that a run is in, as its effects tell. There is always one.
pub struct CallStack {
    frames: Vec<Frame>,
    calls: Vec<Call>,
    /// Whether the innermost call has done nothing yet but to write zeros to its arrays. A compiler may clear them.
    is_clearing: bool,
    /// A source does nothing that it does not say.
    may_clear: bool,
}

#[derive(Clone, Copy)]
struct Call {
    /// An index in [`CallStack::frames`].
    frame: u32,
    /// Signed, since a call with too few arguments may start below address 0.
    base: i32,
    /// As in [`Cell::depth`], which does not count helpers.
    depth: u32,
}

impl Call {
    #[inline(always)]
    #[allow(clippy::manual_find, reason = "`find` would stay a call")]
    fn slot_at(self, address: i32, slots: &[Slot]) -> Option<&Slot> {
        for slot in slots {
            if self.index_in(slot, address) < slot.words {
                return Some(slot);
            }
        }
        None
    }

    #[inline(always)]
    fn index_in(self, slot: &Slot, address: i32) -> u32 {
        (address.wrapping_sub(self.base) as u32).wrapping_sub(slot.offset)
    }

    #[inline(always)]
    fn cell(self, slot: &Slot, address: i32) -> Cell {
        Cell {
            depth: self.depth,
            variable: slot.variable,
            index: self.index_in(slot, address),
        }
    }
}

/// An [`Effect::Write`] with its step.
#[derive(Clone, Copy)]
struct Change {
    step: Step,
    address: u32,
    bits: i32,
    novelty: Novelty,
}

impl Change {
    /// What an element held before its first write differs between the sides, so even a write that changes nothing
    /// here may be needed to match one there.
    #[inline(always)]
    fn is_event_in(self, slot: &Slot) -> bool {
        slot.is_array || self.novelty != Novelty::Same
    }

    #[inline(always)]
    fn occurrence(self, owner: Call, slot: &Slot) -> Occurrence {
        Occurrence {
            step: self.step,
            event: Event::Change {
                cell: owner.cell(slot, self.address as i32),
                bits: self.bits,
            },
            novelty: self.novelty,
            address: self.address,
        }
    }
}

impl CallStack {
    pub fn new(mut frames: Vec<Frame>, main: usize, may_clear: bool) -> Self {
        frames.resize(frames.len().max(main + 1), Frame::default());
        let outermost = Call {
            frame: main as u32,
            base: 0,
            depth: 0,
        };
        Self {
            frames,
            calls: vec![outermost],
            is_clearing: may_clear,
            may_clear,
        }
    }

    /// Adds the events of some effects.
    pub fn follow(&mut self, effects: &[(Step, Effect)], events: &mut Vec<Occurrence>) {
        let mut index = 0;
        while let Some(&(step, effect)) = effects.get(index) {
            match effect {
                Effect::Write {
                    address,
                    bits,
                    novelty,
                } => {
                    self.write(
                        Change {
                            step,
                            address,
                            bits,
                            novelty,
                        },
                        events,
                    );
                    if !self.is_clearing
                        && matches!(effects.get(index + 1), Some((_, Effect::Write { .. })))
                    {
                        index += self.follow_own_writes(&effects[index + 1..], events);
                    }
                }
                Effect::Call { function, base } => {
                    self.enter(step, function, base as i32, &effects[index + 1..], events);
                }
                Effect::Return { result } => {
                    self.is_clearing = false;
                    let has_caller = self.calls.len() > 1;
                    if let Some(call) = self.calls.pop_if(|_| has_caller)
                        && let frame = &self.frames[call.frame as usize]
                        && let Some(function) = frame.function
                    {
                        let result = result.filter(|_| frame.has_result);
                        events.push(
                            Occurrence::new(step, Event::Return { function, result }).at(call.base),
                        );
                    }
                }
                Effect::Argument { .. } | Effect::AddressArgument { .. } | Effect::Store { .. } => {
                }
            }
            index += 1;
        }
    }

    #[inline(always)]
    fn write(&mut self, mut change: Change, events: &mut Vec<Occurrence>) {
        let running = self.calls[self.calls.len() - 1];
        let is_own = change.address as i32 >= running.base;
        let owner = if is_own {
            running
        } else {
            *self.owner_of(change.address as i32)
        };
        let slot = owner.slot_at(
            change.address as i32,
            &self.frames[owner.frame as usize].slots,
        );
        if let Some(slot) = slot.filter(|slot| change.is_event_in(slot)) {
            self.is_clearing = self.is_clearing && change.bits == 0 && slot.is_array && is_own;
            if self.is_clearing {
                change.novelty = Novelty::Same;
            }
            events.push(change.occurrence(owner, slot));
        }
    }

    /// Takes the writes to the running call's variables that `effects` starts with, and counts them. A loop may do
    /// nothing else for long, so this is [`Self::write`] with all that can be done only once taken out.
    #[inline(never)]
    fn follow_own_writes(&self, effects: &[(Step, Effect)], events: &mut Vec<Occurrence>) -> usize {
        let running = self.calls[self.calls.len() - 1];
        let slots = self.slots_of(&running);
        events.reserve(effects.len());
        // A local list that cannot grow stays in registers.
        let mut list = std::mem::take(events);
        let mut count = 0;
        while let Some(&(
            step,
            Effect::Write {
                address,
                bits,
                novelty,
            },
        )) = effects.get(count)
            && let Some(slot) = running.slot_at(address as i32, slots)
            && list.len() != list.capacity()
        {
            let change = Change {
                step,
                address,
                bits,
                novelty,
            };
            if change.is_event_in(slot) {
                list.push(change.occurrence(running, slot));
            }
            count += 1;
        }
        *events = list;
        count
    }

    /// `arguments` starts with those of the call.
    #[inline(always)]
    fn enter(
        &mut self,
        step: Step,
        index: u32,
        base: i32,
        arguments: &[(Step, Effect)],
        events: &mut Vec<Occurrence>,
    ) {
        let frame = &self.frames[index as usize];
        if let Some(function) = frame.function {
            events.push(Occurrence::new(step, Event::Call(function)));
            for (position, parameter) in frame.parameters.iter().enumerate() {
                let array_at = |address| Passed::Array(self.cell_at(address));
                let argument = parameter.offset.and_then(|at| arguments.get(at as usize));
                let value = match argument {
                    Some(&(_, Effect::AddressArgument { address })) => array_at(address as i32),
                    Some(&(_, Effect::Argument { bits })) if parameter.is_array => array_at(bits),
                    Some(&(_, Effect::Argument { bits })) => Passed::Scalar(bits),
                    _ => Passed::Nothing,
                };
                let event = Event::Argument {
                    function,
                    position: position as u16,
                    value,
                };
                let address = base.wrapping_add(parameter.offset.unwrap_or(0) as i32);
                events.push(Occurrence::new(step, event).at(address));
            }
        }
        self.is_clearing = self.may_clear;
        let callers_depth = self.calls.last().map_or(0, |caller| caller.depth);
        self.calls.push(Call {
            frame: index,
            base,
            depth: callers_depth + u32::from(frame.function.is_some()),
        });
    }

    #[inline(never)]
    fn cell_at(&self, address: i32) -> Option<Cell> {
        let owner = self.owner_of(address);
        Some(owner.cell(owner.slot_at(address, self.slots_of(owner))?, address))
    }

    /// The innermost call that starts at or below an address, or else the outermost.
    #[inline(never)]
    fn owner_of(&self, address: i32) -> &Call {
        let count = self.calls.partition_point(|call| call.base <= address);
        &self.calls[count.saturating_sub(1)]
    }

    #[inline(always)]
    fn slots_of(&self, call: &Call) -> &[Slot] {
        &self.frames[call.frame as usize].slots
    }
}
