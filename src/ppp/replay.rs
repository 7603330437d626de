//! The backward pass in bounded memory: the forward pass leaves checkpoints, and each stretch between two is run
//! again on tape and then rewound.

use super::engine::{Engine, Scene};
use super::plan::Plan;
use crate::kalman::{Adjoint, Smoothed};

/// Copies of the engine as it was before some epochs.
#[derive(Debug)]
pub struct Checkpoints<'a> {
    plan: &'a Plan<'a>,
    spacing: usize,
    engines: Vec<Engine<'a>>,
}

impl<'a> Checkpoints<'a> {
    /// About √n checkpoints and a tape of √n epochs need the least memory.
    pub fn new(plan: &'a Plan<'a>) -> Self {
        Self { plan, spacing: plan.selection.epochs.len().isqrt().max(16), engines: Vec::new() }
    }

    /// Call before each epoch of the forward pass.
    pub fn offer(&mut self, index: usize, engine: &Engine<'a>) {
        if index.is_multiple_of(self.spacing) {
            self.engines.push(engine.checkpoint());
        }
    }

    /// Replays every epoch. `mark` may mark the filter once and return a note; `smoothed` gets each note with its
    /// smoothed states, last epoch first.
    pub fn rewind<T>(
        self,
        mut mark: impl FnMut(&mut Engine<'a>, Scene, Option<crate::gnss::GpsTime>) -> Option<T>,
        mut smoothed: impl FnMut(T, Smoothed),
        progress: &mut dyn FnMut(f64),
    ) {
        let (stretches, mut adjoint) = (self.engines.len(), Adjoint::default());
        let epochs = self.plan.selection.epochs.chunks(self.spacing);
        for (done, (mut engine, epochs)) in self.engines.into_iter().zip(epochs).rev().enumerate() {
            engine.filter.start_tape();
            let mut notes = Vec::new();
            for epoch in epochs {
                let before = engine.last_solved();
                notes.extend(engine.step(epoch).and_then(|scene| mark(&mut engine, scene, before)));
            }
            if done == 0 {
                engine.commitments.commit_all(&mut engine.filter);
            }
            notes
                .into_iter()
                .rev()
                .zip(adjoint.rewind(engine.filter))
                .for_each(|(note, states)| smoothed(note, states));
            progress((done + 1) as f64 / stretches as f64);
        }
    }
}
