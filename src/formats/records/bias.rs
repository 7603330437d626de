//! Satellite code and phase biases as they are published.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::gnss::{Band, Cycles, Metres, Satellite, Signal, Span};

/// The satellite rows of a Bias-SINEX or DCB file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BiasFile {
    pub name: String,
    /// Three letters: `COD`.
    pub agency: String,
    /// The antenna model whose per-band offsets the wide-lane biases assume; `None` if they assume none.
    pub antenna_model: Option<String>,
    /// Agency and file name of the clocks that the biases belong to, where a Trilane product names them.
    pub clock_product: Option<(String, String)>,
    /// The bands whose ionosphere-free combination the clocks refer to, for the systems of which the file says so.
    pub clock_pairs: Vec<[Band; 2]>,
    pub vehicles: Vec<Vehicle>,
    pub rows: Vec<BiasRow>,
}

/// Which spacecraft sent under a satellite's number.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vehicle {
    pub satellite: Satellite,
    /// The space vehicle number: `C224`.
    pub svn: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Observable {
    Code(Signal),
    Phase(Signal),
}

/// As in `C5Q` or `L5Q`.
impl fmt::Display for Observable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(signal) => write!(f, "C{signal}"),
            Self::Phase(signal) => write!(f, "L{signal}"),
        }
    }
}

/// Corrected = observed - bias.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BiasRow {
    pub satellite: Satellite,
    pub observable: Observable,
    /// For a relative bias (DSB), `value` is the bias of `observable` minus that of this code.
    pub relative_to: Option<Signal>,
    pub span: Span,
    /// At the middle of the span, or at the only end it has.
    pub value: Metres,
    pub slope_m_s: f64,
    pub sigma: Option<Metres>,
}

/// Biases of lanes: GRG's clock header, an SGG `.fcb` or a GREAT UPD file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LaneBiasFile {
    pub name: String,
    /// The centre whose clocks the biases belong to, where the file says: `GRG`, `COD`.
    pub clock_agency: Option<String>,
    /// The clocks keep the narrow lane integer, so its bias is zero (GRG).
    pub integer_clocks: bool,
    pub rows: Vec<LaneBiasRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum PublishedLane {
    /// Second minus third band's phase, against the first two codes (GREAT).
    ExtraWide,
    Wide,
    Narrow,
}

/// Lane minus `value` is an integer, whatever sign the file uses.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LaneBiasRow {
    pub satellite: Satellite,
    pub lane: PublishedLane,
    /// [`Span::ALWAYS`] where the file has no date.
    pub span: Span,
    pub value: Cycles,
}
