//! gdb's habits at the prompt.

use super::{GCD, Screen};

fn step_after(keys: &str) -> u64 {
    Screen::new(GCD, "84 36\n")
        .keys(keys)
        .app
        .stage
        .debugger()
        .step()
        .0
}

#[test]
fn enter_repeats_a_move_and_nothing_that_changes_things() {
    let cases = [
        (":step 2<enter>:<enter>:<enter>", 6),
        (":step 2<enter><enter><enter>", 6),
        (":step 2<enter>j<enter>", 2),
        (":s;s;p 1<enter><enter>", 4),
        ("s:<enter>", 2),
        (":s<enter>:p 1<enter>:<enter>", 1),
        (":s<enter>:b gcd<enter>:<enter>", 1),
        (":s<enter>:nope<enter>:<enter>", 1),
        (":b gcd; run<enter>:<enter>", 7),
    ];
    for (keys, step) in cases {
        assert_eq!(step_after(keys), step, "{keys}");
    }
}

#[test]
fn enter_makes_a_listing_go_on() {
    let mut screen = Screen::sized(GCD, "", (120, 50));
    let text = screen.keys(":list 1,3<enter><enter>").text();
    assert!(text.contains("4         _result integer"), "{text}");
}

#[test]
fn the_prompt_stays_open_for_a_breakpoints_commands() {
    let mut screen = Screen::new(GCD, "84 36\n");
    screen.keys(":b gcd<enter>:commands<enter>silent<enter>p a<enter>c<enter>end<enter>c");
    let text = screen.text();
    assert!(screen.app.stage.debugger().machine().finished());
    assert!(text.contains("a = 84") && text.contains("a = 12"), "{text}");

    assert_eq!(step_after(":b gcd<enter>:commands<enter>c<enter><esc>c"), 7);
}

#[test]
fn a_stop_shows_its_values() {
    let mut screen = Screen::new(GCD, "84 36\n");
    let text = screen.keys(":watch gcd._result<enter>c").text();
    assert!(text.contains("old = 0, new = 12"), "{text}");
    let text = screen.keys("f").text();
    assert!(text.contains("gcd returned 12"), "{text}");
}
