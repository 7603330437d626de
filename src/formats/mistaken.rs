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

/// The logs that only their makers' programs read.
pub fn receiver_log(head: &[u8]) -> Option<Detected> {
    let early = |text: &[u8]| memchr::memmem::find(&head[..head.len().min(256)], text).is_some();
    let count = |text: &[u8]| memchr::memmem::find_iter(head, text).count();
    let is_binary = head.iter().any(|&byte| byte < 9);
    Some(if count(b"\xaa\x44\x12\x1c") > 0 || count(b"#RANGE") > 1 {
        raw_log!("a NovAtel log", "NovAtel Convert or RTKLIB's convbin")
    } else if is_binary && (head.starts_with(b"\0\0\0\x0d") || early(b"TRIMBLE") || early(b"Trimble")) {
        raw_log!("a Trimble log (T01, T02 or T04)", "Trimble's Convert to RINEX")
    } else if head.starts_with(b"JP055") {
        raw_log!("a Javad or Topcon log", "jps2rin, tps2rin or RTKLIB's convbin")
    } else if is_binary && head.starts_with(b"\x9c\xae") {
        raw_log!("a Leica MDB log", "Leica's mdb2rinex or Infinity")
    } else if is_binary && matches!(head, [0xe2, 0x00 | 0x01 | 0x7d..=0x7f, ..]) {
        raw_log!("a BINEX log", "RTKLIB's convbin")
    } else {
        return None;
    })
}
