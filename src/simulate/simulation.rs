//! The sky of a scenario, and what stations and an analysis centre make of it.

use super::atmosphere::Ionosphere;
use super::orbit::Orbit;
use super::receiver::Receiver;
use super::scenario::{Marker, Scenario};
use super::spacecraft::Spacecraft;
use super::{antennas, products};
use crate::formats::records::{AntennaSetup, Observations, ProductFiles, StationCoordinates};
use crate::gnss::{Band, Cycles, Error, GpsTime, Satellite, System, Vec3};
use crate::ppp::{Options, RangeModel};
use crate::products::Products;

/// A scenario's sky, which any number of stations can observe.
pub struct Simulation {
    pub scenario: Scenario,
    /// Sorted by satellite.
    pub(super) fleet: Vec<Spacecraft>,
    ionosphere: Ionosphere,
    /// Orbits, clocks and antennas without biases or day boundaries.
    seamless: Products,
}

impl Simulation {
    pub fn new(scenario: Scenario) -> Result<Self, Error> {
        scenario.check()?;
        let span = products::orbit_span(&scenario);
        let systems = System::FIXABLE.into_iter().filter(|system| scenario.systems.contains(system));
        let orbits = systems.flat_map(|system| {
            // From C19 down to C06.
            let lower = if scenario.is_modern(system) { 13 } else { 0 };
            Orbit::constellation(system)
                .into_iter()
                .map(move |(prn, orbit)| (Satellite::new(system, prn - lower), orbit))
        });
        let fleet: Vec<_> =
            orbits.map(|(satellite, orbit)| Spacecraft::new(&scenario, satellite, orbit, span)).collect();
        let ionosphere = Ionosphere::new(scenario.seed, scenario.ionosphere, scenario.start);
        Ok(Self { seamless: Products::new(products::seamless(&scenario, &fleet)), scenario, fleet, ionosphere })
    }

    /// What the synthetic analysis centre publishes.
    pub fn products(&self) -> ProductFiles {
        products::published(&self.scenario, &self.fleet)
    }

    /// What a receiver on a marker records.
    pub fn observe(&self, marker: &Marker) -> Observations {
        let mut observations = Observations {
            files: vec![format!("{}_synthetic_{}.rnx", marker.name, self.scenario.start.date())],
            marker_name: marker.name.clone(),
            marker_number: "SYNTHETIC".into(),
            receiver_type: "SYNTHETIC".into(),
            approximate_xyz_m: Some(marker.xyz_m.map(|m| (m / 10.0).round() * 10.0)),
            setups: vec![AntennaSetup {
                from: self.scenario.start,
                model: antennas::RECEIVER_ANTENNA.into(),
                radome: "NONE".into(),
                offset_enu_m: Vec3::new(0.0, 0.0, 1.5),
            }],
            ..Observations::default()
        };
        let model = RangeModel::new(&self.seamless, &observations, &Options::default());
        let mut receiver = Receiver::new(&self.scenario, marker, &self.fleet, &self.ionosphere, model);
        let epochs = self.scenario.times().map(|time| receiver.observe(time));
        observations.epochs = epochs.filter(|epoch| !epoch.measurements.is_empty()).collect();
        observations
    }

    /// The true FCB, for the published clocks and the true code biases.
    pub fn phase_bias(&self, satellite: Satellite, band: Band, time: GpsTime) -> Option<Cycles> {
        let craft = self.fleet.iter().find(|craft| craft.satellite == satellite)?;
        Some(products::phase_bias(&self.scenario, craft, band, time))
    }

    /// The true positions, as a SINEX file gives them.
    pub fn coordinates(&self, markers: &[Marker]) -> Vec<StationCoordinates> {
        let coordinates = |marker: &Marker| StationCoordinates {
            station: marker.name.clone(),
            epoch: self.scenario.start,
            xyz_m: marker.xyz_m,
            velocity_m_year: None,
        };
        markers.iter().map(coordinates).collect()
    }
}
