//! Finds a receiver antenna's calibration by its name, and says what is missing.

use std::collections::BTreeSet;

use super::antennas::{Antennas, Calibration};
use crate::gnss::Notice;

const MOST_SUGGESTIONS: usize = 4;

impl Antennas {
    /// The calibration of an antenna, or else that of the same model without a radome, with a warning unless it is
    /// the very one. Names are in upper case, and empty where the observations give none.
    pub fn find_receiver(&self, model: &str, radome: &str) -> (Option<&Calibration>, Option<Notice>) {
        if let Some(exact) = self.receiver(model, radome) {
            return (Some(exact), None);
        }
        let radomes = self.receiver_names().filter(|name| name.0 == model && name.1 != "NONE").map(|name| name.1);
        let radomes = radomes.collect::<Vec<_>>().join(", ");
        let lack = match radome {
            "" => format!("No radome is named for antenna {model}"),
            "NONE" => format!("Antenna {model} has no calibration without a radome"),
            _ => format!("Antenna {model} has no calibration with radome {radome}"),
        };
        if let Some(bare) = self.receiver(model, "NONE") {
            let others = if radomes.is_empty() { String::new() } else { format!(" Calibrated radomes: {radomes}.") };
            let message = format!(
                "{lack}, so the calibration without a radome is used. A radome can shift the height by up to 2 cm.{others}"
            );
            return (Some(bare), Some(Notice::warning("receiver-radome-substituted", message)));
        }
        let add = "Add an ANTEX file that has the antenna, or choose another antenna.";
        let (cause, remedy) = if model.is_empty() {
            ("The observations name no antenna".into(), add.into())
        } else if !radomes.is_empty() {
            (lack, format!("The antenna files have it only with {radomes}. If that is your radome, choose it."))
        } else {
            let near = self.near_models(model).join(", ");
            let remedy = if near.is_empty() { add.into() } else { format!("Names like it: {near}. {add}") };
            (format!("No antenna file has the receiver antenna {}", format!("{model} {radome}").trim()), remedy)
        };
        let message = format!(
            "{cause}, so the position is that of the phase centre and its height is likely about 10 cm too high. {remedy}"
        );
        (None, Some(Notice::warning("receiver-antenna-missing", message)))
    }

    /// The models whose names, punctuation aside, hold this one, lie within it or differ from it by a slip; best first.
    fn near_models(&self, model: &str) -> Vec<&str> {
        let plain = |name: &str| name.chars().filter(char::is_ascii_alphanumeric).collect::<String>();
        let typed = plain(model);
        let ranked = |(name, _)| {
            let known = plain(name);
            let edits = strsim::osa_distance(&typed, &known);
            let is_part = typed.len().min(known.len()) >= 4 && (known.contains(&typed) || typed.contains(&known));
            (is_part || edits <= (typed.len() / 4).min(2)).then_some((!is_part, edits, name))
        };
        let near: BTreeSet<_> = self.receiver_names().filter_map(ranked).collect();
        near.into_iter().take(MOST_SUGGESTIONS).map(|(_, _, name)| name).collect()
    }
}
