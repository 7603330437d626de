//! Where an axis is marked, and how its values are written.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::{Axis, Scale};
use crate::gnss::GpsTime;

const DAY_S: f64 = 86_400.0;
const TIME_STEPS_S: [f64; 17] =
    [1., 2., 5., 10., 15., 30., 60., 120., 300., 600., 900., 1800., 3600., 7200., 10_800., 21_600., 43_200.];

impl Axis {
    /// At most `most` marks within a range, with their text.
    pub(super) fn ticks(&self, [low, high]: [f64; 2], most: usize) -> Vec<(f64, String)> {
        let most = most.max(2);
        let least_step = (high - low) / most as f64;
        let multiples =
            |step: f64| ((low / step).ceil() as i64..=(high / step).floor() as i64).map(move |i| i as f64 * step);
        match &self.scale {
            Scale::Number => {
                let values = RangedCoordf64::from(low..high).key_points(most);
                let step = if let [first, second, ..] = values[..] { second - first } else { (high - low) / 10.0 };
                values.into_iter().map(|value| (value, number(value, step))).collect()
            }
            Scale::Log if high - low >= 1.5 => multiples(least_step.ceil())
                .map(|power| (power, number(10f64.powf(power), 10f64.powf(power))))
                .collect(),
            Scale::Log => {
                let ticks = Self::default().ticks([low, high].map(|power| 10f64.powf(power.clamp(-99.0, 99.0))), most);
                ticks.into_iter().map(|(value, text)| (value.log10(), text)).collect()
            }
            Scale::Time => {
                let step = TIME_STEPS_S.into_iter().find(|&step| step >= least_step);
                let step = step.unwrap_or((least_step / DAY_S).ceil() * DAY_S);
                let part = |value: f64| match value % DAY_S == 0.0 && high - low > 1.2 * DAY_S {
                    true => 5..10,
                    false => 11..if step < 60.0 { 19 } else { 16 },
                };
                multiples(step).map(|value| (value, time(value).get(part(value)).unwrap_or_default().into())).collect()
            }
            Scale::Names(names) => multiples(least_step.ceil().max(1.0))
                .filter(|&value| value >= 0.0)
                .filter_map(|value| Some((value, names.get(value as usize)?.clone())))
                .collect(),
        }
    }

    /// The label with its unit, or with the date at which the range starts.
    pub(super) fn caption(&self, [low, high]: [f64; 2]) -> String {
        match self.scale {
            Scale::Time => format!("{}, {}", self.label, (GpsTime::default() + (low + (high - low) / 50.0)).date()),
            _ if self.unit.is_empty() => self.label.clone(),
            _ => format!("{} ({})", self.label, self.unit),
        }
    }

    /// A value for the read-out, to a thousandth of the range or better.
    pub(super) fn read_out(&self, value: f64, [low, high]: [f64; 2]) -> String {
        match &self.scale {
            Scale::Time => time(value).replace('T', " "),
            Scale::Names(names) => names.get(value.round() as usize).cloned().unwrap_or_default(),
            Scale::Log => {
                let value = 10f64.powf(value);
                format!("{} {} {}", self.label, number(value, value / 100.0), self.unit).trim().into()
            }
            Scale::Number => {
                let step = if value.fract() == 0.0 { 1.0 } else { (high - low) / 1000.0 };
                format!("{} {} {}", self.label, number(value, step), self.unit).trim().into()
            }
        }
    }
}

fn time(seconds: f64) -> String {
    (GpsTime::default() + seconds.floor() + (seconds.fract() * 1e3).round() / 1e3).to_string()
}

/// With as many decimals as tell neighbours `step` apart.
fn number(value: f64, step: f64) -> String {
    let decimals = (-(step * 1.001).log10().floor()).clamp(0.0, 9.0) as usize;
    let digits = format!("{:.decimals$}", value.abs());
    if value < 0.0 && digits.bytes().any(|digit| digit > b'0') { format!("\u{2212}{digits}") } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: &Axis, range: [f64; 2], most: usize) -> Vec<String> {
        axis.ticks(range, most).into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn numbers_are_round_and_zero_has_no_sign() {
        assert_eq!(texts(&Axis::number("", ""), [-0.12, 0.12], 5), ["−0.10", "−0.05", "0.00", "0.05", "0.10"]);
    }

    #[test]
    fn logarithms_are_written_as_their_quantity() {
        let axis = Axis::log("Error", "m");
        assert_eq!(texts(&axis, [-3.2, 1.1], 6), ["0.001", "0.01", "0.1", "1", "10"]);
        assert_eq!(axis.read_out(0.0123f64.log10(), [-3.2, 1.1]), "Error 0.0123 m");
    }

    #[test]
    fn times_follow_the_clock_and_long_spans_the_calendar() {
        let start = Axis::seconds("2024-02-04T00:10:00".parse().unwrap());
        assert_eq!(texts(&Axis::time(), [start, start + 3000.0], 4), ["00:15", "00:30", "00:45", "01:00"]);
        assert_eq!(texts(&Axis::time(), [start, start + 3.0 * DAY_S], 4), ["02-05", "02-06", "02-07"]);
    }
}
