//! Turns the effects of a run of stack code into events.

use super::pairing::{Role, Translation};
use crate::compare::event::{Event, Occurrence, Passed};
use crate::vm::{Effect, Pc, Place, Step};

/// Which stores are events.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Those to statics, fields and elements.
    Lasting,
    /// Also those to locals and arguments.
    All,
}

pub struct Follower {
    roles: Vec<Role>,
    detail: Detail,
    running: Call,
    /// Those that wait for it, outermost first.
    callers: Vec<Call>,
}

#[derive(Clone, Copy)]
struct Call {
    /// An index in [`Follower::roles`].
    role: u32,
    first_argument: i32,
    /// Whether its call was an event, so that its return is one too.
    is_seen: bool,
    is_opaque: bool,
}

impl Follower {
    /// For a run that starts at `first`.
    pub fn new(translation: &Translation, first: Pc, detail: Detail) -> Self {
        let mut roles = translation.roles.clone();
        let role = translation.function_at(first).unwrap_or_else(|| {
            roles.push(Role::default());
            roles.len() - 1
        });
        let running = Call {
            role: role as u32,
            first_argument: 0,
            is_seen: false,
            is_opaque: roles[role].is_opaque,
        };
        Self {
            roles,
            detail,
            running,
            callers: Vec::new(),
        }
    }

    pub fn is_in_opaque_call(&self) -> bool {
        self.running.is_opaque
    }

    pub fn follow(&mut self, effects: &[(Step, Effect)], events: &mut Vec<Occurrence>) {
        for (index, &(step, effect)) in effects.iter().enumerate() {
            match effect {
                Effect::Store {
                    place,
                    index,
                    address,
                    bits,
                    novelty,
                } => {
                    if let Some(event) = self.store(place, index, address, bits) {
                        events.push(Occurrence {
                            step,
                            event,
                            novelty,
                            address,
                        });
                    }
                }
                Effect::Call { function, .. } => {
                    self.enter(step, function, &effects[index + 1..], events)
                }
                Effect::Return { result } => self.leave(step, result, events),
                Effect::Argument { .. } | Effect::AddressArgument { .. } | Effect::Write { .. } => {
                }
            }
        }
    }

    #[inline(always)]
    fn store(&self, place: Place, own: u16, address: u32, bits: i32) -> Option<Event> {
        let is_in_frame = matches!(place, Place::Local | Place::Argument);
        if self.running.is_opaque || is_in_frame && self.detail == Detail::Lasting {
            return None;
        }
        let role = &self.roles[self.running.role as usize];
        let number = i32::from(role.numbering.get(place, own));
        let (place, at) = match place {
            Place::Field | Place::Element => {
                (Place::Element, address as i32 - i32::from(own) + number)
            }
            _ if is_in_frame && role.function.is_none() => return None,
            Place::Local if number >= role.locals.into() => return None,
            _ => (place, number),
        };
        Some(Event::Store { place, at, bits })
    }

    /// `later` starts with the call's arguments.
    #[inline(always)]
    fn enter(
        &mut self,
        step: Step,
        index: u32,
        later: &[(Step, Effect)],
        events: &mut Vec<Occurrence>,
    ) {
        let role = &self.roles[index as usize];
        let argument = |position: usize| match later.get(position) {
            Some(&(_, Effect::Argument { bits })) => Some(bits),
            _ => None,
        };
        // What the library calls for itself is hidden too, unless that is the program's own code.
        let seen_as = role
            .function
            .filter(|_| !(self.running.is_opaque && role.is_opaque));
        if let Some(function) = seen_as {
            let mut count = 0;
            while argument(count.into()).is_some() {
                count += 1;
            }
            events.push(Occurrence::new(step, Event::CallWith { function, count }));
            for position in 0..count {
                let value = argument(position.into()).map_or(Passed::Nothing, Passed::Scalar);
                events.push(Occurrence::new(
                    step,
                    Event::Argument {
                        function,
                        position,
                        value,
                    },
                ));
            }
        }
        self.callers.push(self.running);
        self.running = Call {
            role: index,
            first_argument: argument(0).unwrap_or(0),
            is_seen: seen_as.is_some(),
            is_opaque: role.is_opaque,
        };
    }

    #[inline(always)]
    fn leave(&mut self, step: Step, result: Option<i32>, events: &mut Vec<Occurrence>) {
        let Some(caller) = self.callers.pop() else {
            return;
        };
        let left = std::mem::replace(&mut self.running, caller);
        let role = &self.roles[left.role as usize];
        if let Some(function) = role.function.filter(|_| left.is_seen) {
            let event = match result {
                Some(address) if role.allocates => Event::Allocation {
                    address,
                    words: left.first_argument,
                },
                _ => Event::Return {
                    function,
                    result: result.filter(|_| role.has_result),
                },
            };
            events.push(Occurrence::new(step, event));
        }
    }
}
