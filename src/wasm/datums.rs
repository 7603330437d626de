//! The projected systems and geoids that a result can be stated with.

use wasm_bindgen::prelude::*;

use crate::gnss::Geodetic;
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
