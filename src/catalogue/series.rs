//! The series of orbits, clocks and phase biases that belong together, and the addresses of their files.

use std::ops::RangeInclusive;

use super::archives::{CDDIS, CODE, ESA, SGG, WUHAN, WUHAN_COPIES};
use super::grade::Grade;
use super::names::{Day, IGS20_WEEK, bare_name, short_name_week};

/// A kind of file in a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Product {
    Biases,
    Clocks,
    Orbits,
    Attitude,
    EarthRotation,
}

impl Product {
    /// As the intake names it.
    pub fn kind(self) -> &'static str {
        ["biases", "clocks", "orbits", "attitude", "earth-rotation"][self as usize]
    }

    fn long_ending(self) -> &'static str {
        ["OSB.BIA", "CLK.CLK", "ORB.SP3", "ATT.OBX", "ERP.ERP"][self as usize]
    }

    fn short_ending(self) -> &'static str {
        ["BIA", "CLK", "EPH", "OBX", "ERP"][self as usize]
    }
}

/// One analysis centre's line of products.
pub(super) struct Series {
    /// The start of its long file names.
    pub id: &'static str,
    pub title: &'static str,
    pub grade: Grade,
    /// The first GPS week for which it is offered.
    pub from_week: u32,
    /// The first week with a file of phase biases from the centre itself.
    biases_from_week: u32,
}

pub(super) const CODE_MGEX: &str = "COD0MGXFIN";
pub(super) const CODE_FINAL: &str = "COD0OPSFIN";
const CODE_RAPID: &str = "COD0OPSRAP";
pub(super) const GRG_MGEX: &str = "GRG0MGXFIN";
const WUHAN_RAPID: &str = "WUM0MGXRAP";
const WUHAN_SAME_DAY: &str = "WUM0MGXRTS";
const GFZ_RAPID: &str = "GFZ0MGXRAP";

/// Wuhan's School of Geodesy and Geomatics (SGG) made FCBs for CODE's final clocks in these weeks,
const SGG_FOR_CODE_FINAL: RangeInclusive<u32> = 1825..=1990;
/// and for its multi-GNSS clocks on some days of these.
const SGG_FOR_CODE_MGEX: RangeInclusive<u32> = 2034..=2090;

const fn series(id: &'static str, title: &'static str, grade: Grade, weeks: [u32; 2]) -> Series {
    Series { id, title, grade, from_week: weeks[0], biases_from_week: weeks[1] }
}

/// In order of preference: by grade, then more systems and bands before fewer.
pub(super) const SERIES: [Series; 7] = [
    series(CODE_MGEX, "CODE final, all systems", Grade::Final, [1773, 2006]),
    series(CODE_FINAL, "CODE final", Grade::Final, [1632, 2006]),
    // Before its bias files, GRG had integer clocks with the wide-lane biases in their header.
    series(GRG_MGEX, "CNES/CLS final", Grade::Final, [2025, IGS20_WEEK]),
    series(WUHAN_RAPID, "Wuhan rapid, all bands", Grade::Rapid, [2086, 2086]),
    series(CODE_RAPID, "CODE rapid", Grade::Rapid, [IGS20_WEEK, IGS20_WEEK]),
    series(GFZ_RAPID, "GFZ rapid", Grade::Rapid, [IGS20_WEEK, IGS20_WEEK]),
    series(WUHAN_SAME_DAY, "Wuhan same-day", Grade::SameDay, [2295, 2295]),
];

/// The names by which a user can ask for a series.
pub fn series_ids() -> impl Iterator<Item = &'static str> {
    SERIES.iter().map(|series| series.id)
}

impl Series {
    /// The series that a file's name says it belongs to.
    pub fn of(path: &str) -> Option<&'static Self> {
        SERIES.iter().find(|series| series.owns(path))
    }

    pub fn owns(&self, path: &str) -> bool {
        let name = bare_name(path);
        // SGG wrote `cod` for both of CODE's series, in different years.
        let sgg_week = short_name_week(path, "SGG").filter(|_| name.ends_with("_COD.FCB"));
        name.contains(self.id)
            || self.short_start().is_some_and(|start| short_name_week(path, start).is_some())
            || match self.id {
                CODE_MGEX => sgg_week.is_some_and(|week| week >= *SGG_FOR_CODE_MGEX.start()),
                CODE_FINAL => sgg_week.is_some_and(|week| week < *SGG_FOR_CODE_MGEX.start()),
                GFZ_RAPID => name.contains("GBM0MGXRAP"),
                _ => false,
            }
    }

    /// In the order to get them: an incomplete set fails on its smallest file, before its orbits are cached.
    pub fn products(&self) -> &'static [Product] {
        use Product::*;
        match self.grade {
            Grade::SameDay => &[Biases, Clocks, Orbits],
            _ => &[Biases, Clocks, Orbits, Attitude, EarthRotation],
        }
    }

    /// Whether a file of phase biases is to be expected.
    pub fn has_bias_file(&self, week: u32) -> bool {
        week >= self.biases_from_week || (self.id == CODE_FINAL && SGG_FOR_CODE_FINAL.contains(&week))
    }

    /// Whether its products let ambiguities be fixed.
    pub fn allows_fixing(&self, week: u32) -> bool {
        self.has_bias_file(week) || self.id == GRG_MGEX
    }

    /// A name pattern that takes any sampling.
    pub fn pattern(&self, product: Product, day: Day) -> String {
        format!("{}{}*_{}", self.id, day.stamp(), product.long_ending())
    }

    /// The file's addresses, best first.
    pub fn urls(&self, product: Product, day: Day) -> Vec<String> {
        let Day { year, week, .. } = day;
        let long = self.pattern(product, day).replace('*', self.sampling(product, week));
        let short = self.short_start().filter(|_| week < IGS20_WEEK);
        let short = short.map(|start| format!("{start}{}.{}", day.short_stamp(), product.short_ending()));
        let at_code = short.as_ref().map_or(format!("{long}.gz"), |short| format!("{short}.Z"));
        let fcb_urls = if product == Product::Biases { self.fcb_urls(day) } else { vec![] };
        if week < self.biases_from_week && !fcb_urls.is_empty() {
            return fcb_urls;
        }
        let mut urls = match self.id {
            CODE_MGEX => vec![format!("{CODE}CODE_MGEX/CODE/{year}/{at_code}")],
            CODE_FINAL => vec![format!("{CODE}CODE/{year}/{at_code}")],
            // Rapid files lie unpacked in the top folder.
            CODE_RAPID => vec![format!("{CODE}CODE/{long}")],
            WUHAN_RAPID | WUHAN_SAME_DAY => return wuhan_urls(product, day, long),
            _ => vec![],
        };
        // The data centres took long names for multi-GNSS products years before they did for the others.
        let copy = match short {
            Some(short) if self.id == CODE_FINAL || week < 1962 => format!("{week}/{}.Z", short.to_lowercase()),
            _ => format!("{week}/{long}.gz"),
        };
        urls.extend([format!("{ESA}{copy}"), format!("{WUHAN_COPIES}{copy}")]);
        if self.id.contains("MGX") {
            urls.push(format!("{WUHAN_COPIES}mgex/{copy}"));
        }
        urls.push(format!("{CDDIS}{copy}"));
        urls.extend(fcb_urls);
        urls
    }

    /// SGG's FCBs for this series' clocks.
    pub fn fcb_urls(&self, day: Day) -> Vec<String> {
        let url = |folder, clocks| format!("{SGG}{folder}/{}/sgg{}_{clocks}.fcb", day.week, day.short_stamp());
        match self.id {
            CODE_MGEX if SGG_FOR_CODE_MGEX.contains(&day.week) => {
                [CODE_MGEX, "COD"].map(|clocks| url("FCB%20Files_GECJ", clocks)).into()
            }
            CODE_FINAL if SGG_FOR_CODE_FINAL.contains(&day.week) => vec![url("FCB%20files", "cod")],
            _ => vec![],
        }
    }

    /// How CODE's names began before the long ones.
    fn short_start(&self) -> Option<&'static str> {
        match self.id {
            CODE_MGEX => Some("COM"),
            CODE_FINAL => Some("COD"),
            _ => None,
        }
    }

    fn sampling(&self, product: Product, week: u32) -> &'static str {
        match (product, self.id) {
            (Product::Orbits, GRG_MGEX) if week <= 2141 => "15M",
            (Product::Orbits, _) | (Product::Biases, WUHAN_SAME_DAY) => "05M",
            (Product::Clocks, WUHAN_SAME_DAY) => "05S",
            (Product::Clocks | Product::Attitude, _) => "30S",
            (Product::EarthRotation, CODE_MGEX) => "12H",
            (Product::Biases | Product::EarthRotation, _) => "01D",
        }
    }
}

fn wuhan_urls(product: Product, day: Day, name: String) -> Vec<String> {
    let folder = ["bias", "clock", "orbit", "orbit", "orbit"][product as usize];
    let older = name.replace("OSB.BIA", "ABS.BIA").replace("05M_ORB", "01M_ORB");
    let older = Some(older).filter(|older| day.year <= 2022 && *older != name);
    [name].into_iter().chain(older).map(|name| format!("{WUHAN}{}/{folder}/{name}.gz", day.year)).collect()
}
