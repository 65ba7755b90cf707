use crate::{in_main, tdbg};

/// The line and code of each diagnostic.
fn reported(command: &[&str], program: &str) -> Vec<String> {
    let ran = tdbg(&[command, &["--format", "short", "p.t"]].concat(), &[("p.t", program)]);
    let summary = |line: &str| {
        let code = line.split_once('[')?.1.split_once(']')?.0;
        Some(format!("{} {code}", line.split(':').nth(1)?))
    };
    ran.stderr.lines().filter(|line| !line.contains(": note: ")).filter_map(summary).collect()
}

#[test]
fn all_errors_are_reported_at_once() {
    let program = in_main("%1 = 1 > 2\nlabel end\ngoto ned\nwriteln ; why\ncall nothing\nwrite 3\n%2 = 1.");
    let expected = [
        "2 unknown-operator",
        "3 missing-colon",
        "4 unknown-label",
        "5 invalid-comment",
        "6 unknown-function",
        "7 unknown-instruction",
        "8 invalid-literal",
    ];
    assert_eq!(reported(&["check"], &program), expected);
}

#[test]
fn missing_closing_words_are_named() {
    let program = "function main\nvars\nx integer\nx = 1\nreturn\n";
    assert_eq!(reported(&["check"], program), ["3 missing-end", "5 missing-end"]);
}

#[test]
fn check_follows_control_flow() {
    let program = "function main\nreadi %1\nifFalse %1 goto l\n%2 = 1\nlabel l:\nwritei %2\nendfunction";
    assert_eq!(reported(&["check"], program), ["6 undefined-temporal", "7 missing-return"]);
}

#[test]
fn the_sanitizer_judges_values_by_how_they_were_made() {
    let sanitized = |body| reported(&["run", "--sanitize"], &in_main(body));
    assert_eq!(sanitized("%1 = 1\n%2 = %1 *. 2.0\nwritef %2"), ["3 type-mix"]);
    assert_eq!(sanitized("vars a integer 2 endvars\n%1 = &a\n%2 = %1[2]"), ["4 out-of-bounds"]);
    assert_eq!(sanitized("%1 = 0\n%2 = %1 *. 2.0\nwritef %2"), [""; 0]);
}

#[test]
fn a_push_may_stand_after_its_call_in_the_text() {
    let callee = "function f params a integer b integer endparams return endfunction";
    let program =
        in_main("goto later\nlabel back:\ncall f\nreturn\nlabel later:\npushparam 1\ngoto back") + callee;
    assert_eq!(reported(&["check"], &program)[0], "4 stack-balance");
}
