//! Precise orbits, joined across days and interpolated.

use std::collections::BTreeMap;

use crate::formats::records::{OrbitFile, OrbitSample};
use crate::gnss::{GpsTime, Satellite, Span, System, Vec3};

/// A signal's travel time and a receiver clock offset: the only extrapolation allowed.
const REACH_S: f64 = 1.0;
const MAX_POINTS: usize = 12;
const MIN_POINTS: usize = 8;

/// A position that a file gives, with that file's spacing.
#[derive(Clone, Copy)]
struct Node {
    position_m: Vec3,
    step_s: f64,
    manoeuvre: bool,
    predicted: bool,
}

/// Evenly spaced positions with no gap or manoeuvre among them.
#[derive(Clone, Debug)]
struct Arc {
    start: GpsTime,
    step_s: f64,
    positions_m: Vec<Vec3>,
    /// For each position.
    predicted: Vec<bool>,
}

impl Arc {
    fn push(&mut self, node: Node) {
        self.positions_m.push(node.position_m);
        self.predicted.push(node.predicted);
    }

    fn end(&self) -> GpsTime {
        self.start + self.step_s * (self.positions_m.len() - 1) as f64
    }

    /// Newton's forward-difference polynomial and its derivative.
    fn interpolate(&self, time: GpsTime) -> (Vec3, Vec3) {
        let points = (if self.step_s > 400.0 { MAX_POINTS } else { 10 }).min(self.positions_m.len());
        let place = (time - self.start) / self.step_s;
        let first = (place as usize + 1).saturating_sub(points / 2).min(self.positions_m.len() - points);
        let mut differences = [Vec3::zeros(); MAX_POINTS];
        differences[..points].copy_from_slice(&self.positions_m[first..first + points]);
        for order in 1..points {
            for i in (order..points).rev() {
                differences[i] -= differences[i - 1];
            }
        }
        let (mut position, mut rate) = (differences[points - 1], Vec3::zeros());
        for order in (0..points - 1).rev() {
            let scale = 1.0 / (order + 1) as f64;
            let factor = (place - (first + order) as f64) * scale;
            rate = rate * factor + position * scale;
            position = position * factor + differences[order];
        }
        (position, rate / self.step_s)
    }
}

/// Centres of mass of all satellites.
#[derive(Clone, Debug, Default)]
pub struct Orbits {
    satellites: BTreeMap<Satellite, Vec<Arc>>,
}

impl Orbits {
    /// Joins files given best first. A prediction serves only where no file has an observed position, and where a
    /// day's 24:00 repeats the next day's 0:00, the next day's is kept.
    pub fn new(files: &[OrbitFile]) -> Self {
        let mut nodes: BTreeMap<Satellite, BTreeMap<GpsTime, Node>> = BTreeMap::new();
        for (predicted, closing) in [(false, false), (false, true), (true, false), (true, true)] {
            for file in files {
                for (&satellite, own) in &file.satellites {
                    let joined = nodes.entry(satellite).or_default();
                    let is_fresh = |sample: &&OrbitSample| {
                        let before = || joined.range(..=sample.time).next_back();
                        sample.position_predicted == predicted
                            && before().is_none_or(|(&time, node)| sample.time - time > node.step_s - 1e-3)
                    };
                    let node = |sample: &OrbitSample| {
                        let (position_m, manoeuvre) = (sample.position_m?, sample.manoeuvre);
                        Some((sample.time, Node { position_m, step_s: file.interval_s, manoeuvre, predicted }))
                    };
                    let (body, last) = own.split_at(own.len().saturating_sub(1));
                    let samples = if closing { last } else { body };
                    let fresh: Vec<_> = samples.iter().filter(is_fresh).filter_map(node).collect();
                    joined.extend(fresh);
                }
            }
        }
        Self { satellites: nodes.into_iter().map(|(satellite, nodes)| (satellite, arcs(nodes))).collect() }
    }

    /// Earth-fixed position and velocity.
    pub fn state(&self, satellite: Satellite, time: GpsTime) -> Option<(Vec3, Vec3)> {
        Some(self.arc(satellite, time)?.interpolate(time))
    }

    /// Whether the file marks a position next to this time as predicted.
    pub fn is_predicted(&self, satellite: Satellite, time: GpsTime) -> bool {
        self.arc(satellite, time).is_some_and(|arc| {
            let place = (time - arc.start) / arc.step_s;
            [place.floor(), place.ceil()].iter().any(|&index| arc.predicted.get(index as usize) == Some(&true))
        })
    }

    fn arc(&self, satellite: Satellite, time: GpsTime) -> Option<&Arc> {
        self.satellites.get(&satellite)?.iter().find(|arc| time - arc.start >= -REACH_S && time - arc.end() <= REACH_S)
    }

    pub fn has_satellites_of(&self, system: System) -> bool {
        self.satellites.iter().any(|(satellite, arcs)| satellite.system == system && !arcs.is_empty())
    }

    /// The spans in which some satellite has an orbit, in time order.
    pub fn coverage(&self) -> Vec<Span> {
        Span::union(self.satellites.values().flatten().map(|arc| Span { start: arc.start, end: arc.end() + REACH_S }))
    }
}

fn arcs(nodes: BTreeMap<GpsTime, Node>) -> Vec<Arc> {
    let mut arcs: Vec<Arc> = Vec::new();
    for (time, node) in nodes {
        let Node { position_m, step_s, manoeuvre, predicted } = node;
        match arcs.last_mut().filter(|arc| !manoeuvre && (time - arc.end() - arc.step_s).abs() < 1e-6) {
            Some(arc) if arc.step_s == step_s => arc.push(node),
            before => {
                // Where only the spacing changes, the sample ends one arc and starts the next.
                before.into_iter().for_each(|arc| arc.push(node));
                arcs.push(Arc { start: time, step_s, positions_m: vec![position_m], predicted: vec![predicted] });
            }
        }
    }
    arcs.retain(|arc| arc.positions_m.len() >= MIN_POINTS && arc.step_s > 0.0);
    arcs
}

#[cfg(test)]
mod tests {
    use super::*;

    const SATELLITE: Satellite = Satellite::new(System::Galileo, 1);
    const RATE_RAD_S: f64 = 1.24e-4;

    fn at(seconds: f64) -> GpsTime {
        GpsTime::from_week(2300, seconds)
    }

    fn circle(seconds: f64) -> Vec3 {
        29.6e6 * Vec3::new((RATE_RAD_S * seconds).cos(), (RATE_RAD_S * seconds).sin(), 0.0)
    }

    fn file(steps: std::ops::Range<u32>) -> OrbitFile {
        let sample = |step| {
            let seconds = 900.0 * step as f64;
            OrbitSample { time: at(seconds), position_m: Some(circle(seconds)), ..OrbitSample::default() }
        };
        OrbitFile {
            interval_s: 900.0,
            satellites: [(SATELLITE, steps.map(sample).collect())].into(),
            ..Default::default()
        }
    }

    #[test]
    fn interpolates_across_days_and_never_extrapolates() {
        let orbits = Orbits::new(&[file(96..192), file(0..96)]);
        for seconds in [-0.1, 450.0, 86_000.0, 100_001.0] {
            let (position, velocity) = orbits.state(SATELLITE, at(seconds)).unwrap();
            assert!((position - circle(seconds)).norm() < 1e-4);
            assert!((velocity - (circle(seconds + 0.5) - circle(seconds - 0.5))).norm() < 1e-4);
        }
        assert!(orbits.state(SATELLITE, at(191.0 * 900.0 + 30.0)).is_none());
    }

    #[test]
    fn predictions_are_known_and_give_way_to_observed_positions() {
        let ultra_rapid = |first: u32| {
            let mut file = file(first..first + 192);
            file.satellites.get_mut(&SATELLITE).unwrap()[96..]
                .iter_mut()
                .for_each(|late| late.position_predicted = true);
            file
        };
        let predicted = |files: &[OrbitFile]| {
            let orbits = Orbits::new(files);
            [94.5, 95.0, 95.5, 118.5, 119.5].map(|step| orbits.is_predicted(SATELLITE, at(900.0 * step)))
        };
        assert_eq!(predicted(&[ultra_rapid(0)]), [false, false, true, true, true]);
        assert_eq!(predicted(&[ultra_rapid(0), ultra_rapid(24)]), [false, false, false, false, true]);
    }

    #[test]
    fn does_not_bridge_a_manoeuvre_or_a_missing_position() {
        let mut file = file(0..96);
        let samples = file.satellites.get_mut(&SATELLITE).unwrap();
        (samples[30].manoeuvre, samples[60].position_m) = (true, None);
        let orbits = Orbits::new(&[file]);
        let known = |step: f64| orbits.state(SATELLITE, at(900.0 * step)).is_some();
        assert_eq!([28.5, 29.5, 30.5, 59.5, 60.5, 61.5].map(known), [true, false, true, false, false, true]);
    }
}
