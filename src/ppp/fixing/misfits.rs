//! Who is to blame for precise lanes that lie far from integers: a satellite, a bad spell, or a system's biases.

use std::collections::{BTreeMap, BTreeSet};

use super::fix::Fix;
use super::lanes::LaneName;
use crate::gnss::{Satellite, System};
use crate::ppp::solution::LaneFix;

/// The share of precise lanes over a quarter of a cycle from an integer is a hundredth with the right biases, and
/// up to a half with unrelated ones.
const UNUSUAL_SHARE: f64 = 0.06;
const BAD_SPELL_SHARE: f64 = 0.25;
const SPELL_S: f64 = 300.0;
/// A satellite is set aside after misfitting for this much longer than it fitted.
const STEADY_S: f64 = 600.0;
const SUSPECT_S: f64 = 30.0;
const WINDOW_S: f64 = 900.0;

/// Lanes that could be judged, and those that misfit, in lane-seconds.
#[derive(Clone, Copy, Debug, Default)]
struct Count {
    judged: f64,
    misfit: f64,
}

/// One kind of lane of one system through the run.
#[derive(Clone, Debug, Default)]
struct History {
    window: Count,
    /// Leaving out the worst satellite, which does not condemn a product.
    window_by_satellite: BTreeMap<Satellite, f64>,
    total: Count,
    good_windows: usize,
    bad_windows: usize,
}

impl History {
    /// Whether the open window is bad, if enough lanes were judged in it.
    fn verdict(&self) -> Option<bool> {
        let others = self.window.misfit - self.window_by_satellite.values().fold(0.0, |a: f64, &b| a.max(b));
        (self.window.judged > 2.0 * WINDOW_S).then_some(others > UNUSUAL_SHARE * self.window.judged)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Misfits {
    /// The time for which each satellite has misfit, less that for which it has fitted.
    balance_s: BTreeMap<Satellite, f64>,
    /// The satellites that were set aside at some time.
    pub named: BTreeSet<Satellite>,
    /// Narrow lanes of the last minutes.
    recent: Count,
    histories: BTreeMap<(System, LaneFix), History>,
    window_s: f64,
}

impl Misfits {
    /// Whether the satellite's narrow lane is left float. It is still watched, so it can come back.
    pub fn is_suspect(&self, satellite: Satellite) -> bool {
        self.balance_s.get(&satellite).is_some_and(|&balance_s| balance_s >= SUSPECT_S)
    }

    /// Whether it has misfit for so long that it no longer speaks against the others.
    pub fn is_set_aside(&self, satellite: Satellite) -> bool {
        self.balance_s.get(&satellite).is_some_and(|&balance_s| balance_s >= STEADY_S)
    }

    /// The misfitting narrow lanes that speak against a fix. A few satellites that are set aside do not.
    pub fn unexcused(&self, fix: &Fix) -> usize {
        let narrow = fix.misfits().filter(|name| name.kind == LaneFix::Narrow);
        let excused = narrow.clone().filter(|name| self.is_set_aside(name.satellite)).count();
        narrow.count() - excused.min(fix.narrow_lanes().count() / 4)
    }

    pub fn is_bad_spell(&self) -> bool {
        self.recent.misfit > BAD_SPELL_SHARE * self.recent.judged && self.recent.misfit > SPELL_S
    }

    pub fn add(&mut self, fix: &Fix, elapsed_s: f64) {
        let elapsed_s = elapsed_s.min(SPELL_S);
        let (misfits, narrow_lanes) = (self.unexcused(fix) as f64, fix.narrow_lanes().count() as f64);
        let kept = (-elapsed_s / SPELL_S).exp();
        self.recent.judged = kept * self.recent.judged + (narrow_lanes + misfits) * elapsed_s;
        self.recent.misfit = kept * self.recent.misfit + misfits * elapsed_s;

        let accepted = fix.lanes.iter().map(|lane| (lane.name, 0.0));
        let judged: Vec<(LaneName, f64)> = accepted.chain(fix.precise_open.iter().copied()).collect();
        let mut worst: BTreeMap<Satellite, f64> = BTreeMap::new();
        for &(name, cycles) in judged.iter().filter(|(name, _)| name.kind != LaneFix::ExtraWide) {
            let history = self.histories.entry((name.satellite.system, name.kind)).or_default();
            for count in [&mut history.window, &mut history.total] {
                count.judged += elapsed_s;
                count.misfit += if cycles > 0.25 { elapsed_s } else { 0.0 };
            }
            if cycles > 0.25 {
                *history.window_by_satellite.entry(name.satellite).or_default() += elapsed_s;
            }
            if name.kind == LaneFix::Narrow || cycles > 0.25 {
                worst.entry(name.satellite).and_modify(|worst| *worst = worst.max(cycles)).or_insert(cycles);
            }
        }
        // One satellite is to blame only while the others fit.
        for (satellite, cycles) in worst.into_iter().filter(|_| narrow_lanes >= 4.0 && narrow_lanes >= 3.0 * misfits) {
            let balance_s = self.balance_s.entry(satellite).or_default();
            let change_s = f64::from(cycles > 0.25) - f64::from(cycles < 0.15);
            *balance_s = (*balance_s + change_s * elapsed_s).clamp(0.0, 3.0 * STEADY_S);
            if *balance_s >= 2.0 * STEADY_S {
                self.named.insert(satellite);
            }
        }

        self.window_s += elapsed_s;
        if self.window_s >= WINDOW_S {
            self.window_s = 0.0;
            for history in self.histories.values_mut() {
                history.bad_windows += usize::from(history.verdict() == Some(true));
                history.good_windows += usize::from(history.verdict() == Some(false));
                (history.window, history.window_by_satellite) = Default::default();
            }
        }
    }

    /// The system whose precise lanes misfit through most of the run, with their share. A bad spell condemns nothing.
    pub fn misfitting_system(&self) -> Option<(System, f64)> {
        let condemned = self.histories.iter().filter(|(_, history)| {
            let [good, bad] = [false, true].map(|verdict| usize::from(history.verdict() == Some(verdict)));
            history.bad_windows + bad > history.good_windows + good
        });
        let shares = condemned.map(|(key, history)| (key.0, history.total.misfit / history.total.judged));
        shares.max_by(|a, b| a.1.total_cmp(&b.1))
    }
}
