//! Folders that are served or cached into, and files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::inputs::list_files;
use crate::gnss::Error;

/// A folder whose files are reached by relative paths, none of which leads out of it.
pub struct Folder(PathBuf);

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unusable = |cause: String| Error::new("folder-unusable", format!("{}: {cause}.", path.display()));
        let root = path.canonicalize().map_err(|error| unusable(format!("{error}. Check the path")))?;
        if root.is_dir() { Ok(Self(root)) } else { Err(unusable("this is a file, and a folder is needed".into())) }
    }

    /// `None` for what is missing or hidden, or lies outside by way of `..` or a link.
    pub fn file(&self, relative: &str) -> Option<PathBuf> {
        let is_plain = |part: &str| !part.is_empty() && !part.starts_with('.') && !part.contains(['\\', ':']);
        let path = relative.split('/').all(is_plain).then(|| self.0.join(relative))?.canonicalize().ok()?;
        (path.starts_with(&self.0) && path.is_file()).then_some(path)
    }

    /// The relative paths of all its files, with forward slashes.
    pub fn list(&self) -> Result<Vec<String>, Error> {
        let relative = |path: &PathBuf| {
            let parts: Option<Vec<_>> = path.strip_prefix(&self.0).ok()?.iter().map(|part| part.to_str()).collect();
            Some(parts?.join("/")).filter(|relative| self.file(relative).is_some())
        };
        Ok(list_files(std::slice::from_ref(&self.0))?.iter().filter_map(relative).collect())
    }
}

/// Writes beside the target and then renames, so that a failure leaves what was there before.
pub fn write_whole(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<(), Error> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let partial = path.with_file_name(format!(".{name}.{}.part", std::process::id()));
    let written = File::create(&partial).map(BufWriter::new).and_then(|mut file| {
        write(&mut file)?;
        file.flush()
    });
    written.and_then(|()| fs::rename(&partial, path)).map_err(|error| {
        let _ = fs::remove_file(&partial);
        let message = format!("{} cannot be written: {error}. Check its folder and the free space.", path.display());
        Error::new("output-unwritable", message)
    })
}
