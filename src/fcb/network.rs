//! From the stations' fractions to the satellites' FCBs, lane by lane.

use std::collections::{BTreeMap, BTreeSet};

use super::adjustment::{Adjusted, Fraction, LARGEST_RESIDUAL_CYCLES, Problem};
use super::code_biases::adjust_code_biases;
use super::estimate::{Estimate, LaneEstimate, Residuals, Series, StationFit};
use super::lanes::Lane;
use super::station::{AppliedCodeBias, Basis, INTERVAL_S, Record, StationAmbiguities};
use crate::gnss::{Error, GpsTime, Notice, Satellite, System};

/// A fraction that is less certain says too little about its integer.
const LARGEST_SIGMA_CYCLES: f64 = 0.25;
/// Products are daily, so their biases may jump at midnight.
const MIDNIGHT_JUMP_CYCLES: f64 = 0.5;

/// What a filter's covariance leaves out, at the zenith: antenna and orbit errors and distortions of the code.
fn unmodelled_cycles(lane: Lane) -> f64 {
    [0.03, 0.03, 0.01][lane.index().min(2)]
}

/// How far a satellite's bias may wander from one interval to the next. Lane 0 also takes up orbit errors.
fn walk_cycles(lane: Lane) -> f64 {
    [0.03, 0.01, 0.02][lane.index().min(2)]
}

/// Adjusts a network of one station or more.
pub fn adjust(stations: &[StationAmbiguities]) -> Result<Estimate, Error> {
    let (basis, applied_code_biases) = common_products(stations)?;
    // In order of name, so that the order of the files changes nothing.
    let mut stations: Vec<&StationAmbiguities> = stations.iter().collect();
    stations.sort_by_key(|station| (&station.station, station.records.first().map(|record| record.time)));
    refuse_repeats(&stations)?;
    let times: BTreeSet<GpsTime> =
        stations.iter().flat_map(|station| &station.records).map(|record| record.time).collect();
    let fit = |station: &&StationAmbiguities| StationFit {
        station: station.station.clone(),
        xyz_m: station.xyz_m,
        held: station.held,
        rms_cycles: Vec::new(),
        outlying: Vec::new(),
    };
    let mut estimate = Estimate {
        times: times.into_iter().collect(),
        lanes: Vec::new(),
        code_biases: Vec::new(),
        stations: stations.iter().map(fit).collect(),
        notices: Vec::new(),
        basis,
        clock_pairs: stations[0].clock_pairs.clone(),
        signals: stations.iter().flat_map(|station| &station.signals).map(|name| name.0).collect(),
        applied_code_biases,
    };
    for system in System::FIXABLE {
        let pair = estimate.clock_pairs.of(system);
        adjust_system(&mut estimate, &stations, system);
        let sound =
            stations.iter().zip(&estimate.stations).filter(|(_, fit)| !fit.outlying.contains(&Lane::wide(pair)));
        let sound: Vec<_> = sound.map(|(station, _)| *station).collect();
        estimate.code_biases.extend(Lane::on(pair).skip(2).flat_map(|lane| adjust_code_biases(&sound, lane.band())));
    }
    if estimate.lanes.is_empty() {
        let message = "No station has two satellites of a system with converged ambiguities at the same time. Give at \
                       least half an hour of observations on the two bands of the clocks.";
        return Err(Error::new("fcb-no-ambiguities", message));
    }
    estimate.notices.extend(mixed_codes(&estimate));
    Ok(estimate)
}

/// FCBs hold for one set of clocks, antenna offsets and code biases, so all stations must have used the same.
fn common_products(stations: &[StationAmbiguities]) -> Result<(Option<Basis>, Vec<AppliedCodeBias>), Error> {
    let Some(first) = stations.first() else {
        return Err(Error::new("fcb-no-stations", "There is no station to estimate FCBs from. Add observation files."));
    };
    let describe = |station: &StationAmbiguities| match &station.basis {
        Some(Basis { clock_agency, antenna_model, .. }) => {
            format!("{clock_agency} clocks and antenna model {}", antenna_model.as_deref().unwrap_or("none"))
        }
        None => "no clocks".into(),
    };
    let mismatch = |cause: String| {
        Error::new("fcb-products-differ", format!("{cause}. Solve all stations with the same products."))
    };
    let mut basis = first.basis.clone();
    let mut code_biases = BTreeMap::new();
    for station in stations {
        let (name, this, that) = (&station.station, describe(station), describe(first));
        if this != that {
            return Err(mismatch(format!("{name} was solved with {this}, but {} with {that}", first.station)));
        }
        if station.clock_pairs != first.clock_pairs {
            return Err(mismatch(format!("The clocks of {name} refer to other bands than those of {}", first.station)));
        }
        if let (Some(all), Some(own)) = (&mut basis, &station.basis) {
            all.clock_files.extend(own.clock_files.iter().cloned());
            all.clock_files.sort_by(Ord::cmp);
            all.clock_files.dedup();
        }
        for bias in &station.applied_code_biases {
            let (earlier, by) =
                *code_biases.entry((bias.satellite, bias.signal, bias.span.start)).or_insert((*bias, name));
            if (earlier.bias_m - bias.bias_m).abs() > 0.005 {
                return Err(mismatch(format!(
                    "{name} and {by} were solved with different code biases of {}",
                    bias.satellite
                )));
            }
        }
    }
    Ok((basis, code_biases.into_values().map(|(bias, _)| bias).collect()))
}

/// A station may come in pieces, such as a file a day, but the same data twice would count double.
fn refuse_repeats(stations: &[&StationAmbiguities]) -> Result<(), Error> {
    for pieces in stations.chunk_by(|a, b| a.station == b.station).filter(|pieces| pieces.len() > 1) {
        let mut seen = BTreeSet::new();
        let mut records = pieces.iter().flat_map(|piece| &piece.records);
        if let Some(Record { time, .. }) = records.find(|record| !seen.insert((record.time, record.satellite))) {
            let message = format!(
                "Station {} is given twice for {time}. Give either its observations or its ambiguity file, once.",
                pieces[0].station
            );
            return Err(Error::new("fcb-station-repeated", message));
        }
    }
    Ok(())
}

/// Codes of one band differ by up to half a wide-lane cycle, satellite by satellite, unless a product corrects them.
fn mixed_codes(estimate: &Estimate) -> Option<Notice> {
    let signals: Vec<_> = estimate.signals.iter().filter(|signal| estimate.clock_pairs.contains(signal.band)).collect();
    let corrected = |signal| estimate.applied_code_biases.iter().any(|bias| bias.published && bias.signal.0 == signal);
    let mixed = (signals.chunk_by(|a, b| a.band == b.band))
        .filter(|modes| modes.len() > 1 && !modes.iter().all(|&&signal| corrected(signal)))
        .map(|modes| modes[0].band.to_string());
    let bands = mixed.collect::<Vec<_>>().join(", ");
    let message = format!(
        "The stations track different codes on {bands}, and no product gives the biases between them. They show in \
         the wide-lane residuals; a code-bias product would remove them."
    );
    (!bands.is_empty()).then(|| Notice::note("fcb-codes-mixed", message))
}

/// A record with the indices that the adjustment knows it by.
struct Sighting<'a> {
    record: &'a Record,
    station: u32,
    interval: u32,
    satellite: u32,
    /// Receivers delay BeiDou's second and third generation differently, so each gets a datum of its own.
    family: u8,
    /// Set once the wide lane is adjusted, where it fitted.
    wide_lane_residual: Option<f32>,
}

impl Sighting<'_> {
    fn fraction(&self, lane: Lane, coupled: bool) -> Option<Fraction> {
        let [mut cycles, sigma] = self.record.lanes[lane.index()]?;
        if coupled {
            cycles -= lane.wide_lane_coupling() as f32 * self.wide_lane_residual?;
        }
        // Fading a station in and out with the elevation also keeps the series free of steps.
        let sine = self.record.elevation_deg.map_or(0.5, |elevation| elevation.max(3.0).to_radians().sin());
        let unmodelled = unmodelled_cycles(lane) as f32 * (0.5 + 0.5 / (sine * sine)).sqrt();
        let Self { station, interval, satellite, family, .. } = *self;
        let fraction = Fraction { station, interval, satellite, family, cycles, sigma: sigma.hypot(unmodelled) };
        (f64::from(sigma) < LARGEST_SIGMA_CYCLES).then_some(fraction)
    }
}

/// The wide lane goes first: its residuals tell the error of each float ionosphere, which is then taken out of the
/// other lanes. For Galileo's (4, -3) that is little; for GPS it is half a cycle per cycle.
fn adjust_system(estimate: &mut Estimate, stations: &[&StationAmbiguities], system: System) {
    let records =
        (0..).zip(stations).flat_map(|(index, station)| station.records.iter().map(move |record| (index, record)));
    let records = records.filter(|(_, record)| record.satellite.system == system);
    let satellites = Vec::from_iter(records.clone().map(|(_, record)| record.satellite).collect::<BTreeSet<_>>());
    let mut sightings: Vec<Sighting> = records
        .map(|(station, record)| Sighting {
            record,
            station,
            interval: estimate.times.partition_point(|&time| time < record.time) as u32,
            satellite: satellites.partition_point(|&satellite| satellite < record.satellite) as u32,
            family: stations[station as usize].is_beidou_3(record.satellite).into(),
            wide_lane_residual: None,
        })
        .collect();
    sightings.sort_by_key(|sighting| (sighting.interval, sighting.station, sighting.family, sighting.satellite));

    let wide = Lane::wide(estimate.clock_pairs.of(system));
    for lane in [wide].into_iter().chain(Lane::on(wide.pair()).filter(|&lane| lane != wide)) {
        let coupled = lane != wide && estimate.basis.is_some();
        let usable = |(index, sighting): (usize, &Sighting)| Some((index, sighting.fraction(lane, coupled)?));
        let (sources, fractions): (Vec<usize>, Vec<Fraction>) = sightings.iter().enumerate().filter_map(usable).unzip();
        if fractions.is_empty() {
            continue;
        }
        let walk = |pair: &[GpsTime]| {
            let jump = if pair[0].start_of_day() == pair[1].start_of_day() { 0.0 } else { MIDNIGHT_JUMP_CYCLES };
            walk_cycles(lane).powi(2) * (pair[1] - pair[0]) / INTERVAL_S + jump * jump
        };
        let walk_variance = &estimate.times.windows(2).map(walk).collect::<Vec<_>>();
        let adjusted =
            Problem { fractions: &fractions, stations: stations.len(), satellites: satellites.len(), walk_variance }
                .solve();
        let kept = |fraction: &Fraction| !adjusted.outlying[fraction.station as usize];
        let residuals =
            fractions.iter().zip(&adjusted.residuals).map(|(fraction, residual)| residual.filter(|_| kept(fraction)));
        if lane == wide {
            for (&source, residual) in sources.iter().zip(residuals.clone()) {
                sightings[source].wide_lane_residual =
                    residual.filter(|r| f64::from(r.abs()) < LARGEST_RESIDUAL_CYCLES);
            }
        }
        let families = fractions.iter().map(|fraction| fraction.family).collect::<BTreeSet<_>>().len();
        let residuals = Residuals::of(residuals.flatten().map(f64::from));
        record_lane(estimate, lane, &satellites, families, &adjusted, residuals);
    }
}

/// Moves each group onto its datum satellite, and tells what the adjustment met with.
fn record_lane(
    estimate: &mut Estimate,
    lane: Lane,
    satellites: &[Satellite],
    families: usize,
    adjusted: &Adjusted,
    residuals: Residuals,
) {
    let earlier_datums = estimate.lane(Lane::wide(lane.pair())).map_or(Vec::new(), |wide| wide.datums.clone());
    let merit = |&s: &usize| {
        let observed = adjusted.values.iter().map(|values| values[s]).filter(|value| value.stations > 0);
        let weight: f64 = observed.clone().map(|value| value.sigma_cycles.powi(-2)).sum();
        (observed.count(), earlier_datums.contains(&satellites[s]), weight as u64)
    };
    let (mut datums, mut series) = (Vec::new(), Vec::new());
    for group in &adjusted.groups {
        let Some(datum) = group.iter().copied().max_by_key(merit) else { continue };
        datums.push(satellites[datum]);
        for &s in group {
            let values = adjusted.values.iter().map(|values| {
                let cycles = values[s].cycles - values[datum].cycles;
                (values[s].stations > 0).then_some(super::Value { cycles, ..values[s] })
            });
            series.extend(Series::centred(satellites[s], satellites[datum], values.collect()));
        }
    }
    series.sort_by_key(|series| series.satellite);

    for ((fit, rms), &outlying) in estimate.stations.iter_mut().zip(&adjusted.station_rms).zip(&adjusted.outlying) {
        fit.rms_cycles.extend(rms.map(|rms| (lane, rms)));
        if outlying {
            fit.outlying.push(lane);
            let message = format!(
                "{} was left out of the {lane}: it misses the other stations by {:.2} cycle RMS. Check its position, \
                 antenna and receiver.",
                fit.station,
                rms.unwrap_or(0.0)
            );
            estimate.notices.push(Notice::warning("fcb-station-outlying", message));
        }
    }
    if adjusted.groups.len() > families {
        let names = |group: &Vec<usize>| {
            BTreeSet::from_iter(group).iter().map(|&&s| satellites[s].to_string()).collect::<Vec<_>>().join(" ")
        };
        let message = format!(
            "In the {lane}, no station links these groups of satellites: {}. Each has its own datum, so the FCBs \
             serve only users who see one group. Add a station in between, or more hours.",
            adjusted.groups.iter().map(names).collect::<Vec<_>>().join("; ")
        );
        estimate.notices.push(Notice::warning("fcb-network-split", message));
    }
    if residuals.rms_cycles > 0.15 {
        let message = format!(
            "The stations disagree on the {lane} by {:.2} cycle RMS, so its FCBs may fix nothing. Check the stations' \
             positions and antennas, and that orbits, clocks and antenna model belong together.",
            residuals.rms_cycles
        );
        estimate.notices.push(Notice::warning("fcb-poor-fit", message));
    }
    if !series.is_empty() {
        estimate.lanes.push(LaneEstimate { lane, datums, series, residuals });
    }
}
