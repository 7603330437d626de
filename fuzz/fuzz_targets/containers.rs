//! Any bytes behind the signature of each container.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let signatures: [&[u8]; 6] = [b"BZh9", b"\x1f\x8b\x08", b"\x1f\x9d", b"PK\x03\x04", b"\xff\xfe", b"\xfe\xff"];
    for signature in signatures {
        trilane_fuzz::read(&[signature, bytes].concat());
    }
});
