//! Compression, archives and text encodings, recognised by their first bytes.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// What wraps a file's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Gzip,
    Bzip2,
    UnixCompress,
    Zip,
    Tar,
    Utf16 { big_endian: bool },
}

impl Container {
    pub fn detect(head: &[u8]) -> Option<Self> {
        let is_utf16 = |high: usize| {
            head.len() >= 32 && head[..32].chunks(2).all(|unit| unit[high] == 0 && (9..127).contains(&unit[1 - high]))
        };
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0x1f, 0x9d, ..] => Some(Self::UnixCompress),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            _ if head.get(257..262) == Some(b"ustar") => Some(Self::Tar),
            _ if head.starts_with(&[0xff, 0xfe]) || is_utf16(1) => Some(Self::Utf16 { big_endian: false }),
            _ if head.starts_with(&[0xfe, 0xff]) || is_utf16(0) => Some(Self::Utf16 { big_endian: true }),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::UnixCompress => "Unix compress",
            Self::Zip => "zip",
            Self::Tar => "tar",
            Self::Utf16 { .. } => "UTF-16",
        }
    }
}

/// The members of a gzip file, one after the other. Padding after the last is no error.
pub struct Gunzip<R>(Option<GzDecoder<BufReader<R>>>);

impl<R: Read> Gunzip<R> {
    pub fn new(source: R) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(1 << 16, source))))
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = member.get_mut().fill_buf()?.starts_with(&[0x1f]);
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// UTF-16 as Latin-1, which keeps one byte to a column; other characters become `?`.
pub struct FromUtf16<R> {
    source: BufReader<R>,
    big_endian: bool,
}

impl<R: Read> FromUtf16<R> {
    pub fn new(source: R, big_endian: bool) -> Self {
        Self { source: BufReader::new(source), big_endian }
    }
}

impl<R: Read> Read for FromUtf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count < buffer.len() {
            let mut unit = [0; 2];
            match self.source.read_exact(&mut unit) {
                Ok(()) => {}
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
                Err(error) => return Err(error),
            }
            let unit = if self.big_endian { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) };
            // The byte-order mark and the second half of a surrogate pair take no column.
            if !matches!(unit, 0xfeff | 0xdc00..=0xdfff) {
                buffer[count] = u8::try_from(unit).unwrap_or(b'?');
                count += 1;
            }
        }
        Ok(count)
    }
}
