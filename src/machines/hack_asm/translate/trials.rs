//! Tests for anyone's translator, which the binary carries so that it can write them out.
//!
//! They are the folders of `examples/translator`. Each has a script for the VM, which shows that its compare file
//! is right; the script for the CPU is made from that.

use crate::machines::extras::OutputFile;

/// Far more than the longest takes, however slow its translator's code.
const TICKS: u32 = 100_000;

struct Trial {
    name: &'static str,
    vm_script: &'static str,
    /// The compare file and the VM code, by their names.
    files: &'static [(&'static str, &'static str)],
}

macro_rules! trial {
    ($name:literal: $($class:literal),+) => {
        Trial {
            name: $name,
            vm_script: trial!(@text $name, $name, "VME.tst"),
            files: &[
                (concat!($name, ".cmp"), trial!(@text $name, $name, ".cmp")),
                $((concat!($class, ".vm"), trial!(@text $name, $class, ".vm"))),+
            ],
        }
    };
    (@text $folder:literal, $stem:literal, $ending:literal) => {
        include_str!(concat!("../../../../examples/translator/", $folder, "/", $stem, $ending))
    };
}

const TRIALS: [Trial; 7] = [
    trial!("Arithmetic": "Arithmetic"),
    trial!("Branches": "Branches"),
    trial!("Calls": "Main", "Sys"),
    trial!("Names": "Left", "Right", "Sys"),
    trial!("Overflow": "Overflow"),
    trial!("Segments": "Segments"),
    trial!("Spacing": "Spacing"),
];

/// Each is named with its folder.
pub fn files() -> Vec<OutputFile> {
    let mut files = Vec::new();
    for trial in &TRIALS {
        let mut add = |name: &str, text| {
            files.push(OutputFile {
                name: format!("{}/{name}", trial.name),
                text,
            });
        };
        add(&format!("{}.tst", trial.name), trial.cpu_script());
        for &(name, text) in trial.files {
            add(name, text.into());
        }
    }
    files
}

impl Trial {
    /// Pointers that the VM's script sets by name stand for the frame that start-up code makes.
    fn cpu_script(&self) -> String {
        let line = |line: &str| match line.split([' ', ',', '[']).collect::<Vec<_>>()[..] {
            ["load", ..] => format!("load {}.asm,\n", self.name),
            ["set", "sp" | "local" | "argument", ..] => String::new(),
            ["repeat", ..] => format!("repeat {TICKS} {{\n"),
            _ => line.replace("vmstep", "ticktock") + "\n",
        };
        self.vm_script.lines().map(line).collect()
    }
}
