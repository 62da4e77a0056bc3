//! A block of the site in three dimensions, shaded.

use sandflux_mesh::Point;

use super::sheet::{BARE, Backdrop, Sheet, exaggeration, scale_note};
use crate::colour::{SAND, lit};
use crate::drawing::{Figure, Image, Mark};
use crate::field::camera::{Camera, Position, dot};
use crate::field::length;
use crate::field::pixels::cover;
use crate::number::extent;
use crate::plot::Axis;

/// The diagonal of the block's floor, and its greatest height.
const ROOM: Point = [640.0, 300.0];
/// Pixels to a unit of the figure's length.
const ZOOM: f64 = 1.6;
/// The degrees above the horizon from which it is seen.
const ELEVATION: f64 = 28.0;
/// Where it may be seen from, in degrees anticlockwise from the south.
const STANDPOINTS: [(f64, &str); 4] =
    [(-35.0, "south-west"), (35.0, "south-east"), (145.0, "north-east"), (-145.0, "north-west")];

pub(super) fn view(sheet: &Sheet, site: &Backdrop) -> (Figure, String) {
    let [low, high] = sheet.grid.window;
    let diagonal = length([high[0] - low[0], high[1] - low[1]]);
    let [bottom, top] = extent(sheet.nodes.iter().flat_map(|node| [node.ground, node.surface]));
    let (top, rise) = if bottom <= top { (top, top - bottom) } else { (0.0, 0.0) };
    let stretch = exaggeration(rise, diagonal);
    let scale = (ROOM[0] / diagonal).min(ROOM[1] / (stretch * rise));
    // The block goes a little under the lowest ground.
    let tall = (scale * stretch * rise + 10.0).max(50.0);
    let level = |k: usize, name| {
        let side = scale * (high[k] - low[k]);
        let mut axis = Axis::linear(&site.label(name), [low[k], high[k]], 0.6 * side, true);
        axis.length = side.max(1.0);
        axis
    };
    let heights = [top - tall / (scale * stretch), top];
    let upright = Axis::linear(&site.label("elevation"), heights, tall, false);
    let (azimuth, quarter) = standpoint(sheet);
    let camera = Camera::looking([level(0, "x"), level(1, "y"), upright], azimuth, ELEVATION);

    let mut figure = Figure::default();
    camera.walls(&mut figure);
    let image = paint(sheet, &camera, stretch);
    figure.add(Mark::Image([[0.0; 2], image.size.map(|side| side as f64 / ZOOM)], image));
    camera.edges(&mut figure);
    let note = scale_note(stretch);
    (figure, format!("The pile from the {quarter}, coloured by its thickness. {note}"))
}

/// The corner where the ground is lowest, so that no hill hides the pile; the first, unless
/// another is clearly better.
fn standpoint(sheet: &Sheet) -> (f64, &'static str) {
    let [low, high] = sheet.grid.window;
    let Some(peak) = sheet.peak() else { return STANDPOINTS[0] };
    let reach = length([high[0] - low[0], high[1] - low[1]]) / 2.0;
    let mean_rise = |azimuth: f64| {
        let (sin, cos) = azimuth.to_radians().sin_cos();
        let rise = |step| {
            let along = reach * f64::from(step) / 20.0;
            let point = [peak[0] + along * sin, peak[1] - along * cos];
            let point = [0, 1].map(|k| point[k].clamp(low[k], high[k]));
            sheet.at(point).ground - sheet.at(peak).ground
        };
        (1..=20).map(rise).filter(|rise| rise.is_finite()).sum::<f64>() / 20.0
    };
    let better = |best: (f64, _), other: (f64, _)| {
        if mean_rise(other.0) < mean_rise(best.0) - 0.03 * reach { other } else { best }
    };
    STANDPOINTS.into_iter().fold(STANDPOINTS[0], better)
}

/// A corner of a triangle, and its colour.
type Corner = (Position, [u8; 4]);

/// Draws the surface, and the sides of the block and of its NODATA, with a depth buffer.
fn paint(sheet: &Sheet, camera: &Camera, stretch: f64) -> Image {
    let size = camera.bounds()[1].map(|side| (ZOOM * side).ceil() as usize);
    let mut pixels = vec![[0; 4]; size[0] * size[1]];
    let mut depths = vec![f32::NEG_INFINITY; pixels.len()];
    let mut quadrilateral = |corners: [Corner; 4]| {
        let places = corners.map(|(position, _)| camera.project(position).map(|v| ZOOM * v));
        for triangle in [[0, 1, 2], [0, 2, 3]] {
            cover(triangle.map(|k| places[k]), size, |index, at| {
                let depth = dot(triangle.map(|k| dot(corners[k].0, camera.out)), at) as f32;
                if depth > depths[index] {
                    let channel = |c: usize| dot(triangle.map(|k| corners[k].1[c].into()), at);
                    depths[index] = depth;
                    pixels[index] = [0, 1, 2, 3].map(|c| (channel(c) + 0.5) as u8);
                }
            });
        }
    };

    // The light stands low on the viewer's left, which models a cone well.
    let [x, y, _] = camera.right;
    let colours = sheet.shaded(stretch, [0.15 * y - 0.78 * x, -0.15 * x - 0.78 * y, 0.61]);
    let position = |index: usize, height| camera.position(sheet.grid.middle(index), height);
    let top = |index: usize| position(index, sheet.nodes[index].surface);
    let [width, height] = sheet.grid.size;
    // Every second node of the sheet is as fine as the image can show.
    let lines = |count: usize| (0..count - 1).step_by(2).chain([count - 1]);
    let [columns, rows] = [width, height].map(|count| Vec::from_iter(lines(count)));
    // The nodes of a square, anticlockwise from the south-west, unless one is off the site.
    let square = |i: usize, j: usize| {
        let (west, east, north, south) =
            (columns.get(i)?, columns.get(i + 1)?, rows.get(j)?, rows.get(j + 1)?);
        let nodes = [(south, west), (south, east), (north, east), (north, west)]
            .map(|(y, x)| y * width + x);
        nodes.iter().all(|&index| !sheet.nodes[index].ground.is_nan()).then_some(nodes)
    };
    // The sides that face the viewer: the step to the square beyond, their corners, and their light.
    let sides = [
        if camera.out[0] > 0.0 { ([1, 0], [1, 2], 0.72) } else { ([-1, 0], [3, 0], 0.72) },
        if camera.out[1] > 0.0 { ([0, -1], [2, 3], 0.84) } else { ([0, 1], [0, 1], 0.84) },
    ];
    for (i, j) in (0..rows.len()).flat_map(|j| (0..columns.len()).map(move |i| (i, j))) {
        let Some(nodes) = square(i, j) else { continue };
        quadrilateral(nodes.map(|index| (top(index), colours[index])));
        for ([east, south], ends, light) in sides {
            if square(i.wrapping_add_signed(east), j.wrapping_add_signed(south)).is_some() {
                continue;
            }
            let pair = ends.map(|end| nodes[end]);
            let ground = pair.map(|index| position(index, sheet.nodes[index].ground));
            let floor = ground.map(|[x, y, _]| [x, y, 0.0]);
            for (upper, lower, colour) in [(pair.map(top), ground, SAND), (ground, floor, BARE)] {
                let corners = [upper[0], upper[1], lower[1], lower[0]];
                quadrilateral(corners.map(|corner| (corner, lit(colour, light))));
            }
        }
    }
    Image::direct(size, pixels)
}
