//! The uncombined observation equations of one satellite (Xiong et al. 2024, equations 1-5).

use arrayvec::ArrayVec;

use super::model::{ReducedEpoch, ReducedSatellite};
use super::noise::SatelliteNoise;
use super::states::States;
use crate::gnss::{Carrier, LookAngles, MAX_BANDS, Metres, Satellite};
use crate::kalman::{Equation, MAX_EQUATIONS, Row, RowSet, StateId, rows};

#[derive(Clone, Debug)]
pub struct SatelliteEquations {
    pub satellite: Satellite,
    pub look: LookAngles,
    /// The part of the row that all of the equations have.
    pub shared: Row<12>,
    /// The phases, the codes that are used, and then the codes that only get a residual.
    pub equations: Vec<Equation>,
    pub carriers: ArrayVec<Carrier, MAX_EQUATIONS>,
    pub phases: RowSet,
    pub codes: RowSet,
    /// What the screening threw out.
    pub rejected: RowSet,
    pub ionosphere: StateId,
    /// States that model errors, and so count as residual.
    pub errors: ArrayVec<StateId, { MAX_BANDS + 2 }>,
}

/// With g = (f₁ / f)², and both sides less what the range model knows:
///
/// ```text
/// range = position + clock + system offset + troposphere + range error + clock interpolation error
/// phase = range - g I + wavelength N + receiver phase drift
/// code  = range + g I + receiver code bias + error of the satellite's code bias + multipath + code offset
/// ```
pub fn observation_equations(
    epoch: &ReducedEpoch,
    satellite: &ReducedSatellite,
    noise: &SatelliteNoise,
    states: &States,
) -> SatelliteEquations {
    let own = &states.satellites[&satellite.satellite];
    let (ionosphere, unit) = (own.ionosphere.state, |id| (id, 1.0));

    let mut range: Row<12> = states.position.xyz.into_iter().zip(satellite.position_partial.iter().copied()).collect();
    range.push(unit(states.clock.state));
    range.extend(states.clock.offset(satellite.group).map(unit));
    range.push((states.troposphere.wet_delay, satellite.mapping.wet));
    range.extend(states.troposphere.gradients.into_iter().zip(satellite.gradient_partial()));
    range.push((states.time_tag.error, satellite.range_rate_m_s));
    range.extend(own.range_error.states().map(unit));
    // The position's states are whole coordinates, so the point of linearisation is added back.
    let origin = Metres(satellite.position_partial.dot(&epoch.marker_m));

    let (mut phases, mut codes, mut idle_codes) = (Equations::new(), Equations::new(), Equations::new());
    for (signal, noise) in satellite.signals.iter().zip(&noise.signals) {
        let (carrier, band, g) = (signal.carrier, signal.carrier.band, signal.carrier.ionosphere_factor());
        let biases = own.biases.of(band);
        if let Some(((_, phase), arc)) = signal.phase.zip(own.ambiguities.arc(band)) {
            let mut row = Row::from_iter([(arc.ambiguity, carrier.wavelength_m()), (ionosphere, -g)]);
            row.extend(states.receiver_biases.phase(band).map(unit));
            let bias = carrier.metres(biases.and_then(|biases| biases.phase_bias_in_observation()).unwrap_or_default());
            phases.push((
                carrier,
                Equation { own: row, value: (phase - bias + origin).0, variance: noise.phase_variance_m2 },
            ));
        }
        if let Some(((signal, code), biases)) = signal.code.zip(biases.filter(|biases| biases.code_is_useful)) {
            let error = own.code_errors.of(band);
            let mut row = Row::from_iter([(ionosphere, g)]);
            row.extend(states.receiver_biases.code(satellite.group, signal).map(unit));
            row.extend(
                [states.receiver_biases.channel(carrier), biases.code_error, error.multipath, own.code_errors.offset]
                    .into_iter()
                    .flatten()
                    .map(unit),
            );
            let (value, variance) = ((code - biases.code.value + origin).0, error.variance_m2.unwrap_or(f64::INFINITY));
            (if variance.is_finite() { &mut codes } else { &mut idle_codes })
                .push((carrier, Equation { own: row, value, variance }));
        }
    }

    let first = |count: usize| (1 << count) - 1;
    let errors =
        [own.range_error.state].into_iter().chain(own.code_errors.offset).chain(own.code_errors.multipath_states());
    let mut all = SatelliteEquations {
        satellite: satellite.satellite,
        look: satellite.look,
        shared: range,
        equations: Vec::with_capacity(phases.len() + codes.len() + idle_codes.len()),
        carriers: ArrayVec::new(),
        phases: first(phases.len()),
        codes: first(codes.len()) << phases.len(),
        rejected: 0,
        ionosphere,
        errors: errors.collect(),
    };
    for (carrier, equation) in [&phases, &codes, &idle_codes].into_iter().flatten() {
        all.carriers.push(*carrier);
        all.equations.push(equation.clone());
    }
    all
}

type Equations = ArrayVec<(Carrier, Equation), MAX_BANDS>;

/// What an estimate leaves of one observation.
#[derive(Clone, Copy, Debug)]
pub struct Residual {
    pub carrier: Carrier,
    pub is_phase: bool,
    pub value: Metres,
}

impl SatelliteEquations {
    /// The equations that enter the filter.
    pub fn used(&self) -> &[Equation] {
        &self.equations[..(self.phases | self.codes).count_ones() as usize]
    }

    /// What a phase's ambiguity must be for its equation to hold.
    pub fn implied_ambiguity(&self, row: usize, value: impl Fn(StateId) -> f64) -> Metres {
        let Equation { own, value: observed_m, .. } = &self.equations[row];
        Metres(observed_m - self.shared.iter().chain(&own[1..]).map(|&(id, h)| h * value(id)).sum::<f64>())
    }

    /// Where all phases were rejected: the jump of the ionosphere that would explain them as well as a slip does.
    pub fn ionosphere_jump_m(&self, value: impl Fn(StateId) -> f64) -> Option<f64> {
        // Nearly every slip leaves more than this.
        const FITTING_M: f64 = 0.02;
        const LARGEST_M: f64 = 5.0;
        if self.phases.count_ones() < 2 || self.rejected & self.phases != self.phases {
            return None;
        }
        let misfits = rows(self.phases).map(|row| {
            let ambiguity_m = self.carriers[row].wavelength_m() * value(self.equations[row].own[0].0);
            (self.carriers[row].ionosphere_factor(), self.implied_ambiguity(row, &value).0 - ambiguity_m)
        });
        let misfits: ArrayVec<(f64, f64), MAX_BANDS> = misfits.collect();
        let jump_m = -misfits.iter().map(|(g, m)| g * m).sum::<f64>() / misfits.iter().map(|(g, _)| g * g).sum::<f64>();
        let fits = misfits.iter().all(|(g, misfit_m)| (misfit_m + g * jump_m).abs() < FITTING_M);
        (fits && jump_m.abs() < LARGEST_M).then_some(jump_m)
    }

    pub fn replace_ambiguity(&mut self, row: usize, ambiguity: StateId) {
        self.equations[row].own[0].0 = ambiguity;
    }

    /// Of each equation that was not rejected.
    pub fn residuals(&self, value: &impl Fn(StateId) -> f64) -> impl Iterator<Item = Residual> {
        let explained = move |row: &[(StateId, f64)]| {
            row.iter().filter(|(id, _)| !self.errors.contains(id)).map(|&(id, h)| h * value(id)).sum::<f64>()
        };
        let shared_m = explained(&self.shared);
        rows(!self.rejected).take_while(|&row| row < self.equations.len()).map(move |row| Residual {
            carrier: self.carriers[row],
            is_phase: self.phases >> row & 1 == 1,
            value: Metres(self.equations[row].value - shared_m - explained(&self.equations[row].own)),
        })
    }
}
