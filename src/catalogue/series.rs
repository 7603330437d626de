//! The series of orbits, clocks and phase biases that belong together, and the addresses of their files.

use super::archives::{BKG, CDDIS, CODE, GFZ, IGN, SGG, WUHAN};
use super::names::{Day, IGS20_WEEK, bare_name};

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
    /// The first GPS week for which it is offered.
    pub from_week: u32,
    /// The first week with a file of phase biases.
    pub biases_from_week: u32,
}

const CODE_MGEX: &str = "COD0MGXFIN";
const CODE_FINAL: &str = "COD0OPSFIN";
const CODE_RAPID: &str = "COD0OPSRAP";
const GRG_MGEX: &str = "GRG0MGXFIN";
const WUHAN_RAPID: &str = "WUM0MGXRAP";
const GFZ_RAPID: &str = "GFZ0MGXRAP";

const fn series(id: &'static str, title: &'static str, from_week: u32, biases_from_week: u32) -> Series {
    Series { id, title, from_week, biases_from_week }
}

/// In order of preference: final before rapid, then more systems and bands before fewer.
pub(super) const SERIES: [Series; 6] = [
    series(CODE_MGEX, "CODE final, all systems", 1773, 2006),
    series(CODE_FINAL, "CODE final", IGS20_WEEK, IGS20_WEEK),
    // Before its bias files, GRG had integer clocks with the wide-lane biases in their header.
    series(GRG_MGEX, "CNES/CLS final", 2025, IGS20_WEEK),
    series(WUHAN_RAPID, "Wuhan rapid, all bands", 2086, 2086),
    series(CODE_RAPID, "CODE rapid", IGS20_WEEK, IGS20_WEEK),
    series(GFZ_RAPID, "GFZ rapid", IGS20_WEEK, IGS20_WEEK),
];

/// The names by which a user can ask for a series.
pub fn series_ids() -> impl Iterator<Item = &'static str> {
    SERIES.iter().map(|series| series.id)
}

impl Series {
    /// Whether a file's name says that it belongs to this series.
    pub fn owns(&self, path: &str) -> bool {
        let name = bare_name(path);
        let is_short = name.strip_prefix("COM").is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        name.contains(self.id) || (self.id == CODE_MGEX && (is_short || name.ends_with("_COD.FCB")))
    }

    /// A name pattern that takes any sampling.
    pub fn pattern(&self, product: Product, day: Day) -> String {
        format!("{}{}*_{}", self.id, day.stamp(), product.long_ending())
    }

    /// The file's addresses, best first.
    pub fn urls(&self, product: Product, day: Day) -> Vec<String> {
        let Day { year, week, .. } = day;
        let long = |sampling: &str| self.pattern(product, day).replace('*', sampling);
        let name = long(self.sampling(product, week));
        let igs_folder = if week < IGS20_WEEK { format!("mgex/{week}") } else { week.to_string() };
        let mut urls = match self.id {
            CODE_MGEX if week < IGS20_WEEK => {
                vec![format!("{CODE}CODE_MGEX/CODE/{year}/COM{}.{}.Z", day.short_stamp(), product.short_ending())]
            }
            CODE_MGEX => vec![format!("{CODE}CODE_MGEX/CODE/{year}/{name}.gz")],
            CODE_FINAL => vec![format!("{CODE}CODE/{year}/{name}.gz")],
            // The newest rapid files lie unpacked in the top folder.
            CODE_RAPID => vec![format!("{CODE}CODE/{year}_M/{name}.gz"), format!("{CODE}CODE/{name}")],
            WUHAN_RAPID => {
                let folder = ["bias", "clock", "orbit", "orbit", "orbit"][product as usize];
                return vec![format!("{WUHAN}{year}/{folder}/{name}.gz")];
            }
            GFZ_RAPID => vec![format!("{GFZ}rapid/w{week}/{name}.gz")],
            _ => vec![],
        };
        urls.extend([format!("{BKG}products/"), IGN.into()].map(|archive| format!("{archive}{igs_folder}/{name}.gz")));
        if week >= IGS20_WEEK && self.id.contains("MGX") {
            urls.push(format!("{IGN}mgex/{week}/{name}.gz"));
        } else if self.id == CODE_MGEX {
            let ending = product.short_ending().to_lowercase();
            urls.push(format!("{BKG}products/mgex/{week}/com{}.{ending}.Z", day.short_stamp()));
        }
        urls.push(format!("{CDDIS}{week}/{name}.gz"));
        // Wuhan's School of Geodesy and Geomatics made FCBs for CODE's clocks until October 2020.
        if self.id == CODE_MGEX && product == Product::Biases && week <= 2127 {
            urls.extend([CODE_MGEX, "COD"].map(|clocks| format!("{SGG}{week}/sgg{}_{clocks}.fcb", day.short_stamp())));
        }
        urls
    }

    fn sampling(&self, product: Product, week: u32) -> &'static str {
        match product {
            Product::Orbits if self.id == GRG_MGEX && week < IGS20_WEEK => "15M",
            Product::Orbits => "05M",
            Product::Clocks | Product::Attitude => "30S",
            Product::EarthRotation if self.id == CODE_MGEX => "12H",
            Product::Biases | Product::EarthRotation => "01D",
        }
    }
}
