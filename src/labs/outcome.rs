//! What a lab gives back.

use serde::Serialize;

use super::controls::Control;
use super::sheet::Sheet;
use crate::gnss::Error;

/// One run of a lab.
#[derive(Serialize)]
pub struct Outcome {
    pub(super) title: &'static str,
    pub(super) controls: Vec<Control>,
    /// The names and values of a link that repeats this run.
    pub(super) settings: Vec<(String, String)>,
    /// The names that were given but that no control has.
    pub(super) unused: Vec<String>,
    pub sheet: Sheet,
    /// Why the sheet is incomplete. The controls still show, so that the student can change what caused it.
    pub(super) error: Option<Error>,
}
