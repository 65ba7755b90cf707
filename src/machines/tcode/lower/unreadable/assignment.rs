//! Bad lines that assign: mostly an expression that is too much for one instruction.

use super::line::{BadLine, syntax, unexpected};
use crate::source::Diagnostic;
use crate::source::syntax::Syntax;

const FORMS: &str =
    "an instruction is `d = a`, `d = a + b`, `d = a[i]` or `a[i] = b`, with plain operands";
const OPERATORS: &str =
    "the operators are + - * / == < <=, each also with a point for floats, and `and` and `or`";

impl BadLine<'_> {
    pub fn signed_operand(&self) -> Option<Diagnostic> {
        let is_signed = |three: &&[Syntax]| {
            let opens = three[0].text() != "]" && !is_operand(three[0]) && three[0].text() != "-";
            let is_plain_negation = three[0].text() == "=" && self.word(1) == "=";
            opens && !is_plain_negation && three[1].text() == "-" && is_operand(three[2])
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
        Some(syntax(
            signed[1].span().to(signed[2].span()),
            "an operand cannot have a sign",
            help,
        ))
    }

    pub fn assignment(&self) -> Option<Diagnostic> {
        let (target, after_target) = (self.word(0), self.text_from(1));
        if let Some(spelling) = [":=", "==", "+=", "-=", "*=", "/=", "++", "--"]
            .iter()
            .find(|one| after_target.starts_with(*one))
        {
            let help = format!("write `{target} = a`, or `{target} = {target} + a`");
            return Some(syntax(
                self.span_from(1),
                format!("t-code does not assign with `{spelling}`"),
                help,
            ));
        }
        let equals = self.position("=")?;
        let last = self.tokens[self.tokens.len() - 1];
        if equals == 0 || !(is_place(self.tokens[0]) || target == "*") {
            let message = if equals == 0 {
                "nothing stands before `=`"
            } else {
                "only a variable or temporal can be assigned"
            };
            return Some(syntax(
                self.tokens[0].span(),
                message,
                "write `x = …` or `%1 = …`",
            ));
        } else if let Some(pair) = self
            .tokens
            .windows(2)
            .find(|pair| [pair[0].text(), pair[1].text()] == ["[", "]"])
        {
            return Some(syntax(
                pair[0].span().to(pair[1].span()),
                "the index is missing",
                FORMS,
            ));
        } else if !last.node.is_error()
            && !is_operand(last)
            && last.text() != "]"
            && last.kind() != "string"
        {
            return Some(syntax(
                last.span(),
                format!("an operand is missing after `{}`", last.text()),
                FORMS,
            ));
        }
        Some(self.value(equals + 1))
    }

    /// What is wrong with the right side, which starts at token `start`.
    fn value(&self, start: usize) -> Diagnostic {
        let (tokens, whole) = (&self.tokens[start..], self.span_from(start));
        let (target, first, rest) = (self.word(0), self.word(start), self.text_from(start + 1));
        let inner = rest.trim_matches(['(', ')', ' ']);
        let operands = self
            .tokens
            .iter()
            .filter(|token| is_operand(**token))
            .count();
        match tokens {
            _ if first == "call" || (tokens[0].kind() == "identifier" && rest.starts_with('(')) => {
                syntax(
                    whole,
                    "a call cannot be part of an assignment",
                    format!(
                        "write `pushparam`, a `pushparam` for each argument, `call NAME`, a `popparam` for each, and `popparam {target}`"
                    ),
                )
            }
            _ if ["float", "not"].contains(&first) && rest.starts_with('(') => syntax(
                self.span_from(start + 1),
                "t-code has no parentheses",
                format!("write `{target} = {first} {inner}`"),
            ),
            _ if tokens.iter().any(|token| token.text().starts_with('(')) => syntax(
                whole,
                "t-code has no parentheses",
                "compute each part into a temporal of its own",
            ),
            [string] if string.kind() == "string" => syntax(
                whole,
                "a string is not a value",
                format!("it can only be written: `writes {first}`"),
            ),
            [number, letters]
                if number.span().end == letters.span().start
                    && first.starts_with(char::is_numeric) =>
            {
                syntax(
                    whole,
                    "this is not a number",
                    "write decimal digits, as in `16` or `1.5`",
                )
            }
            [operator, operand] if is_operand(*operand) => match first {
                "+" | "+." => {
                    unknown_operator(*operator, "unary ", &format!("write `{target} = {rest}`"))
                }
                "int" => unknown_operator(
                    *operator,
                    "",
                    "`float` is the only conversion; nothing makes an integer",
                ),
                "!" => unknown_operator(*operator, "", &format!("write `{target} = not {rest}`")),
                _ if operator.kind() == "identifier" || is_operand(*operator) => {
                    syntax(whole, "an operator is missing between these", OPERATORS)
                }
                _ => syntax(
                    operator.span(),
                    format!("an operand is missing before `{first}`"),
                    FORMS,
                ),
            },
            [left, operator @ .., right]
                if is_operand(*left) && is_operand(*right) && self.is_one_operator(operator) =>
            {
                let span = operator[0].span().to(operator[operator.len() - 1].span());
                let message = format!("t-code has no `{}` operator", &self.text[span.bytes()]);
                Diagnostic::error("unknown-operator", message)
                    .at(span, "")
                    .help(OPERATORS)
            }
            _ if operands > 2 => syntax(
                self.span_from(0),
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

fn unknown_operator(operator: Syntax, kind: &str, help: &str) -> Diagnostic {
    let message = format!("t-code has no {kind}`{}` operator", operator.text());
    Diagnostic::error("unknown-operator", message)
        .at(operator.span(), "")
        .help(help)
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
