//! The JavaScript bindings. `api` is what the npm package promises; the rest serves our own pages.

mod api;
mod campaign;
mod canvas;
mod convert;
mod datums;
mod fcb;
mod inputs;
mod labs;
mod results;
mod rinex;
mod stream;
mod typed;

pub use api::{Intake, Session, Solution, example};
pub use canvas::Plot;
pub use datums::{projected_systems_at, use_projected_systems};
pub use inputs::example_position;
pub use results::solution_chart;
