//! `tdbg diff`, by events.

use super::{Folder, Ran, Text, in_main, tdbg};

const SOURCE: &str = "\
func mean(v: array [3] of int, n: int): float
  var i, sum: int
  if n == 0 then return 0.25; endif
  while i != n do
    sum = sum + v[i];
    i = i + 1;
  endwhile
  return sum;
endfunc

func main()
  var a, b: array [3] of int
  var x: int
  var m: float
  read x;
  a[0] = x; a[1] = x - 1; a[2] = 9;
  b = a;
  m = mean(b, 0);
  if x < 5 then m = mean(b, 3); else m = 0.5; endif
  write m; write \"!\\n\";
endfunc
";

const CODE: &str = "\
function mean
  params
    _result float
    v integer array
    n integer
  endparams
  vars
    i integer
    sum integer
  endvars
  %1 = n == 0
  ifFalse %1 goto while
  _result = 0.25
  return ;;; early
label while :
  %2 = i == n
  %2 = not %2
label test :
  ifFalse %2 goto endwhile
  %3 = v
  %4 = %3[i]
  sum = sum + %4
  i = i + 1
  goto while
label endwhile :
  _result = float sum
  return
endfunction

function main
  vars
    a integer 3
    b integer 3
    x integer
    m float
  endvars
  %10 = 0 %11 = 1 %12 = 2 readi x
  a[%10] = x
  %1 = x - 1
  a[%11] = %1
  a[%12] = 9
  %2 = a[0] b[%10] = %2 %2 = a[1] b[%11] = %2 %2 = a[2] b[%12] = %2
  pushparam %3 = &b pushparam %3 pushparam 0
  call mean popparam popparam popparam m
  %4 = x < 5
  ifFalse %4 goto else
  pushparam
  %5 = &b
  pushparam %5
  pushparam 3
  call mean
  popparam
  popparam
  popparam m
  goto endif
label else :
  m = 0.5
label endif :
  writef m
  writes \"!\\n\"
  return
endfunction
";

const COPY: &str = "%2 = a[0] b[%10] = %2 %2 = a[1] b[%11] = %2 %2 = a[2] b[%12] = %2";

/// [`CODE`] with some texts replaced.
fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(CODE.into(), |code, (old, new)| {
        assert!(code.contains(old), "{old}");
        code.replace(old, new)
    })
}

fn diff(code: &str, arguments: &str, input: &str) -> Ran {
    let files = [
        ("p.t", code),
        ("p.asl", SOURCE),
        ("right.t", CODE),
        ("in", input),
    ];
    tdbg(&format!("diff p.t -i in {arguments}"), &files)
}

/// Against the source and against the right code, the first diagnostic has this line, message and help.
#[track_caller]
fn assert_finds(edits: &[(&str, &str)], input: &str, line: u64, message: &str, help: &str) {
    for reference in ["p.asl", "right.t"] {
        let ran = diff(&edited(edits), &format!("{reference} --format json"), input);
        assert_eq!(ran.status, 1, "{}", ran.stdout);
        let first: serde_json::Value = ran.stderr.lines().next().unwrap().parse().unwrap();
        assert_eq!(
            (&first["code"], &first["line"]),
            (&"differs".into(), &line.into()),
            "{first}"
        );
        assert_eq!(first["message"], message);
        first["help"]
            .as_str()
            .unwrap_or("none")
            .assert_starts_with(help);
        let related = first["related"].as_array().unwrap();
        assert!(related.iter().any(|place| place["file"] == reference));
    }
}

#[test]
fn runs_that_agree_say_how_much_was_compared() {
    let compared = "compared 2 calls, 15 writes to memory and 4 bytes of output\n";
    diff(CODE, "", "4").assert_prints(0, &format!("p.t and p.asl agree; {compared}"));
    diff(CODE, "right.t", "4").assert_prints(0, &format!("p.t and right.t agree; {compared}"));
}

#[test]
fn correct_compilers_vary_without_differing() {
    let downwards = "%2 = a[2] b[%12] = %2 %2 = a[1] b[%11] = %2 %2 = a[0] b[%10] = %2";
    let helper = "function _bang writec '!' writeln return endfunction\nfunction main";
    let styles: &[&[(&str, &str)]] = &[
        &[(COPY, downwards)],
        &[("_result", "Ret")],
        &[
            ("m float", "m float scratch integer"),
            ("readi x", "readi scratch x = scratch"),
        ],
        &[("writes \"!\\n\"", "call _bang"), ("function main", helper)],
        &[("readi x", "a[%10] = 0 a[%11] = 0 a[%12] = 0 readi x")],
        &[(
            "readi x",
            "a[%10] = 0 a[%11] = 0 b[%10] = 0 b[%11] = 0 readi x",
        )],
        &[("%1 = n == 0", "i = 0 sum = 0 %1 = n == 0")],
        &[("x integer", "x integer x integer")],
        &[
            (
                "v integer array\n    n integer",
                "n integer v integer array",
            ),
            ("pushparam %3 pushparam 0", "pushparam 0 pushparam %3"),
            ("pushparam %5\n  pushparam 3", "pushparam 3 pushparam %5"),
        ],
    ];
    for edits in styles {
        for reference in ["p.asl", "right.t"] {
            diff(&edited(edits), reference, "4")
                .success()
                .assert_contains(" agree; ");
        }
    }
}

#[test]
fn a_wrong_value_is_traced_to_its_operation() {
    let message = "`a[1]` should become 3, but becomes -3";
    assert_finds(&[("x - 1", "1 - x")], "4", 39, message, "swapped operands");
    let message = "`a[1]` should become 3, but becomes 5";
    assert_finds(
        &[("x - 1", "x + 1")],
        "4",
        39,
        message,
        "wrong operator: `-` is compiled as `+`",
    );
    let message = "`mean` should return 16.0, but returns the integer 16";
    assert_finds(
        &[("float sum", "sum")],
        "4",
        26,
        message,
        "missing conversion",
    );
    let message = "the program should write \"16\", but writes \"1098907648\"";
    assert_finds(
        &[("writef", "writei")],
        "4",
        59,
        message,
        "wrong instruction",
    );
}

#[test]
fn a_wrong_path_is_traced_to_its_branch_or_its_gap() {
    let message = "`sum` should become 4, but the code returns 0.0 from `mean` instead";
    assert_finds(&[("%2 = not %2", "")], "4", 16, message, "missing `not`");
    let message = "the program should write \"16\", but the code sets `m` to 0.5 instead";
    assert_finds(&[("goto endif", "")], "4", 54, message, "missing jump");
    let message = "`m` should become 0.5, but the code writes \"0.25\" instead";
    assert_finds(&[("m = 0.5", "")], "7", 55, message, "missing `else`");
    let message = "`b[1]` should become 3, but the code calls `mean` instead";
    let ran = diff(&edited(&[(COPY, "%2 = a[0] b[%10] = %2")]), "", "4");
    ran.assert_fails(message);
    ran.assert_fails("an assignment of arrays must copy every element");
}

#[test]
fn a_value_in_the_wrong_place_is_named() {
    let message = "`a[1]` should become 3, but the code sets `a[2]` to 3 instead";
    assert_finds(
        &[("a[%11] = %1", "a[%12] = %1"), ("a[%12] = 9", "")],
        "4",
        40,
        message,
        "wrong index",
    );
    let message = "`sum` should become 7, but becomes 8";
    assert_finds(&[("%3[i]", "%3[0]")], "4", 21, message, "wrong element");
    let reversed = [("pushparam %3 pushparam 0", "pushparam 0 pushparam %3")];
    diff(&edited(&reversed), "", "4").assert_fails("swapped arguments");
}

#[test]
fn a_store_of_the_value_that_is_there_is_not_called_missing() {
    let source = "func main() var x: int var b: bool\n b = not b;\n x = 1; endfunc";
    let code = in_main("vars x integer b boolean endvars\n %1 = b\n b = %1\n x = 1");
    let ran = tdbg("diff p.t", &[("p.t", &code), ("p.asl", source)]);
    ran.assert_fails("`b` should become 1, but stays 0");
    ran.assert_fails("missing `not`");
}

#[test]
fn a_missing_return_is_named() {
    let code = edited(&[
        ("return ;;; early", ""),
        ("_result = float sum", "_result = 1.5"),
    ]);
    let ran = diff(&code, "--format short", "7");
    ran.stderr
        .assert_starts_with("p.t:13:3: error[differs]: `mean` should return 0.25, but returns 1.5");
    diff(&code, "", "7").assert_fails("missing `return`");
}

#[test]
fn a_wrong_value_that_nothing_uses_comes_second() {
    let unused = ("_result = 0.25", "_result = 2.5");
    diff(&edited(&[unused]), "--format short", "4")
        .assert_fails("returns 2.5 (on this input, the output is still right)");
    let ran = diff(
        &edited(&[unused, ("sum + %4", "sum - %4")]),
        "--format short",
        "4",
    );
    ran.stderr
        .assert_starts_with("p.t:22:3: error[differs]: `sum` should become 4, but becomes -4");
    ran.assert_fails("warning[differs]: earlier, and perhaps harmless: `mean` should return 0.25");
}

#[test]
fn a_change_that_only_undoes_a_wrong_value_is_no_second_mistake() {
    let source = "func main() var x: int\n x = 0;\n x = 2; write x; endfunc";
    let code = in_main("vars x integer endvars\n x = 5\n x = 2 writei x");
    let ran = tdbg(
        "diff p.t --format short",
        &[("p.t", &code), ("p.asl", source)],
    );
    ran.stderr
        .assert_starts_with("p.t:3:2: error[differs]: `x` should become 2, but becomes 5");
}

#[test]
fn a_fault_comes_with_what_was_due() {
    let ran = diff(&edited(&[("%1 = x - 1", "")]), "--format short", "4");
    ran.stderr
        .assert_starts_with("p.t:40:12: error[undefined-temporal]");
    ran.assert_fails("`a[1]` should become 3, but the code stops with a fault");
}

#[test]
fn a_loop_that_does_nothing_differs() {
    let code = edited(&[("writef m", "label spin : goto spin")]);
    diff(&code, "--max-steps 200000 --format short", "4")
        .assert_fails("but the code goes round a loop that does nothing");
}

#[test]
fn endless_programs_and_missing_input_agree_so_far() {
    let source = "func main() var i: int while true do i = i + 1; endwhile endfunc";
    let code = in_main("vars i integer endvars label a : i = i + 1 goto a");
    let ran = tdbg(
        "diff p.t --max-steps 10000",
        &[("p.t", &code), ("p.asl", source)],
    );
    ran.success().assert_contains("agree so far, for ");
    diff(CODE, "", "")
        .success()
        .assert_contains("agree so far, until they want more input");
}

#[cfg(unix)]
#[test]
fn the_input_may_come_on_stdin() {
    let folder = Folder::new(&[("p.t", CODE), ("p.asl", SOURCE)]);
    folder
        .shell("echo 4 | \"$0\" diff p.t")
        .success()
        .assert_contains(" agree; ");
}

#[test]
fn what_the_source_leaves_open_is_not_the_compilers_fault() {
    let source = "func main() var a: array [2] of int write a[1]; endfunc";
    let ran = tdbg(
        "diff p.t",
        &[("p.t", &in_main("writei 7")), ("p.asl", source)],
    );
    ran.stderr.assert_contains("the source relies on");
    ran.success()
        .assert_contains("agree as far as the source says");
}

#[test]
fn the_value_may_be_worked_out_before_the_index() {
    let source = "func same(n: int): int return n; endfunc
        func main() var v: array [2] of int v[same(0)] = same(1); endfunc";
    let same = "function same params _result n endparams _result = n return endfunction\n";
    let call = |n, to| format!("pushparam pushparam {n} call same popparam popparam {to}\n");
    let body = format!(
        "vars v integer 2 endvars {}{} v[%2] = %1",
        call(1, "%1"),
        call(0, "%2")
    );
    let ran = tdbg(
        "diff p.t",
        &[
            ("p.t", &(same.to_owned() + &in_main(&body))),
            ("p.asl", source),
        ],
    );
    ran.stderr.assert_contains("left-open");
    ran.success();
}

/// Compares the body of a `main` with that of its source, which has an array `a` of 2 and an int `x`.
fn diff_main(source: &str, code: &str) -> Ran {
    let source = format!(
        "func f(): bool return true; endfunc\nfunc main() var a: array [2] of int var x: int {source} endfunc"
    );
    let code = "function f params _result endparams _result = 1 return endfunction\n".to_owned()
        + &in_main(code);
    let files = [("p.t", &*code), ("p.asl", &source), ("in", "3 3")];
    tdbg("diff p.t -i in --max-steps 100000 --format json", &files)
}

#[test]
fn nothing_is_excused_that_the_source_does_say() {
    let vars = "vars a integer 2 x integer endvars";
    diff_main("a[1] = 0;", vars).assert_fails("`a[1]` should become 0");
    diff_main("x = a[0]; write 5;", &format!("{vars} writei 6")).assert_fails("should write");
    diff_main("while true do endwhile", "writei 1").assert_fails("the reference goes on and on");
}

#[test]
fn a_help_claims_no_more_than_the_values_show() {
    diff_main(
        "read x; write x >= 3;",
        "vars x 1 endvars readi x %1 = 3 < x writei %1",
    )
    .assert_fails("for equal operands");
    let remainder = "vars x 1 endvars readi x %1 = x / 5 %1 = %1 + 5 %1 = x - %1 writei %1";
    diff_main("read x; write x % 5;", remainder).assert_fails("wrong remainder");
    diff_main("a[1] = 4;", "vars a 1 x 1 endvars %1 = 1 a[%1] = 4").assert_fails("wrong size");
    let short_circuit =
        "%1 = 0 ifFalse %1 goto end pushparam call f popparam %1 label end : writei %1";
    diff_main("write false and f();", short_circuit).assert_fails("extra branch");
}

#[test]
fn an_expected_output_that_the_source_does_not_give_is_said() {
    let files = [
        ("p.t", CODE),
        ("p.asl", SOURCE),
        ("p.in", "4"),
        ("p.out", "17!\n"),
    ];
    let ran = tdbg("diff p.t -i p.in --format short", &files);
    ran.stderr.assert_starts_with(
        "p.asl:20:3: warning[wrong-expectation]: the source itself does not give p.out",
    );
    ran.success();
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let assert_usage = |ran: Ran, message| {
        ran.stderr.assert_contains(message);
        assert_eq!(ran.status, 2);
    };
    assert_usage(
        tdbg("diff p.t", &[("p.t", CODE)]),
        "there is no p.asl to take as the reference",
    );
    let files = [
        ("p.t", CODE),
        ("p.asl", SOURCE),
        ("broken.asl", "func main() x = 1; endfunc"),
    ];
    assert_usage(tdbg("diff p.asl p.t", &files), "the program comes first");
    tdbg("diff p.t broken.asl", &files).assert_fails("broken.asl:1:13");
    diff(&edited(&[("goto endif", "goto nowhere")]), "", "4").assert_fails("nowhere");
}

/// Compares a program with itself and with a version that has `old` replaced.
fn diff_versions(extension: &str, code: &str, [old, new]: [&str; 2], input: &str) -> Ran {
    assert!(code.contains(old));
    let names = ["a", "b"].map(|name| format!("{name}.{extension}"));
    let folder = Folder::new(&[
        (&names[0], code),
        (&names[1], &code.replace(old, new)),
        ("in", input),
    ]);
    folder
        .tdbg(&format!("diff a.{extension} a.{extension} -i in"))
        .success()
        .assert_contains(" agree");
    folder.tdbg(&format!("diff b.{extension} a.{extension} -i in"))
}

#[test]
fn other_machines_are_compared_by_input_output_and_calls() {
    let tsir = include_str!("../../examples/tsir/reverse.tsir");
    diff_versions(
        "tsir",
        tsir,
        ["call element, r6, r3\n    call iget", "call iget"],
        "2 5 6",
    )
    .assert_fails("`element` should be called, but the code reads its input instead");
    let ilvm = include_str!("../../examples/ilvm/squares.ilvm");
    diff_versions("ilvm", ilvm, ["r1 * r1", "r1 + r1"], "")
        .assert_fails("the program should write \"1\\n\", but writes \"2\\n\"");
    let pasm = include_str!("../../examples/pasm/power.asm");
    diff_versions("asm", pasm, ["#1,*BP+8", "#2,*BP+8"], "3 2")
        .assert_fails("the program should write");
    let hack = "@SCREEN\nM=1\n(END)\n@END\n0;JMP\n";
    diff_versions("asm", hack, ["M=1", "M=-1"], "")
        .assert_fails("the pixel at x = 1, y = 0 should be white, but is black");
}
