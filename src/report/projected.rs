//! A position in a projected coordinate system.

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Projected {
    /// As in `EPSG:25832`.
    pub crs: String,
    pub name: &'static str,
    /// In the system's own unit, whichever axis it lists first.
    pub easting: f64,
    pub northing: f64,
    /// `m`, `ft` or `US ft`.
    pub unit: &'static str,
    pub unit_m: f64,
    /// Grid distance over distance on the ellipsoid, eastward and northward. Conformal projections have one value.
    pub scale_factor_en: [f64; 2],
    /// From true north clockwise to grid north.
    pub convergence_deg: f64,
}
