//! A covariance analysis of what further bands add, for one satellite whose wide lanes are all fixed.
//!
//! The unknowns are the range, the ionosphere and the narrow lane. Two phases tell nothing about the range, since the
//! other two unknowns can explain any values. A third does, but only through a difference of millimetres.

use nalgebra::{Matrix3, Vector3};

use super::sheet::{Sheet, decimal};
use crate::gnss::{Band, System};

/// What is left of a code's error after averaging for ten minutes.
const CODE_SIGMA_M: f64 = 0.08;
/// Errors of each band's phase that do not average out in that time.
const PHASE_SIGMAS_MM: [f64; 4] = [0.2, 0.5, 1.0, 2.0];

/// The sigma of the range, with which that of the narrow lane falls.
fn range_sigma_m(bands: &[Band], phase_sigma_m: f64) -> f64 {
    let information = |band: &Band| {
        let code = Vector3::new(1.0, band.ionosphere_factor(), 0.0) / CODE_SIGMA_M;
        let phase = Vector3::new(1.0, -band.ionosphere_factor(), band.wavelength_m()) / phase_sigma_m;
        code * code.transpose() + phase * phase.transpose()
    };
    let normal: Matrix3<f64> = bands.iter().map(information).sum();
    normal.cholesky().map_or(f64::INFINITY, |factor| factor.inverse()[(0, 0)].sqrt())
}

fn galileo(names: &[&str]) -> Vec<Band> {
    System::Galileo.bands().filter(|band| names.contains(&band.name())).collect()
}

pub fn show(sheet: &mut Sheet) {
    let sets: [&[&str]; 4] = [&["E1", "E5a"], &["E1", "E5a", "E5b"], &["E1", "E5a", "E6"], &["E1", "E5a", "E5b", "E6"]];
    let row = |names: &[&str]| {
        let sigmas = PHASE_SIGMAS_MM.map(|mm| decimal(100.0 * range_sigma_m(&galileo(names), 1e-3 * mm), 1));
        std::iter::once(names.join(", ")).chain(sigmas).collect()
    };
    let headings = PHASE_SIGMAS_MM.map(|mm| format!("Phases to {mm} mm"));
    let headings: Vec<&str> = std::iter::once("Bands").chain(headings.iter().map(String::as_str)).collect();
    let note = "The sigma of one satellite's range in centimetres, by a covariance analysis with all wide lanes fixed and \
                codes good to 8 cm. The smaller it is, the sooner the narrow lane can be fixed. Real phases differ \
                between bands by 0.5 to 1 mm.";
    sheet.table("What a further band can give", &headings, sets.map(row).into(), note);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_precise_phases_give_the_noise_of_their_ionosphere_free_wide_lane() {
        // Its coefficients for E1, E5a and E5b are 16.9, 113.0 and -128.9.
        let factor = range_sigma_m(&galileo(&["E1", "E5a", "E5b"]), 1e-5) / 1e-5;
        assert!((factor - 172.3).abs() < 0.5, "{factor}");
    }

    #[test]
    fn a_further_band_never_weakens_the_range_and_e6_gives_more_than_e5b() {
        for phase_sigma_m in [2e-4, 2e-3] {
            let [two, e5b, e6] =
                ["", "E5b", "E6"].map(|third| range_sigma_m(&galileo(&["E1", "E5a", third]), phase_sigma_m));
            assert!(e6 < e5b && e5b < two, "{two} {e5b} {e6}");
        }
    }
}
