//! The a-priori delay of the neutral atmosphere, and its growth towards the horizon.

use super::climate::{self, DRY_AIR_J_KG_K, GRAVITY_M_S2, Weather, seasonal};
use crate::formats::records::WeatherGrid;
use crate::gnss::{Geodetic, GpsTime};

/// The troposphere above a place at one time.
#[derive(Clone, Debug)]
pub struct Troposphere {
    pub zenith_dry_m: f64,
    pub zenith_wet_m: f64,
    dry: ContinuedFraction,
    wet: ContinuedFraction,
    height_km: f64,
}

/// Slant delay over zenith delay.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub dry: f64,
    pub wet: f64,
    /// Multiplies the gradient's component along the azimuth.
    pub gradient: f64,
}

impl Troposphere {
    /// GPT2w with VMF1 or GPT3 with VMF3 where there is a grid; otherwise UNB3m with Niell's mapping.
    pub fn new(time: GpsTime, place: &Geodetic, grid: Option<&WeatherGrid>) -> Self {
        // A first fix can lie deep underground, and above 200 km there is no delay left.
        let place = Geodetic { height_m: place.height_m.clamp(-1_000.0, 200_000.0), ..*place };
        let (weather, [dry, wet]) = match grid.and_then(|grid| climate::gpt2w(time, &place, grid)) {
            Some((weather, a)) if grid.is_some_and(|grid| grid.is_gpt3) => {
                (weather, climate::vmf3(time, &place, a).map(ContinuedFraction))
            }
            Some((weather, a)) => (weather, vmf1(time, &place, a)),
            None => (climate::unb3m(time, &place), niell(time, &place)),
        };
        Self {
            zenith_dry_m: saastamoinen_m(weather.pressure_hpa, &place),
            zenith_wet_m: askne_nordius_m(&weather),
            dry,
            wet,
            height_km: (place.height_m / 1000.0).min(20.0),
        }
    }

    /// Elevations under 1°, where the functions do not hold, count as 1°.
    pub fn mapping(&self, elevation_rad: f64) -> Mapping {
        const HEIGHT_CORRECTION: ContinuedFraction = ContinuedFraction([2.53e-5, 5.49e-3, 1.14e-3]);
        let (sin, cos) = elevation_rad.max(1_f64.to_radians()).sin_cos();
        Mapping {
            dry: self.dry.at(sin) + (1.0 / sin - HEIGHT_CORRECTION.at(sin)) * self.height_km,
            wet: self.wet.at(sin),
            // Chen and Herring (1997).
            gradient: cos / (sin * sin + 0.0032 * cos),
        }
    }
}

/// IERS Conventions (2010), equation 9.11.
fn saastamoinen_m(pressure_hpa: f64, place: &Geodetic) -> f64 {
    0.002_276_8 * pressure_hpa / (1.0 - 0.002_66 * (2.0 * place.latitude_rad).cos() - 0.28e-6 * place.height_m)
}

/// Askne and Nordius (1987), equation 18.
fn askne_nordius_m(weather: &Weather) -> f64 {
    let refractivity_k_hpa = 16.522 + 377_600.0 / weather.mean_temperature_k;
    let column_m_k = DRY_AIR_J_KG_K / (GRAVITY_M_S2 * (weather.vapour_decrease_factor + 1.0));
    1e-6 * refractivity_k_hpa * column_m_k * weather.vapour_pressure_hpa
}

/// Herring's form of a mapping function, by its coefficients a, b and c.
#[derive(Clone, Copy, Debug)]
struct ContinuedFraction([f64; 3]);

impl ContinuedFraction {
    fn at(self, sin_elevation: f64) -> f64 {
        let [a, b, c] = self.0;
        let fraction = |x: f64| x + a / (x + b / (x + c));
        fraction(1.0) / fraction(sin_elevation)
    }
}

/// Böhm, Werl and Schuh (2006).
fn vmf1(time: GpsTime, place: &Geodetic, [a_dry, a_wet]: [f64; 2]) -> [ContinuedFraction; 2] {
    let (c10, c11) = if place.latitude_rad < 0.0 { (0.002, 0.007) } else { (0.001, 0.005) };
    let c_dry = 0.062 + ((climate::winter(time, place) + 1.0) * c11 / 2.0 + c10) * (1.0 - place.latitude_rad.cos());
    [[a_dry, 0.0029, c_dry], [a_wet, 0.001_46, 0.043_91]].map(ContinuedFraction)
}

/// Niell (1996), tables 3 and 4.
fn niell(time: GpsTime, place: &Geodetic) -> [ContinuedFraction; 2] {
    const DRY_MEAN: [[f64; 5]; 3] = [
        [1.2769934e-3, 1.2683230e-3, 1.2465397e-3, 1.2196049e-3, 1.2045996e-3],
        [2.9153695e-3, 2.9152299e-3, 2.9288445e-3, 2.9022565e-3, 2.9024912e-3],
        [62.610505e-3, 62.837393e-3, 63.721774e-3, 63.824265e-3, 64.258455e-3],
    ];
    const DRY_AMPLITUDE: [[f64; 5]; 3] = [
        [0.0, 1.2709626e-5, 2.6523662e-5, 3.4000452e-5, 4.1202191e-5],
        [0.0, 2.1414979e-5, 3.0160779e-5, 7.2562722e-5, 11.723375e-5],
        [0.0, 9.0128400e-5, 4.3497037e-5, 84.795348e-5, 170.37206e-5],
    ];
    const WET: [[f64; 5]; 3] = [
        [5.8021897e-4, 5.6794847e-4, 5.8118019e-4, 5.9727542e-4, 6.1641693e-4],
        [1.4275268e-3, 1.5138625e-3, 1.4572752e-3, 1.5007428e-3, 1.7599082e-3],
        [4.3472961e-2, 4.6729510e-2, 4.3908931e-2, 4.4626982e-2, 5.4736038e-2],
    ];
    let dry = [0, 1, 2].map(|row| seasonal(time, place, &DRY_MEAN[row], &DRY_AMPLITUDE[row]));
    let wet = WET.map(|mean| seasonal(time, place, &mean, &[0.0; 5]));
    [dry, wet].map(ContinuedFraction)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    /// The test case of the IERS routine VMF1_HT.
    #[test]
    fn vmf1_matches_the_iers_test_case() {
        let time = GpsTime::from_mjd(55_055.0);
        let place = Geodetic { latitude_rad: 0.670_866_576_7, longitude_rad: 0.0, height_m: 824.17 };
        let [dry, wet] = vmf1(time, &place, [0.001_276_83, 0.000_609_55]);
        let troposphere = Troposphere { dry, wet, ..Troposphere::new(time, &place, None) };
        let mapping = troposphere.mapping(FRAC_PI_2 - 1.278_564_131);
        assert!((mapping.dry - 3.425_088_088).abs() < 1e-7, "{mapping:?}");
        assert!((mapping.wet - 3.448_299_715).abs() < 1e-7, "{mapping:?}");
    }

    #[test]
    fn delay_is_finite_at_any_height_and_gone_in_space() {
        let at = |height_m| Troposphere::new(GpsTime::default(), &Geodetic::from_degrees(-40.0, 0.0, height_m), None);
        let mut below_m = 3.0;
        for troposphere in [-6e6, 0.0, 3e3, 15e3, 60e3, 5e5].map(at) {
            let zenith_m = troposphere.zenith_dry_m + troposphere.zenith_wet_m;
            assert!((0.0..below_m).contains(&zenith_m) && troposphere.mapping(-0.1).dry.is_finite());
            below_m = zenith_m;
        }
        assert!(below_m < 1e-9);
    }
}
