//! The second half of lab 3: a cycle slip in a synthetic pass, and which combination sees it.

use super::bench::Bench;
use super::combination::Combination;
use super::field::{choose_scenario, minutes_axis};
use super::question::Question;
use super::sheet::{decimal, rms};
use crate::formats::records::{Epoch, Observations};
use crate::gnss::{Band, Error, MAX_BANDS, SPEED_OF_LIGHT_M_S, Satellite};
use crate::plot::{Axis, Chart, Colour, Mark, Series};
use crate::ppp::{self, Fixing, Options};
use crate::products::Products;
use crate::simulate::{Marker, Scenario, Simulation, Slip};

const HOURS: f64 = 0.5;
/// The slip happens between this epoch and the one before.
const SLIP_EPOCH: usize = 40;
/// A jump of so many times the usual change counts as seen.
const SEEN_SIGMAS: f64 = 4.0;

/// One epoch's codes in metres and phases in cycles, by band.
#[derive(Clone, Copy, Default)]
struct Sample {
    code_m: [f64; 3],
    phase: [f64; 3],
}

/// A combination from which the range and the clocks cancel.
struct Detector {
    name: String,
    unit: &'static str,
    /// What the slip adds to it.
    expected: f64,
    /// From each epoch to the next.
    changes: Vec<f64>,
}

impl Detector {
    fn new(name: String, unit: &'static str, pass: &[Sample], slip: &Sample, value: &dyn Fn(&Sample) -> f64) -> Self {
        let changes = pass.windows(2).map(|pair| value(&pair[1]) - value(&pair[0])).collect();
        Self { name, unit, expected: value(slip), changes }
    }

    fn jump(&self) -> f64 {
        self.changes[SLIP_EPOCH - 1]
    }

    fn usual_change(&self) -> f64 {
        rms(&[&self.changes[..SLIP_EPOCH - 1], &self.changes[SLIP_EPOCH..]].concat())
    }

    fn sigmas(&self) -> f64 {
        self.jump().abs() / self.usual_change()
    }

    fn chart(&self, interval_s: f64) -> Chart {
        let minutes = |change: usize| (change + 1) as f64 * interval_s / 60.0;
        let points = || self.changes.iter().enumerate().map(|(index, &change)| (minutes(index), change));
        let limit = SEEN_SIGMAS * self.usual_change();
        let reach = 1.25 * limit.max(self.jump().abs());
        Chart::new(&self.name, minutes_axis(), Axis::number("Change", self.unit).range(-reach, reach))
            .with(Series::band("unnoticed", Colour::Grey, points().map(|(minutes, _)| (minutes, 0.0, limit))))
            .with(Series::new("", Colour::Blue, Mark::Line, points()))
            .with(Series::new("slip", Colour::Vermilion, Mark::Crosses, points().nth(SLIP_EPOCH - 1)))
    }
}

/// A combination's phase less the codes of its bands. For two bands that is the Melbourne-Wübbena combination.
fn phase_minus_code(combination: &Combination, sample: &Sample) -> f64 {
    let weights = Combination { multiples: combination.multiples.map(i32::abs), ..*combination };
    let code_m = weights.of(&|band| band.frequency_hz() * sample.code_m[band.index()]) / weights.frequency_hz();
    combination.of(&|band| sample.phase[band.index()]) - code_m * combination.frequency_hz() / SPEED_OF_LIGHT_M_S
}

fn pass_of(observations: &Observations, satellite: Satellite) -> Option<Vec<Sample>> {
    let sample = |epoch: &Epoch| {
        let mut sample = Sample::default();
        for index in 0..3 {
            let own = epoch.measurements.iter().find(|m| m.satellite == satellite && m.band.index() == index)?;
            (sample.code_m[index], sample.phase[index]) = (own.code()?.1.0, own.phase()?.1.0);
        }
        Some(sample)
    };
    observations.epochs.iter().map(sample).collect()
}

/// The satellite that is nearest, and so highest, when the slip happens.
fn nearest_satellite(scenario: &Scenario) -> Result<Option<Satellite>, Error> {
    let observations = Simulation::new(scenario.clone())?.observe(&Marker::default());
    let measurements = observations.epochs.get(SLIP_EPOCH).map_or(&[][..], |epoch| &epoch.measurements);
    Ok(measurements.iter().min_by_key(|m| m.code().map_or(u64::MAX, |code| code.1.0 as u64)).map(|m| m.satellite))
}

pub fn run(bench: &mut Bench, [extra_wide, wide, _]: &[Combination; 3], own: &Combination) -> Result<(), Error> {
    let (controls, bands) = (bench.controls.group("Cycle slip to inject"), own.bands);
    let mut cycles = [0; MAX_BANDS];
    for (index, key) in ["slip1", "slip2", "slip3"].into_iter().enumerate() {
        cycles[index] =
            controls.integer(key, &format!("Cycles on {}", bands[index].name()), 200, i32::from(index == 0));
    }
    let letter = bands[0].system().letter().to_string();
    let mut scenario = Scenario { slips_per_hour: 0.0, ..choose_scenario(controls, &letter, HOURS) };
    let no_pass = || Error::new("lab-no-pass", "No satellite stays in view. Choose another system.");
    let satellite = nearest_satellite(&scenario)?.ok_or_else(no_pass)?;
    let interval_s = scenario.interval_s;
    let time = scenario.start + SLIP_EPOCH as f64 * interval_s;
    scenario.slips.push(Slip { satellite, time, cycles, flagged: false });
    let simulation = Simulation::new(scenario)?;
    let observations = simulation.observe(&Marker::default());
    let pass = pass_of(&observations, satellite).ok_or_else(no_pass)?;

    let slip = Sample { phase: [0, 1, 2].map(|index| cycles[index].into()), ..Sample::default() };
    let phase_cm = |sample: &Sample, band: Band| 100.0 * band.wavelength_m() * sample.phase[band.index()];
    let name = format!("Geometry-free {} \u{2212} {}", bands[0].name(), bands[1].name());
    let mut detectors =
        vec![Detector::new(name, "cm", &pass, &slip, &|s| phase_cm(s, bands[0]) - phase_cm(s, bands[1]))];
    for (name, combination) in [("Wide lane", wide), ("Extra-wide lane", extra_wide), ("Yours", own)] {
        if combination.multiples != [0; 3] {
            let name = format!("{name} {} minus code", combination.name());
            detectors
                .push(Detector::new(name, "cycles", &pass, &slip, &|sample| phase_minus_code(combination, sample)));
        }
    }

    let options = Options { ar: Fixing::Off, ..Options::default() };
    let solution = ppp::solve(&observations, &Products::new(simulation.products()), &options, bench.progress)?;
    let series = solution.satellites.iter().filter(|series| series.satellite == satellite);
    let at_slip = |epoch: &u32| solution.epochs[*epoch as usize].time == time;
    let restarted = series.flat_map(|series| &series.bands).filter(|band| band.slips.iter().any(at_slip));
    let note = match restarted.map(|band| &*band.band).collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => "The solver tests all bands against its own prediction, and finds no slip.".into(),
        found => {
            format!("The solver tests all bands against its own prediction, and starts a new ambiguity on {found}.")
        }
    };

    let row = |detector: &Detector| {
        let value = |value: f64| format!("{} {}", decimal(value, 2), detector.unit);
        let verdict = if detector.sigmas() > SEEN_SIGMAS { "seen" } else { "missed" };
        let values = [detector.expected, detector.jump(), detector.usual_change()].map(value);
        [detector.name.clone()].into_iter().chain(values).chain([verdict.into()]).collect()
    };
    let headings = ["Detector", "The slip adds", "Jump", "Usual change", "Verdict"];
    let title = format!("The slip on {satellite} at minute {}", SLIP_EPOCH as f64 * interval_s / 60.0);
    bench.sheet.table(&title, &headings, detectors.iter().map(row).collect(), &note);
    detectors.iter().for_each(|detector| bench.sheet.half_chart(detector.chart(interval_s), ""));
    ask(bench, &detectors, slip.phase);
    Ok(())
}

fn ask(bench: &mut Bench, detectors: &[Detector], slip: [f64; 3]) {
    let prompt = "Inject one cycle on every band. What does that add to the geometry-free phase?";
    let question = Question::number("equal-slip", prompt, "cm", detectors[0].expected, 0.1);
    bench.sheet.ask(question.needs(slip == [1.0; 3], "First set the slip to 1 on all three bands.").teach(
        "It is the first wavelength minus the second. Keep the sign.",
        "The wide lanes do not move at all, so this small step is the only sign. An active ionosphere can hide it.",
    ));
    let prompt =
        "Find a slip of the first band and others that the geometry-free phase misses. Which lane shows it best?";
    let lanes = [("Wide lane", detectors[1].sigmas()), ("Extra-wide lane", detectors[2].sigmas())];
    let found = slip[0] != 0.0 && detectors[0].sigmas() <= SEEN_SIGMAS;
    let instruction =
        "The geometry-free phase must miss the slip. Try slips in the ratio of the first two frequencies.";
    bench.sheet.ask(Question::largest("hidden-slip", prompt, &lanes).needs(found, instruction).teach(
        "Divide each jump by its usual change.",
        "Each detector is blind to some slips, so several are needed. Can you find a slip that all three miss, and \
         does the solver still find it?",
    ));
}
