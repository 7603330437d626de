//! The measurement update, with code outliers and cycle slips found from the innovations.

use super::equations::{SatelliteEquations, rows};
use crate::kalman::{Block, Kalman, RowSet, Snapshot};

/// Buffers that are reused from epoch to epoch.
#[derive(Clone, Debug, Default)]
pub struct Screening {
    block: Block,
    before: Snapshot,
}

impl Screening {
    /// Updates the filter with all equations that pass, and marks the others as rejected.
    ///
    /// The first satellites of an epoch set the clock and cannot be tested, so a fault among them fails the later
    /// ones. When several fail, the update is taken back and tried in other orders.
    pub fn update(&mut self, filter: &mut Kalman, satellites: &mut [SatelliteEquations]) {
        const ORDERS: usize = 4;
        let mut order: Vec<usize> = (0..satellites.len()).collect();
        order.sort_by(|&a, &b| satellites[b].look.elevation_rad.total_cmp(&satellites[a].look.elevation_rad));
        filter.save(&mut self.before);
        let mut best = (usize::MAX, Vec::new());
        for attempt in 0..ORDERS {
            let failures = self.try_order(filter, satellites, &order);
            if failures <= 1 {
                return;
            }
            filter.restore(&self.before);
            if failures < best.0 {
                best = (failures, order.clone());
            }
            if attempt == 0 {
                order.sort_by_key(|&i| satellites[i].rejected == 0);
            } else {
                order.rotate_left(satellites.len().div_ceil(ORDERS));
            }
        }
        self.try_order(filter, satellites, &best.1);
    }

    /// Updates the filter with some of a satellite's equations, untested.
    pub fn absorb(&mut self, filter: &mut Kalman, satellite: &SatelliteEquations, rows: RowSet) {
        filter.project(&satellite.shared, &satellite.equations, &mut self.block);
        filter.absorb(&satellite.shared, &satellite.equations, &mut self.block, rows);
    }

    fn try_order(&mut self, filter: &mut Kalman, satellites: &mut [SatelliteEquations], order: &[usize]) -> usize {
        for &i in order {
            let satellite = &mut satellites[i];
            filter.project(&satellite.shared, &satellite.equations, &mut self.block);
            let accepted;
            (accepted, satellite.phase_chi_square) =
                screen(&self.block, satellite.all() & !satellite.phases, satellite.phases);
            filter.absorb(&satellite.shared, &satellite.equations, &mut self.block, accepted);
            satellite.rejected = satellite.all() & !accepted;
        }
        satellites.iter().filter(|satellite| satellite.rejected != 0).count()
    }
}

/// Far out in the chi-square tail, since real errors have heavier tails than normal ones.
fn limit(rows: RowSet) -> f64 {
    24.0 + 3.0 * rows.count_ones() as f64
}

/// The equations that fit: the codes among themselves, then the phases given the codes; and the
/// chi-square of the latter.
fn screen(block: &Block, mut codes: RowSet, phases: RowSet) -> (RowSet, f64) {
    let best_without_one = |fixed: RowSet, set: RowSet| {
        let options = rows(set).map(|row| set & !(1 << row)).map(|rest| (rest, block.chi_square(fixed | rest)));
        options.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    };
    let mut of_codes = block.chi_square(codes);
    while codes != 0 && !(0.0..limit(codes)).contains(&of_codes) {
        (codes, of_codes) = best_without_one(0, codes);
    }
    let of_phases = block.chi_square(codes | phases) - of_codes;
    if of_phases < limit(phases) {
        return (codes | phases, of_phases);
    }
    // One band alone is blamed only if two others vouch for each other, and fit well.
    let (rest, chi_square) = best_without_one(codes, phases);
    let vouched = rest.count_ones() >= 2 && chi_square - of_codes < 3.0 * rest.count_ones() as f64;
    (codes | if vouched { rest } else { 0 }, of_phases)
}
