//! Charts on a canvas.

use plotters_canvas::CanvasBackend;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::convert::{from_js, to_js, wrong_argument};
use crate::gnss::Error;
use crate::plot::{Chart, Series};

/// A chart that stays in the module's memory while it is zoomed.
#[wasm_bindgen]
pub struct Plot(Chart);

#[wasm_bindgen]
impl Plot {
    #[wasm_bindgen(constructor)]
    pub fn new(#[wasm_bindgen(unchecked_param_type = "Chart")] chart: JsValue) -> Result<Self, Error> {
        from_js(chart).map(Self)
    }

    /// Adds a series from typed arrays, which cross the border far faster than those within a chart.
    pub fn add(
        &mut self,
        #[wasm_bindgen(unchecked_param_type = "Partial<Series>")] style: JsValue,
        x: Vec<f64>,
        y: Vec<f64>,
        spread: Vec<f64>,
    ) -> Result<(), Error> {
        self.0.series.push(Series { x, y, spread, ..from_js(style)? });
        Ok(())
    }

    #[wasm_bindgen(unchecked_return_type = "Frame")]
    pub fn draw(
        &self,
        canvas: HtmlCanvasElement,
        #[wasm_bindgen(unchecked_param_type = "View")] view: JsValue,
    ) -> Result<JsValue, Error> {
        let backend = CanvasBackend::with_canvas_object(canvas).ok_or_else(|| wrong_argument("No 2D canvas."))?;
        to_js(&self.0.draw(backend, &from_js(view)?).map_err(wrong_argument)?)
    }

    #[wasm_bindgen(js_name = legendEntryAt)]
    pub fn legend_entry_at(&self, width: f64, left: f64, top: f64) -> Option<usize> {
        self.0.legend_entry_at(width, left, top)
    }

    pub fn toggle(&mut self, legend_entry: usize) {
        self.0.toggle(legend_entry);
    }

    #[wasm_bindgen(unchecked_return_type = "Hover | null")]
    pub fn hover(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Frame")] frame: JsValue,
        left: f64,
        top: f64,
    ) -> Result<JsValue, Error> {
        to_js(&self.0.hover(&from_js(frame)?, left, top))
    }
}
