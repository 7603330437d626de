//! Each GLONASS satellite's frequency channel: from the header, from a navigation file, or from the data themselves.

use std::collections::BTreeMap;

use crate::formats::records::{Epoch, Measurement};
use crate::gnss::{Carrier, Satellite, System};
use crate::products::Broadcast;

/// Neighbouring channels differ by 0.035 %, which over this change of range is 3 m.
const BASE_M: f64 = 8000.0;
const ENOUGH_VOTES: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Stated,
    Inferred,
    /// The data refute what a file states.
    Corrected,
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub struct Channels(BTreeMap<Satellite, (Option<i8>, Origin)>);

/// What one satellite's measurements say.
#[derive(Default)]
struct Evidence {
    stated: Option<i8>,
    /// For each band, the code and the phase that later ones are compared with.
    bases: [Option<(f64, f64)>; 2],
    votes: Vec<i8>,
}

impl Evidence {
    /// The phase changes in cycles as the code does in metres, so their ratio is the wavelength.
    fn add(&mut self, measurement: &Measurement) {
        self.stated = self.stated.or(Some(measurement.channel).filter(|own| Carrier::CHANNELS.contains(own)));
        let Some(((_, code), (_, phase))) = measurement.code().zip(measurement.phase()) else { return };
        let base = &mut self.bases[measurement.band.index()];
        if let Some((code_m, cycles)) = base.filter(|_| !measurement.lock_lost) {
            let (change_m, change_cycles) = ((code.0 - code_m).abs(), (phase.0 - cycles).abs());
            if change_m < BASE_M {
                return;
            }
            let misfit = |&channel: &i8| {
                (change_cycles * Carrier { band: measurement.band, channel }.wavelength_m() / change_m - 1.0).abs()
            };
            self.votes.extend(Carrier::CHANNELS.into_iter().find(|channel| misfit(channel) < 1e-4));
        }
        *base = Some((code.0, phase.0));
    }

    /// The channel that over two thirds of at least `fewest` votes agree on.
    fn inferred(&self, fewest: usize) -> Option<i8> {
        let count = |channel: &i8| self.votes.iter().filter(|&vote| vote == channel).count();
        self.votes.iter().copied().find(|channel| count(channel) >= fewest && 3 * count(channel) > 2 * self.votes.len())
    }
}

impl Channels {
    /// `epochs` must not be empty.
    pub fn new(epochs: &[Epoch], broadcast: &Broadcast) -> Self {
        let mut all: BTreeMap<Satellite, Evidence> = BTreeMap::new();
        let measurements = epochs.iter().flat_map(|epoch| &epoch.measurements);
        for measurement in measurements.filter(|own| own.satellite.system == System::Glonass) {
            let evidence = all.entry(measurement.satellite).or_default();
            if evidence.votes.len() < ENOUGH_VOTES {
                evidence.add(measurement);
            }
        }
        let decide = |(satellite, evidence): (Satellite, Evidence)| {
            let stated = evidence.stated.or_else(|| broadcast.channel(satellite, epochs[0].time));
            let inferred = evidence.inferred(if stated.is_some() { 6 } else { 2 });
            let origin = match (stated, inferred) {
                (None, None) => Origin::Unknown,
                (None, Some(_)) => Origin::Inferred,
                (Some(stated), Some(inferred)) if stated != inferred => Origin::Corrected,
                (Some(_), _) => Origin::Stated,
            };
            (satellite, (inferred.or(stated), origin))
        };
        Self(all.into_iter().map(decide).collect())
    }

    /// Zero for the systems that have no channels.
    pub fn of(&self, measurement: &Measurement) -> Option<i8> {
        if measurement.satellite.system != System::Glonass {
            return Some(0);
        }
        match *self.0.get(&measurement.satellite)? {
            // A satellite may change its channel between the days of one run.
            (_, Origin::Stated) if Carrier::CHANNELS.contains(&measurement.channel) => Some(measurement.channel),
            (channel, _) => channel,
        }
    }

    pub fn with(&self, origin: Origin) -> impl Iterator<Item = &Satellite> {
        self.0.iter().filter(move |(_, own)| own.1 == origin).map(|(satellite, _)| satellite)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::records::NavigationFile;
    use crate::gnss::{GpsTime, Metres};

    const R07: Satellite = Satellite::new(System::Glonass, 7);

    /// Ten minutes at 5 s on channel -4, with noisy codes and a slip that no flag tells of.
    fn decided(range_rate_m_s: f64, header: i8, navigation: Option<i8>) -> (Option<i8>, Origin) {
        let epoch = |i: u32| {
            let (carrier, seconds) = (Carrier { band: System::Glonass.first_band(), channel: -4 }, 5.0 * f64::from(i));
            let (mut measurement, range_m) = (Measurement::new(R07, carrier.band), 2e7 + range_rate_m_s * seconds);
            measurement.channel = header;
            measurement.set_code(b'C', Metres(range_m + 0.5 * seconds.sin()));
            measurement.set_phase(b'C', carrier.cycles(Metres(range_m + if i > 7 { 9.0 } else { 0.0 })));
            Epoch { time: GpsTime::default() + seconds, interrupted: false, measurements: vec![measurement] }
        };
        let epochs: Vec<Epoch> = (0..120).map(epoch).collect();
        let channels = Vec::from_iter(navigation.map(|channel| (R07, epochs[0].time, channel)));
        let found = Channels::new(&epochs, &Broadcast::new(vec![NavigationFile { channels, ..Default::default() }]));
        (found.of(&epochs[0].measurements[0]), found.0[&R07].1)
    }

    #[test]
    fn a_channel_is_read_or_inferred_and_a_stale_one_is_corrected() {
        const NONE: i8 = Carrier::UNSTATED_CHANNEL;
        assert_eq!(decided(-400.0, -4, Some(3)), (Some(-4), Origin::Stated));
        assert_eq!(decided(1.0, NONE, Some(-4)), (Some(-4), Origin::Stated));
        assert_eq!(decided(-400.0, NONE, None), (Some(-4), Origin::Inferred));
        assert_eq!(decided(400.0, 5, None), (Some(-4), Origin::Corrected));
        assert_eq!(decided(1.0, NONE, None), (None, Origin::Unknown));
    }
}
