//! `why not`, and the skipped writes that `why` shows.

use super::{Folder, Text};

/// `check` writes 1 for a number from 1 to 9. It is called for each number read, up to a 0, unless that is 5.
const NESTED: &str = "\
function check
  params
    n integer
  endparams
  %1 = 0 < n
  ifFalse %1 goto done
  %2 = n < 10
  ifFalse %2 goto done
  writei 1
label done :
  return
endfunction
function main
  vars
    x integer
  endvars
label again :
  readi x
  ifFalse x goto end
  %1 = x == 5
  %1 = not %1
  ifFalse %1 goto again
  pushparam x
  call check
  popparam
  goto again
label end :
  return
  writeln
endfunction
";

/// What the last of some commands prints first.
fn answer(file: &str, program: &str, input: &str, commands: &str) -> String {
    let folder = Folder::new(&[(file, program), ("in", input)]);
    let (before, _) = commands.rsplit_once(';').unwrap_or_default();
    let arguments = format!("{file} -i in");
    let skipped = folder.batch(&arguments, before).stdout.len();
    folder.batch(&arguments, commands).success()[skipped..].to_owned()
}

#[test]
fn why_not_goes_to_the_jump_that_decided() {
    for (input, line) in [
        ("20 0", 8),
        ("-1 0", 6),
        ("20 -1 0", 6),
        ("-1 20 0", 8),
        ("5 0", 22),
        ("20 5 0", 22),
        ("0", 19),
    ] {
        for commands in ["c;why not 9", "why not 9"] {
            let text = answer("p.t", NESTED, input, commands);
            text.assert_starts_with("line 9 did not run  <- step ");
            text.assert_ends_with(&format!(", line {line}\n"));
        }
    }
    answer("p.t", NESTED, "20 0", "c;why not 9").assert_contains("    n = 20  <- ");
    answer("p.t", NESTED, "5 0", "c;why not check")
        .assert_starts_with("`check` did not run  <- step 4, line 22");
}

#[test]
fn why_not_says_when_no_jump_is_to_blame() {
    let ask = |input, commands| answer("p.t", NESTED, input, commands);
    assert_eq!(
        ask("0", "c;why not 28"),
        "line 28 did run, last at step 2\n"
    );
    assert_eq!(
        ask("3 0", "why not 9"),
        "line 9 is still to come: it runs at step 11\n"
    );
    ask("3 20 0", "c;why not 9")
        .assert_starts_with("line 9 did not run again after step 11  <- step 25, line 8");
    ask("0", "c;why not 29").assert_starts_with("line 29 cannot run");
    ask("x", "why not 23").assert_ends_with("the run gets no further than line 18\n");
    assert_eq!(ask("3 0", "why not 9;when"), "step 0 in main, line 18\n");

    let computed =
        "block 0 {\n r1 = 1;\n goto(r1);\n}\nblock 1 {\n exit(0);\n}\nblock 2 {\n exit(1);\n}\n";
    answer("p.ilvm", computed, "", "c;why not 9").assert_contains("tdbg cannot tell why");
    let variable = Folder::new(&[("p.t", NESTED)]).batch("p.t", "why not x");
    variable.assert_fails("`why x` explains the value");
}

/// Each sets a cell to 0, jumps past a line that would set it to 1, and ends.
#[test]
fn every_machine_explains_a_skipped_write() {
    let tcode = "function main\nvars\nx integer\nendvars\nx = 0\nifFalse x goto end\nx = 1\nlabel end :\nreturn\nendfunction\n";
    let tsir = "proc main\nmov r1, 0\njz r1, end\nmov r1, 1\nend:\nmov r0, 0\nret\n";
    let ilvm = "block 0 {\nr1 = 0;\nifz r1 { goto(1); } else {\nr1 = 1;\ngoto(1); }\n}\nblock 1 { exit(0); }\n";
    let pasm = "mov.i #0,4\nje.i 4,#0,#end\nmov.i #1,4\nend:\nexit\n";
    let vm = "function Main.main 1\npush constant 0\npop local 0\npush constant 1\nif-goto END\npush constant 1\npop local 0\nlabel END\npush constant 0\nreturn\n";
    let asm = "@x\nMD=0\n@END\nD;JEQ\n@x\nM=1\n(END)\n@END\n0;JMP\n";
    for (file, program, cell, jump, write, end) in [
        ("p.t", tcode, "x", 6, 7, "end"),
        ("p.tsir", tsir, "r1", 3, 4, "end"),
        ("p.ilvm", ilvm, "r1", 3, 4, "end"),
        ("p.asm", pasm, "*4", 2, 3, "end"),
        ("Main.vm", vm, "local[0]", 5, 7, "6"),
        ("p.asm", asm, "x", 4, 6, "end"),
    ] {
        answer(file, program, "", &format!("c;why not {write}"))
            .assert_ends_with(&format!(", line {jump}\n"));
        answer(file, program, "", &format!("goto {end};why {cell}"))
            .assert_contains(&format!("line {write} would have set "));
    }
}

#[test]
fn why_shows_a_skipped_write_only_for_a_default() {
    let program = |first: &str| {
        format!(
            "function main\nvars\nx integer\nfound integer\nendvars\nreadi x\n{first}\n%1 = x < 10\n\
            ifFalse %1 goto end\nfound = 1\nlabel end :\nifFalse x goto last\nlabel last :\nwritei found\nreturn\nendfunction\n"
        )
    };
    assert_eq!(
        answer("p.t", &program("found = 0"), "10", "why output 0"),
        "output \"0\"  <- step 5, line 14: writei found\n  \
           found = 0  <- step 1, line 7: found = 0\n    \
             line 10 would have set found, but was skipped  <- step 3, line 9: ifFalse %1 goto end\n      \
               %1 = 0  <- step 2, line 8: %1 = x < 10\n        \
                 x = 10  <- step 0, line 6: readi x (from the input)\n\
         step 5 in main, line 14\n"
    );
    for (first, input) in [("found = x", "10"), ("found = 0", "3")] {
        assert!(!answer("p.t", &program(first), input, "why output 0").contains("skipped"));
    }
}
