//! Bytes to records and back, a file per format.

pub mod antex;
pub mod bias_sinex;
mod blq;
pub mod clock;
pub mod container;
mod dcb;
pub mod detect;
mod erp;
pub mod geotiff;
mod gpt2w;
mod great;
pub mod gtx;
mod ionex;
pub mod kind;
pub mod log;
pub mod lzw;
mod mistaken;
mod orbex;
mod output;
pub mod receiver_log;
pub mod records;
pub mod rinex_nav;
pub mod rinex_obs;
mod series;
mod sgg;
pub mod sinex;
pub mod sp3;
pub mod text;
pub mod tracking;

use crate::gnss::Error;
use kind::Format;
use log::Log;
use records::Content;
use text::Lines;

/// Reads a product file of a known format.
pub fn read(format: Format, lines: &mut Lines, log: &mut Log) -> Result<Content, Error> {
    Ok(match format {
        Format::Navigation => Content::Navigation(rinex_nav::read(lines, log)?),
        Format::Sp3 => Content::Orbits(sp3::read(lines, log)?),
        Format::Clock => clock::read(lines, log).map(|(clocks, lanes)| Content::Clocks(clocks, lanes))?,
        Format::BiasSinex => Content::Biases(bias_sinex::read(lines, log)?),
        Format::Antex => Content::Antennas(antex::read(lines, log)?),
        Format::Dcb => Content::Biases(dcb::read(lines, log)?),
        Format::Sgg => Content::LaneBiases(sgg::read(lines, log)?),
        Format::Great => Content::LaneBiases(great::read(lines, log)?),
        Format::Erp => Content::EarthRotation(erp::read(lines, log)?),
        Format::Orbex => Content::Attitude(orbex::read(lines, log)?),
        Format::Ionex => Content::Ionosphere(ionex::read(lines, log)?),
        Format::Gpt2w => Content::Weather(gpt2w::read(lines, log)?),
        Format::Sinex => Content::StationCoordinates(sinex::read(lines, log)?),
        Format::Blq => Content::OceanLoading(blq::read(lines, log)?),
    })
}
