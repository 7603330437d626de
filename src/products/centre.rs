//! Which analysis centre made a product.

/// The three-letter name of the centre behind any of its acronyms, or `None` for an unknown one.
pub fn centre(agency: &str) -> Option<&'static str> {
    Some(match agency.trim().to_ascii_uppercase().as_str() {
        "COD" | "CODE" | "COM" | "COR" | "AIUB" => "COD",
        "GRG" | "GRGS" | "GRM" => "GRG",
        "GFZ" | "GBM" => "GFZ",
        "WUM" | "WHU" => "WUM",
        "ESA" | "ESOC" | "ESM" => "ESA",
        "JPL" => "JPL",
        "JAX" | "JAXA" | "JGX" => "JAX",
        "IGS" => "IGS",
        _ => return None,
    })
}

/// Whether two agencies are known to be different centres.
pub fn differ(a: &str, b: &str) -> bool {
    centre(a).zip(centre(b)).is_some_and(|(a, b)| a != b)
}

/// The project and solution type of a long file name: the `MGXFIN` of `COD0MGXFIN_20201770000_01D_30S_CLK.CLK`.
pub fn series(file_name: &str) -> Option<&str> {
    let base = file_name.rsplit(['/', '\\']).next()?;
    centre(base.get(..3)?)?;
    base.get(4..11)?.strip_suffix('_')
}

/// Sorts final products before rapid and ultra-rapid ones, as far as the file name tells.
pub fn latency_rank(file_name: &str) -> u8 {
    ["RAP_", "ULT_"].iter().position(|tag| file_name.contains(tag)).map_or(0, |place| place as u8 + 1)
}
