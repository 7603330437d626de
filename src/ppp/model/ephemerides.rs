//! A satellite's orbit and clock, from precise products or from its broadcast message.

use crate::gnss::{GpsTime, SPEED_OF_LIGHT_M_S, Satellite, System, Vec3};
use crate::products::{ClockSegment, Products, broadcast_state};

/// Why a satellite was left out of an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unusable {
    NoOrbit,
    NoClock,
    NoEphemeris,
    NoAntenna,
    Geostationary,
    TooWeak,
}

/// Where a clock value came from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ClockOrigin {
    Precise(ClockSegment),
    /// With the message's reference time.
    Broadcast(GpsTime),
}

impl ClockOrigin {
    /// Whether the clock runs on from `earlier` without a jump, which would move the ambiguities.
    pub fn continues(&self, earlier: &Self, products: &Products) -> bool {
        match (self, earlier) {
            (Self::Precise(now), Self::Precise(before)) => products.clocks.share_datum(now, before),
            _ => self == earlier,
        }
    }

    pub fn segment(&self) -> Option<&ClockSegment> {
        match self {
            Self::Precise(segment) => Some(segment),
            Self::Broadcast(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SatelliteState {
    pub time: GpsTime,
    /// Earth-fixed: the centre of mass in precise orbits, the antenna in broadcast ones.
    pub position_m: Vec3,
    pub velocity_m_s: Vec3,
    /// Of the clock pair's ionosphere-free combination, without the relativistic term.
    pub clock_s: f64,
    pub origin: ClockOrigin,
}

#[derive(Clone, Copy, Debug)]
pub struct Ephemerides<'a> {
    pub products: &'a Products,
    pub broadcast: bool,
}

impl Ephemerides<'_> {
    /// The state at `transmission`. The observation's `epoch` picks the day's product, since a signal received at
    /// midnight left the satellite the day before.
    pub fn state(
        &self,
        satellite: Satellite,
        epoch: GpsTime,
        transmission: GpsTime,
    ) -> Result<SatelliteState, Unusable> {
        if self.products.is_geostationary(satellite, epoch) {
            return Err(Unusable::Geostationary);
        }
        if self.broadcast {
            let ephemeris = self.products.broadcast.ephemeris(satellite, epoch).ok_or(Unusable::NoEphemeris)?;
            let (position_m, velocity_m_s, clock_s) = broadcast_state(ephemeris, transmission);
            let [a, b] = ephemeris.group_delays_s;
            let g = satellite.system.clock_pair()[1].ionosphere_factor();
            let to_clock_pair_s = match satellite.system {
                System::BeiDou => -a * g / (g - 1.0),
                System::Galileo if ephemeris.inav => a - b,
                _ => 0.0,
            };
            let origin = ClockOrigin::Broadcast(ephemeris.toe);
            return Ok(SatelliteState {
                time: transmission,
                position_m,
                velocity_m_s,
                clock_s: clock_s + to_clock_pair_s,
                origin,
            });
        }
        let (position_m, velocity_m_s) =
            self.products.orbits.state(satellite, transmission).ok_or(Unusable::NoOrbit)?;
        // A time tag a few milliseconds early still belongs to the sample that it aims at.
        let clocks = &self.products.clocks;
        let segment = clocks.segment(satellite, epoch).or_else(|| clocks.segment(satellite, epoch + 0.1));
        let segment = segment.ok_or(Unusable::NoClock)?;
        Ok(SatelliteState {
            time: transmission,
            position_m,
            velocity_m_s,
            clock_s: segment.offset_s(transmission),
            origin: ClockOrigin::Precise(segment),
        })
    }
}

/// What the Earth's rotation during the signal's travel adds to the range.
pub fn earth_rotation_m(satellite_m: &Vec3, receiver_m: &Vec3) -> f64 {
    let angle_rad = crate::gnss::EARTH_ROTATION_RAD_S * (satellite_m - receiver_m).norm() / SPEED_OF_LIGHT_M_S;
    let (x, y, cos) = (satellite_m.x, satellite_m.y, 1.0 - 0.5 * angle_rad * angle_rad);
    let turned_m = Vec3::new(x * cos + y * angle_rad, y * cos - x * angle_rad, satellite_m.z);
    (turned_m - receiver_m).norm() - (satellite_m - receiver_m).norm()
}
