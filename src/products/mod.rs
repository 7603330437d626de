//! Orbit, clock, bias, attitude and antenna of a satellite at a time.

mod attitude;
mod broadcast;
mod earth_rotation;
mod ionosphere;

pub use attitude::Attitudes;
pub use broadcast::{Broadcast, broadcast_state};
pub use earth_rotation::PoleSeries;
pub use ionosphere::IonosphereMaps;
