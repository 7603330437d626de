//! What has been read, as bytes that pass between the page's workers, which share no memory.
//!
//! A parcel is never stored, so its layout may change with the records.

use super::Intake;
use crate::gnss::Error;

impl Intake {
    pub(crate) fn to_parcel(&self) -> Result<Vec<u8>, Error> {
        postcard::to_extend(&(&self.entries, &self.stations, &self.notices), Vec::new()).map_err(broken)
    }

    /// Takes over the files of a parcel, as if they were read here.
    pub(crate) fn add_parcel(&mut self, parcel: &[u8]) -> Result<(), Error> {
        let mut other = Self::default();
        (other.entries, other.stations, other.notices) = postcard::from_bytes(parcel).map_err(broken)?;
        self.merge(other);
        Ok(())
    }
}

fn broken(cause: postcard::Error) -> Error {
    Error::new("parcel-broken", format!("A file could not be passed between workers ({cause}). Reload the page."))
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_file_arrives_as_it_was_read() {
        let mut files = crate::simulate::example();
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples")).unwrap() {
            let path = entry.unwrap().path();
            files.extend(std::fs::read(&path).map(|bytes| (path.display().to_string(), bytes)));
        }
        let mut kinds = std::collections::BTreeSet::new();
        for (name, bytes) in files {
            let (mut read, mut arrived) = (Intake::default(), Intake::default());
            if let Err(error) = read.add(&name, &bytes[..]) {
                read.set_aside(&name, error).unwrap();
            }
            arrived.add_parcel(&read.to_parcel().unwrap()).unwrap();
            // As text, since grids hold NaN.
            assert!(format!("{arrived:?}") == format!("{read:?}"), "{name}");
            kinds.extend(read.entries.iter().map(|entry| entry.summary.kind));
        }
        assert!(kinds.len() >= 10, "{kinds:?}");
        assert!(Intake::default().add_parcel(&[9]).is_err());
    }
}
