//! Every file that tdbg writes, through links and descriptors.

use std::fs;
use std::os::unix::fs::symlink;

use crate::{Folder, Text};

const VM: &str = "function Main.main 0\npush constant 7\ncall Output.printInt 1\nreturn\n";
/// The arguments that write `out.txt`, and a part of what they write.
const WRITERS: [(&str, &str); 4] = [
    ("Main.vm --batch -e 'save out.txt'", "A tdbg session"),
    ("translate Main.vm -o out.txt", "(Main.main)"),
    ("test Main.vm --junit out.txt", "<testsuite"),
    ("run Main.vm --screen out.txt", "7"),
];

fn folder() -> Folder {
    Folder::new(&[("Main.vm", VM), ("Main.out", "7\n")])
}

#[test]
fn a_hard_link_stays_one_file() {
    for (arguments, _) in WRITERS {
        let folder = folder();
        folder.tdbg(arguments).success();
        let whole = folder.read("out.txt");
        fs::hard_link(folder.path("out.txt"), folder.path("other")).unwrap();
        for old in [String::new(), whole.clone() + &"left over\n".repeat(99)] {
            folder.write("other", old);
            folder.tdbg(arguments).success();
            let new = folder.read("other");
            assert!(!new.is_empty() && !new.contains("left over"), "{arguments}");
            assert_eq!(new, folder.read("out.txt"));
        }
    }
}

#[test]
fn a_symbolic_link_stays_even_if_its_file_is_yet_to_be_made() {
    for (arguments, part) in WRITERS {
        let folder = folder();
        fs::create_dir(folder.path("far")).unwrap();
        symlink("far/link", folder.path("out.txt")).unwrap();
        symlink("real", folder.path("far/link")).unwrap();
        for _ in 0..2 {
            folder.tdbg(arguments).success();
            folder.read("far/real").assert_contains(part);
            assert!(folder.path("out.txt").is_symlink() && folder.path("far/link").is_symlink());
        }
    }
}

#[test]
fn a_loop_of_links_is_an_error() {
    let folder = folder();
    symlink("out.txt", folder.path("out.txt")).unwrap();
    for (arguments, _) in WRITERS {
        folder
            .tdbg(arguments)
            .assert_fails("loop of symbolic links");
    }
}

#[test]
fn a_log_that_the_shell_has_open_is_added_to() {
    for (device, redirection) in [
        ("/dev/stdout", ">>"),
        ("/dev/stderr", "2>>"),
        ("/dev/fd/3", "3>>"),
    ] {
        for (arguments, part) in WRITERS {
            let folder = folder();
            folder.write("log", "earlier\n");
            symlink(device, folder.path("out.txt")).unwrap();
            folder
                .shell(&format!("\"$0\" {arguments} {redirection} log"))
                .success();
            folder.read("log").assert_starts_with("earlier\n");
            folder.read("log").assert_contains(part);
        }
    }
}

#[test]
fn the_standard_output_keeps_its_place_among_other_writers() {
    let folder = folder();
    folder
        .shell("{ echo before; \"$0\" translate Main.vm -o /dev/stdout; echo after; } > log")
        .success();
    let assembly = folder.tdbg("translate Main.vm -o -").success();
    assert_eq!(folder.read("log"), format!("before\n{assembly}after\n"));
}

#[test]
fn a_hard_link_does_not_let_output_replace_a_program() {
    let script = "load Main.vm, output-file Main.log, output-list RAM[0]%D1.6.1; output;";
    let folder = Folder::new(&[("Main.vm", VM), ("Main.tst", script)]);
    fs::hard_link(folder.path("Main.vm"), folder.path("Main.log")).unwrap();
    assert_eq!(folder.tdbg("translate Main.vm -o Main.log").status, 1);
    folder.tdbg("run Main.tst");
    folder.read("Main.log").assert_contains("RAM[0]");
    assert_eq!(folder.read("Main.vm"), VM);
}
