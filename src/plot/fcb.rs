//! The figures of Xiong et al. (2024): a network, its FCBs and their residuals, and the three-way comparison.

use super::{Axis, Chart, Colour, Layout, Mark, Series};
use crate::fcb::{
    self, CONVERGED_M, Comparison, Estimate, INTERVAL_S, LaneEstimate, Residuals, STEP_S, Scheme, Session,
};
use crate::gnss::{Band, Geodetic, GpsTime, Vec3};

const COASTS: &str = include_str!("fcb_coast.txt");
const COMPONENTS: [&str; 3] = ["East", "North", "Up"];
/// Beyond so many stations, their names would hide the map.
const MOST_LABELS: usize = 40;

/// Stations of one kind, for [`station_map`].
pub struct StationGroup<'a> {
    pub name: &'a str,
    pub colour: Colour,
    /// Names and positions.
    pub stations: Vec<(&'a str, Vec3)>,
}

fn coasts() -> Series {
    let shore = |line: &str| {
        let degrees: Vec<f64> = line.split(' ').filter_map(|tenths| Some(tenths.parse::<f64>().ok()? / 10.0)).collect();
        degrees.chunks_exact(2).map(|point| (point[0], point[1])).chain([(f64::NAN, f64::NAN)]).collect::<Vec<_>>()
    };
    Series::new("", Colour::Grey, Mark::Hairline, COASTS.lines().filter(|line| !line.starts_with('#')).flat_map(shore))
}

/// Figures 1 and 4: stations on a map that fits them.
pub fn station_map(title: &str, groups: &[StationGroup]) -> Chart {
    let point = |xyz_m: &Vec3| {
        let place = Geodetic::from_xyz(xyz_m);
        (place.longitude_rad.to_degrees(), place.latitude_rad.to_degrees())
    };
    let all =
        || groups.iter().flat_map(|group| group.stations.iter().map(move |(name, xyz_m)| (group, *name, point(xyz_m))));
    let axis = |label: &str, of: fn((f64, f64)) -> f64, limit: f64| {
        let values = || all().map(|(.., point)| of(point));
        let (low, high) = (values().reduce(f64::min).unwrap_or(-limit), values().reduce(f64::max).unwrap_or(limit));
        Axis::number(label, "°").range((low - 8.0).max(-limit), (high + 8.0).min(limit))
    };
    let labelled = if all().count() <= MOST_LABELS { MOST_LABELS } else { 0 };
    Chart::new(title, axis("Longitude", |point| point.0, 180.0), axis("Latitude", |point| point.1, 90.0))
        .layout(Layout::Map)
        .with(coasts())
        .with_all(
            all()
                .map(|(group, name, point)| Series::new(group.name, group.colour, Mark::Crosses, [point]).detail(name)),
        )
        .with_all(
            all()
                .take(labelled)
                .map(|(_, name, point)| Series::new("", Colour::Ink, Mark::Label, [point]).detail(name)),
        )
}

/// Figure 1: the stations of an estimate, with those that it left out set apart.
pub fn network_map(estimate: &Estimate) -> Chart {
    let group = |name, colour, outlying: bool| {
        let fits = estimate.stations.iter().filter(|fit| fit.outlying.is_empty() != outlying);
        StationGroup {
            name,
            colour,
            stations: fits.filter_map(|fit| Some((&*fit.station, fit.xyz_m?.into()))).collect(),
        }
    };
    station_map("Reference stations", &[group("used", Colour::Blue, false), group("outlying", Colour::Vermilion, true)])
}

fn series_chart(name: &str, times: &[GpsTime], all: &[fcb::Series]) -> Chart {
    let line = |(index, series): (usize, &fcb::Series)| {
        // Each value holds through its interval, so that even a single one shows.
        let mut points = Vec::new();
        for (&start, value) in times.iter().zip(&series.values) {
            let (from, cycles) = (Axis::seconds(start), value.map_or(f64::NAN, |value| value.cycles));
            if points.last().is_some_and(|&(end, _)| end < from) {
                points.push((from, f64::NAN));
            }
            points.extend([(from, cycles), (from + INTERVAL_S, cycles)]);
        }
        Series::new("", Colour::nth(index), Mark::Line, points).detail(series.satellite.to_string())
    };
    let stability = fcb::Series::stability_cycles(all)
        .map_or(String::new(), |[mean, _]| format!("; standard deviation {mean:.3} cycle"));
    Chart::new(format!("{name}: FCB of each satellite{stability}"), Axis::time(), Axis::number("FCB", "cycles"))
        .with_all(all.iter().enumerate().map(line))
}

/// Figure 2: each satellite's FCB in one lane.
pub fn lane_chart(estimate: &Estimate, lane: &LaneEstimate) -> Chart {
    series_chart(&lane.lane.to_string(), &estimate.times, &lane.series)
}

/// Figure 3: each satellite's FCB on one band.
pub fn band_chart(estimate: &Estimate, band: Band) -> Chart {
    series_chart(&band.to_string(), &estimate.times, &estimate.band_series(band))
}

/// What the adjustment of a lane leaves of the stations' fractions.
pub fn residual_chart(lane: &LaneEstimate) -> Chart {
    let Residuals { rms_cycles, within, histogram, .. } = &lane.residuals;
    let bars = histogram
        .iter()
        .enumerate()
        .map(|(bin, share)| ((bin as f64 + 0.5) / Residuals::BINS as f64 - 0.5, 100.0 * share));
    let title = format!("{}: residuals; RMS {rms_cycles:.3} cycle, {:.1} % within 0.15", lane.lane, 100.0 * within[0]);
    Chart::new(title, Axis::number("Residual", "cycles").range(-0.5, 0.5), Axis::number("Share", "%"))
        .with(Series::new("", Colour::Blue, Mark::Bars, bars))
}

/// The map, then the lanes, the bands and the residuals, each with a name fit for a file.
pub fn estimate_charts(estimate: &Estimate) -> Vec<(String, Chart)> {
    let name = |kind: &str, of: String| format!("{kind}-{}", of.to_lowercase().replace(' ', "-"));
    let lanes = estimate.lanes.iter().map(|lane| (name("lane", lane.lane.key()), lane_chart(estimate, lane)));
    let bands = estimate.bands().map(|band| (name("band", band.to_string()), band_chart(estimate, band)));
    let residuals = estimate.lanes.iter().map(|lane| (name("residuals", lane.lane.key()), residual_chart(lane)));
    [("stations".into(), network_map(estimate))].into_iter().chain(lanes).chain(bands).chain(residuals).collect()
}

/// East, north and up through the first hour, with a line for each scheme.
fn scheme_charts(title: &str, range_m: [f64; 2], track_m: impl Fn(Scheme) -> Vec<Vec3>) -> [Chart; 3] {
    let tracks = Scheme::ALL.map(track_m);
    [0, 1, 2].map(|axis| {
        let line = |scheme: Scheme| {
            let points = tracks[scheme as usize]
                .iter()
                .enumerate()
                .map(|(step, error)| (step as f64 * STEP_S / 60.0, error[axis]));
            Series::new(
                scheme.name(),
                [Colour::Orange, Colour::Green, Colour::Blue][scheme as usize],
                Mark::Line,
                points,
            )
        };
        let limit = |level_m| Series::new("", Colour::Grey, Mark::Hairline, [(0.0, level_m), (60.0, level_m)]);
        let x = Axis::number("Time since the start", "min").range(0.0, 60.0);
        let y = Axis::number(COMPONENTS[axis], "m").range(range_m[0], range_m[1]);
        Chart::new(format!("{title}: {}", COMPONENTS[axis].to_lowercase()), x, y)
            .with_all([-CONVERGED_M, CONVERGED_M].into_iter().filter(|&level_m| level_m > range_m[0]).map(limit))
            .with_all(Scheme::ALL.map(line))
    })
}

/// Figures 5 and 6: the errors of one cold start.
pub fn session_charts(session: &Session) -> [Chart; 3] {
    scheme_charts(&format!("Error at {} from {}", session.station, session.start), [-0.5, 0.5], |scheme| {
        session.tracks[scheme as usize]
            .iter()
            .map(|miss| miss.map_or(Vec3::repeat(f64::NAN), |miss| miss.enu_m))
            .collect()
    })
}

/// Figure 7: the RMS over all cold starts.
pub fn convergence_charts(comparison: &Comparison) -> [Chart; 3] {
    let title = format!("RMS error over {} cold starts", comparison.sessions.len());
    scheme_charts(&title, [0.0, 0.5], |scheme| comparison.rms_track_m(scheme))
}

/// Figures 5 to 7, each with a name fit for a file: the first cold start and the middle one, then all.
pub fn comparison_charts(comparison: &Comparison) -> Vec<(String, Chart)> {
    let sessions = &comparison.sessions;
    let examples = sessions.iter().step_by((sessions.len() / 2).max(1)).map(session_charts);
    let figures = ["first", "second"].into_iter().zip(examples).chain([("rms", convergence_charts(comparison))]);
    let named = |(name, charts): (&'static str, [Chart; 3])| {
        COMPONENTS
            .into_iter()
            .zip(charts)
            .map(move |(axis, chart)| (format!("errors-{name}-{}", axis.to_lowercase()), chart))
    };
    figures.flat_map(named).collect()
}
