//! What a reader has to say about its file.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::text::{Line, system_name, usable_systems};
use crate::gnss::{Error, Notice};

/// Collects a file's notices, so that a thousand bad lines give one message.
#[derive(Debug, Default)]
pub struct Log {
    /// The file's name.
    pub name: String,
    /// The format and its version, as in `RINEX 3.04`.
    pub format: String,
    notices: Vec<Notice>,
    bad_lines: usize,
    first_bad_line: usize,
    cut_off: bool,
    other_systems: BTreeSet<u8>,
}

impl Log {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Only the first note with a code is kept.
    pub fn note(&mut self, code: &str, message: impl Display) {
        if !self.has(code) {
            self.notices.push(Notice::note(code, format!("{}: {message}", self.name)));
        }
    }

    /// Only the first warning with a code is kept.
    pub fn warn(&mut self, code: &str, message: impl Display) {
        if !self.has(code) {
            self.notices.push(Notice::warning(code, format!("{}: {message}", self.name)));
        }
    }

    pub fn has(&self, code: &str) -> bool {
        self.notices.iter().any(|notice| notice.code == code)
    }

    pub fn error(&self, code: &str, message: impl Display) -> Error {
        Error::new(code, format!("{}: {message}", self.name))
    }

    /// The error for a file of a known format that holds none of its `records`.
    pub fn nothing_usable(&self, records: &str) -> Error {
        let cause = match (self.cut_off, self.bad_lines) {
            (true, _) => "is cut off before any".into(),
            (false, 0) => "has no".into(),
            (false, _) => format!("is damaged from line {} on, and has no readable", self.first_bad_line),
        };
        self.error("file-without-data", format!("the file {cause} {records}. Get a whole copy, or leave it out."))
    }

    /// Records a record of a system that the engine does not use, by the system's letter.
    pub fn pass_over(&mut self, letter: u8) {
        self.other_systems.insert(letter);
    }

    /// The error for a file that has its `records` for no satellite in use.
    pub fn no_usable_satellite(&self, records: &str) -> Error {
        if self.other_systems.is_empty() || self.cut_off {
            return self.nothing_usable(&format!("{records} of {}", usable_systems()));
        }
        let found: Vec<_> = self.other_systems.iter().map(|&letter| system_name(letter)).collect();
        let (found, usable) = (found.join(" and "), usable_systems());
        self.error("no-usable-satellite", format!("the file has {records} of {found} only. Use one that has {usable}."))
    }

    /// Names the systems and signals that the file has and the engine does not use.
    pub fn left_out(&mut self, names: &[String]) {
        if !names.is_empty() {
            self.note("signals-unused", format!("left out, as Trilane does not use them: {}.", names.join(", ")));
        }
    }

    /// Records a line that could not be read. The last line of a file may simply be cut off.
    pub fn skip(&mut self, line: Line) {
        if line.terminated { self.skip_number(line.number) } else { self.cut_off() }
    }

    pub fn skip_number(&mut self, line_number: usize) {
        if self.bad_lines == 0 {
            self.first_bad_line = line_number;
        }
        self.bad_lines += 1;
    }

    pub fn cut_off(&mut self) {
        self.cut_off = true;
    }

    pub fn into_notices(mut self) -> Vec<Notice> {
        let first = self.first_bad_line;
        match self.bad_lines {
            0 => {}
            1 => self.warn("lines-unreadable", format!("line {first} could not be read and was skipped.")),
            count => self.warn(
                "lines-unreadable",
                format!("{count} lines could not be read and were skipped; the first is line {first}."),
            ),
        }
        if self.cut_off {
            self.warn("file-cut-off", "the file is cut off. What is whole was used; get a whole copy for the rest.");
        }
        self.notices
    }
}
