//! Arrays as grids, and names that are clicked in the code.

use super::*;

/// Fills `m` with squares, and prints `m[777]`.
const SQUARES: &str = "function main vars m integer 1000 i integer endvars\nlabel fill :\n%1 = i * i\nm[i] = %1\n\
                       i = i + 1\n%2 = i == 1000\nifFalse %2 goto fill\n%3 = m[777]\nwritei %3\nreturn endfunction";

#[test]
fn a_large_window_follows_the_element_being_written_or_read() {
    let mut screen = Screen::sized(SQUARES, "", (120, 40));
    assert_snapshot!(screen.keys(":goto 2502<enter>").shows("250000◂").text());
    screen
        .keys(":until 8<enter>")
        .shows("[603729]")
        .lacks("250000");
}

#[test]
fn enter_opens_an_array_whose_elements_can_be_asked_about() {
    let mut screen = Screen::new(SQUARES, "");
    screen.keys("c").lacks("+1").keys("<tab><tab>g<enter>");
    screen
        .keys("gj<right>")
        .shows("m · 1,000 elements · [9] = 81");
    screen.keys("/[500]<enter>").shows("[500] = 250000");
    screen.keys("/49<enter>").shows("[7] = 49");
    screen.keys("w").shows("w m[7] = 49");
    screen.keys("<esc>").shows("[Variables]").lacks("elements");
    screen
        .keys("<enter>")
        .click(" 25 ", 1)
        .keys("y")
        .shows("m[5] = 25")
        .shows("i = 5");
}

#[test]
fn an_array_is_found_through_a_pointer_into_it() {
    let mut screen = Screen::sized(REVERSE, "3 1 4 15 9", (120, 40));
    screen
        .keys(":until swap<enter>")
        .shows("main.numbers   0    1    2    3    4");
}

#[test]
fn a_click_on_a_name_selects_its_value() {
    let mut screen = Screen::new(GCD, "84 36");
    screen
        .keys(":until 16<enter>")
        .click("a - %3", 5)
        .shows("%3 = 72.");
    screen.keys("w").shows("w %3 = 72");
    screen
        .click("a - %3", 0)
        .keys("y")
        .shows("[Why]")
        .shows("a = 84");
}

#[test]
fn a_name_means_the_value_of_its_own_function() {
    let mut screen = Screen::sized(GCD, "84 36", (100, 60));
    screen
        .keys(":until recurse<enter>")
        .click("readi %2", 6)
        .shows("main.%2 = 36.");
    screen.click("readi %2", 0).keys("w").shows(":watch");
}

#[test]
fn a_segment_and_its_index_are_one_name() {
    let text = "function Main.main 2\npush constant 7\npop local 1\npush local 1\nreturn";
    let program = Program::new(
        &crate::machines::hack::KIND,
        Sources::single("Main.vm", text),
    );
    let mut screen = Screen::without_input(program);
    screen.keys(":until 4<enter>");
    for offset in [4, 10] {
        screen
            .keys("<esc>")
            .click("pop local 1", offset)
            .shows("local[1] = 7.");
    }
}

#[test]
fn arrays_fit_any_window() {
    let mut screen = Screen::new(SQUARES, "");
    screen.keys("<tab><tab>g<enter>");
    for keys in ["", "<esc>", "99+", "99-99>", "999<"] {
        screen.keys(keys);
        for (width, height) in [(1, 1), (5, 3), (24, 8), (42, 9), (96, 28), (130, 40)] {
            screen.terminal.backend_mut().resize(width, height);
            screen.send(Event::Resized);
        }
        screen.shows("step 0 in main");
    }
}

#[test]
fn the_element_about_to_be_written_is_marked_on_each_machine() {
    for kind in ["tcode", "asl", "tsir", "ilvm", "hack"] {
        let kind = crate::machines::named(kind).unwrap();
        let mut stores = 0;
        for seed in 0..8 {
            let mut session = Session::new(sample_debugger(kind, seed), None);
            for _ in 0..300 {
                let machine = session.debugger.machine();
                if machine.finished() {
                    break;
                }
                let (step, destination) = (machine.step(), machine.destination());
                _ = session.execute("step");
                if let Some(cell) = destination.filter(|_| session.debugger.step() == step + 1) {
                    let writes = session.debugger.last_writes().accesses;
                    assert!(
                        writes.iter().any(|write| write.location == cell),
                        "{} at {step:?}",
                        kind.name
                    );
                    stores += 1;
                }
            }
        }
        assert!(stores > 0, "{}", kind.name);
    }
    let mut screen = Screen::sized(REVERSE, "3 1 4 15 9", (120, 40));
    screen.keys(":until 17<enter>").shows(" 3◃   1 ");
    screen.keys("s").shows(" 9◂   1    4   15    9◃");
}

#[test]
fn an_opened_array_follows_the_stepping() {
    let mut screen = Screen::new(SQUARES, "");
    screen
        .keys("<tab><tab>g<enter>")
        .keys("10s")
        .shows("[0] = 0");
    screen.keys(":goto 2504<enter>").shows("[500] = 250000");
    // The selection stays while the writes are in sight.
    screen.keys("<left>").keys("5S").shows("[499] = 249001");
    screen
        .keys(":goto 4004<enter>")
        .shows("[800] = 640000")
        .shows("step 4004");
}

#[test]
fn a_grid_turns_to_a_write_that_a_move_has_passed() {
    let mut screen = Screen::sized(SQUARES, "", (120, 40));
    screen.keys(":goto 2504<enter>").shows(" 250000 ");
}
