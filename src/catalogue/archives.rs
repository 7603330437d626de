//! The public archives, and the only addresses that Trilane ever fetches.

use serde::Serialize;

use super::examples::public_files;

pub(super) const CODE: &str = "https://www.aiub.unibe.ch/download/";
pub(super) const BKG: &str = "https://igs.bkg.bund.de/root_ftp/IGS/";
pub(super) const IGN: &str = "ftp://igs.ign.fr/pub/igs/products/";
pub(super) const GFZ: &str = "https://isdc-data.gfz.de/gnss/products/";
pub(super) const WUHAN: &str = "ftp://igs.gnsswhu.cn/pub/whu/phasebias/";
pub(super) const CAS: &str = "https://data.bdsmart.cn/pub/product/bias/";
pub(super) const IGS: &str = "https://files.igs.org/pub/station/general/";
pub(super) const SGG: &str = "https://raw.githubusercontent.com/FCB-SGG/FCB-FILES/master/FCB%20Files_GECJ/";
/// Needs an Earthdata login, so it is linked to but never fetched.
pub(super) const CDDIS: &str = "https://cddis.nasa.gov/archive/gnss/products/";

/// CODE's archive redirects through these.
const CODE_REDIRECTS: [&str; 2] = ["https://download.aiub.unibe.ch/", "https://zhw-b.s3.cloud.switch.ch/aiub/"];
const FETCHED: [&str; 10] = [CODE, BKG, IGN, GFZ, WUHAN, CAS, IGS, SGG, CODE_REDIRECTS[0], CODE_REDIRECTS[1]];
/// The one host known to answer requests from other sites' pages.
const OPEN_TO_PAGES: &str = "https://raw.githubusercontent.com/";

/// One address of a file.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Source {
    pub url: String,
    /// What the file is called there.
    pub name: String,
    /// A page may fetch it directly.
    pub cors: bool,
    /// Its path on `trilane serve`, relative to the page; `None` for an archive that needs a login.
    pub relay: Option<String>,
}

impl Source {
    pub(super) fn new(url: String) -> Self {
        let relay = url.split_once("://").filter(|_| is_allowed(&url)).map(|(_, rest)| format!("relay/{rest}"));
        let name = url.rsplit('/').next().unwrap_or(&url).into();
        Self { name, cors: url.starts_with(OPEN_TO_PAGES), relay, url }
    }
}

/// Whether an address is a file below one of the archives' folders, or one of the public sample files.
pub fn is_allowed(url: &str) -> bool {
    let is_plain = |segment: &str| {
        segment.starts_with(|c: char| c.is_ascii_alphanumeric())
            && segment.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    FETCHED.iter().filter_map(|folder| url.strip_prefix(folder)).any(|path| path.split('/').all(is_plain))
        || public_files().any(|file| file.url == url)
}

/// The address that the relay fetches for `HOST/PATH`, if it is allowed.
pub fn relayed_url(host_and_path: &str) -> Option<String> {
    ["https", "ftp"].into_iter().map(|scheme| format!("{scheme}://{host_and_path}")).find(|url| is_allowed(url))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_files_below_the_archives_folders_are_allowed() {
        assert!(is_allowed(&format!("{IGS}pcv_archive/igs14_2247.atx.gz")));
        for path in ["", "../igs20.atx", "%2e%2e/igs20.atx", "a//b", "a?b", "a\r\nDELE b", "a\\b"] {
            assert!(!is_allowed(&format!("{IGS}{path}")), "{path}");
        }
        for url in [
            "http://files.igs.org/pub/station/general/igs20.atx",
            "https://files.igs.org/pub/other/igs20.atx",
            "https://files.igs.org.invalid/pub/station/general/igs20.atx",
            "https://raw.githubusercontent.com/nav-solutions/data/main/README.md",
        ] {
            assert!(!is_allowed(url), "{url}");
        }
    }
}
