//! Reads the files and folders named on the command line.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::formats::receiver_log::DATE_MISSING;
use crate::gnss::{Error, GpsTime};
use crate::intake::Intake;

/// Reads files and whole folders on all cores.
///
/// A file that cannot be read is an error if it was named itself, or if the others cannot be
/// solved without it. Otherwise it is ignored with a warning.
/// `date` is the day of logs that carry no week.
pub fn read_inputs(paths: &[PathBuf], date: Option<GpsTime>) -> Result<Intake, Error> {
    let intake = read_all(paths, date)?;
    intake.decisive_refusal().map_or(Ok(intake), Err)
}

/// Like [`read_inputs`], but no file of a folder is needed.
pub fn read_all(paths: &[PathBuf], date: Option<GpsTime>) -> Result<Intake, Error> {
    let files = list_files(paths)?;
    let parts: Vec<_> = files.par_iter().with_max_len(1).map(|path| read_dated(path, date)).collect();
    let mut intake = Intake::default();
    for (path, part) in files.iter().zip(parts) {
        match part {
            Ok(part) => intake.merge(part),
            Err(error) if paths.contains(path) => return Err(error),
            Err(error) => intake.set_aside(&display_name(path), error)?,
        }
    }
    Ok(intake)
}

/// Reads one file or archive.
pub fn read_file(path: &Path) -> Result<Intake, Error> {
    read_dated(path, None)
}

fn read_dated(path: &Path, date: Option<GpsTime>) -> Result<Intake, Error> {
    let (mut intake, file) = (Intake::default(), File::open(path).map_err(|error| unreadable(path, &error))?);
    intake.set_date(date);
    intake.add(&display_name(path), file).map_err(with_date_option)?;
    Ok(intake)
}

/// The core's messages also serve the page, so they name no option.
pub fn with_date_option(mut error: Error) -> Error {
    if error.code == DATE_MISSING {
        error.message += " solve, inspect and convert take it as --date 2026-06-01.";
    }
    error
}

/// The named files, and those in and below the named folders but for hidden ones; sorted, and each once.
pub fn list_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = vec![];
    for path in paths {
        if fs::metadata(path).map_err(|error| unreadable(path, &error))?.is_dir() {
            walk(path, &mut vec![], &mut files).map_err(|error| unreadable(path, &error))?;
        } else {
            files.push(path.clone());
        }
    }
    files.sort();
    files.dedup();
    Ok(files)
}

fn walk(folder: &Path, visited: &mut Vec<PathBuf>, files: &mut Vec<PathBuf>) -> io::Result<()> {
    // Links may lead in a circle.
    let real = folder.canonicalize()?;
    if visited.contains(&real) {
        return Ok(());
    }
    visited.push(real);
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if display_name(&path).starts_with('.') {
        } else if path.is_dir() {
            walk(&path, visited, files)?;
        } else if path.is_file() || !path.exists() {
            files.push(path);
        }
    }
    Ok(())
}

/// Results name files without their folders, which are the user's own business.
pub fn display_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new("file-unreadable", format!("{}: {error}. Check the path and its permissions.", path.display()))
}
