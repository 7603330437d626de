//! Where two releases of one IGS antenna model differ enough to matter.
//!
//! Clocks and phase biases absorb the satellite offsets that they were made with. Most releases only add satellites
//! and receiver antennas, but some replace offsets back to launch.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::Products;
use super::antennas::Calibration;
use super::assembly::{antenna_generation, release_week};
use crate::gnss::{Notice, Satellite, Span, System};

/// The releases of igs20.atx that changed satellite offsets, by their GPS week, with the vehicles that they changed.
/// From that file's own list of changes.
const IGS20_CHANGES: &[(u32, &[RangeInclusive<&str>])] = &[
    (2221, &["E223"..="E224", "G074"..="G078"]),
    (2354, &["E225"..="E227", "E232"..="E232", "G079"..="G079"]),
    (2405, &["C201"..="C299", "G081"..="G081", "J001"..="J099"]),
];

/// The header of igs20.atx states that its Galileo offsets are the maker's, as in igs14.atx, plus one amount for all
/// vehicles but these. Within an hour the data cannot show such a difference, as wrong integers may absorb it.
const IGS20_OWN_GALILEO_OFFSET: &[&str] = &["E102"];

impl Calibration {
    /// Whether a satellite's offset was replaced between generations of the model, and not merely estimated again.
    fn is_new_in_generation(&self, system: System) -> bool {
        let [first, second] = system.clock_pair().map(|band| self.pattern(band).offset_m);
        match system {
            System::Galileo => IGS20_OWN_GALILEO_OFFSET.contains(&self.antenna.svn.as_str()),
            // An offset for each band is the maker's, which took the place of an estimate.
            _ => first != second,
        }
    }
}

impl Products {
    /// The antenna model that the products of a span were made with, by the file that says most.
    fn antenna_model_during(&self, span: Span) -> Option<&str> {
        let biases = self.biases.phase_sources().filter(|source| source.span().is_some_and(|own| own.overlaps(span)));
        let clocks = self.clock_files.iter().filter(|file| file.span.overlaps(span));
        let models = biases.map(|source| &source.antenna_model).chain(clocks.map(|file| &file.antenna_model));
        let known = models.flatten().filter(|model| antenna_generation(model).is_some());
        known.min_by_key(|model| release_week(model).is_none()).map(String::as_str)
    }

    /// The igs20 release of the products, and its week. A centre that names no release used the one of its day.
    fn release_during(&self, span: Span) -> Option<(&str, u32)> {
        let model = self.antenna_model_during(span).filter(|model| antenna_generation(model) == Some(20))?;
        Some((model, release_week(model).unwrap_or(span.start.week())))
    }

    /// The satellites whose offsets in the antenna file are not the ones that the products were made with, although
    /// both are of one frame; each with the release of its calibration.
    pub fn changed_between_releases(&self, span: Span) -> BTreeMap<Satellite, &str> {
        let Some((_, their_week)) = self.release_during(span) else { return BTreeMap::new() };
        let changed = |satellite: Satellite| {
            let antenna = &self.antennas.satellite(satellite, span.start)?.antenna;
            let code = antenna.sinex_code.as_str();
            let our_week = release_week(code).filter(|_| antenna_generation(code) == Some(20))?;
            let between = IGS20_CHANGES.iter().filter(|(week, _)| (*week <= our_week) != (*week <= their_week));
            let mut vehicles = between.flat_map(|change| change.1);
            vehicles.any(|own| own.contains(&antenna.svn.as_str())).then_some((satellite, code))
        };
        every_satellite().filter_map(changed).collect()
    }

    /// The satellites whose offsets were replaced between generations of the model.
    pub fn replaced_between_generations(&self, span: Span) -> impl Iterator<Item = Satellite> {
        every_satellite().filter(move |&own| {
            self.antennas.satellite(own, span.start).is_some_and(|antenna| antenna.is_new_in_generation(own.system))
        })
    }

    /// Warns of the `used` ones among those satellites.
    pub fn antenna_release_notice(&self, used: impl IntoIterator<Item = Satellite>, span: Span) -> Option<Notice> {
        let ((theirs, their_week), all) = (self.release_during(span)?, self.changed_between_releases(span));
        let changed: Vec<Satellite> = used.into_iter().filter(|own| all.contains_key(own)).collect();
        let ours = all[changed.first()?];
        let changed: Vec<String> = changed.iter().map(Satellite::to_string).collect();
        let (theirs, wanted) = match release_week(theirs) {
            Some(week) => (theirs.to_owned(), format!("igs20_{week}.atx")),
            None => (format!("the {theirs} of their day"), format!("the last release up to igs20_{their_week}.atx")),
        };
        let message = format!(
            "The products were made with {theirs}, but the antenna file is {ours}, and the offsets of {} changed \
             between the two. Those satellites stay float, and can shift the position. Use {wanted}.",
            changed.join(", ")
        );
        Some(Notice::warning("antenna-release-differs", message))
    }
}

fn every_satellite() -> impl Iterator<Item = Satellite> {
    System::ALL.into_iter().flat_map(|system| (1..100).map(move |prn| Satellite::new(system, prn)))
}
