//! A station's smoothed float ambiguities: what the FCB estimator needs of it.

use nalgebra::{DMatrix, Matrix3};

use super::diagnosis::mend_gross_faults;
use super::notices::{nothing_solved, notices};
use super::pass::forward;
use crate::formats::records::Observations;
use crate::gnss::{Band, Cycles, Error, GpsTime, Metres, Notice, Satellite, Signal, Vec3};
use crate::kalman::{Smoothed, StateId};
use crate::ppp::engine::Engine;
use crate::ppp::model::ReducedEpoch;
use crate::ppp::options::{Fixing, Mode, Options};
use crate::ppp::plan::Plan;
use crate::ppp::states::{Arc, KNOWN_SIGMA_M};
use crate::products::{Group, Products};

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
    group: Group,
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
    let mut plan =
        Plan { known_m: known_xyz_m, estimates_code_biases: true, ..Plan::new(station, products, &options)? };
    if plan.model.ephemerides.broadcast {
        let message = format!(
            "{}: FCBs cannot be made with broadcast ephemerides. Add the precise orbits and clocks of {}.",
            station.files.join(", "),
            plan.selection.span().start.date()
        );
        return Err(Error::new("orbits-missing", message));
    }
    let mut notices = mend_gross_faults(&mut plan);
    let pass = forward(&plan, true, &mut |_| {}).pass;
    let last = pass.segments.last().ok_or_else(|| nothing_solved(&plan, &pass.tally))?;

    let start_of = |time: GpsTime| time.start_of_day() + (time.seconds_of_day() / interval_s).floor() * interval_s;
    let epoch = |index: usize| &pass.log.epochs[index].epoch.reduced;
    let mark = |engine: &mut Engine, index: usize, _| {
        let time = epoch(index).time;
        let middle = start_of(time) + 0.5 * interval_s;
        (time >= middle && (index == 0 || epoch(index - 1).time < middle))
            .then(|| mark(engine, epoch(index), start_of(time)))
    };
    let mut samples = Vec::new();
    let keep = |(pending, wanted): (_, Vec<_>), states| samples.extend(complete(pending, &wanted, &states).rev());
    pass.log.rewind(&plan, &[], mark, keep, &mut |_| {});
    samples.reverse();
    notices.extend(self::notices(&plan, &pass.tally, &Default::default()));
    if let Some(known_m) = known_xyz_m {
        let (filter, xyz) = (&pass.engine.filter, pass.engine.states.position.xyz);
        let covariance = Matrix3::from_fn(|a, b| filter.covariance(xyz[a], xyz[b]));
        notices.extend(misplacement(
            (known_m, Matrix3::identity() * KNOWN_SIGMA_M.powi(2)),
            (last.position_m, covariance),
        ));
    }
    Ok(FloatAmbiguities { xyz_m: last.position_m, samples, notices })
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

fn mark(engine: &mut Engine, epoch: &ReducedEpoch, start: GpsTime) -> (Vec<Pending>, Vec<StateId>) {
    let mut pending = Vec::new();
    for reduced in &epoch.satellites {
        let own = &engine.states.satellites[&reduced.satellite];
        let band = |arc: &Arc| {
            let biases = own.biases.of(arc.carrier.band)?;
            let code = biases.signal;
            let band = BandAmbiguity {
                band: code.band,
                arc_start: arc.started,
                ambiguity: Cycles(0.0),
                code,
                code_bias_error: None,
            };
            Some((band, (arc.ambiguity, biases.code_error)))
        };
        let (bands, states): (Vec<_>, Vec<_>) = own.ambiguities.seen_at(epoch.time).filter_map(band).unzip();
        if bands.len() >= 2 {
            let (satellite, elevation_rad, covariance) =
                (reduced.satellite, reduced.look.elevation_rad, DMatrix::zeros(0, 0));
            let sample = AmbiguitySample { start, satellite, elevation_rad, bands, covariance };
            pending.push(Pending { sample, group: reduced.group, states });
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
            other.group == own.group && own.sample.bands.iter().all(|b| ambiguity_of(other, b.band).is_some())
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
