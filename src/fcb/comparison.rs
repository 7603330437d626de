//! The user-side experiment of Xiong et al. (2024): three ways to solve stations whose positions are known.

use super::adjustment::median;
use crate::formats::records::Observations;
use crate::gnss::{Error, Geodetic, GpsTime, Notice, Severity, Vec3};
use crate::ppp::{self, Fixing, Options, Solution, Status};
use crate::products::Products;

/// The length of a cold start, and the step at which it is sampled.
const SESSION_S: f64 = 3600.0;
pub const STEP_S: f64 = 30.0;
const STEPS: usize = (SESSION_S / STEP_S) as usize;
/// Converged means that the RMS over all sessions stays under this.
pub const CONVERGED_M: f64 = 0.10;

/// A way to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    DualFloat,
    DualFixed,
    TripleFixed,
}

impl Scheme {
    pub const ALL: [Self; 3] = [Self::DualFloat, Self::DualFixed, Self::TripleFixed];

    pub fn name(self) -> &'static str {
        ["Dual-frequency float", "Dual-frequency fixed", "Triple-frequency fixed"][self as usize]
    }

    fn options(self, base: &Options) -> Options {
        let (bands, ar) = [(2, Fixing::Off), (2, base.ar), (3, base.ar)][self as usize];
        Options { bands: Some(bands), ar, ..base.clone() }
    }
}

/// The error of a position east, north and up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Miss {
    pub enu_m: Vec3,
    pub fixed: bool,
}

impl Miss {
    /// Labelled fixed, yet farther off than a right fix can be.
    fn is_wrong_fix(&self) -> bool {
        self.fixed && (self.enu_m.xy().norm() > 0.06 || self.enu_m.z.abs() > 0.15)
    }
}

/// One cold start of one station.
#[derive(Clone, Debug, PartialEq)]
pub struct Session {
    pub station: String,
    pub start: GpsTime,
    /// By scheme and step: the latest forward solution, or `None` before the first.
    pub tracks: [Vec<Option<Miss>>; 3],
}

/// The sessions and the whole runs of any number of stations.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    pub sessions: Vec<Session>,
    /// For each station and scheme, the error of the position from all its data.
    pub whole_runs: Vec<[Miss; 3]>,
    pub warnings: Vec<Notice>,
}

/// One line of the table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// `None` where the RMS is still too large after the hour.
    pub convergence_min: [Option<f64>; 3],
    pub after_hour_m: Vec3,
    pub whole_run_m: Vec3,
    pub sessions_ending_fixed: usize,
    /// The median; `None` where most sessions never fix rightly.
    pub first_fix_min: Option<f64>,
    pub wrong_share_of_fixed: f64,
}

fn rms(errors: impl Iterator<Item = Vec3>) -> Vec3 {
    let (squares, count) =
        errors.fold((Vec3::zeros(), 0.0), |(sum, count), e| (sum + e.component_mul(&e), count + 1.0));
    (squares / count).map(f64::sqrt)
}

/// The starts of up to `most` whole hours that the station observed, spread evenly from the first.
fn session_starts(observations: &Observations, options: &Options, most: usize) -> Vec<GpsTime> {
    let wanted =
        |time: &GpsTime| options.start.is_none_or(|start| *time >= start) && options.end.is_none_or(|end| *time < end);
    let times: Vec<GpsTime> = observations.epochs.iter().map(|epoch| epoch.time).filter(wanted).collect();
    let hour = |time: &GpsTime| ((*time - times[0]) / SESSION_S).floor();
    let hours = times.chunk_by(|a, b| hour(a) == hour(b));
    let whole: Vec<GpsTime> =
        hours.filter(|hour| hour[hour.len() - 1] - hour[0] >= 0.9 * SESSION_S).map(|hour| hour[0]).collect();
    let count = most.min(whole.len());
    (0..count).map(|index| whole[index * whole.len() / count]).collect()
}

impl Comparison {
    /// Solves one station in each scheme: in one piece, and from up to `sessions` cold starts.
    ///
    /// `options` gives the systems, the times and the way of fixing. The known position never reaches the solver.
    pub fn of_station(
        observations: &Observations,
        products: &Products,
        options: &Options,
        known_xyz_m: Vec3,
        sessions: usize,
    ) -> Result<Self, Error> {
        let station = &observations.marker_name;
        let rotation = Geodetic::from_xyz(&known_xyz_m).enu_rotation();
        let miss = |xyz_m: [f64; 3], status| Miss {
            enu_m: rotation * (Vec3::from(xyz_m) - known_xyz_m),
            fixed: status == Status::Fixed,
        };
        let solve = |options: &Options| -> Result<[Solution; 3], Error> {
            let [a, b, c] =
                Scheme::ALL.map(|scheme| ppp::solve(observations, products, &scheme.options(options), &mut |_| ()));
            Ok([a?, b?, c?])
        };
        let starts = session_starts(observations, options, sessions);
        if starts.is_empty() {
            let message = format!("{station} has no whole hour of observations, and the comparison needs one.");
            return Err(Error::new("comparison-too-short", message));
        }
        let whole = solve(options)?;
        let warnings = whole[2].warnings.iter().filter(|notice| notice.severity == Severity::Warning);
        let mut comparison = Self {
            sessions: Vec::new(),
            whole_runs: vec![whole.each_ref().map(|run| miss(run.position.xyz_m, run.position.status))],
            warnings: warnings
                .map(|notice| Notice::warning(&notice.code, format!("{station}: {}", notice.message)))
                .collect(),
        };
        for start in starts {
            let track = |run: Solution| {
                let latest = |step: usize| {
                    let past = run.epochs.partition_point(|epoch| epoch.time - start < step as f64 * STEP_S + 0.5);
                    run.epochs[..past].last().map(|epoch| miss(epoch.xyz_m, epoch.status))
                };
                (0..STEPS).map(latest).collect()
            };
            let end = (start + SESSION_S).min(options.end.unwrap_or(GpsTime::MAX));
            let is_whole = whole[0].epochs.iter().all(|epoch| (start..end).contains(&epoch.time));
            let hour = Options { start: Some(start), end: Some(end), ..options.clone() };
            match if is_whole { Ok(whole.clone()) } else { solve(&hour) } {
                Ok(runs) => {
                    comparison.sessions.push(Session { station: station.clone(), start, tracks: runs.map(track) })
                }
                Err(error) => {
                    let message = format!("{station}: the hour from {start} is left out. {error}");
                    comparison.warnings.push(Notice::warning("comparison-session-unsolved", message));
                }
            }
        }
        Ok(comparison)
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.sessions.extend(other.sessions);
        self.whole_runs.extend(other.whole_runs);
        self.warnings.extend(other.warnings);
        self
    }

    /// The RMS over all sessions at each step; NaN while one of them has no position.
    pub fn rms_track_m(&self, scheme: Scheme) -> Vec<Vec3> {
        let error = |session: &Session, step: usize| {
            session.tracks[scheme as usize][step].map_or(Vec3::repeat(f64::NAN), |miss| miss.enu_m)
        };
        (0..STEPS).map(|step| rms(self.sessions.iter().map(|session| error(session, step)))).collect()
    }

    pub fn score(&self, scheme: Scheme) -> Score {
        let minutes = |steps: usize| (steps < STEPS).then_some(steps as f64 * STEP_S / 60.0);
        let rms_track = self.rms_track_m(scheme);
        let converged_steps = |axis: usize| rms_track.iter().rev().take_while(|rms| rms[axis] <= CONVERGED_M).count();
        let tracks = || self.sessions.iter().map(|session| &session.tracks[scheme as usize]);
        let first_fix = |track: &Vec<Option<Miss>>| {
            track.iter().position(|miss| miss.is_some_and(|miss| miss.fixed && !miss.is_wrong_fix())).unwrap_or(STEPS)
                as f64
        };
        let fixed = || tracks().flatten().flatten().filter(|miss| miss.fixed);
        Score {
            convergence_min: [0, 1, 2].map(|axis| minutes(STEPS - converged_steps(axis))),
            after_hour_m: rms_track[STEPS - 1],
            whole_run_m: rms(self.whole_runs.iter().map(|misses| misses[scheme as usize].enu_m)),
            sessions_ending_fixed: tracks().filter(|track| track[STEPS - 1].is_some_and(|miss| miss.fixed)).count(),
            first_fix_min: median(tracks().map(first_fix).collect()).and_then(|steps| minutes(steps as usize)),
            wrong_share_of_fixed: fixed().filter(|miss| miss.is_wrong_fix()).count() as f64
                / fixed().count().max(1) as f64,
        }
    }

    /// The heading and a row for each scheme.
    pub fn table(&self) -> Vec<Vec<String>> {
        let heading = [
            "Solution",
            "Convergence E / N / U, min",
            "After 1 h, cm",
            "Whole run, mm",
            "Hours ending fixed",
            "Median first fix, min",
            "Wrong fixes",
        ];
        let minutes = |value: Option<f64>| value.map_or(">60".into(), |minutes| format!("{minutes:.1}"));
        let triple = |values: Vec3| format!("{:.1} / {:.1} / {:.1}", values.x, values.y, values.z);
        let row = |scheme: Scheme| {
            let score = self.score(scheme);
            let fixing = [
                format!("{} of {}", score.sessions_ending_fixed, self.sessions.len()),
                minutes(score.first_fix_min),
                format!("{:.2} %", 100.0 * score.wrong_share_of_fixed),
            ];
            let accuracy = [
                scheme.name().into(),
                score.convergence_min.map(minutes).join(" / "),
                triple(score.after_hour_m * 100.0),
                triple(score.whole_run_m * 1000.0),
            ];
            accuracy
                .into_iter()
                .chain(fixing.map(|cell| if scheme == Scheme::DualFloat { String::new() } else { cell }))
                .collect()
        };
        [heading.map(String::from).to_vec()].into_iter().chain(Scheme::ALL.map(row)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn convergence_counts_from_the_last_excursion_and_wrong_fixes_are_counted() {
        let session = |wrong_step: usize| {
            let miss = |step: usize| {
                let east_m = if step < 10 || step == wrong_step { 0.3 } else { 0.01 };
                (step > 0).then_some(Miss { enu_m: Vec3::new(east_m, 0.0, 0.12), fixed: step >= 20 })
            };
            let tracks = [(); 3].map(|()| (0..STEPS).map(miss).collect());
            Session { station: "TEST".into(), start: GpsTime::default(), tracks }
        };
        let comparison = Comparison { sessions: vec![session(0), session(39)], ..Comparison::default() };
        let score = comparison.score(Scheme::TripleFixed);
        assert_eq!(score.convergence_min, [Some(20.0), Some(0.5), None]);
        assert_eq!(
            (score.sessions_ending_fixed, score.first_fix_min, score.wrong_share_of_fixed),
            (2, Some(10.0), 0.005)
        );
    }
}
