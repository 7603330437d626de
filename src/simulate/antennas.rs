//! Invented antenna calibrations of realistic size.

use super::random::Random;
use crate::formats::records::{Antenna, AntennaFile, AntennaPattern};
use crate::gnss::{Band, GpsTime, Satellite, Span, System, Vec3};

pub const ANTENNA_MODEL: &str = "SYNTHETIC";
pub const RECEIVER_ANTENNA: &str = "SYNTHETIC1";

/// Calibrations for every band of the satellites and of the one receiver antenna.
pub fn antenna_file(satellites: impl Iterator<Item = Satellite>) -> AntennaFile {
    let antennas = satellites.map(satellite_antenna).chain([receiver_antenna()]).collect();
    AntennaFile { name: "SIM_synthetic_antennas.atx".into(), antennas }
}

fn pattern(
    band: Band,
    offset_m: Vec3,
    step_deg: f64,
    last_deg: f64,
    variation_m: impl Fn(f64) -> f64,
) -> AntennaPattern {
    // ANTEX holds hundredths of a millimetre.
    let rounded = |metres: f64| (metres * 1e5).round() / 1e5;
    let angles_rad = (0..=(last_deg / step_deg) as u32).map(|k| (f64::from(k) * step_deg).to_radians());
    AntennaPattern {
        frequency: [band.system().letter() as u8, band.rinex_digit()],
        offset_m: offset_m.map(rounded),
        first_angle_deg: 0.0,
        angle_step_deg: step_deg,
        variation_m: angles_rad.map(|angle| rounded(variation_m(angle)) as f32).collect(),
        variation_by_azimuth_m: Vec::new(),
    }
}

/// The offset of the first band's phase centre towards the Earth. Other bands lie within a decimetre of it.
pub fn satellite_offset_m(system: System) -> f64 {
    [0.8, 1.2, 1.1, 3.2][system as usize]
}

fn satellite_antenna(satellite: Satellite) -> Antenna {
    let system = satellite.system;
    let mut random = Random::new(0, format_args!("{satellite} antenna"));
    let band_pattern = |band: Band| {
        let z_m = satellite_offset_m(system) - 0.1 * (band.ionosphere_factor() - 1.0) + random.normal(0.02);
        let ripple_m = random.normal(0.002);
        pattern(band, Vec3::new(0.12, -0.01, z_m), 1.0, 17.0, |nadir| ripple_m * (15.0 * nadir).sin())
    };
    Antenna {
        // Real block names, which choose the yaw law.
        model: ["GALILEO-2", "BLOCK IIIA", "BEIDOU-3M-CAST", "QZSS-2I"][system as usize].into(),
        radome: String::new(),
        satellite: Some(satellite),
        svn: format!("{}9{:02}", system.letter(), satellite.prn),
        valid: Span { start: GpsTime::from_week(0, 0.0), ..Span::ALWAYS },
        sinex_code: ANTENNA_MODEL.into(),
        patterns: system.bands().map(band_pattern).collect(),
    }
}

fn receiver_antenna() -> Antenna {
    let band_pattern = |band: Band| {
        // Nought at 1575 MHz and about one at 1176 MHz, so that equal frequencies get equal patterns.
        let lowness = (1575.42e6 - band.frequency_hz()) / 400e6;
        let offset_m = Vec3::new(0.001, -0.0005 + 0.001 * lowness, 0.09 + 0.03 * lowness);
        pattern(band, offset_m, 5.0, 90.0, |zenith| (0.003 * lowness - 0.008) * (2.2 * zenith).sin().powi(3))
    };
    Antenna {
        model: RECEIVER_ANTENNA.into(),
        radome: "NONE".into(),
        satellite: None,
        svn: String::new(),
        valid: Span::ALWAYS,
        sinex_code: ANTENNA_MODEL.into(),
        patterns: System::FIXABLE.into_iter().flat_map(System::bands).map(band_pattern).collect(),
    }
}
