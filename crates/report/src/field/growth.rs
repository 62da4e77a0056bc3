//! The growth of a pile that has no mesh, from samples of its fields.

use sandflux_mesh::Point;

use super::player::{
    Canvas, Player, STOCKPILE_BUDGET, arrows, clock, scale, spaced, visible_cells,
};
use crate::drawing::{Figure, Image, Mark, Rectangle};
use crate::field::map::{Arrows, SIDE, finish, plan};
use crate::field::pixels::Grid;
use crate::field::profile::sand_on_ground;
use crate::field::{Quantity, length};
use crate::number::rounded;
use crate::plot::{Chart, Curve, Style};

/// The samples along the longer side of a map.
const SAMPLES: f64 = 170.0;

/// A pile at one place and time.
#[derive(Debug, Clone, Copy)]
pub struct Spot {
    /// The elevation of the ground.
    pub ground: f64,
    /// The thickness of the sand.
    pub thickness: f64,
    /// Its flux.
    pub flux: Point,
}

/// A pile at some times, on the cells of a raster.
pub struct Growth<'a> {
    /// The time of each frame, rising.
    pub times: Vec<f64>,
    /// The pile in a frame, at a point that has ground.
    pub spot: &'a (dyn Fn(usize, Point) -> Option<Spot> + Sync),
    /// The points of the sections, from west to east.
    pub line: Vec<Point>,
}

impl Growth<'_> {
    /// A map of the last frame's flux, and one of an `estimate` of its error, within a window.
    pub fn accuracy(&self, window: Rectangle, estimate: impl Fn(Point) -> Option<f64>) -> Figure {
        let flux = |at| Some(length((self.spot)(self.times.len() - 1, at)?.flux));
        let map = |quantity: Quantity, value: &dyn Fn(Point) -> Option<f64>| {
            let (axes, grid) = (plan(window, SIDE), samples(window));
            let pixels = 0..grid.size[0] * grid.size[1];
            let values = Vec::from_iter(pixels.map(|pixel| value(grid.middle(pixel))));
            let (scale, label) =
                scale(&quantity, &Vec::from_iter(values.iter().flatten().copied()), &[1.0]);
            let levels = values.iter().map(|value| value.map_or(0, |it| scale.level(it))).collect();
            let mut figure = Figure::default();
            figure.add(Mark::Image(axes.area(), Image::indexed(grid.size, levels, &scale.palette)));
            finish(&mut figure, &axes, "", &scale, &label);
            figure
        };
        Figure::grid(vec![map(Quantity::Flux, &flux), map(Quantity::FluxError, &estimate)], 2)
    }
}

fn samples(window: Rectangle) -> Grid {
    Grid::new(window, plan(window, SAMPLES).area()[1])
}

impl Player {
    /// The maps within a window, and the sections.
    pub fn of_growth(growth: &Growth<'_>, window: Rectangle) -> Self {
        let grid = samples(window);
        let count = grid.size[0] * grid.size[1];
        let on_site = |pixel: usize| (growth.spot)(0, grid.middle(pixel)).map(|_| pixel);
        let (visible, runs) = visible_cells((0..count).map(on_site), count);
        let room = (STOCKPILE_BUDGET / (3 * visible.len().max(1))).max(2);
        let frames = spaced(&Vec::from_iter(0..growth.times.len()), room);
        let mut spots = Vec::with_capacity(frames.len() * visible.len());
        for &frame in &frames {
            spots.extend(
                visible.iter().filter_map(|&pixel| (growth.spot)(frame, grid.middle(pixel))),
            );
        }
        let y = growth.line.first().map_or(window[0][1], |at| at[1]);
        let axes = plan(window, 1.1 * SIDE);
        let places = Arrows::new(&axes, grid, on_site);
        let flux = |frame: usize, pixel: usize| {
            (growth.spot)(frames[frame], grid.middle(pixel)).map_or([0.0; 2], |spot| spot.flux)
        };
        let canvas = Canvas {
            arrows: arrows(&places, frames.len(), &flux),
            line: [[window[0][0], y], [window[1][0], y]],
            size: grid.size,
            areas: vec![1.0; visible.len()],
            axes,
            runs,
        };
        let values = |quantity: &Quantity| {
            let value = |spot: &Spot| match quantity {
                Quantity::Flux => length(spot.flux),
                Quantity::Thickness => spot.thickness,
                _ => spot.ground + spot.thickness,
            };
            spots.iter().map(value).collect()
        };
        let mut player = Self::default();
        player.paint_maps(canvas, true, values);

        let trace = |frame: usize, value: fn(Spot) -> f64| -> Vec<Point> {
            let point = |&at: &Point| [at[0], (growth.spot)(frame, at).map_or(f64::NAN, value)];
            growth.line.iter().map(point).collect()
        };
        let traces = |value| Vec::from_iter(frames.iter().map(|&frame| trace(frame, value)));
        let title = format!("y = {}", rounded(y, 10));
        let (ground, surfaces) = (trace(0, |it| it.ground), traces(|it| it.ground + it.thickness));
        let pile = sand_on_ground([&title, "x", "height"], ground, surfaces, None);
        let fluxes = Curve::moving("", Style::Line, traces(|it| length(it.flux)));
        let flux = Chart::new(&title, "x", Quantity::Flux.label()).curve(fluxes);
        player.sections.push(("section-growth", pile.sized(490, 190).figure()));
        player.sections.push(("section-flux", flux.sized(490, 190).figure()));
        player.data.times = clock(&Vec::from_iter(frames.iter().map(|&frame| growth.times[frame])));
        player
    }
}
