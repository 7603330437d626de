//! The text logs of Android's GnssLogger, whose `Raw` lines hold a `GnssClock` and a `GnssMeasurement` each.
//!
//! A phone gives the time at which a signal was sent, and leaves the pseudorange to the reader (GSA, "Using GNSS raw
//! measurements on Android devices", 2017, section 2.4).

use super::recorder::Recorder;
use crate::formats::log::Log;
use crate::formats::records::{Reading, SatelliteId};
use crate::formats::text::{Lines, number, text};
use crate::formats::tracking::Sink;
use crate::gnss::{Error, GpsTime, SPEED_OF_LIGHT_M_S};

const SECOND_NS: i64 = 1_000_000_000;
const DAY_NS: i64 = 86_400 * SECOND_NS;
const WEEK_NS: i64 = 7 * DAY_NS;
const NANOSECOND_M: f64 = SPEED_OF_LIGHT_M_S / 1e9;

/// A `Raw` line, whose columns differ between versions of the app.
struct Row<'a> {
    names: &'a [Vec<u8>],
    values: Vec<&'a [u8]>,
}

impl Row<'_> {
    fn field(&self, name: &str) -> Option<&[u8]> {
        self.values.get(self.names.iter().position(|known| known == name.as_bytes())?).copied()
    }

    fn number(&self, name: &str) -> Option<f64> {
        number(self.field(name)?)
    }

    /// Nanoseconds since 1980 have more digits than a float holds.
    fn integer(&self, name: &str) -> Option<i64> {
        std::str::from_utf8(self.field(name)?).ok()?.parse().ok().filter(|value: &i64| value.unsigned_abs() < 1 << 62)
    }
}

/// The hardware clock's reading minus the time tag.
#[derive(Clone, Copy)]
struct Bias {
    nanoseconds: i64,
    /// Changes when the hardware clock restarts.
    discontinuities: Option<i64>,
}

pub fn read(lines: &mut Lines, sink: &mut dyn Sink, log: &mut Log) -> Result<(), Error> {
    log.format = "Android GnssLogger".into();
    let (mut recorder, mut names, mut first_bias) = (Recorder::new(sink), vec![], None);
    let (mut rows, mut without_time, mut valid_phases, mut separator) = (0, 0, 0, b',');
    while let Some(line) = lines.next() {
        // The header of the `Agc` lines names the clock's columns too, but no satellite's.
        let is_header = memchr::memmem::find(line.bytes, b"ReceivedSvTimeNanos").is_some();
        if is_header {
            // A spreadsheet saves with the separator of its country.
            separator = line.bytes.iter().copied().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
        }
        let values: Vec<_> = line.bytes.split(|&byte| byte == separator).map(unquoted).collect();
        let is_raw = values[0].eq_ignore_ascii_case(b"Raw");
        if is_header {
            names = values.iter().map(|name| name.to_vec()).collect();
        } else if let Some((_, phone)) = line
            .starts_with("# Version")
            .then(|| text(line.bytes))
            .as_deref()
            .and_then(|line| line.split_once("Manufacturer: "))
        {
            recorder.site.receiver_type = phone.replace("Model: ", "");
        } else if is_raw && (values.len() + 2 < names.len() || !line.terminated && values.len() < names.len()) {
            log.skip(line);
        } else if is_raw {
            rows += 1;
            match take(&Row { names: &names, values }, &mut first_bias, &mut recorder, log)? {
                Some(has_valid_phase) => valid_phases += usize::from(has_valid_phase),
                None => without_time += 1,
            }
        }
    }
    if without_time > 0 {
        let message =
            format!("{without_time} of {rows} measurements are left out, as their time or signal is not known.");
        log.note("measurements-untimed", message);
    }
    if valid_phases == 0 {
        let message = "the phone marks none of its carrier phases as valid, so the position rests on codes. Switch on \
                       \"Force full GNSS measurements\" in its developer options; some phones give no phases at all.";
        log.warn("phases-invalid", message);
    }
    let advice = match rows {
        0 => "Switch on \"Measurements\" in GnssLogger's settings, and record under an open sky.",
        _ => {
            "None of its Raw lines has a whole time. Record under an open sky; if a spreadsheet saved the file, it \
              has lost digits, so give the phone's own."
        }
    };
    recorder.finish(advice, log).map(drop)
}

fn unquoted(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inner @ .., b'"'] => inner,
        plain => plain,
    }
}

/// Whether the row has a valid phase; `None` if it cannot be used at all.
fn take(
    row: &Row,
    first_bias: &mut Option<Bias>,
    recorder: &mut Recorder,
    log: &mut Log,
) -> Result<Option<bool>, Error> {
    let clock = || {
        let (hardware_ns, fraction_ns) =
            (row.integer("TimeNanos")?, row.number("BiasNanos").filter(|ns| ns.abs() < 1e9));
        let estimate_ns = hardware_ns - row.integer("FullBiasNanos")?;
        let estimate_ns = estimate_ns.checked_sub(fraction_ns.map_or(0, |ns| ns.ceil() as i64))?;
        // As in the app's RINEX, the tag is cut to that format's 100 ns and the codes refer to the tag.
        let received_ns = estimate_ns - estimate_ns % 100;
        let week = GpsTime::from_logged_week(u32::try_from(received_ns / WEEK_NS).ok()?, 0.0)?;
        let bias = Bias {
            nanoseconds: hardware_ns - received_ns,
            discontinuities: row.integer("HardwareClockDiscontinuityCount"),
        };
        Some((bias, received_ns, week + (received_ns % WEEK_NS) as f64 / 1e9))
    };
    let Some(((bias, received_ns, time), (satellite, signal, frequency_hz))) = clock().zip(signal(row)) else {
        return Ok(None);
    };
    recorder.move_to(time, log)?;
    recorder.set_channel(satellite, ((frequency_hz - 1602e6) / 562_500.0).round() as i32);
    if first_bias.is_none_or(|first| first.discontinuities != bias.discontinuities) {
        recorder.interrupt(log);
        *first_bias = Some(bias);
    }
    let Some(travel_ns) = travel_ns(row, satellite, received_ns, time) else { return Ok(None) };
    let code_m = (travel_ns as f64 + row.number("TimeOffsetNanos").unwrap_or(0.0)) * NANOSECOND_M;

    let state = row.integer("AccumulatedDeltaRangeState").unwrap_or(0);
    let [is_valid, is_reset, has_slipped, is_resolved, reports_half] = [1, 2, 4, 8, 16].map(|bit| state & bit != 0);
    // The codes follow the estimate of GPS time and the phases the hardware clock, so the two would drift apart.
    let steering_ns = first_bias.map_or(0.0, |first| bias.nanoseconds.saturating_sub(first.nanoseconds) as f64);
    let range_m = row.number("AccumulatedDeltaRangeMeters").filter(|&metres| state != 0 && metres != 0.0);
    let wavelength_m = SPEED_OF_LIGHT_M_S / recorder.frequency_hz(satellite, signal[0]).unwrap_or(frequency_hz);
    let reading = Reading {
        signal,
        code_m: Some(code_m),
        // An invalid phase is kept as in the app's own RINEX, with the flags that keep it out of a solution.
        phase_cycles: range_m
            .map(|metres| (metres - if is_valid { steering_ns * NANOSECOND_M } else { 0.0 }) / wavelength_m),
        doppler_hz: row.number("PseudorangeRateMetersPerSecond").map(|rate_m_s| -rate_m_s / wavelength_m),
        strength: row.number("Cn0DbHz"),
        lock_lost: !is_valid || is_reset || has_slipped,
        half_cycle: !is_valid || (reports_half && !is_resolved),
    };
    recorder.add(satellite, reading, None);
    Ok(Some(is_valid))
}

/// `None` unless the phone knows the whole time of sending.
fn travel_ns(row: &Row, satellite: SatelliteId, received_ns: i64, time: GpsTime) -> Option<i64> {
    const WEEK_KNOWN: i64 = 1 << 3 | 1 << 14;
    const GLONASS_DAY_KNOWN: i64 = 1 << 7 | 1 << 15;
    const MILLISECOND_AMBIGUOUS: i64 = 1 << 4;
    /// Code lock on any signal, and the two that Galileo E1 has of its own.
    const CODE_LOCKED: i64 = 1 | 1 << 10 | 1 << 11;
    let (known, period_ns, lead_s) = match satellite.letter() {
        b'R' => (GLONASS_DAY_KNOWN, DAY_NS, 3 * 3600 - time.leap_seconds() as i64),
        b'C' => (WEEK_KNOWN, WEEK_NS, -14),
        _ => (WEEK_KNOWN, WEEK_NS, 0),
    };
    let state = row.integer("State")?;
    let travel_ns =
        (received_ns % period_ns + lead_s * SECOND_NS - row.integer("ReceivedSvTimeNanos")?).rem_euclid(period_ns);
    let is_known = state & known != 0 && state & CODE_LOCKED != 0 && state & MILLISECOND_AMBIGUOUS == 0;
    (is_known && travel_ns < SECOND_NS / 2).then_some(travel_ns)
}

/// With the carrier's frequency. Old phones have one band and do not name it.
fn signal(row: &Row) -> Option<(SatelliteId, [u8; 2], f64)> {
    let letter = *b" GSRJCEI".get(usize::try_from(row.integer("ConstellationType")?).ok()?)?;
    let before_first = match letter {
        b'S' => 100,
        b'J' => 192,
        _ => 0,
    };
    // A GLONASS satellite whose slot is not yet known goes by its channel plus 100.
    let number =
        u32::try_from(row.integer("Svid")? - before_first).ok().filter(|&number| letter != b'R' || number < 90)?;
    let usual_hz = match letter {
        b'R' => None,
        b'C' => Some(1561.098e6),
        _ => Some(1575.42e6),
    };
    let frequency_hz = row.number("CarrierFrequencyHz").or(usual_hz)?;
    let usual = match (letter, (frequency_hz / 1e6) as u32) {
        (b'R', 1597..=1606) => b"1C",
        (b'R', _) => return None,
        (b'C', 1560..=1562) => b"2I",
        (b'C', 1574..=1576) => b"1P",
        (b'C', 1175..=1177) => b"5P",
        (b'C', 1206..=1208) => b"7I",
        (b'I', 1175..=1177) => b"5A",
        (_, 1574..=1576) => b"1C",
        (_, 1175..=1177) => b"5Q",
        (b'E', 1206..=1208) => b"7Q",
        (b'G' | b'J', 1226..=1228) => b"2L",
        _ => return None,
    };
    // Some phones call BeiDou's B2a pilot Q, which RINEX does not have.
    let mode = match row.field("CodeType") {
        Some(&[mode @ b'A'..=b'Z']) if (letter, usual, mode) != (b'C', b"5P", b'Q') => mode,
        _ => usual[1],
    };
    Some((SatelliteId::new(letter, number)?, [usual[0], mode], frequency_hz))
}
