//! Satellite biases in Bias-SINEX 1.00, absolute (OSB) and relative (DSB).

use super::log::Log;
use super::output::{self, Output, PROGRAM, ascii, exponential, put, wrapped};
use super::records::{BiasFile, BiasRow, Observable, Vehicle};
use super::text::{Line, Lines, Words, agency, is_other_system, number, sinex_time, text};
use crate::gnss::{Band, Cycles, Error, GpsTime, Metres, Satellite, Signal, Span, System};

/// Opens the comment in which a Trilane product names its clocks; the digit is the comment's version.
const CLOCK_COMMENT: &str = " TRILANE_CLOCKS 1 ";

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<BiasFile, Error> {
    let mut file = BiasFile { name: log.name.clone(), ..BiasFile::default() };
    let (mut in_description, mut in_solution, mut ended, mut without_value) = (false, false, false, 0);
    while let Some(line) = lines.next() {
        if line.starts_with("%=BIA") {
            let mut words = line.words_from(5);
            log.format = format!("Bias-SINEX {}", text(words.next().unwrap_or_default()));
            file.agency = agency(words.next().unwrap_or_default());
        } else if line.starts_with("+BIAS/SOLUTION") || line.starts_with("-BIAS/SOLUTION") {
            in_solution = line.starts_with("+");
            ended = !in_solution;
        } else if line.starts_with("+BIAS/DESCRIPTION") || line.starts_with("-BIAS/DESCRIPTION") {
            in_description = line.starts_with("+");
        } else if in_description && !in_solution {
            describe(&mut file, line.words_from(0));
        } else if line.starts_with(CLOCK_COMMENT) {
            let mut words = line.words_from(CLOCK_COMMENT.len());
            file.clock_product = words.next().map(|agency| (text(agency).replace('-', ""), text(words.0)));
        } else if in_solution && is_satellite_row(line) {
            match row(line).filter(|_| line.terminated) {
                Some(Row::Bias(row)) => {
                    note_vehicle(&mut file.vehicles, &row, line.field(6, 10));
                    file.rows.push(row);
                }
                Some(Row::WithoutValue) => without_value += 1,
                Some(Row::OtherSignal) => {}
                None => log.skip(line),
            }
        }
    }
    if !ended {
        log.cut_off();
    }
    if without_value > 0 {
        log.note(
            "biases-without-value",
            format!("rows left out because their value is not a number: {without_value}."),
        );
    }
    if file.rows.is_empty() { Err(log.nothing_usable("biases of Galileo, GPS, BeiDou or QZSS")) } else { Ok(file) }
}

/// One line of `BIAS/DESCRIPTION`. Centres align its keywords to the left or to the right.
fn describe(file: &mut BiasFile, mut words: Words) {
    match words.next().unwrap_or_default() {
        b"APC_MODEL" => file.antenna_model = words.next().filter(|&name| name != b"NONE").map(text),
        // The forerunner of APC_MODEL names no model.
        b"SATELLITE_ANTENNA_PCC_APPLIED_TO_MW_LC" if words.next() == Some(b"YES") => {
            file.antenna_model.get_or_insert_with(|| "UNNAMED".into());
        }
        b"SATELLITE_CLOCK_REFERENCE_OBSERVABLES" => file.clock_pairs.extend(clock_pair(words)),
        _ => {}
    }
}

/// From `C  C1P  C5P`, with the higher frequency first.
fn clock_pair(mut words: Words) -> Option<[Band; 2]> {
    let system = System::from_letter(*words.next()?.first()? as char)?;
    let mut band = || Band::from_rinex(system, *words.next()?.get(1)?);
    let (a, b) = (band()?, band()?);
    (a != b).then(|| if a.frequency_hz() > b.frequency_hz() { [a, b] } else { [b, a] })
}

/// Many files leave the vehicle's number out, or give only the system's letter.
fn note_vehicle(vehicles: &mut Vec<Vehicle>, row: &BiasRow, svn: &[u8]) {
    if svn.len() < 4 || !svn[1..].iter().all(u8::is_ascii_digit) || svn.ends_with(b"000") {
        return;
    }
    let BiasRow { satellite, span, .. } = *row;
    match vehicles.iter_mut().rfind(|known| known.satellite == satellite && known.svn.as_bytes() == svn) {
        Some(known) => known.span = Span { start: known.span.start.min(span.start), end: known.span.end.max(span.end) },
        None => vehicles.push(Vehicle { satellite, svn: text(svn), span }),
    }
}

fn is_satellite_row(line: Line) -> bool {
    matches!(line.field(0, 5), b"OSB" | b"DSB" | b"DCB")
        && line.field(15, 24).is_empty()
        && !is_other_system(line.columns(11, 14))
}

enum Row {
    Bias(BiasRow),
    WithoutValue,
    OtherSignal,
}

fn row(line: Line) -> Option<Row> {
    let satellite = Satellite::from_bytes(line.columns(11, 14))?;
    let Some(observable) = observable(satellite.system, line.field(25, 29)) else { return Some(Row::OtherSignal) };
    let relative_to = match (line.field(0, 5), observable, self::observable(satellite.system, line.field(30, 34))) {
        (b"OSB", ..) => None,
        (_, Observable::Code(_), Some(Observable::Code(other))) => Some(other),
        _ => return Some(Row::OtherSignal),
    };
    let mut words = line.words_from(34);
    let span = Span { start: time(words.next()?, GpsTime::MIN)?, end: time(words.next()?, GpsTime::MAX)? };
    let unit = match (words.next()?, observable) {
        (b"ns", _) => Metres::from_nanoseconds(1.0),
        (b"cyc", Observable::Phase(signal)) => signal.band.metres(Cycles(1.0)),
        _ => return None,
    };
    let value = words.next()?;
    if value.to_ascii_lowercase().ends_with(b"nan") || value.starts_with(b"*") {
        return Some(Row::WithoutValue);
    }
    let value = unit * number(value).filter(|value| value.abs() < 1e6)?;
    let sigma = words.number().filter(|sigma| (0.0..1e6).contains(sigma)).map(|sigma| unit * sigma);
    let slope_m_s = unit.0 * words.number().filter(|slope| slope.abs() < 1e3).unwrap_or(0.0);
    Some(Row::Bias(BiasRow { satellite, observable, relative_to, span, value, slope_m_s, sigma }))
}

fn observable(system: System, name: &[u8]) -> Option<Observable> {
    let &[kind, digit, mode] = name else { return None };
    let signal = Signal { band: Band::from_rinex(system, digit)?, mode };
    match kind {
        b'C' => Some(Observable::Code(signal)),
        b'L' => Some(Observable::Phase(signal)),
        _ => None,
    }
}

/// Zeros leave an end `open`. Second 86399 means midnight, so that days meet.
fn time(field: &[u8], open: GpsTime) -> Option<GpsTime> {
    if field.iter().all(|byte| b"0:".contains(byte)) {
        return Some(open);
    }
    Some(sinex_time(field)? + if field.ends_with(b":86399") { 1.0 } else { 0.0 })
}

pub fn write(file: &BiasFile, comments: &[&str]) -> String {
    let start = file.rows.iter().map(|row| row.span.start).min().unwrap_or(GpsTime::MIN);
    let end = file.rows.iter().map(|row| row.span.end).max().unwrap_or(GpsTime::MAX);
    let mode = if file.rows.iter().any(|row| row.relative_to.is_some()) { "RELATIVE" } else { "ABSOLUTE" };
    let agency = format!("{:-<3.3}", ascii(&file.agency));
    let [start, end] = [start, end].map(output::sinex_time);
    let mut output = Output::default();
    // The file is dated by its data, so that equal data give equal bytes.
    put!(output, "%=BIA 1.00 {agency} {end} {agency} {start} {end} {mode:.1} {:08}", file.rows.len());
    put!(output, "+FILE/REFERENCE\n {:<18} {PROGRAM}\n-FILE/REFERENCE\n+FILE/COMMENT", "SOFTWARE");
    wrapped(comments, 79).iter().for_each(|comment| put!(output, " {comment}"));
    if let Some((agency, name)) = &file.clock_product {
        put!(output, "{CLOCK_COMMENT}{:-<1} {}", ascii(agency).replace(' ', ""), ascii(name));
    }
    output.line("-FILE/COMMENT\n+BIAS/DESCRIPTION");
    output.line("*KEYWORD________________________________ VALUE(S)_______________________________");
    let mut keyword = |keyword: &str, value: &str| put!(output, " {keyword:<39} {}", ascii(value));
    keyword("DETERMINATION_METHOD", "CLOCK_ANALYSIS");
    keyword("BIAS_MODE", mode);
    file.antenna_model.iter().for_each(|model| keyword("APC_MODEL", model));
    keyword("TIME_SYSTEM", "G");
    for pair in &file.clock_pairs {
        let [first, second] = pair.map(|band| Observable::Code(Signal { band, mode: band.modes()[0] }));
        keyword("SATELLITE_CLOCK_REFERENCE_OBSERVABLES", &format!("{}  {first}  {second}", pair[0].system().letter()));
    }
    output.line("-BIAS/DESCRIPTION\n+BIAS/SOLUTION");
    output.line(
        "*BIAS SVN_ PRN STATION__ OBS1 OBS2 BIAS_START____ BIAS_END______ UNIT __ESTIMATED_VALUE____ _STD_DEV___",
    );
    file.rows.iter().for_each(|row| put_row(&mut output, row, &file.vehicles));
    output.line("-BIAS/SOLUTION\n%=ENDBIA");
    output.0
}

fn put_row(output: &mut Output, row: &BiasRow, vehicles: &[Vehicle]) {
    let BiasRow { satellite, observable, .. } = row;
    let (kind, other) = row.relative_to.map_or(("OSB", String::new()), |signal| ("DSB", format!("C{signal}")));
    let [start, end] = [row.span.start, row.span.end].map(output::sinex_time);
    let [value, sigma] = [row.value, row.sigma.unwrap_or_default()].map(Metres::nanoseconds);
    let slope = Metres(row.slope_m_s).nanoseconds();
    let slope = if slope == 0.0 { String::new() } else { format!(" {:>21} {:11.5}", exponential(slope), 0.0) };
    let vehicle = vehicles.iter().find(|vehicle| vehicle.satellite == *satellite && vehicle.span.overlaps(row.span));
    let svn = vehicle.map_or(satellite.system.letter().to_string(), |vehicle| ascii(&vehicle.svn));
    put!(
        output,
        " {kind}  {svn:4.4} {satellite} {:9} {observable}  {other:4} {start} {end} ns   {value:21.5} {sigma:11.5}{slope}",
        ""
    );
}
