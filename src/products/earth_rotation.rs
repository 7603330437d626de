//! The position of the pole, from ERP files.

use crate::formats::records::EarthRotation;
use crate::gnss::GpsTime;

/// The pole moves a few milliarcseconds a day, so a value this old costs under a millimetre of pole tide.
const REACH_S: f64 = 5.0 * 86_400.0;

/// Pole coordinates in time order.
#[derive(Clone, Debug, Default)]
pub struct PoleSeries(Vec<EarthRotation>);

impl PoleSeries {
    pub fn new(mut rows: Vec<EarthRotation>) -> Self {
        rows.sort_by_key(|row| row.time);
        rows.dedup_by_key(|row| row.time);
        Self(rows)
    }

    /// Interpolated between rows, and held for a few days beyond them.
    pub fn pole_arcsec(&self, time: GpsTime) -> Option<[f64; 2]> {
        let next = self.0.partition_point(|row| row.time <= time);
        let near = |index: usize| self.0.get(index).filter(|row| (row.time - time).abs() <= REACH_S);
        match (next.checked_sub(1).and_then(near), near(next)) {
            (Some(before), Some(after)) => {
                let share = (time - before.time) / (after.time - before.time);
                Some([0, 1].map(|axis| before.pole_arcsec[axis] * (1.0 - share) + after.pole_arcsec[axis] * share))
            }
            (before, after) => before.or(after).map(|row| row.pole_arcsec),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_holds_and_then_gives_up() {
        let day = |days: f64| GpsTime::from_mjd(60_000.0 + days);
        let rows = [(1.0, [0.5, 0.0]), (0.0, [0.25, 0.5])];
        let series = PoleSeries::new(rows.map(|(at, pole_arcsec)| EarthRotation { time: day(at), pole_arcsec }).into());
        assert_eq!(series.pole_arcsec(day(0.5)), Some([0.375, 0.25]));
        assert_eq!(series.pole_arcsec(day(-1.0)), Some([0.25, 0.5]));
        assert_eq!(series.pole_arcsec(day(30.0)), None);
    }
}
