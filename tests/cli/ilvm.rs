use crate::{Folder, Ran, Text, answers, tdbg};

/// Block 0 starts on line 2. The file has no extension, so the machine is told from its content.
fn ilvm(command: &str, body: &str) -> Ran {
    tdbg(
        &format!("{command} --format short p"),
        &[("p", &format!("block 0 {{\n{body}\n}}\n"))],
    )
}

fn printed(options: &str, body: &str) -> String {
    let ran = ilvm(&format!("run {options}"), body);
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    ran.stdout
        .replace("Normal termination. Result = ", "=")
        .trim_end()
        .replace('\n', " ")
}

#[test]
fn it_takes_all_that_the_manual_promises() {
    let body = "r64 = -7; // signed\nr1=r64 -1;r2=r1--3;r3=+5*r2;print(r3);r3=r64/2;print(r3);r3=r64%2;print(r3);
                r3 = 2147483647+1; print(r3); print(\"añ0\"); goto(r64);}block-7{ifzr0{exit(007);}else{abort;}";
    assert_eq!(printed("", body), "-25 -3 -1 -2147483648 añ0 =7");
}

#[test]
fn an_array_prints_its_addresses() {
    let body = "*r0 = 5; print(array(0, 2)); print(array(3, 0)); print(array(6, 2)); exit(0);";
    assert_eq!(
        printed("-m 8", body),
        "[0; 1; ] [] attempted to print invalid address 8 =0"
    );
}

#[test]
fn the_allocator_takes_the_first_fit_and_joins_free_ranges() {
    let body = "r1 = malloc(3); r2 = malloc(10); r3 = malloc(1); r4 = malloc(0); print(r3); print(r4);
                free(r2); r5 = malloc(11); print(r5); r2 = malloc(4); print(r2);
                free(r1); free(r3); free(r2); r1 = malloc(14); print(r1); r1 = malloc(998); exit(r1);";
    assert_eq!(printed("", body), "14 0 15 4 1 =26");
}

#[test]
fn the_flags_set_the_heap_and_the_registers() {
    let body = "r99 = 4999; *r99 = 6; r1 = *4999; exit(r1);";
    assert_eq!(
        printed("--memory-limit 5000 --num-registers 100", body),
        "=6"
    );
    assert_eq!(
        ilvm("run -m 4999 -r 100", body).places(),
        ["2 error[out-of-bounds]"]
    );
    assert_eq!(
        ilvm("run -m 5000 -r 99", body).places(),
        ["2 error[unknown-register]"]
    );
    ilvm("check", body).assert_reports(0, &["2 warning[unknown-register]"]);
    assert_eq!(ilvm("check -r 100", body).stderr, "");
    ilvm("run -m 2000000000", "exit(0);").assert_reports(1, &["2 error[limit]"]);
}

#[test]
fn a_saved_session_keeps_the_flags() {
    let folder = Folder::new(&[("p", "block 0 { r99 = 4999; *r99 = 6; exit(0); }")]);
    folder.batch("p -m 5000 -r 100", "step;save s.ron");
    let ran = folder.batch("s.ron", "step;print *r99");
    ran.stdout.assert_ends_with("*r99 = 6\n");
}

#[test]
fn a_fault_keeps_the_output_and_ends_it_as_the_reference_does() {
    let cases = [
        ("abort;", "abort", "called abort"),
        ("goto(r1);", "unknown-block", "goto(7) invalid code address"),
        (
            "r2 = *1024; abort;",
            "out-of-bounds",
            "2 = *Imm(1024) invalid address 1024",
        ),
        (
            "r2 = -1; *r2 = r1; abort;",
            "out-of-bounds",
            "*2 = Reg(1) invalid address 18446744073709551615",
        ),
        ("r2 = malloc(1024); abort;", "out-of-memory", "malloc OOM"),
        ("r2 = malloc(-1); abort;", "out-of-memory", "malloc OOM"),
        ("free(r0); abort;", "bad-free", "free bad ptr"),
        ("r2 = r1 % 0; abort;", "division", ""),
        ("r2 = -2147483648 / -1; abort;", "division", ""),
        ("print(array(-1, 2)); abort;", "out-of-bounds", ""),
    ];
    for (line, code, reason) in cases {
        let ran = ilvm("run", &format!("r1 = 7; print(r1);\n{line}"));
        let ending = if reason.is_empty() {
            String::new()
        } else {
            format!("An error occurred.\n{reason}\n")
        };
        ran.assert_reports(1, &[&format!("3 error[{code}]")]);
        assert_eq!(ran.stdout, format!("7\n{ending}"));
    }
    let twice = ilvm("run", "r1 = malloc(2);\nfree(r1);\nfree(r1); exit(0);");
    assert_eq!(twice.places(), ["4 error[double-free]", "2 note", "3 note"]);
}

#[test]
fn each_slip_gets_one_exact_error() {
    let cases = [
        (
            "r1 = 3\nexit(r1);",
            "2:6: error[syntax]: expected `;` after `3`",
        ),
        (
            "r1 = r2 + 1 + 2; abort;",
            "2:13: error[syntax]: expected `;`, found `+`",
        ),
        (
            "printf(1); abort;",
            "2:1: error[syntax]: ILVM has no word `printf`",
        ),
        (
            "*5 = 3; abort;",
            "2:2: error[syntax]: expected a register, found `5`",
        ),
        (
            "ifz r1 { abort;\nelse { abort; }",
            "3:1: error[syntax]: expected `}`, found `else`",
        ),
        (
            "ifz r1 { abort; } else { abort;",
            "1:9: error[syntax]: this `{` is never closed",
        ),
        (
            "ifz r1 { abort; }",
            "2:1: error[syntax]: this `ifz` has no `else`",
        ),
        (
            "r1 = r1 > 2; abort;",
            "2:9: error[syntax]: ILVM has no operator `>`",
        ),
        (
            "r1 = r1 >>> 2; abort;",
            "2:9: error[dialect]: `>>>` belongs to the 2026 dialect",
        ),
        ("r1 = ~r1; abort;", "2:6: error[dialect]"),
        ("print_str(r1); abort;", "2:1: error[dialect]"),
        (
            "print(\"a b\"); abort;",
            "2:7: error[syntax]: a quoted word",
        ),
        ("exit(2147483648);", "2:6: error[literal]"),
        ("r1 = 1;", "3:1: error[missing-end]"),
        ("abort;\nr1 = 1;", "3:1: error[unreachable]"),
        ("abort; }\nblock 00 { abort;", "3:1: error[duplicate-block]"),
    ];
    for (body, wanted) in cases {
        let ran = ilvm("check", body);
        ran.stderr.assert_starts_with(&format!("p:{wanted}"));
        assert_eq!(
            (ran.status, ran.stderr.matches("error[").count()),
            (1, 1),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn nesting_has_its_stated_limit() {
    let nested = |depth: usize| {
        format!(
            "{}exit(1);{}",
            "ifz 0{".repeat(depth),
            "}else{abort;}".repeat(depth)
        )
    };
    assert_eq!(printed("", &nested(10_000)), "=1");
    ilvm("run", &nested(10_001)).assert_reports(1, &["2 error[limit]"]);
}

#[test]
fn the_sanitizer_knows_the_block_that_a_pointer_came_from() {
    let found = |rest: &str| {
        ilvm(
            "run --sanitize",
            &format!("r1 = malloc(2);\nr2 = malloc(2);\n{rest}\nexit(0);"),
        )
        .places()
    };
    assert_eq!(
        found("r3 = r1 + 2; *r3 = 1;"),
        ["4 error[out-of-bounds]", "2 note"]
    );
    let stale = "*r2 = r1; free(r1);\nr1 = malloc(2); r3 = *r2; r4 = *r3;";
    assert_eq!(found(stale), ["5 note[use-after-free]", "2 note", "4 note"]);
    for misuse in ["r3 = *r1;", "r3 = malloc(1); free(r1);"] {
        assert_eq!(
            found(&format!("free(r1);\n{misuse}")),
            ["5 error[use-after-free]", "2 note", "4 note"]
        );
    }
    assert_eq!(
        found("r3 = *5; r3 = 900; *r3 = 1; r3 = r2 - r1; r3 = r1 + r3; *r3 = 1;"),
        [""; 0]
    );
}

#[test]
fn the_heap_is_listed_by_ranges_whose_names_can_be_typed() {
    let program =
        "block 0 // start\n{\nr1 = malloc(1);\nr2 = malloc(2); *r2 = 7; free(r1); exit(0); }";
    let shown = answers(
        "p",
        "goto end;info heap;print malloc@4[0] + free[1];info registers",
        &[("p", program)],
    );
    assert_eq!(shown[..2], ["free[1..2] = [0]", "malloc@4[0..2] = [7, 0]"]);
    shown[2].assert_starts_with("free[4..1024] = ");
    assert_eq!(
        shown[3..],
        ["malloc@4[0] + free[1] = 7", "r1 = 1", "r2 = 2"]
    );
}

#[test]
fn a_saved_session_keeps_the_limits() {
    let program = "block 0 { r99 = 4999; *r99 = 7; r0 = *r99; exit(r0); }";
    let ran = Folder::new(&[("p", program)]).batch(
        "p --no-sanitize -m 5000 -r 100",
        "save s.ron;load s.ron;continue;output",
    );
    ran.stdout.assert_contains("Result = 7");
}
