//! What a file is, in a line.

use serde::{Deserialize, Deserializer, Serialize};

use crate::formats::records::{Content, Observable};
use crate::gnss::{GpsTime, Satellite, System, counted};

/// One input file, or one file of an archive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileSummary {
    /// A member of an archive is named `archive/path`.
    pub name: String,
    /// `observations`, `orbits`, `clocks`, `navigation`, `attitude`, `biases`, `antennas`, `ocean-loading`,
    /// `earth-rotation`, `ionosphere`, `weather`, `coordinates`, `geoid`, `archive` or `ignored`.
    #[serde(deserialize_with = "lasting")]
    pub kind: Kind,
    /// From the inside out: `RINEX 3.05, Hatanaka, gzip`.
    pub format: String,
    /// The content in a few words, or why the file is ignored.
    pub description: String,
    pub first: Option<GpsTime>,
    pub last: Option<GpsTime>,
    pub interval_s: Option<f64>,
    /// The antenna model that a product's header names: `IGS20_2290`.
    pub antenna_model: Option<String>,
    pub bytes: u64,
    pub sha256: String,
}

type Kind = &'static str;

/// A few bytes for each file that comes from another worker, which are never freed.
fn lasting<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Kind, D::Error> {
    Ok(String::deserialize(deserializer)?.leak())
}

impl FileSummary {
    pub fn new(name: &str, kind: &'static str, description: impl Into<String>) -> Self {
        Self { name: name.into(), kind, description: description.into(), ..Self::default() }
    }

    pub fn of(name: &str, content: &Content) -> Self {
        let antenna_model = match content {
            Content::Orbits(file) => file.antenna_model.clone(),
            Content::Clocks(file, _) => file.antenna_model.clone(),
            Content::Biases(file) => file.antenna_model.clone(),
            _ => None,
        };
        Self { antenna_model, ..Self::described(name, content) }
    }

    fn described(name: &str, content: &Content) -> Self {
        let new = |kind, parts: &[&str]| {
            let parts: Vec<_> = parts.iter().copied().filter(|part| !part.is_empty()).collect();
            Self::new(name, kind, parts.join(", "))
        };
        match content {
            Content::Observations(stations) => {
                let epochs = || stations.iter().flat_map(|station| &station.epochs);
                let markers: Vec<_> = stations.iter().take(3).map(|station| station.marker_name.as_str()).collect();
                let seen = satellites(epochs().flat_map(|epoch| &epoch.measurements).map(|value| value.satellite));
                let marks: usize = stations.iter().map(|station| station.marks.len()).sum();
                let marks = if marks > 0 { counted(marks, "event mark") } else { String::new() };
                new("observations", &[&markers.join(", "), &seen, &marks]).sampled(epochs().map(|epoch| epoch.time))
            }
            Content::Orbits(file) => {
                new("orbits", &[&file.agency, &file.frame, &satellites(file.satellites.keys().copied())])
                    .sampled(longest(file.satellites.values()).iter().map(|sample| sample.time))
            }
            Content::Clocks(file, lanes) => {
                let lanes = if lanes.is_some() { "with wide-lane biases" } else { "" };
                new("clocks", &[&file.agency, &satellites(file.satellites.keys().copied()), lanes])
                    .sampled(longest(file.satellites.values()).iter().map(|sample| sample.0))
            }
            Content::Navigation(file) => {
                let channels = if file.channels.is_empty() { "" } else { "GLONASS's frequency channels" };
                new("navigation", &[&satellites(file.ephemerides.iter().map(|set| set.satellite)), channels])
                    .spanning(file.ephemerides.iter().map(|set| set.toc).chain(file.channels.iter().map(|own| own.1)))
            }
            Content::Attitude(file) => new("attitude", &[&satellites(file.satellites.keys().copied())])
                .sampled(longest(file.satellites.values()).iter().map(|sample| sample.0)),
            Content::Biases(file) => {
                let has_phase = file.rows.iter().any(|row| matches!(row.observable, Observable::Phase(_)));
                let what = if has_phase { "code and phase" } else { "code only" };
                new("biases", &[&file.agency, what, &satellites(file.rows.iter().map(|row| row.satellite))])
                    .spanning(file.rows.iter().flat_map(|row| [row.span.start, row.span.end]))
            }
            Content::LaneBiases(file) => {
                new("biases", &["phase by lane", &satellites(file.rows.iter().map(|row| row.satellite))])
                    .spanning(file.rows.iter().flat_map(|row| [row.span.start, row.span.end]))
            }
            Content::Antennas(file) => {
                let receivers = file.antennas.iter().filter(|antenna| antenna.satellite.is_none()).count();
                let code = file.antennas.first().map_or("", |antenna| &antenna.sinex_code);
                let in_orbit = satellites(file.antennas.iter().filter_map(|antenna| antenna.satellite));
                new("antennas", &[code, &in_orbit, &counted(receivers, "receiver antenna")])
            }
            Content::OceanLoading(sites) => new("ocean-loading", &[&counted(sites.len(), "station")]),
            Content::EarthRotation(rows) => {
                new("earth-rotation", &["polar motion"]).sampled(rows.iter().map(|row| row.time))
            }
            Content::Ionosphere(file) => {
                new("ionosphere", &[&counted(file.maps.len(), "map")]).sampled(file.maps.iter().map(|map| map.time))
            }
            Content::Weather(grid) => new("weather", &[&format!("{}° grid", grid.step_deg)]),
            Content::StationCoordinates(stations) => new("coordinates", &[&counted(stations.len(), "station")])
                .spanning(stations.iter().map(|station| station.epoch)),
            Content::Geoid(grid) => {
                new("geoid", &[&format!("{} by {} points", grid.latitudes_deg.count, grid.longitudes_deg.count)])
            }
        }
    }

    fn spanning(self, times: impl Iterator<Item = GpsTime> + Clone) -> Self {
        let dated = times.filter(|&time| GpsTime::MIN < time && time < GpsTime::MAX);
        Self { first: dated.clone().min(), last: dated.max(), ..self }
    }

    fn sampled(self, times: impl Iterator<Item = GpsTime> + Clone) -> Self {
        Self { interval_s: usual_interval_s(times.clone()), ..self.spanning(times) }
    }
}

/// The median step between times, to the hundredth of a second that steering of the clock leaves alone.
pub fn usual_interval_s(times: impl Iterator<Item = GpsTime> + Clone) -> Option<f64> {
    let steps = times.clone().zip(times.skip(1)).map(|(earlier, later)| ((later - earlier) * 100.0).round() as i64);
    let mut steps: Vec<_> = steps.filter(|&step| step > 0).collect();
    let middle = steps.len().checked_sub(1)? / 2;
    Some(*steps.select_nth_unstable(middle).1 as f64 / 100.0)
}

fn longest<'a, T: 'a>(series: impl Iterator<Item = &'a Vec<T>>) -> &'a [T] {
    series.max_by_key(|samples| samples.len()).map_or(&[], |samples| samples)
}

/// As in `24 Galileo + 31 GPS`.
fn satellites(all: impl Iterator<Item = Satellite>) -> String {
    let mut seen = [0u128; System::ALL.len()];
    for satellite in all {
        seen[satellite.system as usize] |= 1 << (satellite.prn % 128);
    }
    let systems = System::ALL.into_iter().zip(seen).filter(|&(_, prns)| prns != 0);
    systems.map(|(system, prns)| format!("{} {system}", prns.count_ones())).collect::<Vec<_>>().join(" + ")
}
