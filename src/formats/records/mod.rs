//! What the files hold, free of their syntax. Times are GPS time.

mod antenna;
mod bias;
mod environment;
mod measurement;
mod observation;
mod orbit;
mod reading;
mod vector;

use serde::{Deserialize, Serialize};

pub use antenna::*;
pub use bias::*;
pub use environment::*;
pub use measurement::*;
pub use observation::*;
pub use orbit::*;
pub use reading::*;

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

/// What one file holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    /// One for each marker.
    Observations(Vec<Observations>),
    Orbits(OrbitFile),
    /// With the wide-lane biases of its header.
    Clocks(ClockFile, Option<LaneBiasFile>),
    Navigation(NavigationFile),
    Attitude(AttitudeFile),
    Biases(BiasFile),
    LaneBiases(LaneBiasFile),
    Antennas(AntennaFile),
    OceanLoading(Vec<OceanLoadingSite>),
    EarthRotation(Vec<EarthRotation>),
    Ionosphere(IonosphereFile),
    Weather(WeatherGrid),
    StationCoordinates(Vec<StationCoordinates>),
    Geoid(GeoidGrid),
}

impl ProductFiles {
    /// Files a product under its kind. Of several grids the last one holds; observations are no product.
    pub fn add(&mut self, content: Content) {
        match content {
            Content::Observations(_) => {}
            Content::Orbits(file) => self.orbits.push(file),
            Content::Clocks(file, lanes) => {
                self.clocks.push(file);
                self.lane_biases.extend(lanes);
            }
            Content::Navigation(file) => self.navigation.push(file),
            Content::Attitude(file) => self.attitudes.push(file),
            Content::Biases(file) => self.biases.push(file),
            Content::LaneBiases(file) => self.lane_biases.push(file),
            Content::Antennas(file) => self.antennas.push(file),
            Content::OceanLoading(sites) => self.ocean_loading.extend(sites),
            Content::EarthRotation(rows) => {
                self.earth_rotation.extend(rows);
                self.earth_rotation.sort_by_key(|row| row.time);
                self.earth_rotation.dedup_by_key(|row| row.time);
            }
            Content::Ionosphere(file) => self.ionosphere.push(file),
            Content::Weather(grid) => self.weather_grid = Some(grid),
            Content::StationCoordinates(stations) => self.station_coordinates.extend(stations),
            Content::Geoid(grid) => self.geoid = Some(grid),
        }
    }
}
