//! The receiver antenna: its calibration and its place on the marker.

use super::Options;
use crate::formats::records::{AntennaSetup, Observations};
use crate::gnss::{GpsTime, Notice, Vec3};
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
        let exact = products.antennas.receiver(model, radome);
        let calibration = exact.or_else(|| products.antennas.receiver(model, "NONE"));
        let notice = match (exact, calibration) {
            (Some(_), _) => None,
            (None, Some(_)) => {
                let cause = match radome {
                    "" => format!("No radome is named for antenna {model}"),
                    _ => format!("Antenna {model} has no calibration with radome {radome}"),
                };
                let message = format!(
                    "{cause}, so the calibration without a radome is used. A radome can shift the height by up to 2 cm."
                );
                Some(Notice::warning("receiver-radome-substituted", message))
            }
            (None, None) => {
                let cause = match model {
                    "" => "The observations name no antenna".into(),
                    _ => format!("No antenna file has the receiver antenna {}", format!("{model} {radome}").trim()),
                };
                let message = format!(
                    "{cause}, so the position is that of the phase centre and its height is likely about 10 cm too high. \
                     Add an ANTEX file that has the antenna, or choose another antenna."
                );
                Some(Notice::warning("receiver-antenna-missing", message))
            }
        };
        let mut offset_enu_m = setup.offset_enu_m;
        offset_enu_m.z = options.antenna_height_m.unwrap_or(offset_enu_m.z);
        Self { from: setup.from, calibration, offset_enu_m, notice }
    }
}
