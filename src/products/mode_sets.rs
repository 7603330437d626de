//! Brings the tracking modes of one product into one datum.
//!
//! A delay that grows with the ionosphere factor, added to the codes and taken from the phases, cannot be told from
//! the ionosphere. Centres that solve for each kind of receiver on its own, as GRG and CAS do for Galileo's C/Q and
//! X modes, leave each set of modes with another such delay. A code of one set then fits no phase of the other.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::records::{BiasRow, Observable};
use crate::gnss::{Band, GpsTime, Metres, Satellite, Signal, System};

/// What the rounding of published values leaves of an ionosphere-like difference.
const ROUNDING_M: f64 = 0.003;
/// Real differences between modes are ionosphere-like only by chance, on a satellite here and there.
const LEAST_SHARE: f64 = 0.9;

/// Finds the modes that differ from the preferred ones by an ionosphere-like delay, and takes that delay out of them.
/// Each satellite's rows are sorted by observable, then by time.
pub fn unite_mode_sets(rows: &mut BTreeMap<Satellite, Vec<BiasRow>>) {
    let sets: BTreeSet<(System, u8)> =
        rows.values().flatten().map(|row| (row.satellite.system, signal(row).mode)).collect();
    for (system, mode) in sets {
        let of_system = rows.iter().filter(|(satellite, _)| satellite.system == system);
        let of_mode = |own: &[BiasRow]| own.iter().find(|row| signal(row).mode == mode).map(|row| row.span.start);
        let differences: Vec<[f64; 2]> =
            of_system.filter_map(|(_, own)| differences_m(own, system, mode, of_mode(own)?)).collect();
        let factor = system.clock_pair()[1].ionosphere_factor();
        let alike = differences.iter().filter(|[first, second]| (second - factor * first).abs() < ROUNDING_M).count();
        if differences.iter().all(|[first, _]| *first == 0.0) || (alike as f64) < LEAST_SHARE * differences.len() as f64
        {
            continue;
        }
        for (_, own) in rows.iter_mut().filter(|(satellite, _)| satellite.system == system) {
            *own = own.iter().map(|row| if signal(row).mode == mode { moved(row, own) } else { *row }).collect();
        }
    }
}

fn signal(row: &BiasRow) -> Signal {
    let (Observable::Code(signal) | Observable::Phase(signal)) = row.observable;
    signal
}

fn moved(row: &BiasRow, all: &[BiasRow]) -> BiasRow {
    let Signal { band, mode } = signal(row);
    let Some([first_m, _]) = differences_m(all, band.system(), mode, row.span.start) else { return *row };
    let sign = if matches!(row.observable, Observable::Code(_)) { 1.0 } else { -1.0 };
    BiasRow { value: row.value - Metres(sign * first_m * band.ionosphere_factor()), ..*row }
}

/// By how much a mode's codes lag those of the preferred mode on the system's first two bands. Phases tell that
/// where there are any, since the modes' codes differ for other reasons too.
fn differences_m(rows: &[BiasRow], system: System, mode: u8, time: GpsTime) -> Option<[f64; 2]> {
    let value_m = |observable| {
        let after = rows.partition_point(|row| (row.observable, row.span.start) <= (observable, time));
        let row = rows[..after].last().filter(|row| row.observable == observable && row.span.contains(time))?;
        Some(row.value.0)
    };
    let difference = |kind: fn(Signal) -> Observable, band: Band| {
        let preferred_m = band.modes().iter().find_map(|&mode| value_m(kind(Signal { band, mode })))?;
        Some(value_m(kind(Signal { band, mode }))? - preferred_m)
    };
    let [first, second] = system.clock_pair();
    let of_pair = |kind| Some([difference(kind, first)?, difference(kind, second)?]);
    of_pair(Observable::Phase).map(|phases| phases.map(|m| -m)).or_else(|| of_pair(Observable::Code))
}
