//! Tells the user what a run dropped, substituted and assumed.

use std::collections::{BTreeMap, BTreeSet};

use super::phrases::{list, satellites, span};
use super::tally::Tally;
use crate::gnss::{Error, Notice, Satellite, Span, System, counted};
use crate::ppp::channels::Origin;
use crate::ppp::model::Unusable;
use crate::ppp::plan::Plan;
use crate::ppp::solution::Status;
use crate::products::CodeBiasOrigin;

/// The notices on a run's inputs. `misfitting` are the satellites that were left float for their lanes' misfit.
pub fn notices(plan: &Plan, tally: &Tally, misfitting: &BTreeSet<Satellite>) -> Vec<Notice> {
    let mut all = plan.products.notices.clone();
    all.extend(plan.products.unused_during(plan.selection.span()));
    all.extend(grade(plan));
    coverage(plan, tally, &mut all);
    antennas(plan, tally, &mut all);
    if plan.unfixed_status() == Status::Float && !plan.fixable.is_empty() {
        phase_biases(plan, tally, &mut all);
    }
    if !misfitting.is_empty() {
        let message = format!(
            "The ambiguities of {} lay steadily far from integers while the other satellites' fitted, so they stayed \
             float. The satellite's antenna offset or phase bias in the products is the likely cause.",
            satellites(misfitting)
        );
        all.push(Notice::note("satellite-misfits", message));
    }
    channels(plan, tally, &mut all);
    code_biases(tally, &mut all);
    models(plan, tally, &mut all);
    screening(plan, tally, &mut all);
    all
}

/// The error for a run that solved no epoch.
pub fn nothing_solved(plan: &Plan, tally: &Tally) -> Error {
    let mut causes: Vec<String> = unusable(tally).map(|notice| notice.message).collect();
    if tally.below_cutoff > 0 {
        causes.push(format!("Satellites below the cutoff of {} degrees were left out.", plan.options.cutoff_deg));
    }
    let message = format!(
        "{} has no epoch with four usable satellites whose codes agree. {} Check the products, the systems and the cutoff.",
        plan.station.files.join(", "),
        causes.join(" ")
    );
    Error::new("no-usable-satellite", message.replace("  ", " "))
}

fn grade(plan: &Plan) -> impl Iterator<Item = Notice> {
    let date = plan.selection.span().start.date();
    let broadcast = format!(
        "No precise orbits of {date} are in use, so this solution rests on broadcast ephemerides and is good to decimetres \
         or metres. Add the SP3, clock and bias files of that day for centimetres."
    );
    let single = "Only one frequency is in use, so this solution is good to decimetres or metres and nothing is fixed. A second \
                  frequency gives centimetres; an IONEX map and code biases help a little.";
    let code = "No carrier phase is in use, so this solution is good only to metres. Record phases for centimetres.";
    [
        plan.model.ephemerides.broadcast.then(|| Notice::warning("broadcast-only", broadcast)),
        plan.single_frequency.then(|| Notice::warning("single-frequency", single)),
        (!plan.selection.has_phase).then(|| Notice::warning("code-only", code)),
    ]
    .into_iter()
    .flatten()
}

fn unusable(tally: &Tally) -> impl Iterator<Item = Notice> {
    let mut by_reason: BTreeMap<Unusable, Vec<Satellite>> = BTreeMap::new();
    tally.unusable.keys().for_each(|&(why, satellite)| by_reason.entry(why).or_default().push(satellite));
    by_reason.into_iter().map(|(why, all)| {
        let (at_times, always): (Vec<_>, Vec<_>) = all.iter().partition(|own| tally.used.contains(own));
        let longest = at_times.iter().map(|&&own| tally.unusable[&(why, own)]).max().unwrap_or(0);
        let bound = if at_times.len() > 1 && longest > 1 { "up to " } else { "" };
        let parts = [
            (!always.is_empty()).then(|| satellites(always)),
            (!at_times.is_empty())
                .then(|| format!("{} for {bound}{}", satellites(at_times), counted(longest, "epoch"))),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let (code, reason) = match why {
            Unusable::NoOrbit => ("satellite-orbit-missing", "with no precise orbit, or in a manoeuvre"),
            Unusable::NoClock => ("satellite-clock-missing", "with no precise clock"),
            Unusable::NoEphemeris => ("satellite-ephemeris-missing", "with no healthy broadcast ephemeris"),
            Unusable::NoAntenna => ("satellite-antenna-missing", "with no entry in the antenna file"),
            Unusable::Geostationary => ("satellite-geostationary", "as geostationary, with orbits too poor to help"),
            Unusable::TooWeak => ("satellite-too-weak", "with no phase and a C/N0 under 25 dB-Hz, so hardly tracked"),
        };
        Notice::note(code, format!("Left out {reason}: {}.", parts.join("; ")))
    })
}

/// Warns of the stretches of epochs that lack something.
fn lapse(stretches: &[(Span, usize)], code: &str, what: &str) -> Option<Notice> {
    const LISTED: usize = 5;
    let epochs: usize = stretches.iter().map(|stretch| stretch.1).sum();
    let more = if stretches.len() > LISTED { " and others" } else { "" };
    let spans = list(stretches.iter().take(LISTED).map(|stretch| span(stretch.0)));
    let count = if epochs == 1 { "The observations of one epoch".into() } else { format!("{epochs} epochs") };
    (epochs > 0).then(|| Notice::warning(code, format!("{count} ({spans}{more}) {what}.")))
}

fn coverage(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    let covered = plan.products.orbits.coverage();
    let precise = !plan.model.ephemerides.broadcast;
    let has_orbits = |span: Span| covered.iter().any(|orbits| orbits.contains(span.start) && orbits.contains(span.end));
    let (other, uncovered): (Vec<_>, Vec<_>) =
        tally.unsolved.all.iter().partition(|(span, _)| !precise || has_orbits(*span));
    all.extend(lapse(
        &uncovered,
        "products-partial",
        "have no solution: the orbits do not cover them. Add the products of those hours",
    ));
    all.extend(lapse(
        &other,
        "epochs-unsolved",
        "have no solution: fewer than four satellites had products, codes that agree and a usable geometry",
    ));
    all.extend(lapse(
        &tally.substitute_clocks.all,
        "clocks-partial",
        "are in no clock file, and use the orbit file's coarser clocks. Add the clocks of those hours",
    ));
    all.extend(lapse(
        &tally.predicted_clocks.all,
        "clocks-predicted",
        "rest on predicted clocks, which are good only to decimetres, so nothing is fixed there. Solve again when the \
         rapid or final products are out",
    ));
    all.extend(lapse(
        &tally.predicted_orbits.all,
        "orbits-predicted",
        "rest on predicted orbits, which are good only to some centimetres. Solve again when the rapid or final \
         products are out",
    ));
    for system in System::ALL.into_iter().filter(|&system| tally.used.iter().all(|used| used.system != system)) {
        let asked =
            plan.options.systems.as_ref().is_some_and(|letters| letters.to_uppercase().contains(system.letter()));
        let dropped = |why| tally.unusable.keys().any(|key| key.0 == why && key.1.system == system);
        let is_unsupported = plan.selection.unsupported.contains(&system);
        let cause = match () {
            () if plan.selection.bands_of(system).next().is_none() => "the observations have none of its satellites",
            () if system == System::Glonass && !precise => "Trilane does not read its broadcast orbits",
            () if dropped(Unusable::NoAntenna)
                || is_unsupported && precise && plan.products.orbits.has_satellites_of(system) =>
            {
                "the antenna file lacks its satellites"
            }
            () if is_unsupported
                || dropped(Unusable::NoOrbit)
                || dropped(Unusable::NoClock)
                || dropped(Unusable::NoEphemeris) =>
            {
                "the orbits or clocks lack its satellites"
            }
            () => "none of its satellites is usable above the cutoff",
        };
        if asked || plan.selection.bands_of(system).next().is_some() {
            let make =
                if asked || matches!(system, System::Galileo | System::Gps) { Notice::warning } else { Notice::note };
            all.push(make("system-unused", format!("{system} is not used: {cause}.")));
        }
    }
    all.extend(unusable(tally));
    if !tally.clocks_from_orbits.is_empty() {
        let message = format!(
            "Where the clock file has none, the coarser clocks of the orbit file are used: {}.",
            satellites(&tally.clocks_from_orbits)
        );
        all.push(Notice::note("clocks-from-orbits", message));
    }
    if !tally.product_changes.is_empty() {
        let message = format!(
            "New clock files begin at {}; ambiguities were rejoined there where possible.",
            list(&tally.product_changes)
        );
        all.push(Notice::note("products-change", message));
    }
}

fn antennas(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    let (products, span) = (plan.products, plan.selection.span());
    let bands = || {
        plan.selection.bands.iter().copied().filter(|band| tally.used.iter().any(|used| used.system == band.system()))
    };
    for mount in &plan.model.mounts[plan.model.mount_index(span.start)..=plan.model.mount_index(span.end)] {
        all.extend(mount.notice.clone());
        let Some(calibration) = mount.calibration else { continue };
        let substituted =
            list(bands().filter_map(|band| Some(format!("{} for {band}", calibration.substitute(band)?))));
        if !substituted.is_empty() {
            let message =
                format!("The calibration of {} lacks some bands, and uses {substituted}.", calibration.antenna.model);
            all.push(Notice::note("receiver-antenna-band-substituted", message));
        }
    }
    if plan.options.antenna.is_some() || plan.options.antenna_height_m.is_some() {
        all.push(Notice::note(
            "antenna-overridden",
            "The antenna or its height is as chosen, not as in the observations' header.",
        ));
    }
    if plan.model.ephemerides.broadcast {
        return;
    }
    if !products.antennas.has_satellites() {
        let message = "No antenna file has the satellites, so their offsets are not applied, the position may be off by decimetres \
                       and nothing is fixed. Add the ANTEX file of the products, such as igs20.atx.";
        all.push(Notice::warning("satellite-antennas-missing", message));
    }
    let substitute = |band: crate::gnss::Band| {
        let mut own = tally.used.iter().filter(|used| used.system == band.system());
        let other = own.find_map(|&satellite| products.antennas.satellite(satellite, span.start)?.substitute(band))?;
        Some(format!("{} for {band}", other.name()))
    };
    let substituted = list(bands().filter_map(substitute));
    if !substituted.is_empty() {
        all.push(Notice::note(
            "satellite-antenna-band-substituted",
            format!("Some satellite antennas lack a band, and use {substituted}."),
        ));
    }
    all.extend(products.antenna_release_notice(tally.used.iter().copied(), span));
    if let Some((theirs, ours)) = plan.other_antenna_model.zip(products.antenna_model.as_deref()) {
        let is_replaced = |own: &&Satellite| plan.fixable.contains(&own.system) && plan.of_other_offsets.contains(own);
        let replaced = satellites(tally.used.iter().filter(is_replaced));
        if !replaced.is_empty() {
            let message = format!(
                "The narrow lanes of {replaced} stay float: their antenna offsets may differ widely between {theirs} and {ours}."
            );
            all.push(Notice::note("satellite-antenna-changed", message));
        }
        let message = format!(
            "The products were made with antenna model {theirs}, but the antenna file is {ours}, of another frame. That can \
             shift the height by about a centimetre and hinder fixing. Use the products' own ANTEX file."
        );
        all.push(Notice::warning("antenna-model-mismatch", message));
    }
}

fn phase_biases(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    if tally.used.iter().all(|own| own.system == System::Glonass) {
        let message = "GLONASS satellites send on different frequencies, so their ambiguities are not fixed. Add another system to fix.";
        return all.push(Notice::warning("glonass-stays-float", message));
    }
    if tally.used.iter().all(|own| !plan.fixable.contains(&own.system)) {
        // Their biases were set aside, which has a warning of its own.
        return;
    }
    if tally.with_phase_bias.is_empty() {
        let message = format!(
            "No usable phase biases cover these satellites on {}, so the solution is float. Add the Bias-SINEX (OSB) or FCB file \
             that belongs to the clocks.",
            plan.selection.span().start.date()
        );
        return all.push(Notice::warning("phase-biases-missing", message));
    }
    all.extend(lapse(
        &tally.unbiased.all,
        "biases-partial",
        "have no phase biases and fix nothing new. Add the biases of those hours",
    ));
    let describe = |(band, lacking)| match tally.with_phase_bias.contains_key(band) {
        true => format!("{band} (at times on {})", satellites(lacking)),
        false => band.to_string(),
    };
    if !tally.without_phase_bias.is_empty() {
        let bands = list(tally.without_phase_bias.iter().map(describe));
        all.push(Notice::note(
            "band-stays-float",
            format!("With no phase bias these stay float, and still help: {bands}."),
        ));
    }
    for (band, _) in tally.with_phase_bias.iter().filter(|(_, derived)| **derived) {
        let message =
            format!("No product has a phase bias for {band}, so it is derived from E5a's and the two code biases.");
        all.push(Notice::note("phase-bias-derived", message));
    }
}

fn channels(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    for (origin, code, text) in [
        (Origin::Inferred, "channels-inferred", "are in no file, and were inferred from the phases against the codes"),
        (
            Origin::Corrected,
            "channels-corrected",
            "are wrong in the files, and were inferred from the phases against the codes",
        ),
        (
            Origin::Unknown,
            "channels-unknown",
            "are unknown, so their phases are left out. A navigation file would give them",
        ),
    ] {
        let own = satellites(plan.selection.channels.with(origin).filter(|own| tally.used.contains(own)));
        let applies = plan.selection.has_phase && !own.is_empty();
        all.extend(applies.then(|| Notice::note(code, format!("The frequency channels of {own} {text}."))));
    }
}

fn code_biases(tally: &Tally, all: &mut Vec<Notice>) {
    for (origin, code, text) in [
        (CodeBiasOrigin::Aligned, "code-bias-aligned", "come from a second product, aligned with the first"),
        (CodeBiasOrigin::GroupDelay, "code-bias-broadcast", "start from the broadcast group delays and are estimated"),
        (CodeBiasOrigin::OtherMode, "code-bias-substituted", "start from another tracking mode's and are estimated"),
        (
            CodeBiasOrigin::Unknown,
            "code-bias-estimated",
            "are in no product, so those codes are left out unless fixing or a lone pair needs them; then the biases are estimated",
        ),
    ] {
        let own = tally.code_biases.iter().filter(|(key, _)| key.0 == origin);
        let signals = list(own.map(|((_, signal), own)| {
            format!("{} C{signal} ({})", signal.band.system(), counted(own.len(), "satellite"))
        }));
        if !signals.is_empty() {
            all.push(Notice::note(code, format!("The code biases of {signals} {text}.")));
        }
    }
}

fn models(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    let (products, start) = (plan.products, plan.selection.span().start);
    let mut note = |applies: bool, code, message: &str| all.extend(applies.then(|| Notice::note(code, message)));
    note(
        !tally.has_ocean_loading,
        "ocean-loading-missing",
        "Ocean loading is not applied: no BLQ file has this site. Near a coast it reaches centimetres within a day.",
    );
    note(
        products.pole.pole_arcsec(start).is_none(),
        "pole-tide-missing",
        "The pole tide is not applied: no ERP file covers the observations. It is usually under a centimetre.",
    );
    note(
        products.weather_grid.is_none(),
        "troposphere-climatology",
        "With no GPT3 or GPT2w grid, the troposphere starts from a climatology and is mapped by Niell's functions.",
    );
    let turning = format!(
        "The yaw of {} was in doubt during a turn, so the narrow lane floated meanwhile. An ORBEX attitude file avoids that.",
        satellites(&tally.turning)
    );
    note(!tally.turning.is_empty(), "attitude-uncertain", &turning);
}

fn screening(plan: &Plan, tally: &Tally, all: &mut Vec<Notice>) {
    let Tally { slips, repairs, code_outliers, half_cycles, clock_jumps, below_cutoff, .. } = *tally;
    let mut note = |count: usize, code, message: String| all.extend((count > 0).then(|| Notice::note(code, message)));
    note(
        slips,
        "cycle-slips",
        format!(
            "Cycle slips or gaps: {slips}. Repaired: {repairs}. A slip that is not repaired begins a new ambiguity."
        ),
    );
    note(code_outliers, "code-outliers", format!("Codes rejected as outliers: {code_outliers}."));
    note(
        half_cycles,
        "half-cycle-phases",
        format!("Phases left out as flagged with a possible half cycle: {half_cycles}."),
    );
    note(
        clock_jumps,
        "receiver-clock-jumps",
        format!("Millisecond jumps between code and phase that were repaired: {clock_jumps}."),
    );
    note(
        below_cutoff,
        "below-cutoff",
        format!("Satellite epochs below the cutoff of {} degrees: {below_cutoff}.", plan.options.cutoff_deg),
    );
}
