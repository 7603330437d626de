//! `trilane convert`.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::folder::write_whole;
use super::inputs::{display_name, list_files, read_all, unreadable, with_date_option};
use super::terminal::{show_notices, to_stdout};
use super::usage::{usage_error, window};
use crate::gnss::typed::{self, TypedTime};
use crate::gnss::{Error, GpsTime};
use crate::intake::{ConvertOptions, Converter};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// UBX, SBF, RTCM 3 or GnssLogger logs, RINEX observations, archives or folders, of one marker
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The RINEX 3 file to write; the ending .crx gives Hatanaka's compact form, and .gz packs it
    #[arg(long, value_name = "FILE.rnx")]
    out: PathBuf,
    /// Also write the inputs' broadcast ephemerides to this file
    #[arg(long, value_name = "FILE")]
    nav: Option<PathBuf>,
    /// The day of an RTCM log that carries no week, as in 2026-06-01
    #[arg(long, value_name = "DATE")]
    date: Option<GpsTime>,
    /// The first GPS time to keep, as in 2024-02-04T03:00:00 or just 03:00
    #[arg(long, value_name = "TIME")]
    start: Option<TypedTime>,
    /// The first GPS time not to keep
    #[arg(long, value_name = "TIME")]
    end: Option<TypedTime>,
    /// Keep only the epochs at whole multiples of this time
    #[arg(long, value_name = "SECONDS", value_parser = typed::seconds)]
    interval: Option<f64>,
    /// The marker name to write
    #[arg(long, value_name = "NAME")]
    marker: Option<String>,
    /// The antenna to write, as in "TRM59800.00 NONE"
    #[arg(long, value_name = "MODEL")]
    antenna: Option<String>,
    /// The height to write, from the marker up to the antenna reference point
    #[arg(long, value_name = "METRES", value_parser = typed::length_m, allow_hyphen_values = true)]
    antenna_height: Option<f64>,
    /// Write Hatanaka's compact form, whatever the file's ending
    #[arg(long)]
    hatanaka: bool,
    /// Also print the notes on what was left out or assumed
    #[arg(long, short)]
    verbose: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let files = list_files(&arguments.inputs)?;
    let is_same = |a: &Path, b: &Path| a == b || a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b));
    for out in [&arguments.out].into_iter().chain(&arguments.nav) {
        if files.iter().any(|input| is_same(input, out)) {
            return Err(usage_error(format!("{} would overwrite an input. Choose another name.", out.display())));
        }
    }
    if arguments.nav.as_ref().is_some_and(|nav| is_same(nav, &arguments.out)) {
        return Err(usage_error("--nav and --out must name different files."));
    }
    let name = display_name(&arguments.out).to_lowercase();
    let unpacked_name = name.strip_suffix(".gz");
    let observed = || Ok(read_all(&arguments.inputs, arguments.date)?.observed());
    let [start, end] = window([arguments.start, arguments.end], observed)?;
    let options = ConvertOptions {
        start,
        end,
        interval_s: arguments.interval,
        marker: arguments.marker.clone(),
        antenna: arguments.antenna.clone(),
        antenna_height_m: arguments.antenna_height,
        hatanaka: arguments.hatanaka || unpacked_name.unwrap_or(&name).ends_with(".crx"),
    };
    let mut converter = Converter::new(options).map_err(|error| usage_error(error.message))?;
    for path in &files {
        let file = File::open(path).map_err(|error| unreadable(path, &error));
        match file.and_then(|file| converter.add(&display_name(path), file, arguments.date)).map_err(with_date_option) {
            Err(error) if arguments.inputs.contains(path) || error.code == "input-too-large" => return Err(error),
            Err(error) => converter.set_aside(&display_name(path), error),
            Ok(()) => {}
        }
    }
    let converted = converter.finish()?;
    let missing =
        || Error::new("ephemerides-missing", "The inputs have no broadcast ephemerides for --nav. Leave it out.");
    let navigation =
        arguments.nav.as_ref().map(|path| Ok((path, converted.navigation().ok_or_else(missing)?))).transpose()?;
    show_notices(&converted.notices, arguments.verbose);
    write_whole(&arguments.out, |file| match unpacked_name {
        Some(_) => {
            let mut packed = std::io::BufWriter::new(GzEncoder::new(file, Compression::default()));
            converted.write(&mut packed)?;
            packed.into_inner()?.try_finish()
        }
        None => converted.write(file),
    })?;
    navigation.map_or(Ok(()), |(path, text)| write_whole(path, |file| file.write_all(text.as_bytes())))?;
    to_stdout(|out| writeln!(out, "{}: {}", arguments.out.display(), converted.description()))
}
