//! Universal Transverse Mercator coordinates on the GRS80 ellipsoid.

use nalgebra::Complex;
use serde::Serialize;

use crate::gnss::Geodetic;

const CENTRAL_SCALE: f64 = 0.9996;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Utm {
    pub zone: u8,
    /// `N` or `S`.
    pub hemisphere: char,
    pub easting_m: f64,
    pub northing_m: f64,
    /// Grid distance over distance on the ellipsoid.
    pub scale_factor: f64,
}

impl Utm {
    /// Krüger's series to the fourth order (Karney 2011). `None` in the polar caps, where UTM is not defined.
    pub(super) fn of(place: &Geodetic) -> Option<Self> {
        let zone = zone(place.latitude_rad.to_degrees(), place.longitude_rad.to_degrees())?;
        let n = Geodetic::FLATTENING / (2.0 - Geodetic::FLATTENING);
        let eccentricity = 2.0 * n.sqrt() / (1.0 + n);
        let alpha = [
            n / 2.0 - 2.0 / 3.0 * n.powi(2) + 5.0 / 16.0 * n.powi(3) + 41.0 / 180.0 * n.powi(4),
            13.0 / 48.0 * n.powi(2) - 3.0 / 5.0 * n.powi(3) + 557.0 / 1440.0 * n.powi(4),
            61.0 / 240.0 * n.powi(3) - 103.0 / 140.0 * n.powi(4),
            49_561.0 / 161_280.0 * n.powi(4),
        ];
        let radius_m = CENTRAL_SCALE * Geodetic::SEMI_MAJOR_AXIS_M / (1.0 + n) * (1.0 + n * n / 4.0 + n.powi(4) / 64.0);

        let sin_lat = place.latitude_rad.sin();
        let tan_conformal = (sin_lat.atanh() - eccentricity * (eccentricity * sin_lat).atanh()).sinh();
        let (sin_lon, cos_lon) = (place.longitude_rad - (6.0 * f64::from(zone) - 183.0).to_radians()).sin_cos();
        let on_sphere = Complex::new(tan_conformal.atan2(cos_lon), (sin_lon / tan_conformal.hypot(cos_lon)).asinh());
        let (mut on_grid, mut slope) = (on_sphere, Complex::new(1.0, 0.0));
        for (alpha, order) in alpha.into_iter().zip([2.0, 4.0, 6.0, 8.0]) {
            on_grid += (on_sphere * order).sin() * alpha;
            slope += (on_sphere * order).cos() * (alpha * order);
        }
        let parallel_radius_m = Geodetic { height_m: 0.0, ..*place }.xyz().xy().norm();
        let south = place.latitude_rad < 0.0;
        Some(Self {
            zone,
            hemisphere: if south { 'S' } else { 'N' },
            easting_m: 500_000.0 + radius_m * on_grid.im,
            northing_m: radius_m * on_grid.re + if south { 10_000_000.0 } else { 0.0 },
            scale_factor: radius_m * slope.re.hypot(slope.im) / (parallel_radius_m * tan_conformal.hypot(cos_lon)),
        })
    }
}

/// With the wider zones of southern Norway and Svalbard.
fn zone(latitude_deg: f64, longitude_deg: f64) -> Option<u8> {
    match (latitude_deg, longitude_deg) {
        (56.0..64.0, 3.0..12.0) => Some(32),
        (72.0..84.0, 0.0..42.0) => Some(31 + 2 * ((longitude_deg + 3.0) / 12.0) as u8),
        (-80.0..84.0, _) => Some(((longitude_deg + 180.0) / 6.0) as u8 % 60 + 1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_follow_the_norwegian_exceptions_and_end_at_the_caps() {
        let places = [(60.4, 5.3), (55.9, 5.3), (78.9, 11.9), (78.9, 8.9), (0.0, 180.0), (-80.1, 0.0)];
        assert_eq!(places.map(|(lat, lon)| zone(lat, lon)), [Some(32), Some(31), Some(33), Some(31), Some(1), None]);
    }

    /// From PROJ 9.5: in the south, and at the edges of zones.
    #[test]
    fn agrees_with_proj() {
        for ([latitude, longitude], [easting_m, northing_m]) in [
            ([-33.9, 151.200], [333_568.941_0, 6_247_473.336_9]),
            ([-79.5, -68.900], [502_034.418_3, 1_174_219.221_5]),
            ([60.4, 3.010], [170_241.584_4, 6_710_967.782_3]),
            ([0.0, -179.999], [166_132.871_7, 0.0000]),
        ] {
            let utm = Utm::of(&Geodetic::from_degrees(latitude, longitude, 0.0)).unwrap();
            assert!((utm.easting_m - easting_m).hypot(utm.northing_m - northing_m) < 1e-4, "{utm:?}");
        }
    }
}
