//! Which product files a span needs, and where they are published. It fetches nothing itself.

mod antennas;
mod archives;
mod check;
mod examples;
mod geoids;
mod grade;
mod names;
mod plan;
mod probes;
mod public_files;
mod series;
#[cfg(test)]
mod tests;
mod wanted;

pub use archives::{Source, is_allowed, relayed_url};
pub use check::check;
pub use examples::examples;
pub use geoids::Geoid;
pub use grade::clock_time;
pub use plan::{Plan, Request};
pub use probes::probes;
pub use series::series_ids;
pub use wanted::WantedFile;
