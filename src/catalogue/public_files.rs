//! The files of the real data sets, at fixed public addresses.

/// A row of `public_files.tsv`, which `scripts/get-data` and the relay in `deploy/` read too.
pub(super) struct PublicFile {
    /// `set/name`.
    pub path: &'static str,
    pub credit: &'static str,
    pub url: &'static str,
    pub sha256: &'static str,
}

/// Leaves out the files that are published only inside an archive.
pub(super) fn public_files() -> impl Iterator<Item = PublicFile> {
    include_str!("public_files.tsv").lines().skip(1).filter_map(|line| {
        let mut fields = line.split('\t');
        let (path, credit, url, sha256) = (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
        (path.rsplit('/').next() == url.rsplit('/').next()).then_some(PublicFile { path, credit, url, sha256 })
    })
}
