//! Sections through layered stock, coloured by a value of each layer.

use crate::colour::{Colour, MUTED, ROCK, Ramp, Scale, lit};
use crate::drawing::{Figure, Image, Mark, Pen};
use crate::number::{extent, rounded};
use crate::plot::{Axes, Axis, colour_bar, widened};

/// The room for the longest plot.
const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 260.0;
/// A plot is stretched upwards until it is at least this high.
const LEAST_HEIGHT: f64 = 110.0;
/// Pixels to a unit of the figure's length.
const ZOOM: f64 = 1.5;
/// The stripes of stock that has no value.
const UNKNOWN: [Colour; 2] = [[0xb9, 0xa9, 0x94], [0xf1, 0xe9, 0xdc]];

/// One layer of a column.
#[derive(Debug, Clone, Copy)]
pub struct Stratum {
    /// The elevation of its top.
    pub top: f64,
    /// Its value, if that is known.
    pub value: Option<f64>,
}

/// An upright cut through stock.
pub struct Strata<'a> {
    /// What it is called.
    pub title: &'a str,
    /// Its length.
    pub length: f64,
    /// Two or more columns, evenly spaced from end to end: each the elevation of the ground and the
    /// layers on it, or `None` off the site.
    pub columns: Vec<Option<(f64, Vec<Stratum>)>>,
}

impl Strata<'_> {
    /// Some cuts to one scale, with colours over a `range` of the value `name`; and notes on them.
    pub fn draw(cuts: &[Self], name: &str, range: [f64; 2], unit: &str) -> (Figure, String) {
        let columns = || cuts.iter().flat_map(|cut| cut.columns.iter().flatten());
        let [low, high] = widened(extent(columns().flat_map(|it| [it.0, top(it)])));
        let heights = [low - 0.08 * (high - low), high + 0.08 * (high - low)];
        let rise = heights[1] - heights[0];
        let zoom = (WIDTH / extent(cuts.iter().map(|cut| cut.length))[1]).min(HEIGHT / rise);
        let stretch = (LEAST_HEIGHT / (zoom * rise)).ceil().max(1.0);
        let scale = Scale::new(Ramp::Viridis, widened(range));
        let draw = |cut: &Self| {
            let along = format!("distance ({unit})");
            let up = format!("elevation ({unit})");
            let axes = Axes {
                x: Axis::linear(&along, [0.0, cut.length], (zoom * cut.length).max(40.0), true),
                y: Axis::linear(&up, heights, zoom * stretch * rise, false),
            };
            let mut figure = Figure::default();
            figure.add(Mark::Image(axes.area(), cut.image(&axes, heights, &scale)));
            let step = cut.length / (cut.columns.len() - 1) as f64;
            let ground = cut.columns.iter().enumerate().map(|(index, column)| {
                [index as f64 * step, column.as_ref().map_or(f64::NAN, |column| column.0)]
            });
            figure.add(Mark::Lines(axes.pieces(&Vec::from_iter(ground)), Pen::new(MUTED, 0.8)));
            axes.frame(&mut figure, cut.title);
            if range[0] <= range[1] {
                colour_bar(&mut figure, [axes.x.length + 12.0, 0.0], axes.y.length, &scale, name);
            }
            figure
        };
        let mut notes = match stretch {
            1.0 => "Heights are to scale.".to_owned(),
            _ => format!("Heights are stretched {} times.", rounded(stretch, 3)),
        };
        if columns().flat_map(|column| &column.1).any(|layer| layer.value.is_none()) {
            notes += " Striped stock is of unknown grade.";
        }
        (Figure::grid(cuts.iter().map(draw).collect(), 1), notes)
    }

    /// The ground and the surface are linear between columns. The nearer column gives the layers.
    fn image(&self, axes: &Axes, [low, high]: [f64; 2], scale: &Scale) -> Image {
        let [width, height] = axes.area()[1].map(|side| (ZOOM * side).ceil() as usize);
        let mut pixels = vec![[0; 4]; width * height];
        for x in 0..width {
            let steps = (x as f64 + 0.5) / width as f64 * (self.columns.len() - 1) as f64;
            let (index, is_past_half) = (steps as usize, steps.fract() > 0.5);
            let Some(near) = &self.columns[index + usize::from(is_past_half)] else { continue };
            let far = self.columns[index + usize::from(!is_past_half)].as_ref().unwrap_or(near);
            let share = steps.fract().min(1.0 - steps.fract());
            let ground = near.0 + share * (far.0 - near.0);
            let surface = top(near) + share * (top(far) - top(near));
            let column = if near.1.is_empty() { far } else { near };
            for y in 0..height {
                let z = high - (y as f64 + 0.5) / height as f64 * (high - low);
                let within =
                    column.0 + (z - ground) / (surface - ground) * (top(column) - column.0);
                let layer = column.1.get(column.1.partition_point(|layer| layer.top < within));
                let colour = match layer.or(column.1.last()) {
                    _ if z <= ground => ROCK,
                    Some(layer) if z <= surface => {
                        layer.value.map_or(UNKNOWN[(x + y) / 4 % 2], |value| scale.colour(value))
                    }
                    _ => continue,
                };
                pixels[y * width + x] = lit(colour, 1.0);
            }
        }
        Image::direct([width, height], pixels)
    }
}

/// The surface of a column.
fn top((ground, layers): &(f64, Vec<Stratum>)) -> f64 {
    layers.last().map_or(*ground, |layer| layer.top)
}
