//! `tdbg man`: the manual page, made from the definition of the command line.

use std::io;

use clap_mangen::Man;

use super::args::{EXAMPLES, definition};
use super::console;
use super::error::{Error, Verdict, check_output};
use crate::debugger::command;

const FILES: [&str; 2] = [
    "~/.config/tdbg/config.ron   keys and theme; XDG_CONFIG_HOME moves it",
    "~/.local/state/tdbg/        stops, prompt history and layout; XDG_STATE_HOME",
];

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
        page.extend(section_on(subcommand)?.bytes());
    }
    page.extend(verbatim("DEBUGGER COMMANDS", command::help()));
    page.extend(verbatim("FILES", FILES.map(String::from)));
    whole.render_extra_section(&mut page)?;
    Ok(page)
}

fn section_on(subcommand: &clap::Command) -> io::Result<String> {
    let name = subcommand.get_name();
    let mut subcommand = subcommand
        .clone()
        .bin_name(format!("tdbg {name}"))
        .disable_help_flag(true);
    let usage = subcommand.render_usage().to_string();
    let about = subcommand
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default();
    // This is empty, without even its heading, for one that takes no options.
    let mut options = Vec::new();
    Man::new(subcommand).render_options_section(&mut options)?;
    Ok(format!(
        ".SH \"TDBG {}\"\n{}\n.PP\n{}.\n{}",
        name.to_uppercase(),
        escaped(usage.trim_start_matches("Usage: ")),
        escaped(&about),
        String::from_utf8_lossy(&options).replacen(".SH OPTIONS\n", "", 1)
    ))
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
