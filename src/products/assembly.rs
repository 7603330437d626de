//! One consistent set of products out of whatever files were given.

use super::antennas::Antennas;
use super::bias_sources::BiasSource;
use super::biases::{Biases, SatelliteBiases, extend_m};
use super::centre::{centre, differ, latency_rank, series};
use super::clocks::Clocks;
use super::orbits::Orbits;
use super::{Attitudes, Broadcast, IonosphereMaps, PoleSeries};
use crate::formats::records::{
    AntennaFile, BiasFile, ClockFile, LaneBiasFile, OceanLoadingSite, OrbitFile, ProductFiles, Vehicle, WeatherGrid,
};
use crate::gnss::{Band, GpsTime, MAX_BANDS, Notice, Satellite, Span, System};

/// An orbit or clock file that is in use.
#[derive(Clone, Debug)]
pub struct Provenance {
    pub name: String,
    pub agency: String,
    pub span: Span,
    /// Empty for a clock file.
    pub frame: String,
    pub antenna_model: Option<String>,
}

impl Provenance {
    fn of_orbits(file: &OrbitFile) -> Self {
        let span = span_of(file.satellites.values().flatten().map(|sample| sample.time));
        let OrbitFile { name, agency, frame, antenna_model, .. } = file;
        Self {
            name: name.clone(),
            agency: agency.clone(),
            span,
            frame: frame.clone(),
            antenna_model: antenna_model.clone(),
        }
    }

    fn of_clocks(file: &ClockFile) -> Self {
        let ends = file.satellites.values().flat_map(|samples| samples.first().into_iter().chain(samples.last()));
        let ClockFile { name, agency, antenna_model, .. } = file;
        let span = span_of(ends.map(|sample| sample.0));
        Self {
            name: name.clone(),
            agency: agency.clone(),
            span,
            frame: String::new(),
            antenna_model: antenna_model.clone(),
        }
    }
}

fn span_of(times: impl Iterator<Item = GpsTime>) -> Span {
    let empty = Span { start: GpsTime::MAX, end: GpsTime::MIN };
    times.fold(empty, |span, time| Span { start: span.start.min(time), end: span.end.max(time) })
}

/// Everything that is known without the user's receiver.
#[derive(Debug, Default)]
pub struct Products {
    pub orbits: Orbits,
    pub clocks: Clocks,
    pub broadcast: Broadcast,
    pub attitudes: Attitudes,
    pub biases: Biases,
    pub antennas: Antennas,
    pub ocean_loading: Vec<OceanLoadingSite>,
    pub pole: PoleSeries,
    pub ionosphere: IonosphereMaps,
    pub weather_grid: Option<WeatherGrid>,
    /// Best first.
    pub orbit_files: Vec<Provenance>,
    /// Best first: clock files, then the orbit files with their clocks.
    pub clock_files: Vec<Provenance>,
    /// The satellite antennas' `SINEX CODE`, such as `IGS20_2405`.
    pub antenna_model: Option<String>,
    /// The pairs of bands that the clocks' own bias files say they refer to, best first.
    pub(super) clock_pairs: Vec<(Span, [Band; 2])>,
    /// The spacecraft behind the satellites' numbers, as those files name them, by satellite.
    pub(super) vehicles: Vec<Vehicle>,
    /// The kind, name and span of each dated file that a run can do without.
    optional_files: Vec<(&'static str, String, Span)>,
    /// What was set aside, and why.
    pub notices: Vec<Notice>,
}

impl Products {
    pub fn new(files: ProductFiles) -> Self {
        let ProductFiles { mut orbits, mut clocks, mut antennas, biases, lane_biases, .. } = files;
        let mut notices = Vec::new();
        let broadcast = Broadcast::new(files.navigation);
        let mut sources = bias_sources(&biases, &lane_biases, &mut notices);
        sources.push(BiasSource::group_delays(broadcast.ephemerides()));

        // Prefer the centre that has phase biases, then the one that has clocks; never mix two at one time.
        let biased: Vec<_> = sources.iter().filter(|s| s.has_phases()).map(|s| centre(&s.clock_agency)).collect();
        let clocked: Vec<_> = clocks.iter().map(|file| centre(&file.agency)).collect();
        let rank = |agency: &str, name: &str| {
            (!biased.contains(&centre(agency)), !clocked.contains(&centre(agency)), latency_rank(name), name.to_owned())
        };
        orbits.sort_by_key(|file| rank(&file.agency, &file.name));
        clocks.sort_by_key(|file| rank(&file.agency, &file.name));
        let mut orbit_files = Vec::new();
        orbits.retain(|file| admit(Provenance::of_orbits(file), &mut orbit_files, &[], &mut notices));
        let mut clock_files = Vec::new();
        clocks.retain(|file| admit(Provenance::of_clocks(file), &mut clock_files, &orbit_files, &mut notices));
        clock_files.extend(orbit_files.iter().cloned());

        for source in sources.iter_mut().filter(|source| source.has_phases()) {
            notices.extend(check_against_clocks(source, &clock_files));
        }
        // A product that the user estimated was given on purpose, so it leads.
        sources.sort_by_key(|source| {
            (source.broadcast, !source.has_phases(), source.clock_file.is_none(), latency_rank(&source.name))
        });

        let of_clocks = || sources.iter().filter(|source| belongs_to_clocks(source, &clock_files));
        let dated_pairs = |source: &BiasSource| {
            source
                .span()
                .into_iter()
                .flat_map(|span| source.clock_pairs.iter().map(move |&pair| (span, pair)))
                .collect::<Vec<_>>()
        };
        let clock_pairs = of_clocks().flat_map(dated_pairs).collect();
        let mut vehicles: Vec<Vehicle> = of_clocks().flat_map(|source| source.vehicles.iter().cloned()).collect();
        vehicles.sort_by_key(|vehicle| vehicle.satellite);

        let mut optional_files = Vec::new();
        optional_files.extend(clock_files[..clocks.len()].iter().map(|file| ("clocks", file.name.clone(), file.span)));
        optional_files.extend(
            sources.iter().filter(|s| !s.broadcast).filter_map(|s| Some(("biases", s.name.clone(), s.span()?))),
        );
        optional_files.extend(
            files
                .ionosphere
                .iter()
                .map(|file| ("ionosphere maps", file.name.clone(), span_of(file.maps.iter().map(|map| map.time)))),
        );
        optional_files.extend(files.attitudes.iter().map(|file| {
            ("attitudes", file.name.clone(), span_of(file.satellites.values().flatten().map(|sample| sample.0)))
        }));

        antennas.sort_by_key(|file| remoteness(file, &clock_files));
        let antenna_model = antennas.iter().find_map(satellite_model).map(str::to_owned);
        let mut antennas = Antennas::new(antennas);
        notices.extend(antennas.follow(&vehicles));
        Self {
            orbits: Orbits::new(&orbits),
            clocks: Clocks::new(clocks, &orbits),
            broadcast,
            attitudes: Attitudes::new(files.attitudes),
            biases: Biases { sources },
            antenna_model,
            antennas,
            ocean_loading: files.ocean_loading,
            pole: PoleSeries::new(files.earth_rotation),
            ionosphere: IonosphereMaps::new(files.ionosphere),
            weather_grid: files.weather_grid,
            orbit_files,
            clock_files,
            clock_pairs,
            vehicles,
            optional_files,
            notices,
        }
    }

    /// Warns of each kind of optional file that was given, but only for other times.
    pub fn unused_during(&self, observed: Span) -> impl Iterator<Item = Notice> {
        let kinds = self.optional_files.chunk_by(|a, b| a.0 == b.0);
        kinds.filter(move |files| !files.iter().any(|file| file.2.overlaps(observed))).map(move |files| {
            let (kind, name, span) = &files[0];
            let message = format!("{name} is not used: it covers {span}. Add the {kind} of {}.", observed.start.date());
            Notice::warning("product-other-day", message)
        })
    }

    pub fn biases_of(&self, satellite: Satellite, time: GpsTime) -> SatelliteBiases<'_> {
        // The mean cosine of the nadir angle over a pass.
        const PROJECTION: f64 = 0.985;
        let pair = self.clock_pair(self.group(satellite, time), time);
        let mut antenna_m = [0.0; MAX_BANDS];
        if let Some(calibration) = self.antennas.satellite(satellite, time) {
            let range_m = |band| -PROJECTION * calibration.pattern(band).offset_m.z;
            let ionosphere_free_m = extend_m(pair, pair.map(range_m), 0.0);
            for band in satellite.system.bands() {
                antenna_m[band.index()] = range_m(band) - ionosphere_free_m;
            }
        }
        self.biases.of(satellite, time, pair, antenna_m)
    }
}

/// The `14` of `igs14_2108.atx`.
pub fn antenna_generation(model: &str) -> Option<u8> {
    model.get(..3).filter(|prefix| prefix.eq_ignore_ascii_case("igs"))?;
    model.get(3..5)?.parse().ok()
}

/// The `2290` of `IGS20_2290.ATX`.
pub(super) fn release_week(model: &str) -> Option<u32> {
    model.get(5..10)?.strip_prefix('_')?.parse().ok()
}

/// Least for the antenna file that the clocks were made with: CODE's own for its clocks, then one of their frame, then
/// the nearest release. A later release is often there only for its receiver antennas.
fn remoteness(file: &AntennaFile, clocks: &[Provenance]) -> (bool, bool, u32) {
    let name = file.name.rsplit('/').next().unwrap_or("").to_ascii_uppercase();
    let is_codes_own = ["M14.ATX", "M20.ATX"].iter().any(|own| name.starts_with(own))
        && clocks.iter().any(|clock| !differ(&clock.agency, "COD"));
    let named = || clocks.iter().filter_map(|clock| clock.antenna_model.as_deref());
    let week = named().find_map(release_week).or(clocks.first().map(|clock| clock.span.start.week()));
    let model = satellite_model(file);
    let weeks_apart = model.and_then(release_week).zip(week).map_or(u32::MAX, |(ours, theirs)| ours.abs_diff(theirs));
    (!is_codes_own, model.and_then(antenna_generation) != named().find_map(antenna_generation), weeks_apart)
}

fn satellite_model(file: &AntennaFile) -> Option<&str> {
    let satellites = file.antennas.iter().filter(|antenna| antenna.satellite.is_some());
    satellites.map(|antenna| antenna.sinex_code.as_str()).find(|code| !code.is_empty())
}

fn bias_sources(biases: &[BiasFile], lanes: &[LaneBiasFile], notices: &mut Vec<Notice>) -> Vec<BiasSource> {
    // GREAT spreads one product over a file per lane, and names no centre.
    let (named, unnamed): (Vec<_>, Vec<_>) = lanes.iter().partition(|file| file.clock_agency.is_some());
    let mut sources: Vec<_> = biases.iter().map(BiasSource::absolute).collect();
    for group in named.chunks(1).chain(Some(&unnamed[..]).filter(|group| !group.is_empty())) {
        let source = BiasSource::lanes(group);
        if !source.has_phases() {
            let message = format!("{} is not used: fixing needs both wide-lane and narrow-lane biases.", source.name);
            notices.push(Notice::warning("lane-biases-incomplete", message));
        } else if group.iter().flat_map(|file| &file.rows).any(|row| row.satellite.system == System::BeiDou) {
            let message =
                format!("The BeiDou biases of {} are not used: it does not say which bands they are for.", source.name);
            notices.push(Notice::note("lane-biases-unused", message));
        }
        sources.push(source);
    }
    sources.push(BiasSource::relative(biases));
    sources
}

/// What a bias file says of the clocks' pair and of the vehicles counts only if it was made with the clocks in use.
fn belongs_to_clocks(source: &BiasSource, clocks: &[Provenance]) -> bool {
    let same_centre = |agency: &str| {
        agency == source.clock_agency || centre(agency).is_some_and(|own| centre(&source.clock_agency) == Some(own))
    };
    let Some(span) = source.span() else { return false };
    clocks.iter().any(|clock| clock.span.overlaps(span) && (source.has_phases() || same_centre(&clock.agency)))
}

/// Adds a file to those in use unless another centre already covers its time.
fn admit(file: Provenance, in_use: &mut Vec<Provenance>, orbits: &[Provenance], notices: &mut Vec<Notice>) -> bool {
    let rival =
        in_use.iter().chain(orbits).find(|other| other.span.overlaps(file.span) && differ(&other.agency, &file.agency));
    if let Some(other) = rival {
        let message = format!(
            "{} ({}) is not used: orbits and clocks must come from one centre, and {} ({}) covers the same time.",
            file.name, file.agency, other.name, other.agency
        );
        notices.push(Notice::warning("products-mixed", message));
        return false;
    }
    in_use.push(file);
    true
}

/// Phase biases hold only with the clocks of their own centre; the code biases stay usable.
fn check_against_clocks(source: &mut BiasSource, clocks: &[Provenance]) -> Option<Notice> {
    let span = source.span()?;
    let mut clocks = clocks.iter().filter(|clock| clock.span.overlaps(span));
    let Some(clock) = clocks.clone().find(|clock| differ(&clock.agency, &source.clock_agency)) else {
        let (ours, clock) = (series(source.clock_file.as_ref().unwrap_or(&source.name))?, clocks.next()?);
        let theirs = series(&clock.name).filter(|&theirs| theirs != ours)?;
        let message = format!(
            "The phase biases of {} belong to the {ours} clocks, but {} is of the {theirs} series. They may not fit; use the products of one series.",
            source.name, clock.name
        );
        return Some(Notice::warning("biases-other-series", message));
    };
    source.drop_phases();
    let message = format!(
        "The phase biases of {} belong to {}'s clocks, but {} is from {}, so they fix no ambiguities. \
         Use orbits, clocks and biases of one centre and series.",
        source.name, source.clock_agency, clock.name, clock.agency
    );
    Some(Notice::warning("biases-other-clocks", message))
}
