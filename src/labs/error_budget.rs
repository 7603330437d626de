//! Lab 2: one satellite's observation, term by term, and what leaving a term out does to the position.

use std::cmp::Reverse;

use super::bench::Bench;
use super::field::{Field, choose_systems, minutes_axis};
use super::question::Question;
use super::sheet::{Panel, Sheet, cells, decimal, length, rms};
use crate::gnss::{Band, Error, Metres, SPEED_OF_LIGHT_M_S, Vec3};
use crate::plot::{Axis, Chart, Colour, Mark, Series};
use crate::ppp::{Experiment, Fixing, Ledger, Options, RangeModel, SatelliteSeries, Solution, Term};

/// Each term's name, and its name in a link if it can be switched off.
const TERMS: [(Term, &str, &str); 14] = [
    (Term::Geometry, "Geometric range", ""),
    (Term::SatelliteClock, "Satellite clock", ""),
    (Term::EarthRotation, "Earth rotation", "rotation"),
    (Term::Troposphere, "Troposphere", "troposphere"),
    (Term::Relativity, "Clock relativity", "relativity"),
    (Term::AntennaHeight, "Antenna height", "height"),
    (Term::SatelliteAntenna, "Satellite antenna", "satellite-antenna"),
    (Term::ReceiverAntenna, "Receiver antenna", "receiver-antenna"),
    (Term::SolidTide, "Solid Earth tide", "solid-tide"),
    (Term::OceanLoading, "Ocean loading", "ocean-loading"),
    (Term::PoleTide, "Pole tide", "pole-tide"),
    (Term::WindUp, "Phase wind-up", "wind-up"),
    (Term::Shapiro, "Shapiro delay", "shapiro"),
    (Term::SatelliteBias, "Satellite bias", ""),
];
const COMPONENTS: [(&str, Colour); 3] = [("East", Colour::Blue), ("North", Colour::Green), ("Up", Colour::Vermilion)];

/// One band of one satellite at one epoch. Pairs are code and phase.
struct Entry {
    minutes: f64,
    elevation_deg: f32,
    observed_m: [f64; 2],
    modelled: [Ledger; 2],
    clock_m: f64,
    ionosphere_m: f64,
    /// What the estimated troposphere adds to the model's.
    weather_m: f64,
    /// What the solver could not explain; zero where it rejected the observation.
    residual_m: [f64; 2],
}

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Solution");
    let letters = choose_systems(controls, "EG");
    let hours = controls.slider("hours", "Duration (h)", [0.5, 4.0, 0.5], 2.0);
    let kinds = [("off", "Float"), ("on", "Fixed")];
    let ar = [Fixing::Off, Fixing::On][controls.choice("ar", "Ambiguities", &kinds, 0)];
    // The tide is high that afternoon.
    let field = Field::open(bench, letters, hours, 15.0)?;
    let options = Options { ar, ..field.options.clone() };
    let full = field.solve(&options, &mut |share| (bench.progress)(share / 2.0))?;
    bench.sheet.warn(&full.warnings);

    let names: Vec<String> = full.satellites.iter().map(|series| series.satellite.to_string()).collect();
    let names: Vec<_> = names.iter().map(|name| (&**name, &**name)).collect();
    // The receiver's clock is that of the first system, so its ledgers close best.
    let prominence = |index: &usize| {
        let SatelliteSeries { satellite, elevation_deg, .. } = &full.satellites[*index];
        (Reverse(satellite.system), elevation_deg.iter().map(|deg| deg.min(30.0) as u32).sum::<u32>())
    };
    let highest = (0..names.len()).max_by_key(prominence).unwrap_or(0);
    let series = &full.satellites[bench.controls.group("Ledger").choice("satellite", "Satellite", &names, highest)];
    let share = bench.controls.slider("moment", "Moment (% of pass)", [0.0, 100.0, 5.0], 75.0) / 100.0;
    let (band, entries) = entries(&field, &options, &full, series).ok_or_else(|| {
        Error::new(
            "satellite-unusable",
            format!("{} has no band with code and phase. Choose another.", series.satellite),
        )
    })?;
    let entry = &entries[(share * (entries.len() - 1) as f64) as usize];

    bench.controls.group("Terms in the model");
    let switchable = TERMS.iter().filter(|(term, _, key)| !key.is_empty() && entry.modelled[1].term(*term).0 != 0.0);
    let off = switchable.filter(|(_, name, key)| !bench.controls.switch(key, name, true));
    let omitted: Vec<Term> = off.map(|row| row.0).collect();
    let options = Options { experiment: Experiment { omitted: omitted.clone(), ..Experiment::default() }, ..options };
    let partial = match omitted.is_empty() {
        true => full.clone(),
        false => field.solve(&options, &mut |share| (bench.progress)(0.5 + share / 2.0))?,
    };

    let sheet = &mut bench.sheet;
    let shift_m = show_position(sheet, &field, [&full, &partial]);
    let title = format!("Ledger of {} on {}", series.satellite, band.name());
    show_ledger(sheet, &title, entry, &omitted);
    sheet.half_chart(small_terms(&entries, &format!("Small terms of {}", series.satellite)), SMALL_TERMS_NOTE);
    sheet.half_chart(residuals(&field, &partial), RESIDUALS_NOTE);
    ask(sheet, band, entry, &omitted, shift_m);
    Ok(())
}

const SMALL_TERMS_NOTE: &str = "The change since the start. An ambiguity absorbs whatever stays constant.";
const RESIDUALS_NOTE: &str = "All satellites, with the terms as switched. Gaps are phases that the solver rejected.";

/// Follows the satellite's first band through the solver's own model.
fn entries(
    field: &Field,
    options: &Options,
    solution: &Solution,
    series: &SatelliteSeries,
) -> Option<(Band, Vec<Entry>)> {
    let ((observations, products), satellite) = (field.data(), series.satellite);
    let band = satellite.system.bands().find(|band| series.bands.first().is_some_and(|own| own.band == band.name()))?;
    let mut model = RangeModel::new(products, observations, options);
    let mut wind_up = None;
    let entry = |sample: usize| {
        let epoch = &solution.epochs[series.epoch[sample] as usize];
        let raw = observations.epochs.get(observations.epochs.partition_point(|raw| raw.time < epoch.time))?;
        let measurement = raw.measurements.iter().find(|own| (own.satellite, own.band) == (satellite, band))?;
        let ((signal, code), (_, phase)) = (measurement.code()?, measurement.phase()?);
        let site = model.site(epoch.time, epoch.xyz_m.into());
        let mut sight = model.line_of_sight(&site, satellite, epoch.time - epoch.clock_m / SPEED_OF_LIGHT_M_S).ok()?;
        sight.unwrap_wind_up(wind_up.unwrap_or(sight.wind_up));
        wind_up = Some(sight.wind_up);
        let biases = products.biases_of(satellite, epoch.time);
        let phase_bias = biases.phase(signal).map_or(Metres(0.0), |bias| band.metres(bias.value));
        Some(Entry {
            minutes: field.minutes(epoch.time),
            elevation_deg: series.elevation_deg[sample],
            observed_m: [code.0, band.metres(phase).0],
            modelled: sight.ledgers(band, biases.code(signal).value, phase_bias),
            clock_m: epoch.clock_m,
            ionosphere_m: f64::from(series.ionosphere_m[sample]) * band.ionosphere_factor(),
            weather_m: sight.mapping.wet * (f64::from(epoch.zenith_wet_delay_m) - site.troposphere.zenith_wet_m),
            residual_m: [&series.bands[0].code_residual_m, &series.bands[0].phase_residual_m]
                .map(|all| all[sample].unwrap_or(0.0).into()),
        })
    };
    let entries: Vec<Entry> = (0..series.epoch.len()).filter_map(entry).collect();
    (!entries.is_empty()).then_some((band, entries))
}

/// Returns how far the switches move the final position.
fn show_position(sheet: &mut Sheet, field: &Field, solutions: [&Solution; 2]) -> Vec3 {
    let [full, partial] = solutions.map(|solution| field.errors_m(solution));
    let last = |errors: &[(f64, Vec3)]| errors.last().map_or(Vec3::zeros(), |error| error.1);
    let shift_m = last(&partial) - last(&full);
    let reach_cm = 100.0 * (2.0 * last(&partial).amax()).max(0.15);
    let y = Axis::number("Error", "cm").range(-reach_cm, reach_cm);
    let mut chart = Chart::new("Position error", minutes_axis(), y);
    for (axis, (name, colour)) in COMPONENTS.into_iter().enumerate() {
        sheet.figure(&format!("{name} shift"), shift_m[axis], length(shift_m[axis]), "from the full model");
        let line = |name, mark, errors: &[(f64, Vec3)]| {
            Series::new(name, colour, mark, errors.iter().map(|(minutes, error)| (*minutes, 100.0 * error[axis])))
        };
        chart = chart.with(line("", Mark::Hairline, &full).detail(format!("{name}, full model")));
        chart = chart.with(line(name, Mark::Line, &partial));
    }
    let [before_m, after_m] = solutions.map(|solution| {
        let bands = solution.satellites.iter().flat_map(|series| &series.bands);
        rms(&bands.flat_map(|band| band.phase_residual_m.iter().flatten()).map(|&m| m.into()).collect::<Vec<_>>())
    });
    sheet.figure("Phase residuals", after_m, length(after_m), &format!("full model: {}", length(before_m)));
    sheet.chart(chart, "Switch a term off: the thick lines move, and the thin ones keep the full model.");
    shift_m
}

fn show_ledger(sheet: &mut Sheet, title: &str, entry: &Entry, omitted: &[Term]) {
    let modelled = TERMS.iter().map(|&(term, name, _)| {
        let name = if omitted.contains(&term) { format!("{name} (off)") } else { name.into() };
        (name, entry.modelled.map(|ledger| ledger.term(term).0), !omitted.contains(&term))
    });
    let mut terms: Vec<_> = modelled.filter(|(_, metres, _)| *metres != [0.0; 2]).collect();
    let estimated = |name: &str, metres| (format!("{name} (estimated)"), metres, true);
    terms.insert(2, estimated("Receiver clock", [entry.clock_m; 2]));
    terms.push(estimated("Ionosphere", [entry.ionosphere_m, -entry.ionosphere_m]));
    terms.push(estimated("Wet delay", [entry.weather_m; 2]));
    // A solution does not list these two states, but they are all that lies between the other terms and its residuals.
    let explained_m = |kind: usize| terms.iter().map(|term| term.1[kind]).sum::<f64>() + entry.residual_m[kind];
    let [bias_m, ambiguity_m] = [0, 1].map(|kind| entry.observed_m[kind] - explained_m(kind));
    terms.extend([estimated("Receiver bias", [bias_m, 0.0]), estimated("Ambiguity", [0.0, ambiguity_m])]);

    let mut left_m = entry.observed_m;
    let mut rows = vec![cells(&["Term", "Code (m)", "Phase (m)", "Phase left (m)"])];
    let mut bars = Vec::new();
    let mut push = |name: String, [code_m, phase_m]: [f64; 2], left_m: f64| {
        rows.push(vec![name, decimal(code_m, 3), decimal(phase_m, 3), decimal(left_m, 3)]);
        // From a millimetre to the satellite's distance.
        bars.push(((code_m.abs().max(phase_m.abs()).log10() + 3.0) / 10.5).clamp(0.0, 1.0));
    };
    push("Observed".into(), left_m, left_m[1]);
    for (name, metres, applied) in terms {
        left_m = [0, 1].map(|kind| left_m[kind] - if applied { metres[kind] } else { 0.0 });
        push(name, metres, left_m[1]);
    }
    push("Observed minus computed".into(), left_m, left_m[1]);
    let title = format!("{title}, at minute {:.1} and {:.0}° elevation", entry.minutes, entry.elevation_deg);
    let note = "The bars are logarithmic, from 1 mm to 30 000 km. The estimates are the full model's, so a term that is \
                off stays in the last row. The ionosphere's estimate shares the receiver's bias, and can be negative.";
    sheet.panels.push(Panel { bars, note: note.into(), ..Panel::table(&title, rows) });
}

fn small_terms(entries: &[Entry], title: &str) -> Chart {
    let small = [Term::SatelliteAntenna, Term::ReceiverAntenna, Term::SolidTide, Term::OceanLoading, Term::WindUp];
    let line = |(index, &(term, name, _)): (usize, &(Term, &str, &str))| {
        let cm = |entry: &Entry| 100.0 * entry.modelled[1].term(term).0;
        let points =
            entries.iter().filter(|entry| cm(entry) != 0.0).map(|entry| (entry.minutes, cm(entry) - cm(&entries[0])));
        Series::new(name, Colour::nth(index), Mark::Line, points)
    };
    let lines = TERMS.iter().filter(|row| small.contains(&row.0)).enumerate().map(line);
    Chart::new(title, minutes_axis(), Axis::number("Change", "cm")).with_all(lines)
}

fn residuals(field: &Field, solution: &Solution) -> Chart {
    let dots = |series: &SatelliteSeries| {
        let first_band = series.bands.iter().take(1).flat_map(|band| series.epoch.iter().zip(&band.phase_residual_m));
        let points = first_band.filter_map(|(&epoch, metres)| {
            Some((field.minutes(solution.epochs[epoch as usize].time), 1e3 * f64::from((*metres)?)))
        });
        let system = series.satellite.system;
        Series::new(system.name(), Colour::nth(system as usize), Mark::Dots, points)
            .detail(series.satellite.to_string())
    };
    Chart::new("Phase residuals", minutes_axis(), Axis::number("Residual", "mm"))
        .with_all(solution.satellites.iter().map(dots))
}

fn ask(sheet: &mut Sheet, band: Band, entry: &Entry, omitted: &[Term], shift_m: Vec3) {
    let phase = |term| entry.modelled[1].term(term);
    let sizes: Vec<_> = TERMS[2..7].iter().map(|&(term, name, _)| (name, phase(term).0.abs())).collect();
    sheet.ask(
        Question::largest("largest", "Which of these terms is the largest in the ledger on show?", &sizes).teach(
            "Compare their sizes, whatever the sign.",
            "The order changes with the satellite: Earth rotation is largest in the east and west, the troposphere \
         near the horizon, and relativity on an eccentric orbit.",
        ),
    );
    let (name, wavelength) = (band.name(), length(band.wavelength_m()));
    let prompt = format!("The wavelength of {name} is {wavelength}. How many cycles is the wind-up in the ledger?");
    sheet.ask(Question::number("wind-up", &prompt, "cycles", band.cycles(phase(Term::WindUp)).0, 0.02).teach(
        "Divide the term by the wavelength, and keep its sign.",
        "One turn of either antenna adds one cycle on every band, and nothing to the code.",
    ));
    let prompt = "Switch off the solid Earth tide alone. How far does the position move in all?";
    let question = Question::number("tide", prompt, "cm", 100.0 * shift_m.norm(), 0.2);
    sheet.ask(question.needs(omitted == [Term::SolidTide], "First switch off the solid Earth tide, and no other term.").teach(
        "Combine the three shifts: the root of the sum of their squares.",
        "The ground really is there at this hour. The residuals hardly grow, so nothing but the model would tell you.",
    ));
    let prompt = "Switch off the receiver antenna alone. Which component moves most?";
    let question =
        Question::largest("antenna", prompt, &[0, 1, 2].map(|axis| (COMPONENTS[axis].0, shift_m[axis].abs())));
    let instruction = "First switch off the receiver antenna, and no other term. It needs an antenna calibration.";
    sheet.ask(question.needs(omitted == [Term::ReceiverAntenna], instruction).teach(
        "Compare the three shifts, whatever their signs.",
        "The phase centres lie above the antenna's base, and nearly on its axis. A wrong antenna type is the \
         commonest cause of a wrong height.",
    ));
}
