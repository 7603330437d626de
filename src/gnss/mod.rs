//! Vocabulary: time, satellites, signals, coordinates, units, and what the user is told.

mod area;
mod as_text;
mod band;
mod carrier;
mod geodetic;
mod notice;
mod satellite;
mod statistics;
mod time;
pub mod typed;
mod units;

pub use area::Area;
pub use band::{Band, MAX_BANDS, Signal};
pub use carrier::{Carrier, melbourne_wubbena};
pub use geodetic::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Geodetic, LookAngles, Vec3};
pub use notice::{Error, Notice, Severity, counted};
pub use satellite::{Satellite, System};
pub use statistics::median;
pub use time::{Civil, GpsTime, Span};
pub use units::{Cycles, MILLISECOND_M, Metres, SPEED_OF_LIGHT_M_S};
