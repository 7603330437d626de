//! What the FCB page calls. A station passes from worker to worker as the text of its ambiguity file.

use js_sys::{Array, Object};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::Session;
use super::convert::{settings, to_js};
use super::stream::Stream;
use crate::fcb::{self, Estimate, KnownPositions, StationAmbiguities, Table};
use crate::formats::rinex_obs;
use crate::gnss::{Error, Notice};
use crate::intake::peek_marker;
use crate::plot::{Chart, estimate_charts};
use crate::simulate::{LABEL, Marker, Region, Scenario, Simulation};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("fcb.d.ts");

/// The marker of an observation file, from its header alone; nothing for any other file.
#[wasm_bindgen(js_name = markerOf)]
pub fn marker_of(#[wasm_bindgen(unchecked_param_type = "Blob")] content: JsValue) -> Result<Option<String>, Error> {
    Ok(peek_marker(Stream::new(content, &mut |_| ())?))
}

#[wasm_bindgen(js_name = isAmbiguityFile)]
pub fn is_ambiguity_file(head: &[u8]) -> bool {
    StationAmbiguities::recognises(head)
}

/// Refuses typed positions that cannot be read, and returns the names among them that no marker has.
#[wasm_bindgen(js_name = unmatchedPositions)]
pub fn unmatched_positions(known: &str, markers: Vec<String>) -> Result<Vec<String>, Error> {
    let names = KnownPositions::typed(known)?.given.into_iter().map(|(name, _)| name);
    Ok(names.filter(|name| markers.iter().all(|own| KnownPositions::key(own) != KnownPositions::key(name))).collect())
}

/// Solves a station of `observations` with the products and SINEX positions of `products`; the two may be one session.
#[wasm_bindgen(js_name = stationAmbiguities)]
pub fn station_ambiguities(
    observations: &Session,
    marker: Option<String>,
    products: &Session,
    #[wasm_bindgen(unchecked_param_type = "Options")] options: Object,
    known: &str,
) -> Result<String, Error> {
    let (own, shared) = (&observations.inner, &products.inner);
    let known = KnownPositions { sinex: shared.station_coordinates.clone(), ..KnownPositions::typed(known)? };
    let options = settings(Some(options))?;
    let mut station = fcb::solve_station(own.station(marker.as_deref())?, &shared.products, &options, &known)?;
    if !std::ptr::eq(own, shared) {
        station.warnings.extend(own.notices.iter().cloned());
    }
    Ok(station.to_json())
}

#[derive(Serialize)]
struct Product {
    date: String,
    stations: usize,
    held: usize,
    sets: usize,
    series: Vec<Vec<String>>,
    agreement: Vec<Vec<String>>,
    fits: Vec<Vec<String>>,
    charts: Vec<(String, Chart)>,
    notices: Vec<Notice>,
    bias_sinex: String,
    csv: String,
}

/// `files` holds the names and the texts of ambiguity files in turn.
#[wasm_bindgen(js_name = adjustNetwork, unchecked_return_type = "NetworkProduct")]
pub fn adjust_network(
    files: Vec<String>,
    products: &Session,
    #[wasm_bindgen(unchecked_param_type = "Options")] options: Object,
    synthetic: bool,
) -> Result<JsValue, Error> {
    let (options, mut stations) = (settings(Some(options))?, Vec::new());
    let mut notices = products.inner.notices.clone();
    for file in files.chunks_exact(2) {
        match StationAmbiguities::from_json(&file[0], file[1].as_bytes()) {
            Ok(station) => stations.push(station),
            Err(error) if files.len() == 2 => return Err(error),
            Err(error) => notices.push(Notice::warning(&error.code, format!("A file is left out. {error}"))),
        }
    }
    stations.iter_mut().for_each(|station| station.narrow_to(&options));
    let estimate = fcb::adjust(&stations)?;
    notices.extend(estimate.notices.iter().cloned().chain(fcb::station_notices(&stations)));
    to_js(&Product {
        date: estimate.times.first().map_or(String::new(), |time| time.date().to_string()),
        stations: estimate.stations.len(),
        held: estimate.stations.iter().filter(|fit| fit.held).count(),
        sets: estimate.times.len(),
        series: estimate.table().rows,
        agreement: Table::of_misses("", "Pairs", estimate.agreement_with(&products.inner.products)).rows,
        fits: fits(&estimate),
        charts: estimate_charts(&estimate),
        notices,
        bias_sinex: estimate.bias_sinex(if synthetic { &[LABEL] } else { &[] })?,
        csv: estimate.to_csv(),
    })
}

/// A row for each station, with its worst lane.
fn fits(estimate: &Estimate) -> Vec<Vec<String>> {
    let mut rows = vec![["Station", "Position", "Largest RMS, cycles", "Left out of"].map(String::from).to_vec()];
    for fit in &estimate.stations {
        let worst = fit.rms_cycles.iter().map(|(_, rms)| *rms).reduce(f64::max);
        let outlying: Vec<String> = fit.outlying.iter().map(ToString::to_string).collect();
        let position = if fit.held { "held" } else { "estimated" };
        let worst = worst.map_or(String::new(), |rms| format!("{rms:.3}"));
        rows.push(vec![fit.station.clone(), position.into(), worst, outlying.join(", ")]);
    }
    rows
}

/// Names and texts in turn: a synthetic network's files, and last the observations of a user outside it.
#[wasm_bindgen(js_name = exampleNetwork, unchecked_return_type = "string[]")]
pub fn example_network() -> Result<Array, Error> {
    let simulation =
        Simulation::new(Scenario { duration_s: 7200.0, publish_phase_biases: false, ..Scenario::default() })?;
    let markers = Marker::network(1, 'R', 8, Region::around_default(1.5e6));
    let mut files = simulation.product_files();
    files.push(simulation.coordinate_file(&markers));
    for marker in markers.iter().chain([&Marker::default()]) {
        let observations = simulation.observe(marker);
        files.push((observations.files[0].clone(), rinex_obs::write(&observations, &[LABEL])));
    }
    Ok(files.into_iter().flat_map(|(name, text)| [name, text]).map(JsValue::from).collect())
}
