//! Files that people give in place of the one they meant: web pages, raw logs, other archives.

use super::kind::Detected;

macro_rules! raw_log {
    ($what:literal, $converter:literal) => {
        Detected::Mistaken(
            "raw-receiver-log",
            concat!("this is ", $what, ". Convert it to RINEX with ", $converter, "."),
        )
    };
}

/// Says what a file of no readable format is.
pub fn detect(head: &[u8]) -> Detected {
    let lower = head.to_ascii_lowercase();
    let has = |text: &str| memchr::memmem::find(&lower, text.as_bytes()).is_some();
    let archives: [&[u8]; 4] = [b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"];
    let is_markup = lower.trim_ascii_start().starts_with(b"<");
    if is_markup && (has(" report</title>") && has("default-src 'none'") || has(r#"content="trilane"#)) {
        Detected::Unrelated("a report that Trilane wrote")
    } else if is_markup && (has("<html") || has("<!doctype html") || has("<error>")) {
        let message = "this is a web page, probably a login or error page saved in place of the data. \
                       Log in to the archive or use an open one, and download the file again.";
        Detected::Mistaken("web-page", message)
    } else if head.starts_with(b"version https://git-lfs") {
        Detected::Mistaken("file-empty", "this is a Git LFS pointer, not the data. Fetch it with `git lfs pull`.")
    } else if archives.iter().any(|magic| head.starts_with(magic)) {
        let message = "xz, 7z, RAR and Zstandard are not read. Unpack the file, or pack it as gzip or zip.";
        Detected::Mistaken("format-unsupported", message)
    } else if has("sys / # / obs types") || has("# / types of observ") {
        let is_rinex = head.split(|&byte| byte == b'\n').any(|line| line.get(60..73) == Some(b"END OF HEADER"));
        let message = "this looks like RINEX, but its first line is not RINEX VERSION / TYPE. Restore that line.";
        if is_rinex { Detected::Mistaken("file-damaged", message) } else { Detected::Unrelated(UNKNOWN) }
    } else {
        receiver_log(head).unwrap_or(Detected::Unrelated(UNKNOWN))
    }
}

const UNKNOWN: &str = "not a format that Trilane reads";

fn receiver_log(head: &[u8]) -> Option<Detected> {
    let little = |frame: &[u8], at: usize| Some(u16::from_le_bytes([*frame.get(at)?, *frame.get(at + 1)?]) as usize);
    let early = |text: &[u8]| memchr::memmem::find(&head[..head.len().min(256)], text).is_some();
    let count = |text: &[u8]| memchr::memmem::find_iter(head, text).count();
    let is_binary = head.iter().any(|&byte| byte < 9);
    Some(if has_frames(head, b"\xb5\x62", |frame| Some(little(frame, 4)? + 8)) {
        raw_log!("a u-blox UBX log", "RTKLIB's convbin or RTKCONV")
    } else if has_frames(head, b"$@", |frame| little(frame, 6).filter(|&length| length >= 8)) {
        raw_log!("a Septentrio SBF log", "Septentrio's sbf2rin or RTKLIB's convbin")
    } else if has_frames(head, b"\xd3", |frame| {
        Some(little(frame, 1).map(swapped).filter(|&length| length < 1024)? + 6)
    }) {
        raw_log!("an RTCM 3 stream", "RTKLIB's convbin")
    } else if count(b"\xaa\x44\x12\x1c") > 0 || count(b"#RANGE") > 1 {
        raw_log!("a NovAtel log", "NovAtel Convert or RTKLIB's convbin")
    } else if is_binary && (head.starts_with(b"\0\0\0\x0d") || early(b"TRIMBLE") || early(b"Trimble")) {
        raw_log!("a Trimble log (T01, T02 or T04)", "Trimble's Convert to RINEX")
    } else if head.starts_with(b"JP055") {
        raw_log!("a Javad or Topcon log", "jps2rin, tps2rin or RTKLIB's convbin")
    } else if is_binary && head.starts_with(b"\x9c\xae") {
        raw_log!("a Leica MDB log", "Leica's mdb2rinex or Infinity")
    } else if is_binary && matches!(head, [0xe2, 0x00 | 0x01 | 0x7d..=0x7f, ..]) {
        raw_log!("a BINEX log", "RTKLIB's convbin")
    } else if count(b"# Raw,") > 0 {
        raw_log!("an Android GnssLogger log", "GnssLogger's own RINEX option")
    } else if count(b"\n$GP") + count(b"\n$GN") >= 3 {
        let message = "this is an NMEA log, which has positions but no carrier phases. \
                       Record raw observations and convert them to RINEX, for example with RTKLIB's convbin.";
        Detected::Mistaken("raw-receiver-log", message)
    } else {
        return None;
    })
}

fn swapped(value: usize) -> usize {
    (value as u16).swap_bytes() as usize
}

/// Whether frames with this `sync` follow one another, each where the `length` of the one before says.
fn has_frames(head: &[u8], sync: &[u8], length: impl Fn(&[u8]) -> Option<usize>) -> bool {
    let is_chain = |start: usize| {
        let next = |frame: &&[u8]| {
            let rest = &head[head.len() - frame.len()..];
            rest.get(length(frame)?..)
                .filter(|rest| rest.starts_with(sync) || rest.starts_with(b"$G") || rest.is_empty())
        };
        // Shorter sync words turn up by chance more often, and so need a longer chain.
        std::iter::successors(Some(&head[start..]), next).take(3).count() >= 4 - sync.len()
    };
    memchr::memmem::find_iter(head, sync).any(is_chain)
}
