//! Projected coordinate systems by their EPSG codes.

use std::str::FromStr;
use std::sync::OnceLock;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use serde::{Deserialize, Serialize};

use super::frames::ReferenceFrame;
use crate::gnss::{Area, Geodetic};

/// The wasm module is given the table when it is first needed, so that a page need not load it.
static GIVEN_TABLE: OnceLock<String> = OnceLock::new();
#[cfg(target_arch = "wasm32")]
const BUILT_IN_TABLE: &str = "";
#[cfg(not(target_arch = "wasm32"))]
const BUILT_IN_TABLE: &str = include_str!("../../www/tables/projected-systems.tsv");
/// Half the step over which the projection's slopes are taken: about 60 m.
const STEP_RAD: f64 = 1e-5;

/// A projected system on a datum that Trilane reaches.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(into = "String")]
pub struct Crs {
    code: u32,
    pub name: &'static str,
    /// The frames that realise its datum; the first is the usual one.
    pub(super) frames: &'static [ReferenceFrame],
    pub(super) area: Area,
    definition: &'static str,
}

/// A position in a projected system.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Projected {
    /// As in `EPSG:25832`.
    pub crs: String,
    pub name: &'static str,
    /// In the system's own unit, whichever axis it lists first.
    pub easting: f64,
    pub northing: f64,
    /// `m`, `ft` or `US ft`.
    pub unit: &'static str,
    pub unit_m: f64,
    /// Grid distance over distance on the ellipsoid, eastward and northward. Conformal projections have one value.
    pub scale_factor_en: [f64; 2],
    /// From true north clockwise to grid north.
    pub convergence_deg: f64,
}

fn rows() -> impl Iterator<Item = Vec<&'static str>> {
    let table = GIVEN_TABLE.get().map_or(BUILT_IN_TABLE, String::as_str);
    table.lines().filter(|line| !line.starts_with('#')).map(|line| line.split('\t').collect())
}

impl FromStr for Crs {
    type Err = String;

    /// From `EPSG:25832`, `25832` or the system's name. After a code, the name may follow.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let rest = lower.strip_prefix("epsg").unwrap_or(&lower).trim_start_matches([':', ' ']);
        let Ok(code) = rest.split([' ', ',']).next().unwrap_or(rest).parse::<u32>() else {
            let named = Self::all().find(|crs| crs.name.to_lowercase() == lower);
            return named.ok_or_else(|| "Give a projected system by its EPSG code, as in EPSG:25832.".into());
        };
        let code = code.to_string();
        if let Some(crs) = rows().find(|row| row[0] == code).and_then(Self::of_row) {
            return Ok(crs);
        }
        Err(match rows().find(|row| row.len() == 2 && row[1].split(' ').any(|other| other == code)).map(|row| row[0]) {
            Some("") => format!("EPSG:{code} has a projection or a direction of axes that Trilane lacks."),
            Some(datum) => format!(
                "EPSG:{code} is on the datum {datum}, which Trilane cannot reach to a centimetre. Choose a system on \
                 WGS 84, ETRS89, NAD83(2011), NAD83(CSRS), GDA2020 or SIRGAS 2000, and go on from there with your \
                 mapping agency's transformation."
            ),
            None => format!(
                "EPSG:{code} is no current projected system that Trilane knows. For latitude and longitude, choose a \
                 frame instead."
            ),
        })
    }
}

impl<'de> Deserialize<'de> for Crs {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl From<Crs> for String {
    fn from(crs: Crs) -> Self {
        format!("EPSG:{}", crs.code)
    }
}

impl Crs {
    /// Takes the text of `www/tables/projected-systems.tsv`. Only the first call counts.
    pub fn use_table(table: String) {
        let _ = GIVEN_TABLE.set(table);
    }

    fn of_row(row: Vec<&'static str>) -> Option<Self> {
        let [code, name, datum, area, definition] = row.try_into().ok()?;
        let frames = ReferenceFrame::of_datum(datum.parse().ok()?)?;
        Some(Self { code: code.parse().ok()?, name, frames, area: Area::parse(area)?, definition })
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        rows().filter_map(Self::of_row)
    }

    /// The systems whose area holds a place, the most local first.
    pub fn all_at(place: &Geodetic) -> Vec<Self> {
        let mut systems: Vec<_> = Self::all().filter(|crs| crs.area.holds(place)).collect();
        systems.sort_by(|a, b| a.area.size().total_cmp(&b.area.size()));
        systems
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
            crs: String::from(*self),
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
        assert_eq!(Crs::all().count(), rows().filter(|row| row.len() != 2).count());
        assert_eq!(
            ["epsg:25832", "25832", "EPSG:25832 ETRS89 / UTM zone 32N", "etrs89 / utm zone 32n"]
                .map(|text| text.parse::<Crs>().unwrap().name),
            ["ETRS89 / UTM zone 32N"; 4]
        );
        for (text, reason) in [("27700", "OSGB36"), ("3857", "projection"), ("4326", "frame"), ("UTM", "EPSG code")] {
            assert!(text.parse::<Crs>().unwrap_err().contains(reason), "{text}");
        }
    }

    #[test]
    fn a_place_is_offered_its_own_systems_with_the_most_local_first() {
        let codes = |latitude, longitude| -> Vec<_> {
            Crs::all_at(&Geodetic::from_degrees(latitude, longitude, 0.0)).iter().map(|crs| crs.code).collect()
        };
        let poznan = codes(52.28, 17.07);
        assert!(poznan[0] == 2177 && poznan.contains(&25833) && !poznan.contains(&25832), "{poznan:?}");
        // Alaska's zone 10 lies across the date line.
        assert!([177.0, -177.0].iter().all(|&longitude| codes(52.0, longitude).contains(&6403)));
    }
}
