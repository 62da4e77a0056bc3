//! The ground and the pile, resampled on a grid of a fixed size.

use std::borrow::Cow;

use sandflux_mesh::Point;
use sandflux_scheme::Location;

use crate::colour::{Colour, Scale, WATER, blend, lit};
use crate::drawing::Rectangle;
use crate::field::pixels::{Grid, Pixels};
use crate::field::recover::Recovered;
use crate::field::{FILM, Quantity, Scalar, State};
use crate::number::rounded;

pub(super) const BARE: Colour = [0xd4, 0xd8, 0xd4];

/// What surrounds a pile.
#[derive(Default)]
pub struct Backdrop<'a> {
    /// The whole terrain, of which the mesh may cover only a part. Without it, the ground is
    /// the solution's own support.
    pub terrain: Option<Elevation<'a>>,
    /// Where sand is poured: each a point, a line, or a ring that ends where it starts.
    pub places: Vec<Vec<Point>>,
    /// The pieces of the toe at a degree less of repose, and at a degree more; or none.
    pub toes: [Vec<[Point; 2]>; 2],
    /// The unit of length, or nothing.
    pub unit: &'a str,
}

/// The heights of a terrain.
pub struct Elevation<'a> {
    /// Its south-west and north-east corners.
    pub bounds: [Point; 2],
    /// The distance between the heights that it was made from.
    pub spacing: f64,
    /// The height at a point, if it has one.
    pub height: &'a (dyn Fn(Point) -> Option<f64> + Sync),
}

impl Backdrop<'_> {
    /// The label of a length.
    pub(super) fn label(&self, name: &str) -> String {
        if self.unit.is_empty() { name.into() } else { format!("{name} ({})", self.unit) }
    }

    /// A length, with its unit.
    pub(super) fn amount(&self, value: f64, digits: usize) -> String {
        format!("{} {}", rounded(value, digits), self.unit).trim_end().to_owned()
    }
}

/// A state's fields at the vertices, so that they are continuous whatever the scheme's space.
pub(super) struct Smooth<'a> {
    state: State<'a>,
    support: Cow<'a, [f64]>,
    thickness: Cow<'a, [f64]>,
    /// For a field that had to be recovered, the recovered indicator of the sandy cells. Half way
    /// up it is a smooth edge around their area; the thickness would spread the pile by a cell.
    sandy: Option<Vec<f64>>,
    greatest: f64,
}

impl<'a> Smooth<'a> {
    pub fn new(state: State<'a>) -> Self {
        let greatest = state.thickness().extent()[1].max(0.0);
        let continuous = |scalar: Scalar<'a>| match scalar.location {
            Location::Vertex => scalar.values,
            _ => Recovered::new(state.mesh, &scalar).values.into(),
        };
        let sandy = (state.solution.location != Location::Vertex).then(|| {
            let covered = |c| f64::from(state.mean(&state.solution.thickness, c) > FILM * greatest);
            let values = (0..state.mesh.cell_count()).map(covered).collect();
            continuous(Scalar { location: Location::Cell, values }).into_owned()
        });
        let [support, thickness] = [state.support(), state.thickness()].map(continuous);
        Self { state, support, thickness, sandy, greatest }
    }
}

/// The site at one place.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// NaN off the site.
    pub ground: f64,
    pub surface: f64,
    /// From 0 where the ground shows to 1 where sand does.
    pub cover: f64,
    /// The depth that has been taken away above the surface.
    pub removed: f64,
}

impl Node {
    pub fn thickness(&self) -> f64 {
        self.surface - self.ground
    }
}

/// The site at the middle of each pixel of a grid.
pub(super) struct Sheet {
    pub grid: Grid,
    pub nodes: Vec<Node>,
    /// The colours of the thickness.
    pub scale: Scale,
    /// The greatest depth that has been taken away.
    pub removed: f64,
    /// What the blue marks on its maps are.
    pub marks: &'static str,
    /// The names to write on them.
    pub names: Vec<(Point, String)>,
    /// Slopes are taken over so many pixels each way, which hides the cells of a coarse site.
    pub reach: usize,
}

impl Sheet {
    /// `longer` is the number of pixels along the longer side of the window.
    pub fn new(smooth: &Smooth, site: &Backdrop, window: Rectangle, longer: f64) -> Self {
        let mesh = smooth.state.mesh;
        let sides = [0, 1].map(|k| window[1][k] - window[0][k]);
        let pixel = sides[0].max(sides[1]) / longer;
        let pixels = Pixels::new(mesh, window, sides.map(|side| (side / pixel).max(longer / 6.0)));
        let (grid, film) = (pixels.grid(), FILM * smooth.greatest);
        let node = |(index, cell): (usize, Option<usize>)| {
            let point = grid.middle(index);
            let ground = site.terrain.as_ref().map(|t| (t.height)(point).unwrap_or(f64::NAN));
            let Some(cell) = cell else {
                let ground = ground.unwrap_or(f64::NAN);
                return Node { ground, surface: ground, ..Node::default() };
            };
            let at = mesh.barycentric(cell, point);
            let value = |values: &[f64]| Location::Vertex.evaluate(mesh, values, cell, at);
            let (support, depth) = (value(&smooth.support), value(&smooth.thickness));
            // A mesh that is coarser than the terrain has a ground of its own. The sand keeps
            // its smooth surface, and joins the true ground at its toe.
            let ground = ground.unwrap_or(support);
            let share = if film > 0.0 { (depth / film).clamp(0.0, 2.0) / 2.0 } else { 0.0 };
            let rise = (depth + share * (support - ground)).max(0.0);
            let cover = match &smooth.sandy {
                _ if rise == 0.0 => 0.0,
                Some(sandy) => 0.5 + 12.0 * (value(sandy) - 0.5),
                None => 0.5 + 2.0 * (share - 0.5),
            };
            Node { ground, surface: ground + rise, cover: cover.clamp(0.0, 1.0), removed: 0.0 }
        };
        let cell = (2.0 * mesh.total_measure() / mesh.cell_count() as f64).sqrt();
        let spacing = site.terrain.as_ref().map_or(cell, |terrain| terrain.spacing.max(cell));
        Self {
            grid,
            nodes: pixels.cells().enumerate().map(node).collect(),
            scale: Quantity::Thickness.scale([0.0, smooth.greatest]),
            removed: 0.0,
            marks: "the places of the pour",
            names: Vec::new(),
            reach: (0.5 * spacing / pixel).round().clamp(2.0, 12.0) as usize,
        }
    }

    /// The site at a point, by bilinear interpolation.
    pub fn at(&self, point: Point) -> Node {
        let (steps, size) = (self.grid.steps(point), self.grid.size);
        let [column, row] = [0, 1].map(|k| (steps[k] as usize).min(size[k] - 2));
        let [u, v] = [steps[0] - column as f64, steps[1] - row as f64];
        let mut sum = Node::default();
        for (offset, weight) in [
            (0, (1.0 - u) * (1.0 - v)),
            (1, u * (1.0 - v)),
            (size[0], (1.0 - u) * v),
            (size[0] + 1, u * v),
        ] {
            let node = self.nodes[row * size[0] + column + offset];
            sum.ground += weight * node.ground;
            sum.surface += weight * node.surface;
            sum.cover += weight * node.cover;
            sum.removed += weight * node.removed;
        }
        sum
    }

    /// Whether more than a film has been taken away.
    pub fn is_cut(&self, node: &Node) -> bool {
        self.removed > 0.0 && node.removed > 5.0 * FILM * self.removed
    }

    /// The place where the sand is thickest, if there is any.
    pub fn peak(&self) -> Option<Point> {
        let sandy = self.nodes.iter().enumerate().filter(|(_, node)| node.cover > 0.0);
        let (index, _) = sandy.max_by(|a, b| a.1.thickness().total_cmp(&b.1.thickness()))?;
        Some(self.grid.middle(index))
    }

    /// Each pixel's colour, when heights are stretched and the light lies along a unit vector.
    pub fn shaded(&self, stretch: f64, light: [f64; 3]) -> Vec<[u8; 4]> {
        let ([width, height], pitch) = (self.grid.size, self.grid.pitch());
        let pixel = |(index, node): (usize, &Node)| {
            if node.ground.is_nan() {
                return [0; 4];
            }
            // The rise for each pixel along an axis; one-sided at an edge of the site.
            let rise = |position: usize, count: usize, stride: usize| {
                let side = |steps: usize, other: usize| match self.nodes[other].surface {
                    surface if surface.is_nan() => (0, node.surface),
                    surface => (steps, surface),
                };
                let (back, on) = (self.reach.min(position), self.reach.min(count - 1 - position));
                let (from, to) = (side(back, index - back * stride), side(on, index + on * stride));
                stretch * (to.1 - from.1) / (from.0 + to.0).max(1) as f64
            };
            let east = rise(index % width, width, 1) / pitch[0];
            let north = -rise(index / width, height, width) / pitch[1];
            let facing = light[2] - east * light[0] - north * light[1];
            let facing = (facing / (1.0 + east * east + north * north).sqrt()).max(0.0);
            let bare = match self.is_cut(node) {
                true => blend(BARE, WATER, 0.15 + 0.85 * node.removed / self.removed),
                false => BARE,
            };
            let colour = blend(bare, self.scale.colour(node.thickness()), node.cover);
            // The shade is lighter on sand, whose colour carries a value.
            lit(colour, 1.0 + (0.6 - 0.15 * node.cover) * (facing - light[2]))
        };
        self.nodes.iter().enumerate().map(pixel).collect()
    }
}

/// The round factor by which heights are stretched, so that a rise shows beside a run. It is 1
/// unless the rise is under a twenty-fifth of the run.
pub(super) fn exaggeration(rise: f64, run: f64) -> f64 {
    let least = if rise > 1e-9 * run { run / (25.0 * rise) } else { 1.0 }.max(1.0);
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|m| m * decade).into_iter().find(|&f| f >= least).unwrap_or(10.0 * decade)
}

/// A sentence on the scale of heights.
pub(super) fn scale_note(exaggeration: f64) -> String {
    match exaggeration {
        1.0 => "Heights are to scale.".into(),
        factor => format!("Heights are stretched {} times.", rounded(factor, 3)),
    }
}
