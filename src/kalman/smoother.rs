//! The modified Bryson-Frazier smoother (Bierman 1977): the filter's steps undone in reverse, with no inverse.

use nalgebra::DMatrix;

use super::filter::Kalman;
use super::kernel::{Aligned, add_scaled, dot, multiply, padded, shift, vectorised};
use super::row::{MAX_EQUATIONS, StateId};
use super::tape::{Mark, Step, Update};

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
        let width = padded(self.len());
        let mut columns = vec![0.0; wanted.len() * width];
        for (&id, column) in wanted.iter().zip(columns.chunks_exact_mut(width)) {
            self.add_columns(&[(id, 1.0)], column);
        }
        let mark = Mark {
            ids: self.ids.clone(),
            values: self.values.clone(),
            wanted: wanted.iter().map(|&id| self.place(id)).collect(),
            columns,
            triangle: all_values.then(|| self.triangle().collect::<Vec<_>>().concat()),
        };
        self.record(Step::Mark(Box::new(mark)));
    }
}

/// What later data say about the state: smoothed x = x + P λ, smoothed P = P - P Λ P.
#[derive(Clone, Debug, Default)]
pub struct Adjoint {
    vector: Vec<f64>,
    /// Λ, row-major, and zero beyond the states.
    matrix: Aligned,
    stride: usize,
    products: Aligned,
}

impl Adjoint {
    /// Runs back over a filter's tape and returns its marks, latest first. Tapes must come latest first too, each
    /// ending where the one before began.
    pub fn rewind(&mut self, filter: Kalman) -> Vec<Smoothed> {
        if self.vector.is_empty() {
            // A filter's rows never shrink, so those of the last one are long enough for all.
            (self.vector, self.stride) = (vec![0.0; filter.len()], filter.stride);
            self.matrix = Aligned::zeros(self.stride * self.stride);
            self.products = Aligned::zeros(self.stride * MAX_EQUATIONS);
        }
        let mut marks = Vec::new();
        for step in filter.tape.into_iter().flatten().rev() {
            match step {
                Step::Add => {
                    self.scale(self.vector.len() - 1, 0.0);
                    self.vector.pop();
                }
                Step::Remove(place) => self.undo_remove(place),
                Step::Scale(place, factor) => self.scale(place, factor),
                Step::Update(update) => self.undo_update(&update),
                Step::Mark(mark) => marks.push(self.smooth(&mark)),
            }
        }
        marks
    }

    fn scale(&mut self, place: usize, factor: f64) {
        let (n, stride) = (self.vector.len(), self.stride);
        self.vector[place] *= factor;
        self.matrix[place * stride..][..n].iter_mut().for_each(|cell| *cell *= factor);
        self.matrix.chunks_exact_mut(stride).take(n).for_each(|row| row[place] *= factor);
    }

    fn undo_remove(&mut self, place: usize) {
        let (last, stride) = (self.vector.len(), self.stride);
        self.vector.push(0.0);
        self.vector.swap(place, last);
        (0..=last).for_each(|column| self.matrix.swap(place * stride + column, last * stride + column));
        self.matrix.chunks_exact_mut(stride).take(last + 1).for_each(|row| row.swap(place, last));
    }

    /// λ += Hᵀ (e - Kᵀλ) and Λ = (I - K H)ᵀ Λ (I - K H) + HᵀH, which is Λ + U H + (U H)ᵀ
    /// with U = Hᵀ (I + KᵀΛK) / 2 - ΛK. Only the rows and columns of the states in H change.
    fn undo_update(&mut self, Update { design, gains, innovations }: &Update) {
        let (n, stride, count) = (self.vector.len(), self.stride, innovations.len());
        let width = padded(n);
        multiply(&self.matrix, stride, n, gains, &mut self.products);
        let (vector, matrix, products) = (&mut self.vector, &mut self.matrix[..], &mut self.products[..gains.len()]);
        vectorised(
            #[inline(always)]
            || {
                let mut rests = [0.0; MAX_EQUATIONS];
                for (k, gain) in gains.chunks_exact(width).enumerate() {
                    rests[k] = innovations[k] - dot(vector, gain);
                }
                // Each product becomes a column of -U.
                for (k, product) in products.chunks_exact_mut(width).enumerate() {
                    let mut halves = [0.0; MAX_EQUATIONS];
                    for (j, gain) in gains.chunks_exact(width).enumerate() {
                        halves[j] = 0.5 * (f64::from(j == k) + dot(gain, product));
                    }
                    design.iter().for_each(|(place, h)| product[*place] -= dot(&h[..count], &halves));
                }
                for (place, h) in design {
                    vector[*place] += dot(&h[..count], &rests);
                    let row = &mut matrix[place * stride..][..width];
                    products.chunks_exact(width).zip(h).for_each(|(product, h)| add_scaled(row, -h, product));
                    for (other, across) in design {
                        row[*other] -= (0..count).map(|k| across[k] * products[k * width + place]).sum::<f64>();
                    }
                }
            },
        );
        let changed = &mut self.products[..n];
        for &(place, _) in design {
            changed.copy_from_slice(&matrix[place * stride..][..n]);
            matrix[place..].iter_mut().step_by(stride).zip(&*changed).for_each(|(cell, value)| *cell = *value);
        }
    }

    fn smooth(&mut self, mark: &Mark) -> Smoothed {
        let Mark { ids, values, wanted, columns, triangle } = mark;
        let (n, width) = (ids.len(), padded(ids.len()));
        let column = |k: usize| &columns[k * width..][..n];
        let mut values: Vec<_> = match triangle {
            Some(triangle) => {
                let rows = (0..n).map(|i| &triangle[i * (2 * n + 1 - i) / 2..][..n - i]);
                ids.iter().copied().zip(shift(values, rows, &self.vector)).collect()
            }
            None => {
                wanted.iter().enumerate().map(|(k, &i)| (ids[i], values[i] + dot(column(k), &self.vector))).collect()
            }
        };
        values.sort_unstable_by_key(|entry| entry.0);
        self.products.reserve(columns.len());
        multiply(&self.matrix, self.stride, n, columns, &mut self.products);
        let covariance = DMatrix::from_fn(wanted.len(), wanted.len(), |i, j| {
            column(j)[wanted[i]] - dot(column(i), &self.products[j * width..])
        });
        Smoothed { values, covariance }
    }
}
