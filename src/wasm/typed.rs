//! The page's fields, read as the command line reads its options. `field` names the field in an error.

use wasm_bindgen::prelude::*;

use crate::gnss::{Error, GpsTime, typed};

fn refusal(field: &str) -> impl Fn(String) -> Error {
    move |cause| Error::new("field-invalid", format!("{field}: {cause}."))
}

#[wasm_bindgen(js_name = typedLength)]
pub fn length_m(field: &str, text: &str) -> Result<f64, Error> {
    typed::length_m(text).map_err(refusal(field))
}

#[wasm_bindgen(js_name = typedSeconds)]
pub fn seconds(field: &str, text: &str) -> Result<f64, Error> {
    typed::seconds(text).map_err(refusal(field))
}

#[wasm_bindgen(js_name = typedYear)]
pub fn decimal_year(field: &str, text: &str) -> Result<f64, Error> {
    typed::decimal_year(text).map_err(refusal(field))
}

#[wasm_bindgen(js_name = typedTriple)]
pub fn triple(field: &str, text: &str) -> Result<Vec<f64>, Error> {
    typed::triple(text).map(Vec::from).map_err(refusal(field))
}

/// Earth-centred metres.
#[wasm_bindgen(js_name = typedPosition)]
pub fn position_xyz_m(field: &str, text: &str) -> Result<Vec<f64>, Error> {
    typed::position_xyz_m(text).map(|xyz_m| xyz_m.as_slice().into()).map_err(refusal(field))
}

#[wasm_bindgen(js_name = typedElevation)]
pub fn elevation_deg(field: &str, text: &str) -> Result<f64, Error> {
    typed::elevation_deg(text).map_err(refusal(field))
}

/// The start and the end, each empty where none was typed. A time of day is one of the `observed` epochs' span.
#[wasm_bindgen(js_name = typedWindow)]
pub fn window(start: &str, end: &str, observed: Vec<String>) -> Result<Vec<String>, Error> {
    let time = |field, text: &str| (!text.is_empty()).then(|| text.parse().map_err(refusal(field))).transpose();
    let epochs = || observed.iter().filter_map(|text| text.parse::<GpsTime>().ok());
    let span = epochs().min().zip(epochs().max()).map(<[_; 2]>::from);
    let times = typed::window([time("The start", start)?, time("The end", end)?], || Ok(span))?;
    if matches!(times, [Some(start), Some(end)] if start >= end) {
        return Err(Error::new("field-invalid", "The end must be later than the start."));
    }
    Ok(times.map(|time| time.map(|time| time.to_string()).unwrap_or_default()).into())
}
