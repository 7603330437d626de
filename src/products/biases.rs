//! The code and phase bias of a signal, drawn from all products and brought into one datum.

use super::bias_sources::BiasSource;
use crate::formats::records::Observable;
use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, Satellite, Signal, System};

/// How a code bias was found, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CodeBiasOrigin {
    /// The leading product has it, or it is zero by the clocks' definition.
    Product,
    /// Another product has it, and was aligned with the leading one.
    Aligned,
    /// Broadcast group delays, aligned with the leading product.
    GroupDelay,
    /// Only another tracking mode of the band is known.
    OtherMode,
    /// Nothing is known of the band.
    Unknown,
}

/// Corrected = observed - value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CodeBias {
    pub value: Metres,
    pub origin: CodeBiasOrigin,
}

/// The ambiguity minus this bias is an integer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PhaseBias {
    pub value: Cycles,
    /// Against the other satellites, as a product of Trilane's states it. Zero for other products, whose sigmas
    /// need not mean that.
    pub sigma: Cycles,
    /// For a bias derived from the band's code bias: the cycles to add for each metre that this was too small.
    pub per_code_bias: Option<f64>,
}

/// Sources with phase biases come first, broadcast group delays last.
#[derive(Clone, Debug, Default)]
pub struct Biases {
    pub(super) sources: Vec<BiasSource>,
}

impl Biases {
    /// `pair` is the clock's. `antenna_m` is what each band's antenna offset adds to the range beyond that pair's
    /// ionosphere-free offset.
    pub fn of(
        &self,
        satellite: Satellite,
        time: GpsTime,
        pair: [Band; 2],
        antenna_m: [f64; MAX_BANDS],
    ) -> SatelliteBiases<'_> {
        let sources = &self.sources;
        let mut biases = SatelliteBiases {
            sources,
            leading: None,
            has_phases: false,
            datum_m: 0.0,
            satellite,
            time,
            pair,
            antenna_m,
        };
        // Each product's phase biases have a datum of their own, so one product serves all of a system's satellites.
        let has_phase = |source: &BiasSource, satellite| {
            signals(pair[0]).any(|signal| source.row(satellite, Observable::Phase(signal), time).is_some())
        };
        let of_system =
            sources.iter().find(|source| source.satellites(satellite.system).any(|own| has_phase(source, own)));
        let with_phases = of_system.filter(|source| has_phase(source, satellite));
        biases.has_phases = with_phases.is_some();
        let with_codes = || sources.iter().find_map(|source| Some((source, biases.clock_datum_m(source)?)));
        if let Some((leading, datum_m)) = with_phases.map(|source| (source, 0.0)).or_else(with_codes) {
            (biases.leading, biases.datum_m) = (Some(leading), datum_m);
        }
        biases
    }

    /// The first time after `time` at which one of the satellite's biases may differ.
    pub fn next_change(&self, satellite: Satellite, time: GpsTime) -> GpsTime {
        // Another satellite's rows can decide which product serves the system.
        let has_rivals = self.phase_sources().nth(1).is_some();
        let of_source = |source: &BiasSource| {
            let deciding = source.satellites(satellite.system).filter(|&own| has_rivals || own == satellite);
            deciding.map(|own| source.next_change(own, time)).min()
        };
        self.sources.iter().filter_map(of_source).min().unwrap_or(GpsTime::MAX)
    }

    /// The products that have phase biases.
    pub fn phase_sources(&self) -> impl Iterator<Item = &BiasSource> {
        self.sources.iter().filter(|source| source.has_phases())
    }
}

/// One satellite's biases at one time, for a model that applies per-band antenna offsets.
#[derive(Clone, Copy, Debug)]
pub struct SatelliteBiases<'a> {
    sources: &'a [BiasSource],
    /// The product that sets the datum.
    leading: Option<&'a BiasSource>,
    /// Whether its phase biases are the ones that serve the system.
    has_phases: bool,
    /// What all its code biases exceed those of the clocks by, since it refers to another pair of bands.
    datum_m: f64,
    satellite: Satellite,
    time: GpsTime,
    /// The bands that the clock refers to.
    pair: [Band; 2],
    antenna_m: [f64; MAX_BANDS],
}

/// Given a delay on two bands that has a clock-like and an ionosphere-like part: its value on a band whose
/// ionosphere factor is `factor`. Zero gives the ionosphere-free combination.
pub(super) fn extend_m(pair: [Band; 2], delays_m: [f64; 2], factor: f64) -> f64 {
    let [first, second] = pair.map(Band::ionosphere_factor);
    delays_m[0] + (delays_m[1] - delays_m[0]) * (factor - first) / (second - first)
}

fn signals(band: Band) -> impl Iterator<Item = Signal> {
    band.modes().iter().map(move |&mode| Signal { band, mode })
}

impl SatelliteBiases<'_> {
    /// A product made without per-band antenna offsets has them inside its biases, so they are taken out.
    fn value_m(&self, source: &BiasSource, observable: Observable) -> Option<f64> {
        let (Observable::Code(signal) | Observable::Phase(signal)) = observable;
        let included_m = if source.antenna_model.is_some() { 0.0 } else { self.antenna_m[signal.band.index()] };
        Some(source.value_m(self.satellite, observable, self.time)? - included_m)
    }

    fn any_mode(&self, source: &BiasSource, kind: fn(Signal) -> Observable, band: Band) -> Option<f64> {
        signals(band).find_map(|signal| self.value_m(source, kind(signal)))
    }

    /// The clock-like part of a product's code biases that the clocks do not share; `None` where it cannot be told.
    fn clock_datum_m(&self, source: &BiasSource) -> Option<f64> {
        let code_m = |band| self.any_mode(source, Observable::Code, band);
        let first_m = code_m(self.pair[0])?;
        let system = self.satellite.system;
        let states_none = source.clock_pairs.iter().all(|pair| pair[0].system() != system);
        if source.clock_pairs.contains(&self.pair) || states_none && self.pair == system.clock_pair() {
            return Some(0.0);
        }
        Some(extend_m(self.pair, [first_m, code_m(self.pair[1])?], 0.0))
    }

    /// Two products differ by a clock-like and an ionosphere-like part, which the clock pair reveals. A product
    /// that lacks that pair cannot be aligned.
    fn aligned_m(&self, other: &BiasSource, signal: Signal) -> Option<f64> {
        let value_m = self.value_m(other, Observable::Code(signal))?;
        let difference = |band: Band| {
            let in_both = |signal| {
                let code = Observable::Code(signal);
                Some(self.value_m(self.leading?, code)? - self.value_m(other, code)?)
            };
            let any = |source| self.any_mode(source, Observable::Code, band);
            std::iter::once(Signal { band, mode: signal.mode })
                .chain(signals(band))
                .find_map(in_both)
                .or_else(|| Some(self.leading.and_then(any).unwrap_or(0.0) - any(other)?))
        };
        let differences_m = [difference(self.pair[0])?, difference(self.pair[1])?];
        Some(value_m + extend_m(self.pair, differences_m, signal.band.ionosphere_factor()))
    }

    fn published_code(&self, signal: Signal) -> Option<CodeBias> {
        let own = self.leading.and_then(|leading| Some((self.value_m(leading, Observable::Code(signal))?, leading)));
        let (value_m, source) =
            own.or_else(|| self.sources.iter().find_map(|other| Some((self.aligned_m(other, signal)?, other))))?;
        let origin = match (source.broadcast && !self.pair.contains(&signal.band), own) {
            (true, _) => CodeBiasOrigin::GroupDelay,
            (false, Some(_)) => CodeBiasOrigin::Product,
            (false, None) => CodeBiasOrigin::Aligned,
        };
        Some(CodeBias { value: Metres(value_m - self.datum_m), origin })
    }

    pub fn code(&self, signal: Signal) -> CodeBias {
        let band = signal.band;
        if let Some(bias) = self.published_code(signal) {
            return bias;
        }
        if let Some(bias) = signals(band).find_map(|other| self.published_code(other)) {
            return CodeBias { origin: CodeBiasOrigin::OtherMode, ..bias };
        }
        // With no product, the band is taken to have only the pair's ionosphere-like bias.
        let first = self.pair[0];
        let first_m = self.leading.and_then(|leading| self.any_mode(leading, Observable::Code, first)).unwrap_or(0.0);
        let origin = match (self.pair.contains(&band), signal.mode == band.modes()[0]) {
            (true, true) => CodeBiasOrigin::Product,
            (true, false) => CodeBiasOrigin::OtherMode,
            (false, _) => CodeBiasOrigin::Unknown,
        };
        CodeBias {
            value: Metres((first_m - self.datum_m) * band.ionosphere_factor() / first.ionosphere_factor()),
            origin,
        }
    }

    /// The phase bias that goes with a code: that of its own tracking mode, or else another mode's, which a source
    /// holds in the same datum.
    pub fn phase(&self, code: Signal) -> Option<PhaseBias> {
        let band = code.band;
        let leading = self.leading.filter(|_| self.has_phases)?;
        let stated =
            signals(band).find_map(|signal| leading.row(self.satellite, Observable::Phase(signal), self.time)?.sigma);
        let sigma = band.cycles(stated.filter(|_| leading.clock_file.is_some()).unwrap_or_default());
        let own_m = self.value_m(leading, Observable::Phase(code));
        match own_m.or_else(|| self.any_mode(leading, Observable::Phase, band)) {
            Some(value_m) => Some(PhaseBias { value: band.cycles(Metres(value_m)), sigma, per_code_bias: None }),
            None if band.system() == System::Galileo && band.name() == "E5b" => self.derived_e5b(code),
            None => None,
        }
    }

    /// Galileo's raw E5b-E5a Melbourne-Wübbena value is an integer between satellites, so E5b's phase bias follows
    /// from E5a's and the two code biases. Raw means that antenna offsets count as part of each bias.
    fn derived_e5b(&self, code: Signal) -> Option<PhaseBias> {
        let ([_, e5a], e5b) = (System::Galileo.clock_pair(), code.band);
        let (f5, f7) = (e5a.frequency_hz(), e5b.frequency_hz());
        let (antenna5_m, antenna7_m) = (self.antenna_m[e5a.index()], self.antenna_m[e5b.index()]);
        let phase5_m = self.any_mode(self.leading?, Observable::Phase, e5a)? + antenna5_m;
        let code5_m = self.code(Signal { band: e5a, mode: code.mode }).value.0 + antenna5_m;
        let code7_m = self.code(code).value.0 + antenna7_m;
        let ratio = (f7 - f5) / (f7 + f5);
        let phase7_m = (f5 * phase5_m + ratio * (f7 * code7_m + f5 * code5_m)) / f7 - antenna7_m;
        Some(PhaseBias {
            value: e5b.cycles(Metres(phase7_m)),
            sigma: Cycles(0.0),
            per_code_bias: Some(ratio / e5b.wavelength_m()),
        })
    }

    /// Whether the pair's code biases are real delays, so that the estimated ionosphere is the real one.
    /// Some products set them to zero instead.
    pub fn are_physical(&self) -> bool {
        let published = |signal| self.leading?.value_m(self.satellite, Observable::Code(signal), self.time);
        signals(self.pair[0]).find_map(published).is_some_and(|value_m| value_m.abs() > 1e-3)
    }
}

#[cfg(test)]
mod tests;
