//! The modified Bryson-Frazier smoother (Bierman 1977): the filter's steps undone in reverse, with no inverse.

use nalgebra::DMatrix;

use super::filter::{Kalman, StateId, shift};
use super::kernel::{add_scaled, dot, vectorised};

/// One thing that the filter did. Added process noise needs no record.
#[derive(Clone, Debug)]
pub enum Step {
    Add,
    Remove(usize),
    Scale(usize, f64),
    /// A scalar update, divided by its innovation's sigma.
    Update {
        design: Box<[(usize, f64)]>,
        gain: Box<[f64]>,
        innovation: f64,
    },
    Mark(Box<Mark>),
}

/// The filter at a moment whose smoothed state is wanted.
#[derive(Clone, Debug)]
pub struct Mark {
    ids: Vec<StateId>,
    values: Vec<f64>,
    wanted: Vec<usize>,
    /// The wanted states' columns of P.
    columns: Vec<Vec<f64>>,
    /// All of P, if every state's value is wanted.
    covariance: Option<Vec<f64>>,
}

/// The estimate at a mark, given all data.
#[derive(Clone, Debug)]
pub struct Smoothed {
    /// Sorted by id.
    values: Vec<(StateId, f64)>,
    /// Of the wanted states, in their order.
    pub covariance: DMatrix<f64>,
}

impl Smoothed {
    /// NaN for a state that the mark did not ask for.
    pub fn value(&self, id: StateId) -> f64 {
        self.values.binary_search_by_key(&id, |entry| entry.0).map_or(f64::NAN, |place| self.values[place].1)
    }
}

impl Kalman {
    /// Records every step from now on.
    pub fn start_tape(&mut self) {
        self.tape = Some(Vec::new());
    }

    /// Asks for the smoothed values and covariance of some states as they are now, and optionally all values.
    pub fn mark(&mut self, wanted: &[StateId], all_values: bool) {
        let n = self.len();
        let column = |&id: &StateId| {
            let mut column = vec![0.0; n];
            self.add_columns(&[(id, 1.0)], &mut column);
            column
        };
        let rows = self.covariance.chunks_exact(self.stride).take(n);
        let mark = Mark {
            ids: self.ids.clone(),
            values: self.values.clone(),
            wanted: wanted.iter().map(|&id| self.place(id)).collect(),
            columns: wanted.iter().map(column).collect(),
            covariance: all_values.then(|| rows.map(|row| &row[..n]).collect::<Vec<_>>().concat()),
        };
        self.record(Step::Mark(Box::new(mark)));
    }
}

/// What later data say about the state: smoothed x = x + P λ, smoothed P = P - P Λ P.
#[derive(Clone, Debug, Default)]
pub struct Adjoint {
    vector: Vec<f64>,
    /// The rows of Λ.
    matrix: Vec<Vec<f64>>,
}

impl Adjoint {
    /// Runs back over a filter's tape and returns its marks, latest first. Tapes must come latest first too, each
    /// ending where the one before began.
    pub fn rewind(&mut self, filter: Kalman) -> Vec<Smoothed> {
        if self.vector.is_empty() {
            *self = Self { vector: vec![0.0; filter.len()], matrix: vec![vec![0.0; filter.len()]; filter.len()] };
        }
        let (mut marks, mut scratch) = (Vec::new(), Vec::new());
        for step in filter.tape.into_iter().flatten().rev() {
            match step {
                Step::Add => self.undo_add(),
                Step::Remove(place) => self.undo_remove(place),
                Step::Scale(place, factor) => {
                    self.vector[place] *= factor;
                    self.matrix[place].iter_mut().for_each(|cell| *cell *= factor);
                    self.matrix.iter_mut().for_each(|row| row[place] *= factor);
                }
                Step::Update { design, gain, innovation } => self.undo_update(&design, &gain, innovation, &mut scratch),
                Step::Mark(mark) => marks.push(self.smooth(&mark)),
            }
        }
        marks
    }

    fn undo_add(&mut self) {
        let n = self.vector.len() - 1;
        self.vector.truncate(n);
        self.matrix.truncate(n);
        self.matrix.iter_mut().for_each(|row| row.truncate(n));
    }

    fn undo_remove(&mut self, place: usize) {
        let last = self.vector.len();
        self.matrix.push(vec![0.0; last]);
        self.matrix.swap(place, last);
        for row in self.matrix.iter_mut().chain([&mut self.vector]) {
            row.push(0.0);
            row.swap(place, last);
        }
    }

    fn product(&self, vector: &[f64], product: &mut Vec<f64>) {
        product.resize(vector.len(), 0.0);
        vectorised(
            #[inline(always)]
            || {
                for (cell, row) in product.iter_mut().zip(&self.matrix) {
                    *cell = dot(row, vector);
                }
            },
        );
    }

    /// λ += h (e - kᵀλ) and Λ = (I - k hᵀ)ᵀ Λ (I - k hᵀ) + h hᵀ, which is Λ + h uᵀ + u hᵀ.
    fn undo_update(&mut self, design: &[(usize, f64)], gain: &[f64], innovation: f64, u: &mut Vec<f64>) {
        let rest = innovation - dot(gain, &self.vector);
        self.product(gain, u);
        let half = 0.5 * (1.0 + dot(gain, u));
        u.iter_mut().for_each(|cell| *cell = -*cell);
        for &(place, h) in design {
            self.vector[place] += h * rest;
            u[place] += h * half;
        }
        for &(place, h) in design {
            add_scaled(&mut self.matrix[place], h, u);
        }
        for (row, u) in self.matrix.iter_mut().zip(u) {
            design.iter().for_each(|&(place, h)| row[place] += h * *u);
        }
    }

    fn smooth(&self, mark: &Mark) -> Smoothed {
        let Mark { ids, values, wanted, columns, covariance } = mark;
        let mut values: Vec<_> = match covariance {
            Some(covariance) => ids.iter().copied().zip(shift(values, covariance, ids.len(), &self.vector)).collect(),
            None => {
                wanted.iter().zip(columns).map(|(&i, column)| (ids[i], values[i] + dot(column, &self.vector))).collect()
            }
        };
        values.sort_unstable_by_key(|entry| entry.0);
        let (mut covariance, mut product) = (DMatrix::zeros(wanted.len(), wanted.len()), Vec::new());
        for (j, column) in columns.iter().enumerate() {
            self.product(column, &mut product);
            for (i, other) in columns.iter().enumerate() {
                covariance[(i, j)] = column[wanted[i]] - dot(other, &product);
            }
        }
        Smoothed { values, covariance }
    }
}
