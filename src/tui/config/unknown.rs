//! The error for a word in the config file that means nothing.

#[derive(Debug, thiserror::Error)]
#[error("there is no {kind} `{word}`{hint}")]
pub struct UnknownWord {
    kind: &'static str,
    word: String,
    hint: String,
}

impl UnknownWord {
    pub fn new(kind: &'static str, word: &str, hint: Option<String>) -> Self {
        Self {
            kind,
            word: word.into(),
            hint: hint.map_or(String::new(), |hint| format!("; {hint}")),
        }
    }
}
