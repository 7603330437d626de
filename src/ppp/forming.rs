//! Turns one satellite's measurements into equations, starting the states that they need.

use super::equations::SatelliteEquations;
use super::learned_noise::LearnedNoise;
use super::noise;
use super::plan::Plan;
use super::range_model::Sight;
use super::receiver::{Delay, Group, Receiver};
use super::tally::Tally;
use super::track::{Track, bias_drifts};
use crate::formats::records::Measurement;
use crate::gnss::{Cycles, GpsTime, Metres};
use crate::kalman::{Kalman, StateId};

/// Beyond this gap a slip of one cycle could go unseen.
const LONGEST_GAP_S: f64 = 100.0;

/// What forming one satellite's equations works on.
pub struct Forming<'a> {
    pub plan: &'a Plan<'a>,
    pub filter: &'a mut Kalman,
    pub receiver: &'a mut Receiver,
    pub track: &'a mut Track,
    pub retired: &'a mut Vec<StateId>,
    pub learned: &'a mut LearnedNoise,
    pub tally: &'a mut Tally,
    pub sight: &'a Sight<'a>,
    pub time: GpsTime,
    /// No phase continues from the epoch before.
    pub broken: bool,
    pub equations: SatelliteEquations,
}

impl Forming<'_> {
    /// `any_code` is a first guess of the range, for a band that has no code.
    pub fn add(&mut self, measurement: &Measurement, any_code: Metres) {
        let band = measurement.band;
        let phase = measurement.phase().filter(|_| !measurement.half_cycle);
        self.tally.half_cycles += measurement.half_cycle as usize;
        let drift_before = self.drift(measurement);
        if let Some((signal, _)) = measurement.code()
            && self.track.tune(self.filter, self.plan, signal, self.time, self.retired)
        {
            self.tally.channel(self.track.satellite, self.track.channels[band.index()].as_ref());
        }
        let channel = self.track.channels[band.index()];
        let drift = self.drift(measurement);
        let code_bias = channel.map_or(Metres(0.0), |channel| channel.code_bias.value);
        let [code_model, phase_model] =
            self.sight.ledgers(band, code_bias, band.metres(drift.unwrap_or_default())).map(|l| l.total());
        let slant = noise::slant(self.sight.look.elevation_rad);

        let code = measurement.code().map(|(_, code)| code);
        if let Some(code) = code.filter(|_| channel.is_some_and(|channel| channel.useful)) {
            self.add_code(measurement, code - code_model, phase.map(|(_, phase)| code - band.metres(phase)), slant);
        }
        let Some((signal, phase)) = phase else { return };
        let arcs = &mut self.track.arcs[band.index()];
        let longest_gap_s = LONGEST_GAP_S.max(1.5 * self.plan.selection.interval_s);
        let lost = self.broken || measurement.lock_lost || drift.is_some() != drift_before.is_some();
        let ambiguity = match arcs.current {
            Some(arc) if !lost && arc.mode == signal.mode && self.time - arc.last_seen <= longest_gap_s => {
                arc.ambiguity
            }
            old => {
                self.equations.steady = false;
                self.equations.slipped.extend(old.map(|_| band));
                let guess = band.metres(phase) - code.unwrap_or(any_code);
                arcs.start(self.filter, band, signal.mode, self.time, guess, self.retired)
            }
        };
        if let Some(arc) = &mut arcs.current {
            (arc.last_seen, arc.bias) = (self.time, channel.and_then(|channel| Some(channel.phase_bias?.value)));
        }
        let variance = self.learned.phase[band.system() as usize].value
            * noise::phase_variance_m2(band, slant, self.plan.selection.interval_s);
        let receiver_drift = self.receiver.delay(self.filter, Delay::Phase(band));
        self.equations.push_phase(band, (band.metres(phase) - phase_model).0, variance, ambiguity, receiver_drift);
    }

    /// The part of the phase bias that is taken out of the observation; the rest waits until fixing.
    fn drift(&self, measurement: &Measurement) -> Option<Cycles> {
        let applies = bias_drifts(measurement.band) && self.plan.fixable.contains(&measurement.satellite.system);
        Some(self.track.channels[measurement.band.index()].filter(|_| applies)?.phase_bias?.value)
    }

    fn add_code(&mut self, measurement: &Measurement, misfit: Metres, code_minus_phase: Option<Metres>, slant: f64) {
        let band = measurement.band;
        let Some(channel) = &mut self.track.channels[band.index()] else { return };
        if !channel.take_code(self.time, code_minus_phase, slant, &mut self.learned.code) {
            return;
        }
        let sigma_m = self.learned.code.sigma_m(band);
        let multipath =
            *channel.multipath.get_or_insert_with(|| self.filter.add(0.0, noise::code_error(sigma_m, slant).sigma_m));
        let receiver_bias =
            self.receiver.delay(self.filter, Delay::Code(Group::of(measurement.satellite), channel.signal));
        self.equations.errors.push(multipath);
        let variance =
            (sigma_m * slant).powi(2) * (30.0 / self.plan.selection.interval_s.max(noise::CODE_SPACING_S)).max(1.0);
        self.equations.push_code(
            band,
            misfit.0,
            variance,
            [receiver_bias, channel.bias_error, Some(multipath), Some(self.track.code_offset)],
        );
    }
}
