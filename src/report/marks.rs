//! Positions at event marks, interpolated between the epochs of a solution.

use crate::gnss::{GpsTime, Notice, SPEED_OF_LIGHT_M_S, Vec3, median};
use crate::ppp::{EpochSolution, Mode, Solution, Status};

/// In the products' frame.
#[derive(Debug, PartialEq)]
pub struct MarkPosition {
    pub xyz_m: Vec3,
    pub sigma_enu_m: [f64; 3],
    pub status: Status,
}

/// An epoch at the GPS time of its measurement, which is its tag less the receiver's clock offset.
struct Node {
    time: GpsTime,
    xyz_m: Vec3,
    sigma_enu_m: [f32; 3],
    status: Status,
}

/// For each mark; `None` where no epochs lie close on both sides.
pub fn positions(solution: &Solution, marks: &[GpsTime]) -> Vec<Option<MarkPosition>> {
    if solution.options.mode == Mode::Static {
        return marks.iter().map(|_| None).collect();
    }
    let node = |epoch: &EpochSolution| Node {
        time: epoch.time - epoch.clock_m / SPEED_OF_LIGHT_M_S,
        xyz_m: epoch.xyz_m.into(),
        sigma_enu_m: epoch.sigma_enu_m,
        status: epoch.status,
    };
    let track: Vec<Node> = solution.epochs.iter().map(node).collect();
    let mut steps_s: Vec<f64> = track.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
    // One epoch may be missing.
    let longest_step_s = 2.5 * median(&mut steps_s).unwrap_or(0.0);
    marks.iter().map(|&time| interpolated(&track, time, longest_step_s)).collect()
}

/// Lagrange's polynomial through the two epochs on each side. How far it bends away from the straight line stands for
/// its error, and is added to the larger uncertainty of the two nearest epochs.
fn interpolated(track: &[Node], time: GpsTime, longest_step_s: f64) -> Option<MarkPosition> {
    let next = track.partition_point(|node| node.time <= time);
    let is_step = |from: usize| {
        track.get(from..from + 2).is_some_and(|pair| (1e-3..=longest_step_s).contains(&(pair[1].time - pair[0].time)))
    };
    let before = next.checked_sub(1).filter(|&before| is_step(before))?;
    let first = before.checked_sub(1).filter(|&first| is_step(first)).unwrap_or(before);
    let (nearest, around) = (&track[before..=next], &track[first..=next + usize::from(is_step(next))]);
    let through = |nodes: &[Node]| -> Vec3 {
        let weight = |own: &Node| -> f64 {
            nodes
                .iter()
                .filter(|other| other.time != own.time)
                .map(|other| (time - other.time) / (own.time - other.time))
                .product()
        };
        nodes[0].xyz_m + nodes.iter().map(|node| (node.xyz_m - nodes[0].xyz_m) * weight(node)).sum::<Vec3>()
    };
    let xyz_m = through(around);
    let bend_m = (xyz_m - through(nearest)).norm();
    let sigma = |axis: usize| f64::from(nearest[0].sigma_enu_m[axis].max(nearest[1].sigma_enu_m[axis])).hypot(bend_m);
    let status = if nearest[0].status as u8 > nearest[1].status as u8 { nearest[0].status } else { nearest[1].status };
    Some(MarkPosition { xyz_m, sigma_enu_m: [0, 1, 2].map(sigma), status })
}

pub fn notice(solution: &Solution, marks: &[GpsTime]) -> Option<Notice> {
    let count = Some(marks.len()).filter(|&count| count > 0)?;
    let unsolved = positions(solution, marks).iter().filter(|position| position.is_none()).count();
    Some(match unsolved {
        _ if solution.options.mode == Mode::Static => {
            let message = format!(
                "The observations have {count} event marks. Solve them as kinematic to get a position at each."
            );
            Notice::warning("marks-static", message)
        }
        0 => {
            Notice::note("marks-solved", format!("Each of the {count} event marks has a position in the marks export."))
        }
        _ => {
            let message = format!(
                "{unsolved} of {count} event marks have no position, as no solved epochs lie close on both sides."
            );
            Notice::warning("marks-unsolved", message)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_is_followed_within_the_stated_uncertainty_and_a_gap_is_not_bridged() {
        // 10 m/s on a circle of 50 m.
        let place = |seconds: f64| Vec3::new(6.4e6, 50.0 * (0.2 * seconds).cos(), 50.0 * (0.2 * seconds).sin());
        let at = |seconds| GpsTime::from_week(2300, seconds);
        let node = |second: u8| Node {
            time: at(second.into()),
            xyz_m: place(second.into()),
            sigma_enu_m: [0.01; 3],
            status: if second == 5 { Status::Float } else { Status::Fixed },
        };
        let track: Vec<_> = (1..10).chain(20..30).map(node).collect();
        for (seconds, within_m, status) in
            [(3.4, 0.003, Status::Fixed), (4.5, 0.003, Status::Float), (20.5, 0.03, Status::Fixed)]
        {
            let found = interpolated(&track, at(seconds), 2.5).unwrap();
            let error_m = (found.xyz_m - place(seconds)).norm();
            assert!(
                error_m < within_m && error_m < found.sigma_enu_m[0] && found.status == status,
                "{seconds}: {error_m}"
            );
        }
        assert_eq!([0.5, 15.0, 29.5].map(|seconds| interpolated(&track, at(seconds), 2.5)), [None, None, None]);
    }
}
