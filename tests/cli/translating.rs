use std::fs;
use std::process::Command;

use crate::tdbg;

const TDBG: &str = env!("CARGO_BIN_EXE_tdbg");

const SYS: &str =
    "function Sys.init 0\npush constant 6\npush constant 7\nadd\nlabel END\ngoto END\n";
const SCRIPT: &str = "load Sum.asm, compare-to Sum.cmp, output-list RAM[0]%D1.6.1 RAM[261]%D1.6.1;
    repeat 100 { ticktock; } output;";
const COMPARE: &str = "| RAM[0] |RAM[261]|\n|    262 |     13 |\n";

#[test]
fn a_folder_given_as_a_dot_is_translated_and_passes_its_script() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("Sum");
    fs::create_dir(&folder).unwrap();
    for (name, text) in [("Sys.vm", SYS), ("Sum.tst", SCRIPT), ("Sum.cmp", COMPARE)] {
        fs::write(folder.join(name), text).unwrap();
    }
    for arguments in [["translate", "."], ["test", "Sum.tst"]] {
        let done = Command::new(TDBG)
            .args(arguments)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{done:?}");
    }
}

#[cfg(unix)]
#[test]
fn under_the_name_vmtranslator_a_file_gets_no_start_up_code() {
    let folder = tempfile::tempdir().unwrap();
    let [link, source, target] =
        ["VMTranslator", "Sys.vm", "Sys.asm"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink(TDBG, &link).unwrap();
    fs::write(&source, SYS).unwrap();
    assert!(Command::new(link).arg(source).status().unwrap().success());
    assert!(
        fs::read_to_string(target)
            .unwrap()
            .starts_with("// function Sys.init 0\n(Sys.init)\n")
    );
}

#[test]
fn the_source_is_never_overwritten() {
    let ran = tdbg(&["translate", "Sys.asm"], &[("Sys.asm", SYS)]);
    assert!(
        ran.status == 1 && ran.stderr.contains("overwrite"),
        "{}",
        ran.stderr
    );
}
