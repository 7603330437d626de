//! Tells a file's format from its first bytes.

use super::kind::{Detected, Format, Recording};
use super::text::{Line, Words, with_plain_blanks};

/// How much of a file [`detect`] wants to see.
pub const HEAD_BYTES: usize = 16_384;

pub fn detect(head: &[u8]) -> Detected {
    if super::geotiff::is_tiff(head) {
        return Detected::Tiff;
    }
    if super::gtx::axes(head).is_some() {
        return Detected::Gtx;
    }
    if head.iter().all(|&byte| byte <= b' ') {
        return Detected::Mistaken("file-empty", "the file is empty. Download or copy it again.");
    }
    let mut copy = head.to_vec();
    let text = with_plain_blanks(&mut copy);
    let mut lines =
        text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_end).filter(|line| !line.is_empty());
    let first = Line { bytes: lines.next().unwrap_or_default(), number: 1, terminated: true };
    by_first_line(first)
        .or_else(|| receiver_log(head).map(Detected::Observations))
        .or_else(|| by_content(text).map(Detected::Readable))
        .unwrap_or_else(|| super::mistaken::detect(head))
}

fn by_first_line(first: Line) -> Option<Detected> {
    let format = if let Some(content) = first.labelled("RINEX VERSION / TYPE") {
        let mut words = content.words_from(0);
        let version = words.number()?;
        match words.next()?[0].to_ascii_uppercase() {
            _ if version >= 5.0 => {
                return Some(Detected::Mistaken(
                    "format-unsupported",
                    "this RINEX version is too new. Convert to RINEX 4.",
                ));
            }
            b'O' => return Some(Detected::Observations(Recording::Rinex)),
            b'N' if version < 3.0 || !b"SI".contains(&content.byte(40)) => Format::Navigation,
            b'E' | b'G' if version < 3.0 => Format::Navigation,
            b'C' => Format::Clock,
            b'M' => return Some(Detected::Unrelated("RINEX meteorological data")),
            _ => return Some(Detected::Unrelated("RINEX data of a system that Trilane does not use")),
        }
    } else if first.labelled("CRINEX VERS   / TYPE").is_some() {
        return Some(Detected::Observations(Recording::Rinex));
    } else if first.labelled("ANTEX VERSION / SYST").is_some() {
        Format::Antex
    } else if matches!(first.bytes, [b'#', b'a'..=b'd', b'P' | b'V', b'1' | b'2', ..]) {
        Format::Sp3
    } else if first.starts_with("%=BIA") {
        Format::BiasSinex
    } else if first.starts_with("%=SNX") {
        Format::Sinex
    } else if first.starts_with("%=ORBEX") {
        Format::Orbex
    } else if first.labelled("IONEX VERSION / TYPE").is_some() {
        Format::Ionex
    } else if first.labelled("VERSION / TYPE").is_some() && first.words_from(0).nth(1) == Some(b"FCB") {
        Format::Sgg
    } else if super::great::lane(first).is_some() {
        Format::Great
    } else if first.words_from(0).take(4).eq([&b"%"[..], b"lat", b"lon", b"p:a0"]) {
        if first.words_from(0).count() < 45 {
            return Some(Detected::Unrelated("a GPT2 grid, which lacks the humidity terms of GPT2w"));
        }
        Format::Gpt2w
    } else {
        return None;
    };
    Some(Detected::Readable(format))
}

fn receiver_log(head: &[u8]) -> Option<Recording> {
    let count = |text: &[u8]| memchr::memmem::find_iter(head, text).count();
    if count(b"# Raw") > 0 && count(b"FullBiasNanos") > 0 {
        return Some(Recording::AndroidLog);
    }
    // A log may have sentences alone until its raw measurements are switched on.
    let has_sentences = count(b"\n$GP") + count(b"\n$GN") >= 3 && super::mistaken::receiver_log(head).is_none();
    (super::receiver_log::has_frame(head) || has_sentences).then_some(Recording::ReceiverLog)
}

/// The formats that have no fixed first line.
fn by_content(head: &[u8]) -> Option<Format> {
    let has = |text: &str| memchr::memmem::find(head, text.as_bytes()).is_some();
    let lines = || head.split(|byte| b"\r\n".contains(byte));
    let is_loading_row = |line| Words(line).count() == 11 && Words(line).numbers::<11>().is_some();
    if has("$$") && (has("Ocean loading") || lines().any(is_loading_row)) {
        Some(Format::Blq)
    } else if lines().any(|line| line.starts_with(b"DIFFERENTIAL (")) && has("PRN / STATION NAME") {
        Some(Format::Dcb)
    } else if head.trim_ascii_start().to_ascii_lowercase().starts_with(b"version 2") && has("MJD") {
        Some(Format::Erp)
    } else if has("START OF ANTENNA") && has("TYPE / SERIAL NO") && has("ZEN1 / ZEN2 / DZEN") {
        Some(Format::Antex)
    } else {
        None
    }
}
