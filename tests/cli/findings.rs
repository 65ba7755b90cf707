//! What `check` and `--sanitize` find in t-code, and what they leave alone.

use crate::{Ran, Text, in_main, tcode, tdbg};

/// Hack VM code must be in the file of its class.
fn run(command: &str, program: &str) -> Ran {
    let name = if program.starts_with("function Main.") {
        "Main.vm"
    } else {
        "p.t"
    };
    tdbg(&format!("{command} {name}"), &[(name, program)])
}

/// The code of the first finding, and the lines that it points at, its own first.
fn first_finding(command: &str, program: &str) -> Option<(String, Vec<u64>)> {
    let ran = run(&format!("{command} --format json"), program);
    let finding: serde_json::Value = serde_json::from_str(ran.stderr.lines().next()?).unwrap();
    let places = [&finding]
        .into_iter()
        .chain(finding["related"].as_array().unwrap());
    Some((
        finding["code"].as_str().unwrap().into(),
        places
            .map(|place| place["line"].as_u64().unwrap())
            .collect(),
    ))
}

const SANITIZE: &str = "run --sanitize";

/// The first finding must be at the line marked `<- CODE`, and point at just those marked `<-` besides.
#[track_caller]
fn finds(program: &str) {
    let marks: Vec<(u64, &str)> = (1..)
        .zip(program.lines())
        .filter_map(|(number, line)| Some((number, line.split_once(";;; <-")?.1.trim())))
        .collect();
    let &(line, code) = marks.iter().find(|(_, code)| !code.is_empty()).unwrap();
    let (found, mut lines) = first_finding(SANITIZE, program).expect("no finding");
    assert_eq!((&*found, lines[0]), (code, line));
    lines.sort_unstable();
    lines.dedup();
    assert_eq!(
        lines,
        marks.iter().map(|&(line, _)| line).collect::<Vec<_>>()
    );
}

#[track_caller]
fn is_clean(program: &str) {
    assert_eq!(first_finding("check", program), None, "{program}");
    assert_eq!(first_finding(SANITIZE, program), None, "{program}");
}

const ADD: &str = "function add params _result integer a integer b integer endparams _result = a + b return endfunction\n";

/// As [`finds`], for the body of a `main` that calls `add`.
#[track_caller]
fn finds_in_calls(body: &str) {
    finds(&(ADD.to_owned() + &in_main(body)));
}

#[test]
fn the_manual_is_right_about_its_programs() {
    let manual = include_str!("../../docs/findings.md").replace('\r', "");
    let sections: Vec<&str> = manual.split("\n### `").skip(1).collect();
    assert_eq!(sections.len(), 18);
    for section in sections {
        let (code, text) = section.split_once('`').unwrap();
        let [prose, diff, outcome] = text.split("```").collect::<Vec<_>>()[..] else {
            panic!("{code}")
        };
        let without = |sign: char| {
            let lines = diff.lines().skip(1).filter(|line| !line.starts_with(sign));
            lines
                .map(|line| format!("{}\n", line.get(1..).unwrap_or_default()))
                .collect::<String>()
        };
        let wrong = without('+');
        let right = without('-');
        let code_from = |command| first_finding(command, &wrong).map(|(code, _)| code);
        assert_eq!(code_from(SANITIZE).as_deref(), Some(code));
        assert_eq!(
            code_from("check").as_deref(),
            prose.contains("by `check`").then_some(code)
        );
        is_clean(&right);

        let plain = run("run", &wrong);
        let sanitized = run(SANITIZE, &wrong);
        let repaired = run("run", &right);
        assert_eq!((sanitized.status, &sanitized.stdout), (1, &plain.stdout));
        let expected = match plain.status {
            0 => format!(
                "It prints `{}` instead of `{}`.",
                plain.stdout.trim_end(),
                repaired.stdout.trim_end()
            ),
            _ => format!(
                "It faults instead of printing `{}`.",
                repaired.stdout.trim_end()
            ),
        };
        assert_eq!(outcome.trim().lines().next(), Some(&*expected));
    }
}

#[test]
fn a_value_is_followed_through_calls_and_arrays() {
    let program = "
        function put params v float array x float endparams
          %1 = v  %2 = 0
          %1[%2] = x          ;;; <-
          return
        endfunction
        function main vars a float 2 n integer m integer endvars
          n = 1 + 2           ;;; <-
          m = n
          %1 = &a  pushparam %1
          pushparam n         ;;; <-
          call put  popparam  popparam
          %2 = a[0]           ;;; <-
          writef %2           ;;; <- type-mix
          return
        endfunction";
    finds(program);
    let advice = tcode(SANITIZE, program).stderr;
    advice.assert_contains("emit `%f = float n`, and give `%f` to `x`");
}

#[test]
fn a_value_is_followed_the_way_that_it_went() {
    finds(
        "function fill params v integer array w float array n integer endparams
          %0 = 0  %1 = v  %1[%0] = n
          %2 = w
          %3 = n              ;;; <-
          %2[%0] = %3         ;;; <-
          return
        endfunction
        function main vars a integer 2 f float 2 x float endvars
          %1 = &a  pushparam %1  %1 = &f  pushparam %1
          pushparam 7         ;;; <-
          call fill  popparam  popparam  popparam
          %2 = f[0]           ;;; <-
          ifFalse %2 goto else
          x = %2              ;;; <-
          writeln  goto end
          label else :  x = %2
          label end :
          writef x            ;;; <- type-mix
          return
        endfunction",
    );
}

#[test]
fn advice_fits_the_mistake() {
    for (callee, body, wanted) in [
        (
            "params x float endparams writef x",
            "pushparam 7 call f popparam",
            "give `%f` to `x`",
        ),
        (
            "vars _result integer endvars _result = 1",
            "pushparam call f popparam %1 writei %1",
            "first of the `params`",
        ),
        (
            "params out integer endparams",
            "pushparam call f popparam %1 writei %1",
            "emit `out = …`",
        ),
        (
            "vars a integer 3 endvars %1 = 8 a[%1] = 0",
            "call f",
            "counts words, not bytes",
        ),
    ] {
        let program = format!("function f {callee} return endfunction\n{}", in_main(body));
        let advice = tcode("run --sanitize --format json", &program).stderr;
        advice.assert_contains(wanted);
    }
}

#[test]
fn a_value_is_followed_out_of_a_result() {
    finds(
        "function one params _result float endparams
          %1 = 1              ;;; <-
          _result = %1        ;;; <-
          return
        endfunction
        function main
          pushparam  call one
          popparam %1         ;;; <-
          writef %1           ;;; <- type-mix
          return
        endfunction",
    );
}

#[test]
fn an_integer_read_into_a_float_asks_for_readf() {
    let program = in_main("vars x float endvars readi x writef x");
    let ran = tdbg(
        "run --sanitize p.t -i in",
        &[("p.t", &program), ("in", "3")],
    );
    ran.stderr
        .assert_contains("read the float `x` with `readf`");
}

#[test]
fn a_missing_ampersand_is_found_behind_an_offset() {
    finds(
        "function get params v integer array endparams
          %1 = v  %2 = %1 + 0
          %3 = *%2        ;;; <- out-of-bounds
          return
        endfunction
        function main vars a integer 1 endvars
          %1 = a          ;;; <-
          pushparam %1  call get  popparam
          return
        endfunction",
    );
}

#[test]
fn an_array_is_no_scalar() {
    for mistake in [
        "%1 = a  pushparam %1  popparam",
        "pushparam a  popparam",
        "writei a",
        "n = a",
        "n = a + 1",
        "a = n",
        "readi a",
    ] {
        let program = in_main(&format!(
            "vars n integer
            a integer 5     ;;; <-
            endvars
            {mistake}       ;;; <- array-without-index"
        ));
        finds(&program);
        assert_eq!(
            first_finding("check", &program),
            first_finding(SANITIZE, &program)
        );
    }
}

#[test]
fn an_unwritten_element_is_reported_once_it_is_used() {
    let program = |rest: &str| {
        format!(
            "function first params _result integer v integer array endparams
              %1 = v
              %2 = %1[0]      ;;; <- uninitialized
              _result = %2  return
            endfunction
            function f vars a integer 2 endvars
              pushparam  %1 = &a  pushparam %1  call first  popparam  popparam %2
              {rest}          ;;; <-
              return
            endfunction
            function main call f return endfunction"
        )
    };
    finds(&program("writei %2"));
    finds(&program("%3 = %2 +. 1.5"));
    is_clean(&program("%3 = 1  a[%3] = %2"));
}

#[test]
fn the_return_that_left_no_result_is_named() {
    finds(
        "function sign params out integer n integer endparams
          ifFalse n goto zero
          out = 1  return
          label zero :
          return              ;;; <-
        endfunction
        function main
          pushparam  pushparam 0
          call sign           ;;; <-
          popparam
          popparam %1         ;;; <-
          %2 = %1
          writei %2           ;;; <- result-unset
          return
        endfunction",
    );
}

#[test]
fn room_pushed_last_is_found_whatever_the_result_is_named() {
    for callee in [
        "params n integer endparams writei n",
        "params Ret integer n integer endparams writei n  Ret = 1",
        "params Ret integer unused integer endparams Ret = 1",
    ] {
        finds(&format!(
            "function show {callee} return endfunction
            function main
              pushparam 42    ;;; <-
              pushparam       ;;; <-
              call show       ;;; <- stack-balance
              popparam  popparam  return
            endfunction"
        ));
    }
    is_clean(
        "function last params n integer out integer endparams out = n  return endfunction
        function main pushparam 42  pushparam  call last  popparam %1  popparam  writei %1  return endfunction",
    );
}

#[test]
fn a_trail_has_no_shortcut_that_the_value_did_not_take() {
    let program = "
        function set params v integer array endparams
          %0 = 0  %1 = v
          %2 = 7              ;;; <-
          %1[%0] = %2         ;;; <-
          return
        endfunction
        function main vars a integer 2 f float 2 endvars
          %0 = 0  %1 = &a  pushparam %1  call set  popparam
          %3 = a[%0]          ;;; <-
          f[%0] = %3          ;;; <-
          %4 = f[%0]          ;;; <-
          writef %4           ;;; <- type-mix
          return
        endfunction";
    finds(program);
    tcode("run --sanitize --format short", program)
        .stderr
        .assert_contains("p.t:11:11: note: and goes into the float `f`");
}

#[test]
fn a_trail_leaves_out_what_is_in_doubt() {
    let program = in_main(
        "vars a integer 2 f float 2 endvars
        %0 = 0  %1 = &f  %1 = &a
        %2 = 7              ;;; <-
        %1[%0] = %2         ;;; <-
        ifFalse %0 goto else
        %3 = f[0]  goto end
        label else :  %3 = a[0]
        label end :
        writef %3           ;;; <- type-mix",
    );
    finds(&program);
    assert!(!tcode(SANITIZE, &program).stderr.contains("the float `f`"));
}

#[test]
fn an_address_that_is_followed_once_too_often_is_found() {
    finds(
        "function get params v integer array endparams
          %1 = v              ;;; <-
          %2 = *%1            ;;; <-
          %3 = %2[1]          ;;; <- out-of-bounds
          return
        endfunction
        function main vars a integer 2 endvars %1 = &a  pushparam %1  call get  popparam  return endfunction",
    );
}

#[test]
fn an_inner_call_cannot_hide_its_missing_push() {
    finds(
        &(ADD.to_owned()
            + "function main
          pushparam
          pushparam 1         ;;; <-
          pushparam  pushparam 2
          call add            ;;; <- stack-balance
          popparam  popparam  popparam %1  pushparam %1
          call add            ;;; <-
          popparam  popparam  popparam %2
          return
        endfunction"),
    );
}

#[test]
fn pushes_and_pops_in_the_wrong_order_are_found() {
    finds_in_calls(
        "pushparam 1      ;;; <-
            pushparam 2
            pushparam         ;;; <-
            call add          ;;; <- stack-balance
            popparam  popparam  popparam %1",
    );
    finds_in_calls(
        "pushparam  pushparam 1  pushparam 2
            call add          ;;; <-
            popparam %1       ;;; <- stack-balance
            popparam
            popparam          ;;; <-
            writei %1",
    );
    finds_in_calls(
        "pushparam  pushparam 1  pushparam 2
            call add          ;;; <-
            popparam
            popparam %1       ;;; <- stack-balance
            popparam          ;;; <-
            goto on  label on :  writei %1",
    );
}

#[test]
fn words_that_pile_up_in_a_loop_are_blamed_on_their_call() {
    finds_in_calls(
        "%1 = 3
            label l :         ;;; <-
            ifFalse %1 goto end  pushparam  pushparam 1  pushparam 2
            call add          ;;; <- stack-balance
            popparam  popparam  %1 = %1 - 1  goto l  label end :",
    );
}

#[test]
fn reading_past_the_input_points_at_the_loop() {
    finds(&in_main(
        "vars i integer endvars label l :
        %1 = i <= 0           ;;; <-
        ifFalse %1 goto end
        readi i               ;;; <- input
        goto l  label end :",
    ));
}

#[test]
fn recursion_too_deep_for_tvm_is_a_trap() {
    let countdown = |depth: u32| {
        "function f params n integer endparams ifFalse n goto end\n".to_owned()
            + "%1 = n - 1 pushparam %1 call f popparam ;;; <- tvm-trap\nlabel end : return endfunction\n"
            + &in_main(&format!("pushparam {depth} call f popparam"))
    };
    finds(&countdown(8000));
    is_clean(&countdown(7000));
}

#[test]
fn a_place_is_reported_once_and_the_output_is_kept() {
    let program =
        in_main("%1 = 3 label l : writef 1 writeln %1 = %1 - 1 %2 = not %1 ifFalse %2 goto l");
    let ran = tcode("run --sanitize --format json", &program);
    assert_eq!(
        (ran.status, ran.stderr.lines().count(), ran.stdout),
        (1, 1, "1.4013e-45\n".repeat(3))
    );
}

#[test]
fn the_habits_of_correct_compilers_are_no_findings() {
    let callees = ADD.to_owned()
        + "function unset params _result integer endparams return return endfunction
        function set params p integer endparams %1 = p *%1 = 1 return endfunction
        function inc params _result integer n integer endparams n = n + 1 return endfunction
        function get params v integer array endparams %1 = &v %2 = 1 %3 = *%1 %4 = v[0] %4[%2] = 1 return endfunction
        function spin label l : %1 = 0 %2 = not %1 ifFalse %2 goto end return goto l label end : endfunction
        function pass params n integer array endparams %1 = &n pushparam %1 call set popparam return endfunction\n";
    for body in [
        "vars x float endvars %1 = x +. 0 writef %1",
        "vars x integer endvars x = 1.5 writef x",
        "%1 = 'a' + 1 %2 = %1 < 200 %3 = %2 * 2 writei %3 writec %1",
        "pushparam call unset popparam %1",
        "pushparam 0 pushparam 1 pushparam 2 call add popparam %1 popparam %1 popparam %1 writei %1",
        "pushparam pushparam 1 pushparam 2 call add popparam %1 popparam popparam",
        "pushparam pushparam 1 pushparam pushparam 2 pushparam 3 call add popparam popparam call add popparam popparam popparam",
        "pushparam 5 call pass popparam",
        "pushparam pushparam 1 call inc popparam %1 popparam writei %1",
        "vars a integer 2 endvars %1 = &a pushparam %1 call get popparam call spin",
        "vars a integer 3 endvars %1 = &a %1 = %1 + 3 %1 = %1 - 1 *%1 = 1 %2 = a",
        "vars a integer 2 b integer 2 i integer endvars %1 = a[i] b[i] = %1 b = a",
        "vars a integer 2 i integer endvars %1 = a[i] writei %1",
        "vars n integer 4 endvars %1 = 1 n = %1 writei n",
        "label l : ifFalse 1 goto end %1 = 1 goto out label end : goto l label out : writei %1",
    ] {
        is_clean(&(callees.clone() + &in_main(body)));
    }
}
