//! Keplerian broadcast ephemerides in RINEX navigation files, versions 2 to 4.

use std::io::{self, BufWriter, Write};

use rinex::navigation::{IonosphereModel, KbModel, NavMessageType, OrbitItem};
use rinex::prelude::{Constellation, FormattingError, Header, RinexType, Version};

use super::log::Log;
use super::output::{formatted, rinex_header, rounded};
use super::records::{Ephemeris, NavigationFile};
use super::text::{Line, Lines, TimeScale, Words, is_other_system};
use crate::gnss::{Carrier, Civil, Error, GpsTime, Satellite, System};

const FIELD_WIDTH: usize = 19;
const WEEK_S: f64 = 604_800.0;
/// The lines of a record after its first, up to the one with the group delays.
const ORBIT_LINES: usize = 6;

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<NavigationFile, Error> {
    let mut file = NavigationFile { name: log.name.clone(), ..NavigationFile::default() };
    let (version, letter) = read_header(&mut file, lines);
    log.format = format!("RINEX navigation {version:.2}");
    let indent = if version < 3.0 { 3 } else { 4 };
    let mut is_wanted = true;
    while let Some(line) = lines.next() {
        let number = line.number;
        if line.starts_with(">") {
            let mut words = line.words_from(1);
            let [record, source, message] = [(); 3].map(|()| words.next().unwrap_or_default());
            // The newer messages (CNAV and its like) have other elements and other clock references.
            is_wanted = record == b"EPH" && matches!(message, b"LNAV" | b"INAV" | b"FNAV" | b"D1" | b"D2" | b"FDMA");
            if record == b"EPH" && !is_wanted && Satellite::from_bytes(source).is_some() {
                log.note("messages-unused", "CNAV and other newer messages are left out; the legacy ones serve.");
            }
            if record == b"ION" && source.starts_with(b"G") && message == b"LNAV" && file.klobuchar.is_none() {
                let values = read_values::<3>(lines, indent);
                file.klobuchar = values.map(|[a, b, c]| [[a[1], a[2], a[3], b[0]], [b[1], b[2], b[3], c[0]]]);
            }
        } else if is_other_system(line.columns(0, 3)) {
            log.pass_over(line.byte(0));
        } else if is_wanted && !line.field(0, 3).is_empty() {
            let id =
                if version < 3.0 { [letter, line.byte(0), line.byte(1)] } else { [0, 1, 2].map(|at| line.byte(at)) };
            let opening = Satellite::from_bytes(&id).zip(Words(line.columns(indent - 1, indent + FIELD_WIDTH)).time());
            let Some(((satellite, date), clock)) = opening.zip(values(line, indent, 1)) else {
                log.skip(line);
                continue;
            };
            let kept = if satellite.system == System::Glonass {
                let channel = read_values(lines, indent).and_then(frequency_channel);
                channel.map(|channel| file.channels.push((satellite, TimeScale::Utc.to_gps(date), channel)))
            } else {
                let orbit = read_values(lines, indent).and_then(|orbit| ephemeris(satellite, date, clock, orbit));
                orbit.map(|ephemeris| file.ephemerides.push(ephemeris))
            };
            match kept {
                Some(()) => {}
                None if lines.next().is_none() => log.cut_off(),
                None => {
                    lines.unread();
                    log.skip_number(number);
                }
            }
        }
    }
    if file.ephemerides.is_empty() && file.channels.is_empty() {
        Err(log.no_usable_satellite("ephemerides"))
    } else {
        Ok(file)
    }
}

/// Gives the format's version, and the letter of the one system that a file of version 2 has.
fn read_header(file: &mut NavigationFile, lines: &mut Lines) -> (f64, u8) {
    let mut letter = b'G';
    let (mut version, mut alpha, mut beta) = (3.0, None, None);
    while let Some(line) = lines.next().filter(|line| line.labelled("END OF HEADER").is_none()) {
        let four = |start: usize| {
            let [a, b, c, d] = [0, 12, 24, 36].map(|offset| line.number(start + offset, start + offset + 12));
            Some([a?, b?, c?, d?])
        };
        if line.labelled("RINEX VERSION / TYPE").is_some() {
            version = line.words_from(0).number().unwrap_or(version);
            letter = match line.words_from(0).nth(1).map(|kind| kind[0].to_ascii_uppercase()) {
                Some(b'E') => b'E',
                Some(b'G') => b'R',
                _ => b'G',
            };
        } else if line.starts_with("GPSA") {
            alpha = four(5);
        } else if line.starts_with("GPSB") {
            beta = four(5);
        } else if line.labelled("ION ALPHA").is_some() {
            alpha = four(2);
        } else if line.labelled("ION BETA").is_some() {
            beta = four(2);
        }
    }
    file.klobuchar = alpha.zip(beta).map(<[_; 2]>::from).filter(|_| letter == b'G');
    (version, letter)
}

/// The four fields of a line, from the `first` on; blank ones are zero.
fn values(line: Line, indent: usize, first: usize) -> Option<[f64; 4]> {
    let mut values = [0.0; 4];
    for (index, value) in values.iter_mut().enumerate().skip(first) {
        let start = indent + index * FIELD_WIDTH;
        if !line.field(start, start + FIELD_WIDTH).is_empty() {
            *value = line.number(start, start + FIELD_WIDTH)?;
        }
    }
    line.terminated.then_some(values)
}

/// The fields of a record's next lines; zero stands for a date.
fn read_values<const N: usize>(lines: &mut Lines, indent: usize) -> Option<[[f64; 4]; N]> {
    let mut rows = [[0.0; 4]; N];
    let mut count = 0;
    while count < N {
        let line = lines.next()?;
        if !line.field(0, 3).is_empty() {
            lines.unread();
            return None;
        }
        if !line.is_blank() {
            let is_dated = count == 0 && Words(line.columns(indent, indent + FIELD_WIDTH)).time().is_some();
            rows[count] = values(line, indent, is_dated as usize)?;
            count += 1;
        }
    }
    Some(rows)
}

/// From the lines of a GLONASS record after its first.
fn frequency_channel([_, [.., number], _]: [[f64; 4]; 3]) -> Option<i8> {
    // Some programs write the signed byte as an unsigned one.
    Some(number as i64 as i8).filter(|channel| Carrier::CHANNELS.contains(channel))
}

fn ephemeris(
    satellite: Satellite,
    date: GpsTime,
    clock: [f64; 4],
    orbit: [[f64; 4]; ORBIT_LINES],
) -> Option<Ephemeris> {
    let [_, crs, delta_n, m0] = orbit[0];
    let [cuc, e, cus, sqrt_a] = orbit[1];
    let [toe_of_week, cic, omega0, cis] = orbit[2];
    let [i0, crc, omega, omega_dot] = orbit[3];
    let [i_dot, source, ..] = orbit[4];
    let [_, health, first_delay, second_delay] = orbit[5];
    if !(4e3..8e3).contains(&sqrt_a) || !(0.0..0.5).contains(&e) || clock[1].abs() > 1.0 {
        return None;
    }
    let system = satellite.system;
    let toc = if system == System::BeiDou { TimeScale::BeiDou.to_gps(date) } else { date };
    // The week is taken from the date, since programs disagree on how to count it.
    let toe = toc + ((toe_of_week - date.seconds_of_week() + WEEK_S / 2.0).rem_euclid(WEEK_S) - WEEK_S / 2.0);
    let has_second_delay = matches!(system, System::Galileo | System::BeiDou);
    let (fnav_bit, fnav_clock_bit) = (1 << 1, 1 << 8);
    Some(Ephemeris {
        satellite,
        toc,
        toe,
        clock: [clock[1], clock[2], clock[3]],
        sqrt_a,
        e,
        m0,
        delta_n,
        omega0,
        omega_dot,
        omega,
        i0,
        i_dot,
        cuc,
        cus,
        crc,
        crs,
        cic,
        cis,
        healthy: Ephemeris::is_healthy(system, health as u32),
        group_delays_s: [first_delay, if has_second_delay { second_delay } else { 0.0 }],
        inav: system == System::Galileo && source as u32 & (fnav_bit | fnav_clock_bit) == 0,
    })
}

/// RINEX 3.05, through the `rinex` crate.
pub fn write(file: &NavigationFile, comments: &[&str]) -> String {
    let first = file.ephemerides.iter().map(|set| set.toc).min().unwrap_or_default();
    let ionosphere = file.klobuchar.map(|[alpha, beta]| {
        let model = KbModel { alpha: alpha.into(), beta: beta.into(), region: Default::default() };
        (Constellation::GPS, IonosphereModel::Klobuchar(model))
    });
    let header = Header {
        ionod_corrections: ionosphere.into_iter().collect(),
        ..rinex_header(RinexType::NavigationData, first, comments)
    };
    let text = formatted(|out| {
        header.format(out)?;
        file.ephemerides.iter().try_for_each(|set| write_ephemeris(out, set, header.version))
    });
    // Writing to memory cannot fail, and the crate knows the message of every system here.
    text.unwrap_or_default()
}

fn write_ephemeris(out: &mut BufWriter<Vec<u8>>, set: &Ephemeris, version: Version) -> Result<(), FormattingError> {
    let system = set.satellite.system;
    let (lag_s, first_week) = if system == System::BeiDou { (14.0, 1356.0) } else { (0.0, 0.0) };
    let (toe, [first_delay_s, second_delay_s]) = (set.toe - lag_s, set.group_delays_s);
    // The records have no issue of data, so the time of day stands in for it.
    let issue = (toe.seconds_of_day() / 600.0).floor();
    // By the crate's names, of which it takes those that the system has.
    let fields: [(&[&str], f64); 26] = [
        (&["iode", "iodc", "iodnav", "aode", "aodc"], issue),
        (&["toe", "t_tm"], toe.seconds_of_week()),
        (&["week"], toe.week() as f64 - first_week),
        (&["sqrta"], set.sqrt_a),
        (&["e"], set.e),
        (&["m0"], set.m0),
        (&["deltaN"], set.delta_n),
        (&["omega0"], set.omega0),
        (&["omegaDot"], set.omega_dot),
        (&["omega"], set.omega),
        (&["i0"], set.i0),
        (&["idot"], set.i_dot),
        (&["cuc"], set.cuc),
        (&["cus"], set.cus),
        (&["crc"], set.crc),
        (&["crs"], set.crs),
        (&["cic"], set.cic),
        (&["cis"], set.cis),
        (&["tgd", "bgdE5aE1", "tgd1b1b3"], first_delay_s),
        (&["bgdE5bE1", "tgd2b2b3"], second_delay_s),
        (&["health"], if set.healthy { 0.0 } else { 63.0 }),
        (&["accuracy", "sisa"], 2.0),
        (&["source"], if set.inav { 517.0 } else { 258.0 }),
        (&["l2Codes"], 1.0),
        (&["l2p", "fitInt"], 0.0),
        (&["spare1", "spare2"], 0.0),
    ];
    let named =
        fields.iter().flat_map(|&(names, value)| names.iter().map(move |&name| (name.into(), OrbitItem::F64(value))));
    let [clock_bias, clock_drift, clock_drift_rate] = set.clock;
    let record = rinex::navigation::Ephemeris { clock_bias, clock_drift, clock_drift_rate, orbits: named.collect() };
    let satellite = set.satellite.to_string().parse().map_err(io::Error::other)?;
    let Civil { year, month, day, hour, minute, second } = rounded(set.toc - lag_s, 0);
    write!(out, "{} {year} {month:02} {day:02} {hour:02} {minute:02} {second:02}", set.satellite)?;
    record.format(out, satellite, version, NavMessageType::LNAV, false)
}
