//! `--geoid`: a geoid of the catalogue, from the inputs, the cache, the mirror or PROJ's server.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::download::{Downloader, Obtained};
use crate::catalogue::Geoid;
use crate::gnss::Error;

pub fn parser() -> impl TypedValueParser<Value = Geoid> {
    let names = Geoid::all().map(|geoid| PossibleValue::new(geoid.id).help(geoid.title));
    PossibleValuesParser::new(names).try_map(|id: String| Geoid::named(&id).ok_or(id))
}

/// `advice` says how else to get it.
pub fn obtain(geoids: &[Geoid], downloader: &mut Downloader, advice: &str) -> Result<Vec<Obtained>, Error> {
    let mut obtained = Vec::new();
    for geoid in geoids {
        let wanted = geoid.wanted(&downloader.at_hand());
        let url = wanted.sources[0].url.clone();
        obtained.extend(downloader.files(&[wanted]).map_err(|cause| {
            let message = format!("There is {cause}. {advice}If you can get {url} another way, give it as an input.");
            Error::new("geoid-unavailable", message)
        })?);
    }
    Ok(obtained)
}
