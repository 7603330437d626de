//! The frequency on which one satellite sends a band.

use super::{Band, Cycles, Metres, SPEED_OF_LIGHT_M_S};

/// A band on one frequency channel. Only a system that tells its satellites apart by frequency has channels other
/// than zero, so whatever turns a satellite's cycles into metres asks its carrier and not its band.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carrier {
    pub band: Band,
    pub channel: i8,
}

impl Carrier {
    pub const CHANNELS: std::ops::RangeInclusive<i8> = -7..=13;
    /// Stands for a channel that the observations' file does not give.
    pub const UNSTATED_CHANNEL: i8 = i8::MIN;

    pub fn frequency_hz(self) -> f64 {
        self.band.frequency_hz() + self.channel as f64 * self.band.channel_spacing_hz()
    }

    pub fn wavelength_m(self) -> f64 {
        SPEED_OF_LIGHT_M_S / self.frequency_hz()
    }

    /// The ionospheric delay on this carrier over that on the satellite's first, (f1 / f)².
    pub fn ionosphere_factor(self) -> f64 {
        if self.channel == 0 {
            return self.band.ionosphere_factor();
        }
        let first = Self { band: self.band.system().first_band(), ..self };
        (first.frequency_hz() / self.frequency_hz()).powi(2)
    }

    pub fn metres(self, phase: Cycles) -> Metres {
        Metres(phase.0 * self.wavelength_m())
    }

    pub fn cycles(self, length: Metres) -> Cycles {
        Cycles(length.0 / self.wavelength_m())
    }
}

impl From<Band> for Carrier {
    fn from(band: Band) -> Self {
        Self { band, channel: 0 }
    }
}

/// The Melbourne-Wübbena combination in wide-lane cycles: two phases' difference less their codes' mean, weighted by
/// frequency. It is free of the range, the clocks and the ionosphere.
pub fn melbourne_wubbena(carriers: [Carrier; 2], codes: [Metres; 2], phases: [Cycles; 2]) -> Cycles {
    let [fa, fb] = carriers.map(Carrier::frequency_hz);
    let mean_code_m = (fa * codes[0].0 + fb * codes[1].0) / (fa + fb);
    phases[0] - phases[1] - Cycles(mean_code_m * (fa - fb) / SPEED_OF_LIGHT_M_S)
}
