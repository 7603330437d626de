//! Counts what a run dropped, substituted and repaired, for the notices.

use std::collections::{BTreeMap, BTreeSet};

use super::LaneFix;
use super::ephemerides::{ClockOrigin, Unusable};
use super::equations::SatelliteEquations;
use super::fixing::Fix;
use super::range_model::Sight;
use super::selection::Observed;
use super::track::Channel;
use crate::gnss::{Band, GpsTime, Satellite, Signal, Span, System};
use crate::products::{CodeBiasOrigin, Products};

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub used: BTreeSet<Satellite>,
    /// In epochs.
    pub unusable: BTreeMap<(Unusable, Satellite), usize>,
    pub unsolved: Stretches,
    /// No satellite had a phase bias.
    pub unbiased: Stretches,
    /// No satellite had a clock in the clock files.
    pub coarse_clocks: Stretches,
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
    /// By system and kind, summed over the epochs.
    fixed_lanes: [[usize; 4]; System::ALL.len()],
    misfits: BTreeMap<(Satellite, LaneFix), usize>,
}

impl Tally {
    pub fn unusable(&mut self, satellite: Satellite, why: Unusable) {
        *self.unusable.entry((why, satellite)).or_default() += 1;
    }

    pub fn sights(&mut self, time: GpsTime, sights: &[(Observed, Sight)], products: &Products) {
        let coarse = |sight: &Sight| matches!(&sight.clock_origin, ClockOrigin::Precise(segment) if products.clocks.is_substitute(segment));
        let all_coarse = sights.iter().all(|(_, sight)| coarse(sight));
        self.coarse_clocks.push(time, all_coarse);
        for (own, sight) in sights {
            self.used.insert(own.satellite);
            self.turning.extend(sight.attitude_uncertain.then_some(own.satellite));
            self.clocks_from_orbits.extend((coarse(sight) && !all_coarse).then_some(own.satellite));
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
        for lane in &fix.lanes {
            self.fixed_lanes[lane.satellite.system as usize][lane.kind as usize] += 1;
        }
        for &misfit in &fix.misfits {
            *self.misfits.entry(misfit).or_default() += 1;
        }
    }

    /// The system whose precise lanes cluster worst at integers, if they do not, with the share that lies over a
    /// quarter of a cycle away. That share is up to a half for unrelated biases, and a hundredth for the right ones.
    pub fn misfitting_system(&self) -> Option<(System, f64)> {
        let share = |system: System, kind: LaneFix| {
            let own =
                self.misfits.iter().filter(|(key, _)| (key.0.system, key.1) == (system, kind)).map(|(_, &count)| count);
            let (all, worst) = (own.clone().sum::<usize>(), own.max()?);
            let lanes = (self.fixed_lanes[system as usize][kind as usize] + all) as f64;
            // One bad satellite is left float by itself, and does not condemn the product.
            (all - worst >= 10 && (all - worst) as f64 > 0.06 * lanes).then_some((system, all as f64 / lanes))
        };
        let shares =
            System::ALL.into_iter().flat_map(|system| [LaneFix::Wide, LaneFix::Narrow].map(|kind| share(system, kind)));
        shares.flatten().max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// The runs of epochs at which something held.
#[derive(Clone, Debug, Default)]
pub struct Stretches {
    /// From the first to the last epoch of each, with its number of epochs.
    pub all: Vec<(Span, usize)>,
    open: bool,
}

impl Stretches {
    pub fn push(&mut self, time: GpsTime, holds: bool) {
        match self.all.last_mut().filter(|_| self.open) {
            _ if !holds => {}
            Some((span, count)) => (span.end, *count) = (time, *count + 1),
            None => self.all.push((Span { start: time, end: time }, 1)),
        }
        self.open = holds;
    }
}
