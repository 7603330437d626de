//! Writes RINEX 3.05 observations.

use std::collections::BTreeSet;
use std::io;

use crate::formats::output::{Output, put, rounded};
use crate::formats::records::{AntennaSetup, Epoch, Measurement, Observations};
use crate::gnss::{Civil, GpsTime, Signal, System};

/// For each system, its signals with the letters of their observation types.
type Types = [BTreeSet<(Signal, char)>; System::ALL.len()];

/// The whole file as text.
pub fn write(observations: &Observations, comments: &[&str]) -> String {
    let mut bytes = vec![];
    // Writing to memory cannot fail, and the text is ASCII.
    let _ = write_to(&mut bytes, observations, comments);
    String::from_utf8(bytes).unwrap_or_default()
}

/// The same, an epoch at a time.
pub fn write_to(file: &mut impl io::Write, observations: &Observations, comments: &[&str]) -> io::Result<()> {
    let mut types: Types = Default::default();
    for measurement in observations.epochs.iter().flat_map(|epoch| &epoch.measurements) {
        types[measurement.satellite.system as usize].extend(values(measurement).map(|(name, ..)| name));
    }
    let mut output = header(observations, &types, comments);
    let mut changes = observations.setups.iter().skip(1).peekable();
    for epoch in &observations.epochs {
        while let Some(setup) = changes.next_if(|setup| setup.from <= epoch.time) {
            put!(output, ">{:30}4  2", "");
            antenna(&mut output, setup);
        }
        put_epoch(&mut output, epoch, &types);
        file.write_all(output.0.as_bytes())?;
        output.0.clear();
    }
    file.write_all(output.0.as_bytes())
}

fn header(observations: &Observations, types: &Types, comments: &[&str]) -> Output {
    let [first, last] = [observations.epochs.first(), observations.epochs.last()]
        .map(|epoch| epoch.map_or(GpsTime::default(), |epoch| epoch.time));
    let mut output = Output::default();
    output.rinex_opening("3.05", "OBSERVATION DATA", first, comments);
    output.labelled(&observations.marker_name, "MARKER NAME");
    output.labelled(&observations.marker_number, "MARKER NUMBER");
    output.labelled("", "OBSERVER / AGENCY");
    output.labelled(&format!("{:20}{:.20}", "", observations.receiver_type), "REC # / TYPE / VERS");
    antenna(&mut output, &observations.setups.first().cloned().unwrap_or_default());
    let xyz = observations.approximate_xyz_m.unwrap_or_default();
    output.labelled(&format!("{:14.4}{:14.4}{:14.4}", xyz.x, xyz.y, xyz.z), "APPROX POSITION XYZ");
    for (system, types) in System::ALL.into_iter().zip(types) {
        let names: Vec<_> = types.iter().map(|(signal, kind)| format!("{kind}{signal}")).collect();
        for (row, some) in names.chunks(13).enumerate() {
            let lead = if row == 0 { format!("{}  {:3}", system.letter(), names.len()) } else { String::new() };
            output.labelled(&format!("{lead:6} {}", some.join(" ")), "SYS / # / OBS TYPES");
        }
    }
    for (system, types) in System::ALL.into_iter().zip(types) {
        for (signal, _) in types.iter().filter(|name| name.1 == 'L') {
            output.labelled(&format!("{} L{signal}  0.00000", system.letter()), "SYS / PHASE SHIFT");
        }
    }
    output.labelled("DBHZ", "SIGNAL STRENGTH UNIT");
    for (time, label) in [(first, "TIME OF FIRST OBS"), (last, "TIME OF LAST OBS")] {
        let Civil { year, month, day, hour, minute, second } = rounded(time, 7);
        output.labelled(&format!("{year:6}{month:6}{day:6}{hour:6}{minute:6}{second:13.7}     GPS"), label);
    }
    output.labelled("", "END OF HEADER");
    output
}

fn antenna(output: &mut Output, setup: &AntennaSetup) {
    output.labelled(&format!("{:20}{:<16.16}{:.4}", "", setup.model, setup.radome), "ANT # / TYPE");
    let offset = setup.offset_enu_m;
    output.labelled(&format!("{:14.4}{:14.4}{:14.4}", offset.z, offset.x, offset.y), "ANTENNA: DELTA H/E/N");
}

fn put_epoch(output: &mut Output, epoch: &Epoch, types: &Types) {
    let satellites = || epoch.measurements.chunk_by(|a, b| a.satellite == b.satellite);
    let Civil { year, month, day, hour, minute, second } = rounded(epoch.time, 7);
    let (flag, count) = (epoch.interrupted as u8, satellites().count());
    put!(output, "> {year} {month:02} {day:02} {hour:02} {minute:02} {second:010.7}  {flag}{count:3}");
    for bands in satellites() {
        let satellite = bands[0].satellite;
        output.0 += &satellite.to_string();
        for &name in &types[satellite.system as usize] {
            let of_band = bands.iter().find(|measurement| measurement.band == name.0.band);
            let value = of_band.and_then(|measurement| values(measurement).find(|value| value.0 == name));
            output.0.extend(value.map_or([b' '; 16], |(_, value, flags)| field(value, flags)).map(char::from));
        }
        output.0.truncate(output.0.trim_end().len());
        output.0.push('\n');
    }
}

/// Each with its observation type and its loss-of-lock bits.
fn values(measurement: &Measurement) -> impl Iterator<Item = ((Signal, char), f64, u8)> {
    let flags = measurement.lock_lost as u8 + 2 * measurement.half_cycle as u8;
    let code = measurement.code().map(|(signal, code)| ((signal, 'C'), code.0, 0));
    let phase = measurement.phase().map(|(signal, phase)| ((signal, 'L'), phase.0, flags));
    let beside = |kind, value: Option<f64>| Some(((phase.or(code)?.0.0, kind), value?, 0));
    [code, phase, beside('D', measurement.doppler_hz()), beside('S', measurement.cn0_db_hz())].into_iter().flatten()
}

/// `F14.3` and two flags; blank for a value that does not fit. Several times faster than `format!`.
fn field(value: f64, flags: u8) -> [u8; 16] {
    let mut field = [b' '; 16];
    if !(-999_999_999.0..9_999_999_999.0).contains(&value) {
        return field;
    }
    let (mut digits, mut column) = ((value.abs() * 1e3).round() as u64, 14);
    while digits > 0 || column > 9 {
        column -= 1;
        if column == 10 {
            field[column] = b'.';
        } else {
            field[column] = b'0' + (digits % 10) as u8;
            digits /= 10;
        }
    }
    if value < 0.0 {
        field[column - 1] = b'-';
    }
    if flags > 0 {
        field[14] = b'0' + flags;
    }
    field
}
