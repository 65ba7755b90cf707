//! Which part of a function a line is in, as far as its keywords and those before it tell without
//! parsing.

use super::keywords;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    Outside,
    /// In a function, before its first instruction.
    Head,
    Parameters,
    Variables,
    Body,
}

impl Context {
    /// What must come before a line for it to be read in this context.
    pub fn preamble(self) -> &'static str {
        match self {
            Self::Outside => "",
            Self::Head => "function f\n",
            Self::Parameters => "function f params\n",
            Self::Variables => "function f vars\n",
            Self::Body => "function f return\n",
        }
    }

    pub fn is_section(self) -> bool {
        matches!(self, Self::Parameters | Self::Variables)
    }

    /// The word that ends this context.
    pub fn closer(self) -> &'static str {
        match self {
            Self::Parameters => "endparams",
            Self::Variables => "endvars",
            Self::Outside | Self::Head | Self::Body => "endfunction",
        }
    }

    /// The context of the line after `line`.
    pub fn after(self, line: &str) -> Self {
        let code = line.split([';', '"']).next().unwrap_or(line);
        let start = if code.contains('=') && self != Self::Outside {
            Self::Body
        } else {
            self
        };
        words(code).fold(start, |context, word| match word {
            "endfunction" => Self::Outside,
            "params" => Self::Parameters,
            "vars" => Self::Variables,
            "function" | "endparams" | "endvars" => Self::Head,
            _ if keywords::usage(word).is_some() => Self::Body,
            _ => context,
        })
    }
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}
