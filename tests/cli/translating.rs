use std::process::Command;

use crate::{Folder, TDBG, Text, tdbg};

const SYS: &str =
    "function Sys.init 0\npush constant 6\npush constant 7\nadd\nlabel END\ngoto END\n";
const SCRIPT: &str = "load Sum.asm, compare-to Sum.cmp, output-list RAM[0]%D1.6.1 RAM[261]%D1.6.1;
    repeat 100 { ticktock; } output;";
const COMPARE: &str = "| RAM[0] |RAM[261]|\n|    262 |     13 |\n";

#[test]
fn a_folder_given_as_a_dot_is_translated_and_passes_its_script() {
    let folder = Folder::new(&[
        ("Sum/Sys.vm", SYS),
        ("Sum/Sum.tst", SCRIPT),
        ("Sum/Sum.cmp", COMPARE),
    ]);
    for arguments in [["translate", "."], ["test", "Sum.tst"]] {
        let done = Command::new(TDBG)
            .args(arguments)
            .current_dir(folder.path("Sum"))
            .output()
            .unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{done:?}");
    }
}

#[cfg(unix)]
#[test]
fn under_the_name_vmtranslator_a_file_gets_no_start_up_code() {
    let folder = Folder::new(&[("Sys.vm", SYS)]);
    let link = folder.path("VMTranslator");
    std::os::unix::fs::symlink(TDBG, &link).unwrap();
    folder.run(Command::new(link).arg("Sys.vm")).success();
    folder
        .read("Sys.asm")
        .assert_starts_with("// function Sys.init 0\n(Sys.init)\n");
}

#[test]
fn the_source_is_never_overwritten() {
    let ran = tdbg("translate Sys.asm", &[("Sys.asm", SYS)]);
    ran.assert_fails("overwrite");
}
