//! A simulation in the real formats.

use super::{Marker, Scenario, Simulation};
use crate::formats::{antex, bias_sinex, clock, rinex_nav, rinex_obs, sinex, sp3};

/// The comment in the header of every synthetic file.
pub const LABEL: &str = "SYNTHETIC DATA simulated by Trilane; not real measurements";

/// Names and contents of the files of the default scenario and marker: an hour of Galileo and GPS.
pub fn example() -> Vec<(String, Vec<u8>)> {
    let files = |simulation: Simulation| {
        let observations = simulation.observe(&Marker::default());
        let mut files = vec![(observations.files[0].clone(), rinex_obs::write(&observations, &[LABEL]))];
        files.extend(simulation.product_files());
        files.into_iter().map(|(name, text)| (name, text.into_bytes())).collect()
    };
    Simulation::new(Scenario::default()).map(files).unwrap_or_default()
}

/// The true position of the example's marker.
pub fn example_xyz_m() -> [f64; 3] {
    Marker::default().xyz_m.into()
}

impl Simulation {
    /// Names and contents of the published products.
    pub fn product_files(&self) -> Vec<(String, String)> {
        let (products, label) = (self.products(), &[LABEL]);
        let mut files = Vec::new();
        files.extend(products.orbits.iter().map(|file| (file.name.clone(), sp3::write(file, label))));
        files.extend(products.clocks.iter().map(|file| (file.name.clone(), clock::write(file, label))));
        files.extend(products.biases.iter().map(|file| (file.name.clone(), bias_sinex::write(file, label))));
        files.extend(products.navigation.iter().map(|file| (file.name.clone(), rinex_nav::write(file, label))));
        files.extend(products.antennas.iter().map(|file| (file.name.clone(), antex::write(file, label))));
        files
    }

    /// The name and content of a SINEX file with the markers' true positions.
    pub fn coordinate_file(&self, markers: &[Marker]) -> (String, String) {
        ("SIM_synthetic_stations.snx".into(), sinex::write(&self.coordinates(markers), &[LABEL]))
    }

    /// The name and content of a table of true positions: one row for a static marker, one an epoch for a moving one.
    pub fn truth_file(&self, markers: &[Marker]) -> (String, String) {
        let mut csv = String::from("station,time,x_m,y_m,z_m\n");
        for marker in markers {
            for time in self.scenario.times().take(if marker.speed_m_s == 0.0 { 1 } else { usize::MAX }) {
                let xyz = marker.position_after(time - self.scenario.start);
                csv += &format!("{},{time},{:.4},{:.4},{:.4}\n", marker.name, xyz.x, xyz.y, xyz.z);
            }
        }
        ("synthetic_truth.csv".into(), csv)
    }
}
