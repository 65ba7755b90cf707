//! Progress reports from a long move, through which a front end can also interrupt it.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::time::{Duration, Instant};

use crate::vm::Step;

const INTERVAL: Duration = Duration::from_millis(30);

/// The listener of a [`Progress`] asked to stop. The machine is at some valid step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Going forwards. Such a move can be resumed, so a front end may interrupt it just to redraw.
    Running,
    /// Replaying, to reach a step or to answer a question.
    Searching,
    /// Taking a large snapshot, during either. Interrupting this loses the snapshot.
    Recording,
    /// Waiting for a compiler, before a reload.
    Compiling,
}

/// Calls its listener every few hundredths of a second. Clones share the listener.
#[derive(Clone, Default)]
pub struct Progress(Rc<RefCell<Option<Listener>>>);

struct Listener {
    callback: Box<dyn FnMut(Activity, Step) -> ControlFlow<()>>,
    last: Instant,
    /// It stays set until the next move, so that a move of several parts need be interrupted only once.
    is_interrupted: bool,
}

impl Progress {
    pub fn listen(&self, callback: impl FnMut(Activity, Step) -> ControlFlow<()> + 'static) {
        self.0.replace(Some(Listener {
            callback: Box::new(callback),
            last: Instant::now(),
            is_interrupted: false,
        }));
    }

    /// Starts a move, which is not reported unless it lasts.
    pub fn start(&self) {
        if let Some(listener) = &mut *self.0.borrow_mut() {
            listener.last = Instant::now();
            listener.is_interrupted = false;
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.0
            .borrow()
            .as_ref()
            .is_some_and(|listener| listener.is_interrupted)
    }

    /// Tells the listener where the move is, unless it was told a moment ago.
    pub fn report(&self, activity: Activity, step: Step) -> Result<(), Interrupted> {
        let Some(listener) = &mut *self.0.borrow_mut() else {
            return Ok(());
        };
        if !listener.is_interrupted && listener.last.elapsed() >= INTERVAL {
            listener.is_interrupted = (listener.callback)(activity, step).is_break();
            listener.last = Instant::now();
        }
        if listener.is_interrupted {
            Err(Interrupted)
        } else {
            Ok(())
        }
    }
}
