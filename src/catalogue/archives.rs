//! The public archives, and the only addresses that Trilane ever fetches.

use serde::Serialize;

use super::public_files::public_files;

pub(super) const CODE: &str = "https://www.aiub.unibe.ch/download/";
pub(super) const ESA: &str = "ftp://gssc.esa.int/gnss/products/";
/// Wuhan's copies of other centres' series.
pub(super) const WUHAN_COPIES: &str = "ftp://igs.gnsswhu.cn/pub/gps/products/";
pub(super) const WUHAN: &str = "ftp://igs.gnsswhu.cn/pub/whu/phasebias/";
pub(super) const BKG: &str = "https://igs.bkg.bund.de/root_ftp/IGS/";
pub(super) const CAS: &str = "https://data.bdsmart.cn/pub/product/bias/";
pub(super) const IGS: &str = "https://files.igs.org/pub/station/general/";
pub(super) const VIENNA: &str = "https://vmf.geo.tuwien.ac.at/codes/";
pub(super) const SGG: &str = "https://raw.githubusercontent.com/FCB-SGG/FCB-FILES/master/";
/// Needs an Earthdata login, so it is linked to but never fetched.
pub(super) const CDDIS: &str = "https://cddis.nasa.gov/archive/gnss/products/";
pub(super) const PROJ: &str = "https://cdn.proj.org/";
/// The hosts known to answer requests from other sites' pages.
const OPEN_TO_PAGES: [&str; 2] = ["https://raw.githubusercontent.com/", PROJ];

/// One address of a file.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Source {
    pub url: String,
    /// What the file is called there.
    pub name: String,
    /// A page may fetch it directly.
    pub cors: bool,
    /// Its path on a relay; `None` for an archive that needs a login.
    pub relay: Option<String>,
}

impl Source {
    pub(super) fn new(url: String) -> Self {
        let relay = url.split_once("://").filter(|_| is_allowed(&url)).map(|(_, rest)| format!("relay/{rest}"));
        let name = url.rsplit('/').next().unwrap_or(&url).into();
        Self { name, cors: OPEN_TO_PAGES.iter().any(|host| url.starts_with(host)), relay, url }
    }

    pub fn host(&self) -> &str {
        self.url.split('/').nth(2).unwrap_or("")
    }
}

/// The archives' names and the folders that may be fetched from. The relay in `deploy/` reads the same list.
fn folders() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("folders.tsv").lines().skip(1).filter_map(|line| line.split_once('\t'))
}

/// `None` for an archive that is never fetched from.
pub(super) fn archive_of(url: &str) -> Option<&'static str> {
    folders().find(|(_, folder)| url.starts_with(folder)).map(|(name, _)| name)
}

/// Whether an address is a file below one of the archives' folders, or one of the public sample files.
pub fn is_allowed(url: &str) -> bool {
    let is_plain = |segment: &str| {
        segment.starts_with(|c: char| c.is_ascii_alphanumeric())
            && segment.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    };
    folders().filter_map(|(_, folder)| url.strip_prefix(folder)).any(|path| path.split('/').all(is_plain))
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
