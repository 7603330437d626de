//! The attitude that an analysis centre used, from its ORBEX files.

use std::collections::BTreeMap;

use nalgebra::{Quaternion, UnitQuaternion};

use crate::formats::records::AttitudeFile;
use crate::gnss::{GpsTime, Satellite, Vec3};

/// Between two samples further apart than this, a turn may have gone unseen.
const LONGEST_STEP_S: f64 = 900.0;
/// A step this short follows any turn: the fastest satellites yaw 0.2° a second.
const DENSE_STEP_S: f64 = 120.0;
/// The largest yaw between sparse samples that is still followed evenly enough.
const LARGEST_SPARSE_YAW_DEG: f64 = 20.0;
/// The signal's travel time reaches this far before the first sample.
const REACH_S: f64 = 1.0;

/// Rotations from the body frame to the Earth-fixed one.
#[derive(Clone, Debug, Default)]
pub struct Attitudes(BTreeMap<Satellite, Vec<(GpsTime, UnitQuaternion<f64>)>>);

impl Attitudes {
    pub fn new(files: Vec<AttitudeFile>) -> Self {
        let mut satellites = BTreeMap::<_, Vec<_>>::new();
        for (satellite, samples) in files.into_iter().flat_map(|file| file.satellites) {
            satellites.entry(satellite).or_default().extend(samples.into_iter().filter_map(|(time, [w, i, j, k])| {
                Some((time, UnitQuaternion::try_new(Quaternion::new(w, i, j, k), 0.5)?.inverse()))
            }));
        }
        for samples in satellites.values_mut() {
            samples.sort_by_key(|(time, _)| *time);
            samples.dedup_by_key(|(time, _)| *time);
        }
        Self(satellites)
    }

    /// The body's x, y and z axes; `None` outside the samples, or where they are too sparse to follow a turn.
    pub fn axes(&self, satellite: Satellite, time: GpsTime) -> Option<[Vec3; 3]> {
        let samples = self.0.get(&satellite).filter(|samples| samples.len() > 1)?;
        let next = samples.partition_point(|(sampled, _)| *sampled <= time).clamp(1, samples.len() - 1);
        let ((start, from), (end, to)) = (samples[next - 1], samples[next]);
        let (step_s, rotation) = (end - start, (from.inverse() * to).scaled_axis());
        let followed = step_s <= DENSE_STEP_S || rotation.z.abs() <= LARGEST_SPARSE_YAW_DEG.to_radians();
        if !followed || step_s > LONGEST_STEP_S || start - time > REACH_S || time - end > REACH_S {
            return None;
        }
        let now = from * UnitQuaternion::from_scaled_axis(rotation * ((time - start) / step_s));
        Some([Vec3::x(), Vec3::y(), Vec3::z()].map(|axis| now * axis))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::System;

    const E05: Satellite = Satellite::new(System::Galileo, 5);

    /// Two samples a quarter turn of yaw apart, the second with the opposite sign of its quaternion.
    fn quarter_turn(step_s: f64) -> Attitudes {
        let (start, half) = (GpsTime::default(), 0.5_f64.sqrt());
        let samples = vec![(start, [1.0, 0.0, 0.0, 0.0]), (start + step_s, [-half, 0.0, 0.0, half])];
        Attitudes::new(vec![AttitudeFile { name: String::new(), satellites: [(E05, samples)].into() }])
    }

    #[test]
    fn follows_a_turn_the_short_way_only_where_samples_are_dense() {
        let start = GpsTime::default();
        let [x, ..] = quarter_turn(30.0).axes(E05, start + 10.0).unwrap();
        assert!((x - Vec3::new(0.75_f64.sqrt(), 0.5, 0.0)).norm() < 1e-12);
        assert!(quarter_turn(30.0).axes(E05, start - 0.08).is_some());
        assert!(quarter_turn(30.0).axes(E05, start + 60.0).is_none());
        assert!(quarter_turn(900.0).axes(E05, start + 10.0).is_none());
    }
}
