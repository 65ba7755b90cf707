//! How a long move lets the front end show progress and call it off.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::vm::Step;

const INTERVAL: Duration = Duration::from_millis(30);

/// The front end called the move off. The machine is at some valid step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Going forwards. [`Debugger::resume`](super::Debugger::resume) can take this up again, so a front end
    /// may interrupt it just to redraw.
    Running,
    /// Replaying, to reach a step or to answer a question.
    Searching,
    /// Taking a large snapshot, during either. Interrupting this loses the snapshot.
    Recording,
}

/// Calls its listener every few hundredths of a second. Clones share the listener.
#[derive(Clone, Default)]
pub struct Pulse(Rc<RefCell<Option<Listening>>>);

struct Listening {
    listener: Box<dyn FnMut(Activity, Step) -> ControlFlow<()>>,
    last: Instant,
    /// It stays set until the next move, so that a move of several parts need be called off only once.
    is_called_off: bool,
}

impl Pulse {
    pub fn listen(&self, listener: impl FnMut(Activity, Step) -> ControlFlow<()> + 'static) {
        self.0.replace(Some(Listening {
            listener: Box::new(listener),
            last: Instant::now(),
            is_called_off: false,
        }));
    }

    /// Starts a move, which is not reported unless it lasts.
    pub fn start(&self) {
        if let Some(listening) = &mut *self.0.borrow_mut() {
            (listening.last, listening.is_called_off) = (Instant::now(), false);
        }
    }

    pub(super) fn is_called_off(&self) -> bool {
        self.0
            .borrow()
            .as_ref()
            .is_some_and(|listening| listening.is_called_off)
    }

    pub(super) fn beat(&self, activity: Activity, step: Step) -> Result<(), Interrupted> {
        let Some(listening) = &mut *self.0.borrow_mut() else {
            return Ok(());
        };
        if !listening.is_called_off && listening.last.elapsed() >= INTERVAL {
            listening.is_called_off = (listening.listener)(activity, step).is_break();
            listening.last = Instant::now();
        }
        if listening.is_called_off {
            Err(Interrupted)
        } else {
            Ok(())
        }
    }
}
