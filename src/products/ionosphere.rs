//! Slant delays from IONEX maps.

use crate::formats::records::{IonosphereFile, IonosphereMap};
use crate::gnss::{Geodetic, GpsTime, LookAngles, Metres, Vec3};

/// The delay of one TEC unit on L1: 40.3e16 / f².
const L1_M_TECU: f64 = 0.162_372;
/// Maps state their formal errors, but against altimeters they are off by a few TEC units and about a tenth.
const FLOOR_TECU: f64 = 2.0;
const RELATIVE_ERROR: f64 = 0.1;

/// Global maps of vertical electron content.
#[derive(Clone, Debug, Default)]
pub struct IonosphereMaps(Vec<IonosphereFile>);

impl IonosphereMaps {
    pub fn new(files: Vec<IonosphereFile>) -> Self {
        Self(files)
    }

    /// The slant delay on L1 and its standard deviation; `None` where no map has a value.
    pub fn slant_l1(&self, time: GpsTime, place: &Geodetic, look: LookAngles) -> Option<(Metres, Metres)> {
        self.0.iter().find_map(|file| slant_l1(file, time, place, look))
    }
}

/// The single-layer model, between maps that turn with the Sun (IONEX 1.0, equation 3).
fn slant_l1(file: &IonosphereFile, time: GpsTime, place: &Geodetic, look: LookAngles) -> Option<(Metres, Metres)> {
    let [before, after] = file.maps.windows(2).find(|maps| maps[0].time <= time && time <= maps[1].time)? else {
        return None;
    };
    let sin_zenith = file.earth_radius_m / (file.earth_radius_m + file.shell_height_m) * look.elevation_rad.cos();
    let (sin_arc, cos_arc) = (std::f64::consts::FRAC_PI_2 - look.elevation_rad - sin_zenith.asin()).sin_cos();
    let (sin_azimuth, cos_azimuth) = look.azimuth_rad.sin_cos();
    let pierce = place.enu_rotation().tr_mul(&Vec3::new(sin_arc * sin_azimuth, sin_arc * cos_azimuth, cos_arc));
    let latitude_deg = pierce.z.atan2(pierce.xy().norm()).to_degrees();
    let longitude_deg = pierce.y.atan2(pierce.x).to_degrees();

    let share = (time - before.time) / (after.time - before.time).max(1.0);
    let interpolate = |layer: fn(&IonosphereMap) -> &[f32]| {
        let at =
            |map: &IonosphereMap| bilinear(file, layer(map), latitude_deg, longitude_deg + (time - map.time) / 240.0);
        Some(at(before)? * (1.0 - share) + at(after)? * share)
    };
    let vertical_tecu = interpolate(|map| &map.vertical_tecu)?;
    let rms_tecu = interpolate(|map| &map.rms_tecu).unwrap_or(0.0);
    let sigma_tecu = rms_tecu.max(FLOOR_TECU).hypot(RELATIVE_ERROR * vertical_tecu);
    let slant_m_tecu = L1_M_TECU / (1.0 - sin_zenith * sin_zenith).sqrt();
    Some((Metres(vertical_tecu * slant_m_tecu), Metres(sigma_tecu * slant_m_tecu)))
}

fn bilinear(file: &IonosphereFile, values: &[f32], latitude_deg: f64, longitude_deg: f64) -> Option<f64> {
    let (rows, columns) = (file.latitudes_deg, file.longitudes_deg);
    let row = (latitude_deg - rows.first) / rows.step;
    let column = ((longitude_deg - columns.first) / columns.step).rem_euclid(360.0 / columns.step.abs());
    // Global maps stop one row short of the poles.
    if !(-1.0..=rows.count as f64).contains(&row) || column > (columns.count - 1) as f64 {
        return None;
    }
    let row = row.clamp(0.0, (rows.count - 1) as f64);
    let (top, left) = ((row as usize).min(rows.count - 2), (column as usize).min(columns.count - 2));
    let along = |row: usize| {
        let &[west, east] = values.get(row * columns.count + left..)?.first_chunk()?;
        Some(f64::from(west) + f64::from(east - west) * (column - left as f64))
    };
    let (upper, lower) = (along(top)?, along(top + 1)?);
    Some(upper + (lower - upper) * (row - top as f64)).filter(|value| value.is_finite())
}
