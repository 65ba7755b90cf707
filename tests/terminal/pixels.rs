//! A machine's screen in true pixels.

use crate::pty::Pty;

const BOX: &str = "function Main.main 0\npush constant 0\npush constant 0\npush constant 99\npush constant 99\n\
                   call Screen.drawRectangle 4\nreturn\n";

fn terminal(config: &str) -> Pty {
    let mut pty = Pty::sized(
        &[("Main.vm", BOX), ("config/tdbg/config.ron", config)],
        120,
        40,
    );
    pty.has_pixels(10, 20);
    pty
}

#[test]
fn kitty_gets_an_image_which_goes_while_the_help_is_open() {
    let mut pty = terminal("");
    pty.shell("TERM=xterm-kitty exec \"$0\" Main.vm -e continue")
        .receives("\x1b_Ga=T");
    pty.types("?")
        .receives("\x1b_Ga=d")
        .types("q")
        .receives("\x1b_Ga=T");
    assert!(!pty.screen().contents().contains('⣿'));
}

#[test]
fn a_terminal_that_never_answers_gets_dots_and_loses_no_key() {
    let mut pty = terminal("");
    pty.start("tdbg Main.vm").receives("\x1b[c");
    pty.types("\x1b[B:continue\r").sees("⣿⣿⣿").quits();
}

#[test]
fn a_setting_turns_pixels_off() {
    let mut pty = terminal("(pixels: false)");
    pty.shell("TERM=xterm-kitty exec \"$0\" Main.vm -e continue")
        .sees("⣿⣿⣿");
}
