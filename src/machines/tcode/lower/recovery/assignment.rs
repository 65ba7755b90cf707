//! Bad lines that assign: mostly an expression that is too much for one instruction.

use super::line::{BadLine, syntax_error, unexpected};
use crate::machines::tcode::lower::error_productions::unknown_operator;
use crate::source::{Diagnostic, Syntax};

const FORMS: &str =
    "an instruction is `d = a`, `d = a + b`, `d = a[i]` or `a[i] = b`, with plain operands";
const PARENTHESES: &str = "t-code has no parentheses";
const OPERATORS: &str =
    "the operators are + - * / == < <=, each also with a point for floats, and `and` and `or`";

impl BadLine<'_> {
    pub fn signed_operand(&self) -> Option<Diagnostic> {
        let is_signed = |three: &&[Syntax]| {
            let before = three[0].text();
            let is_subtraction = before == "]" || before == "-" || is_operand(three[0]);
            let is_plain_negation = before == "=" && self.word(1) == "=";
            !is_subtraction && !is_plain_negation && three[1].text() == "-" && is_operand(three[2])
        };
        let signed = self.tokens.windows(3).find(is_signed)?;
        let minus = if signed[2].kind() == "real" {
            "-."
        } else {
            "-"
        };
        let help = format!(
            "negate it first, with `%n = {minus} {}`, and use `%n`",
            signed[2].text()
        );
        Some(syntax_error(
            signed[1].to(signed[2]),
            "an operand cannot have a sign",
            help,
        ))
    }

    pub fn assignment(&self) -> Option<Diagnostic> {
        let target = self.word(0);
        let compound = [":=", "==", "+=", "-=", "*=", "/=", "++", "--"];
        if let Some(spelling) = compound
            .iter()
            .find(|one| self.text_from(1).starts_with(*one))
        {
            let help = format!("write `{target} = a`, or `{target} = {target} + a`");
            return Some(self.error_from(
                1,
                format!("t-code does not assign with `{spelling}`"),
                help,
            ));
        }
        let equals = self.position("=")?;
        let first = self.tokens[0];
        let last = *self.tokens.last()?;
        let empty_index = self
            .tokens
            .windows(2)
            .find(|pair| pair[0].text() == "[" && pair[1].text() == "]");
        let ends_in_value = last.node.is_error()
            || is_operand(last)
            || last.text() == "]"
            || last.kind() == "string";
        Some(if !is_place(first) && target != "*" {
            let message = match equals {
                0 => "nothing stands before `=`",
                _ => "only a variable or temporal can be assigned",
            };
            syntax_error(first.span(), message, "write `x = …` or `%1 = …`")
        } else if let Some(pair) = empty_index {
            syntax_error(pair[0].to(pair[1]), "the index is missing", FORMS)
        } else if !ends_in_value {
            syntax_error(
                last.span(),
                format!("an operand is missing after `{}`", last.text()),
                FORMS,
            )
        } else {
            self.value(equals + 1)
        })
    }

    /// What is wrong with the right side, which starts at token `start`.
    fn value(&self, start: usize) -> Diagnostic {
        let tokens = &self.tokens[start..];
        let target = self.word(0);
        let first = self.word(start);
        let rest = self.text_from(start + 1);
        let inner = rest.trim_matches(['(', ')', ' ']);
        let operands = self
            .tokens
            .iter()
            .filter(|token| is_operand(**token))
            .count();
        let error = |message, help: &str| self.error_from(start, message, help);
        match tokens {
            _ if first == "call" || (tokens[0].kind() == "identifier" && rest.starts_with('(')) => {
                error(
                    "a call cannot be part of an assignment",
                    &format!(
                        "write `pushparam`, a `pushparam` for each argument, `call NAME`, \
                 a `popparam` for each, and `popparam {target}`"
                    ),
                )
            }
            _ if ["float", "not"].contains(&first) && rest.starts_with('(') => self.error_from(
                start + 1,
                PARENTHESES,
                format!("write `{target} = {first} {inner}`"),
            ),
            _ if tokens.iter().any(|token| token.text().starts_with('(')) => {
                error(PARENTHESES, "compute each part into a temporal of its own")
            }
            [string] if string.kind() == "string" => error(
                "a string is not a value",
                &format!("it can only be written: `writes {first}`"),
            ),
            [number, letters]
                if number.span().end == letters.span().start
                    && first.starts_with(char::is_numeric) =>
            {
                error(
                    "this is not a number",
                    "write decimal digits, as in `16` or `1.5`",
                )
            }
            [operator, operand] if is_operand(*operand) => match first {
                "+" | "+." => operator
                    .error(
                        "unknown-operator",
                        format!("t-code has no unary `{first}` operator"),
                    )
                    .help(format!("write `{target} = {rest}`")),
                "int" => unknown_operator(operator.span(), first)
                    .help("`float` is the only conversion; nothing makes an integer"),
                "!" => unknown_operator(operator.span(), first)
                    .help(format!("write `{target} = not {rest}`")),
                _ if operator.kind() == "identifier" || is_operand(*operator) => {
                    error("an operator is missing between these", OPERATORS)
                }
                _ => syntax_error(
                    operator.span(),
                    format!("an operand is missing before `{first}`"),
                    FORMS,
                ),
            },
            [left, operator @ .., right]
                if is_operand(*left) && is_operand(*right) && self.is_one_operator(operator) =>
            {
                let span = operator[0].to(operator[operator.len() - 1]);
                unknown_operator(span, &self.text[span.bytes()]).help(OPERATORS)
            }
            _ if operands > 2 => self.error_from(
                0,
                "this is too much for one instruction",
                format!("compute the parts into temporals first; {FORMS}"),
            ),
            _ => unexpected(self.culprit).help(FORMS),
        }
    }

    /// Whether the tokens between two operands are a word, or only signs.
    fn is_one_operator(&self, tokens: &[Syntax]) -> bool {
        let is_word = matches!(tokens, [word] if word.kind() == "identifier");
        self.word(1) == "="
            && (is_word || !tokens.is_empty() && !tokens.iter().any(|token| is_operand(*token)))
    }
}

fn is_place(token: Syntax) -> bool {
    matches!(token.kind(), "identifier" | "temporal")
}

/// The keyword `integer` has the same kind as a number, but is not a named node.
fn is_operand(token: Syntax) -> bool {
    let literals = [
        "integer",
        "real",
        "character",
        "invalid_real",
        "invalid_character",
    ];
    is_place(token) || (token.node.is_named() && literals.contains(&token.kind()))
}
