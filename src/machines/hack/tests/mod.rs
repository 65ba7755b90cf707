//! Programs are written with `; ` between their commands.

mod findings;

use super::KIND;
use super::sample::sources;
use crate::source::Severity;
use crate::vm::{Observe, Program, Run, Running, Saver, Step, Stop, Watcher};

fn start(files: &[(&str, &str)], keys: &str) -> Running {
    Running::new(Program::new(&KIND, sources(files)), keys, false)
}

fn start_main(body: &str, keys: &str) -> Running {
    start(&[("Main", &main_of(body))], keys)
}

/// `Class.f(1,-2)` stands for the pushes and the call.
fn main_of(body: &str) -> String {
    let push = |argument: &str| match argument.parse::<i16>() {
        Ok(number @ ..0) => format!("push constant {}; not; ", !number),
        Ok(number) => format!("push constant {number}; "),
        Err(_) => format!("push {argument}; "),
    };
    let expand = |command: &str| match command
        .strip_suffix(')')
        .and_then(|call| call.split_once('('))
    {
        Some((name, list)) => {
            let pushes: Vec<String> = list.split_terminator(',').map(push).collect();
            format!("{}call {name} {}", pushes.concat(), pushes.len())
        }
        None => command.to_owned(),
    };
    format!(
        "function Main.main 2; {}; return",
        body.split("; ").map(expand).collect::<Vec<_>>().join("; ")
    )
}

fn finish(body: &str, keys: &str) -> Running {
    let mut running = start_main(body, keys);
    assert_eq!(running.until(100_000), Stop::Finished, "{body}");
    running
}

impl Running {
    /// Runs on past notes.
    fn until(&mut self, step: u64) -> Stop {
        loop {
            match self.run_to(step) {
                Stop::Finding(note) => assert_eq!(note.severity, Severity::Note),
                stop => return stop,
            }
        }
    }

    fn text(&self) -> String {
        self.machine.devices().unwrap().picture().grid.text()
    }

    fn black(&self) -> Vec<(usize, usize)> {
        let pixels = self.machine.devices().unwrap().picture().pixels;
        (0..pixels.len())
            .filter(|&index| pixels[index])
            .map(|index| (index % 512, index / 512))
            .collect()
    }

    /// The fault's code; the step that has it must change nothing.
    fn fault(&mut self) -> &'static str {
        let state = |running: &Self| {
            let words: Vec<i64> = (0..300).map(|at| running.ram(at)).collect();
            (running.machine.step(), words)
        };
        loop {
            let before = state(self);
            match self.until(before.0.0 + 1) {
                Stop::Budget => assert!(before.0 < Step(10_000)),
                Stop::Fault(fault) => {
                    assert_eq!(state(self), before);
                    return fault.code;
                }
                stop => panic!("{stop:?}"),
            }
        }
    }
}

#[test]
fn results_are_those_of_the_emulator() {
    for (body, result) in [
        ("push constant 32767; push constant 1; add; neg", -32768),
        ("push constant 32767; push constant 2; neg; gt", -1),
        (
            "push constant +007; push constant 5; and; push pointer 2",
            5,
        ),
        ("Math.multiply(300,300)", 24464),
        ("Math.divide(-7,2)", -3),
        ("Math.divide(-32768,-1)", -32768),
        ("Math.abs(-32768)", -32768),
        ("Math.sqrt(32767)", 181),
        ("Memory.alloc(3); Memory.alloc(1)", 2055),
        (
            "Memory.alloc(3); pop local 0; Memory.alloc(3); pop local 1; Memory.alloc(1); Memory.deAlloc(local 1); Memory.deAlloc(local 0); Memory.alloc(8)",
            2050,
        ),
        (
            "String.new(6); pop local 0; String.setInt(local 0,-32768); String.intValue(local 0)",
            -32768,
        ),
        ("push constant 0; pop pointer 1; push that 1", 266),
        ("push constant 0; pop pointer 1; push that 0", 268),
    ] {
        assert_eq!(
            finish(&format!("{body}; pop temp 0; push constant 0"), "").ram(5),
            result,
            "{body}"
        );
    }
}

#[test]
fn a_label_costs_a_step_only_at_the_start_or_after_the_label_jumped_to() {
    for (text, steps) in [
        ("push constant 1; label A; label B; pop temp 0", 2),
        ("label A; label B; push constant 1", 2),
        ("goto B; label A; label B; push constant 1", 2),
        ("goto A; label A; label B; label C; push constant 1", 3),
    ] {
        let mut running = start(&[("X", text)], "");
        assert_eq!(
            (running.until(99), running.machine.step()),
            (Stop::Finished, Step(steps)),
            "{text}"
        );
    }
}

#[test]
fn a_call_saves_the_position_of_the_next_command_and_statics_belong_to_files() {
    let sys = "function Sys.init 0; push constant 4; pop static 1; call A.f 0; label X; label END; goto END";
    let mut running = start(
        &[
            (
                "A",
                "function A.f 0; push constant 9; pop static 2; push constant 3; return",
            ),
            ("Sys", sys),
        ],
        "",
    );
    assert_eq!(running.until(99), Stop::Finished);
    assert_eq!(
        [0, 13, 14, 18, 20, 256].map(|address| running.ram(address)),
        [257, 261, 11, 9, 4, 3]
    );
}

#[test]
fn a_loop_that_does_nothing_is_a_halt() {
    let ends = |body| {
        start(&[("X", &format!("label L; {body}; goto L; label OUT"))], "").until(99)
            == Stop::Finished
    };
    assert!(ends("push constant 0; not; not; if-goto OUT"));
    assert!(
        !ends("push temp 0; if-goto OUT")
            && !ends("push constant 1; pop temp 0")
            && !ends("push constant 1")
    );
}

#[test]
fn each_check_of_the_emulator_is_a_fault_with_no_effect() {
    for (body, code) in [
        ("call Main.main 0", "stack-overflow"),
        ("label L; pop temp 0; goto L", "stack-underflow"),
        ("push local 2", "segment-range"),
        ("push argument 0", "segment-range"),
        ("push temp 8", "segment-range"),
        ("push this 0", "segment-range"),
        (
            "push constant 24576; pop pointer 1; push that 1",
            "segment-range",
        ),
        ("push constant 300; pop pointer 0", "this-range"),
        ("push constant 300; pop pointer 1", "that-range"),
        ("Memory.poke(300,1)", "os-address"),
        ("Output.printString(0)", "os-address"),
        ("Memory.poke(2049,7); String.new(3)", "broken-heap"),
        ("function Main.next 0", "missing-return"),
        (
            "call Other.f 0; return; function Other.f 0",
            "function-name",
        ),
        ("Math.abs(1,2)", "no-implementation"),
        ("Math.power(1,2)", "no-implementation"),
        ("push constant 0; pop that 261", "return-address"),
        ("Keyboard.readChar()", "no-more-keys"),
        (
            "label L; Keyboard.keyPressed(); pop temp 0; goto L",
            "no-more-keys",
        ),
    ] {
        assert_eq!(start_main(body, "").fault(), code, "{body}");
    }
    assert_eq!(
        start(&[("X", "push constant 1; return")], "").fault(),
        "nowhere-to-return"
    );
    let no_init = [
        ("Main", &*main_of("push constant 0")),
        ("Math", "function Math.abs 0; push constant 0; return"),
    ];
    assert_eq!(start(&no_init, "").fault(), "no-implementation");
}

#[test]
fn a_fault_for_want_of_main_says_so() {
    let advice = |files: &[(&str, &str)]| match start(files, "").until(99) {
        Stop::Fault(fault) => format!("{} {}", fault.message, fault.help.unwrap()),
        stop => panic!("{stop:?}"),
    };
    let new_string = "push constant 1; call String.new 1";
    for body in [new_string, "push constant 0; return", "push local 0"] {
        let text = advice(&[("Game", &format!("function Game.main 1; {body}"))]);
        assert!(
            text.contains("`Main.main` is missing") && !text.contains("Sys.init"),
            "{text}"
        );
        assert!(
            text.ends_with("should `Game.main` have that name?"),
            "{text}"
        );
    }
    let own_start = advice(&[("Sys", &format!("function Sys.init 0; {new_string}"))]);
    assert!(
        own_start.ends_with("must call `Memory.init` first"),
        "{own_start}"
    );
}

#[test]
fn own_halt_ends_in_any_loop_after_its_last_effect() {
    let sys = "function Sys.init 0; call Sys.halt 0; \
               function Sys.halt 1; label A; push local 0; not; if-goto A; label B; goto B";
    assert_eq!(start(&[("Sys", sys)], "").until(99), Stop::Finished);
}

#[test]
fn mistakes_in_the_text_are_named() {
    for (text, expected) in [
        ("Push constant 1", "error[unknown-command]"),
        ("push field 1", "error[unknown-segment]"),
        ("push constant 32768", "error[bad-number]"),
        ("push constant -1", "error[bad-number]"),
        ("push local", "error[missing-operand]"),
        ("push local 1 2", "error[spare-operand]"),
        ("pop constant 1", "error[pop-constant]"),
        ("label A; function X.f 0; goto A", "error[undefined-label]"),
        ("call Y.f 0", "error[undefined-function]"),
        (
            "function X.f 0; function X.f 0",
            "error[duplicate-function]",
        ),
        ("add /* sub", "error[syntax]"),
        ("// nothing", "error[empty]"),
        ("add 3", "warning[spare-operand]"),
        ("label A; label A", "warning[duplicate-label]"),
        (
            "function X.f 1; push local 1; return",
            "warning[segment-range]",
        ),
        ("function X.f 0; push constant 0", "warning[missing-return]"),
        ("push static 240", "warning[static-overflow]"),
    ] {
        let found: Vec<String> = Program::new(&KIND, sources(&[("X", text)]))
            .diagnostics()
            .iter()
            .map(|one| one.headline())
            .collect();
        assert!(
            found.len() == 1 && found[0].starts_with(expected),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn the_os_prints_its_error_codes_and_halts() {
    let string = "String.new(1); pop local 0";
    for (body, code) in [
        ("Sys.wait(-1)", 1),
        ("Array.new(0)", 2),
        ("Math.divide(1,0)", 3),
        ("Math.sqrt(-1)", 4),
        ("Memory.alloc(0)", 5),
        ("Array.new(15000)", 6),
        ("Screen.drawPixel(512,0)", 7),
        ("Screen.drawLine(0,0,0,256)", 8),
        ("Screen.drawRectangle(5,0,4,0)", 9),
        ("Screen.drawCircle(-1,0,0)", 12),
        ("Screen.drawCircle(9,9,10)", 13),
        ("String.new(-1)", 14),
        ("String.charAt(local 0,0)", 15),
        ("String.setCharAt(local 0,0,65)", 16),
        (
            "String.appendChar(local 0,65); String.appendChar(local 0,65)",
            17,
        ),
        ("String.eraseLastChar(local 0)", 18),
        ("String.setInt(local 0,10)", 19),
        ("Output.moveCursor(23,0)", 20),
        ("Sys.error(77)", 77),
    ] {
        assert_eq!(
            finish(&format!("{string}; {body}; Output.printInt(0)"), "").text(),
            format!("ERR{code}\n")
        );
    }
}

#[test]
fn shapes_have_the_emulators_pixels() {
    let drawn = |body| finish(body, "").black();
    assert_eq!(drawn("Screen.drawLine(2,0,0,1)"), [(1, 0), (2, 0), (0, 1)]);
    assert_eq!(drawn("Screen.drawLine(0,0,1,2)"), [(0, 0), (1, 1), (1, 2)]);
    assert_eq!(
        drawn("Screen.drawRectangle(15,3,17,3); Screen.setColor(0); Screen.drawPixel(16,3)"),
        [(15, 3), (17, 3)]
    );
    assert_eq!(
        drawn("Screen.drawCircle(1,1,1)"),
        [(1, 0), (0, 1), (1, 1), (2, 1), (1, 2)]
    );
    assert_eq!(drawn("Screen.drawCircle(9,9,-9); Screen.clearScreen()"), []);
}

#[test]
fn text_wraps_to_the_top_and_backspace_crosses_rows() {
    let text = finish(
        "Output.moveCursor(22,63); Output.printInt(123); Output.backSpace()",
        "",
    )
    .text();
    assert_eq!(text, format!("2{}{:>64}\n", "\n".repeat(22), 1));
    assert_eq!(
        finish("Output.backSpace(); Output.printChar(65)", "")
            .text()
            .trim(),
        "A"
    );
}

#[test]
fn built_in_classes_call_the_programs_own() {
    let memory = "function Memory.init 0; push constant 5000; pop static 0; push constant 0; return; \
                  function Memory.alloc 0; push static 0; push static 0; push argument 0; add; pop static 0; return";
    let main = main_of(
        "String.new(0); pop local 0; Keyboard.readLine(local 0); pop temp 0; Output.printString(temp 0)",
    );
    let mut running = start(&[("Main", &main), ("Memory", memory)], "\x08ax\x08b\n");
    assert_eq!(running.until(999), Stop::Finished);
    assert_eq!(
        (running.ram(5), running.text().as_str()),
        (5002, "ab\nab\n")
    );
}

#[test]
fn text_in_the_programs_own_font_can_be_read() {
    let zeros = "push constant 0; ".repeat(10);
    let output = format!(
        "function Output.init 0; push constant 65; push constant 7; {zeros}call Output.create 12; return; \
         function Output.create 0; push constant 0; return"
    );
    let mut running = start(
        &[
            ("Main", &main_of("Memory.poke(16384,1792)")),
            ("Output", &output),
        ],
        "",
    );
    assert_eq!(
        (running.until(99), running.text().as_str()),
        (Stop::Finished, " A\n")
    );
}

#[test]
fn each_place_that_looks_at_the_keyboard_sees_each_key() {
    for look in [
        "Keyboard.keyPressed()",
        "Memory.peek(24576)",
        "push constant 24576; pop pointer 1; push that 0",
    ] {
        let body = format!(
            "label UP; {look}; push constant 0; eq; if-goto UP; {look}; call Output.printChar 1; pop temp 0; \
             label DOWN; {look}; if-goto DOWN; goto UP"
        );
        let mut running = start_main(&body, "aab");
        assert_eq!(
            (running.fault(), running.text().as_str()),
            ("no-more-keys", "aab\n"),
            "{look}"
        );
    }
}

#[test]
fn the_cursor_colour_heap_and_clock_go_back_with_a_snapshot() {
    let body = "Output.printInt(1); Screen.drawPixel(99,99); Array.new(5); pop temp 0; Sys.wait(7); Screen.setColor(0)";
    let mut running = start_main(body, "");
    running.until(2);
    let mut saver = Saver::sharing_with(None);
    running.machine.save(&mut saver);
    let snapshot = saver.finish();
    for _ in 0..2 {
        running.machine.restore(&mut snapshot.loader());
        assert_eq!(running.until(99), Stop::Finished);
        let waited = running.machine.devices().unwrap().waited().as_millis();
        assert_eq!(
            (running.text().as_str(), running.ram(5), waited),
            ("1\n", 2050, 7)
        );
        assert!(running.black().contains(&(99, 99)));
    }
}

#[test]
fn a_pixel_is_written_by_what_draws_it_and_not_by_its_neighbours() {
    let poke = "push constant 16384; pop pointer 1; push that 0; push constant 8; or; pop that 0";
    let body = format!("Screen.drawPixel(1,0); Screen.drawPixel(2,0); {poke}");
    for (x, steps) in [(1, vec![5]), (2, vec![8]), (3, vec![14]), (4, vec![])] {
        let Running {
            mut machine,
            mut io,
            ..
        } = start_main(&body, "");
        let pixel = machine
            .lookup(machine.innermost(), &format!("pixel.{x}.0"))
            .unwrap();
        let mut watcher = Watcher {
            writes: vec![pixel.extent()],
            ..Watcher::default()
        };
        let hits = std::iter::from_fn(|| {
            (machine.run(&mut io, Run::until(Step(99)), Observe::Watch(&mut watcher))
                == Stop::Observed)
                .then(|| machine.step())
        });
        assert_eq!(hits.map(|step| step.0).collect::<Vec<_>>(), steps);
    }
}
