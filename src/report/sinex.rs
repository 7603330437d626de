//! SINEX 2.02 for the position, and SINEX_TRO 2.00 for the troposphere.
//!
//! The time of creation is left as zeros, so that the same inputs give the same bytes.

use std::io::{self, Write};

use super::answer::covariance_xyz_m2;
use super::summary::sexagesimal;
use super::{Report, identifier};
use crate::gnss::GpsTime;

const AGENCY: &str = "TRL";
const TROPOSPHERE_INTERVAL_S: f64 = 300.0;

fn block(out: &mut impl Write, name: &str, titles: &str, lines: impl IntoIterator<Item = String>) -> io::Result<()> {
    writeln!(out, "+{name}\n*{titles}")?;
    for line in lines {
        writeln!(out, " {line}")?;
    }
    writeln!(out, "-{name}")
}

/// Exactly `width` ASCII characters, with dashes for what is unknown.
fn field(text: &str, width: usize) -> String {
    let ascii = text.trim().replace(|c: char| !c.is_ascii_graphic() && c != ' ', "_");
    if ascii.is_empty() { "-".repeat(width) } else { format!("{ascii:width$.width$}") }
}

/// As in `2024:035:43200`.
fn long_time(time: GpsTime) -> String {
    let time = time.start_of_day() + time.seconds_of_day().round();
    format!("{}:{:03}:{:05}", time.civil().year, time.day_of_year(), time.seconds_of_day())
}

fn short_time(time: GpsTime) -> String {
    long_time(time).split_off(2)
}

/// Fortran's E format, whose exponent has a sign and two digits.
fn scientific(value: f64, width: usize, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{:>width$}", format!("{mantissa}E{:+03}", exponent.parse().unwrap_or(0)))
}

fn reference(report: &Report, output: &str, frame: &str, out: &mut impl Write) -> io::Result<()> {
    let entry = |kind: &str, text: &str| format!("{kind:18} {}", field(text, 60).trim_end());
    let mut lines = vec![
        entry("DESCRIPTION", &format!("Precise point positioning, {}", report.answer.status.name())),
        entry("OUTPUT", &format!("{output} in {frame}")),
        entry("SOFTWARE", &format!("Trilane {}", report.solution.version)),
    ];
    let used = report.solution.inputs.iter().filter(|input| input.kind != "ignored");
    lines.extend(used.map(|input| entry("INPUT", &input.name)));
    block(
        out,
        "FILE/REFERENCE",
        "INFO_TYPE_________ INFO________________________________________________________",
        lines,
    )
}

/// The model in 16 columns and the radome in 4.
fn antenna(report: &Report) -> String {
    let antenna = report.solution.station.antenna.as_deref().unwrap_or("");
    let (model, radome) = antenna.trim().rsplit_once(' ').unwrap_or((antenna, "NONE"));
    format!("{} {}", field(model, 15), field(radome, 4))
}

pub(super) fn write_position(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let (answer, station) = (&report.answer, &report.solution.station);
    let code = format!("{:_<4}", identifier(&answer.marker_name, 4).to_uppercase());
    let span = format!("{} {}", short_time(answer.first_epoch), short_time(answer.last_epoch));
    let site = format!("{code}  A    1 P {span}");
    let titled = |rest: &str| format!("CODE PT SOLN T _DATA_START_ __DATA_END__ {rest}");
    writeln!(out, "%=SNX 2.02 {AGENCY} 00:000:00000 {AGENCY} {span} P 00003 2 S")?;
    reference(report, "Marker position", &answer.frame, out)?;

    let angle = |degrees: f64| {
        let [whole, minutes, tenths] = sexagesimal(degrees, 10);
        let sign = if degrees < 0.0 { "-" } else { "" };
        format!("{:>3} {minutes:2} {:4.1}", format!("{sign}{whole}"), tenths as f64 / 10.0)
    };
    let place = format!("{} {}", angle(answer.longitude_deg.rem_euclid(360.0)), angle(answer.latitude_deg));
    let (domes, name) = (field(&station.marker_number, 9), field(&answer.marker_name, 22));
    let id = format!("{code}  A {domes} P {name} {place} {:7.1}", answer.height_m);
    block(out, "SITE/ID", "CODE PT __DOMES__ T _STATION DESCRIPTION__ APPROX_LON_ APPROX_LAT_ _APP_H_", [id])?;
    let receiver = format!("{site} {} ----- -----------", field(&station.receiver_type, 20));
    block(out, "SITE/RECEIVER", &titled("DESCRIPTION_________ S/N__ FIRMWARE___"), [receiver])?;
    block(out, "SITE/ANTENNA", &titled("DESCRIPTION_________ S/N__"), [format!("{site} {} -----", antenna(report))])?;
    let [east, north, up] = station.antenna_offset_enu_m;
    let eccentricity = format!("{site} UNE {up:8.4} {north:8.4} {east:8.4}");
    block(out, "SITE/ECCENTRICITY", &titled("AXE UP______ NORTH___ EAST____"), [eccentricity])?;
    let observed = report.solution.position.epoch;
    block(out, "SOLUTION/EPOCHS", &titled("_MEAN_EPOCH_"), [format!("{site} {}", short_time(observed))])?;

    let epoch = short_time(answer.velocity_enu_mm_year.and_then(|_| time_of(answer.epoch_year)).unwrap_or(observed));
    let covariance = covariance_xyz_m2(&report.conversion.widen(&report.solution.position));
    let estimates = ['X', 'Y', 'Z'].into_iter().enumerate().map(|(axis, letter)| {
        let (value, sigma) =
            (scientific(answer.xyz_m[axis], 21, 14), scientific(covariance[(axis, axis)].sqrt(), 11, 5));
        format!("{:5} STA{letter}   {code}  A    1 {epoch} m    2 {value} {sigma}", axis + 1)
    });
    let titles = "INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S __ESTIMATED VALUE____ _STD_DEV___";
    block(out, "SOLUTION/ESTIMATE", titles, estimates)?;
    let triangle = (0..3).map(|row| {
        let values: Vec<_> = (0..=row).map(|column| scientific(covariance[(row, column)], 21, 14)).collect();
        format!("{:5}     1 {}", row + 1, values.join(" "))
    });
    let titles = "PARA1 PARA2 ____PARA2+0__________ ____PARA2+1__________ ____PARA2+2__________";
    block(out, "SOLUTION/MATRIX_ESTIMATE L COVA", titles, triangle)?;
    writeln!(out, "%ENDSNX")
}

fn time_of(decimal_year: f64) -> Option<GpsTime> {
    let new_year = |year: f64| GpsTime::from_year_day(year as i32, 1, 0.0);
    let (start, end) = (new_year(decimal_year)?, new_year(decimal_year + 1.0)?);
    Some(start + (end - start) * decimal_year.fract())
}

pub(super) fn write_troposphere(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let (answer, solution) = (&report.answer, report.solution);
    let name = format!("{:9}", identifier(&answer.marker_name, 9).to_uppercase());
    let span = format!("{} {}", long_time(answer.first_epoch), long_time(answer.last_epoch));
    writeln!(out, "%=TRO 2.00 {AGENCY} 0000:000:00000 {AGENCY} {span} P {}", name.trim_end())?;
    reference(report, "Zenith delays and gradients, with the marker", &solution.position.frame, out)?;

    let columns = "TROTOT STDDEV TGNTOT STDDEV TGETOT STDDEV";
    let description = [
        ("TROPO SAMPLING INTERVAL", TROPOSPHERE_INTERVAL_S.to_string()),
        ("TIME SYSTEM", "G".into()),
        ("TROPO MODELING METHOD", if solution.options.smooth { "KALMAN SMOOTHER" } else { "KALMAN FILTER" }.into()),
        ("GRADS MAPPING FUNCTION", "CHEN_HERRING".into()),
        ("ELEVATION CUTOFF ANGLE", solution.options.cutoff_deg.to_string()),
        ("TROPO PARAMETER NAMES", columns.into()),
        ("TROPO PARAMETER UNITS", [" 1e+03"; 6].join(" ")),
        ("TROPO PARAMETER WIDTH", ["     6"; 6].join(" ")),
    ];
    let titles = "_________KEYWORD_____________ __VALUE(S)_______________________________________";
    block(out, "TROP/DESCRIPTION", titles, description.map(|(keyword, value)| format!("{keyword:29} {value}")))?;

    let (domes, marker) = (field(&solution.station.marker_number, 9), field(&answer.marker_name, 22));
    let place = format!("{:10.6} {:10.6}", answer.longitude_deg.rem_euclid(360.0), answer.latitude_deg);
    let above_sea = answer.orthometric.as_ref().map_or(String::new(), |above| format!(" {:9.3}", above.height_m));
    let id = format!("{name}  A {domes} P {marker} {place} {:9.3}{above_sea}", answer.height_m);
    let titles = "STATION__ PT __DOMES__ T _STATION_DESCRIPTION__ _LONGITUDE _LATITUDE_ _HGT_ELI_ _HGT_MSL_";
    block(out, "SITE/ID", titles, [id])?;
    let ([x, y, z], frame) = (solution.position.xyz_m, field(&solution.position.frame, 6));
    let coordinates = format!("{name}  A    1 P {span} {x:12.3} {y:12.3} {z:12.3} {frame} {AGENCY}");
    let titles =
        "STATION__ PT SOLN T __DATA_START__ __DATA_END____ __STA_X_____ __STA_Y_____ __STA_Z_____ SYSTEM REMRK";
    block(out, "SITE/COORDINATES", titles, [coordinates])?;

    let slot = |time: GpsTime| ((time - GpsTime::default() + 0.5) / TROPOSPHERE_INTERVAL_S).floor();
    let rows = solution.epochs.chunk_by(|a, b| slot(a.time) == slot(b.time)).map(|epochs| {
        let (epoch, mm) = (&epochs[0], |metres: f32| metres * 1000.0);
        let (total, sigma) = (mm(epoch.zenith_delay_m), mm(epoch.zenith_delay_sigma_m));
        let [east, north] = epoch.gradient_en_m.map(mm);
        let [east_sigma, north_sigma] = epoch.gradient_sigma_en_m.map(mm);
        let gradients = format!("{north:6.2} {north_sigma:6.2} {east:6.2} {east_sigma:6.2}");
        format!("{name} {} {total:6.1} {sigma:6.1} {gradients}", long_time(epoch.time))
    });
    block(out, "TROP/SOLUTION", &format!("STATION__ ____EPOCH_____ {columns}"), rows)?;
    writeln!(out, "%=ENDTRO")
}
