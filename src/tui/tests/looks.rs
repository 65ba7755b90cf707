//! The room that panes get, what is cut, and the help.

use super::*;
use crate::machines::ALL;
use crate::source::Source;

#[test]
fn no_text_touches_a_border_on_any_machine() {
    for kind in ALL {
        for size in [(80, 24), (120, 40), (200, 55)] {
            let mut screen = Screen::of(sample_debugger(kind, 1), Config::default(), size);
            let text = screen.keys("9s<esc>").text();
            for line in text.lines().filter(|line| line.starts_with('┃')) {
                let cells: Vec<char> = line.chars().collect();
                for (at, _) in cells
                    .iter()
                    .enumerate()
                    .filter(|(_, cell)| "┃│".contains(**cell))
                {
                    let beside = [cells[at.max(2) - 1], *cells.get(at + 1).unwrap_or(&' ')];
                    assert_eq!(beside, [' ', ' '], "{line} in\n{text}");
                }
            }
        }
    }
}

#[test]
fn the_pane_in_focus_has_a_heavy_border() {
    let mut screen = Screen::new(GCD, "");
    screen
        .shows("┏[p.t · main]━")
        .keys("<tab>")
        .shows("┌ p.t · main ─")
        .shows("[Temporals]━");
}

#[test]
fn a_list_gets_the_rows_that_it_needs() {
    let steps: String = (1..=20)
        .map(|index| format!("%{index} = {index}\n"))
        .collect();
    let mut screen = Screen::sized(
        &format!("function main\n{steps}return endfunction"),
        "",
        (120, 40),
    );
    screen.keys("c").shows(" %20 20").shows(" %1  1 ");
}

#[test]
fn a_cut_is_marked_and_spares_the_values() {
    let name = "a_variable_with_the_kind_of_name_that_a_compiler_might_mangle";
    let program = format!(
        "function main vars {name} integer endvars\n%1 = 0\n{name} = 7777\n%2 = %1 + {name}\nreturn endfunction"
    );
    let mut screen = Screen::new(&program, "");
    let text = screen
        .keys("2s")
        .shows("line 4: %1=0 a_")
        .shows("mangle=7777")
        .shows("%1 + a_variable")
        .text();
    assert_eq!(
        text.matches('▸').count(),
        2,
        "one in the code and one in the stack:\n{text}"
    );
    screen.keys("<right>").shows("…");
    assert_snapshot!(screen.text());
}

#[test]
fn values_that_do_not_fit_beside_their_instruction_point_to_it() {
    let program = "function main\n%1 = 100000\n%2 = 200000\n%3 = %1 - %2\nreturn\nendfunction";
    let mut screen = Screen::new(program, "");
    screen.keys("2s").shows("↑ %1=100000 %2=200000");
}

#[test]
fn a_long_reply_is_wrapped_in_a_pane() {
    let mut screen = Screen::new(
        "function main vars m integer 200 endvars return endfunction",
        "",
    );
    let text = screen.keys(":p m<enter>").shows(", …]").text();
    assert_eq!(text.matches("│   0, ").count(), 4, "{text}");
}

#[test]
fn the_first_screen_says_what_to_press() {
    Screen::new(GCD, "").shows("s steps, c runs, S steps back, ? explains the screen.");
}

#[test]
fn help_has_a_legend_and_a_search() {
    let mut screen = Screen::new(GCD, "");
    assert_snapshot!(screen.keys("?").text());
    screen
        .keys("/WATCH")
        .shows("Watch the selected value")
        .shows("rwatch EXPR")
        .lacks("To begin");
    screen.keys("q").shows("nothing on `WATCHq`");
    screen
        .keys("<esc>")
        .shows("To begin")
        .keys("<esc>")
        .lacks("To begin");
}

#[test]
fn help_lists_only_the_keys_that_the_machine_has() {
    for kind in ALL {
        let mut screen = Screen::of(sample_debugger(kind, 1), Config::default(), (80, 24));
        let has_devices = screen.app.stage.debugger().machine().devices().is_some();
        let text = screen.keys("?/real time").text();
        assert_eq!(text.contains("Hack: run in real time"), has_devices);
    }
}

fn example(kind: &str, files: &[(&str, &str)], input: &str, size: (u16, u16)) -> Screen {
    let files = files.iter().map(|&(name, text)| Source::new(name, text));
    let sources = Sources::new(files.collect()).unwrap();
    let program = Program::new(crate::machines::named(kind).unwrap(), sources);
    let debugger = Debugger::new(program, Tape::new(input.into(), false), options());
    Screen::of(debugger, Config::default(), size)
}

fn catch(size: (u16, u16)) -> Screen {
    let files = [
        ("Box.vm", include_str!("../../../examples/catch/Box.vm")),
        ("Main.vm", include_str!("../../../examples/catch/Main.vm")),
    ];
    example("hack", &files, "", size)
}

#[test]
fn rows_with_names_alike_are_told_apart_by_their_addresses() {
    catch((80, 24))
        .keys("300s")
        .shows("2050 [60, 20, …]")
        .shows("2056 [224, …] ◂");
    let power = [("p.asm", include_str!("../../../examples/pasm/power.asm"))];
    example("pasm", &power, "1.5 5", (80, 24))
        .keys("25s")
        .shows("16276 16320")
        .lacks("…bp+0");
    let squares = [(
        "p.ilvm",
        include_str!("../../../examples/ilvm/squares.ilvm"),
    )];
    example("ilvm", &squares, "", (80, 24))
        .keys("40s")
        .shows("7 malloc@14 ")
        .shows("9 free  ");
    example("ilvm", &squares, "", (200, 55))
        .keys("40s")
        .shows("malloc@14 at 7");
}

#[test]
fn a_narrow_list_still_says_what_a_pointer_points_to() {
    Screen::new(REVERSE, "3 1 4 15 9")
        .keys(":until 17<enter>")
        .shows("a     0 → nu…")
        .shows("rs[0]");
}

#[test]
fn long_lists_stand_side_by_side_in_a_wide_window() {
    let text = catch((200, 55)).keys("300s").text();
    let top = text.lines().next().unwrap();
    for title in ["Working stack", "Segments", "Stack", "RAM"] {
        assert!(top.contains(title), "{text}");
    }
}

fn sieve(size: (u16, u16)) -> Screen {
    let text = include_str!("../../../benches/workloads/tsir-sieve.tsir");
    let mut screen = example("tsir", &[("p.tsir", text)], "1000000 5", size);
    screen.keys("301s");
    screen
}

#[test]
fn a_block_with_a_name_of_its_own_needs_no_address_in_a_narrow_list() {
    sieve((80, 24)).shows("│ mem@8 ").lacks("[…] ◂");
}

#[test]
fn blocks_of_different_lengths_from_one_line_keep_their_addresses() {
    let text = "proc main\nmov r0, 8\nagain:\ncall mem, r0\nmov r0, 16\njnz r0, again\nret\n";
    example("tsir", &[("p.tsir", text)], "", (64, 24))
        .keys("5s")
        .shows("│ 1000000 [0]");
}

#[test]
fn registers_do_not_scroll_beside_blank_columns() {
    let text = sieve((200, 55)).text();
    assert!(text.lines().next().unwrap().contains("Breaks"), "{text}");
}

#[test]
fn a_small_window_shows_every_line_of_a_list() {
    let mut screen = Screen::new(REVERSE, "");
    screen.keys(":list 1,10<enter>").shows("┃ 10 ");
    screen.keys("<enter>").shows("┃ 11 ").shows("┃ 20 ");
}
