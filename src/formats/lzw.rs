//! The LZW streams of Unix `compress` (`.Z`), in which the IGS archives hold files from before 2021.

use std::io::{self, BufReader, Read};

const FIRST_WIDTH: u32 = 9;
const CLEAR: u16 = 256;

pub struct Uncompress<R> {
    source: BufReader<R>,
    /// The widest code, and whether code 256 clears the table; `None` before the header is read.
    mode: Option<(u32, bool)>,
    width: u32,
    /// Codes come in groups of eight, and a change of width discards the rest of a group.
    group: u128,
    codes_in_group: u32,
    /// For each code, the code of all its bytes but the last, and that last byte.
    table: Vec<(u16, u8)>,
    /// The code before, with its first byte.
    previous: Option<(u16, u8)>,
    /// Decoded bytes, last first.
    pending: Vec<u8>,
}

impl<R: Read> Uncompress<R> {
    pub fn new(source: R) -> Self {
        Self {
            source: BufReader::new(source),
            mode: None,
            width: FIRST_WIDTH,
            group: 0,
            codes_in_group: 0,
            table: (0..=255).map(|byte| (0, byte)).collect(),
            previous: None,
            pending: vec![],
        }
    }

    fn mode(&mut self) -> io::Result<(u32, bool)> {
        if let Some(mode) = self.mode {
            return Ok(mode);
        }
        let mut header = [0; 3];
        self.source.read_exact(&mut header)?;
        let (max_width, clears) = ((header[2] & 0x1f) as u32, header[2] & 0x80 != 0);
        if !(FIRST_WIDTH..=16).contains(&max_width) {
            return Err(corrupt());
        }
        self.table.resize(256 + clears as usize, (0, 0));
        Ok(*self.mode.insert((max_width, clears)))
    }

    fn next_code(&mut self) -> io::Result<Option<u16>> {
        if self.codes_in_group == 0 {
            let mut bytes = [0; 16];
            let count = io::copy(&mut self.source.by_ref().take(self.width as u64), &mut &mut bytes[..])?;
            (self.group, self.codes_in_group) = (u128::from_le_bytes(bytes), count as u32 * 8 / self.width);
            if self.codes_in_group == 0 {
                return Ok(None);
            }
        }
        let code = self.group & ((1 << self.width) - 1);
        self.group >>= self.width;
        self.codes_in_group -= 1;
        Ok(Some(code as u16))
    }

    /// Decodes one code into `pending`; false at the end.
    fn decode(&mut self) -> io::Result<bool> {
        let (max_width, clears) = self.mode()?;
        if self.table.len() >= 1 << self.width && self.width < max_width {
            (self.width, self.codes_in_group) = (self.width + 1, 0);
        }
        let Some(code) = self.next_code()? else { return Ok(false) };
        if clears && code == CLEAR {
            self.table.truncate(257);
            (self.width, self.codes_in_group, self.previous) = (FIRST_WIDTH, 0, None);
            return Ok(true);
        }
        let mut link = code;
        if code as usize >= self.table.len() {
            // The one code that may come before its entry: the previous string and its own first byte.
            let (previous, first) = self.previous.filter(|_| code as usize == self.table.len()).ok_or_else(corrupt)?;
            self.pending.push(first);
            link = previous;
        }
        while link > 255 {
            let (shorter, last) = self.table[link as usize];
            self.pending.push(last);
            link = shorter;
        }
        self.pending.push(link as u8);
        if let Some((previous, _)) = self.previous.filter(|_| self.table.len() < 1 << max_width) {
            self.table.push((previous, link as u8));
        }
        self.previous = Some((code, link as u8));
        Ok(true)
    }
}

fn corrupt() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "corrupt LZW stream")
}

impl<R: Read> Read for Uncompress<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count < buffer.len() {
            if let Some(byte) = self.pending.pop() {
                buffer[count] = byte;
                count += 1;
            } else if !self.decode()? {
                break;
            }
        }
        Ok(count)
    }
}
