//! The bindings in a real browser: `wasm-pack test --headless --chrome`.
#![cfg(target_arch = "wasm32")]

use js_sys::{Array, JSON, Object, Reflect};
use trilane::wasm::{Intake, Plot, Session, Solution, example, example_position, solution_chart};
use wasm_bindgen::prelude::*;
use wasm_bindgen_test::*;

wasm_bindgen_test_configure!(run_in_browser);

fn field(object: &JsValue, name: &str) -> JsValue {
    Reflect::get(object, &name.into()).unwrap()
}

fn json(text: &str) -> JsValue {
    JSON::parse(text).unwrap()
}

fn solved_example() -> Solution {
    let mut intake = Intake::new();
    for file in example() {
        intake.add(&field(&file, "name").as_string().unwrap(), field(&file, "content"), None).unwrap();
    }
    Session::new(intake).solve(None, None, None).unwrap()
}

#[wasm_bindgen_test]
fn the_example_is_fixed_at_its_true_position_and_plotted() {
    let solution = solved_example();
    let answer = solution.answer(None).unwrap();
    assert_eq!(field(&answer, "status"), "fixed");
    for (estimate, truth) in Array::from(&field(&answer, "xyz_m")).iter().zip(example_position()) {
        assert!((estimate.as_f64().unwrap() - truth).abs() < 0.03, "{estimate:?} is not {truth}");
    }

    let canvas = js_sys::eval("Object.assign(document.createElement('canvas'), { width: 600, height: 200 })").unwrap();
    let canvas: web_sys::HtmlCanvasElement = canvas.unchecked_into();
    let blank = canvas.to_data_url().unwrap();
    let plot = Plot::new(solution_chart(&solution, "up".into(), Object::new()).unwrap()).unwrap();
    plot.draw(canvas.clone(), json(r#"{"width": 600, "height": 200, "density": 1, "theme": "dark"}"#)).unwrap();
    assert!(canvas.to_data_url().unwrap().len() > 3 * blank.len());
}

#[wasm_bindgen_test]
fn a_refusal_is_a_javascript_error_that_names_the_file() {
    let error = JsValue::from(Intake::new().add("empty.rnx", js_sys::Uint8Array::default().into(), None).unwrap_err());
    assert!(error.is_instance_of::<js_sys::Error>());
    assert_eq!(field(&error, "name"), "TrilaneError");
    assert!(field(&error, "message").as_string().unwrap().contains("empty.rnx"));
}
