//! The projected systems and geoids that a result can be stated with.

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::Solution;
use super::convert::to_js;
use super::stream::Stream;
use crate::catalogue::Geoid;
use crate::formats::geotiff;
use crate::gnss::{Error, Geodetic};
use crate::report::Crs;

/// Takes the text of `tables/projected-systems.tsv`, without which no `crs` is known.
#[wasm_bindgen(js_name = useProjectedSystems)]
pub fn use_projected_systems(table: String) {
    Crs::use_table(table);
}

/// The code and name of each system whose area holds a place, the most local first.
#[wasm_bindgen(js_name = projectedSystemsAt)]
pub fn projected_systems_at(latitude_deg: f64, longitude_deg: f64) -> Vec<String> {
    let systems = Crs::all_at(&Geodetic::from_degrees(latitude_deg, longitude_deg, 0.0));
    systems.into_iter().map(|crs| format!("{} {}", String::from(crs), crs.name)).collect()
}

/// All geoids of the catalogue, and whether each covers a place. Those that cover least come first.
#[wasm_bindgen(js_name = geoidsAt, unchecked_return_type = "ListedGeoid[]")]
pub fn geoids_at(latitude_deg: f64, longitude_deg: f64) -> Result<JsValue, Error> {
    #[derive(Serialize)]
    struct Listed {
        id: &'static str,
        title: &'static str,
        covers: bool,
    }
    let (mut geoids, place) = (Vec::from_iter(Geoid::all()), Geodetic::from_degrees(latitude_deg, longitude_deg, 0.0));
    geoids.sort_by(|a, b| a.area.size().total_cmp(&b.area.size()));
    to_js(&Vec::from_iter(geoids.into_iter().map(|Geoid { id, title, area, .. }| Listed {
        id,
        title,
        covers: area.holds(&place),
    })))
}

/// `at_hand` holds the paths in the store and the mirror.
#[wasm_bindgen(js_name = geoidFile, unchecked_return_type = "WantedFile | null")]
pub fn geoid_file(id: &str, at_hand: Vec<String>) -> Result<JsValue, Error> {
    to_js(&Geoid::named(id).map(|geoid| geoid.wanted(&at_hand)))
}

/// Throws unless the file is a whole geoid grid.
#[wasm_bindgen(js_name = checkGeoid)]
pub fn check_geoid(name: &str, #[wasm_bindgen(unchecked_param_type = "Blob")] content: JsValue) -> Result<(), Error> {
    geotiff::read_between(&mut Stream::new(content, &mut |_| {})?, name, [0.0; 2]).map(drop)
}

/// Gives a solution its heights from a Geodetic TIFF, of which it keeps only the rows along its track.
/// Without content, it goes back to the geoid among its files, if any.
#[wasm_bindgen(js_name = useGeoid)]
pub fn use_geoid(
    solution: &mut Solution,
    name: &str,
    #[wasm_bindgen(unchecked_param_type = "Blob | undefined")] content: JsValue,
) -> Result<(), Error> {
    let track = solution.inner.epochs.iter().map(|epoch| epoch.xyz_m).chain([solution.inner.position.xyz_m]);
    let latitudes_deg = track.map(|xyz_m| Geodetic::from_xyz(&xyz_m.into()).latitude_rad.to_degrees());
    let span_deg = latitudes_deg.fold([90.0, -90.0], |[south, north], next| [next.min(south), next.max(north)]);
    let read = |content| geotiff::read_between(&mut Stream::new(content, &mut |_| {})?, name, span_deg);
    solution.chosen_geoid = Some(content).filter(|content| !content.is_undefined()).map(read).transpose()?;
    Ok(())
}
