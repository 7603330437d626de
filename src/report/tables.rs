//! A line for each epoch, in the chosen frame: CSV and RTKLIB's solution file.

use std::io::{self, Write};

use super::geoid::Heights;
use super::{Crs, Report, marks};
use crate::gnss::{Civil, Geodetic, GpsTime, Vec3};
use crate::ppp::Status;

/// The last columns of a CSV file: the grid coordinates and the orthometric height, where those were asked for.
struct SurveyColumns<'a> {
    crs: Option<Crs>,
    heights: Option<Heights<'a>>,
}

impl<'a> SurveyColumns<'a> {
    fn of(report: &Report<'a>) -> Self {
        Self { crs: report.presentation.crs, heights: report.conversion.heights(report.geoid) }
    }

    fn header(&self) -> String {
        let grid = self.crs.map_or("", |_| ",crs,easting,northing,unit");
        format!("{grid}{}", self.heights.map_or("", |_| ",orthometric_height_m"))
    }

    /// For a converted position. A cell is empty where the system or the geoid ends.
    fn cells(&self, xyz_m: &Vec3) -> String {
        let grid = self.crs.map(|crs| match crs.project(&Geodetic::from_xyz(xyz_m)) {
            Some(grid) => format!(",{},{:.4},{:.4},{}", grid.crs, grid.easting, grid.northing, grid.unit),
            None => ",,,,".into(),
        });
        let height =
            self.heights.map(|heights| heights.at(xyz_m).map_or(",".into(), |above| format!(",{:.4}", above.height_m)));
        grid.into_iter().chain(height).collect()
    }
}

pub(super) fn write_csv(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let survey = SurveyColumns::of(report);
    writeln!(
        out,
        "gps_time,status,latitude_deg,longitude_deg,height_m,x_m,y_m,z_m,sigma_east_m,sigma_north_m,sigma_up_m,\
         satellites,fixed_satellites,zenith_delay_m,zenith_delay_sigma_m,clock_m,frame,epoch_year{}",
        survey.header()
    )?;
    let frame = frame_cell(report);
    for epoch in &report.solution.epochs {
        let xyz_m = report.conversion.apply(epoch.xyz_m);
        let [east, north, up] = epoch.sigma_enu_m;
        let [latitude, longitude, height] = degrees(&Geodetic::from_xyz(&xyz_m));
        write!(out, "{},{},{latitude:.9},{longitude:.9},{height:.4},", epoch.time, epoch.status.name())?;
        write!(out, "{:.4},{:.4},{:.4},{east:.4},{north:.4},{up:.4},", xyz_m.x, xyz_m.y, xyz_m.z)?;
        write!(out, "{},{},", epoch.satellites, epoch.fixed_satellites)?;
        write!(out, "{:.4},{:.4},{:.3},", epoch.zenith_delay_m, epoch.zenith_delay_sigma_m, epoch.clock_m)?;
        writeln!(out, "{frame},{:.3}{}", report.answer.epoch_year, survey.cells(&xyz_m))?;
    }
    Ok(())
}

/// A row for every mark, also for one with no position, so that rows and photographs stay in step.
pub(super) fn write_marks(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let survey = SurveyColumns::of(report);
    writeln!(
        out,
        "mark,gps_time,status,latitude_deg,longitude_deg,height_m,x_m,y_m,z_m,sigma_east_m,sigma_north_m,sigma_up_m,\
         frame,epoch_year{}",
        survey.header()
    )?;
    let frame = frame_cell(report);
    for ((time, position), number) in report.marks.iter().zip(marks::positions(report.solution, &report.marks)).zip(1..)
    {
        let Some(position) = position else {
            writeln!(out, "{number},{time},none,,,,,,,,,,,{}", survey.header().replace(|sign| sign != ',', ""))?;
            continue;
        };
        let (xyz_m, [east, north, up]) = (report.conversion.apply(position.xyz_m.into()), position.sigma_enu_m);
        let [latitude, longitude, height] = degrees(&Geodetic::from_xyz(&xyz_m));
        write!(out, "{number},{time},{},{latitude:.9},{longitude:.9},{height:.4},", position.status.name())?;
        write!(out, "{:.4},{:.4},{:.4},{east:.4},{north:.4},{up:.4},", xyz_m.x, xyz_m.y, xyz_m.z)?;
        writeln!(out, "{frame},{:.3}{}", report.answer.epoch_year, survey.cells(&xyz_m))?;
    }
    Ok(())
}

/// The label comes from a file, and a spreadsheet would run one that starts like a formula.
fn frame_cell(report: &Report) -> String {
    report.answer.frame.replace(|c: char| !c.is_ascii_alphanumeric() && !"()".contains(c), "_")
}

pub(super) fn write_pos(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "% program   : Trilane {}", report.solution.version)?;
    // RTKLIB looks for its column titles and time scale anywhere in the header, so no free text goes there.
    writeln!(out, "% frame     : {}\n%", report.datum())?;
    writeln!(out, "% (ellipsoidal height, Q=1:fixed,5:code or broadcast,6:float, ns=number of satellites)")?;
    writeln!(
        out,
        "%  GPST                  latitude(deg) longitude(deg)  height(m)   Q  ns   sdn(m)   sde(m)   sdu(m)  \
         sdne(m)  sdeu(m)  sdun(m) age(s)  ratio"
    )?;
    for epoch in &report.solution.epochs {
        let Civil { year, month, day, hour, minute, second } = to_millisecond(epoch.time).civil();
        let [latitude, longitude, height] = degrees(&Geodetic::from_xyz(&report.conversion.apply(epoch.xyz_m)));
        let quality = match epoch.status {
            Status::Fixed => 1,
            Status::Float | Status::SingleFrequency => 6,
            Status::Broadcast | Status::Code => 5,
        };
        write!(out, "{year}/{month:02}/{day:02} {hour:02}:{minute:02}:{second:06.3} ")?;
        write!(out, "{latitude:14.9} {longitude:14.9} {height:10.4} {quality:3} {:3}", epoch.satellites)?;
        let ([east, north, up], [en, eu, nu]) = (epoch.sigma_enu_m, epoch.correlation_enu);
        let signed_root = |covariance: f32| covariance.abs().sqrt().copysign(covariance);
        let covariances = [en * east * north, eu * east * up, nu * north * up].map(signed_root);
        for value in [north, east, up].into_iter().chain(covariances) {
            write!(out, " {value:8.4}")?;
        }
        writeln!(out, "   0.00    0.0")?;
    }
    Ok(())
}

/// Latitude and longitude in degrees, and height.
pub(super) fn degrees(place: &Geodetic) -> [f64; 3] {
    [place.latitude_rad.to_degrees(), place.longitude_rad.to_degrees(), place.height_m]
}

/// Rounded before it is split up, so that no second reads 60.
pub(super) fn to_millisecond(time: GpsTime) -> GpsTime {
    time.start_of_day() + (time.seconds_of_day() * 1000.0).round() / 1000.0
}
