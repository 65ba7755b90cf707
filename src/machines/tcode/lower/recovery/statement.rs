//! Bad lines that start with a keyword, or with a word that was taken for one.

use super::keywords;
use super::line::{BadLine, syntax_error};
use crate::source::Diagnostic;

impl BadLine<'_> {
    pub fn keyword_as_name(&self) -> Option<Diagnostic> {
        let is_declared = self.context.is_section() && keywords::TYPES.contains(&self.word(1));
        let is_assigned = ["=", "["].contains(&self.word(1));
        let (index, what) = match self.word(0) {
            first if (is_declared || is_assigned) && keywords::is_reserved(first) => {
                (0, "variable")
            }
            _ if is_assigned => (self.tokens.len() - 1, "variable"),
            "function" | "call" => (1, "function"),
            "label" | "goto" => (1, "label"),
            first => keywords::usage(first).map(|_| (1, "variable"))?,
        };
        let name = self.word(index);
        // After one of these, it is more likely that an operand is missing.
        let may_follow = index > 0
            && what == "variable"
            && ["not", "float", "and", "or", "goto"].contains(&name);
        if !keywords::is_reserved(name) || may_follow {
            return None;
        }
        let message = format!("`{name}` is a keyword, and cannot be the name of a {what}");
        Some(syntax_error(
            self.tokens[index].span(),
            message,
            format!("give it another name, such as `{name}_`"),
        ))
    }

    pub fn statement(&self) -> Option<Diagnostic> {
        let first = self.word(0);
        let operand = self.text_from(1);
        let Some(usage) = keywords::usage(first) else {
            return self.unknown_instruction();
        };
        let is_computed = operand.starts_with(['&', '*']) || self.word(2) == "[";
        let not_plain = |help| {
            self.error_from(
                1,
                format!("`{first}` takes a plain variable or temporal"),
                help,
            )
        };
        Some(match first {
            "readi" | "readf" | "readc" | "popparam" if is_computed => {
                not_plain(format!("write `{first} %1`, then `{operand} = %1`"))
            }
            "writei" | "writef" | "writec" | "pushparam" if is_computed => {
                not_plain(format!("write `%1 = {operand}`, then `{first} %1`"))
            }
            _ if operand.is_empty() => {
                self.error_from(0, format!("an operand is missing after `{first}`"), usage)
            }
            _ => self.error_from(0, format!("this is not how `{first}` is written"), usage),
        })
    }

    fn unknown_instruction(&self) -> Option<Diagnostic> {
        let first = self.word(0);
        let rest = self.text_from(1);
        if rest == ":" {
            return Some(self.error_from(
                0,
                "a label starts with the word `label`",
                format!("write `label {first} :`"),
            ));
        }
        let is_assignment = rest
            .trim_start_matches([':', '+', '-', '*', '/'])
            .starts_with(['=', '[']);
        if self.tokens[0].kind() != "identifier" || is_assignment || ["++", "--"].contains(&rest) {
            return None;
        }
        let help = "if this is the compiler's own debugging output, send that to stderr or put `;;;` before it";
        let error = self.tokens[0].error(
            "unknown-instruction",
            format!("there is no instruction `{first}`"),
        );
        Some(error.help(help).maybe_help(keywords::instead_of(first)))
    }
}
