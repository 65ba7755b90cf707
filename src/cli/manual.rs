//! `tdbg completions` and `tdbg man`, both made from the definition of the command line.

use std::io;

use clap_complete::Shell;
use clap_mangen::Man;

use super::args::{EXAMPLES, definition};
use super::console;
use super::error::{Error, Verdict, check_output};
use crate::debugger::command;

pub fn print_completions(shell: Shell) -> Result<Verdict, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "tdbg", &mut script);
    check_output(console::write_out(&script).err(), Verdict::Right)
}

pub fn print_page() -> Result<Verdict, Error> {
    check_output(
        page().and_then(|page| console::write_out(&page)).err(),
        Verdict::Right,
    )
}

/// One page, with a section for each subcommand where clap_mangen would refer to pages of their own.
fn page() -> io::Result<Vec<u8>> {
    let definition = definition();
    let mut page = Vec::new();
    let whole = Man::new(definition.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    page.extend(verbatim(
        "EXAMPLES",
        EXAMPLES.lines().skip(1).map(|line| line.trim().to_owned()),
    ));
    whole.render_options_section(&mut page)?;
    for subcommand in definition.get_subcommands() {
        let mut options = Vec::new();
        Man::new(subcommand.clone().disable_help_flag(true))
            .render_options_section(&mut options)?;
        let about = subcommand
            .get_about()
            .map(ToString::to_string)
            .unwrap_or_default();
        let heading = format!(
            ".SH \"TDBG {}\"\n{}.",
            subcommand.get_name().to_uppercase(),
            escaped(&about)
        );
        page.extend(
            String::from_utf8_lossy(&options)
                .replacen(".SH OPTIONS", &heading, 1)
                .bytes(),
        );
    }
    page.extend(verbatim("DEBUGGER COMMANDS", command::help()));
    whole.render_extra_section(&mut page)?;
    Ok(page)
}

fn verbatim(heading: &str, lines: impl IntoIterator<Item = String>) -> Vec<u8> {
    let lines: String = lines
        .into_iter()
        .map(|line| escaped(&line) + "\n")
        .collect();
    format!(".SH \"{heading}\"\n.nf\n{lines}.fi\n").into_bytes()
}

/// Keeps roff from reading a line as a request, and from changing its backslashes and hyphens.
fn escaped(line: &str) -> String {
    format!("\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))
}
