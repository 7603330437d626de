//! The station that a lab works on, synthetic or real, with the controls that choose it.

use super::bench::{Bench, RealData};
use super::controls::Controls;
use crate::fcb::{KnownPositions, typed_position};
use crate::formats::records::Observations;
use crate::gnss::{Error, Geodetic, GpsTime, Notice, System, Vec3};
use crate::plot::Axis;
use crate::ppp::{self, Options, Solution};
use crate::products::Products;
use crate::simulate::{Marker, Scenario, Simulation};

const HOUR_S: f64 = 3600.0;
/// A longer run hardly moves a position, and would keep the student waiting.
const REFERENCE_HOURS: f64 = 8.0;

enum Source<'data> {
    Synthetic(Box<(Observations, Products)>),
    Real(&'data Observations, &'data Products),
}

pub struct Field<'data> {
    source: Source<'data>,
    /// What errors are measured from. It never reaches the solver.
    pub known_xyz_m: Vec3,
    pub start: GpsTime,
    /// The chosen times and systems.
    pub options: Options,
}

/// The RINEX letters of the chosen systems.
pub fn choose_systems(controls: &mut Controls, default: &str) -> &'static str {
    const SETS: [(&str, &str); 4] =
        [("E", "Galileo"), ("G", "GPS"), ("EG", "Galileo, GPS"), ("EGC", "Galileo, GPS, BeiDou")];
    let default = SETS.iter().position(|set| set.0 == default).unwrap_or(0);
    SETS[controls.choice("systems", "Systems", &SETS, default)].0
}

pub fn choose_system(controls: &mut Controls) -> System {
    System::ALL[controls.choice("system", "System", &[("E", "Galileo"), ("G", "GPS"), ("C", "BeiDou")], 0)]
}

/// A scenario with the errors and the seed that the student chose.
pub fn choose_scenario(controls: &mut Controls, letters: &str, hours: f64) -> Scenario {
    Scenario {
        noise: controls.group("Synthetic data").slider("noise", "Receiver noise (×)", [0.25, 5.0, 0.25], 1.0),
        multipath: controls.slider("multipath", "Multipath (×)", [0.0, 5.0, 0.25], 1.0),
        seed: controls.seed(),
        systems: letters.chars().filter_map(System::from_letter).collect(),
        duration_s: hours * HOUR_S,
        ..Scenario::default()
    }
}

impl<'data> Field<'data> {
    /// So many hours of the bench's real station, or else of a synthetic one that starts by default at `usual_hour`.
    pub fn open(bench: &mut Bench<'_, 'data>, letters: &str, hours: f64, usual_hour: f64) -> Result<Self, Error> {
        let options = Options { systems: Some(letters.into()), ..Options::default() };
        if let Some(real) = bench.real {
            return Self::real(bench, real, options, hours);
        }
        let hour = bench.controls.group("Synthetic data").slider("start", "Start hour", [0.0, 20.0, 1.0], usual_hour);
        let scenario = choose_scenario(&mut bench.controls, letters, hours);
        let start = scenario.start.start_of_day() + hour * HOUR_S;
        let (simulation, marker) =
            (Simulation::new(Scenario { start, broadcast: true, ..scenario })?, Marker::default());
        let source = Source::Synthetic(Box::new((simulation.observe(&marker), Products::new(simulation.products()))));
        Ok(Self { source, known_xyz_m: marker.xyz_m, start, options })
    }

    fn real(bench: &mut Bench, real: RealData<'data>, options: Options, hours: f64) -> Result<Self, Error> {
        let (session, controls) = (real.session, bench.controls.group("Real data"));
        let names: Vec<_> =
            session.stations.iter().map(|station| (&*station.marker_name, &*station.marker_name)).collect();
        let station = match names.len() {
            0 | 1 => session.station(None)?,
            _ => &session.stations[controls.choice("station", "Station", &names, 0)],
        };
        let times = || station.epochs.iter().map(|epoch| epoch.time);
        let (first, last) = (times().next().unwrap_or_default(), times().next_back().unwrap_or_default());
        let latest = ((last - first) / HOUR_S - 0.9).floor();
        let skipped =
            if latest > 0.0 { controls.slider("start", "Hours to skip", [0.0, latest, 1.0], 0.0) } else { 0.0 };
        let start = first + skipped * HOUR_S;
        let until = |hours: f64| Options { start: Some(start), end: Some(start + hours * HOUR_S), ..options.clone() };
        bench.sheet.warn(&session.notices);

        let sinex = || KnownPositions { given: Vec::new(), sinex: session.station_coordinates.clone() }.of(station);
        let known = match real.known_xyz_m {
            Some(xyz_m) => Some((xyz_m.into(), None)),
            None => match controls.text("known", "Known position, if any: X Y Z (m)") {
                "" => sinex(),
                text => Some((typed_position(text)?, None)),
            },
        };
        let (known_xyz_m, caveat) = match known {
            Some(known) => known,
            None => {
                let best = Options { systems: None, ..until(hours.max(REFERENCE_HOURS)) };
                let solution = ppp::solve(station, &session.products, &best, &mut |_| ())?;
                let message = format!(
                    "No known position is given, so errors are measured from this station's own {} solution of {:.0} \
                     minutes. The best runs therefore look better than they are.",
                    solution.position.status.name(),
                    solution.epochs.last().map_or(0.0, |epoch| (epoch.time - start) / 60.0)
                );
                (solution.position.xyz_m.into(), Some(Notice::warning("known-position-missing", message)))
            }
        };
        bench.sheet.notices.extend(caveat);
        bench.sheet.real_source = Some(format!("Station {}, from {start} GPS time.", station.marker_name));
        Ok(Self { source: Source::Real(station, &session.products), known_xyz_m, start, options: until(hours) })
    }

    pub fn data(&self) -> (&Observations, &Products) {
        match &self.source {
            Source::Synthetic(own) => (&own.0, &own.1),
            Source::Real(observations, products) => (observations, products),
        }
    }

    pub fn solve(&self, options: &Options, progress: &mut dyn FnMut(f64)) -> Result<Solution, Error> {
        let (observations, products) = self.data();
        ppp::solve(observations, products, options, progress)
    }

    pub fn minutes(&self, time: GpsTime) -> f64 {
        (time - self.start) / 60.0
    }

    /// For each epoch, the minutes since the start and the error east, north and up.
    pub fn errors_m(&self, solution: &Solution) -> Vec<(f64, Vec3)> {
        let rotation = Geodetic::from_xyz(&self.known_xyz_m).enu_rotation();
        let error = |xyz_m: [f64; 3]| rotation * (Vec3::from(xyz_m) - self.known_xyz_m);
        solution.epochs.iter().map(|epoch| (self.minutes(epoch.time), error(epoch.xyz_m))).collect()
    }
}

pub fn minutes_axis() -> Axis {
    Axis::number("Time since the start", "min")
}
