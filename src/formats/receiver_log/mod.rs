//! What receivers write themselves: u-blox UBX, Septentrio SBF, RTCM 3 and Android's GnssLogger text.

pub mod android;
mod bits;
mod ephemerides;
mod frames;
mod inav;
mod lnav;
mod lock;
mod msm;
mod recorder;
mod rtcm;
mod sbf;
mod sbf_navigation;
mod ubx;
mod week;

use std::collections::BTreeSet;
use std::io::{self, Read};

use super::log::Log;
use super::records::NavigationFile;
use super::tracking::Sink;
use crate::gnss::{Error, GpsTime};
pub use frames::has_frame;
use frames::{Frames, Protocol};
use recorder::Recorder;
pub use week::DATE_MISSING;

/// What a binary log holds beside its observations, and why it ended early, if it did.
pub struct Remainder {
    pub navigation: NavigationFile,
    pub interruption: Option<io::Error>,
}

/// Reads a stream of UBX, SBF and RTCM 3 messages, in any mixture and among any other bytes.
///
/// `date` is the user's word on the day of a log that carries no week.
pub fn read(
    source: &mut dyn Read,
    date: Option<GpsTime>,
    sink: &mut dyn Sink,
    log: &mut Log,
) -> Result<Remainder, Error> {
    let (mut frames, mut recorder) = (Frames::new(source), Recorder::new(sink));
    let (mut ubx, mut sbf, mut rtcm) = (ubx::Decoder::default(), sbf::Decoder::default(), rtcm::Decoder::new(date));
    let mut measuring = BTreeSet::new();
    let mut first_measuring = None;
    while let Some((protocol, frame)) = frames.next(log)? {
        let has_measurements = match protocol {
            Protocol::Ubx => ubx::has_measurements(frame),
            Protocol::Sbf => sbf::has_measurements(frame),
            Protocol::Rtcm => rtcm::has_measurements(frame),
        };
        // The phases of two protocols differ by whole cycles, and one may be a base station's that was passed on.
        if has_measurements && measuring.insert(protocol) && first_measuring.is_none_or(|first| first == Protocol::Rtcm)
        {
            first_measuring = Some(protocol).filter(|_| !recorder.has_epochs()).or(first_measuring);
        }
        if has_measurements && first_measuring != Some(protocol) {
            continue;
        }
        match protocol {
            Protocol::Ubx => ubx.take(frame, &mut recorder, log)?,
            Protocol::Sbf => sbf.take(frame, &mut recorder, log)?,
            Protocol::Rtcm if first_measuring.is_some_and(|first| first != Protocol::Rtcm) => {}
            Protocol::Rtcm => rtcm.take(frame, &mut recorder, log)?,
        }
    }
    let Some(protocol) = first_measuring.or(frames.commonest()) else {
        let message = "this is an NMEA log, which has positions but no carrier phases. Set the receiver to record raw \
                       measurements, such as u-blox's UBX-RXM-RAWX or Septentrio's MeasEpoch.";
        return Err(log.error("raw-measurements-missing", message));
    };
    log.format = protocol.name().into();
    if protocol == Protocol::Rtcm {
        rtcm.finish(&mut recorder, log)?;
    }
    if let Some(other) = measuring.iter().find(|&&other| other != protocol) {
        let message = format!("the log also has measurements in {}, which are left out.", other.name());
        log.warn("measurements-repeated", message);
    }
    let interruption = frames.finish(log);
    let advice = match protocol {
        _ if first_measuring.is_some() => "None has a valid time yet. Record for longer, under an open sky.",
        Protocol::Ubx => "Switch on UBX-RXM-RAWX, and UBX-RXM-SFRBX for the ephemerides.",
        Protocol::Sbf => "Switch on MeasEpoch, and GPSNav and GALNav for the ephemerides; Meas3 blocks are not read.",
        Protocol::Rtcm => {
            "Switch on MSM4 or MSM7 messages, such as 1077 and 1097; 1001 to 1012 and MSM1 to 3 are not read."
        }
    };
    Ok(Remainder { navigation: recorder.finish(advice, log)?, interruption })
}
