//! A whole run: the forward passes, the optional backward pass, and the solution.

use super::between::interleave;
use super::diagnosis::{mend_gross_faults, tags_are_off, time_tag_notice};
use super::notices::{nothing_solved, notices};
use super::pass::{Pass, Passes, forward};
use super::position::{Track, movement_notices, position, stays};
use super::verdict::Fit;
use crate::formats::records::Observations;
use crate::gnss::{Error, GpsTime, Notice, System};
use crate::ppp::options::{Mode, Options};
use crate::ppp::plan::Plan;
use crate::ppp::solution::{EpochSolution, SCHEMA, Solution, Station, Status, Stay};
use crate::products::Products;

/// Solves one station. `progress` gets the share done, from 0 to 1.
pub fn solve(
    station: &Observations,
    products: &Products,
    options: &Options,
    progress: &mut dyn FnMut(f64),
) -> Result<Solution, Error> {
    let mut plan = Plan::new(station, products, options)?;
    let mut warnings = mend_gross_faults(&mut plan);
    let mut progress =
        Progress { report: progress, share: if options.smooth { 0.35 } else { 0.9 }, done: 0.0, last: 0.0 };
    let mut misfitting = Vec::new();
    let mut tags = if plan.time_tag_offset_s.is_some() || plan.is_experiment() { Tags::Settled } else { Tags::Trusted };
    loop {
        let passes = forward(&plan, options.smooth, &mut |share| progress.of_pass(share));
        if passes.pass.testimonies.is_empty() {
            return Err(nothing_solved(&plan, &passes.pass.tally));
        }
        match (tags, tags_are_off(&plan, &passes.pass)) {
            (Tags::Trusted, true) => {
                (tags, plan.time_tag_offset_s) = (Tags::OnTrial, Some(0.0));
                continue;
            }
            (Tags::OnTrial, false) => {
                (tags, plan.time_tag_offset_s) = (Tags::Settled, None);
                continue;
            }
            _ => tags = Tags::Settled,
        }
        if let Some((system, share)) = passes.pass.engine.fixer.misfits.misfitting_system() {
            // Lanes that misfit throughout may have given wrong fixes before that showed, so the run starts again.
            misfitting.push((system, share));
            plan.fixable.retain(|&other| other != system);
            continue;
        }
        warnings.extend(time_tag_notice(&plan, &passes.pass));
        let solution = conclude(&plan, passes, warnings, &misfitting, &mut progress);
        (progress.report)(1.0);
        return Ok(solution);
    }
}

/// Time tags that one pass finds off are estimated freely in the next, which must confirm that.
#[derive(Clone, Copy)]
enum Tags {
    Trusted,
    OnTrial,
    Settled,
}

/// How many passes a run needs shows only as it goes, so each takes a share of what is left.
struct Progress<'a> {
    report: &'a mut dyn FnMut(f64),
    share: f64,
    done: f64,
    last: f64,
}

impl Progress<'_> {
    fn of_pass(&mut self, share_of_pass: f64) {
        if share_of_pass < self.last {
            self.done += (1.0 - self.done) * self.share;
        }
        self.last = share_of_pass;
        (self.report)(self.done + (1.0 - self.done) * self.share * share_of_pass);
    }

    fn of_last_pass(&mut self, share_of_pass: f64) {
        let done = self.done + (1.0 - self.done) * self.share;
        (self.report)(done + (1.0 - done) * share_of_pass);
    }
}

fn conclude(
    plan: &Plan,
    Passes { pass, stays: spans, moves }: Passes,
    mut warnings: Vec<Notice>,
    misfitting: &[(System, f64)],
    progress: &mut Progress,
) -> Solution {
    let Pass { engine, recorder, testimonies, betweens, log, tally, .. } = pass;
    let (mut anchors, mut satellites) = recorder.finish();
    let smoothed =
        (!log.epochs.is_empty()).then(|| log.smooth(plan, &engine, &mut |share| progress.of_last_pass(share)).finish());
    let track = Track { epochs: &anchors, testimonies: &testimonies };
    let stays = stays(plan, &spans, &moves, track, smoothed.as_ref().map(|own| &own.0[..]));
    let last_redundant = track.last_redundant();

    let mut displacements_m = Vec::new();
    if let Some(smoothed) = smoothed.filter(|_| plan.options.smooth) {
        (anchors, satellites) = smoothed;
        displacements_m = log.epochs.iter().map(|logged| logged.displacement_m).collect();
        for (_, epoch) in &mut anchors {
            let stay =
                stays.get(stays.partition_point(|stay| stay.end < epoch.time)).filter(|stay| stay.start <= epoch.time);
            if let Some(Stay { position, .. }) = stay {
                (epoch.xyz_m, epoch.status) = (position.xyz_m, position.status);
                epoch.sigma_enu_m = position.sigma_enu_m.map(|sigma_m| sigma_m as f32);
                epoch.correlation_enu = position.correlation_enu.map(|own| own as f32);
            }
        }
    }
    drop(log);
    let epochs = interleave(&anchors, &betweens, &displacements_m, plan.unfixed_status());

    let is_static = plan.options.mode == Mode::Static;
    let position = stays.iter().find(|stay| stay.reported).map(|stay| stay.position.clone()).unwrap_or_else(|| {
        let last = last_redundant.map_or(&epochs[epochs.len() - 1], |i| &anchors[i].1);
        // No integers fix a static position that does not exist.
        let status = if is_static { plan.unfixed_status() } else { last.status };
        position(plan, &EpochSolution { status, ..last.clone() }, last.time)
    });

    let fit = Fit::new(plan, &tally, &anchors, &satellites, engine.variance_factor(!stays.is_empty()));
    if is_static {
        warnings.extend(movement_notices(&stays, &epochs));
    }
    warnings.extend(fit.causes());
    warnings.extend(misfitting.iter().map(|&(system, share)| fit.misfitting_lanes(plan, system, share)));
    warnings.extend(notices(plan, &tally, &engine.fixer.misfits.named));
    if position.status == Status::Float && !tally.with_phase_bias.is_empty() && !(is_static && stays.is_empty()) {
        let further_s = engine.fixer.outlook.as_ref().and_then(|outlook| outlook.further_s());
        warnings.push(fit.not_fixed(testimonies.last().is_some_and(|last| last.is_contradicted), further_s));
    }
    warnings.sort_by_key(|notice| notice.severity);
    warnings.dedup();
    Solution {
        schema: SCHEMA,
        version: env!("CARGO_PKG_VERSION").into(),
        station: station(plan, position.epoch),
        position,
        quality: Some(fit.quality()),
        stays,
        warnings,
        options: plan.options.clone(),
        inputs: Vec::new(),
        epochs,
        satellites,
    }
}

/// As it was at the time of the reported position.
fn station(plan: &Plan, time: GpsTime) -> Station {
    let mount = &plan.model.mounts[plan.model.mount_index(time)];
    Station {
        marker_name: plan.station.marker_name.clone(),
        marker_number: plan.station.marker_number.clone(),
        receiver_type: plan.station.receiver_type.clone(),
        antenna: mount
            .calibration
            .map(|calibration| format!("{} {}", calibration.antenna.model, calibration.antenna.radome)),
        antenna_offset_enu_m: mount.offset_enu_m.into(),
    }
}
