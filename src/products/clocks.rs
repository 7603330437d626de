//! Precise clocks, interpolated within one file, with the error that this leaves.

use std::collections::BTreeMap;

use crate::formats::records::{ClockFile, OrbitFile, OrbitSample};
use crate::gnss::{GpsTime, SPEED_OF_LIGHT_M_S, Satellite, Span, median};

/// The longest gap that is bridged, and the furthest that a file's last interval is carried on.
const REACH_S: f64 = 900.0;
/// SP3 rounds to a picosecond; two files that differ by more than a few are different solutions.
const SAME_CLOCK_S: f64 = 3e-12;

type Sample = (GpsTime, f64);

/// One satellite in one file. Files are never interpolated across, since clocks jump between them.
#[derive(Clone, Debug)]
struct Series {
    source: usize,
    /// The same number for series that agree where they overlap.
    datum: usize,
    samples: Vec<Sample>,
    span: Span,
    interval_s: f64,
    walk_m2_s: f64,
    /// The time of the first predicted sample.
    predicted_from: GpsTime,
    /// The holes that an orbit file's samples fill.
    filled: Vec<Span>,
}

impl Series {
    fn new(source: usize, samples: Vec<Sample>, predicted_from: GpsTime) -> Option<Self> {
        let interval_s = samples.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|&s| s > 0.0).reduce(f64::min)?;
        // A prediction is smooth, and so says nothing of the clock's noise.
        let walk_m2_s =
            random_walk_m2_s(&samples[..samples.partition_point(|sample| sample.0 < predicted_from)], interval_s);
        let span = Span { start: samples.first()?.0, end: samples.last()?.0 + interval_s.min(REACH_S) };
        // A sample at 24:00 closes its day; it does not open the next.
        let midnight = span.end.start_of_day();
        let span = if samples.last()?.0 == midnight { Span { end: midnight + 0.5, ..span } } else { span };
        Some(Self { source, datum: source, span, samples, interval_s, walk_m2_s, predicted_from, filled: vec![] })
    }

    fn of_orbits(source: usize, samples: &[OrbitSample]) -> Option<Self> {
        let predicted_from =
            samples.iter().find(|sample| sample.clock_predicted).map_or(GpsTime::MAX, |first| first.time);
        Self::new(
            source,
            samples.iter().filter_map(|sample| Some((sample.time, sample.clock_s?))).collect(),
            predicted_from,
        )
    }

    /// Whether the two have the same values at the times that both have.
    fn agrees_with(&self, coarse: &Self) -> bool {
        let difference_s = |&(time, offset_s): &Sample| {
            let own = self.samples.get(self.first_after(time).checked_sub(1)?).filter(|own| own.0 == time)?;
            Some((own.1 - offset_s).abs())
        };
        let shared = coarse.samples.iter().filter(|sample| self.span.contains(sample.0));
        let differences: Vec<_> = shared.filter_map(difference_s).collect();
        differences.len() >= 2 && differences.iter().all(|&seconds| seconds <= SAME_CLOCK_S)
    }

    /// Takes the observed samples of a series that agrees with this one into its holes.
    fn fill_from(&mut self, coarse: &Self) {
        let holes = self.samples.windows(2).filter(|pair| pair[1].0 - pair[0].0 > 1.5 * self.interval_s);
        let mut borrowed = vec![];
        for hole in holes.map(|pair| Span { start: pair[0].0, end: pair[1].0 }) {
            let later = &coarse.samples[coarse.samples.partition_point(|sample| sample.0 <= hole.start)..];
            let within = &later[..later.partition_point(|sample| sample.0 < hole.end.min(coarse.predicted_from))];
            self.filled.extend(Some(hole).filter(|_| !within.is_empty()));
            borrowed.extend_from_slice(within);
        }
        if !borrowed.is_empty() {
            self.samples.append(&mut borrowed);
            self.samples.sort_by_key(|sample| sample.0);
        }
    }

    /// The line through the samples around `time`. Before a hole or the end, the last line goes on for one interval.
    fn segment(&self, time: GpsTime, is_substitute: bool) -> Option<ClockSegment> {
        let next = self.first_after(time);
        let (start, offset_s) = *self.samples.get(next.checked_sub(1)?)?;
        let end = self.samples.get(next).filter(|after| after.0 - start <= REACH_S);
        let other = match end {
            Some(&after) => after,
            None => Some(self.samples[next.checked_sub(2)?]).filter(|_| time - start < self.interval_s.min(REACH_S))?,
        };
        let length_s = (other.0 - start).abs();
        let is_filled = self.filled.iter().any(|hole| hole.contains(time));
        (length_s > 0.0 && length_s <= REACH_S).then(|| ClockSegment {
            source: self.source,
            datum: self.datum,
            start,
            end: end.map(|after| after.0),
            length_s,
            offset_s,
            drift: (other.1 - offset_s) / (other.0 - start),
            walk_m2_s: self.walk_m2_s,
            predicted: time > start && other.0 >= self.predicted_from || start >= self.predicted_from,
            is_substitute: is_substitute || is_filled,
        })
    }

    /// Most files have no gaps, so the place can be computed instead of searched for.
    fn first_after(&self, time: GpsTime) -> usize {
        let guess = ((time - self.span.start) / self.interval_s) as usize;
        match self.samples.get(guess..).and_then(<[_]>::first_chunk) {
            Some([before, after]) if before.0 <= time && time < after.0 => guess + 1,
            _ => self.samples.partition_point(|sample| sample.0 <= time),
        }
    }
}

/// Half the second difference of a random walk with rate q has the variance q T / 2.
fn random_walk_m2_s(samples: &[Sample], interval_s: f64) -> f64 {
    const MEDIAN_OF_CHI_SQUARE: f64 = 0.455;
    const POOR_CLOCK_M2_S: f64 = 5e-5;
    let mut squares: Vec<f64> = samples
        .windows(3)
        .filter(|three| three[2].0 - three[0].0 < 2.1 * interval_s)
        .map(|three| (SPEED_OF_LIGHT_M_S * (three[1].1 - 0.5 * (three[0].1 + three[2].1))).powi(2))
        .collect();
    median(&mut squares).map_or(POOR_CLOCK_M2_S, |square| 2.0 * square / MEDIAN_OF_CHI_SQUARE / interval_s)
}

/// The straight line between two samples of a clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockSegment {
    /// Changes when another file takes over. Whether the clock may jump then is for [`Clocks::share_datum`] to say.
    pub source: usize,
    datum: usize,
    start: GpsTime,
    /// `None` beyond the last sample of the file, or the last before a hole.
    end: Option<GpsTime>,
    length_s: f64,
    offset_s: f64,
    drift: f64,
    walk_m2_s: f64,
    predicted: bool,
    is_substitute: bool,
}

impl ClockSegment {
    pub fn offset_s(&self, time: GpsTime) -> f64 {
        self.offset_s + self.drift * (time - self.start)
    }

    /// Whether the file marks the clock as predicted. Its error is then far larger than the interpolation's.
    pub fn is_predicted(&self) -> bool {
        self.predicted
    }

    /// The time between the two samples that the line passes through.
    pub fn length_s(&self) -> f64 {
        self.length_s
    }

    /// The density of the clock's random walk, as the file's observed samples show it.
    pub fn walk_m2_s(&self) -> f64 {
        self.walk_m2_s
    }

    /// The interpolation error as a Brownian bridge, which is zero at the samples: the factor and the added
    /// variance that carry it from one time to a later one in this segment.
    pub fn error_transition(&self, from: GpsTime, to: GpsTime) -> (f64, f64) {
        let inherited = from > self.start;
        let from = from.max(self.start);
        let factor = self.end.map_or(1.0, |end| (end - to) / (end - from));
        (if inherited { factor } else { 0.0 }, self.walk_m2_s * (to - from).max(0.0) * factor)
    }
}

/// Clocks of all satellites.
#[derive(Clone, Debug, Default)]
pub struct Clocks {
    satellites: BTreeMap<Satellite, Vec<Series>>,
    /// Sources from here on are orbit files.
    clock_files: usize,
}

impl Clocks {
    /// Takes files best first; the clocks in orbit files serve where no clock file does, also within its holes.
    pub fn new(clock_files: Vec<ClockFile>, orbit_files: &[OrbitFile]) -> Self {
        let mut clocks = Self { satellites: BTreeMap::new(), clock_files: clock_files.len() };
        for (source, file) in clock_files.into_iter().enumerate() {
            for (satellite, samples) in file.satellites {
                clocks.satellites.entry(satellite).or_default().extend(Series::new(source, samples, GpsTime::MAX));
            }
        }
        for (file, source) in orbit_files.iter().zip(clocks.clock_files..) {
            for (&satellite, samples) in &file.satellites {
                let Some(coarse) = Series::of_orbits(source, samples) else { continue };
                let all = clocks.satellites.entry(satellite).or_default();
                for fine in all.iter_mut().filter(|fine| fine.source < clocks.clock_files && fine.agrees_with(&coarse))
                {
                    fine.fill_from(&coarse);
                    fine.datum = coarse.datum;
                }
                all.push(coarse);
            }
        }
        clocks
    }

    /// From the best file that has an observed clock at this time, or else a predicted one.
    pub fn segment(&self, satellite: Satellite, time: GpsTime) -> Option<ClockSegment> {
        let all = self.satellites.get(&satellite)?;
        let of = |series: &Series| series.segment(time, self.clock_files > 0 && series.source >= self.clock_files);
        let covering = || all.iter().filter(|series| series.span.contains(time));
        // A day that has really begun is preferred to the closing instant of the day before.
        let open = || covering().filter(|series| series.span.contains(time + 0.5)).filter_map(of);
        let observed = open().find(|segment| !segment.predicted);
        observed.or_else(|| open().next()).or_else(|| covering().find_map(of))
    }

    /// Whether a segment rests on an orbit file although there are clock files.
    pub fn is_substitute(&self, segment: &ClockSegment) -> bool {
        segment.is_substitute
    }

    /// Whether two segments of one satellite belong to one solution, so that its clock does not jump between them.
    pub fn share_datum(&self, a: &ClockSegment, b: &ClockSegment) -> bool {
        a.datum == b.datum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::System;

    const SATELLITE: Satellite = Satellite::new(System::Gps, 1);

    fn at(seconds: f64) -> GpsTime {
        GpsTime::from_week(2300, seconds)
    }

    fn day(start_s: f64, offset_s: impl Fn(u32) -> f64) -> ClockFile {
        let samples = (0..288).map(|step| (at(start_s + 300.0 * step as f64), offset_s(step))).collect();
        ClockFile { satellites: [(SATELLITE, samples)].into(), ..Default::default() }
    }

    #[test]
    fn a_jump_at_midnight_does_not_leak_into_the_day_before() {
        let clocks = Clocks::new(vec![day(0.0, |step| 1e-9 * step as f64), day(86_400.0, |_| 1e-3)], &[]);
        let offset = |seconds| clocks.segment(SATELLITE, at(seconds)).unwrap().offset_s(at(seconds));
        assert!((offset(86_250.0) - 287.5e-9).abs() < 1e-15);
        assert_eq!(offset(86_400.0), 1e-3);
    }

    fn wandering_s(step: u32) -> f64 {
        1e-9 * (step as f64).sin()
    }

    /// Every third sample of the day, so far off the clock file's datum.
    fn orbits(datum_s: f64, predicted_from: u32) -> OrbitFile {
        let sample = |step: u32| OrbitSample {
            time: at(300.0 * step as f64),
            clock_s: Some(wandering_s(step) + datum_s),
            clock_predicted: step >= predicted_from,
            ..OrbitSample::default()
        };
        OrbitFile { satellites: [(SATELLITE, (0..288).step_by(3).map(sample).collect())].into(), ..Default::default() }
    }

    #[test]
    fn a_hole_takes_the_orbit_files_clocks_and_says_whether_their_datum_differs() {
        let mut holed = day(0.0, wandering_s);
        holed.satellites.get_mut(&SATELLITE).unwrap().drain(11..25);
        for datum_s in [0.0, 1e-9] {
            let clocks = Clocks::new(vec![holed.clone()], &[orbits(datum_s, 288)]);
            let segment = |step: f64| clocks.segment(SATELLITE, at(300.0 * step)).unwrap();
            assert_eq!([9.5, 15.5, 25.0].map(|step| clocks.is_substitute(&segment(step))), [false, true, false]);
            assert_eq!([9.5, 15.5].map(|step| segment(step).length_s()), [300.0, 900.0]);
            assert_eq!(segment(10.0).offset_s(at(3000.0)), wandering_s(10));
            assert_eq!(segment(15.0).offset_s(at(4500.0)), wandering_s(15) + datum_s);
            assert_eq!(clocks.share_datum(&segment(9.5), &segment(15.5)), datum_s == 0.0);
            assert!(clocks.share_datum(&segment(9.5), &segment(25.0)));
        }
        assert_eq!(Clocks::new(vec![holed], &[]).segment(SATELLITE, at(4500.0)), None);
    }

    #[test]
    fn predictions_are_known_and_give_way_to_observed_clocks() {
        let predicted = |files: &[OrbitFile]| {
            let clocks = Clocks::new(vec![], files);
            [27.0, 28.0, 31.0, 61.0].map(|step| clocks.segment(SATELLITE, at(300.0 * step)).unwrap().is_predicted())
        };
        assert_eq!(predicted(&[orbits(0.0, 30)]), [false, true, true, true]);
        assert_eq!(predicted(&[orbits(0.0, 30), orbits(1e-9, 60)]), [false, false, false, true]);
    }

    #[test]
    fn stepping_through_the_bridge_gives_its_known_variance() {
        let clocks = Clocks::new(vec![day(0.0, |step| 1e-10 * (step % 2) as f64)], &[]);
        let mut variance = 1.0;
        for step in 0..=10 {
            let (from, to) = (at(270.0 + 30.0 * step as f64), at(300.0 + 30.0 * step as f64));
            let segment = clocks.segment(SATELLITE, to).unwrap();
            let (factor, added) = segment.error_transition(from, to);
            variance = factor * factor * variance + added;
            let elapsed = 30.0 * step as f64;
            assert!(segment.walk_m2_s() > 0.0);
            assert!((variance - segment.walk_m2_s * elapsed * (300.0 - elapsed) / 300.0).abs() < 1e-12);
        }
    }
}
