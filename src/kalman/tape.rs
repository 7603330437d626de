//! The record of what a filter did, which the smoother undoes.

use super::row::{MAX_EQUATIONS, StateId};

/// One thing that the filter did. Added process noise needs no record.
#[derive(Clone, Debug)]
pub enum Step {
    Add,
    Remove(usize),
    Scale(usize, f64),
    Update(Box<Update>),
    Mark(Box<Mark>),
}

/// A measurement update, whitened so that its innovations are independent and have unit variance.
#[derive(Clone, Debug)]
pub struct Update {
    /// The columns of the design matrix that are not zero, each with its state's place.
    pub design: Vec<(usize, [f64; MAX_EQUATIONS])>,
    /// P h of each equation, padded.
    pub gains: Vec<f64>,
    pub innovations: arrayvec::ArrayVec<f64, MAX_EQUATIONS>,
}

/// The filter at a moment whose smoothed state is wanted.
#[derive(Clone, Debug)]
pub struct Mark {
    pub ids: Vec<StateId>,
    pub values: Vec<f64>,
    pub wanted: Vec<usize>,
    /// The wanted states' columns of P, padded.
    pub columns: Vec<f64>,
    /// The rows of P's upper triangle, if every state's value is wanted.
    pub triangle: Option<Vec<f64>>,
}
