//! The measurement update, with cycle slips and code outliers found from the innovations.

use crate::kalman::{Block, Kalman, RowSet, Snapshot, rows};
use crate::ppp::equations::SatelliteEquations;

/// Buffers that are reused from epoch to epoch. A clone starts with empty ones.
#[derive(Debug, Default)]
pub struct Screening {
    block: Block,
    before: Snapshot,
}

impl Clone for Screening {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Screening {
    /// Updates the filter with all equations that pass, marks the others as rejected, and returns the chi-square
    /// of each satellite's phases. `order` puts the most trusted satellites first.
    ///
    /// The first satellites of an epoch set the clock and cannot be tested, so a fault among them fails the later
    /// ones. When several fail, the update is taken back and tried in other orders.
    pub fn update(
        &mut self,
        filter: &mut Kalman,
        satellites: &mut [SatelliteEquations],
        mut order: Vec<usize>,
    ) -> Vec<f64> {
        const ORDERS: usize = 4;
        filter.save(&mut self.before);
        let mut chi_squares = vec![0.0; satellites.len()];
        let mut best = ((usize::MAX, 0), Vec::new());
        for attempt in 0..ORDERS {
            let failures = self.try_order(filter, satellites, &order, &mut chi_squares);
            let is_best = failures < best.0;
            // Another order that blames as many is no better guess, and once they agree a third will not differ.
            if failures.0 + failures.1 <= 1 || failures == best.0 || is_best && attempt + 1 == ORDERS {
                return chi_squares;
            }
            filter.restore(&self.before);
            if is_best {
                best = (failures, order.clone());
            }
            if attempt == 0 {
                order.sort_by_key(|&i| satellites[i].rejected == 0);
            } else {
                order.rotate_left(satellites.len().div_ceil(ORDERS));
            }
        }
        self.try_order(filter, satellites, &best.1, &mut chi_squares);
        chi_squares
    }

    /// Updates the filter with some of a satellite's equations, untested.
    pub fn absorb(&mut self, filter: &mut Kalman, satellite: &SatelliteEquations, rows: RowSet) {
        filter.project(&satellite.shared, satellite.used(), &mut self.block);
        filter.absorb(&satellite.shared, satellite.used(), &mut self.block, rows);
    }

    /// Returns how many satellites lose phases, and how many lose codes.
    fn try_order(
        &mut self,
        filter: &mut Kalman,
        satellites: &mut [SatelliteEquations],
        order: &[usize],
        chi_squares: &mut [f64],
    ) -> (usize, usize) {
        for &i in order {
            let satellite = &mut satellites[i];
            filter.project(&satellite.shared, satellite.used(), &mut self.block);
            let (phases, chi_square) = fitting_phases(&self.block, satellite.phases);
            let accepted = phases | fitting_codes(&self.block, phases, satellite.codes);
            filter.absorb(&satellite.shared, satellite.used(), &mut self.block, accepted);
            (satellite.rejected, chi_squares[i]) = ((satellite.phases | satellite.codes) & !accepted, chi_square);
        }
        let losing = |rows: fn(&SatelliteEquations) -> RowSet| {
            satellites.iter().filter(|satellite| satellite.rejected & rows(satellite) != 0).count()
        };
        (losing(|satellite| satellite.phases), losing(|satellite| satellite.codes))
    }
}

/// Far out in the chi-square tail, since real errors have heavier tails than normal ones.
fn limit(rows: RowSet) -> f64 {
    24.0 + 3.0 * rows.count_ones() as f64
}

/// Each way to leave one equation out of `set`, with its chi-square beside those `given`; best first.
fn without_one(block: &Block, given: RowSet, set: RowSet) -> Vec<(RowSet, f64)> {
    let rests = rows(set).map(|row| set & !(1 << row));
    let mut options: Vec<_> = rests.map(|rest| (rest, block.chi_square(given | rest))).collect();
    options.sort_by(|a, b| a.1.total_cmp(&b.1));
    options
}

/// The phases are tested before the codes, so that a bad code never costs a good phase.
fn fitting_phases(block: &Block, phases: RowSet) -> (RowSet, f64) {
    let chi_square = block.chi_square(phases);
    if chi_square < limit(phases) {
        return (phases, chi_square);
    }
    // One band alone is blamed only if two others vouch for each other, and fit well.
    let vouched =
        |&&(rest, chi_square): &&(RowSet, f64)| rest.count_ones() >= 2 && chi_square < 3.0 * rest.count_ones() as f64;
    (without_one(block, 0, phases).first().filter(vouched).map_or(0, |best| best.0), chi_square)
}

fn fitting_codes(block: &Block, phases: RowSet, mut codes: RowSet) -> RowSet {
    if codes == 0 {
        return 0;
    }
    let of_phases = block.chi_square(phases);
    let fits = |codes, chi_square: f64| chi_square - of_phases < limit(codes);
    while codes != 0 && !fits(codes, block.chi_square(phases | codes)) {
        // Where leaving out either of two codes would do, neither can be trusted.
        codes = match without_one(block, phases, codes)[..] {
            [best, second, ..] if fits(second.0, second.1) && second.1 < best.1 + 9.0 => best.0 & second.0,
            [best, ..] => best.0,
            [] => 0,
        };
    }
    codes
}
