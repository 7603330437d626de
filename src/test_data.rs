//! Where tests find the real data sets. Integration tests include this file by path.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file or folder of the real data, from `TRILANE_DATA` or `../shared/data`.
///
/// Without the data the calling test is reported as skipped, or fails when
/// `TRILANE_REQUIRE_DATA` is set.
pub fn real_data(relative: &str) -> Option<PathBuf> {
    existing(data_folder().join(relative))
}

/// Like [`real_data`] for the harder field data, from `TRILANE_FIELD` or the folder `field` beside the real data.
#[allow(dead_code, reason = "not every test program that includes this file reads field data")]
pub fn field_data(relative: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("TRILANE_FIELD").map_or_else(|| data_folder().with_file_name("field"), PathBuf::from);
    existing(folder.join(relative))
}

fn data_folder() -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    std::env::var_os("TRILANE_DATA").map_or_else(default, PathBuf::from)
}

fn existing(path: PathBuf) -> Option<PathBuf> {
    if path.exists() {
        return Some(path);
    }
    let missing = format!("no real data at {}", path.display());
    assert!(std::env::var_os("TRILANE_REQUIRE_DATA").is_none(), "{missing}");
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("test");
    // Written past the test harness's capture, so that a skip is never silent.
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: {missing}");
    // scripts/test counts them.
    if let Some(list) = std::env::var_os("TRILANE_SKIPPED") {
        let line = format!("{} {test}\n", env!("CARGO_CRATE_NAME"));
        std::fs::File::options().append(true).open(list).and_then(|mut file| file.write_all(line.as_bytes())).unwrap();
    }
    None
}
