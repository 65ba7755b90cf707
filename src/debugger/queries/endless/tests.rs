//! Loops of every machine: those that cannot end are explained, and those that can are not.

use crate::debugger::command::execute;
use crate::debugger::{Comparison, Debugger, Options, Reason, Reply, Tape};
use crate::source::{Expected, Sources};
use crate::vm::{Program, Settings, Step};

/// In `text`, a `|` ends a line.
fn debugger(machine: &str, text: &str) -> Debugger {
    let sources = Sources::single("Main.vm", text.replace('|', "\n"));
    let program = Program::new(crate::machines::named(machine).unwrap(), sources);
    assert_eq!(program.errors(), []);
    let options = Options {
        settings: Settings {
            sanitize: true,
            ..Settings::default()
        },
        history_bytes: 1 << 24,
        ..Options::default()
    };
    Debugger::new(program, Tape::new(Vec::new(), true), options)
}

fn compare(debugger: &mut Debugger, expected: &str) -> Box<Comparison> {
    match debugger.compare_output(&Expected::new(expected.into())) {
        Ok(Reply::Compared(comparison)) => comparison,
        other => panic!("{other:?}"),
    }
}

fn tcode(body: &str) -> String {
    format!(
        "function main vars n integer i integer a integer 5000 endvars|{body}|return endfunction"
    )
}

/// Its body starts on line 3.
fn hack(body: &str) -> String {
    format!("function Main.main 2|label L|{body}|goto L|label E|push constant 0|return")
}

const HACK_COUNTS: &str = "push local 1|push constant 1|add|pop local 1";

#[test]
fn an_endless_loop_is_stopped_at_its_condition() {
    let cases = [
        (
            "tcode",
            tcode("n = 3 %1 = 0 < n|label l: ifFalse %1 goto e|n = n - 1 goto l label e:"),
            3,
            "the condition on line 3 is never computed again",
        ),
        (
            "tcode",
            tcode("n = 3|label l: %1 = 0 < n|ifFalse %1 goto e|i = i + 1 %2 = i / n goto l label e:"),
            4,
            "line 4 depends only on `n`, which the loop never changes",
        ),
        (
            "tcode",
            tcode("label l: %1 = i < 3|ifFalse %1 goto e|i = i * 2 goto l label e:"),
            3,
            "depends only on `i`, which each round leaves as it was",
        ),
        (
            "tcode",
            tcode("label l: %1 = i < 3|ifFalse %1 goto e|i = 1 - i n = n + 1 goto l label e:"),
            3,
            "depends only on `i`, whose values repeat every 2 rounds",
        ),
        (
            "tcode",
            tcode("label l: i = 1 - i|ifFalse i goto m n = n + 1|label m: goto l"),
            4,
            "no conditional jump leads out of it",
        ),
        (
            "tcode",
            tcode("label l: pushparam pushparam n call f popparam popparam %1|ifFalse %1 goto l")
                + "|function f params _result integer x integer endparams _result = x return endfunction",
            3,
            "depends only on `n`, which the loop never changes",
        ),
        (
            "pasm",
            "mov.i #2,0|l: je.i 0,#0,#e|add.i 4,#1,4|jump.i #l|e: exit".into(),
            2,
            "which the loop never changes",
        ),
        (
            "tsir",
            "proc main|mov r1, 1|mov r2, 0|l: jz r1, e|add r2, r2, r1|jmp l|e: ret".into(),
            4,
            "line 4 is never computed again",
        ),
        (
            "ilvm",
            "block 0 { r1 = 3; r2 = 0; goto(1); }|block 1 { r3 = r1 < 1;|ifz r3 { r2 = r2 + 1; goto(1); } else { exit(0); } }".into(),
            3,
            "depends only on `r1`, which the loop never changes",
        ),
        (
            "pasm",
            "mov.i #3,4|lab1:|jge.i 0,4,#lab2|add.i 8,#1,8|jump.i #lab1|lab2:|exit".into(),
            3,
            "depends only on `[0]` and `[4]`, which the loop never changes",
        ),
        (
            "hack",
            hack(&format!("push local 0|push constant 3|eq|if-goto E|{HACK_COUNTS}|push local 1|push constant 3|call Math.multiply 2|pop temp 0")),
            6,
            "depends only on `local[0]`, which the loop never changes",
        ),
        (
            "hack",
            hack("call Keyboard.keyPressed 0|if-goto E"),
            4,
            "cannot end unless a key is pressed",
        ),
        (
            "hack-asm",
            "(L)|@n|D=M|@E|D;JNE|@i|M=M+1|@L|0;JMP|(E)|@E|0;JMP".into(),
            5,
            "depends only on `n`, which the loop never changes",
        ),
    ];
    for (machine, text, line, words) in cases {
        let mut debugger = debugger(machine, &text);
        let Some(Reason::Endless(problem)) = compare(&mut debugger, "0\n").cut_off else {
            panic!("{text}");
        };
        assert!(problem.message.contains(words), "{}", problem.message);
        assert_eq!(
            debugger.program.line(debugger.machine().pc()).number,
            line,
            "{text}"
        );
        let error = execute(&mut debugger, "why output 0").unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_loop_that_prints_for_ever_is_explained_at_its_first_wrong_byte() {
    let cases = [
        ("tcode", tcode("label l: writei i writeln i = i + 1 goto l")),
        (
            "tsir",
            "proc main|mov r1, 0|mov r2, 1|l: call iput, r1|add r1, r1, r2|jmp l".into(),
        ),
        (
            "ilvm",
            "block 0 { r1 = 0; goto(1); }|block 1 { print(r1); r1 = r1 + 1; goto(1); }".into(),
        ),
        ("pasm", "lab1:|write.i 0|add.i 0,#1,0|jump.i #lab1".into()),
        (
            "hack",
            hack(&format!(
                "push local 1|call Output.printInt 1|pop temp 0|call Output.println 0|pop temp 0|{HACK_COUNTS}"
            )),
        ),
    ];
    let expected: String = (0..2000).map(|number| format!("{number}\n")).collect();
    for (machine, text) in cases {
        let expected = if machine == "hack" {
            &expected[..6]
        } else {
            &expected
        };
        let comparison = compare(&mut debugger(machine, &text), expected);
        assert_eq!(comparison.byte, expected.len(), "{machine}");
        assert_eq!(
            comparison.sequel.map(|problem| problem.code),
            Some("endless-loop"),
            "{machine}"
        );
    }
}

#[test]
fn a_long_loop_that_ends_gets_no_explanation() {
    let stale = |body| {
        tcode(&format!(
            "n = 30000 %1 = 1 label l: ifFalse %1 goto e {body} goto l label e:"
        ))
    };
    let cases = [
        // The condition's input stays the same for thousands of rounds.
        ("tcode", stale("i = i + 1 %2 = i / n %1 = %2 == 0"), None),
        ("tcode", stale("n = n - 1 %2 = 7 / n"), Some("division")),
        ("tcode", stale("n = n - 1 %2 = n / 20000 %3 = %2 * 9999999 %3 = 9999999 - %3 %3 = a[%3]"), Some("out-of-bounds")),
        ("tcode", tcode("label l: popparam goto l"), Some("stack-balance")),
        ("tcode", "function main call main return endfunction".into(), Some("step-limit")),
        ("ilvm", "block 0 { r1 = 15000; goto(1); }|block 1 { r2 = r1 / 15000; r1 = r1 + 1; goto(r2); }|block 2 { exit(0); }".into(), None),
        ("pasm", "lab1:|incsp.i #-1|mov.i #0,0|jump.i #lab1".into(), Some("step-limit")),
        ("hack", hack("push constant 1|call Memory.alloc 1|pop temp 0"), Some("os-error")),
        ("hack", hack(&format!("{HACK_COUNTS}|push constant 9000|push local 1|sub|call Math.sqrt 1|pop temp 0")), Some("os-error")),
    ];
    for (machine, text, code) in cases {
        let cut_off = compare(
            &mut debugger(machine, &text),
            "Normal termination. Result = 0\n",
        )
        .cut_off;
        let problem = cut_off.as_ref().and_then(Reason::problem);
        assert_eq!(problem.map(|problem| problem.code), code, "{text}");
    }
}

#[test]
fn a_run_that_cannot_be_judged_stops_at_a_limit_and_can_go_further() {
    let text = tcode("label l: i = i + 2 %1 = i == 7 ifFalse %1 goto l");
    let mut debugger = debugger("tcode", &text);
    for times in 1..=2 {
        let cut_off = compare(&mut debugger, "0").cut_off;
        assert!(matches!(cut_off, Some(Reason::OutOfSteps(_))));
        assert_eq!(debugger.step(), Step(times * super::MAX_STEPS));
    }
}

#[test]
fn a_set_that_is_still_to_come_may_end_a_loop() {
    let mut debugger = debugger("tcode", &tcode("label l: ifFalse n goto l"));
    for command in ["goto 50000", "set n = 1", "goto 0"] {
        execute(&mut debugger, command).unwrap();
    }
    debugger.timeline.seek(Step(5000)).unwrap();
    let endless = super::examine(&mut debugger.timeline, &debugger.program.outline);
    assert!(endless.unwrap().is_none());
}

#[test]
fn why_finds_what_was_written_before_a_long_time_in_a_loop() {
    let text = tcode("n = 3 %1 = 0 < n|label l: ifFalse %1 goto e|n = n - 1 goto l label e:");
    let mut debugger = debugger("tcode", &text);
    for (name, step) in [("%1", 1), ("n", 200_000 - 2)] {
        execute(&mut debugger, "goto 200000").unwrap();
        execute(&mut debugger, &format!("why {name}")).unwrap();
        assert_eq!(debugger.step(), Step(step));
    }
}
