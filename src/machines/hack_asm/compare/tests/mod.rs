//! VM code is written with `; ` between its commands.

mod plain;
mod properties;
mod rivals;

use std::rc::Rc;

use crate::machines::hack::sample::sources;
use crate::machines::hack::{self, ram};
use crate::machines::hack_asm;
use crate::source::Sources;
use crate::vm::{
    Assignment, Conditions, Input, Outcome, Pair, Program, Settings, Step, Value, Verdict,
};

type Files<'a> = &'a [(&'a str, &'a str)];

const CALLS: Files = &[
    (
        "Main",
        include_str!("../../../../../examples/translator/Calls/Main.vm"),
    ),
    (
        "Sys",
        include_str!("../../../../../examples/translator/Calls/Sys.vm"),
    ),
];
const NAMES: Files = &[
    (
        "Left",
        include_str!("../../../../../examples/translator/Names/Left.vm"),
    ),
    (
        "Right",
        include_str!("../../../../../examples/translator/Names/Right.vm"),
    ),
    (
        "Sys",
        include_str!("../../../../../examples/translator/Names/Sys.vm"),
    ),
];
const ARITHMETIC: Files = &[(
    "A",
    include_str!("../../../../../examples/translator/Arithmetic/Arithmetic.vm"),
)];
const SEGMENTS: Files = &[(
    "S",
    include_str!("../../../../../examples/translator/Segments/Segments.vm"),
)];
const BRANCHES: Files = &[(
    "B",
    include_str!("../../../../../examples/translator/Branches/Branches.vm"),
)];

fn pair(assembly: &str, files: Files) -> Rc<Pair> {
    let program = Program::new(&hack_asm::KIND, Sources::single("p.asm", assembly));
    Rc::new(Pair::new(
        Rc::new(program),
        Rc::new(Program::new(&hack::KIND, sources(files))),
    ))
}

/// `pointers` are what a script puts in SP and the words after it.
fn conditions(pointers: &[u16]) -> Conditions {
    let assignment = |(address, &word): (u16, &u16)| Assignment {
        step: Step::START,
        name: String::new(),
        location: ram::location(address),
        value: Value::integer(word, 16),
    };
    Conditions {
        input: Input::complete(Vec::new()),
        is_unattended: true,
        assignments: (0..).zip(pointers).map(assignment).collect(),
        settings: Settings::default(),
        max_steps: Step(10_000_000),
    }
}

fn outcome(pair: &Rc<Pair>, conditions: Conditions) -> Outcome {
    super::start(Rc::clone(pair), conditions)
        .advance(Step::MAX, None)
        .unwrap()
}

/// The verdict, and then each diagnostic's message, VM commands and help.
fn report_under(files: Files, changes: Files, conditions: Conditions) -> String {
    let pair = pair(&plain::translate(files, changes), files);
    let outcome = outcome(&pair, conditions);
    let mut parts = vec![format!("{:?}", outcome.verdict)];
    for diagnostic in outcome.diagnostics {
        parts.push(diagnostic.headline());
        let commands = diagnostic
            .labels
            .iter()
            .filter(|label| label.span.file.0 > 0);
        parts.extend(commands.map(|label| format!("at {}", pair.sources.excerpt(label.span))));
        parts.extend(diagnostic.help);
    }
    parts.join(" | ")
}

fn report(files: Files, changes: Files) -> String {
    let has_sys = files.iter().any(|(name, _)| *name == "Sys");
    report_under(
        files,
        changes,
        conditions(if has_sys { &[] } else { &[256, 300, 400] }),
    )
}

/// Each row has a program, the changes to the translator, and pieces of the report.
fn check(rows: &[(Files, Files, &[&str])]) {
    let wrong = rows.iter().filter_map(|(files, changes, pieces)| {
        let report = report(files, changes);
        (!pieces.iter().all(|piece| report.contains(piece)))
            .then(|| format!("{changes:?}: {report}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn correct_translators_of_many_styles_agree() {
    let styles: &[Files] = &[
        &[],
        &[
            ("PUSH", "@SP M=M+1 A=M-1 M=D"),
            ("POP", "@SP M=M-1 A=M D=M"),
        ],
        &[("pop", "@%2 D=A @%P M=D+M POP @%P A=M M=D @%2 D=A @%P M=M-D")],
        &[
            ("pop static", "POP @value M=D @value D=M @cell%2%f M=D"),
            ("push static", "@cell%2%f D=M PUSH"),
        ],
        &[
            ("eq", "@back%n D=A @EQUAL 0;JMP (back%n)"),
            (
                "END",
                "(STOP) @STOP 0;JMP (EQUAL) @R15 M=D @SP AM=M-1 D=M A=A-1 D=M-D M=0 @R15 A=M D;JNE @SP A=M-1 M=-1 @R15 A=M 0;JMP",
            ),
        ],
        &[("if-goto", "POP @skip%n D;JEQ @%F$%1 0;JMP (skip%n)")],
        &[
            (
                "call",
                "@back%n D=A PUSH SAVE @SP D=M @5 D=D-A @%2 D=D-A @ARG M=D @%1 0;JMP (back%n)",
            ),
            (
                "function",
                "(%1) @SP D=M @LCL M=D @%2 D=A (clear%n) @body%n D;JEQ @SP AM=M+1 A=A-1 M=0 @clear%n D=D-1;JMP (body%n)",
            ),
        ],
    ];
    for changes in styles {
        for files in [ARITHMETIC, SEGMENTS, BRANCHES, CALLS, NAMES] {
            assert_eq!(report(files, changes), "Agree", "{changes:?}");
        }
    }
    assert_eq!(
        report(NAMES, &[("START", "@261 D=A @SP M=D @Sys.init 0;JMP")]),
        "Agree"
    );
    assert_eq!(
        report(
            SEGMENTS,
            &[("START", "@256 D=A @SP M=D @go 0;JMP D=0 (go)")]
        ),
        "Agree"
    );
}

#[test]
fn a_mistake_that_shows_after_a_million_commands_is_still_named() {
    let busy = "neg; ".repeat(32);
    let code = format!(
        "label again; push constant 1; {busy}push static 0; add; pop static 0; push static 0; if-goto again; push constant 7; pop temp 0"
    );
    let conditions = Conditions {
        max_steps: Step::MAX,
        ..conditions(&[256])
    };
    let report = report_under(
        &[("A", &code)],
        &[("if-goto", "POP @%F$%1 D;JGT")],
        conditions,
    );
    assert!(
        report.starts_with("Differ") && report.contains("at if-goto again"),
        "{report}"
    );
}

#[test]
fn a_wrong_state_is_put_into_words() {
    check(&[
        (
            ARITHMETIC,
            &[("sub", "POP A=A-1 M=D-M")],
            &[
                "`sub` should leave -5 on the stack, but leaves 5",
                "swapped",
            ],
        ),
        (
            ARITHMETIC,
            &[("eq", "POP A=A-1 D=M-D M=1 @t%n D;JEQ @SP A=M-1 M=0 (t%n)")],
            &["`eq` should leave -1", "true is -1"],
        ),
        // The right state is there for a moment, before it is corrected into the wrong one.
        (
            ARITHMETIC,
            &[("gt", "POP A=A-1 D=D-M M=-1 @t%n D;JGT @SP A=M-1 M=0 (t%n)")],
            &["`gt` should leave -1 on the stack, but leaves 0"],
        ),
        (ARITHMETIC, &[("neg", "")], &["`neg` seems to have no code"]),
        (
            ARITHMETIC,
            &[("add", "POP A=A-1 M=D+M @SP M=M+1")],
            &["between `add` and `push constant 4` should not change SP"],
        ),
        (
            SEGMENTS,
            &[("pop", "@%2 D=A @%P D=D+A STORE")],
            &["`pop local 0` should store 11 in RAM[300], but stores it in LCL"],
        ),
        (
            SEGMENTS,
            &[("pop static", "POP @%f M=D")],
            &[
                "in the word of S's `static 1`",
                "at pop static 11 | at pop static 1 |",
            ],
        ),
        (
            SEGMENTS,
            &[("push static", "@other%2 D=M PUSH")],
            &[
                "`push static 0` should leave 23",
                "at pop static 0",
                "it reads `other0`",
            ],
        ),
        (
            SEGMENTS,
            &[("pop", "@%2 D=A @%P D=D+M @R12 M=D POP @R12 A=M M=D")],
            &[
                "Differ",
                "`pop local 0` should not change `temp 7`",
                "at push temp 7",
            ],
        ),
        (
            CALLS,
            &[(
                "SAVE",
                "@LCL D=M PUSH @ARG D=M PUSH @THAT D=M PUSH @THIS D=M PUSH",
            )],
            &["`call Main.seven 0` should save THIS"],
        ),
        (
            CALLS,
            &[("function", "(%1) @%2 D=A @SP M=D+M")],
            &["`function Main.sumOfLocals 12` should leave RAM["],
        ),
        (
            NAMES,
            &[("pop static", "POP @All.%2 M=D")],
            &["in the word of Sys's `static 0`", "its file's name"],
        ),
    ]);
}

#[test]
fn a_wrong_turn_is_blamed_when_it_shows() {
    check(&[
        (
            BRANCHES,
            &[("if-goto", "POP @%F$%1 D;JGT")],
            &["`if-goto ON_NEGATIVE` should jump", "negative ones too"],
        ),
        (
            BRANCHES,
            &[("goto", "")],
            &["`goto past.zero_1` should jump to `past.zero_1`, but does not"],
        ),
        (
            BRANCHES,
            &[("label", "(%1)")],
            &["there is no such label | at if-goto ON_POSITIVE | at label ON_POSITIVE"],
        ),
        (
            NAMES,
            &[
                ("label", "(%1)"),
                ("goto", "@%1 0;JMP"),
                ("if-goto", "POP @%1 D;JNE"),
            ],
            &[
                "`if-goto YES` jumps to the wrong place",
                "belongs to its function",
            ],
        ),
        (
            ARITHMETIC,
            &[(
                "COMPARE",
                "POP A=A-1 D=M-D M=-1 @true D;%J @SP A=M-1 M=0 (true)",
            )],
            &["`eq` jumps to the wrong place", "number the labels"],
        ),
        (
            CALLS,
            &[(
                "call",
                "@%1$ret D=A PUSH SAVE @SP D=M @LCL M=D @5 D=D-A @%2 D=D-A @ARG M=D @%1 0;JMP (%1$ret)",
            )],
            &["`call Main.minus 2` returns to the wrong place"],
        ),
        (
            CALLS,
            &[(
                "return",
                "@LCL D=M @R13 M=D POP @ARG A=M M=D D=A+1 @SP M=D @R13 D=M FETCH UNWIND @R14 A=M 0;JMP",
            )],
            &[
                "`return` should go back to line",
                "the result lands on the return address",
            ],
        ),
    ]);
}

#[test]
fn the_start_and_the_end_are_blamed_as_such() {
    check(&[
        (
            CALLS,
            &[("START", "")],
            &["Differ", "there is no start-up code"],
        ),
        (
            CALLS,
            &[("START", "@256 D=A @SP M=D @Sys.init 0;JMP")],
            &["the start-up code should leave SP at 261, but leaves it at 256"],
        ),
        (
            CALLS,
            &[("START", "@256 D=A @SP M=D")],
            &["the start-up code never gets to `Sys.init`"],
        ),
        (
            CALLS,
            &[("SAVE", "@LCL D=M PUSH")],
            &["the start-up code should leave SP", "at call Main.seven 0"],
        ),
        (
            SEGMENTS,
            &[("START", "@256 D=A @SP M=D CALL")],
            &["calls `Sys.init`, which this program does not have"],
        ),
        (
            SEGMENTS,
            &[("END", "@SP M=M-1")],
            &["the code after the last command should not change SP"],
        ),
    ]);
}

#[test]
fn assembly_with_errors_runs_up_to_them() {
    check(&[
        (
            SEGMENTS,
            &[("pop static", "POP @src/%f.%2 M=D")],
            &["error[syntax]: the code for `pop static 1` does not assemble"],
        ),
        (
            SEGMENTS,
            &[("END", "(STOP) @STOP 0;JMP D=2")],
            &["NotCompared | error[invalid-computation]"],
        ),
    ]);
}

#[test]
fn what_the_course_lets_pass_is_a_warning() {
    const OVERFLOW: &str = include_str!("../../../../../examples/translator/Overflow/Overflow.vm");
    let then_wrong = format!("{OVERFLOW}push constant 1; push constant 2; or");
    check(&[
        (
            &[("O", OVERFLOW)],
            &[],
            &[
                "Agree | warning[comparison-overflows]: `lt` gives the wrong answer for -20000 and 20000",
                "the course accepts",
            ],
        ),
        (
            &[("O", &then_wrong)],
            &[("or", "POP A=A-1 M=D&M")],
            &["Differ", "`or` should leave 3"],
        ),
        (
            ARITHMETIC,
            &[("neg", "@SP A=M-1 MD=-M @R9 M=D")],
            &["Agree | warning[differs]: `neg` should not change `temp 4`"],
        ),
    ]);
}

#[test]
fn what_cannot_be_told_is_said() {
    check(&[
        (
            &[("M", "push constant 3; call Math.abs 1")],
            &[],
            &["NotCompared", "`Math.abs` is built into the VM"],
        ),
        (&[("M", "push that 14")], &[], &["LeftOpen", "uses RAM[14]"]),
    ]);
    assert!(report_under(ARITHMETIC, &[], conditions(&[])).contains("nothing sets SP"));
    let short = Conditions {
        max_steps: Step(16),
        ..conditions(&[256])
    };
    let report = report_under(ARITHMETIC, &[], short);
    assert!(
        report.starts_with("AgreeSoFar | note[cut-short]") && report.ends_with("at add"),
        "{report}"
    );
}

#[test]
fn both_sides_get_the_keys() {
    let waits = "push constant 24576; pop pointer 1; label WAIT; push that 0; push constant 65; eq; not; if-goto WAIT";
    let with_keys = |keys: &str| Conditions {
        input: Input::complete(keys.into()),
        ..conditions(&[256])
    };
    let files = [("K", waits)];
    let pair = pair(&plain::translate(&files, &[]), &files);
    assert_eq!(outcome(&pair, with_keys("xA")).verdict, Verdict::Agree);
    assert_eq!(outcome(&pair, with_keys("x")).verdict, Verdict::WantsInput);
}
