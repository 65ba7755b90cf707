//! A program beside its reference.

use insta::assert_snapshot;

use super::{Screen, debugger};
use crate::tui::config::Config;

const RIGHT: &str = include_str!("../../../tests/against/sum.t");
const AGAINST: &str = concat!(
    "against ",
    env!("CARGO_MANIFEST_DIR"),
    "/tests/against/sum.asl"
);

fn beside_source(program: &str, input: &str, size: (u16, u16)) -> Screen {
    let mut screen = Screen::of(debugger(program, input), Config::default(), size);
    let reply = screen.app.stage.session.execute(AGAINST);
    assert!(reply.is_ok(), "{reply:?}");
    screen.keys("a");
    screen
}

fn wrong(size: (u16, u16)) -> Screen {
    beside_source(&RIGHT.replace("sum + %3", "sum - %3"), "4", size)
}

#[test]
fn the_parting_has_a_panel_and_values_that_differ_are_marked() {
    wrong((80, 24))
        .shows("They part here")
        .shows("error[differs]")
        .keys("ss")
        .lacks("They part here")
        .keys("a")
        .shows("They part here");
    assert_snapshot!("past_parting", wrong((80, 24)).keys("33Gt").text());
}

#[test]
fn the_keys_act_on_the_side_in_focus() {
    let keys = "o10Gbcc";
    assert_snapshot!(
        "sides_small",
        beside_source(RIGHT, "4", (80, 24)).keys(keys).text()
    );
    assert_snapshot!(
        "sides_large",
        beside_source(RIGHT, "4", (160, 45))
            .keys(keys)
            .keys("n")
            .text()
    );
    beside_source(RIGHT, "4", (80, 24))
        .keys("o3n<tab>gy")
        .shows("8  i = 1")
        .keys("<esc>o")
        .shows("[p.t · main]")
        .click("sum.asl", 0)
        .shows("[sum.asl · main]")
        .keys(":against off<enter>")
        .lacks("endwhile  ");
}

#[test]
fn input_that_a_statement_waits_for_goes_to_both_sides() {
    beside_source(RIGHT, "", (80, 24))
        .shows("until both want input")
        .keys("on")
        .shows("waiting for input")
        .keys("7<enter>")
        .shows("step 1 in main")
        .shows("last 7");
}

#[test]
fn two_sides_fit_any_window() {
    for size in [
        (1, 1),
        (20, 5),
        (47, 12),
        (48, 8),
        (49, 30),
        (60, 16),
        (300, 100),
    ] {
        wrong(size).keys("o<tab><tab>yz<esc>>>>>>>>><tab><tab><tab><tab><tab>s");
    }
}
