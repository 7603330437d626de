//! Product files by their names.

use crate::gnss::GpsTime;

/// The week in which the IGS moved to long file names and to ITRF2020.
pub(super) const IGS20_WEEK: u32 = 2238;
pub(super) const DAY_S: f64 = 86_400.0;

/// A GPS day, as archives write it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Day {
    pub start: GpsTime,
    pub year: i32,
    pub of_year: u32,
    pub week: u32,
    pub of_week: u32,
}

impl Day {
    pub fn of(time: GpsTime) -> Self {
        let of_week = (time.seconds_of_week() / DAY_S) as u32;
        let (year, of_year) = (time.civil().year, time.day_of_year());
        Self { start: time.start_of_day(), year, of_year, week: time.week(), of_week }
    }

    pub fn end(self) -> GpsTime {
        self.start + DAY_S
    }

    /// The middle of a long name: `_20240350000_01D_`.
    pub fn stamp(self) -> String {
        format!("_{}{:03}0000_01D_", self.year, self.of_year)
    }

    /// The middle of a short name: `23000`.
    pub fn short_stamp(self) -> String {
        format!("{:04}{}", self.week, self.of_week)
    }
}

/// A path's last part in upper case, without the ending of its compression.
pub(super) fn bare_name(path: &str) -> String {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_uppercase();
    [".GZ", ".Z"].into_iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name).into()
}

/// The GPS week in a short name that starts so: 2168 for `COM` and `com21684.eph.Z`.
pub(super) fn short_name_week(path: &str, start: &str) -> Option<u32> {
    let name = bare_name(path);
    let stamp = name.strip_prefix(start)?.split(['.', '_']).next().filter(|stamp| stamp.len() == 5)?;
    Some(stamp.parse::<u32>().ok()? / 10)
}

/// Whether a path's bare name fits a pattern, in which each `*` stands for any text.
pub(super) fn fits(path: &str, pattern: &str) -> bool {
    let (name, pattern) = (bare_name(path), bare_name(pattern));
    let Some((head, rest)) = pattern.split_once('*') else { return name == pattern };
    let (middle, tail) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(head).and_then(|name| name.strip_suffix(tail));
    between.and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_fit_in_any_case_folder_and_compression() {
        assert!(fits("2019/COD0MGXFIN_20190450000_01D_05M_ORB.sp3", "COD0MGXFIN_20190450000_01D_*_ORB.SP3.gz"));
        assert!(fits("com21684.eph.Z", "COM21684.EPH") && fits("my_igs20_2415.atx.gz", "*igs20*.atx"));
        assert!(!fits("igs14.atx", "*igs20*.atx") && !fits("igs20.atx.part", "*.atx"));
    }
}
