//! Takes a file out of its containers, within limits, and hands it to its reader.

use std::cell::Cell;
use std::io::{self, Cursor, Read};

use bzip2::read::MultiBzDecoder;
use sha2::{Digest, Sha256};

use super::entry::Entry;
use super::reading::{Purpose, Reader, TOO_LARGE, survive};
use crate::formats::container::{Container, FromUtf16, Gunzip};
use crate::formats::detect::{HEAD_BYTES, detect};
use crate::formats::kind::Detected;
use crate::formats::log::Log;
use crate::formats::lzw::Uncompress;
use crate::formats::records::Content;
use crate::formats::text::text;
use crate::formats::tracking::Tape;
use crate::formats::{geotiff, gtx};
use crate::gnss::Error;

const MIB: u64 = 1 << 20;
/// A day of all systems at 1 Hz is 1-2 GiB of RINEX.
const MAX_UNPACKED_BYTES: u64 = 8192 * MIB;
/// GNSS files shrink by a factor of 3 to 20. Beyond an allowance, far more than that is refused at once.
const MAX_EXPANSION: u64 = 200;
const EXPANSION_ALLOWANCE_BYTES: u64 = 64 * MIB;
/// A zip file has its index at the end, so it is held in memory.
const MAX_ZIP_BYTES: u64 = 1024 * MIB;
const MAX_NESTING: usize = 6;
const MAX_MEMBERS: usize = 10_000;

/// Reads a file, or each file of an archive. Fails if it has nothing to use and something that was refused.
pub fn unpack(name: &str, source: &mut dyn Read, purpose: Purpose) -> Result<(Vec<Entry>, Vec<Tape>), Error> {
    let budget = Budget::default();
    let mut unpacker = Unpacker { budget: &budget, entries: vec![], reader: Reader::new(purpose) };
    let outcome = unpacker.file(name, &mut Counted { source, count: &budget.packed, budget: &budget }, 0);
    if budget.is_exceeded() {
        let limit = format!("{} GiB, or over {MAX_EXPANSION} times its own size", MAX_UNPACKED_BYTES / MIB / 1024);
        return Err(
            Log::new(name).error(TOO_LARGE, format!("the file unpacks to over {limit}. Give its parts instead."))
        );
    }
    let Unpacker { entries, reader, .. } = outcome.map(|()| unpacker)?;
    let is_useless = reader.tapes.is_empty() && entries.iter().all(|entry| entry.content.is_none());
    entries
        .iter()
        .find_map(|entry| entry.refusal.clone())
        .filter(|_| is_useless)
        .map_or(Ok((entries, reader.tapes)), Err)
}

#[derive(Default)]
struct Budget {
    packed: Cell<u64>,
    unpacked: Cell<u64>,
    exceeded: Cell<bool>,
}

impl Budget {
    fn is_exceeded(&self) -> bool {
        let (packed, unpacked) = (self.packed.get(), self.unpacked.get());
        if packed.max(unpacked) > MAX_UNPACKED_BYTES || unpacked > EXPANSION_ALLOWANCE_BYTES + MAX_EXPANSION * packed {
            self.exceeded.set(true);
        }
        self.exceeded.get()
    }

    fn unpacked<R>(&self, source: R) -> Counted<'_, R> {
        Counted { source, count: &self.unpacked, budget: self }
    }
}

struct Counted<'a, R> {
    source: R,
    count: &'a Cell<u64>,
    budget: &'a Budget,
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.budget.is_exceeded() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let count = self.source.read(buffer)?;
        self.count.set(self.count.get() + count as u64);
        Ok(count)
    }
}

/// A source that fails if it ends before the size that its archive states.
struct Promised<R>(io::Take<R>);

impl<R: Read> Read for Promised<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if self.0.limit() > 0 && !buffer.is_empty() => Err(io::ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

struct Hashed<'a> {
    source: &'a mut dyn Read,
    hash: Sha256,
    bytes: u64,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.hash.update(&buffer[..count]);
        self.bytes += count as u64;
        Ok(count)
    }
}

struct Unpacker<'a> {
    budget: &'a Budget,
    entries: Vec<Entry>,
    reader: Reader,
}

impl Unpacker<'_> {
    /// Adds the entry of one file, after those of its members.
    fn file(&mut self, name: &str, source: &mut dyn Read, depth: usize) -> Result<(), Error> {
        let mut log = Log::new(&text(name.as_bytes()));
        let mut hashed = Hashed { source, hash: Sha256::new(), bytes: 0 };
        let tapes = self.reader.tapes.len();
        let entry = match is_litter(name) {
            true => Ok(Entry::ignored(&log.name, "a file of the operating system")),
            false => self.content(&mut hashed, &mut log, depth),
        };
        let drained = |entry| {
            io::copy(&mut hashed, &mut io::sink()).map(drop).or_else(|error| survive(error, &mut log)).map(|()| entry)
        };
        let ephemerides = self.reader.ephemerides.take();
        let mut entry = entry.and_then(drained).inspect_err(|_| self.reader.tapes.truncate(tapes))?;
        entry.summary.bytes = hashed.bytes;
        entry.summary.sha256 = hashed.hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        if let Some(mut ephemerides) = ephemerides {
            (ephemerides.summary.bytes, ephemerides.summary.sha256) = (hashed.bytes, entry.summary.sha256.clone());
            self.entries.push(ephemerides);
        }
        entry.notices.extend(log.into_notices());
        self.entries.push(entry);
        Ok(())
    }

    fn content(&mut self, source: &mut dyn Read, log: &mut Log, depth: usize) -> Result<Entry, Error> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        if let Err(error) = source.take(HEAD_BYTES as u64).read_to_end(&mut head) {
            survive(error, log)?;
        }
        let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head);
        let source = &mut head.chain(source);
        let Some(container) = Container::detect(head) else {
            return match detect(head) {
                Detected::Readable(format) => self.reader.product(format, source, log),
                Detected::Observations(form) => self.reader.observations(form, source, log),
                Detected::Gtx => gtx::read(source, log).map(|grid| Entry::new(Content::Geoid(grid), log)),
                Detected::Tiff => Ok(match geotiff::read(source, log)? {
                    Some(grid) => Entry::new(Content::Geoid(grid), log),
                    None => Entry::ignored(&log.name, "a TIFF file that is no geoid grid"),
                }),
                Detected::Unrelated(what) => Ok(Entry::ignored(&log.name, what)),
                Detected::Mistaken(code, message) => Err(log.error(code, message)),
            };
        };
        if depth >= MAX_NESTING {
            return Err(log
                .error(TOO_LARGE, format!("the file is packed more than {MAX_NESTING} times over. Unpack it first.")));
        }
        let (budget, depth) = (self.budget, depth + 1);
        let mut entry = match container {
            Container::Gzip => self.content(&mut budget.unpacked(Gunzip::new(source)), log, depth)?,
            Container::Bzip2 => self.content(&mut budget.unpacked(MultiBzDecoder::new(source)), log, depth)?,
            Container::UnixCompress => self.content(&mut budget.unpacked(Uncompress::new(source)), log, depth)?,
            Container::Utf16 { big_endian } => self.content(&mut FromUtf16::new(source, big_endian), log, depth)?,
            Container::Zip => self.zip(source, log, depth)?,
            Container::Tar => self.tar(source, log, depth)?,
        };
        let format = &mut entry.summary.format;
        *format += if format.is_empty() { "" } else { ", " };
        *format += container.name();
        Ok(entry)
    }

    fn zip(&mut self, source: &mut dyn Read, log: &mut Log, depth: usize) -> Result<Entry, Error> {
        let mut bytes = vec![];
        if let Err(error) = source.take(MAX_ZIP_BYTES + 1).read_to_end(&mut bytes) {
            survive(error, log)?;
        }
        if bytes.len() as u64 > MAX_ZIP_BYTES {
            return Err(
                log.error(TOO_LARGE, format!("the zip file has over {} MiB. Unpack it first.", MAX_ZIP_BYTES / MIB))
            );
        }
        let budget = self.budget;
        let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(&bytes)) else {
            // With its index cut off, the archive still has its members one after the other.
            log.cut_off();
            let (mut rest, before) = (&bytes[..], self.entries.len());
            while let Ok(Some(member)) = zip::read::read_zipfile_from_stream(&mut rest) {
                let path = text(member.name_raw());
                self.member(log, &path, &mut budget.unpacked(member), depth)?;
            }
            return if self.entries.len() > before {
                Ok(Entry::archive(&log.name))
            } else {
                Err(log.nothing_usable("whole file"))
            };
        };
        for index in 0..archive.len() {
            let member = archive.by_index(index).map_err(|error| {
                log.error("format-unsupported", format!("the zip file cannot be unpacked ({error}). Unpack it first."))
            })?;
            let path = text(member.name_raw());
            self.member(log, &path, &mut budget.unpacked(member), depth)?;
        }
        Ok(Entry::archive(&log.name))
    }

    fn tar(&mut self, source: &mut dyn Read, log: &mut Log, depth: usize) -> Result<Entry, Error> {
        let mut archive = tar::Archive::new(source);
        for member in archive.entries().into_iter().flatten() {
            match member {
                Ok(member) if member.header().entry_type().is_file() => {
                    let (path, size) = (text(&member.path_bytes()), member.size());
                    self.member(log, &path, &mut Promised(member.take(size)), depth)?;
                }
                Ok(_) => {}
                Err(_) => log.cut_off(),
            }
        }
        if let Err(error) = io::copy(archive.into_inner(), &mut io::sink()) {
            survive(error, log)?;
        }
        Ok(Entry::archive(&log.name))
    }

    /// One bad member does not spoil the others.
    fn member(&mut self, archive: &Log, path: &str, source: &mut dyn Read, depth: usize) -> Result<(), Error> {
        if self.entries.len() >= MAX_MEMBERS {
            return Err(
                archive.error(TOO_LARGE, format!("the archive has over {MAX_MEMBERS} files. Give only those needed."))
            );
        }
        if path.ends_with(['/', '\\']) {
            return Ok(());
        }
        let path: String = path.trim_start_matches("./").chars().take(1024).collect();
        let name = format!("{}/{path}", archive.name);
        match self.file(&name, source, depth) {
            Err(error) if error.code != TOO_LARGE && !self.budget.is_exceeded() => {
                self.entries.push(Entry::refused(&name, error))
            }
            outcome => outcome?,
        }
        Ok(())
    }
}

fn is_litter(name: &str) -> bool {
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name);
    name.contains("__MACOSX/") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&base)
}
