//! Bad lines that open or close a function or a section, or declare a name.

use super::context::{Context, words};
use super::keywords;
use super::line::BadLine;
use crate::machines::tcode::lower::error_productions;
use crate::source::{Diagnostic, nearest};

const OUTSIDE: &str = "outside-function";
const MISPLACED: &str = "misplaced-section";
/// The codes of the errors that spread to the lines after them.
pub const CASCADING: [&str; 2] = [OUTSIDE, MISPLACED];

/// What a bad line was meant to be, if the rest of the file depends on it.
pub fn intended(line: &str, context: Context) -> &'static str {
    let mut words = words(line);
    let first = words.next().unwrap_or_default();
    match context {
        _ if first == "function" => "function _",
        Context::Outside if first != "endfunction" && resembles(first, "function") => "function _",
        _ if context.is_section() && is_closer(first) && words.next().is_none() => context.closer(),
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
    resembles(word, "endvars") || resembles(word, "endparams")
}

impl BadLine<'_> {
    pub fn function_line(&self) -> Option<Diagnostic> {
        let is_header = intended(self.text_from(0), self.context) == "function _";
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
        Some(self.span_from(0).error(OUTSIDE, message).help(help))
    }

    pub fn section_line(&self) -> Option<Diagnostic> {
        let first = self.word(0);
        let closer = self.context.closer();
        if intended(self.text_from(0), self.context) == closer {
            let message = format!(
                "`{first}` does not close a `{}`",
                closer.trim_start_matches("end")
            );
            return Some(self.error_from(0, message, format!("write `{closer}`")));
        }
        let is_alone = self.tokens.len() == 1;
        let opener = ["vars", "params"]
            .into_iter()
            .find(|opener| is_alone && resembles(first, opener));
        let is_untyped = self.tokens.len() == 2 && self.word(1).parse::<u32>().is_ok();
        let is_declaration = self.tokens[0].kind() == "identifier"
            && (keywords::TYPES.contains(&self.word(1))
                || is_untyped && keywords::instead_of(first).is_none());
        let error = |message: &str| self.span_from(0).error(MISPLACED, message);
        Some(match opener {
            _ if self.context.is_section() => return None,
            Some(opener) if self.context == Context::Head => {
                error(&format!("there is no section `{first}`")).help(format!("write `{opener}`"))
            }
            Some(opener) if opener == first => {
                error(&format!("`{first}` comes after an instruction"))
                    .help("emit it before the function's first one")
            }
            _ if is_alone && is_closer(first) => error(&format!("`{first}` has nothing to close"))
                .help("open the section first, or leave this out"),
            _ if is_declaration => error("this declaration is outside `params` and `vars`").help(
                "emit it between `vars` and `endvars`, before the function's first instruction",
            ),
            _ => return None,
        })
    }

    pub fn declaration(&self) -> Option<Diagnostic> {
        let is_parameter = self.context == Context::Parameters;
        let kind = self.word(1);
        if !self.context.after(self.text_from(0)).is_section() {
            return None;
        }
        let size = if is_parameter { "array" } else { "10" };
        let is_typed = keywords::TYPES.contains(&kind);
        let (from, message) = match self.word(2) {
            _ if self.tokens.len() == 1 => (0, "this declaration has no type"),
            _ if kind == "array" => (1, "an array is declared by the type of its elements"),
            "array" if is_typed && !is_parameter => (2, "an array variable needs its size"),
            size if is_typed && is_parameter && size.parse::<u32>().is_ok() => {
                (2, "a parameter has no size: it is always one word")
            }
            _ if !is_typed
                && self.tokens[1].kind() == "identifier"
                && !keywords::is_reserved(self.word(0)) =>
            {
                return Some(error_productions::unknown_type(self.tokens[1]));
            }
            _ => (0, "this is not a declaration"),
        };
        Some(self.error_from(
            from,
            message,
            format!("declare one name a line: `x integer`, or `a integer {size}` for an array"),
        ))
    }
}
