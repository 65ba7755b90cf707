//! An expression with the form to show it in, as `print` and `display` take it.

use std::fmt;

use super::{Expression, Result, Scope, Spanned};
use crate::vm::Form;

/// gdb's letters.
const FORMS: [(char, Form); 8] = [
    ('d', Form::Integer),
    ('u', Form::Unsigned),
    ('x', Form::Hex),
    ('o', Form::Octal),
    ('t', Form::Binary),
    ('c', Form::Character),
    ('f', Form::Float),
    ('a', Form::Address),
];

#[derive(Clone, Debug)]
pub struct Display {
    pub expression: Expression,
    /// With `None`, the value's own.
    pub form: Option<Form>,
}

impl Display {
    /// `[/F] EXPR`
    pub fn parse(text: Spanned) -> Result<Self> {
        let Some(letters) = text.text.strip_prefix('/') else {
            return Ok(Self {
                expression: Expression::parse(text)?,
                form: None,
            });
        };
        let Some(form) = letters.chars().next().and_then(form_of) else {
            let (format, _) = text.first_and_rest();
            let help = "`x` shows several cells, a string or instructions, as in `x/4d &a`, `x/s &a` and `x/i $pc`";
            let is_for_x = letters.starts_with(|first| matches!(first, '1'..='9' | 's' | 'i'));
            let error = format.expected("/d, /u, /x, /o, /t, /c or /f");
            return Err(error.or_help(is_for_x.then(|| help.to_owned())));
        };
        Ok(Self {
            expression: Expression::parse(text.skip(2))?,
            form: Some(form),
        })
    }

    /// `x = 5`
    pub fn equation(&self, scope: Scope) -> Result<String> {
        let value = scope.show(&self.expression, self.form)?;
        Ok(format!("{} = {value}", self.expression.text))
    }
}

/// As [`Display::parse`] reads it.
impl fmt::Display for Display {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some((letter, _)) = FORMS.iter().find(|&&(_, form)| Some(form) == self.form) {
            write!(out, "/{letter} ")?;
        }
        out.write_str(&self.expression.text)
    }
}

pub fn form_of(letter: char) -> Option<Form> {
    let &(_, form) = FORMS.iter().find(|&&(known, _)| known == letter)?;
    Some(form)
}
