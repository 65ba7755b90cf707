//! The run forwards that is under way, if there is one. It is done a frame at a time, so that the screen stays live,
//! and a program with a keyboard can be played: it then runs in real time and gets the user's keys.

use ratatui::text::Line;

use super::config::{Action, Config, Look, QUIT};
use super::status::{Status, hints};
use super::text::plain;
use crate::debugger::{Debugger, Pacing, Reason, Reply};
use crate::display::{Player, Slice};
use crate::session::Session;

/// Who gets the keys.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Keys {
    #[default]
    Debugger,
    /// The program, because it is waiting for one. Esc still interrupts.
    Awaited,
    /// The program, Esc too, because the user chose to play it.
    Played,
}

#[derive(Default)]
pub struct Run {
    pub is_running: bool,
    pub keys: Keys,
    pub player: Player,
}

impl Run {
    /// Whether keys go to the program.
    pub fn is_playing(&self) -> bool {
        self.keys != Keys::Debugger
    }

    /// The last line of the screen during the run.
    pub fn hint(&self, debugger: &Debugger, config: &Config) -> Line<'static> {
        let theme = &config.theme;
        let to_program =
            |key, effect| hints::while_busy("Keys go to the program.", key, effect, theme);
        let mut line = match self.keys {
            Keys::Played => return to_program("Ctrl-C", "pauses"),
            Keys::Awaited => return to_program("Esc", "interrupts"),
            Keys::Debugger => hints::progress("running", debugger.step(), theme),
        };
        let play = debugger.machine().devices().map(|_| (Action::Play, "play"));
        let others = [
            (Action::ToggleBreakpoint, "break"),
            (Action::Prompt, "cmd"),
            (QUIT, "quit"),
        ];
        for (action, effect) in play.into_iter().chain(others) {
            if let Some(key) = config.keymap.key_for(&action) {
                line.extend([
                    theme.span(format!("  {key}"), Look::Key),
                    plain(format!(" {effect}")),
                ]);
            }
        }
        line
    }

    /// Play keeps real time even over steps that have been run before; other runs replay those at full speed.
    pub fn send_keys(&mut self, keys: Keys, debugger: &mut Debugger) {
        self.keys = keys;
        debugger.pacing = if keys == Keys::Played {
            Pacing::Always
        } else {
            Pacing::NewSteps
        };
    }

    /// Takes the keys back from the program, and lets go of the one that it sees held.
    pub fn stop(&mut self, debugger: &mut Debugger) {
        self.is_running = false;
        self.send_keys(Keys::Debugger, debugger);
        if self.player.drop_keys() && !debugger.machine().finished() {
            debugger.hold_key(0);
        }
    }

    /// Resumes the run for one frame, and returns the debugger's last reply.
    pub fn advance(&mut self, session: &mut Session, status: &mut Status) -> Option<Reply> {
        let mut reply = None;
        self.player.start_frame();
        self.player.play(|keypad| {
            if let Some(code) = keypad.change(session.debugger.machine()) {
                status.say_all(session.debugger.hold_key(code), Look::Warning);
            }
            reply = session.resume();
            match reply {
                Some(Reply::Moved(Reason::Interrupted | Reason::Waiting(_))) => {
                    Slice::Running(session.debugger.paced_time())
                }
                Some(Reply::Moved(Reason::WantsInput))
                    if session.debugger.machine().devices().is_some() =>
                {
                    Slice::WantsKey
                }
                _ => Slice::Stopped,
            }
        });
        reply
    }
}
