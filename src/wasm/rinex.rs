//! The page's "Save as RINEX".

use std::io::{self, BufWriter, Write};

use js_sys::{Function, Object, Uint8Array};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::convert::{progress_to, settings, to_js, wrong_argument};
use super::stream::Stream;
use crate::gnss::{Error, Notice};
use crate::intake;

#[wasm_bindgen]
pub struct Converter(intake::Converter);

#[wasm_bindgen]
impl Converter {
    #[wasm_bindgen(constructor)]
    pub fn new(#[wasm_bindgen(unchecked_param_type = "ConvertOptions")] options: Object) -> Result<Self, Error> {
        intake::Converter::new(settings(Some(options))?).map(Self)
    }

    /// `date` is the day of a log that carries no week.
    pub fn add(
        &mut self,
        name: &str,
        #[wasm_bindgen(unchecked_param_type = "Blob")] content: JsValue,
        #[wasm_bindgen(unchecked_param_type = "Progress")] progress: Function,
        date: Option<String>,
    ) -> Result<(), Error> {
        let date = date.map(|date| date.parse()).transpose().map_err(wrong_argument)?;
        self.0.add(name, Stream::new(content, &mut progress_to(Some(progress)))?, date)
    }

    /// Uses the converter up. `take` gets the file in parts, so that it never sits whole in the module's memory.
    #[wasm_bindgen(unchecked_return_type = "Converted")]
    pub fn finish(
        self,
        #[wasm_bindgen(unchecked_param_type = "(part: Uint8Array<ArrayBuffer>) => void")] take: Function,
    ) -> Result<JsValue, Error> {
        #[derive(Serialize)]
        struct Converted {
            name: String,
            description: String,
            navigation: Option<String>,
            notices: Vec<Notice>,
        }
        let converted = self.0.finish()?;
        let mut file = BufWriter::with_capacity(1 << 22, Parts(take));
        converted.write(&mut file).and_then(|()| file.flush()).map_err(wrong_argument)?;
        let (name, description, navigation) = (converted.file_stem(), converted.description(), converted.navigation());
        to_js(&Converted { name, description, navigation, notices: converted.notices })
    }
}

struct Parts(Function);

impl Write for Parts {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = self.0.call1(&JsValue::UNDEFINED, &Uint8Array::from(bytes));
        taken.map(|_| bytes.len()).map_err(|_| io::Error::other("The browser has no room for the file."))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
