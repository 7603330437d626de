//! The one observation model, shared by the solver, the simulator and the labs.

use super::ephemerides::{ClockOrigin, Ephemerides, SatelliteState, Unusable, earth_rotation_m};
use super::mount::Mount;
use super::site::{Site, SlowGrid};
use crate::formats::records::Observations;
use crate::gnss::{Carrier, Cycles, Geodetic, GpsTime, LookAngles, Metres, SPEED_OF_LIGHT_M_S, Satellite, Vec3};
use crate::models::{
    Attitude, BodyAxes, Mapping, Troposphere, YawLaw, attitude, code_variation_m, relativity_m, shapiro_m, wind_up,
};
use crate::ppp::ledger::{Ledger, Term};
use crate::ppp::options::Options;
use crate::products::{Calibration, Products};

/// Models a station's observations, but for the ionosphere, the receiver's clock and biases, and the ambiguities.
#[derive(Clone, Debug)]
pub struct RangeModel<'a> {
    pub(in crate::ppp) ephemerides: Ephemerides<'a>,
    pub(in crate::ppp) mounts: Vec<Mount<'a>>,
    pub(super) grid: SlowGrid<'a>,
    marker_name: String,
    omitted: [bool; Term::ALL.len()],
}

/// One satellite as seen from a site.
#[derive(Clone, Debug)]
pub struct LineOfSight<'a> {
    pub look: LookAngles,
    pub mapping: Mapping,
    /// Within half a cycle until [`Self::unwrap_wind_up`] is called.
    pub wind_up: Cycles,
    /// The satellite is in a turn that its yaw law may not describe.
    pub attitude_uncertain: bool,
    pub clock_origin: ClockOrigin,
    pub(super) range_rate_m_s: f64,
    /// The change of the range with the marker's position.
    pub(in crate::ppp) position_partial: Vec3,
    pub(in crate::ppp) satellite_calibration: Option<&'a Calibration>,
    receiver_calibration: Option<&'a Calibration>,
    /// From the satellite to the receiver, in the body frame, with its nadir angle and azimuth.
    body_direction: (Vec3, f64, f64),
    /// From the receiver to the satellite, north, east and up as in ANTEX.
    direction_neu: Vec3,
    ledger: Ledger,
    omitted: [bool; Term::ALL.len()],
}

impl<'a> RangeModel<'a> {
    /// Only the station's header is read.
    pub fn new(products: &'a Products, station: &Observations, options: &Options) -> Self {
        Self {
            ephemerides: Ephemerides { products, broadcast: options.experiment.broadcast },
            mounts: Mount::all(products, station, options),
            grid: SlowGrid::default(),
            marker_name: station.marker_name.clone(),
            omitted: Term::ALL.map(|term| options.experiment.omitted.contains(&term)),
        }
    }

    pub(in crate::ppp) fn mount_index(&self, time: GpsTime) -> usize {
        self.mounts.iter().rposition(|mount| mount.from <= time).unwrap_or(0)
    }

    /// `time` is the epoch's time tag.
    pub fn site(&mut self, time: GpsTime, marker_m: Vec3) -> Site<'a> {
        let products = self.ephemerides.products;
        let place = Geodetic::from_xyz(&marker_m);
        let enu_rotation = place.enu_rotation();
        let mount = &self.mounts[self.mount_index(time)];
        let mut troposphere = Troposphere::new(time, &place, products.weather_grid.as_ref());
        if self.omitted[Term::Troposphere as usize] {
            (troposphere.zenith_dry_m, troposphere.zenith_wet_m) = (0.0, 0.0);
        }
        Site {
            time,
            marker_m,
            place,
            enu_rotation,
            troposphere,
            slow: self.grid.at(time, &marker_m, &self.marker_name, products),
            antenna_offset_m: enu_rotation.transpose() * mount.offset_enu_m,
            calibration: mount.calibration,
        }
    }

    /// `reception` is the true GPS time of the observation.
    pub fn line_of_sight(
        &self,
        site: &Site<'a>,
        satellite: Satellite,
        reception: GpsTime,
    ) -> Result<LineOfSight<'a>, Unusable> {
        const USUAL_TRAVEL_S: f64 = 0.08;
        let state = self.ephemerides.state(satellite, site.time, reception - USUAL_TRAVEL_S)?;
        self.line_of_sight_from(site, satellite, state, reception)
    }

    /// Starts from the satellite's state at about the time of transmission, so that the orbit is evaluated once.
    pub(super) fn line_of_sight_from(
        &self,
        site: &Site<'a>,
        satellite: Satellite,
        mut state: SatelliteState,
        reception: GpsTime,
    ) -> Result<LineOfSight<'a>, Unusable> {
        // Over this long a satellite leaves its tangent by 0.1 mm.
        const STRAIGHT_S: f64 = 0.02;
        let (products, marker_m) = (self.ephemerides.products, &site.marker_m);
        let (mut travel_s, mut rotation_m) = (reception - state.time, 0.0);
        for _ in 0..2 {
            rotation_m = earth_rotation_m(&state.position_m, marker_m);
            let longer_s = ((state.position_m - marker_m).norm() + rotation_m) / SPEED_OF_LIGHT_M_S - travel_s;
            travel_s += longer_s;
            if longer_s.abs() > STRAIGHT_S {
                state = self.ephemerides.state(satellite, site.time, reception - travel_s)?;
            } else {
                state.position_m -= state.velocity_m_s * longer_s;
            }
        }
        let satellite_calibration = products.antennas.satellite(satellite, site.time);

        if satellite_calibration.is_none() && !self.ephemerides.broadcast && products.antennas.has_satellites() {
            return Err(Unusable::NoAntenna);
        }

        let range_m = (state.position_m - marker_m).norm();
        let direction = (state.position_m - marker_m) / range_m;
        let direction_enu = site.enu_rotation * direction;
        let look = LookAngles::from_enu(&direction_enu);
        let mapping = site.troposphere.mapping(look.elevation_rad);
        let (dry_m, wet_m) = (mapping.dry * site.troposphere.zenith_dry_m, mapping.wet * site.troposphere.zenith_wet_m);
        let Attitude { axes, uncertain } = match products.attitudes.axes(satellite, site.time) {
            Some([x, y, z]) => Attitude { axes: BodyAxes { x, y, z }, uncertain: false },
            None => {
                let of_block = satellite_calibration.map(|calibration| YawLaw::of_block(&calibration.antenna.model));
                let law = of_block.unwrap_or_else(|| YawLaw::of_system(satellite.system));
                attitude(law, &state.position_m, &state.velocity_m_s, &site.slow.sun_m)
            }
        };

        let mut ledger = Ledger::default();
        for (term, metres) in [
            (Term::Geometry, range_m),
            (Term::EarthRotation, rotation_m),
            (Term::SatelliteClock, -SPEED_OF_LIGHT_M_S * state.clock_s),
            (Term::Relativity, relativity_m(&state.position_m, &state.velocity_m_s)),
            (Term::Shapiro, shapiro_m(&state.position_m, marker_m)),
            (Term::SolidTide, -direction.dot(&site.slow.solid_tide_m)),
            (Term::OceanLoading, -direction.dot(&site.slow.ocean_loading_m)),
            (Term::PoleTide, -direction.dot(&site.slow.pole_tide_m)),
            (Term::AntennaHeight, -direction.dot(&site.antenna_offset_m)),
            (Term::Troposphere, dry_m + wet_m),
        ] {
            ledger.set(term, if self.omitted[term as usize] { 0.0 } else { metres });
        }

        // The delay falls with height, which matters while the height is known only to metres.
        const SCALE_HEIGHTS_M: (f64, f64) = (8400.0, 2400.0);
        let thinning = dry_m / SCALE_HEIGHTS_M.0 + wet_m / SCALE_HEIGHTS_M.1;
        let body = -Vec3::new(direction.dot(&axes.x), direction.dot(&axes.y), direction.dot(&axes.z));
        Ok(LineOfSight {
            look,
            mapping,
            wind_up: wind_up(&axes, &-direction, &site.enu_rotation, None),
            attitude_uncertain: uncertain,
            clock_origin: state.origin,
            range_rate_m_s: direction.dot(&state.velocity_m_s),
            position_partial: -direction - thinning * site.enu_rotation.row(2).transpose(),
            satellite_calibration: satellite_calibration.filter(|_| !self.ephemerides.broadcast),
            receiver_calibration: site.calibration,
            body_direction: (body, body.z.min(1.0).acos().to_degrees(), body.x.atan2(body.y).to_degrees()),
            direction_neu: direction_enu.yxz(),
            ledger,
            omitted: self.omitted,
        })
    }
}

impl LineOfSight<'_> {
    /// Continues the wind-up from its value at the epoch before.
    pub fn unwrap_wind_up(&mut self, previous: Cycles) {
        self.wind_up = previous + (self.wind_up - previous).fraction();
    }

    fn enter(&self, ledger: &mut Ledger, term: Term, metres: f64) {
        ledger.set(term, if self.omitted[term as usize] { 0.0 } else { metres });
    }

    /// The modelled code and phase of a band, given the satellite's bias of each.
    pub fn ledgers(&self, carrier: impl Into<Carrier>, code_bias: Metres, phase_bias: Metres) -> [Ledger; 2] {
        let carrier = carrier.into();
        let (band, mut code) = (carrier.band, self.ledger);
        if let Some(antenna) = self.satellite_calibration {
            let (direction, nadir_deg, azimuth_deg) = self.body_direction;
            let offset_m = -direction.dot(&antenna.pattern(band).offset_m);
            self.enter(&mut code, Term::SatelliteAntenna, offset_m + antenna.variation_m(band, nadir_deg, azimuth_deg));
        }
        if let Some(antenna) = self.receiver_calibration {
            let LookAngles { azimuth_rad, elevation_rad } = self.look;
            let offset_m = -self.direction_neu.dot(&antenna.pattern(band).offset_m);
            let variation_m = antenna.variation_m(band, 90.0 - elevation_rad.to_degrees(), azimuth_rad.to_degrees());
            self.enter(&mut code, Term::ReceiverAntenna, offset_m + variation_m);
        }
        let mut phase = code;
        if let Some(calibration) = self.satellite_calibration {
            let variation_m = code_variation_m(&calibration.antenna.model, band, self.look.elevation_rad);
            self.enter(&mut code, Term::SatelliteAntenna, phase.term(Term::SatelliteAntenna).0 + variation_m);
        }
        self.enter(&mut code, Term::SatelliteBias, code_bias.0);
        self.enter(&mut phase, Term::SatelliteBias, phase_bias.0);
        self.enter(&mut phase, Term::WindUp, carrier.metres(self.wind_up).0);
        [code, phase]
    }
}
