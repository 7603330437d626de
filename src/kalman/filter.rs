//! The state vector and its covariance.

use super::kernel::{Aligned, add_scaled, shift};
use super::row::StateId;
use super::tape::Step;

const REMOVED: u16 = u16::MAX;

/// States with their covariance.
#[derive(Clone, Debug, Default)]
pub struct Kalman {
    pub(super) values: Vec<f64>,
    /// Row-major; only the upper triangle is kept up to date.
    pub(super) covariance: Aligned,
    pub(super) stride: usize,
    pub(super) ids: Vec<StateId>,
    places: Vec<u16>,
    retired: Vec<StateId>,
    /// What the smoother will undo, while it records.
    pub(super) tape: Option<Vec<Step>>,
}

/// Other values for a filter's states. They hold until a state comes or goes.
#[derive(Clone, Debug, Default)]
pub struct Shifted(Vec<f64>);

impl Shifted {
    pub fn value(&self, filter: &Kalman, id: StateId) -> f64 {
        self.0[filter.place(id)]
    }
}

/// Lets a measurement update be taken back.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    values: Vec<f64>,
    triangle: Vec<f64>,
    tape_length: usize,
}

impl Kalman {
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn place(&self, id: StateId) -> usize {
        self.places[id.0 as usize] as usize
    }

    pub(super) fn record(&mut self, step: Step) {
        if let Some(tape) = &mut self.tape {
            tape.push(step);
        }
    }

    fn cell(&self, i: usize, j: usize) -> usize {
        i.min(j) * self.stride + i.max(j)
    }

    pub fn contains(&self, id: StateId) -> bool {
        self.places[id.0 as usize] != REMOVED
    }

    pub fn value(&self, id: StateId) -> f64 {
        self.values[self.place(id)]
    }

    pub fn covariance(&self, a: StateId, b: StateId) -> f64 {
        self.covariance[self.cell(self.place(a), self.place(b))]
    }

    pub fn mean_and_variance(&self, id: StateId) -> (f64, f64) {
        (self.value(id), self.covariance(id, id))
    }

    pub fn evaluate(&self, row: &[(StateId, f64)]) -> f64 {
        row.iter().map(|&(id, factor)| factor * self.value(id)).sum()
    }

    #[inline]
    pub fn covariance_of(&self, a: &[(StateId, f64)], b: &[(StateId, f64)]) -> f64 {
        if let (&[(i, fi)], &[(j, fj)]) = (a, b) {
            return fi * fj * self.covariance(i, j);
        }
        a.iter().map(|&(i, fi)| fi * b.iter().map(|&(j, fj)| fj * self.covariance(i, j)).sum::<f64>()).sum()
    }

    /// Adds a state that is independent of all others.
    pub fn add(&mut self, value: f64, sigma: f64) -> StateId {
        let n = self.len();
        if n == self.stride {
            // An odd number of cache lines per row keeps a column from crowding into a few cache sets.
            let stride = if n == 0 { 24 } else { n + 16 };
            let mut grown = Aligned::zeros(stride * stride);
            for i in 0..n {
                grown[i * stride..][..n].copy_from_slice(&self.covariance[i * n..][..n]);
            }
            (self.covariance, self.stride) = (grown, stride);
        }
        let id = StateId(self.places.len() as u32);
        self.places.push(n as u16);
        self.ids.push(id);
        self.values.push(value);
        (0..n).for_each(|i| self.covariance[i * self.stride + n] = 0.0);
        self.covariance[n * self.stride + n] = sigma * sigma;
        self.record(Step::Add);
        id
    }

    /// Gives states up. They stay usable until [`Self::remove_retired`].
    pub fn retire(&mut self, ids: impl IntoIterator<Item = StateId>) {
        self.retired.extend(ids);
    }

    pub fn remove_retired(&mut self) {
        while let Some(id) = self.retired.pop() {
            self.remove(id);
        }
    }

    /// Marginalises a state; the last one takes its place.
    pub(super) fn remove(&mut self, id: StateId) {
        let (place, last) = (self.place(id), self.len() - 1);
        for i in (0..last).filter(|&i| i != place) {
            let (to, from) = (self.cell(i, place), self.cell(i, last));
            self.covariance[to] = self.covariance[from];
        }
        self.covariance[place * (self.stride + 1)] = self.covariance[last * (self.stride + 1)];
        self.places[self.ids[last].0 as usize] = place as u16;
        self.places[id.0 as usize] = REMOVED;
        self.values.swap_remove(place);
        self.ids.swap_remove(place);
        self.record(Step::Remove(place));
    }

    /// The time update of a first-order Markov process.
    pub fn propagate(&mut self, id: StateId, factor: f64, added_variance: f64) {
        let (place, n, stride) = (self.place(id), self.len(), self.stride);
        if factor != 1.0 {
            self.values[place] *= factor;
            self.covariance[place..].iter_mut().step_by(stride).take(place + 1).for_each(|p| *p *= factor);
            self.covariance[place * stride..][place..n].iter_mut().for_each(|p| *p *= factor);
            self.record(Step::Scale(place, factor));
        }
        self.covariance[place * (stride + 1)] += added_variance;
    }

    /// Moves a state by a known amount.
    pub fn advance(&mut self, id: StateId, change: f64) {
        let place = self.place(id);
        self.values[place] += change;
    }

    /// Forgets what was known of a state.
    pub fn reset(&mut self, id: StateId, value: f64, sigma: f64) {
        self.propagate(id, 0.0, sigma * sigma);
        self.advance(id, value);
    }

    /// Adds one and the same noise to several states.
    pub fn add_common_noise(&mut self, ids: &[StateId], variance: f64) {
        for (k, &a) in ids.iter().enumerate() {
            for &b in &ids[k..] {
                let cell = self.cell(self.place(a), self.place(b));
                self.covariance[cell] += variance;
            }
        }
    }

    /// `target += P h`
    #[inline(always)]
    pub(super) fn add_columns(&self, row: &[(StateId, f64)], target: &mut [f64]) {
        for &(id, factor) in row {
            let place = self.place(id);
            let above = self.covariance.chunks_exact(self.stride).map(|row| row[place]);
            target[..place].iter_mut().zip(above).for_each(|(t, p)| *t += factor * p);
            add_scaled(&mut target[place..self.len()], factor, &self.covariance[place * self.stride + place..]);
        }
    }

    /// The rows of the covariance's upper triangle.
    pub(super) fn triangle(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.len()).map(|i| &self.covariance[i * self.stride..][i..self.len()])
    }

    /// x + P g, for weights g on some states.
    pub fn shifted(&self, weights: impl Iterator<Item = (StateId, f64)>) -> Shifted {
        let mut dense = vec![0.0; self.len()];
        weights.for_each(|(id, weight)| dense[self.place(id)] += weight);
        Shifted(shift(&self.values, self.triangle(), &dense))
    }

    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.values.clone_from(&self.values);
        snapshot.triangle.clear();
        self.triangle().for_each(|row| snapshot.triangle.extend_from_slice(row));
        snapshot.tape_length = self.tape.as_ref().map_or(0, Vec::len);
    }

    /// No state may have come or gone since [`Self::save`].
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let (n, mut rest) = (self.len(), &snapshot.triangle[..]);
        self.values.copy_from_slice(&snapshot.values);
        for i in 0..n {
            let (row, later) = rest.split_at(n - i);
            self.covariance[i * self.stride..][i..n].copy_from_slice(row);
            rest = later;
        }
        self.tape.iter_mut().for_each(|tape| tape.truncate(snapshot.tape_length));
    }
}
