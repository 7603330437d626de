//! Screening, observation equations, filter, lane fixing and smoother.

mod arc;
mod clock_jumps;
mod code_fix;
mod commitments;
mod constellation;
mod engine;
mod ephemerides;
mod equations;
mod fixing;
mod float_ambiguities;
mod forming;
mod lanes;
mod learned_noise;
mod ledger;
mod mount;
mod noise;
mod notices;
mod options;
mod plan;
mod range_model;
mod receiver;
mod recorder;
mod repair;
mod replay;
mod run;
mod screening;
mod selection;
mod site;
mod solution;
mod tally;
mod track;

pub use float_ambiguities::{AmbiguitySample, float_ambiguities};
pub use ledger::{Ledger, Term};
pub use options::*;
pub use range_model::{RangeModel, Sight};
pub use run::solve;

pub use solution::*;
