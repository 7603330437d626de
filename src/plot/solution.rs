//! The charts of a solution.

use serde::Deserialize;

use super::{Axis, Chart, Colour, Layout, Mark, Series};
use crate::gnss::{Geodetic, System, Vec3};
use crate::ppp::{BandSeries, EpochSolution, LaneFix, Mode, SatelliteSeries, Solution, Status};

/// Standard deviations that hold 95 % of a normal distribution, in one dimension and in two.
const SIGMAS_95: [f64; 2] = [1.960, 2.448];
const COMPONENTS: [&str; 3] = ["East", "North", "Up"];
const STATUSES: [(Status, Colour); 5] = [
    (Status::Code, Colour::Grey),
    (Status::Broadcast, Colour::Purple),
    (Status::SingleFrequency, Colour::Green),
    (Status::Float, Colour::Orange),
    (Status::Fixed, Colour::Blue),
];

/// Which chart of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SolutionChart {
    East,
    North,
    Up,
    Track,
    Sky,
    Satellites,
    Signals,
    Lanes,
    PhaseResiduals,
    CodeResiduals,
    ZenithDelay,
}

/// One chart of a solution. Positions are shown from `known_xyz_m`, or else from the solution's own.
pub fn solution_chart(solution: &Solution, kind: SolutionChart, known_xyz_m: Option<[f64; 3]>) -> Chart {
    let offsets = || offsets_m(solution, known_xyz_m.unwrap_or(solution.position.xyz_m));
    let mut chart = match kind {
        SolutionChart::East | SolutionChart::North | SolutionChart::Up => {
            convergence(solution, &offsets(), kind as usize, known_xyz_m.is_some())
        }
        SolutionChart::Track => return track(solution, &offsets(), known_xyz_m),
        SolutionChart::Sky => return sky(solution),
        SolutionChart::Satellites => satellites(solution),
        SolutionChart::Signals => signals(solution),
        SolutionChart::Lanes => lanes(solution),
        SolutionChart::PhaseResiduals => residuals(solution, "Phase", ("mm", 1e3), |band| &band.phase_residual_m),
        SolutionChart::CodeResiduals => residuals(solution, "Code", ("m", 1.0), |band| &band.code_residual_m),
        SolutionChart::ZenithDelay => zenith_delay(solution),
    };
    // One time axis for all, so that they line up.
    chart.x.range = solution.epochs.first().zip(solution.epochs.last()).map(|(first, last)| [first, last].map(seconds));
    chart
}

/// East, north and up of one run, to be laid over those of others from the same origin. `rank` chooses the colour.
pub fn run_charts(run: &Solution, name: &str, rank: usize, origin_xyz_m: [f64; 3], is_known: bool) -> [Chart; 3] {
    let offsets_m = offsets_m(run, origin_xyz_m);
    [0, 1, 2].map(|component| {
        let values = || offsets_m.iter().map(|offset| offset[component]);
        let colour = [Colour::Orange, Colour::Green, Colour::Blue][rank % 3];
        let series = Series::new(name, colour, Mark::Line, run.epochs.iter().map(seconds).zip(values()));
        let mut chart = component_chart(component, is_known).with(series);
        chart.y.range = settled_range(values(), 0.1);
        chart
    })
}

fn seconds(epoch: &EpochSolution) -> f64 {
    Axis::seconds(epoch.time)
}

fn offsets_m(solution: &Solution, origin_xyz_m: [f64; 3]) -> Vec<Vec3> {
    let origin = Vec3::from(origin_xyz_m);
    let rotation = Geodetic::from_xyz(&origin).enu_rotation();
    solution.epochs.iter().map(|epoch| rotation * (Vec3::from(epoch.xyz_m) - origin)).collect()
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let index = (values.len().saturating_sub(1) as f64 * share) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(index, f64::total_cmp).1 }
}

/// A range around zero that leaves out the metres of a cold start; `None` for an antenna that travels.
fn settled_range(offsets_m: impl Iterator<Item = f64>, least_m: f64) -> Option<[f64; 2]> {
    let half = (2.0 * quantile(offsets_m.map(f64::abs), 0.85)).max(least_m) * 1.05;
    (half < 4.0).then_some([-half, half])
}

fn component_chart(component: usize, known: bool) -> Chart {
    let name = COMPONENTS[component];
    let (label, origin) = if known { (format!("{name} error"), "known") } else { (name.into(), "final") };
    Chart::new(format!("{name} from the {origin} position"), Axis::time(), Axis::number(&label, "m"))
}

/// A series for each status that occurs.
fn by_status(statuses: &[Status], mark: Mark, point: &dyn Fn(usize) -> (f64, f64)) -> Vec<Series> {
    let ranks: Vec<_> = statuses.iter().map(|status| STATUSES.iter().position(|known| known.0 == *status)).collect();
    let mut series = STATUSES.map(|(status, colour)| Series::new(status.name(), colour, mark, []));
    let mut add = |rank: Option<usize>, (x, y)| {
        let series = &mut series[rank.unwrap_or(0)];
        series.x.push(x);
        series.y.push(y);
    };
    for (index, &rank) in ranks.iter().enumerate() {
        // A step between two statuses is drawn as the worse, so that no float position looks fixed.
        if mark == Mark::Line && index > 0 && ranks[index - 1] != rank {
            let before = ranks[index - 1];
            add(rank, (f64::NAN, f64::NAN));
            add(rank, point(if rank < before { index - 1 } else { index }));
            if before < rank {
                add(before, point(index));
            }
        }
        add(rank, point(index));
    }
    series.into()
}

fn statuses(solution: &Solution) -> Vec<Status> {
    solution.epochs.iter().map(|epoch| epoch.status).collect()
}

fn convergence(solution: &Solution, offsets_m: &[Vec3], component: usize, known: bool) -> Chart {
    let epochs = &solution.epochs;
    let limit = |epoch: &EpochSolution| SIGMAS_95[0] * f64::from(epoch.sigma_enu_m[component]);
    let band = epochs.iter().zip(offsets_m).map(|(epoch, offset)| (seconds(epoch), offset[component], limit(epoch)));
    let mark = if solution.options.mode == Mode::Static { Mark::Line } else { Mark::Dots };
    let mut chart = component_chart(component, known).with(Series::band("95 %", Colour::Grey, band)).with_all(
        by_status(&statuses(solution), mark, &|index| (seconds(&epochs[index]), offsets_m[index][component])),
    );
    chart.y.range = settled_range(offsets_m.iter().map(|offset| offset[component]), 0.05);
    chart
}

fn track(solution: &Solution, offsets_m: &[Vec3], known_xyz_m: Option<[f64; 3]>) -> Chart {
    let position = &solution.position;
    let origin = Vec3::from(known_xyz_m.unwrap_or(position.xyz_m));
    let centre = Geodetic::from_xyz(&origin).enu_rotation() * (Vec3::from(position.xyz_m) - origin);
    let [east, north, _] = position.sigma_enu_m.map(|sigma| SIGMAS_95[1] * sigma);
    // A unit circle through the Cholesky factor of the covariance: a phase lag of acos(correlation).
    let lag = position.correlation_enu[0].clamp(-1.0, 1.0).acos();
    let angles = (0..=72).map(|step| (step as f64 * 5.0).to_radians());
    let ellipse = angles.map(|angle| (centre.x + east * angle.cos(), centre.y + north * (angle - lag).cos()));

    let mut chart = Chart::new("Ground track", Axis::number("East", "m"), Axis::number("North", "m"))
        .layout(Layout::Map)
        .with_all(by_status(&statuses(solution), Mark::Dots, &|index| (offsets_m[index].x, offsets_m[index].y)))
        .with(Series::new("95 % ellipse", Colour::Ink, Mark::Hairline, ellipse))
        .with(Series::new("known", Colour::Vermilion, Mark::Crosses, known_xyz_m.map(|_| (0.0, 0.0))));
    let least_m = 1.2 * (centre.xy().norm() + east.max(north));
    chart.x.range = settled_range(offsets_m.iter().map(|offset| offset.xy().norm()), least_m.max(0.01));
    if solution.stays.len() > 1 {
        let rotation = Geodetic::from_xyz(&origin).enu_rotation();
        let places: Vec<_> =
            solution.stays.iter().map(|stay| rotation * (Vec3::from(stay.position.xyz_m) - origin)).collect();
        let label = |(number, at): (u32, &Vec3)| {
            Series::new("", Colour::Ink, Mark::Label, [(at.x, at.y)]).detail(number.to_string())
        };
        chart = chart
            .with(Series::new("stay", Colour::Ink, Mark::Crosses, places.iter().map(|at| (at.x, at.y))))
            .with_all((1..).zip(&places).map(label));
        let half_m = 1.2 * places.iter().map(|at| at.xy().amax()).fold(least_m, f64::max);
        chart.x.range = Some([-half_m, half_m]);
    }
    chart.y.range = chart.x.range;
    chart
}

fn sky(solution: &Solution) -> Chart {
    let series = |name: &str, mark: Mark, satellite: &SatelliteSeries, points: Vec<(f64, f64)>| {
        let system = satellite.satellite.system;
        let colour = if mark == Mark::Label { Colour::Ink } else { Colour::nth(system as usize) };
        Series::new(name, colour, mark, points).detail(satellite.satellite.to_string())
    };
    let points = |satellite: &SatelliteSeries| -> Vec<(f64, f64)> {
        satellite.azimuth_deg.iter().zip(&satellite.elevation_deg).map(|(&a, &e)| (a.into(), e.into())).collect()
    };
    let tracks = solution.satellites.iter().map(|s| series(System::name(s.satellite.system), Mark::Dots, s, points(s)));
    let newest = solution.satellites.iter().filter_map(|satellite| satellite.epoch.last()).max();
    // Among the tracks of a longer run, names could not be read.
    let is_short = solution.satellites.iter().map(|satellite| satellite.epoch.len()).sum::<usize>() < 12_000;
    let in_view = solution.satellites.iter().filter(|satellite| is_short && satellite.epoch.last() == newest);
    let labels = in_view.map(|s| series("", Mark::Label, s, points(s).pop().into_iter().collect()));
    Chart::new("Sky plot", Axis::number("Azimuth", "°"), Axis::number("Elevation", "°"))
        .layout(Layout::Sky)
        .with_all(tracks.chain(labels))
}

fn satellites(solution: &Solution) -> Chart {
    let series = |name, colour, count: fn(&EpochSolution) -> u8| {
        Series::new(name, colour, Mark::Line, solution.epochs.iter().map(|epoch| (seconds(epoch), count(epoch).into())))
    };
    let most = solution.epochs.iter().map(|epoch| epoch.satellites).max().unwrap_or(0);
    Chart::new(
        "Satellites used and fixed",
        Axis::time(),
        Axis::number("Satellites", "").range(0.0, f64::from(most) + 1.0),
    )
    .with(series("used", Colour::Grey, |epoch| epoch.satellites))
    .with(series("fixed", Colour::Blue, |epoch| epoch.fixed_satellites))
}

fn time_of(solution: &Solution, epoch: u32) -> f64 {
    solution.epochs.get(epoch as usize).map_or(f64::NAN, seconds)
}

/// A chart with a row for each satellite, and a colour for each class that `class_of` gives its samples.
fn rows(
    solution: &Solution,
    title: &str,
    classes: [(&str, Colour); 4],
    class_of: fn(&SatelliteSeries, usize) -> usize,
) -> Chart {
    let mut series = classes.map(|(name, colour)| Series::new(name, colour, Mark::Dots, []));
    for (row, satellite) in solution.satellites.iter().rev().enumerate() {
        for (sample, &epoch) in satellite.epoch.iter().enumerate() {
            let series = &mut series[class_of(satellite, sample)];
            series.x.push(time_of(solution, epoch));
            series.y.push(row as f64);
        }
    }
    let names = solution.satellites.iter().rev().map(|satellite| satellite.satellite.to_string()).collect();
    Chart::new(title, Axis::time(), Axis::names("Satellite", names)).with_all(series)
}

fn signals(solution: &Solution) -> Chart {
    use Colour::*;
    let classes = [("0–1 bands", Grey), ("2 bands", Orange), ("3 bands", Sky), ("4 or more", Blue)];
    let chart = rows(solution, "Carrier phases used, and cycle slips", classes, |satellite, sample| {
        satellite.bands.iter().filter(|band| band.phase_residual_m[sample].is_some()).count().clamp(1, 4) - 1
    });
    let slips = solution.satellites.iter().rev().enumerate().flat_map(|(row, satellite)| {
        satellite.bands.iter().map(move |band| {
            let points = band.slips.iter().map(|&epoch| (time_of(solution, epoch), row as f64));
            Series::new("slip", Ink, Mark::Crosses, points).detail(&band.band)
        })
    });
    chart.with_all(slips)
}

fn lanes(solution: &Solution) -> Chart {
    use Colour::*;
    let classes = [("float", Orange), ("extra-wide lane", Grey), ("wide lane", Sky), ("narrow lane", Blue)];
    rows(solution, "The narrowest lane fixed", classes, |satellite, sample| match satellite.fix[sample] {
        LaneFix::Float => 0,
        LaneFix::ExtraWide => 1,
        LaneFix::Wide => 2,
        LaneFix::Narrow => 3,
    })
}

fn residuals(
    solution: &Solution,
    kind: &str,
    (unit, per_metre): (&str, f64),
    residuals_m: fn(&BandSeries) -> &Vec<Option<f32>>,
) -> Chart {
    let mut chart =
        Chart::new(format!("{kind} residuals"), Axis::time(), Axis::number(&format!("{kind} residual"), unit));
    let mut bands: Vec<&str> = Vec::new();
    for band in solution.satellites.iter().flat_map(|satellite| &satellite.bands) {
        if !bands.contains(&band.band.as_str()) {
            bands.push(&band.band);
        }
    }
    for (index, &name) in bands.iter().enumerate() {
        for satellite in &solution.satellites {
            let Some(band) = satellite.bands.iter().find(|band| band.band == name) else { continue };
            let samples = satellite.epoch.iter().zip(residuals_m(band));
            let points = samples.filter_map(|(&epoch, &m)| Some((time_of(solution, epoch), f64::from(m?) * per_metre)));
            chart = chart.with(
                Series::new(name, Colour::nth(index), Mark::Dots, points).detail(satellite.satellite.to_string()),
            );
        }
    }
    let half = 1.5 * quantile(chart.series.iter().flat_map(|series| series.y.iter().map(|y| y.abs())), 0.999);
    chart.y.range = Some([-half, half]);
    chart
}

fn zenith_delay(solution: &Solution) -> Chart {
    let delay = |epoch: &EpochSolution| f64::from(epoch.zenith_delay_m);
    let limit = |epoch: &EpochSolution| SIGMAS_95[0] * f64::from(epoch.zenith_delay_sigma_m);
    let epochs = || solution.epochs.iter();
    let [low, high] = [0.02, 0.98].map(|share| quantile(epochs().map(delay), share));
    Chart::new("Total zenith delay", Axis::time(), Axis::number("Zenith delay", "m").range(low - 0.03, high + 0.03))
        .with(Series::band("95 %", Colour::Grey, epochs().map(|epoch| (seconds(epoch), delay(epoch), limit(epoch)))))
        .with(Series::new("", Colour::Blue, Mark::Line, epochs().map(|epoch| (seconds(epoch), delay(epoch)))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fixed_line_holds_fixed_epochs_only() {
        let statuses = [Status::Float, Status::Fixed, Status::Float, Status::Float, Status::Fixed, Status::Fixed];
        let [.., float, fixed] = &by_status(&statuses, Mark::Line, &|index| (index as f64, 0.0))[..] else { panic!() };
        assert_eq!(format!("{:?}", fixed.x), "[NaN, 1.0, 1.0, NaN, 4.0, 4.0, 5.0]");
        assert_eq!(format!("{:?}", float.x), "[0.0, 1.0, NaN, 1.0, 2.0, 3.0, 4.0]");
    }

    #[test]
    fn the_first_view_leaves_out_the_cold_start_but_not_a_journey() {
        let settling = (0..100).map(|epoch| if epoch < 5 { 3.0 } else { 0.01 });
        assert!(settled_range(settling, 0.05).is_some_and(|[_, high]| high < 0.06));
        assert_eq!(settled_range((0..100).map(f64::from), 0.05), None);
    }
}
