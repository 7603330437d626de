//! The step that each station takes on its own: a float solution, reduced to fractions.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DVector;

use super::known::KnownPositions;
use super::lanes::Lane;
use super::station::{
    AppliedCodeBias, Basis, ClockPairs, EstimatedCodeBias, INTERVAL_S, Record, SignalName, StationAmbiguities,
    interval_start, lane_entry,
};
use crate::formats::records::Observations;
use crate::gnss::{Band, Error, GpsTime, MAX_BANDS, Notice, Satellite, Signal, Span, System};
use crate::ppp::{AmbiguitySample, Options, float_ambiguities};
use crate::products::{CodeBiasOrigin, Products};

/// Several samples an interval also catch the satellites that rise or set within it.
const SAMPLING_S: f64 = INTERVAL_S / 3.0;

/// Solves a station with float ambiguities, held at its position if that is known. Phase biases are ignored.
pub fn solve_station(
    observations: &Observations,
    products: &Products,
    options: &Options,
    known: &KnownPositions,
) -> Result<StationAmbiguities, Error> {
    let (known_xyz_m, notice) = known.of(observations).unzip();
    let mut float = float_ambiguities(observations, products, options, known_xyz_m, SAMPLING_S)?;
    // GLONASS steadies the station's troposphere and position, but has no FCBs.
    float.samples.retain(|sample| System::FIXABLE.contains(&sample.satellite.system));
    let mut station = StationAmbiguities::new(&observations.marker_name);
    station.xyz_m = Some(known_xyz_m.unwrap_or(float.xyz_m).into());
    station.held = known_xyz_m.is_some();
    station.warnings = notice.flatten().into_iter().chain(float.notices).collect();
    station.clock_pairs = clock_pairs(products, float.samples.first().map(|sample| sample.start).unwrap_or_default());
    station.records = records(&float.samples, &station.clock_pairs);
    station.warnings.extend(without_pair(&float.samples, &station));
    let times = || station.records.iter().map(|record| record.time);
    let (Some(start), Some(last)) = (times().min(), times().max()) else {
        let message = format!(
            "{} gives no ambiguities. FCBs need five minutes or more of code and phase on the two bands of the clocks, \
             such as E1 and E5a.",
            observations.files.join(", ")
        );
        return Err(Error::new("fcb-no-ambiguities", message));
    };
    station.basis = Some(basis(products, Span { start, end: last + INTERVAL_S }));
    station.signals = float.samples.iter().flat_map(|sample| &sample.bands).map(|band| SignalName(band.code)).collect();
    station.estimated_code_biases = estimated_code_biases(&float.samples, &station.clock_pairs);
    station.note_products(products);
    Ok(station)
}

/// FCBs of one system share their lanes, which are those of its newest satellites.
pub(super) fn clock_pairs(products: &Products, time: GpsTime) -> ClockPairs {
    ClockPairs::new(System::FIXABLE.map(|system| products.newest_clock_pair(system, time)))
}

/// Names the satellites that were tracked on two bands or more, but never on the clocks' pair.
fn without_pair(samples: &[AmbiguitySample], station: &StationAmbiguities) -> Vec<Notice> {
    let mut left_out: BTreeSet<Satellite> = samples.iter().map(|sample| sample.satellite).collect();
    for record in &station.records {
        left_out.remove(&record.satellite);
    }
    let notice = |own: &[Satellite]| {
        let [first, second] = station.clock_pairs.of(own[0].system).map(Band::name);
        let names = own.iter().map(Satellite::to_string).collect::<Vec<_>>().join(", ");
        Notice::note("fcb-pair-missing", format!("Left out as not tracked on both {first} and {second}: {names}."))
    };
    Vec::from_iter(left_out).chunk_by(|a, b| a.system == b.system).map(notice).collect()
}

fn basis(products: &Products, span: Span) -> Basis {
    // A day's file may end on the next day's first epoch, which does not make it one of that day.
    let inner = Span { start: span.start + 1.0, end: span.end };
    let in_use: Vec<_> = products.clock_files.iter().filter(|file| file.span.overlaps(inner)).collect();
    // Orbit files come last, and their clocks count only where there is no clock file.
    let of_best_kind = in_use.iter().filter(|file| file.frame.is_empty() == in_use[0].frame.is_empty());
    let calibrated = System::FIXABLE.into_iter().any(|system| products.antennas.has_satellites_of(system));
    Basis {
        clock_agency: in_use.first().map_or(String::new(), |file| file.agency.clone()),
        clock_files: of_best_kind.map(|file| file.name.clone()).collect(),
        antenna_model: products.antenna_model.clone().or_else(|| calibrated.then(|| "UNNAMED".into())),
    }
}

/// The fraction of each lane, with the sigma that is left once the wide lane is known.
fn lanes(sample: &AmbiguitySample, pair: [Band; 2]) -> [Option<[f32; 2]>; MAX_BANDS] {
    let ambiguity = |band: Band| sample.bands.iter().find(|own| own.band == band).map(|own| own.ambiguity.0);
    let mut entries = [None; MAX_BANDS];
    for lane in Lane::on(pair) {
        let weights = DVector::from_iterator(
            sample.bands.len(),
            sample.bands.iter().map(|own| lane.conditioned()[own.band.index()]),
        );
        let sigma = weights.dot(&(&sample.covariance * &weights)).max(0.0).sqrt();
        entries[lane.index()] = lane.combine(ambiguity).map(|cycles| lane_entry(cycles, sigma));
    }
    entries
}

/// For each interval and satellite, the sample with the best wide lane; of like ones, the highest.
fn records(samples: &[AmbiguitySample], pairs: &ClockPairs) -> Vec<Record> {
    let mut arcs: BTreeMap<Satellite, (GpsTime, u32)> = BTreeMap::new();
    let mut records: BTreeMap<(GpsTime, Satellite), Record> = BTreeMap::new();
    let merit = |record: &Record| {
        let wide_sigma = record.lanes[1].map_or(f32::INFINITY, |[_, sigma]| (sigma * 50.0).round());
        (-wide_sigma, record.lanes.iter().flatten().count(), record.elevation_deg)
    };
    for sample in samples {
        let (lanes, satellite) = (lanes(sample, pairs.of(sample.satellite.system)), sample.satellite);
        let pair_start = sample.bands.iter().filter(|own| pairs.contains(own.band)).map(|own| own.arc_start).max();
        let (Some(started), Some(_)) = (pair_start, lanes[1]) else { continue };
        let (arc_start, arc) = arcs.entry(satellite).or_insert((started, 0));
        *arc += u32::from(std::mem::replace(arc_start, started) != started);
        let elevation_deg = Some((sample.elevation_rad.to_degrees() * 10.0).round() as f32 / 10.0);
        let record = Record { time: interval_start(sample.start), satellite, arc: *arc, elevation_deg, lanes };
        let best = records.entry((record.time, satellite)).or_insert(record);
        if merit(&record) > merit(best) {
            *best = record;
        }
    }
    records.into_values().collect()
}

/// The weighted mean over a satellite's passes. A band whose bias the filter took as given has no error to report.
fn estimated_code_biases(samples: &[AmbiguitySample], pairs: &ClockPairs) -> Vec<EstimatedCodeBias> {
    let mut sums: BTreeMap<(Satellite, Band), (Signal, f64, f64, f64)> = BTreeMap::new();
    for sample in samples {
        for own in sample.bands.iter().filter(|own| !pairs.contains(own.band)) {
            let (error_m, sigma_m) = own.code_bias_error.map_or((0.0, 0.0), |(error, sigma)| (error.0, sigma.0));
            let weight = 1.0 / (sigma_m * sigma_m + 1e-4);
            let (_, sum, weights, best_sigma_m) =
                sums.entry((sample.satellite, own.band)).or_insert((own.code, 0.0, 0.0, sigma_m));
            (*sum, *weights, *best_sigma_m) = (*sum + weight * error_m, *weights + weight, best_sigma_m.min(sigma_m));
        }
    }
    let estimate =
        |((satellite, _), (signal, sum, weights, sigma_m)): (_, (Signal, f64, f64, f64))| EstimatedCodeBias {
            satellite,
            signal: SignalName(signal),
            bias_m: rounded_m(sum / weights),
            sigma_m: rounded_m(sigma_m),
        };
    sums.into_iter().map(estimate).collect()
}

fn rounded_m(metres: f64) -> f64 {
    (metres * 1e4).round() / 1e4
}

impl StationAmbiguities {
    /// Notes what the adjustment needs to know of the products that the records were made with.
    pub(super) fn note_products(&mut self, products: &Products) {
        let beidou = self.records.iter().filter(|record| record.satellite.system == System::BeiDou);
        let third = beidou.clone().filter(|record| products.group(record.satellite, record.time).is_beidou_3);
        self.beidou_3 = (beidou.count() > 0).then(|| third.map(|record| record.satellite).collect());
        self.note_code_biases(products);
    }

    /// Notes the code biases that the fractions assume: of the tracked signals, and of those that users may track.
    fn note_code_biases(&mut self, products: &Products) {
        let seen: BTreeSet<_> =
            self.records.iter().map(|record| (record.satellite, record.time.start_of_day())).collect();
        let bands: BTreeSet<Band> = self.signals.iter().map(|signal| signal.0.band).collect();
        for (satellite, day) in seen {
            let starts = (0..(86_400.0 / INTERVAL_S) as u32).map(|interval| day + f64::from(interval) * INTERVAL_S);
            let by_interval: Vec<_> =
                starts.map(|start| (start, products.biases_of(satellite, start + INTERVAL_S / 2.0))).collect();
            let own_bands = bands.iter().filter(|band| band.system() == satellite.system);
            for signal in own_bands.flat_map(|&band| band.modes().iter().map(move |&mode| Signal { band, mode })) {
                let biases: Vec<_> = by_interval.iter().map(|(start, biases)| (*start, biases.code(signal))).collect();
                for spell in biases.chunk_by(|a, b| a.1 == b.1) {
                    let ((start, bias), end) = (spell[0], spell[spell.len() - 1].0 + INTERVAL_S);
                    let published = bias.origin <= CodeBiasOrigin::Aligned;
                    if published || self.signals.contains(&SignalName(signal)) {
                        let (signal, span, bias_m) = (SignalName(signal), Span { start, end }, rounded_m(bias.value.0));
                        self.applied_code_biases.push(AppliedCodeBias { satellite, signal, span, bias_m, published });
                    }
                }
            }
        }
    }
}

/// The stations' notices, each text once with the stations that it concerns.
pub fn station_notices(stations: &[StationAmbiguities]) -> Vec<Notice> {
    let mut concerned: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for station in stations {
        for Notice { severity, code, message } in &station.warnings {
            concerned.entry((*severity, code, message)).or_default().push(&station.station);
        }
    }
    let notice = |((severity, code, message), names): ((_, &String, &String), Vec<&str>)| {
        let who = if names.len() > 6 {
            format!("{} and {} more", names[..3].join(", "), names.len() - 3)
        } else {
            names.join(", ")
        };
        Notice { severity, code: code.clone(), message: format!("{who}: {message}") }
    };
    concerned.into_iter().map(notice).collect()
}
