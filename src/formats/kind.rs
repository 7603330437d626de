//! What a file can turn out to be.

/// The text formats of products.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Navigation,
    Sp3,
    Clock,
    BiasSinex,
    Antex,
    Blq,
    Dcb,
    Sgg,
    Great,
    Erp,
    Orbex,
    Ionex,
    Gpt2w,
    Sinex,
}

/// The forms that observations come in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recording {
    Rinex,
    /// UBX, SBF, RTCM 3 or NMEA, in any mixture.
    ReceiverLog,
    AndroidLog,
}

/// What a file turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detected {
    Readable(Format),
    Observations(Recording),
    Gtx,
    /// A geoid, or any other picture.
    Tiff,
    /// Of no use here, with what it is.
    Unrelated(&'static str),
    /// Probably meant as an input: an error code, and the cause with what to do.
    Mistaken(&'static str, &'static str),
}
