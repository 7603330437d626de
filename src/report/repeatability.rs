//! The days of one marker: their mean, and how well they repeat.

use serde::Serialize;

use super::point::{Grid, Point};
use crate::gnss::{Geodetic, GpsTime, Notice, Vec3};
use crate::plot::{Axis, Chart, Colour, Mark, Series};
use crate::ppp::Status;

/// Keeps a day from taking all the weight by claiming less than any day achieves.
const LEAST_UNCERTAINTY_M: f64 = 0.001;
/// Beyond this a day is at another place, or has another antenna height.
const STRAY_M: f64 = 0.1;
/// The faster plates move 5 mm in this time.
const MOTION_SHOWS_YEARS: f64 = 0.1;

/// Two or more positions of a marker in one frame.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Repeatability {
    pub marker_name: String,
    pub frame: String,
    /// The mean of the days' epochs.
    pub epoch_year: f64,
    /// Of the mean, in which each day's east, north and up are weighted by their inverse variances.
    pub xyz_m: [f64; 3],
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub height_m: f64,
    pub orthometric_height_m: Option<f64>,
    /// Where all days are in one system.
    pub grid: Option<Grid>,
    /// Of the mean: from the days' uncertainties or from their scatter, whichever gives more.
    pub uncertainty_95_enu_m: [f64; 3],
    /// The weighted standard deviation of one day.
    pub repeatability_enu_m: [f64; 3],
    pub days: Vec<Day>,
    pub warnings: Vec<Notice>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Day {
    /// The middle of its observations.
    pub time: GpsTime,
    pub status: Status,
    pub from_mean_enu_m: [f64; 3],
    pub uncertainty_95_enu_m: [f64; 3],
}

impl Repeatability {
    /// `None` for fewer than two days.
    pub(super) fn of(points: &[&Point]) -> Option<Self> {
        let [first, _, ..] = points else { return None };
        let (count, origin_m) = (points.len() as f64, Vec3::from(first.xyz_m));
        let rotation = Geodetic::from_xyz(&origin_m).enu_rotation();
        let offset_m = |point: &Point| rotation * (Vec3::from(point.xyz_m) - origin_m);
        let weight =
            |point: &Point| Vec3::from(point.uncertainty_95_enu_m).map(|m| m.max(LEAST_UNCERTAINTY_M).powi(-2));
        let total: Vec3 = points.iter().map(|point| weight(point)).sum();
        let weighted_mean = |value: &dyn Fn(&Point) -> Vec3| {
            points.iter().map(|point| weight(point).component_mul(&value(point))).sum::<Vec3>().component_div(&total)
        };
        let mean_m = weighted_mean(&offset_m);
        let variance_m2 = weighted_mean(&|point| (offset_m(point) - mean_m).map(|m| m * m)) * count / (count - 1.0);
        let repeatability_m = variance_m2.map(f64::sqrt);
        let from_scatter_m = repeatability_m * student_95(points.len() - 1) / count.sqrt();
        let xyz_m = origin_m + rotation.tr_mul(&mean_m);
        let place = Geodetic::from_xyz(&xyz_m);
        // Days lie so close together that the grid and the geoid are flat between them.
        let on_grid = |point: &Point| {
            let grid =
                point.grid.as_ref().filter(|grid| first.grid.as_ref().is_some_and(|first| first.system == grid.system));
            let [easting, northing] = grid.map_or([f64::NAN; 2], |grid| [grid.easting, grid.northing]);
            Vec3::new(easting, northing, point.orthometric_height_m.unwrap_or(f64::NAN))
        };
        let [easting, northing, orthometric_m]: [f64; 3] = weighted_mean(&on_grid).into();
        let day = |point: &&Point| Day {
            time: point.first_epoch + point.duration_s() / 2.0,
            status: point.status,
            from_mean_enu_m: (offset_m(point) - mean_m).into(),
            uncertainty_95_enu_m: point.uncertainty_95_enu_m,
        };
        let days: Vec<_> = points.iter().map(day).collect();
        Some(Self {
            marker_name: first.marker_name.clone(),
            frame: first.frame.clone(),
            epoch_year: points.iter().map(|point| point.epoch_year).sum::<f64>() / count,
            xyz_m: xyz_m.into(),
            latitude_deg: place.latitude_rad.to_degrees(),
            longitude_deg: place.longitude_rad.to_degrees(),
            height_m: place.height_m,
            orthometric_height_m: Some(orthometric_m).filter(|metres| metres.is_finite()),
            grid: first.grid.clone().filter(|_| easting.is_finite()).map(|grid| Grid { easting, northing, ..grid }),
            uncertainty_95_enu_m: total.map(|weight| weight.sqrt().recip()).sup(&from_scatter_m).into(),
            repeatability_enu_m: repeatability_m.into(),
            warnings: strays(&first.marker_name, &days).into_iter().chain(motion(points)).collect(),
            days,
        })
    }

    /// East, north and up over time.
    pub fn charts(&self) -> [Chart; 3] {
        [0, 1, 2].map(|axis| {
            let name = ["East", "North", "Up"][axis];
            let at = |day: &Day| (Axis::seconds(day.time), 1e3 * day.from_mean_enu_m[axis]);
            let bars = self.days.iter().flat_map(|day| {
                let ((time, value), half) = (at(day), 1e3 * day.uncertainty_95_enu_m[axis]);
                [(time, value - half), (time, value + half), (f64::NAN, f64::NAN)]
            });
            let days = |name, colour, fixed: bool| {
                let days = self.days.iter().filter(|day| (day.status == Status::Fixed) == fixed);
                Series::new(name, colour, Mark::Crosses, days.map(at))
            };
            let ends =
                [self.days[0].time - 43_200.0, self.days[self.days.len() - 1].time + 43_200.0].map(Axis::seconds);
            let title = format!("{}: {} from the mean", self.marker_name, name.to_lowercase());
            Chart::new(title, Axis::time().range(ends[0], ends[1]), Axis::number(name, "mm"))
                .with(Series::new("", Colour::Grey, Mark::Hairline, ends.map(|time| (time, 0.0))))
                .with(Series::new("95 %", Colour::Grey, Mark::Line, bars))
                .with(days("fixed", Colour::Blue, true))
                .with(days("not fixed", Colour::Orange, false))
        })
    }
}

/// The 97.5th percentile of Student's t; from three degrees of freedom by Abramowitz and Stegun's series 26.7.5.
fn student_95(freedom: usize) -> f64 {
    match freedom {
        1 => 12.706,
        2 => 4.303,
        _ => [1.590, 2.556, 2.822, 2.372, 1.960].iter().fold(0.0, |sum, term| sum / freedom as f64 + term),
    }
}

fn strays(marker: &str, days: &[Day]) -> Option<Notice> {
    let is_stray = |day: &&Day| {
        let mut components = day.from_mean_enu_m.iter().zip(day.uncertainty_95_enu_m);
        components.any(|(offset_m, uncertainty_m)| offset_m.abs() > STRAY_M.max(2.0 * uncertainty_m))
    };
    let distance_m = |day: &Day| Vec3::from(day.from_mean_enu_m).norm();
    let worst = days.iter().filter(is_stray).max_by(|a, b| distance_m(a).total_cmp(&distance_m(b)))?;
    let message = format!(
        "The days of {marker} disagree: {} is {:.2} m from their mean. Check that they are of one mark, and their \
         antenna heights, before you use the mean.",
        worst.time.date(),
        distance_m(worst)
    );
    Some(Notice::warning("days-disagree", message))
}

fn motion(points: &[&Point]) -> Option<Notice> {
    let years = || points.iter().map(|point| point.epoch_year);
    let span_years = years().reduce(f64::max)? - years().reduce(f64::min)?;
    let message = format!(
        "The days of {} span {span_years:.1} years, so their scatter includes any motion of the marker in {}. \
         To take it out, move them to one epoch.",
        points[0].marker_name, points[0].frame
    );
    (span_years > MOTION_SHOWS_YEARS).then(|| Notice::warning("days-span-motion", message))
}
