//! One satellite's states, from its rising to its setting.

use super::arc::Arcs;
use super::ephemerides::ClockOrigin;
use super::learned_noise::{CodeNoise, IonosphereTrend, LearnedNoise};
use super::noise::{self, UNKNOWN_SIGMA_M};
use super::plan::Plan;
use super::range_model::Sight;
use super::selection::Observed;
use super::site::Site;
use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, Satellite, Signal, System};
use crate::kalman::{Kalman, StateId};
use crate::products::{CodeBias, CodeBiasOrigin, PhaseBias, Products};

/// A band's code as it is tracked now, with the biases that go with it.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub signal: Signal,
    pub code_bias: CodeBias,
    pub phase_bias: Option<PhaseBias>,
    biases_until: GpsTime,
    /// A further code whose bias is unknown adds nothing to a position.
    pub useful: bool,
    /// What the code bias misses, where that may be much.
    pub bias_error: Option<StateId>,
    pub multipath: Option<StateId>,
    /// When it was last used, with its code minus phase.
    last_used: Option<(GpsTime, f64)>,
}

#[derive(Clone, Debug)]
pub struct Track {
    pub satellite: Satellite,
    pub last_seen: GpsTime,
    pub elevation_rad: f64,
    /// The slant delay on the system's first band.
    pub ionosphere: StateId,
    pub range_error: StateId,
    /// Common to the codes of all bands.
    pub code_offset: StateId,
    /// The error of the interpolated clock; `None` while it is negligible.
    pub clock_error: Option<StateId>,
    pub channels: [Option<Channel>; MAX_BANDS],
    pub arcs: [Arcs; MAX_BANDS],
    /// The satellite is in a turn whose wind-up is in doubt.
    pub turning: bool,
    /// Epochs in a row at which a code was rejected.
    pub rejected_codes: u32,
    wind_up: Cycles,
    clock_origin: ClockOrigin,
    ionosphere_trend: IonosphereTrend,
    geometry_free: Option<([Band; 2], f64)>,
}

/// Whether a band's phase bias changes within an arc, so that a product's values belong in the observations.
pub fn bias_drifts(band: Band) -> bool {
    band.system() == System::Gps && band.index() == 2
}

impl Track {
    pub fn new(
        filter: &mut Kalman,
        plan: &Plan,
        site: &Site,
        sight: &Sight,
        satellite: Satellite,
        learned: &LearnedNoise,
    ) -> Self {
        let (delay_m, sigma_m) = ionosphere_prior(plan.products, site, sight, satellite, plan.single_frequency);
        // Wide-lane biases are defined by the codes as they are, so their estimator leaves the offset in them.
        let code_offset_sigma_m = if plan.estimates_code_biases { 1e-3 } else { noise::CODE_OFFSET_SIGMA_M };
        Self {
            satellite,
            last_seen: site.time,
            elevation_rad: sight.look.elevation_rad,
            ionosphere: filter.add(delay_m, sigma_m),
            range_error: filter.add(0.0, range_error(sight, learned).sigma_m),
            code_offset: filter.add(0.0, code_offset_sigma_m),
            clock_error: None,
            channels: Default::default(),
            arcs: Default::default(),
            turning: false,
            rejected_codes: 0,
            wind_up: sight.wind_up,
            clock_origin: sight.clock_origin,
            ionosphere_trend: IonosphereTrend::default(),
            geometry_free: None,
        }
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> {
        let channels = self.channels.iter().flatten().flat_map(|channel| [channel.bias_error, channel.multipath]);
        let own = [Some(self.ionosphere), Some(self.range_error), Some(self.code_offset), self.clock_error]
            .into_iter()
            .chain(channels);
        own.flatten().chain(self.arcs.iter().flat_map(Arcs::states))
    }

    /// Whether the clock now comes from another file, which moves the ambiguities.
    pub fn product_changes(&self, sight: &Sight) -> bool {
        matches!((self.clock_origin, sight.clock_origin), (ClockOrigin::Precise(a), ClockOrigin::Precise(b)) if a.source != b.source)
    }

    /// Carries the states to a new epoch.
    pub fn predict(
        &mut self,
        filter: &mut Kalman,
        time: GpsTime,
        sight: &mut Sight,
        observed: &Observed,
        learned: &LearnedNoise,
    ) {
        let (elapsed_s, slant) = (time - self.last_seen, noise::slant(sight.look.elevation_rad));
        sight.unwrap_wind_up(self.wind_up);
        self.predict_clock(filter, time, sight, learned);
        if elapsed_s > 0.0 {
            self.predict_ionosphere(filter, observed, elapsed_s);
            let (factor, added) = range_error(sight, learned).transition(elapsed_s);
            filter.propagate(self.range_error, factor, added);
            let block = sight.satellite_calibration.map_or("", |calibration| &calibration.antenna.model);
            for (band, (channel, arcs)) in self.satellite.system.bands().zip(self.channels.iter().zip(&self.arcs)) {
                if let Some(multipath) = channel.and_then(|channel| channel.multipath) {
                    let (factor, added) = noise::code_error(learned.code.sigma_m(band), slant).transition(elapsed_s);
                    filter.propagate(multipath, factor, added);
                }
                // A product's bias takes out most of the drift, but in steps.
                let share = if channel.is_some_and(|channel| channel.phase_bias.is_some()) { 0.1 } else { 1.0 };
                let drift = share * noise::drift_m2_s(band, block) * elapsed_s / band.wavelength_m().powi(2);
                arcs.states().for_each(|id| filter.propagate(id, 1.0, drift));
            }
            if sight.attitude_uncertain {
                // A wrong yaw shifts every band by the same cycles, up to one in a few minutes.
                const TURN_CYCLES2_S: f64 = 2e-4;
                let ambiguities: Vec<_> = self.arcs.iter().filter_map(|arcs| Some(arcs.current?.ambiguity)).collect();
                filter.add_common_noise(&ambiguities, TURN_CYCLES2_S * elapsed_s);
            }
        }
        (self.last_seen, self.elevation_rad, self.wind_up) = (time, sight.look.elevation_rad, sight.wind_up);
        (self.turning, self.clock_origin) = (sight.attitude_uncertain, sight.clock_origin);
    }

    fn predict_clock(&mut self, filter: &mut Kalman, time: GpsTime, sight: &Sight, learned: &LearnedNoise) {
        if self.product_changes(sight)
            || matches!(sight.clock_origin, ClockOrigin::Broadcast(_)) && sight.clock_origin != self.clock_origin
        {
            filter.reset(self.range_error, 0.0, range_error(sight, learned).sigma_m);
        }
        let ClockOrigin::Precise(segment) = sight.clock_origin else { return };
        let from = if self.clock_error.is_some() { self.last_seen } else { GpsTime::MIN };
        let (factor, added) = segment.error_transition(from, time);
        match self.clock_error {
            Some(id) => filter.propagate(id, factor, added),
            None if added > 0.0005f64.powi(2) => self.clock_error = Some(filter.add(0.0, added.sqrt())),
            None => {}
        }
    }

    fn predict_ionosphere(&mut self, filter: &mut Kalman, observed: &Observed, elapsed_s: f64) {
        let now = geometry_free(observed);
        let before = std::mem::replace(&mut self.geometry_free, now);
        let Some(((_, now_m), (_, before_m))) = now.zip(before).filter(|(now, before)| now.0 == before.0) else {
            return filter.propagate(self.ionosphere, 1.0, IonosphereTrend::UNKNOWN_M2_S * elapsed_s);
        };
        let (change_m, variance_m2) = self.ionosphere_trend.predict(elapsed_s);
        filter.advance(self.ionosphere, change_m);
        filter.propagate(self.ionosphere, 1.0, variance_m2);
        self.ionosphere_trend.learn(now_m - before_m, elapsed_s);
    }

    /// Looks up the biases of a code where they are new or have changed, and returns whether they were.
    pub fn tune(
        &mut self,
        filter: &mut Kalman,
        plan: &Plan,
        signal: Signal,
        time: GpsTime,
        retired: &mut Vec<StateId>,
    ) -> bool {
        let (products, has_pair) = (plan.products, self.channels[..2].iter().all(Option::is_some));
        let slot = &mut self.channels[signal.band.index()];
        let same = slot.filter(|channel| channel.signal == signal);
        if same.is_some_and(|channel| time < channel.biases_until) {
            return false;
        }
        let biases = products.biases_of(self.satellite, time);
        let (code_bias, mut phase_bias) = (biases.code(signal), biases.phase(signal));
        if let Some((new, old)) = phase_bias.as_mut().zip(same.and_then(|channel| channel.phase_bias)) {
            // A series that wraps by a whole cycle is no slip.
            new.value = old.value + (new.value - old.value).fraction();
        }
        let step_m = same.map_or(0.0, |channel| (code_bias.value - channel.code_bias.value).0.abs());
        let kept = same.filter(|channel| step_m < 0.05 && channel.code_bias.origin == code_bias.origin);
        if kept.is_none() {
            retired.extend(slot.iter().flat_map(|channel| [channel.bias_error, channel.multipath]).flatten());
            filter.propagate(self.ionosphere, 1.0, (3.0 * step_m).powi(2));
        }
        let useful = code_bias.origin != CodeBiasOrigin::Unknown
            || phase_bias.is_some()
            || !has_pair
            || plan.estimates_code_biases;
        let new_error = || {
            noise::code_bias_sigma_m(code_bias.origin, signal.band)
                .filter(|_| useful)
                .map(|sigma_m| filter.add(0.0, sigma_m))
        };
        *slot = Some(Channel {
            signal,
            code_bias,
            phase_bias,
            biases_until: products.biases.next_change(self.satellite, time),
            bias_error: kept.and_then(|channel| channel.bias_error).or_else(new_error),
            useful,
            multipath: kept.and_then(|channel| channel.multipath),
            last_used: kept.and_then(|channel| channel.last_used),
        });
        true
    }
}

impl Channel {
    /// Whether this epoch's code is to be used. If so, it also teaches the band's noise.
    pub fn take_code(
        &mut self,
        time: GpsTime,
        code_minus_phase: Option<Metres>,
        slant: f64,
        noise: &mut CodeNoise,
    ) -> bool {
        let now_m = code_minus_phase.map_or(f64::NAN, |difference| difference.0);
        if let Some((before, before_m)) = self.last_used {
            if code_minus_phase.is_some() && time - before < noise::CODE_SPACING_S - 0.01 {
                return false;
            }
            if (now_m - before_m).abs() < 30.0 && time - before < 100.0 {
                noise.learn(self.signal.band, now_m - before_m, slant);
            }
        }
        self.last_used = Some((time, now_m));
        true
    }
}

fn range_error(sight: &Sight, learned: &LearnedNoise) -> noise::Markov {
    let broadcast = matches!(sight.clock_origin, ClockOrigin::Broadcast(_));
    let mut error = noise::range_error(
        noise::slant(sight.look.elevation_rad),
        learned.range.value,
        broadcast,
        sight.satellite_calibration.is_some(),
    );
    if let Some(calibration) = sight.satellite_calibration.filter(|_| sight.attitude_uncertain) {
        // A wrong yaw swings the antenna around the centre of mass; the Earth subtends a quarter of a radian.
        let arm_m = calibration.antenna.patterns[0].offset_m.xy().norm();
        error.sigma_m = error.sigma_m.hypot(0.25 * arm_m);
    }
    error
}

/// The ionosphere on the system's first band, up to a constant, from the first two phases.
fn geometry_free(observed: &Observed) -> Option<([Band; 2], f64)> {
    let mut phases = observed.measurements.iter().filter_map(|m| Some((m.band, m.band.metres(m.phase()?.1).0)));
    let (a, a_m) = phases.next()?;
    let (b, b_m) = phases.find(|(b, _)| (b.ionosphere_factor() - a.ionosphere_factor()).abs() > 0.3)?;
    Some(([a, b], (a_m - b_m) / (b.ionosphere_factor() - a.ionosphere_factor())))
}

/// A map's error lasts for a whole pass, so it enters once, as the first value and sigma of the state.
fn ionosphere_prior(
    products: &Products,
    site: &Site,
    sight: &Sight,
    satellite: Satellite,
    single_frequency: bool,
) -> (f64, f64) {
    const L1_HZ: f64 = 1575.42e6;
    let mapped = products.ionosphere.slant_l1(site.time, &site.place, sight.look);
    let (delay_m, sigma_m) = match mapped {
        Some((delay, sigma)) => (delay.0, (2.0 * sigma.0).hypot(0.3 + 0.1 * delay.0)),
        None if single_frequency => {
            let klobuchar = products.broadcast.klobuchar_m(site.time, &site.place, sight.look);
            let obliquity = 1.0 / (1.0 - (0.94 * sight.look.elevation_rad.cos()).powi(2)).sqrt();
            klobuchar.map_or((3.0 * obliquity, 3.0 * obliquity), |delay| (delay.0, 0.5 * delay.0))
        }
        None => return (0.0, UNKNOWN_SIGMA_M),
    };
    let hidden_bias_m = if products.biases_of(satellite, site.time).are_physical() { 0.0 } else { 2.0 };
    (delay_m * (L1_HZ / satellite.system.clock_pair()[0].frequency_hz()).powi(2), sigma_m.hypot(hidden_bias_m))
}
