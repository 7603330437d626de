//! Wraps payloads as receivers do. The fuzz targets include this file by path.

use crc::{CRC_16_XMODEM, CRC_24_LTE_A, Crc};

pub const ANDROID_HEADER: &str = "# Version: v3 Manufacturer: Made Model: Up\n# Raw,TimeNanos,FullBiasNanos,BiasNanos,\
HardwareClockDiscontinuityCount,ConstellationType,Svid,State,ReceivedSvTimeNanos,Cn0DbHz,\
PseudorangeRateMetersPerSecond,AccumulatedDeltaRangeState,AccumulatedDeltaRangeMeters,CarrierFrequencyHz\n";

pub fn ubx(id: [u8; 2], payload: &[u8]) -> Vec<u8> {
    let body = [&id, &(payload.len() as u16).to_le_bytes(), payload].concat();
    let (mut first, mut second) = (0u8, 0u8);
    for &byte in &body {
        first = first.wrapping_add(byte);
        second = second.wrapping_add(first);
    }
    [&[0xb5, 0x62], &body[..], &[first, second]].concat()
}

/// The payload begins with the time stamp.
pub fn sbf(number: u16, payload: &[u8]) -> Vec<u8> {
    let body = [&number.to_le_bytes(), &(payload.len() as u16 + 8).to_le_bytes(), payload].concat();
    [b"$@", &Crc::<u16>::new(&CRC_16_XMODEM).checksum(&body).to_le_bytes(), &body[..]].concat()
}

pub fn rtcm(payload: &[u8]) -> Vec<u8> {
    let body = [&[0xd3][..], &(payload.len() as u16).to_be_bytes(), payload].concat();
    [&body, &Crc::<u32>::new(&CRC_24_LTE_A).checksum(&body).to_be_bytes()[1..]].concat()
}
