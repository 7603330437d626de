//! How the user wants a result stated, and the way there from the products' frame and the time of observation.

use serde::{Deserialize, Serialize};

use super::crs::{Crs, Projected};
use super::frames::ReferenceFrame;
use super::geoid::Heights;
use super::plates::{Ground, Plate};
use crate::formats::records::GeoidGrid;
use crate::gnss::{Error, Geodetic, Notice, Vec3};
use crate::ppp::Position;

/// How to state a result. None of it reaches the solver.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Presentation {
    /// `None` keeps the products' frame, unless the projected system needs another.
    pub frame: Option<ReferenceFrame>,
    /// A decimal year to move the position to, by the velocity or else by the plate motion model.
    pub epoch_year: Option<f64>,
    /// East, north and up, in the chosen frame.
    pub velocity_enu_mm_year: Option<[f64; 3]>,
    /// The plate that the station moves with, in place of the one that it lies on.
    pub plate: Option<Plate>,
    /// To compare with, in the chosen frame and at the chosen epoch.
    pub known_xyz_m: Option<[f64; 3]>,
    /// A projected system to give grid coordinates in.
    pub crs: Option<Crs>,
}

impl Presentation {
    /// The chosen frame, or else the one that the projected system needs.
    pub(super) fn target_frame(&self) -> Option<ReferenceFrame> {
        if let (None, Some(crs)) = (self.frame, self.crs) {
            return Some(crs.frames[0]).filter(|frame| !frame.is_global());
        }
        self.frame
    }

    /// The chosen epoch, or else the one that is part of the frame's definition.
    pub(super) fn target_year(&self) -> Option<f64> {
        self.epoch_year.or(self.target_frame().and_then(ReferenceFrame::defining_year))
    }

    /// Refuses what no solution could be stated with.
    pub fn check(&self) -> Result<(), Error> {
        let refuse = |message: &str| Err(Error::new("presentation-invalid", message));
        match (self.target_year(), self.velocity_enu_mm_year, self.plate) {
            (None, Some(_), _) => return refuse("A velocity needs the epoch to move to: give both, or neither."),
            (None, _, Some(_)) => return refuse("A plate needs the epoch to move to: give both, or neither."),
            (_, Some(_), Some(_)) => return refuse("Give the station's velocity or its plate, not both."),
            (Some(year), ..) if !(1980.0..2100.0).contains(&year) => {
                return refuse("The epoch must be a decimal year from 1980 to 2099, such as 2010.0.");
            }
            (_, Some(velocity), _) if !velocity.iter().all(|rate| rate.is_finite()) => {
                return refuse("The velocity must be three numbers: east, north and up in millimetres a year.");
            }
            _ => {}
        }
        if self.known_xyz_m.is_some_and(|xyz_m| !(6.3e6..6.5e6).contains(&Vec3::from(xyz_m).norm())) {
            return refuse("The known position is not near the Earth's surface: give X, Y and Z in metres.");
        }
        if let Some((frame, crs)) = self.frame.zip(self.crs).filter(|(frame, crs)| !crs.frames.contains(frame)) {
            let (name, usual) = (frame.name(), crs.frames[0].name());
            return refuse(&format!("{} is not on {name}. Choose {usual}, or leave the frame out.", crs.name));
        }
        Ok(())
    }

    /// A place in the projected system, if one was chosen.
    pub(super) fn project(&self, place: &Geodetic) -> Option<Projected> {
        self.crs?.project(place)
    }

    /// A national grid or geoid holds at its datum's epoch, which matters where the ground moves in that datum.
    pub(super) fn ground_warning(&self, place: &Geodetic, geoid_frame: Option<ReferenceFrame>) -> Option<Notice> {
        let frames = [self.crs.and(self.target_frame()), geoid_frame];
        let frame = frames.into_iter().flatten().find(|frame| !frame.is_global())?;
        let message = format!(
            "The station is {}, so its position and height in {} change with time. Published ones may be centimetres \
             or decimetres away. To compare, give their epoch and the station's velocity.",
            Ground::at(place).unrest.filter(|_| self.target_year().is_none())?,
            frame.name()
        );
        Some(Notice::warning("ground-moves", message))
    }

    /// What to know of the station's coordinates in that system.
    pub(super) fn projection_notices(&self, place: &Geodetic) -> Vec<Notice> {
        let Some(crs) = self.crs else { return Vec::new() };
        let (name, projected, mut notices) = (crs.name, crs.project(place), Vec::new());
        if projected.is_none() || !crs.area.holds(place) {
            let outcome = if projected.is_some() { "Check the code" } else { "It gives no coordinates here" };
            let message = format!("The station lies outside the area that {name} is meant for. {outcome}.");
            notices.push(Notice::warning("crs-outside", message));
        }
        if crs.frames.contains(&ReferenceFrame::Etrf2000) {
            let message = "Each country realises ETRS89 by its own stations, which can differ from this frame by a \
                           centimetre or two.";
            notices.push(Notice::note("crs-realisation", message));
        }
        notices
    }
}

/// From the products' frame at the time of observation to the chosen frame and epoch.
pub(super) struct Conversion {
    frames: Option<(ReferenceFrame, ReferenceFrame)>,
    /// The chosen frame, or else the products' where it is one of ours.
    frame: Option<ReferenceFrame>,
    observed_year: f64,
    pub epoch_year: f64,
    /// In the chosen frame.
    pub velocity_enu_mm_year: Option<[f64; 3]>,
    /// Where the velocity is the model's.
    pub plate: Option<(Plate, Ground)>,
    motion_m: Vec3,
}

impl Conversion {
    pub fn new(position: &Position, presentation: &Presentation) -> Result<Self, Error> {
        presentation.check()?;
        let unknown = |target: ReferenceFrame| {
            let (source, target) = (&position.frame, target.name());
            let message = format!(
                "The orbits are in the frame \"{source}\", which cannot be transformed to {target}. \
                 Use precise products in ITRF2008 or later, or leave the frame as it is."
            );
            Error::new("frame-unknown", message)
        };
        let (source, target) = (ReferenceFrame::of_products(&position.frame), presentation.target_frame());
        let frames = target.map(|target| Ok((source.ok_or_else(|| unknown(target))?, target))).transpose()?;
        let (xyz_m, observed_year) = (Vec3::from(position.xyz_m), position.epoch.decimal_year());
        let place = Geodetic::from_xyz(&xyz_m);
        let plate = match (presentation.target_year(), presentation.velocity_enu_mm_year) {
            (Some(_), None) => Some(presentation.plate.or_else(|| Plate::under(&place)).ok_or_else(no_plate)?),
            _ => None,
        };
        let modelled = |plate: Plate| {
            let frame = target.or(source).unwrap_or(ReferenceFrame::Itrf2020);
            let velocity_m_year = plate.velocity_m_year(&xyz_m) + frame.drift_m_year(&xyz_m);
            // To 0.01 mm, so that the stated velocity is the one that was applied.
            (place.enu_rotation() * velocity_m_year).map(|rate| (rate * 1e5).round() / 100.0 + 0.0).into()
        };
        let velocity_enu_mm_year = presentation.velocity_enu_mm_year.or(plate.map(modelled));
        let epoch_year = presentation.target_year().unwrap_or(observed_year);
        let motion_enu_m = Vec3::from(velocity_enu_mm_year.unwrap_or_default()) / 1000.0 * (epoch_year - observed_year);
        Ok(Self {
            frames,
            frame: target.or(source),
            observed_year,
            epoch_year,
            velocity_enu_mm_year,
            plate: plate.map(|plate| (plate, Ground::at(&place))),
            motion_m: place.enu_rotation().tr_mul(&motion_enu_m),
        })
    }

    pub fn apply(&self, xyz_m: [f64; 3]) -> Vec3 {
        let xyz_m = Vec3::from(xyz_m);
        self.frames.map_or(xyz_m, |(source, target)| source.convert(target, &xyz_m, self.observed_year)) + self.motion_m
    }

    /// Heights above a geoid, for converted positions.
    pub fn heights<'a>(&self, geoid: Option<&'a GeoidGrid>) -> Option<Heights<'a>> {
        geoid.map(|grid| Heights::new(grid, self.frame, self.epoch_year))
    }

    /// A position with the uncertainty of the plate motion model added to its own.
    pub fn widen(&self, position: &Position) -> Position {
        let Some((_, Ground { sigma_mm_year: [horizontal, vertical], .. })) = self.plate else {
            return position.clone();
        };
        let added_m = Vec3::new(horizontal, horizontal, vertical) / 1000.0 * (self.epoch_year - self.observed_year);
        let sigma_enu_m = [0, 1, 2].map(|axis| position.sigma_enu_m[axis].hypot(added_m[axis]));
        let [east, north, up] = [0, 1, 2].map(|axis| position.sigma_enu_m[axis] / sigma_enu_m[axis].max(1e-12));
        let [en, eu, nu] = position.correlation_enu;
        Position {
            sigma_enu_m,
            correlation_enu: [en * east * north, eu * east * up, nu * north * up],
            ..position.clone()
        }
    }

    /// Says where the plate motion model was used although it does not hold.
    pub fn warning(&self) -> Option<Notice> {
        let (plate, ground) = self.plate?;
        let message = format!(
            "The station is {}, so it does not move with the {} plate, and only a measured velocity will do. The \
             stated uncertainty allows for that only roughly, and not for earthquakes.",
            ground.unrest?,
            plate.name()
        );
        Some(Notice::warning("plate-model-unfit", message))
    }
}

fn no_plate() -> Error {
    let message = "The station lies on none of the 13 plates of the ITRF2020 plate motion model, so another epoch \
                   needs the station's velocity, or the choice of a neighbouring plate.";
    Error::new("plate-unknown", message)
}
