//! Lab 1: the same observations solved four ways, from broadcast code to fixed carrier phase.

use super::bench::Bench;
use super::field::{Field, choose_systems, minutes_axis};
use super::question::Question;
use super::sheet::{Sheet, decimal, length, rms};
use crate::gnss::{Error, Notice, Vec3};
use crate::plot::{Axis, Chart, Colour, Layout, Mark, Series};
use crate::ppp::{Experiment, Fixing, Mode, Options, Status};

const STEPS: [(&str, Colour); 4] = [
    ("Broadcast code", Colour::Purple),
    ("Precise code", Colour::Green),
    ("Float PPP", Colour::Orange),
    ("Fixed PPP", Colour::Blue),
];
const CONVERGED_M: f64 = 0.1;

struct Rung {
    name: &'static str,
    colour: Colour,
    status: Status,
    errors_m: Vec<(f64, Vec3)>,
}

impl Rung {
    fn second_half(&self) -> &[(f64, Vec3)] {
        &self.errors_m[self.errors_m.len() / 2..]
    }

    /// East, north and up, over the second half.
    fn rms_m(&self) -> Vec3 {
        Vec3::from_fn(|axis, _| rms(&self.second_half().iter().map(|error| error.1[axis]).collect::<Vec<_>>()))
    }

    /// From when the error stays small; NaN if it never does.
    fn converged_min(&self) -> f64 {
        let settled = self.errors_m.iter().rev().take_while(|error| error.1.norm() < CONVERGED_M);
        settled.last().map_or(f64::NAN, |error| error.0)
    }
}

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Solution");
    let letters = choose_systems(controls, "EG");
    let hours = controls.slider("hours", "Duration (h)", [0.25, 4.0, 0.25], 2.0);
    let modes = [("static", "Standing still"), ("kinematic", "Free to move")];
    let mode = [Mode::Static, Mode::Kinematic][controls.choice("mode", "Antenna", &modes, 0)];
    let field = Field::open(bench, letters, hours, 10.0)?;

    let mut rungs = Vec::new();
    for (step, (name, colour)) in STEPS.into_iter().enumerate() {
        let options = Options {
            ar: if step == 3 { Fixing::On } else { Fixing::Off },
            mode,
            experiment: Experiment { code_only: step < 2, broadcast: step == 0, ..Experiment::default() },
            ..field.options.clone()
        };
        let solution = match field.solve(&options, &mut |share| (bench.progress)((step as f64 + share) / 4.0)) {
            Err(_) if step == 0 => {
                let message = "The first step is left out: it needs a navigation file of the day among the files.";
                bench.sheet.notices.push(Notice::warning("navigation-missing", message));
                continue;
            }
            solved => solved?,
        };
        if step == 3 {
            bench.sheet.warn(&solution.warnings);
        }
        rungs.push(Rung { name, colour, status: solution.position.status, errors_m: field.errors_m(&solution) });
    }
    show(&mut bench.sheet, &rungs);
    ask(&mut bench.sheet, &rungs, mode);
    Ok(())
}

fn show(sheet: &mut Sheet, rungs: &[Rung]) {
    let mut history = Chart::new("Distance from the known position", minutes_axis(), Axis::log("Error", "m"));
    history.y.range = Some([-3.2, 1.2]);
    let mut rows = Vec::new();
    for rung in rungs {
        let error_m = rung.rms_m();
        sheet.figure(rung.name, error_m.norm(), length(error_m.norm()), "RMS error, second half");
        let points = rung.errors_m.iter().map(|(minutes, error)| (*minutes, error.norm().log10()));
        history = history.with(Series::new(rung.name, rung.colour, Mark::Line, points));
        let mut row = vec![rung.name.into()];
        row.extend([error_m.x, error_m.y, error_m.z, error_m.norm()].map(length));
        row.extend([decimal(rung.converged_min(), 1), rung.status.name().into()]);
        rows.push(row);
    }
    sheet.chart(history, "Each line of the grid is a factor of ten. Point at a curve to read it; drag to zoom.");

    let (code, phase) = rungs.split_at(rungs.len() - 2);
    sheet.half_chart(scatter("Seen from above: code", code, "m", 1.0), "The second half of the run.");
    sheet.half_chart(scatter("Seen from above: carrier phase", phase, "cm", 100.0), "The same, in centimetres.");
    let headings = ["Step", "East", "North", "Up", "Total", "Under 10 cm from (min)", "Ends as"];
    sheet.table("RMS error over the second half", &headings, rows, "");
}

fn scatter(title: &str, rungs: &[Rung], unit: &str, per_metre: f64) -> Chart {
    let dots = |rung: &Rung| {
        let points = rung.second_half().iter().map(|(_, error)| (error.x * per_metre, error.y * per_metre));
        Series::new(rung.name, rung.colour, Mark::Dots, points)
    };
    Chart::new(title, Axis::number("East", unit), Axis::number("North", unit))
        .layout(Layout::Map)
        .with_all(rungs.iter().map(dots))
        .with(Series::new("", Colour::Ink, Mark::Crosses, [(0.0, 0.0)]).detail("Known position"))
}

fn ask(sheet: &mut Sheet, rungs: &[Rung], mode: Mode) {
    let [.., code, float, fixed] = rungs else { return };
    let total_m = |rung: &Rung| rung.rms_m().norm();
    if let [broadcast, _, _, _] = rungs {
        let prompt = "By what factor do precise orbits and clocks shrink the error of the code solution?";
        sheet.ask(Question::number("products", prompt, "×", total_m(broadcast) / total_m(code), 0.1).teach(
            "Divide the first step's total error by the second's.",
            "Noise averages out over the run, but the errors of broadcast orbits and clocks last for hours. Without \
             them, the code's multipath is what remains.",
        ));
    }
    let prompt = "By what factor does the carrier phase then shrink it, with float ambiguities?";
    sheet.ask(Question::number("phase", prompt, "×", total_m(code) / total_m(float), 0.5).teach(
        "Bring both errors to the same unit before you divide.",
        "The phase is a hundred times more precise than the code. Only the unknown ambiguities hold it back.",
    ));
    let gain_m = float.rms_m() - fixed.rms_m();
    let gains = [("East", gain_m.x), ("North", gain_m.y), ("Up", gain_m.z)];
    let question = Question::largest("component", "Which component gains the most millimetres from fixing?", &gains);
    sheet.ask(question.needs(fixed.status == Status::Fixed, "This run does not fix. Make it longer first.").teach(
        "Compare the last two rows of the table, column by column.",
        "Over many runs it is most often east. Satellites cross the sky mainly north and south, so an error to \
         the east changes a range slowly and looks much like an ambiguity. Try other seeds.",
    ));
    let prompt = "Let the antenna be free to move. What is the total error of fixed PPP now?";
    let question = Question::number("moving", prompt, "cm", 100.0 * total_m(fixed), 0.1);
    sheet.ask(question.needs(mode == Mode::Kinematic, "First set the antenna to \"Free to move\".").teach(
        "Read the last row of the table, and mind the unit.",
        "Each epoch now has a position of its own, so nothing averages out. With the integers known, one epoch of \
         phase is still good to centimetres.",
    ));
}
