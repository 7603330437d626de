//! One plain verdict on the data, and the likely cause where they are poor.

use super::tally::Tally;
use crate::gnss::{Notice, System, counted};
use crate::ppp::plan::Plan;
use crate::ppp::solution::{BandSeries, EpochSolution, Figure, Grade, Quality, SatelliteSeries};

/// What the verdict rests on.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    satellites: f64,
    phase_rms_m: Option<f64>,
    code_rms_m: Option<f64>,
    slips_per_hour: f64,
    attenuated_share: f64,
    disturbed_share: f64,
    sparse_clock_share: f64,
    /// What the reported sigmas were multiplied by.
    widening: f64,
    /// The orbits and clocks are good enough for the residuals to be the observations' own.
    has_precise_products: bool,
}

impl Fit {
    pub fn new(
        plan: &Plan,
        tally: &Tally,
        epochs: &[(u32, EpochSolution)],
        satellites: &[SatelliteSeries],
        variance_factor: f64,
    ) -> Self {
        let rms = |of: fn(&BandSeries) -> &Vec<Option<f32>>| {
            let residuals = satellites.iter().flat_map(|own| &own.bands).flat_map(of).flatten();
            let (sum, count) = residuals.fold((0.0, 0.0), |(sum, count), &m| (sum + f64::from(m * m), count + 1.0));
            (count > 0.0).then(|| f64::sqrt(sum / count))
        };
        let share = |part_s: f64| part_s / tally.satellite_s.max(1e-9);
        Self {
            satellites: epochs.iter().map(|own| f64::from(own.1.satellites)).sum::<f64>() / epochs.len() as f64,
            phase_rms_m: rms(|band| &band.phase_residual_m),
            code_rms_m: rms(|band| &band.code_residual_m),
            // A short run with one outage is not judged by it.
            slips_per_hour: 3600.0 * tally.slips as f64 / tally.satellite_s.max(4.0 * 3600.0),
            attenuated_share: share(tally.attenuated_s),
            disturbed_share: share(tally.disturbed_s),
            sparse_clock_share: share(tally.sparse_clocks_s),
            widening: variance_factor.sqrt(),
            has_precise_products: !plan.model.ephemerides.broadcast
                && tally.predicted_clocks.all.is_empty()
                && tally.predicted_orbits.all.is_empty()
                && plan.products.antennas.has_satellites(),
        }
    }

    fn is_obstructed(&self) -> bool {
        self.attenuated_share > 0.15 || self.slips_per_hour > 10.0 && self.code_rms_m.is_some_and(|m| m > 1.5)
    }

    fn has_active_ionosphere(&self) -> bool {
        self.disturbed_share > 0.03 && !self.is_obstructed()
    }

    /// Each measure with its limits for fair and poor, and what it is called when it passes one.
    fn findings(&self) -> Vec<(Grade, &'static str)> {
        let own = |rms_m: Option<f64>| rms_m.filter(|_| self.has_precise_products).unwrap_or(0.0);
        let measures = [
            (-self.satellites, [-6.0, -5.0], "there are few satellites"),
            (self.attenuated_share, [0.15, 0.3], "many signals are weakened by obstructions"),
            (self.slips_per_hour, [3.0, 15.0], "the phases often break"),
            (own(self.phase_rms_m), [0.02, 0.04], "the phases fit poorly"),
            (own(self.code_rms_m), [1.5, 3.0], "the codes are noisy"),
            (f64::from(self.has_active_ionosphere()), [0.5, 2.0], "the ionosphere is active"),
            (self.widening, [2.0, 4.0], "parts of the run disagree"),
            (f64::from(self.phase_rms_m.is_none()), [0.5, 0.5], "there are no carrier phases"),
        ];
        let graded = measures.into_iter().filter(|(value, [fair, _], _)| value > fair);
        graded.map(|(value, [_, poor], what)| (if value > poor { Grade::Poor } else { Grade::Fair }, what)).collect()
    }

    pub fn quality(&self) -> Quality {
        let findings = self.findings();
        let grade = findings.iter().map(|own| own.0).max().unwrap_or(Grade::Good);
        let reasons = match &findings.iter().map(|own| own.1).collect::<Vec<_>>()[..] {
            [] => "the signals are steady, and they fit the solution".into(),
            [only] => only.to_string(),
            [most @ .., last] => format!("{} and {last}", most.join(", ")),
        };
        let widened = if self.widening > 1.5 { " The uncertainties were widened to match." } else { "" };
        let figure = |name: &str, label: &str, value: Option<f64>, unit: &str, per_unit: f64| {
            let value = (value? * per_unit).round() / per_unit;
            Some(Figure { name: name.into(), label: label.into(), value, unit: unit.into() })
        };
        let percent = |share: f64| Some(100.0 * share).filter(|&percent| percent >= 0.5);
        let figures = [
            figure("satellites", "Satellites in use", Some(self.satellites), "", 10.0),
            figure("phase-residual-rms", "Phase residuals", self.phase_rms_m.map(|m| 1e3 * m), "mm", 10.0),
            figure("code-residual-rms", "Code residuals", self.code_rms_m, "m", 100.0),
            figure(
                "slips-per-hour",
                "Slips per satellite and hour",
                self.phase_rms_m.and(Some(self.slips_per_hour)),
                "",
                10.0,
            ),
            figure("weakened-signals", "Weakened signals", percent(self.attenuated_share), "%", 1.0),
            figure(
                "disturbed-ionosphere",
                "Signals in a disturbed ionosphere",
                percent(self.disturbed_share),
                "%",
                1.0,
            ),
            figure(
                "sigma-factor",
                "Uncertainties widened by a factor of",
                Some(self.widening).filter(|&own| own > 1.05),
                "",
                10.0,
            ),
        ];
        let word = ["good", "fair", "poor"][grade as usize];
        Quality {
            grade,
            verdict: format!("The observations are {word}: {reasons}.{widened}"),
            figures: figures.into_iter().flatten().collect(),
        }
    }

    /// Warns of each cause that the data show.
    pub fn causes(&self) -> Vec<Notice> {
        let mut causes = Vec::new();
        if self.is_obstructed() {
            let message = "The signals are weakened or reflected, as under trees or beside buildings. Such signals were given \
                           less weight, and the position is weaker for it. A more open site helps most, and then a longer occupation.";
            causes.push(Notice::warning("site-obstructed", message));
        }
        if self.has_active_ionosphere() {
            let message = format!(
                "The ionosphere was disturbed on {:.0} % of the signals, which hides slips and delays fixing.",
                100.0 * self.disturbed_share
            );
            causes.push(Notice::warning("ionosphere-active", message));
        }
        if self.slips_per_hour > 24.0 {
            let message = format!(
                "Each satellite's phases break {:.0} times an hour, so the position is weak.",
                self.slips_per_hour
            );
            causes.push(Notice::warning("phases-unsteady", message));
        }
        causes
    }

    /// What keeps ambiguities from their integers, where the data show something.
    fn hindrance(&self) -> Option<&'static str> {
        match () {
            () if self.is_obstructed() => Some("the signals are obstructed or reflected"),
            () if !self.has_precise_products => Some("the orbits and clocks are not precise enough"),
            () if self.sparse_clock_share > 0.5 => Some(
                "the clocks are sampled too seldom. The clock file of these products, at 5 minutes or less, would help",
            ),
            // A disturbance on a few signals leaves the others to fix.
            () if self.has_active_ionosphere() && self.disturbed_share > 0.2 => Some("the ionosphere is disturbed"),
            () => None,
        }
    }

    /// For a run that had phase biases and ends float. `further_s` is how much longer it would have needed.
    pub fn not_fixed(&self, is_contradicted: bool, further_s: Option<f64>) -> Notice {
        let remedy = match further_s.map(|seconds| (seconds / 60.0).ceil()) {
            Some(minutes @ ..=10.0) => {
                format!("Roughly {} more would probably have fixed it", counted(minutes as usize, "minute"))
            }
            Some(minutes @ ..=90.0) => {
                format!("Roughly {} minutes more would probably have fixed it", 5.0 * (minutes / 5.0).round())
            }
            _ => "More time or more satellites would help".into(),
        };
        let message = match self.hindrance() {
            Some(cause) => format!("The solution ends float, most likely because {cause}."),
            None if is_contradicted => {
                "The solution ends float: at its end too many narrow lanes lie far from integers.".into()
            }
            None => format!("The solution ends float: too few narrow lanes passed validation. {remedy}."),
        };
        Notice::warning("not-fixed", message)
    }

    /// For a system whose precise lanes misfit through most of the run. The biases are blamed only if nothing else is wrong.
    pub fn misfitting_lanes(&self, plan: &Plan, system: System, share: f64) -> Notice {
        let finding =
            format!("{:.0} % of the precise ambiguities lie over a quarter of a cycle from an integer", 100.0 * share);
        let Some(cause) = self.hindrance() else {
            let sources: Vec<&str> = plan.products.biases.phase_sources().map(|source| source.name.as_str()).collect();
            let message = format!(
                "The {system} phase biases of {} do not fit these clocks, antennas and observations: {finding}. {system} \
                 stays float. Use orbits, clocks, biases and antenna model of one centre and series.",
                sources.join(", ")
            );
            return Notice::warning("biases-do-not-fit", message);
        };
        Notice::warning("lanes-do-not-fit", format!("{system} stays float: {finding}, most likely because {cause}."))
    }
}
