//! Files as users have them, each against the clean file's result or the message that it must give.

mod containers;
mod converting;
mod framing;
mod headers;
mod joining;
mod logs;
mod observations;
mod oracles;
mod products;
mod properties;
mod refusals;
mod text_forms;

use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{Inputs, Intake};
use crate::formats::records::{Content, Measurement, Observations};
use crate::gnss::{Error, GpsTime, Severity};

const NAME: &str = "input";

/// The made-up files of `tests/samples`, one or two for each format.
fn samples() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples")).unwrap();
    let mut samples: Vec<_> = folder
        .map(|entry| entry.unwrap())
        .map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap()))
        .collect();
    samples.sort();
    samples
}

fn sample(name: &str) -> String {
    samples().into_iter().find(|sample| sample.0 == name).unwrap().1
}

fn rinex3() -> String {
    sample("observations-3.rnx")
}

fn try_read(bytes: impl AsRef<[u8]>) -> Result<Intake, Error> {
    let mut intake = Intake::default();
    intake.add(NAME, bytes.as_ref()).map(|()| intake)
}

fn read(bytes: impl AsRef<[u8]>) -> Inputs {
    try_read(bytes).unwrap().finish()
}

fn refusal(bytes: impl AsRef<[u8]>) -> Error {
    let error = try_read(bytes).map(|intake| intake.finish().files).unwrap_err();
    assert!(error.message.starts_with(NAME), "{error}");
    error
}

/// Of a file that gives no warning.
fn content(bytes: impl AsRef<[u8]>) -> Content {
    let mut intake = try_read(bytes).unwrap();
    assert_eq!(warnings(&intake.clone().finish()), [""; 0]);
    match intake.entries.remove(0).content.expect("the file is ignored") {
        Content::Observations(_) => Content::Observations(intake.finish().stations),
        content => content,
    }
}

/// Of a file with one marker that gives no warning.
fn station(bytes: impl AsRef<[u8]>) -> Observations {
    let mut inputs = read(bytes);
    assert_eq!((warnings(&inputs), inputs.stations.len()), (vec![], 1), "{:?}", inputs.notices);
    inputs.stations.remove(0)
}

fn warnings(inputs: &Inputs) -> Vec<&str> {
    inputs.notices.iter().filter(|notice| notice.severity == Severity::Warning).map(|notice| &*notice.code).collect()
}

fn measurement(station: &Observations, epoch: usize, satellite: &str, band: &str) -> Measurement {
    let is_wanted = |found: &&Measurement| found.satellite.to_string() == satellite && found.band.name() == band;
    *station.epochs[epoch].measurements.iter().find(is_wanted).unwrap()
}

fn time(text: &str) -> GpsTime {
    text.parse().unwrap()
}

/// Like `replace`, but the text must be there.
fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?}");
    text.replace(from, to)
}

fn header_line(content: &str, label: &str) -> String {
    format!("{content:<60}{label}\n")
}

/// Replaces the header lines with this label by one at the header's end.
fn with_header(text: &str, content: &str, label: &str) -> String {
    let end = header_line("", "END OF HEADER");
    let others: String = text.split_inclusive('\n').filter(|line| !line.trim_end().ends_with(label)).collect();
    edit(&others, &end, &(header_line(content, label) + &end))
}

/// The header and each epoch of a RINEX 3 file.
fn split_epochs(text: &str) -> (String, Vec<String>) {
    let mut parts = text.split('>');
    (parts.next().unwrap().into(), parts.map(|epoch| format!(">{epoch}")).collect())
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(vec![], flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = ::bzip2::write::BzEncoder::new(vec![], ::bzip2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ::zip::ZipWriter::new(std::io::Cursor::new(vec![]));
    for (name, bytes) in files {
        writer.start_file(*name, ::zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = ::tar::Builder::new(vec![]);
    for (name, bytes) in files {
        let mut header = ::tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
}

/// What another program makes of these bytes. `scripts/test` installs the programs.
fn filtered(program: &str, arguments: &[&str], bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut input = tempfile::NamedTempFile::new().unwrap();
    input.write_all(bytes.as_ref()).unwrap();
    let output = Command::new(program).args(arguments).stdin(input.reopen().unwrap()).output();
    let output = output.unwrap_or_else(|error| panic!("{program}: {error}; scripts/test installs it"));
    assert!(!output.stdout.is_empty(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
