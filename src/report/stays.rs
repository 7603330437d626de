//! Where the antenna stood, each place in the chosen frame: the marks of a stop-and-go survey.

use std::io::{self, Write};

use serde::Serialize;

use super::answer::Answer;
use super::point::{Point, Table, duration, time_of_day};
use super::presentation::{Conversion, Presentation};
use crate::formats::records::GeoidGrid;
use crate::gnss::{Error, Geodetic, Vec3};
use crate::ppp::{self, Solution};

/// A time for which the antenna stood still, as a surveyor states it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Stay {
    #[serde(flatten)]
    pub point: Point,
    pub duration_s: f64,
    /// Whether this is the answer's position.
    pub reported: bool,
    /// This position minus the answer's.
    pub from_reported_enu_m: [f64; 3],
    pub distance_m: f64,
}

pub(super) fn state(
    solution: &Solution,
    presentation: &Presentation,
    geoid: Option<&GeoidGrid>,
) -> Result<Vec<Stay>, Error> {
    let reported_m = Vec3::from(solution.position.xyz_m);
    let state = |stay: &ppp::Stay| {
        let conversion = Conversion::new(&stay.position, presentation)?;
        let answer = Answer::new(solution, &stay.position, presentation, &conversion, geoid);
        let epochs = solution.epochs.iter().filter(|epoch| (stay.start..=stay.end).contains(&epoch.time)).count();
        let point = Point { first_epoch: stay.start, last_epoch: stay.end, epochs, ..Point::of(&answer) };
        let offset_m = Geodetic::from_xyz(&reported_m).enu_rotation() * (Vec3::from(stay.position.xyz_m) - reported_m);
        Ok(Stay {
            duration_s: point.duration_s(),
            point,
            reported: stay.reported,
            from_reported_enu_m: offset_m.into(),
            distance_m: offset_m.norm(),
        })
    };
    solution.stays.iter().map(state).collect()
}

/// `None` where the antenna never moved, since the one stay is then the answer.
pub(super) fn table(stays: &[Stay]) -> Option<Table> {
    let [first, .., last] = stays else { return None };
    let is_one_day = first.point.first_epoch.start_of_day() == last.point.last_epoch.start_of_day();
    let points: Vec<_> = stays.iter().map(|stay| &stay.point).collect();
    let mut table = Table::default();
    table.column("Stay", &Vec::from_iter(1..=stays.len()), usize::to_string);
    table.column("From (GPS time)", &points, |point| match is_one_day {
        true => time_of_day(point.first_epoch),
        false => format!("{} {}", point.first_epoch.date(), time_of_day(point.first_epoch)),
    });
    table.column("To", &points, |point| time_of_day(point.last_epoch));
    table.column("Duration", stays, |stay| duration(stay.duration_s));
    table.coordinates(&points);
    table.column("Distance from reported (m)", stays, |stay| match stay.reported {
        true => "reported".into(),
        false => format!("{:.3}", stay.distance_m),
    });
    Some(table)
}

pub(super) fn write_csv(stays: &[Stay], out: &mut impl Write) -> io::Result<()> {
    let beside = "reported,from_reported_east_m,from_reported_north_m,from_reported_up_m,distance_m";
    writeln!(out, "stay,{},{beside}", Point::CSV_HEADER)?;
    for (number, Stay { point, reported, from_reported_enu_m: [east, north, up], distance_m, .. }) in (1..).zip(stays) {
        writeln!(out, "{number},{},{reported},{east:.4},{north:.4},{up:.4},{distance_m:.4}", point.csv())?;
    }
    Ok(())
}
