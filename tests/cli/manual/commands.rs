//! The commands in the pages. The words after a block's opening fence say how it is checked:
//!
//! - `sh`: each line is run on a copy of the examples. It must succeed, or give status 1 if its
//!   comment says `fails`. A command that would open the screen gets `--batch`.
//! - `console`: the same for each line that starts with `$ `, and the lines below it must be what it
//!   prints. A `cd` lasts to the end of the block.
//! - `sh parse-only`: for what needs a network, an editor or a student's own files. The shell and
//!   tdbg only parse it.
//!
//! No other block may hold a command.

use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

use super::{FENCE, files_below, pages, prose, root};
use crate::{Folder, tdbg};

/// A shell in a folder that has a copy of the examples.
struct Reader<'a> {
    page: &'a Path,
    folder: Folder,
}

impl<'a> Reader<'a> {
    fn new(page: &'a Path) -> Self {
        let folder = Folder::new(&[]);
        // A source that is newer than its program would get a note.
        let now = SystemTime::now();
        for file in files_below(&root().join("examples")) {
            let name = file.strip_prefix(root()).unwrap();
            folder.write(name, fs::read(&file).unwrap());
            let copy = File::open(folder.path(name)).unwrap();
            copy.set_modified(now).unwrap();
        }
        Self { page, folder }
    }

    /// Checks a block, which starts with its kind, and gives it as it should read.
    fn check(&self, block: &str) -> String {
        let (kind, body) = block.split_once('\n').unwrap();
        match kind {
            "console" => return format!("{kind}\n{}", self.transcript(body)),
            "sh" => {
                for line in body.lines() {
                    self.run(".", line);
                }
            }
            "sh parse-only" => {
                self.folder.write("script", body);
                self.folder.shell("sh -n script").success();
                for line in body.lines() {
                    assert_parses(self.page, line);
                }
            }
            _ => assert!(
                !["bash", "shell", "zsh"].contains(&kind)
                    && !body
                        .lines()
                        .any(|line| { line.trim().starts_with("tdbg ") || line.starts_with("$ ") }),
                "{}: make this an `sh` or `console` block:\n{body}",
                self.page.display()
            ),
        }
        block.to_owned()
    }

    /// The commands of a `console` block, each with what it prints.
    fn transcript(&self, body: &str) -> String {
        let mut transcript = String::new();
        let mut directory = ".";
        for command in body.lines().filter_map(|line| line.strip_prefix("$ ")) {
            transcript += &format!("$ {command}\n");
            for line in self.run(directory, command).lines() {
                transcript += &format!("{}\n", line.trim_end());
                // The pages tell their reader to run this next.
                if let Some(next) = line.trim().strip_prefix("debug it: ") {
                    self.run(directory, next);
                }
            }
            directory = command.strip_prefix("cd ").unwrap_or(directory);
        }
        transcript
    }

    /// Gives stdout and stderr together, as a terminal shows them.
    fn run(&self, directory: &str, line: &str) -> String {
        let command = match line.strip_prefix("tdbg ") {
            Some(arguments) if opens_the_screen(arguments) => format!("tdbg --batch {arguments}"),
            _ => line.to_owned(),
        };
        let ran = self.folder.shell(&format!(
            "exec 2>&1; PATH=\"${{0%/*}}:$PATH\"; cd {directory} && {command}"
        ));
        assert_eq!(
            ran.status,
            i32::from(line.contains("# fails")),
            "{}: {line}\n{}",
            self.page.display(),
            ran.stdout
        );
        ran.stdout
    }
}

fn opens_the_screen(arguments: &str) -> bool {
    let first = arguments.split(' ').next().unwrap();
    let is_subcommand = tdbg(&format!("help {first}"), &[]).status == 0;
    !is_subcommand && !arguments.contains("--batch")
}

/// If the line calls tdbg, its arguments must be ones that tdbg takes. They are read from the left,
/// so a `--help` after them is reached only then, and nothing is run.
fn assert_parses(page: &Path, line: &str) {
    let Some(arguments) = line.trim().strip_prefix("tdbg ") else {
        return;
    };
    let words = shlex::split(arguments).unwrap();
    let own = words
        .iter()
        .map(String::as_str)
        .take_while(|word| !["<", ">", "|"].contains(word));
    let ran = tdbg(&shlex::try_join(own.chain(["--help"])).unwrap(), &[]);
    assert_eq!(ran.status, 0, "{}: {line}\n{}", page.display(), ran.stderr);
}

#[test]
fn commands_and_their_output_in_the_docs_are_current() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let reader = Reader::new(&page);
        let mut parts = Vec::from_iter(text.split(FENCE).map(str::to_owned));
        for block in parts.iter_mut().skip(1).step_by(2) {
            let current = reader.check(block);
            assert!(
                current == *block || std::env::var_os("UPDATE_DOCS").is_some(),
                "{}: run `UPDATE_DOCS=1 cargo test docs_are_current` to get\n{current}",
                page.display()
            );
            *block = current;
        }
        let current = parts.join(FENCE);
        if current != text {
            fs::write(&page, current).unwrap();
        }
    }
}

#[test]
fn options_in_a_sentence_are_ones_that_tdbg_takes() {
    for page in pages() {
        let text = prose(&page);
        let spans = text.split('`').skip(1).step_by(2);
        for span in spans.filter(|span| span.contains(" -")) {
            assert_parses(&page, span);
        }
    }
}
