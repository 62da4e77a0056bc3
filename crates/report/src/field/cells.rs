//! Pictures of a mesh.

use sandflux_mesh::Mesh;

use super::map::{SIDE, finish, plan};
use super::pixels::Pixels;
use crate::colour::{Ramp, Scale, WHITE, blend, lit};
use crate::drawing::{Figure, Image, Mark, Rectangle};
use crate::number::extent;
use crate::plot::{Chart, Curve, Style, widened};

const WIDTH: &str = "width of a cell";
/// The sides of cells are drawn in full from this many pixels of width, and not at all under a
/// third of that, where they would hide the colours.
const OUTLINED: f64 = 7.5;

/// The length of a segment, or the side of an equilateral triangle of the same area.
fn width(mesh: &Mesh, cell: usize) -> f64 {
    let measure = mesh.measure(cell);
    if mesh.dim() == 1 { measure } else { (4.0 * measure / 3.0_f64.sqrt()).sqrt() }
}

/// The cells, coloured by their width; or in one dimension, their width along the line.
pub(super) fn mesh(mesh: &Mesh, window: Option<Rectangle>, title: &str) -> Result<Figure, String> {
    if mesh.dim() == 1 {
        let widths = (0..mesh.cell_count()).map(|cell| [mesh.centre(cell)[0], width(mesh, cell)]);
        let dots = Curve::new("", Style::Dots, widths.collect());
        return Ok(Chart::new(title, "x", WIDTH).sized(250, 220).curve(dots).figure());
    }
    let window = window.unwrap_or_else(|| mesh.bounds());
    let axes = plan(window, SIDE);
    let pixels = Pixels::new(mesh, window, axes.area()[1].map(|side| 3.0 * side));
    let widths = || pixels.cells().flatten().map(|cell| width(mesh, cell));
    widths().next().ok_or("`window` shows none of the mesh")?;
    let scale = Scale::new(Ramp::Viridis, widened([0.0, extent(widths())[1]]));
    let (columns, zoom) = (pixels.size[0], pixels.size[0] as f64 / (window[1][0] - window[0][0]));
    let paint = |(pixel, cell): (usize, Option<usize>)| {
        let Some(cell) = cell else { return [0; 4] };
        let width = width(mesh, cell);
        let differs = |back| pixel.checked_sub(back).is_some_and(|p| pixels.cell(p) != Some(cell));
        let white = ((3.0 * width * zoom / OUTLINED - 1.0) / 2.0).clamp(0.0, 1.0);
        let white = if differs(1) || differs(columns) { 0.7 * white } else { 0.0 };
        lit(blend(scale.colour(width), WHITE, white), 1.0)
    };
    let image = Image::direct(pixels.size, pixels.cells().enumerate().map(paint).collect());
    let mut figure = Figure::default();
    figure.add(Mark::Image(axes.area(), image));
    finish(&mut figure, &axes, title, &scale, WIDTH);
    Ok(figure)
}
