//! The surface in three dimensions, shaded, and coloured by a field.

use sandflux_mesh::{Mesh, Point};

use super::camera::{Camera, Position, dot};
use super::pixels::{Pixels, cover};
use super::profile::Cut;
use super::recover::Recovered;
use super::{FILM, Panel, Quantity, State};
use crate::colour::{Colour, INK, ROCK, SAND, blend, lit};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle};
use crate::number::extent;
use crate::plot::{colour_bar, title, widened};

/// Pixels to a unit of the figure's length.
const ZOOM: f64 = 3.0;

pub(super) fn relief(panel: &Panel, heading: &str, state: State) -> Result<Figure, String> {
    let mesh = state.mesh;
    let (surface, support) = (state.surface(), state.support());
    let scalar = state.scalar(&panel.field)?;
    let scale = panel.field.scale(panel.range.unwrap_or_else(|| scalar.extent()));
    let own = panel.field.is_of_flux() || matches!(panel.field, Quantity::Named(_));
    let smooth = (!own).then(|| Recovered::new(mesh, &scalar));
    let colour = |cell, at| {
        let value = smooth.as_ref().map_or_else(|| scalar.at(mesh, cell, at), |s| s.at(cell, at));
        let bare = panel.field == Quantity::Thickness;
        let cover = if bare { value / (2.0 * FILM * scale.range[1]) } else { 1.0 };
        blend(ROCK, scale.colour(value), cover.clamp(0.0, 1.0))
    };

    let window = panel.window.unwrap_or_else(|| mesh.bounds());
    let heights = widened(extent([surface.extent(), support.extent()].concat()));
    let shown = if panel.field == Quantity::Support { &support } else { &surface };
    let camera = Camera::new(panel, window, heights);
    let scene = Scene { mesh, window, heights, shape: Recovered::new(mesh, shown), camera };
    let (image, depths) = scene.paint(colour);
    if depths.iter().all(|depth| depth.is_infinite()) {
        return Err("`window` shows none of the mesh".into());
    }

    let mut figure = Figure::default();
    scene.camera.walls(&mut figure);
    let corner = image.size.map(|side| side as f64 / ZOOM);
    figure.add(Mark::Image([[0.0; 2], corner], image));
    if panel.window.is_some() {
        scene.faces(&mut figure, state, &Recovered::new(mesh, &support));
    }
    for ring in panel.rings() {
        figure.add(Mark::Lines(scene.drape(&ring, &depths), Pen::new(INK, 1.0).dashed(4.0, 3.5)));
    }
    scene.camera.edges(&mut figure);
    let right = figure.bounds()[1][0];
    title(&mut figure, corner[0] / 2.0, heading);
    colour_bar(&mut figure, [right + 4.0, 4.0], 130.0, &scale, panel.field.label());
    Ok(figure)
}

/// The part of a surface that lies over a window.
struct Scene<'a> {
    mesh: &'a Mesh,
    window: Rectangle,
    heights: [f64; 2],
    shape: Recovered<'a>,
    camera: Camera,
}

impl Scene<'_> {
    fn size(&self) -> [usize; 2] {
        self.camera.bounds()[1].map(|side| (ZOOM * side).ceil() as usize)
    }

    fn pixel(&self, position: Position) -> Point {
        self.camera.project(position).map(|v| ZOOM * v)
    }

    /// The image, and how near to the viewer each of its pixels is.
    fn paint(&self, colour: impl Fn(usize, [f64; 3]) -> Colour) -> (Image, Vec<f64>) {
        let (mesh, camera, size) = (self.mesh, &self.camera, self.size());
        let lengths = [0, 1, 2].map(|k| camera.axes[k].length);
        let stretch = lengths[2] / (self.heights[1] - self.heights[0])
            * ((self.window[1][0] - self.window[0][0]) / lengths[0]);
        // The light stands over the viewer's left shoulder.
        let [x, y, _] = camera.right;
        let towards = [0.2 * y - 0.62 * x, -0.2 * x - 0.62 * y, 0.76];
        let mut pixels = vec![[0; 4]; size[0] * size[1]];
        let mut depths = vec![f64::NEG_INFINITY; pixels.len()];
        for cell in 0..mesh.cell_count() {
            let vertices = [0, 1, 2].map(|corner| mesh.cell(cell)[corner] as usize);
            let corners = vertices.map(|v| camera.position(mesh.points()[v], self.shape.values[v]));
            cover(corners.map(|corner| self.pixel(corner)), size, |index, at| {
                let position = [0, 1, 2].map(|k| dot(corners.map(|corner| corner[k]), at));
                let inside = (0..2).all(|k| (-0.01..lengths[k] + 0.01).contains(&position[k]));
                if inside && dot(position, camera.out) > depths[index] {
                    depths[index] = dot(position, camera.out);
                    let light = 0.52 + 0.54 * self.shape.light(cell, at, stretch, towards);
                    pixels[index] = lit(colour(cell, at), light);
                }
            });
        }
        (Image::direct(size, pixels), depths)
    }

    /// Draws the sand and the ground where the two near sides of the window cut them.
    fn faces(&self, figure: &mut Figure, state: State, support: &Recovered) {
        let [low, high] = self.window;
        for (k, shade) in [(0, 0.22), (1, 0.08)] {
            // Just inside, in case the side lies on the mesh's boundary.
            let share = if self.camera.out[k] > 0.0 { 1.0 - 1e-6 } else { 1e-6 };
            let mut line = self.window;
            line.iter_mut().for_each(|end| end[k] = low[k] + share * (high[k] - low[k]));
            let cut = Cut::new(state, line);
            let place = |[along, height]: Point| {
                let height = height.clamp(self.heights[0], self.heights[1]);
                self.camera.project(self.camera.position(cut.position(along), height))
            };
            for (top, colour) in [(&self.shape, SAND), (support, ROCK)] {
                let trace = cut.trace(|cell, at| top.at(cell, at));
                let under = |piece: &[Point]| {
                    let feet =
                        [piece.last()?[0], piece[0][0]].map(|along| [along, self.heights[0]]);
                    Some(piece.iter().copied().chain(feet).map(place).collect())
                };
                let polygons = trace.split(|point| point[0].is_nan()).filter_map(under).collect();
                figure.add(Mark::Polygons(polygons, blend(colour, INK, shade)));
            }
            let trace = cut.trace(|cell, at| self.shape.at(cell, at));
            let rims = trace.split(|point| point[0].is_nan());
            let rims = rims.map(|piece| piece.iter().copied().map(place).collect());
            figure.add(Mark::Lines(rims.collect(), Pen::new(INK, 0.6)));
        }
    }

    /// The visible pieces of a line laid on the surface.
    fn drape(&self, line: &[Point], depths: &[f64]) -> Vec<Vec<Point>> {
        let (plan, width) = (Pixels::new(self.mesh, self.window, [400.0; 2]), self.size()[0]);
        let visible = |&point: &Point| {
            let cell = plan.cell_at(point)?;
            let height = self.shape.at(cell, self.mesh.barycentric(cell, point));
            let position = self.camera.position(point, height);
            let [column, row] = self.pixel(position).map(|v| v as usize);
            let depth = depths.get(row * width + column)?;
            (dot(position, self.camera.out) > depth - 2.0).then(|| self.camera.project(position))
        };
        let points: Vec<Option<Point>> = line.iter().map(visible).collect();
        points
            .split(Option::is_none)
            .map(|piece| piece.iter().flatten().copied().collect())
            .collect()
    }
}
