//! The reported position: that of the longest stay, or of the last epoch where the antenna never stands.

use std::ops::Range;

use super::pass::Testimony;
use super::phrases;
use crate::gnss::{GpsTime, Notice, Span, Vec3};
use crate::ppp::plan::Plan;
use crate::ppp::quality::LEAST_MOVE_M;
use crate::ppp::solution::{EpochSolution, Position, Status, Stay};

/// The filter's epochs of a run, with what each says about the integers.
#[derive(Clone, Copy)]
pub struct Track<'a> {
    pub epochs: &'a [(u32, EpochSolution)],
    pub testimonies: &'a [Testimony],
}

impl Track<'_> {
    fn within(&self, span: Span) -> Range<usize> {
        let first = self.testimonies.partition_point(|own| own.time < span.start);
        first..self.testimonies.partition_point(|own| own.time <= span.end).max(first)
    }

    /// A stay's last epoch has seen all of its data. The probability of its integers wavers about the threshold, so an
    /// earlier fix of the stay stands unless some epoch since spoke against it or the position has left it. A float
    /// position averages the integers by their probabilities, so it leaves a fix that has become doubtful.
    fn final_estimate(&self, range: Range<usize>) -> &EpochSolution {
        const AGREEMENT_M: f64 = 0.03;
        let last = &self.epochs[range.end - 1].1;
        let uncontradicted = range.rev().take_while(|&i| !self.testimonies[i].is_contradicted);
        let fixed = uncontradicted.map(|i| &self.epochs[i].1).find(|own| own.status == Status::Fixed);
        fixed.filter(|own| (Vec3::from(own.xyz_m) - Vec3::from(last.xyz_m)).norm() < AGREEMENT_M).unwrap_or(last)
    }

    /// The last epoch that had a satellite to spare, or else the very last.
    pub fn last_redundant(&self) -> Option<usize> {
        self.testimonies.iter().rposition(|own| own.is_redundant).filter(|&i| i + 1 < self.testimonies.len())
    }
}

pub fn position(plan: &Plan, estimate: &EpochSolution, epoch: GpsTime) -> Position {
    let orbits = plan.products.orbit_files.iter().find(|file| file.span.overlaps(plan.selection.span()));
    // By way of text, so that 0.003 does not become 0.003000000026.
    let widen = |value: f32| value.to_string().parse().unwrap_or(value as f64);
    Position {
        xyz_m: estimate.xyz_m,
        sigma_enu_m: estimate.sigma_enu_m.map(widen),
        correlation_enu: estimate.correlation_enu.map(widen),
        status: estimate.status,
        frame: orbits.filter(|_| !plan.model.ephemerides.broadcast).map_or("WGS84".into(), |file| file.frame.clone()),
        epoch,
    }
}

/// The position of each span in which the antenna stood, from the `smoothed` epochs where there are some.
/// `moves` are the epochs at which the phases proved a move.
pub fn stays(
    plan: &Plan,
    spans: &[Span],
    moves: &[GpsTime],
    forward: Track,
    smoothed: Option<&[(u32, EpochSolution)]>,
) -> Vec<Stay> {
    let offset_s = plan.time_tag_offset_s.unwrap_or(0.0);
    let middle = |start: GpsTime, end: GpsTime| start + (0.5 * (end - start)).round();
    let stay = |&span: &Span| {
        let range = Some(forward.within(span)).filter(|range| !range.is_empty())?;
        let mut estimate = forward.final_estimate(range.clone()).clone();
        if let Some(smoothed) = smoothed {
            // One position holds for the whole stay, so integers at any of its epochs fix it.
            let is_fixed = smoothed[range.clone()].iter().any(|own| own.1.status == Status::Fixed)
                && (estimate.status == Status::Fixed || !forward.testimonies[range.end - 1].is_contradicted);
            // Without integers the smoother adds only later data, so it betters neither a fix nor the last stay.
            if is_fixed || estimate.status != Status::Fixed && range.end < smoothed.len() {
                let status = if is_fixed { Status::Fixed } else { plan.unfixed_status() };
                estimate = EpochSolution { status, ..smoothed[range.end - 1].1.clone() };
            }
        }
        let (start, end) = (forward.epochs[range.start].1.time, span.end - offset_s);
        let position = position(plan, &estimate, middle(start, end));
        Some(Stay { start, end, position, reported: false })
    };
    let mut stays: Vec<Stay> = spans.iter().filter_map(stay).collect();
    // The first pass may have split a stay on an estimate that all the data now refute.
    stays.dedup_by(|later, earlier| {
        let distance_m = (Vec3::from(later.position.xyz_m) - Vec3::from(earlier.position.xyz_m)).norm();
        let is_proved = moves.iter().any(|&time| earlier.end < time - offset_s && time - offset_s <= later.start);
        let sigma_m = |stay: &Stay| Vec3::from(stay.position.sigma_enu_m).norm();
        let is_same = !is_proved && distance_m < LEAST_MOVE_M.max(2.0 * sigma_m(earlier).hypot(sigma_m(later)));
        if is_same {
            if later.end - later.start > earlier.end - earlier.start {
                earlier.position = later.position.clone();
            }
            (earlier.end, earlier.position.epoch) = (later.end, middle(earlier.start, later.end));
        }
        is_same
    });
    if let Some(longest) = stays.iter_mut().max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start))) {
        longest.reported = true;
    }
    stays
}

fn length(metres: f64) -> String {
    match metres {
        ..10.0 => format!("{metres:.2} m"),
        ..10_000.0 => format!("{metres:.0} m"),
        _ => format!("{:.0} km", metres / 1e3),
    }
}

/// Tells of a static run whose antenna did not stand throughout.
pub fn movement_notices(stays: &[Stay], epochs: &[EpochSolution]) -> Vec<Notice> {
    const LISTED: usize = 5;
    let furthest_m = |epochs: &[EpochSolution], from: [f64; 3]| {
        epochs.iter().map(|epoch| (Vec3::from(epoch.xyz_m) - Vec3::from(from)).norm()).fold(0.0, f64::max)
    };
    let Some(reported) = stays.iter().find(|stay| stay.reported) else {
        let distance = length(furthest_m(epochs, epochs[0].xyz_m));
        let moved = format!("The antenna moved all the time, up to {distance} from where it started.");
        let advice = "The antenna never stands still, so these data are kinematic and have no static position; the one \
                      given is the last epoch's. Solve them in kinematic mode (--mode kinematic).";
        return vec![Notice::warning("never-static", advice), Notice::warning("antenna-moved", moved)];
    };
    let (span, mark) = (Span { start: reported.start, end: reported.end }, reported.position.xyz_m);
    let (before, after) = (
        &epochs[..epochs.partition_point(|epoch| epoch.time < span.start)],
        &epochs[epochs.partition_point(|epoch| epoch.time <= span.end)..],
    );
    let mut others: Vec<String> = Vec::new();
    for stay in stays.iter().filter(|stay| !stay.reported) {
        let distance_m = (Vec3::from(stay.position.xyz_m) - Vec3::from(mark)).norm();
        others.push(format!(
            "{} away, {}",
            length(distance_m),
            phrases::span(Span { start: stay.start, end: stay.end })
        ));
    }
    let mut message = format!("The antenna moved. The position is that of its longest stay, {}.", phrases::span(span));
    if others.len() > LISTED {
        message += &format!(" It also stood in {} other places, which the list of stays gives.", others.len());
    } else if !others.is_empty() {
        message += &format!(" It also stood {}.", others.join("; "));
    } else {
        // A few epochs that the phases could not tie on have the stay's position, or one within their uncertainty.
        let is_elsewhere = |epoch: &&EpochSolution| {
            let sigma_m = Vec3::from(epoch.sigma_enu_m.map(f64::from)).norm();
            (Vec3::from(epoch.xyz_m) - Vec3::from(mark)).norm() > 0.05 + 3.0 * sigma_m && epoch.satellites > 4
        };
        let away = [("Before", before), ("After", after)]
            .into_iter()
            .filter(|(_, own)| own.iter().any(|epoch| is_elsewhere(&epoch)));
        let sentences: String = away
            .map(|(when, own)| format!(" {when} that it was up to {} away.", length(furthest_m(own, mark))))
            .collect();
        if sentences.is_empty() {
            return Vec::new();
        }
        message += &sentences;
    }
    vec![Notice::warning("antenna-moved", message)]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn blank() -> EpochSolution {
        EpochSolution {
            time: GpsTime::default(),
            xyz_m: [0.0; 3],
            status: Status::Float,
            sigma_enu_m: [0.0; 3],
            correlation_enu: [0.0; 3],
            satellites: 8,
            fixed_satellites: 0,
            zenith_delay_m: 0.0,
            zenith_delay_sigma_m: 0.0,
            zenith_wet_delay_m: 0.0,
            gradient_en_m: [0.0; 2],
            gradient_sigma_en_m: [0.0; 2],
            clock_m: 0.0,
        }
    }

    #[test]
    fn an_earlier_fix_stands_only_while_the_last_epoch_agrees_and_none_contradicts() {
        let reported = |last_m: f64, is_contradicted| {
            let epoch = |x_m, status| (0, EpochSolution { xyz_m: [x_m, 0.0, 0.0], status, ..blank() });
            let epochs = [epoch(0.0, Status::Fixed), epoch(0.0, Status::Float), epoch(last_m, Status::Float)];
            let testimony =
                |is_contradicted| Testimony { time: GpsTime::default(), is_redundant: true, is_contradicted };
            let testimonies = [false, is_contradicted, false].map(testimony);
            Track { epochs: &epochs, testimonies: &testimonies }.final_estimate(0..3).status
        };
        assert_eq!(reported(0.01, false), Status::Fixed);
        assert_eq!([reported(0.05, false), reported(0.01, true)], [Status::Float; 2]);
    }
}
