//! What a run will do, settled before its first epoch.

use super::model::RangeModel;
use super::options::{Fixing, Options};
use super::selection::Selection;
use super::solution::Status;
use crate::formats::records::Observations;
use crate::gnss::{Error, Satellite, Span, System, Vec3};
use crate::products::{Products, antenna_generation};

#[derive(Clone, Debug)]
pub struct Plan<'a> {
    pub station: &'a Observations,
    pub products: &'a Products,
    pub options: &'a Options,
    pub selection: Selection<'a>,
    pub model: RangeModel<'a>,
    pub single_frequency: bool,
    /// The antenna model that the products were made with, if the antenna file is of another generation.
    pub other_antenna_model: Option<&'a str>,
    /// Whether the phase biases are too. Those estimated with the given antenna file have absorbed the difference.
    pub biases_of_other_antennas: bool,
    /// The satellites whose offsets may differ by any amount from those that their phase biases were made with.
    pub of_other_offsets: Vec<Satellite>,
    /// The systems whose phase biases are trusted.
    pub fixable: Vec<System>,
    /// Holds the marker here; only the FCB estimator asks for that.
    pub known_m: Option<Vec3>,
    /// Uses every code, also where only its unknown bias can be learned from it.
    pub estimates_code_biases: bool,
    /// Where the time tags are known to be wrong: about what must be added to them. The filter estimates the rest.
    pub time_tag_offset_s: Option<f64>,
    /// The codes keep another clock than the phases.
    pub codes_drift: bool,
}

impl<'a> Plan<'a> {
    pub fn new(station: &'a Observations, products: &'a Products, options: &'a Options) -> Result<Self, Error> {
        options.validate()?;
        let mut selection = Selection::new(station, products, options)?;
        let mut model = RangeModel::new(products, station, options);
        model.ephemerides.broadcast |= needs_broadcast(station, products, selection.span())?;
        let calibrated = |&system: &System| products.antennas.has_satellites_of(system);
        let supported = |system: &System| match model.ephemerides.broadcast {
            true => products.broadcast.ephemerides().any(|ephemeris| ephemeris.satellite.system == *system),
            false => {
                products.orbits.has_satellites_of(*system)
                    && (calibrated(system) || !products.antennas.has_satellites())
            }
        };
        // Where no system is left, the run goes ahead to find out what each satellite lacks.
        if selection.bands.iter().any(|band| supported(&band.system())) {
            selection.unsupported = System::ALL.into_iter().filter(|system| !supported(system)).collect();
        }
        let fixing = options.ar != Fixing::Off && !model.ephemerides.broadcast;
        let clocks = products.clock_files.iter().filter(|file| file.span.overlaps(selection.span()));
        let made_with = clocks.filter_map(|file| file.antenna_model.as_deref()).next();
        let given = products.antenna_model.as_deref().and_then(antenna_generation);
        let is_other = |model: &&str| antenna_generation(model).zip(given).is_some_and(|(a, b)| a != b);
        let leading = products.biases.phase_sources().next().and_then(|source| source.antenna_model.as_deref());
        let biases_of_other_antennas = leading.or(made_with).filter(is_other).is_some();
        Ok(Self {
            other_antenna_model: made_with.filter(is_other),
            biases_of_other_antennas,
            of_other_offsets: match products.biases.phase_sources().next() {
                _ if biases_of_other_antennas => products.replaced_between_generations(selection.span()).collect(),
                // Our own FCBs were estimated with some antenna file, which they name, and absorb any difference.
                Some(source) if source.clock_file.is_some() && source.antenna_model == products.antenna_model => {
                    Vec::new()
                }
                _ => products.changed_between_releases(selection.span()).into_keys().collect(),
            },
            station,
            products,
            options,

            single_frequency: System::ALL
                .into_iter()
                .filter(supported)
                .all(|system| selection.bands_of(system).count() < 2),
            fixable: System::FIXABLE.into_iter().filter(calibrated).filter(|_| fixing).collect(),
            selection,
            model,
            known_m: None,
            estimates_code_biases: false,
            time_tag_offset_s: None,
            codes_drift: false,
        })
    }

    /// Whether the model is knowingly incomplete, so that a misfit says nothing about the data.
    pub fn is_experiment(&self) -> bool {
        !self.options.experiment.omitted.is_empty()
    }

    /// The status of an epoch that is not fixed.
    pub fn unfixed_status(&self) -> Status {
        match self {
            _ if !self.selection.has_phase => Status::Code,
            _ if self.model.ephemerides.broadcast => Status::Broadcast,
            _ if self.single_frequency => Status::SingleFrequency,
            _ => Status::Float,
        }
    }
}

/// Whether only broadcast ephemerides cover the observations; an error if nothing does.
fn needs_broadcast(station: &Observations, products: &Products, span: Span) -> Result<bool, Error> {
    // The day before's 24:00 covers a single epoch, which is no coverage.
    let margin_s = (0.5 * (span.end - span.start)).min(2.0);
    let inner = Span { start: span.start + margin_s, end: span.end };
    if products.orbits.coverage().iter().any(|covered| covered.overlaps(inner)) {
        return Ok(false);
    }
    let broadcast =
        Span::union(products.broadcast.ephemerides().map(|e| Span { start: e.toe - 7200.0, end: e.toe + 7200.0 }));
    if broadcast.iter().any(|covered| covered.overlaps(inner)) {
        return Ok(true);
    }
    let (files, date) = (station.files.join(", "), span.start.date());
    let mut others: Vec<String> =
        products.orbit_files.iter().map(|file| format!("{} covers {}", file.name, file.span)).collect();
    others.extend(broadcast.iter().map(|covered| format!("the broadcast ephemerides cover {covered}")));
    Err(if others.is_empty() {
        let message = format!(
            "{files} cannot be solved without orbits and clocks. Add the SP3, clock and bias files of {date}, or a navigation file."
        );
        Error::new("orbits-missing", message)
    } else {
        let message = format!(
            "{files} was observed from {} to {}, but {}. Use the products of {date}.",
            span.start,
            span.end - 1e-3,
            others.join(" and ")
        );
        Error::new("products-other-day", message)
    })
}
