//! Losses of lock, from the times for which a receiver says that it has tracked each carrier.

use std::collections::BTreeMap;

use crate::formats::records::SatelliteId;
use crate::gnss::GpsTime;

/// What a message says about a phase's continuity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lock {
    /// The bounds of the lock time, which messages round and cap.
    pub least_s: f64,
    pub most_s: f64,
    /// Anything else whose change breaks the phase, such as u-blox's subtracted half cycle.
    pub state: u8,
}

impl Lock {
    /// For a count of whole steps that stops at `cap`.
    pub fn counted(count: u32, step_s: f64, cap: u32) -> Self {
        let most_s = if count >= cap { f64::INFINITY } else { (count + 1) as f64 * step_s };
        Self { least_s: count as f64 * step_s, most_s, state: 0 }
    }
}

/// Each signal's last phase. A loss during epochs without a phase, or that the log lacks, shows at the next one.
#[derive(Default)]
pub struct LockWatch(BTreeMap<(SatelliteId, [u8; 2]), (GpsTime, Lock)>);

impl LockWatch {
    pub fn is_lost(&mut self, satellite: SatelliteId, signal: [u8; 2], time: GpsTime, now: Lock) -> bool {
        /// Lock times are counted on another clock than time tags.
        const SLACK_S: f64 = 0.03;
        let Some((then, before)) = self.0.insert((satellite, signal), (time, now)) else { return true };
        let elapsed_s = time - then - SLACK_S;
        let may_have_restarted = now.least_s < elapsed_s;
        now.state != before.state
            || now.most_s <= before.least_s
            || (may_have_restarted && now.most_s < before.least_s + elapsed_s)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_time_that_falls_or_is_shorter_than_a_gap_is_a_loss() {
        let (mut watch, satellite) = (LockWatch::default(), SatelliteId::new(b'G', 1).unwrap());
        // The time, and the lock time in seconds with a cap of 64.
        let steps = [(0, 0), (1, 1), (2, 2), (3, 0), (4, 1), (34, 20), (100, 64), (400, 64), (401, 3)];
        let lost = steps.map(|(seconds, locked)| {
            let time = GpsTime::from_week(2300, seconds.into());
            watch.is_lost(satellite, *b"1C", time, Lock::counted(locked, 1.0, 64))
        });
        assert_eq!(lost, [true, false, false, true, false, true, false, false, true]);
    }
}
