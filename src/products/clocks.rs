//! Precise clocks, interpolated within one file, with the error that this leaves.

use std::collections::BTreeMap;

use crate::formats::records::{ClockFile, OrbitFile};
use crate::gnss::{GpsTime, SPEED_OF_LIGHT_M_S, Satellite, Span};

/// The longest gap that is bridged, and the furthest that a file's last interval is carried on.
const REACH_S: f64 = 900.0;

/// One satellite in one file. Files are never interpolated across, since clocks jump between them.
#[derive(Clone, Debug)]
struct Series {
    source: usize,
    samples: Vec<(GpsTime, f64)>,
    span: Span,
    interval_s: f64,
    walk_m2_s: f64,
}

impl Series {
    fn new(source: usize, samples: Vec<(GpsTime, f64)>) -> Option<Self> {
        let interval_s = samples.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|&s| s > 0.0).reduce(f64::min)?;
        // Half the second difference of a random walk with rate q has the variance q T / 2.
        let mut squares: Vec<f64> = samples
            .windows(3)
            .filter(|three| three[2].0 - three[0].0 < 2.1 * interval_s)
            .map(|three| (SPEED_OF_LIGHT_M_S * (three[1].1 - 0.5 * (three[0].1 + three[2].1))).powi(2))
            .collect();
        const MEDIAN_OF_CHI_SQUARE: f64 = 0.455;
        const POOR_CLOCK_M2_S: f64 = 5e-5;
        let walk_m2_s =
            crate::gnss::median(&mut squares).map_or(POOR_CLOCK_M2_S, |m| 2.0 * m / MEDIAN_OF_CHI_SQUARE / interval_s);
        let span = Span { start: samples.first()?.0, end: samples.last()?.0 + interval_s.min(REACH_S) };
        // A sample at 24:00 closes its day; it does not open the next.
        let midnight = span.end.start_of_day();
        let closes_day = samples.last()?.0 == midnight;
        Some(Self {
            source,
            span: if closes_day { Span { end: midnight + 0.5, ..span } } else { span },
            samples,
            interval_s,
            walk_m2_s,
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

/// The straight line between two samples of a clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockSegment {
    /// Changes when another file takes over.
    pub source: usize,
    start: GpsTime,
    /// `None` beyond the file's last sample.
    end: Option<GpsTime>,
    offset_s: f64,
    drift: f64,
    walk_m2_s: f64,
}

impl ClockSegment {
    pub fn offset_s(&self, time: GpsTime) -> f64 {
        self.offset_s + self.drift * (time - self.start)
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
    /// Takes files best first; the clocks in orbit files serve where no clock file does.
    pub fn new(clock_files: Vec<ClockFile>, orbit_files: &[OrbitFile]) -> Self {
        let mut clocks = Self { satellites: BTreeMap::new(), clock_files: clock_files.len() };
        let of_orbits = orbit_files.iter().map(|file| {
            let samples = |own: &[crate::formats::records::OrbitSample]| {
                own.iter().filter_map(|sample| Some((sample.time, sample.clock_s?))).collect()
            };
            file.satellites.iter().map(|(&satellite, own)| (satellite, samples(own))).collect()
        });
        for (source, file) in clock_files.into_iter().map(|file| file.satellites).chain(of_orbits).enumerate() {
            for (satellite, samples) in file {
                clocks.satellites.entry(satellite).or_default().extend(Series::new(source, samples));
            }
        }
        clocks
    }

    pub fn segment(&self, satellite: Satellite, time: GpsTime) -> Option<ClockSegment> {
        let all = self.satellites.get(&satellite)?;
        // A day that has really begun is preferred to the closing instant of the day before.
        let open = all.iter().find(|series| series.span.contains(time) && series.span.contains(time + 0.5));
        let series = open.or_else(|| all.iter().find(|series| series.span.contains(time)))?;
        let next = series.first_after(time);
        let line = next.min(series.samples.len() - 1);
        let (before, after) = (series.samples[line - 1], series.samples[line]);
        let (start, offset_s) = series.samples[next - 1];
        let length_s = after.0 - before.0;
        (length_s > 0.0 && length_s <= REACH_S).then(|| ClockSegment {
            source: series.source,
            start,
            end: (next == line).then_some(after.0),
            offset_s,
            drift: (after.1 - before.1) / length_s,
            walk_m2_s: series.walk_m2_s,
        })
    }

    /// Whether a segment comes from an orbit file although there are clock files.
    pub fn is_substitute(&self, segment: &ClockSegment) -> bool {
        self.clock_files > 0 && segment.source >= self.clock_files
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
            assert!(segment.walk_m2_s > 0.0);
            assert!((variance - segment.walk_m2_s * elapsed * (300.0 - elapsed) / 300.0).abs() < 1e-12);
        }
    }
}
