//! Classroom labs: settings in; figures, charts, tables and questions out.
//!
//! A lab is one function on a [`Bench`], listed in [`LABS`], and a page of text under `www/labs`. It declares each
//! control where it reads it, so the page needs no knowledge of any lab.

mod bench;
mod combination;
mod controls;
mod convergence;
mod error_budget;
mod field;
mod fractional_biases;
mod ladder;
mod lambda;
mod lanes;
mod outcome;
mod question;
mod sheet;
mod slips;
mod third_band;
mod worksheet;

#[cfg(test)]
mod tests;

use crate::gnss::Error;
use bench::Bench;
pub use bench::RealData;
use controls::Controls;
pub use outcome::Outcome;
use sheet::Sheet;

struct Lab {
    /// The page's folder, and so part of every link.
    id: &'static str,
    title: &'static str,
    run: fn(&mut Bench) -> Result<(), Error>,
}

const LABS: [Lab; 6] = [
    Lab { id: "metres-to-millimetres", title: "From metres to millimetres", run: ladder::run },
    Lab { id: "error-budget", title: "The error budget", run: error_budget::run },
    Lab { id: "lanes", title: "Lanes and cycle slips", run: lanes::run },
    Lab { id: "fractional-biases", title: "Why ambiguities are not integers", run: fractional_biases::run },
    Lab { id: "lambda", title: "LAMBDA", run: lambda::run },
    Lab { id: "two-or-three-bands", title: "Two bands against three", run: convergence::run },
];

/// Runs a lab with the names and values of a link.
pub fn run(
    id: &str,
    settings: &[(String, String)],
    real: Option<RealData>,
    progress: &mut dyn FnMut(f64),
) -> Result<Outcome, Error> {
    let lab = LABS.iter().find(|lab| lab.id == id);
    let lab = lab.ok_or_else(|| Error::new("lab-unknown", format!("There is no lab named {id}.")))?;
    let mut bench = Bench { controls: Controls::new(settings), real, sheet: Sheet::default(), progress };
    let error = (lab.run)(&mut bench).err();
    let Bench { mut controls, mut sheet, .. } = bench;
    sheet.notices.splice(0..0, controls.notices.drain(..));
    let (settings, unused) = (controls.link(), controls.unused());
    Ok(Outcome { title: lab.title, controls: controls.declared, settings, unused, sheet, error })
}
