//! RINEX observations, versions 2 to 4, plain or in Hatanaka's compact form.

mod alignment;
mod collector;
mod hatanaka;
mod header;
mod plain;
mod write;

use super::log::Log;
use super::records::Observations;
use super::text::{Line, Lines};
use crate::gnss::Error;
use collector::Collector;
use header::Header;
pub use write::{write, write_to};

/// One record for each marker that the file visits, with the epochs in the file's order.
pub fn read(lines: &mut Lines, log: &mut Log) -> Result<Vec<Observations>, Error> {
    let mut collector = Collector::new();
    let mut header = Header::read(lines, log)?;
    log.format = format!("RINEX {:.2}{}", header.version, if header.compact { ", Hatanaka" } else { "" });
    if header.is_rinex2() {
        let message = "RINEX 2 names no tracking modes, so the usual ones were assumed. RINEX 3 or 4 is safer.";
        log.note("tracking-modes-assumed", message);
    }
    loop {
        let read_epochs = if header.compact { hatanaka::read } else { plain::read };
        read_epochs(&mut header, &mut collector, lines, log)?;
        collector.end_part(&header, log);
        // Files that were joined end to end have several headers.
        if lines.next().is_none() {
            break;
        }
        lines.unread();
        let Ok(next) = Header::read(lines, log) else {
            log.cut_off();
            break;
        };
        header = next;
    }
    collector.finish(log)
}

fn starts_header(line: Line) -> bool {
    ["RINEX VERSION / TYPE", "CRINEX VERS   / TYPE"].iter().any(|label| line.labelled(label).is_some())
}
