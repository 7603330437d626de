//! What the files hold, free of their syntax. Times are GPS time.

mod antenna;
mod bias;
mod environment;
mod observation;
mod orbit;

pub use antenna::*;
pub use bias::*;
pub use environment::*;
pub use observation::*;
pub use orbit::*;

/// Every product file that was read, by kind. Each record's `name` is its file's.
#[derive(Clone, Debug, Default)]
pub struct ProductFiles {
    pub orbits: Vec<OrbitFile>,
    pub clocks: Vec<ClockFile>,
    pub navigation: Vec<NavigationFile>,
    pub attitudes: Vec<AttitudeFile>,
    pub biases: Vec<BiasFile>,
    pub lane_biases: Vec<LaneBiasFile>,
    pub antennas: Vec<AntennaFile>,
    pub ocean_loading: Vec<OceanLoadingSite>,
    pub earth_rotation: Vec<EarthRotation>,
    pub ionosphere: Vec<IonosphereFile>,
    pub weather_grid: Option<WeatherGrid>,
    pub station_coordinates: Vec<StationCoordinates>,
    pub geoid: Option<GeoidGrid>,
}
