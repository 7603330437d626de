//! Lab 3: integer combinations of three bands, and the cascade of lanes.

use super::bench::Bench;
use super::combination::Combination;
use super::field::choose_system;
use super::question::Question;
use super::sheet::{Sheet, decimal, length, percent};
use super::slips;
use crate::gnss::Error;
use crate::plot::{Axis, Chart, Colour, Mark, Series};

const CASCADE: [(&str, Colour); 3] =
    [("Extra-wide lane", Colour::Green), ("Wide lane", Colour::Orange), ("Narrow lane", Colour::Blue)];

pub fn run(bench: &mut Bench) -> Result<(), Error> {
    let controls = bench.controls.group("Your combination");
    let system = choose_system(controls);
    let mut own = Combination::new(system, [1, -3, 2]);
    for (index, key) in ["i", "j", "k"].into_iter().enumerate() {
        let label = format!("{key}, times {}", own.bands[index].name());
        own.multiples[index] = controls.integer(key, &label, 200, own.multiples[index]);
    }
    let label = "Ionosphere left unmodelled (cm)";
    let ionosphere_m = controls.group("Cascade").slider("ionosphere", label, [0.0, 20.0, 0.5], 0.0) / 100.0;

    let (sheet, cascade) = (&mut bench.sheet, Combination::cascade(system));
    let has_range = own.frequency_hz() != 0.0;
    let detail = if has_range { own.name() } else { "the frequencies cancel".into() };
    sheet.figure("Wavelength", own.wavelength_m(), length(own.wavelength_m()), &detail);
    sheet.figure("Noise", own.noise_m(), length(own.noise_m()), "from 3 mm on each band");
    sheet.figure("Noise in cycles", own.noise_cycles(), decimal(own.noise_cycles(), 3), "rounding needs under 0.15");
    let first = format!("times that on {}", own.bands[0].name());
    sheet.figure("Ionosphere factor", own.ionosphere_factor(), decimal(own.ionosphere_factor(), 3), &first);
    sheet.half_chart(
        landscape(&cascade, &own),
        "A longer wavelength is paid for with noise. Point at a dot to name it.",
    );
    sheet.half_chart(
        success_chart(&cascade, ionosphere_m),
        "Each lane against the one before it; the first against code.",
    );
    cascade_table(sheet, &cascade, &own, ionosphere_m);
    ask(sheet, &cascade, &own, ionosphere_m);
    slips::run(bench, &cascade, &own)
}

fn landscape(cascade: &[Combination; 3], own: &Combination) -> Chart {
    let place = |combination: &Combination| (combination.wavelength_m().log10(), combination.noise_m().log10());
    let dot = |name, colour, mark, combination: &Combination| {
        Series::new(name, colour, mark, [place(combination)]).detail(combination.name())
    };
    let all = (0..9 * 9 * 9).map(|n| Combination { multiples: [n / 81, n / 9 % 9, n % 9].map(|m| m - 4), ..*own });
    let others = all.filter(|other| other.frequency_hz() > 0.0).map(|other| dot("", Colour::Grey, Mark::Dots, &other));
    let lanes = cascade
        .iter()
        .zip(CASCADE)
        .flat_map(|(lane, (name, colour))| [dot(name, colour, Mark::Crosses, lane), dot("", colour, Mark::Dots, lane)]);
    let title = "Combinations with multiples up to 4";
    let (x, y) = place(own);
    let mut chart =
        Chart::new(title, Axis::log("Wavelength", "m"), Axis::log("Noise", "m")).with_all(others).with_all(lanes);
    if x.is_finite() {
        chart.x.range = Some([x.min(-1.7) - 0.2, x.max(1.3) + 0.3]);
        chart.y.range = Some([-3.0, y.max(0.0) + 0.4]);
    }
    chart.with(dot("", Colour::Ink, Mark::Crosses, own)).with(dot("", Colour::Ink, Mark::Label, own).detail("yours"))
}

fn step_success(cascade: &[Combination; 3], step: usize, ionosphere_m: f64) -> f64 {
    cascade[step].success_rate(cascade[..step].last(), ionosphere_m)
}

fn success_chart(cascade: &[Combination; 3], ionosphere_m: f64) -> Chart {
    let line = |step: usize| {
        let points =
            (0..=80).map(|n| f64::from(n) / 4.0).map(|cm| (cm, 100.0 * step_success(cascade, step, cm / 100.0)));
        Series::new(CASCADE[step].0, CASCADE[step].1, Mark::Line, points)
    };
    let (x, y) = (Axis::number("Ionosphere left unmodelled", "cm"), Axis::number("Success", "%").range(-3.0, 103.0));
    let chosen = Series::new("", Colour::Ink, Mark::Hairline, [0.0, 100.0].map(|y| (100.0 * ionosphere_m, y)));
    Chart::new("Rounding from one epoch", x, y).with(chosen).with_all([0, 1, 2].map(line))
}

fn cascade_table(sheet: &mut Sheet, cascade: &[Combination; 3], own: &Combination, ionosphere_m: f64) {
    let row = |name: &str, lane: &Combination, in_cascade: String| {
        vec![
            format!("{name} {}", lane.name()),
            length(lane.wavelength_m()),
            length(lane.noise_m()),
            decimal(lane.ionosphere_factor(), 3),
            percent(lane.success_rate(None, ionosphere_m)),
            in_cascade,
        ]
    };
    let step = |step: usize| row(CASCADE[step].0, &cascade[step], percent(step_success(cascade, step, ionosphere_m)));
    let mut rows = Vec::from([0, 1, 2].map(step));
    rows.extend((own.frequency_hz() != 0.0).then(|| row("Yours", own, String::new())));
    let headings = ["Lane", "Wavelength", "Noise", "Ionosphere", "Against code", "In the cascade"];
    let note = "The last two columns are the chance of the right integer from one epoch, with 30 cm of code noise. \
                The noise of successive lanes is taken as independent.";
    sheet.table("The cascade", &headings, rows, note);
}

fn ask(sheet: &mut Sheet, cascade: &[Combination; 3], own: &Combination, ionosphere_m: f64) {
    let prompt = "Find a combination whose i is not zero and whose wavelength is over 2 m. What is its noise?";
    let found = own.multiples[0] != 0 && (2.0..f64::INFINITY).contains(&own.wavelength_m());
    let question = Question::number("long", prompt, "cm", 100.0 * own.noise_m(), 0.2);
    sheet.ask(question.needs(found, "Set such a combination first. The first chart shows some.").teach(
        "Read the noise at the top, and mind the unit.",
        "The frequencies nearly cancel, but the noises add. Look at its ionosphere factor too, and you see why the \
         cascade starts from the two neighbouring bands instead.",
    ));
    let prompt = "Leave 5 cm of ionosphere or more unmodelled. Which step of the cascade now fails most often?";
    let failures = [0, 1, 2].map(|step| (CASCADE[step].0, 1.0 - step_success(cascade, step, ionosphere_m)));
    let question = Question::largest("weakest", prompt, &failures);
    sheet.ask(question.needs(ionosphere_m >= 0.05, "First raise the unmodelled ionosphere to 5 cm.").teach(
        "Look at the last column of the cascade's table.",
        "A few centimetres are half its wavelength. That is why PPP fixes the wide lanes within minutes, but must \
         wait for the geometry to change before it fixes the narrow lane.",
    ));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::System;

    #[test]
    fn galileo_has_its_published_lanes() {
        let cascade = Combination::cascade(System::Galileo);
        assert_eq!(cascade.map(|lane| length(lane.wavelength_m())), ["9.77 m", "75.1 cm", "10.8 cm"]);
        assert_eq!(cascade.map(|lane| lane.multiples), [[0, -1, 1], [1, -1, 0], [4, -3, 0]]);
        assert!((cascade[1].ionosphere_factor() + 154.0 / 115.0).abs() < 1e-12);
        assert!(Combination::new(System::Gps, [77, -60, 0]).ionosphere_factor().abs() < 1e-12);
    }

    #[test]
    fn a_bias_of_half_a_cycle_leaves_an_even_chance() {
        let [_, wide, narrow] = Combination::cascade(System::Galileo);
        let half_cycle_m = 0.5 * narrow.wavelength_m() / (narrow.ionosphere_factor() - wide.ionosphere_factor());
        assert!((narrow.success_rate(Some(&wide), half_cycle_m) - 0.5).abs() < 1e-6);
        assert!(narrow.success_rate(Some(&wide), 0.0) > 0.99 && narrow.success_rate(Some(&wide), 0.2) < 1e-6);
    }
}
