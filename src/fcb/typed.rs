//! Known positions as people type them into a page.

use super::KnownPositions;
use crate::gnss::{Error, Geodetic, Vec3, typed};

const SEPARATORS: [char; 5] = [' ', '\t', ',', ';', '='];

/// Earth-centred metres of a point on the Earth's surface, from X, Y and Z or from latitude, longitude and height.
pub fn typed_position(text: &str) -> Result<Vec3, Error> {
    let xyz_m = typed::position_xyz_m(text.trim_start_matches(SEPARATORS)).ok();
    xyz_m.filter(|xyz_m| (-1e3..1e4).contains(&Geodetic::from_xyz(xyz_m).height_m)).ok_or_else(|| {
        let message = format!("The known position \"{text}\" is no place on Earth. Give X, Y and Z in metres, or latitude, longitude and height.");
        Error::new("known-position-invalid", message)
    })
}

impl KnownPositions {
    /// From lines of a name and a position.
    pub fn typed(text: &str) -> Result<Self, Error> {
        let mut known = Self::default();
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            let (name, position) = line.split_once(SEPARATORS).unwrap_or((line, ""));
            let advice =
                |error: Error| Error::new(&error.code, format!("{name}: {error} Start each line with a name."));
            known.given.push((name.into(), typed_position(position).map_err(advice)?));
        }
        Ok(known)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_the_usual_separators_and_refuses_what_is_no_place() {
        let known = KnownPositions::typed("A 6378137 0 0\n\n B=0, 6378137, 0\n").unwrap();
        assert_eq!(known.given, [("A".into(), Vec3::x() * 6378137.0), ("B".into(), Vec3::y() * 6378137.0)]);
        for line in ["A", "A 52.3 17.1 12400", "A 6378137 0", "A 6378137 0 0 0", "A x y z"] {
            assert!(KnownPositions::typed(line).is_err(), "{line}");
        }
    }
}
