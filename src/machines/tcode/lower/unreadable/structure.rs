//! Bad lines that open or close a function or a section, or declare a name.

use super::line::{BadLine, syntax};
use super::{Context, keywords, words};
use crate::machines::tcode::lower::slips;
use crate::source::{Diagnostic, nearest};

const OUTSIDE: &str = "outside-function";
const MISPLACED: &str = "misplaced-section";
/// Of the errors that spread to the lines after them.
pub const CODES: [&str; 2] = [OUTSIDE, MISPLACED];

/// What an unreadable line was meant to be, if the rest of the file depends on it.
pub fn meant(line: &str, context: Context) -> &'static str {
    let mut words = words(line);
    let first = words.next().unwrap_or_default();
    match context {
        _ if first == "function" => "function _",
        Context::Outside if first != "endfunction" && resembles(first, "function") => "function _",
        Context::Parameters | Context::Variables if is_closer(first) && words.next().is_none() => {
            context.closer()
        }
        Context::Head | Context::Body if resembles(first, "endfunction") && !line.contains('=') => {
            "endfunction"
        }
        _ => "",
    }
}

fn resembles(word: &str, keyword: &str) -> bool {
    (word.len() >= 3 && keyword.starts_with(word)) || nearest(word, [keyword]).is_some()
}

fn is_closer(word: &str) -> bool {
    ["endvars", "endparams"]
        .iter()
        .any(|closer| resembles(word, closer))
}

impl BadLine<'_> {
    pub fn function_line(&self) -> Option<Diagnostic> {
        let is_header = meant(self.text_from(0), self.context) == "function _";
        let (message, help) = match self.word(0) {
            "function" if keywords::is_reserved(self.word(1)) => return None,
            _ if is_header => (
                "this is not how a function starts",
                "write `function NAME`; its parameters follow, between `params` and `endparams`",
            ),
            _ if self.context == Context::Outside => (
                "this line is outside any function",
                "instructions go between `function NAME` and `endfunction`, and comments after `;;;`",
            ),
            _ => return None,
        };
        Some(
            Diagnostic::error(OUTSIDE, message)
                .at(self.span_from(0), "")
                .help(help),
        )
    }

    pub fn section_line(&self) -> Option<Diagnostic> {
        let (first, closer) = (self.word(0), self.context.closer());
        if meant(self.text_from(0), self.context) == closer {
            let message = format!(
                "`{first}` does not close a `{}`",
                closer.trim_start_matches("end")
            );
            return Some(syntax(
                self.span_from(0),
                message,
                format!("write `{closer}`"),
            ));
        }
        let is_alone = self.tokens.len() == 1;
        let opener = ["vars", "params"]
            .into_iter()
            .find(|opener| is_alone && resembles(first, opener));
        let is_untyped = self.tokens.len() == 2 && self.word(1).parse::<u32>().is_ok();
        let is_declaration = self.tokens[0].kind() == "identifier"
            && (keywords::TYPES.contains(&self.word(1))
                || is_untyped && keywords::instead_of(first).is_none());
        let (message, help) = match (self.context, opener) {
            (Context::Parameters | Context::Variables, _) => return None,
            (Context::Head, Some(opener)) => (
                format!("there is no section `{first}`"),
                format!("write `{opener}`"),
            ),
            (_, Some(opener)) if opener == first => (
                format!("`{first}` comes after an instruction"),
                "emit it before the function's first one".into(),
            ),
            _ if is_alone && is_closer(first) => (
                format!("`{first}` has nothing to close"),
                "open the section first, or leave this out".into(),
            ),
            _ if is_declaration => (
                "this declaration is outside `params` and `vars`".into(),
                "emit it between `vars` and `endvars`, before the function's first instruction"
                    .into(),
            ),
            _ => return None,
        };
        Some(
            Diagnostic::error(MISPLACED, message)
                .at(self.span_from(0), "")
                .help(help),
        )
    }

    pub fn declaration(&self) -> Option<Diagnostic> {
        let (is_parameter, kind) = (self.context == Context::Parameters, self.word(1));
        if !matches!(
            self.context.after(self.text_from(0)),
            Context::Parameters | Context::Variables
        ) {
            return None;
        }
        let (scalar, array) = (
            "`x integer`",
            if is_parameter {
                "`a integer array`"
            } else {
                "`a integer 10`"
            },
        );
        let is_typed = keywords::TYPES.contains(&kind);
        let (from, message) = match self.word(2) {
            _ if self.tokens.len() == 1 => (0, "this declaration has no type".to_owned()),
            _ if kind == "array" => (
                1,
                "an array is declared by the type of its elements".to_owned(),
            ),
            "array" if is_typed && !is_parameter => {
                (2, "an array variable needs its size".to_owned())
            }
            size if is_typed && is_parameter && size.parse::<u32>().is_ok() => (
                2,
                "a parameter has no size: it is always one word".to_owned(),
            ),
            _ if !is_typed
                && self.tokens[1].kind() == "identifier"
                && !keywords::is_reserved(self.word(0)) =>
            {
                return Some(slips::unknown_type(self.tokens[1]));
            }
            _ => (0, "this is not a declaration".to_owned()),
        };
        Some(syntax(
            self.span_from(from),
            message,
            format!("declare one name a line: {scalar}, or {array} for an array"),
        ))
    }
}
