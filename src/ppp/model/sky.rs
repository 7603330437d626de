//! The satellites of an epoch, each where it was when it sent its signal. No receiver position is needed for that.

use super::ephemerides::{Ephemerides, SatelliteState, Unusable};
use crate::gnss::{GpsTime, Metres, SPEED_OF_LIGHT_M_S, Satellite};
use crate::ppp::selection::Observed;

#[derive(Clone, Debug)]
pub struct Transmitter {
    pub observed: Observed,
    /// Where there is a plausible one.
    pub pseudorange: Option<Metres>,
    pub state: SatelliteState,
}

#[derive(Clone, Debug)]
pub struct Sky {
    /// The epoch's time tag.
    pub time: GpsTime,
    pub satellites: Vec<Transmitter>,
    pub unusable: Vec<(Satellite, Unusable)>,
}

impl Sky {
    pub fn new(ephemerides: &Ephemerides, time: GpsTime, observed: Vec<Observed>) -> Self {
        const USUAL_RANGE_M: f64 = 2.4e7;
        let mut sky = Self { time, satellites: Vec::with_capacity(observed.len()), unusable: Vec::new() };
        for observed in observed {
            if !observed.is_tracked() {
                sky.unusable.push((observed.satellite, Unusable::TooWeak));
                continue;
            }
            let pseudorange = observed.pseudorange().filter(|code| code.0.abs() < SPEED_OF_LIGHT_M_S);
            let travel_s = pseudorange.map_or(USUAL_RANGE_M, |code| code.0) / SPEED_OF_LIGHT_M_S;
            match ephemerides.state(observed.satellite, time, time - travel_s) {
                Ok(state) => sky.satellites.push(Transmitter { observed, pseudorange, state }),
                Err(why) => sky.unusable.push((observed.satellite, why)),
            }
        }
        sky
    }
}
