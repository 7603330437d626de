//! Projected coordinate systems by their EPSG codes. Only native programs carry the table.

use std::str::FromStr;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::frames::ReferenceFrame;
use super::projected::Projected;
use crate::gnss::Geodetic;

const TAKEN: &str = include_str!("crs_taken.tsv");
const REFUSED: &str = include_str!("crs_refused.tsv");
/// Half the step over which the projection's slopes are taken: about 60 m.
const STEP_RAD: f64 = 1e-5;

/// A projected system on a datum that Trilane reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crs {
    pub code: u32,
    pub name: &'static str,
    /// The frames that realise its datum; the first is the usual one.
    pub(super) frames: &'static [ReferenceFrame],
    /// West, south, east and north.
    pub(super) area_deg: [f64; 4],
    definition: &'static str,
}

impl FromStr for Crs {
    type Err = String;

    /// From `EPSG:25832` or `25832`.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let digits = lower.strip_prefix("epsg").unwrap_or(&lower).trim_start_matches([':', ' ']);
        let code: u32 = digits.parse().map_err(|_| "give an EPSG code, as in EPSG:25832")?;
        if let Some(crs) = Self::all().find(|crs| crs.code == code) {
            return Ok(crs);
        }
        let mut rows = REFUSED.lines().filter_map(|line| line.split_once('\t'));
        Err(match rows.find(|(_, codes)| codes.split(' ').any(|other| other.parse() == Ok(code))) {
            Some(("", _)) => format!("EPSG:{code} has a projection or a direction of axes that Trilane lacks"),
            Some((datum, _)) => format!(
                "EPSG:{code} is on the datum {datum}, which Trilane cannot reach to a centimetre. Choose a system on \
                 WGS 84, ETRS89, NAD83(2011), NAD83(CSRS), GDA2020 or SIRGAS 2000, and go on from there with your \
                 mapping agency's transformation"
            ),
            None => format!(
                "EPSG:{code} is no current projected system that Trilane knows. For latitude and longitude, choose a \
                 frame instead"
            ),
        })
    }
}

impl Crs {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        TAKEN.lines().filter_map(|line| {
            let [code, name, datum, area, definition] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
            let area_deg = area.split(' ').filter_map(|word| word.parse().ok()).collect::<Vec<_>>().try_into().ok()?;
            let frames = ReferenceFrame::of_datum(datum.parse().ok()?)?;
            Some(Self { code: code.parse().ok()?, name, frames, area_deg, definition })
        })
    }

    /// Whether a place lies in the area that the system is meant for.
    pub(super) fn holds(&self, place: &Geodetic) -> bool {
        let [west, south, east, north] = self.area_deg;
        let width = if east > west { east - west } else { east - west + 360.0 };
        (south..=north).contains(&place.latitude_rad.to_degrees())
            && (place.longitude_rad.to_degrees() - west).rem_euclid(360.0) <= width
    }

    /// The unit's symbol and length.
    fn unit(&self) -> (&'static str, f64) {
        match self.definition.split(' ').find_map(|word| word.strip_prefix("+units=")) {
            Some("us-ft") => ("US ft", 1200.0 / 3937.0),
            Some("ft") => ("ft", 0.3048),
            _ => ("m", 1.0),
        }
    }

    /// `None` where the projection is not defined.
    pub(super) fn project(&self, place: &Geodetic) -> Option<Projected> {
        let [from, to] = ["+proj=longlat +ellps=GRS80", self.definition].map(Proj::from_proj_string);
        let (from, to, (unit, unit_m)) = (from.ok()?, to.ok()?, self.unit());
        let moved = |east_rad: f64, north_rad: f64| Geodetic {
            longitude_rad: place.longitude_rad + east_rad,
            latitude_rad: place.latitude_rad + north_rad,
            height_m: 0.0,
        };
        let on_grid = |place: Geodetic| transform_xy(&from, &to, place.longitude_rad, place.latitude_rad).ok();
        // A step on the ellipsoid as it comes out on the grid, per metre.
        let slope = |east_rad: f64, north_rad: f64| {
            let (before, after) = (moved(-east_rad, -north_rad), moved(east_rad, north_rad));
            let (a, b, length) = (on_grid(before)?, on_grid(after)?, (after.xyz() - before.xyz()).norm() / unit_m);
            Some(((b.0 - a.0) / length, (b.1 - a.1) / length))
        };
        let (easting, northing) = on_grid(*place).filter(|(x, y)| x.is_finite() && y.is_finite())?;
        let (east, north) = (slope(STEP_RAD, 0.0)?, slope(0.0, STEP_RAD)?);
        Some(Projected {
            crs: format!("EPSG:{}", self.code),
            name: self.name,
            easting,
            northing,
            unit,
            unit_m,
            scale_factor_en: [east.0.hypot(east.1), north.0.hypot(north.1)],
            convergence_deg: -north.0.atan2(north.1).to_degrees(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_its_reason() {
        assert_eq!(Crs::all().count(), TAKEN.lines().filter(|line| !line.starts_with('#')).count());
        assert_eq!(["epsg:25832", "25832"].map(|text| text.parse::<Crs>().unwrap().name), ["ETRS89 / UTM zone 32N"; 2]);
        for (text, reason) in [("27700", "OSGB36"), ("3857", "projection"), ("4326", "frame"), ("UTM", "EPSG code")] {
            assert!(text.parse::<Crs>().unwrap_err().contains(reason), "{text}");
        }
    }
}
