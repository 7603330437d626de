//! Joins observation files into one record for each marker.

use crate::formats::records::{Epoch, Observations};
use crate::gnss::{Notice, counted};

const UNNAMED: &str = "UNNAMED";
/// Header positions come from code solutions, which are off by some metres at most.
const SAME_PLACE_M: f64 = 100.0;

/// Joining what is already joined changes nothing.
pub fn join(mut parts: Vec<Observations>, notices: &mut Vec<Notice>) -> Vec<Observations> {
    for part in &mut parts {
        if part.marker_name.is_empty() {
            part.marker_name = UNNAMED.into();
        }
        put_in_order(part, notices);
    }
    parts.sort_by_key(|part| {
        (marker_key(&part.marker_name), part.epochs.first().map(|epoch| epoch.time), part.files.clone())
    });
    let mut stations: Vec<Observations> = vec![];
    let mut first_of_marker = 0;
    for mut part in parts {
        if stations
            .get(first_of_marker)
            .is_some_and(|first| marker_key(&first.marker_name) != marker_key(&part.marker_name))
        {
            first_of_marker = stations.len();
        }
        let namesakes = &mut stations[first_of_marker..];
        if let Some(station) = namesakes.iter_mut().find(|station| !are_two_receivers(station, &part)) {
            append(station, part, notices);
            continue;
        }
        if let Some(first) = namesakes.first() {
            part.marker_name = format!("{} ({})", first.marker_name, namesakes.len() + 1);
            let message = format!(
                "{} and {} name the same marker, but have different observations of the same time. \
                 The second is kept apart as \"{}\".",
                first.files.join(", "),
                part.files.join(", "),
                part.marker_name
            );
            notices.push(Notice::warning("markers-kept-apart", message));
        }
        stations.push(part);
    }
    for station in &mut stations {
        put_in_order(station, notices);
    }
    stations
}

/// `BOR1` and `BOR100POL` are one marker; `BOR101POL` and `BOR1B` are others.
pub fn marker_key(name: &str) -> String {
    let name = name.to_uppercase();
    match name.as_bytes() {
        [_, _, _, _, b'0', b'0', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z'] => name[..4].into(),
        _ => name,
    }
}

/// Whether the two disagree on most codes of the epochs that they share.
fn are_two_receivers(station: &Observations, part: &Observations) -> bool {
    let (mut same, mut different) = (0, 0);
    for epoch in part.epochs.iter().take(1000) {
        // Receivers that let their clocks drift tag the same epoch milliseconds apart.
        let near = station.epochs.partition_point(|other| other.time < epoch.time - 0.004);
        let Some(other) = station.epochs.get(near).filter(|other| other.time <= epoch.time + 0.004) else { continue };
        for measurement in &epoch.measurements {
            let twin = other
                .measurements
                .iter()
                .find(|twin| (twin.satellite, twin.band) == (measurement.satellite, measurement.band));
            match measurement.code().zip(twin.and_then(|twin| twin.code())) {
                Some(((signal, code), (twin_signal, twin_code)))
                    if signal == twin_signal && (code - twin_code).0.abs() < 0.01 =>
                {
                    same += 1
                }
                Some(((_, code), (_, twin_code))) if (code - twin_code).0.abs() > 0.01 => different += 1,
                _ => {}
            }
        }
    }
    different > same
}

fn append(station: &mut Observations, mut part: Observations, notices: &mut Vec<Notice>) {
    let distance_m = station.approximate_xyz_m.zip(part.approximate_xyz_m).map(|(a, b)| (a - b).norm());
    let numbers = [&station.marker_number, &part.marker_number];
    let doubt = match distance_m {
        Some(metres) if metres > SAME_PLACE_M => Some(format!("their header positions are {metres:.0} m apart")),
        _ if station.marker_name == UNNAMED => Some("they name no marker".into()),
        _ if numbers[0] != numbers[1] && !numbers.contains(&&String::new()) => {
            Some("their marker numbers differ".into())
        }
        _ => None,
    };
    // One warning for a marker is enough, however many hourly files it has.
    let subject = format!("were joined as marker {}", station.marker_name);
    if let Some(doubt) = doubt.filter(|_| !notices.iter().any(|notice| notice.message.contains(&subject))) {
        let files = [&station.files, &part.files].map(|files| files.first().map_or("", String::as_str)).join(" and ");
        let message =
            format!("{files} {subject}, though {doubt}. If they are from two places, solve them one at a time.");
        notices.push(Notice::warning("markers-joined", message));
    }
    station.approximate_xyz_m = station.approximate_xyz_m.or(part.approximate_xyz_m);
    part.files.retain(|file| !station.files.contains(file));
    station.files.append(&mut part.files);
    station.setups.append(&mut part.setups);
    station.marks.append(&mut part.marks);
    station.epochs.append(&mut part.epochs);
    station.epochs.sort_by_key(|epoch| epoch.time);
}

fn put_in_order(station: &mut Observations, notices: &mut Vec<Notice>) {
    station.marks.sort();
    station.marks.dedup();
    station.setups.sort_by_key(|setup| setup.from);
    station.setups.dedup_by(|later, earlier| later.is_like(earlier));
    station.epochs.sort_by_key(|epoch| epoch.time);
    let before = station.epochs.len();
    station.epochs.dedup_by(|repeat, first| {
        if repeat.time == first.time {
            absorb(first, repeat);
        }
        repeat.time == first.time
    });
    if before > station.epochs.len() {
        let repeats = counted(before - station.epochs.len(), "repeated epoch");
        notices.push(Notice::note("epochs-repeated", format!("{}: {repeats} taken only once.", station.marker_name)));
    }
}

/// A repeat may bring other satellites, as when each system has its own file.
fn absorb(first: &mut Epoch, repeat: &mut Epoch) {
    first.measurements.append(&mut repeat.measurements);
    first.measurements.sort_by_key(|measurement| (measurement.satellite, measurement.band));
    first.measurements.dedup_by_key(|measurement| (measurement.satellite, measurement.band));
    first.measurements.shrink_to_fit();
}
