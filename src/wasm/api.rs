//! The npm package's API: the library's `Intake`, `Session` and `Solution` for JavaScript.

use std::io::{self, BufWriter};
use std::rc::Rc;

use js_sys::{Array, Function, Object, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use super::convert::{from_js, progress_to, settings, to_js, wrong_argument};
use super::stream::{Sink, Stream};
use crate::formats::records::GeoidGrid;
use crate::gnss::{Error, GpsTime};
use crate::report::{Format, Report};

/// Collects input files of any kind, recognised by content.
#[wasm_bindgen]
#[derive(Default)]
pub struct Intake(pub(super) crate::Intake);

#[wasm_bindgen]
impl Intake {
    /// An intake with no files.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file or an archive. A `Blob` is streamed, which needs a web worker.
    /// After a `TrilaneError`, what was added before is unchanged.
    pub fn add(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Uint8Array | Blob")] content: JsValue,
        #[wasm_bindgen(unchecked_optional_param_type = "Progress")] progress: Option<Function>,
    ) -> Result<(), Error> {
        self.0.add(name, Stream::new(content, &mut progress_to(progress))?)
    }

    /// Gives the day, as in `2026-06-01`, of the RTCM logs that are added from now on, for those that carry no week.
    #[wasm_bindgen(js_name = setDate)]
    pub fn set_date(&mut self, date: Option<String>) -> Result<(), Error> {
        self.0.set_date(date.map(|date| date.parse()).transpose().map_err(wrong_argument)?);
        Ok(())
    }

    /// What has been read, and what a solution still needs.
    #[wasm_bindgen(unchecked_return_type = "Summary")]
    pub fn summary(&mut self) -> Result<JsValue, Error> {
        to_js(&self.0.summary())
    }
}

/// Stations and products, ready to be solved any number of times.
#[wasm_bindgen]
pub struct Session {
    pub(super) inner: crate::Session,
    geoid: Rc<Option<GeoidGrid>>,
}

#[wasm_bindgen]
impl Session {
    /// Uses the intake up.
    #[wasm_bindgen(constructor)]
    pub fn new(intake: Intake) -> Self {
        let mut inner = crate::Session::new(intake.0);
        Self { geoid: Rc::new(inner.geoid.take()), inner }
    }

    /// The marker names.
    pub fn stations(&self) -> Vec<String> {
        self.inner.stations()
    }

    /// Solves a station, which may be left out when there is only one. Throws a `TrilaneError` when it cannot.
    pub fn solve(
        &self,
        #[wasm_bindgen(unchecked_optional_param_type = "Options")] options: Option<Object>,
        #[wasm_bindgen(unchecked_optional_param_type = "string")] station: Option<String>,
        #[wasm_bindgen(unchecked_optional_param_type = "Progress")] progress: Option<Function>,
    ) -> Result<Solution, Error> {
        let inner = self.inner.solve(station.as_deref(), &settings(options)?, &mut progress_to(progress))?;
        let marks = self.inner.station(station.as_deref())?.marks.clone();
        Ok(Solution { inner, marks, geoid: self.geoid.clone(), chosen_geoid: None })
    }
}

/// The result of a run.
#[wasm_bindgen]
pub struct Solution {
    pub(super) inner: crate::Solution,
    marks: Vec<GpsTime>,
    geoid: Rc<Option<GeoidGrid>>,
    /// The page's choice, which goes before the grid among the files.
    pub(super) chosen_geoid: Option<GeoidGrid>,
}

#[wasm_bindgen]
impl Solution {
    /// The position with its uncertainty, in the products' frame or a chosen one.
    #[wasm_bindgen(unchecked_return_type = "Answer")]
    pub fn answer(
        &self,
        #[wasm_bindgen(unchecked_optional_param_type = "Presentation")] presentation: Option<Object>,
    ) -> Result<JsValue, Error> {
        to_js(&self.report(presentation)?.answer)
    }

    /// Where the antenna stood in a static run, in time order: once if it never moved.
    #[wasm_bindgen(unchecked_return_type = "Stay[]")]
    pub fn stays(
        &self,
        #[wasm_bindgen(unchecked_optional_param_type = "Presentation")] presentation: Option<Object>,
    ) -> Result<JsValue, Error> {
        to_js(&self.report(presentation)?.stays)
    }

    /// One plain verdict on the observations, with the figures behind it.
    #[wasm_bindgen(unchecked_return_type = "Quality | null")]
    pub fn quality(&self) -> Result<JsValue, Error> {
        to_js(&self.inner.quality)
    }

    /// What was dropped, substituted or assumed.
    #[wasm_bindgen(unchecked_return_type = "Notice[]")]
    pub fn warnings(&self) -> Result<JsValue, Error> {
        to_js(&self.inner.warnings)
    }

    /// The estimate at each epoch, in the products' frame.
    #[wasm_bindgen(unchecked_return_type = "Epoch[]")]
    pub fn epochs(&self) -> Result<JsValue, Error> {
        to_js(&self.inner.epochs)
    }

    /// The solution as a file.
    #[wasm_bindgen(js_name = export, unchecked_return_type = "Exported")]
    pub fn exported(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Format")] format: JsValue,
        #[wasm_bindgen(unchecked_optional_param_type = "Presentation")] presentation: Option<Object>,
    ) -> Result<JsValue, Error> {
        let (format, report) = (from_js(format)?, self.report(presentation)?);
        exported(&report.file_name(format), format, |out| report.write(format, out))
    }

    pub(super) fn report(&self, presentation: Option<Object>) -> Result<Report<'_>, Error> {
        let geoid = self.chosen_geoid.as_ref().or(self.geoid.as_ref().as_ref());
        Ok(Report::new(&self.inner, &settings(presentation)?, geoid)?.with_marks(&self.marks))
    }
}

/// The files of a synthetic station: observations and products, simulated from a fixed seed.
#[wasm_bindgen(unchecked_return_type = "NamedBytes[]")]
pub fn example() -> Array {
    crate::simulate::example().iter().map(|(name, content)| named_bytes(name, content[..].into())).collect()
}

/// Written straight to JavaScript's memory, since the module's would never shrink again.
pub(super) fn exported(
    name: &str,
    format: Format,
    write: impl FnOnce(&mut BufWriter<Sink>) -> io::Result<()>,
) -> Result<JsValue, Error> {
    let file = named_bytes(name, Sink::collect(write).map_err(wrong_argument)?);
    let _ = Reflect::set(&file, &"type".into(), &format.media_type().into());
    Ok(file)
}

fn named_bytes(name: &str, content: Uint8Array) -> JsValue {
    let file = Object::new();
    let _ = Reflect::set(&file, &"name".into(), &name.into());
    let _ = Reflect::set(&file, &"content".into(), &content);
    file.into()
}
