//! Writes RINEX 3.05 observations through the `rinex` crate, an epoch at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use rinex::hardware::{Antenna, Receiver};
use rinex::observation::{EpochFlag, HeaderFields, LliFlags, ObsKey, SignalObservation};
use rinex::prelude::{Constellation, GeodeticMarker, Header, Observable, RinexType, SV};

use super::compress::Compressor;
use crate::formats::output::{Output, PROGRAM, ascii, formatted, put, rinex_header, rounded};
use crate::formats::records::{Measurement, Observations, Reading, SatelliteId, Site, StrengthUnit};
use crate::gnss::{Carrier, Civil, GpsTime, System};

const KINDS: [char; 4] = ['C', 'L', 'D', 'S'];

/// What a header must say beforehand about the epochs.
#[derive(Default)]
pub struct Contents {
    /// By the system's letter: each signal with a place in [`KINDS`].
    types: BTreeMap<u8, BTreeSet<([u8; 2], usize)>>,
    ends: Option<[GpsTime; 2]>,
}

impl Contents {
    pub fn take(&mut self, time: GpsTime, readings: impl Iterator<Item = (SatelliteId, Reading)>) {
        self.ends = Some([self.ends.map_or(time, |[first, _]| first), time]);
        for (satellite, reading) in readings.filter(|(satellite, _)| constellation(satellite.letter()).is_some()) {
            let types = self.types.entry(satellite.letter()).or_default();
            types.extend(values(&reading).map(|(kind, _)| (reading.signal, kind)));
        }
    }
}

pub struct Writer<W> {
    file: W,
    fields: HeaderFields,
    /// For Hatanaka's compact form.
    compressor: Option<Compressor>,
}

impl<W: Write> Writer<W> {
    /// Writes the header.
    pub fn new(mut file: W, site: &Site, contents: &Contents, comments: &[&str], compact: bool) -> io::Result<Self> {
        let [first, last] = contents.ends.unwrap_or_default();
        let codes = contents.types.iter().filter_map(|(&letter, types)| {
            Some((constellation(letter)?, types.iter().map(|&(signal, kind)| observable(signal, kind)).collect()))
        });
        let (timeof_first_obs, timeof_last_obs) = (Some(instant(first)), Some(instant(last)));
        let fields = HeaderFields { codes: codes.collect(), timeof_first_obs, timeof_last_obs, ..Default::default() };
        let mut output = Output::default();
        if compact {
            output.labelled("3.0                 COMPACT RINEX FORMAT", "CRINEX VERS   / TYPE");
            output.labelled(&format!("{PROGRAM:<40}{}", compact_date(first)), "CRINEX PROG / DATE");
        }
        let header = Header {
            observer: Some(String::new()),
            obs: Some(fields.clone()),
            geodetic_marker: Some(GeodeticMarker::default().with_name(&field(&site.marker_name, 60))),
            rcvr: Some(Receiver { model: field(&site.receiver_type, 20), ..Receiver::default() }),
            rx_position: Some(site.approximate_xyz_m.map_or((0.0, 0.0, 0.0), |xyz_m| (xyz_m.x, xyz_m.y, xyz_m.z))),
            ..rinex_header(RinexType::ObservationData, first, comments)
        };
        output.0 += &header_lines(&header)?;
        output.0 += &antenna_lines(site)?;
        put_further_lines(&mut output, site, contents);
        output.labelled("", "END OF HEADER");
        file.write_all(output.0.as_bytes())?;
        let counts = contents.types.iter().map(|(&letter, types)| (letter, types.len()));
        Ok(Self { file, fields, compressor: compact.then(|| Compressor::new(counts.collect())) })
    }

    pub fn epoch(
        &mut self,
        time: GpsTime,
        interrupted: bool,
        readings: impl Iterator<Item = (SatelliteId, Reading)>,
    ) -> io::Result<()> {
        let mut epoch = rinex::observation::Observations::default();
        for (satellite, reading) in readings {
            let Some(constellation) = constellation(satellite.letter()) else { continue };
            let flags = LliFlags::from_bits(u8::from(reading.lock_lost) + 2 * u8::from(reading.half_cycle));
            epoch.signals.extend(values(&reading).map(|(kind, value)| SignalObservation {
                sv: SV::new(constellation, satellite.number()),
                value,
                observable: observable(reading.signal, kind),
                lli: flags.filter(|flags| KINDS[kind] == 'L' && !flags.is_empty()),
                snr: None,
            }));
        }
        let key =
            ObsKey { epoch: instant(time), flag: if interrupted { EpochFlag::PowerFailure } else { EpochFlag::Ok } };
        let mut text = formatted(|out| epoch.format(false, &key, &self.fields, out))?;
        // The crate gives a count of three digits a column too many.
        if text.find('\n') == Some(36) {
            text.remove(32);
        }
        match &mut self.compressor {
            Some(compressor) => self.file.write_all(compressor.epoch(&text).as_bytes()),
            None => text.lines().try_for_each(|line| writeln!(self.file, "{}", line.trim_end())),
        }
    }

    /// Another antenna or height, from the next epoch on.
    pub fn change_antenna(&mut self, site: &Site) -> io::Result<()> {
        self.event(&format!(">{:30}4  2\n{}", "", antenna_lines(site)?))
    }

    /// An external event, such as a camera's exposure.
    pub fn mark(&mut self, time: GpsTime) -> io::Result<()> {
        let key = ObsKey { epoch: instant(time), flag: EpochFlag::ExternalEvent };
        self.event(&formatted(|out| {
            rinex::observation::Observations::default().format(false, &key, &self.fields, out)
        })?)
    }

    fn event(&mut self, lines: &str) -> io::Result<()> {
        self.compressor.iter_mut().for_each(Compressor::restart);
        self.file.write_all(lines.as_bytes())
    }
}

/// The whole file as text.
pub fn write(observations: &Observations, comments: &[&str]) -> String {
    let mut bytes = vec![];
    // Writing to memory cannot fail, and the text is ASCII.
    let _ = write_to(&mut bytes, observations, comments);
    String::from_utf8(bytes).unwrap_or_default()
}

/// The same, an epoch at a time.
pub fn write_to(file: &mut impl Write, observations: &Observations, comments: &[&str]) -> io::Result<()> {
    let mut site = Site {
        marker_name: observations.marker_name.clone(),
        marker_number: observations.marker_number.clone(),
        receiver_type: observations.receiver_type.clone(),
        approximate_xyz_m: observations.approximate_xyz_m,
        setup: observations.setups.first().cloned().unwrap_or_default(),
        has_antenna_height: true,
        strength_unit: StrengthUnit::DbHz,
        channels: BTreeMap::new(),
    };
    let mut contents = Contents::default();
    for epoch in &observations.epochs {
        contents.take(epoch.time, readings(&epoch.measurements));
        let of_glonass = epoch.measurements.iter().filter(|measurement| {
            measurement.satellite.system == System::Glonass && measurement.channel != Carrier::UNSTATED_CHANNEL
        });
        site.channels
            .extend(of_glonass.map(|measurement| (SatelliteId::from(measurement.satellite), measurement.channel)));
    }
    let mut writer = Writer::new(file as &mut dyn Write, &site, &contents, comments, false)?;
    let (mut changes, mut marks) =
        (observations.setups.iter().skip(1).peekable(), observations.marks.iter().peekable());
    for epoch in &observations.epochs {
        while let Some(&time) = marks.next_if(|&&time| time < epoch.time) {
            writer.mark(time)?;
        }
        while let Some(setup) = changes.next_if(|setup| setup.from <= epoch.time) {
            writer.change_antenna(&Site { setup: setup.clone(), ..site.clone() })?;
        }
        writer.epoch(epoch.time, epoch.interrupted, readings(&epoch.measurements))?;
    }
    marks.try_for_each(|&time| writer.mark(time))
}

/// A band's code and phase are two signals where their modes differ.
fn readings(measurements: &[Measurement]) -> impl Iterator<Item = (SatelliteId, Reading)> {
    measurements.iter().flat_map(|measurement| {
        let named = |mode| Reading { signal: [measurement.band.rinex_digit(), mode], ..Reading::default() };
        let code = measurement.code().map(|(signal, code)| Reading { code_m: Some(code.0), ..named(signal.mode) });
        let Measurement { lock_lost, half_cycle, .. } = *measurement;
        let phase = measurement.phase().map(|(signal, phase)| Reading {
            phase_cycles: Some(phase.0),
            lock_lost,
            half_cycle,
            ..named(signal.mode)
        });
        let rest = phase.or(code).map(|source| Reading {
            doppler_hz: measurement.doppler_hz(),
            strength: measurement.cn0_db_hz(),
            ..named(source.signal[1])
        });
        [code, phase, rest].into_iter().flatten().map(|reading| (measurement.satellite.into(), reading))
    })
}

/// Those that fit `F14.3`, each with its place in [`KINDS`].
fn values(reading: &Reading) -> impl Iterator<Item = (usize, f64)> + use<> {
    let all = [reading.code_m, reading.phase_cycles, reading.doppler_hz, reading.strength].into_iter().enumerate();
    all.filter_map(|(kind, value)| {
        Some((kind, value.filter(|value| (-999_999_999.0..9_999_999_999.0).contains(value))?))
    })
}

fn observable([digit, mode]: [u8; 2], kind: usize) -> Observable {
    let name = String::from_iter([KINDS[kind], digit.into(), mode.into()]);
    [Observable::PseudoRange, Observable::PhaseRange, Observable::Doppler, Observable::SSI][kind](name)
}

fn constellation(letter: u8) -> Option<Constellation> {
    use Constellation::*;
    Some([GPS, Glonass, Galileo, BeiDou, QZSS, IRNSS, SBAS][b"GRECJIS".iter().position(|&known| known == letter)?])
}

/// To RINEX's tenth of a microsecond, which the crate would cut off instead of rounding.
fn instant(time: GpsTime) -> hifitime::Epoch {
    let Civil { year, month, day, hour, minute, second } = rounded(time, 7);
    let [month, day, hour, minute] = [month, day, hour, minute].map(|part| part as u8);
    let nanoseconds = (second.fract() * 1e9).round() as u32;
    hifitime::Epoch::maybe_from_gregorian(
        year,
        month,
        day,
        hour,
        minute,
        second as u8,
        nanoseconds,
        hifitime::TimeScale::GPST,
    )
    .unwrap_or_default()
}

fn compact_date(time: GpsTime) -> String {
    let Civil { year, month, day, .. } = time.civil();
    let month = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * month as usize - 3..][..3];
    format!("{day:02}-{month}-{:02} 00:00", year % 100)
}

fn field(text: &str, width: usize) -> String {
    format!("{:.width$}", ascii(text))
}

/// Without the closing line.
fn header_lines(header: &Header) -> io::Result<String> {
    let text = formatted(|out| header.format(out))?;
    Ok(text.split_inclusive('\n').filter(|line| line.get(60..) != Some("END OF HEADER\n")).collect())
}

/// A height that nobody stated stays blank, where the crate would write a zero.
fn antenna_lines(site: &Site) -> io::Result<String> {
    let (setup, offset_m) = (&site.setup, site.setup.offset_enu_m);
    let antenna = Antenna {
        model: format!("{:<16}{}", field(&setup.model, 16), field(&setup.radome, 4)),
        height: Some(offset_m.z),
        eastern: Some(offset_m.x),
        northern: Some(offset_m.y),
        ..Antenna::default()
    };
    let header = Header { constellation: Some(Constellation::Mixed), rcvr_antenna: Some(antenna), ..Header::default() };
    let line = |line: &str| match line.get(60..) {
        Some("ANTENNA: DELTA H/E/N\n") if !site.has_antenna_height => Some(format!("{:60}{}", "", &line[60..])),
        Some("ANT # / TYPE\n" | "ANTENNA: DELTA H/E/N\n") => Some(line.into()),
        _ => None,
    };
    Ok(header_lines(&header)?.split_inclusive('\n').filter_map(line).collect())
}

/// The lines that the crate lacks or misplaces.
fn put_further_lines(output: &mut Output, site: &Site, contents: &Contents) {
    output.labelled(&site.marker_number, "MARKER NUMBER");
    if site.strength_unit == StrengthUnit::DbHz {
        output.labelled("DBHZ", "SIGNAL STRENGTH UNIT");
    }
    for (&letter, types) in &contents.types {
        for (signal, _) in types.iter().filter(|&&(_, kind)| KINDS[kind] == 'L') {
            output.labelled(&format!("{} L{}", letter as char, signal.escape_ascii()), "SYS / PHASE SHIFT");
        }
    }
    let slots: Vec<_> = site.channels.iter().map(|(satellite, channel)| format!("{satellite} {channel:2} ")).collect();
    for (row, some) in slots.chunks(8).enumerate() {
        let count = if row == 0 { slots.len().to_string() } else { String::new() };
        put!(output, "{count:>3} {:<56}GLONASS SLOT / FRQ #", some.concat());
    }
}

#[cfg(test)]
mod tests {
    //! The faults of the crate that the code above works around. When one of these fails, its workaround can go.

    use super::*;

    fn satellite(prn: u8) -> SV {
        SV::new(Constellation::Glonass, prn)
    }

    #[test]
    fn the_crate_misplaces_the_label_of_glonass_channels() {
        let glo_channels = [(satellite(1), 1)].into();
        let header = Header { constellation: Some(Constellation::Mixed), glo_channels, ..Header::default() };
        let text = formatted(|out| header.format(out)).unwrap();
        assert!(text.contains("R01") && !text.contains("GLONASS SLOT / FRQ #"), "{text}");
    }

    #[test]
    fn the_crate_gives_a_hundred_satellites_a_column_too_many() {
        let systems = [Constellation::GPS, Constellation::Galileo];
        let code = observable(*b"1C", 0);
        let signal = |sv| SignalObservation { sv, value: 1.0, observable: code.clone(), lli: None, snr: None };
        let signals = systems.iter().flat_map(|&system| (1..=50).map(move |prn| SV::new(system, prn))).map(signal);
        let epoch = rinex::observation::Observations { clock: None, signals: signals.collect() };
        let fields =
            HeaderFields { codes: systems.map(|system| (system, vec![code.clone()])).into(), ..Default::default() };
        let key = ObsKey { epoch: instant(GpsTime::from_week(2300, 0.0)), flag: EpochFlag::Ok };
        let text = formatted(|out| epoch.format(false, &key, &fields, out)).unwrap();
        assert!(text.starts_with("> 2024 02 04 00 00  0.0000000  0 100\n"), "{text}");
    }

    #[test]
    fn the_crates_compressor_does_not_start_again_after_a_missing_value() {
        let signal = |kind| SignalObservation {
            sv: satellite(1),
            value: 1.0,
            observable: observable(*b"1C", kind),
            lli: None,
            snr: None,
        };
        let epoch = |(kinds, seconds): (&[usize], f64)| {
            let key = ObsKey { epoch: instant(GpsTime::from_week(2300, seconds)), flag: EpochFlag::Ok };
            (
                key,
                rinex::observation::Observations { clock: None, signals: kinds.iter().copied().map(signal).collect() },
            )
        };
        let record = [(&[0, 1][..], 0.0), (&[0], 1.0), (&[0, 1], 2.0)].into_iter().map(epoch).collect();
        let codes = [(Constellation::Glonass, vec![observable(*b"1C", 0), observable(*b"1C", 1)])].into();
        let fields = HeaderFields { codes, ..HeaderFields::default() };
        let text = formatted(|out| rinex::hatanaka::Compressor::default().format(out, &record, &fields)).unwrap();
        // The format wants a third start, for the phase that comes back.
        assert_eq!(text.matches("3&").count(), 2, "{text}");
    }
}
