//! `trilane simulate`.

use std::io::Write;
use std::path::PathBuf;

use clap::value_parser;

use super::figures::{create_folder, tables_text, write_text};
use super::folder::write_whole;
use super::network::in_parallel;
use super::solve::{bands, number, systems, triple};
use super::terminal::to_stdout;
use super::usage_error;
use crate::fcb::Table;
use crate::formats::rinex_obs;
use crate::gnss::{Error, Geodetic, GpsTime, System};
use crate::simulate::{LABEL, Marker, Region, Scenario, Simulation};

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Chooses the stations, the biases and all errors
    #[arg(long, default_value_t = Scenario::default().seed)]
    seed: u64,
    /// The GPS time of the first epoch
    #[arg(long, value_name = "TIME", default_value_t = Scenario::default().start)]
    start: GpsTime,
    /// The length of the run
    #[arg(long, default_value_t = 1.0, value_parser = number)]
    hours: f64,
    /// The time between epochs
    #[arg(long, value_name = "SECONDS", default_value_t = Scenario::default().interval_s, value_parser = crate::gnss::typed::seconds)]
    interval: f64,
    /// Letters for Galileo (E), GPS (G), BeiDou (C) and QZSS (J)
    #[arg(long, value_name = "LETTERS", default_value = "EG", value_parser = systems)]
    systems: String,
    /// The most bands for each system
    #[arg(long, value_name = "1|2|3|all", default_value = "3", value_parser = bands)]
    bands: usize,
    /// Keep the phase biases, and the code biases beyond the clock's pair, out of the products
    #[arg(long)]
    no_phase_biases: bool,
    /// Also write broadcast ephemerides
    #[arg(long)]
    broadcast: bool,
    /// BeiDou as since 2026: third-generation satellites from C06 on, and products for B1C and B2a only
    #[arg(long)]
    modern_beidou: bool,
    #[command(flatten)]
    stations: Stations,
    #[command(flatten)]
    errors: Errors,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Stations")]
struct Stations {
    /// Where the station is, or the middle of the network: degrees north, degrees east, metres [default: 48,11,600]
    #[arg(long, value_name = "LAT,LON,HEIGHT", value_parser = place, allow_hyphen_values = true)]
    place: Option<Geodetic>,
    /// Drive a figure of eight at about this speed
    #[arg(long, value_name = "M/S", conflicts_with = "stations", value_parser = speed)]
    speed: Option<f64>,
    /// A network of so many static stations, with their positions in a SINEX file
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=999))]
    stations: Option<u16>,
    /// Keep the network within this distance of its middle [default: the whole Earth]
    #[arg(long, value_name = "KM", requires = "stations", value_parser = value_parser!(u16).range(1..))]
    radius: Option<u16>,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Errors, as multiples of their usual size")]
struct Errors {
    /// White noise of code and phase
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    noise: f64,
    /// Multipath, correlated in time
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    multipath: f64,
    /// The ionosphere
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    ionosphere: f64,
    /// The weather's part of the troposphere
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    troposphere: f64,
    /// Errors of the precise orbits and clocks
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    product_errors: f64,
    /// The rate of cycle slips, usually one in 20 hours for each satellite
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = number)]
    slips: f64,
}

fn place(text: &str) -> Result<Geodetic, &'static str> {
    let [latitude, longitude, height] = triple(text)?;
    let on_earth = latitude.abs() <= 90.0 && longitude.abs() <= 360.0 && (-500.0..=9000.0).contains(&height);
    on_earth.then(|| Geodetic::from_degrees(latitude, longitude, height)).ok_or("give a place on the Earth's surface")
}

fn speed(text: &str) -> Result<f64, &'static str> {
    number(text).ok().filter(|speed| (0.0..=300.0).contains(speed)).ok_or("give 0 to 300 metres a second")
}

impl Arguments {
    fn scenario(&self) -> Scenario {
        let Errors { noise, multipath, ionosphere, troposphere, product_errors, slips } = self.errors;
        Scenario {
            seed: self.seed,
            start: self.start,
            duration_s: 3600.0 * self.hours,
            interval_s: self.interval,
            systems: self.systems.chars().filter_map(System::from_letter).collect(),
            bands: self.bands,
            noise,
            multipath,
            ionosphere,
            troposphere,
            product_errors,
            slips_per_hour: slips * Scenario::default().slips_per_hour,
            slips: Vec::new(),
            publish_phase_biases: !self.no_phase_biases,
            broadcast: self.broadcast,
            modern_beidou: self.modern_beidou,
        }
    }

    fn markers(&self) -> Vec<Marker> {
        let Stations { place, speed, stations, radius } = self.stations;
        let single = place.map_or_else(Marker::default, |place| Marker::at(&Marker::default().name, place));
        let Some(count) = stations else { return vec![Marker { speed_m_s: speed.unwrap_or(0.0), ..single }] };
        let radius_m = radius.map_or(f64::INFINITY, |km| 1e3 * f64::from(km));
        Marker::network(self.seed, 'R', count.into(), Region { centre: Geodetic::from_xyz(&single.xyz_m), radius_m })
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let simulation = Simulation::new(arguments.scenario()).map_err(|error| usage_error(error.message))?;
    let (folder, markers) = (&arguments.out, arguments.markers());
    create_folder(folder)?;
    let mut files = simulation.product_files();
    files.extend(arguments.stations.stations.map(|_| simulation.coordinate_file(&markers)));
    files.push(simulation.truth_file(&markers));
    files.iter().try_for_each(|(name, text)| write_text(&folder.join(name), text))?;
    let write_station = |marker: &Marker| {
        let observations = simulation.observe(marker);
        write_whole(&folder.join(&observations.files[0]), |file| rinex_obs::write_to(file, &observations, &[LABEL]))
    };
    in_parallel("Simulating", &markers, write_station).into_iter().collect::<Result<(), _>>()?;

    let row = |marker: &Marker| {
        vec![marker.name.clone(), format!("{:.4},{:.4},{:.4}", marker.xyz_m.x, marker.xyz_m.y, marker.xyz_m.z)]
    };
    let title = format!("Synthetic data for {} are in {}", simulation.scenario.span(), folder.display());
    let table = Table::new(title, &["Station", "True X,Y,Z at the start, m"], markers.iter().map(row));
    to_stdout(|out| out.write_all(tables_text(&[table]).as_bytes()))
}
