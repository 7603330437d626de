//! Products as they come from real files.

mod antennas;
mod biases;

use std::fs::File;

use super::Products;
use crate::formats::records::ProductFiles;
use crate::intake::Intake;
use crate::test_data::{field_data, real_data};

const ANTENNAS: &str = "bor1-2024-035/antennas.atx.gz";

/// Names are those of the real data, or with `field/` before them of the field data.
fn files(names: &[&str]) -> Option<ProductFiles> {
    let mut intake = Intake::default();
    for &name in names {
        let path = name.strip_prefix("field/").map_or_else(|| real_data(name), field_data)?;
        intake.add(name, File::open(path).unwrap()).unwrap();
    }
    Some(intake.finish().products)
}

fn products(names: &[&str]) -> Option<Products> {
    files(names).map(Products::new)
}
