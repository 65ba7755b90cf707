//! Why a request fails.

use crate::session;

pub type Result<T = serde_json::Value, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("malformed message: {0}")]
    Malformed(String),
    #[error("there is no request `{0}`")]
    UnknownRequest(String),
    #[error("wrong arguments: {0}")]
    Arguments(#[from] serde_json::Error),
    #[error("there is no {0}")]
    NoSuch(&'static str),
    #[error("no program has been launched")]
    NotLaunched,
    #[error("the program runs without debugging")]
    NoDebug,
    #[error("there is no machine `{0}`")]
    UnknownMachine(String),
    #[error("the program has errors: {0}")]
    Broken(String),
    #[error("write a hit count as `5`, `>= 5`, `> 5`, `== 5` or `% 5`")]
    HitCondition,
    #[error(transparent)]
    Session(session::Error),
}

impl<E: Into<session::Error>> From<E> for Error {
    fn from(error: E) -> Self {
        Self::Session(error.into())
    }
}
