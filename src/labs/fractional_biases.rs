//! Lab 4: float ambiguities before and after the FCBs of a small network.

use super::bench::Bench;
use super::field::{choose_scenario, choose_system};
use super::question::Question;
use super::sheet::{Sheet, decimal, percent};
use crate::fcb::{self, Estimate, INTERVAL_S, KnownPositions, Lane, LaneEstimate, Residuals};
use crate::gnss::{Cycles, Error, Satellite};
use crate::plot::{Axis, Chart, Colour, Mark, Series, StationGroup, lane_chart, station_map};
use crate::ppp::{AmbiguitySample, Options, float_ambiguities};
use crate::products::Products;
use crate::simulate::{Marker, Region, Simulation};

const USERS: usize = 3;
const RADIUS_M: f64 = 1200e3;
/// Lower satellites have short arcs, whose floats say little.
const LOWEST_DEG: f64 = 15.0;
const LANES: [(&str, &str); 3] =
    [("narrow", "Ionosphere-reduced lane"), ("wide", "Wide lane"), ("extra-wide", "Extra-wide lane")];

/// A user's float ambiguity in one lane and interval.
struct Float {
    interval: usize,
    satellite: Satellite,
    cycles: f64,
    fcb_cycles: f64,
    true_fcb_cycles: f64,
}

/// Each user's ambiguities in a lane, where the network has an FCB for them.
fn floats(
    simulation: &Simulation,
    estimate: &Estimate,
    lane: &LaneEstimate,
    users: &[Vec<AmbiguitySample>],
) -> Vec<Vec<Float>> {
    let float = |sample: &AmbiguitySample| {
        let interval = estimate.times.binary_search(&sample.start).ok()?;
        let cycles = lane.lane.combine(|band| Some(sample.bands.iter().find(|own| own.band == band)?.ambiguity.0))?;
        let fcb_cycles = lane.of(sample.satellite)?.values[interval]?.cycles;
        let true_fcb_cycles =
            lane.lane.combine(|band| Some(simulation.phase_bias(sample.satellite, band, sample.start)?.0))?;
        let is_high = sample.elevation_rad.to_degrees() >= LOWEST_DEG;
        is_high.then_some(Float { interval, satellite: sample.satellite, cycles, fcb_cycles, true_fcb_cycles })
    };
    users.iter().map(|samples| samples.iter().filter_map(float).collect()).collect()
}

/// The fractional parts of the differences between satellites: without the FCBs, with them, and of the FCBs' errors.
fn fractions(users: &[Vec<Float>]) -> [Residuals; 3] {
    let values: [fn(&Float) -> f64; 3] =
        [|own| own.cycles, |own| own.cycles - own.fcb_cycles, |own| own.fcb_cycles - own.true_fcb_cycles];
    values.map(|value| {
        let mut fractions = Vec::new();
        for together in users.iter().flat_map(|floats| floats.chunk_by(|a, b| a.interval == b.interval)) {
            for (index, a) in together.iter().enumerate() {
                fractions.extend(together[..index].iter().map(|b| Cycles(value(a) - value(b)).fraction().0));
            }
        }
        Residuals::of(fractions.into_iter())
    })
}

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Network");
    let system = choose_system(controls);
    let count = controls.slider("stations", "Stations", [1.0, 16.0, 1.0], 6.0) as usize;
    let hours = controls.slider("hours", "Duration (h)", [0.5, 4.0, 0.5], 1.5);
    let shown = controls.choice("lane", "Lane to plot", &LANES, 1);
    let simulation = Simulation::new(choose_scenario(controls, &system.letter().to_string(), hours))?;
    let (seed, region) = (simulation.scenario.seed, Region::around_default(RADIUS_M));
    let (references, users) = (Marker::network(seed, 'R', count, region), Marker::network(seed, 'U', USERS, region));

    // Neither step applies the phase biases among the products.
    let (products, options) = (Products::new(simulation.products()), Options::default());
    let known = KnownPositions { given: Vec::new(), sinex: simulation.coordinates(&references) };
    let (mut stations, mut samples) = (Vec::new(), Vec::new());
    for (index, marker) in references.iter().chain(&users).enumerate() {
        (bench.progress)(index as f64 / (count + USERS) as f64);
        let observations = simulation.observe(marker);
        if index < count {
            stations.push(fcb::solve_station(&observations, &products, &options, &known)?);
        } else {
            samples
                .push(float_ambiguities(&observations, &products, &options, Some(marker.xyz_m), INTERVAL_S)?.samples);
        }
    }
    let estimate = fcb::adjust(&stations)?;
    let lanes: Vec<&LaneEstimate> = Lane::all(system).filter_map(|lane| estimate.lane(lane)).collect();
    if lanes.len() < LANES.len() {
        return Err(Error::new(
            "fcb-no-ambiguities",
            "The floats are too vague for FCBs. Observe longer, or lower the noise.",
        ));
    }
    let floats: Vec<_> = lanes.iter().map(|lane| floats(&simulation, &estimate, lane, &samples)).collect();
    let fractions: Vec<_> = floats.iter().map(|users| fractions(users)).collect();
    let missed = |index: usize| fractions[index][2].rms_cycles;

    let sheet = &mut bench.sheet;
    sheet.warn(&estimate.notices);
    let [before, after, _] = &fractions[shown];
    sheet.figure("Near integers, without FCBs", before.within[0], percent(before.within[0]), "by chance: 30 %");
    sheet.figure("Near integers, with FCBs", after.within[0], percent(after.within[0]), "within 0.15 cycle");
    sheet.figure(
        "Error of the FCBs",
        missed(shown),
        format!("{} cycle", decimal(missed(shown), 3)),
        "RMS, against the truth",
    );
    let name = LANES[shown].1;
    let note = format!("{} differences between satellites, at {USERS} users outside the network.", before.count);
    sheet.half_chart(histogram(&format!("{name} without FCBs"), before, after, Colour::Orange), &note);
    sheet.half_chart(
        histogram(&format!("{name} with FCBs"), after, after, Colour::Blue),
        "The same, each less its two FCBs.",
    );
    let note = "Users hundreds of kilometres apart see the same fraction, so it belongs to the satellite.";
    sheet.chart(by_satellite(name, &floats[shown], &users), note);

    let row = |index: usize| {
        let [before, after, _] = &fractions[index];
        let values = [
            percent(before.within[0]),
            percent(after.within[0]),
            decimal(after.rms_cycles, 3),
            decimal(missed(index), 3),
        ];
        [lanes[index].lane.to_string()].into_iter().chain(values).collect()
    };
    let note = "Near is within 0.15 cycle of an integer. The users are held at their true positions, so that only the \
                biases show, and satellites under 15° are left out.";
    let headings = ["Lane", "Near, without", "Near, with", "RMS with", "Error of the FCBs"];
    sheet.table("All three lanes at the users, in cycles", &headings, [2, 1, 0].map(row).into(), note);
    let groups = [group("reference", Colour::Blue, &references), group("user", Colour::Vermilion, &users)];
    let mut map = station_map("Stations", &groups);
    map.series.retain(|series| series.mark != Mark::Label);
    sheet.half_chart(map, "The places are invented. Point at a station for its name.");
    let series = Chart { title: format!("{name}: the network's FCBs"), ..lane_chart(&estimate, lanes[shown]) };
    sheet.half_chart(series, "A line for each satellite, and a value every 15 minutes. One is held at zero.");
    ask(sheet, &lanes, &fractions, count, missed(1));
    Ok(())
}

fn group<'a>(name: &'a str, colour: Colour, markers: &'a [Marker]) -> StationGroup<'a> {
    StationGroup { name, colour, stations: markers.iter().map(|marker| (&*marker.name, marker.xyz_m)).collect() }
}

/// On the scale of `peaked`, so that two histograms compare at a glance.
fn histogram(title: &str, fractions: &Residuals, peaked: &Residuals, colour: Colour) -> Chart {
    const MERGED: usize = 3;
    let shares =
        |of: &Residuals| Vec::from_iter(of.histogram.chunks(MERGED).map(|bins| 100.0 * bins.iter().sum::<f64>()));
    let top = [fractions, peaked].into_iter().flat_map(shares).fold(0.0, f64::max);
    let centre = |bar: usize| (bar as f64 + 0.5) * MERGED as f64 / Residuals::BINS as f64 - 0.5;
    let bars = shares(fractions).into_iter().enumerate().map(|(bar, share)| (centre(bar), share));
    let (x, y) =
        (Axis::number("Fractional part", "cycles").range(-0.5, 0.5), Axis::number("Share", "%").range(0.0, 1.05 * top));
    Chart::new(title, x, y).with(Series::new("", colour, Mark::Bars, bars))
}

/// Each satellite against the one that the users see most.
fn by_satellite(lane: &str, floats: &[Vec<Float>], users: &[Marker]) -> Chart {
    let all = || floats.iter().flatten().map(|float| float.satellite);
    let mut satellites: Vec<Satellite> = Vec::new();
    for satellite in all() {
        if let Err(place) = satellites.binary_search(&satellite) {
            satellites.insert(place, satellite);
        }
    }
    let pivot = satellites.iter().copied().max_by_key(|&own| all().filter(|&other| other == own).count());
    satellites.retain(|&satellite| Some(satellite) != pivot);
    let points = |floats: &[Float], offset: f64, value: fn(&Float) -> f64| {
        let point = |float: &Float| {
            let pivot =
                floats.iter().find(|other| (Some(other.satellite), other.interval) == (pivot, float.interval))?;
            let place = satellites.binary_search(&float.satellite).ok()?;
            Some((place as f64 + offset, Cycles(value(float) - value(pivot)).fraction().0))
        };
        floats.iter().filter_map(point).collect::<Vec<_>>()
    };
    let dots = floats.iter().zip(users).enumerate().map(|(index, (floats, user))| {
        Series::new(
            &user.name,
            Colour::nth(index),
            Mark::Dots,
            points(floats, 0.16 * index as f64 - 0.24, |float| float.cycles),
        )
    });
    let mut fcbs: Vec<_> = floats.iter().flat_map(|floats| points(floats, 0.24, |float| float.fcb_cycles)).collect();
    let mut seen = vec![false; satellites.len()];
    fcbs.retain(|&(place, _)| !std::mem::replace(&mut seen[place as usize], true));
    let title = format!("{lane}: each satellite against {}", pivot.map_or(String::new(), |pivot| pivot.to_string()));
    let x = Axis::names("Satellite", satellites.iter().map(Satellite::to_string).collect());
    Chart::new(title, x, Axis::number("Fractional part", "cycles").range(-0.55, 0.55)).with_all(dots).with(Series::new(
        "network's FCB",
        Colour::Ink,
        Mark::Crosses,
        fcbs,
    ))
}

fn ask(sheet: &mut Sheet, lanes: &[&LaneEstimate], fractions: &[[Residuals; 3]], stations: usize, missed_cycles: f64) {
    let prompt = "By how many percentage points do the FCBs raise the share of wide lanes near an integer?";
    let gain = 100.0 * (fractions[1][1].within[0] - fractions[1][0].within[0]);
    sheet.ask(Question::number("gain", prompt, "points", gain, 1.0).teach(
        "Subtract the two shares in the wide lane's row of the table.",
        "No user entered the network, so the biases carry over from one receiver to another.",
    ));
    let prompt = "With the FCBs applied, which lane lies closest to integers?";
    let closeness = [2, 1, 0].map(|index| (LANES[index].1, 1.0 / fractions[index][1].rms_cycles));
    sheet.ask(Question::largest("closest", prompt, &closeness).teach(
        "Look for the smallest RMS in the table.",
        "An error of a given length is the fewer cycles, the longer the wavelength.",
    ));
    let mean = |lane: usize, satellite| Some((100.0 * lanes[lane].of(satellite)?.mean_cycles()?).round() / 100.0);
    let mut candidates = lanes[0]
        .series
        .iter()
        .filter_map(|own| Some((own.satellite, mean(0, own.satellite)?, mean(1, own.satellite)?)));
    if let Some((satellite, reduced, wide)) = candidates.find(|(_, _, wide)| wide.abs() > 0.1) {
        let (first, multiple) = lanes[0].lane.terms()[0];
        let [reduced_text, wide_text] = [reduced, wide].map(|cycles| decimal(cycles, 2));
        let prompt = format!(
            "The network gives {satellite} an FCB of {reduced_text} cycle on the ionosphere-reduced lane \
             ({multiple}, \u{2212}{}, 0), and a wide-lane FCB of {wide_text}. What is its FCB on {}, whole cycles included?",
            multiple - 1.0,
            first.name()
        );
        let cycles = Lane::of_band(lanes[0].lane.pair(), first)
            .iter()
            .map(|(lane, factor)| factor * [reduced, wide][lane.index()])
            .sum();
        sheet.ask(Question::number("band", &prompt, "cycles", cycles, 0.02).teach(
            "Take as many wide lanes from the reduced lane as it needs to cancel the second band.",
            "The wide lane's error is multiplied too, so the FCB of a band is noisier than that of any lane. The \
             errors cancel again when a user forms the lanes.",
        ));
    }
    let prompt = "Shrink the network to one station. What is the error of the wide-lane FCBs now?";
    let question = Question::number("alone", prompt, "cycles", missed_cycles, 0.002);
    sheet.ask(question.needs(stations == 1, "First set the stations to 1.").teach(
        "Read the last column of the table.",
        "One station passes all its own multipath on to the FCBs. A network averages it out, and sees satellites \
         for longer.",
    ));
}
