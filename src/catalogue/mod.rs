//! Which product files a span needs, and where they are published. It fetches nothing itself.

mod archives;
mod check;
mod examples;
mod names;
mod plan;
mod series;

pub use archives::{Source, is_allowed, relayed_url};
pub use check::check;
pub use examples::examples;
pub use plan::{Plan, ProductSet, Request, WantedFile};
pub use series::series_ids;
