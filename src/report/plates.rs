//! The ITRF2020 plate motion model (Altamimi et al. 2023, doi:10.1029/2023GL106373), and where it does not hold.

use std::f64::consts::PI;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::gnss::{Geodetic, Vec3};

/// A tectonic plate of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(not(target_arch = "wasm32"), derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Plate {
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "amur"))]
    Amurian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "anta"))]
    Antarctic,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "arab"))]
    Arabian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "aust"))]
    Australian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "carb"))]
    Caribbean,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "eura"))]
    Eurasian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "indi"))]
    Indian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "nazc"))]
    Nazca,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "noam"))]
    NorthAmerican,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "nubi"))]
    Nubian,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "pcfc"))]
    Pacific,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "soam"))]
    SouthAmerican,
    #[cfg_attr(not(target_arch = "wasm32"), value(alias = "soma"))]
    Somalian,
}

/// Each plate in order, with the model's code, its name, and its rotation in milliarcseconds a year.
const PLATES: [(Plate, &str, &str, [f64; 3]); 13] = [
    (Plate::Amurian, "AMUR", "Amurian", [-0.131, -0.551, 0.837]),
    (Plate::Antarctic, "ANTA", "Antarctic", [-0.269, -0.312, 0.678]),
    (Plate::Arabian, "ARAB", "Arabian", [1.129, -0.146, 1.438]),
    (Plate::Australian, "AUST", "Australian", [1.487, 1.175, 1.223]),
    (Plate::Caribbean, "CARB", "Caribbean", [0.207, -1.422, 0.726]),
    (Plate::Eurasian, "EURA", "Eurasian", [-0.085, -0.519, 0.753]),
    (Plate::Indian, "INDI", "Indian", [1.137, 0.013, 1.444]),
    (Plate::Nazca, "NAZC", "Nazca", [-0.327, -1.561, 1.605]),
    (Plate::NorthAmerican, "NOAM", "North American", [0.045, -0.666, -0.098]),
    (Plate::Nubian, "NUBI", "Nubian", [0.090, -0.585, 0.717]),
    (Plate::Pacific, "PCFC", "Pacific", [-0.404, 1.021, -2.154]),
    (Plate::SouthAmerican, "SOAM", "South American", [-0.261, -0.282, -0.157]),
    (Plate::Somalian, "SOMA", "Somalian", [-0.081, -0.719, 0.864]),
];
/// The origin rate bias, of which the authors say to add only the horizontal part.
const ORIGIN_RATE_M_YEAR: Vec3 = Vec3::new(0.37e-3, 0.35e-3, 0.74e-3);
const OUTLINES: &str = include_str!("plate_outlines.txt");
const BOUNDARY_ZONE_M: f64 = 400e3;

/// How far the ground may move otherwise than its plate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ground {
    /// Where a station is, if the model is not meant for that place.
    pub unrest: Option<&'static str>,
    /// Horizontally and vertically.
    pub sigma_mm_year: [f64; 2],
}

/// The model fits its own stations to 0.25 mm a year. It has no vertical motion; 1 mm a year is our allowance.
const STABLE: Ground = Ground { unrest: None, sigma_mm_year: [0.25, 1.0] };
/// These sigmas give only the order of magnitude.
const NEAR_BOUNDARY: Ground = Ground { unrest: Some("near a plate boundary"), sigma_mm_year: [20.0, 5.0] };
const DEFORMING: Ground = Ground { unrest: Some("in a wide zone of deformation"), sigma_mm_year: [10.0, 3.0] };
const RISING: Ground =
    Ground { unrest: Some("where the land still rises after the ice age"), sigma_mm_year: [1.0, 6.0] };
/// Rough latitudes and longitudes of western North America (two), the Andes, Italy to Anatolia, Iran to Tibet,
/// Fennoscandia, and Canada with Greenland.
const REGIONS: [(Range<f64>, Range<f64>, Ground); 7] = [
    (28.0..50.0, -126.0..-110.0, DEFORMING),
    (50.0..70.0, -170.0..-122.0, DEFORMING),
    (-45.0..10.0, -82.0..-63.0, DEFORMING),
    (35.0..46.0, 8.0..44.0, DEFORMING),
    (27.0..48.0, 44.0..108.0, DEFORMING),
    (56.0..72.0, 4.0..42.0, RISING),
    (43.0..84.0, -122.0..-15.0, RISING),
];

fn direction(place: &Geodetic) -> Vec3 {
    place.enu_rotation().row(2).transpose()
}

impl Plate {
    pub fn name(self) -> &'static str {
        PLATES[self as usize].2
    }

    /// `None` on the smaller plates, which the model lacks.
    pub(super) fn under(place: &Geodetic) -> Option<Self> {
        let up = direction(place);
        // Seen from a place inside, a clockwise outline goes once around; seen from outside, not at all.
        let surrounds = |plate: &Self| {
            let turn = |(a, b): (Vec3, Vec3)| up.dot(&b.cross(&a)).atan2(a.dot(&b) - up.dot(&a) * up.dot(&b));
            plate.edges().map(turn).sum::<f64>() > PI
        };
        PLATES.iter().map(|row| row.0).find(surrounds)
    }

    /// The outline's pieces, between unit vectors.
    fn edges(self) -> impl Iterator<Item = (Vec3, Vec3)> {
        let line = OUTLINES.lines().find_map(|line| line.strip_prefix(PLATES[self as usize].1)).unwrap_or_default();
        let numbers: Vec<f64> = line.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        let corner = |pair: &[f64]| direction(&Geodetic::from_degrees(pair[0], pair[1], 0.0));
        let corners: Vec<Vec3> = numbers.chunks_exact(2).map(corner).collect();
        (0..corners.len()).map(move |index| (corners[index], corners[(index + 1) % corners.len()]))
    }

    /// A point's velocity in ITRF2020, which is horizontal.
    pub(super) fn velocity_m_year(self, xyz_m: &Vec3) -> Vec3 {
        let rotation_rad = Vec3::from(PLATES[self as usize].3) * (1.0_f64 / 3_600_000.0).to_radians();
        let (velocity, up) = (rotation_rad.cross(xyz_m) + ORIGIN_RATE_M_YEAR, direction(&Geodetic::from_xyz(xyz_m)));
        velocity - up * up.dot(&velocity)
    }
}

impl Ground {
    pub fn at(place: &Geodetic) -> Self {
        let up = direction(place);
        let is_near = |(a, b): (Vec3, Vec3)| {
            let share = ((up - a).dot(&(b - a)) / (b - a).norm_squared().max(1e-12)).clamp(0.0, 1.0);
            (up - a.lerp(&b, share)).norm() * Geodetic::SEMI_MAJOR_AXIS_M < BOUNDARY_ZONE_M
        };
        if Plate::under(place).is_none_or(|plate| plate.edges().any(is_near)) {
            return NEAR_BOUNDARY;
        }
        let (latitude, longitude) = (place.latitude_rad.to_degrees(), place.longitude_rad.to_degrees());
        let region = REGIONS.iter().find(|region| region.0.contains(&latitude) && region.1.contains(&longitude));
        region.map_or(STABLE, |region| region.2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cities_lie_on_their_plates_and_on_quiet_or_restless_ground() {
        assert!(PLATES.iter().enumerate().all(|(index, row)| row.0 as usize == index));
        for (name, latitude, longitude, plate, ground) in [
            ("Berlin", 52.5, 13.4, Some(Plate::Eurasian), STABLE),
            ("Madrid", 40.4, -3.7, Some(Plate::Eurasian), STABLE),
            ("Dallas", 32.8, -96.8, Some(Plate::NorthAmerican), STABLE),
            ("Brasilia", -15.8, -47.9, Some(Plate::SouthAmerican), STABLE),
            ("Accra", 5.6, -0.2, Some(Plate::Nubian), STABLE),
            ("Bangalore", 13.0, 77.6, Some(Plate::Indian), STABLE),
            ("Sydney", -33.9, 151.2, Some(Plate::Australian), STABLE),
            ("Honolulu", 21.3, -157.9, Some(Plate::Pacific), STABLE),
            ("South Pole", -90.0, 0.0, Some(Plate::Antarctic), STABLE),
            ("Umeå", 63.8, 20.3, Some(Plate::Eurasian), RISING),
            ("Kashgar", 39.5, 76.0, Some(Plate::Eurasian), DEFORMING),
            ("Los Angeles", 34.0, -118.3, Some(Plate::Pacific), NEAR_BOUNDARY),
            ("Reykjavik", 64.2, -21.9, Some(Plate::NorthAmerican), NEAR_BOUNDARY),
            ("Ankara", 39.9, 32.9, None, NEAR_BOUNDARY),
            ("Bangkok", 13.8, 100.5, None, NEAR_BOUNDARY),
        ] {
            let place = Geodetic::from_degrees(latitude, longitude, 0.0);
            assert_eq!((Plate::under(&place), Ground::at(&place)), (plate, ground), "{name}");
        }
    }
}
