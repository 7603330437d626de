//! What the lab pages call.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::Session;
use super::convert::{from_js, progress_to, to_js, wrong_argument};
use crate::gnss::Error;
use crate::labs::{self, Outcome, RealData};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("labs.d.ts");

/// One run of a lab. It keeps the answers, which never reach the page.
#[wasm_bindgen]
pub struct LabRun(Outcome);

#[wasm_bindgen]
impl LabRun {
    /// `settings` holds a link's names and values in turn.
    pub fn synthetic(
        lab: &str,
        settings: Vec<String>,
        #[wasm_bindgen(unchecked_param_type = "Progress")] progress: Function,
    ) -> Result<Self, Error> {
        Self::run(lab, &settings, None, progress)
    }

    /// `known_xyz_m` is empty where the position is not known.
    pub fn real(
        lab: &str,
        settings: Vec<String>,
        session: &Session,
        known_xyz_m: Vec<f64>,
        #[wasm_bindgen(unchecked_param_type = "Progress")] progress: Function,
    ) -> Result<Self, Error> {
        let real = RealData { session: &session.inner, known_xyz_m: known_xyz_m.try_into().ok() };
        Self::run(lab, &settings, Some(real), progress)
    }

    fn run(lab: &str, settings: &[String], real: Option<RealData>, progress: Function) -> Result<Self, Error> {
        let settings: Vec<_> = settings.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
        labs::run(lab, &settings, real, &mut progress_to(Some(progress))).map(Self)
    }

    #[wasm_bindgen(unchecked_return_type = "LabOutcome")]
    pub fn outcome(&self) -> Result<JsValue, Error> {
        to_js(&self.0)
    }

    #[wasm_bindgen(unchecked_return_type = "LabVerdict")]
    pub fn mark(&self, question: &str, answer: &str) -> Result<JsValue, Error> {
        let question = self.0.sheet.questions.iter().find(|own| own.id == question);
        to_js(&question.ok_or_else(|| wrong_argument("This run does not ask that question."))?.mark(answer))
    }

    pub fn worksheet(
        &self,
        #[wasm_bindgen(unchecked_param_type = "LabAnswers")] answers: JsValue,
    ) -> Result<String, Error> {
        Ok(self.0.worksheet(&from_js(answers)?))
    }
}
