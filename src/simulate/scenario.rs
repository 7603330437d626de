//! What to simulate: the time, the signals, the errors and the stations.

use std::f64::consts::{PI, TAU};

use super::random::Random;
use crate::gnss::{Band, Error, Geodetic, GpsTime, MAX_BANDS, Satellite, Span, System, Vec3};

/// Everything that the stations of a simulation share. Equal scenarios give equal data.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    pub seed: u64,
    pub start: GpsTime,
    pub duration_s: f64,
    pub interval_s: f64,
    pub systems: Vec<System>,
    /// The most bands per system, the clock's pair first.
    pub bands: usize,
    /// Scales the white noise of code and phase; 1 is a geodetic receiver.
    pub noise: f64,
    /// Scales multipath; 1 is an open site.
    pub multipath: f64,
    /// Scales the ionosphere; 1 peaks at 40 TECU.
    pub ionosphere: f64,
    /// Scales what the troposphere adds to its a-priori model.
    pub troposphere: f64,
    /// Scales the errors of the precise orbits and clocks.
    pub product_errors: f64,
    /// Random slips per satellite and hour. The receiver flags half of them.
    pub slips_per_hour: f64,
    /// Slips that happen at every station, beside the random ones.
    pub slips: Vec<Slip>,
    /// Whether the products reveal the satellites' phase biases and the code biases beyond the clock pair.
    pub publish_phase_biases: bool,
    /// Whether the products include broadcast ephemerides.
    pub broadcast: bool,
    /// BeiDou as it is since 2026: its third generation has numbers from C06 on, and the products refer to B1C and B2a
    /// and have biases for those two bands only.
    pub modern_beidou: bool,
}

/// A cycle slip at the first epoch from `time` on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slip {
    pub satellite: Satellite,
    pub time: GpsTime,
    /// By band.
    pub cycles: [i32; MAX_BANDS],
    /// The receiver reports the loss of lock.
    pub flagged: bool,
}

impl Default for Scenario {
    /// An hour of Galileo and GPS on three bands.
    fn default() -> Self {
        Self {
            seed: 1,
            // 2024-03-01T10:00:00
            start: GpsTime::from_week(2303, 468_000.0),
            duration_s: 3600.0,
            interval_s: 30.0,
            systems: vec![System::Galileo, System::Gps],
            bands: 3,
            noise: 1.0,
            multipath: 1.0,
            ionosphere: 1.0,
            troposphere: 1.0,
            product_errors: 1.0,
            slips_per_hour: 0.05,
            slips: Vec::new(),
            publish_phase_biases: true,
            broadcast: false,
            modern_beidou: false,
        }
    }
}

impl Scenario {
    /// The day of Xiong et al. (2024): Galileo on three bands, with FCBs left for a network to find.
    pub fn paper(seed: u64) -> Self {
        Self {
            seed,
            // 2021-11-08
            start: GpsTime::from_week(2183, 86_400.0),
            duration_s: 86_400.0,
            systems: vec![System::Galileo],
            publish_phase_biases: false,
            ..Self::default()
        }
    }

    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.duration_s }
    }

    pub(super) fn is_modern(&self, system: System) -> bool {
        system == System::BeiDou && self.modern_beidou
    }

    /// The bands that the published clocks refer to.
    pub(super) fn clock_pair(&self, system: System) -> [Band; 2] {
        let b1c_b2a = Band::from_rinex(system, b'1').zip(Band::from_rinex(system, b'5'));
        b1c_b2a.filter(|_| self.is_modern(system)).map_or(system.clock_pair(), Into::into)
    }

    /// The bands that receivers track, in the order of [`System::bands`].
    pub(super) fn bands_of(&self, system: System) -> Vec<Band> {
        let pair = self.clock_pair(system);
        let further = system.bands().filter(|band| !pair.contains(band));
        let mut bands: Vec<Band> = pair.into_iter().chain(further).take(self.bands).collect();
        bands.sort();
        bands
    }

    pub(super) fn times(&self) -> impl Iterator<Item = GpsTime> {
        let span = self.span();
        (0u32..).map(|epoch| self.start + f64::from(epoch) * self.interval_s).take_while(move |&time| time < span.end)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        const MOST_EPOCHS: f64 = 200_000.0;
        let scales = [self.noise, self.multipath, self.ionosphere, self.troposphere, self.product_errors];
        let rules = [
            (!self.systems.is_empty() && self.bands > 0, "choose at least one system and one band"),
            (!self.systems.contains(&System::Glonass), "leave out GLONASS, which is not simulated"),
            ((1990..2080).contains(&self.start.civil().year), "start between 1990 and 2079"),
            ((0.01..=3600.0).contains(&self.interval_s), "choose an interval from 0.01 to 3600 s"),
            (self.duration_s > 0.0 && self.duration_s <= 31.0 * 86_400.0, "choose a span above zero, up to 31 days"),
            (self.duration_s / self.interval_s <= MOST_EPOCHS, "choose a span and interval within 200000 epochs"),
            (scales.iter().all(|scale| (0.0..=100.0).contains(scale)), "scale the errors by 0 to 100"),
            ((0.0..=1000.0).contains(&self.slips_per_hour), "choose 0 to 1000 slips per hour"),
        ];
        match rules.iter().find(|(holds, _)| !holds) {
            Some((_, advice)) => Err(Error::new("scenario-invalid", format!("This cannot be simulated: {advice}."))),
            None => Ok(()),
        }
    }
}

/// A synthetic station.
#[derive(Clone, Debug, PartialEq)]
pub struct Marker {
    /// Four characters. They also seed the station's errors.
    pub name: String,
    /// The true position, or the start of the track.
    pub xyz_m: Vec3,
    /// Zero for a static station. A moving one drives a figure of eight over gentle hills.
    pub speed_m_s: f64,
}

/// The part of the Earth that a network covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub centre: Geodetic,
    /// Along the surface; 20 000 km or more is the whole Earth.
    pub radius_m: f64,
}

impl Region {
    /// Within `radius_m` of the default marker.
    pub fn around_default(radius_m: f64) -> Self {
        Self { centre: Geodetic::from_xyz(&Marker::default().xyz_m), radius_m }
    }

    pub fn global() -> Self {
        Self::around_default(f64::INFINITY)
    }
}

impl Default for Marker {
    fn default() -> Self {
        Self::at("SYNT", Geodetic::from_degrees(48.0, 11.0, 600.0))
    }
}

impl Marker {
    pub fn at(name: &str, place: Geodetic) -> Self {
        // Whole tenths of a millimetre, so that the truth can be printed exactly.
        Self { name: name.into(), xyz_m: place.xyz().map(|m| (m * 1e4).round() / 1e4), speed_m_s: 0.0 }
    }

    /// Up to 999 static stations named `letter` and a number, on a jittered sunflower spiral over the region.
    pub fn network(seed: u64, letter: char, count: usize, region: Region) -> Vec<Self> {
        let golden_angle = PI * (3.0 - 5f64.sqrt());
        let mut random = Random::new(seed, format_args!("network {letter}"));
        let cap_depth = 1.0 - (region.radius_m / Geodetic::SEMI_MAJOR_AXIS_M).min(PI).cos();
        let to_earth_fixed = region.centre.enu_rotation().transpose();
        let turn = random.uniform(0.0, TAU);
        let place = |index: usize| {
            let up = 1.0 - cap_depth * (index as f64 + random.uniform(0.0, 1.0)) / count as f64;
            let (sin, cos) = (turn + golden_angle * index as f64 + random.normal(0.15)).sin_cos();
            let out = (1.0 - up * up).sqrt();
            let normal = to_earth_fixed * Vec3::new(out * sin, out * cos, up);
            let place = Geodetic {
                latitude_rad: normal.z.atan2(normal.xy().norm()),
                longitude_rad: normal.y.atan2(normal.x),
                height_m: random.uniform(20.0, 1200.0),
            };
            Self::at(&format!("{letter}{:03}", index + 1), place)
        };
        (0..count).map(place).collect()
    }

    /// The true position so many seconds after the scenario's start.
    pub fn position_after(&self, seconds: f64) -> Vec3 {
        const RADIUS_M: f64 = 500.0;
        if self.speed_m_s == 0.0 {
            return self.xyz_m;
        }
        let angle = self.speed_m_s * seconds / RADIUS_M;
        let enu = Vec3::new(RADIUS_M * angle.sin(), 0.5 * RADIUS_M * (2.0 * angle).sin(), 5.0 * (3.0 * angle).sin());
        self.xyz_m + Geodetic::from_xyz(&self.xyz_m).enu_rotation().transpose() * enu
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_those_of_the_comments() {
        assert_eq!(Scenario::default().start.to_string(), "2024-03-01T10:00:00");
        assert_eq!(Scenario::paper(1).start.to_string(), "2021-11-08T00:00:00");
    }

    #[test]
    fn networks_fill_their_region_and_stay_inside() {
        let region = Region::around_default(1e6);
        let distance = |marker: &Marker| (marker.xyz_m - region.centre.xyz()).norm();
        let farthest = Marker::network(1, 'R', 30, region).iter().map(distance).fold(0.0, f64::max);
        assert!((0.9e6..1.01e6).contains(&farthest), "{farthest}");
        let centroid: Vec3 = Marker::network(1, 'R', 155, Region::global()).iter().map(|m| m.xyz_m / 155.0).sum();
        assert!(centroid.norm() < 3e5);
    }

    #[test]
    fn impossible_scenarios_are_refused() {
        let usual = Scenario::default;
        for scenario in [
            Scenario { interval_s: 0.0, ..usual() },
            Scenario { duration_s: f64::NAN, ..usual() },
            Scenario { duration_s: 1e6, interval_s: 1.0, ..usual() },
            Scenario { noise: -1.0, ..usual() },
            Scenario { systems: Vec::new(), ..usual() },
        ] {
            assert!(scenario.check().is_err(), "{scenario:?}");
        }
    }
}
