//! Real data sets at fixed public addresses.

use serde::Serialize;

use super::antennas::{Provenance, antenna_files};
use super::public_files::{PublicFile, public_files};
use super::series::Series;
use super::wanted::WantedFile;
use crate::gnss::GpsTime;

/// Observations with their products.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Example {
    pub id: &'static str,
    pub title: &'static str,
    pub credit: String,
    /// The antenna moves, so it wants a kinematic solution.
    pub moves: bool,
    /// From an independent solution, in the products' frame.
    pub known_xyz_m: Option<[f64; 3]>,
    /// All are required but the antenna model, which has no published checksum.
    pub files: Vec<WantedFile>,
}

/// The real examples; `at_hand` holds the paths of the files in a cache or a mirror.
pub fn examples(at_hand: &[String]) -> Vec<Example> {
    let example = |id: &'static str, title, (week, named), known_xyz_m| {
        let published: Vec<_> = public_files().filter(|file| file.path.starts_with(id)).collect();
        let mut credits: Vec<_> = published.iter().map(|file| file.credit).collect();
        credits.sort_by(Ord::cmp);
        credits.dedup();
        let wanted = |file: &PublicFile| WantedFile {
            required: true,
            sha256: Some(file.sha256),
            ..WantedFile::new("example", vec![file.url.into()], &[], at_hand)
        };
        let series = published.iter().find_map(|file| Series::of(file.path));
        let time = GpsTime::from_week(week, 0.0);
        let mut model = WantedFile::any_of(antenna_files(&Provenance { series, named, time }, time, at_hand));
        // A mirror of several sets has an antenna file for each.
        model.at_hand.sort_by_key(|path| !path.contains(id));
        let files = published.iter().map(wanted).chain([model]).collect();
        Example { id, title, credit: credits.join("; "), moves: false, known_xyz_m, files }
    };
    vec![
        example(
            "esbc-2020-177",
            "Esbjerg, Denmark: a day on the coast",
            (2111, Some("igs14_2108")),
            Some([3_582_104.765_7, 532_590.178_5, 5_232_755.139_0]),
        ),
        example(
            "bor1-2024-035",
            "Borowiec, Poland: a day at an IGS station",
            (2300, None),
            Some([3_738_358.133_2, 1_148_174.008_8, 5_021_815.933_8]),
        ),
        example("jfng-2019-045", "Jiufeng, China: one hour, with published FCBs", (2040, None), None),
        Example {
            moves: true,
            ..example("mosaic-2021-265", "Japan: six minutes of a kinematic test at 1 Hz", (2176, None), None)
        },
    ]
}
