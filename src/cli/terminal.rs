//! Results to standard output; progress and warnings to standard error.

use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::gnss::{Error, Notice, Severity};
use crate::report::printable;

/// Writes through a buffer. A reader that stops early, as `head` does, is no error.
pub fn to_stdout(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new("output-unwritable", format!("The result cannot be written: {error}.")))
        }
        _ => Ok(()),
    }
}

/// A labelled message on standard error.
pub fn say(label: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    // With standard error closed there is nobody to tell.
    let _ = writeln!(io::stderr(), "{label}: {}", lines.join("\n"));
}

/// Every warning, and the notes or else their number.
pub fn show_notices<'a>(notices: impl IntoIterator<Item = &'a Notice>, with_notes: bool) {
    let mut hidden = 0;
    for notice in notices {
        match notice.severity {
            Severity::Warning => say("warning", &notice.message),
            Severity::Note if with_notes => say("note", &notice.message),
            Severity::Note => hidden += 1,
        }
    }
    if hidden > 0 {
        say("note", &format!("{hidden} more about what was left out or assumed; --verbose shows them."));
    }
}

/// A bar that shows only on a terminal, and goes when it is dropped.
pub fn progress_bar(message: &str, length: u64, figures: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(&format!("{{msg}} {{wide_bar}} {figures}"));
    ProgressBar::new(length)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(printable(message))
        .with_finish(ProgressFinish::AndClear)
}
