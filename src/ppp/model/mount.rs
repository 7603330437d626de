//! The receiver antenna: its calibration and its place on the marker.

use crate::formats::records::{AntennaSetup, Observations};
use crate::gnss::{GpsTime, Notice, Vec3};
use crate::ppp::options::Options;
use crate::products::{Calibration, Products};

/// The antenna from some time on.
#[derive(Clone, Debug)]
pub struct Mount<'a> {
    pub from: GpsTime,
    pub calibration: Option<&'a Calibration>,
    pub offset_enu_m: Vec3,
    /// What was missing or substituted.
    pub notice: Option<Notice>,
}

impl<'a> Mount<'a> {
    /// The station's mounts in time order, with the user's overrides; never empty.
    pub fn all(products: &'a Products, station: &Observations, options: &Options) -> Vec<Self> {
        let unnamed = [AntennaSetup::default()];
        let setups = if station.setups.is_empty() { &unnamed[..] } else { &station.setups };
        setups.iter().map(|setup| Self::new(products, setup, options)).collect()
    }

    fn new(products: &'a Products, setup: &AntennaSetup, options: &Options) -> Self {
        let chosen = options.antenna.as_ref().map(|name| name.trim().to_uppercase());
        let (model, radome) = match &chosen {
            Some(name) => name.rsplit_once(' ').map_or((name.as_str(), ""), |(model, radome)| (model.trim(), radome)),
            None => (setup.model.as_str(), setup.radome.as_str()),
        };
        let (calibration, notice) = products.antennas.find_receiver(model, radome);
        let mut offset_enu_m = setup.offset_enu_m;
        offset_enu_m.z = options.antenna_height_m.unwrap_or(offset_enu_m.z);
        Self { from: setup.from, calibration, offset_enu_m, notice }
    }
}
