//! The integer combinations of a system's bands in which FCBs are estimated (Xiong et al. 2024, equations 6-7).

use std::fmt;

use crate::gnss::{Band, MAX_BANDS, System};

/// An integer combination of ambiguities.
///
/// A system has as many lanes as bands, and the matrix between them has determinant ±1, so integers stay integers
/// both ways. Lane 0 is the narrow lane, lane 1 the wide lane, and each further band adds an extra-wide lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lane(Band);

/// The k that leaves the least ionosphere in N1 + k (N1 - N2): 3 for Galileo, which gives the paper's (4, -3).
fn narrow_lane_multiple(system: System) -> f64 {
    let [f1, f2] = system.clock_pair().map(Band::frequency_hz);
    (f2 / (f1 - f2)).round()
}

/// The band of the clock's pair that is nearest in frequency.
fn partner(band: Band) -> Band {
    let [first, second] = band.system().clock_pair();
    let distance = |other: Band| (other.frequency_hz() - band.frequency_hz()).abs();
    if distance(first) < distance(second) { first } else { second }
}

impl Lane {
    pub fn narrow(system: System) -> Self {
        Self(system.clock_pair()[0])
    }

    pub fn wide(system: System) -> Self {
        Self(system.clock_pair()[1])
    }

    /// A system's lanes, by index.
    pub fn all(system: System) -> impl Iterator<Item = Self> + Clone {
        system.bands().map(Self)
    }

    pub fn system(self) -> System {
        self.0.system()
    }

    pub fn index(self) -> usize {
        self.0.index()
    }

    pub fn kind(self) -> &'static str {
        ["narrow lane", "wide lane", "extra-wide lane"][self.index().min(2)]
    }

    /// The lane's two bands with their coefficients.
    pub fn terms(self) -> [(Band, f64); 2] {
        let [first, second] = self.system().clock_pair();
        let k = narrow_lane_multiple(self.system());
        match self.index() {
            0 => [(first, k + 1.0), (second, -k)],
            1 => [(first, 1.0), (second, -1.0)],
            _ => [(partner(self.0), 1.0), (self.0, -1.0)],
        }
    }

    /// The lane's value from those of the bands.
    pub fn combine(self, of_band: impl Fn(Band) -> Option<f64>) -> Option<f64> {
        self.terms().into_iter().map(|(band, coefficient)| Some(coefficient * of_band(band)?)).sum()
    }

    /// The lanes that make up a band, with their coefficients: a row of the inverse matrix.
    pub fn of_band(band: Band) -> Vec<(Self, f64)> {
        let system = band.system();
        match band.index() {
            0 | 1 => {
                vec![
                    (Self::narrow(system), 1.0),
                    (Self::wide(system), -narrow_lane_multiple(system) - band.index() as f64),
                ]
            }
            _ => [Self::of_band(partner(band)), vec![(Self(band), -1.0)]].concat(),
        }
    }

    /// This lane's error per cycle of error in the wide lane.
    ///
    /// Once the geometry has converged, what is left in float ambiguities is the level of the ionosphere, which only
    /// the codes give. It moves each band's ambiguity in proportion to the wavelength.
    pub fn wide_lane_coupling(self) -> f64 {
        let sensitivity = |lane: Self| lane.terms().iter().map(|(band, k)| k * band.wavelength_m()).sum::<f64>();
        sensitivity(self) / sensitivity(Self::wide(self.system()))
    }

    /// The coefficients by band of what remains uncertain: for the wide lane itself, and for others once it is known.
    pub fn conditioned(self) -> [f64; MAX_BANDS] {
        let wide = Self::wide(self.system());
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
    /// As in `Galileo narrow lane 4E1-3E5a`.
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
            ["Galileo narrow lane 4E1-3E5a", "Galileo wide lane E1-E5a", "Galileo extra-wide lane E5a-E5b"]
        );
        let e5b: Vec<f64> = Lane::of_band(System::Galileo.band(2).unwrap()).iter().map(|term| term.1).collect();
        assert_eq!(e5b, [1.0, -4.0, -1.0]);
    }

    #[test]
    fn lanes_invert_to_the_bands_of_every_system() {
        let ambiguity = |band: Band| Some([17.0, -5.0, 101.0, 3.0, -44.0][band.index()]);
        for band in System::ALL.into_iter().flat_map(System::bands) {
            let back: f64 = Lane::of_band(band).iter().map(|(lane, k)| k * lane.combine(ambiguity).unwrap()).sum();
            assert_eq!(Some(back), ambiguity(band), "{band}");
        }
    }

    #[test]
    fn the_conditioned_narrow_lane_is_the_ionosphere_free_one() {
        let [on_l1, on_l2, ..] = Lane::narrow(System::Gps).conditioned();
        assert!((on_l1 - 77.0 / 17.0).abs() < 1e-9 && (on_l2 + 60.0 / 17.0).abs() < 1e-9);
    }
}
