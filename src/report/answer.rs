//! The position in the frame and at the epoch that the user asked for.

use nalgebra::Matrix3;
use serde::Serialize;

use super::crs::Projected;
use super::doubts;
use super::frames::ReferenceFrame;
use super::geoid::Orthometric;
use super::plates::Plate;
use super::presentation::{Conversion, Presentation};
use super::utm::Utm;
use crate::formats::records::GeoidGrid;
use crate::gnss::{Geodetic, GpsTime, Notice, Vec3};
use crate::ppp::{Position, Solution, Status};

/// The standard deviations that hold 95 % of a normal distribution in one dimension, and in two.
const SIGMAS_95: [f64; 2] = [1.959_964, 2.447_747];

/// The result as a surveyor states it. Uncertainties are those of the solution and of the plate motion model.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Answer {
    pub marker_name: String,
    pub status: Status,
    pub frame: String,
    pub epoch_year: f64,
    /// What moved the position to `epoch_year`.
    pub velocity_enu_mm_year: Option<[f64; 3]>,
    /// The plate whose modelled motion that velocity is.
    pub plate: Option<Plate>,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    /// Above the GRS80 ellipsoid.
    pub height_m: f64,
    pub xyz_m: [f64; 3],
    pub uncertainty_95_enu_m: [f64; 3],
    pub uncertainty_95_xyz_m: [f64; 3],
    pub ellipse_95: Ellipse,
    pub utm: Option<Utm>,
    pub projected: Option<Projected>,
    pub orthometric: Option<Orthometric>,
    pub known: Option<Known>,
    pub first_epoch: GpsTime,
    pub last_epoch: GpsTime,
    pub epochs: usize,
    pub fixed_epochs: usize,
    pub first_fix: Option<GpsTime>,
    /// About the frame and the geoid; the solution has its own.
    pub warnings: Vec<Notice>,
}

/// The horizontal error ellipse.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ellipse {
    pub semi_major_m: f64,
    pub semi_minor_m: f64,
    /// Of the major axis, clockwise from north.
    pub azimuth_deg: f64,
}

/// A comparison with a known position.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Known {
    pub xyz_m: [f64; 3],
    /// The answer minus the known position.
    pub error_enu_m: [f64; 3],
}

impl Answer {
    pub(super) fn new(
        solution: &Solution,
        position: &Position,
        presentation: &Presentation,
        conversion: &Conversion,
        geoid: Option<&GeoidGrid>,
    ) -> Self {
        let position = &conversion.widen(position);
        let xyz_m = conversion.apply(position.xyz_m);
        let place = Geodetic::from_xyz(&xyz_m);
        let heights = conversion.heights(geoid);
        let orthometric = heights.and_then(|heights| heights.at(&xyz_m));
        let geoid_frame = heights.filter(|_| orthometric.is_some()).and_then(|heights| heights.own_frame());
        let warnings = [
            frame_warning(presentation, &place).or_else(|| presentation.ground_warning(&place, geoid_frame)),
            conversion.warning(),
            heights.and_then(|heights| heights.notice(&xyz_m)),
        ];
        let known_error_m = presentation.known_xyz_m.map(|known| (xyz_m - Vec3::from(known)).norm());
        let doubts = doubts::of_units(&solution.options, presentation.velocity_enu_mm_year, known_error_m);
        let warnings =
            warnings.into_iter().flatten().chain(presentation.projection_notices(&place)).chain(doubts).collect();
        let fixed = || solution.epochs.iter().filter(|epoch| epoch.status == Status::Fixed);
        Self {
            marker_name: solution.station.marker_name.clone(),
            status: position.status,
            frame: presentation.target_frame().map_or(&*position.frame, |frame| frame.name()).into(),
            epoch_year: conversion.epoch_year,
            velocity_enu_mm_year: conversion.velocity_enu_mm_year,
            plate: conversion.plate.map(|(plate, _)| plate),
            latitude_deg: place.latitude_rad.to_degrees(),
            longitude_deg: place.longitude_rad.to_degrees(),
            height_m: place.height_m,
            xyz_m: xyz_m.into(),
            uncertainty_95_enu_m: position.sigma_enu_m.map(|sigma| SIGMAS_95[0] * sigma),
            uncertainty_95_xyz_m: covariance_xyz_m2(position).diagonal().map(|m2| SIGMAS_95[0] * m2.sqrt()).into(),
            ellipse_95: Ellipse::of(position),
            utm: Utm::of(&place),
            projected: presentation.project(&place),
            orthometric,
            known: presentation.known_xyz_m.map(|known| Known {
                xyz_m: known,
                error_enu_m: (place.enu_rotation() * (xyz_m - Vec3::from(known))).into(),
            }),
            first_epoch: solution.epochs.first().map_or(position.epoch, |epoch| epoch.time),
            last_epoch: solution.epochs.last().map_or(position.epoch, |epoch| epoch.time),
            epochs: solution.epochs.len(),
            fixed_epochs: fixed().count(),
            first_fix: fixed().next().map(|epoch| epoch.time),
            warnings,
        }
    }
}

fn frame_warning(presentation: &Presentation, place: &Geodetic) -> Option<Notice> {
    let frame = presentation.target_frame()?;
    if let Some(region) = frame.region_missed(place) {
        let message = format!("{} is meant for {region}, and the station is elsewhere.", frame.name());
        return Some(Notice::warning("frame-outside", message));
    }
    let message = format!(
        "Published {} coordinates hold at a fixed epoch, usually 2010.0, and these at the time of observation. Near \
         the Pacific coast that is decimetres apart. To compare, give that epoch, and the velocity if you know it.",
        frame.name()
    );
    (matches!(frame, ReferenceFrame::Nad83 | ReferenceFrame::Nad83Csrs) && presentation.epoch_year.is_none())
        .then(|| Notice::warning("frame-epoch", message))
}

impl Ellipse {
    fn of(position: &Position) -> Self {
        let [east, north, _] = position.sigma_enu_m;
        let (mean, half_difference) = ((north * north + east * east) / 2.0, (north * north - east * east) / 2.0);
        let covariance = position.correlation_enu[0] * east * north;
        let spread = half_difference.hypot(covariance);
        Self {
            semi_major_m: SIGMAS_95[1] * (mean + spread).sqrt(),
            semi_minor_m: SIGMAS_95[1] * (mean - spread).max(0.0).sqrt(),
            azimuth_deg: (covariance.atan2(half_difference).to_degrees() / 2.0).rem_euclid(180.0),
        }
    }
}

pub(super) fn covariance_xyz_m2(position: &Position) -> Matrix3<f64> {
    let [en, eu, nu] = position.correlation_enu;
    let rotation = Geodetic::from_xyz(&position.xyz_m.into()).enu_rotation();
    let scaled = Matrix3::from_diagonal(&position.sigma_enu_m.into()) * rotation;
    scaled.transpose() * Matrix3::new(1.0, en, eu, en, 1.0, nu, eu, nu, 1.0) * scaled
}

#[cfg(test)]
mod tests {
    use super::*;

    fn position(xyz_m: [f64; 3], sigma_enu_m: [f64; 3], east_north: f64) -> Position {
        let (status, frame, epoch) = (Status::Fixed, "WGS84".into(), GpsTime::default());
        Position { xyz_m, sigma_enu_m, correlation_enu: [east_north, 0.0, 0.0], status, frame, epoch }
    }

    #[test]
    fn uncertainties_turn_with_the_station() {
        // On the equator at 90° E, east is -X, north is Z and up is Y.
        let position = position([0.0, 6_378_137.0, 0.0], [2.0, 2.0, 3.0], 0.5);
        let expected = Matrix3::new(4.0, 0.0, -2.0, 0.0, 9.0, 0.0, -2.0, 0.0, 4.0);
        assert!((covariance_xyz_m2(&position) - expected).norm() < 1e-9);
        let ellipse = Ellipse::of(&position);
        assert!((ellipse.azimuth_deg - 45.0).abs() < 1e-9);
        assert!((ellipse.semi_major_m / ellipse.semi_minor_m - 3_f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn nad83_warns_of_its_epoch_until_one_is_chosen() {
        let code = |epoch_year| {
            let presentation =
                Presentation { frame: Some(ReferenceFrame::Nad83), epoch_year, ..Presentation::default() };
            frame_warning(&presentation, &Geodetic::from_degrees(34.0, -118.0, 0.0)).map(|notice| notice.code)
        };
        assert_eq!([code(None), code(Some(2010.0))], [Some("frame-epoch".into()), None]);
    }

    #[test]
    fn a_frame_that_cannot_be_transformed_is_refused() {
        let presentation = Presentation { frame: Some(ReferenceFrame::Etrf2000), ..Presentation::default() };
        let refusal = Conversion::new(&position([6_378_137.0, 0.0, 0.0], [1.0; 3], 0.0), &presentation).err();
        assert_eq!(refusal.unwrap().code, "frame-unknown");
    }
}
