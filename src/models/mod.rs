//! Pure physical terms.

mod astronomy;
mod climate;
mod code_variation;
mod ocean_loading;
mod relativity;
#[cfg(test)]
mod tests;
mod tides;
mod troposphere;
mod wind_up;
mod yaw;

pub use astronomy::SunMoon;
pub use code_variation::code_variation_m;
pub use ocean_loading::ocean_loading_enu_m;
pub use relativity::{relativity_m, shapiro_m};
pub use tides::{pole_tide_enu_m, solid_tide_m};
pub use troposphere::{Mapping, Troposphere};
pub use wind_up::wind_up;
pub use yaw::{Attitude, BodyAxes, YawLaw, attitude};
