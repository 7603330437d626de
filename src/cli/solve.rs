//! `trilane solve`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::campaign::{self, Job};
use super::download::{Downloader, Sources, default_cache};
use super::folder::write_whole;
use super::geoid;
use super::inputs::{read_all, read_inputs};
use super::terminal::{progress_bar, say, show_notices, to_stdout};
use super::usage::{usage_error, window};
use crate::catalogue::Geoid;
use crate::gnss::typed::{self, TypedTime};
use crate::gnss::{Error, GpsTime, MAX_BANDS, Notice};
use crate::intake::Intake;
use crate::ppp::{Fixing, Mode, Options};
use crate::report::{Crs, Format, Plate, Presentation, ReferenceFrame, Report, printable, typed_frame, write_campaign};
use crate::session::Session;

#[derive(clap::Args, Debug)]
pub struct Arguments {
    /// Observation and product files, archives or folders, in any order
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The day of an RTCM log that carries no week, as in 2026-06-01
    #[arg(long, value_name = "DATE")]
    date: Option<GpsTime>,
    /// Solve only this station, when the inputs hold several
    #[arg(long, value_name = "NAME")]
    marker: Option<String>,
    /// A position for each day of a marker, or one from all [default: each in a table, joined for one marker's exports]
    #[arg(long = "days", value_name = "DAYS", value_parser = word(&[("each", true), ("joined", false)]))]
    by_day: Option<bool>,
    /// Also print the notes on what was left out or assumed
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    /// Download the products that the inputs lack
    #[arg(long, help_heading = "Downloads")]
    download: bool,
    /// Keep downloads here [default: trilane/products-v1 in the user's cache folder]
    #[arg(long, value_name = "DIR", help_heading = "Downloads")]
    cache: Option<PathBuf>,
    #[command(flatten)]
    sources: Sources,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Solving")]
struct Solving {
    /// Letters for Galileo (E), GPS (G), BeiDou (C), QZSS (J) and GLONASS (R) [default: all that the inputs support]
    #[arg(long, value_name = "LETTERS", value_parser = systems)]
    systems: Option<String>,
    /// The most bands for each system: 2 is the clock's own pair, 3 adds E5b or L5
    #[arg(long, value_name = "2|3|all", default_value = "all", value_parser = bands)]
    bands: usize,
    /// Ambiguity fixing: all lanes together, lane after lane, or none
    #[arg(long, default_value = "on", value_parser = word(&[("on", Fixing::On), ("cascade", Fixing::Cascade), ("off", Fixing::Off)]))]
    ar: Fixing,
    /// Whether the antenna moves
    #[arg(long, default_value = "static", value_parser = word(&[("static", Mode::Static), ("kinematic", Mode::Kinematic)]))]
    mode: Mode,
    /// Add a backward pass, so that every epoch uses all the data
    #[arg(long)]
    smooth: bool,
    /// The first GPS time to use, as in 2024-02-04T03:00:00 or just 03:00
    #[arg(long, value_name = "TIME")]
    start: Option<TypedTime>,
    /// The first GPS time not to use
    #[arg(long, value_name = "TIME")]
    end: Option<TypedTime>,
    /// The lowest elevation to use
    #[arg(long, value_name = "DEGREES", default_value_t = Options::default().cutoff_deg, value_parser = typed::elevation_deg, allow_negative_numbers = true)]
    cutoff: f64,
    /// The antenna in place of the header's, as in "TRM59800.00 NONE"
    #[arg(long, value_name = "MODEL")]
    antenna: Option<String>,
    /// From the marker up to the antenna reference point, in place of the header's
    #[arg(long, value_name = "METRES", value_parser = typed::length_m, allow_hyphen_values = true)]
    antenna_height: Option<f64>,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
struct Output {
    /// What goes to standard output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Also write this file, in the format of its ending: txt, json, csv, pos, kml, gpx, snx, tro, html, stays.csv or marks.csv [repeatable]
    #[arg(long, value_name = "FILE")]
    out: Vec<PathBuf>,
    /// The reference frame, by name or EPSG code: ITRF2020, ITRF2014, ITRF2008, ETRF2000, ETRF2014, ETRF2020, NAD83, NAD83-CSRS, GDA2020 or SIRGAS2000 [default: that of the products]
    #[arg(long, value_parser = typed_frame)]
    frame: Option<ChosenFrame>,
    /// Also give grid coordinates in this projected system, and in its frame
    #[arg(long, value_name = "EPSG:CODE")]
    crs: Option<Crs>,
    /// Also give the height above this geoid. --download gets the whole grid from cdn.proj.org, which learns only its name
    #[arg(long, value_name = "NAME", value_parser = geoid::parser(), ignore_case = true)]
    geoid: Option<Geoid>,
    /// Move the position to this decimal year or date, by --velocity or else by the ITRF2020 plate motion model
    #[arg(long, value_name = "YEAR", value_parser = typed::decimal_year)]
    epoch: Option<f64>,
    /// The station's velocity in that frame, in millimetres a year
    #[arg(long, value_name = "E,N,U", value_parser = triple, allow_hyphen_values = true)]
    velocity: Option<[f64; 3]>,
    /// The plate that the station moves with [default: the one that it lies on]
    #[arg(long, value_enum, ignore_case = true, conflicts_with = "velocity")]
    plate: Option<Plate>,
    /// A position in that frame to compare with: X, Y and Z in metres, or latitude, longitude and height. The solver never sees it
    #[arg(long, value_name = "X,Y,Z", value_parser = |text: &str| typed::position_xyz_m(text).map(<[f64; 3]>::from), allow_hyphen_values = true)]
    known: Option<[f64; 3]>,
}

/// `None` is the frame of the products.
type ChosenFrame = Option<ReferenceFrame>;

pub(super) fn word<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    let meaning = |given: String| {
        choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&given)).map(|choice| choice.1).ok_or(given)
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(meaning)
}

pub(super) fn systems(text: &str) -> Result<String, String> {
    typed::system_letters(text)
}

pub(super) fn bands(text: &str) -> Result<usize, String> {
    let count = if text.eq_ignore_ascii_case("all") { Some(MAX_BANDS) } else { text.parse().ok() };
    count.filter(|count| (1..=MAX_BANDS).contains(count)).ok_or(format!("give a number from 1 to {MAX_BANDS}, or all"))
}

pub(super) fn number(text: &str) -> Result<f64, &'static str> {
    typed::number(text).ok_or("give a number such as 1.5")
}

pub(super) fn triple(text: &str) -> Result<[f64; 3], &'static str> {
    typed::triple(text).or(Err("give three numbers with commas or blanks between them"))
}

impl Solving {
    /// `observed` is the first and the last epoch.
    fn options(&self, observed: Option<[GpsTime; 2]>) -> Result<Options, Error> {
        let [start, end] = window([self.start, self.end], || Ok(observed))?;
        Ok(Options {
            systems: self.systems.clone(),
            bands: Some(self.bands).filter(|&count| count < MAX_BANDS),
            ar: self.ar,
            mode: self.mode,
            smooth: self.smooth,
            start,
            end,
            cutoff_deg: self.cutoff,
            antenna: self.antenna.clone(),
            antenna_height_m: self.antenna_height,
            ..Options::default()
        })
    }
}

impl Output {
    fn presentation(&self) -> Result<Presentation, Error> {
        let Self { frame, epoch: epoch_year, velocity: velocity_enu_mm_year, plate, crs, known: known_xyz_m, .. } =
            *self;
        let presentation =
            Presentation { frame: frame.flatten(), epoch_year, velocity_enu_mm_year, plate, known_xyz_m, crs };
        presentation.check().map_err(|error| usage_error(error.message))?;
        Ok(presentation)
    }
}

fn format_of(out: &Path, inputs: &[PathBuf]) -> Result<Format, Error> {
    if out.canonicalize().is_ok_and(|out| inputs.iter().any(|input| input.canonicalize().is_ok_and(|real| real == out)))
    {
        return Err(usage_error(format!("--out {} would overwrite an input. Choose another name.", out.display())));
    }
    let formats = Format::value_variants();
    let name = out.to_string_lossy().to_lowercase();
    let fitting = formats.iter().filter(|format| name.ends_with(&format!(".{}", format.extension())));
    fitting.max_by_key(|format| format.extension().len()).copied().ok_or_else(|| {
        let endings: Vec<_> = formats.iter().map(|format| format.extension()).collect();
        usage_error(format!("--out {} must end in one of .{}.", out.display(), endings.join(", .")))
    })
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let output = &arguments.output;
    // Wrong usage is reported before any file is read.
    arguments.solving.options(None)?;
    let presentation = output.presentation()?;
    let formats: Vec<_> = output.out.iter().map(|path| format_of(path, &arguments.inputs)).collect::<Result<_, _>>()?;

    let mut intake = read(arguments)?;
    let options = arguments.solving.options(intake.observed())?;
    output.geoid.map_or(Ok(()), |geoid| choose_geoid(geoid, arguments, &mut intake))?;
    if let Some(jobs) = table_rows(arguments, &mut intake, &options, &formats)? {
        let campaign = campaign::solve(intake, &jobs, &options, &presentation, downloader(arguments)?);
        let campaign = campaign.map_err(with_option_that_helps)?;
        show_notices(&campaign.all_warnings(), true);
        to_stdout(|out| write_campaign(&campaign, output.format, out))?;
        let mut files = output.out.iter().zip(formats);
        return files.try_for_each(|(path, format)| write_whole(path, |file| write_campaign(&campaign, format, file)));
    }
    let notices = add_downloads(arguments, &options, &mut intake)?;
    let mut session = Session::new(intake);
    session.notices.extend(notices);
    let bar = progress_bar("Solving", 1000, "{percent} %");
    let mut progress = |share: f64| bar.set_position((share * 1000.0) as u64);
    let solution = session.solve(arguments.marker.as_deref(), &options, &mut progress);
    drop(bar);
    let solution = solution.map_err(with_option_that_helps)?;

    let report = Report::new(&solution, &presentation, session.geoid.as_ref()).map_err(with_option_that_helps)?;
    let report = report.with_marks(&session.station(arguments.marker.as_deref())?.marks);
    show_notices(report.answer.warnings.iter().chain(&solution.warnings), arguments.verbose);
    if formats.iter().chain([&output.format]).any(|&format| format == Format::Marks) && report.marks.is_empty() {
        return Err(Error::new(
            "marks-missing",
            "The observations that were solved have no event marks. Choose another format.",
        ));
    }
    to_stdout(|out| report.write(output.format, out))?;
    output.out.iter().zip(formats).try_for_each(|(path, format)| write_whole(path, |file| report.write(format, file)))
}

/// The core's messages also serve the page, so they name no option.
fn with_option_that_helps(mut error: Error) -> Error {
    error.message += match &*error.code {
        "several-markers" => " --marker NAME chooses. Only text, csv, json and html hold a table of them all.",
        "plate-unknown" => " --velocity and --plate give them.",
        "orbits-missing" | "products-other-day" => " --download gets the products for you.",
        _ => "",
    };
    error
}

/// The rows, where the result is a table of positions and not one solution.
fn table_rows(
    arguments: &Arguments,
    intake: &mut Intake,
    options: &Options,
    files: &[Format],
) -> Result<Option<Vec<Job>>, Error> {
    let mut markers = intake.days();
    if let Some(wanted) = &arguments.marker {
        let is_exact = markers.iter().any(|(name, _)| name == wanted);
        let starts = |name: &str| wanted.len() >= 4 && name.to_uppercase().starts_with(&wanted.to_uppercase());
        markers.retain(|(name, _)| if is_exact { name == wanted } else { starts(name) });
        if markers.len() != 1 {
            return Ok(None);
        }
    }
    let output = &arguments.output;
    let formats = || files.iter().chain([&output.format]);
    // Programs that read one marker's exports expect one solution, however long it is.
    let is_for_people = formats().all(|&format| format == Format::Text) && output.known.is_none();
    let by_day = arguments.by_day.unwrap_or(options.mode == Mode::Static && (markers.len() > 1 || is_for_people));
    let jobs = campaign::jobs(&markers, options, by_day);
    if jobs.len() < 2 && arguments.by_day != Some(true) || jobs.is_empty() {
        let days = campaign::jobs(&markers, options, true).len();
        if days > 1 && arguments.by_day.is_none() && options.mode == Mode::Static {
            say("note", &format!("The {days} days are solved as one. --days each gives a position for each."));
        }
        return Ok(None);
    }
    match formats().find(|format| !format.holds_many()) {
        Some(_) if markers.len() > 1 && arguments.by_day != Some(true) => Ok(None),
        Some(format) => Err(usage_error(format!(
            "A .{} file holds one solution. With --days each, choose text, csv, json or html.",
            format.extension()
        ))),
        None if output.known.is_some() => {
            Err(usage_error("--known is for one solution. Choose it with --marker, --start and --end."))
        }
        None => Ok(Some(jobs)),
    }
}

fn read(arguments: &Arguments) -> Result<Intake, Error> {
    if !arguments.download && arguments.sources.mirror.is_none() {
        return read_inputs(&arguments.inputs, arguments.date);
    }
    let mut intake = read_all(&arguments.inputs, arguments.date)?;
    intake.decisive_refusal().filter(|_| intake.days().is_empty()).map_or(Ok(intake), Err)
}

fn downloader(arguments: &Arguments) -> Result<Option<Downloader>, Error> {
    let store = || arguments.cache.clone().unwrap_or_else(default_cache);
    let is_wanted = arguments.download || arguments.sources.mirror.is_some();
    is_wanted.then(|| Downloader::new(&arguments.sources, store(), arguments.download)).transpose()
}

/// Leaves that geoid as the only one among the inputs.
fn choose_geoid(geoid: Geoid, arguments: &Arguments, intake: &mut Intake) -> Result<(), Error> {
    let is_chosen = |name: &str| Geoid::of_file(name) == Some(geoid);
    let is_given = intake.keep_geoids(|name| {
        if !is_chosen(name) {
            say("note", &format!("{} is not used, since --geoid chooses another.", printable(name)));
        }
        is_chosen(name)
    });
    if !is_given {
        let store = arguments.cache.clone().unwrap_or_else(default_cache);
        let mut downloader = Downloader::new(&arguments.sources, store, arguments.download)?;
        let files =
            geoid::obtain(&[geoid], &mut downloader, if arguments.download { "" } else { "--download gets it. " });
        show_notices(&downloader.notices, true);
        files?.into_iter().for_each(|file| intake.merge(file.content));
    }
    Ok(())
}

/// Adds what a mirror or the archives have for the inputs.
fn add_downloads(arguments: &Arguments, options: &Options, intake: &mut Intake) -> Result<Vec<Notice>, Error> {
    let Some(mut downloader) = downloader(arguments)? else { return Ok(vec![]) };
    let files = downloader.products(intake.summary(), options.start, options.end);
    let files = files.inspect_err(|_| show_notices(&downloader.notices, true))?;
    files.into_iter().for_each(|file| intake.merge(file.content));
    Ok(downloader.notices)
}
