//! Charts as plain data, drawn on any plotters backend: a canvas in the page, SVG in reports.

mod chart;
mod decimate;
mod draw;
mod fcb;
mod frame;
mod solution;
mod theme;
mod ticks;

pub use chart::{Axis, Chart, Layout, Mark, Scale, Series};
pub use fcb::{StationGroup, comparison_charts, convergence_charts, estimate_charts, lane_chart, station_map};
pub use frame::{Frame, View};
pub use solution::{SolutionChart, run_charts, solution_chart};
pub use theme::{Colour, Theme};
