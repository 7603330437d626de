//! How much weaker a signal is than it would be under an open sky (the SIGMA-Δ model of Brunner et al. 1999).
//!
//! C/N0 itself says little, since it differs by 20 dB between antennas, receivers and signals. A signal that is
//! weaker than its peers at its elevation has come through leaves or around an edge.

use crate::gnss::{MAX_BANDS, System};
use crate::ppp::model::{ReducedEpoch, ReducedSatellite, ReducedSignal};

/// What satellites of different ages, and ordinary multipath, differ by.
const USUAL_SPREAD_DB: f64 = 8.0;
/// The share of a band's signals that lie above its open-sky level.
const STRONGER_SHARE: f64 = 0.15;

/// Each band's C/N0 at the zenith under an open sky, from the strongest signals so far.
#[derive(Clone, Debug, Default)]
pub struct OpenSky {
    zenith_db_hz: [[Option<f64>; MAX_BANDS]; System::ALL.len()],
}

/// The signal's C/N0 with an antenna's usual loss toward the horizon added back.
fn at_zenith_db_hz(satellite: &ReducedSatellite, signal: &ReducedSignal) -> Option<f64> {
    const HORIZON_LOSS_DB: f64 = 14.0;
    let (band, mode) = signal.phase.or(signal.code).map(|(signal, _)| (signal.band, signal.mode))?;
    // Tracking GPS's encrypted code loses twice as many decibels, and its power is switched by region.
    let is_codeless = band.system() == System::Gps && band.index() == 1 && b"WPYD".contains(&mode);
    let loss_db = HORIZON_LOSS_DB * (1.0 - satellite.look.elevation_rad.sin()).powf(1.5);
    Some(f64::from(signal.cn0_db_hz.filter(|_| !is_codeless)?) + loss_db)
}

impl OpenSky {
    pub fn learn(&mut self, epoch: &ReducedEpoch, elapsed_s: f64) {
        // A running quantile, which moves by this much for each signal in half a minute.
        let step_db = 0.1 * (elapsed_s / 30.0).min(1.0);
        let known = self.zenith_db_hz;
        for satellite in &epoch.satellites {
            for signal in &satellite.signals {
                let Some(db_hz) = at_zenith_db_hz(satellite, signal) else { continue };
                let (system, band) = (satellite.satellite.system as usize, signal.carrier.band.index());
                let level = self.zenith_db_hz[system][band].get_or_insert(db_hz);
                *level += match known[system][band] {
                    Some(_) if db_hz < *level + 3.0 => step_db * (f64::from(db_hz > *level) - STRONGER_SHARE),
                    _ => (db_hz - 3.0 - *level).max(0.0),
                };
            }
        }
    }

    /// For each of the satellite's signals. One without a telling C/N0 takes the mean of the others.
    pub fn attenuations_db(&self, satellite: &ReducedSatellite) -> [f64; MAX_BANDS] {
        let mut own = [None; MAX_BANDS];
        for (signal, attenuation) in satellite.signals.iter().zip(&mut own) {
            let level = self.zenith_db_hz[satellite.satellite.system as usize][signal.carrier.band.index()];
            *attenuation = level
                .zip(at_zenith_db_hz(satellite, signal))
                .map(|(open, now)| (open - now - USUAL_SPREAD_DB).max(0.0));
        }
        let mean_db = own.iter().flatten().sum::<f64>() / own.iter().flatten().count().max(1) as f64;
        own.map(|db| db.unwrap_or(mean_db))
    }
}
