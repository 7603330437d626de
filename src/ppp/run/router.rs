//! Prepares each epoch, and decides whether it goes through the filter or is placed against the filter's last one.
//!
//! Errors are correlated over tens of seconds, so the filter gains next to nothing from epochs closer than that.

use crate::formats::records::Epoch;
use crate::gnss::{GpsTime, Satellite, Span, Vec3};
use crate::ppp::engine::FilterEpoch;
use crate::ppp::model::{CodeFix, ReducedEpoch, Reducer, Sky, Unusable, code_fix};
use crate::ppp::noise::{Displacement, RangeChange, fit_displacement};
use crate::ppp::plan::Plan;
use crate::ppp::quality::{Anchor, ClockJumps, CodeDrift, Continuity, Creep, Link, link, standing_clock_m};
use crate::ppp::selection::Observed;

/// The filter's usual spacing, that while a run converges, and that while a static run's antenna is carried.
pub const SPACING_S: f64 = 30.0;
const CONVERGING_SPACING_S: f64 = 10.0;
const CARRIED_SPACING_S: f64 = 5.0;
const CONVERGING_S: f64 = 600.0;

/// When the antenna stands still.
#[derive(Clone, Debug, PartialEq)]
pub enum Motion {
    /// Never.
    Kinematic,
    /// Wherever the phases show that.
    Unknown,
    /// Within each of these spans, ends included.
    Stays(Vec<Span>),
}

/// Where an epoch is against the filter's last one.
#[derive(Clone, Copy, Debug)]
pub enum Placement {
    Standing {
        clock_m: f64,
    },
    /// Nothing shows whether the antenna still stands.
    Assumed {
        clock_m: f64,
    },
    Displaced(Displacement),
}

/// The satellites that an unsolved epoch had to leave out.
pub struct Unsolved {
    pub unusable: Vec<(Satellite, Unusable)>,
    pub below_cutoff: usize,
}

impl From<ReducedEpoch<'_>> for Unsolved {
    fn from(epoch: ReducedEpoch) -> Self {
        Self { unusable: epoch.unusable, below_cutoff: epoch.below_cutoff.len() }
    }
}

pub enum Route<'a> {
    Unsolved(Unsolved),
    Between(ReducedEpoch<'a>, Placement),
    Filter {
        epoch: FilterEpoch<'a>,
        link: Link,
        displacement: Option<Displacement>,
        /// The epoch has a satellite to spare.
        is_redundant: bool,
    },
}

/// An epoch compared with the anchor.
struct Compared<'a> {
    reduced: ReducedEpoch<'a>,
    changes: Vec<RangeChange>,
    displacement: Option<Displacement>,
}

pub struct Router<'a> {
    plan: &'a Plan<'a>,
    motion: Motion,
    reducer: Reducer<'a>,
    jumps: ClockJumps,
    pub clock_jumps: usize,
    drift: Option<CodeDrift>,
    continuity: Continuity,
    creep: Creep,
    anchor: Option<Anchor>,
    /// The latest position, and the link of the latest epoch.
    last_m: Option<Vec3>,
    last_link: Link,
    last_time: Option<GpsTime>,
    /// Until when the filter runs more often, unless it fixes before.
    converging_until: Option<GpsTime>,
}

/// Whether two times lie in different ones of the slots of `spacing_s` that a day is cut into.
pub fn is_new_slot(before: GpsTime, time: GpsTime, spacing_s: f64) -> bool {
    // A tag a little early belongs to the second that it aims at.
    let slot = |time: GpsTime| ((time - GpsTime::default() + 0.01) / spacing_s).floor();
    slot(before) != slot(time)
}

impl<'a> Router<'a> {
    pub fn new(plan: &'a Plan<'a>, motion: Motion) -> Self {
        Self {
            plan,
            motion,
            reducer: Reducer::new(plan.model.clone(), plan.options.cutoff_deg),
            jumps: ClockJumps::default(),
            clock_jumps: 0,
            drift: plan.codes_drift.then(CodeDrift::default),
            continuity: Continuity::new(plan.selection.interval_s),
            creep: Creep::default(),
            anchor: None,
            last_m: None,
            last_link: Link::Unknown,
            last_time: None,
            converging_until: None,
        }
    }

    /// Takes the filter's solution of the epoch that was last routed to it.
    pub fn set_anchor(&mut self, anchor: Anchor, is_fixed: bool) {
        let until = self.converging_until.get_or_insert(anchor.time + CONVERGING_S);
        if is_fixed {
            *until = anchor.time;
        }
        self.last_m = Some(anchor.position_m);
        self.anchor = Some(anchor);
    }

    pub fn route(&mut self, epoch: &Epoch) -> Route<'a> {
        let time = epoch.time + self.plan.time_tag_offset_s.unwrap_or(0.0);
        let observed = self.observed(epoch, time);
        let sky = Sky::new(&self.plan.model.ephemerides, time, observed);
        let Some((mut compared, mut fix)) = self.compare(&sky) else {
            return Route::Unsolved(Unsolved { unusable: sky.unusable, below_cutoff: 0 });
        };
        let mut link = self.link(&compared);
        if let Some(placement) = self.placement(&compared, link).filter(|_| !self.is_due(time, link)) {
            return self.between(compared, link, placement);
        }
        if link == Link::Standing && self.creeps(&compared) {
            link = Link::Unknown;
        }

        let followed_m =
            self.anchor.as_ref().zip(compared.displacement).map(|(anchor, own)| anchor.position_m + own.xyz_m);
        if link != Link::Standing {
            fix = fix.or_else(|| code_fix(&sky, self.last_m));
            let Some(marker_m) = self.plan.known_m.or(fix.map(|fix| fix.position_m)).or(followed_m) else {
                return match self.placement(&compared, link) {
                    Some(placement) => self.between(compared, link, placement),
                    None => Route::Unsolved(compared.reduced.into()),
                };
            };
            if (marker_m - compared.reduced.marker_m).norm() > 30.0 {
                compared.reduced = self.reducer.reduce(&sky, marker_m).unwrap_or(compared.reduced);
            }
            self.creep = Creep::default();
        }
        let Compared { reduced, displacement, .. } = compared;
        if reduced.satellites.len() < if link == Link::Standing { 1 } else { 4 } {
            return Route::Unsolved(reduced.into());
        }
        reduced.satellites.iter().for_each(|own| self.continuity.acknowledge(own.satellite, time));
        self.last_link = link;
        let is_redundant =
            reduced.satellites.len() > 4 && (displacement.is_some() || fix.is_some_and(|fix| fix.is_redundant));
        let phases_suffice = displacement.is_some_and(|own| own.ranges >= 6);
        let pdop = fix.map_or(0.0, |fix| fix.pdop);
        let epoch = FilterEpoch { reduced, position_restarts: link != Link::Standing, phases_suffice, pdop };
        Route::Filter { epoch, link, displacement, is_redundant }
    }

    /// The epoch's measurements on one clock, with every break since the filter's last epoch flagged.
    fn observed(&mut self, epoch: &Epoch, time: GpsTime) -> Vec<Observed> {
        let mut observed = self.plan.selection.observed(epoch);
        let (model, before) = (&self.plan.model, self.last_time.replace(time).unwrap_or(time));
        if epoch.interrupted || model.mount_index(time) != model.mount_index(before) {
            self.continuity.interrupt();
        }
        if let Some(jump) = self.jumps.detect(&observed) {
            // Whether the code or the phase tells the true sampling time depends on the receiver, so both are tried.
            let [first, second] = self.jumps.repairs(jump).map(|jumps| {
                let mut observed = observed.clone();
                jumps.apply(&mut observed);
                let compared = self.compare(&Sky::new(&self.plan.model.ephemerides, time, observed));
                (compared.and_then(|(compared, _)| compared.displacement).map_or(0, |own| own.ranges), jumps)
            });
            self.jumps = if second.0 > first.0 { second.1 } else { first.1 };
            self.clock_jumps += 1;
        }
        self.jumps.apply(&mut observed);
        if let Some(drift) = &mut self.drift {
            drift.remove(&mut observed);
        }
        self.continuity.mark(time, &mut observed);
        observed
    }

    /// Reduces the epoch where the antenna last stood, or else at a code fix, which is returned too.
    fn compare(&mut self, sky: &Sky) -> Option<(Compared<'a>, Option<CodeFix>)> {
        let stands =
            self.last_link == Link::Standing || matches!(self.motion, Motion::Stays(_)) && self.in_one_stay(sky.time);
        let fix = if stands { None } else { code_fix(sky, self.last_m) };
        let marker_m = self.plan.known_m.or(fix.map(|fix| fix.position_m)).or(self.last_m)?;
        let reduced = self.reducer.reduce(sky, marker_m)?;
        let changes =
            self.anchor.as_ref().map_or(Vec::new(), |anchor| anchor.range_changes(&reduced, self.plan.products));
        Some((Compared { displacement: fit_displacement(&changes), reduced, changes }, fix))
    }

    fn stay_at(&self, time: GpsTime) -> Option<usize> {
        let Motion::Stays(stays) = &self.motion else { return None };
        Some(stays.partition_point(|stay| stay.end < time))
            .filter(|&i| stays.get(i).is_some_and(|stay| stay.start <= time))
    }

    fn in_one_stay(&self, time: GpsTime) -> bool {
        self.stay_at(time).is_some()
            && self.stay_at(time) == self.anchor.as_ref().and_then(|anchor| self.stay_at(anchor.time))
    }

    fn link(&self, compared: &Compared) -> Link {
        match self.motion {
            Motion::Unknown => link(&compared.changes, compared.displacement.as_ref()),
            _ if self.in_one_stay(compared.reduced.time) => Link::Standing,
            _ => compared.displacement.map_or(Link::Unknown, |own| Link::Moved(own.xyz_m)),
        }
    }

    fn creeps(&mut self, compared: &Compared) -> bool {
        let since = self.anchor.as_ref().filter(|_| self.motion == Motion::Unknown).zip(compared.displacement);
        since.is_some_and(|(anchor, own)| self.creep.add(&own, compared.reduced.time - anchor.time))
    }

    /// Whether the filter takes the epoch even if it could be placed without.
    fn is_due(&self, time: GpsTime, link: Link) -> bool {
        let Some(anchor) = &self.anchor else { return true };
        let is_carried = [link, self.last_link].iter().any(|link| matches!(link, Link::Moved(_)));
        let spacing_s = match () {
            () if is_carried && self.motion != Motion::Kinematic => CARRIED_SPACING_S,
            () if self.converging_until.is_some_and(|until| time < until) => CONVERGING_SPACING_S,
            () => SPACING_S,
        };
        is_new_slot(anchor.time, time, spacing_s) || self.stay_at(time).is_some() && link != Link::Standing
    }

    /// `None` if the epoch needs the filter.
    fn placement(&self, Compared { reduced, changes, displacement }: &Compared, link: Link) -> Option<Placement> {
        let anchor = self.anchor.as_ref()?;
        let clock_m = standing_clock_m(changes).unwrap_or(reduced.clock_m - anchor.code_clock_m);
        match link {
            Link::Standing => Some(Placement::Standing { clock_m }),
            Link::Unknown if self.motion == Motion::Unknown => Some(Placement::Assumed { clock_m }),
            // Satellites that came back since the anchor need the filter to be of use.
            _ => {
                let phases =
                    reduced.satellites.iter().filter(|own| own.signals.iter().any(|signal| signal.phase.is_some()));
                displacement.filter(|own| 3 * own.ranges >= 2 * phases.count()).map(Placement::Displaced)
            }
        }
    }

    fn between(&mut self, compared: Compared<'a>, link: Link, placement: Placement) -> Route<'a> {
        if let (Placement::Displaced(displacement), Some(anchor)) = (placement, &self.anchor) {
            (self.last_m, self.last_link) = (Some(anchor.position_m + displacement.xyz_m), link);
        }
        Route::Between(compared.reduced, placement)
    }
}
