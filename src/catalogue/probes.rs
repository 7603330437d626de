//! Files that must exist if the catalogue is right, for `trilane fetch --check`.

use super::antennas::{Provenance, antenna_files};
use super::archives::{Source, archive_of};
use super::geoids::Geoid;
use super::grade::Grade;
use super::names::{DAY_S, Day};
use super::plan::{broadcast_urls, code_bias_urls, weather_url};
use super::series::{CODE_FINAL, CODE_MGEX, GRG_MGEX, Product, SERIES};
use crate::gnss::GpsTime;

/// One file of one series or kind.
pub struct Probe {
    pub subject: String,
    /// As the intake names it.
    pub kind: &'static str,
    /// Each archive that should hold it, with its addresses there. One of them is enough.
    pub archives: Vec<(&'static str, Vec<Source>)>,
}

impl Probe {
    fn new(subject: impl Into<String>, kind: &'static str, urls: impl IntoIterator<Item = String>) -> Self {
        let mut archives: Vec<(_, Vec<_>)> = vec![];
        for (name, source) in urls.into_iter().filter_map(|url| Some((archive_of(&url)?, Source::new(url)))) {
            match archives.iter_mut().find(|(known, _)| *known == name) {
                Some((_, sources)) => sources.push(source),
                None => archives.push((name, vec![source])),
            }
        }
        Self { subject: subject.into(), kind, archives }
    }
}

/// For every series, or only the one named, a recent file and one of each older naming; then the files beside them.
pub fn probes(now: GpsTime, only: Option<&str>) -> Vec<Probe> {
    let days_ago = |days: f64| Day::of(now - days * DAY_S);
    let day = |week, of_week: f64| Day::of(GpsTime::from_week(week, of_week * DAY_S));
    let mut probes = vec![];
    for series in SERIES.iter().filter(|series| only.is_none_or(|id| id == series.id)) {
        let id = series.id;
        let recent = days_ago(match series.grade {
            Grade::Final => 35.0,
            Grade::Rapid => 3.0,
            Grade::SameDay => 1.0,
        });
        // The biases are a set's smallest file, and the one that archives most often lack.
        probes.push(Probe::new(id, "biases", series.urls(Product::Biases, recent)));
        if [CODE_MGEX, CODE_FINAL, GRG_MGEX].contains(&id) {
            probes.push(Probe::new(format!("{id}, 2020"), "orbits", series.urls(Product::Orbits, day(2111, 4.0))));
        }
        let fcb_urls = [day(1982, 1.0), day(2086, 3.0)].map(|day| series.fcb_urls(day)).concat();
        probes.extend((!fcb_urls.is_empty()).then(|| Probe::new(format!("{id}, FCBs"), "biases", fcb_urls)));
    }
    if only.is_none() {
        probes.push(Probe::new("Code biases", "biases", code_bias_urls(days_ago(10.0))));
        probes.push(Probe::new("Broadcast ephemerides", "navigation", broadcast_urls(days_ago(3.0))));
        let products = Provenance { series: SERIES.first(), named: Some("igs20_2290"), time: now };
        let subjects = ["Antennas, a release", "Antennas, CODE's", "Antennas, current"];
        for (subject, file) in subjects.into_iter().zip(antenna_files(&products, now, &[])) {
            probes.push(Probe::new(subject, file.kind, file.sources.into_iter().map(|source| source.url)));
        }
        probes.push(Probe::new("GPT3 grid", "weather", [weather_url()]));
        let sources = Geoid::named("egm96").into_iter().flat_map(|geoid| geoid.wanted(&[]).sources);
        probes.push(Probe::new("Geoids", "geoid", sources.map(|source| source.url)));
    }
    probes
}
