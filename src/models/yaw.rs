//! How satellites turn about their Earth-pointing axis to keep their panels to the Sun.
//!
//! Nominal steering asks for half a turn at orbit noon and midnight, the faster the lower the Sun stands over the
//! orbital plane. Each law is a way to slow that turn.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::gnss::{EARTH_ROTATION_RAD_S, System, Vec3};

/// Below this β a satellite may disagree with us about the side the Sun is on, and turn the other way.
const DOUBTFUL_BETA_DEG: f64 = 0.7;
/// Half the width of the Earth's shadow, seen from the geocentre at the height of GPS.
const GPS_SHADOW_DEG: f64 = 13.25;
const GLONASS_SHADOW_DEG: f64 = 14.2;
const GLONASS_RATE_DEG_S: f64 = 0.25;

/// Earth-fixed unit vectors of the IGS body frame: z to the geocentre, and x on the sunlit side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodyAxes {
    pub x: Vec3,
    pub y: Vec3,
    pub z: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attitude {
    pub axes: BodyAxes,
    /// Throughout a manoeuvre whose real course may be a tenth of a cycle or more from the law's.
    pub uncertain: bool,
}

/// The steering of one type of satellite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum YawLaw {
    GalileoIov,
    GalileoFoc,
    GpsIia,
    GpsIir,
    GpsIif,
    GpsIii,
    BeiDou2,
    BeiDou3Cast,
    BeiDou3Secm,
    Qzss1,
    Qzss2,
    GlonassM,
    /// The x axis along track, as on geostationary satellites.
    OrbitNormal,
    /// Nominal steering for a satellite of unknown type, uncertain wherever a real one might depart from it.
    Nominal,
}

impl YawLaw {
    /// By the satellite antenna's name in an ANTEX file.
    pub fn of_block(antex_model: &str) -> Self {
        match antex_model.trim() {
            "GALILEO-1" => Self::GalileoIov,
            "GALILEO-2" => Self::GalileoFoc,
            "BLOCK II" | "BLOCK IIA" => Self::GpsIia,
            "BLOCK IIR" | "BLOCK IIR-A" | "BLOCK IIR-B" | "BLOCK IIR-M" => Self::GpsIir,
            "BLOCK IIF" => Self::GpsIif,
            "BLOCK IIIA" => Self::GpsIii,
            "BEIDOU-2I" | "BEIDOU-2M" => Self::BeiDou2,
            "BEIDOU-3I" | "BEIDOU-3M-CAST" | "BEIDOU-3SI-CAST" | "BEIDOU-3SM-CAST" => Self::BeiDou3Cast,
            "BEIDOU-3M-SECM" | "BEIDOU-3SI-SECM" => Self::BeiDou3Secm,
            "GLONASS-M" | "GLONASS-M+" => Self::GlonassM,
            "QZSS" => Self::Qzss1,
            "QZSS-2A" | "QZSS-2I" => Self::Qzss2,
            "BEIDOU-2G" | "BEIDOU-3G-CAST" | "QZSS-2G" | "QZSS-3G" => Self::OrbitNormal,
            _ => Self::Nominal,
        }
    }

    /// For a satellite whose block is not known.
    pub fn of_system(system: System) -> Self {
        match system {
            System::Galileo => Self::GalileoFoc,
            System::Glonass => Self::GlonassM,
            _ => Self::Nominal,
        }
    }
}

/// The attitude under a law. It needs no history: the start of a turn follows from the angle along the orbit.
pub fn attitude(law: YawLaw, position_m: &Vec3, earth_fixed_velocity_m_s: &Vec3, sun_m: &Vec3) -> Attitude {
    let velocity_m_s = earth_fixed_velocity_m_s + Vec3::z().cross(position_m) * EARTH_ROTATION_RAD_S;
    let momentum = position_m.cross(&velocity_m_s);
    let (radial, normal, sun) = (position_m.normalize(), momentum.normalize(), (sun_m - position_m).normalize());
    let along = normal.cross(&radial);
    let side = sun.dot(&radial).signum();
    let turn = Turn {
        beta_rad: sun.dot(&normal).clamp(-1.0, 1.0).asin(),
        noon: side > 0.0,
        angle_rad: (-side * sun.dot(&along)).atan2(sun.dot(&radial).abs()),
        orbit_rate_rad_s: momentum.norm() / position_m.norm_squared(),
    };
    let equatorial = normal.z > 10_f64.to_radians().cos();
    let (yaw_rad, uncertain) = turn.steer(if law == YawLaw::Nominal && equatorial { YawLaw::OrbitNormal } else { law });
    let (x, z) = (along * yaw_rad.cos() - normal * yaw_rad.sin(), -radial);
    Attitude { axes: BodyAxes { x, y: z.cross(&x), z }, uncertain }
}

/// A satellite's place relative to the nearest noon or midnight turn.
///
/// A turn's *progress* runs from -90° long before it to 90° long after it.
struct Turn {
    /// The Sun's elevation over the orbital plane.
    beta_rad: f64,
    noon: bool,
    /// Along the orbit, since noon or midnight.
    angle_rad: f64,
    orbit_rate_rad_s: f64,
}

impl Turn {
    /// The yaw angle, and whether it is uncertain.
    fn steer(&self, law: YawLaw) -> (f64, bool) {
        let beta_deg = self.beta_rad.abs().to_degrees();
        let during = |beta_limit_deg: f64, from_deg: f64, to_deg: f64| {
            beta_deg < beta_limit_deg && (from_deg..to_deg).contains(&self.angle_rad.to_degrees())
        };
        let nominal = self.nominal(self.angle_rad);
        let (progress, uncertain) = match law {
            // Galileo satellite metadata, European GNSS Service Centre.
            YawLaw::GalileoIov => (self.with_auxiliary_sun(), during(DOUBTFUL_BETA_DEG, -15.0, 15.0)),
            YawLaw::GalileoFoc => (self.cosine(4.1, 10.0, 5656.0), during(DOUBTFUL_BETA_DEG, -10.5, 10.5)),
            // Kouba (2009). In the shadow a IIA spins blindly, and it needs half an hour to recover.
            YawLaw::GpsIia if self.noon => (self.rate_limited(0.11), during(2.0, -5.0, 17.0)),
            YawLaw::GpsIia => (nominal, during(GPS_SHADOW_DEG, -GPS_SHADOW_DEG, GPS_SHADOW_DEG + 15.0)),
            YawLaw::GpsIir => (self.rate_limited(0.2), during(DOUBTFUL_BETA_DEG, -4.0, 9.0)),
            // Dilssner (2010). A yaw bias reverses noon turns up to a β of nearly a degree.
            YawLaw::GpsIif if self.noon => (self.rate_limited(0.11), during(1.0, -5.0, 15.0)),
            YawLaw::GpsIif => (self.even_through_shadow(), during(DOUBTFUL_BETA_DEG, -13.5, 13.5)),
            // Analysis centres model Block III as IIR, as IIF or with a smoothed turn, and their clocks follow suit.
            YawLaw::GpsIii => (self.rate_limited(0.2), during(3.0, -15.0, 15.0)),
            // Only some BeiDou-2 satellites still go orbit-normal, and they switch on command near β = 4°.
            YawLaw::BeiDou2 if beta_deg < 4.0 => return (0.0, true),
            YawLaw::BeiDou2 => (nominal, beta_deg < 4.5),
            // Wang et al. (2018): one period for the medium orbits, another for the geosynchronous ones.
            YawLaw::BeiDou3Cast => {
                let period_s = if self.orbit_rate_rad_s > 1e-4 { 3090.0 } else { 5740.0 };
                (self.cosine(3.0, 6.0, period_s), during(DOUBTFUL_BETA_DEG, -6.5, 6.5))
            }
            // China Satellite Navigation Office (2019): steered as if β were never under 3°.
            YawLaw::BeiDou3Secm => {
                let progress = self.angle_rad.sin().atan2(beta_deg.max(3.0).to_radians().tan());
                (progress, during(DOUBTFUL_BETA_DEG, -20.0, 20.0))
            }
            // QZSS satellite information, Cabinet Office of Japan. QZS-1 switched on command near β = 20°.
            YawLaw::Qzss1 if beta_deg < 20.0 => return (PI, beta_deg > 17.0),
            YawLaw::Qzss1 => (nominal, beta_deg < 21.0),
            YawLaw::Qzss2 => (self.centred(0.055), during(2.0, -10.0, 10.0)),
            // Dilssner et al. (2011).
            YawLaw::GlonassM if self.noon => (self.centred(GLONASS_RATE_DEG_S), during(DOUBTFUL_BETA_DEG, -4.0, 4.0)),
            YawLaw::GlonassM => (self.at_once_in_shadow(), during(DOUBTFUL_BETA_DEG, -14.5, -6.0)),
            YawLaw::OrbitNormal => return (0.0, false),
            YawLaw::Nominal => (nominal, during(4.0, -15.0, 15.0)),
        };
        let sense = if self.noon { 1.0 } else { -1.0 };
        (-self.beta_rad.signum() * (FRAC_PI_2 + sense * progress), uncertain)
    }

    fn nominal(&self, angle_rad: f64) -> f64 {
        angle_rad.sin().atan2(self.beta_rad.abs().tan())
    }

    fn yaw_per_orbit_angle(&self, yaw_rate_deg_s: f64) -> f64 {
        yaw_rate_deg_s.to_radians() / self.orbit_rate_rad_s
    }

    /// Falls behind where nominal steering gets too fast, and turns at full rate until it has caught up.
    fn rate_limited(&self, yaw_rate_deg_s: f64) -> f64 {
        let (rate, tan_beta) = (self.yaw_per_orbit_angle(yaw_rate_deg_s), self.beta_rad.abs().tan());
        let nominal = self.nominal(self.angle_rad);
        let start_rad = -(tan_beta / rate - tan_beta * tan_beta).max(0.0).sqrt();
        if self.angle_rad < start_rad {
            return nominal;
        }
        nominal.min(self.nominal(start_rad) + rate * (self.angle_rad - start_rad))
    }

    /// Begins early enough that the turn at full rate is half done at noon or midnight.
    fn centred(&self, yaw_rate_deg_s: f64) -> f64 {
        let limit = self.yaw_per_orbit_angle(yaw_rate_deg_s) * self.angle_rad.abs();
        self.nominal(self.angle_rad).max(-limit).min(limit)
    }

    /// Turns at full rate on entering the Earth's shadow, and then holds the yaw that it needs on leaving it.
    fn at_once_in_shadow(&self) -> f64 {
        let exit_rad = (GLONASS_SHADOW_DEG.to_radians().powi(2) - self.beta_rad.powi(2)).max(0.0).sqrt();
        if self.angle_rad.abs() >= exit_rad {
            return self.nominal(self.angle_rad);
        }
        let turned = self.yaw_per_orbit_angle(GLONASS_RATE_DEG_S) * (self.angle_rad + exit_rad);
        (self.nominal(-exit_rad) + turned).min(self.nominal(exit_rad))
    }

    /// One steady rate from entering the Earth's shadow to leaving it.
    fn even_through_shadow(&self) -> f64 {
        let exit_rad = (GPS_SHADOW_DEG.to_radians().powi(2) - self.beta_rad.powi(2)).max(0.0).sqrt();
        if self.angle_rad.abs() >= exit_rad {
            return self.nominal(self.angle_rad);
        }
        self.nominal(exit_rad) * self.angle_rad / exit_rad
    }

    /// Half a cosine wave, from the yaw on entering a window about noon or midnight.
    fn cosine(&self, beta_limit_deg: f64, window_deg: f64, period_s: f64) -> f64 {
        let entry_rad = -window_deg.to_radians();
        if self.beta_rad.abs() >= beta_limit_deg.to_radians() || self.angle_rad.abs() >= -entry_rad {
            return self.nominal(self.angle_rad);
        }
        let elapsed_s = (self.angle_rad - entry_rad) / self.orbit_rate_rad_s;
        self.nominal(entry_rad) * (TAU * elapsed_s / period_s).cos()
    }

    /// Follows a stand-in for the Sun that keeps 2° from the orbital plane at noon and midnight.
    fn with_auxiliary_sun(&self) -> f64 {
        let (along_limit, across_limit) = (15_f64.to_radians().sin(), 2_f64.to_radians().sin());
        let (along, mut across) = (self.beta_rad.cos() * self.angle_rad.sin(), self.beta_rad.sin().abs());
        if along.abs() < along_limit && across < across_limit {
            across += (across_limit - across) * (1.0 + (PI * along / along_limit).cos()) / 2.0;
        }
        along.atan2(across)
    }
}
