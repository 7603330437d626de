//! Inputs that are ready to be solved, any number of times.

use crate::formats::records::{GeoidGrid, Observations, StationCoordinates};
use crate::gnss::{Error, Notice};
use crate::intake::{InputFile, Inputs, Intake};
use crate::ppp::{Options, Solution, solve};
use crate::products::Products;

/// The stations and products of an [`Intake`].
#[derive(Debug)]
pub struct Session {
    pub(crate) stations: Vec<Observations>,
    pub(crate) products: Products,
    pub(crate) files: Vec<InputFile>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) geoid: Option<GeoidGrid>,
    pub(crate) station_coordinates: Vec<StationCoordinates>,
}

impl Session {
    /// Joins each marker's observations and assembles one consistent set of products.
    pub fn new(intake: Intake) -> Self {
        Self::from_inputs(intake.finish())
    }

    pub(crate) fn from_inputs(inputs: Inputs) -> Self {
        let Inputs { stations, mut products, files, notices, .. } = inputs;
        let (geoid, station_coordinates) = (products.geoid.take(), std::mem::take(&mut products.station_coordinates));
        Self { stations, products: Products::new(products), files, notices, geoid, station_coordinates }
    }

    /// The marker names.
    pub fn stations(&self) -> Vec<String> {
        self.stations.iter().map(|station| station.marker_name.clone()).collect()
    }

    /// The station of that marker name or its first four letters; with `None`, the only one.
    pub(crate) fn station(&self, marker: Option<&str>) -> Result<&Observations, Error> {
        let named = |exact: bool| {
            let matches = move |station: &&Observations| match marker {
                Some(marker) if exact => station.marker_name == marker,
                Some(marker) => {
                    marker.len() >= 4 && station.marker_name.to_uppercase().starts_with(&marker.to_uppercase())
                }
                None => true,
            };
            self.stations.iter().filter(matches).collect::<Vec<_>>()
        };
        if let Some(found) = [named(true), named(false)].into_iter().find(|found| found.len() == 1) {
            return Ok(found[0]);
        }
        let described =
            self.stations.iter().map(|station| format!("{} ({})", station.marker_name, station.files.join(", ")));
        let all = described.collect::<Vec<_>>().join(" and ");
        Err(match marker {
            _ if self.stations.is_empty() => {
                let ignored = self.notices.iter().map(|notice| format!(" {}", notice.message)).collect::<String>();
                Error::new(
                    "observations-missing",
                    format!("There are no observations among the inputs. Add a RINEX observation file.{ignored}"),
                )
            }
            Some(marker) => {
                Error::new("marker-unknown", format!("No single station is named {marker}. Choose among {all}."))
            }
            None => Error::new(
                "several-markers",
                format!("The observations are of different markers: {all}. Choose one, or give only its files."),
            ),
        })
    }

    /// Solves the station of a marker name, or with `None` the only station. `progress` gets the share done.
    pub fn solve(
        &self,
        marker: Option<&str>,
        options: &Options,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Solution, Error> {
        let station = self.station(marker)?;
        let mut solution = solve(station, &self.products, options, progress)?;
        let of_other = |name: &String| {
            !station.files.contains(name) && self.stations.iter().any(|other| other.files.contains(name))
        };
        solution.inputs = self.files.iter().filter(|file| !of_other(&file.name)).cloned().collect();
        let is_open = |notice: &&Notice| notice.code != "antenna-height-missing" || options.antenna_height_m.is_none();
        solution.warnings.splice(0..0, self.notices.iter().filter(is_open).cloned());
        solution.warnings.sort_by_key(|notice| notice.severity);
        Ok(solution)
    }
}
