//! Numbers, lengths, places, times and systems as people type them. An error says what was expected.

use super::{Error, Geodetic, GpsTime, System, Vec3};

/// A finite number, with a decimal point or a decimal comma and any minus sign.
pub fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").replace(['−', '–'], "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// Lengths between blanks or semicolons, each in metres or with its unit, as in `1,5`, `150 cm` or `4.92ft`.
pub fn lengths_m(text: &str) -> Option<Vec<f64>> {
    let mut lengths: Vec<f64> = vec![];
    let mut takes_unit = false;
    for word in text.to_lowercase().split([' ', '\t', '\u{a0}', ';']).filter(|word| !word.is_empty()) {
        let word = word.trim_end_matches(',');
        let (digits, unit) = word.split_at(word.trim_end_matches(|letter: char| letter.is_alphabetic()).len());
        if !digits.is_empty() {
            lengths.push(number(digits)?);
            takes_unit = true;
        }
        if !unit.is_empty() {
            *lengths.last_mut().filter(|_| std::mem::take(&mut takes_unit))? *= metres_per(unit)?;
        }
    }
    // To a nanometre, so that 150 cm is exactly 1.5 m.
    Some(
        lengths
            .into_iter()
            .map(|metres| if metres.abs() < 1e6 { (metres * 1e9).round() / 1e9 } else { metres })
            .collect(),
    )
}

fn metres_per(unit: &str) -> Option<f64> {
    match unit {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "ft" | "foot" | "feet" => Some(0.3048),
        "in" | "inch" | "inches" => Some(0.0254),
        _ => None,
    }
}

/// One length; see [`lengths_m`].
pub fn length_m(text: &str) -> Result<f64, String> {
    match lengths_m(text).as_deref() {
        Some(&[metres]) => Ok(metres),
        _ => Err(format!("\"{text}\" is not a length such as 1.5 or 150 cm")),
    }
}

/// A duration in seconds, or with its unit, as in `30`, `30 s` or `5min`.
pub fn seconds(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_lowercase();
    let (digits, unit) = lower.split_at(lower.trim_end_matches(char::is_alphabetic).len());
    let unit_s = match unit {
        "" | "s" | "sec" | "second" | "seconds" => Some(1.0),
        "min" | "minute" | "minutes" => Some(60.0),
        "h" | "hour" | "hours" => Some(3600.0),
        _ => None,
    };
    number(digits)
        .zip(unit_s)
        .map(|(count, unit_s)| count * unit_s)
        .ok_or(format!("\"{text}\" is not a time such as 30 or 5 min"))
}

/// Three numbers between commas; or between blanks or semicolons, and then perhaps with decimal commas.
pub fn triple(text: &str) -> Result<[f64; 3], String> {
    let text = text.trim().trim_matches(['(', ')', '[', ']']);
    let three =
        |words: Vec<&str>| <[f64; 3]>::try_from(words.into_iter().map(number).collect::<Option<Vec<_>>>()?).ok();
    let words = text.split(|character: char| character.is_whitespace() || character == ';');
    let spaced = words.map(|word| word.trim_matches(',')).filter(|word| !word.is_empty());
    three(spaced.collect())
        .or_else(|| three(text.split(',').collect()))
        .ok_or(format!("\"{text}\" is not three numbers"))
}

/// Earth-centred metres, from X, Y and Z or from latitude, longitude and ellipsoidal height. Angles are decimal degrees,
/// or degrees, minutes and seconds before their hemisphere's letter.
pub fn position_xyz_m(text: &str) -> Result<Vec3, String> {
    let plain = text.to_uppercase().replace(['°', '′', '″', '\'', '"', 'M'], " ");
    let place = |[a, b, c]: [f64; 3]| match a.abs() <= 90.0 && b.abs() <= 360.0 && c.abs() < 1e5 {
        true => Geodetic::from_degrees(a, b, c).xyz(),
        false => Vec3::new(a, b, c),
    };
    let numbers = triple(&plain).ok().or_else(|| {
        let (latitude_deg, rest) = take_angle(&plain, ['N', 'S'])?;
        let (longitude_deg, rest) = take_angle(rest, ['E', 'W'])?;
        Some([latitude_deg, longitude_deg, number(rest.trim_start_matches([',', ';']))?])
    });
    numbers.map(place).ok_or(format!("\"{text}\" is neither X, Y and Z in metres nor latitude, longitude and height"))
}

/// The degrees before the first of two hemispheres' letters, and the text after it.
fn take_angle(text: &str, hemispheres: [char; 2]) -> Option<(f64, &str)> {
    let (angle, rest) = text.split_once(hemispheres)?;
    let parts: Vec<f64> = angle.trim_start_matches([',', ';']).split_whitespace().map(number).collect::<Option<_>>()?;
    let is_angle =
        matches!(parts.len(), 1..=3) && parts[0] >= 0.0 && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
    let degrees: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_degree)| part / per_degree).sum();
    is_angle.then_some((if text[angle.len()..].starts_with(hemispheres[0]) { degrees } else { -degrees }, rest))
}

/// An elevation from 0 to below 90, as in `7,5` or `10°`.
pub fn elevation_deg(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_lowercase();
    let digits = ["°", "deg", "degrees"].iter().find_map(|unit| lower.strip_suffix(unit)).unwrap_or(&lower);
    number(digits).filter(|degrees| (0.0..90.0).contains(degrees)).ok_or("give degrees from 0 to below 90".into())
}

/// A decimal year, or a date.
pub fn decimal_year(text: &str) -> Result<f64, String> {
    let year = text.parse().ok().map(GpsTime::decimal_year).or_else(|| number(text));
    year.ok_or(format!("\"{text}\" is neither a year such as 2010.0 nor a date such as 2010-01-01"))
}

/// RINEX letters, from letters or from names, as in `eg` or `GPS + Galileo`.
pub fn system_letters(text: &str) -> Result<String, String> {
    let named = |word: &str| {
        let is_it = |system: &System| {
            let short = match system.letter() {
                'E' => "GAL",
                'C' => "BDS",
                'J' => "QZS",
                'R' => "GLO",
                _ => "GPS",
            };
            word.eq_ignore_ascii_case(system.name()) || word == short
        };
        System::ALL.into_iter().find(is_it).map(|system| vec![system])
    };
    let upper = text.to_uppercase();
    let words = upper.split(|character: char| !character.is_alphanumeric()).filter(|word| !["", "AND"].contains(word));
    let lists = words.map(|word| named(word).or_else(|| word.chars().map(System::from_letter).collect()));
    let letters = lists
        .collect::<Option<Vec<_>>>()
        .map(|lists| lists.concat().into_iter().map(System::letter).collect::<String>());
    letters.filter(|letters| !letters.is_empty()).ok_or_else(|| {
        let known = System::ALL.map(|system| format!("{} ({system})", system.letter())).join(", ");
        format!("give letters or names among {known}, as in EG")
    })
}

/// A time, perhaps without its date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypedTime {
    Whole(GpsTime),
    /// In seconds.
    OfDay(f64),
}

impl std::str::FromStr for TypedTime {
    type Err = String;

    /// Reads what [`GpsTime`] does, and `14`, `14h` or `14:30`.
    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self::Whole).or_else(|error| {
            let clock = text.trim().to_lowercase().replace('h', ":");
            let on_a_day: Result<GpsTime, _> = format!("1980-01-06T{}", clock.trim_end_matches(':')).parse();
            on_a_day
                .map(|time| Self::OfDay(time - GpsTime::default()))
                .map_err(|_| error + ", or a time of day such as 14:30")
        })
    }
}

/// The start and the end that were typed. `observed` gives the first and the last epoch, should a time of day need them.
pub fn window(
    typed: [Option<TypedTime>; 2],
    observed: impl FnOnce() -> Result<Option<[GpsTime; 2]>, Error>,
) -> Result<[Option<GpsTime>; 2], Error> {
    let needs_date = typed.iter().any(|time| matches!(time, Some(TypedTime::OfDay(_))));
    // With no observations any day serves, and their absence is reported by whatever needs them.
    let [first, last] = if needs_date { observed()? } else { None }.unwrap_or([GpsTime::default(); 2]);
    let start = typed[0].map(|time| time.among(first, last));
    Ok([start, typed[1].map(|time| time.after(start.unwrap_or(first)))])
}

impl TypedTime {
    /// A time of day lies on the day of `first`, or on the next if only that puts it between `first` and `last`.
    fn among(self, first: GpsTime, last: GpsTime) -> GpsTime {
        match self {
            Self::Whole(time) => time,
            Self::OfDay(seconds) => {
                let [today, tomorrow] = [0.0, 86_400.0].map(|day_s| first.start_of_day() + day_s + seconds);
                if today < first - 1.0 && tomorrow <= last { tomorrow } else { today }
            }
        }
    }

    /// A time of day is the first such time after `start`.
    fn after(self, start: GpsTime) -> GpsTime {
        match self.among(start, start) {
            time if matches!(self, Self::OfDay(_)) && time <= start => time + 86_400.0,
            time => time,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_take_commas_and_units() {
        assert_eq!(["1,5", "1.5m", "150 CM", " 1500mm "].map(length_m), [const { Ok(1.5) }; 4]);
        assert_eq!([length_m("5 ft"), length_m("−0,2")], [Ok(1.524), Ok(-0.2)]);
        assert!(["", "m", "1.5 m m", "1 500", "1.5 yards", "1,5,0", "inf"].iter().all(|text| length_m(text).is_err()));
        assert_eq!(
            ["7,5", "7.5°", "7.5 DEG", "90"].map(|text| elevation_deg(text).ok()),
            [Some(7.5), Some(7.5), Some(7.5), None]
        );
        assert_eq!(["30", "0,5 min"].map(seconds), [Ok(30.0), Ok(30.0)]);
    }

    #[test]
    fn three_numbers_take_any_separator() {
        for text in ["1.5,-2,3", "1.5, -2, 3", "1,5 -2 3", "1,5;−2;3", "(1.5\t-2  3)", "1.5,-2, 3"] {
            assert_eq!(triple(text), Ok([1.5, -2.0, 3.0]), "{text}");
        }
        assert!(["1,2", "1,5,2,3", "1 2 3 4", "a b c"].iter().all(|text| triple(text).is_err()));
    }

    #[test]
    fn a_position_may_be_latitude_longitude_and_height() {
        let expected = Geodetic::from_degrees(-33.5, -70.25, 520.5).xyz();
        for text in ["-33.5 -70.25 520.5", "33,5°s 70,25°w 520,5 m", "33° 30′ 00.0″ S, 70°15'W, 520.5"] {
            assert!((position_xyz_m(text).unwrap() - expected).norm() < 1e-6, "{text}");
        }
        assert_eq!(position_xyz_m("6378137 m 0 m 0 m"), Ok(Vec3::x() * 6_378_137.0));
        assert!(["33 61 S 70 W 5", "33 S 70 W", "70 W 33 S 5"].iter().all(|text| position_xyz_m(text).is_err()));
    }

    #[test]
    fn systems_go_by_letter_or_name_and_an_epoch_by_year_or_date() {
        for text in ["ge", "G,E", "GPS+Galileo", "gps, gal", "GPS and GALILEO"] {
            assert_eq!(system_letters(text).as_deref(), Ok("GE"), "{text}");
        }
        assert!(["", "Galilei", "X"].iter().all(|text| system_letters(text).is_err()));
        assert_eq!(["2010,5", "2010-07-02 12:00"].map(decimal_year), [Ok(2010.5), Ok(2010.5)]);
    }

    #[test]
    fn a_time_of_day_falls_within_a_session_across_midnight() {
        let [first, last] = ["2024-02-04T22:00", "2024-02-05T04:00"].map(|text| text.parse().unwrap());
        let typed = |text: &str| text.parse::<TypedTime>().unwrap();
        let starts = ["23", "1h30", "21:00", "2024/02/01"].map(|text| typed(text).among(first, last).to_string());
        assert_eq!(
            starts,
            ["2024-02-04T23:00:00", "2024-02-05T01:30:00", "2024-02-04T21:00:00", "2024-02-01T00:00:00"]
        );
        assert_eq!(["23:30", "24", "2"].map(|text| typed(text).after(first) - first), [5400.0, 7200.0, 14_400.0]);
        assert!(["25", "noon", "3:61"].iter().all(|text| text.parse::<TypedTime>().is_err()));
    }
}
