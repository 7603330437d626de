//! What the positioning page shows of a solution, beyond the npm package's API.

use js_sys::{Array, Object};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::Solution;
use super::convert::{chart_to_js, from_js, to_js};
use crate::gnss::{Error, Geodetic, Notice};
use crate::plot;
use crate::report::{Row, Table, Verdict};

/// A solution in the words and figures of the report.
#[wasm_bindgen(unchecked_return_type = "Statement")]
pub fn statement(
    solution: &Solution,
    #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: Object,
) -> Result<JsValue, Error> {
    #[derive(Serialize)]
    struct Statement {
        verdict: &'static str,
        datum: String,
        position: Vec<Row>,
        session: Vec<Row>,
        quality: Option<Verdict>,
        reported_stay: Option<String>,
        stays: Option<Table>,
        marks: usize,
        origin_xyz_m: [f64; 3],
        map_place_deg: [f64; 2],
    }
    let report = solution.report(Some(presentation))?;
    let xyz_m = solution.inner.position.xyz_m;
    let place = Geodetic::from_xyz(&xyz_m.into());
    to_js(&Statement {
        verdict: report.verdict(),
        datum: report.datum(),
        position: report.position_rows(),
        session: report.session_rows(),
        quality: report.quality(),
        reported_stay: report.reported_stay(),
        stays: report.stays_table(),
        marks: report.marks.len(),
        origin_xyz_m: report.known_xyz_m().unwrap_or(xyz_m),
        map_place_deg: [place.latitude_rad, place.longitude_rad].map(f64::to_degrees),
    })
}

#[wasm_bindgen(js_name = solutionChart, unchecked_return_type = "Chart")]
pub fn solution_chart(
    solution: &Solution,
    #[wasm_bindgen(unchecked_param_type = "ChartKind")] kind: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: Object,
) -> Result<JsValue, Error> {
    let known_xyz_m = solution.report(Some(presentation))?.known_xyz_m();
    chart_to_js(plot::solution_chart(&solution.inner, from_js(kind)?, known_xyz_m))
}

/// Records in a solution what happened while its products were fetched.
#[wasm_bindgen(js_name = addNotices)]
pub fn add_notices(
    solution: &mut Solution,
    #[wasm_bindgen(unchecked_param_type = "Notice[]")] notices: JsValue,
) -> Result<(), Error> {
    let warnings = &mut solution.inner.warnings;
    warnings.extend(from_js::<Vec<Notice>>(notices)?);
    warnings.sort_by_key(|notice| notice.severity);
    Ok(())
}

/// One of Compare's runs: east, north and up from the origin of the result on show.
#[wasm_bindgen(js_name = runCharts, unchecked_return_type = "Chart[]")]
pub fn run_charts(
    run: &Solution,
    name: &str,
    rank: usize,
    #[wasm_bindgen(unchecked_param_type = "Triple")] origin_xyz_m: JsValue,
    is_known: bool,
) -> Result<Array, Error> {
    plot::run_charts(&run.inner, name, rank, from_js(origin_xyz_m)?, is_known).into_iter().map(chart_to_js).collect()
}

/// Frees the satellites' series, which are most of a solution. What is left still gives its `entryOf`.
#[wasm_bindgen(js_name = keepPositionsOnly)]
pub fn keep_positions_only(solution: &mut Solution) {
    solution.inner.satellites = Vec::new();
}
