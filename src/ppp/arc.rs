//! One band's unbroken run of phase, and its ambiguity.

use crate::gnss::{Band, Cycles, GpsTime, Metres};
use crate::kalman::{Kalman, StateId};

use super::noise::UNKNOWN_SIGMA_M;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    /// In cycles, with the satellite's and the receiver's phase bias in it.
    pub ambiguity: StateId,
    pub mode: u8,
    pub started: GpsTime,
    pub last_seen: GpsTime,
    /// The satellite's phase bias when the arc was last seen, where it is known.
    pub bias: Option<Cycles>,
    /// Shared by arcs that a repaired slip joins.
    pub lineage: StateId,
}

/// A band's arc, and the one before it while the slip between them may still be repaired.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arcs {
    pub current: Option<Arc>,
    pub previous: Option<Arc>,
}

impl Arcs {
    /// Starts a new arc. States that are no longer needed go to `retired`.
    pub fn start(
        &mut self,
        filter: &mut Kalman,
        band: Band,
        mode: u8,
        time: GpsTime,
        guess: Metres,
        retired: &mut Vec<StateId>,
    ) -> StateId {
        // After an outlier the arc before it is the one worth joining.
        let unneeded =
            if self.previous.is_some() { self.current } else { std::mem::replace(&mut self.previous, self.current) };
        retired.extend(unneeded.map(|arc| arc.ambiguity));
        let ambiguity = filter.add(band.cycles(guess).0, band.cycles(Metres(UNKNOWN_SIGMA_M)).0);
        self.current = Some(Arc { ambiguity, mode, started: time, last_seen: time, bias: None, lineage: ambiguity });
        ambiguity
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + use<> {
        [self.current, self.previous].into_iter().flatten().map(|arc| arc.ambiguity)
    }
}
