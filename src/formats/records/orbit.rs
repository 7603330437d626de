//! Orbits, clocks and attitude.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::gnss::{GpsTime, Satellite, System, Vec3};

/// An SP3 file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OrbitFile {
    pub name: String,
    /// As in the header: `AIUB`, `GRGS`.
    pub agency: String,
    /// As in the header: `IGS20`, `IGb14`.
    pub frame: String,
    /// From the `PCV:` comment: `IGS14_2108`.
    pub antenna_model: Option<String>,
    pub interval_s: f64,
    /// In time order.
    pub satellites: BTreeMap<Satellite, Vec<OrbitSample>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OrbitSample {
    pub time: GpsTime,
    /// Of the centre of mass.
    #[serde(with = "super::vector")]
    pub position_m: Option<Vec3>,
    pub clock_s: Option<f64>,
    /// The satellite manoeuvred since the sample before.
    pub manoeuvre: bool,
    /// Extrapolated beyond the observations, as in the second day of an ultra-rapid file.
    pub position_predicted: bool,
    pub clock_predicted: bool,
}

/// The satellite clocks of a RINEX clock file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ClockFile {
    pub name: String,
    /// The three letters of `ANALYSIS CENTER`.
    pub agency: String,
    /// From `SYS / PCVS APPLIED`: `igs14_2108.atx`.
    pub antenna_model: Option<String>,
    /// Times and offsets in seconds, in time order.
    pub satellites: BTreeMap<Satellite, Vec<(GpsTime, f64)>>,
}

/// A RINEX navigation file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct NavigationFile {
    pub name: String,
    pub ephemerides: Vec<Ephemeris>,
    /// GPS's α0-α3 and β0-β3.
    pub klobuchar: Option<[[f64; 4]; 2]>,
    /// The frequency channel in each GLONASS record, with the record's time. The orbits of those are not read.
    pub channels: Vec<(Satellite, GpsTime, i8)>,
}

/// Broadcast Keplerian elements, named as in IS-GPS-200; metres, seconds and radians.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ephemeris {
    pub satellite: Satellite,
    pub toc: GpsTime,
    pub toe: GpsTime,
    /// af0, af1 and af2.
    pub clock: [f64; 3],
    pub sqrt_a: f64,
    pub e: f64,
    pub m0: f64,
    pub delta_n: f64,
    pub omega0: f64,
    pub omega_dot: f64,
    pub omega: f64,
    pub i0: f64,
    pub i_dot: f64,
    pub cuc: f64,
    pub cus: f64,
    pub crc: f64,
    pub crs: f64,
    pub cic: f64,
    pub cis: f64,
    pub healthy: bool,
    /// TGD and 0; Galileo's BGD(E1,E5a) and BGD(E1,E5b); BeiDou's TGD1 and TGD2.
    pub group_delays_s: [f64; 2],
    /// Galileo I/NAV, whose clock refers to E1/E5b and which alone carries both group delays.
    pub inav: bool,
}

impl Ephemeris {
    /// From a message's health bits. QZSS sends either L1 C/A or L1 C/B, and marks the other unhealthy.
    pub fn is_healthy(system: System, bits: u32) -> bool {
        bits & !(if system == System::Qzss { 0b1_0001 } else { 0 }) == 0
    }
}

/// An ORBEX file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AttitudeFile {
    pub name: String,
    /// Times and quaternions (scalar first) from the Earth-fixed to the body frame, in time order.
    pub satellites: BTreeMap<Satellite, Vec<(GpsTime, [f64; 4])>>,
}
