//! Faults of a whole file that can be found and undone: reversed phases, drifting codes and wrong time tags.

use super::pass::Pass;
use crate::formats::records::Epoch;
use crate::gnss::{Band, Notice, median};
use crate::ppp::model::{Sky, time_tag_offset_s};
use crate::ppp::options::Mode;
use crate::ppp::plan::Plan;
use crate::ppp::quality::code_drift_m_s;

/// The checks of time tags and signs look at this many of its first epochs.
const SAMPLE: usize = 20;

/// Mends in the plan what a sample of the epochs shows to be grossly wrong, and returns the warnings.
pub fn mend_gross_faults(plan: &mut Plan) -> Vec<Notice> {
    let sample = &plan.selection.epochs[..SAMPLE.min(plan.selection.epochs.len())];
    let offset_s = |epoch: &Epoch| {
        time_tag_offset_s(&Sky::new(&plan.model.ephemerides, epoch.time, plan.selection.observed(epoch)))
    };
    let mut offsets_s: Vec<f64> = sample.iter().filter_map(offset_s).collect();
    plan.time_tag_offset_s = median(&mut offsets_s).filter(|&offset_s| offset_s != 0.0);

    let bands = plan.selection.bands.iter().copied();
    plan.selection.negated = bands.filter(|&band| plan.selection.has_phase && is_negated(sample, band)).collect();
    let names: Vec<String> = plan.selection.negated.iter().map(Band::to_string).collect();
    let message = format!(
        "The phases of {} have the wrong sign: they shrink while the ranges grow. The sign was reversed. Check the \
         program that wrote the file.",
        names.join(", ")
    );
    let reversed = (!names.is_empty()).then(|| Notice::warning("phase-sign-reversed", message));

    let drift_m_s = code_drift_m_s(&plan.selection);
    plan.codes_drift = drift_m_s.is_some();
    let drifting = drift_m_s.map(|drift_m_s| {
        let message = format!(
            "The codes drift against the phases by {drift_m_s:.3} m/s on all satellites, as if they had a clock of \
             their own. The drift was estimated and taken out."
        );
        Notice::warning("codes-drift", message)
    });
    reversed.into_iter().chain(drifting).collect()
}

/// Whether most of a band's phases change by the opposite of what their codes do.
fn is_negated(epochs: &[Epoch], band: Band) -> bool {
    let (mut opposite, mut all) = (0, 0);
    for pair in epochs.windows(2) {
        for now in pair[1].measurements.iter().filter(|own| own.band == band) {
            let then = pair[0].measurements.iter().find(|own| own.band == band && own.satellite == now.satellite);
            let changes = then.and_then(|then| {
                let phase = band.metres(now.phase()?.1 - then.phase()?.1);
                Some(((now.code()?.1 - then.code()?.1).0, phase.0))
            });
            if let Some((code_m, phase_m)) = changes.filter(|(code_m, _)| code_m.abs() > 10.0) {
                opposite += usize::from((code_m + phase_m).abs() < 0.2 * code_m.abs());
                all += 1;
            }
        }
    }
    all >= 4 && 3 * opposite > 2 * all
}

/// Whether a pass found an error of the time tags that is certain and matters.
pub fn tags_are_off(plan: &Plan, Pass { engine, .. }: &Pass) -> bool {
    // This moves a position by a centimetre.
    const HARMLESS_S: f64 = 2.5e-5;
    // Wrong tags widen the sigmas themselves, so only so much of that counts against them.
    const MOST_WIDENING: f64 = 25.0;
    let widening = engine.variance_factor(plan.options.mode == Mode::Static).min(MOST_WIDENING).sqrt();
    let error = engine.states.time_tag.observed_error_s(&engine.filter);
    error.is_some_and(|(error_s, sigma_s)| error_s.abs() > HARMLESS_S.max(6.0 * sigma_s * widening))
}

/// Tells of the offset that a pass with doubted time tags found.
pub fn time_tag_notice(plan: &Plan, pass: &Pass) -> Option<Notice> {
    let offset_s = plan.time_tag_offset_s? + pass.engine.filter.value(pass.engine.states.time_tag.error);
    let size = match offset_s.abs() {
        seconds @ 0.5.. => format!("{seconds:.3} s"),
        seconds => format!("{:.2} ms", 1e3 * seconds),
    };
    let is_utc = (offset_s - plan.selection.span().start.leap_seconds()).abs() < 0.1;
    let message = format!(
        "The time tags are {size} {} the times at which the observations were made{}. The offset was estimated and \
         taken out, which weakens the position a little; the result's times are still the file's. Check the program \
         that wrote the file.",
        if offset_s > 0.0 { "behind" } else { "ahead of" },
        if is_utc { ", so they are UTC although the file calls them GPS time" } else { "" }
    );
    Some(Notice::warning("time-tags-offset", message))
}
