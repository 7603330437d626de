//! The receiver's delay of each code, and the drift of each further band's phase against the clock's pair.

use crate::gnss::{Band, Carrier, Signal, System};
use crate::kalman::{Kalman, StateId};
use crate::ppp::model::ReducedEpoch;
use crate::products::{Group, Products};

/// The first sigma, and the random walk per root second.
const CODE_M: (f64, f64) = (10.0, 3e-4);
/// What the delay of GLONASS's first code differs by between channels. The second band needs no state of its own,
/// since the ionosphere and the float ambiguities take up all but the ionosphere-free part.
const CHANNEL_SIGMA_M: f64 = 1.0;
/// The ambiguities hold the constant part.
const PHASE_M: (f64, f64) = (0.01, 1e-5);

#[derive(Clone, Debug, Default)]
pub struct ReceiverBiases {
    codes: Vec<((Group, Signal), StateId)>,
    channels: Vec<(Carrier, StateId)>,
    phases: Vec<(Band, StateId)>,
}

impl ReceiverBiases {
    pub fn predict(&mut self, filter: &mut Kalman, products: &Products, epoch: &ReducedEpoch, elapsed_s: f64) {
        self.codes.iter().for_each(|&(_, id)| filter.propagate(id, 1.0, CODE_M.1.powi(2) * elapsed_s));
        self.phases.iter().for_each(|&(_, id)| filter.propagate(id, 1.0, PHASE_M.1.powi(2) * elapsed_s));
        for carrier in epoch.satellites.iter().filter_map(|own| Some(own.signals.first()?.carrier)) {
            if carrier.band == System::Glonass.first_band() && self.channel(carrier).is_none() {
                self.channels.push((carrier, filter.add(0.0, CHANNEL_SIGMA_M)));
            }
        }
        for satellites in epoch.satellites.chunk_by(|a, b| a.group == b.group) {
            let pair = products.clock_pair(satellites[0].group, epoch.time);
            for signal in satellites.iter().flat_map(|own| &own.signals).filter(|signal| signal.phase.is_some()) {
                let band = signal.carrier.band;
                if !pair.contains(&band) && self.phase(band).is_none() {
                    self.phases.push((band, filter.add(0.0, PHASE_M.0)));
                }
            }
        }
    }

    /// Lets all codes' delays move together. A drift is taken out only as well as one epoch's codes give it.
    pub fn loosen_codes(&self, filter: &mut Kalman) {
        const SIGMA_M: f64 = 3.0;
        let states: Vec<StateId> = self.codes.iter().map(|entry| entry.1).collect();
        filter.add_common_noise(&states, SIGMA_M.powi(2));
    }

    /// Starts the state of a code that is about to be used, unless it has one.
    pub fn start_code(&mut self, filter: &mut Kalman, group: Group, signal: Signal) {
        if self.code(group, signal).is_none() {
            self.codes.push(((group, signal), filter.add(0.0, CODE_M.0)));
        }
    }

    pub fn code(&self, group: Group, signal: Signal) -> Option<StateId> {
        Some(self.codes.iter().find(|entry| entry.0 == (group, signal))?.1)
    }

    pub fn channel(&self, carrier: Carrier) -> Option<StateId> {
        Some(self.channels.iter().find(|entry| entry.0 == carrier)?.1)
    }

    pub fn phase(&self, band: Band) -> Option<StateId> {
        Some(self.phases.iter().find(|entry| entry.0 == band)?.1)
    }
}
