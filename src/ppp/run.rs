//! A whole run: the forward pass, the optional backward pass, and the solution.

use std::collections::BTreeSet;

use super::engine::{Engine, Scene, is_centimetre_level};
use super::equations::SatelliteEquations;
use super::fixing::FEWEST_NARROW_LANES;
use super::notices::{misfitting_biases, nothing_solved, notices};
use super::plan::Plan;
use super::recorder::{Estimate, Recorder, is_detailed};
use super::replay::Checkpoints;
use super::{EpochSolution, LaneFix, Mode, Options, Position, SCHEMA, Solution, Station, Status};
use crate::formats::records::Observations;
use crate::gnss::{Error, Notice, System};
use crate::kalman::StateId;
use crate::products::Products;

/// Solves one station. `progress` gets the share done, from 0 to 1.
pub fn solve(
    station: &Observations,
    products: &Products,
    options: &Options,
    progress: &mut dyn FnMut(f64),
) -> Result<Solution, Error> {
    let mut plan = Plan::new(station, products, options)?;
    let mut warnings = Vec::new();
    loop {
        match attempt(&plan, progress)? {
            Outcome::Solved(mut solution) => {
                solution.warnings.splice(0..0, warnings);
                solution.warnings.sort_by_key(|notice| notice.severity);
                solution.warnings.dedup();
                return Ok(*solution);
            }
            // Biases that do not fit may already have given wrong fixes, so the run starts again without them.
            Outcome::Misfit(system, notice) => {
                plan.fixable.retain(|&other| other != system);
                warnings.push(notice);
            }
        }
    }
}

enum Outcome {
    Solved(Box<Solution>),
    Misfit(System, Notice),
}

fn attempt(plan: &Plan, progress: &mut dyn FnMut(f64)) -> Result<Outcome, Error> {
    let (epochs, smooth) = (plan.selection.epochs, plan.options.smooth);
    let forward_share = if smooth { 0.25 } else { 1.0 };
    let (mut engine, mut recorder, mut checkpoints) = (Engine::new(plan), Recorder::new(plan), Checkpoints::new(plan));
    let mut solved = 0;
    for (index, epoch) in epochs.iter().enumerate() {
        if index % 32 == 0 {
            progress(forward_share * index as f64 / epochs.len() as f64);
        }
        if smooth {
            checkpoints.offer(index, &engine);
        }
        let before = engine.last_solved();
        let Some(scene) = engine.step(epoch) else { continue };
        if !smooth {
            record_forward(&mut recorder, plan, &engine, &scene, solved, is_detailed(scene.time, before));
        }
        solved += 1;
    }
    if solved == 0 {
        return Err(nothing_solved(plan, &engine.tally));
    }
    if let Some((system, share)) = engine.tally.misfitting_system() {
        return Ok(Outcome::Misfit(system, misfitting_biases(plan, system, share)));
    }

    // A static position keeps the integers of satellites that have set, even if the last epoch fixed nothing.
    engine.commitments.commit_all(&mut engine.filter);
    let committed = &engine.commitments.committed;
    let anchored =
        plan.options.mode == Mode::Static && committed.len() > 3 * FEWEST_NARROW_LANES && engine.tally.moved.is_none();
    if smooth {
        let progress = &mut |share| progress(forward_share + (1.0 - forward_share) * share);
        let everywhere = plan.options.mode == Mode::Static && (anchored || engine.is_fixed);
        record_smoothed(&mut recorder, plan, checkpoints, solved, committed, everywhere, progress);
    }
    let (epochs, satellites) = recorder.finish();
    let mut position = position(plan, &epochs);
    if anchored {
        position.status = Status::Fixed;
    }
    let mut warnings = notices(plan, &engine.tally, engine.model.grid.loading.is_some());
    if position.status == Status::Float && !plan.fixable.is_empty() && !engine.tally.with_phase_bias.is_empty() {
        let message =
            "The solution ends float: too few narrow lanes passed validation. More time or more satellites would help.";
        warnings.push(Notice::warning("not-fixed", message));
    }
    progress(1.0);
    Ok(Outcome::Solved(Box::new(Solution {
        schema: SCHEMA,
        version: env!("CARGO_PKG_VERSION").into(),
        station: station(plan),
        position,
        quality: None,
        stays: Vec::new(),
        warnings,
        options: plan.options.clone(),
        inputs: Vec::new(),
        epochs,
        satellites,
    })))
}

fn record_forward(recorder: &mut Recorder, plan: &Plan, engine: &Engine, scene: &Scene, index: u32, detailed: bool) {
    let estimate = Estimate {
        value: &engine.filter.shifted(engine.fix.weights.iter().copied()),
        covariance: engine.fix.covariance,
        status: if engine.is_fixed { Status::Fixed } else { plan.unfixed_status() },
        lane_of: &|satellite| engine.fix.lane_of(satellite.satellite),
    };
    recorder.record(index, scene, &estimate, detailed);
}

/// `everywhere` says that one fixed static position holds for all epochs.
fn record_smoothed(
    recorder: &mut Recorder,
    plan: &Plan,
    checkpoints: Checkpoints,
    mut index: u32,
    committed: &BTreeSet<StateId>,
    everywhere: bool,
    progress: &mut dyn FnMut(f64),
) {
    let is_committed =
        |satellite: &SatelliteEquations| satellite.lineage.is_some_and(|lineage| committed.contains(&lineage));
    let mark = |engine: &mut Engine, scene: Scene, before| {
        let detailed = is_detailed(scene.time, before);
        engine.filter.mark(&scene.core.all(), detailed);
        Some((scene, detailed))
    };
    let record = |(scene, detailed): (Scene, bool), states: crate::kalman::Smoothed| {
        let covariance = states.covariance.fixed_view::<6, 6>(0, 0).into_owned();
        let fixed = scene.satellites.iter().filter(|satellite| is_committed(satellite));
        let groups: BTreeSet<_> = fixed.clone().map(|satellite| satellite.satellite.system).collect();
        let determined = everywhere || fixed.count() >= FEWEST_NARROW_LANES + groups.len();
        let estimate = Estimate {
            value: &|id| states.value(id),
            covariance,
            status: if determined && is_centimetre_level(&scene.enu_rotation, &covariance) {
                Status::Fixed
            } else {
                plan.unfixed_status()
            },
            lane_of: &|satellite| if is_committed(satellite) { LaneFix::Narrow } else { LaneFix::Float },
        };
        index -= 1;
        recorder.record(index, &scene, &estimate, detailed);
    };
    checkpoints.rewind(mark, record, progress);
}

fn position(plan: &Plan, epochs: &[EpochSolution]) -> Position {
    let (first, last) = (&epochs[0], &epochs[epochs.len() - 1]);
    let orbits = plan.products.orbit_files.iter().find(|file| file.span.overlaps(plan.selection.span()));
    // By way of text, so that 0.003 does not become 0.003000000026.
    let widen = |value: f32| value.to_string().parse().unwrap_or(value as f64);
    Position {
        xyz_m: last.xyz_m,
        sigma_enu_m: last.sigma_enu_m.map(widen),
        correlation_enu: last.correlation_enu.map(widen),
        status: last.status,
        frame: orbits.filter(|_| !plan.model.ephemerides.broadcast).map_or("WGS84".into(), |file| file.frame.clone()),
        epoch: if plan.options.mode == Mode::Static {
            first.time + (0.5 * (last.time - first.time)).round()
        } else {
            last.time
        },
    }
}

fn station(plan: &Plan) -> Station {
    let mount = &plan.model.mounts[plan.model.mount_index(plan.selection.span().end)];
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
