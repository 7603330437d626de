//! The satellites in view: their tracks begin, break and end here.

use super::equations::{SatelliteEquations, rows};
use super::forming::Forming;
use super::learned_noise::LearnedNoise;
use super::plan::Plan;
use super::range_model::Sight;
use super::receiver::{Delay, Group, Receiver};
use super::selection::Observed;
use super::site::Site;
use super::tally::Tally;
use super::track::Track;
use crate::gnss::{GpsTime, Metres, Satellite};
use crate::kalman::{Kalman, RowSet, StateId};

/// How long the states of a lost signal are kept for a slip repair.
const PATIENCE_S: f64 = 600.0;

#[derive(Clone, Debug, Default)]
pub struct Constellation {
    /// Sorted by satellite.
    pub tracks: Vec<Track>,
    /// States to remove once the epoch's update is done.
    pub retired: Vec<StateId>,
    pub learned: LearnedNoise,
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
                self.tracks.insert(place, Track::new(filter, plan, site, &sight, satellite, &self.learned));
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
