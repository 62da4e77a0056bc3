//! Plans of a field: colours, with contours and arrows over them.

use std::f64::consts::TAU;

use sandflux_mesh::{Mesh, Point};

use super::contour::contours;
use super::pixels::{Grid, Pixels};
use super::recover::Recovered;
use super::{Exact, Panel, Quantity, State, length};
use crate::colour::{Colour, INK, Scale, WHITE};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle};
use crate::plot::{Axes, Axis, colour_bar};

/// The longer side of a plan.
pub(super) const SIDE: f64 = 220.0;
/// The distance between arrows.
const SPACING: f64 = 12.0;

/// Axes over a window, to one scale unless it is more than six times as long as wide.
pub(super) fn plan([low, high]: Rectangle, side: f64) -> Axes {
    let longer = (high[0] - low[0]).max(high[1] - low[1]);
    let axis = |k: usize, label| {
        let length = side * ((high[k] - low[k]) / longer).max(1.0 / 6.0);
        Axis::linear(label, [low[k], high[k]], length, k == 0)
    };
    Axes { x: axis(0, "x"), y: axis(1, "y") }
}

/// Draws the frame of a plan, and its colour bar.
pub(super) fn finish(figure: &mut Figure, axes: &Axes, title: &str, scale: &Scale, label: &str) {
    axes.frame(figure, title);
    colour_bar(figure, [axes.x.length + 12.0, 0.0], axes.y.length.max(110.0), scale, label);
}

pub(super) fn map(
    panel: &Panel,
    title: &str,
    state: State,
    exact: Option<&dyn Exact>,
) -> Result<Figure, String> {
    let mesh = state.mesh;
    let window = panel.window.unwrap_or_else(|| mesh.bounds());
    let axes = plan(window, SIDE);
    let pixels = Pixels::new(mesh, window, axes.area()[1].map(|side| 3.0 * side));
    if pixels.cells().all(|cell| cell.is_none()) {
        return Err("`window` shows none of the mesh".into());
    }
    let scalar = state.scalar(&panel.field)?;
    let values = pixels.sample(f64::NAN, |cell, at| scalar.at(mesh, cell, at));
    let range = panel.range.unwrap_or_else(|| crate::number::extent(values.iter().copied()));
    let scale = panel.field.scale(range);
    let levels = values.iter().map(|&v| if v.is_nan() { 0 } else { scale.level(v) }).collect();

    let mut figure = Figure::default();
    figure.add(Mark::Image(axes.area(), Image::indexed(pixels.size, levels, &scale.palette)));
    // Only these two scales are pale where the values are low, which is most of a plan.
    let ink =
        if panel.field.is_of_flux() || panel.field == Quantity::Thickness { INK } else { WHITE };
    if let Some(quantity) = &panel.contours {
        let recovered = Recovered::new(mesh, &state.scalar(quantity)?);
        let coarse = Pixels::new(mesh, window, axes.area()[1].map(|side| 0.8 * side));
        let heights = coarse.sample(f64::NAN, |cell, at| recovered.at(cell, at));
        let colour = if ink == INK { [0x3b, 0x6e, 0xa8] } else { ink };
        let lines = contours(&axes, coarse.grid(), &heights, 14.0).segments;
        figure.add(Mark::Lines(lines, Pen::new(colour, 0.5)));
    }
    if panel.arrows {
        let arrows = Arrows::new(&axes, pixels.grid(), |pixel| pixels.cell(pixel));
        let flux = |cell| state.solution.centre_flux(mesh, cell);
        arrows.draw(&mut figure, &flux, arrows.strongest(&flux), ink);
    }
    let mut rings: Vec<Vec<Point>> = panel.rings().collect();
    if panel.exact_edge {
        rings.extend(edges(
            mesh,
            exact.ok_or("`exact_edge` needs a sweep against an exact solution")?,
        ));
    }
    let rings = rings.iter().flat_map(|ring| axes.pieces(ring)).collect();
    figure.add(Mark::Lines(rings, Pen::new(ink, 1.0).dashed(4.0, 3.5)));
    finish(&mut figure, &axes, title, &scale, panel.field.label());
    Ok(figure)
}

/// The edges of an exact pile: where rays from its centre enter and leave the sand.
fn edges(mesh: &Mesh, exact: &dyn Exact) -> Vec<Vec<Point>> {
    const STEPS: u32 = 1500;
    let (centre, [low, high]) = (exact.centre(), mesh.bounds());
    let reach = length([0, 1].map(|k| (high[k] - centre[k]).max(centre[k] - low[k])));
    let mut rings: Vec<Vec<Point>> = Vec::new();
    for ray in 0..=120 {
        let (y, x) = (TAU * f64::from(ray) / 120.0).sin_cos();
        let at = |step| {
            let distance = reach * f64::from(step) / f64::from(STEPS);
            [centre[0] + distance * x, centre[1] + distance * y]
        };
        let covered = |step| exact.surface(at(step)) - exact.support(at(step)) > 1e-9 * reach;
        let covered: Vec<bool> = (0..=STEPS).map(covered).collect();
        let changes =
            (1..=STEPS).filter(|&step| covered[step as usize] != covered[step as usize - 1]);
        for (index, step) in changes.enumerate() {
            rings.resize(rings.len().max(index + 1), Vec::new());
            rings[index].push(at(step));
        }
    }
    rings
}

/// The places of the arrows of a plan, each with the cell under it.
pub(super) struct Arrows {
    places: Vec<(Point, usize)>,
    /// The figure's lengths to a unit of x and of y.
    zoom: Point,
}

impl Arrows {
    /// `cell` gives the cell under a pixel.
    pub fn new(axes: &Axes, pixels: Grid, cell: impl Fn(usize) -> Option<usize>) -> Self {
        let (sides, [low, high]) = (axes.area()[1], pixels.window);
        let lines = |k: usize| {
            let count = (sides[k] / SPACING) as usize | 1;
            (0..count).map(move |line| (2 * line + 1) * pixels.size[k] / (2 * count))
        };
        let place = |(column, row): (usize, usize)| {
            let cell = cell(row * pixels.size[0] + column)?;
            Some((axes.place(pixels.position(column as f64, row as f64)), cell))
        };
        let grid = lines(0).flat_map(|column| lines(1).map(move |row| (column, row)));
        let zoom = [0, 1].map(|k| sides[k] / (high[k] - low[k]));
        Self { places: grid.filter_map(place).collect(), zoom }
    }

    /// The |q| that gets the longest arrow: all but a twentieth of the arrows have less.
    pub fn strongest(&self, flux: &dyn Fn(usize) -> Point) -> f64 {
        let mut fluxes: Vec<f64> =
            self.places.iter().map(|&(_, cell)| length(flux(cell))).collect();
        fluxes.sort_by(|a, b| b.total_cmp(a));
        let moving = fluxes.iter().take_while(|&&flux| flux > 1e-3 * fluxes[0]).count();
        fluxes.get(moving / 20).copied().unwrap_or_default()
    }

    /// Draws arrows whose length is as √|q| up to a limit, so that a singular flux does not hide the rest.
    pub fn draw(
        &self,
        figure: &mut Figure,
        flux: &dyn Fn(usize) -> Point,
        strongest: f64,
        colour: Colour,
    ) {
        let (mut shafts, mut heads) = (Vec::new(), Vec::new());
        for &([x, y], cell) in &self.places {
            let flux = flux(cell);
            let size = 0.9 * SPACING * (length(flux) / strongest).clamp(0.0, 1.0).sqrt();
            if size > 1.2 {
                let direction = [flux[0] * self.zoom[0], -flux[1] * self.zoom[1]];
                let [u, v] = direction.map(|part| part / length(direction));
                let at =
                    |along: f64, aside: f64| [x + along * u - aside * v, y + along * v + aside * u];
                let (tip, head) = (size / 2.0, (0.7 * size).min(3.8));
                shafts.push(vec![at(-tip, 0.0), at(tip - head, 0.0)]);
                heads.push(vec![
                    at(tip, 0.0),
                    at(tip - head, 0.42 * head),
                    at(tip - head, -0.42 * head),
                ]);
            }
        }
        if colour == INK {
            // A pale rim keeps them visible on the darkest colours.
            let closed = heads.iter().map(|head| [head.as_slice(), &head[..1]].concat());
            let rims = shafts.iter().cloned().chain(closed).collect();
            figure.add(Mark::Lines(rims, Pen::new([0xff, 0xf6, 0xd8], 1.3)));
        }
        figure.add(Mark::Lines(shafts, Pen::new(colour, 0.7)));
        figure.add(Mark::Polygons(heads, colour));
    }
}
