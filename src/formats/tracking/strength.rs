//! Whether a file's signal strengths are C/N0 in dB-Hz.
//!
//! RINEX 2 leaves their unit to the receiver. Old ones give amplitudes of up to about 25, counts of up to 255 or more,
//! or the digit from 1 to 9, and converters carry those into RINEX 3.

use crate::formats::records::StrengthUnit;

/// No antenna on the ground receives more.
const STRONGEST_DB_HZ: f64 = 65.0;
/// Even a phone under trees has some signals above this.
const USUAL_DB_HZ: f64 = 30.0;
const LARGEST_DIGIT: f64 = 9.0;

#[derive(Default)]
pub struct StrengthCensus {
    all: usize,
    above_digits: usize,
    usual: usize,
    too_strong: usize,
}

impl StrengthCensus {
    /// Counts a value, and gives it back if it could be a C/N0.
    pub fn count(&mut self, strength: f64) -> Option<f64> {
        self.all += 1;
        self.above_digits += usize::from(strength > LARGEST_DIGIT);
        self.usual += usize::from(strength >= USUAL_DB_HZ);
        self.too_strong += usize::from(strength > STRONGEST_DB_HZ);
        (strength <= STRONGEST_DB_HZ).then_some(strength)
    }

    /// Also true of a file with no strengths at all.
    pub fn is_db_hz(&self, stated: StrengthUnit) -> bool {
        let reaches_high_enough = match stated {
            StrengthUnit::DbHz => self.above_digits > 0,
            StrengthUnit::Unstated => 20 * self.usual >= self.all,
            StrengthUnit::Other => false,
        };
        self.all == 0 || (reaches_high_enough && 100 * self.too_strong <= self.all)
    }
}
