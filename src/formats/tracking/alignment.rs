//! Quarter cycles between the tracking modes of a band.
//!
//! RINEX 3 wants a band's phases aligned, and its `SYS / PHASE SHIFT` lines to say what that took.
//! Some converters shift phases that were aligned already, so the data decide and not the header.

use std::collections::BTreeMap;

use crate::formats::log::Log;
use crate::formats::records::Observations;
use crate::gnss::{Band, Cycles};

const MIN_VOTES: u32 = 5;
const MIN_AGREEMENT: f64 = 0.9;

/// For a band and the ranks of a better and a lesser mode: how often the lesser led by 0 to 3 quarters.
#[derive(Default)]
pub struct Alignment(BTreeMap<(Band, usize, usize), [u32; 4]>);

impl Alignment {
    /// Takes two phases of one satellite and epoch, each with its mode's rank.
    pub fn compare(&mut self, band: Band, better: (usize, f64), lesser: (usize, f64)) {
        let quarters = (4.0 * (lesser.1 - better.1)).round().rem_euclid(4.0);
        self.0.entry((band, better.0, lesser.0)).or_default()[quarters as usize] += 1;
    }

    /// Moves the lesser modes onto the best, so that all satellites share the receiver's phase bias.
    pub fn apply(&self, stations: &mut [Observations], log: &mut Log) {
        let mut leads = BTreeMap::new();
        for (&(band, better, lesser), votes) in &self.0 {
            let total: u32 = votes.iter().sum();
            let agreed =
                votes.iter().position(|&count| total >= MIN_VOTES && count as f64 >= MIN_AGREEMENT * total as f64);
            if let Some(quarters) = agreed {
                let of_better = leads.get(&(band, band.modes()[better])).copied().unwrap_or(0);
                leads.entry((band, band.modes()[lesser])).or_insert((quarters + of_better) % 4);
            }
        }
        leads.retain(|_, quarters| *quarters != 0);
        if leads.is_empty() {
            return;
        }
        for measurement in
            stations.iter_mut().flat_map(|station| &mut station.epochs).flat_map(|epoch| &mut epoch.measurements)
        {
            let Some((signal, phase)) = measurement.phase() else { continue };
            if let Some(&quarters) = leads.get(&(signal.band, signal.mode)) {
                measurement.set_phase(signal.mode, phase - Cycles([0.0, 0.25, 0.5, -0.25][quarters]));
                let name = format_args!("{} L{signal}", signal.band.system());
                log.note(
                    "phases-aligned",
                    format_args!("phases such as {name} were moved by quarter cycles onto their band's other modes."),
                );
            }
        }
    }
}
