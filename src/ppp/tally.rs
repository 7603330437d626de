//! Counts what a run dropped, substituted and repaired, for the notices.

use std::collections::{BTreeMap, BTreeSet};

use super::LaneFix;
use super::ephemerides::{ClockOrigin, Unusable};
use super::equations::SatelliteEquations;
use super::fixing::Fix;
use super::range_model::Sight;
use super::track::Channel;
use crate::gnss::{Band, GpsTime, Satellite, Signal, Span, System};
use crate::products::{CodeBiasOrigin, Products};

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub used: BTreeSet<Satellite>,
    /// In epochs.
    pub unusable: BTreeMap<(Unusable, Satellite), usize>,
    /// From the first to the last epoch of each unsolved stretch, with its number of epochs.
    pub unsolved: Vec<(Span, usize)>,
    last_unsolved: bool,
    pub below_cutoff: usize,
    pub turning: BTreeSet<Satellite>,
    pub clocks_from_orbits: BTreeSet<Satellite>,
    pub code_biases: BTreeMap<(CodeBiasOrigin, Signal), BTreeSet<Satellite>>,
    pub without_phase_bias: BTreeMap<Band, BTreeSet<Satellite>>,
    /// Whether each band's phase bias was derived rather than published.
    pub with_phase_bias: BTreeMap<Band, bool>,
    pub satellite_epochs: usize,
    pub code_outliers: usize,
    pub half_cycles: usize,
    /// In satellites, however many of their bands slipped.
    pub slips: usize,
    pub repairs: usize,
    pub clock_jumps: usize,
    pub product_changes: Vec<GpsTime>,
    pub moved: Option<GpsTime>,
    /// Fixed and misfitting lanes, summed over the epochs.
    lanes: BTreeMap<(System, LaneFix), [usize; 2]>,
}

impl Tally {
    pub fn epoch(&mut self, time: GpsTime, solved: bool) {
        match self.unsolved.last_mut().filter(|_| self.last_unsolved) {
            _ if solved => {}
            Some((span, count)) => (span.end, *count) = (time, *count + 1),
            None => self.unsolved.push((Span { start: time, end: time }, 1)),
        }
        self.last_unsolved = !solved;
    }

    pub fn unusable(&mut self, satellite: Satellite, why: Unusable) {
        *self.unusable.entry((why, satellite)).or_default() += 1;
    }

    pub fn sight(&mut self, satellite: Satellite, sight: &Sight, products: &Products) {
        self.used.insert(satellite);
        if sight.attitude_uncertain {
            self.turning.insert(satellite);
        }
        if matches!(&sight.clock_origin, ClockOrigin::Precise(segment) if products.clocks.is_substitute(segment)) {
            self.clocks_from_orbits.insert(satellite);
        }
    }

    pub fn channel(&mut self, satellite: Satellite, channel: Option<&Channel>) {
        let Some(&Channel { signal, code_bias, phase_bias, .. }) = channel else { return };
        self.code_biases.entry((code_bias.origin, signal)).or_default().insert(satellite);
        match phase_bias {
            Some(bias) => *self.with_phase_bias.entry(signal.band).or_default() |= bias.per_code_bias.is_some(),
            None => _ = self.without_phase_bias.entry(signal.band).or_default().insert(satellite),
        }
    }

    pub fn equations(&mut self, satellite: &SatelliteEquations) {
        self.satellite_epochs += 1;
        self.code_outliers += satellite.rejected.count_ones() as usize;
        self.slips += !satellite.slipped.is_empty() as usize;
    }

    pub fn fix(&mut self, fix: &Fix) {
        let fixed = fix.lanes.iter().map(|lane| (lane.satellite, lane.kind, 0));
        for (satellite, kind, column) in fixed.chain(fix.misfits.iter().map(|&(satellite, kind)| (satellite, kind, 1)))
        {
            self.lanes.entry((satellite.system, kind)).or_default()[column] += 1;
        }
    }

    /// The systems whose precise lanes do not cluster at integers, with the share that lies over a quarter of a
    /// cycle away. That share is a half for unrelated biases, and about a hundredth for the right ones.
    pub fn misfitting_systems(&self) -> BTreeMap<System, f64> {
        if crate::gnss::tune!("LL", 0.0) > 0.0 {
            eprintln!("{:?}", self.lanes);
        }
        let share = |(&(system, kind), &[fixed, misfit]): (&(System, LaneFix), &[usize; 2])| {
            let share = misfit as f64 / (fixed + misfit) as f64;
            (kind != LaneFix::ExtraWide && misfit >= 20 && share > crate::gnss::tune!("MISFIT", 0.2))
                .then_some((system, share))
        };
        self.lanes.iter().filter_map(share).collect()
    }
}
