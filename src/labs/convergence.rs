//! Lab 6: the convergence experiment of Xiong et al. (2024), on two bands and on three.

use super::bench::Bench;
use super::field::{Field, choose_scenario, choose_systems};
use super::question::Question;
use super::sheet::{Sheet, cells, decimal};
use super::third_band;
use crate::fcb::{Comparison, Scheme};
use crate::gnss::{Error, Notice, System};
use crate::plot::convergence_charts;
use crate::ppp::{Experiment, Fixing, Options};
use crate::products::Products;
use crate::simulate::{Marker, Region, Scenario, Simulation};

const COMPONENTS: [&str; 3] = ["East", "North", "Up"];
/// What a time counts as when the hour was too short for it.
const HOUR_MIN: f64 = 60.0;

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Solution");
    let letters = choose_systems(controls, "E");
    let cutoff_deg = controls.slider("cutoff", "Elevation cutoff (°)", [5.0, 30.0, 2.5], 7.5);
    let methods = [("cascade", "Lane by lane"), ("on", "All lanes at once")];
    let ar = [Fixing::Cascade, Fixing::On][controls.choice("ar", "Fixing", &methods, 1)];
    let uses_e6 = controls.choice("third", "Galileo's third band", &[("e5b", "E5b"), ("e6", "E6")], 0) == 1;
    let experiment = Experiment { unused_band: System::Galileo.band(2).filter(|_| uses_e6), ..Experiment::default() };
    let starts = controls.slider("starts", "Cold starts", [1.0, 35.0, 1.0], 12.0) as usize;

    let mut comparison = Comparison::default();
    if bench.real.is_some() {
        let field = Field::open(bench, letters, starts as f64, 0.0)?;
        let (observations, products) = field.data();
        let third = System::Galileo.band(if uses_e6 { 3 } else { 2 }).filter(|_| letters.contains('E'));
        let measurements = || observations.epochs.iter().flat_map(|epoch| &epoch.measurements);
        if let Some(band) = third.filter(|&band| measurements().all(|own| own.band != band)) {
            let message = format!("This station did not track {band}, so Galileo has no third band here.");
            comparison.warnings.push(Notice::warning("third-band-missing", message));
        }
        // Hour by hour, which spares the run over all of them and shows progress.
        let last = observations.epochs.last().map_or(field.start, |epoch| epoch.time);
        let hours = (0..starts).map(|hour| field.start + 3600.0 * hour as f64);
        for (hour, start) in hours.enumerate().take_while(|&(hour, start)| hour == 0 || start < last) {
            (bench.progress)(hour as f64 / starts as f64);
            let (end, experiment) = (Some(start + 3600.0), experiment.clone());
            let options = Options { cutoff_deg, ar, start: Some(start), end, experiment, ..field.options.clone() };
            match Comparison::of_station(observations, products, &options, field.known_xyz_m, 1) {
                Ok(own) => comparison = comparison.merge(own),
                Err(error) if hour == 0 => return Err(error),
                Err(error) => comparison.warnings.push(left_out(&format!("The hour from {start}"), &error)),
            }
        }
    } else {
        let simulation = Simulation::new(Scenario {
            bands: if uses_e6 { 4 } else { 3 },
            ..choose_scenario(controls, letters, 1.0)
        })?;
        let (products, options) =
            (Products::new(simulation.products()), Options { cutoff_deg, ar, experiment, ..Options::default() });
        // The places do not follow the seed, so that every student has the same skies.
        for (index, marker) in Marker::network(0, 'U', starts, Region::global()).iter().enumerate() {
            (bench.progress)(index as f64 / starts as f64);
            match Comparison::of_station(&simulation.observe(marker), &products, &options, marker.xyz_m, 1) {
                Ok(own) => comparison = comparison.merge(own),
                Err(error) => comparison.warnings.push(left_out(&marker.name, &error)),
            }
        }
    }
    // That a cold start ends float is a result here, and the table counts it.
    comparison.warnings.retain(|notice| notice.code != "not-fixed");
    bench.sheet.warn(&comparison.warnings);
    if comparison.sessions.is_empty() {
        return Err(Error::new(
            "no-usable-satellite",
            "No station sees enough satellites. Lower the cutoff, or add a system.",
        ));
    }
    show(&mut bench.sheet, &comparison);
    third_band::show(&mut bench.sheet);
    ask(&mut bench.sheet, &comparison, letters, cutoff_deg);
    Ok(())
}

fn left_out(what: &str, error: &Error) -> Notice {
    Notice::warning(&error.code, format!("{what} is left out. {error}"))
}

fn convergence_min(comparison: &Comparison, scheme: Scheme) -> [f64; 3] {
    comparison.score(scheme).convergence_min.map(|minutes| minutes.unwrap_or(HOUR_MIN))
}

fn show(sheet: &mut Sheet, comparison: &Comparison) {
    let minutes = |value: Option<f64>| value.map_or(">60".into(), |minutes| decimal(minutes, 1));
    for scheme in Scheme::ALL {
        let times_min = convergence_min(comparison, scheme);
        let mean_min = times_min.iter().sum::<f64>() / 3.0;
        let text = format!("{}{} min", if times_min.contains(&HOUR_MIN) { ">" } else { "" }, decimal(mean_min, 1));
        sheet.figure(scheme.name(), mean_min, text, "to converge; mean of the components");
    }
    let [east, north, up] = convergence_charts(comparison);
    sheet.chart(east, "A solution has converged once its curve stays under the grey line.");
    sheet.half_chart(north, "");
    sheet.half_chart(up, "");

    let row = |scheme: Scheme| {
        let score = comparison.score(scheme);
        let after_hour = [0, 1, 2].map(|axis| decimal(100.0 * score.after_hour_m[axis], 1));
        let mut row =
            vec![scheme.name().into(), score.convergence_min.map(minutes).join(" / "), after_hour.join(" / ")];
        let ending_fixed = format!("{} of {}", score.sessions_ending_fixed, comparison.sessions.len());
        row.extend(if scheme == Scheme::DualFloat {
            Default::default()
        } else {
            [minutes(score.first_fix_min), ending_fixed]
        });
        row
    };
    let headings = ["Solution", "Convergence (min)", "After 1 h (cm)", "First fix (min)", "End fixed"];
    let wrong =
        [Scheme::DualFixed, Scheme::TripleFixed].map(|scheme| 100.0 * comparison.score(scheme).wrong_share_of_fixed);
    let note = format!(
        "East / north / up. The first fix is the median. Of the fixed epochs, {:.1} % are wrong on two bands and \
         {:.1} % on three. Count \">60\" as 60 in the questions.",
        wrong[0], wrong[1]
    );
    sheet.table("This run", &headings, Scheme::ALL.map(row).into(), &note);

    let published = [["32.0 / 10.0 / 43.5", ""], ["30.5 / 8.5 / 32.0", ""], ["16.5 / 8.0 / 32.0", "5.4 / 3.3 / 7.7"]];
    let rows =
        Scheme::ALL.iter().zip(published).map(|(scheme, [minutes, error])| cells(&[scheme.name(), minutes, error]));
    let note = "Real data: Galileo at 35 stations on 8 November 2021, with a cutoff of 7.5°.";
    sheet.table("Published by Xiong et al. (2024)", &headings[..3], rows.collect(), note);
}

fn ask(sheet: &mut Sheet, comparison: &Comparison, letters: &str, cutoff_deg: f64) {
    let [float, dual, triple] = Scheme::ALL.map(|scheme| convergence_min(comparison, scheme));
    let times = [0, 1, 2].map(|axis| (COMPONENTS[axis], -float[axis]));
    sheet.ask(Question::largest("fastest", "Which component of the float solution converges first?", &times).teach(
        "Compare the three times in the table's first row.",
        "It is usually north. Satellites move mainly north and south, which soon tells that component from the \
         ambiguities. Height is tied to the clock and the troposphere as well.",
    ));
    let prompt = "How many minutes does the third band save in the east, against fixing on two? A loss is negative.";
    sheet.ask(Question::number("saved", prompt, "min", dual[0] - triple[0], 0.3).teach(
        "Subtract the first number of the third row from that of the second.",
        "The paper found 14 minutes. One slow station can rule an RMS, so try more cold starts before you trust yours.",
    ));
    let slowest = triple.into_iter().fold(0.0, f64::max);
    let prompt =
        "Use Galileo alone, with a cutoff of 25° or more. How long does the triple-frequency solution need in all?";
    let question = Question::number("cutoff", prompt, "min", slowest, 0.3);
    sheet.ask(question.needs(letters == "E" && cutoff_deg >= 25.0, "First choose Galileo and a cutoff of 25°.").teach(
        "Take the slowest of its three components.",
        "Low satellites are noisy, but they separate height, clock and troposphere. No third band makes up for them.",
    ));
    let prompt = "Keep that cutoff, and add GPS. How long does it need now?";
    let question = Question::number("systems", prompt, "min", slowest, 0.3);
    sheet.ask(
        question.needs(letters.starts_with("EG") && cutoff_deg >= 25.0, "First choose Galileo and GPS, at 25°.").teach(
            "Take the slowest of its three components.",
            "A band adds measurements along the same lines of sight. A system adds new lines, which is worth more.",
        ),
    );
}
