//! Counts what a run dropped, substituted and repaired, for the notices. It steers nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::router::Route;
use crate::formats::records::Epoch;
use crate::gnss::{Band, GpsTime, Satellite, Signal, Span};
use crate::ppp::engine::Step;
use crate::ppp::model::{ReducedEpoch, ReducedSatellite, SPARSE_CLOCK_S, Unusable};
use crate::ppp::plan::Plan;
use crate::ppp::states::States;
use crate::products::CodeBiasOrigin;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub used: BTreeSet<Satellite>,
    /// In epochs.
    pub unusable: BTreeMap<(Unusable, Satellite), usize>,
    pub unsolved: Stretches,
    /// No satellite had a phase bias.
    pub unbiased: Stretches,
    /// No satellite had a clock in the clock files.
    pub substitute_clocks: Stretches,
    /// Most satellites' clocks or orbits were predicted.
    pub predicted_clocks: Stretches,
    pub predicted_orbits: Stretches,
    pub below_cutoff: usize,
    pub turning: BTreeSet<Satellite>,
    pub clocks_from_orbits: BTreeSet<Satellite>,
    pub code_biases: BTreeMap<(CodeBiasOrigin, Signal), BTreeSet<Satellite>>,
    pub without_phase_bias: BTreeMap<Band, BTreeSet<Satellite>>,
    /// Whether each band's phase bias was derived rather than published.
    pub with_phase_bias: BTreeMap<Band, bool>,
    pub code_outliers: usize,
    pub half_cycles: usize,
    /// In satellites, however many of their bands slipped.
    pub slips: usize,
    pub repairs: usize,
    pub clock_jumps: usize,
    pub product_changes: Vec<GpsTime>,
    pub has_ocean_loading: bool,
    /// The time for which satellites were followed, and the parts of it in which each condition held.
    pub satellite_s: f64,
    pub attenuated_s: f64,
    pub disturbed_s: f64,
    pub sparse_clocks_s: f64,
    last_step: Option<GpsTime>,
}

impl Tally {
    pub fn add_epoch(&mut self, plan: &Plan, raw: &Epoch, route: &Route) {
        let is_left_out = |band| plan.selection.has_phase && plan.selection.bands.contains(&band);
        self.half_cycles += raw.measurements.iter().filter(|own| own.half_cycle && is_left_out(own.band)).count();
        let (epoch, unusable) = match route {
            Route::Unsolved(unsolved) => {
                self.below_cutoff += unsolved.below_cutoff;
                (None, &unsolved.unusable)
            }
            Route::Between(epoch, _) => (Some(epoch), &epoch.unusable),
            Route::Filter { epoch, .. } => (Some(&epoch.reduced), &epoch.reduced.unusable),
        };
        unusable.iter().for_each(|&(satellite, why)| *self.unusable.entry((why, satellite)).or_default() += 1);
        self.unsolved.push(raw.time, epoch.is_none());
        let Some(ReducedEpoch { satellites, below_cutoff, has_ocean_loading, .. }) = epoch else { return };
        self.has_ocean_loading = *has_ocean_loading;
        self.below_cutoff += below_cutoff.len();
        let most = |holds: fn(&ReducedSatellite) -> bool| {
            2 * satellites.iter().filter(|own| holds(own)).count() > satellites.len()
        };
        self.predicted_clocks.push(raw.time, most(|own| own.clock_is_predicted()));
        self.predicted_orbits.push(raw.time, most(|own| own.orbit_is_predicted && !own.clock_is_predicted()));
        let is_substitute = |own: &&ReducedSatellite| {
            own.clock_origin.segment().is_some_and(|clock| plan.products.clocks.is_substitute(clock))
        };
        let all_substitutes = !satellites.is_empty() && satellites.iter().all(|own| is_substitute(&own));
        self.substitute_clocks.push(raw.time, all_substitutes);
        self.clocks_from_orbits
            .extend(satellites.iter().filter(|own| !all_substitutes && is_substitute(own)).map(|own| own.satellite));
    }

    pub fn add_step(&mut self, plan: &Plan, epoch: &ReducedEpoch, states: &States, step: &Step, new_product: bool) {
        let elapsed_s = self.last_step.replace(epoch.time).map_or(plan.selection.interval_s, |last| epoch.time - last);
        let elapsed_s = elapsed_s.min(plan.selection.interval_s.max(30.0));
        self.product_changes.extend(new_product.then_some(epoch.time));
        self.repairs += step.repaired;
        let mut has_phase_bias = false;
        for ((satellite, updated), noise) in epoch.satellites.iter().zip(&step.satellites).zip(&step.noise) {
            let (name, own) = (satellite.satellite, &states.satellites[&satellite.satellite]);
            self.used.insert(name);
            self.turning.extend(satellite.attitude_uncertain.then_some(name));
            self.code_outliers += updated.equations.rejected.count_ones() as usize;
            self.slips += usize::from(!updated.slipped.is_empty());
            let is_attenuated = noise.signals.iter().any(|signal| signal.attenuation_db > 3.0);
            let is_disturbed = !is_attenuated && own.ionosphere.trend.is_disturbed();
            let is_sparse = satellite.clock_origin.segment().is_some_and(|clock| clock.length_s() > SPARSE_CLOCK_S);
            self.satellite_s += elapsed_s;
            self.attenuated_s += f64::from(is_attenuated) * elapsed_s;
            self.disturbed_s += f64::from(is_disturbed) * elapsed_s;
            self.sparse_clocks_s += f64::from(is_sparse) * elapsed_s;
            has_phase_bias |= own.biases.all().any(|biases| biases.phase.is_some());
            for biases in own.biases.all().filter(|biases| biases.since == epoch.time) {
                let band = biases.signal.band;
                self.code_biases.entry((biases.code.origin, biases.signal)).or_default().insert(name);
                match biases.phase {
                    Some(bias) => *self.with_phase_bias.entry(band).or_default() |= bias.per_code_bias.is_some(),
                    None if plan.fixable.contains(&name.system) => {
                        _ = self.without_phase_bias.entry(band).or_default().insert(name)
                    }
                    None => {}
                }
            }
        }
        self.unbiased.push(epoch.time, !has_phase_bias);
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
