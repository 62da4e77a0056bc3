//! The plan that opens an inventory: every pile with its name, a scale bar and north.

use sandflux_mesh::Point;

use super::plan::SUN;
use crate::colour::{Colour, INK, Ramp, Scale, WHITE, blend, lit};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle, Text, around, outline};
use crate::field::map::{finish, plan};
use crate::field::pixels::Grid;
use crate::number::rounded;
use crate::plot::Axes;

/// The plan is at most so wide, and so high.
const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 640.0;
/// The size of a pile's name, and the most characters of it.
const NAME: f64 = 15.0;
const LONGEST: usize = 24;
/// Names that find no room within so many of their own heights are left out.
const FARTHEST: u8 = 4;
const GROUND: Colour = [0xe4, 0xe4, 0xe0];
/// Fill and cut are equally dark, and differ for readers who are colour-blind too.
const FILL: Colour = [0xb3, 0x4a, 0x00];
const CUT: Colour = [0x08, 0x62, 0xc0];

/// A yard in plan.
pub struct Stockyard<'a> {
    /// The part of the site to show.
    pub window: Rectangle,
    /// The distance between the heights that it was made from.
    pub spacing: f64,
    /// At a point that has data: the surface, and its depth over the base, which is negative in cut.
    pub column: &'a (dyn Fn(Point) -> Option<[f64; 2]> + Sync),
    /// Whether the depths are a change, whose cut matters as much as its fill.
    pub is_change: bool,
    /// The outlines, each a ring that ends where it starts.
    pub rings: Vec<Vec<Point>>,
    /// The names to write, each near a point, with the most important first.
    pub names: Vec<(Point, String)>,
    /// The unit of length.
    pub unit: &'a str,
}

impl Stockyard<'_> {
    /// Draws it.
    pub fn figure(&self) -> Figure {
        let [low, high] = self.window;
        let sides = [0, 1].map(|k| high[k] - low[k]);
        let zoom = (WIDTH / sides[0]).min(HEIGHT / sides[1]);
        // A strip is widened, since a scale bar must hold in every direction.
        let longer = sides[0].max(sides[1]);
        let spare = sides.map(|side| (0.3 * longer - side).max(0.0) / 2.0);
        let window = [[0, 1].map(|k| low[k] - spare[k]), [0, 1].map(|k| high[k] + spare[k])];
        let mut axes = plan(window, zoom * longer);
        axes.x.label = format!("Easting ({})", self.unit);
        axes.y.label = format!("Northing ({})", self.unit);

        let mut figure = Figure::default();
        let (image, scale) = self.shaded(Grid::new(window, axes.area()[1]));
        figure.add(Mark::Image(axes.area(), image));
        let rings = Vec::from_iter(self.rings.iter().flat_map(|ring| axes.pieces(ring)));
        figure.add(Mark::Lines(rings, Pen::new(INK, 1.2)));
        self.write_names(&mut figure, &axes);
        self.orient(&mut figure, &axes, zoom);
        let label = if self.is_change { "Cut (−) and fill (+)" } else { "Depth of stock" };
        finish(&mut figure, &axes, "", &scale, &format!("{label} ({})", self.unit));
        figure
    }

    fn shaded(&self, grid: Grid) -> (Image, Scale) {
        let [width, height] = grid.size;
        let column = |pixel| (self.column)(grid.middle(pixel)).unwrap_or([f64::NAN, 0.0]);
        let columns = Vec::from_iter((0..width * height).map(column));
        let depths =
            columns.iter().map(|&[_, depth]| if self.is_change { depth.abs() } else { depth });
        let deepest = depths.fold(1e-3, f64::max);
        let scale = if self.is_change {
            diverging(deepest)
        } else {
            Scale::new(Ramp::Sand, [0.0, deepest])
        };
        let pitch = grid.pitch();
        let reach = (0.5 * self.spacing / pitch[0]).round().clamp(1.0, 12.0) as usize;
        let pixel = |(index, &[surface, depth]): (usize, &[f64; 2])| {
            if surface.is_nan() {
                return [0; 4];
            }
            let slope = |k: usize, position: usize, stride: usize| {
                let [back, on] =
                    [position, grid.size[k] - 1 - position].map(|room| room.min(reach));
                let rise = columns[index + on * stride][0] - columns[index - back * stride][0];
                Some(rise / ((back + on) as f64 * pitch[k]))
                    .filter(|slope| slope.is_finite())
                    .unwrap_or(0.0)
            };
            let [east, north] = [slope(0, index % width, 1), -slope(1, index / width, width)];
            let facing = (SUN[2] - east * SUN[0] - north * SUN[1])
                / (1.0 + east * east + north * north).sqrt();
            let cover =
                if self.is_change { 1.0 } else { (100.0 * depth / deepest - 0.5).clamp(0.0, 1.0) };
            // Shade must not pass for change.
            let contrast = if self.is_change { 0.25 } else { 0.5 };
            lit(
                blend(GROUND, scale.colour(depth), cover),
                1.0 + contrast * (facing.max(0.0) - SUN[2]),
            )
        };
        (Image::direct(grid.size, columns.iter().enumerate().map(pixel).collect()), scale)
    }

    /// Each name goes on a white label, as near its point as the earlier ones allow.
    fn write_names(&self, figure: &mut Figure, axes: &Axes) {
        let mut taken: Vec<Rectangle> = Vec::new();
        let (mut leaders, mut texts) = (Vec::new(), Vec::new());
        let corner = axes.area()[1];
        for (at, name) in &self.names {
            let at = axes.place(*at);
            let more = if name.chars().count() > LONGEST { "…" } else { "" };
            let text = Text::new(at, &(String::from_iter(name.chars().take(LONGEST)) + more), NAME);
            let half = [0.5 * text.length() + 4.0, 0.7 * NAME];
            let label = |step: f64| {
                let wanted = [at[0], at[1] + step * 2.2 * half[1]];
                let middle = [0, 1].map(|k| wanted[k].min(corner[k] - half[k]).max(half[k]));
                (
                    middle,
                    around(
                        [-1.0, 1.0]
                            .into_iter()
                            .map(|side| [0, 1].map(|k| middle[k] + side * half[k])),
                    ),
                )
            };
            let is_free = |(_, [low, high]): &(Point, Rectangle)| {
                taken
                    .iter()
                    .all(|[least, most]| (0..2).any(|k| high[k] < least[k] || low[k] > most[k]))
            };
            let steps = (0..=FARTHEST).map(f64::from).flat_map(|step| [-step, step]);
            if let Some((middle, label)) = steps.map(label).find(is_free) {
                taken.push(label);
                leaders.push(vec![at, middle]);
                texts.push(Text { at: middle, ..text });
            }
        }
        let labels = Vec::from_iter(taken.into_iter().map(outline));
        figure.add(Mark::Lines(leaders, Pen::new(INK, 0.9)));
        figure.add(Mark::Polygons(labels.clone(), WHITE));
        figure.add(Mark::Lines(labels, Pen::new(INK, 0.6)));
        texts.into_iter().for_each(|text| figure.text(text));
    }

    /// A scale bar and an arrow to the grid's north, above the frame. `zoom` is the figure's lengths to a unit.
    fn orient(&self, figure: &mut Figure, axes: &Axes, zoom: f64) {
        let room = 0.35 * axes.x.length / zoom;
        let power = 10f64.powf(room.log10().floor());
        let length = [5.0, 2.0]
            .map(|digit| digit * power)
            .into_iter()
            .find(|&length| length <= room)
            .unwrap_or(power);
        let part = |from: f64, to: f64| {
            outline([[from * length * zoom, -17.0], [to * length * zoom, -11.0]])
        };
        figure.add(Mark::Polygons(vec![part(0.0, 0.5)], INK));
        figure.line(part(0.0, 1.0), Pen::new(INK, 0.8));
        figure.text(Text::new([0.0, -27.0], "0", 13.0));
        figure.text(Text::new(
            [length * zoom, -27.0],
            &format!("{} {}", rounded(length, 3), self.unit),
            13.0,
        ));
        let x = axes.x.length - 8.0;
        figure.add(Mark::Polygons(
            vec![vec![[x, -38.0], [x + 8.0, -8.0], [x, -15.0], [x - 8.0, -8.0]]],
            INK,
        ));
        figure.text(Text::new([x - 14.0, -20.0], "Grid north", 13.0).anchored(1.0));
    }
}

/// From cut through bare ground to fill. Colour grows as the root of the depth, so that a thin change
/// shows beside a deep one.
fn diverging(deepest: f64) -> Scale {
    let colour = |level: u8| {
        let share = f64::from(level) / 127.0 - 1.0;
        blend(GROUND, if share < 0.0 { CUT } else { FILL }, share.abs().sqrt())
    };
    Scale {
        range: [-deepest, deepest],
        palette: [WHITE].into_iter().chain((0..255).map(colour)).collect(),
    }
}
