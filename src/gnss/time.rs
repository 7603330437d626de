//! GPS time as integer nanoseconds.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use hifitime::{Duration, Epoch};

const SECOND_NS: i64 = 1_000_000_000;
const DAY_NS: i64 = 86_400 * SECOND_NS;
const WEEK_NS: i64 = 7 * DAY_NS;
const GPS_EPOCH_MJD: f64 = 44_244.0;
/// From 1900-01-01, where hifitime counts from, to 1980-01-06.
const GPS_EPOCH_DAY: i64 = 29_224;

/// An instant in GPS time, written as in `2024-02-04T03:00:00`.
///
/// Adding an `f64` adds seconds, and a difference is in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GpsTime(i64);

/// A calendar date and time of day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Civil {
    pub year: i32,
    pub month: u32,
    pub day: u32,
    pub hour: u32,
    pub minute: u32,
    pub second: f64,
}

/// The date of a day counted from 1980-01-06. TAI serves as the calendar, since like GPS time it has no leap seconds.
fn date_of(days: i64) -> (i32, u32, u32) {
    let noon = Epoch::from_tai_duration(Duration::from_days((GPS_EPOCH_DAY + days) as f64 + 0.5));
    let (year, month, day, ..) = noon.to_gregorian_tai();
    (year, month.into(), day.into())
}

/// `None` for a date that does not exist.
fn days_since_gps_epoch(year: i32, month: u32, day: u32) -> Option<i64> {
    let noon = Epoch::maybe_from_gregorian_tai(year, month.try_into().ok()?, day.try_into().ok()?, 12, 0, 0, 0).ok()?;
    let days = noon.to_tai_days().floor() as i64 - GPS_EPOCH_DAY;
    // hifitime lets 30 February pass in a leap year.
    (day < 30 || date_of(days) == (year, month, day)).then_some(days)
}

fn new_year(year: i32) -> i64 {
    days_since_gps_epoch(year, 1, 1).unwrap_or_default()
}

impl GpsTime {
    pub(crate) const MIN: Self = Self(i64::MIN / 2);
    pub(crate) const MAX: Self = Self(i64::MAX / 2);

    /// `None` for a date that does not exist or lies outside 1970-2099. Hour 24 is the next day's 0.
    pub(crate) fn from_civil(year: i32, month: u32, day: u32, hour: u32, minute: u32, second: f64) -> Option<Self> {
        if !(1970..2100).contains(&year) || hour > 24 || minute > 59 || !(0.0..61.0).contains(&second) {
            return None;
        }
        let days = days_since_gps_epoch(year, month, day)?;
        Some(Self(days * DAY_NS + (hour as i64 * 60 + minute as i64) * 60 * SECOND_NS) + second)
    }

    /// From a year, a day of the year counted from 1, and seconds of that day.
    pub(crate) fn from_year_day(year: i32, day_of_year: u32, seconds: f64) -> Option<Self> {
        let valid = (1..=367).contains(&day_of_year) && (0.0..=86_401.0).contains(&seconds);
        let new_year = Self::from_civil(year, 1, 1, 0, 0, 0.0).filter(|_| valid)?;
        Some(new_year + (day_of_year - 1) as f64 * 86_400.0 + seconds)
    }

    pub(crate) fn from_week(week: u32, seconds: f64) -> Self {
        Self(0) + week as f64 * 604_800.0 + seconds
    }

    /// `None` for what a receiver logs before it knows the time: a week outside 1999-2099, or no time of a week.
    pub(crate) fn from_logged_week(week: u32, seconds: f64) -> Option<Self> {
        ((1024..6260).contains(&week) && (0.0..604_801.0).contains(&seconds)).then(|| Self::from_week(week, seconds))
    }

    /// The time within half a week of this one that has so many seconds of the week.
    pub(crate) fn nearest_with(self, seconds_of_week: f64) -> Self {
        let weeks = ((self.seconds_of_week() - seconds_of_week) / 604_800.0).round();
        Self(self.0 - self.0.rem_euclid(WEEK_NS)) + weeks * 604_800.0 + seconds_of_week
    }

    pub(crate) fn from_mjd(mjd: f64) -> Self {
        Self(0) + (mjd.floor() - GPS_EPOCH_MJD) * 86_400.0 + (mjd - mjd.floor()) * 86_400.0
    }

    pub(crate) fn civil(self) -> Civil {
        let ((year, month, day), of_day) = (date_of(self.days()), self.0.rem_euclid(DAY_NS));
        let minutes = (of_day / (60 * SECOND_NS)) as u32;
        let second = (of_day % (60 * SECOND_NS)) as f64 / 1e9;
        Civil { year, month, day, hour: minutes / 60, minute: minutes % 60, second }
    }

    fn days(self) -> i64 {
        self.0.div_euclid(DAY_NS)
    }

    /// Counted from 1.
    pub(crate) fn day_of_year(self) -> u32 {
        (self.days() - new_year(date_of(self.days()).0)) as u32 + 1
    }

    pub(crate) fn decimal_year(self) -> f64 {
        let (year, ..) = date_of(self.days());
        let [start, end] = [year, year + 1].map(|year| new_year(year) as f64);
        year as f64 + (self.0 as f64 / DAY_NS as f64 - start) / (end - start)
    }

    pub(crate) fn start_of_day(self) -> Self {
        Self(self.0 - self.0.rem_euclid(DAY_NS))
    }

    pub(crate) fn seconds_of_day(self) -> f64 {
        self - self.start_of_day()
    }

    pub(crate) fn week(self) -> u32 {
        self.0.div_euclid(WEEK_NS).max(0) as u32
    }

    pub(crate) fn seconds_of_week(self) -> f64 {
        self.0.rem_euclid(WEEK_NS) as f64 / 1e9
    }

    /// Modified Julian date on the GPS time scale.
    pub(crate) fn mjd(self) -> f64 {
        GPS_EPOCH_MJD + self.0 as f64 / DAY_NS as f64
    }

    /// GPS time minus UTC.
    pub(crate) fn leap_seconds(self) -> f64 {
        const TAI_MINUS_GPS_S: f64 = 19.0;
        let epoch = Epoch::from_gpst_seconds(self.0.max(0) as f64 / 1e9);
        epoch.leap_seconds(true).map_or(0.0, |tai_minus_utc| tai_minus_utc - TAI_MINUS_GPS_S)
    }

    /// The date alone, as in `2024-02-04`.
    pub(crate) fn date(self) -> String {
        let Civil { year, month, day, .. } = self.civil();
        format!("{year:04}-{month:02}-{day:02}")
    }
}

/// Whole seconds are converted apart from the fraction, so that they stay exact.
fn nanoseconds(seconds: f64) -> i64 {
    (seconds as i64).saturating_mul(SECOND_NS).saturating_add((seconds.fract() * 1e9).round() as i64)
}

impl Add<f64> for GpsTime {
    type Output = Self;

    /// Saturates, so that a wild number in a file cannot overflow.
    fn add(self, seconds: f64) -> Self {
        Self(self.0.saturating_add(nanoseconds(seconds))).clamp(Self::MIN, Self::MAX)
    }
}

impl Sub<f64> for GpsTime {
    type Output = Self;

    fn sub(self, seconds: f64) -> Self {
        self + -seconds
    }
}

impl Sub for GpsTime {
    type Output = f64;

    fn sub(self, earlier: Self) -> f64 {
        (self.0 - earlier.0) as f64 / 1e9
    }
}

impl fmt::Display for GpsTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Civil { year, month, day, hour, minute, second } = self.civil();
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{:02}", second as u32)?;
        match self.0.rem_euclid(SECOND_NS) {
            0 => Ok(()),
            ns if ns % 1_000_000 == 0 => write!(f, ".{:03}", ns / 1_000_000),
            ns if ns % 1_000 == 0 => write!(f, ".{:06}", ns / 1_000),
            ns => write!(f, ".{ns:09}"),
        }
    }
}

impl FromStr for GpsTime {
    type Err = String;

    /// Reads `2024-02-04T03:00:00`, also with slashes, a blank for the `T`, a decimal comma or a closing `Z`. The time
    /// of day may be cut short or left out. The year must come first, since 04/02 is another day in another country.
    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let plain = text.trim().to_uppercase().replace(',', ".");
            let plain = ["Z", "GPST", "GPS"].iter().find_map(|scale| plain.strip_suffix(scale)).unwrap_or(&plain);
            let (date, clock) = plain.trim_end().split_once(['T', ' ', '_']).unwrap_or((plain.trim_end(), "0"));
            let (year, month, day) = match date.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
                [year, month, day] => (year, month, day),
                [digits] if digits.len() == 8 && digits.is_ascii() => (&digits[..4], &digits[4..6], &digits[6..]),
                _ => return None,
            };
            let mut fields = clock.trim_start().split(':');
            let [hour, minute, second] = [(); 3].map(|()| fields.next().unwrap_or("0"));
            let [month, day, hour, minute] = [month, day, hour, minute].map(|field| field.parse().ok());
            let time = Self::from_civil(year.parse().ok()?, month?, day?, hour?, minute?, second.parse().ok()?);
            time.filter(|_| fields.next().is_none())
        };
        parse().ok_or_else(|| format!("\"{text}\" is not a GPS time such as 2024-02-04T03:00:00, with the year first"))
    }
}

super::as_text::serde_as_text!(GpsTime { 0: nanoseconds });

/// The times from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Span {
    pub start: GpsTime,
    pub end: GpsTime,
}

impl Span {
    pub const ALWAYS: Self = Self { start: GpsTime::MIN, end: GpsTime::MAX };

    pub fn contains(self, time: GpsTime) -> bool {
        self.start <= time && time < self.end
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The same times as separate spans, in time order.
    pub fn union(spans: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut spans: Vec<Self> = spans.into_iter().collect();
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
        spans
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.start, self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn week_day_and_mjd_match_an_sp3_header() {
        let time: GpsTime = "2020-06-25".parse().unwrap();
        assert_eq!((time.week(), time.seconds_of_week(), time.mjd()), (2111, 345_600.0, 59_025.0));
        assert_eq!((time.day_of_year(), time.leap_seconds()), (177, 18.0));
        assert_eq!(GpsTime::from_year_day(2020, 176, 86_400.0), Some(time));
    }

    #[test]
    fn every_day_follows_the_one_before() {
        let mut expected = (1970, 1, 1);
        for day in -3657..43_824 {
            let (year, month, date) = expected;
            for (seconds, clock) in [(0.0, "00:00:00"), (86_399.5, "23:59:59.500")] {
                let time = GpsTime::from_week(0, day as f64 * 86_400.0 + seconds);
                assert_eq!(time.to_string(), format!("{year}-{month:02}-{date:02}T{clock}"));
                assert_eq!(time.to_string().parse(), Ok(time));
            }
            let last = [31, 28 + i32::from(year % 4 == 0), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
            expected = match (month, date) {
                (12, 31) => (year + 1, 1, 1),
                _ if date == last => (year, month + 1, 1),
                _ => (year, month, date + 1),
            };
        }
    }

    #[test]
    fn times_are_read_as_people_write_them() {
        let written =
            ["2024/02/04 03:00", "2024-2-4t3", "2024-02-04T03:00:00Z", "2024.02.04  3:00:00,0 GPST", "20240204_03"];
        assert_eq!(written.map(|text| text.parse::<GpsTime>().unwrap().to_string()), ["2024-02-04T03:00:00"; 5]);
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in [
            "2023-02-29",
            "2024-02-30",
            "2024-04-31",
            "2024-01-00",
            "2024-13-01",
            "2024-02-04T03:60",
            "2024-02-04T03:00:00+01:00",
            "04/02/2024",
            "24-02-04",
            "noon",
        ] {
            assert!(text.parse::<GpsTime>().is_err(), "{text}");
        }
    }
}
