//! Geoid grids as Geodetic TIFF, the profile of GeoTIFF that PROJ keeps its grids in.

use std::io::{Cursor, Read};

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{TiffFormatError, TiffResult};

use super::log::Log;
use super::records::{GeoidGrid, GridAxis};
use crate::gnss::Error;

/// EGM2008 at 2.5 minutes of arc has 37 million points in 81 MB.
const MAX_POINTS: usize = 60_000_000;
const MAX_BYTES: u64 = 250_000_000;
const GEOID_TYPE: &str = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL";
/// A grid that does not say what it is counts as a geoid only if it is coarser than a terrain model, and its values
/// lie within the real geoid's.
const FINEST_UNNAMED_STEP_DEG: f64 = 0.002;
const GEOID_RANGE_M: std::ops::Range<f32> = -110.0..90.0;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
// GeoTIFF's keys.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

pub fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// `None` for a TIFF that is no geoid, such as a photograph, a terrain model or a grid of horizontal shifts.
pub fn read(source: &mut dyn Read, log: &mut Log) -> Result<Option<GeoidGrid>, Error> {
    let mut bytes = Vec::new();
    let is_whole = source.take(MAX_BYTES).read_to_end(&mut bytes).is_ok();
    let says_geoid = memchr::memmem::find(&bytes, GEOID_TYPE.as_bytes()).is_some();
    match Decoder::new(Cursor::new(&bytes[..])).and_then(|mut tiff| Ok((grid(&mut tiff, &log.name)?, tiff))) {
        Ok((Some(grid), mut tiff)) if is_whole => {
            log.format = "Geodetic TIFF".into();
            if has_finer_grid(&mut tiff) {
                log.warn("geoid-subgrids-unused", "only the first of its grids is used, and not the finer ones in it.");
            }
            Ok(Some(grid))
        }
        _ if !says_geoid => Ok(None),
        Err(tiff::TiffError::LimitsExceeded) => {
            Err(log.error("input-too-large", format!("the grid has over {MAX_POINTS} points. Cut out your region.")))
        }
        Err(tiff::TiffError::UnsupportedError(what)) => {
            let message =
                format!("this geoid grid cannot be decoded ({what}). Save it with Deflate or LZW compression.");
            Err(log.error("format-unsupported", message))
        }
        _ => Err(log.error("file-damaged", "this geoid grid is not whole. Download it again, or leave it out.")),
    }
}

/// The text of the first sample's `<Item name="NAME">` in GDAL's metadata.
fn item<'a>(metadata: &'a str, name: &str) -> Option<&'a str> {
    let mut items = metadata.split("<Item").filter_map(|item| item.split_once('>'));
    let of_first = |attributes: &str| !attributes.contains("sample=") || attributes.contains("sample=\"0\"");
    let (_, rest) = items.find(|item| item.0.contains(&format!("name=\"{name}\"")) && of_first(item.0))?;
    Some(rest.split('<').next()?.trim())
}

fn grid(tiff: &mut Tiff, name: &str) -> TiffResult<Option<GeoidGrid>> {
    let metadata = tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag)?;
    let key = |id| keys.chunks_exact(4).skip(1).find(|entry| entry[0] == id && entry[1] == 0).map(|entry| entry[3]);
    let (kind, is_geographic, is_point) =
        (item(&metadata, "TYPE"), key(MODEL_TYPE) == Some(2), key(RASTER_TYPE) == Some(2));
    let Some([latitudes_deg, longitudes_deg]) = axes(tiff, is_point)? else { return Ok(None) };
    let is_coarse = latitudes_deg.step >= FINEST_UNNAMED_STEP_DEG && longitudes_deg.step >= FINEST_UNNAMED_STEP_DEG;
    if !is_geographic || !kind.map_or(is_coarse, |kind| kind == GEOID_TYPE) {
        return Ok(None);
    }
    let points = latitudes_deg.count.saturating_mul(longitudes_deg.count);
    if points > MAX_POINTS {
        return Err(tiff::TiffError::LimitsExceeded);
    }
    let Some(mut undulation_m) = first_sample(tiff, points, &metadata)? else { return Ok(None) };
    if kind.is_none() && undulation_m.iter().any(|value| !value.is_nan() && !GEOID_RANGE_M.contains(value)) {
        return Ok(None);
    }
    // Images run from north to south.
    undulation_m.reverse();
    undulation_m.chunks_mut(longitudes_deg.count).for_each(<[f32]>::reverse);
    let datum_epsg = key(GEODETIC_CRS).filter(|&code| code != 32767 && kind.is_some());
    Ok(Some(GeoidGrid { name: name.into(), latitudes_deg, longitudes_deg, undulation_m, datum_epsg }))
}

/// The latitudes from the south and the longitudes from the west. Unless `is_point`, the file ties a cell's corner.
fn axes(tiff: &mut Tiff, is_point: bool) -> TiffResult<Option<[GridAxis; 2]>> {
    let (columns, rows) = tiff.dimensions()?;
    let (steps, tie) = (tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag)?, tiff.get_tag_f64_vec(Tag::ModelTiepointTag)?);
    let (&[east_step, north_step, ..], &[column, row, _, longitude, latitude, ..]) = (&steps[..], &tie[..]) else {
        return Err(TiffFormatError::InvalidTag.into());
    };
    let half = if is_point { 0.0 } else { 0.5 };
    let south = latitude - (f64::from(rows) - 1.0 + half - row) * north_step;
    let axes = [
        GridAxis { first: south, step: north_step, count: rows as usize },
        GridAxis { first: longitude + (half - column) * east_step, step: east_step, count: columns as usize },
    ];
    let fits = |axis: &GridAxis| axis.count >= 2 && axis.step > 1e-5 && axis.step < 90.0 && axis.first.abs() <= 361.0;
    Ok(axes.iter().all(fits).then_some(axes))
}

/// In metres, and NaN where there is no value. `None` for samples that only pictures have.
fn first_sample(tiff: &mut Tiff, points: usize, metadata: &str) -> TiffResult<Option<Vec<f32>>> {
    let number = |name| item(metadata, name).and_then(|text| text.parse::<f64>().ok());
    let (scale, offset) = (number("SCALE").unwrap_or(1.0), number("OFFSET").unwrap_or(0.0));
    let missing = tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let metres = |raw: f64| match offset + scale * raw {
        // The marker of a missing value is written in decimals, which a 32-bit number only comes near.
        value if value.abs() < 1e3 && missing.is_none_or(|missing| missing as f32 != raw as f32) => value as f32,
        _ => f32::NAN,
    };
    fn convert<T: Into<f64>>(raw: Vec<T>, points: usize, metres: impl Fn(f64) -> f32) -> Vec<f32> {
        let samples = (raw.len() / points).max(1);
        raw.into_iter().step_by(samples).map(|value| metres(value.into())).collect()
    }
    let values = match tiff.read_image()? {
        DecodingResult::F32(raw) => convert(raw, points, metres),
        DecodingResult::F64(raw) => convert(raw, points, metres),
        DecodingResult::I16(raw) => convert(raw, points, metres),
        DecodingResult::U16(raw) => convert(raw, points, metres),
        DecodingResult::I32(raw) => convert(raw, points, metres),
        DecodingResult::U32(raw) => convert(raw, points, metres),
        _ => return Ok(None),
    };
    Ok((values.len() == points).then_some(values))
}

/// Overviews, which only repeat the first grid more coarsely, have no place of their own.
fn has_finer_grid(tiff: &mut Tiff) -> bool {
    tiff.more_images() && tiff.next_image().is_ok() && tiff.get_tag_f64_vec(Tag::ModelTiepointTag).is_ok()
}
