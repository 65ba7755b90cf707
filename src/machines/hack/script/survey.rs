//! What can be told about a script from its words and the names of the files beside it. Scripts for the hardware
//! simulator have commands of their own, so nothing here parses.

use std::path::Path;

use super::parse;
use crate::machines::extras::{Recipe, Skip, Survey};
use crate::source::Source;

/// The machine that runs assembly. It imports this one, so it cannot be asked for its name.
const CPU_NAME: &str = "hack-asm";

const HARDWARE: Skip = Skip {
    reason: "for hardware",
    explanation: None,
};
const INTERACTIVE: Skip = Skip {
    reason: "interactive",
    explanation: Some("it is interactive: it repeats for ever, and compares nothing"),
};
const UNKNOWN: Skip = Skip {
    reason: "not understood",
    explanation: Some("it neither loads nor steps a Hack program"),
};

pub fn survey(script: &Source, files: &[String]) -> Survey {
    let words = Words::of(script);
    Survey {
        skip: skip(&words, stem(script.file_name()), files),
        outputs: words.after("output-file").map(str::to_owned).collect(),
        recipe: recipe(words.after("load").next(), script, files),
    }
}

/// What a script runs if it names nothing: `X.asm` for a CPU script `X.tst`, as in the course's web IDE, and else
/// the whole folder.
pub fn implied_program(script: &Source) -> Option<String> {
    let words = Words::of(script);
    let is_for_cpu = words.has("ticktock") && !words.has("vmstep");
    is_for_cpu.then(|| format!("{}.asm", stem(script.file_name())))
}

/// The other names that a file may have, best first. The course's tools mostly run where case does not matter, and
/// machine code can be made from its assembly.
pub fn other_names(name: &str) -> Vec<String> {
    let Some((stem, extension)) = name.rsplit_once('.') else {
        return Vec::new();
    };
    let spellings = |word: &str| {
        let (first, rest) = word.split_at(word.ceil_char_boundary(1));
        let capitalised = first.to_uppercase() + rest;
        [
            word.into(),
            word.to_lowercase(),
            capitalised,
            word.to_uppercase(),
        ]
    };
    let assembly = extension.eq_ignore_ascii_case("hack").then_some("asm");
    let extensions = [extension].into_iter().chain(assembly).flat_map(spellings);
    extensions
        .flat_map(|extension| spellings(stem).map(|stem| format!("{stem}.{extension}")))
        .collect()
}

fn skip(words: &Words, name: &str, files: &[String]) -> Option<Skip> {
    let loads = |extension| words.after("load").any(|file| ends_in(file, extension));
    let is_for_a_program =
        words.has("vmstep") || words.has("ticktock") || loads("vm") || loads("asm");
    let has_chip = find(files, &format!("{name}.hdl")).is_some();
    let drives_chip = ["eval", "tick", "tock"].iter().any(|word| words.has(word));
    if loads("hdl") || !is_for_a_program && (has_chip || drives_chip) {
        Some(HARDWARE)
    } else if !is_for_a_program && !words.has("load") && !words.has("compare-to") {
        Some(UNKNOWN)
    } else if words.repeats_for_ever() && !words.has("compare-to") {
        Some(INTERACTIVE)
    } else {
        None
    }
}

/// Assembly is made from VM code, and VM code from Jack. As in the course, a translator gets the folder if the
/// program needs start-up code or is named after none of its files, and else the one file.
fn recipe(loaded: Option<&str>, script: &Source, files: &[String]) -> Option<Recipe> {
    let program = loaded
        .map(str::to_owned)
        .or_else(|| implied_program(script));
    let is_assembly = program.as_ref().is_some_and(|name| !ends_in(name, "vm"));
    let namesake = |extension| find(files, &format!("{}.{extension}", stem(program.as_ref()?)));
    let has_no_script = |file: &String| {
        ends_in(file, "vm") && find(files, &format!("{}.tst", stem(file))).is_none()
    };
    let source = match &program {
        None if files.iter().any(|file| ends_in(file, "jack")) => None,
        None => return None,
        Some(_) if !is_assembly => Some(namesake("jack")?),
        Some(_) if find(files, "Sys.vm").is_some() => None,
        Some(_) if namesake("vm").is_none() && files.iter().any(has_no_script) => None,
        Some(_) => Some(namesake("vm")?),
    };
    Some(Recipe {
        source: source.cloned(),
        program,
        later_machine: (!is_assembly).then_some(CPU_NAME),
    })
}

fn find<'a>(files: &'a [String], name: &str) -> Option<&'a String> {
    let exact = files.iter().find(|file| *file == name);
    exact.or_else(|| files.iter().find(|file| file.eq_ignore_ascii_case(name)))
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

fn ends_in(name: &str, extension: &str) -> bool {
    let own = Path::new(name).extension();
    own.is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

struct Words<'a>(Vec<parse::Token<'a>>);

impl<'a> Words<'a> {
    fn of(script: &'a Source) -> Self {
        Self(parse::tokens(script.text()).collect())
    }

    fn has(&self, command: &str) -> bool {
        let mut words = self.0.iter();
        words.any(|word| word.text.eq_ignore_ascii_case(command))
    }

    /// The word that follows each use of a command.
    fn after(&self, command: &str) -> impl Iterator<Item = &'a str> {
        let pairs = self.0.windows(2);
        pairs
            .filter(move |pair| pair[0].text.eq_ignore_ascii_case(command) && pair[1].is_word())
            .map(|pair| pair[1].text.trim_matches('"'))
    }

    fn repeats_for_ever(&self) -> bool {
        let mut pairs = self.0.windows(2);
        pairs.any(|pair| pair[0].text.eq_ignore_ascii_case("repeat") && pair[1].text == "{")
    }
}
