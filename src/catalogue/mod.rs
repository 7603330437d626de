//! Which product files a day needs, and where they live.
