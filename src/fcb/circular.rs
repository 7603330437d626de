//! Arithmetic on fractions of a cycle, which wrap at one half.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix};

/// The signed distance from the nearest integer.
pub fn wrap(cycles: f64) -> f64 {
    cycles - cycles.round()
}

fn phasor(cycles: f64, weight: f64) -> Complex<f64> {
    let (sin, cos) = (TAU * cycles).sin_cos();
    Complex::new(weight * cos, weight * sin)
}

fn cycles(phasor: Complex<f64>) -> f64 {
    phasor.im.atan2(phasor.re) / TAU
}

/// The mean direction of fractions with their weights.
pub fn mean(weighted: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    cycles(weighted.into_iter().map(|(value, weight)| phasor(value, weight)).sum())
}

/// The summed differences between each two satellites, in which the receivers' biases cancel.
pub struct Differences(DMatrix<Complex<f64>>);

/// Satellite biases that fit some differences.
pub struct Synchronised {
    pub bias: Vec<f64>,
    /// The sets of satellites that differences connect. Each has an arbitrary datum of its own.
    pub groups: Vec<Vec<usize>>,
}

impl Differences {
    pub fn new(satellites: usize) -> Self {
        Self(DMatrix::zeros(satellites, satellites))
    }

    /// Adds what one receiver saw at one time: satellite, fraction and weight.
    pub fn add(&mut self, sightings: impl Iterator<Item = (usize, f64, f64)>) {
        let phasors: Vec<_> =
            sightings.map(|(satellite, value, weight)| (satellite, phasor(value, weight.sqrt()))).collect();
        for &(a, of_a) in &phasors {
            for &(b, of_b) in phasors.iter().filter(|other| other.0 != a) {
                self.0[(a, b)] += of_a * of_b.conj();
            }
        }
    }

    /// Grows each group from its best satellite, always by the one that those placed agree on most, then lets each
    /// satellite settle on the mean that all others give it. No integer has to be chosen, so none can be wrong.
    pub fn synchronise(&self) -> Synchronised {
        let count = self.0.nrows();
        let mut placed = vec![Complex::new(0.0, 0.0); count];
        let pull = |satellite: usize, placed: &[Complex<f64>]| -> Complex<f64> {
            self.0.row(satellite).iter().zip(placed).map(|(difference, other)| difference * other).sum()
        };
        let strength = |satellite: usize| self.0.row(satellite).norm_squared();
        let mut waiting: Vec<usize> = (0..count).filter(|&satellite| strength(satellite) > 0.0).collect();
        waiting.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));

        let mut groups: Vec<Vec<usize>> = Vec::new();
        while !waiting.is_empty() {
            let pulls = waiting.iter().map(|&satellite| pull(satellite, &placed)).enumerate();
            let best = pulls.max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr()));
            let linked = best.filter(|(_, pull)| pull.norm_sqr() > 0.0);
            let satellite = waiting.remove(linked.map_or(0, |(place, _)| place));
            placed[satellite] = phasor(linked.map_or(0.0, |(_, pull)| cycles(pull)), 1.0);
            match groups.last_mut().filter(|_| linked.is_some()) {
                Some(group) => group.push(satellite),
                None => groups.push(vec![satellite]),
            }
        }
        for _ in 0..4 {
            for &satellite in groups.iter().flatten() {
                placed[satellite] = phasor(cycles(pull(satellite, &placed)), 1.0);
            }
        }
        Synchronised { bias: placed.into_iter().map(cycles).collect(), groups }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_of_fractions_around_one_half_is_one_half() {
        assert!(wrap(mean([(0.45, 1.0), (-0.45, 1.0)]) - 0.5).abs() < 1e-12);
    }

    #[test]
    fn a_chain_of_receivers_links_satellites_and_others_stay_apart() {
        let truth = [0.49, -0.48, 0.2, -0.3, 0.1, 0.0];
        let mut differences = Differences::new(6);
        for (receiver, satellites) in [(0.3, [0, 1]), (-0.4, [1, 2]), (0.1, [3, 4])] {
            differences.add(satellites.into_iter().map(|s| (s, wrap(truth[s] + receiver), 1.0)));
        }
        let Synchronised { bias, mut groups } = differences.synchronise();
        groups.iter_mut().for_each(|group| group.sort());
        assert_eq!(groups, [vec![0, 1, 2], vec![3, 4]]);
        assert!(wrap(bias[0] - bias[2] - 0.29).abs() < 1e-9 && wrap(bias[3] - bias[4] + 0.4).abs() < 1e-9);
    }
}
