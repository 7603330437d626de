//! RTCM 3: the station's messages and the ephemerides through the `rtcm-rs` crate, and the dating of the measurements.

use std::f64::consts::PI;

use rtcm_rs::{Message, MessageFrame};

use super::msm::Msm;
use super::recorder::Recorder;
use super::week::Clues;
use crate::formats::log::Log;
use crate::formats::records::{Ephemeris, SatelliteId};
use crate::formats::text::text;
use crate::gnss::{Error, GpsTime, Satellite, System, Vec3};

/// So much of a log waits for an ephemeris to date it: some hours at 1 Hz.
const MAX_WAITING_BYTES: usize = 32 << 20;

fn payload(frame: &[u8]) -> &[u8] {
    &frame[3..frame.len() - 3]
}

pub fn has_measurements(frame: &[u8]) -> bool {
    Msm::new(payload(frame)).is_some()
}

pub struct Decoder {
    clues: Clues,
    /// The payloads of the measurements that came before the week was known.
    waiting: Vec<Vec<u8>>,
    waiting_bytes: usize,
    /// The last measurements' time, and whether more of that epoch were announced.
    last: Option<(GpsTime, bool)>,
    station: Option<u32>,
}

/// The elements that GPS's and Galileo's messages name alike.
macro_rules! ephemeris {
    ($message:ident, $satellite:expr, $($rest:tt)*) => {
        Ephemeris {
            satellite: $satellite,
            toc: GpsTime::from_week(0, $message.toc_s.into()),
            toe: GpsTime::from_week(0, $message.toe_s.into()),
            clock: [$message.af0_s, f64::from($message.af1_s_s), $message.af2_s_s2.into()],
            sqrt_a: $message.sqrt_a_sqrt_m,
            e: $message.eccentricity,
            m0: $message.m0_sc * PI,
            delta_n: f64::from($message.delta_n_sc_s) * PI,
            omega0: $message.omega0_sc * PI,
            omega_dot: $message.omegadot_sc_s * PI,
            omega: $message.omega_sc * PI,
            i0: $message.i0_sc * PI,
            i_dot: f64::from($message.idot_sc_s) * PI,
            cuc: $message.cuc_rad.into(),
            cus: $message.cus_rad.into(),
            crc: $message.crc_m.into(),
            crs: $message.crs_m.into(),
            cic: $message.cic_rad.into(),
            cis: $message.cis_rad.into(),
            $($rest)*
        }
    };
}

impl Decoder {
    pub fn new(date: Option<GpsTime>) -> Self {
        Self { clues: Clues::new(date), waiting: vec![], waiting_bytes: 0, last: None, station: None }
    }

    pub fn take(&mut self, frame: &[u8], recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
        match Msm::new(payload(frame)) {
            Some(message) if self.last.is_some() => return self.add(message, recorder, log),
            Some(_) => {
                self.waiting.push(payload(frame).into());
                self.waiting_bytes += frame.len();
            }
            None => self.describe(frame, recorder, log),
        }
        if let Some(latest) = self.waiting.last().and_then(|payload| Msm::new(payload)) {
            self.clues.check(|near| latest.time(near));
        }
        if self.clues.are_certain() || self.waiting_bytes > MAX_WAITING_BYTES {
            self.finish(recorder, log)?;
        }
        Ok(())
    }

    /// Dates the measurements that are waiting by whatever is known now.
    pub fn finish(&mut self, recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
        let waiting = std::mem::take(&mut self.waiting);
        let messages = || waiting.iter().filter_map(|payload| Msm::new(payload));
        let of_week = messages().take(8).find(|message| message.stated_seconds().is_some());
        let Some(first) = of_week.or(messages().next()) else { return Ok(()) };
        self.last = Some((self.clues.first_time(|near| first.time(near), log)?, false));
        messages().try_for_each(|message| self.add(message, recorder, log))
    }

    fn add(&mut self, message: Msm, recorder: &mut Recorder, log: &mut Log) -> Result<(), Error> {
        let Some((last, is_continued)) = self.last else { return Ok(()) };
        if *self.station.get_or_insert(message.station()) != message.station() {
            log.warn(
                "stations-mixed",
                "the log has measurements of several stations. Only the first station's are used.",
            );
            return Ok(());
        }
        // Receivers from before BeiDou's messages were settled tag them in GPS time.
        let is_same_epoch = is_continued && message.stated_seconds() == Some(last.seconds_of_week());
        let time = if is_same_epoch { last } else { message.time(last) };
        self.last = Some((time, message.is_continued()));
        recorder.move_to(time, log)?;
        if !message.add_to(recorder) {
            log.warn(
                "messages-malformed",
                format!("measurements of {time}, and perhaps others, are malformed and left out."),
            );
        }
        Ok(())
    }

    fn describe(&mut self, frame: &[u8], recorder: &mut Recorder, log: &mut Log) {
        let name = |bytes: std::slice::Iter<u8>| text(bytes.as_slice());
        let mut place = |xyz_m: Vec3| {
            recorder.site.approximate_xyz_m = Some(xyz_m).filter(|xyz_m| (6e6..7e6).contains(&xyz_m.norm()));
        };
        let Ok(frame) = MessageFrame::new(frame) else { return };
        match frame.get_message() {
            Message::Msg1005(m) => {
                place(Vec3::new(
                    m.antenna_ref_point_ecef_x_m,
                    m.antenna_ref_point_ecef_y_m,
                    m.antenna_ref_point_ecef_z_m,
                ));
            }
            Message::Msg1006(m) => {
                place(Vec3::new(
                    m.antenna_ref_point_ecef_x_m,
                    m.antenna_ref_point_ecef_y_m,
                    m.antenna_ref_point_ecef_z_m,
                ));
                recorder.set_antenna_offset(Vec3::z() * (m.antenna_height_m * 1e4).round() / 1e4, log);
            }
            Message::Msg1007(m) => recorder.set_antenna(&name(m.antenna_descriptor_str.iter()), log),
            Message::Msg1008(m) => recorder.set_antenna(&name(m.antenna_descriptor_str.iter()), log),
            Message::Msg1033(m) => {
                recorder.set_antenna(&name(m.antenna_descriptor_str.iter()), log);
                recorder.site.receiver_type = name(m.receiver_type_descriptor_str.iter());
            }
            // Its 16 bits of modified Julian day last until 2038; zero is what an unset clock gives.
            Message::Msg1013(m) if m.modified_julian_day_number > 53_000 => {
                self.clues
                    .take_date(GpsTime::from_mjd(m.modified_julian_day_number.into()) + m.seconds_of_day_s.into());
            }
            Message::Msg1020(m) => {
                if let Some(satellite) = SatelliteId::new(b'R', m.glo_satellite_id.into()) {
                    recorder.set_channel(satellite, m.glo_satellite_freq_chan_number.into());
                }
            }
            Message::Msg1019(m) if (1..=37).contains(&m.gps_satellite_id) => {
                self.clues.take_gps(m.gps_week_number.into(), m.toe_s.into(), &log.name);
                recorder.ephemerides.add(ephemeris!(
                    m,
                    Satellite::new(System::Gps, m.gps_satellite_id),
                    healthy: m.sv_health_ind == 0,
                    group_delays_s: [m.tgd_s.into(), 0.0],
                    inav: false
                ));
            }
            Message::Msg1045(m) if m.gal_satellite_id > 0 => {
                self.clues.take_galileo(m.gal_week_number.into(), m.toe_s.into());
                recorder.ephemerides.add(ephemeris!(
                    m,
                    Satellite::new(System::Galileo, m.gal_satellite_id),
                    healthy: [m.e5a_sig_health_ind, m.e5a_data_validity_flag] == [0; 2],
                    group_delays_s: [m.bgd_e1_e5a_s.into(), 0.0],
                    inav: false
                ));
            }
            Message::Msg1046(m) if m.gal_satellite_id > 0 => {
                self.clues.take_galileo(m.gal_week_number.into(), m.toe_s.into());
                let status =
                    [m.e5b_sig_health_ind, m.e5b_data_validity_flag, m.e1_b_sig_health_ind, m.e1_b_data_validity_flag];
                recorder.ephemerides.add(ephemeris!(
                    m,
                    Satellite::new(System::Galileo, m.gal_satellite_id),
                    healthy: status == [0; 4],
                    group_delays_s: [m.bgd_e1_e5a_s.into(), m.bgd_e1_e5b_s.into()],
                    inav: true
                ));
            }
            _ => {}
        }
    }
}
