//! Where two releases of one IGS antenna model differ enough to matter.
//!
//! Clocks and phase biases absorb the satellite offsets that they were made with. Most releases only add satellites
//! and receiver antennas, but some replace offsets back to launch.

use std::ops::RangeInclusive;

use super::Products;
use super::assembly::{antenna_generation, release_week};
use crate::gnss::{Notice, Satellite, Span};

/// The releases of igs20.atx that changed satellite offsets, by their GPS week, with the vehicles that they changed.
/// From that file's own list of changes.
const IGS20_CHANGES: &[(u32, &[RangeInclusive<&str>])] = &[
    (2221, &["E223"..="E224", "G074"..="G078"]),
    (2354, &["E225"..="E227", "E232"..="E232", "G079"..="G079"]),
    (2405, &["C201"..="C299", "G081"..="G081", "J001"..="J099"]),
];

impl Products {
    /// The antenna model that the products of a span were made with, by the file that says most.
    fn antenna_model_during(&self, span: Span) -> Option<&str> {
        let biases = self.biases.phase_sources().filter(|source| source.span().is_some_and(|own| own.overlaps(span)));
        let clocks = self.clock_files.iter().filter(|file| file.span.overlaps(span));
        let models = biases.map(|source| &source.antenna_model).chain(clocks.map(|file| &file.antenna_model));
        let known = models.flatten().filter(|model| antenna_generation(model).is_some());
        known.min_by_key(|model| release_week(model).is_none()).map(String::as_str)
    }

    /// Warns of those satellites whose offsets in the antenna file are not the ones that the products were made with,
    /// although both are of one frame.
    pub fn antenna_release_notice(&self, used: impl IntoIterator<Item = Satellite>, span: Span) -> Option<Notice> {
        let theirs = self.antenna_model_during(span).filter(|model| antenna_generation(model) == Some(20))?;
        // A centre that names no release used the one of its day.
        let their_week = release_week(theirs).unwrap_or(span.start.week());
        let mut ours = "";
        let is_changed = |&satellite: &Satellite| {
            let Some(antenna) = self.antennas.satellite(satellite, span.start).map(|own| &own.antenna) else {
                return false;
            };
            let code = antenna.sinex_code.as_str();
            let our_week = release_week(code).filter(|_| antenna_generation(code) == Some(20)).unwrap_or(their_week);
            let between = IGS20_CHANGES.iter().filter(|(week, _)| (*week <= our_week) != (*week <= their_week));
            let changed = between.flat_map(|change| change.1).any(|vehicles| vehicles.contains(&antenna.svn.as_str()));
            ours = if changed { code } else { ours };
            changed
        };
        let changed: Vec<String> = used.into_iter().filter(is_changed).map(|own| own.to_string()).collect();
        let (theirs, wanted) = match release_week(theirs) {
            Some(week) => (theirs.to_owned(), format!("igs20_{week}.atx")),
            None => (format!("the {theirs} of their day"), format!("the last release up to igs20_{their_week}.atx")),
        };
        let message = format!(
            "The products were made with {theirs}, but the antenna file is {ours}, and the offsets of {} changed \
             between the two. That can shift the position and keep those satellites float. Use {wanted}.",
            changed.join(", ")
        );
        (!changed.is_empty()).then(|| Notice::warning("antenna-release-differs", message))
    }
}
