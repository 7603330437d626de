//! Lab 5: integer estimation on the smallest problem that shows it, one range and two ambiguities.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector, Matrix2, Vector2};

use super::bench::Bench;
use super::field::choose_system;
use super::question::Question;
use super::sheet::{Sheet, decimal, length, percent, rms};
use crate::ambiguity::{Candidate, Decorrelated, Floats};
use crate::gnss::{Band, Error};
use crate::plot::{Axis, Chart, Colour, Layout, Mark, Series};
use crate::simulate::Random;

const TRIALS: usize = 2000;
/// As many as a chart shows as separate dots.
const TRIALS_DRAWN: usize = 500;
const TRIALS_TO_CHOOSE: usize = 40;
const ESTIMATORS: [&str; 5] =
    ["Rounding", "Bootstrapping", "Rounding, decorrelated", "Bootstrapping, decorrelated", "Integer least squares"];

/// A code and a phase on each of two bands measure one range. The true range and the true integers are zero.
struct Model {
    bands: [Band; 2],
    code_sigma_m: f64,
    phase_sigma_m: f64,
    /// On the first band's phase, and unknown to the estimators.
    bias_cycles: f64,
}

/// Two ambiguities, in their original form or decorrelated.
#[derive(Clone, Copy)]
struct Pair {
    values: Vector2<f64>,
    covariance: Matrix2<f64>,
}

/// One draw of the observations, and what each estimator makes of it.
struct Trial {
    phases_m: Vector2<f64>,
    float_range_m: f64,
    original: Pair,
    /// Zᵀ, which decorrelates.
    transform: Matrix2<f64>,
    problem: Decorrelated,
    /// The best and the second best, with their squared norms.
    nearest: [(Vector2<f64>, f64); 2],
}

impl Pair {
    fn floats(&self) -> Floats {
        let values = DVector::from_column_slice(self.values.as_slice());
        Floats { values, covariance: DMatrix::from_column_slice(2, 2, self.covariance.as_slice()) }
    }

    fn correlation(&self) -> f64 {
        self.covariance.m12 / (self.covariance.m11 * self.covariance.m22).sqrt()
    }

    fn rounded(&self) -> Vector2<f64> {
        self.values.map(f64::round)
    }

    fn bootstrapped(&self) -> Vector2<f64> {
        let (mut floats, first) = (self.floats(), self.values.x.round());
        floats.condition(0, first, &[1]);
        Vector2::new(first, floats.values[1].round())
    }
}

impl Model {
    fn wavelengths_m(&self) -> Vector2<f64> {
        self.bands.map(Band::wavelength_m).into()
    }

    /// Least squares gives the mean code as the range, and each phase less that range as an ambiguity.
    fn draw(&self, random: &mut Random) -> Option<Trial> {
        let (wavelengths_m, range_sigma_m) = (self.wavelengths_m(), self.code_sigma_m / 2f64.sqrt());
        let float_range_m = random.normal(range_sigma_m);
        let noise_m = Vector2::from_fn(|_, _| random.normal(self.phase_sigma_m));
        let phases_m = noise_m + Vector2::new(self.bias_cycles * wavelengths_m.x, 0.0);
        let covariance_m2 = Matrix2::repeat(range_sigma_m.powi(2)) + Matrix2::identity() * self.phase_sigma_m.powi(2);
        let original = Pair {
            values: phases_m.add_scalar(-float_range_m).component_div(&wavelengths_m),
            covariance: covariance_m2.component_div(&(wavelengths_m * wavelengths_m.transpose())),
        };
        let problem = Decorrelated::new(&original.floats())?;
        let transform = Matrix2::from_column_slice(problem.inverse.as_slice()).try_inverse()?.map(f64::round);
        let found: [Candidate; 2] = problem.nearest(2)?.try_into().ok()?;
        let nearest = found.map(|found| (Vector2::new(found.integers[0], found.integers[1]), found.squared_norm));
        Some(Trial { phases_m, float_range_m, original, transform, problem, nearest })
    }

    fn fixed_range_m(&self, trial: &Trial, integers: &Vector2<f64>) -> f64 {
        (trial.phases_m - integers.component_mul(&self.wavelengths_m())).mean()
    }
}

impl Trial {
    fn decorrelated(&self) -> Pair {
        let (z, Pair { values, covariance }) = (self.transform, self.original);
        Pair { values: z * values, covariance: z * covariance * z.transpose() }
    }

    /// In the order of [`ESTIMATORS`], as original ambiguities.
    fn estimates(&self) -> [Vector2<f64>; 5] {
        let (back, decorrelated) = (Matrix2::from_column_slice(self.problem.inverse.as_slice()), self.decorrelated());
        let (rounded, bootstrapped) = (back * decorrelated.rounded(), back * decorrelated.bootstrapped());
        [self.original.rounded(), self.original.bootstrapped(), rounded, bootstrapped, self.nearest[0].0]
    }

    fn is_right(&self) -> bool {
        self.nearest[0].0 == Vector2::zeros()
    }

    fn ratio(&self) -> f64 {
        self.nearest[1].1 / self.nearest[0].1
    }
}

fn share(trials: &[Trial], holds: &dyn Fn(&Trial) -> bool) -> f64 {
    trials.iter().filter(|trial| holds(trial)).count() as f64 / trials.len() as f64
}

/// The shares of all trials that the ratio test accepts with the right integers, and with wrong ones.
fn accepted(trials: &[Trial], threshold: f64) -> [f64; 2] {
    [true, false].map(|right| share(trials, &|trial| trial.ratio() >= threshold && trial.is_right() == right))
}

fn integers_text(integers: &Vector2<f64>) -> String {
    format!("({}, {})", decimal(integers.x, 0), decimal(integers.y, 0))
}

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Observations");
    let model = Model {
        bands: choose_system(controls).clock_pair(),
        code_sigma_m: controls.slider("code", "Code noise (cm)", [5.0, 100.0, 5.0], 30.0) / 100.0,
        phase_sigma_m: controls.slider("phase", "Phase noise (mm)", [1.0, 20.0, 1.0], 7.0) / 1000.0,
        bias_cycles: controls.slider("bias", "Phase bias (cycles)", [0.0, 0.5, 0.05], 0.0),
    };
    let threshold = controls.group("Validation").slider("ratio", "Ratio to accept", [1.0, 10.0, 0.5], 2.0);
    let mut random = Random::new(controls.group("Synthetic data").seed(), "lambda lab");
    let trials: Option<Vec<Trial>> = (0..TRIALS).map(|_| model.draw(&mut random)).collect();
    let trials = trials.ok_or_else(|| Error::new("lab-search-failed", "The search failed. Lower the noise."))?;
    let rates = [0, 1, 2, 3, 4].map(|index| share(&trials, &|trial| trial.estimates()[index] == Vector2::zeros()));

    // The lab opens on a trial that makes its point.
    let is_telling = |trial: &Trial| trial.is_right() && trial.original.rounded() != Vector2::zeros();
    let telling = trials[..TRIALS_TO_CHOOSE].iter().position(is_telling).unwrap_or(0);
    let number =
        bench.controls.slider("trial", "Trial on show", [1.0, TRIALS_TO_CHOOSE as f64, 1.0], telling as f64 + 1.0);

    let (sheet, shown) = (&mut bench.sheet, &trials[number as usize - 1]);
    let ([_, wrong], of_trials) = (accepted(&trials, threshold), format!("of {TRIALS} trials"));
    let [before, after] = [shown.original, shown.decorrelated()].map(|pair| pair.correlation());
    sheet.figure("Correlation", before, decimal(before, 4), &format!("decorrelated: {}", decimal(after, 2)));
    sheet.figure("Rounding is right", rates[0], percent(rates[0]), &of_trials);
    sheet.figure("LAMBDA is right", rates[4], percent(rates[4]), &of_trials);
    sheet.figure("Wrong, yet accepted", wrong, percent(wrong), &of_trials);
    show_ellipses(sheet, &model, shown);
    show_estimators(sheet, &model, &trials, shown, rates);
    sheet.half_chart(
        range_chart(&model, &trials, threshold),
        "A wrong fix is as precise as a right one, in the wrong place.",
    );
    sheet.half_chart(
        ratio_chart(&trials, threshold),
        "A stricter test lets fewer wrong fixes pass, and fewer right ones.",
    );
    ask(sheet, &model, &trials, shown, rates, threshold);
    Ok(())
}

fn show_ellipses(sheet: &mut Sheet, model: &Model, trial: &Trial) {
    let names = model.bands.map(|band| format!("N on {}", band.name()));
    let chart =
        ellipse_chart("Before decorrelation", [&names[0], &names[1]], trial, Matrix2::identity(), trial.original);
    sheet.half_chart(
        chart,
        "The trial on show. The ellipse is the smallest about the floats that holds two grid points.",
    );
    let z = trial.transform;
    let sum = |row: usize| {
        let sign = if z[(row, 1)] < 0.0 { '\u{2212}' } else { '+' };
        format!("{}N₁\u{a0}{sign}\u{a0}{}N₂", decimal(z[(row, 0)], 0), z[(row, 1)].abs())
    };
    let chart = ellipse_chart("After decorrelation", ["z₁", "z₂"], trial, z, trial.decorrelated());
    sheet.half_chart(
        chart,
        &format!("The same area and the same candidates, with z₁ = {} and z₂ = {}.", sum(0), sum(1)),
    );
}

fn ellipse_chart(title: &str, axes: [&str; 2], trial: &Trial, transform: Matrix2<f64>, pair: Pair) -> Chart {
    let (radius, sigmas, correlation) =
        (trial.nearest[1].1.sqrt(), pair.covariance.diagonal().map(f64::sqrt), pair.correlation());
    let outline = (0..=180).map(|step| {
        let (sin, cos) = (f64::from(step) * TAU / 180.0).sin_cos();
        let unit = Vector2::new(cos, correlation * cos + (1.0 - correlation * correlation).sqrt() * sin);
        pair.values + radius * unit.component_mul(&sigmas)
    });
    let reach = (radius * sigmas.max()).max(pair.values.amax()) + 0.7;
    // Wider than the ellipse, since a map fills whatever shape the page gives it.
    let [columns, rows] = [1.6, 1.3].map(|factor| ((factor * reach).ceil() as i32).min(20));
    let grid =
        (-columns..=columns).flat_map(|x| (-rows..=rows).map(move |y| Vector2::new(x, y).cast() + pair.rounded()));
    let series = |name, colour, mark, points: &mut dyn Iterator<Item = Vector2<f64>>| {
        Series::new(name, colour, mark, points.map(|point| (point.x, point.y)))
    };
    let [x, y] = [0, 1].map(|i| Axis::number(axes[i], "cycles").range(pair.values[i] - reach, pair.values[i] + reach));
    let [best, second] = trial.nearest.map(|(integers, _)| transform * integers);
    Chart::new(title, x, y)
        .layout(Layout::Map)
        .with(series("", Colour::Grey, Mark::Dots, &mut grid.into_iter()))
        .with(series("", Colour::Blue, Mark::Line, &mut outline.into_iter()))
        .with(series("float", Colour::Blue, Mark::Crosses, &mut [pair.values].into_iter()))
        .with(series("best", Colour::Green, Mark::Crosses, &mut [best].into_iter()))
        .with(series("second", Colour::Vermilion, Mark::Crosses, &mut [second].into_iter()))
        .with(series("", Colour::Ink, Mark::Label, &mut [Vector2::zeros()].into_iter()).detail("true"))
}

fn show_estimators(sheet: &mut Sheet, model: &Model, trials: &[Trial], shown: &Trial, rates: [f64; 5]) {
    let unreduced = Decorrelated::unreduced(&shown.original.floats());
    let predicted = [None, unreduced.as_ref(), None, Some(&shown.problem), None];
    let row = |index: usize| {
        let errors_m: Vec<f64> =
            trials.iter().map(|trial| model.fixed_range_m(trial, &trial.estimates()[index])).collect();
        let formula = predicted[index].map_or(String::new(), |problem| percent(problem.success_rate()));
        let of_shown = integers_text(&shown.estimates()[index]);
        vec![ESTIMATORS[index].into(), of_shown, percent(rates[index]), formula, length(rms(&errors_m))]
    };
    let [(best, best_norm), (second, second_norm)] = shown.nearest;
    let note = format!(
        "The true integers are (0, 0). In this trial the floats are ({}, {}); the best candidate is {} with a \
         squared norm of {best_norm:.3}, and the second {} with {second_norm:.3}. The formula assumes no bias.",
        decimal(shown.original.values.x, 2),
        decimal(shown.original.values.y, 2),
        integers_text(&best),
        integers_text(&second),
    );
    let headings = ["Estimator", "This trial", "Right", "By formula", "RMS range error"];
    sheet.table("Five ways to choose the integers", &headings, (0..ESTIMATORS.len()).map(row).collect(), &note);
}

fn range_chart(model: &Model, trials: &[Trial], threshold: f64) -> Chart {
    let dots = |name, colour, holds: &dyn Fn(&Trial) -> bool| {
        let trials = trials[..TRIALS_DRAWN].iter().filter(|trial| holds(trial));
        let points = trials.map(|trial| (trial.float_range_m, model.fixed_range_m(trial, &trial.nearest[0].0)));
        Series::new(name, colour, Mark::Dots, points)
    };
    Chart::new("What a wrong fix does", Axis::number("Float range error", "m"), Axis::number("Fixed range error", "m"))
        .with(dots("refused", Colour::Grey, &|trial| trial.ratio() < threshold))
        .with(dots("right", Colour::Green, &|trial| trial.ratio() >= threshold && trial.is_right()))
        .with(dots("wrong", Colour::Vermilion, &|trial| trial.ratio() >= threshold && !trial.is_right()))
}

fn ratio_chart(trials: &[Trial], threshold: f64) -> Chart {
    let line = |name, colour, index: usize| {
        let thresholds = (4..=40).map(|quarters| f64::from(quarters) / 4.0);
        Series::new(name, colour, Mark::Line, thresholds.map(|at| (at, 100.0 * accepted(trials, at)[index])))
    };
    Chart::new("The ratio test", Axis::number("Ratio to accept", ""), Axis::number("Accepted", "%").range(-3.0, 103.0))
        .with(Series::new("", Colour::Ink, Mark::Hairline, [(threshold, 0.0), (threshold, 100.0)]))
        .with(line("right", Colour::Green, 0))
        .with(line("wrong", Colour::Vermilion, 1))
}

fn ask(sheet: &mut Sheet, model: &Model, trials: &[Trial], shown: &Trial, rates: [f64; 5], threshold: f64) {
    let prompt = "What is the ratio of the trial on show: the second candidate's squared norm over the best one's?";
    sheet.ask(
        Question::number("ratio", prompt, "", shown.ratio(), 0.05 + 0.0005 * shown.ratio() / shown.nearest[0].1).teach(
            "The two norms are under the table.",
            "A large ratio says that the best candidate has no close rival. It does not say that it is right.",
        ),
    );
    let prompt = "Which gains more over plain rounding?";
    let gains = [("Bootstrapping alone", rates[1] - rates[0]), ("Decorrelation alone", rates[2] - rates[0])];
    sheet.ask(Question::largest("gain", prompt, &gains).teach(
        "Compare the second and the third row of the table with the first.",
        "Bootstrapping stands or falls with its first ambiguity. Decorrelation makes both precise, and then the \
         simple estimators come close to integer least squares.",
    ));
    let [first_m, second_m] = model.bands.map(|band| length(band.wavelength_m()));
    let prompt = format!(
        "The wavelengths are {first_m} and {second_m}. How far apart are the ranges that this trial's two candidates give?"
    );
    let [best_m, other_m] = shown.nearest.map(|(integers, _)| model.fixed_range_m(shown, &integers));
    sheet.ask(Question::number("wrong-fix", &prompt, "cm", 100.0 * (best_m - other_m).abs(), 0.5).teach(
        "Multiply each band's difference in cycles by its wavelength, and take the mean of the two.",
        "The rival is not the nearest grid point, but one that shifts both bands by nearly the same length. The \
         phases then still agree, so the residuals do not give it away.",
    ));
    let prompt = "Add a phase bias of 0.25 cycle or more. What share of the accepted fixes is wrong?";
    let [right, wrong] = accepted(trials, threshold);
    let question = Question::number("bias", prompt, "%", 100.0 * wrong / (right + wrong), 3.0);
    sheet.ask(question.needs(model.bias_cycles >= 0.25, "First raise the phase bias to 0.25 cycle.").teach(
        "Read both curves of the ratio test at your threshold, and divide the wrong ones by their sum.",
        "The formula still promises success, and the ratio test hardly helps. Without FCBs, PPP would fix like this.",
    ));
}
