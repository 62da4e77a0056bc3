//! A pair of axes around a plot, its title and its colour bar.

use sandflux_mesh::Point;

use super::{Axis, SMALL};
use crate::colour::{GRID, INK, Scale};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle, Text, outline};

/// The size of labels and titles.
pub(crate) const LABEL: f64 = 12.0;
/// The pen of frames and ticks.
pub(crate) const EDGE: Pen = Pen::new(INK, 0.8);

/// A plot whose top left corner is the figure's origin.
#[derive(Debug, Clone)]
pub(crate) struct Axes {
    pub x: Axis,
    pub y: Axis,
}

impl Axes {
    pub fn area(&self) -> Rectangle {
        [[0.0; 2], [self.x.length, self.y.length]]
    }

    /// Where a point lies in the figure.
    #[inline]
    pub fn place(&self, [x, y]: Point) -> Point {
        [self.x.place(x), self.y.length - self.y.place(y)]
    }

    /// The pieces of a line that lie in the plot, placed. A point outside it is a gap.
    pub fn pieces(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let placed: Vec<Point> = points.iter().map(|&point| self.place(point)).collect();
        let within = |at: f64, axis: &Axis| (-0.01..=axis.length + 0.01).contains(&at);
        let pieces = placed.split(|&[x, y]| !(within(x, &self.x) && within(y, &self.y)));
        pieces.filter(|piece| !piece.is_empty()).map(<[Point]>::to_vec).collect()
    }

    /// Draws faint lines at the named ticks.
    pub fn grid(&self, figure: &mut Figure) {
        let [width, height] = self.area()[1];
        let named = |axis: &Axis| -> Vec<f64> {
            axis.ticks.iter().filter(|tick| !tick.1.is_empty()).map(|t| axis.place(t.0)).collect()
        };
        let upright = named(&self.x).into_iter().map(|x| vec![[x, 0.0], [x, height]]);
        let level =
            named(&self.y).into_iter().map(|y| vec![[0.0, height - y], [width, height - y]]);
        figure.add(Mark::Lines(upright.chain(level).collect(), Pen::new(GRID, 0.7)));
    }

    /// Draws the frame, the ticks, the labels and the title.
    pub fn frame(&self, figure: &mut Figure, heading: &str) {
        let [width, height] = self.area()[1];
        let mut lines = vec![outline(self.area())];
        for (value, text) in &self.x.ticks {
            let x = self.x.place(*value);
            lines.push(vec![[x, height], [x, height + reach(text)]]);
            if !text.is_empty() {
                figure.text(Text::new([x, height + 13.0], text, SMALL));
            }
        }
        figure.add(Mark::Lines(lines, EDGE));
        figure.text(Text::new([width / 2.0, height + 30.0], &self.x.label, LABEL));
        upright(figure, &self.y, [0.0, height], -1.0);
        title(figure, width / 2.0, heading);
    }
}

/// Writes a title above the figure's origin.
pub(crate) fn title(figure: &mut Figure, centre: f64, heading: &str) {
    if !heading.is_empty() {
        figure.text(Text::new([centre, -14.0], heading, LABEL));
    }
}

/// Draws a colour bar of this height, from its top left corner.
pub(crate) fn colour_bar(figure: &mut Figure, at: Point, height: f64, scale: &Scale, label: &str) {
    let foot = [at[0] + 10.0, at[1] + height];
    let levels = (1..=255).rev().collect();
    figure.add(Mark::Image([at, foot], Image::indexed([1, 255], levels, &scale.palette)));
    figure.line(outline([at, foot]), EDGE);
    upright(figure, &Axis::linear(label, scale.range, height, false), foot, 1.0);
}

/// Draws the ticks and the label of an axis that rises from `foot`, to its left (−1) or right (1).
pub(crate) fn upright(figure: &mut Figure, axis: &Axis, [x, foot]: Point, side: f64) {
    let mut lines = Vec::new();
    for (value, text) in &axis.ticks {
        let y = foot - axis.place(*value);
        lines.push(vec![[x, y], [x + side * reach(text), y]]);
        if !text.is_empty() {
            figure.text(Text::new([x + side * 7.0, y], text, SMALL).anchored((1.0 - side) / 2.0));
        }
    }
    figure.add(Mark::Lines(lines, EDGE));
    let at = [x + side * (axis.widest() + 21.0), foot - axis.length / 2.0];
    figure.text(Text::new(at, &axis.label, LABEL).turned());
}

/// The length of a tick with this text.
fn reach(text: &str) -> f64 {
    if text.is_empty() { 2.0 } else { 4.0 }
}
