//! Pastes, and keys that come while the program runs.

use std::ops::ControlFlow;

use super::*;
use crate::debugger::Activity;

const COUNTING: &str =
    "function main\n%1 = 0\nlabel again :\n%1 = %1 + 1\n%2 = %1\ngoto again\nendfunction";

impl Screen {
    fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    /// A program that never ends, and pauses for each frame as it does on a terminal.
    fn running() -> Self {
        let mut screen = Self::new(COUNTING, "");
        screen
            .app
            .stage
            .debugger()
            .options
            .progress
            .listen(|activity, _| match activity {
                Activity::Running => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            });
        screen.keys_in_run("c");
        screen
    }

    /// As `keys`, but only one frame of the run is done after them.
    fn keys_in_run(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let name = match key {
                '\r' => "enter".into(),
                '\x1b' => "esc".into(),
                key => key.to_string(),
            };
            self.app.handle(Event::Key(name.parse().unwrap()));
        }
        self.app.work();
        self.app.stage.prepare();
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
        self
    }
}

#[test]
fn pasted_commands_wait_for_enter() {
    let mut screen = Screen::new(GCD, "84 36");
    screen.keys(":").paste("quit\n").shows(":quit");
    assert!(!screen.app.stage.is_done);
    screen
        .keys("<esc>:")
        .paste("break gcd\n\n# on\ncontinue\n")
        .shows(":break gcd↵↵# on↵continue")
        .shows("step 0 ");
    screen.keys("<enter>").shows("gcd(a=84, b=36)");
}

#[test]
fn a_paste_goes_in_at_the_cursor() {
    Screen::new(GCD, "")
        .keys(":p 14<left>")
        .paste("0 +\t")
        .keys("3<enter>")
        .shows("10 + 34 = 44");
}

#[test]
fn pasted_input_is_given_once_its_last_line_is_whole() {
    let mut screen = Screen::new(GCD, "");
    screen.keys("c").paste("84\n3").shows("input> 84↵3");
    screen.keys("6<enter>").shows("two numbers: 12");
    Screen::new(GCD, "")
        .keys("c8")
        .paste("4\n36\n")
        .shows("two numbers: 12");
}

#[test]
fn the_prompt_holds_a_run_up_and_lets_it_go_on() {
    let mut screen = Screen::running();
    let step = screen.app.stage.debugger().step();
    screen.keys_in_run(":quit");
    assert_eq!(screen.app.stage.debugger().step(), step);
    screen.keys_in_run("\x1b").shows("running…");
    assert!(screen.app.stage.debugger().step() > step);
    screen
        .keys_in_run(":break 5\r")
        .shows("stopped by 1")
        .lacks("running…");
}

#[test]
fn a_move_or_an_answer_takes_the_place_of_a_run() {
    Screen::running()
        .keys_in_run("s:goto 3\r")
        .keys("")
        .shows("step 3 ")
        .lacks("running…");
    Screen::running()
        .keys_in_run(":help\r")
        .shows("Forward")
        .lacks("running…");
}

#[test]
fn the_cursor_stays_where_it_is_put_during_a_run_and_other_keys_wait() {
    let mut screen = Screen::running();
    screen
        .keys_in_run("Gg")
        .keys_in_run("jjj")
        .keys_in_run("s")
        .shows("waits until the run stops");
    screen.keys_in_run("b").shows("stopped by 1: break 4");
    screen.keys_in_run("").shows("in main, line 5");
}

#[test]
fn esc_drops_what_was_typed_ahead() {
    let mut screen = Screen::running();
    screen.keys_in_run("r\x1b").shows("Interrupted");
    assert!(!screen.app.is_busy() && screen.app.stage.debugger().step().0 > 0);
}

#[test]
fn the_rest_of_a_line_still_follows_its_run_after_a_command_in_between() {
    let mut screen = Screen::running();
    screen
        .keys_in_run("\x1b:c; print 6 * 7\r")
        .shows("running…")
        .lacks("= 42");
    screen
        .keys_in_run(":break 5\r")
        .keys_in_run("")
        .shows("6 * 7 = 42");
}

#[test]
fn a_paste_goes_into_the_search_of_the_help() {
    Screen::new(GCD, "")
        .keys("?/")
        .paste("screen again\n")
        .shows("Ctrl-L")
        .lacks("reverse-step");
}

#[test]
fn a_paste_with_no_field_gets_its_hint_at_once_and_leaves_the_reason_for_a_stop() {
    const HINT: &str = "A paste needs a field";
    let mut screen = Screen::running();
    screen.app.handle(Event::Paste("q".into()));
    screen.keys_in_run("").shows(HINT);
    assert!(screen.app.is_busy());
    screen
        .keys_in_run(":break 5\r")
        .keys("")
        .shows("stopped by 1")
        .lacks(HINT);

    screen.paste("q").paste("q").shows("stopped by 1");
    assert_eq!(screen.text().matches(HINT).count(), 1);
}
