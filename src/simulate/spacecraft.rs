//! What is true of one satellite: its orbit, clock and biases, and how wrong the precise products are about them.

use super::orbit::Orbit;
use super::random::{Random, Wave};
use super::scenario::Scenario;
use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, SPEED_OF_LIGHT_M_S, Satellite, Span, System, Vec3};

pub const ORBIT_INTERVAL_S: f64 = 300.0;
pub const CLOCK_INTERVAL_S: f64 = 30.0;

/// The error of a precise clock at each sample.
const CLOCK_ERROR_M: f64 = 0.0005;
/// The error of a precise orbit along and across the track. Clocks absorb the radial error, so there is none.
const ORBIT_ERROR_M: f64 = 0.02;

pub struct Spacecraft {
    pub satellite: Satellite,
    pub orbit: Orbit,
    /// The orbit samples and the clock samples both start here.
    start: GpsTime,
    /// Positions, and what the true ones differ from them by.
    track: Vec<(Vec3, Vec3)>,
    /// Offsets in seconds, and what the true range differs by in metres.
    clock: Vec<(f64, f64)>,
    code_bias_m: [f64; MAX_BANDS],
    phase_bias_cycles: [f64; MAX_BANDS],
}

impl Spacecraft {
    /// `span` starts on the orbit grid. Samples run through its end.
    pub fn new(scenario: &Scenario, satellite: Satellite, orbit: Orbit, span: Span) -> Self {
        let stream = |purpose: &str| Random::new(scenario.seed, format_args!("{satellite} {purpose}"));
        let steps = |interval_s: f64| {
            (0..=((span.end - span.start) / interval_s) as u32).map(move |k| f64::from(k) * interval_s)
        };

        let mut random = stream("orbit");
        let error = [(); 2].map(|()| Wave::new(ORBIT_ERROR_M * scenario.product_errors, orbit.period_s(), &mut random));
        let track = steps(ORBIT_INTERVAL_S).map(|seconds| {
            let now = orbit.at(span.start + seconds);
            let (position, across) = (now.position_m(), now.normal());
            (position, across.cross(&position).normalize() * error[0].at(seconds) + across * error[1].at(seconds))
        });

        // White frequency noise: the Allan deviation at 1 s of a hydrogen maser or a good rubidium clock.
        let allan_deviation = if satellite.system == System::Galileo { 7e-13 } else { 2e-12 };
        let mut random = stream("clock");
        let (mut offset_s, drift) = (random.uniform(-5e-4, 5e-4), random.normal(5e-12));
        let clock = steps(CLOCK_INTERVAL_S).map(|_| {
            offset_s += drift * CLOCK_INTERVAL_S + random.normal(allan_deviation * CLOCK_INTERVAL_S.sqrt());
            (offset_s, random.normal(CLOCK_ERROR_M * scenario.product_errors))
        });

        // The clock's own pair has no ionosphere-free code bias, by the definition of the clock.
        let mut random = stream("biases");
        let group_delay_m = random.normal(1.0);
        let mut code_bias_m = [0.0; MAX_BANDS];
        for band in satellite.system.bands() {
            let own_m = if scenario.clock_pair(satellite.system).contains(&band) { 0.0 } else { random.normal(0.25) };
            code_bias_m[band.index()] = group_delay_m * band.ionosphere_factor() + own_m;
        }
        let phase_bias_cycles = [(); MAX_BANDS].map(|()| random.uniform(-0.5, 0.5));

        Self {
            satellite,
            orbit,
            start: span.start,
            track: track.collect(),
            clock: clock.collect(),
            code_bias_m,
            phase_bias_cycles,
        }
    }

    pub fn code_bias(&self, band: Band) -> Metres {
        Metres(self.code_bias_m[band.index()])
    }

    pub fn phase_bias(&self, band: Band) -> Cycles {
        Cycles(self.phase_bias_cycles[band.index()])
    }

    /// The sample before `time` and the share of the step that has passed.
    fn locate(&self, time: GpsTime, interval_s: f64, samples: usize) -> (usize, f64) {
        let steps = (time - self.start) / interval_s;
        let index = (steps as usize).min(samples - 2);
        (index, steps - index as f64)
    }

    /// The position and its error, interpolated linearly: exact on the grid, and within 10 km between.
    pub fn position_and_error_m(&self, time: GpsTime) -> (Vec3, Vec3) {
        let (index, share) = self.locate(time, ORBIT_INTERVAL_S, self.track.len());
        let (before, after) = (self.track[index], self.track[index + 1]);
        (before.0.lerp(&after.0, share), before.1.lerp(&after.1, share))
    }

    fn clock_and_error(&self, time: GpsTime) -> (f64, f64) {
        let (index, share) = self.locate(time, CLOCK_INTERVAL_S, self.clock.len());
        let (before, after) = (self.clock[index], self.clock[index + 1]);
        (before.0 + (after.0 - before.0) * share, before.1 + (after.1 - before.1) * share)
    }

    pub fn clock_s(&self, time: GpsTime) -> f64 {
        self.clock_and_error(time).0
    }

    /// The true range minus the one that the precise products give.
    pub fn product_error_m(&self, time: GpsTime, receiver_m: &Vec3) -> f64 {
        let (position, error) = self.position_and_error_m(time);
        (position - receiver_m).normalize().dot(&error) + self.clock_and_error(time).1
    }

    /// How far a day's published clock runs ahead. Each day's clocks take their level from that day's codes, so they
    /// jump at midnight, and the day's phase biases make up for it.
    pub fn clock_datum_s(&self, scenario: &Scenario, day: GpsTime) -> f64 {
        let mut random = Random::new(scenario.seed, format_args!("{} datum {day}", self.satellite));
        let sigma_m = if day <= scenario.start { 0.0 } else { 0.03 * scenario.product_errors };
        random.normal(sigma_m) / SPEED_OF_LIGHT_M_S
    }
}
