//! One whole product from one archive, with patience for a broken transfer and none for a silent host.

use std::collections::BTreeMap;
use std::time::Duration;

use super::terminal::say;
use super::transfer::{Client, Failure, Route};
use crate::catalogue::{self, Source};
use crate::intake::Intake;

const RETRY_PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(1)];

pub struct Fetcher {
    client: Client,
    /// Hosts that are not asked again, with the reason.
    unreachable: BTreeMap<String, Failure>,
}

impl Fetcher {
    pub fn new(route: &Route) -> Self {
        Self { client: Client::new(route), unreachable: BTreeMap::new() }
    }

    pub fn get(&mut self, source: &Source, sha256: Option<&str>) -> Result<(Vec<u8>, Intake), Failure> {
        if let Some(failure) = self.unreachable.get(source.host()) {
            return Err(failure.clone());
        }
        let mut outcome = get_checked(&self.client, &source.url, sha256);
        for pause in RETRY_PAUSES {
            let Err(Failure::Broken(cause)) = &outcome else { break };
            say("retrying", &format!("{}: {cause}", source.url));
            std::thread::sleep(pause);
            outcome = get_checked(&self.client, &source.url, sha256);
        }
        if let Err(failure @ Failure::Unreachable(_)) = &outcome {
            self.unreachable.insert(source.host().into(), failure.clone());
        }
        outcome
    }
}

/// Downloads a file and reads it, so that nothing but a whole product is passed on.
pub fn get_checked(client: &Client, url: &str, sha256: Option<&str>) -> Result<(Vec<u8>, Intake), Failure> {
    let bytes = client.get(url)?;
    match catalogue::check(url.rsplit('/').next().unwrap_or(url), &bytes, sha256) {
        Ok(content) => Ok((bytes, content)),
        Err(error) if matches!(&*error.code, "download-cut-off" | "file-damaged") => {
            Err(Failure::Broken(error.message))
        }
        Err(error) => Err(Failure::Refused(error.message)),
    }
}
