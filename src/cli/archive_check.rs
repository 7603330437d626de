//! `trilane fetch --check`: whether the archives hold what the catalogue says they do.

use std::io::Write;

use super::download::now;
use super::fetcher::Fetcher;
use super::terminal::to_stdout;
use super::transfer::{Failure, Route};
use crate::catalogue::{self, Source};
use crate::gnss::Error;
use crate::report::printable;

/// Prints each row as soon as it is known, and fails if something is at none of its archives. Nothing is stored.
pub fn run(route: &Route, series: Option<&str>) -> Result<(), Error> {
    let row = |[subject, archive, file, result]: [&str; 4]| {
        to_stdout(|out| writeln!(out, "{subject:<23}{archive:<9}{file:<43}{}", printable(result)))
    };
    let mut fetcher = Fetcher::new(route);
    let mut lost = vec![];
    row(["Series", "Archive", "File", "Result"])?;
    for probe in catalogue::probes(now(), series) {
        let mut is_found = false;
        for (archive, sources) in &probe.archives {
            let (file, outcome) = ask(&mut fetcher, sources, probe.kind);
            is_found |= outcome.is_ok();
            let result = outcome.map_or_else(|failure| failure.to_string(), |bytes| format!("ok, {bytes} bytes"));
            row([&probe.subject, archive, file, result.trim_start_matches(&format!("{file}: "))])?;
        }
        lost.extend((!is_found).then_some(probe.subject));
    }
    if lost.is_empty() {
        return Ok(());
    }
    Err(Error::new("archives-incomplete", format!("No archive gave: {}.", lost.join("; "))))
}

/// The first of an archive's files that arrives, with its size; or else the most telling failure.
fn ask<'a>(fetcher: &mut Fetcher, sources: &'a [Source], kind: &str) -> (&'a str, Result<usize, Failure>) {
    let mut failures = vec![];
    for source in sources {
        let failure = match fetcher.get(source, None) {
            Ok((bytes, mut content)) => match content.summary().files.iter().any(|file| file.kind == kind) {
                true => return (&source.name, Ok(bytes.len())),
                false => Failure::Refused(format!("what arrived holds no {kind}")),
            },
            Err(failure) => failure,
        };
        failures.push((&*source.name, failure));
    }
    let telling = failures.into_iter().min_by_key(|(_, failure)| *failure == Failure::Absent);
    telling.map_or(("", Err(Failure::Absent)), |(name, failure)| (name, Err(failure)))
}
