//! Lists and times as they read in a notice.

use std::fmt::Display;

use crate::gnss::{Satellite, Span};

pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A few satellites by name, and many by their number in each system. They must be sorted.
pub fn satellites<'a>(satellites: impl IntoIterator<Item = &'a Satellite>) -> String {
    const NAMED: usize = 6;
    let all: Vec<&Satellite> = satellites.into_iter().collect();
    list(all.chunk_by(|a, b| a.system == b.system).map(|own| match own.len() {
        ..=NAMED => list(own),
        many => format!("{many} {} satellites", own[0].system),
    }))
}

/// The date is given once if it does not change, and a single moment is no range.
pub fn span(span: Span) -> String {
    let [start, end] = [span.start, span.end].map(|time| time.to_string());
    match end.strip_prefix(&span.start.date().to_string()) {
        _ if span.end - span.start < 0.005 => start,
        Some(time_of_day) => format!("{start} to {}", &time_of_day[1..]),
        None => format!("{start} to {end}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gnss::{GpsTime, System};

    #[test]
    fn many_satellites_read_briefly() {
        let gps = (1..=30).map(|prn| Satellite::new(System::Gps, prn));
        let all: Vec<_> = gps.chain([Satellite::new(System::Galileo, 5)]).collect();
        assert_eq!(satellites(&all), "30 GPS satellites, E05");
    }

    #[test]
    fn a_span_repeats_neither_its_date_nor_its_time() {
        let start: GpsTime = "2024-02-04T23:00:00".parse().unwrap();
        let lasting = |seconds: f64| span(Span { start, end: start + seconds });
        assert_eq!(lasting(0.0), start.to_string());
        assert_eq!(lasting(90.0), format!("{start} to 23:01:30"));
        assert_eq!(lasting(7200.0), format!("{start} to {}", start + 7200.0));
    }
}
