//! Integer combinations of three bands' phases.

use super::sheet::decimal;
use crate::ambiguity::rounding_success_rate;
use crate::fcb::Lane;
use crate::gnss::{Band, SPEED_OF_LIGHT_M_S, System};

const PHASE_SIGMA_M: f64 = 0.003;
const CODE_SIGMA_M: f64 = 0.3;

/// Whole multiples of the phases of a system's first three bands, in cycles.
#[derive(Clone, Copy, PartialEq)]
pub struct Combination {
    pub bands: [Band; 3],
    pub multiples: [i32; 3],
}

impl Combination {
    pub fn new(system: System, multiples: [i32; 3]) -> Self {
        let bands: Vec<Band> = system.bands().collect();
        Self { bands: [0, 1, 2].map(|index| bands[index]), multiples }
    }

    /// The engine's lanes from the widest to the narrowest, each with a positive wavelength.
    pub fn cascade(system: System) -> [Self; 3] {
        let lanes: Vec<Lane> = Lane::all(system).collect();
        [2, 1, 0].map(|index| {
            let mut lane = Self::new(system, [0; 3]);
            lanes[index].terms().iter().for_each(|(band, multiple)| lane.multiples[band.index()] = *multiple as i32);
            Self { multiples: lane.multiples.map(|multiple| multiple * lane.frequency_hz().signum() as i32), ..lane }
        })
    }

    /// Combines a value of each band.
    pub fn of(&self, value: &dyn Fn(Band) -> f64) -> f64 {
        self.bands.iter().zip(self.multiples).map(|(&band, multiple)| f64::from(multiple) * value(band)).sum()
    }

    /// To the hertz, so that frequencies that cancel give exactly zero.
    pub fn frequency_hz(&self) -> f64 {
        self.of(&|band| band.frequency_hz().round())
    }

    pub fn wavelength_m(&self) -> f64 {
        SPEED_OF_LIGHT_M_S / self.frequency_hz().abs()
    }

    pub fn noise_cycles(&self) -> f64 {
        let variance =
            |(band, multiple): (&Band, i32)| (f64::from(multiple) * PHASE_SIGMA_M / band.wavelength_m()).powi(2);
        self.bands.iter().zip(self.multiples).map(variance).sum::<f64>().sqrt()
    }

    pub fn noise_m(&self) -> f64 {
        self.noise_cycles() * self.wavelength_m()
    }

    /// The advance of the combination's range per metre of advance on the first band.
    pub fn ionosphere_factor(&self) -> f64 {
        self.of(&|band| band.frequency_hz() * band.ionosphere_factor()) / self.frequency_hz()
    }

    pub fn name(&self) -> String {
        format!("({})", self.multiples.map(|multiple| decimal(multiple.into(), 0)).join(", "))
    }

    /// The chance of rounding its ambiguity rightly from one epoch, against the range of a lane that is already fixed
    /// or else against the first band's code. `ionosphere_m` is the delay on the first band that no model removed.
    pub fn success_rate(&self, against: Option<&Self>, ionosphere_m: f64) -> f64 {
        let (sigma_m, factor) = against.map_or((CODE_SIGMA_M, -1.0), |lane| (lane.noise_m(), lane.ionosphere_factor()));
        let sigma = sigma_m.hypot(self.noise_m()) / self.wavelength_m();
        let bias = (self.ionosphere_factor() - factor) * ionosphere_m / self.wavelength_m();
        // A bias brings one edge of the pull-in interval nearer and takes the other away.
        let within = |edge: f64| edge.signum() * rounding_success_rate((0.5 * sigma / edge).powi(2));
        0.5 * (within(0.5 - bias) + within(0.5 + bias))
    }
}
