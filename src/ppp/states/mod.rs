//! The filter's states. Each family starts, carries on and retires its own, and has its own process noise.

mod all;
mod ambiguities;
mod clock;
mod code_errors;
mod ionosphere;
mod position;
mod process;
mod range_error;
mod receiver_biases;
mod satellite;
mod satellite_biases;
mod time_tag;
mod troposphere;

pub use all::{Reported, States};
pub use ambiguities::{Arc, ArcId};
pub use ionosphere::IonosphereTrend;
pub use position::KNOWN_SIGMA_M;
pub use satellite::SatelliteStates;
