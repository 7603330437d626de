//! What the user is told: notices beside a result, and errors in place of one.

use serde::{Deserialize, Serialize};

/// How much a [`Notice`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The result may be worse than it looks, or than it could be.
    Warning,
    /// Routine, and recorded so that nothing is silent.
    Note,
}

/// Something that was dropped, substituted or assumed, with the reason.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// A stable name for programs, such as `receiver-antenna-missing`.
    pub code: String,
    /// Plain text for people.
    pub message: String,
    /// How prominently to show it.
    pub severity: Severity,
}

impl Notice {
    pub(crate) fn warning(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into(), severity: Severity::Warning }
    }

    pub(crate) fn note(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into(), severity: Severity::Note }
    }
}

/// A number of things as it reads in a message. `noun` is in the singular.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Why the input cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// A stable name for programs, such as `products-other-day`.
    pub code: String,
    /// Names the file, the cause and what to do.
    pub message: String,
}

impl Error {
    pub(crate) fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }
}
