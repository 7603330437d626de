//! Where tests find the real data sets. Integration tests include this file by path.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file or folder of the real data, from `TRILANE_DATA` or `../shared/data`.
///
/// Without the data the calling test is reported as skipped, or fails when
/// `TRILANE_REQUIRE_DATA` is set.
pub fn real_data(relative: &str) -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let path = std::env::var_os("TRILANE_DATA").map_or_else(default, PathBuf::from).join(relative);
    if path.exists() {
        return Some(path);
    }
    let missing = format!("no real data at {}", path.display());
    assert!(std::env::var_os("TRILANE_REQUIRE_DATA").is_none(), "{missing}");
    let thread = std::thread::current();
    // Written past the test harness's capture, so that a skip is never silent.
    let _ = writeln!(std::io::stderr(), "SKIPPED {}: {missing}", thread.name().unwrap_or("test"));
    None
}
