//! The integer combinations of a system's bands in which FCBs are estimated (Xiong et al. 2024, equations 6-7).

use std::fmt;

use crate::gnss::{Band, MAX_BANDS, System};

/// An integer combination of ambiguities.
///
/// A system has as many lanes as bands, and the matrix between them has determinant ±1, so integers stay integers
/// both ways. The clock's pair of bands gives lane 0, the ionosphere-reduced lane, and lane 1, the wide lane. Each
/// further band adds an extra-wide lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lane {
    pair: [Band; 2],
    /// The band that this lane adds to those before it.
    band: Band,
}

impl Lane {
    /// The combination of the pair that is nearly free of the ionosphere. The paper calls it the narrow lane, a name
    /// that the solver keeps for the first band's ambiguity once the wide lane is known.
    pub fn reduced(pair: [Band; 2]) -> Self {
        Self { pair, band: pair[0] }
    }

    pub fn wide(pair: [Band; 2]) -> Self {
        Self { pair, band: pair[1] }
    }

    /// A system's lanes for clocks of its usual pair, by index.
    pub fn all(system: System) -> impl Iterator<Item = Self> + Clone {
        Self::on(system.clock_pair())
    }

    /// The lanes for clocks that refer to `pair`, by index.
    pub fn on(pair: [Band; 2]) -> impl Iterator<Item = Self> + Clone {
        let further = pair[0].system().bands().filter(move |band| !pair.contains(band));
        pair.into_iter().chain(further).map(move |band| Self { pair, band })
    }

    pub fn pair(self) -> [Band; 2] {
        self.pair
    }

    pub fn band(self) -> Band {
        self.band
    }

    pub fn system(self) -> System {
        self.band.system()
    }

    pub fn index(self) -> usize {
        Self::on(self.pair).take_while(|&lane| lane != self).count()
    }

    pub fn kind(self) -> &'static str {
        ["ionosphere-reduced lane", "wide lane", "extra-wide lane"][self.index().min(2)]
    }

    /// The name in tables for programs and in file names, where the ionosphere-reduced lane has the paper's name.
    pub fn key(self) -> String {
        self.to_string().replace(Self::reduced(self.pair).kind(), "narrow lane")
    }

    /// The k that leaves the least ionosphere in N1 + k (N1 - N2): 3 for Galileo, which gives the paper's (4, -3).
    fn multiple(self) -> f64 {
        let [f1, f2] = self.pair.map(Band::frequency_hz);
        (f2 / (f1 - f2)).round()
    }

    /// The band of the pair that is nearest in frequency.
    fn partner(self) -> Band {
        let [first, second] = self.pair;
        let distance = |other: Band| (other.frequency_hz() - self.band.frequency_hz()).abs();
        if distance(first) < distance(second) { first } else { second }
    }

    /// The lane's two bands with their coefficients.
    pub fn terms(self) -> [(Band, f64); 2] {
        let ([first, second], k) = (self.pair, self.multiple());
        match self.index() {
            0 => [(first, k + 1.0), (second, -k)],
            1 => [(first, 1.0), (second, -1.0)],
            _ => [(self.partner(), 1.0), (self.band, -1.0)],
        }
    }

    /// The lane's value from those of the bands.
    pub fn combine(self, of_band: impl Fn(Band) -> Option<f64>) -> Option<f64> {
        self.terms().into_iter().map(|(band, coefficient)| Some(coefficient * of_band(band)?)).sum()
    }

    /// The lanes that make up a band, with their coefficients: a row of the inverse matrix.
    pub fn of_band(pair: [Band; 2], band: Band) -> Vec<(Self, f64)> {
        let own = Self { pair, band };
        match own.index() {
            index @ (0 | 1) => vec![(Self::reduced(pair), 1.0), (Self::wide(pair), -own.multiple() - index as f64)],
            _ => [Self::of_band(pair, own.partner()), vec![(own, -1.0)]].concat(),
        }
    }

    /// This lane's error per cycle of error in the wide lane.
    ///
    /// Once the geometry has converged, what is left in float ambiguities is the level of the ionosphere, which only
    /// the codes give. It moves each band's ambiguity in proportion to the wavelength.
    pub fn wide_lane_coupling(self) -> f64 {
        let sensitivity = |lane: Self| lane.terms().iter().map(|(band, k)| k * band.wavelength_m()).sum::<f64>();
        sensitivity(self) / sensitivity(Self::wide(self.pair))
    }

    /// The coefficients by band of what remains uncertain: for the wide lane itself, and for others once it is known.
    pub fn conditioned(self) -> [f64; MAX_BANDS] {
        let wide = Self::wide(self.pair);
        let coupling = if self == wide { 0.0 } else { self.wide_lane_coupling() };
        let mut coefficients = [0.0; MAX_BANDS];
        for (lane, factor) in [(self, 1.0), (wide, -coupling)] {
            for (band, coefficient) in lane.terms() {
                coefficients[band.index()] += factor * coefficient;
            }
        }
        coefficients
    }
}

impl fmt::Display for Lane {
    /// As in `Galileo ionosphere-reduced lane 4E1-3E5a`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = self.terms().map(|(band, k)| match k.abs() {
            1.0 => band.name().to_string(),
            k => format!("{k}{}", band.name()),
        });
        f.pad(&format!("{} {} {first}-{second}", self.system(), self.kind()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn galileo_has_the_lanes_of_the_paper() {
        let names: Vec<String> = Lane::all(System::Galileo).map(|lane| lane.to_string()).take(3).collect();
        assert_eq!(
            names,
            ["Galileo ionosphere-reduced lane 4E1-3E5a", "Galileo wide lane E1-E5a", "Galileo extra-wide lane E5a-E5b"]
        );
        assert_eq!(Lane::reduced(System::Galileo.clock_pair()).key(), "Galileo narrow lane 4E1-3E5a");
        let e5b: Vec<f64> = Lane::of_band(System::Galileo.clock_pair(), System::Galileo.band(2).unwrap())
            .iter()
            .map(|term| term.1)
            .collect();
        assert_eq!(e5b, [1.0, -4.0, -1.0]);
    }

    #[test]
    fn lanes_invert_to_the_bands_of_every_system() {
        let ambiguity = |band: Band| Some([17.0, -5.0, 101.0, 3.0, -44.0][band.index()]);
        let b1c_b2a = [b'1', b'5'].map(|digit| Band::from_rinex(System::BeiDou, digit).unwrap());
        for pair in System::FIXABLE.map(System::clock_pair).into_iter().chain([b1c_b2a]) {
            for band in pair[0].system().bands() {
                let terms = Lane::of_band(pair, band);
                let back: f64 = terms.iter().map(|(lane, k)| k * lane.combine(ambiguity).unwrap()).sum();
                assert_eq!(Some(back), ambiguity(band), "{band}");
            }
        }
    }

    #[test]
    fn the_conditioned_reduced_lane_is_the_ionosphere_free_one() {
        let [on_l1, on_l2, ..] = Lane::reduced(System::Gps.clock_pair()).conditioned();
        assert!((on_l1 - 77.0 / 17.0).abs() < 1e-9 && (on_l2 + 60.0 / 17.0).abs() < 1e-9);
    }
}
