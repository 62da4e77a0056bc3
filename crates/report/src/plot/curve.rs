//! The curves of a chart, and how each style is drawn.

use std::collections::HashSet;
use std::f64::consts::TAU;

use sandflux_mesh::Point;

use crate::colour::{CURVES, Colour};
use crate::drawing::{Figure, Mark, Pen};

/// How a curve is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// A dotted line.
    Dotted,
    /// A solid line with a marker at each point.
    Marked,
    /// A dashed line with a hollow marker at each point.
    Hollow,
    /// A cloud of small dots.
    Dots,
    /// The area under the curve, filled.
    Area,
}

/// Points to plot. One that is not finite, or has no place on a logarithmic axis, is a gap.
#[derive(Debug, Clone)]
pub struct Curve {
    pub(super) label: String,
    pub(super) style: Style,
    /// The points at each position of the time slider; one set if they stay.
    pub(super) frames: Vec<Vec<Point>>,
    pub(super) family: Option<usize>,
    pub(super) colour: Option<Colour>,
}

impl Curve {
    /// A curve. The legend lists it unless its label is empty.
    pub fn new(label: &str, style: Style, points: Vec<Point>) -> Self {
        Self::moving(label, style, vec![points])
    }

    /// Gives the curve the colour and marker of this number, in place of the next ones.
    #[must_use]
    pub fn family(self, family: usize) -> Self {
        Self { family: Some(family), ..self }
    }

    pub(crate) fn moving(label: &str, style: Style, frames: Vec<Vec<Point>>) -> Self {
        Self { label: label.into(), style, frames, family: None, colour: None }
    }

    pub(crate) fn coloured(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        self.frames.iter().flatten().copied()
    }

    /// Draws pieces of the curve that are already placed. An area reaches down to `floor`.
    pub(super) fn draw(&self, figure: &mut Figure, pieces: Vec<Vec<Point>>, floor: f64) {
        let family = self.family.unwrap_or(0);
        let colour = self.colour.unwrap_or(CURVES[family % CURVES.len()]);
        let pen = Pen::new(colour, 1.25);
        let lines = || pieces.iter().map(|piece| thinned(piece)).collect::<Vec<_>>();
        let markers = || distinct(&pieces).into_iter().map(|at| marker(family, at)).collect();
        match self.style {
            Style::Line => figure.add(Mark::Lines(lines(), pen)),
            Style::Dashed => {
                figure.add(Mark::Lines(lines(), Pen::new(colour, 1.1).dashed(5.0, 4.0)))
            }
            Style::Dotted => figure.add(Mark::Lines(lines(), pen.dashed(0.1, 3.2))),
            Style::Marked => {
                figure.add(Mark::Lines(lines(), pen));
                figure.add(Mark::Polygons(markers(), colour));
            }
            Style::Hollow => {
                figure.add(Mark::Lines(lines(), Pen::new(colour, 1.0).dashed(4.0, 3.0)));
                figure.add(Mark::Polygons(markers(), crate::colour::WHITE));
                figure.add(Mark::Lines(markers(), Pen::new(colour, 1.0)));
            }
            Style::Dots => {
                let dots = distinct(&pieces);
                let size = if dots.len() < 300 { 3.4 } else { 2.6 };
                figure.add(Mark::Dots(dots, size, colour));
            }
            Style::Area => {
                let close = |mut line: Vec<Point>| {
                    line.extend([[line[line.len() - 1][0], floor], [line[0][0], floor]]);
                    line
                };
                figure.add(Mark::Polygons(lines().into_iter().map(close).collect(), colour));
            }
        }
    }

    /// Draws the curve's key in a legend, centred on a point.
    pub(super) fn key(&self, figure: &mut Figure, [x, y]: Point) {
        let across = |y| vec![[x - 10.0, y], [x + 10.0, y]];
        let (line, point) = (vec![across(y)], vec![vec![[x, y]]]);
        let plain = |style| Self { style, frames: Vec::new(), label: String::new(), ..*self };
        match self.style {
            Style::Area => self.draw(figure, vec![across(y - 4.0)], y + 4.0),
            Style::Dots => self.draw(figure, point, y),
            Style::Marked | Style::Hollow => {
                let style = if self.style == Style::Marked { Style::Line } else { Style::Dashed };
                plain(style).draw(figure, line, y);
                self.draw(figure, point, y);
            }
            _ => self.draw(figure, line, y),
        }
    }
}

/// A closed outline: a disc, a square, a triangle, a diamond or an inverted triangle.
fn marker(family: usize, [x, y]: Point) -> Vec<Point> {
    let shapes = [(16, 3.3, 0.0), (4, 4.1, 0.125), (3, 4.4, 0.0), (4, 4.2, 0.0), (3, 4.4, 0.5)];
    let (sides, radius, turn) = shapes[family % shapes.len()];
    let corner = |k| {
        let (sine, cosine) = (TAU * (turn + f64::from(k) / f64::from(sides))).sin_cos();
        [x + radius * sine, y - radius * cosine]
    };
    (0..=sides).map(corner).collect()
}

/// The points, less those that another hides, so that their number is bounded by the plot's area.
fn distinct(pieces: &[Vec<Point>]) -> Vec<Point> {
    let mut taken = HashSet::new();
    let fresh = |point: &Point| taken.insert(point.map(|v| (1.25 * v) as i32));
    pieces.iter().flatten().copied().filter(fresh).collect()
}

/// A line that looks the same: of the points in each narrow column, only the first, the
/// highest, the lowest and the last.
fn thinned(line: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in line.chunk_by(|a, b| (2.0 * a[0]) as i32 == (2.0 * b[0]) as i32) {
        if column.len() <= 4 {
            kept.extend(column);
        } else {
            let order = |&a: &usize, &b: &usize| column[a][1].total_cmp(&column[b][1]);
            let all = 0..column.len();
            let ends = [Some(0), all.clone().min_by(order), all.clone().max_by(order), all.last()];
            let mut chosen: Vec<usize> = ends.into_iter().flatten().collect();
            chosen.sort_unstable();
            kept.extend(chosen.into_iter().map(|index| column[index]));
        }
    }
    kept
}
