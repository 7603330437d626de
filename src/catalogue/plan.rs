//! From the observations' dates to the files to get.

use std::cmp::Reverse;

use serde::Serialize;

use super::archives::{BKG, CAS, IGS, Source};
use super::names::{Day, IGS20_WEEK, fits};
use super::series::{Product, SERIES, Series};
use crate::gnss::{Error, GpsTime, Notice, Span};
use crate::intake::{FileSummary, Summary};

const DAY_S: f64 = 86_400.0;
const MOST_DAYS: f64 = 32.0;
/// How far orbit interpolation reaches: six points of a 15-minute file.
const ORBIT_MARGIN_S: f64 = 5_400.0;

/// What products are wanted for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request<'a> {
    /// The files that the user gave. What they already supply is not wanted again.
    pub inputs: Option<&'a Summary>,
    /// Narrow the observations' span, or stand in for it.
    pub start: Option<GpsTime>,
    pub end: Option<GpsTime>,
    /// The paths of the files in a cache or a mirror, best first.
    pub at_hand: &'a [String],
    /// Allows only this series.
    pub series: Option<&'a str>,
}

/// Take the first set whose required files can all be had, and whatever can be had of the common files.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Plan {
    pub span: Span,
    /// Best first; empty when the inputs need nothing that a set could add.
    pub sets: Vec<ProductSet>,
    /// Files that go with any set.
    pub common: Vec<WantedFile>,
    pub notices: Vec<Notice>,
}

/// Files of one series, which must not be mixed with another's.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProductSet {
    pub id: &'static str,
    pub title: &'static str,
    /// In the order to get them: a set that is incomplete fails on its smallest file, before its orbits are cached.
    pub files: Vec<WantedFile>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WantedFile {
    /// The name at its first source.
    pub name: String,
    /// As the intake names kinds.
    pub kind: &'static str,
    pub required: bool,
    /// Those of the paths at hand that will do, best first.
    pub at_hand: Vec<String>,
    pub sources: Vec<Source>,
    pub sha256: Option<&'static str>,
}

impl ProductSet {
    fn at_hand(&self) -> impl Iterator<Item = &String> {
        self.files.iter().filter_map(|file| file.at_hand.first())
    }
}

impl WantedFile {
    /// A file at hand will do if it has the name of a source, or fits one of the patterns.
    pub(super) fn new(kind: &'static str, urls: Vec<String>, patterns: &[String], at_hand: &[String]) -> Self {
        let sources: Vec<_> = urls.into_iter().map(Source::new).collect();
        let mut found: Vec<String> = vec![];
        for pattern in sources.iter().map(|source| &source.name).chain(patterns) {
            let fitting: Vec<_> = at_hand.iter().filter(|path| fits(path, pattern) && !found.contains(path)).collect();
            found.extend(fitting.into_iter().cloned());
        }
        let name = sources.first().map(|source| &source.name).or(found.first()).cloned().unwrap_or_default();
        Self { name, kind, required: false, at_hand: found, sources, sha256: None }
    }
}

impl Plan {
    pub fn new(request: &Request) -> Result<Self, Error> {
        let planner = Planner { request, span: request.span()? };
        let decisive = planner.given_products();
        let candidates = SERIES.iter().filter(|series| {
            series.from_week <= planner.span.start.week()
                && request.series.is_none_or(|id| id == series.id)
                && decisive.iter().all(|file| series.owns(&file.name))
        });
        let mut sets: Vec<_> = candidates.map(|series| planner.set(series)).collect();
        let mut notices = vec![];
        if sets.is_empty() {
            let Some(file) = decisive.first() else {
                let (series, date) = (request.series.unwrap_or("any series"), planner.span.start.date());
                let message = format!("No products of {series} are known for {date}. Give orbits and clocks yourself.");
                return Err(Error::new("products-unknown", message));
            };
            let message = format!(
                "No orbits, clocks or phase biases were added, since none are known to match {} and centres must not \
                 be mixed. Leave your own products out to get a whole set.",
                file.name
            );
            notices.push(Notice::note("products-not-added", message));
        }
        // Rapid products at hand must not keep out the final ones that have appeared since.
        sets.sort_by_key(|set| (set.id.ends_with("RAP"), Reverse(set.at_hand().count())));
        sets.retain(|set| !set.files.is_empty());
        let mut common = planner.common();
        // In a mirror with a folder for each campaign, the antennas and loading beside the products are theirs.
        let folder = |path: &str| path.rsplit_once('/').map(|(folder, _)| folder.to_owned());
        let home = sets.first().and_then(|set| folder(set.at_hand().next()?));
        common.iter_mut().for_each(|file| file.at_hand.sort_by_key(|path| home.is_some() && folder(path) != home));
        Ok(Self { span: planner.span, sets, common, notices })
    }
}

impl Request<'_> {
    fn span(&self) -> Result<Span, Error> {
        let stations = || self.inputs.iter().flat_map(|inputs| &inputs.stations);
        let start = stations().map(|station| station.first).min().into_iter().chain(self.start).max();
        let end = stations().map(|station| station.last + 1e-3).max().into_iter().chain(self.end).min();
        let Some(span) = start.zip(end).map(|(start, end)| Span { start, end }).filter(|span| span.start < span.end)
        else {
            let message = "There are no observations to find products for. Give a RINEX observation file, \
                           and check the start and the end.";
            return Err(Error::new("observations-missing", message));
        };
        if span.end - span.start > MOST_DAYS * DAY_S {
            let message = format!("{span} is over {MOST_DAYS} days. Get products for a shorter span at a time.");
            return Err(Error::new("span-too-long", message));
        }
        Ok(span)
    }
}

struct Planner<'a> {
    request: &'a Request<'a>,
    span: Span,
}

impl Planner<'_> {
    fn days(&self, margin_s: f64) -> impl Iterator<Item = Day> + Clone {
        let (first, end) = ((self.span.start - margin_s).start_of_day(), self.span.end + margin_s);
        (0..).map(move |days| first + f64::from(days) * DAY_S).take_while(move |start| *start < end).map(Day::of)
    }

    fn given(&self, kind: &str) -> impl Iterator<Item = &FileSummary> {
        self.request.inputs.iter().flat_map(|inputs| &inputs.files).filter(move |file| file.kind == kind)
    }

    fn lacks(&self, kind: &str) -> bool {
        self.request.inputs.is_none_or(|inputs| inputs.missing.iter().any(|missing| missing.kind == kind))
    }

    /// The user's own files that settle which series it must be.
    fn given_products(&self) -> Vec<&FileSummary> {
        let is_named = |file: &&FileSummary| SERIES.iter().any(|series| series.owns(&file.name));
        let biases = self.given("biases").filter(is_named).filter(|_| !self.lacks("biases"));
        let files = self.given("orbits").chain(self.given("clocks")).chain(biases);
        files.filter(|file| self.days(0.0).any(|day| self.covers(file, day))).collect()
    }

    /// Whether a file holds the middle of what is needed of a day.
    fn covers(&self, file: &FileSummary, day: Day) -> bool {
        let (start, end) = (self.span.start.max(day.start), self.span.end.min(day.start + DAY_S));
        let middle = (start + (end - start) / 2.0).clamp(day.start + 1_800.0, day.start + DAY_S - 1_800.0);
        file.first.zip(file.last).is_none_or(|(first, last)| first <= middle && middle <= last)
    }

    fn is_given(&self, product: Product, day: Day) -> bool {
        let covered = |kind| self.given(kind).any(|file| self.covers(file, day));
        match product {
            Product::Biases => !self.lacks("biases") && (covered("biases") || covered("clocks")),
            Product::EarthRotation => self.given(product.kind()).next().is_some(),
            _ => covered(product.kind()),
        }
    }

    fn set(&self, series: &Series) -> ProductSet {
        let wanted = |product: Product, day| {
            let patterns = [series.pattern(product, day)];
            WantedFile::new(product.kind(), series.urls(product, day), &patterns, self.request.at_hand)
        };
        let has_orbits = |day| self.is_given(Product::Orbits, day) || !wanted(Product::Orbits, day).at_hand.is_empty();
        let is_at_hand = self.days(0.0).all(has_orbits);
        let mut files = vec![];
        for product in [Product::Biases, Product::Clocks, Product::Orbits, Product::Attitude, Product::EarthRotation] {
            let margin_s = if product == Product::Orbits { ORBIT_MARGIN_S } else { 0.0 };
            for day in self.days(margin_s).filter(|&day| !self.is_given(product, day)) {
                // Orbits that someone put at hand are meant to be used, with whatever else can be had.
                let required = match product {
                    Product::Orbits => self.span.overlaps(Span { start: day.start, end: day.start + DAY_S }),
                    Product::Clocks => !is_at_hand,
                    Product::Biases => !is_at_hand && day.week >= series.biases_from_week,
                    Product::Attitude | Product::EarthRotation => false,
                };
                files.push(WantedFile { required, ..wanted(product, day) });
            }
        }
        ProductSet { id: series.id, title: series.title, files }
    }

    fn common(&self) -> Vec<WantedFile> {
        let at_hand = self.request.at_hand;
        let mut files = Vec::from_iter(self.lacks("antennas").then(|| antennas(self.span.start, at_hand)));
        for day in self.days(0.0) {
            let (Day { year, of_year, .. }, stamp) = (day, day.stamp());
            // Code biases and group delays let a band be fixed that the series has no phase bias for.
            let is_given = |file: &FileSummary| fits(&file.name, "CAS*") && self.covers(file, day);
            if !self.given("biases").any(is_given) {
                let urls = ["OPS", "MGX"].map(|project| format!("{CAS}{year}/CAS0{project}RAP{stamp}01D_OSB.BIA.gz"));
                files.push(WantedFile::new("biases", urls.into(), &[format!("CAS*{stamp}*")], at_hand));
            }
            if !self.given("navigation").any(|file| self.covers(file, day)) {
                let urls =
                    ["IGS", "WRD"].map(|by| format!("{BKG}BRDC/{year}/{of_year:03}/BRDC00{by}_R{stamp}MN.rnx.gz"));
                files.push(WantedFile::new("navigation", urls.into(), &[format!("*{stamp}MN.rnx")], at_hand));
            }
        }
        // No archive serves these, but a mirror may.
        for (kind, pattern) in [("ocean-loading", "*.blq"), ("weather", "gpt2*.grd"), ("geoid", "*.gtx")] {
            let file = WantedFile::new(kind, vec![], &[pattern.into()], at_hand);
            files.extend(Some(file).filter(|file| !file.at_hand.is_empty() && self.given(kind).next().is_none()));
        }
        files
    }
}

/// The antenna model of the frame that products had at a time; failing that, any at hand that names no other frame.
pub(super) fn antennas(time: GpsTime, at_hand: &[String]) -> WantedFile {
    const IGS14_WEEK: u32 = 1934;
    let model = match time.week() {
        IGS20_WEEK.. => "igs20",
        IGS14_WEEK.. => "igs14",
        _ => "igs08",
    };
    let suits = |path: &&String| fits(path, &format!("{model}*")) || !fits(path, "igs*");
    let at_hand: Vec<_> = at_hand.iter().filter(suits).cloned().collect();
    let urls = ["atx.gz", "atx"].map(|ending| format!("{IGS}{model}.{ending}"));
    WantedFile::new("antennas", urls.into(), &[format!("{model}*.atx"), "*.atx".into()], &at_hand)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(start: &str, end: &str, at_hand: &[&str], inputs: Option<&Summary>) -> Plan {
        let at_hand: Vec<_> = at_hand.iter().map(|path| path.to_string()).collect();
        let (start, end) = (start.parse().ok(), end.parse().ok());
        Plan::new(&Request { inputs, start, end, at_hand: &at_hand, series: None }).unwrap()
    }

    fn names(set: &ProductSet, required: bool) -> Vec<&str> {
        set.files.iter().filter(|file| file.required == required).map(|file| file.name.as_str()).collect()
    }

    #[test]
    fn a_day_needs_its_own_files_and_takes_its_neighbours_orbits() {
        let plan = plan("2024-01-01", "2024-01-02", &[], None);
        let titles: Vec<_> = plan.sets.iter().map(|set| &set.id[7..]).collect();
        assert_eq!(titles, ["FIN", "FIN", "FIN", "RAP", "RAP", "RAP"]);
        let required = ["01D_OSB.BIA", "30S_CLK.CLK", "05M_ORB.SP3"];
        assert_eq!(names(&plan.sets[0], true), required.map(|end| format!("COD0MGXFIN_20240010000_01D_{end}.gz")));
        let neighbours = ["2023365", "2024002"].map(|day| format!("COD0MGXFIN_{day}0000_01D_05M_ORB.SP3.gz"));
        assert_eq!(names(&plan.sets[0], false)[..2], neighbours);
        assert_eq!(plan.common[0].name, "igs20.atx.gz");
        for set in &plan.sets {
            let sources = || set.files.iter().flat_map(|file| &file.sources);
            assert!(sources().all(|source| source.name.starts_with(set.id)));
            assert!(sources().all(|source| source.relay.is_some() != source.url.contains("cddis")));
        }
    }

    #[test]
    fn older_days_have_short_names_and_the_older_antenna_model() {
        let plan = plan("2021-07-29T10:00", "2021-07-29T11:00", &["igs20.atx", "a/igs14_2196.atx"], None);
        assert_eq!(names(&plan.sets[0], true), ["COM21684.BIA.Z", "COM21684.CLK.Z", "COM21684.EPH.Z"]);
        assert_eq!(plan.common[0].at_hand, ["a/igs14_2196.atx"]);
    }

    #[test]
    fn a_series_at_hand_goes_first_among_its_equals() {
        let rapid = plan("2024-02-04", "2024-02-05", &["GFZ0MGXRAP_20240350000_01D_05M_ORB.SP3"], None);
        assert_eq!(rapid.sets.iter().position(|set| set.id == "GFZ0MGXRAP"), Some(3));
        let orbits = "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz";
        let plan = plan("2020-06-25", "2020-06-26", &[orbits, "antennas.atx.gz"], None);
        assert_eq!(names(&plan.sets[0], true), [orbits]);
        assert_eq!(plan.common[0].at_hand, ["antennas.atx.gz"]);
    }

    #[test]
    fn the_fullest_series_of_a_mirror_is_taken_with_its_own_antennas() {
        let at_hand = [
            "a/antennas.atx",
            "a/COD0MGXFIN_20201770000_01D_05M_ORB.SP3",
            "b/antennas.atx",
            "b/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3",
            "b/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK",
        ];
        let plan = plan("2020-06-25", "2020-06-26", &at_hand, None);
        assert_eq!((plan.sets[0].id, &*plan.common[0].at_hand[0]), ("GRG0MGXFIN", "b/antennas.atx"));
    }

    #[test]
    fn the_users_orbits_are_completed_from_their_own_series_or_not_at_all() {
        let sets = |name: &str| {
            let mut inputs = crate::intake::Intake::default().summary();
            let (first, last) = ("2024-02-04".parse().ok(), "2024-02-05".parse().ok());
            inputs.files.push(FileSummary { first, last, ..FileSummary::new(name, "orbits", "") });
            plan("2024-02-04T10:00", "2024-02-04T11:00", &[], Some(&inputs)).sets
        };
        let [set] = &sets("GFZ0MGXRAP_20240350000_01D_05M_ORB.SP3")[..] else { panic!("one series") };
        assert!(set.id == "GFZ0MGXRAP" && set.files.iter().all(|file| file.kind != "orbits"));
        assert_eq!(sets("orbits.sp3"), []);
    }
}
