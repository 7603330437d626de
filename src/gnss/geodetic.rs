//! Earth-fixed, geodetic and local coordinates on the GRS80 ellipsoid.

use nalgebra::Matrix3;

/// Three components; Earth-fixed metres unless a name says otherwise.
pub type Vec3 = nalgebra::Vector3<f64>;

pub const EARTH_ROTATION_RAD_S: f64 = 7.292_115_146_7e-5;
pub const EARTH_GM_M3_S2: f64 = 3.986_004_418e14;

/// Latitude, longitude and ellipsoidal height.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Geodetic {
    pub latitude_rad: f64,
    pub longitude_rad: f64,
    pub height_m: f64,
}

impl Geodetic {
    pub const SEMI_MAJOR_AXIS_M: f64 = 6_378_137.0;
    pub const FLATTENING: f64 = 1.0 / 298.257_222_101;
    const ECCENTRICITY_SQUARED: f64 = Self::FLATTENING * (2.0 - Self::FLATTENING);

    pub fn from_degrees(latitude_deg: f64, longitude_deg: f64, height_m: f64) -> Self {
        Self { latitude_rad: latitude_deg.to_radians(), longitude_rad: longitude_deg.to_radians(), height_m }
    }

    /// Bowring's (1976) formula, good to a micrometre within 10 km of the surface.
    pub fn from_xyz(xyz_m: &Vec3) -> Self {
        let (a, e2) = (Self::SEMI_MAJOR_AXIS_M, Self::ECCENTRICITY_SQUARED);
        let b = a * (1.0 - Self::FLATTENING);
        let p = xyz_m.x.hypot(xyz_m.y);
        let (sin_u, cos_u) = (xyz_m.z * a).atan2(p * b).sin_cos();
        let latitude_rad = (xyz_m.z + e2 / (1.0 - e2) * b * sin_u.powi(3)).atan2(p - e2 * a * cos_u.powi(3));
        let (sin, cos) = latitude_rad.sin_cos();
        let height_m = p * cos + xyz_m.z * sin - a * (1.0 - e2 * sin * sin).sqrt();
        Self { latitude_rad, longitude_rad: xyz_m.y.atan2(xyz_m.x), height_m }
    }

    pub fn xyz(&self) -> Vec3 {
        let (sin, cos) = self.latitude_rad.sin_cos();
        let prime_vertical = Self::SEMI_MAJOR_AXIS_M / (1.0 - Self::ECCENTRICITY_SQUARED * sin * sin).sqrt();
        let p = (prime_vertical + self.height_m) * cos;
        let z = (prime_vertical * (1.0 - Self::ECCENTRICITY_SQUARED) + self.height_m) * sin;
        Vec3::new(p * self.longitude_rad.cos(), p * self.longitude_rad.sin(), z)
    }

    /// Turns an Earth-fixed vector into east, north and up; its transpose turns it back.
    pub fn enu_rotation(&self) -> Matrix3<f64> {
        let (sin_lat, cos_lat) = self.latitude_rad.sin_cos();
        let (sin_lon, cos_lon) = self.longitude_rad.sin_cos();
        let east = Vec3::new(-sin_lon, cos_lon, 0.0);
        let north = Vec3::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat);
        let up = Vec3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat);
        Matrix3::from_columns(&[east, north, up]).transpose()
    }
}

/// Where a satellite stands in the sky.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LookAngles {
    /// Clockwise from north, 0 to 2π.
    pub azimuth_rad: f64,
    pub elevation_rad: f64,
}

impl LookAngles {
    pub fn from_enu(direction: &Vec3) -> Self {
        let azimuth_rad = direction.x.atan2(direction.y).rem_euclid(std::f64::consts::TAU);
        Self { azimuth_rad, elevation_rad: direction.z.atan2(direction.xy().norm()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worked example of IOGP Guidance Note 7-2, given there to a millimetre.
    #[test]
    fn converts_the_iogp_example_both_ways() {
        let xyz = Vec3::new(3_771_793.968, 140_253.342, 5_124_304.349);
        let place =
            Geodetic::from_degrees(53.0 + 48.0 / 60.0 + 33.82 / 3600.0, 2.0 + 7.0 / 60.0 + 46.38 / 3600.0, 73.0);
        assert!((place.xyz() - xyz).norm() < 1e-3);
        assert!((Geodetic::from_xyz(&xyz).xyz() - xyz).norm() < 1e-6);
    }
}
