//! A station's observations.

use std::num::NonZeroU8;

use crate::gnss::{Band, Carrier, Cycles, GpsTime, Metres, Satellite, Signal, Vec3};

/// Everything observed at one marker, in time order and with no repeated epoch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observations {
    /// The files that were merged.
    pub files: Vec<String>,
    pub marker_name: String,
    pub marker_number: String,
    pub receiver_type: String,
    /// For maps only: it never reaches the solver.
    pub approximate_xyz_m: Option<Vec3>,
    /// In time order. The first also holds before its `from`.
    pub setups: Vec<AntennaSetup>,
    pub epochs: Vec<Epoch>,
}

/// The antenna on the marker from some time on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AntennaSetup {
    pub from: GpsTime,
    /// Upper case and trimmed; empty when the header has none.
    pub model: String,
    /// Upper case; empty when the header has none.
    pub radome: String,
    /// From the marker to the antenna reference point.
    pub offset_enu_m: Vec3,
}

impl AntennaSetup {
    /// The same antenna in the same place, from whatever time.
    pub fn is_like(&self, other: &Self) -> bool {
        (&self.model, &self.radome, self.offset_enu_m) == (&other.model, &other.radome, other.offset_enu_m)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Epoch {
    /// By the receiver's clock.
    pub time: GpsTime,
    /// A power failure or a new occupation: no phase continues from the epoch before.
    pub interrupted: bool,
    /// Sorted by satellite, then band, with one entry for each.
    pub measurements: Vec<Measurement>,
}

/// The best code and the best phase of one satellite's band, packed since a day at 1 Hz has millions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(Rust, packed(2))]
pub struct Measurement {
    pub satellite: Satellite,
    pub band: Band,
    /// The receiver flagged a loss of lock.
    pub lock_lost: bool,
    /// The phase may be off by half a cycle.
    pub half_cycle: bool,
    /// The satellite's frequency channel; see [`Carrier`].
    pub channel: i8,
    /// In quarters of a dB-Hz.
    cn0: Option<NonZeroU8>,
    code_mode: Option<NonZeroU8>,
    phase_mode: Option<NonZeroU8>,
    /// Zero where there is none, as in RINEX.
    doppler_hz: f32,
    code_m: f64,
    phase_cycles: f64,
}

impl Measurement {
    /// With nothing measured yet.
    pub fn new(satellite: Satellite, band: Band) -> Self {
        Self {
            satellite,
            band,
            lock_lost: false,
            half_cycle: false,
            channel: 0,
            cn0: None,
            code_mode: None,
            phase_mode: None,
            doppler_hz: 0.0,
            code_m: 0.0,
            phase_cycles: 0.0,
        }
    }

    /// `mode` is the RINEX attribute as an ASCII character.
    pub fn set_code(&mut self, mode: u8, code: Metres) {
        (self.code_mode, self.code_m) = (mode.try_into().ok(), code.0);
    }

    pub fn set_phase(&mut self, mode: u8, phase: Cycles) {
        (self.phase_mode, self.phase_cycles) = (mode.try_into().ok(), phase.0);
    }

    /// Kept to a quarter of a dB-Hz, up to 63.75.
    pub fn set_cn0(&mut self, db_hz: f64) {
        self.cn0 = NonZeroU8::new((4.0 * db_hz).round() as u8);
    }

    pub fn set_doppler(&mut self, hz: f64) {
        self.doppler_hz = hz as f32;
    }

    pub fn without_phase(&self) -> Self {
        Self { phase_mode: None, half_cycle: false, ..*self }
    }

    pub fn carrier(&self) -> Carrier {
        Carrier { band: self.band, channel: self.channel }
    }

    pub fn code(&self) -> Option<(Signal, Metres)> {
        Some((Signal { band: self.band, mode: self.code_mode?.get() }, Metres(self.code_m)))
    }

    pub fn phase(&self) -> Option<(Signal, Cycles)> {
        Some((Signal { band: self.band, mode: self.phase_mode?.get() }, Cycles(self.phase_cycles)))
    }

    /// The carrier-to-noise density ratio.
    pub fn cn0_db_hz(&self) -> Option<f64> {
        Some(self.cn0?.get() as f64 / 4.0)
    }

    /// Positive for a satellite that approaches.
    pub fn doppler_hz(&self) -> Option<f64> {
        let hz = self.doppler_hz;
        (hz != 0.0).then_some(hz as f64)
    }
}
