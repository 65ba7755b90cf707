//! The colours that suit the terminal.

use vt100::Color;

use crate::common::GCD;
use crate::pty::Pty;

const QUESTION: &str = "\x1b]11;?";
const WHITE: &str = "\x1b]11;rgb:ffff/ffff/ffff\x07";
const BLACK: &str = "\x1b]11;rgb:0000/0000/0000\x1b\\";

/// The colour of the border in focus, on each background.
const ON_LIGHT: Color = Color::Idx(25);
const ON_DARK: Color = Color::Idx(75);

impl Pty {
    #[track_caller]
    fn has_focus_in(&mut self, colour: Color) -> &mut Self {
        self.sees("[gcd.t · ").waits_for("the colour", |screen| {
            screen
                .cell(0, 0)
                .is_some_and(|cell| cell.fgcolor() == colour)
        })
    }
}

#[test]
fn the_answer_may_come_late_and_among_keys() {
    for (answer, colour) in [(WHITE, ON_LIGHT), (BLACK, ON_DARK)] {
        let mut pty = Pty::new(&[("gcd.t", GCD), ("gcd.in", "84 36")]);
        pty.start("tdbg gcd.t -i gcd.in").sees("step 0 in main");
        assert!(pty.has_received(QUESTION));
        pty.types(&format!("s{answer}s"))
            .has_focus_in(colour)
            .sees("step 2 in main")
            .quits();
    }
}

#[test]
fn a_setting_or_the_environment_tells_the_background() {
    let mut pty = Pty::new(&[("gcd.t", GCD)]);
    pty.shell("COLORFGBG='0;15' exec \"$0\" gcd.t")
        .has_focus_in(ON_LIGHT)
        .quits();

    let mut pty = Pty::new(&[
        ("gcd.t", GCD),
        ("config/tdbg/config.ron", "(background: dark)"),
    ]);
    pty.shell("COLORFGBG='0;15' exec \"$0\" gcd.t")
        .has_focus_in(ON_DARK);
    assert!(!pty.has_received(QUESTION));
}

#[test]
fn a_terminal_with_few_colours_or_none_is_not_asked() {
    for (variable, colour) in [
        ("NO_COLOR=1", Color::Default),
        ("TERM=linux", Color::Idx(14)),
    ] {
        let mut pty = Pty::new(&[("gcd.t", GCD)]);
        pty.shell(&format!("{variable} exec \"$0\" gcd.t"))
            .has_focus_in(colour);
        assert!(!pty.has_received(QUESTION));
    }
}
