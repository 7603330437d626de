//! Geoid grids as Geodetic TIFF, the profile of GeoTIFF that PROJ keeps its grids in.

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{TiffError, TiffFormatError, TiffResult};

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
const GEOID_RANGE_M: Range<f32> = -110.0..90.0;

/// A kilometre: more than any change of frame or epoch moves a position.
const MARGIN_DEG: f64 = 0.01;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
// GeoTIFF's keys.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEODETIC_CRS: u16 = 2048;

pub trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

type Tiff<'a> = Decoder<&'a mut dyn Source>;

pub fn is_tiff(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// `None` for a TIFF that is no geoid, such as a photograph, a terrain model or a grid of horizontal shifts.
pub fn read(source: &mut dyn Read, log: &mut Log) -> Result<Option<GeoidGrid>, Error> {
    let mut bytes = Vec::new();
    // A file that breaks off is found out below.
    let _ = source.take(MAX_BYTES).read_to_end(&mut bytes);
    let says_geoid = memchr::memmem::find(&bytes, GEOID_TYPE.as_bytes()).is_some();
    match decode(&mut Cursor::new(&bytes), [-90.0, 90.0], log) {
        Ok(Some(grid)) => Ok(Some(grid)),
        _ if !says_geoid => Ok(None),
        outcome => Err(refusal(outcome.err(), log)),
    }
}

/// Only the rows that serve the latitudes from south to north. This spares most of the time and memory.
pub fn read_between(source: &mut dyn Source, name: &str, latitudes_deg: [f64; 2]) -> Result<GeoidGrid, Error> {
    let mut log = Log::new(name);
    match decode(source, latitudes_deg, &mut log) {
        Ok(Some(grid)) => Ok(grid),
        Ok(None) | Err(TiffError::FormatError(TiffFormatError::TiffSignatureNotFound)) => {
            Err(log.error("format-unsupported", "this is no geoid grid."))
        }
        Err(cause) => Err(refusal(Some(cause), &log)),
    }
}

fn refusal(cause: Option<TiffError>, log: &Log) -> Error {
    match cause {
        Some(TiffError::LimitsExceeded) => {
            log.error("input-too-large", format!("the grid has over {MAX_POINTS} points. Cut out your region."))
        }
        Some(TiffError::UnsupportedError(what)) => {
            let message =
                format!("this geoid grid cannot be decoded ({what}). Save it with Deflate or LZW compression.");
            log.error("format-unsupported", message)
        }
        _ => log.error("file-damaged", "this geoid grid is not whole. Download it again, or leave it out."),
    }
}

fn decode(source: &mut dyn Source, latitudes_deg: [f64; 2], log: &mut Log) -> TiffResult<Option<GeoidGrid>> {
    let length = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let mut tiff = Decoder::new(source)?;
    if data_end(&mut tiff)? > length {
        return Err(TiffFormatError::InconsistentSizesEncountered.into());
    }
    let Some(grid) = grid(&mut tiff, &log.name, latitudes_deg)? else { return Ok(None) };
    log.format = "Geodetic TIFF".into();
    if has_finer_grid(&mut tiff) {
        log.warn("geoid-subgrids-unused", "only the first of its grids is used, and not the finer ones in it.");
    }
    Ok(Some(grid))
}

/// Where the last tile or strip ends.
fn data_end(tiff: &mut Tiff) -> TiffResult<u64> {
    let starts = tiff.get_tag_u64_vec(Tag::TileOffsets).or_else(|_| tiff.get_tag_u64_vec(Tag::StripOffsets))?;
    let sizes = tiff.get_tag_u64_vec(Tag::TileByteCounts).or_else(|_| tiff.get_tag_u64_vec(Tag::StripByteCounts))?;
    Ok(starts.iter().zip(sizes).map(|(start, size)| start.saturating_add(size)).max().unwrap_or(0))
}

/// The text of the first sample's `<Item name="NAME">` in GDAL's metadata.
fn item<'a>(metadata: &'a str, name: &str) -> Option<&'a str> {
    let mut items = metadata.split("<Item").filter_map(|item| item.split_once('>'));
    let of_first = |attributes: &str| !attributes.contains("sample=") || attributes.contains("sample=\"0\"");
    let (_, rest) = items.find(|item| item.0.contains(&format!("name=\"{name}\"")) && of_first(item.0))?;
    Some(rest.split('<').next()?.trim())
}

fn grid(tiff: &mut Tiff, name: &str, [south_deg, north_deg]: [f64; 2]) -> TiffResult<Option<GeoidGrid>> {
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
    if latitudes_deg.count.saturating_mul(longitudes_deg.count) > MAX_POINTS {
        return Err(TiffError::LimitsExceeded);
    }
    let GridAxis { first, step, count } = latitudes_deg;
    let row = |latitude_deg: f64| ((latitude_deg - first) / step) as usize;
    let south = row(south_deg - MARGIN_DEG).min(count - 2);
    let rows = south..row(north_deg + MARGIN_DEG).clamp(south, count - 2) + 2;
    let latitudes_deg = GridAxis { first: first + step * south as f64, step, count: rows.len() };
    let Some(undulation_m) = first_sample(tiff, rows, &metadata)? else { return Ok(None) };
    if kind.is_none() && undulation_m.iter().any(|value| !value.is_nan() && !GEOID_RANGE_M.contains(value)) {
        return Ok(None);
    }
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

/// Rows counted from the south, in metres, and NaN where there is no value. `None` for samples that only pictures have.
fn first_sample(tiff: &mut Tiff, rows: Range<usize>, metadata: &str) -> TiffResult<Option<Vec<f32>>> {
    let number = |name| item(metadata, name).and_then(|text| text.parse::<f64>().ok());
    let (scale, offset) = (number("SCALE").unwrap_or(1.0), number("OFFSET").unwrap_or(0.0));
    let missing = tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse::<f64>().ok());
    let metres = |raw: f64| match offset + scale * raw {
        // The marker of a missing value is written in decimals, which a 32-bit number only comes near.
        value if value.abs() < 1e3 && missing.is_none_or(|missing| missing as f32 != raw as f32) => value as f32,
        _ => f32::NAN,
    };
    let (width, height) = tiff.dimensions()?;
    let (chunk_width, chunk_height) = tiff.chunk_dimensions();
    let across = width.div_ceil(chunk_width.max(1));
    let (mut values, mut band) = (Vec::new(), (u32::MAX, Vec::new()));
    // Images run from north to south.
    for line in rows.map(|row| height - 1 - row as u32) {
        let (down, within) = (line / chunk_height.max(1), (line % chunk_height.max(1)) as usize);
        if band.0 != down {
            let chunks: TiffResult<Option<Vec<_>>> =
                (0..across).map(|index| chunk(tiff, down * across + index, &metres)).collect();
            let Some(chunks) = chunks? else { return Ok(None) };
            band = (down, chunks);
        }
        for (columns, chunk) in &band.1 {
            let part = chunk.get(within * columns..(within + 1) * columns);
            values.extend_from_slice(part.ok_or(TiffFormatError::InconsistentSizesEncountered)?);
        }
    }
    Ok(Some(values))
}

/// The width and the first sample of one tile or strip.
fn chunk(tiff: &mut Tiff, index: u32, metres: &dyn Fn(f64) -> f32) -> TiffResult<Option<(usize, Vec<f32>)>> {
    fn convert<T: Into<f64>>(raw: Vec<T>, points: usize, metres: &dyn Fn(f64) -> f32) -> Vec<f32> {
        let samples = (raw.len() / points.max(1)).max(1);
        raw.into_iter().step_by(samples).map(|value| metres(value.into())).collect()
    }
    let raw = tiff.read_chunk(index)?;
    let (columns, rows) = tiff.chunk_data_dimensions(index);
    let points = columns as usize * rows as usize;
    let values = match raw {
        DecodingResult::F32(raw) => convert(raw, points, metres),
        DecodingResult::F64(raw) => convert(raw, points, metres),
        DecodingResult::I16(raw) => convert(raw, points, metres),
        DecodingResult::U16(raw) => convert(raw, points, metres),
        DecodingResult::I32(raw) => convert(raw, points, metres),
        DecodingResult::U32(raw) => convert(raw, points, metres),
        _ => return Ok(None),
    };
    Ok(Some((columns as usize, values)))
}

/// Overviews, which only repeat the first grid more coarsely, have no place of their own.
fn has_finer_grid(tiff: &mut Tiff) -> bool {
    tiff.more_images() && tiff.next_image().is_ok() && tiff.get_tag_f64_vec(Tag::ModelTiepointTag).is_ok()
}
