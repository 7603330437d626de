//! Any bytes as the messages of each receiver protocol, under right checksums, and as the lines of a phone's log.
#![no_main]

use trilane_fuzz::framing::{ANDROID_HEADER, rtcm, sbf, ubx};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let messages = || bytes.chunks(500).filter_map(<[u8]>::split_first_chunk::<2>);
    let logs: [Vec<u8>; 4] = [
        messages().flat_map(|(&id, payload)| ubx(id, payload)).collect(),
        messages().flat_map(|(&id, payload)| sbf(u16::from_le_bytes(id), payload)).collect(),
        bytes.chunks(500).flat_map(rtcm).collect(),
        [ANDROID_HEADER.as_bytes(), b"Raw,", bytes].concat(),
    ];
    for log in logs {
        trilane_fuzz::read(&log);
        trilane_fuzz::convert(&log);
    }
});
