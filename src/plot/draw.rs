//! Paints a chart on a plotters backend.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::decimate::{self, Point, is_inside};
use super::frame::{FONT_PX, LINE_PX, SWATCH_PX, text_width};
use super::{Chart, Colour, Frame, Layout, Mark, Scale, Series, Theme, View};

/// With more dots than this in view, they are drawn as cells.
const MOST_ROUND_DOTS: usize = 2500;
/// Backends take whole pixels, so SVG is drawn on a finer grid than it is shown at.
const SVG_DENSITY: u32 = 3;
/// The SVG backend divides font sizes by this.
const SVG_FONT_FACTOR: f64 = 1.24;

type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

impl Chart {
    /// Draws on a clear backend of the view's size in device pixels.
    pub fn draw<B: DrawingBackend>(
        &self,
        backend: B,
        view: &View,
    ) -> Result<Frame, DrawingAreaErrorKind<B::ErrorType>> {
        let painter = Painter { area: backend.into_drawing_area(), frame: self.frame(view), view, font_px: FONT_PX };
        painter.chart(self).map(|()| painter.frame)
    }

    /// An `svg` element in the light theme, with the given size in CSS pixels.
    pub fn svg(&self, width: u32, height: u32) -> String {
        let (density, theme) = (SVG_DENSITY.into(), Theme::Light);
        let view = &View { width: width.into(), height: height.into(), density, theme, x: None, y: None };
        let size = (width * SVG_DENSITY, height * SVG_DENSITY);
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        // Writing to a string cannot fail.
        let _ = Painter { area, frame: self.frame(view), view, font_px: FONT_PX * SVG_FONT_FACTOR }.chart(self);
        let attributes = |(width, height)| format!("width=\"{width}\" height=\"{height}\"");
        join_rectangles(&svg.replacen(&attributes(size), &attributes((width, height)), 1))
    }
}

/// Writes each run of like rectangles as one path, which takes a fifth of the bytes.
fn join_rectangles(svg: &str) -> String {
    let lines: Vec<_> = svg
        .lines()
        .map(|line| line.split_once("\" opacity=").filter(|_| line.starts_with("<rect ")).ok_or(line))
        .collect();
    let mut joined = String::new();
    for run in lines.chunk_by(|a, b| matches!((a, b), (Ok(a), Ok(b)) if a.1 == b.1)) {
        match run[0] {
            Err(line) => joined += line,
            Ok((_, style)) => {
                joined += "<path d=\"";
                for (place, _) in run.iter().flatten() {
                    let mut values = place.split('"').skip(1).step_by(2);
                    let [x, y, width, height] = [(); 4].map(|()| values.next().unwrap_or("0"));
                    joined += &format!("M{x} {y}h{width}v{height}h-{width}z");
                }
                joined += &format!("\" opacity={style}");
            }
        }
        joined.push('\n');
    }
    joined
}

/// Takes CSS pixels from the top left of the plotting area.
struct Painter<'a, B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    frame: Frame,
    view: &'a View,
    font_px: f64,
}

impl<B: DrawingBackend> Painter<'_, B> {
    fn chart(&self, chart: &Chart) -> Drawn<B> {
        if chart.layout == Layout::Sky {
            self.sky_grid()?
        } else {
            self.axes(chart)?
        }
        let are_dots = |series: &&Series| series.mark == Mark::Dots;
        let dots = chart.shown().filter(are_dots).flat_map(Series::points);
        let mut in_view = dots.filter(|&point| is_inside(self.frame.place(point), self.frame.size()));
        let crowded = in_view.nth(MOST_ROUND_DOTS).is_some();
        let mut cells_drawn = false;
        for series in chart.shown() {
            if !(crowded && are_dots(&series)) {
                self.series(series)?;
            } else if !std::mem::replace(&mut cells_drawn, true) {
                self.cells(chart)?;
            }
        }
        self.legend(chart)?;
        self.area.present()
    }

    fn axes(&self, chart: &Chart) -> Drawn<B> {
        let Frame { left, top, width, height, x, y, .. } = self.frame;
        let (grid, text) = (self.view.theme.grid(), self.view.theme.text());
        let room = |scale: &Scale, otherwise: f64, of_name: fn(&String) -> f64| match scale {
            Scale::Names(names) => names.iter().map(of_name).fold(1.0, f64::max),
            _ => otherwise,
        };
        let x_room = room(&chart.x.scale, 64.0, |name| text_width(name) + 4.0);
        for (value, label) in chart.x.ticks(x, (width / x_room) as usize) {
            let at = self.frame.place((value, 0.0)).0;
            self.path(&[(at, 0.0), (at, height)], grid, 1.0)?;
            self.text(&label, (at, height + 12.0), HPos::Center, text)?;
        }
        for (value, label) in chart.y.ticks(y, (height / room(&chart.y.scale, 24.0, |_| 11.0)) as usize) {
            let at = self.frame.place((0.0, value)).1;
            self.path(&[(0.0, at), (width, at)], grid, 1.0)?;
            self.text(&label, (-6.0, at), HPos::Right, text)?;
        }
        self.path(&[(0.0, 0.0), (0.0, height), (width, height)], self.view.theme.shade(Colour::Grey), 1.0)?;
        self.text(&chart.x.caption(x), (width / 2.0, height + 12.0 + LINE_PX), HPos::Center, text)?;
        self.text(&chart.y.caption(y), (-left, LINE_PX / 2.0 - top), HPos::Left, self.view.theme.shade(Colour::Ink))
    }

    fn sky_grid(&self) -> Drawn<B> {
        let theme = self.view.theme;
        let label = |text: &str, point: Point| match self.frame.place(point) {
            at if is_inside(at, self.frame.size()) => self.text(text, at, HPos::Center, theme.text()),
            _ => Ok(()),
        };
        for azimuth in (0..360).step_by(30).map(f64::from) {
            self.line(&mut [(azimuth, 0.0), (azimuth, 90.0)].into_iter(), theme.grid(), 1.0)?;
        }
        for elevation in [0.0, 30.0, 60.0] {
            let colour = if elevation == 0.0 { theme.shade(Colour::Grey) } else { theme.grid() };
            self.line(&mut (0..=120).map(|step| (step as f64 * 3.0, elevation)), colour, 1.0)?;
        }
        let compass = [("N", 0.0, -7.0), ("E", 90.0, -7.0), ("S", 180.0, -7.0), ("W", 270.0, -7.0)];
        let rings = [("30°", 0.0, 30.0), ("60°", 0.0, 60.0)];
        compass.into_iter().chain(rings).try_for_each(|(text, azimuth, elevation)| label(text, (azimuth, elevation)))
    }

    /// All the dots of a chart at once. Along named rows they make bars.
    fn cells(&self, chart: &Chart) -> Drawn<B> {
        let frame = &self.frame;
        let dots = chart.shown().filter(|series| series.mark == Mark::Dots);
        let mut points = dots.flat_map(|series| series.points().map(|point| (frame.place(point), series.colour)));
        let runs = decimate::cell_runs(&mut points, frame.size(), 2.0);
        let grow = match chart.y.scale {
            Scale::Names(_) => (0.3 * frame.height / (frame.y[1] - frame.y[0]) - 1.0).clamp(0.0, 6.0),
            _ => 0.0,
        };
        // A colour at a time, so that SVG can join them.
        for colour in (0..7).map(Colour::nth).chain([Colour::Ink]) {
            for ([a, b], _) in runs.iter().filter(|run| run.1 == colour) {
                self.rectangle((a.0, a.1 - grow), (b.0, b.1 + grow), self.view.theme.shade(colour).into())?;
            }
        }
        Ok(())
    }

    fn series(&self, series: &Series) -> Drawn<B> {
        let (frame, size) = (&self.frame, self.frame.size());
        let colour = self.view.theme.shade(series.colour);
        let mut visible = series.points().map(|point| frame.place(point)).filter(|&at| is_inside(at, size));
        match series.mark {
            Mark::Line => self.line(&mut series.points(), colour, 1.7),
            Mark::Hairline => self.line(&mut series.points(), colour, 1.0),
            Mark::Dots | Mark::Crosses => visible.try_for_each(|at| self.symbol(series.mark, at, colour)),
            Mark::Label => visible.try_for_each(|(x, y)| self.text(&series.detail, (x, y - 8.0), HPos::Center, colour)),
            Mark::Bars => {
                let gaps = series.x.windows(2).map(|pair| (pair[1] - pair[0]).abs());
                let half = 0.42 * gaps.reduce(f64::min).unwrap_or(1.0);
                let corner = |point| {
                    let (x, y) = frame.place(point);
                    (x.clamp(0.0, size.0), y.clamp(0.0, size.1))
                };
                let bars =
                    series.points().map(|(x, y)| (corner((x - half, y.max(0.0))), corner((x + half, y.min(0.0)))));
                bars.filter(|(a, b)| a.0 < b.0 && a.1 < b.1).try_for_each(|(a, b)| self.rectangle(a, b, colour.into()))
            }
            Mark::Band => {
                let edges = series.points().zip(&series.spread).map(|((x, y), spread)| {
                    let (at, top) = frame.place((x, y + spread));
                    [at, top, frame.place((x, y - spread)).1]
                });
                let outline: Vec<_> = decimate::outline(edges, size).into_iter().map(|at| self.device(at)).collect();
                self.area.draw(&Polygon::new(outline, colour.mix(0.22)))
            }
        }
    }

    fn legend(&self, chart: &Chart) -> Drawn<B> {
        for (series, left, row) in chart.legend(self.view.width) {
            let (x, y) = (left - self.frame.left, (row as f64 + 0.5) * LINE_PX - self.frame.top);
            let colour = if series.hidden { self.view.theme.grid() } else { self.view.theme.shade(series.colour) };
            match series.mark {
                Mark::Line | Mark::Label => self.path(&[(x, y), (x + 13.0, y)], colour, 2.5)?,
                Mark::Hairline => self.path(&[(x, y), (x + 13.0, y)], colour, 1.0)?,
                Mark::Crosses => self.symbol(series.mark, (x + 7.0, y), colour)?,
                Mark::Dots | Mark::Bars => self.rectangle((x + 4.0, y - 4.0), (x + 12.0, y + 4.0), colour.into())?,
                Mark::Band => self.rectangle((x, y - 5.0), (x + 13.0, y + 5.0), colour.mix(0.3))?,
            }
            self.text(&series.name, (x + SWATCH_PX, y), HPos::Left, self.view.theme.text())?;
        }
        Ok(())
    }

    fn device(&self, (x, y): Point) -> (i32, i32) {
        (self.pixels(self.frame.left + x), self.pixels(self.frame.top + y))
    }

    fn pixels(&self, length: f64) -> i32 {
        (length * self.view.density).round() as i32
    }

    /// Takes a series' values, not pixels.
    fn line(&self, points: &mut dyn Iterator<Item = Point>, colour: RGBColor, width: f64) -> Drawn<B> {
        let paths = decimate::paths(points.map(|point| self.frame.place(point)), self.frame.size());
        paths.iter().try_for_each(|path| self.path(path, colour, width))
    }

    fn path(&self, points: &[Point], colour: RGBColor, width: f64) -> Drawn<B> {
        let mut points: Vec<_> = points.iter().map(|&at| self.device(at)).collect();
        points.dedup();
        if let [(x, y)] = points[..] {
            points.push((x + 1, y));
        }
        self.area.draw(&PathElement::new(points, colour.stroke_width(self.pixels(width).max(1) as u32)))
    }

    fn rectangle(&self, from: Point, to: Point, colour: RGBAColor) -> Drawn<B> {
        self.area.draw(&Rectangle::new([self.device(from), self.device(to)], colour.filled()))
    }

    fn symbol(&self, mark: Mark, (x, y): Point, colour: RGBColor) -> Drawn<B> {
        if mark == Mark::Dots {
            return self.area.draw(&Circle::new(self.device((x, y)), self.pixels(2.4), colour.filled()));
        }
        [-4.0, 4.0].into_iter().try_for_each(|rise| self.path(&[(x - 4.0, y - rise), (x + 4.0, y + rise)], colour, 1.5))
    }

    fn text(&self, text: &str, at: Point, anchor: HPos, colour: RGBColor) -> Drawn<B> {
        let font = FontDesc::new(FontFamily::SansSerif, self.font_px * self.view.density, FontStyle::Normal);
        self.area.draw_text(text, &font.color(&colour).pos(Pos::new(anchor, VPos::Center)), self.device(at))
    }
}

#[cfg(test)]
mod tests {
    use crate::plot::{Axis, Chart, Colour, Mark, Series};

    #[test]
    fn svg_keeps_text_as_text_and_stays_small() {
        let points = (0..86_400).map(|i| (i as f64, (i as f64 / 900.0).sin()));
        let series = Series::new("<script>", Colour::Blue, Mark::Line, points);
        let svg = Chart::new("", Axis::time(), Axis::number("Up", "m")).with(series).svg(700, 200);
        assert!(svg.starts_with("<svg width=\"700\" height=\"200\" viewBox=\"0 0 2100 600\""), "{}", &svg[..80]);
        assert!(svg.contains("&lt;script&gt;") && svg.contains("Up (m)") && svg.contains("12:00"));
        assert!(svg.len() < 40_000, "{}", svg.len());
    }

    #[test]
    fn crowded_dots_become_one_path() {
        let series = Series::new("", Colour::Blue, Mark::Dots, (0..3000).map(|i| (i as f64, (i % 2) as f64)));
        let svg = Chart::default().with(series).svg(170, 168);
        let [path] = svg.lines().filter(|line| line.starts_with("<path d=\"M")).collect::<Vec<_>>()[..] else {
            panic!("{svg}")
        };
        assert!(path.matches("h306v6h-306z").count() == 2 && path.contains("fill=\"#0062A8\""), "{path}");
    }
}
