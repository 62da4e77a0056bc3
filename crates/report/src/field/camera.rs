//! The box around a surface in three dimensions, as a viewer sees it.

use sandflux_mesh::Point;

use super::{Panel, length};
use crate::colour::{GRID, INK, blend};
use crate::drawing::{Figure, Mark, Pen, Rectangle, Text, around};
use crate::plot::{Axis, EDGE, LABEL, SMALL, upright};

/// The side of a square floor. Any other has the same diagonal.
const SIDE: f64 = 200.0;

/// A position in the box around the surface, in the figure's lengths.
pub(super) type Position = [f64; 3];

/// A parallel projection of the box.
pub(super) struct Camera {
    pub axes: [Axis; 3],
    pub right: Position,
    up: Position,
    /// Towards the viewer.
    pub out: Position,
    origin: Point,
}

impl Camera {
    pub fn new(panel: &Panel, [low, high]: Rectangle, heights: [f64; 2]) -> Self {
        let scale = length([SIDE; 2]) / length([high[0] - low[0], high[1] - low[1]]);
        let level = |k: usize, label| {
            let length = (scale * (high[k] - low[k])).max(SIDE / 6.0);
            // Seen at an angle, an axis has room for fewer ticks than its length suggests.
            let mut axis = Axis::linear(label, [low[k], high[k]], 0.9 * length, true);
            axis.length = length;
            axis
        };
        let tall = (scale * (heights[1] - heights[0])).clamp(0.45 * SIDE, 0.65 * SIDE);
        let axes = [level(0, "x"), level(1, "y"), Axis::linear("height", heights, tall, false)];
        Self::looking(axes, panel.azimuth.unwrap_or(-35.0), panel.elevation.unwrap_or(30.0))
    }

    /// The angles are in degrees: anticlockwise from the south, and above the horizon.
    pub fn looking(axes: [Axis; 3], azimuth: f64, elevation: f64) -> Self {
        let (side, front) = azimuth.to_radians().sin_cos();
        let (rise, run) = elevation.to_radians().sin_cos();
        let mut camera = Self {
            axes,
            right: [front, side, 0.0],
            up: [-side * rise, front * rise, run],
            out: [side * run, -front * run, rise],
            origin: [0.0; 2],
        };
        camera.origin = camera.bounds()[0];
        camera
    }

    #[inline]
    pub fn project(&self, position: Position) -> Point {
        [dot(position, self.right) - self.origin[0], -dot(position, self.up) - self.origin[1]]
    }

    #[inline]
    pub fn position(&self, [x, y]: Point, height: f64) -> Position {
        [self.axes[0].place(x), self.axes[1].place(y), self.axes[2].place(height)]
    }

    pub fn bounds(&self) -> Rectangle {
        let corner =
            |bits: usize| [0, 1, 2].map(|k| self.axes[k].length * ((bits >> k) & 1) as f64);
        around((0..8).map(|bits| self.project(corner(bits))))
    }

    /// The end of each axis that is nearer to the viewer, and the farther one.
    fn ends(&self) -> (Position, Position) {
        let end =
            |k: usize, near| if (self.out[k] > 0.0) == near { self.axes[k].length } else { 0.0 };
        ([0, 1, 2].map(|k| end(k, true)), [0, 1, 2].map(|k| end(k, false)))
    }

    /// Draws the floor and the two far walls, ruled at the ticks.
    pub fn walls(&self, figure: &mut Figure) {
        let (near, far) = self.ends();
        let mut lines = Vec::new();
        for (k, axis) in self.axes.iter().enumerate() {
            for place in axis.ticks.iter().map(|tick| axis.place(tick.0)).chain([0.0, axis.length])
            {
                let corner = with(far, k, place);
                let end = |other: usize| with(corner, other % 3, near[other % 3]);
                lines.push([end(k + 1), corner, end(k + 2)].map(|p| self.project(p)).to_vec());
            }
        }
        figure.add(Mark::Lines(lines, Pen::new(blend(GRID, INK, 0.08), 0.7)));
    }

    /// Draws the two near edges of the floor and the left upright, with ticks and labels.
    pub fn edges(&self, figure: &mut Figure) {
        let (near, far) = self.ends();
        let floor = with(near, 2, 0.0);
        for (k, axis) in self.axes[..2].iter().enumerate() {
            let at = |place| self.project(with(floor, k, place));
            let (front, back) = (self.project(floor), self.project(with(floor, 1 - k, far[1 - k])));
            let outward = [front[0] - back[0], front[1] - back[1]];
            let [u, v] = outward.map(|part| part / length(outward));
            let moved = |[x, y]: Point, by: f64| [x + by * u, y + by * v];
            let mut lines = vec![vec![at(0.0), at(axis.length)]];
            for (value, text) in &axis.ticks {
                let foot = at(axis.place(*value));
                let words = Text::new(foot, text, SMALL);
                let [x, y] = moved(foot, 8.0 + 0.45 * words.length() * u.abs());
                lines.push(vec![foot, moved(foot, 4.0)]);
                // At a corner, the text of another axis stands in the way.
                let place = axis.place(*value);
                if u > 0.0 || (12.0..axis.length - 12.0).contains(&place) {
                    figure.text(Text { at: [x, y + 4.0], ..words });
                }
            }
            figure.add(Mark::Lines(lines, EDGE));
            let [x, y] = moved(at(axis.length / 2.0), 20.0 + axis.widest() * u.abs());
            figure.text(Text::new([x, y + 10.0], &axis.label, LABEL));
        }
        let feet = [0, 1].map(|k| self.project(with(floor, k, far[k])));
        let foot = if feet[0][0] < feet[1][0] { feet[0] } else { feet[1] };
        let mut height = self.axes[2].clone();
        height.length *= self.up[2];
        height.thin(14.0);
        figure.line(vec![foot, [foot[0], foot[1] - height.length]], EDGE);
        upright(figure, &height, foot, -1.0);
    }
}

#[inline]
pub(super) fn dot(a: Position, b: Position) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn with(mut position: Position, k: usize, value: f64) -> Position {
    position[k] = value;
    position
}
