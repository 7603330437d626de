//! RINEX observations, versions 2 to 4, plain or in Hatanaka's compact form.

mod body;
mod compress;
mod epoch_line;
mod hatanaka;
mod header;
mod layout;
mod plain;
mod write;

use super::log::Log;
use super::text::Lines;
use super::tracking::Sink;
use crate::gnss::Error;
use body::Body;
use header::Header;
pub use header::antenna_parts;
pub use write::{Contents, Writer, write, write_to};

/// Gives the epochs to `sink` in the file's order.
pub fn read(lines: &mut Lines, sink: &mut dyn Sink, log: &mut Log) -> Result<(), Error> {
    let mut header = Header::read(lines, log)?;
    log.format = format!("RINEX {:.2}{}", header.version, if header.compact { ", Hatanaka" } else { "" });
    if header.is_rinex2() {
        let message = "RINEX 2 names no tracking modes, so the usual ones were assumed. RINEX 3 or 4 is safer.";
        log.note("tracking-modes-assumed", message);
    }
    loop {
        let read_epochs = if header.compact { hatanaka::read } else { plain::read };
        let mut body = Body::new(header, sink);
        read_epochs(&mut body, lines, log)?;
        body.finish(log);
        // Files that were joined end to end have several headers.
        if lines.next().is_none() {
            return Ok(());
        }
        lines.unread();
        let Ok(next) = Header::read(lines, log) else {
            log.cut_off();
            return Ok(());
        };
        header = next;
    }
}
