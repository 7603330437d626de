//! The week of an RTCM log, whose measurements carry only the time within it.

use crate::formats::log::Log;
use crate::formats::text::{full_year, integer};
use crate::gnss::{Error, GpsTime};

/// The code of the error for a log that nothing dates.
pub const DATE_MISSING: &str = "date-missing";
const DAY_S: f64 = 86_400.0;
const WEEK_S: f64 = 7.0 * DAY_S;

/// Everything that may say when a log was made.
#[derive(Default)]
pub struct Clues {
    /// The start of the day that the user gave.
    given: Option<GpsTime>,
    /// From a message that leaves no doubt.
    of_message: Option<GpsTime>,
    /// The times of ephemerides that no measurement has been held against yet.
    unchecked: Vec<GpsTime>,
    /// From an ephemeris that is stale, or near the turn of a week, which receivers count to either side.
    of_doubtful_message: Option<GpsTime>,
}

impl Clues {
    pub fn new(given: Option<GpsTime>) -> Self {
        Self { given: given.map(GpsTime::start_of_day), ..Self::default() }
    }

    pub fn are_certain(&self) -> bool {
        self.of_message.is_some()
    }

    pub fn take_date(&mut self, time: GpsTime) {
        self.of_message.get_or_insert(time);
    }

    /// GPS counts weeks modulo 1024. MSM began in 2011, so without another clue they are those from 2010 to 2030.
    pub fn take_gps(&mut self, week: u32, toe_s: f64, name: &str) {
        let near = self.given.or_else(|| date_in(name)).map_or(2111, GpsTime::week) as f64;
        let week = week as f64 + 1024.0 * ((near - week as f64) / 1024.0).round().max(0.0);
        self.take_ephemeris(GpsTime::from_week(week as u32, toe_s), (7000.0..WEEK_S - 1000.0).contains(&toe_s));
    }

    /// Galileo's weeks begin with GPS's 1024th, and its ephemerides are sent after their time.
    pub fn take_galileo(&mut self, week: u32, toe_s: f64) {
        self.take_ephemeris(GpsTime::from_week(week + 1024, toe_s), toe_s < WEEK_S - 4.0 * 3600.0);
    }

    fn take_ephemeris(&mut self, toe: GpsTime, is_certain: bool) {
        const MAX_UNCHECKED: usize = 256;
        self.of_doubtful_message.get_or_insert(toe);
        if is_certain && self.unchecked.len() < MAX_UNCHECKED {
            self.unchecked.push(toe);
        }
    }

    /// Receivers also send what they kept from weeks ago, so an ephemeris counts only if it is for the hours of the
    /// latest measurements. `nearest` puts those within half a week of any time.
    pub fn check(&mut self, nearest: impl Fn(GpsTime) -> GpsTime) {
        const CURRENT_S: f64 = 4.0 * 3600.0;
        let current = self.unchecked.drain(..).find(|&toe| (nearest(toe) - toe).abs() <= CURRENT_S);
        self.of_message = self.of_message.or(current);
    }

    /// The time of the first measurements, which `nearest` puts within half a week of any time. Says how it was found.
    pub fn first_time(&self, nearest: impl Fn(GpsTime) -> GpsTime, log: &mut Log) -> Result<GpsTime, Error> {
        let noon = |day: Option<GpsTime>| day.map(|day| day + DAY_S / 2.0);
        let sources = [
            (self.of_message, "the log's own messages", true),
            (noon(self.given), "the date that was given", true),
            (noon(date_in(&log.name)), "the date in the file's name", true),
            (self.of_doubtful_message, "an ephemeris that is stale or from the turn of a week", false),
        ];
        let Some((near, source, is_trusted)) = sources.into_iter().find_map(|(near, by, is)| Some((near?, by, is)))
        else {
            let message = "RTCM measurements carry no week, and this log has no ephemeris and no date in its name. \
                           Give the date on which it was recorded.";
            return Err(log.error(DATE_MISSING, message));
        };
        let first = nearest(near);
        let said = format!("RTCM measurements carry no week. By {source}, the log begins at {first}.");
        // A day's margin allows for local time, and for a log that begins just before midnight.
        let is_far = |noon: GpsTime| (first - noon).abs() > 1.2 * DAY_S;
        match noon(self.given.or(date_in(&log.name).filter(|_| !self.are_certain()))).filter(|&noon| is_far(noon)) {
            Some(noon) => {
                log.warn("log-date-doubtful", format!("{said} That is not on {}; check the date.", noon.date()))
            }
            None if !is_trusted => {
                log.warn("log-date-doubtful", format!("{said} If that is a week off, give the date."))
            }
            None => log.note("log-dated", said),
        }
        Ok(first)
    }
}

/// The day that a file's name gives: `2026-06-01`, `20260601`, RINEX's `_20261520000_` or its `site152a.26`.
fn date_in(name: &str) -> Option<GpsTime> {
    let base = name.rsplit(['/', '\\']).next()?.as_bytes();
    let runs: Vec<_> = base.split(|byte| !byte.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let year = |digits: &[u8]| integer(digits).map(full_year).filter(|year| (2005..2100).contains(year));
    let civil = |y: &[u8], m: &[u8], d: &[u8]| GpsTime::from_civil(year(y)?, integer(m)?, integer(d)?, 0, 0, 0.0);
    let ordinal = |y: &[u8], day: &[u8]| GpsTime::from_year_day(year(y)?, integer(day).filter(|&day| day < 367)?, 0.0);
    let long = (0..runs.len()).find_map(|index| match runs[index..] {
        [run, ..] if matches!(run.len(), 8 | 10 | 12 | 14) => civil(&run[..4], &run[4..6], &run[6..8]),
        [run, ..] if matches!(run.len(), 7 | 11) => ordinal(&run[..4], &run[4..7]),
        [y, m, d, ..] if y.len() == 4 && m.len() <= 2 && d.len() <= 2 => civil(y, m, d),
        _ => None,
    });
    let dot = base.iter().position(|&byte| byte == b'.').filter(|dot| matches!(dot, 8 | 10));
    long.or_else(|| ordinal(base.get(dot? + 1..dot? + 3)?, &base[4..7]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_their_day_or_none() {
        let dated =
            ["base_20260601.rtcm3", "2026-06-01_12-00-00.log", "a.zip/raw_202606011200", "base152a.26_", "x_2026_6_1"];
        for name in dated.into_iter().chain(["BASE00POL_R_20261520000_01D.rtcm"]) {
            assert_eq!(date_in(name), "2026-06-01".parse().ok(), "{name}");
        }
        for name in ["base.rtcm3", "log_0001.rtcm", "sn12345678.bin", "20260601/base.rtcm3", "01062026.rtcm"] {
            assert_eq!(date_in(name), None, "{name}");
        }
    }
}
