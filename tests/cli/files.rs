//! Files as people save them, files that are something else, and the limits.

use crate::{Folder, Text, in_main, tcode, tdbg};

const GREETING: &str = "function main\n\treadi %1\n\twrites \"año € \" ;;; ¡hola!\n\twritei %1\n\twriteln\n\treturn\nendfunction\n";

/// The ways to save `text`, whose characters are all in Windows-1252.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}").replace('\n', "\r\n");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn a_case_passes_however_its_files_were_saved() {
    let folder = Folder::new(&[]);
    for (extension, text) in [("txt", GREETING), ("in", "42\n"), ("out", "año € 42\n")] {
        for (index, bytes) in saved_forms(text).into_iter().enumerate() {
            folder.write(format!("práctica {index}.{extension}"), bytes);
        }
    }
    let ran = folder.tdbg("test .");
    ran.stdout.assert_ends_with("6 passed, 0 failed\n");
}

#[test]
fn readc_gets_plain_bytes_as_they_are() {
    let program = in_main("readc %1 writei %1 readc %1 writei %1");
    assert_eq!(
        tdbg("run p.t -i in", &[("p.t", &program), ("in", "é")]).stdout,
        "-61-87"
    );
}

#[test]
fn a_mark_stays_under_its_place_after_tabs_and_wide_characters() {
    let ran = tcode("check", &in_main("\twrites \"漢字\"\tgoto x"));
    ran.stderr
        .assert_contains(" 2 │     writes \"漢字\"   goto x\n   ·                          ┬");
}

#[test]
fn a_file_that_is_something_else_is_called_what_it_is() {
    let files = [
        (" \n", "is empty"),
        (
            "\x7fELF\x02\x01\n\0\0\0",
            "is a binary file, not text: it has a zero byte on line 2",
        ),
        (
            "class Main {\n  function void main() {\n    return;\n  }\n}\n",
            "is Jack source",
        ),
        (
            "program sum(input, output);\nbegin\n  write(1)\nend.\n",
            "is Pascal source",
        ),
        (
            "Line 3:4 error: Bad types.\nNo code generated.\n",
            "holds a compiler's error messages, not code: Line 3:4",
        ),
        (
            "Lexical and/or syntactical errors have been found.\n",
            "holds a compiler's error messages",
        ),
        (
            "\x1b[1mfunction\x1b[0m main\nreturn\nendfunction\n",
            "has a terminal's colour codes",
        ),
        ("{\\rtf1 function main\\\nreturn}", "is rich text"),
    ];
    for ((text, cause), name) in files
        .into_iter()
        .flat_map(|file| [(file, "p.t"), (file, "p")])
    {
        let ran = tdbg(&format!("run {name}"), &[(name, text)]);
        assert_eq!(
            (ran.status, ran.stderr.lines().count()),
            (1, 1),
            "{}",
            ran.stderr
        );
        ran.stderr.assert_contains(&format!("{name} {cause}"));
    }
}

#[test]
fn a_program_may_print_what_looks_like_something_else() {
    let ran = tcode("run", &in_main("writes \"\nfunc main()\nendfunc\n\""));
    ran.assert_prints(0, "\nfunc main()\nendfunc\n");
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let ran = tcode("run", &"x".repeat((32 << 20) + 1));
    assert_eq!(
        (ran.status, &*ran.stderr),
        (1, "tdbg: error: p.t is larger than the limit of 32 MiB\n")
    );
}

#[test]
fn an_array_larger_than_memory_is_refused_at_its_declaration() {
    for command in ["check", "run"] {
        let program = in_main("vars\ni integer\na integer 2000000000\nendvars");
        let ran = tcode(&format!("{command} --format short"), &program);
        assert_eq!(ran.status, 1);
        ran.stderr
            .assert_starts_with("p.t:4:1: error[stack-overflow]");
    }
}

#[test]
fn only_the_first_diagnostics_and_findings_are_shown() {
    for (command, line) in [("check", "goto x\n"), ("run --sanitize", "writef 1\n")] {
        let ran = tcode(
            &format!("{command} --format json"),
            &in_main(&line.repeat(150)),
        );
        assert_eq!((ran.status, ran.stderr.lines().count()), (1, 101));
        ran.stderr
            .lines()
            .last()
            .unwrap()
            .assert_contains("only the first 100");
    }
}

#[test]
fn a_huge_name_does_not_flood_the_terminal() {
    let ran = tcode("check", &in_main(&format!("goto {}", "x".repeat(100_000))));
    assert!(
        ran.stderr.contains("unknown-label") && ran.stderr.len() < 3000,
        "{}",
        ran.stderr
    );
}

#[test]
fn a_program_may_have_the_extension_of_a_session_or_a_script() {
    for name in ["p.ron", "p.tst"] {
        let files = [(name, &*in_main("writei 7"))];
        assert_eq!(tdbg(&format!("run {name}"), &files).stdout, "7");
        tdbg(&format!("{name} --batch -e when"), &files)
            .stdout
            .assert_starts_with("step 0 in main");
    }
}

#[test]
fn the_translator_names_a_source_file() {
    let ran = tdbg(
        "translate Main.jack",
        &[("Main.jack", "class Main {\nfunction void main() {}\n}")],
    );
    ran.assert_fails("is Jack source");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_file() {
    let old = "// A tdbg session. Open it with `tdbg FILE`.";
    let folder = Folder::new(&[("P.vm", &"push constant 1\n".repeat(500))]);
    for arguments in ["translate P.vm -o old", "P.vm --batch -e 'save old'"] {
        folder.write("old", old);
        let ran = folder.shell(&format!(
            "trap '' XFSZ; ulimit -f 1; exec \"$0\" {arguments}"
        ));
        ran.assert_fails("cannot write old");
        assert_eq!(folder.read("old"), old);
        assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
    }
}

#[test]
fn a_folder_that_is_no_program_says_what_it_holds() {
    for (file, message) in [
        (
            "d/p.tsir",
            "d is a folder that holds p.tsir; name that file, d/p.tsir",
        ),
        ("d/sub/p.t", "d is a folder that holds sub/;"),
        ("d/Main.jack", "compile its Jack classes first"),
    ] {
        for command in ["run d", "d"] {
            tdbg(command, &[(file, "")]).assert_fails(message);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_dash_or_a_pipe_stands_for_a_file() {
    let main = "function Main.main 0\ncall Box.size 0\ncall Output.printInt 1\nreturn\n";
    let folder = Folder::new(&[
        ("p.t", &in_main("writei 7")),
        ("echo.t", &in_main("readi %1 writei %1")),
        ("Main.vm", main),
        ("Box.vm", "function Box.size 0\npush constant 7\nreturn\n"),
    ]);
    for (line, end) in [
        ("cat p.t | \"$0\" run -", "7"),
        ("cat *.vm | \"$0\" run -", "7\n"),
        ("cat *.vm | \"$0\" run /dev/fd/3 3<&0 </dev/null", "7\n"),
        ("echo 7 | \"$0\" run echo.t -i -", "7"),
        ("echo 7 | \"$0\" echo.t -i - --batch -e c -e output", "7"),
        ("printf 'c\\noutput' | \"$0\" p.t --batch -x -", "7"),
        (
            "echo 'push constant 7' | \"$0\" translate - | \"$0\" check - && echo fine",
            "fine\n",
        ),
    ] {
        folder.shell(line).success().assert_ends_with(end);
    }
    let ran =
        folder.shell("echo 'function main goto x endfunction' | \"$0\" check - --format short");
    ran.stderr.assert_starts_with("<stdin>:1:");
    folder
        .tdbg("translate Box.vm -o -")
        .success()
        .assert_contains("(Box.size)");
    assert_eq!(folder.tdbg("run - -i -").status, 2);
}
