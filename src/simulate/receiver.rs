//! A receiver: adds to the solver's own model of the range all that the solver must estimate or endure.

use super::atmosphere::{Ionosphere, Weather};
use super::products::tracked;
use super::random::{Markov, Random, Wave};
use super::scenario::{Marker, Scenario};
use super::spacecraft::Spacecraft;
use crate::formats::records::{Epoch, Measurement};
use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, SPEED_OF_LIGHT_M_S, System};
use crate::ppp::{LineOfSight, RangeModel};

const MASK_DEG: f64 = 5.0;
/// Errors at the zenith, of code and of phase, as `benches/fit_noise.py` finds them on real days.
const NOISE_M: [f64; 2] = [0.1, 0.0009];
const MULTIPATH_M: [f64; 2] = [0.05, 0.0003];
const MULTIPATH_TIME_S: f64 = 150.0;
/// What a site's reflections and the antenna's calibration leave for a whole pass.
const OFFSET_M: [f64; 2] = [0.03, 0.0002];
/// Turbulence delays all bands alike.
const TURBULENCE_M: f64 = 0.0012;
const TURBULENCE_TIME_S: f64 = 550.0;

/// One band of one pass.
struct Channel {
    band: Band,
    integer: f64,
    multipath: [Markov; 2],
    offsets_m: [f64; 2],
}

/// A satellite from its rising to its setting.
struct Pass {
    wind_up: Cycles,
    turbulence: Markov,
    channels: Vec<Channel>,
}

/// A receiver's dealings with one satellite.
struct Link<'a> {
    craft: &'a Spacecraft,
    random: Random,
    pass: Option<Pass>,
}

/// What the satellites of an epoch have in common.
struct Moment {
    time: GpsTime,
    clock_m: f64,
    /// The zenith delay, then the gradients east and north.
    weather_m: [f64; 3],
    /// By system and band: the receiver's code and phase delay.
    delays_m: [[[f64; 2]; MAX_BANDS]; System::FIXABLE.len()],
}

pub struct Receiver<'a> {
    scenario: &'a Scenario,
    marker: &'a Marker,
    ionosphere: &'a Ionosphere,
    model: RangeModel<'a>,
    weather: Weather,
    /// A steered clock: an offset and a slow wander, in metres.
    clock: (f64, Wave),
    /// By system and band: code and phase delay, and the code delay's change with the day's temperature.
    delays: [[([f64; 2], Wave); MAX_BANDS]; System::FIXABLE.len()],
    links: Vec<Link<'a>>,
}

impl<'a> Receiver<'a> {
    pub fn new(
        scenario: &'a Scenario,
        marker: &'a Marker,
        fleet: &'a [Spacecraft],
        ionosphere: &'a Ionosphere,
        model: RangeModel<'a>,
    ) -> Self {
        let mut random = Random::new(scenario.seed, &marker.name);
        let link = |craft: &'a Spacecraft| {
            let random = Random::new(scenario.seed, format_args!("{} {}", marker.name, craft.satellite));
            Link { craft, random, pass: None }
        };
        let weather = Weather::new(scenario.troposphere, &mut random);
        let clock = (random.uniform(-3e4, 3e4), Wave::new(30.0, 5000.0, &mut random));
        let mut delay = || ([random.normal(2.0), random.uniform(0.0, 0.3)], Wave::new(0.02, 86_400.0, &mut random));
        let delays = System::FIXABLE.map(|_| [(); MAX_BANDS].map(|()| delay()));
        Self { scenario, marker, ionosphere, model, weather, clock, delays, links: fleet.iter().map(link).collect() }
    }

    /// `time` is by the receiver's clock, and one interval after that of the call before.
    pub fn observe(&mut self, time: GpsTime) -> Epoch {
        let seconds = time - self.scenario.start;
        let moment = Moment {
            time,
            clock_m: self.clock.0 + self.clock.1.at(seconds),
            weather_m: self.weather.at(seconds),
            delays_m: self.delays.map(|bands| bands.map(|([code, phase], drift)| [code + drift.at(seconds), phase])),
        };
        let reception = time - moment.clock_m / SPEED_OF_LIGHT_M_S;
        let marker_m = self.marker.position_after(seconds);
        let site = self.model.site(time, marker_m);
        let mut measurements = Vec::new();
        for link in &mut self.links {
            let (satellite_m, _) = link.craft.position_and_error_m(time);
            let risen = (site.enu_rotation * (satellite_m - marker_m)).z > 0.0;
            let sight = risen.then(|| self.model.line_of_sight(&site, link.craft.satellite, reception).ok()).flatten();
            let Some(sight) = sight.filter(|sight| sight.look.elevation_rad.to_degrees() >= MASK_DEG) else {
                link.pass = None;
                continue;
            };
            let slant_tecu = self.ionosphere.slant_tecu(time, &marker_m, &satellite_m);
            let product_error_m = link.craft.product_error_m(time, &marker_m);
            link.measure(self.scenario, &moment, sight, slant_tecu, product_error_m, &mut measurements);
        }
        measurements.shrink_to_fit();
        Epoch { time, interrupted: false, measurements }
    }
}

impl Link<'_> {
    fn measure(
        &mut self,
        scenario: &Scenario,
        moment: &Moment,
        mut sight: LineOfSight,
        slant_tecu: f64,
        product_error_m: f64,
        measurements: &mut Vec<Measurement>,
    ) {
        let (slip_cycles, flagged) = self.slip(scenario, moment.time);
        let Self { craft, random, pass } = self;
        let satellite = craft.satellite;
        let pass = pass.get_or_insert_with(|| {
            let channel = |band| Channel {
                band,
                integer: random.uniform(-1e4, 1e4).round(),
                multipath: [(); 2].map(|()| Markov::new(random)),
                offsets_m: OFFSET_M.map(|sigma_m| random.normal(sigma_m)),
            };
            Pass {
                wind_up: sight.wind_up,
                channels: scenario.bands_of(satellite.system).into_iter().map(channel).collect(),
                turbulence: Markov::new(random),
            }
        });
        sight.unwrap_wind_up(pass.wind_up);
        pass.wind_up = sight.wind_up;

        let [zenith_m, east_m, north_m] = moment.weather_m;
        let (sin, cos) = sight.look.azimuth_rad.sin_cos();
        let weather_m = sight.mapping.wet * zenith_m + sight.mapping.gradient * (east_m * sin + north_m * cos);
        let slant = (0.2 + 0.8 / sight.look.elevation_rad.sin().powi(2)).sqrt();
        let turbulence = pass.turbulence.step((-scenario.interval_s / TURBULENCE_TIME_S).exp(), random);
        let turbulence_m = scenario.troposphere * TURBULENCE_M * slant * turbulence;
        let common_m = moment.clock_m + weather_m + turbulence_m + product_error_m;
        let correlation = (-scenario.interval_s / MULTIPATH_TIME_S).exp();
        for Channel { band, integer, multipath, offsets_m } in &mut pass.channels {
            let band = *band;
            *integer += f64::from(slip_cycles[band.index()]);
            let modelled = sight.ledgers(band, craft.code_bias(band), band.metres(craft.phase_bias(band)));
            let delays_m = moment.delays_m[satellite.system as usize][band.index()];
            let [code_m, phase_m] = [0, 1].map(|kind| {
                let noise_m = random.normal(scenario.noise * NOISE_M[kind]);
                let multipath_m = scenario.multipath
                    * (MULTIPATH_M[kind] * multipath[kind].step(correlation, random) + offsets_m[kind]);
                modelled[kind].total().0 + common_m + delays_m[kind] + slant * (noise_m + multipath_m)
            });
            let ionosphere_m = Ionosphere::delay_m(slant_tecu, band);
            let mut measurement = Measurement::new(satellite, band);
            measurement.set_code(tracked(band).mode, Metres(code_m + ionosphere_m));
            measurement.set_phase(tracked(band).mode, band.cycles(Metres(phase_m - ionosphere_m)) + Cycles(*integer));
            measurement.lock_lost = flagged && slip_cycles[band.index()] != 0;
            measurements.push(measurement);
        }
    }

    /// The cycles that each band slips by at this epoch, and whether the receiver notices.
    fn slip(&mut self, scenario: &Scenario, time: GpsTime) -> ([i32; MAX_BANDS], bool) {
        // One draw whatever happens, so that slips leave the noise as it was.
        let draw = self.random.uniform(0.0, 1.0);
        let (mut cycles, mut flagged) = ([0; MAX_BANDS], false);
        if draw < scenario.slips_per_hour * scenario.interval_s / 3600.0 {
            let mut random = Random::new(draw.to_bits(), "slip");
            (cycles, flagged) = (cycles.map(|_| random.normal(4.0).round() as i32), random.chance(0.5));
        }
        let is_now = |at: GpsTime| time - scenario.interval_s < at && at <= time;
        for slip in scenario.slips.iter().filter(|slip| slip.satellite == self.craft.satellite && is_now(slip.time)) {
            cycles.iter_mut().zip(slip.cycles).for_each(|(sum, more)| *sum = sum.saturating_add(more));
            flagged |= slip.flagged;
        }
        (cycles, flagged)
    }
}
