//! Heights above a geoid.

use serde::Serialize;

use super::frames::ReferenceFrame;
use crate::catalogue::Geoid;
use crate::formats::records::GeoidGrid;
use crate::gnss::{Geodetic, Notice, Vec3};

/// Frames whose heights differ by less than this, as ETRS89's and the ITRF's do, get a note and no warning.
const SLIGHT_M: f64 = 0.03;

/// The height above a geoid.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Orthometric {
    pub height_m: f64,
    /// Above the ellipsoid of the answer's frame.
    pub undulation_m: f64,
    /// The grid's file name.
    pub geoid: String,
    /// The height system and the model, for a geoid of the catalogue.
    pub title: Option<&'static str>,
}

/// A geoid, for positions in one frame at one time.
///
/// A geoid converts only the heights of its own frame: NAD83's differ from the ITRF's by over a metre. So a position
/// in another frame is taken there first.
#[derive(Clone, Copy)]
pub(super) struct Heights<'a> {
    grid: &'a GeoidGrid,
    listed: Option<Geoid>,
    frame: ReferenceFrame,
    year: f64,
}

impl<'a> Heights<'a> {
    /// Without a `frame`, the orbits were broadcast or are old, and the position is taken to be in ITRF2020.
    pub fn new(grid: &'a GeoidGrid, frame: Option<ReferenceFrame>, year: f64) -> Self {
        Self { grid, listed: Geoid::of_file(&grid.name), frame: frame.unwrap_or(ReferenceFrame::Itrf2020), year }
    }

    fn datum_epsg(&self) -> Option<u16> {
        self.listed.map(|geoid| geoid.datum_epsg).or(self.grid.datum_epsg)
    }

    /// The geoid's own frame, where that is known and Trilane has it.
    pub fn own_frame(&self) -> Option<ReferenceFrame> {
        let frames = ReferenceFrame::of_datum(self.datum_epsg()?)?;
        Some(if frames.contains(&self.frame) { self.frame } else { frames[0] })
    }

    fn in_own_frame(&self, xyz_m: &Vec3) -> Geodetic {
        Geodetic::from_xyz(&self.frame.convert(self.own_frame().unwrap_or(self.frame), xyz_m, self.year))
    }

    pub fn at(&self, xyz_m: &Vec3) -> Option<Orthometric> {
        let place = self.in_own_frame(xyz_m);
        let height_m = place.height_m - undulation_m(self.grid, &place)?;
        let (undulation_m, title) =
            (Geodetic::from_xyz(xyz_m).height_m - height_m, self.listed.map(|geoid| geoid.title));
        Some(Orthometric { height_m, undulation_m, geoid: self.grid.name.clone(), title })
    }

    /// Says where the geoid does not fit the place or the frame.
    pub fn notice(&self, xyz_m: &Vec3) -> Option<Notice> {
        let name = &self.grid.name;
        if self.at(xyz_m).is_none() {
            let message = format!("{name} does not cover the station, so there is no orthometric height.");
            return Some(Notice::warning("geoid-outside", message));
        }
        let epsg = self.datum_epsg()?;
        let Some(own) = self.own_frame() else {
            let message = format!(
                "{name} is made for heights in the system EPSG:{epsg}, which Trilane does not have. The orthometric \
                 height holds only as far as the chosen frame agrees with that system."
            );
            return Some(Notice::warning("geoid-frame-unknown", message));
        };
        let difference_m = (self.in_own_frame(xyz_m).height_m - Geodetic::from_xyz(xyz_m).height_m).abs();
        let message = format!(
            "{name} belongs to {}, whose ellipsoidal heights differ from these by {difference_m:.3} m. Its undulation \
             was corrected for that, so the orthometric height is the same in either frame.",
            own.name()
        );
        let is_slight = difference_m < SLIGHT_M;
        (own != self.frame)
            .then(|| if is_slight { Notice::note } else { Notice::warning }("geoid-other-frame", message))
    }
}

/// Interpolated bilinearly, as PROJ does; `None` outside the grid or next to a cell without a value.
pub(super) fn undulation_m(grid: &GeoidGrid, place: &Geodetic) -> Option<f64> {
    let (rows, columns) = (grid.latitudes_deg, grid.longitudes_deg);
    let row = (place.latitude_rad.to_degrees() - rows.first) / rows.step;
    let column = (place.longitude_rad.to_degrees() - columns.first).rem_euclid(360.0) / columns.step;
    // A global grid need not repeat its first column.
    let wraps = (columns.count as f64 * columns.step - 360.0).abs() < 1e-6;
    if !(0.0..=(rows.count - 1) as f64).contains(&row) || (column > (columns.count - 1) as f64 && !wraps) {
        return None;
    }
    let (south, west) = ((row as usize).min(rows.count - 2), column as usize);
    let along = |row: usize| {
        let at = |column: usize| grid.undulation_m.get(row * columns.count + column % columns.count).copied();
        Some(f64::from(at(west)?) * (1.0 - column.fract()) + f64::from(at(west + 1)?) * column.fract())
    };
    let (lower, upper) = (along(south)?, along(south + 1)?);
    Some(lower + (upper - lower) * (row - south as f64)).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::records::GridAxis;
    use ReferenceFrame::{Itrf2014, Itrf2020, Nad83};

    /// A flat geoid over Maryland, and the height and notice of one mark there.
    fn stated(name: &str, datum_epsg: Option<u16>, frame: ReferenceFrame) -> (f64, Option<String>) {
        let [latitudes_deg, longitudes_deg] = [38.0, 283.0].map(|first| GridAxis { first, step: 2.0, count: 2 });
        let grid =
            GeoidGrid { name: name.into(), latitudes_deg, longitudes_deg, undulation_m: vec![-32.0; 4], datum_epsg };
        let xyz_m = Nad83.convert(frame, &Geodetic::from_degrees(39.0, -76.8, 68.0).xyz(), 2024.0);
        let heights = Heights::new(&grid, Some(frame), 2024.0);
        (heights.at(&xyz_m).unwrap().height_m, heights.notice(&xyz_m).map(|notice| notice.code.to_string()))
    }

    #[test]
    fn a_national_geoid_gives_one_height_in_every_frame_and_warns_in_all_but_its_own() {
        for (name, datum_epsg) in [("any.tif", Some(6318)), ("grids/us_noaa_g2018u0.tif", None)] {
            let [own, other] = [Nad83, Itrf2014].map(|frame| stated(name, datum_epsg, frame));
            assert!((own.0 - 100.0).abs() < 1e-5 && (other.0 - 100.0).abs() < 1e-5);
            assert_eq!([own.1, other.1], [None, Some("geoid-other-frame".into())]);
        }
    }

    #[test]
    fn a_geoid_of_no_frame_or_an_unknown_one_takes_the_height_as_it_is() {
        let [gtx, unknown, global] = [None, Some(4283), Some(4326)].map(|epsg| stated("any", epsg, Itrf2020));
        assert!([&gtx, &unknown, &global].iter().all(|(height_m, _)| (height_m - 98.7).abs() < 0.1));
        assert_eq!([gtx.1, unknown.1, global.1], [None, Some("geoid-frame-unknown".into()), None]);
    }

    #[test]
    fn every_listed_geoid_is_on_a_frame_that_we_have() {
        assert!(Geoid::all().all(|geoid| ReferenceFrame::of_datum(geoid.datum_epsg).is_some()));
    }
}
