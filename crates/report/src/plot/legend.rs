//! Puts a legend where it hides no data.

use sandflux_mesh::Point;

use super::{Axes, Curve, SMALL, Style};
use crate::colour::WHITE;
use crate::drawing::{Figure, Mark, Rectangle, Text, outline};

const ROW: f64 = 15.0;
const KEY: f64 = 32.0;

/// Draws the legend in a free corner of the plot, or else under it.
pub(super) fn draw(figure: &mut Figure, axes: &Axes, curves: &[Curve]) {
    let text = |curve: &Curve, at| Text::new(at, &curve.label, SMALL).anchored(0.0);
    let listed: Vec<&Curve> = curves.iter().filter(|curve| !curve.label.is_empty()).collect();
    let longest = listed.iter().map(|curve| text(curve, [0.0; 2]).length()).fold(0.0, f64::max);
    let size = [KEY + longest + 5.0, ROW * listed.len() as f64 + 2.0];
    let [width, height] = axes.area()[1];
    let [right, bottom] = [width - size[0] - 4.0, height - size[1] - 4.0];
    let corners = [[right, 4.0], [4.0, 4.0], [right, bottom], [4.0, bottom]];
    let from = |at: Point| [at, [at[0] + size[0], at[1] + size[1]]];
    let free = |&at: &Point| {
        right >= 4.0 && bottom >= 4.0 && !curves.iter().any(|curve| enters(axes, curve, from(at)))
    };
    let (origin, columns) = match corners.into_iter().find(free) {
        Some(at) => {
            figure.add(Mark::Polygons(vec![outline(from(at))], WHITE));
            (at, 1)
        }
        None => ([-5.0, height + 42.0], (((width + 20.0) / size[0]) as usize).max(1)),
    };
    for (index, curve) in listed.into_iter().enumerate() {
        let x = origin[0] + size[0] * (index % columns) as f64;
        let y = origin[1] + 1.0 + ROW * ((index / columns) as f64 + 0.5);
        curve.key(figure, [x + 15.0, y]);
        figure.text(text(curve, [x + KEY, y]));
    }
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
