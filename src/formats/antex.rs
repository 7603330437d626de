//! Antenna calibrations in ANTEX 1.4, with their variation grids.

use super::log::Log;
use super::output::{Output, PROGRAM, put, rounded};
use super::records::{Antenna, AntennaFile, AntennaPattern};
use super::text::{Line, Lines, is_other_system, number, text};
use crate::gnss::{Civil, Error, GpsTime, Satellite, Span, Vec3};

pub fn read(lines: &mut Lines, log: &mut Log) -> Result<AntennaFile, Error> {
    let mut file = AntennaFile { name: log.name.clone(), antennas: vec![] };
    while let Some(line) = lines.next() {
        if let Some(content) = line.labelled("ANTEX VERSION / SYST") {
            let version = content.words_from(0).number().unwrap_or(1.4);
            if version >= 2.0 {
                return Err(log.error("format-unsupported", "ANTEX 2 is not read. Use the ANTEX 1.4 file, igs20.atx."));
            }
            log.format = format!("ANTEX {version:.1}");
        } else if line.labelled("PCV TYPE / REFANT").is_some() && line.starts_with("R") {
            let message = "these calibrations are relative to another antenna. Use absolute ones, such as igs20.atx.";
            return Err(log.error("format-unsupported", message));
        } else if let Some(content) = line.labelled("TYPE / SERIAL NO") {
            // Satellites of other systems are passed over like comments.
            if !is_other_system(content.field(20, 40)) || content.field(40, 50).is_empty() {
                let antenna = named(content);
                file.antennas.extend(read_antenna(antenna, lines, log));
            }
        } else if !line.terminated && line.labelled("END OF ANTENNA").is_none() {
            log.cut_off();
        }
    }
    if file.antennas.is_empty() { Err(log.nothing_usable("antenna calibrations")) } else { Ok(file) }
}

fn named(line: Line) -> Antenna {
    let svn = line.text(40, 50);
    let satellite = Satellite::from_bytes(line.field(20, 40)).filter(|_| !svn.is_empty() || line.starts_with("BLOCK"));
    let (model, radome) = match (satellite, line.text(16, 20).to_uppercase()) {
        (Some(_), _) => (line.text(0, 20), String::new()),
        (None, radome) => (line.text(0, 16).to_uppercase(), if radome.is_empty() { "NONE".into() } else { radome }),
    };
    Antenna { model, radome, satellite, svn, valid: Span::ALWAYS, sinex_code: String::new(), patterns: vec![] }
}

/// The angles of an antenna's grids.
#[derive(Default)]
struct Grid {
    first_angle_deg: f64,
    angle_step_deg: f64,
    columns: usize,
    azimuth_rows: usize,
}

/// Reads up to the antenna's end; `None` if it is cut off or damaged.
fn read_antenna(mut antenna: Antenna, lines: &mut Lines, log: &mut Log) -> Option<Antenna> {
    let mut grid = Grid::default();
    let mut pattern = None;
    while let Some(line) = lines.next() {
        if line.labelled("END OF ANTENNA").is_some() {
            return Some(antenna).filter(|antenna| !antenna.patterns.is_empty());
        }
        if apply(line, &mut antenna, &mut grid, &mut pattern).is_none() {
            log.skip(line);
            return None;
        }
    }
    log.cut_off();
    None
}

fn apply(line: Line, antenna: &mut Antenna, grid: &mut Grid, open: &mut Option<AntennaPattern>) -> Option<()> {
    if line.is_blank() || line.labelled("COMMENT").is_some() {
    } else if let Some(pattern) = open {
        if line.labelled("END OF FREQUENCY").is_some() {
            // Some files declare an azimuth step and give only the row that holds for all azimuths.
            let azimuth_rows = pattern.variation_by_azimuth_m.len();
            let is_whole = !pattern.variation_m.is_empty() && [0, grid.azimuth_rows].contains(&azimuth_rows);
            antenna.patterns.push(open.take().filter(|_| is_whole)?);
        } else if let Some(content) = line.labelled("NORTH / EAST / UP") {
            pattern.offset_m = Vec3::from(content.words_from(0).numbers::<3>()?) * 1e-3;
        } else if line.field(0, 8) == b"NOAZI" {
            pattern.variation_m = grid_row(line, grid.columns)?;
        } else {
            pattern.variation_by_azimuth_m.push(grid_row(line, grid.columns)?);
        }
    } else if line.labelled("START OF FREQUENCY").is_some() {
        *open = Some(AntennaPattern {
            frequency: [if line.byte(3) == b' ' { b'G' } else { line.byte(3) }, line.byte(5)],
            offset_m: Vec3::zeros(),
            first_angle_deg: grid.first_angle_deg,
            angle_step_deg: grid.angle_step_deg,
            variation_m: vec![],
            variation_by_azimuth_m: Vec::with_capacity(grid.azimuth_rows),
        });
    } else if line.labelled("ZEN1 / ZEN2 / DZEN").is_some() {
        let [first, last, step] = line.words_from(0).numbers()?;
        let steps = Some((last - first) / step).filter(|steps| step > 0.0 && (0.0..2e3).contains(steps))?;
        (grid.first_angle_deg, grid.angle_step_deg, grid.columns) = (first, step, steps.round() as usize + 1);
    } else if line.labelled("DAZI").is_some() {
        let step = line.words_from(0).number()?;
        grid.azimuth_rows = if (0.1..=360.0).contains(&step) { (360.0 / step).round() as usize + 1 } else { 0 };
    } else if line.labelled("VALID FROM").is_some() {
        antenna.valid.start = line.words_from(0).time()?;
    } else if line.labelled("VALID UNTIL").is_some() {
        antenna.valid.end = line.words_from(0).time().map_or(GpsTime::MAX, to_whole_second);
    } else if let Some(content) = line.labelled("SINEX CODE") {
        antenna.sinex_code = text(content.bytes);
    } else if line.labelled("START OF ANTENNA").is_some() {
        return None;
    }
    Some(())
}

/// Validity ends at 59.9999999 seconds, which means the full minute.
fn to_whole_second(time: GpsTime) -> GpsTime {
    time.start_of_day() + time.seconds_of_day().round()
}

fn grid_row(line: Line, columns: usize) -> Option<Vec<f32>> {
    let mut row = Vec::with_capacity(columns);
    for field in line.columns(8, usize::MAX).chunks(8).take(columns) {
        row.push((number(field.trim_ascii()).filter(|mm| mm.abs() < 1e5)? * 1e-3) as f32);
    }
    (row.len() == columns).then_some(row)
}

/// ANTEX 1.4. An antenna's patterns must share one grid, as the format has it.
pub fn write(file: &AntennaFile, comments: &[&str]) -> String {
    let mut output = Output::default();
    output.labelled("     1.4            M", "ANTEX VERSION / SYST");
    output.labelled("A", "PCV TYPE / REFANT");
    output.comments(comments);
    output.labelled("", "END OF HEADER");
    for antenna in &file.antennas {
        let Some(grid) = antenna.patterns.first() else { continue };
        output.labelled("", "START OF ANTENNA");
        let name = match antenna.satellite {
            Some(satellite) => format!("{:<20.20}{:<20}{}", antenna.model, satellite.to_string(), antenna.svn),
            None => format!("{:<16.16}{}", antenna.model, antenna.radome),
        };
        output.labelled(&name, "TYPE / SERIAL NO");
        output.labelled(&format!("{:20}{PROGRAM:<20}{:6}", "", 0), "METH / BY / # / DATE");
        let azimuth_step_deg =
            grid.variation_by_azimuth_m.len().checked_sub(1).map_or(0.0, |steps| 360.0 / steps as f64);
        output.labelled(&format!("{azimuth_step_deg:8.1}"), "DAZI");
        let (first, step) = (grid.first_angle_deg, grid.angle_step_deg);
        let last = first + step * (grid.variation_m.len() as f64 - 1.0);
        output.labelled(&format!("{first:8.1}{last:6.1}{step:6.1}"), "ZEN1 / ZEN2 / DZEN");
        output.labelled(&format!("{:6}", antenna.patterns.len()), "# OF FREQUENCIES");
        for (time, label) in [(antenna.valid.start, "VALID FROM"), (antenna.valid.end, "VALID UNTIL")] {
            if GpsTime::MIN < time && time < GpsTime::MAX {
                let Civil { year, month, day, hour, minute, second } = rounded(time, 7);
                output.labelled(&format!("{year:6}{month:6}{day:6}{hour:6}{minute:6}{second:13.7}"), label);
            }
        }
        output.labelled(&antenna.sinex_code, "SINEX CODE");
        antenna.patterns.iter().for_each(|pattern| put_pattern(&mut output, pattern, azimuth_step_deg));
        output.labelled("", "END OF ANTENNA");
    }
    output.0
}

fn put_pattern(output: &mut Output, pattern: &AntennaPattern, azimuth_step_deg: f64) {
    let frequency = format!("   {}0{}", pattern.frequency[0] as char, pattern.frequency[1] as char);
    let millimetres = |row: &[f32]| row.iter().map(|metres| format!("{:8.2}", metres * 1e3)).collect::<String>();
    let offset = pattern.offset_m * 1e3;
    output.labelled(&frequency, "START OF FREQUENCY");
    output.labelled(&format!("{:10.2}{:10.2}{:10.2}", offset.x, offset.y, offset.z), "NORTH / EAST / UP");
    put!(output, "   NOAZI{}", millimetres(&pattern.variation_m));
    for (index, row) in pattern.variation_by_azimuth_m.iter().enumerate() {
        put!(output, "{:8.1}{}", index as f64 * azimuth_step_deg, millimetres(row));
    }
    output.labelled(&frequency, "END OF FREQUENCY");
}
