//! Puts a legend within its plot, where it hides no data.

use sandflux_mesh::Point;

use super::{Axes, Curve, SMALL, Style};
use crate::colour::WHITE;
use crate::drawing::{Figure, Mark, Rectangle, Text, font, outline};

const ROW: f64 = 15.0;
const KEY: f64 = 32.0;
/// The room after a label, and between the legend and the frame.
const MARGIN: f64 = 4.0;

/// The curves that have labels, set in columns.
pub(super) struct Legend<'a> {
    curves: &'a [Curve],
    /// Each such curve, with the lines of its label.
    entries: Vec<(&'a Curve, Vec<String>)>,
    column_width: f64,
    columns: usize,
}

impl<'a> Legend<'a> {
    /// One column, whose labels are broken to fit a plot of this width.
    pub fn new(curves: &'a [Curve], width: f64) -> Self {
        let room = width - KEY - 3.0 * MARGIN;
        let listed = curves.iter().filter(|curve| !curve.label.is_empty());
        let entries: Vec<_> = listed.map(|curve| (curve, lines(&curve.label, room))).collect();
        let lines = entries.iter().flat_map(|(_, lines)| lines);
        let longest = lines.map(|line| SMALL * font::length(line)).fold(0.0, f64::max);
        Self { curves, entries, column_width: KEY + longest + MARGIN, columns: 1 }
    }

    /// The top left corner of the legend in a corner of the plot that no curve enters.
    pub fn free_corner(&self, axes: &Axes) -> Option<Point> {
        let ([width, height], size) = (axes.area()[1], self.size());
        let [right, bottom] = [width - size[0] - MARGIN, height - size[1] - MARGIN];
        let corners = [[right, MARGIN], [MARGIN, MARGIN], [right, bottom], [MARGIN, bottom]];
        let is_free = |&at: &Point| {
            let is_entered = |curve: &Curve| enters(axes, curve, self.rectangle(at));
            self.entries.is_empty() || (bottom >= MARGIN && !self.curves.iter().any(is_entered))
        };
        corners.into_iter().find(is_free)
    }

    /// Spreads it across the top of a plot of this width. Gives its top left corner, and the height
    /// of the band that it needs there.
    pub fn spread(&mut self, width: f64) -> (Point, f64) {
        let columns = ((width - 2.0 * MARGIN) / self.column_width) as usize;
        self.columns = columns.min(self.entries.len()).max(1);
        ([MARGIN; 2], self.size()[1] + MARGIN)
    }

    /// Draws it from its top left corner.
    pub fn draw(&self, figure: &mut Figure, at: Point) {
        if self.entries.is_empty() {
            return;
        }
        figure.add(Mark::Polygons(vec![outline(self.rectangle(at))], WHITE));
        let mut top = at[1] + 1.0;
        for (row, height) in self.rows() {
            for (column, (curve, lines)) in row.iter().enumerate() {
                let left = at[0] + self.column_width * column as f64;
                curve.key(figure, [left + 15.0, top + ROW / 2.0]);
                for (index, line) in lines.iter().enumerate() {
                    let middle = top + ROW * (index as f64 + 0.5);
                    figure.text(Text::new([left + KEY, middle], line, SMALL).anchored(0.0));
                }
            }
            top += height;
        }
    }

    /// The entries of each row, and its height.
    fn rows(&self) -> impl Iterator<Item = (&[(&'a Curve, Vec<String>)], f64)> {
        self.entries.chunks(self.columns).map(|row| {
            let lines = row.iter().map(|(_, lines)| lines.len()).max().unwrap_or(0);
            (row, ROW * lines as f64)
        })
    }

    fn size(&self) -> Point {
        let height: f64 = self.rows().map(|(_, height)| height).sum();
        [self.column_width * self.columns as f64, height + 2.0]
    }

    fn rectangle(&self, at: Point) -> Rectangle {
        let [width, height] = self.size();
        [at, [at[0] + width, at[1] + height]]
    }
}

/// A label in lines that are no longer than `room`, broken at spaces where it has them.
fn lines(label: &str, room: f64) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    for c in Text::new([0.0; 2], label, SMALL).text.chars() {
        line.push(c);
        let last = line.len() - c.len_utf8();
        if last > 0 && SMALL * font::length(&line) > room {
            let rest = line.split_off(line.rfind(' ').unwrap_or(last));
            lines.push(std::mem::replace(&mut line, rest.trim_start().into()));
        }
    }
    lines.push(line);
    lines
}

/// Whether any frame of a curve comes into a rectangle of the figure, or near it.
fn enters(axes: &Axes, curve: &Curve, [low, high]: Rectangle) -> bool {
    let inside = |[x, y]: Point| {
        (low[0] - 4.0..high[0] + 4.0).contains(&x)
            && y < high[1] + 4.0
            && (y > low[1] - 4.0 || curve.style == Style::Area)
    };
    let crosses = |pair: &[Point]| {
        let span = [0, 1].map(|k| pair[1][k] - pair[0][k]);
        let steps = ((span[0].abs() + span[1].abs()) / 4.0) as u32;
        let along =
            |step| [0, 1].map(|k| pair[0][k] + span[k] * f64::from(step) / f64::from(steps));
        (1..steps).map(along).any(inside)
    };
    curve.frames.iter().flat_map(|points| axes.pieces(points)).any(|piece| {
        piece.iter().copied().any(inside)
            || (curve.style != Style::Dots && piece.windows(2).any(crosses))
    })
}
