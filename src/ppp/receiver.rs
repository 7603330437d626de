//! The states that all satellites share: position, clock, troposphere and the receiver's biases.

use super::code_fix::CodeFix;
use super::noise::{GRADIENT, UNKNOWN_SIGMA_M, WET_DELAY_SIGMA_M, WET_DELAY_WALK_M};
use crate::gnss::{Band, Satellite, Signal, System, Vec3};
use crate::kalman::{Kalman, StateId};

/// Satellites whose signals a receiver delays alike. BeiDou's second and third generation differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group(pub System, bool);

impl Group {
    pub fn of(satellite: Satellite) -> Self {
        Self(satellite.system, satellite.system == System::BeiDou && satellite.prn > 18)
    }
}

/// A delay in the receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// Of a system against the receiver clock.
    System(Group),
    Code(Group, Signal),
    /// The drift of a further band's phase against the clock pair; the ambiguities hold the constant part.
    Phase(Band),
}

impl Delay {
    /// The first sigma, and the random walk in metres per root second.
    fn noise(self) -> (f64, f64) {
        match self {
            Self::System(_) => (UNKNOWN_SIGMA_M, 1e-4),
            Self::Code(..) => (10.0, 3e-4),
            Self::Phase(_) => (0.01, 1e-5),
        }
    }
}

/// The states that every epoch of a solution reports.
#[derive(Clone, Copy, Debug)]
pub struct Core {
    pub position: [StateId; 3],
    pub clock: StateId,
    /// The correction to the a-priori zenith wet delay.
    pub wet_delay: StateId,
    /// East and north.
    pub gradients: [StateId; 2],
}

impl Core {
    /// Position, wet delay and gradients, whose covariance is reported, then the clock.
    pub fn all(&self) -> [StateId; 7] {
        let ([x, y, z], [east, north]) = (self.position, self.gradients);
        [x, y, z, self.wet_delay, east, north, self.clock]
    }

    pub fn position_m(&self, value: impl Fn(StateId) -> f64) -> Vec3 {
        self.position.map(value).into()
    }
}

#[derive(Clone, Debug)]
pub struct Receiver {
    pub core: Core,
    delays: Vec<(Delay, StateId)>,
    /// The group that defines the receiver clock.
    clock_group: Option<Group>,
}

impl Receiver {
    pub fn new(filter: &mut Kalman) -> Self {
        let position = [(); 3].map(|()| filter.add(0.0, UNKNOWN_SIGMA_M));
        let (clock, wet_delay) = (filter.add(0.0, UNKNOWN_SIGMA_M), filter.add(0.0, WET_DELAY_SIGMA_M));
        let gradients = [(); 2].map(|()| filter.add(0.0, GRADIENT.sigma_m));
        Self { core: Core { position, clock, wet_delay, gradients }, delays: Vec::new(), clock_group: None }
    }

    pub fn place(&self, filter: &mut Kalman, position_m: &Vec3, sigma_m: f64) {
        self.core.position.into_iter().zip(position_m).for_each(|(id, &value)| filter.reset(id, value, sigma_m));
    }

    pub fn predict(&self, filter: &mut Kalman, fix: &CodeFix, elapsed_s: f64) {
        filter.reset(self.core.clock, fix.clock_m, UNKNOWN_SIGMA_M);
        filter.propagate(self.core.wet_delay, 1.0, WET_DELAY_WALK_M.powi(2) * elapsed_s);

        let (factor, added) = GRADIENT.transition(elapsed_s);
        self.core.gradients.into_iter().for_each(|id| filter.propagate(id, factor, added));
        for &(delay, id) in &self.delays {
            filter.propagate(id, 1.0, delay.noise().1.powi(2) * elapsed_s);
        }
    }

    /// Clocks of different systems jump differently where a new product begins.
    pub fn loosen_systems(&self, filter: &mut Kalman) {
        for &(_, id) in self.delays.iter().filter(|(delay, _)| matches!(delay, Delay::System(_))) {
            filter.propagate(id, 1.0, UNKNOWN_SIGMA_M.powi(2));
        }
    }

    /// The delay's state, added when first asked for; `None` where the clock or the ionosphere stands for it.
    pub fn delay(&mut self, filter: &mut Kalman, delay: Delay) -> Option<StateId> {
        match delay {
            Delay::System(group) if *self.clock_group.get_or_insert(group) == group => return None,
            Delay::Phase(band) if band.index() < 2 => return None,
            _ => {}
        }
        let known = self.delays.iter().find(|entry| entry.0 == delay).map(|entry| entry.1);
        known.or_else(|| {
            let id = filter.add(0.0, delay.noise().0);
            self.delays.push((delay, id));
            Some(id)
        })
    }
}
