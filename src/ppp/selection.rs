//! Which epochs, systems and bands a run uses.

use arrayvec::ArrayVec;

use super::channels::Channels;
use super::options::Options;
use crate::formats::records::{Epoch, Measurement, Observations};
use crate::gnss::{Band, Error, MAX_BANDS, Metres, Satellite, Span, System};
use crate::products::Products;

/// One satellite's selected measurements at an epoch, in band order.
#[derive(Clone, Debug)]
pub struct Observed {
    pub satellite: Satellite,
    pub measurements: ArrayVec<Measurement, MAX_BANDS>,
}

impl Observed {
    /// The ionosphere-free code of the first two bands that are far enough apart, or else the first code.
    pub fn pseudorange(&self) -> Option<Metres> {
        let mut codes = self.measurements.iter().filter_map(|m| Some((m.carrier().ionosphere_factor(), m.code()?.1)));
        let (g1, first) = codes.next()?;
        let second = codes.find(|(g2, _)| (g2 - g1).abs() > 0.3);
        Some(second.map_or(first, |(g2, second)| first - (second - first) * (g1 / (g2 - g1))))
    }

    /// In metres, of the first band that has both.
    pub fn code_minus_phase(&self) -> Option<((Satellite, Band), f64)> {
        let of = |m: &Measurement| Some(((m.satellite, m.band), (m.code()?.1 - m.carrier().metres(m.phase()?.1)).0));
        self.measurements.iter().find_map(of)
    }

    /// Lengthens all codes by one amount, and all phases by another.
    pub fn shift(&mut self, codes: Metres, phases: Metres) {
        for measurement in &mut self.measurements {
            if let Some((signal, code)) = measurement.code() {
                measurement.set_code(signal.mode, code + codes);
            }
            if let Some((signal, phase)) = measurement.phase() {
                measurement.set_phase(signal.mode, phase + measurement.carrier().cycles(phases));
            }
        }
    }

    /// Whether the receiver has the satellite at all. One that has lost it may go on writing codes, which run away
    /// by kilometres; it then has no phase, and a C/N0 that is little more than noise gives.
    pub fn is_tracked(&self) -> bool {
        const NOISE_DB_HZ: f64 = 25.0;
        self.measurements.iter().any(|m| m.phase().is_some() || m.cn0_db_hz().is_none_or(|db_hz| db_hz >= NOISE_DB_HZ))
    }
}

#[derive(Clone, Debug)]
pub struct Selection<'a> {
    /// Never empty.
    pub epochs: &'a [Epoch],
    pub bands: Vec<Band>,
    /// The usual spacing of the epochs.
    pub interval_s: f64,
    pub has_phase: bool,
    /// Bands whose phases were written with the opposite sign.
    pub negated: Vec<Band>,
    pub channels: Channels,
    /// Systems that the products have no orbits or antennas for.
    pub unsupported: Vec<System>,
}

impl<'a> Selection<'a> {
    pub fn new(station: &'a Observations, products: &Products, options: &Options) -> Result<Self, Error> {
        let (all, files) = (&station.epochs, station.files.join(", "));
        let first = options.start.map_or(0, |start| all.partition_point(|epoch| epoch.time < start));
        let end = options.end.map_or(all.len(), |end| all.partition_point(|epoch| epoch.time < end));
        let epochs = all.get(first..end).filter(|epochs| !epochs.is_empty()).ok_or_else(|| {
            let message = match all.first().zip(all.last()) {
                Some((first, last)) => format!(
                    "{files} has no epoch between the chosen start and end: it runs from {} to {} GPS time. Choose times within that.",
                    first.time, last.time
                ),
                None => format!("{files} has no observations of GPS, Galileo, BeiDou, QZSS or GLONASS. Use a file that has some."),
            };
            Error::new("no-epochs", message)
        })?;

        let (mut counts, mut has_phase) = ([[0usize; MAX_BANDS]; System::ALL.len()], false);
        for measurement in epochs.iter().flat_map(|epoch| &epoch.measurements).filter(|m| m.code().is_some()) {
            counts[measurement.satellite.system as usize][measurement.band.index()] += 1;
            has_phase |= measurement.phase().is_some();
        }
        let wanted = |system: &System| {
            options.systems.as_ref().is_none_or(|letters| letters.to_uppercase().contains(system.letter()))
        };
        let bands_of = |system: System| {
            let counts = counts[system as usize];
            let most = counts.into_iter().max().unwrap_or(0);
            let mut bands: Vec<Band> = system.bands().filter(|band| counts[band.index()] > 0).collect();
            bands.retain(|&band| Some(band) != options.experiment.unused_band);
            // A band that is seldom tracked must not take the place of one that always is.
            bands.sort_by_key(|&band| (10 * counts[band.index()] < most, products.band_rank(band, epochs[0].time)));
            bands.into_iter().take(options.bands.unwrap_or(MAX_BANDS))
        };
        let mut bands: Vec<Band> = System::ALL.into_iter().filter(wanted).flat_map(bands_of).collect();
        bands.sort_by(Ord::cmp);
        if bands.is_empty() {
            let present: String =
                System::ALL.into_iter().filter(|&s| bands_of(s).len() > 0).map(System::letter).collect();
            let remedy = if present.is_empty() {
                "Use a file with code observations.".into()
            } else {
                format!("Choose among {present}.")
            };
            return Err(Error::new(
                "no-usable-satellite",
                format!("{files} has no usable satellite of the chosen systems. {remedy}"),
            ));
        }
        let mut steps: Vec<f64> = epochs.windows(2).map(|pair| pair[1].time - pair[0].time).collect();
        let interval_s = crate::gnss::median(&mut steps).unwrap_or(30.0);
        let has_channels = bands.iter().any(|band| band.system() == System::Glonass);
        Ok(Self {
            channels: if has_channels { Channels::new(epochs, &products.broadcast) } else { Channels::default() },
            epochs,
            bands,
            interval_s,
            has_phase: has_phase && !options.experiment.code_only,
            negated: Vec::new(),
            unsupported: Vec::new(),
        })
    }

    /// From the first epoch to just after the last.
    pub fn span(&self) -> Span {
        Span { start: self.epochs[0].time, end: self.epochs[self.epochs.len() - 1].time + 1e-3 }
    }

    pub fn bands_of(&self, system: System) -> impl Iterator<Item = Band> {
        self.bands.iter().copied().filter(move |band| band.system() == system)
    }

    fn as_used(&self, measurement: &Measurement) -> Measurement {
        let (mut used, channel) = (*measurement, self.channels.of(measurement));
        used.channel = channel.unwrap_or(0);
        match used.phase() {
            _ if !self.has_phase || used.half_cycle || channel.is_none() => used = used.without_phase(),
            Some((signal, phase)) if self.negated.contains(&signal.band) => used.set_phase(signal.mode, -phase),
            _ => {}
        }
        used
    }

    pub fn observed(&self, epoch: &Epoch) -> Vec<Observed> {
        let satellites = epoch.measurements.chunk_by(|a, b| a.satellite == b.satellite);
        let satellites =
            satellites.filter(|own| !self.unsupported.contains(&own[0].satellite.system)).map(|own| Observed {
                satellite: own[0].satellite,
                measurements: own
                    .iter()
                    .filter(|m| self.bands.contains(&m.band))
                    .take(MAX_BANDS)
                    .map(|m| self.as_used(m))
                    .collect(),
            });
        satellites.filter(|observed| !observed.measurements.is_empty()).collect()
    }
}
