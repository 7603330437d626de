//! What a chart shows. It is serialisable, so that a worker can make it and the page draw it.

use serde::{Deserialize, Serialize};

use super::Colour;
use crate::gnss::GpsTime;

/// Series on two axes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Chart {
    /// Not drawn: the caption, and the text for those who cannot see the chart.
    pub title: String,
    pub layout: Layout,
    pub x: Axis,
    pub y: Axis,
    /// Later ones are drawn on top.
    pub series: Vec<Series>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, ..Self::default() }
    }

    /// Adds a series, unless it has nothing to show.
    pub fn with(mut self, series: Series) -> Self {
        if series.points().any(|(x, y)| x.is_finite() && y.is_finite()) {
            self.series.push(series);
        }
        self
    }

    pub fn with_all(self, series: impl IntoIterator<Item = Series>) -> Self {
        series.into_iter().fold(self, Self::with)
    }

    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }
}

/// How values become places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// Independent axes.
    #[default]
    Plain,
    /// One scale on both axes.
    Map,
    /// Azimuth in x and elevation in y, both in degrees, with the zenith in the middle.
    Sky,
}

/// One axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Axis {
    pub label: String,
    pub unit: String,
    pub scale: Scale,
    /// What shows before any zoom; `None` fits the data.
    pub range: Option<[f64; 2]>,
}

impl Axis {
    pub fn number(label: &str, unit: &str) -> Self {
        Self { label: label.into(), unit: unit.into(), ..Self::default() }
    }

    /// Its values and range are the logarithms to base ten of the quantity.
    pub fn log(label: &str, unit: &str) -> Self {
        Self { scale: Scale::Log, ..Self::number(label, unit) }
    }

    /// Its values come from [`Axis::seconds`].
    pub fn time() -> Self {
        Self { label: "GPS time".into(), scale: Scale::Time, ..Self::default() }
    }

    /// Value `i` is the `i`th name.
    pub fn names(label: &str, names: Vec<String>) -> Self {
        let range = Some([-0.7, names.len() as f64 - 0.3]);
        Self { label: label.into(), scale: Scale::Names(names), range, ..Self::default() }
    }

    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// The value of a time on a time axis.
    pub fn seconds(time: GpsTime) -> f64 {
        time - GpsTime::default()
    }
}

/// What an axis's values mean.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
    #[default]
    Number,
    /// Values are logarithms to base ten.
    Log,
    Time,
    Names(Vec<String>),
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mark {
    #[default]
    Line,
    /// A thin line, for references and limits.
    Hairline,
    Dots,
    Crosses,
    /// From zero to each value.
    Bars,
    /// A shade of `spread` on either side of each value; x must ascend.
    Band,
    /// The series' `detail` written at each point.
    Label,
}

/// Points of one colour and mark. A NaN breaks a line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Series {
    /// Its entry in the legend, which series may share; empty for none.
    pub name: String,
    /// Added to the name in the read-out, such as the satellite.
    pub detail: String,
    pub colour: Colour,
    pub mark: Mark,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Half the width of a band at each point.
    pub spread: Vec<f64>,
    /// Left out of the drawing, but not of the legend.
    pub hidden: bool,
}

impl Series {
    pub fn new(name: &str, colour: Colour, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (x, y) = points.into_iter().unzip();
        Self { name: name.into(), colour, mark, x, y, ..Self::default() }
    }

    /// From points of x, y and half the width.
    pub fn band(name: &str, colour: Colour, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let (x, y, spread) = points.into_iter().collect();
        Self { name: name.into(), colour, mark: Mark::Band, x, y, spread, ..Self::default() }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.x.iter().copied().zip(self.y.iter().copied())
    }
}
