//! The products of the synthetic analysis centre.

use super::antennas::{ANTENNA_MODEL, antenna_file};
use super::broadcast::ephemerides;
use super::scenario::Scenario;
use super::spacecraft::{CLOCK_INTERVAL_S, ORBIT_INTERVAL_S, Spacecraft};
use crate::formats::records::{
    BiasFile, BiasRow, ClockFile, NavigationFile, Observable, OrbitFile, OrbitSample, ProductFiles,
};
use crate::gnss::{Band, Cycles, GpsTime, Metres, SPEED_OF_LIGHT_M_S, Signal, Span};

const AGENCY: &str = "SIM";
const DAY_S: f64 = 86_400.0;

/// The signal that the synthetic receivers track on a band.
pub fn tracked(band: Band) -> Signal {
    Signal { band, mode: band.modes()[0] }
}

/// The scenario's span, widened to a grid and by so many of its steps.
fn widened(scenario: &Scenario, interval_s: f64, steps: f64) -> Span {
    let day = scenario.start.start_of_day();
    let Span { start, end } = scenario.span();
    Span {
        start: day + (((start - day) / interval_s).floor() - steps) * interval_s,
        end: day + (((end - day) / interval_s).ceil() + steps) * interval_s,
    }
}

/// Wide enough to centre an interpolating polynomial on every epoch.
pub fn orbit_span(scenario: &Scenario) -> Span {
    widened(scenario, ORBIT_INTERVAL_S, 6.0)
}

/// The times of a grid from the start through the end.
fn grid(span: Span, interval_s: f64) -> impl Iterator<Item = GpsTime> {
    (0..=((span.end - span.start) / interval_s) as u32).map(move |step| span.start + f64::from(step) * interval_s)
}

/// The days that `span` touches.
fn days(span: Span) -> impl Iterator<Item = Span> {
    let starts = (0..).map(move |day| span.start.start_of_day() + f64::from(day) * DAY_S);
    starts.take_while(move |&start| start < span.end).map(|start| Span { start, end: start + DAY_S })
}

fn common(a: Span, b: Span) -> Span {
    Span { start: a.start.max(b.start), end: a.end.min(b.end) }
}

fn file_name(day: GpsTime, kind: &str) -> String {
    format!("{AGENCY}_synthetic_{}_{kind}", day.date())
}

/// Orbits, clocks and antennas in one piece, from which the ranges are made.
pub fn seamless(scenario: &Scenario, fleet: &[Spacecraft]) -> ProductFiles {
    let span = orbit_span(scenario);
    ProductFiles {
        orbits: vec![orbit_file(fleet, span, |_| 0.0)],
        clocks: vec![clock_file(fleet, span, |_| 0.0)],
        antennas: vec![antenna_file(fleet.iter().map(|craft| craft.satellite))],
        ..ProductFiles::default()
    }
}

/// What users get: a file of each kind for each day.
pub fn published(scenario: &Scenario, fleet: &[Spacecraft]) -> ProductFiles {
    let datum = |day: Span| move |craft: &Spacecraft| craft.clock_datum_s(scenario, day.start);
    let (orbit_span, clock_span) = (orbit_span(scenario), widened(scenario, CLOCK_INTERVAL_S, 1.0));
    let navigation_file = |day: Span| NavigationFile {
        channels: Vec::new(),
        name: file_name(day.start, "broadcast.rnx"),
        ephemerides: fleet
            .iter()
            .flat_map(|craft| ephemerides(scenario.seed, craft, common(day, orbit_span)))
            .collect(),
        klobuchar: None,
    };
    ProductFiles {
        orbits: days(orbit_span).map(|day| orbit_file(fleet, common(day, orbit_span), datum(day))).collect(),
        clocks: days(scenario.span()).map(|day| clock_file(fleet, common(day, clock_span), datum(day))).collect(),
        biases: days(scenario.span()).map(|day| bias_file(scenario, fleet, day)).collect(),
        navigation: (days(orbit_span).filter(|_| scenario.broadcast).map(navigation_file))
            .filter(|file| !file.ephemerides.is_empty())
            .collect(),
        antennas: vec![antenna_file(fleet.iter().map(|craft| craft.satellite))],
        ..ProductFiles::default()
    }
}

fn orbit_file(fleet: &[Spacecraft], span: Span, datum_s: impl Fn(&Spacecraft) -> f64) -> OrbitFile {
    let samples = |craft: &Spacecraft| {
        let datum_s = datum_s(craft);
        let sample = |time| OrbitSample {
            time,
            position_m: Some(craft.position_and_error_m(time).0),
            clock_s: Some(craft.clock_s(time) + datum_s),
            ..OrbitSample::default()
        };
        (craft.satellite, grid(span, ORBIT_INTERVAL_S).map(sample).collect())
    };
    OrbitFile {
        name: file_name(span.start, "orbits.sp3"),
        agency: AGENCY.into(),
        frame: "IGS20".into(),
        antenna_model: Some(ANTENNA_MODEL.into()),
        interval_s: ORBIT_INTERVAL_S,
        satellites: fleet.iter().map(samples).collect(),
    }
}

fn clock_file(fleet: &[Spacecraft], span: Span, datum_s: impl Fn(&Spacecraft) -> f64) -> ClockFile {
    let samples = |craft: &Spacecraft| {
        let datum_s = datum_s(craft);
        (craft.satellite, grid(span, CLOCK_INTERVAL_S).map(|time| (time, craft.clock_s(time) + datum_s)).collect())
    };
    ClockFile {
        name: file_name(span.start, "clocks.clk"),
        agency: AGENCY.into(),
        antenna_model: Some(ANTENNA_MODEL.into()),
        satellites: fleet.iter().map(samples).collect(),
    }
}

/// The phase bias that goes with the published clocks of the day of `time`.
pub fn phase_bias(scenario: &Scenario, craft: &Spacecraft, band: Band, time: GpsTime) -> Cycles {
    let datum = Metres(craft.clock_datum_s(scenario, time.start_of_day()) * SPEED_OF_LIGHT_M_S);
    (craft.phase_bias(band) + band.cycles(datum)).fraction()
}

fn bias_file(scenario: &Scenario, fleet: &[Spacecraft], day: Span) -> BiasFile {
    let mut rows = Vec::new();
    for craft in fleet {
        let satellite = craft.satellite;
        let row = |observable, value| BiasRow {
            satellite,
            observable,
            relative_to: None,
            span: day,
            value,
            slope_m_s: 0.0,
            sigma: None,
        };
        for band in scenario.bands_of(satellite.system) {
            let is_of_pair = scenario.clock_pair(satellite.system).contains(&band);
            let has_phase = scenario.publish_phase_biases && (is_of_pair || !scenario.is_modern(satellite.system));
            if has_phase || is_of_pair {
                rows.push(row(Observable::Code(tracked(band)), craft.code_bias(band)));
            }
            if has_phase {
                let value = band.metres(phase_bias(scenario, craft, band, day.start));
                rows.push(row(Observable::Phase(tracked(band)), value));
            }
        }
    }
    BiasFile {
        name: file_name(day.start, "biases.bia"),
        agency: AGENCY.into(),
        antenna_model: Some(ANTENNA_MODEL.into()),
        clock_product: None,
        clock_pairs: scenario.systems.iter().map(|&system| scenario.clock_pair(system)).collect(),
        vehicles: Vec::new(),
        rows,
    }
}
