//! Reference frames by the names that people know them by.

use serde::Deserialize;
use serde::de::value::{Error, StrDeserializer};

use super::frames::ReferenceFrame;

/// From a frame's name, the label of its realisation, or the EPSG code of its geocentric or geographic system.
///
/// WGS84 gives `None`, which keeps the products' frame: it is kept within centimetres of the current ITRF.
pub fn typed_frame(text: &str) -> Result<Option<ReferenceFrame>, String> {
    let name: String = text.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
    let frame = match name.strip_prefix("epsg").unwrap_or(&name) {
        "wgs84" | "4978" | "4979" | "4326" => return Ok(None),
        "9988" | "9989" | "9990" => Some(ReferenceFrame::Itrf2020),
        "7789" | "7912" | "9000" => Some(ReferenceFrame::Itrf2014),
        "5332" | "7911" | "8999" => Some(ReferenceFrame::Itrf2008),
        // EUREF recommends ETRF2000 as the realisation of ETRS89.
        "etrs89" | "7930" | "7931" | "9067" | "4936" | "4937" | "4258" => Some(ReferenceFrame::Etrf2000),
        "8401" | "8403" | "9069" => Some(ReferenceFrame::Etrf2014),
        "10569" | "10570" | "10571" => Some(ReferenceFrame::Etrf2020),
        "nad83csrs" | "nad83csrsv8" | "4617" | "4954" | "4955" | "10412" | "10413" | "10414" => {
            Some(ReferenceFrame::Nad83Csrs)
        }
        "sirgas" | "4674" | "4988" | "4989" => Some(ReferenceFrame::Sirgas2000),
        "nad832011" | "6317" | "6318" | "6319" => Some(ReferenceFrame::Nad83),
        "7842" | "7843" | "7844" => Some(ReferenceFrame::Gda2020),
        name => ReferenceFrame::deserialize(StrDeserializer::<Error>::new(name)).ok().or_else(|| {
            let is_label = name.len() <= 6 && ["itr", "igs", "igb", "igc"].iter().any(|start| name.starts_with(start));
            ReferenceFrame::of_products(name).filter(|_| is_label)
        }),
    };
    let known =
        "ITRF2020, ITRF2014, ITRF2008, ETRF2000, ETRF2014, ETRF2020, NAD83(2011), NAD83(CSRS), GDA2020 or SIRGAS2000";
    frame.map(Some).ok_or(format!("give {known}, or its EPSG code; a projected system goes into --crs"))
}

#[cfg(all(test, not(target_arch = "wasm32")))]
mod tests {
    use super::*;
    use ReferenceFrame::*;

    #[test]
    fn every_printed_name_and_the_usual_ones_are_read() {
        for &frame in <ReferenceFrame as clap::ValueEnum>::value_variants() {
            assert_eq!(typed_frame(frame.name()), Ok(Some(frame)));
        }
        let names = ["IGS20", "igb14", "ITRF 14", "ETRS89", "epsg:7844", "nad83", "WGS 84"];
        let frames = [Some(Itrf2020), Some(Itrf2014), Some(Itrf2014), Some(Etrf2000), Some(Gda2020), Some(Nad83), None];
        assert_eq!(names.map(typed_frame), frames.map(Ok));
        assert!(["", "ITRF2005", "GDA94", "NAD27", "EPSG:25832"].iter().all(|name| typed_frame(name).is_err()));
    }
}
