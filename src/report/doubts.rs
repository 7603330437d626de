//! Values that were probably typed in the wrong unit.

use crate::gnss::{Notice, Vec3};
use crate::ppp::Options;

/// `known_error_m` is the distance between the solution and the position to compare it with.
pub fn of_units(options: &Options, velocity_mm_year: Option<[f64; 3]>, known_error_m: Option<f64>) -> Vec<Notice> {
    let mut notices = vec![];
    let mut doubt = |code, message: String| notices.push(Notice::warning(code, message));
    // Plates move by 10 to 100 mm a year.
    match velocity_mm_year.map(|velocity| Vec3::from(velocity).norm()) {
        Some(speed) if speed > 0.0 && speed < 0.15 => {
            let advice = "If it is in metres a year, multiply it by 1000.";
            doubt(
                "velocity-unit",
                format!("The velocity is taken in millimetres a year, and so is only {speed:.3}. {advice}"),
            );
        }
        Some(speed) if speed > 500.0 => {
            doubt(
                "velocity-unit",
                format!(
                    "The velocity is {speed:.0} millimetres a year, far more than any plate moves. Check its unit."
                ),
            );
        }
        _ => {}
    }
    if let Some(metres) = options.antenna_height_m.filter(|metres| metres.abs() > 30.0) {
        let advice = "If it is in centimetres, give it with its unit or in metres.";
        doubt("antenna-height-unit", format!("The antenna height is taken as {metres} metres. {advice}"));
    }
    if options.cutoff_deg > 0.0 && options.cutoff_deg < 0.5 {
        let degrees = options.cutoff_deg;
        doubt(
            "cutoff-unit",
            format!(
                "The cutoff is taken as {degrees} degrees. If that is in radians, give {:.1}.",
                degrees.to_degrees()
            ),
        );
    }
    if let Some(kilometres) = known_error_m.map(|metres| metres / 1e3).filter(|&kilometres| kilometres > 1.0) {
        let advice = "Check its units, its signs, and that the latitude comes first.";
        doubt("known-position-far", format!("The known position is {kilometres:.1} km from the solution. {advice}"));
    }
    notices
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_values_pass_and_those_of_another_unit_do_not() {
        let codes = |antenna_height_m, cutoff_deg, velocity, error_m| {
            let options = Options { antenna_height_m: Some(antenna_height_m), cutoff_deg, ..Options::default() };
            of_units(&options, Some(velocity), Some(error_m)).into_iter().map(|notice| notice.code).collect::<Vec<_>>()
        };
        assert_eq!([codes(1.5, 7.5, [20.0, 15.0, 0.0], 2.0), codes(0.0, 0.0, [0.0; 3], 0.0)].concat(), [""; 0]);
        let all = ["velocity-unit", "antenna-height-unit", "cutoff-unit", "known-position-far"];
        assert_eq!(codes(150.0, 0.13, [0.02, 0.015, 0.0], 4e6), all);
    }
}
