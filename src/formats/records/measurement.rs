//! What is kept of one satellite's band at one epoch.

use std::fmt;

use crate::gnss::{Band, Carrier, Cycles, Metres, Satellite, Signal};

/// The best code and the best phase of one satellite's band, with their C/N0 and Doppler.
///
/// A day at 1 Hz has ten million, so the values are packed as integers: codes to 0.1 mm, phases to 0.00001 cycles,
/// Dopplers to 0.001 Hz and C/N0 to 0.25 dB-Hz. A value outside its field's range counts as not measured.
#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Measurement {
    pub satellite: Satellite,
    pub band: Band,
    /// The receiver flagged a loss of lock.
    pub lock_lost: bool,
    /// The phase may be off by half a cycle.
    pub half_cycle: bool,
    /// The satellite's frequency channel; see [`Carrier`].
    pub channel: i8,
    packed: [u8; PACKED_BYTES],
}

const PACKED_BYTES: usize = 18;

/// A signed integer among the packed bits. Zero stands for a missing mode, C/N0 or Doppler.
#[derive(Clone, Copy)]
struct Field {
    first_bit: usize,
    bits: usize,
    steps_per_unit: f64,
}

/// A mode is its letter's place in the alphabet, which takes all five bits.
const CODE_MODE: Field = Field { first_bit: 0, bits: 5, steps_per_unit: 1.0 };
const PHASE_MODE: Field = CODE_MODE.then(5, 1.0);
const CN0: Field = PHASE_MODE.then(8, 4.0);
const DOPPLER: Field = CN0.then(26, 1e3);
const CODE: Field = DOPPLER.then(48, 1e4);
const PHASE: Field = CODE.then(52, 1e5);

impl Field {
    const fn then(self, bits: usize, steps_per_unit: f64) -> Self {
        Self { first_bit: self.first_bit + self.bits, bits, steps_per_unit }
    }

    /// The first of eight bytes that hold the field, and its lowest bit within them.
    fn place(self) -> (usize, usize) {
        let byte = (self.first_bit / 8).min(PACKED_BYTES - 8);
        (byte, self.first_bit - 8 * byte)
    }

    fn mask(self) -> u64 {
        (1 << self.bits) - 1
    }

    /// `None` for a value that does not fit.
    #[inline]
    fn steps(self, value: f64) -> Option<u64> {
        let steps = value * self.steps_per_unit;
        (steps.abs() < (self.mask() / 2) as f64).then(|| (steps + 0.5f64.copysign(steps)) as i64 as u64)
    }
}

impl Measurement {
    /// With nothing measured yet.
    pub fn new(satellite: Satellite, band: Band) -> Self {
        Self { satellite, band, lock_lost: false, half_cycle: false, channel: 0, packed: [0; PACKED_BYTES] }
    }

    /// `mode` is the RINEX attribute as an ASCII capital.
    pub fn set_code(&mut self, mode: u8, code: Metres) {
        self.set_tracked(CODE_MODE, CODE, mode, code.0);
    }

    pub fn set_phase(&mut self, mode: u8, phase: Cycles) {
        self.set_tracked(PHASE_MODE, PHASE, mode, phase.0);
    }

    /// Up to 63.75 dB-Hz; zero takes it away.
    pub fn set_cn0(&mut self, db_hz: f64) {
        self.write(CN0, (CN0.steps_per_unit * db_hz + 0.5) as u8 as u64);
    }

    pub fn set_doppler(&mut self, hz: f64) {
        self.write(DOPPLER, DOPPLER.steps(hz).unwrap_or(0));
    }

    pub fn without_phase(&self) -> Self {
        let mut rest = Self { half_cycle: false, ..*self };
        rest.write(PHASE_MODE, 0);
        rest.write(PHASE, 0);
        rest
    }

    pub fn carrier(&self) -> Carrier {
        Carrier { band: self.band, channel: self.channel }
    }

    pub fn code(&self) -> Option<(Signal, Metres)> {
        Some((self.signal(CODE_MODE)?, Metres(self.value(CODE))))
    }

    pub fn phase(&self) -> Option<(Signal, Cycles)> {
        Some((self.signal(PHASE_MODE)?, Cycles(self.value(PHASE))))
    }

    /// The carrier-to-noise density ratio of the phase's signal, or else of the code's.
    pub fn cn0_db_hz(&self) -> Option<f64> {
        Some(self.read(CN0) as f64 / CN0.steps_per_unit).filter(|&db_hz| db_hz > 0.0)
    }

    /// Positive for a satellite that approaches.
    pub fn doppler_hz(&self) -> Option<f64> {
        Some(self.value(DOPPLER)).filter(|&hz| hz != 0.0)
    }

    #[inline]
    fn set_tracked(&mut self, mode_field: Field, field: Field, mode: u8, value: f64) {
        let steps = field.steps(value);
        self.write(mode_field, if steps.is_some() { mode as u64 } else { 0 });
        self.write(field, steps.unwrap_or(0));
    }

    #[inline]
    fn signal(&self, mode_field: Field) -> Option<Signal> {
        let letter = self.read(mode_field) as u8;
        (letter > 0).then_some(Signal { band: self.band, mode: b'@' + letter })
    }

    #[inline]
    fn value(&self, field: Field) -> f64 {
        let unused = 64 - field.bits;
        ((self.read(field) << unused) as i64 >> unused) as f64 / field.steps_per_unit
    }

    #[inline]
    fn word(&self, byte: usize) -> u64 {
        u64::from_le_bytes(self.packed[byte..].first_chunk().copied().unwrap_or_default())
    }

    #[inline]
    fn read(&self, field: Field) -> u64 {
        let (byte, shift) = field.place();
        self.word(byte) >> shift & field.mask()
    }

    #[inline]
    fn write(&mut self, field: Field, bits: u64) {
        let (byte, shift) = field.place();
        let word = self.word(byte) & !(field.mask() << shift) | (bits & field.mask()) << shift;
        self.packed[byte..byte + 8].copy_from_slice(&word.to_le_bytes());
    }
}

impl fmt::Debug for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Measurement")
            .field("satellite", &self.satellite)
            .field("carrier", &self.carrier())
            .field("code", &self.code())
            .field("phase", &self.phase())
            .field("lock_lost", &self.lock_lost)
            .field("half_cycle", &self.half_cycle)
            .field("cn0_db_hz", &self.cn0_db_hz())
            .field("doppler_hz", &self.doppler_hz())
            .finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::System;

    fn values(of: &Measurement) -> [Option<f64>; 4] {
        [of.code().map(|code| code.1.0), of.phase().map(|phase| phase.1.0), of.cn0_db_hz(), of.doppler_hz()]
    }

    #[test]
    fn the_widest_rinex_values_come_back_exactly_from_24_bytes() {
        assert_eq!((size_of::<Measurement>(), PHASE.first_bit + PHASE.bits), (24, 8 * PACKED_BYTES));
        let mut measurement = Measurement::new(Satellite::new(System::Gps, 1), System::Gps.first_band());
        for (value, hz) in [(9_999_999_999.999, -33_000.001), (-999_999_999.999, 33_000.001), (-0.001, 0.001)] {
            measurement.set_code(b'Z', Metres(value));
            measurement.set_phase(b'A', Cycles(-value));
            measurement.set_cn0(63.75);
            measurement.set_doppler(hz);
            assert_eq!(values(&measurement), [value, -value, 63.75, hz].map(Some));
            assert_eq!([measurement.code().unwrap().0.mode, measurement.phase().unwrap().0.mode], *b"ZA");
        }
        measurement.set_code(b'C', Metres(f64::NAN));
        measurement.set_phase(b'C', Cycles(1e11));
        measurement.set_doppler(1e5);
        assert_eq!(values(&measurement), [None, None, Some(63.75), None]);
    }
}
