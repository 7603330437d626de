//! The antenna model that products were made with. Their phase biases hold only with its satellite offsets.

use super::archives::{CODE, IGS};
use super::names::{DAY_S, IGS20_WEEK, bare_name, fits};
use super::series::{CODE_MGEX, Series};
use super::wanted::WantedFile;
use crate::gnss::GpsTime;

const IGS14_WEEK: u32 = 1934;
/// 2 May 2021, when CODE's multi-GNSS series went from `M14.ATX` to `M20.ATX`.
const M20_WEEK: u32 = 2156;
/// This release replaced the BeiDou-3 and QZSS offsets back to launch, so later ones do not suit earlier products.
const RESCALED_WEEK: u32 = 2405;
/// The releases of igs20 up to then, from the list of changes in the model's header.
const IGS20_RELEASES: [u32; 27] = [
    2233, 2239, 2247, 2270, 2272, 2274, 2280, 2283, 2287, 2290, 2303, 2309, 2315, 2317, 2335, 2343, 2350, 2353, 2354,
    2356, 2360, 2361, 2370, 2375, 2385, 2388, 2401,
];
/// A current model is replaced under its name as satellites are launched.
const CURRENT_LIFE_S: f64 = 30.0 * DAY_S;

/// What is known of some products.
pub(super) struct Provenance<'a> {
    pub series: Option<&'a Series>,
    /// The model that their headers name: `IGS20_2290.ATX`, or just `IGS20`.
    pub named: Option<&'a str>,
    /// Of the observations.
    pub time: GpsTime,
}

/// The frame's number and the release's week: 20 and 2290 for `IGS20_2290.ATX`.
pub(super) fn parse_model(name: &str) -> Option<(u32, Option<u32>)> {
    let name = bare_name(name);
    let mut parts = name.strip_prefix("IGS")?.split(['_', '.']);
    let frame = parts.next().filter(|digits| digits.len() == 2)?.parse().ok()?;
    Some((frame, parts.next().filter(|digits| digits.len() == 4).and_then(|digits| digits.parse().ok())))
}

/// Best first: the products' own model, then those that may stand in for it, which know more receiver antennas too.
pub(super) fn antenna_files(products: &Provenance, now: GpsTime, at_hand: &[String]) -> Vec<WantedFile> {
    let week = products.time.week();
    let frame_of_the_time = match week {
        IGS20_WEEK.. => 20,
        IGS14_WEEK.. => 14,
        _ => 8,
    };
    let (frame, release) = products.named.and_then(parse_model).unwrap_or((frame_of_the_time, None));
    let of_the_time = IGS20_RELEASES.into_iter().rfind(|&release| release <= week).unwrap_or(IGS20_RELEASES[0]);
    let release = release.or((frame == 20 && week < RESCALED_WEEK).then_some(of_the_time));
    let model = format!("igs{frame:02}");
    let wanted = |urls, patterns: &[String], changes: bool| WantedFile {
        renew_before: changes.then(|| now - CURRENT_LIFE_S),
        ..WantedFile::new("antennas", urls, patterns, at_hand)
    };

    let mut files = Vec::from_iter(release.map(|release| {
        let name = format!("{model}_{release}.atx");
        // The newest release is not yet in the archive's folder.
        let urls = [format!("pcv_archive/{name}"), format!("pcv_archive/{name}.gz"), name];
        wanted(urls.map(|path| format!("{IGS}{path}")).into(), &[], false)
    }));
    if products.series.is_some_and(|series| series.id == CODE_MGEX) {
        let own = |name, changes| wanted(vec![format!("{CODE}CODE_MGEX/CODE/{name}")], &[], changes);
        match week {
            IGS20_WEEK.. => files.push(own("I20.ATX", true)),
            M20_WEEK.. => files.insert(0, own("M20.ATX", false)),
            IGS14_WEEK.. => files.insert(0, own("M14.ATX", false)),
            _ => {}
        }
    }
    let urls = ["atx.gz", "atx"].map(|ending| format!("{IGS}{model}.{ending}"));
    files.push(wanted(urls.into(), &[], frame >= 20));
    // Any other release of the frame is the last resort, which keeps a mirror or an offline cache of use.
    let is_listed = |path: &String| files.iter().any(|file| file.at_hand.contains(path));
    let others: Vec<_> = at_hand.iter().filter(|path| !is_listed(path)).cloned().collect();
    let other = WantedFile::new("antennas", vec![], &[format!("{model}*.atx")], &others);
    files.extend(Some(other).filter(|file| !file.at_hand.is_empty()));

    // A file whose name claims no model was put at hand to be used.
    let claims_a_model = |path: &str| ["igs*", "M14.ATX", "M20.ATX", "I20.ATX"].iter().any(|name| fits(path, name));
    files[0].at_hand.extend(at_hand.iter().filter(|path| fits(path, "*.atx") && !claims_a_model(path)).cloned());
    files
}
