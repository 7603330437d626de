//! A solution together with the way to state it.

use super::answer::Answer;
use super::campaign::Entry;
use super::marks;
use super::point::{Point, Table};
use super::presentation::{Conversion, Presentation};
use super::stays::{self, Stay};
use crate::formats::records::GeoidGrid;
use crate::gnss::{Error, GpsTime, Severity};
use crate::ppp::{Mode, Options, Solution};

/// A solution, ready to be shown or exported.
pub struct Report<'a> {
    pub answer: Answer,
    pub stays: Vec<Stay>,
    /// The times of external events within the observations that were solved.
    pub marks: Vec<GpsTime>,
    pub(super) solution: &'a Solution,
    pub(super) geoid: Option<&'a GeoidGrid>,
    pub(super) presentation: Presentation,
    pub(super) conversion: Conversion,
}

impl<'a> Report<'a> {
    pub fn new(
        solution: &'a Solution,
        presentation: &Presentation,
        geoid: Option<&'a GeoidGrid>,
    ) -> Result<Self, Error> {
        let conversion = Conversion::new(&solution.position, presentation)?;
        let answer = Answer::new(solution, &solution.position, presentation, &conversion, geoid);
        Ok(Self {
            answer,
            stays: stays::state(solution, presentation, geoid)?,
            marks: vec![],
            solution,
            geoid,
            presentation: presentation.clone(),
            conversion,
        })
    }

    /// Adds the station's event marks.
    pub fn with_marks(mut self, all: &[GpsTime]) -> Self {
        let Options { start, end, .. } = self.solution.options;
        let is_chosen = |&time: &GpsTime| start.is_none_or(|start| start <= time) && end.is_none_or(|end| time < end);
        self.marks = all.iter().copied().filter(is_chosen).collect();
        self.answer.warnings.extend(marks::notice(self.solution, &self.marks));
        self
    }

    /// Its row in a table of many solutions.
    pub fn entry(&self) -> Entry {
        let notices = self.answer.warnings.iter().chain(&self.solution.warnings);
        let reported = self.stays.iter().find(|stay| stay.reported);
        Entry {
            point: reported.map_or_else(|| Point::of(&self.answer), |stay| stay.point.clone()),
            mode: if self.never_stood_still() { Mode::Kinematic } else { self.solution.options.mode },
            quality: self.solution.quality.as_ref().map(|quality| quality.grade),
            stays: self.stays.len(),
            warnings: notices.filter(|notice| notice.severity == Severity::Warning).cloned().collect(),
        }
    }

    /// Whether a run that was asked for as static turned out to be a journey.
    pub(super) fn never_stood_still(&self) -> bool {
        self.solution.warnings.iter().any(|notice| notice.code == "never-static")
    }

    /// `None` unless the antenna stood in several places.
    pub fn stays_table(&self) -> Option<Table> {
        stays::table(&self.stays)
    }

    /// The known position in the products' frame at the time of observation, as charts need it.
    pub fn known_xyz_m(&self) -> Option<[f64; 3]> {
        let known = self.answer.known.as_ref()?.xyz_m;
        Some([0, 1, 2].map(|axis| known[axis] - self.answer.xyz_m[axis] + self.solution.position.xyz_m[axis]))
    }
}
