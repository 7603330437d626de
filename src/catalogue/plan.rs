//! From the observations' dates to the files to get.

use std::cmp::Reverse;

use serde::Serialize;

use super::antennas::{Provenance, antenna_files, parse_model};
use super::archives::{BKG, CAS, VIENNA};
use super::grade::{Grade, grown_since};
use super::names::{DAY_S, Day, fits};
use super::series::{Product, SERIES, Series};
use super::wanted::WantedFile;
use crate::gnss::{Error, GpsTime, Notice, Span};
use crate::intake::{FileSummary, Summary};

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
    /// The present, which tells which products can be out.
    pub now: GpsTime,
}

/// Take the first set whose required files can all be had, and whatever can be had of the common files. Then plan
/// again with the set among the inputs, and take that plan's antennas: only the products' headers name the release.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Plan {
    pub span: Span,
    /// Best first; empty when the inputs need nothing that a set could add.
    pub sets: Vec<ProductSet>,
    /// Files that go with any set.
    pub common: Vec<WantedFile>,
    /// For the given products, or else the best set. Take the first that can be had, and go on for as long as the
    /// station's antenna is not calibrated.
    pub antennas: Vec<WantedFile>,
    /// When the products are due that may not be out yet. Without it, the archives have all they will ever have.
    pub outlook: Option<String>,
    pub notices: Vec<Notice>,
}

/// Files of one series, which must not be mixed with another's.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ProductSet {
    pub id: &'static str,
    pub title: &'static str,
    pub grade: Grade,
    /// The day by which it should be out, unless that time has passed.
    pub due: Option<String>,
    /// It cannot be out yet, and is tried only in case the clock is wrong.
    pub awaited: bool,
    /// In the order to get them.
    pub files: Vec<WantedFile>,
    /// The antenna model that it most likely names, for those who download by hand.
    pub antennas: Option<WantedFile>,
    /// For the result, if it is made with this set.
    pub notice: Option<Notice>,
}

impl ProductSet {
    fn at_hand(&self) -> impl Iterator<Item = &String> {
        self.files.iter().filter_map(|file| file.at_hand.first())
    }
}

impl Plan {
    pub fn new(request: &Request) -> Result<Self, Error> {
        let planner = Planner { request, span: request.span()? };
        let decisive = planner.given_products();
        let mut sets = planner.sets(&decisive);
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
        let mut antennas = planner.antennas(sets.first().and_then(|set| Series::of(set.id)));
        sets.retain(|set| !set.files.is_empty());
        let mut common = planner.common();

        // In a mirror with a folder for each campaign, the antennas and loading beside the products are theirs.
        let folder = |path: &str| path.rsplit_once('/').map(|(folder, _)| folder.to_owned());
        let given_at_hand = || request.at_hand.iter().find(|path| decisive.iter().any(|file| fits(path, &file.name)));
        let home = given_at_hand().or_else(|| sets.first()?.at_hand().next()).and_then(|path| folder(path));
        for file in common.iter_mut().chain(&mut antennas) {
            file.at_hand.sort_by_key(|path| home.is_some() && folder(path) != home);
        }
        Ok(Self { span: planner.span, sets, common, antennas, outlook: planner.outlook(), notices })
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

    /// The day whose products come out last.
    fn last_day(&self) -> Day {
        self.days(0.0).last().unwrap_or(Day::of(self.span.start))
    }

    fn given(&self, kind: &str) -> impl Iterator<Item = &FileSummary> {
        self.request.inputs.iter().flat_map(|inputs| &inputs.files).filter(move |file| file.kind == kind)
    }

    fn lacks(&self, kind: &str) -> bool {
        self.request.inputs.is_none_or(|inputs| inputs.missing.iter().any(|missing| missing.kind == kind))
    }

    /// The user's own files that settle which series it must be.
    fn given_products(&self) -> Vec<&FileSummary> {
        let is_named = |file: &&FileSummary| Series::of(&file.name).is_some();
        let biases = self.given("biases").filter(is_named).filter(|_| !self.lacks("biases"));
        let files = self.given("orbits").chain(self.given("clocks")).chain(biases);
        files.filter(|file| self.days(0.0).any(|day| self.covers(file, day))).collect()
    }

    /// Whether a file holds the middle of what is needed of a day.
    fn covers(&self, file: &FileSummary, day: Day) -> bool {
        let (start, end) = (self.span.start.max(day.start), self.span.end.min(day.end()));
        let middle = (start + (end - start) / 2.0).clamp(day.start + 1_800.0, day.end() - 1_800.0);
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

    /// The sets that fit the request and the user's own products, in the order to try them.
    fn sets(&self, decisive: &[&FileSummary]) -> Vec<ProductSet> {
        let Request { now, series: chosen, .. } = *self.request;
        let (week, day) = (self.span.start.week(), self.last_day());
        let fitting = SERIES.iter().filter(|series| {
            series.from_week <= week
                && chosen.is_none_or(|id| id == series.id)
                && decisive.iter().all(|file| series.owns(&file.name))
        });
        let mut sets: Vec<_> = fitting.map(|series| (series, self.set(series))).collect();
        let is_open_choice = chosen.is_none() && decisive.is_empty();
        if is_open_choice && Grade::Final.due(day) <= now {
            sets.retain(|(_, set)| set.grade != Grade::SameDay || set.at_hand().next().is_some());
        }
        sets.sort_by_key(|(series, set)| {
            let soonest = set.awaited.then(|| set.grade.earliest(day));
            // Lesser products at hand must not keep out the better ones that have appeared since.
            (soonest, set.grade, Reverse(set.at_hand().count()), !series.allows_fixing(week))
        });
        sets.into_iter().map(|(_, set)| set).collect()
    }

    fn set(&self, series: &Series) -> ProductSet {
        let Request { now, at_hand, .. } = *self.request;
        let wanted = |product: Product, day| WantedFile {
            renew_before: (series.grade == Grade::SameDay).then(|| grown_since(day, now)),
            ..WantedFile::new(product.kind(), series.urls(product, day), &[series.pattern(product, day)], at_hand)
        };
        let has_orbits = |day| self.is_given(Product::Orbits, day) || !wanted(Product::Orbits, day).at_hand.is_empty();
        let is_at_hand = self.days(0.0).all(has_orbits);
        let mut files = vec![];
        for &product in series.products() {
            let margin_s = if product == Product::Orbits { ORBIT_MARGIN_S } else { 0.0 };
            for day in self.days(margin_s).filter(|&day| !self.is_given(product, day)) {
                // Orbits that someone put at hand are meant to be used, with whatever else can be had.
                let required = match product {
                    Product::Orbits => self.span.overlaps(Span { start: day.start, end: day.end() }),
                    Product::Clocks => !is_at_hand,
                    Product::Biases => !is_at_hand && series.has_bias_file(day.week),
                    Product::Attitude | Product::EarthRotation => false,
                };
                files.push(WantedFile { required, ..wanted(product, day) });
            }
        }
        let (&Series { id, title, grade, .. }, day) = (series, self.last_day());
        let due = Some(grade.due(day)).filter(|&due| now < due).map(GpsTime::date);
        let antennas = self.antennas(Some(series)).into_iter().next();
        let awaited = now < grade.earliest(day) && !is_at_hand;
        ProductSet { id, title, grade, due, awaited, files, antennas, notice: grade.notice(day, now) }
    }

    fn outlook(&self) -> Option<String> {
        let (day, now) = (self.last_day(), self.request.now);
        Grade::SameDay.better_ones(day, now).filter(|_| now < Grade::Final.due(day))
    }

    /// For the products among the inputs, or else for those of a series.
    fn antennas(&self, series: Option<&Series>) -> Vec<WantedFile> {
        if !self.lacks("antennas") {
            return vec![];
        }
        // Code biases from elsewhere say nothing of the clocks' model.
        let biases = self.given("biases").filter(|file| Series::of(&file.name).is_some());
        let products = self.given("clocks").chain(biases).chain(self.given("orbits"));
        let products: Vec<_> = products.filter(|file| self.days(0.0).any(|day| self.covers(file, day))).collect();
        let series = products.iter().find_map(|file| Series::of(&file.name)).or(series);
        let names = || products.iter().filter_map(|file| file.antenna_model.as_deref());
        let with_release = names().find(|name| matches!(parse_model(name), Some((_, Some(_)))));
        let named = with_release.or_else(|| names().find(|name| parse_model(name).is_some()));
        antenna_files(&Provenance { series, named, time: self.span.start }, self.request.now, self.request.at_hand)
    }

    fn common(&self) -> Vec<WantedFile> {
        let Request { now, at_hand, .. } = *self.request;
        let mut files = vec![];
        for day in self.days(0.0) {
            let stamp = day.stamp();
            // Code biases and group delays let a band be fixed that the series has no phase bias for.
            let is_given = |file: &FileSummary| fits(&file.name, "CAS*") && self.covers(file, day);
            if !self.given("biases").any(is_given) {
                files.push(WantedFile::new("biases", code_bias_urls(day), &[format!("CAS*{stamp}*")], at_hand));
            }
            if !self.given("navigation").any(|file| self.covers(file, day)) {
                let file = WantedFile::new("navigation", broadcast_urls(day), &[format!("*{stamp}MN.rnx")], at_hand);
                files.push(WantedFile { renew_before: Some(grown_since(day, now)), ..file });
            }
        }
        if self.given("weather").next().is_none() {
            let patterns = ["gpt3*.grd", "gpt2*.grd"].map(String::from);
            files.push(WantedFile::new("weather", vec![weather_url()], &patterns, at_hand));
        }
        // No archive serves these, but a mirror may.
        for (kind, pattern) in [("ocean-loading", "*.blq"), ("geoid", "*.gtx")] {
            let file = WantedFile::new(kind, vec![], &[pattern.into()], at_hand);
            files.extend(Some(file).filter(|file| !file.at_hand.is_empty() && self.given(kind).next().is_none()));
        }
        files
    }
}

pub(super) fn code_bias_urls(day: Day) -> Vec<String> {
    ["OPS", "MGX"].map(|project| format!("{CAS}{}/CAS0{project}RAP{}01D_OSB.BIA.gz", day.year, day.stamp())).into()
}

/// The last is gathered from streams, and so is there on the day itself.
pub(super) fn broadcast_urls(day: Day) -> Vec<String> {
    let folder = format!("{BKG}BRDC/{}/{:03}", day.year, day.of_year);
    ["IGS_R", "WRD_R", "WRD_S"].map(|by| format!("{folder}/BRDC00{by}{}MN.rnx.gz", day.stamp())).into()
}

pub(super) fn weather_url() -> String {
    format!("{VIENNA}gpt3_5.grd")
}
