//! Hands an unpacked file to the reader of its format.

use std::io::{self, Read};

use super::describe::FileSummary;
use super::entry::Entry;
use crate::formats::kind::{Format, Recording};
use crate::formats::log::Log;
use crate::formats::records::Content;
use crate::formats::text::{Interruption, Lines, MAX_LINE_BYTES};
use crate::formats::tracking::{Collector, Sampling, Sink, Tape};
use crate::formats::{self, receiver_log, rinex_obs};
use crate::gnss::{Error, GpsTime};

/// The code of an error that stops the reading of a whole archive.
pub const TOO_LARGE: &str = "input-too-large";

/// What files are read for.
#[derive(Clone, Copy, Debug)]
pub struct Purpose {
    /// The day of logs that carry no week.
    pub date: Option<GpsTime>,
    /// For a conversion, which keeps all signals of some epochs. A solution takes the best signals of all epochs.
    pub conversion: Option<Sampling>,
}

pub struct Reader {
    purpose: Purpose,
    /// The observations for a conversion.
    pub tapes: Vec<Tape>,
    /// Those of the log that was read last. They are listed like a file within it.
    pub ephemerides: Option<Entry>,
}

impl Reader {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, tapes: vec![], ephemerides: None }
    }

    pub fn product(&self, format: Format, source: &mut dyn Read, log: &mut Log) -> Result<Entry, Error> {
        if self.purpose.conversion.is_some() && format != Format::Navigation {
            return Ok(Entry::ignored(&log.name, "it holds no observations"));
        }
        let content = by_lines(source, log, |lines, log| formats::read(format, lines, log))?;
        Ok(Entry::new(content, log))
    }

    pub fn observations(&mut self, form: Recording, source: &mut dyn Read, log: &mut Log) -> Result<Entry, Error> {
        if let Some(sampling) = self.purpose.conversion {
            let mut tape = Tape::new(&log.name, sampling);
            self.record(form, source, &mut tape, log)?;
            self.tapes.push(tape);
            return Ok(Entry::without_content(FileSummary::new(&log.name, "observations", ""), vec![]));
        }
        let mut collector = Collector::new();
        self.record(form, source, &mut collector, log)?;
        Ok(Entry::new(Content::Observations(collector.finish(log)?), log))
    }

    fn record(
        &mut self,
        form: Recording,
        source: &mut dyn Read,
        sink: &mut dyn Sink,
        log: &mut Log,
    ) -> Result<(), Error> {
        let rest = match form {
            Recording::Rinex => return by_lines(source, log, |lines, log| rinex_obs::read(lines, sink, log)),
            Recording::AndroidLog => {
                return by_lines(source, log, |lines, log| receiver_log::android::read(lines, sink, log));
            }
            Recording::ReceiverLog => receiver_log::read(source, self.purpose.date, sink, log)?,
        };
        if !rest.navigation.ephemerides.is_empty() {
            let mut within = Log::new(&format!("{}/ephemerides", log.name));
            within.format = log.format.clone();
            self.ephemerides = Some(Entry::new(Content::Navigation(rest.navigation), &within));
        }
        rest.interruption.map_or(Ok(()), |error| survive(error, log))
    }
}

fn by_lines<T>(
    source: &mut dyn Read,
    log: &mut Log,
    read: impl FnOnce(&mut Lines, &mut Log) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut lines = Lines::new(source);
    let content = match read(&mut lines, log) {
        Err(error) if error.code == TOO_LARGE => return Err(error),
        content => content,
    };
    match lines.finish() {
        Some(Interruption::LongLine(number)) => {
            let message =
                format!("line {number} is longer than {MAX_LINE_BYTES} bytes. The file is damaged; get a new copy.");
            return Err(log.error("line-too-long", message));
        }
        Some(Interruption::Io(error)) => survive(error, log)?,
        None => {}
    }
    content
}

/// What came before an early end is good. After any other error, nothing read can be trusted.
pub fn survive(error: io::Error, log: &mut Log) -> Result<(), Error> {
    if error.kind() == io::ErrorKind::UnexpectedEof {
        log.cut_off();
        return Ok(());
    }
    Err(log.error("file-damaged", format!("the file cannot be read ({error}). Download or copy it again.")))
}
