//! The part of the Earth that a map projection or a geoid is meant for.

use super::Geodetic;

/// Between two meridians and two parallels, in degrees. It may lie across the date line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub west: f64,
    pub south: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    /// From `west south east north`.
    pub fn parse(text: &str) -> Option<Self> {
        let numbers: Vec<f64> = text.split(' ').filter_map(|word| word.parse().ok()).collect();
        let [west, south, east, north] = numbers.try_into().ok()?;
        Some(Self {
            west,
            south,
            width: if east > west { east - west } else { east - west + 360.0 },
            height: north - south,
        })
    }

    pub fn holds(&self, place: &Geodetic) -> bool {
        (0.0..=self.height).contains(&(place.latitude_rad.to_degrees() - self.south))
            && (place.longitude_rad.to_degrees() - self.west).rem_euclid(360.0) <= self.width
    }

    /// In square degrees, to put the local before the continental.
    pub fn size(&self) -> f64 {
        self.width * self.height
    }
}
