//! Numbers and lengths as people type them.

/// A finite number, with a decimal point or a decimal comma and any minus sign.
pub fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").replace(['−', '–'], "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// Lengths between blanks or semicolons, each in metres or with its unit, as in `1,5`, `150 cm` or `4.92ft`.
pub fn lengths_m(text: &str) -> Option<Vec<f64>> {
    let mut lengths: Vec<f64> = vec![];
    let mut takes_unit = false;
    for word in text.to_lowercase().split([' ', '\t', '\u{a0}', ';']).filter(|word| !word.is_empty()) {
        let word = word.trim_end_matches(',');
        let (digits, unit) = word.split_at(word.trim_end_matches(|letter: char| letter.is_alphabetic()).len());
        if !digits.is_empty() {
            lengths.push(number(digits)?);
            takes_unit = true;
        }
        if !unit.is_empty() {
            *lengths.last_mut().filter(|_| std::mem::take(&mut takes_unit))? *= metres_per(unit)?;
        }
    }
    // To a nanometre, so that 150 cm is exactly 1.5 m.
    Some(
        lengths
            .into_iter()
            .map(|metres| if metres.abs() < 1e6 { (metres * 1e9).round() / 1e9 } else { metres })
            .collect(),
    )
}

fn metres_per(unit: &str) -> Option<f64> {
    match unit {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "ft" | "foot" | "feet" => Some(0.3048),
        "in" | "inch" | "inches" => Some(0.0254),
        _ => None,
    }
}
