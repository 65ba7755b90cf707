//! Sending what the program writes, with the messages of log points in their places.

use super::protocol::Category;
use super::wire::Events;
use crate::debugger::Debugger;

const PIECE_BYTES: usize = 1 << 16;

/// How much the client has been sent. A console cannot take output back, so a replay does not send it again.
#[derive(Default)]
pub struct Output {
    bytes_sent: usize,
}

impl Output {
    /// A change to the past drops the output after it, which may then be written anew.
    pub fn forget_dropped(&mut self, debugger: &Debugger) {
        self.bytes_sent = self.bytes_sent.min(debugger.io().output.known().len());
    }

    pub fn send_new(&mut self, debugger: &mut Debugger, events: &Events) {
        self.forget_dropped(debugger);
        let logged = std::mem::take(&mut debugger.breakpoints.logged);
        let written = debugger.io().output.written();
        for entry in logged {
            let before = written.get(..entry.output_length).unwrap_or(written);
            self.send(before, false, events);
            events.note(entry.message);
        }
        self.send(written, debugger.machine().finished(), events);
    }

    /// Sends what is new in `written`. A character that is not whole waits for its other bytes, unless this `is_all`.
    fn send(&mut self, written: &[u8], is_all: bool, events: &Events) {
        while let Some(rest) = written.get(self.bytes_sent..) {
            let mut piece = &rest[..rest.len().min(PIECE_BYTES)];
            if let Err(error) = str::from_utf8(piece)
                && error.error_len().is_none()
                && !(is_all && piece.len() == rest.len())
            {
                piece = &piece[..error.valid_up_to()];
            }
            if piece.is_empty() {
                break;
            }
            events.print(Category::Stdout, &String::from_utf8_lossy(piece));
            self.bytes_sent += piece.len();
        }
    }
}
