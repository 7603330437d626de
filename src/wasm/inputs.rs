//! How the positioning page gathers its files, beyond the npm package's API.

use js_sys::{Function, Object};
use wasm_bindgen::prelude::*;

use super::Intake;
use super::convert::{settings, to_js};
use crate::Options;
use crate::catalogue::{self, Plan, Request};
use crate::gnss::Error;
use crate::intake::Summary;

/// Adds a file, or lists it as ignored and returns why, so that the solution records it as the command line's does.
#[wasm_bindgen(js_name = addOrSetAside, unchecked_return_type = "Refusal | null")]
pub fn add_or_set_aside(
    intake: &mut Intake,
    name: &str,
    #[wasm_bindgen(unchecked_param_type = "Blob")] content: JsValue,
    #[wasm_bindgen(unchecked_param_type = "Progress")] progress: Function,
) -> Result<JsValue, Error> {
    let refusal = intake.add(name, content, Some(progress)).err();
    if let Some(error) = &refusal {
        // This fails for a file past the limits, which the page shows as refused like any other.
        let _ = intake.0.set_aside(name, error.clone());
    }
    to_js(&refusal)
}

/// What an intake has read, for `addParcel` in another worker.
#[wasm_bindgen(js_name = parcelOf, unchecked_return_type = "Uint8Array<ArrayBuffer>")]
pub fn parcel_of(intake: &Intake) -> Result<Vec<u8>, Error> {
    intake.0.to_parcel()
}

#[wasm_bindgen(js_name = addParcel)]
pub fn add_parcel(intake: &mut Intake, parcel: &[u8]) -> Result<(), Error> {
    intake.0.add_parcel(parcel)
}

/// An intake's summary, which outlives the intake.
#[wasm_bindgen]
pub struct Inventory(Summary);

#[wasm_bindgen]
impl Inventory {
    #[wasm_bindgen(constructor)]
    pub fn new(intake: &mut Intake) -> Self {
        Self(intake.0.summary())
    }

    #[wasm_bindgen(unchecked_return_type = "Summary")]
    pub fn summary(&self) -> Result<JsValue, Error> {
        to_js(&self.0)
    }

    /// The products to get for a station. `at_hand` holds the paths in the store and the mirror.
    #[wasm_bindgen(unchecked_return_type = "Plan")]
    pub fn plan(
        &self,
        station: &str,
        #[wasm_bindgen(unchecked_param_type = "Options")] options: Object,
        at_hand: Vec<String>,
    ) -> Result<JsValue, Error> {
        let Options { start, end, .. } = settings(Some(options))?;
        let mut inputs = self.0.clone();
        // Among its own files alone, a station may go by another form of its name.
        inputs.stations.retain(|other| other.marker == station || self.0.stations.len() == 1);
        let now = catalogue::clock_time(js_sys::Date::now() / 1e3);
        to_js(&Plan::new(&Request { inputs: Some(&inputs), start, end, at_hand: &at_hand, series: None, now })?)
    }
}

#[wasm_bindgen(js_name = realExamples, unchecked_return_type = "RealExample[]")]
pub fn real_examples(at_hand: Vec<String>) -> Result<JsValue, Error> {
    to_js(&catalogue::examples(&at_hand))
}

/// Where the synthetic example's marker truly is.
#[wasm_bindgen(js_name = examplePosition)]
pub fn example_position() -> Vec<f64> {
    crate::simulate::example_xyz_m().into()
}
