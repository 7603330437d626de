//! Joins the segments of a static run into stays.
//!
//! A first pass starts the position anew wherever the phases do not prove that the antenna stood. A gap alone is no
//! movement, so segments whose positions agree are one stay.

use nalgebra::Matrix3;

use super::movement::{LEAST_MOVE_M, Link};
use crate::gnss::{GpsTime, Span, Vec3};

/// A stay is at least this long where the phases show it standing, and longer where only positions agree.
const SHORTEST_S: [f64; 2] = [15.0, 240.0];
/// Segments that disagree for less than this, with nothing to prove a move, are taken for bad data.
const LAPSE_S: f64 = 300.0;

/// Epochs that the phases tie to one position.
#[derive(Clone, Debug)]
pub struct Segment {
    pub start: GpsTime,
    /// The last epoch.
    pub end: GpsTime,
    /// To the segment before.
    pub link: Link,
    pub position_m: Vec3,
    pub covariance: Matrix3<f64>,
    /// Some epoch had a satellite to spare. Without one, a position is no evidence of anything.
    pub is_redundant: bool,
}

impl Segment {
    fn duration_s(&self) -> f64 {
        self.end - self.start
    }

    fn agrees_with(&self, other: &Self) -> bool {
        const LASTING_SIGMA_M: f64 = 0.01;
        let difference_m = other.position_m - self.position_m;
        let covariance = self.covariance + other.covariance + Matrix3::identity() * LASTING_SIGMA_M.powi(2);
        difference_m.norm() < 1.5 * LEAST_MOVE_M
            || covariance.cholesky().is_none_or(|factor| difference_m.dot(&factor.solve(&difference_m)) < 30.0)
    }
}

/// The most precise of some segments.
fn best(segments: &[Segment]) -> Option<&Segment> {
    let merit = |own: &&Segment| if own.is_redundant { own.covariance.trace() } else { f64::MAX };
    segments.iter().min_by(|a, b| merit(a).total_cmp(&merit(b)))
}

/// How many of the `later` segments belong to the stay that `best` stands for and that has lasted until `end`.
fn joining(best: &Segment, end: GpsTime, later: &[Segment], lapse_s: f64) -> Option<usize> {
    const WOBBLE_M: f64 = 0.3;
    let mut moved_m = Vec3::zeros();
    for (i, segment) in later.iter().enumerate().take_while(|(i, own)| *i == 0 || own.start - end < lapse_s) {
        if let Link::Moved(step_m) = segment.link {
            moved_m += step_m;
            if moved_m.norm() > WOBBLE_M || i > 2 {
                return None;
            }
        }
        let is_no_evidence = i == 0 && !segment.is_redundant && segment.link == Link::Unknown;
        let is_back = moved_m.norm() < LEAST_MOVE_M && (i == 0 || segment.is_redundant) && best.agrees_with(segment);
        if is_no_evidence || is_back {
            return Some(i + 1);
        }
    }
    None
}

/// The spans in which the antenna stood, each from its first to its last epoch. A satellite's interpolated
/// clock can stray for as long as `clock_spacing_s`.
pub fn find_stays(segments: &[Segment], clock_spacing_s: f64) -> Vec<Span> {
    let (mut stays, mut rest) = (Vec::new(), segments);
    while let Some(mut leading) = rest.first() {
        let mut count = 1;
        while let Some(more) = joining(leading, rest[count - 1].end, &rest[count..], LAPSE_S.max(clock_spacing_s)) {
            let challenger = best(&rest[count..count + more]).filter(|own| own.is_redundant);
            leading = challenger
                .filter(|own| !leading.is_redundant || own.covariance.trace() < leading.covariance.trace())
                .unwrap_or(leading);
            count += more;
        }
        let is_whole_run = count == segments.len();
        let (mut own, later) = rest.split_at(count);
        if !later.is_empty() {
            // Weak segments before a move agree with anything, and may be part of it.
            let is_firm = |segment: &Segment| segment.duration_s() >= LAPSE_S || std::ptr::eq(segment, leading);
            own = &own[..own.iter().rposition(is_firm).filter(|_| leading.duration_s() > 0.0).map_or(count, |i| i + 1)];
        }
        let span = Span { start: own[0].start, end: own[own.len() - 1].end };
        let is_proved = own.iter().any(|segment| segment.duration_s() >= SHORTEST_S[0]);
        if is_whole_run || is_proved || span.end - span.start >= SHORTEST_S[1] {
            stays.push(span);
        }
        rest = later;
    }
    stays
}
