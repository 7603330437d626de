//! KML and GPX. Both are defined on WGS 84, which the products' frame matches, so no other frame is applied.

use std::io::{self, Write};

use super::tables::{degrees, to_millisecond};
use super::{Report, escaped};
use crate::gnss::{Geodetic, GpsTime};
use crate::ppp::{EpochSolution, Mode, Position, Status};

const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// A static run's epochs show the filter converging, not a path.
fn track<'a>(report: &Report<'a>) -> &'a [EpochSolution] {
    if report.solution.options.mode == Mode::Kinematic { &report.solution.epochs } else { &[] }
}

fn description(report: &Report) -> String {
    let position = &report.solution.position;
    let height_m = Geodetic::from_xyz(&position.xyz_m.into()).height_m;
    let (frame, year) = (&position.frame, position.epoch.decimal_year());
    escaped(&format!("{} Ellipsoidal height {height_m:.4} m in {frame}, epoch {year:.3}.", report.verdict()))
}

/// The stays beside the reported one, each with its name.
fn other_stays<'a>(report: &'a Report) -> impl Iterator<Item = (String, &'a Position)> {
    let others = (1..).zip(&report.solution.stays).filter(|(_, stay)| !stay.reported);
    others.map(|(number, stay)| (format!("{}, stay {number}", escaped(&report.answer.marker_name)), &stay.position))
}

fn utc(time: GpsTime) -> String {
    format!("{}Z", to_millisecond(time - time.leap_seconds()))
}

/// Latitude, longitude, the height above the geoid if one is known and else above the ellipsoid, and the undulation.
fn located(report: &Report, xyz_m: [f64; 3]) -> ([f64; 3], Option<f64>) {
    let place = Geodetic::from_xyz(&xyz_m.into());
    let above = report.conversion.heights(report.geoid).and_then(|heights| heights.at(&report.conversion.apply(xyz_m)));
    // Against the ellipsoid of WGS 84, whatever frame the geoid belongs to.
    let undulation_m = above.map(|above| place.height_m - above.height_m);
    (degrees(&Geodetic { height_m: place.height_m - undulation_m.unwrap_or(0.0), ..place }), undulation_m)
}

pub(super) fn write_kml(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let name = escaped(&report.answer.marker_name);
    let coordinates = |xyz_m| {
        let ([latitude, longitude, height], _) = located(report, xyz_m);
        format!("{longitude:.9},{latitude:.9},{height:.4}")
    };
    writeln!(
        out,
        "{XML_DECLARATION}\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>\n<name>{name}</name>"
    )?;
    // Blue and orange, written as alpha, blue, green, red.
    for (style, colour) in [("fixed", "ffb27200"), ("unfixed", "ff009fe6")] {
        writeln!(out, "<Style id=\"{style}\"><LineStyle><color>{colour}</color><width>3</width></LineStyle></Style>")?;
    }
    // Viewers read a description as HTML, so it is escaped once more.
    writeln!(out, "<Placemark><name>{name}</name><description>{}</description>", escaped(&description(report)))?;
    let point = coordinates(report.solution.position.xyz_m);
    writeln!(out, "<Point><coordinates>{point}</coordinates></Point></Placemark>")?;
    for (name, position) in other_stays(report) {
        write!(out, "<Placemark><name>{name}</name><description>{}</description>", position.status.name())?;
        writeln!(out, "<Point><coordinates>{}</coordinates></Point></Placemark>", coordinates(position.xyz_m))?;
    }
    let mut previous: Option<&EpochSolution> = None;
    for stretch in track(report).chunk_by(|a, b| a.status == b.status) {
        let line: Vec<_> = previous.into_iter().chain(stretch).collect();
        previous = stretch.last();
        let [first, .., last] = line[..] else { continue };
        let style = if last.status == Status::Fixed { "fixed" } else { "unfixed" };
        writeln!(out, "<Placemark><name>{}</name>", last.status.name())?;
        writeln!(out, "<TimeSpan><begin>{}</begin><end>{}</end></TimeSpan>", utc(first.time), utc(last.time))?;
        writeln!(out, "<styleUrl>#{style}</styleUrl><LineString><tessellate>1</tessellate><coordinates>")?;
        for epoch in line {
            writeln!(out, "{}", coordinates(epoch.xyz_m))?;
        }
        writeln!(out, "</coordinates></LineString></Placemark>")?;
    }
    writeln!(out, "</Document>\n</kml>")
}

pub(super) fn write_gpx(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let (name, position) = (escaped(&report.answer.marker_name), &report.solution.position);
    let point = |xyz_m, time| {
        let ([latitude, longitude, height], undulation_m) = located(report, xyz_m);
        let geoid = undulation_m.map_or(String::new(), |metres| format!("<geoidheight>{metres:.4}</geoidheight>"));
        format!("lat=\"{latitude:.9}\" lon=\"{longitude:.9}\"><ele>{height:.4}</ele><time>{}</time>{geoid}", utc(time))
    };
    writeln!(out, "{XML_DECLARATION}")?;
    let version = &report.solution.version;
    writeln!(out, "<gpx xmlns=\"http://www.topografix.com/GPX/1/1\" version=\"1.1\" creator=\"Trilane {version}\">")?;
    write!(out, "<wpt {}<name>{name}</name>", point(position.xyz_m, position.epoch))?;
    writeln!(out, "<desc>{}</desc><type>{}</type></wpt>", description(report), position.status.name())?;
    for (name, Position { xyz_m, epoch, status, .. }) in other_stays(report) {
        writeln!(out, "<wpt {}<name>{name}</name><type>{}</type></wpt>", point(*xyz_m, *epoch), status.name())?;
    }
    if !track(report).is_empty() {
        writeln!(out, "<trk><name>{name}</name><trkseg>")?;
        for epoch in track(report) {
            write!(out, "<trkpt {}", point(epoch.xyz_m, epoch.time))?;
            writeln!(out, "<type>{}</type><sat>{}</sat></trkpt>", epoch.status.name(), epoch.satellites)?;
        }
        writeln!(out, "</trkseg></trk>")?;
    }
    writeln!(out, "</gpx>")
}
