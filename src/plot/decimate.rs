//! Cuts a series down to what the pixels can show, so that drawing costs the same however long the series is.

/// In pixels from the top left of the plotting area.
pub type Point = (f64, f64);

/// The parts of a line inside an area, with no more than four points for each visit to a pixel column.
pub fn paths(points: impl Iterator<Item = Point>, size: Point) -> Vec<Vec<Point>> {
    let mut paths: Vec<Vec<Point>> = Vec::new();
    let mut previous: Option<Point> = None;
    let mut joined = false;
    for point in points {
        let point = Some(point).filter(|(x, y)| x.is_finite() && y.is_finite());
        let segment = previous.zip(point).and_then(|(from, to)| clip(from, to, size));
        if let Some((from, to)) = segment {
            match paths.last_mut() {
                Some(path) if joined => extend(path, to),
                _ => paths.push(vec![from, to]),
            }
        }
        joined = segment.is_some_and(|(_, to)| Some(to) == point);
        previous = point;
    }
    paths
}

/// Of the points in one column, keeps the first, the highest, the lowest and the last.
fn extend(path: &mut Vec<Point>, point: Point) {
    match path.as_mut_slice() {
        [.., first, high, low, last] if [&first, &high, &low, &last].iter().all(|p| p.0 as i32 == point.0 as i32) => {
            (high.1, low.1) = (high.1.min(low.1).min(last.1), high.1.max(low.1).max(last.1));
            *last = point;
        }
        _ => path.push(point),
    }
}

/// Liang and Barsky's (1984) line clipping.
fn clip(from: Point, to: Point, (width, height): Point) -> Option<(Point, Point)> {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let (mut enter, mut leave) = (0f64, 1f64);
    for (outwards, room) in [(-dx, from.0), (dx, width - from.0), (-dy, from.1), (dy, height - from.1)] {
        if outwards < 0.0 {
            enter = enter.max(room / outwards);
        } else if outwards > 0.0 {
            leave = leave.min(room / outwards);
        } else if room < 0.0 {
            return None;
        }
    }
    let at = |share: f64| if share == 1.0 { to } else { (from.0 + share * dx, from.1 + share * dy) };
    (enter <= leave).then(|| (at(enter), at(leave)))
}

pub fn is_inside((x, y): Point, (width, height): Point) -> bool {
    (0.0..=width).contains(&x) && (0.0..=height).contains(&y)
}

/// Square cells that each take the value of the last point in them, joined along rows into runs of one value.
/// A run has its top left and bottom right corners.
pub fn cell_runs<T: Copy + PartialEq>(
    points: &mut dyn Iterator<Item = (Point, T)>,
    size: Point,
    cell: f64,
) -> Vec<([Point; 2], T)> {
    let index = |value: f64| (value / cell + 0.5) as usize;
    let columns = index(size.0) + 1;
    let mut cells = vec![None; columns * (index(size.1) + 1)];
    for ((x, y), value) in points.filter(|&(point, _)| is_inside(point, size)) {
        cells[index(y) * columns + index(x)] = Some(value);
    }
    let corner = |column: usize, row: usize| ((column as f64 - 0.5) * cell, (row as f64 - 0.5) * cell);
    let mut runs = Vec::new();
    for (row, cells) in cells.chunks(columns).enumerate() {
        let mut column = 0;
        for run in cells.chunk_by(|a, b| a == b) {
            runs.extend(run[0].map(|value| ([corner(column, row), corner(column + run.len(), row + 1)], value)));
            column += run.len();
        }
    }
    runs
}

/// The outline of a band from its x, top and bottom, with one pair of points for each pixel column.
pub fn outline(points: impl Iterator<Item = [f64; 3]>, (width, height): Point) -> Vec<Point> {
    let mut columns: Vec<[f64; 3]> = Vec::new();
    for [x, top, bottom] in points.filter(|point| point.iter().all(|value| value.is_finite())) {
        let column = [x.clamp(0.0, width).floor(), top.clamp(0.0, height), bottom.clamp(0.0, height)];
        match columns.last_mut() {
            Some(last) if x < 0.0 => *last = column,
            Some(last) if last[0] == column[0] => *last = [last[0], last[1].min(column[1]), last[2].max(column[2])],
            _ => columns.push(column),
        }
        if x > width {
            break;
        }
    }
    columns.iter().map(|&[x, top, _]| (x, top)).chain(columns.iter().rev().map(|&[x, _, bottom]| (x, bottom))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_shrinks_and_keeps_its_one_spike() {
        let points = (0..86_400).map(|i| (i as f64 / 200.0, if i == 50_123 { 3.0 } else { 50.0 + (i % 7) as f64 }));
        let [path] = &paths(points, (500.0, 100.0))[..] else { panic!("one path") };
        assert!(path.len() <= 4 * 432);
        assert_eq!(path.iter().filter(|point| point.1 == 3.0).count(), 1);
    }

    #[test]
    fn a_line_is_cut_at_the_edge_and_at_gaps() {
        let points = [(0.0, 5.0), (2.0, 15.0), (4.0, 5.0), (5.0, f64::NAN), (6.0, 1.0), (7.0, 2.0)];
        let expected = [[(0.0, 5.0), (1.0, 10.0)], [(3.0, 10.0), (4.0, 5.0)], [(6.0, 1.0), (7.0, 2.0)]];
        assert_eq!(paths(points.into_iter(), (10.0, 10.0)), expected);
    }

    #[test]
    fn neighbouring_dots_join_into_a_run() {
        let points = [((2.0, 2.0), 'a'), ((4.0, 2.1), 'b'), ((4.1, 2.0), 'a'), ((6.0, 2.0), 'b'), ((99.0, 2.0), 'a')];
        let runs = cell_runs(&mut points.into_iter(), (10.0, 10.0), 2.0);
        assert_eq!(runs, [([(1.0, 1.0), (5.0, 3.0)], 'a'), ([(5.0, 1.0), (7.0, 3.0)], 'b')]);
    }
}
