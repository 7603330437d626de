//! Values, errors and panics across the border with JavaScript.

use std::sync::Mutex;

use js_sys::{Array, Float64Array, Function, Object, Reflect};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::gnss::Error;
use crate::plot::Chart;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = concat!(include_str!("api.d.ts"), include_str!("page.d.ts"));

static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

#[wasm_bindgen(start, skip_typescript)]
fn record_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = panic.to_string();
        }
    }));
}

/// A panic reaches JavaScript as a bare trap; this gives its message.
#[wasm_bindgen(js_name = lastPanic)]
pub fn last_panic() -> String {
    LAST_PANIC.lock().map(|last| last.clone()).unwrap_or_default()
}

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.message);
        thrown.set_name("TrilaneError");
        let _ = Reflect::set(&thrown, &"code".into(), &error.code.into());
        thrown.into()
    }
}

pub(super) fn wrong_argument(cause: impl std::fmt::Display) -> Error {
    Error::new("argument-invalid", cause.to_string().trim_start_matches("Error: "))
}

/// Plain objects and arrays, as `JSON.parse` would give.
pub(super) fn to_js(value: &impl Serialize) -> Result<JsValue, Error> {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).map_err(wrong_argument)
}

/// With its values in typed arrays, which cross the border and reach the page's thread as blocks.
pub(super) fn chart_to_js(mut chart: Chart) -> Result<JsValue, Error> {
    let all = Array::new();
    for mut series in std::mem::take(&mut chart.series) {
        let values = [("x", &mut series.x), ("y", &mut series.y), ("spread", &mut series.spread)];
        let values = values.map(|(name, values)| (name, Float64Array::from(&std::mem::take(values)[..])));
        let object = to_js(&series)?;
        for (name, values) in values {
            let _ = Reflect::set(&object, &name.into(), &values);
        }
        all.push(&object);
    }
    let object = to_js(&chart)?;
    let _ = Reflect::set(&object, &"series".into(), &all);
    Ok(object)
}

pub(super) fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, Error> {
    serde_wasm_bindgen::from_value(value).map_err(wrong_argument)
}

/// Settings that may be left out, whole or in part. A misspelt name is refused, which serde cannot do for an object.
pub(super) fn settings<T: Default + Serialize + DeserializeOwned>(given: Option<Object>) -> Result<T, Error> {
    let all: Object = to_js(&T::default())?.unchecked_into();
    let Some(given) = given else { return Ok(T::default()) };
    for name in Object::keys(&given) {
        if !Reflect::has(&all, &name).unwrap_or(false) {
            let (name, known) = (name.as_string().unwrap_or_default(), Object::keys(&all).join(", "));
            return Err(wrong_argument(format!("There is no setting \"{name}\". The settings are {known}.")));
        }
        let value = Reflect::get(&given, &name).unwrap_or_default();
        if !value.is_undefined() {
            let _ = Reflect::set(&all, &name, &value);
        }
    }
    from_js(all.into())
}

/// Passes a share from 0 to 1 to a callback, in steps of a thousandth or more.
pub(super) fn progress_to(callback: Option<Function>) -> impl FnMut(f64) {
    let mut told = f64::NEG_INFINITY;
    move |share| {
        if let Some(callback) = callback.as_ref().filter(|_| (share - told).abs() >= 1e-3) {
            told = share;
            // A broken progress display is no reason to lose the result.
            let _ = callback.call1(&JsValue::UNDEFINED, &share.into());
        }
    }
}
