//! `trilane solve` for several stations or days: each is solved on its own, on all cores.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::download::Downloader;
use super::terminal::progress_bar;
use crate::formats::records::Observations;
use crate::gnss::{Error, GpsTime, Span};
use crate::intake::{Day, Intake};
use crate::ppp::Options;
use crate::report::{Campaign, Entry, Presentation, Report, Unsolved};
use crate::session::Session;

/// One row of the table.
#[derive(Clone, Debug)]
pub struct Job {
    marker: String,
    span: Span,
}

/// A job for each marker, or for each of its days, within the options' times.
pub fn jobs(markers: &[(String, Vec<Day>)], options: &Options, by_day: bool) -> Vec<Job> {
    let mut jobs = Vec::new();
    for (marker, days) in markers {
        let within = |day: &Day| Span {
            start: options.start.map_or(day.start, |start| start.max(day.start)),
            end: options.end.map_or(day.end, |end| end.min(day.end)),
        };
        let mut spans: Vec<_> = days.iter().map(within).filter(|span| span.start < span.end).collect();
        if !by_day || spans.is_empty() {
            // With nothing in those times, the solver says so.
            let whole = days.first().zip(days.last()).map(|(first, last)| Span { start: first.start, end: last.end });
            let asked = spans.first().zip(spans.last()).map(|(first, last)| Span { start: first.start, end: last.end });
            spans = Vec::from_iter(asked.or(whole));
        }
        jobs.extend(spans.into_iter().map(|span| Job { marker: marker.clone(), span }));
    }
    jobs
}

/// Fails only when no job has a position. With a `downloader`, each date gets products of its own.
pub fn solve(
    mut intake: Intake,
    jobs: &[Job],
    options: &Options,
    presentation: &Presentation,
    downloader: Option<Downloader>,
) -> Result<Campaign, Error> {
    let bar = progress_bar("Solving", jobs.len() as u64, "{pos}/{len}, {eta} left");
    bar.tick();
    let geoid = intake.take_geoid();
    let solve = |session: &Session, job: &Job| {
        let start = options.start.max(Some(job.span.start));
        let end = Some(options.end.map_or(job.span.end, |end| end.min(job.span.end)));
        let solution = session.solve(Some(&job.marker), &Options { start, end, ..options.clone() }, &mut |_| {});
        bar.inc(1);
        let solution = solution?;
        let mut entry = Report::new(&solution, presentation, geoid.as_ref().or(session.geoid.as_ref()))?.entry();
        // What is wrong with another station's file belongs in that station's row.
        let foreign = session.files.iter().filter(|file| !solution.inputs.contains(file));
        let subjects: Vec<_> = foreign.map(|file| format!("{}: ", file.name)).collect();
        entry.warnings.retain(|warning| !subjects.iter().any(|subject| warning.message.starts_with(subject)));
        Ok(entry)
    };
    let outcomes = match downloader {
        Some(downloader) => with_downloads(intake, jobs, downloader, solve),
        None => {
            let session = Session::new(intake);
            jobs.par_iter().with_max_len(1).map(|job| solve(&session, job)).collect()
        }
    };
    if let Some(Err(error)) = outcomes.first().filter(|_| outcomes.iter().all(Result::is_err)) {
        let message = format!("No station or day could be solved. {}: {}", jobs[0].marker, error.message);
        return Err(Error::new(&error.code, message));
    }
    let (mut positions, mut unsolved) = (Vec::new(), Vec::new());
    for (job, outcome) in jobs.iter().zip(outcomes) {
        match outcome {
            Ok(entry) => positions.push(entry),
            Err(Error { message, .. }) => {
                unsolved.push(Unsolved { marker_name: job.marker.clone(), first_epoch: job.span.start, message })
            }
        }
    }
    Ok(Campaign::new(positions, unsolved))
}

/// The jobs of one date share a session. Only as many dates as there are cores are in memory at a time.
fn with_downloads(
    mut intake: Intake,
    jobs: &[Job],
    mut downloader: Downloader,
    solve: impl Fn(&Session, &Job) -> Result<Entry, Error> + Sync,
) -> Vec<Result<Entry, Error>> {
    let summary = intake.summary();
    let mut stations = intake.take_stations();
    let mut session_for = |numbers: &[usize]| -> Result<Session, Error> {
        let jobs = || numbers.iter().map(|&number| &jobs[number]);
        let (start, end) = (jobs().map(|job| job.span.start).min(), jobs().map(|job| job.span.end).max());
        let is_wanted = |marker: &String| jobs().any(|job| job.marker == *marker);
        let mut summary = summary.clone();
        summary.stations.retain(|station| is_wanted(&station.marker));
        let mut all = intake.clone();
        let obtained = downloader.products(summary, start, end);
        let notices = std::mem::take(&mut downloader.notices);
        obtained?.into_iter().for_each(|file| all.merge(file.content));
        let mut session = Session::new(all);
        session.notices.extend(notices);
        let wanted = stations.iter_mut().filter(|station| is_wanted(&station.marker_name));
        session.stations = wanted.map(|station| between(station, start, end)).collect();
        Ok(session)
    };
    let mut dates = BTreeMap::<_, Vec<usize>>::new();
    for (number, Job { span, .. }) in jobs.iter().enumerate() {
        dates.entry([span.start, span.end - 1.0].map(GpsTime::start_of_day)).or_default().push(number);
    }
    let mut outcomes = BTreeMap::new();
    for dates in Vec::from_iter(dates.into_values()).chunks(rayon::current_num_threads()) {
        let sessions: Vec<_> = dates.iter().map(|numbers| session_for(numbers)).collect();
        let work =
            dates.iter().zip(&sessions).flat_map(|(numbers, session)| numbers.iter().map(move |&n| (n, session)));
        outcomes.par_extend(Vec::from_iter(work).into_par_iter().with_max_len(1).map(|(number, session)| {
            (number, session.as_ref().map_err(Error::clone).and_then(|session| solve(session, &jobs[number])))
        }));
    }
    outcomes.into_values().collect()
}

/// A copy of a station with the epochs of these times only.
fn between(station: &mut Observations, start: Option<GpsTime>, end: Option<GpsTime>) -> Observations {
    let epochs = std::mem::take(&mut station.epochs);
    let wanted = epochs.iter().filter(|epoch| start <= Some(epoch.time) && Some(epoch.time) < end);
    let part = Observations { epochs: wanted.cloned().collect(), ..station.clone() };
    station.epochs = epochs;
    part
}
