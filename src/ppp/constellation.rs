//! The satellites in view: their tracks begin, break and end here.

use super::equations::{SatelliteEquations, rows};
use super::learned_noise::LearnedNoise;
use super::noise;
use super::plan::Plan;
use super::range_model::Sight;
use super::receiver::{Delay, Group, Receiver};
use super::selection::Observed;
use super::site::Site;
use super::tally::Tally;
use super::track::{Track, bias_drifts};
use crate::formats::records::Measurement;
use crate::gnss::{Cycles, GpsTime, Metres, Satellite};
use crate::kalman::{Kalman, RowSet, StateId};

/// How long the states of a lost signal are kept for a slip repair.
const PATIENCE_S: f64 = 600.0;
/// Beyond this gap a slip of one cycle could go unseen.
const LONGEST_GAP_S: f64 = 100.0;

#[derive(Clone, Debug, Default)]
pub struct Constellation {
    /// Sorted by satellite.
    pub tracks: Vec<Track>,
    /// States to remove once the epoch's update is done.
    pub retired: Vec<StateId>,
    pub learned: LearnedNoise,
}

/// What forming one satellite's equations works on.
struct Forming<'a> {
    plan: &'a Plan<'a>,
    filter: &'a mut Kalman,
    receiver: &'a mut Receiver,
    track: &'a mut Track,
    retired: &'a mut Vec<StateId>,
    learned: &'a mut LearnedNoise,
    tally: &'a mut Tally,
    sight: &'a Sight<'a>,
    time: GpsTime,
    /// No phase continues from the epoch before.
    broken: bool,
    equations: SatelliteEquations,
}

impl Constellation {
    /// Ends the track of a satellite that has set.
    pub fn set(&mut self, satellite: Satellite) {
        for track in self.tracks.extract_if(.., |track| track.satellite == satellite) {
            self.retired.extend(track.states());
        }
    }

    /// Carries each satellite's states to the epoch and forms its equations.
    #[expect(clippy::too_many_arguments, reason = "the parts of the engine, borrowed one by one")]
    pub fn equations(
        &mut self,
        plan: &Plan,
        filter: &mut Kalman,
        receiver: &mut Receiver,
        site: &Site,
        sights: Vec<(Observed, Sight)>,
        interrupted: bool,
        tally: &mut Tally,
    ) -> Vec<SatelliteEquations> {
        // Codes that never fit mean that the track began on an outlier.
        for track in self
            .tracks
            .extract_if(.., |track| track.rejected_codes >= 6 || site.time - track.last_seen > 2.0 * PATIENCE_S)
        {
            self.retired.extend(track.states());
        }
        tally.sights(site.time, &sights, plan.products);
        let (mut all, mut changes) = (Vec::with_capacity(sights.len()), 0);
        for (observed, mut sight) in sights {
            let satellite = observed.satellite;
            let place = self.tracks.binary_search_by_key(&satellite, |track| track.satellite).unwrap_or_else(|place| {
                self.tracks.insert(
                    place,
                    Track::new(filter, plan.products, site, &sight, satellite, plan.single_frequency, &self.learned),
                );
                place
            });
            let track = &mut self.tracks[place];
            let new_product = track.product_changes(&sight);
            changes += new_product as usize;

            track.predict(filter, site.time, &mut sight, &observed, &self.learned);
            let system_delay = receiver.delay(filter, Delay::System(Group::of(satellite)));
            let mut forming = Forming {
                equations: SatelliteEquations::new(&receiver.core, system_delay, site, &sight, track),
                plan,
                filter,
                receiver,
                track,
                retired: &mut self.retired,
                learned: &mut self.learned,
                tally,
                sight: &sight,
                time: site.time,
                broken: interrupted || new_product,
            };
            let any_code = observed.pseudorange().unwrap_or_default();
            observed.measurements.iter().for_each(|measurement| forming.add(measurement, any_code));
            all.push(forming.equations);
        }
        let seen = self.tracks.iter().filter(|track| track.last_seen == site.time);
        tally.unbiased.push(
            site.time,
            seen.flat_map(|track| track.channels.iter().flatten()).all(|channel| channel.phase_bias.is_none()),
        );
        if 2 * changes > all.len() {
            tally.product_changes.push(site.time);
            receiver.loosen_systems(filter);
        }
        all
    }

    /// Starts new arcs for the phases that the screening rejected, and returns their equations.
    pub fn react(
        &mut self,
        filter: &mut Kalman,
        satellite: &mut SatelliteEquations,
        time: GpsTime,
        tally: &mut Tally,
    ) -> RowSet {
        let Some(track) = self.tracks.iter_mut().find(|track| track.satellite == satellite.satellite) else { return 0 };
        let (codes, slips) = (satellite.all() & !satellite.phases, satellite.rejected & satellite.phases);
        if codes != 0 {
            track.rejected_codes = if satellite.rejected & codes == 0 { 0 } else { track.rejected_codes + 1 };
        }
        for row in rows(slips) {
            let (band, equation) = (satellite.bands[row], &satellite.equations[row]);
            let arcs = &mut track.arcs[band.index()];
            let Some(old) = arcs.current else { continue };
            let guess =
                Metres(equation.value - filter.evaluate(&satellite.shared) - filter.evaluate(&equation.own[1..]));
            satellite.replace_ambiguity(row, arcs.start(filter, band, old.mode, time, guess, &mut self.retired));
            arcs.current.iter_mut().for_each(|arc| arc.bias = old.bias);
            if !satellite.slipped.contains(&band) {
                satellite.slipped.push(band);
            }
        }
        satellite.rejected &= !slips;
        tally.equations(satellite);
        slips
    }

    /// Removes the states that are no longer needed.
    pub fn retire(&mut self, filter: &mut Kalman, time: GpsTime, interval_s: f64) {
        let stale = |seen: GpsTime| time - seen > PATIENCE_S.max(1.5 * interval_s);
        for track in self.tracks.extract_if(.., |track| stale(track.last_seen)) {
            self.retired.extend(track.states());
        }
        for arcs in self.tracks.iter_mut().flat_map(|track| &mut track.arcs) {
            let waited = arcs.current.is_some_and(|arc| time - arc.started > 0.5 * PATIENCE_S || stale(arc.last_seen));
            self.retired.extend(arcs.previous.take_if(|_| waited).map(|arc| arc.ambiguity));
            self.retired.extend(arcs.current.take_if(|arc| stale(arc.last_seen)).map(|arc| arc.ambiguity));
        }
        self.retired.drain(..).for_each(|id| filter.remove(id));
    }
}

impl Forming<'_> {
    fn add(&mut self, measurement: &Measurement, any_code: Metres) {
        let band = measurement.band;
        let phase = measurement.phase().filter(|_| self.plan.selection.has_phase && !measurement.half_cycle);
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
