//! Splits the fractions of one lane into satellite and receiver biases. It knows indices, not satellites.
//!
//! A fraction is the satellite's bias plus the receiver's, plus an unknown integer. Receivers get a new bias in
//! every interval, and are eliminated. A satellite's biases are tied from one interval to the next by a loose random
//! walk, which carries the datum through time, across gaps, and between parts of the network that share no satellite
//! for a while.

use nalgebra::{DMatrix, DVector};

use super::circular::{self, Differences, wrap};

const ITERATIONS: usize = 8;
/// A residual of so many sigmas halves its weight (Cauchy's weight function).
const HALF_WEIGHT_SIGMAS: f64 = 2.5;
/// Beyond this the nearest integer is in doubt, and the fraction is not used.
pub const LARGEST_RESIDUAL_CYCLES: f64 = 0.35;
/// A station is left out when its residuals exceed both this RMS and so many times the median station's.
const OUTLYING_RMS_CYCLES: f64 = 0.15;
const OUTLYING_RATIO: f64 = 2.5;
/// Holds the datum still during an iteration; too weak to matter otherwise.
const DAMPING: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Fraction {
    pub station: u32,
    pub interval: u32,
    pub satellite: u32,
    /// A receiver has one bias for each family of satellites.
    pub family: u8,
    pub cycles: f32,
    pub sigma: f32,
}

pub struct Problem<'a> {
    /// Sorted by interval, station and family.
    pub fractions: &'a [Fraction],
    pub stations: usize,
    pub satellites: usize,
    /// The variance of the random walk from each interval to the next; one fewer than there are intervals.
    pub walk_variance: &'a [f64],
}

/// A satellite's bias in one interval.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Value {
    pub cycles: f64,
    /// Against the other satellites, from this interval's fractions alone.
    pub sigma_cycles: f64,
    pub stations: u32,
}

pub struct Adjusted {
    /// By interval and satellite. The datum is arbitrary, and values with no station are interpolated.
    pub values: Vec<Vec<Value>>,
    /// For each fraction; `None` where it was alone at its station.
    pub residuals: Vec<Option<f32>>,
    /// By station; `None` where it has no residual.
    pub station_rms: Vec<Option<f64>>,
    pub outlying: Vec<bool>,
    /// Sets of satellites that no station links at any time.
    pub groups: Vec<Vec<usize>>,
}

impl Fraction {
    fn weight(&self) -> f64 {
        f64::from(self.sigma).powi(-2)
    }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len().checked_sub(1)? / 2).copied()
}

impl Problem<'_> {
    pub fn solve(&self) -> Adjusted {
        let mut outlying = vec![false; self.stations];
        loop {
            let adjusted = self.solve_without(outlying.clone());
            let kept_rms = || adjusted.station_rms.iter().zip(&outlying).map(|(rms, out)| rms.filter(|_| !out));
            let limit = OUTLYING_RMS_CYCLES.max(OUTLYING_RATIO * median(kept_rms().flatten().collect()).unwrap_or(0.0));
            let found: Vec<bool> = kept_rms().map(|rms| rms > Some(limit)).collect();
            // Of two stations that disagree, nothing tells which is wrong.
            if kept_rms().flatten().count() < 3 || !found.contains(&true) {
                return adjusted;
            }
            outlying.iter_mut().zip(found).for_each(|(out, found)| *out |= found);
        }
    }

    fn intervals(&self) -> usize {
        self.walk_variance.len() + 1
    }

    /// What each station saw in each interval, with the index of its first fraction. A lone fraction says nothing.
    fn views(&self) -> impl Iterator<Item = (usize, &[Fraction])> {
        let views =
            self.fractions.chunk_by(|a, b| (a.interval, a.station, a.family) == (b.interval, b.station, b.family));
        views
            .scan(0, |next, view| Some((std::mem::replace(next, *next + view.len()), view)))
            .filter(|(_, view)| view.len() > 1)
    }

    fn solve_without(&self, outlying: Vec<bool>) -> Adjusted {
        let (mut bias, groups) = self.first_guess(&outlying);
        let mut weights: Vec<f64> = self.fractions.iter().map(Fraction::weight).collect();
        let mut residuals = self.residuals(&bias, &weights);
        for _ in 0..ITERATIONS {
            weights = self.robust_weights(&residuals, &outlying);
            self.rejoin(&mut bias, &weights);
            self.improve(&mut bias, &residuals, &weights);
            residuals = self.residuals(&bias, &weights);
        }
        let station_rms = self.station_rms(&residuals);
        Adjusted { values: self.values(&bias, &residuals, &weights), residuals, station_rms, outlying, groups }
    }

    /// Biases near enough to choose integers by: each interval on its own, turned onto the one before.
    fn first_guess(&self, outlying: &[bool]) -> (Vec<DVector<f64>>, Vec<Vec<usize>>) {
        let mut whole_run = Differences::new(self.satellites);
        let mut by_interval: Vec<_> = (0..self.intervals()).map(|_| Differences::new(self.satellites)).collect();
        for (_, view) in self.views().filter(|(_, view)| !outlying[view[0].station as usize]) {
            let sightings = view.iter().map(|f| (f.satellite as usize, f64::from(f.cycles), f.weight()));
            whole_run.add(sightings.clone());
            by_interval[view[0].interval as usize].add(sightings);
        }
        let usual = whole_run.synchronise();
        let usual_bias = DVector::from_vec(usual.bias);
        let mut bias = usual_bias.clone();
        let series = by_interval.iter().map(|differences| {
            // Leaning towards the usual value keeps a bad spell from slipping a series by a whole cycle.
            bias = bias.lerp(&usual_bias, 0.3);
            let now = differences.synchronise();
            for group in &now.groups {
                let turn = circular::mean(group.iter().map(|&s| (bias[s] - now.bias[s], 1.0)));
                group.iter().for_each(|&s| bias[s] += wrap(now.bias[s] + turn - bias[s]));
            }
            bias.clone()
        });
        (series.collect(), usual.groups)
    }

    /// Takes whole cycles out of the steps between a satellite's observed values, such as one that a yaw turn left.
    fn rejoin(&self, bias: &mut [DVector<f64>], weights: &[f64]) {
        let mut latest = vec![None; self.satellites];
        for (fraction, _) in self.fractions.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            let value = &mut bias[fraction.interval as usize][fraction.satellite as usize];
            let before: &mut f64 = latest[fraction.satellite as usize].get_or_insert(*value);
            *value -= (*value - *before).round();
            *before = *value;
        }
    }

    fn residuals(&self, bias: &[DVector<f64>], weights: &[f64]) -> Vec<Option<f32>> {
        let mut residuals = vec![None; self.fractions.len()];
        for (first, view) in self.views() {
            let offsets = view.iter().map(|f| f64::from(f.cycles) - bias[f.interval as usize][f.satellite as usize]);
            // The trace of the a-priori weight gives a receiver bias to stations that are left out.
            let weights = view.iter().zip(&weights[first..]).map(|(f, weight)| weight + 1e-6 * f.weight());
            let receiver = circular::mean(offsets.clone().zip(weights));
            for (residual, offset) in residuals[first..].iter_mut().zip(offsets) {
                *residual = Some(wrap(offset - receiver) as f32);
            }
        }
        residuals
    }

    fn station_rms(&self, residuals: &[Option<f32>]) -> Vec<Option<f64>> {
        let mut sums = vec![(0.0, 0.0); self.stations];
        for (fraction, residual) in self.fractions.iter().zip(residuals) {
            if let Some(residual) = residual {
                let (squares, weights) = &mut sums[fraction.station as usize];
                *squares += fraction.weight() * f64::from(*residual).powi(2);
                *weights += fraction.weight();
            }
        }
        sums.into_iter().map(|(squares, weights)| (weights > 0.0).then(|| (squares / weights).sqrt())).collect()
    }

    /// Lowers the weight of large residuals, and of stations that fit worse than most.
    fn robust_weights(&self, residuals: &[Option<f32>], outlying: &[bool]) -> Vec<f64> {
        let station_rms = self.station_rms(residuals);
        let usual_rms = median(station_rms.iter().flatten().copied().collect()).unwrap_or(0.0);
        let weight = |(fraction, residual): (&Fraction, &Option<f32>)| {
            let station = fraction.station as usize;
            let residual = f64::from((*residual)?);
            let excess_variance = (station_rms[station]?.powi(2) - (2.0 * usual_rms).powi(2)).max(0.0);
            let variance = 1.0 / fraction.weight() + excess_variance;
            let usable = !outlying[station] && residual.abs() < LARGEST_RESIDUAL_CYCLES;
            usable.then(|| 1.0 / (variance + (residual / HALF_WEIGHT_SIGMAS).powi(2)))
        };
        self.fractions.iter().zip(residuals).map(|pair| weight(pair).unwrap_or(0.0)).collect()
    }

    /// Each interval's normal equations for corrections to the biases, with the receivers eliminated.
    fn normal_equations(&self, residuals: &[Option<f32>], weights: &[f64]) -> Vec<(DMatrix<f64>, DVector<f64>)> {
        let empty = (DMatrix::zeros(self.satellites, self.satellites), DVector::zeros(self.satellites));
        let mut equations = vec![empty; self.intervals()];
        for (first, view) in self.views() {
            let (normal, right) = &mut equations[view[0].interval as usize];
            let rows = (view.iter().zip(&residuals[first..]).zip(&weights[first..]))
                .map(|((f, residual), &weight)| (f.satellite as usize, f64::from(residual.unwrap_or(0.0)), weight))
                .filter(|row| row.2 > 0.0);
            let total: f64 = rows.clone().map(|row| row.2).sum();
            for (a, residual, weight) in rows.clone() {
                for (b, other_residual, other_weight) in rows.clone() {
                    let pair_weight = weight * other_weight / total;
                    normal[(a, a)] += pair_weight;
                    normal[(a, b)] -= pair_weight;
                    right[a] += pair_weight * (residual - other_residual);
                }
            }
        }
        equations
    }

    /// One Gauss-Newton step. The normal matrix is block tridiagonal, so a sweep each way solves it.
    fn improve(&self, bias: &mut [DVector<f64>], residuals: &[Option<f32>], weights: &[f64]) {
        let identity = DMatrix::<f64>::identity(self.satellites, self.satellites);
        let tie = |interval: usize| self.walk_variance.get(interval).map_or(0.0, |variance| 1.0 / variance);
        let mut swept: Vec<(DMatrix<f64>, DVector<f64>)> = Vec::with_capacity(bias.len());
        for (t, (mut normal, mut right)) in self.normal_equations(residuals, weights).into_iter().enumerate() {
            normal += &identity * (DAMPING + tie(t));
            if let Some(next) = bias.get(t + 1) {
                right += (next - &bias[t]) * tie(t);
            }
            if let Some((inverse, partial)) = swept.last() {
                normal += (&identity - inverse * tie(t - 1)) * tie(t - 1);
                right += (&bias[t - 1] + partial - &bias[t]) * tie(t - 1);
            }
            // Damping makes the matrix positive definite. Were rounding to undo that, the step is skipped.
            let Some(inverse) = normal.cholesky().map(|factor| factor.inverse()) else { return };
            let partial = &inverse * right;
            swept.push((inverse, partial));
        }
        let mut step = DVector::zeros(self.satellites);
        for (t, (inverse, partial)) in swept.iter().enumerate().rev() {
            step = partial + inverse * step * tie(t);
            bias[t] += &step;
        }
    }

    fn values(&self, bias: &[DVector<f64>], residuals: &[Option<f32>], weights: &[f64]) -> Vec<Vec<Value>> {
        let row = |bias: &DVector<f64>| bias.iter().map(|&cycles| Value { cycles, ..Value::default() }).collect();
        let mut values: Vec<Vec<Value>> = bias.iter().map(row).collect();
        let (mut squares, mut redundancy) = (0.0, 0.0);
        for (first, view) in self.views() {
            let used = view.iter().zip(&residuals[first..]).zip(&weights[first..]).filter(|(_, weight)| **weight > 0.0);
            let count = used.clone().count();
            redundancy += count.saturating_sub(1) as f64;
            for ((fraction, residual), weight) in used.filter(|_| count > 1) {
                values[fraction.interval as usize][fraction.satellite as usize].stations += 1;
                squares += weight * f64::from(residual.unwrap_or(0.0)).powi(2);
            }
        }
        for interval in &values {
            redundancy -= interval.iter().filter(|value| value.stations > 0).count().saturating_sub(1) as f64;
        }
        // The a-priori variance of 1 counts as so many degrees of freedom, since one station has none of its own.
        let prior = 20.0 * self.intervals() as f64;
        let unit_variance = (squares + prior) / (redundancy.max(0.0) + prior);
        for (interval, (normal, _)) in values.iter_mut().zip(self.normal_equations(residuals, weights)) {
            for (satellite, value) in interval.iter_mut().enumerate().filter(|(_, value)| value.stations > 0) {
                value.sigma_cycles = (unit_variance / normal[(satellite, satellite)]).sqrt();
            }
        }
        values
    }
}
