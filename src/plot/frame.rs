//! Where a chart's values lie on a surface of a given size, and which value lies under a pointer.

use serde::{Deserialize, Serialize};

use super::decimate::{Point, is_inside};
use super::{Chart, Layout, Mark, Series, Theme};

pub(super) const FONT_PX: f64 = 12.0;
pub(super) const LINE_PX: f64 = 18.0;
pub(super) const SWATCH_PX: f64 = 18.0;
const HOVER_REACH_PX: f64 = 40.0;

/// A surface and the part of a chart that it shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct View {
    /// In CSS pixels.
    pub width: f64,
    pub height: f64,
    /// Device pixels to a CSS pixel.
    pub density: f64,
    pub theme: Theme,
    /// `None` takes the chart's own range.
    pub x: Option<[f64; 2]>,
    pub y: Option<[f64; 2]>,
}

/// The plotting area in CSS pixels, and the values at its edges.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: [f64; 2],
    pub y: [f64; 2],
    layout: Layout,
}

/// The point nearest to a pointer.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Hover {
    /// In CSS pixels.
    pub left: f64,
    pub top: f64,
    pub lines: Vec<String>,
}

impl Frame {
    pub(super) fn size(&self) -> Point {
        (self.width, self.height)
    }

    /// From a series' values to pixels within the plotting area.
    pub(super) fn place(&self, (x, y): Point) -> Point {
        let (x, y) = match self.layout {
            Layout::Sky => ((90.0 - y) * x.to_radians().sin(), (90.0 - y) * x.to_radians().cos()),
            _ => (x, y),
        };
        let ([west, east], [south, north]) = (self.x, self.y);
        ((x - west) * (self.width / (east - west)), (north - y) * (self.height / (north - south)))
    }
}

/// Backends measure text differently, or not at all; an estimate lays all of them out alike.
pub(super) fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * FONT_PX * 0.6
}

/// The range of some values with a margin, never empty.
fn fit(values: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
    let finite = values.filter(|value| value.is_finite());
    let (low, high) = finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
    if low > high {
        return [0.0, 1.0];
    }
    let margin = if is_usable(&[low, high]) { (high - low) * margin } else { 1.0 };
    [low - margin, high + margin]
}

fn is_usable(&[low, high]: &[f64; 2]) -> bool {
    (high - low).is_finite() && high - low > 1e-12 * high.abs().max(1.0)
}

impl Chart {
    /// Each legend entry with its place: pixels from the left, and its row. The first row starts with the y caption.
    pub(super) fn legend(&self, width: f64) -> Vec<(&Series, f64, usize)> {
        let caption = if self.layout == Layout::Sky { 0.0 } else { text_width(&self.y.caption([0.0, 1.0])) + 28.0 };
        let (mut left, mut row) = (caption, 0);
        let mut entries: Vec<(&Series, f64, usize)> = Vec::new();
        for series in self.series.iter().filter(|series| !series.name.is_empty()) {
            if entries.iter().all(|(other, ..)| other.name != series.name) {
                let needed = SWATCH_PX + text_width(&series.name);
                if left + needed > width {
                    (left, row) = (0.0, row + 1);
                }
                entries.push((series, left, row));
                left += needed + 12.0;
            }
        }
        entries
    }

    /// The index of the legend entry under a pointer.
    pub fn legend_entry_at(&self, width: f64, left: f64, top: f64) -> Option<usize> {
        self.legend(width).iter().position(|&(series, start, row)| {
            (top / LINE_PX) as usize == row && (start..start + SWATCH_PX + text_width(&series.name)).contains(&left)
        })
    }

    /// Hides the series of a legend entry, or shows them again.
    pub fn toggle(&mut self, legend_entry: usize) {
        let name = self.legend(f64::INFINITY).get(legend_entry).map(|(series, ..)| series.name.clone());
        for series in self.series.iter_mut().filter(|series| Some(&series.name) == name.as_ref()) {
            series.hidden = !series.hidden;
        }
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| !series.hidden)
    }

    /// Lays the chart out.
    pub fn frame(&self, view: &View) -> Frame {
        let rows = self.legend(view.width).last().map_or(1, |&(.., row)| row + 1);
        let top = rows as f64 * LINE_PX + 10.0;
        let sky = self.layout == Layout::Sky;
        let (left, right, bottom) = if sky { (0.0, 0.0, 0.0) } else { (52.0, 18.0, 2.0 * LINE_PX + 4.0) };
        let (width, height) = ((view.width - left - right).max(1.0), (view.height - top - bottom).max(1.0));

        let whole_sky = sky.then_some([-102.0, 102.0]);
        let chosen = |zoom: Option<[f64; 2]>, own: Option<[f64; 2]>| {
            [zoom, whole_sky, own].into_iter().flatten().find(is_usable)
        };
        let bars = self.series.iter().any(|series| series.mark == Mark::Bars);
        let x_margin = if bars || self.layout == Layout::Map { 0.06 } else { 0.005 };
        let xs = self.series.iter().flat_map(|series| series.x.iter().copied());
        let ys = self.series.iter().flat_map(|series| series.y.iter().copied()).chain(bars.then_some(0.0));
        let mut x = chosen(view.x, self.x.range).unwrap_or_else(|| fit(xs, x_margin));
        let mut y = chosen(view.y, self.y.range).unwrap_or_else(|| fit(ys, 0.06));
        if self.layout != Layout::Plain {
            let per_pixel = ((x[1] - x[0]) / width).max((y[1] - y[0]) / height);
            let widen = |[low, high]: [f64; 2], pixels: f64| {
                [-1.0, 1.0].map(|side| (low + high + side * per_pixel * pixels) / 2.0)
            };
            (x, y) = (widen(x, width), widen(y, height));
        }
        Frame { left, top, width, height, x, y, layout: self.layout }
    }

    /// The read-out for a pointer at `left` and `top` on the surface.
    pub fn hover(&self, frame: &Frame, left: f64, top: f64) -> Option<Hover> {
        let mut nearest = None;
        let mut least = HOVER_REACH_PX.powi(2);
        for series in self.shown().filter(|series| !matches!(series.mark, Mark::Band | Mark::Label)) {
            for point in series.points() {
                let (x, y) = frame.place(point);
                let distance = (frame.left + x - left).powi(2) + (frame.top + y - top).powi(2);
                if distance <= least && is_inside((x, y), frame.size()) {
                    (least, nearest) = (distance, Some((series, point, (x, y))));
                }
            }
        }
        let (series, point, (x, y)) = nearest?;
        let name = format!("{} {}", series.detail, series.name).trim().to_owned();
        let mut lines = vec![name, self.x.read_out(point.0, frame.x), self.y.read_out(point.1, frame.y)];
        lines.retain(|line| !line.is_empty());
        Some(Hover { left: frame.left + x, top: frame.top + y, lines })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::{Axis, Colour};

    const VIEW: View = View { width: 600.0, height: 300.0, density: 1.0, theme: Theme::Light, x: None, y: None };

    fn chart(points: &[Point]) -> Chart {
        let series = Series::new("fixed", Colour::Blue, Mark::Dots, points.iter().copied()).detail("E05");
        Chart::new("", Axis::number("East", "m"), Axis::number("North", "m")).with(series)
    }

    #[test]
    fn hover_reads_the_nearest_point_and_none_from_afar() {
        let chart = chart(&[(0.0, 0.0), (1.0, 0.25), (2.0, 1.0)]);
        let frame = chart.frame(&VIEW);
        let (x, y) = frame.place((1.0, 0.25));
        let hover = chart.hover(&frame, frame.left + x + 9.0, frame.top + y - 9.0).unwrap();
        assert_eq!(hover.lines, ["E05 fixed", "East 1 m", "North 0.250 m"]);
        assert_eq!(chart.hover(&frame, frame.left + x, frame.top + y - 100.0), None);
    }

    #[test]
    fn a_click_on_the_legend_hides_its_series() {
        let mut chart = chart(&[(1.0, 1.0)]);
        assert_eq!([10.0, 110.0].map(|left| chart.legend_entry_at(600.0, left, 9.0)), [None, Some(0)]);
        chart.toggle(0);
        assert!(chart.svg(600, 300).contains("fixed") && !chart.svg(600, 300).contains("<circle"));
    }

    #[test]
    fn a_map_has_one_scale_and_the_sky_has_east_on_the_right() {
        let frame = chart(&[(0.0, 0.0), (1.0, 5.0)]).layout(Layout::Map).frame(&VIEW);
        let (origin, unit) = (frame.place((0.0, 0.0)), frame.place((1.0, 1.0)));
        assert!(((unit.0 - origin.0) - (origin.1 - unit.1)).abs() < 1e-9);

        let frame = chart(&[]).layout(Layout::Sky).frame(&VIEW);
        let (zenith, east) = (frame.place((0.0, 90.0)), frame.place((90.0, 0.0)));
        assert!(east.0 > zenith.0 + 100.0 && (east.1 - zenith.1).abs() < 1e-9);
    }

    #[test]
    fn empty_and_constant_charts_and_wild_zooms_still_draw() {
        for points in [&[][..], &[(3.0, 3.0)], &[(f64::NAN, 1.0), (1e300, -1e300), (0.0, 0.0)]] {
            assert!(chart(points).svg(600, 300).ends_with("</svg>\n"));
        }
        let frame = chart(&[(0.0, 0.0), (1.0, 1.0)]).frame(&View { x: Some([2.0, 2.0]), ..VIEW });
        assert!(frame.x[0] < 0.0 && frame.x[1] > 1.0);
    }
}
