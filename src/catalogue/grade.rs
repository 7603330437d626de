//! How soon after the observations each grade of products appears.

use serde::Serialize;

use super::names::{DAY_S, Day};
use crate::gnss::{GpsTime, Notice};

const HOUR_S: f64 = 3_600.0;

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grade {
    Final,
    Rapid,
    /// Made in real time, in files that grow through the day.
    SameDay,
}

/// The time of a computer's clock. Leap seconds are nothing beside the delays of products.
pub fn clock_time(unix_s: f64) -> GpsTime {
    const GPS_EPOCH_UNIX_S: f64 = 315_964_800.0;
    GpsTime::from_week(0, (unix_s - GPS_EPOCH_UNIX_S).floor().max(0.0))
}

impl Grade {
    /// From when it is worth asking for a day's products. Final ones are made for a GPS week at a time.
    pub(super) fn earliest(self, day: Day) -> GpsTime {
        match self {
            Self::Final => GpsTime::from_week(day.week + 1, 3.0 * DAY_S),
            Self::Rapid => day.end(),
            Self::SameDay => day.start,
        }
    }

    /// By when a day's products should be out, after the IGS's own schedule.
    pub(super) fn due(self, day: Day) -> GpsTime {
        match self {
            Self::Final => GpsTime::from_week(day.week + 1, 13.0 * DAY_S),
            Self::Rapid => day.end() + 17.0 * HOUR_S,
            Self::SameDay => day.start,
        }
    }

    /// What a result that was made with such products must say.
    pub(super) fn notice(self, day: Day, now: GpsTime) -> Option<Notice> {
        let outlook = self.better_ones(day, now)?;
        Some(if self == Self::SameDay {
            let label = "The products are same-day ones, made in real time, so the position is preliminary.";
            Notice::warning("products-same-day", format!("{label} {outlook}"))
        } else {
            Notice::note("products-rapid", format!("The products are rapid ones. {outlook}"))
        })
    }

    /// When the grades above this one are due.
    pub(super) fn better_ones(self, day: Day, now: GpsTime) -> Option<String> {
        let [finals, rapids] = [Self::Final, Self::Rapid].map(|grade| grade.due(day));
        Some(match self {
            Self::Final => return None,
            _ if finals <= now => "Final products should be out by now.".into(),
            Self::Rapid => format!("Final products are due by {}.", finals.date()),
            Self::SameDay if rapids <= now => {
                format!("Rapid products should be out by now, and final ones are due by {}.", finals.date())
            }
            Self::SameDay => {
                format!("Rapid products are due on {}, and final ones by {}.", rapids.date(), finals.date())
            }
        })
    }
}

/// Before which time a cached copy of a file that grows through its day is out of date.
pub(super) fn grown_since(day: Day, now: GpsTime) -> GpsTime {
    (now - 600.0).min(day.end() + 6.0 * HOUR_S)
}
