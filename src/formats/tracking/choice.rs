//! The best code and phase of each band, among all the signals that a receiver tracks.

use super::alignment::Alignment;
use crate::formats::records::{Measurement, Reading};
use crate::gnss::{Band, Cycles, GpsTime, MAX_BANDS, Metres, Satellite, System};

/// A change of tracking mode costs the ambiguity, so a short dropout is not bridged by a lesser mode.
const PHASE_MODE_HOLD_S: f64 = 120.0;
const SYSTEMS: usize = System::ALL.len();

/// A band, and the place of a mode in its [`Band::modes`].
type Rank = (Band, u8);

pub struct SignalChoice {
    /// By system, band digit and mode letter.
    ranks: [[[Option<Rank>; 26]; 10]; SYSTEMS],
    /// For each satellite and band, the rank of the phase mode in use and when it was last seen.
    phase_modes: Vec<[Option<(u8, GpsTime)>; MAX_BANDS]>,
    time: GpsTime,
    epochs: usize,
    pub alignment: Alignment,
}

/// The readings that one band's values come from, with their ranks.
#[derive(Clone, Copy, Default)]
struct Best<'a> {
    code: Option<(u8, &'a Reading)>,
    phase: Option<(u8, &'a Reading)>,
    /// Of any mode, for files that give them once for a band.
    strength: Option<f64>,
    doppler_hz: Option<f64>,
}

impl SignalChoice {
    pub fn new() -> Self {
        let mut ranks = [[[None; 26]; 10]; SYSTEMS];
        for band in System::ALL.into_iter().flat_map(System::bands) {
            let modes = &mut ranks[band.system() as usize][(band.rinex_digit() - b'0') as usize];
            band.modes().iter().zip(0..).for_each(|(mode, rank)| modes[(mode - b'A') as usize] = Some((band, rank)));
        }
        let phase_modes = vec![[None; MAX_BANDS]; 100 * SYSTEMS];
        Self { ranks, phase_modes, time: GpsTime::MIN, epochs: 0, alignment: Alignment::default() }
    }

    /// The band of a signal and its rank there; `None` for a signal that the engine does not use.
    pub fn rank(&self, system: System, [digit, mode]: [u8; 2]) -> Option<Rank> {
        *self.ranks[system as usize].get(digit.wrapping_sub(b'0') as usize)?.get(mode.wrapping_sub(b'A') as usize)?
    }

    pub fn begin_epoch(&mut self, time: GpsTime) {
        self.time = time;
        self.epochs += 1;
    }

    /// Gives `keep` a measurement for each band that has a code or a phase, and its signal strength as reported.
    pub fn choose(
        &mut self,
        satellite: Satellite,
        readings: &[Reading],
        mut keep: impl FnMut(Measurement, Option<f64>),
    ) {
        let mut bands = [Best::default(); MAX_BANDS];
        for reading in readings {
            let Some((band, rank)) = self.rank(satellite.system, reading.signal) else { continue };
            let best = &mut bands[band.index()];
            if reading.code_m.is_some() && best.code.is_none_or(|(other, _)| rank < other) {
                best.code = Some((rank, reading));
            }
            if reading.phase_cycles.is_some() && best.phase.is_none_or(|(other, _)| rank < other) {
                best.phase = Some((rank, reading));
            }
            best.strength = best.strength.or(reading.strength);
            best.doppler_hz = best.doppler_hz.or(reading.doppler_hz);
        }
        // A sample of the epochs is enough.
        if self.epochs <= 10 || self.epochs.is_multiple_of(50) {
            self.compare_modes(satellite.system, readings, &bands);
        }
        for (band, best) in satellite.system.bands().zip(&bands) {
            let code = best.code.map(|(_, reading)| reading);
            let phase = best.phase.filter(|&(rank, _)| self.takes_phase(satellite, band, rank)).map(|(_, phase)| phase);
            let Some(source) = phase.or(code) else { continue };
            let mut measurement = Measurement::new(satellite, band);
            if let Some(&Reading { signal, code_m: Some(metres), .. }) = code {
                measurement.set_code(signal[1], Metres(metres));
            }
            if let Some(&Reading { signal, phase_cycles: Some(cycles), lock_lost, half_cycle, .. }) = phase {
                measurement.set_phase(signal[1], Cycles(cycles));
                (measurement.lock_lost, measurement.half_cycle) = (lock_lost, half_cycle);
            }
            if let Some(hz) = source.doppler_hz.or(best.doppler_hz) {
                measurement.set_doppler(hz);
            }
            keep(measurement, source.strength.or(code.and_then(|code| code.strength)).or(best.strength));
        }
    }

    fn takes_phase(&mut self, satellite: Satellite, band: Band, rank: u8) -> bool {
        let in_use = &mut self.phase_modes[100 * satellite.system as usize + satellite.prn as usize][band.index()];
        let takes = in_use.is_none_or(|(used, seen)| rank <= used || (self.time - seen).abs() > PHASE_MODE_HOLD_S);
        if takes {
            *in_use = Some((rank, self.time));
        }
        takes
    }

    fn compare_modes(&mut self, system: System, readings: &[Reading], bands: &[Best]) {
        for reading in readings {
            if let Some(((band, rank), cycles)) = self.rank(system, reading.signal).zip(reading.phase_cycles)
                && let Some((best_rank, &Reading { phase_cycles: Some(best_cycles), .. })) = bands[band.index()].phase
                && rank > best_rank
            {
                self.alignment.compare(band, (best_rank.into(), best_cycles), (rank.into(), cycles));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(signal: &[u8; 2], code_m: Option<f64>, phase_cycles: Option<f64>, strength: f64) -> Reading {
        Reading { signal: *signal, code_m, phase_cycles, strength: Some(strength), ..Reading::default() }
    }

    #[test]
    fn the_best_modes_are_chosen_in_any_order_and_the_strength_follows_the_phase() {
        let mut readings = [
            Reading { doppler_hz: Some(-7.0), ..reading(b"1C", Some(1.0), Some(2.0), 45.0) },
            reading(b"1W", Some(3.0), None, 30.0),
            reading(b"2L", Some(4.0), Some(5.0), 42.0),
            reading(b"2W", Some(6.0), Some(7.0), 31.0),
            reading(b"8Q", Some(8.0), Some(9.0), 50.0),
        ];
        for _ in 0..2 {
            let mut found = vec![];
            SignalChoice::new().choose(Satellite::new(System::Gps, 1), &readings, |chosen, strength| {
                found.push((chosen.code().unwrap().1.0, chosen.phase().unwrap().1.0, strength, chosen.doppler_hz()));
            });
            assert_eq!(found, [(3.0, 2.0, Some(45.0), Some(-7.0)), (6.0, 7.0, Some(31.0), None)]);
            readings.reverse();
        }
    }
}
