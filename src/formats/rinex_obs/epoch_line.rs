//! The line that opens an epoch or an event.

use crate::formats::text::{Line, Words, integer};
use crate::gnss::GpsTime;

#[derive(Clone, Copy, Debug)]
pub struct EpochLine {
    /// Events may have none.
    pub date: Option<GpsTime>,
    pub flag: u8,
    /// Of satellites, or of an event's lines.
    pub count: usize,
    /// The column after the count, where RINEX 2 lists the satellites.
    pub end: usize,
}

impl EpochLine {
    /// A dated line is read word by word, since converters misplace its columns.
    pub fn parse(line: Line, is_rinex2: bool) -> Option<Self> {
        if !is_rinex2 && line.byte(0) != b'>' {
            return None;
        }
        let mut words = line.words_from(usize::from(!is_rinex2 || line.byte(0) == b'&'));
        let Some(date) = words.time() else { return Self::undated(line, is_rinex2) };
        let after_date = line.bytes.len() - words.0.len();
        Self::from_flag(line, Some(date), after_date + words.0.iter().position(|&byte| byte > b' ')?)
    }

    /// In RINEX 2 only its columns tell an undated event from a line of observations.
    fn undated(line: Line, is_rinex2: bool) -> Option<Self> {
        let flag_column = 1 + line.columns(1, 34).iter().position(|byte| !b"0 .,".contains(byte))?;
        let is_in_place = if is_rinex2 { flag_column == 28 } else { flag_column > 24 };
        let event = Self::from_flag(line, None, flag_column)?;
        (is_in_place && line.byte(flag_column - 1) == b' ' && event.is_event()).then_some(event)
    }

    fn from_flag(line: Line, date: Option<GpsTime>, flag_column: usize) -> Option<Self> {
        let flag = integer(&[line.byte(flag_column)]).filter(|&flag| flag <= 6)? as u8;
        let start = flag_column + 1;
        let blanks = line.columns(start, start + 5).iter().take_while(|&&byte| byte == b' ').count();
        let field = line.columns(start + blanks, start + 5);
        let digits = field.iter().take(3).take_while(|byte| byte.is_ascii_digit()).count();
        let count = match digits {
            0 if flag > 1 && Words(field).next().is_none() => 0,
            _ => integer(&field[..digits])? as usize,
        };
        Some(Self { date, flag, count, end: start + blanks + digits })
    }

    pub fn is_event(self) -> bool {
        (2..=5).contains(&self.flag)
    }
}
