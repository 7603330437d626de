//! Turns the epochs of RINEX 3 into compact RINEX 3.0, with the `rinex` crate's kernels.

use std::collections::BTreeMap;
use std::fmt::Write;

use rinex::hatanaka::{NumDiff, TextDiff};

const ORDER: usize = 3;
/// In thousandths. The format's own programs start again after a larger difference.
const MAX_DIFFERENCE: i64 = 10_000_000_000;

/// What a satellite's next line is a difference from.
#[derive(Default)]
struct Track {
    arcs: Vec<Option<NumDiff<ORDER>>>,
    flags: TextDiff,
}

pub struct Compressor {
    /// By the system's letter.
    type_counts: BTreeMap<u8, usize>,
    /// The last epoch line's kernel and length; `None` where the differences start again.
    epoch_line: Option<(TextDiff, usize)>,
    /// Of the last epoch's satellites.
    tracks: BTreeMap<String, Track>,
}

impl Compressor {
    pub fn new(type_counts: BTreeMap<u8, usize>) -> Self {
        Self { type_counts, epoch_line: None, tracks: BTreeMap::new() }
    }

    /// Must follow an event, whose lines stay as they are.
    pub fn restart(&mut self) {
        self.epoch_line = None;
        self.tracks.clear();
    }

    /// From the ASCII lines of an epoch, with all their trailing blanks.
    pub fn epoch(&mut self, plain: &str) -> String {
        let (opening, rows) = plain.split_once('\n').unwrap_or((plain, ""));
        let listed = rows.lines().fold(format!("{opening:<41}"), |line, row| line + &row[..3]);
        let mut compact = match &mut self.epoch_line {
            // The kernel would not blank out the end of a longer line before.
            Some((kernel, length)) => {
                let padded = format!("{listed:<width$}", width = std::mem::replace(length, listed.len()));
                kernel.compress(&padded).trim_end().to_owned()
            }
            None => {
                self.epoch_line = Some((TextDiff::new(&listed), listed.len()));
                listed
            }
        };
        // The receiver's clock offset would stand in the blank line.
        compact += "\n\n";
        let mut before = std::mem::take(&mut self.tracks);
        for row in rows.lines() {
            let mut track = before.remove(&row[..3]).unwrap_or_default();
            track.arcs.resize(self.type_counts.get(&row.as_bytes()[0]).copied().unwrap_or(0), None);
            compact += track.line(&row[3..]).trim_end();
            compact.push('\n');
            self.tracks.insert(row[..3].into(), track);
        }
        compact
    }
}

impl Track {
    fn line(&mut self, fields: &str) -> String {
        let (mut line, mut flags) = (String::new(), String::new());
        for (index, arc) in self.arcs.iter_mut().enumerate() {
            let (value, own_flags) =
                fields.get(16 * index..16 * index + 16).map_or(("", "  "), |field| field.split_at(14));
            flags += own_flags;
            let Ok(thousandths) = value.trim_start().replace('.', "").parse() else {
                *arc = None;
                line.push(' ');
                continue;
            };
            let difference = arc.as_mut().and_then(|kernel| kernel.compress(thousandths).ok());
            // Writing to a string cannot fail.
            let _ = match difference.filter(|difference| difference.abs() < MAX_DIFFERENCE) {
                Some(difference) => write!(line, "{difference} "),
                None => {
                    *arc = Some(NumDiff::new(thousandths, ORDER));
                    write!(line, "{ORDER}&{thousandths} ")
                }
            };
        }
        line + self.flags.compress(&flags)
    }
}
