//! Bad lines that start with a keyword, or with a word that was taken for one.

use super::line::{BadLine, syntax};
use super::{Context, keywords};
use crate::source::Diagnostic;

impl BadLine<'_> {
    pub fn keyword_as_name(&self) -> Option<Diagnostic> {
        let is_declared = matches!(self.context, Context::Parameters | Context::Variables)
            && keywords::TYPES.contains(&self.word(1));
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
        // After one of these, it is more likely that an operand is missing.
        let may_follow = index > 0
            && what == "variable"
            && ["not", "float", "and", "or", "goto"].contains(&self.word(index));
        if !keywords::is_reserved(self.word(index)) || may_follow {
            return None;
        }
        let name = self.word(index);
        let message = format!("`{name}` is a keyword, and cannot be the name of a {what}");
        Some(syntax(
            self.tokens[index].span(),
            message,
            format!("give it another name, such as `{name}_`"),
        ))
    }

    pub fn statement(&self) -> Option<Diagnostic> {
        let (first, operand) = (self.word(0), self.text_from(1));
        let Some(usage) = keywords::usage(first) else {
            return self.unknown_instruction();
        };
        let is_computed = operand.starts_with(['&', '*']) || self.word(2) == "[";
        let help = match first {
            "readi" | "readf" | "readc" | "popparam" if is_computed => {
                format!("write `{first} %1`, then `{operand} = %1`")
            }
            "writei" | "writef" | "writec" | "pushparam" if is_computed => {
                format!("write `%1 = {operand}`, then `{first} %1`")
            }
            _ if operand.is_empty() => {
                return Some(syntax(
                    self.span_from(0),
                    format!("an operand is missing after `{first}`"),
                    usage,
                ));
            }
            _ => {
                return Some(syntax(
                    self.span_from(0),
                    format!("this is not how `{first}` is written"),
                    usage,
                ));
            }
        };
        Some(syntax(
            self.span_from(1),
            format!("`{first}` takes a plain variable or temporal"),
            help,
        ))
    }

    fn unknown_instruction(&self) -> Option<Diagnostic> {
        let first = self.word(0);
        if self.text_from(1) == ":" {
            return Some(syntax(
                self.span_from(0),
                "a label starts with the word `label`",
                format!("write `label {first} :`"),
            ));
        }
        let is_assignment = self
            .text_from(1)
            .trim_start_matches([':', '+', '-', '*', '/'])
            .starts_with(['=', '[']);
        if self.tokens[0].kind() != "identifier"
            || is_assignment
            || ["++", "--"].contains(&self.text_from(1))
        {
            return None;
        }
        let unknown = Diagnostic::error(
            "unknown-instruction",
            format!("there is no instruction `{first}`"),
        );
        let help = "if this is the compiler's own debugging output, send that to stderr or put `;;;` before it";
        Some(
            unknown
                .at(self.tokens[0].span(), "")
                .help(help)
                .maybe_help(keywords::instead_of(first)),
        )
    }
}
