//! What the positioning page shows of a solution, beyond the npm package's API.

use std::rc::Rc;

use js_sys::Object;
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::Solution;
use super::convert::{from_js, to_js};
use crate::gnss::{Error, Geodetic, Notice};
use crate::plot;
use crate::report::Row;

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
    }
    let report = solution.report(Some(presentation))?;
    let (position, session) = (report.position_rows(), report.session_rows());
    to_js(&Statement { verdict: report.verdict(), datum: report.datum(), position, session })
}

#[wasm_bindgen(js_name = solutionChart, unchecked_return_type = "Chart")]
pub fn solution_chart(
    solution: &Solution,
    #[wasm_bindgen(unchecked_param_type = "ChartKind")] kind: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: Object,
) -> Result<JsValue, Error> {
    let known_xyz_m = solution.report(Some(presentation))?.known_xyz_m();
    to_js(&plot::solution_chart(&solution.inner, from_js(kind)?, known_xyz_m))
}

/// Records in a solution what happened while its products were fetched.
#[wasm_bindgen(js_name = addNotices)]
pub fn add_notices(
    solution: &mut Solution,
    #[wasm_bindgen(unchecked_param_type = "Notice[]")] notices: JsValue,
) -> Result<(), Error> {
    let warnings = &mut Rc::make_mut(&mut solution.inner).warnings;
    warnings.extend(from_js::<Vec<Notice>>(notices)?);
    warnings.sort_by_key(|notice| notice.severity);
    Ok(())
}

#[wasm_bindgen(js_name = xyzOf)]
pub fn xyz_of(latitude_deg: f64, longitude_deg: f64, height_m: f64) -> Vec<f64> {
    Geodetic::from_degrees(latitude_deg, longitude_deg, height_m).xyz().as_slice().into()
}

/// Runs of one station, to lay over each other.
#[wasm_bindgen]
#[derive(Default)]
pub struct Overlay {
    runs: Vec<(String, Rc<crate::Solution>)>,
    known_xyz_m: Option<[f64; 3]>,
}

#[wasm_bindgen]
impl Overlay {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(
        &mut self,
        name: String,
        solution: &Solution,
        #[wasm_bindgen(unchecked_param_type = "Presentation")] presentation: Object,
    ) -> Result<(), Error> {
        self.known_xyz_m = solution.report(Some(presentation))?.known_xyz_m();
        self.runs.push((name, solution.inner.clone()));
        Ok(())
    }

    /// East, north and up.
    #[wasm_bindgen(unchecked_return_type = "Chart[]")]
    pub fn charts(&self) -> Result<JsValue, Error> {
        let runs: Vec<_> = self.runs.iter().map(|(name, run)| (name.as_str(), &**run)).collect();
        to_js(&[0, 1, 2].map(|component| plot::overlay_chart(&runs, component, self.known_xyz_m)))
    }
}
