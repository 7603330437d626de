//! The slow errors of a satellite's codes, and which codes are worth using at an epoch.

use super::process::Markov;
use crate::gnss::{Band, GpsTime, MAX_BANDS};
use crate::kalman::{Kalman, StateId};
use crate::ppp::noise::SignalNoise;

const MULTIPATH_TIME_S: f64 = 350.0;

/// What the codes keep for a whole pass, as receivers respond differently to each satellite's signal.
const OFFSET_SIGMA_M: f64 = 0.1;

/// How much a code has to tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// It has no phase that continues.
    EveryEpoch,
    /// Its ambiguity is converging.
    Converging,
    /// Its ambiguity is known far better than one code, so the multipath is not worth a state.
    Settled,
    /// All phases have settled, and give the range and the ionosphere without it.
    None,
}

impl Need {
    fn spacing_s(self) -> f64 {
        match self {
            Self::EveryEpoch => 0.0,
            Self::Converging => 10.0,
            Self::Settled => 120.0,
            Self::None => f64::INFINITY,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CodeError {
    pub multipath: Option<StateId>,
    /// Of the code's equation, if it is used at this epoch.
    pub variance_m2: Option<f64>,
    last_used: Option<GpsTime>,
    last_seen: GpsTime,
}

#[derive(Clone, Debug)]
pub struct CodeErrors {
    /// Common to all bands. `None` while no code is used.
    pub offset: Option<StateId>,
    offset_sigma_m: f64,
    bands: [CodeError; MAX_BANDS],
}

impl CodeErrors {
    /// Wide-lane biases are defined by the codes as they are, so their estimator `keeps_offset` in them.
    pub fn new(keeps_offset: bool) -> Self {
        Self {
            offset: None,
            offset_sigma_m: if keeps_offset { 1e-3 } else { OFFSET_SIGMA_M },
            bands: Default::default(),
        }
    }

    pub fn of(&self, band: Band) -> &CodeError {
        &self.bands[band.index()]
    }

    pub fn predict(&mut self, filter: &mut Kalman, band: Band, noise: &SignalNoise, time: GpsTime, need: Need) {
        let own = &mut self.bands[band.index()];
        if need == Need::None {
            own.variance_m2 = None;
            return filter.retire(own.multipath.take().into_iter().chain(self.offset.take()));
        }
        self.offset.get_or_insert_with(|| filter.add(0.0, self.offset_sigma_m));
        let process = Markov { sigma_m: noise.multipath_sigma_m, correlation_time_s: MULTIPATH_TIME_S };
        match own.multipath {
            _ if need == Need::Settled => filter.retire(own.multipath.take()),
            Some(id) => process.propagate(filter, id, time - own.last_seen),
            None => own.multipath = Some(filter.add(0.0, process.sigma_m)),
        }
        let unused_s = own.last_used.map_or(f64::INFINITY, |used| time - used);
        let is_due = unused_s >= need.spacing_s() - 0.01;
        // White noise that averages down as slowly as the multipath would.
        let correlation = (-Need::Settled.spacing_s() / MULTIPATH_TIME_S).exp();
        let folded_m2 = process.sigma_m.powi(2) * (1.0 + correlation) / (1.0 - correlation);
        // Even the white part is correlated over half a minute.
        let crowding = (30.0 / unused_s).clamp(1.0, 3.0);
        own.variance_m2 =
            is_due.then(|| crowding * noise.code_variance_m2 + if need == Need::Settled { folded_m2 } else { 0.0 });
        (own.last_seen, own.last_used) = (time, if is_due { Some(time) } else { own.last_used });
    }

    pub fn multipath_states(&self) -> impl Iterator<Item = StateId> + use<> {
        self.bands.map(|band| band.multipath).into_iter().flatten()
    }
}
