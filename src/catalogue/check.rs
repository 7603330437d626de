//! Whether a download is the whole file that was asked for.

use sha2::{Digest, Sha256};

use crate::gnss::Error;
use crate::intake::Intake;

/// In lower-case hexadecimal.
fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Reads a download, refusing an error page, a cut-off or damaged file, and one with the wrong checksum.
/// Only what passes may be cached.
pub fn check(name: &str, bytes: &[u8], expected_sha256: Option<&str>) -> Result<Intake, Error> {
    let refuse = |code, cause: &str| Err(Error::new(code, format!("{name}: {cause}.")));
    let mut intake = Intake::default();
    intake.add(name, bytes)?;
    let summary = intake.summary();
    if summary.files.iter().all(|file| matches!(file.kind, "ignored" | "archive")) {
        return refuse("download-wrong", "what arrived is not a GNSS file");
    }
    match expected_sha256 {
        Some(expected) if sha256(bytes) != expected => {
            refuse("download-wrong", "the checksum is not the published one")
        }
        None if summary.warnings.iter().any(|notice| notice.code == "file-cut-off") => {
            refuse("download-cut-off", "the file is cut off")
        }
        _ => Ok(intake),
    }
}
