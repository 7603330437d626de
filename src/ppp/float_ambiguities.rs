//! A station's smoothed float ambiguities: what the FCB estimator needs of it.

use nalgebra::{DMatrix, Matrix3};

use super::engine::{Engine, Scene};
use super::notices::{nothing_solved, notices};
use super::plan::Plan;
use super::receiver::Group;
use super::replay::Checkpoints;
use super::{Fixing, Mode, Options};
use crate::formats::records::Observations;
use crate::gnss::{Band, Cycles, Error, GpsTime, Metres, Notice, Satellite, Signal, Vec3};
use crate::kalman::{Smoothed, StateId};
use crate::products::Products;

/// The result of a station's float run.
#[derive(Clone, Debug)]
pub struct FloatAmbiguities {
    pub xyz_m: Vec3,
    /// In time order.
    pub samples: Vec<AmbiguitySample>,
    pub notices: Vec<Notice>,
}

/// One satellite in the middle of one interval.
#[derive(Clone, Debug)]
pub struct AmbiguitySample {
    /// The interval's start.
    pub start: GpsTime,
    pub satellite: Satellite,
    pub elevation_rad: f64,
    pub bands: Vec<BandAmbiguity>,
    /// Between the bands, in square cycles, without the part that the receiver's satellites share.
    pub covariance: DMatrix<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct BandAmbiguity {
    pub band: Band,
    /// Since when the ambiguity has been followed without an unrepaired slip.
    pub arc_start: GpsTime,
    /// With no phase bias applied.
    pub ambiguity: Cycles,
    /// The code that was used.
    pub code: Signal,
    /// Where its bias was in doubt: the estimated rest and its sigma, up to a part common to the satellites.
    pub code_bias_error: Option<(Metres, Metres)>,
}

/// A sample whose values are still to be smoothed.
struct Pending {
    sample: AmbiguitySample,
    /// The ambiguity and the code-bias state of each band.
    states: Vec<(StateId, Option<StateId>)>,
}

/// Runs the static float filter and its smoother, held at `known_xyz_m` if given. No phase bias is applied.
pub fn float_ambiguities(
    station: &Observations,
    products: &Products,
    options: &Options,
    known_xyz_m: Option<Vec3>,
    interval_s: f64,
) -> Result<FloatAmbiguities, Error> {
    let options = Options { ar: Fixing::Off, mode: Mode::Static, ..options.clone() };
    let plan = Plan { known_m: known_xyz_m, estimates_code_biases: true, ..Plan::new(station, products, &options)? };
    if plan.model.ephemerides.broadcast {
        let message = format!(
            "{}: FCBs cannot be made with broadcast ephemerides. Add the precise orbits and clocks of {}.",
            station.files.join(", "),
            plan.selection.span().start.date()
        );
        return Err(Error::new("orbits-missing", message));
    }
    let (mut engine, mut checkpoints) = (Engine::new(&plan), Checkpoints::new(&plan));
    let (mut first, mut last) = (None, None);
    for (index, epoch) in plan.selection.epochs.iter().enumerate() {
        checkpoints.offer(index, &engine);
        if let Some(scene) = engine.step(epoch) {
            last = Some(position(&engine, &scene));
            first = first.or(last);
        }
    }
    let (first, last) = first.zip(last).ok_or_else(|| nothing_solved(&plan, &engine.tally))?;

    let start_of = |time: GpsTime| time.start_of_day() + (time.seconds_of_day() / interval_s).floor() * interval_s;
    let mark = |engine: &mut Engine, scene: Scene, before: Option<GpsTime>| {
        let middle = start_of(scene.time) + 0.5 * interval_s;
        (scene.time >= middle && before.is_none_or(|before| before < middle))
            .then(|| mark(engine, scene.time, start_of(scene.time)))
    };
    let mut samples = Vec::new();
    checkpoints.rewind(
        mark,
        |(pending, wanted), states| samples.extend(complete(pending, &wanted, &states).rev()),
        &mut |_| {},
    );
    samples.reverse();
    let mut notices = notices(&plan, &engine.tally, engine.model.grid.loading.is_some());
    notices.extend(known_xyz_m.and_then(|_| misplacement(first, last)));
    Ok(FloatAmbiguities { xyz_m: last.0, samples, notices })
}

fn position(engine: &Engine, scene: &Scene) -> (Vec3, Matrix3<f64>) {
    let ids = scene.core.position;
    (ids.map(|id| engine.filter.value(id)).into(), Matrix3::from_fn(|a, b| engine.filter.covariance(ids[a], ids[b])))
}

/// Ambiguities silently absorb a wrong held position. How little the position gave way, against how little its
/// covariance shrank, still tells where the observations alone would put it.
fn misplacement(first: (Vec3, Matrix3<f64>), last: (Vec3, Matrix3<f64>)) -> Option<Notice> {
    const CHI_SQUARE_LIMIT: f64 = 30.0;
    const HARMLESS_M: f64 = 0.03;
    let pull_m = last.0 - first.0;
    let weighted = (first.1 - last.1).cholesky()?.solve(&pull_m);
    let distance_m = (first.1 * weighted).norm();
    let message = format!(
        "The observations put the marker {distance_m:.2} m from the position that it is held at, which spoils its \
         narrow lanes. Check the position, its frame and epoch, and the antenna height."
    );
    (pull_m.dot(&weighted) > CHI_SQUARE_LIMIT && distance_m > HARMLESS_M)
        .then(|| Notice::warning("known-position-misfit", message))
}

fn mark(engine: &mut Engine, time: GpsTime, start: GpsTime) -> (Vec<Pending>, Vec<StateId>) {
    let mut pending = Vec::new();
    for track in &engine.constellation.tracks {
        let band = |index: usize| {
            let (channel, arc) =
                (track.channels[index]?, track.arcs[index].current.filter(|arc| arc.last_seen == time)?);
            let code = channel.signal;
            let band = BandAmbiguity {
                band: code.band,
                arc_start: arc.started,
                ambiguity: Cycles(0.0),
                code,
                code_bias_error: None,
            };
            Some((band, (arc.ambiguity, channel.bias_error)))
        };
        let (bands, states): (Vec<_>, Vec<_>) = (0..track.arcs.len()).filter_map(band).unzip();
        if bands.len() >= 2 {
            let (satellite, elevation_rad, covariance) = (track.satellite, track.elevation_rad, DMatrix::zeros(0, 0));
            let sample = AmbiguitySample { start, satellite, elevation_rad, bands, covariance };
            pending.push(Pending { sample, states });
        }
    }
    let states = pending.iter().flat_map(|own| &own.states).flat_map(|&(ambiguity, error)| [Some(ambiguity), error]);
    let wanted: Vec<StateId> = states.flatten().collect();
    engine.filter.mark(&wanted, false);
    (pending, wanted)
}

fn complete(
    pending: Vec<Pending>,
    wanted: &[StateId],
    states: &Smoothed,
) -> impl DoubleEndedIterator<Item = AmbiguitySample> {
    let place = |id| wanted.iter().position(|&other| other == id).unwrap_or(0);
    let ambiguity_of = |own: &Pending, band| Some(own.states[own.sample.bands.iter().position(|b| b.band == band)?].0);
    let completed = pending.iter().map(|own| {
        let mut sample = own.sample.clone();
        // Against the mean of the satellites that have all of this one's bands.
        let is_peer = |other: &&Pending| {
            Group::of(other.sample.satellite) == Group::of(sample.satellite)
                && own.sample.bands.iter().all(|b| ambiguity_of(other, b.band).is_some())
        };
        let peers: Vec<&Pending> = pending.iter().filter(is_peer).collect();
        let mut centring = DMatrix::zeros(wanted.len(), sample.bands.len());
        for (k, (band, &(ambiguity, error))) in sample.bands.iter_mut().zip(&own.states).enumerate() {
            band.ambiguity = Cycles(states.value(ambiguity));
            band.code_bias_error = error.map(|id| {
                (Metres(states.value(id)), Metres(states.covariance[(place(id), place(id))].max(0.0).sqrt()))
            });
            centring[(place(ambiguity), k)] += 1.0;
            for id in peers.iter().filter_map(|peer| ambiguity_of(peer, band.band)) {
                centring[(place(id), k)] -= 1.0 / peers.len() as f64;
            }
        }
        AmbiguitySample { covariance: centring.tr_mul(&(&states.covariance * &centring)), ..sample }
    });
    completed.collect::<Vec<_>>().into_iter()
}
