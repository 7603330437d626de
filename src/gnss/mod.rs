//! Vocabulary: time, satellites, signals, coordinates, units, and what the user is told.

mod band;
mod carrier;
mod geodetic;
mod notice;
mod satellite;
mod statistics;
mod time;
mod units;

pub use band::{Band, MAX_BANDS, Signal};
pub use carrier::Carrier;
pub use geodetic::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Geodetic, LookAngles, Vec3};
pub use notice::{Error, Notice, Severity};
pub use satellite::{Satellite, System};
pub use statistics::median;
pub use time::{Civil, GpsTime, Span};
pub use units::{Cycles, Metres, SPEED_OF_LIGHT_M_S};

/// Serialises a type through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
use serde_as_text;
