//! One file to get, with every place where it may be.

use serde::Serialize;

use super::archives::Source;
use super::names::fits;
use crate::gnss::GpsTime;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct WantedFile {
    /// The name at its first source.
    pub name: String,
    /// As the intake names kinds.
    pub kind: &'static str,
    pub required: bool,
    /// Those of the paths at hand that will do, best first.
    pub at_hand: Vec<String>,
    pub sources: Vec<Source>,
    pub sha256: Option<&'static str>,
    /// For a file that changes under its name: a copy that was cached before this time serves only if no new one can
    /// be had.
    pub renew_before: Option<GpsTime>,
}

impl WantedFile {
    /// A file at hand will do if it has the name of a source, or fits one of the patterns.
    pub(super) fn new(kind: &'static str, urls: Vec<String>, patterns: &[String], at_hand: &[String]) -> Self {
        let sources: Vec<_> = urls.into_iter().map(Source::new).collect();
        let mut found: Vec<String> = vec![];
        for pattern in sources.iter().map(|source| &source.name).chain(patterns) {
            let fitting: Vec<_> = at_hand.iter().filter(|path| fits(path, pattern) && !found.contains(path)).collect();
            found.extend(fitting.into_iter().cloned());
        }
        let name = sources.first().map(|source| &source.name).or(found.first()).cloned().unwrap_or_default();
        Self { name, kind, at_hand: found, sources, ..Self::default() }
    }

    /// One file for which each of these will do.
    pub(super) fn any_of(files: Vec<Self>) -> Self {
        let joined = files.into_iter().reduce(|mut first, next| {
            first.at_hand.extend(next.at_hand);
            first.sources.extend(next.sources);
            first
        });
        joined.unwrap_or_default()
    }
}
