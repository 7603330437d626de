//! The one path from a user's files to records, shared by the page and the command line.

use serde::{Deserialize, Serialize};

use crate::formats::records::{Observations, ProductFiles};
use crate::gnss::{Error, Notice};

/// Collects input files of any kind, recognised by content.
#[derive(Debug, Default)]
pub struct Intake {}

impl Intake {
    /// Reads a file or an archive. After an error, what was added before is unchanged.
    pub fn add(&mut self, name: &str, _content: impl std::io::Read) -> Result<(), Error> {
        Err(Error::new("unreadable", name))
    }

    /// Takes over the files of another intake, so that files can be read in parallel.
    pub(crate) fn merge(&mut self, _other: Self) {}

    /// Joins the observation files of each marker.
    pub(crate) fn finish(self) -> Inputs {
        Inputs::default()
    }
}

/// Everything that was read.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// One for each marker.
    pub stations: Vec<Observations>,
    pub products: ProductFiles,
    pub files: Vec<InputFile>,
    pub notices: Vec<Notice>,
}

/// A file as a result records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InputFile {
    pub name: String,
    /// `observations`, `orbits`, `clocks`, `biases`, `antennas`, `ignored` and so on.
    pub kind: String,
    pub bytes: u64,
    /// Of the file as it was given.
    pub sha256: String,
}
