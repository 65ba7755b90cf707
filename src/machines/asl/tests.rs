use super::KIND;
use crate::source::{Severity, Sources};
use crate::vm::{Effect, Effects, Novelty, Observe, Pc, Program, Run, Running, Step, Stop};

fn load(text: &str) -> Program {
    Program::new(&KIND, Sources::single("p.asl", text))
}

const FUNCTIONS: &str = "
func say(n : int) : int write n; return n; endfunc
func take() : int var n : int read n; return n; endfunc
func same(n : int) : int return n; endfunc
func bump(a : array[2] of int) : int a[0] = a[0] + 1; return 1; endfunc
func relay(a : array[2] of int) : int return bump(a); endfunc
func half(n : int) : float if n > 0 then return n; endif endfunc";

fn with_main(body: &str) -> String {
    let variables =
        "var i, j : int var x : float var b : bool var c : char var v, w : array[2] of int";
    format!("func main()\n{variables}\n{body}\nendfunc{FUNCTIONS}")
}

/// The output, and the headlines of the findings and the fault.
fn run(body: &str, input: &str) -> (String, Vec<String>) {
    let mut running = Running::new(load(&with_main(body)), input, true);
    let mut problems = Vec::new();
    loop {
        match running.run_to(10_000_000) {
            Stop::Finding(finding) => problems.push(finding.headline()),
            Stop::Fault(fault) => break problems.push(fault.headline()),
            stop => break assert_eq!(stop, Stop::Finished),
        }
    }
    (
        String::from_utf8_lossy(running.io.output.written()).into(),
        problems,
    )
}

#[test]
fn programs_mean_what_the_course_says() {
    let cases = [
        ("write -7 / 2; write -7 % 2; write 007;", "-3-17"),
        ("write 2147483647 + 1;", "-2147483648"),
        (
            "write 1 + 2 * 3 - 4 - 1; write not true or true and false;",
            "20",
        ),
        (
            "x = 7 / 2; write x + 1 / 4.0; write -0.0; write 1 / 0.0;",
            "3.25-0inf",
        ),
        ("write half(3) / 2;", "1.5"),
        ("write say(1) + say(2) * say(3);", "1237"),
        ("b = say(1) == 0 and say(2) == 0;", "12"),
        (
            "v[0] = 1; v[1] = 2; w = v; bump(v); write v[0]; write w[0];",
            "21",
        ),
        (
            "read i; read c; read x; read v[1]; write v[1]; write x; write c; write i;",
            "42.5k1",
        ),
        (
            "while i < 3 do if i == 1 then write 'a'; else write i; endif i = i + 1; endwhile",
            "0a2",
        ),
        (
            "write 'a' < 'b'; write \"\\t//\\n\"; return; write 1;",
            "1\t//\n",
        ),
    ];
    for (body, output) in cases {
        assert_eq!(run(body, "1 k 2.5 4"), (output.into(), vec![]), "{body}");
    }
}

#[test]
fn what_is_left_open_is_a_finding_and_what_cannot_be_done_a_fault() {
    let cases = [
        (
            "w = v; i = w[1];",
            "warning[left-open]: the source relies on `w[1]`, which was never",
        ),
        (
            "x = half(0);",
            "warning[left-open]: the source relies on the result of `half`",
        ),
        ("x = 0 / 0.0; b = x >= 1;", "for a NaN"),
        ("read b; b = b == true;", "neither 0 nor 1"),
        (r"c = '\'';", r"what `\'` stands for"),
        (
            "v[0] = 0; i = v[0] + relay(v);",
            "`v[0]` being taken before a call",
        ),
        (
            "v[0] = 0; w[v[0]] = bump(v);",
            "`v[0]` being taken before a call",
        ),
        (
            "v[0] = 0; w[bump(v)] = v[0];",
            "the index being evaluated before the value",
        ),
        (
            "v[say(0)] = say(1);",
            "the index being evaluated before the value",
        ),
        (
            "read v[take() - 5];",
            "the index being evaluated before the value",
        ),
        ("v[same(0)] = same(1);", "note[left-open]"),
        (
            "i = 2; v[i] = 0;",
            "error[out-of-bounds]: `v` has no element 2",
        ),
        ("i = v[-1];", "error[out-of-bounds]: `v` has no element -1"),
        ("i = 1 % j;", "error[division]: division by zero"),
        (
            "read i; read i; read i;",
            "error[input]: the next input is \"x\", which is not an integer",
        ),
        ("main();", "error[stack-overflow]"),
    ];
    for (body, problem) in cases {
        let (_, problems) = run(body, "5 5 x");
        assert!(
            matches!(&problems[..], [one] if one.contains(problem)),
            "{body}: {problems:?}"
        );
    }
}

#[test]
fn what_all_compilers_agree_on_is_no_finding() {
    let bodies = [
        "w = v; half(0);",
        r#"write '\\'; write "\\\t\n";"#,
        "x = 0 / 0.0; b = x < 1 or x != x;",
        "read b; if b then write not b; endif",
        "v[0] = 0; v[1] = 0; i = v[1] + bump(v); i = bump(v) + v[0]; v[0] = bump(v);",
        "v[0] = 0; w[0] = 0; i = w[0] + bump(v); v[say(0)] = v[0]; v[i] = say(1);",
    ];
    for body in bodies {
        assert_eq!(run(body, "5").1, [""; 0], "{body}");
    }
}

/// Each error as its code, its place and its words.
fn errors(text: &str) -> Vec<String> {
    let program = load(text);
    let errors = program.diagnostics().iter().map(|error| {
        assert_eq!(error.severity, Severity::Error);
        let place = program.sources.text(error.span().unwrap());
        format!(
            "{} at {place}: {}; {}",
            error.code,
            error.message,
            error.help.as_deref().unwrap_or("")
        )
    });
    errors.collect()
}

fn assert_one_error(text: &str, wanted: &str) {
    let errors = errors(text);
    assert!(
        matches!(&errors[..], [one] if one.contains(wanted)),
        "{text}: {errors:?}"
    );
}

#[test]
fn a_mistake_in_a_statement_gets_one_error() {
    let cases = [
        ("i = x;", "type at x: `i` is an int, but `x` is a float"),
        (
            "if i then endif",
            "a condition must be a bool, but `i` is an int",
        ),
        ("i = v[x];", "an index must be an int"),
        ("i = j[0];", "only an array has elements"),
        (
            "i = 1 + (c + 1) * 2;",
            "type at +: `+` takes two numbers, not a char and an int",
        ),
        ("b = 1 < i < 3;", "comparisons do not chain"),
        ("b = not i < 3;", "`not` binds tightest"),
        ("x = x % 2;", "`%` takes two ints"),
        (
            "i = say(1, 2);",
            "`say` takes 1 argument, but this call has 2",
        ),
        (
            "bump(i);",
            "`a` of `bump` is an array[2] of int, but `i` is an int",
        ),
        ("i = main();", "`main` has no result to use"),
        ("i();", "`i` is an int, not a function"),
        ("say = 1;", "`say` is a function, not a variable"),
        ("sya(1);", "did you mean `say`?"),
        ("count = 1;", "unknown-variable at count"),
        ("return 1;", "`main` has no result"),
        ("write v;", "`write` takes one value"),
        ("c = \"a\";", "single quotes"),
        ("c = 'ab';", "one ASCII character"),
        ("i = 2147483648;", "literal-range"),
        ("i = 1\nj = 2;", "syntax at 1: expected `;` after `1`"),
        ("if i = 1 then endif", "a comparison is written `==`"),
        ("if b && b then endif", "`and`, `or` and `not`"),
        ("while b\ni = 1; endwhile", "expected `do` after `b`"),
        ("if b then i = 1;", "syntax at if: this `if` has no `endif`"),
        ("while b do endif", "this `endif` belongs to no `if`"),
        ("i = (1 + 2;", "expected `)`, found `;`"),
        ("write \"abc;", "this quote is never closed"),
        ("i := 1;", "an assignment is written"),
        ("i++;", "write it out"),
        ("wirte i;", "did you mean `write`?"),
        ("i = 1; var k : int", "declared after the first statement"),
        ("var k : integer", "the basic types are"),
        ("var do : int", "`do` is a word of ASL"),
        (
            "var sum : int\nsum = sum + ;",
            "syntax at ;: expected a value",
        ),
    ];
    for (body, wanted) in cases {
        assert_one_error(&with_main(body), wanted);
    }
    assert_one_error(&with_main(&format!("i = {}1;", "-".repeat(5000))), "limit");
}

#[test]
fn a_mistake_in_a_declaration_gets_one_error() {
    let cases = [
        ("func Main() endfunc", "should `Main` be `main`?"),
        (
            "func main(n : int) endfunc",
            "`main` can have no parameters",
        ),
        (
            "func main() endfunc func main() endfunc",
            "duplicate-function",
        ),
        (
            "func f(n : int) var n : bool endfunc func main() endfunc",
            "duplicate-variable",
        ),
        (
            "func f() : int return; endfunc func main() endfunc",
            "needs a value",
        ),
        (
            "func main() var a : array[2000000000] of int endfunc",
            "do not fit in memory",
        ),
        ("var n : int func main() endfunc", "no global variables"),
        ("func main() write 1;", "this `func` has no `endfunc`"),
    ];
    for (text, wanted) in cases {
        assert_one_error(text, wanted);
    }
}

#[test]
fn the_extensions_of_exams_are_told_from_mistakes() {
    let cases = [
        ("for i in range(3) do write i; endfor", "`for`"),
        ("foreach i in v do write i; endforeach", "`foreach`"),
        ("repeat\ni = i + 1; until i > 3;", "`repeat`"),
        ("switch i case 1: write 1; endswitch", "`switch`"),
        ("switch (i)\ncase 1: write 1; endswitch", "`switch`"),
        ("map v into w using same;", "`map`"),
        ("swap(i, j);", "`swap`"),
        ("i = filter v into w using same;", "`filter`"),
        ("i = max(1, 2);", "`max`"),
        ("b = b xor b;", "`xor`"),
        ("var m : matrix[2, 2] of int", "`matrix`"),
        ("var m : array[2][2] of int", "matrices"),
        ("i = v[1, 1];", "matrices"),
        ("var s : struct { a : int }", "`struct`"),
        ("x = x ** 2;", "power operator"),
        ("i = 3!;", "factorial `!`"),
        ("i = b ? 1 : 2;", "conditional operator `? :`"),
        ("i, j = j, i;", "multiple assignment"),
        ("i = v * w;", "product of arrays"),
    ];
    for (body, feature) in cases {
        let text = with_main(body);
        assert_one_error(&text, &format!("tdbg's ASL has no {feature}"));
        assert_eq!(load(&text).errors()[0].code, "extension");
    }
}

#[test]
fn each_operator_is_an_instruction_of_its_statement() {
    let program = load(&with_main("while i != 0 do\nx = x * (i + 1);\nendwhile"));
    let outline = &program.outline;
    let parts = (0..6).map(Pc).map(|pc| {
        let statement = program.sources.text(outline.statement_at(pc).span);
        format!("{} in {statement}", program.instruction_text(pc))
    });
    assert_eq!(
        parts.collect::<Vec<_>>(),
        [
            "i != 0 in while i != 0 do",
            "while i != 0 do in while i != 0 do",
            "i + 1 in x = x * (i + 1)",
            "i + 1 in x = x * (i + 1)",
            "x = x * (i + 1) in x = x * (i + 1)",
            "endwhile in endwhile",
        ]
    );
    assert_eq!(
        outline.instruction_on(program.line(Pc(4)), &program.sources),
        Some(Pc(2))
    );
    assert_eq!(outline.statement_pcs(Pc(3)), Pc(2)..Pc(5));
}

#[test]
fn inputs_have_the_literals_and_no_array() {
    let mut running = Running::new(load(&with_main("x = 2.5 - 3; v[1] = j;")), "", false);
    let inputs = [0, 1, 2].map(|step| {
        running.run_to(step);
        Vec::from_iter(running.machine.inputs().iter().map(ToString::to_string)).join(" ")
    });
    assert_eq!(inputs, ["3", "2.5 3.0", "1 0"]);
}

#[test]
fn effects_are_recorded() {
    let mut running = Running::new(
        load(&with_main("i = 0; v[0] = 0; w = v; j = bump(w); half(0);")),
        "",
        true,
    );
    let mut effects = Effects::default();
    let stop = running.machine.run(
        &mut running.io,
        Run::until(Step(1000)),
        Observe::Record(&mut effects),
    );
    assert_eq!(stop, Stop::Finished);
    let write = |address, bits, novelty| Effect::Write {
        address,
        bits,
        novelty,
    };
    assert_eq!(
        effects
            .0
            .into_iter()
            .map(|(_, effect)| effect)
            .collect::<Vec<_>>(),
        [
            write(0, 0, Novelty::Same),
            write(5, 0, Novelty::New),
            write(7, 0, Novelty::New),
            write(8, 0, Novelty::Unspecified),
            Effect::Call {
                function: 4,
                base: 9
            },
            Effect::Argument { bits: 0 },
            Effect::Argument { bits: 7 },
            write(7, 1, Novelty::New),
            Effect::Return { result: Some(1) },
            write(1, 1, Novelty::New),
            Effect::Call {
                function: 6,
                base: 9
            },
            Effect::Argument { bits: 0 },
            Effect::Argument { bits: 0 },
            Effect::Return { result: None },
        ]
    );
}
