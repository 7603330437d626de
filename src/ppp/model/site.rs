//! The receiver's surroundings at an epoch: tides, Sun and troposphere.

use nalgebra::Matrix3;

use crate::formats::records::OceanLoadingSite;
use crate::gnss::{Geodetic, GpsTime, Vec3};
use crate::models::{SunMoon, Troposphere, ocean_loading_enu_m, pole_tide_enu_m, solid_tide_m};
use crate::products::{Calibration, Products};

/// Linear interpolation over this step errs by 0.1 mm in the tides.
const GRID_S: f64 = 300.0;

/// All that the model needs of the receiver at one epoch.
#[derive(Clone, Debug)]
pub struct Site<'a> {
    pub time: GpsTime,
    pub marker_m: Vec3,
    pub place: Geodetic,
    pub enu_rotation: Matrix3<f64>,
    pub troposphere: Troposphere,
    pub(super) slow: SlowTerms,
    pub(super) antenna_offset_m: Vec3,
    pub(super) calibration: Option<&'a Calibration>,
}

/// Earth-fixed vectors that change slowly.
#[derive(Clone, Copy, Debug, Default)]
pub struct SlowTerms {
    pub sun_m: Vec3,
    pub solid_tide_m: Vec3,
    pub ocean_loading_m: Vec3,
    pub pole_tide_m: Vec3,
}

impl SlowTerms {
    fn at(time: GpsTime, marker_m: &Vec3, products: &Products, loading: Option<&OceanLoadingSite>) -> Self {
        let (bodies, place) = (SunMoon::at(time), Geodetic::from_xyz(marker_m));
        let earth_fixed = |enu_m: Option<Vec3>| place.enu_rotation().transpose() * enu_m.unwrap_or_default();
        Self {
            sun_m: bodies.sun_m,
            solid_tide_m: solid_tide_m(time, &bodies, marker_m),
            ocean_loading_m: earth_fixed(loading.map(|site| ocean_loading_enu_m(time, site))),
            pole_tide_m: earth_fixed(products.pole.pole_arcsec(time).map(|pole| pole_tide_enu_m(time, pole, &place))),
        }
    }
}

/// The slow terms at the two grid points around the current epoch.
#[derive(Clone, Debug, Default)]
pub struct SlowGrid<'a> {
    start: Option<GpsTime>,
    marker_m: Vec3,
    ends: [SlowTerms; 2],
    pub loading: Option<&'a OceanLoadingSite>,
}

impl<'a> SlowGrid<'a> {
    pub fn at(&mut self, time: GpsTime, marker_m: &Vec3, marker_name: &str, products: &'a Products) -> SlowTerms {
        let start = time.start_of_day() + (time.seconds_of_day() / GRID_S).floor() * GRID_S;
        let moved = (marker_m - self.marker_m).norm() > 1000.0;
        if moved {
            (self.marker_m, self.loading) = (*marker_m, loading_site(&products.ocean_loading, marker_name, marker_m));
        }
        if moved || self.start != Some(start) {
            let terms = |time| SlowTerms::at(time, &self.marker_m, products, self.loading);
            let first = if !moved && self.start == Some(start - GRID_S) { self.ends[1] } else { terms(start) };
            (self.ends, self.start) = ([first, terms(start + GRID_S)], Some(start));
        }
        let ([a, b], share) = (&self.ends, (time - start) / GRID_S);
        SlowTerms {
            sun_m: a.sun_m.lerp(&b.sun_m, share),
            solid_tide_m: a.solid_tide_m.lerp(&b.solid_tide_m, share),
            ocean_loading_m: a.ocean_loading_m.lerp(&b.ocean_loading_m, share),
            pole_tide_m: a.pole_tide_m.lerp(&b.pole_tide_m, share),
        }
    }
}

/// The nearest site within 10 km, or else one of the marker's name that gives no coordinates.
fn loading_site<'a>(sites: &'a [OceanLoadingSite], marker_name: &str, marker_m: &Vec3) -> Option<&'a OceanLoadingSite> {
    let height_m = Geodetic::from_xyz(marker_m).height_m;
    let distance_m = |site: &OceanLoadingSite| {
        let [longitude, latitude] = site.longitude_latitude_deg?;
        Some((Geodetic::from_degrees(latitude, longitude, height_m).xyz() - marker_m).norm())
    };
    let near = sites.iter().filter_map(|site| Some((distance_m(site).filter(|&m| m < 10e3)?, site)));
    let short = |name: &str| name.chars().take(4).collect::<String>().to_uppercase();
    let named =
        |site: &&OceanLoadingSite| site.longitude_latitude_deg.is_none() && short(&site.station) == short(marker_name);
    near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, site)| site).or_else(|| sites.iter().find(named))
}
