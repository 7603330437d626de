//! The geoids that go with our frames, as PROJ publishes them.

use super::archives::PROJ;
use super::wanted::WantedFile;
use crate::gnss::Area;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geoid {
    /// What a user chooses it by, as in `egm2008` or `de-dhhn2016`.
    pub id: &'static str,
    /// The height system, the model and the country.
    pub title: &'static str,
    pub file: &'static str,
    /// The EPSG code of the geographic system whose heights it converts.
    pub datum_epsg: u16,
    pub area: Area,
}

impl Geoid {
    pub fn all() -> impl Iterator<Item = Self> {
        include_str!("geoids.tsv").lines().filter_map(|line| {
            let [id, title, file, datum, area] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
            Some(Self { id, title, file, datum_epsg: datum.parse().ok()?, area: Area::parse(area)? })
        })
    }

    pub fn named(id: &str) -> Option<Self> {
        Self::all().find(|geoid| geoid.id.eq_ignore_ascii_case(id))
    }

    /// Always the whole file: a request for a part would tell its host where the station is.
    pub fn wanted(&self, at_hand: &[String]) -> WantedFile {
        WantedFile { required: true, ..WantedFile::new("geoid", vec![format!("{PROJ}{}", self.file)], &[], at_hand) }
    }

    /// The one that a path has the published file name of.
    pub fn of_file(path: &str) -> Option<Self> {
        Self::all().find(|geoid| path.rsplit(['/', '\\']).next() == Some(geoid.file))
    }
}
