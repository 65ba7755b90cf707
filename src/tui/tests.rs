//! The whole screen, fed keys and drawn into a buffer.

mod answers;
mod arrays;
mod habits;
mod looks;
mod playing;
mod sides;
mod typing;

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::sample::Index;
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::{App, Start};
use super::config::{Config, Key};
use super::events::Event;
use crate::debugger::properties::{config, sample_debugger};
use crate::debugger::{Debugger, Options, Tape};
use crate::machines::tcode;
use crate::session::Session;
use crate::source::Sources;
use crate::vm::Program;

const GCD: &str = include_str!("../../examples/gcd.t");
const REVERSE: &str = include_str!("../../examples/reverse.t");
const SQUARES: &str = include_str!("../../examples/wrong/squares.t");

const PRESS: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

struct Screen {
    app: App,
    terminal: Terminal<TestBackend>,
}

impl Screen {
    fn of(debugger: Debugger, config: Config, (width, height): (u16, u16)) -> Self {
        let app = App::new(Start {
            session: Session::new(debugger, None),
            commands: vec![],
            config,
            state_folder: None,
        });
        let mut screen = Self {
            app,
            terminal: Terminal::new(TestBackend::new(width, height)).unwrap(),
        };
        screen.settle();
        screen
    }

    fn sized(program: &str, input: &str, size: (u16, u16)) -> Self {
        Self::of(debugger(program, input), Config::default(), size)
    }

    fn new(program: &str, input: &str) -> Self {
        Self::sized(program, input, (80, 24))
    }

    /// For a program of any machine, with no input.
    fn without_input(program: Program) -> Self {
        Self::of(
            Debugger::new(program, Tape::default(), options()),
            Config::default(),
            (80, 24),
        )
    }

    fn settle(&mut self) {
        while self.app.work() {}
        self.app.stage.prepare();
        self.terminal.draw(|frame| self.app.draw(frame)).unwrap();
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.handle(event);
        self.settle();
        self
    }

    /// Each character is a key, except that `<enter>` and the like name one.
    fn keys(&mut self, mut keys: &str) -> &mut Self {
        while let Some(first) = keys.chars().next() {
            let named = keys.strip_prefix('<').and_then(|rest| rest.split_once('>'));
            let (name, rest) = named.unwrap_or(keys.split_at(first.len_utf8()));
            self.send(Event::Key(name.parse().unwrap()));
            keys = rest;
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }))
    }

    /// Clicks `offset` columns from the start of some text.
    fn click(&mut self, on: &str, offset: i16) -> &mut Self {
        let text = self.text();
        let (row, line) = text
            .lines()
            .enumerate()
            .find(|(_, line)| line.contains(on))
            .unwrap_or_else(|| panic!("{on} in\n{text}"));
        let column = line[..line.find(on).unwrap()].chars().count() as i16 + offset;
        self.mouse(PRESS, column as u16, row as u16)
    }

    fn text(&self) -> String {
        let buffer = self.terminal.backend().buffer();
        let row = |cells: &[ratatui::buffer::Cell]| {
            cells
                .iter()
                .map(|cell| cell.symbol())
                .collect::<String>()
                .trim_end()
                .to_owned()
                + "\n"
        };
        buffer
            .content
            .chunks(buffer.area.width.into())
            .map(row)
            .collect()
    }

    #[track_caller]
    fn shows(&mut self, part: &str) -> &mut Self {
        let text = self.text();
        assert!(text.contains(part), "`{part}` is not in\n{text}");
        self
    }

    #[track_caller]
    fn lacks(&mut self, part: &str) -> &mut Self {
        let text = self.text();
        assert!(!text.contains(part), "`{part}` is in\n{text}");
        self
    }
}

fn debugger(program: &str, input: &str) -> Debugger {
    let mut options = options();
    options.settings.sanitize = true;
    let program = Program::new(&tcode::KIND, Sources::single("p.t", program));
    Debugger::new(program, Tape::new(input.into(), false), options)
}

fn options() -> Options {
    Options {
        history_bytes: 1 << 24,
        counts_rounds: true,
        ..Options::default()
    }
}

#[test]
fn instructions_padded_into_columns_fit_a_small_screen() {
    let sources = Sources::single("power.asm", include_str!("../../examples/pasm/power.asm"));
    let program = Program::new(crate::machines::named("pasm").unwrap(), sources);
    Screen::without_input(program).shows("  mul.r  *BP+16,*BP+16,BP-8");
}

#[test]
fn a_stop_in_a_recursion() {
    let keys = ":break recurse<enter>2c3s";
    assert_snapshot!("small", Screen::new(GCD, "84 36").keys(keys).text());
    assert_snapshot!(
        "large",
        Screen::sized(GCD, "84 36", (150, 45)).keys(keys).text()
    );
}

#[test]
fn a_pointer_a_watch_and_a_changed_element() {
    assert_snapshot!(
        Screen::sized(REVERSE, "3 1 4 15 9", (110, 30))
            .keys(":until write<enter>:watch numbers<enter>Cs")
            .text()
    );
}

#[test]
fn a_why_tree() {
    assert_snapshot!(Screen::new(SQUARES, "3").keys("c<shift-tab>y").text());
}

#[test]
fn one_key_unfolds_the_way_of_a_value_through_arrays() {
    let program = "function main vars a integer 2 b integer 2 i integer endvars\n%1 = 40 + 2\n\
                   a[i] = %1\n%2 = a[i]\nb[i] = %2\n%3 = b[i]\na[i] = %3\n%4 = a[i]\nwritei %4\nreturn endfunction";
    let mut screen = Screen::sized(program, "", (100, 50));
    screen.keys(":why output 0<enter>").lacks("2  %1 = 40");
    screen.keys("jjj<right>").shows("2  %1 = 40 + 2");
}

#[test]
fn a_broken_file_shows_its_errors_and_cannot_step() {
    let mut screen = Screen::new(
        &GCD.replace("b == 0", "b > 0")
            .replace("call gcd", "call gdc"),
        "",
    );
    assert_snapshot!(screen.text());
    screen
        .keys("s")
        .shows("The program has errors, so it cannot run.");
}

#[test]
fn a_fault_leaves_the_debugger_open() {
    let mut screen = Screen::new(&GCD.replace("b == 0", "b == 1"), "84 36");
    assert_snapshot!(screen.keys("c").text());
    screen.keys("S").lacks("Fault").keys("sy").shows("b = 0");
}

#[test]
fn input_is_asked_for_once() {
    let mut screen = Screen::new(GCD, "");
    screen
        .keys("c")
        .shows("waiting for input")
        .shows("out two numbers:");
    screen
        .keys("84<enter>")
        .shows("waiting for input")
        .keys("36<enter>")
        .shows("two numbers: 12")
        .shows("finished");
    screen
        .keys("C")
        .shows("step 0 ")
        .lacks("two numbers: 12")
        .keys("c")
        .shows("two numbers: 12");
}

#[test]
fn choosing_a_frame_moves_the_other_panes() {
    let mut screen = Screen::new(GCD, "84 36");
    screen
        .keys(":b gcd if b == 0<enter>c")
        .shows("a       12")
        .click("gcd(a=84", 0)
        .shows("a       84")
        .shows("▹20");
}

#[test]
fn walking_a_tree_or_a_history_goes_to_its_steps() {
    let mut screen = Screen::new(SQUARES, "3");
    screen
        .keys("c:history sum<enter>")
        .shows("sum = 12")
        .keys("k")
        .shows("step 25 in main, line 32");
    screen
        .keys("y/x + x<enter>")
        .shows("in square, line 10")
        .keys("<backspace>")
        .shows("History of sum")
        .keys("<esc>")
        .lacks("History");
}

#[test]
fn the_mouse_sets_breakpoints_asks_why_and_moves_in_time() {
    let mut screen = Screen::new(GCD, "84 36");
    screen
        .click("call gcd", -5)
        .keys("c")
        .shows("step 6 in main")
        .keys("c");
    screen
        .click("numbers: 12", 10)
        .shows("output \"12\"")
        .shows("step 42 in main");
    screen.mouse(PRESS, 1, 21).shows("step 0 in main");
}

#[test]
fn the_prompt_completes_recalls_and_points_at_mistakes() {
    let mut screen = Screen::new(GCD, "84 36");
    screen
        .keys(":unt<tab>rec<tab>")
        .shows(":until recurse")
        .keys("<enter>:p _r<tab> + nope<enter>");
    screen
        .shows(":p _result + nope\n             ^^^^ there is no variable")
        .keys(":<up><ctrl-p>")
        .shows(":until recurse");
}

#[test]
fn values_change_form_and_panes_zoom_and_hide() {
    let mut screen = Screen::new(GCD, "84 36");
    screen
        .keys("3s<tab>gvv")
        .shows("%1 84 'T'")
        .keys("v")
        .shows("%1 0x54")
        .keys("z")
        .lacks("Stack");
    screen
        .keys("zx")
        .lacks("Temporals")
        .shows("Stack")
        .keys("X")
        .shows("Temporals");
}

#[test]
fn keys_switch_and_delete_breakpoints_and_displays() {
    let mut screen = Screen::sized(GCD, "84 36", (150, 45));
    screen.keys("b").shows("1 ● 29").keys("b").lacks("1 ● 29");
    screen
        .keys(":b gcd<enter>:display 6 * 7<enter>")
        .click("● gcd", 0);
    screen
        .keys("<enter>")
        .shows("○ gcd")
        .keys("<enter>")
        .shows("● gcd");
    screen
        .keys("d")
        .lacks("● gcd")
        .shows("6 * 7")
        .keys("d")
        .lacks("6 * 7");
}

#[test]
fn hints_and_help_show_the_keys_in_force() {
    let config = Config::parse(
        "config.ron".as_ref(),
        r#"(keys: {"l": "step", "s": "none", "f11": "none"})"#,
    )
    .unwrap();
    let mut screen = Screen::of(debugger(GCD, ""), config, (80, 24));
    screen
        .shows("l step")
        .keys("s")
        .shows("step 0 ")
        .keys("l")
        .shows("step 1 ")
        .keys("?/step:")
        .shows("l            step");
}

#[test]
fn control_characters_are_shown_as_text() {
    let mut screen = Screen::new(
        "function main ;;; \x1b[2J\nwritec 27\nwrites \"[H\"\nwritec 200\nreturn endfunction",
        "\x07",
    );
    screen
        .keys("c")
        .shows("\\x1b[2J")
        .shows("out \\x1b[H\\xc8")
        .shows("\\x07");
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn no_keys_at_any_size_cause_a_panic(seed: u64, kind: Index, events in prop::collection::vec(any::<(Index, u8, u8)>(), 60)) {
        // Without `:`, Ctrl-S and Ctrl-O, so that no file is written.
        let names = "s n f c S N F C t u r m y h backspace b w d v e tab tab tab shift-tab j k left right pgdn pgup g G enter . / z x X > < + - = i ? [ ] p esc esc 7 é";
        let keys: Vec<Key> = names.split(' ').map(|name| name.parse().unwrap()).collect();
        let kind = *kind.get(&crate::machines::ALL);
        let mut screen = Screen::of(sample_debugger(kind, seed), Config::default(), (80, 24));
        for (choice, x, y) in events {
            let (x, y) = (u16::from(x), u16::from(y));
            match choice.index(keys.len() + 10).checked_sub(keys.len()) {
                None => _ = screen.send(Event::Key(keys[choice.index(keys.len() + 10)])),
                Some(0..3) => screen.terminal.backend_mut().resize(1 + x % 140, 1 + y % 50),
                Some(3..6) => screen.terminal.backend_mut().resize(1 + x % 12, 1 + y % 12),
                Some(6) => _ = screen.mouse(MouseEventKind::ScrollDown, x % 80, y % 24),
                Some(_) => _ = screen.mouse(PRESS, x % 80, y % 24),
            }
            prop_assert!(screen.text().chars().all(|shown| shown == '\n' || !shown.is_control()));
        }
    }
}

#[test]
fn hits_are_those_of_the_run_up_to_this_step() {
    let mut screen = Screen::new(GCD, "84 36");
    screen.keys(":break gcd<enter>cCcCc").shows("1 hit │");
    screen.keys("cc").shows("3 hits").keys("C").shows("2 hits");
    screen.keys("r").lacks(" hit");
    screen.keys(":goto end<enter>").shows("3 hits");
}

#[test]
fn a_watch_whose_call_has_returned_is_not_shown_as_live() {
    Screen::new(GCD, "84 36")
        .keys(":until gcd<enter>:watch a<enter>c")
        .shows("its call has returned")
        .shows("1 ○ a");
}

#[test]
fn y_on_a_line_that_never_ran_goes_to_the_jump_that_skipped_it() {
    let program = "function main\nreadi %1\nifFalse %1 goto end\nwritei 1\nlabel end :\nreturn\nendfunction\n";
    Screen::new(program, "0")
        .keys("c4Gy")
        .shows("3  ifFalse %1 goto end  line 4 did not run")
        .shows("▸3");
}
