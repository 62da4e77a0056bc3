//! A figure, and the marks that it is made of.

use sandflux_mesh::Point;

use super::font;
use super::image::Image;
use crate::colour::{Colour, INK};
use crate::number::extent;

/// The least and the greatest corner of a rectangle.
pub(crate) type Rectangle = [Point; 2];

/// How a line is drawn.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: Option<[f64; 2]>,
}

impl Pen {
    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }

    pub const fn dashed(self, on: f64, off: f64) -> Self {
        Self { dash: Some([on, off]), ..self }
    }
}

/// One line of text, centred in height on `at`.
#[derive(Debug, Clone)]
pub(crate) struct Text {
    pub at: Point,
    pub text: String,
    pub size: f64,
    /// The share of its length that lies before `at`: 0, ½ or 1.
    pub anchor: f64,
    /// Whether it reads upwards.
    pub turned: bool,
    pub colour: Colour,
}

impl Text {
    pub fn new(at: Point, text: &str, size: f64) -> Self {
        let mut kept: String = crate::escape::one_line(text).take(80).collect();
        if text.chars().nth(80).is_some() {
            kept.push('…');
        }
        Self { at, text: kept, size, anchor: 0.5, turned: false, colour: INK }
    }

    pub fn anchored(self, anchor: f64) -> Self {
        Self { anchor, ..self }
    }

    pub fn turned(self) -> Self {
        Self { turned: true, ..self }
    }

    pub fn length(&self) -> f64 {
        font::length(&self.text) * self.size
    }

    /// How far the baseline lies below `at`.
    pub(super) fn drop(&self) -> f64 {
        0.36 * self.size
    }

    fn bounds(&self) -> Rectangle {
        let (length, half, [x, y]) = (self.length(), 0.65 * self.size, self.at);
        let (before, after) = (self.anchor * length, (1.0 - self.anchor) * length);
        if self.turned {
            [[x - half, y - after], [x + half, y + before]]
        } else {
            [[x - before, y - half], [x + after, y + half]]
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Mark {
    Lines(Vec<Vec<Point>>, Pen),
    Polygons(Vec<Vec<Point>>, Colour),
    /// Discs of one diameter.
    Dots(Vec<Point>, f64, Colour),
    Text(Text),
    Image(Rectangle, Image),
    /// Another figure, with its origin at a point.
    Inset(Point, Figure),
    /// One figure for each position of the time slider. Without it, the last is shown.
    Frames(Vec<Figure>),
}

/// A picture, ready to be saved or put in a report.
#[derive(Debug, Clone, Default)]
pub struct Figure {
    pub(super) marks: Vec<Mark>,
}

impl Figure {
    /// Sets figures side by side, `columns` to a row, with the tops of their plots level.
    pub fn grid(figures: Vec<Self>, columns: usize) -> Self {
        const GAP: f64 = 12.0;
        let bounds: Vec<Rectangle> = figures.iter().map(Self::bounds).collect();
        let columns = columns.clamp(1, figures.len().max(1));
        let across = |column| bounds.iter().skip(column).step_by(columns).flatten().map(|p| p[0]);
        let lefts = origins((0..columns).map(|column| extent(across(column))), GAP);
        let down = |row: &[Rectangle]| extent(row.iter().flatten().map(|p| p[1]));
        let tops = origins(bounds.chunks(columns).map(down), GAP);
        let place = |(i, figure)| Mark::Inset([lefts[i % columns], tops[i / columns]], figure);
        Self { marks: figures.into_iter().enumerate().map(place).collect() }
    }

    pub(crate) fn add(&mut self, mark: Mark) {
        self.marks.push(mark);
    }

    pub(crate) fn line(&mut self, points: Vec<Point>, pen: Pen) {
        self.add(Mark::Lines(vec![points], pen));
    }

    pub(crate) fn text(&mut self, text: Text) {
        self.add(Mark::Text(text));
    }

    /// The box around the marks, with a small margin.
    pub(crate) fn bounds(&self) -> Rectangle {
        let mut corners = vec![[0.0; 2]];
        for mark in &self.marks {
            match mark {
                Mark::Lines(lines, _) | Mark::Polygons(lines, _) => {
                    corners.extend(around(lines.iter().flatten().copied()));
                }
                Mark::Dots(points, ..) => corners.extend(around(points.iter().copied())),
                Mark::Text(text) => corners.extend(text.bounds()),
                Mark::Image(rectangle, _) => corners.extend(rectangle),
                Mark::Inset([x, y], inset) => {
                    corners.extend(inset.bounds().map(|p| [p[0] + x, p[1] + y]));
                }
                Mark::Frames(_) => {}
            }
        }
        let [low, high] = around(corners.iter().copied());
        [low.map(|v| (v - 2.0).floor()), high.map(|v| (v + 2.0).ceil())]
    }
}

/// The box around the finite points.
pub(crate) fn around(points: impl Iterator<Item = Point> + Clone) -> Rectangle {
    let [x, y] = [0, 1].map(|k| extent(points.clone().map(|p| p[k])));
    [[x[0], y[0]], [x[1], y[1]]]
}

/// The corners of a rectangle as a closed line.
pub(crate) fn outline([low, high]: Rectangle) -> Vec<Point> {
    vec![low, [high[0], low[1]], high, [low[0], high[1]], low]
}

/// Where to put the origins of intervals so that they follow one another.
fn origins(intervals: impl Iterator<Item = [f64; 2]>, gap: f64) -> Vec<f64> {
    let next = |end: &mut f64, [low, high]: [f64; 2]| {
        let origin = *end - low;
        *end = origin + high + gap;
        Some(origin)
    };
    intervals.scan(0.0, next).collect()
}
