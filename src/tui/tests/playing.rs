//! A machine with a screen and a keyboard.

use super::*;

fn hack(text: &str) -> Screen {
    Screen::without_input(Program::new(
        &crate::machines::hack::KIND,
        Sources::single("Main.vm", text),
    ))
}

/// The example game, paused after some pictures in which `key` was down.
fn played(key: &str, pictures: usize) -> Screen {
    let game = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/catch");
    let mut screen =
        Screen::without_input(crate::session::load::program(game.as_ref(), None).unwrap());
    screen.app.handle(Event::Key("p".parse().unwrap()));
    for _ in 1..pictures {
        screen.app.handle(Event::Key(key.parse().unwrap()));
        screen.app.work();
    }
    assert!(screen.app.stage.run.is_playing() && screen.app.delay().is_some());
    screen.keys("<ctrl-c>").shows("Paused");
    screen
}

fn picture(screen: &Screen) -> crate::vm::Picture {
    screen
        .app
        .stage
        .debugger()
        .machine()
        .devices()
        .unwrap()
        .picture()
}

#[test]
fn a_game_is_played_paused_and_rewound_with_its_keys() {
    let mut screen = played("left", 4);
    let idle = played("esc", 4);
    let last = picture(&screen);
    let tray =
        |picture: &crate::vm::Picture| picture.pixels[232 * 512..].iter().position(|&black| black);
    assert_eq!(
        (tray(&last), tray(&picture(&idle))),
        (Some(224 - 3 * 8), Some(224))
    );

    screen.keys("2[");
    assert_eq!(tray(&picture(&screen)), Some(224 - 8));
    screen.keys("9]");
    assert!(picture(&screen) == last);
}

#[test]
fn why_on_a_pixel_goes_to_the_command_that_drew_it() {
    let mut screen = played("x", 3);
    screen
        .click("⣶", 0)
        .shows("call Screen.drawRectangle 4")
        .shows("Box.paint");
}

#[test]
fn keys_typed_faster_than_they_are_read_all_arrive() {
    let text = "function Main.main 0\npush constant 0\ncall String.new 1\ncall Keyboard.readInt 1\n\
                call Output.printInt 1\nreturn";
    let mut screen = hack(text);
    screen.keys("c");
    for key in ["1", "2", "3"] {
        screen.app.handle(Event::Key(key.parse().unwrap()));
    }
    // The loop draws only after `work` has said that it did something.
    assert!(screen.app.work());
    screen
        .keys("4")
        .shows("1234⣿")
        .keys("<enter>")
        .shows("finished");
}

#[test]
fn a_run_that_comes_to_a_read_takes_keys_until_it_ends() {
    let text = "function Main.main 0\ncall Keyboard.readChar 0\ncall Output.printInt 1\nreturn";
    let mut screen = hack(text);
    screen
        .keys("c")
        .shows("Keys go to the program")
        .keys("<esc>")
        .shows("Interrupted");
    screen.keys("cq").shows("Q81").shows("finished");
    assert!(!screen.app.stage.is_done && !screen.app.stage.run.is_playing());
}
