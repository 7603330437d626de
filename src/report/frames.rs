//! Terrestrial reference frames, tied to ITRF2020 by time-dependent similarity transformations.

use serde::{Deserialize, Serialize};

use crate::gnss::{Geodetic, Vec3};

/// A frame that coordinates can be given in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(not(target_arch = "wasm32"), derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum ReferenceFrame {
    Itrf2020,
    Itrf2014,
    Itrf2008,
    Etrf2000,
    Etrf2014,
    Etrf2020,
    /// NAD83(2011)
    Nad83,
    /// NAD83(CSRS)v8
    #[serde(rename = "nad83-csrs")]
    Nad83Csrs,
    Gda2020,
    Sirgas2000,
}

/// Translations in mm, scale in parts per billion and rotations in milliarcseconds, then their yearly rates.
/// Rotations turn the position vector, as the IERS has them.
struct Helmert {
    epoch_year: f64,
    values: [f64; 7],
    rates: [f64; 7],
}

/// EPSG:9991, reversed.
const TO_ITRF2014: Helmert = Helmert {
    epoch_year: 2015.0,
    values: [-1.4, -0.9, 1.4, -0.42, 0.0, 0.0, 0.0],
    rates: [0.0, -0.1, 0.2, 0.0, 0.0, 0.0, 0.0],
};
/// EPSG:9992, reversed.
const TO_ITRF2008: Helmert = Helmert {
    epoch_year: 2015.0,
    values: [0.2, 1.0, 3.3, -0.29, 0.0, 0.0, 0.0],
    rates: [0.0, -0.1, 0.1, 0.03, 0.0, 0.0, 0.0],
};
/// EUREF's "ITRF2020 to ETRF2000 (1)".
const TO_ETRF2000: Helmert = Helmert {
    epoch_year: 2015.0,
    values: [53.8, 51.8, -82.2, 2.25, 2.106, 12.740, -20.592],
    rates: [0.1, 0.0, -1.7, 0.11, 0.081, 0.490, -0.792],
};
/// EUREF's "ITRF2020 to ETRF2014 (1)".
const TO_ETRF2014: Helmert = Helmert {
    epoch_year: 2015.0,
    values: [-1.4, -0.9, 1.4, -0.42, 2.210, 13.806, -20.020],
    rates: [0.0, -0.1, 0.2, 0.0, 0.085, 0.531, -0.770],
};
/// EUREF's "ITRF2020 to ETRF2020 (1)".
const TO_ETRF2020: Helmert =
    Helmert { epoch_year: 1989.0, values: [0.0; 7], rates: [0.0, 0.0, 0.0, 0.0, 0.086, 0.519, -0.753] };
/// "ITRF2000 to ITRF2020 (1)", reversed.
const TO_ITRF2000: Helmert = Helmert {
    epoch_year: 2015.0,
    values: [-0.2, 0.8, -34.2, 2.25, 0.0, 0.0, 0.0],
    rates: [0.1, 0.0, -1.7, 0.11, 0.0, 0.0, 0.0],
};
/// The US National Geodetic Survey's "ITRF2020 to NAD83(2011) (1)". Canada's for NAD83(CSRS)v8 is the same.
const TO_NAD83: Helmert = Helmert {
    epoch_year: 2010.0,
    values: [1003.90, -1909.61, -541.17, -0.051_09, -26.781_38, 0.420_27, -10.932_06],
    rates: [0.79, -0.70, -1.24, -0.072_01, -0.066_67, 0.757_44, 0.051_33],
};
/// The Australian plate motion model, EPSG:8049.
const ITRF2014_TO_GDA2020: Helmert =
    Helmert { epoch_year: 2020.0, values: [0.0; 7], rates: [0.0, 0.0, 0.0, 0.0, -1.503_79, -1.183_46, -1.207_16] };

impl Helmert {
    fn shift_m(&self, xyz_m: &Vec3, year: f64) -> Vec3 {
        let [x, y, z, scale, rx, ry, rz] =
            std::array::from_fn(|index| self.values[index] + self.rates[index] * (year - self.epoch_year));
        let rotation_rad = Vec3::new(rx, ry, rz) * (1.0_f64 / 3_600_000.0).to_radians();
        Vec3::new(x, y, z) * 1e-3 + xyz_m * (scale * 1e-9) + rotation_rad.cross(xyz_m)
    }
}

impl ReferenceFrame {
    pub fn name(self) -> &'static str {
        match self {
            Self::Itrf2020 => "ITRF2020",
            Self::Itrf2014 => "ITRF2014",
            Self::Itrf2008 => "ITRF2008",
            Self::Etrf2000 => "ETRF2000",
            Self::Etrf2014 => "ETRF2014",
            Self::Etrf2020 => "ETRF2020",
            Self::Nad83 => "NAD83(2011)",
            Self::Nad83Csrs => "NAD83(CSRS)v8",
            Self::Gda2020 => "GDA2020",
            Self::Sirgas2000 => "SIRGAS2000",
        }
    }

    pub(super) fn is_global(self) -> bool {
        matches!(self, Self::Itrf2020 | Self::Itrf2014 | Self::Itrf2008)
    }

    /// SIRGAS2000 is ITRF2000 at one epoch.
    pub(super) fn defining_year(self) -> Option<f64> {
        (self == Self::Sirgas2000).then_some(2000.4)
    }

    /// The frames that realise a geographic system to a few centimetres, by its EPSG code; the usual one first.
    pub(super) fn of_datum(epsg: u16) -> Option<&'static [Self]> {
        Some(match epsg {
            // WGS 84 in two and three dimensions, and the three ITRFs.
            4326 | 4979 | 9990 | 9000 | 8999 => &[Self::Itrf2020, Self::Itrf2014, Self::Itrf2008],
            // ETRS89.
            4258 | 4937 => &[Self::Etrf2000, Self::Etrf2014, Self::Etrf2020],
            // ETRF2000, and the French, Polish and German frames that are tied to it.
            9067 | 4171 | 9777 | 9782 | 9702 | 10284 => &[Self::Etrf2000],
            6318 | 6319 => &[Self::Nad83],
            // NAD83(CSRS), and its versions 6 to 8.
            4617 | 8252 | 8255 | 10414 => &[Self::Nad83Csrs],
            7844 | 7843 => &[Self::Gda2020],
            4674 => &[Self::Sirgas2000],
            _ => return None,
        })
    }

    /// The ITRF that an orbit product's frame realises: `IGS20`, `IGb14`, `ITRF2014`, `ITR20`.
    pub(super) fn of_products(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_uppercase();
        let year = label.get(label.len().checked_sub(2)?..).filter(|_| label.starts_with('I'))?;
        match year {
            "20" => Some(Self::Itrf2020),
            "14" => Some(Self::Itrf2014),
            "08" => Some(Self::Itrf2008),
            _ => None,
        }
    }

    /// To add to ITRF2020 coordinates. Shifts are so small that they add, and reverse, to a micrometre.
    fn shift_m(self, xyz_m: &Vec3, year: f64) -> Vec3 {
        let steps: &[Helmert] = match self {
            Self::Itrf2020 => &[],
            Self::Itrf2014 => &[TO_ITRF2014],
            Self::Itrf2008 => &[TO_ITRF2008],
            Self::Etrf2000 => &[TO_ETRF2000],
            Self::Etrf2014 => &[TO_ETRF2014],
            Self::Etrf2020 => &[TO_ETRF2020],
            Self::Nad83 | Self::Nad83Csrs => &[TO_NAD83],
            Self::Sirgas2000 => &[TO_ITRF2000],
            Self::Gda2020 => &[TO_ITRF2014, ITRF2014_TO_GDA2020],
        };
        steps.iter().map(|step| step.shift_m(xyz_m, year)).sum()
    }

    /// The velocity in this frame of a point that stands still in ITRF2020.
    pub(super) fn drift_m_year(self, xyz_m: &Vec3) -> Vec3 {
        self.shift_m(xyz_m, 2021.0) - self.shift_m(xyz_m, 2020.0)
    }

    /// The same point at the same time, in another frame.
    pub(super) fn convert(self, target: Self, xyz_m: &Vec3, year: f64) -> Vec3 {
        xyz_m - self.shift_m(xyz_m, year) + target.shift_m(xyz_m, year)
    }

    /// The region that a regional frame is meant for, when a place lies well outside it.
    pub(super) fn region_missed(self, place: &Geodetic) -> Option<&'static str> {
        let (region, latitudes, west, width) = match self {
            Self::Itrf2020 | Self::Itrf2014 | Self::Itrf2008 => return None,
            Self::Etrf2000 | Self::Etrf2014 | Self::Etrf2020 => ("Europe", 32.0..85.0, -17.0, 58.0),
            Self::Nad83 => ("North America", 14.0..85.0, 167.0, 147.0),
            Self::Nad83Csrs => ("Canada", 38.0..87.0, -142.0, 102.0),
            Self::Sirgas2000 => ("Latin America", -60.0..33.0, -123.0, 98.0),
            Self::Gda2020 => ("Australia", -61.0..-8.0, 93.0, 81.0),
        };
        let inside = latitudes.contains(&place.latitude_rad.to_degrees())
            && (place.longitude_rad.to_degrees() - west).rem_euclid(360.0) < width;
        (!inside).then_some(region)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn product_labels_name_their_itrf() {
        use ReferenceFrame::*;
        let labels = ["IGS20", "IGc20", "IGb14", "ITRF2014", "IGb08", "WGS84", "IGS05", ""];
        let frames = [Some(Itrf2020), Some(Itrf2020), Some(Itrf2014), Some(Itrf2014), Some(Itrf2008), None, None, None];
        assert_eq!(labels.map(ReferenceFrame::of_products), frames);
    }
}
