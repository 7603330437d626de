//! A satellite's ambiguities: one for each unbroken arc of each band's phase.

use arrayvec::ArrayVec;

use super::process::{PATIENCE_S, UNKNOWN_SIGMA_M};
use super::satellite_biases::SatelliteBiases;
use crate::gnss::{Band, Carrier, Cycles, GpsTime, MAX_BANDS, Metres, System};
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite};
use crate::ppp::noise::SatelliteNoise;

/// Shared by arcs that a repaired slip joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ArcId(pub StateId);

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub id: ArcId,
    pub carrier: Carrier,
    /// In cycles, with the satellite's and the receiver's phase bias in it.
    pub ambiguity: StateId,
    pub started: GpsTime,
    pub last_seen: GpsTime,
    /// The satellite's phase bias in it when it was last seen, where that is known.
    pub bias: Option<Cycles>,
    bias_in_observation: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Ambiguities {
    current: [Option<Arc>; MAX_BANDS],
    /// The arc before, while the slip between the two may still be repaired.
    previous: [Option<Arc>; MAX_BANDS],
    /// The bands on which a new arc follows an older one at the latest epoch.
    slipped: ArrayVec<Band, MAX_BANDS>,
}

/// A phase that has been scattered by leaves wanders, by this much per root second for each decibel that it lost.
const SCATTERING_WALK_M_DB: f64 = 3e-4;

/// The random walk of an ambiguity. GPS Block IIF's L5 phase moves by decimetres against the L1/L2 clock over an
/// orbit, and BeiDou-2's third band by centimetres; on the others it stands for slow multipath.
fn walk_m2_s(arc: &Arc, block: &str) -> f64 {
    let band = arc.carrier.band;
    let walk_m: f64 = match (band.system(), band.index()) {
        // A product's bias takes out most of the drift, but in steps.
        (System::Gps, 2) if block != "BLOCK IIIA" && arc.bias_in_observation => 1.3e-4,
        (System::Gps, 2) if block != "BLOCK IIIA" => 4e-4,
        (System::BeiDou, 2) if block.starts_with("BEIDOU-2") => 2e-4,
        _ => 1e-5,
    };
    walk_m * walk_m
}

impl Ambiguities {
    /// Lets the ambiguities wander over `elapsed_s`.
    pub fn propagate(&self, filter: &mut Kalman, satellite: &ReducedSatellite, noise: &SatelliteNoise, elapsed_s: f64) {
        let block = satellite.calibration.map_or("", |calibration| &calibration.antenna.model);
        for arc in self.current.iter().chain(&self.previous).flatten() {
            let own = satellite.signals.iter().zip(&noise.signals).find(|(signal, _)| signal.carrier == arc.carrier);
            let attenuation_db = own.map_or(0.0, |(_, noise)| noise.attenuation_db);
            let walk_m2_s = walk_m2_s(arc, block) + (SCATTERING_WALK_M_DB * attenuation_db).powi(2);
            filter.propagate(arc.ambiguity, 1.0, walk_m2_s * elapsed_s / arc.carrier.wavelength_m().powi(2));
        }
        if satellite.attitude_uncertain {
            // A wrong yaw shifts every band by the same cycles, up to one in a few minutes.
            const TURN_CYCLES2_S: f64 = 2e-4;
            let ambiguities: Vec<_> = self.current.iter().flatten().map(|arc| arc.ambiguity).collect();
            filter.add_common_noise(&ambiguities, TURN_CYCLES2_S * elapsed_s);
        }
    }

    /// Gives each phase of the epoch an arc: its last one, or a new one if lock was lost or all are `broken`.
    pub fn follow(
        &mut self,
        filter: &mut Kalman,
        epoch: &ReducedEpoch,
        satellite: &ReducedSatellite,
        biases: &SatelliteBiases,
        broken: bool,
    ) {
        self.slipped.clear();
        for signal in &satellite.signals {
            let (band, Some((_, phase))) = (signal.carrier.band, signal.phase) else { continue };
            let bias = biases.of(band).and_then(|own| own.phase_bias_in_ambiguity());
            let bias_in_observation = biases.of(band).is_some_and(|own| own.phase_bias_in_observation().is_some());
            let continues = |arc: &Arc| !broken && !signal.lock_lost && arc.bias_in_observation == bias_in_observation;
            if !self.current[band.index()].as_ref().is_some_and(continues) {
                // A wild code must not spoil the first guess.
                let code = signal.code.map(|(_, code)| code).filter(|code| (code.0 - epoch.clock_m).abs() < 200.0);
                self.start(filter, signal.carrier, epoch.time, phase - code.unwrap_or(Metres(epoch.clock_m)));
            }
            if let Some(arc) = &mut self.current[band.index()] {
                *arc = Arc { last_seen: epoch.time, bias, bias_in_observation, ..*arc };
            }
        }
    }

    /// Starts a new arc at about `guess`, and returns its ambiguity.
    pub fn start(&mut self, filter: &mut Kalman, carrier: Carrier, time: GpsTime, guess: Metres) -> StateId {
        let (band, old) = (carrier.band, self.current[carrier.band.index()]);
        match &mut self.previous[band.index()] {
            // After an outlier the arc before it is the one worth joining.
            Some(_) => filter.retire(old.map(|arc| arc.ambiguity)),
            previous => *previous = old,
        }
        if old.is_some() && !self.slipped.contains(&band) {
            self.slipped.push(band);
        }
        let ambiguity = filter.add(carrier.cycles(guess).0, carrier.cycles(Metres(UNKNOWN_SIGMA_M)).0);
        self.current[band.index()] = Some(Arc {
            id: ArcId(ambiguity),
            carrier,
            ambiguity,
            started: time,
            last_seen: time,
            bias: old.and_then(|arc| arc.bias),
            bias_in_observation: old.is_some_and(|arc| arc.bias_in_observation),
        });
        ambiguity
    }

    /// Makes one arc of each pair whose jump the filter now knows. Returns whether there was one.
    pub fn join(&mut self, filter: &mut Kalman, time: GpsTime) -> bool {
        let mut joined = false;
        for (current, previous) in self.current.iter_mut().zip(&mut self.previous) {
            if let Some(current) = current.as_mut().filter(|arc| arc.last_seen == time)
                && let Some(previous) = previous.take()
            {
                (current.id, current.started, joined) = (previous.id, previous.started, true);
                filter.retire([previous.ambiguity]);
            }
        }
        joined
    }

    /// Gives up the arcs that have been silent for `patience_s`, and the slips that were not repaired in time.
    pub fn retire_stale(&mut self, filter: &mut Kalman, time: GpsTime, patience_s: f64) {
        let is_stale = |arc: &Arc| time - arc.last_seen > patience_s;
        for (current, previous) in self.current.iter_mut().zip(&mut self.previous) {
            let waited = current.is_some_and(|arc| time - arc.started > 0.5 * PATIENCE_S || is_stale(&arc));
            let ended = [previous.take_if(|_| waited), current.take_if(|arc| is_stale(arc))];
            filter.retire(ended.into_iter().flatten().map(|arc| arc.ambiguity));
        }
    }

    pub fn arc(&self, band: Band) -> Option<&Arc> {
        self.current[band.index()].as_ref()
    }

    /// The arc whose jump to the band's current one is not yet known.
    pub fn previous(&self, band: Band) -> Option<&Arc> {
        self.previous[band.index()].as_ref()
    }

    pub fn awaits_repair(&self) -> bool {
        self.previous.iter().any(Option::is_some)
    }

    /// The arcs that have a phase at `time`, in band order.
    pub fn seen_at(&self, time: GpsTime) -> impl Iterator<Item = &Arc> + Clone {
        self.current.iter().flatten().filter(move |arc| arc.last_seen == time)
    }

    /// The first band's arc, which carries the narrow lane.
    pub fn first_arc(&self) -> Option<ArcId> {
        self.current.iter().flatten().next().map(|arc| arc.id)
    }

    pub fn slipped(&self) -> &[Band] {
        &self.slipped
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> {
        self.current.iter().chain(&self.previous).flatten().map(|arc| arc.ambiguity)
    }
}
