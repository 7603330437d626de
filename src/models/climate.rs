//! The usual weather at a place and season.

use std::f64::consts::TAU;

use crate::formats::records::{WeatherCell, WeatherGrid};
use crate::gnss::{Geodetic, GpsTime};

pub(super) const GRAVITY_M_S2: f64 = 9.806_65;
pub(super) const DRY_AIR_J_KG_K: f64 = 287.054;

/// What the zenith delays depend on.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Weather {
    pub pressure_hpa: f64,
    pub vapour_pressure_hpa: f64,
    /// Of the column above, weighted by its water vapour.
    pub mean_temperature_k: f64,
    /// Askne and Nordius's λ: vapour pressure falls as pressure to the power λ + 1.
    pub vapour_decrease_factor: f64,
}

/// Interpolates a table of means and annual amplitudes at latitudes 15°, 30°, 45°, 60° and 75°.
pub(super) fn seasonal(time: GpsTime, place: &Geodetic, mean: &[f64; 5], amplitude: &[f64; 5]) -> f64 {
    let position = (place.latitude_rad.to_degrees().abs() / 15.0 - 1.0).clamp(0.0, 4.0);
    let index = (position as usize).min(3);
    let at = |row: &[f64; 5]| row[index] + (row[index + 1] - row[index]) * (position - index as f64);
    at(mean) - at(amplitude) * winter(time, place)
}

/// 1 in midwinter, which is 28 January in the north, and -1 in midsummer.
pub(super) fn winter(time: GpsTime, place: &Geodetic) -> f64 {
    const JANUARY_28_1980_MJD: f64 = 44_266.0;
    (TAU * (time.mjd() - JANUARY_28_1980_MJD) / 365.25).cos() * place.latitude_rad.signum()
}

/// UNB3m (Leandro, Santos and Langley 2006), with the ellipsoid standing in for sea level.
pub(super) fn unb3m(time: GpsTime, place: &Geodetic) -> Weather {
    /// Where the air stops cooling with height.
    const TROPOPAUSE_M: f64 = 11_000.0;
    let table = |mean, amplitude| seasonal(time, place, &mean, &amplitude);
    let sea_pressure_hpa = table([1013.25, 1017.25, 1015.75, 1011.75, 1013.0], [0.0, -3.75, -2.25, -1.75, -0.5]);
    let sea_temperature_k = table([299.65, 294.15, 283.15, 272.15, 263.65], [0.0, 7.0, 11.0, 15.0, 14.5]);
    let humidity = table([75.0, 80.0, 76.0, 77.5, 82.5], [0.0, 0.0, -1.0, -2.5, 2.5]) / 100.0;
    let lapse_k_m = table([6.30, 6.05, 5.58, 5.39, 4.53], [0.0, 0.25, 0.32, 0.81, 0.62]) / 1000.0;
    let lambda = table([2.77, 3.15, 2.57, 1.81, 1.55], [0.0, 0.33, 0.46, 0.74, 0.30]);

    let temperature_k = sea_temperature_k - lapse_k_m * place.height_m.min(TROPOPAUSE_M);
    let exponent = GRAVITY_M_S2 / (DRY_AIR_J_KG_K * lapse_k_m);
    let stratosphere = -GRAVITY_M_S2 * (place.height_m - TROPOPAUSE_M).max(0.0) / (DRY_AIR_J_KG_K * temperature_k);
    let pressure_ratio = (temperature_k / sea_temperature_k).powf(exponent) * stratosphere.exp();
    Weather {
        pressure_hpa: sea_pressure_hpa * pressure_ratio,
        vapour_pressure_hpa: humidity * saturation_hpa(sea_temperature_k) * pressure_ratio.powf(lambda + 1.0),
        mean_temperature_k: temperature_k * (1.0 - 1.0 / (exponent * (lambda + 1.0))),
        vapour_decrease_factor: lambda,
    }
}

/// Magnus's formula with the coefficients of Alduchov and Eskridge (1996).
fn saturation_hpa(temperature_k: f64) -> f64 {
    let celsius = temperature_k - 273.15;
    6.1094 * (17.625 * celsius / (celsius + 243.04)).exp()
}

/// The dry and wet coefficients of VMF3 (Landskron and Böhm 2018), with `b` and `c` cut to their mean, zonal and
/// annual terms. With VMF1's `b` and `c`, GPT3's `a` would make the delay at 7° some 7 mm too long.
pub(super) fn vmf3(time: GpsTime, place: &Geodetic, [a_dry, a_wet]: [f64; 2]) -> [[f64; 3]; 2] {
    // Legendre degrees 0 to 2, each with its mean and its annual cosine and sine amplitudes.
    const B_DRY: [[f64; 3]; 3] =
        [[2.712_859e-3, -1.392e-6, 1.350e-6], [9.805e-6, -5.8392e-5, -2.0731e-5], [-3.0035e-5, 2.3728e-5, 2.0224e-5]];
    const C_DRY: [[f64; 3]; 3] =
        [[5.714_812e-2, 3.354e-5, 3.160e-5], [5.774e-5, -6.6906e-4, -6.511e-5], [1.505_36e-3, 6.1168e-4, 3.6973e-4]];
    let (sin, cos) = (TAU * f64::from(time.day_of_year()) / 365.25).sin_cos();
    let z = place.latitude_rad.sin();
    let sum = |degrees: [[f64; 3]; 3]| {
        let terms = degrees.iter().zip([1.0, z, 1.5 * z * z - 0.5]);
        terms.map(|([mean, a, b], legendre)| (mean + a * cos + b * sin) * legendre).sum()
    };
    [[a_dry, sum(B_DRY), sum(C_DRY)], [a_wet, 1.361_275e-3, 3.953_297e-2]]
}

/// GPT2w (Böhm et al. 2015) or GPT3: the weather, and the dry and wet coefficient `a` of the grid's mapping function.
pub(super) fn gpt2w(time: GpsTime, place: &Geodetic, grid: &WeatherGrid) -> Option<(Weather, [f64; 2])> {
    let angle = TAU * (time.mjd() - 51_544.5) / 365.25;
    let harmonics = [1.0, angle.cos(), angle.sin(), (2.0 * angle).cos(), (2.0 * angle).sin()];
    let now = |series: &[f64; 5]| series.iter().zip(harmonics).map(|(amplitude, wave)| amplitude * wave).sum::<f64>();
    let (mut weather, mut a) = (Weather::default(), [0.0; 2]);
    for (cell, weight) in surrounding_cells(place, grid)? {
        let humidity = now(&cell.specific_humidity_kg_kg).max(0.0);
        let lambda = now(&cell.vapour_decrease_factor).max(0.0);
        let virtual_temperature_k = now(&cell.temperature_k) * (1.0 + 0.6077 * humidity);
        let above_cell_m = place.height_m - cell.undulation_m - cell.orthometric_height_m;
        let pressure_ratio = (-GRAVITY_M_S2 * above_cell_m / (DRY_AIR_J_KG_K * virtual_temperature_k)).exp();
        let cell_pressure_hpa = now(&cell.pressure_pa) / 100.0;
        let cell_vapour_hpa = humidity * cell_pressure_hpa / (0.622 + 0.378 * humidity);
        weather.pressure_hpa += weight * cell_pressure_hpa * pressure_ratio;
        weather.vapour_pressure_hpa += weight * cell_vapour_hpa * pressure_ratio.powf(lambda + 1.0);
        weather.mean_temperature_k += weight * now(&cell.mean_temperature_k);
        weather.vapour_decrease_factor += weight * lambda;
        a[0] += weight * now(&cell.a_hydrostatic);
        a[1] += weight * now(&cell.a_wet);
    }
    Some((weather, a))
}

/// The four nearest cells with their bilinear weights.
fn surrounding_cells<'a>(place: &Geodetic, grid: &'a WeatherGrid) -> Option<[(&'a WeatherCell, f64); 4]> {
    let (rows, columns) = ((180.0 / grid.step_deg).round(), (360.0 / grid.step_deg).round());
    let row = ((90.0 - place.latitude_rad.to_degrees()) / grid.step_deg - 0.5).min(rows - 1.0).max(0.0);
    let column = (place.longitude_rad.to_degrees() / grid.step_deg - 0.5).rem_euclid(columns);
    let corner = |down: f64, right: f64| {
        let index = (row.floor() + down).min(rows - 1.0) * columns + (column.floor() + right) % columns;
        let weight = (1.0 - down - row.fract()).abs() * (1.0 - right - column.fract()).abs();
        Some((grid.cells.get(index as usize)?, weight))
    };
    Some([corner(0.0, 0.0)?, corner(0.0, 1.0)?, corner(1.0, 0.0)?, corner(1.0, 1.0)?])
}
