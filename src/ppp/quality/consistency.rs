//! Whether a standing antenna's position settles as its covariance says that it should.
//!
//! Between two times an optimal estimate moves by as much, in the mean square, as its variance shrinks. Errors that
//! last longer than the model thinks hardly show in single innovations, but they move the position further than that.

use std::collections::VecDeque;

use nalgebra::Matrix3;

use crate::gnss::{GpsTime, Vec3};

/// Each estimate is compared with the one at half its age, four times in each doubling.
const MARKS_PER_DOUBLING: usize = 4;
const FIRST_MARK_S: f64 = 60.0;
/// The latest moves say most about the error that is left.
const FADING: f64 = 0.9;

#[derive(Clone, Copy, Debug)]
struct Mark {
    age_s: f64,
    position_m: Vec3,
    variance_enu_m2: Vec3,
}

#[derive(Clone, Debug, Default)]
pub struct Consistency {
    start: GpsTime,
    marks: VecDeque<Mark>,
    /// Of the normalised squared moves and of their number, both fading.
    sums: (f64, f64),
}

impl Consistency {
    /// The position has been started anew. What was learned of the data still holds.
    pub fn restart(&mut self, time: GpsTime) {
        self.start = time;
        self.marks.clear();
    }

    /// Takes the filter's position, with its variances in the local frame that `enu_rotation` turns it into.
    pub fn add(&mut self, time: GpsTime, position_m: Vec3, variance_enu_m2: Vec3, enu_rotation: &Matrix3<f64>) {
        // Moves of millimetres are the products' and the tides' errors, which the reported sigmas hold anyway.
        const LASTING_M2: Vec3 = Vec3::new(0.003 * 0.003, 0.003 * 0.003, 0.007 * 0.007);
        let (age_s, step) = (time - self.start, 2f64.powf(1.0 / MARKS_PER_DOUBLING as f64));
        if age_s < self.marks.back().map_or(FIRST_MARK_S, |last| step * last.age_s) {
            return;
        }
        self.marks.push_back(Mark { age_s, position_m, variance_enu_m2 });
        let Some(then) = (self.marks.len() > MARKS_PER_DOUBLING).then(|| self.marks.pop_front()).flatten() else {
            return;
        };
        let move_m = enu_rotation * (position_m - then.position_m);
        let expected_m2 = (then.variance_enu_m2 - variance_enu_m2).sup(&(0.1 * variance_enu_m2)) + LASTING_M2;
        let square = move_m.component_mul(&move_m).component_div(&expected_m2).mean();
        self.sums = (FADING * self.sums.0 + square, FADING * self.sums.1 + 1.0);
    }

    /// One if the position settles as it should.
    pub fn mean_square(&self) -> f64 {
        self.sums.0 / self.sums.1.max(MARKS_PER_DOUBLING as f64)
    }
}
