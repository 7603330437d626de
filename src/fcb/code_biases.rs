//! The satellites' code biases on the bands beyond the clock's pair.

use std::collections::BTreeMap;

use super::adjustment::median;
use super::station::StationAmbiguities;
use crate::gnss::{Band, Metres, Satellite};

/// What receivers disagree by, since each distorts a satellite's code in its own way.
const RECEIVER_SCATTER_M: f64 = 0.05;
const ITERATIONS: usize = 30;

/// A satellite's code bias on one band, on top of any that was applied. The satellites' mean is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CodeBias {
    pub satellite: Satellite,
    pub band: Band,
    pub value: Metres,
    pub sigma: Metres,
    pub stations: u32,
}

/// Splits the stations' estimates into satellite and receiver parts, by alternating robust means.
pub fn adjust_code_biases(stations: &[&StationAmbiguities], band: Band) -> Vec<CodeBias> {
    let of_band = |station: &&StationAmbiguities| -> Vec<(Satellite, f64, f64)> {
        let estimates = station.estimated_code_biases.iter().filter(|bias| bias.signal.0.band == band);
        estimates.map(|bias| (bias.satellite, bias.bias_m, bias.sigma_m.hypot(RECEIVER_SCATTER_M))).collect()
    };
    let views: Vec<_> = stations.iter().map(of_band).filter(|view| view.len() > 1).collect();
    let mut biases: BTreeMap<Satellite, CodeBias> = BTreeMap::new();
    for _ in 0..ITERATIONS {
        let known = |satellite: &Satellite| biases.get(satellite).map_or(0.0, |bias| bias.value.0);
        let mut offsets: BTreeMap<Satellite, Vec<(f64, f64)>> = BTreeMap::new();
        for view in &views {
            let of_receiver: Vec<_> =
                view.iter().map(|(satellite, value, sigma)| (value - known(satellite), *sigma)).collect();
            let (receiver, _) = robust_mean(&of_receiver);
            for &(satellite, value, sigma) in view {
                offsets.entry(satellite).or_default().push((value - receiver, sigma));
            }
        }
        for (satellite, offsets) in offsets {
            let (value, sigma) = robust_mean(&offsets);
            let stations = offsets.len() as u32;
            biases
                .insert(satellite, CodeBias { satellite, band, value: Metres(value), sigma: Metres(sigma), stations });
        }
    }
    let mean = Metres(biases.values().map(|bias| bias.value.0).sum::<f64>() / biases.len() as f64);
    biases.into_values().map(|bias| CodeBias { value: bias.value - mean, ..bias }).collect()
}

/// The mean of values with their sigmas, weighted down by their distance from the median; and its sigma.
fn robust_mean(values: &[(f64, f64)]) -> (f64, f64) {
    let centre = median(values.iter().map(|value| value.0).collect()).unwrap_or(0.0);
    let weight = |&(value, sigma): &(f64, f64)| 1.0 / (sigma * sigma + ((value - centre) / 2.5).powi(2));
    let total = values.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
    (values.iter().map(|value| weight(value) * value.0).sum::<f64>() / total, total.powf(-0.5))
}
