//! The epochs between the filter's: each is the filter's last position plus the displacement since.

use nalgebra::Matrix3;

use super::recorder::{covariance_enu, rounded_position, set_covariance};
use super::router::Placement;
use crate::gnss::{GpsTime, Vec3};
use crate::ppp::fixing::status;
use crate::ppp::solution::{EpochSolution, Status};

/// Kept small, since a day at 1 Hz has many.
#[derive(Clone, Copy, Debug)]
pub struct Between {
    time: GpsTime,
    /// With its covariance in the local frame; `None` while the antenna stands.
    displacement_m: Option<(Vec3, Matrix3<f32>)>,
    clock_m: f64,
    satellites: u8,
    is_assumed: bool,
}

impl Between {
    pub fn new(time: GpsTime, placement: Placement, enu_rotation: &Matrix3<f64>, satellites: usize) -> Self {
        let (displacement_m, clock_m, satellites) = match placement {
            Placement::Standing { clock_m } | Placement::Assumed { clock_m } => (None, clock_m, satellites),
            Placement::Displaced(own) => {
                let covariance = enu_rotation * own.covariance * enu_rotation.transpose();
                (Some((own.xyz_m, covariance.cast())), own.clock_m, own.ranges)
            }
        };
        let is_assumed = matches!(placement, Placement::Assumed { .. });
        Self { time, displacement_m, clock_m, satellites: satellites.min(255) as u8, is_assumed }
    }

    /// `closure_m` is added to the displacement.
    fn solution(&self, anchor: &EpochSolution, closure_m: Vec3, unfixed: Status) -> EpochSolution {
        let mut epoch = EpochSolution {
            time: self.time,
            satellites: self.satellites,
            fixed_satellites: anchor.fixed_satellites.min(self.satellites),
            clock_m: ((anchor.clock_m + self.clock_m) * 1e4).round() / 1e4,
            status: if self.is_assumed { unfixed } else { anchor.status },
            ..anchor.clone()
        };
        if let Some((displacement_m, covariance)) = self.displacement_m {
            // The anchor's own noise is in both parts, and cancels in their sum.
            let covariance = covariance_enu(anchor) + 0.5 * covariance.cast::<f64>();
            epoch.xyz_m = rounded_position(Vec3::from(anchor.xyz_m) + displacement_m + closure_m);
            epoch.status = status(unfixed, anchor.status == Status::Fixed, &covariance);
            set_covariance(&mut epoch, &covariance);
        }
        epoch
    }
}

/// All solved epochs in time order. `anchors` are the filter's, each with its place among all.
///
/// `displacements_m` has what the phases gave for each anchor since the one before, and is empty for a forward
/// solution. What that misses of the anchors' own difference is spread over the epochs between them.
pub fn interleave(
    anchors: &[(u32, EpochSolution)],
    betweens: &[Between],
    displacements_m: &[Option<Vec3>],
    unfixed: Status,
) -> Vec<EpochSolution> {
    let (mut all, mut rest) = (Vec::with_capacity(anchors.len() + betweens.len()), betweens);
    for (k, (place, anchor)) in anchors.iter().enumerate() {
        let next = anchors.get(k + 1);
        let (own, later) = rest.split_at(next.map_or(rest.len(), |next| (next.0 - place - 1) as usize));
        let misclosure_m_s = next.zip(displacements_m.get(k + 1).copied().flatten()).map(|((_, next), followed_m)| {
            (Vec3::from(next.xyz_m) - Vec3::from(anchor.xyz_m) - followed_m) / (next.time - anchor.time)
        });
        all.push(anchor.clone());
        all.extend(own.iter().map(|between| {
            between.solution(anchor, misclosure_m_s.unwrap_or_default() * (between.time - anchor.time), unfixed)
        }));
        rest = later;
    }
    all
}
