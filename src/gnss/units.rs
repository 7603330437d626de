//! Metres and cycles as different types.

use std::ops::{Add, Mul, Neg, Sub};

/// Speed of light in vacuum.
pub const SPEED_OF_LIGHT_M_S: f64 = 299_792_458.0;
/// How far light goes in a millisecond.
pub const MILLISECOND_M: f64 = SPEED_OF_LIGHT_M_S / 1e3;

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub f64);

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }
    };
}

unit!(
    /// A length or a delay.
    Metres
);
unit!(
    /// A carrier phase.
    Cycles
);

impl Metres {
    /// The distance that light travels in so many nanoseconds.
    pub fn from_nanoseconds(nanoseconds: f64) -> Self {
        Self(nanoseconds * 1e-9 * SPEED_OF_LIGHT_M_S)
    }

    /// The time that light takes over this distance.
    pub fn nanoseconds(self) -> f64 {
        self.0 / SPEED_OF_LIGHT_M_S * 1e9
    }
}

impl Cycles {
    /// The signed distance from the nearest integer, within half a cycle.
    pub fn fraction(self) -> Self {
        Self(self.0 - self.0.round())
    }
}
