//! The figures under a time slider, and the data from which a page repaints its maps.
//!
//! A page holds one byte for each field, frame and visible cell, and one map from
//! pixels to cells. That is far less to make than an image for each frame.

use base64_simd::STANDARD as BASE64;
use sandflux_mesh::Point;
use serde::Serialize;

use super::map::{Arrows, SIDE, finish, plan};
use super::pixels::Pixels;
use super::profile::Cut;
use super::{Quantity, State};
use crate::colour::{INK, Scale, WHITE};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle};
use crate::number::{extent, rounded};
use crate::plot::Axes;

/// The most bytes of field values in a page, before base64.
const BUDGET: usize = 3_000_000;
/// The same for a stockpile, whose page is quick to make and has these maps folded away.
pub(super) const STOCKPILE_BUDGET: usize = 750_000;
const MOST_FRAMES: usize = 101;
/// The most pixels in one entry of the map from pixels to cells.
const LONGEST_RUN: u32 = 255;

/// The figures of a series of states.
#[derive(Default)]
pub(crate) struct Player {
    /// Each figure has the name of its file.
    pub maps: Vec<(&'static str, Figure)>,
    pub sections: Vec<(&'static str, Figure)>,
    pub caption: String,
    pub data: Data,
}

/// What `slider.js` reads.
#[derive(Default, Serialize)]
pub(crate) struct Data {
    pub times: Vec<String>,
    size: [usize; 2],
    /// Little-endian 32-bit words: 256 × (visible cell + 1, or 0 outside) + a number of pixels.
    runs: String,
    layers: Vec<Layer>,
}

#[derive(Serialize)]
struct Layer {
    /// Red, green and blue for each level.
    palette: String,
    /// A level for each visible cell, frame after frame.
    levels: String,
}

impl Player {
    /// `states` must be in order of time, on one mesh, and not empty. The section of a `stockpile`
    /// is smooth, and has a name that leaves `section` free.
    pub fn new(states: &[State], window: Rectangle, stockpile: bool) -> Self {
        let last = states[states.len() - 1];
        let cut = Cut::through_pile(last, window);
        let mut player = Self::default();
        let mut states = spaced(states, MOST_FRAMES);
        let mut title = String::new();
        if last.mesh.dim() == 2 {
            states = player.add_maps(&states, window, &cut, stockpile);
            let unit = 10_f64.powf((window[1][1] - window[0][1]).log10().floor() - 3.0);
            title = format!("y = {}", rounded((cut.line[0][1] / unit).round() * unit, 10));
        }
        let (name, section) = match stockpile {
            true => ("section-growth", cut.smooth_pile(&title, &states)),
            false => ("section", cut.pile(&title, &states)),
        };
        player.sections.push((name, section.sized(490, 190).figure()));
        player.sections.push(("section-flux", cut.flux(&title, &states).sized(490, 190).figure()));
        player.data.times = clock(&Vec::from_iter(states.iter().map(|state| state.time)));
        player
    }

    /// Adds the maps, and returns the states that there is room for.
    fn add_maps<'a>(
        &mut self,
        states: &[State<'a>],
        window: Rectangle,
        cut: &Cut,
        stockpile: bool,
    ) -> Vec<State<'a>> {
        let last = states[states.len() - 1];
        let [lowest, highest] = last.support().extent();
        let has_support = lowest != 0.0 || highest != 0.0;
        let axes = plan(window, if has_support { 1.1 * SIDE } else { 1.6 * SIDE });
        let (budget, few) = if stockpile { (STOCKPILE_BUDGET, 240.0) } else { (BUDGET, 320.0) };
        let room = budget / layers(has_support).len();
        let sides = axes.area()[1];
        // Where cells are smaller than pixels, fewer pixels leave room for more frames.
        let longer = if last.mesh.cell_count() * states.len().min(11) > room { few } else { 520.0 };
        let zoom = longer / sides[0].max(sides[1]);
        let pixels = Pixels::new(last.mesh, window, sides.map(|side| zoom * side));
        let (visible, runs) = visible_cells(pixels.cells(), last.mesh.cell_count());
        let states = spaced(states, (room / visible.len().max(1)).max(2));
        let places = Arrows::new(&axes, pixels.grid(), |pixel| pixels.cell(pixel));
        let flux = |frame: usize, cell| states[frame].solution.centre_flux(last.mesh, cell);
        let canvas = Canvas {
            arrows: arrows(&places, states.len(), &flux),
            line: cut.line,
            size: pixels.size,
            areas: visible.iter().map(|&cell| last.mesh.measure(cell)).collect(),
            axes,
            runs,
        };
        self.paint_maps(canvas, has_support, |quantity| {
            let mut values = Vec::with_capacity(states.len() * visible.len());
            for state in &states {
                let (support, thickness) = (&state.solution.support, &state.solution.thickness);
                values.extend(visible.iter().map(|&cell| match quantity {
                    Quantity::Flux => state.flux(cell),
                    Quantity::Thickness => state.mean(thickness, cell),
                    _ => state.mean(support, cell) + state.mean(thickness, cell),
                }));
            }
            values
        });
        states
    }

    /// `values` gives a quantity on each visible cell, frame after frame.
    pub(super) fn paint_maps(
        &mut self,
        canvas: Canvas,
        has_support: bool,
        values: impl Fn(&Quantity) -> Vec<f64>,
    ) {
        let Canvas { axes, size, runs, areas, line, arrows } = canvas;
        let mut arrows = Some(arrows);
        for (name, quantity) in layers(has_support) {
            let values = values(&quantity);
            let (scale, label) = scale(&quantity, &values, &areas);
            let levels: Vec<u8> = values.iter().map(|&value| scale.level(value)).collect();
            let mut image = paint(size, &runs, &levels[levels.len() - areas.len()..], &scale);
            image.layer = Some(self.data.layers.len());

            let mut figure = Figure::default();
            figure.add(Mark::Image(axes.area(), image));
            if let Some(arrows) = arrows.take_if(|_| quantity == Quantity::Flux) {
                figure.add(arrows);
            } else if quantity == Quantity::Surface {
                figure.add(Mark::Lines(axes.pieces(&line), Pen::new(WHITE, 0.9).dashed(4.0, 4.0)));
            }
            finish(&mut figure, &axes, "", &scale, &label);
            self.maps.push((name, figure));
            self.data.layers.push(Layer {
                palette: BASE64.encode_to_string(scale.palette.as_flattened()),
                levels: BASE64.encode_to_string(levels),
            });
        }
        self.data.size = size;
        let bytes: Vec<[u8; 4]> = runs.iter().map(|run| run.to_le_bytes()).collect();
        self.data.runs = BASE64.encode_to_string(bytes.as_flattened());
        self.caption =
            "Maps show each cell's mean, and the sections follow the dashed line. Arrows \
                        grow as the square root of the flux, up to a limit."
                .into();
    }
}

/// What the maps of a player share.
pub(super) struct Canvas {
    pub axes: Axes,
    /// The pixels, and the runs of them that show each visible cell.
    pub size: [usize; 2],
    pub runs: Vec<u32>,
    /// The area of each visible cell.
    pub areas: Vec<f64>,
    /// The line of the sections.
    pub line: [Point; 2],
    pub arrows: Mark,
}

/// The name and the quantity of each map. With no support, the thickness is the surface.
fn layers(has_support: bool) -> Vec<(&'static str, Quantity)> {
    let mut layers = vec![("surface", Quantity::Surface), ("flux", Quantity::Flux)];
    if has_support {
        layers.insert(1, ("thickness", Quantity::Thickness));
    }
    layers
}

/// Each time, with enough digits to tell it from the next.
pub(super) fn clock(all: &[f64]) -> Vec<String> {
    let times = |digits| all.iter().map(|&time| rounded(time, digits)).collect::<Vec<_>>();
    let distinct = |times: &Vec<String>| times.windows(2).all(|pair| pair[0] != pair[1]);
    (6..15).map(times).find(distinct).unwrap_or_else(|| times(15))
}

/// At most `count` states, evenly spaced, with the first and the last.
pub(super) fn spaced<T: Copy>(states: &[T], count: usize) -> Vec<T> {
    let count = count.min(states.len());
    (0..count).map(|index| states[index * (states.len() - 1) / (count - 1).max(1)]).collect()
}

/// The cells that have a pixel, and the pixels as runs of them.
pub(super) fn visible_cells(
    pixels: impl Iterator<Item = Option<usize>>,
    cell_count: usize,
) -> (Vec<usize>, Vec<u32>) {
    let mut numbers = vec![0; cell_count];
    let (mut visible, mut runs) = (Vec::new(), Vec::<u32>::new());
    for cell in pixels {
        let number = cell.map_or(0, |cell| {
            if numbers[cell] == 0 {
                visible.push(cell);
                numbers[cell] = visible.len() as u32;
            }
            numbers[cell]
        });
        match runs.last_mut() {
            Some(run) if *run >> 8 == number && *run & 255 < LONGEST_RUN => *run += 1,
            _ => runs.push(number << 8 | 1),
        }
    }
    (visible, runs)
}

fn paint(size: [usize; 2], runs: &[u32], levels: &[u8], scale: &Scale) -> Image {
    let mut image = Vec::with_capacity(size[0] * size[1]);
    for &run in runs {
        let level = (run as usize >> 8).checked_sub(1).map_or(0, |cell| levels[cell]);
        image.resize(image.len() + (run as usize & 255), level);
    }
    Image::indexed(size, image, &scale.palette)
}

/// One scale for all frames, and its label. The flux of a point source is singular, and
/// would leave the rest pale, so a peak on a small area is left off the scale.
pub(super) fn scale(quantity: &Quantity, values: &[f64], areas: &[f64]) -> (Scale, String) {
    let [low, high] = extent(values.iter().copied());
    if *quantity != Quantity::Flux {
        return (quantity.scale([low, high]), quantity.label().into());
    }
    let area_over = |top: f64| -> f64 {
        let cells = values.iter().zip(areas.iter().cycle());
        cells.filter(|&(&value, _)| value > top).map(|(_, area)| area).sum()
    };
    let moving = area_over(1e-4 * high);
    let rare = |top: f64| area_over(top) < 0.01 * moving;
    let caps = [4.0, 8.0, 16.0, 32.0].map(|factor| high / factor);
    match caps.into_iter().take_while(|&cap| rare(cap)).last() {
        Some(cap) => {
            (quantity.scale([0.0, cap]), format!("flux |q|, peak {} off scale", rounded(high, 2)))
        }
        None => (quantity.scale([0.0, high]), quantity.label().into()),
    }
}

/// `flux` gives that of a cell in each of so many frames.
pub(super) fn arrows(arrows: &Arrows, frames: usize, flux: &dyn Fn(usize, usize) -> Point) -> Mark {
    let strongest = |frame| arrows.strongest(&|cell| flux(frame, cell));
    let strongest = (0..frames).map(strongest).fold(0.0, f64::max);
    let drawn = |frame| {
        let mut figure = Figure::default();
        arrows.draw(&mut figure, &|cell| flux(frame, cell), strongest, INK);
        figure
    };
    Mark::Frames((0..frames).map(drawn).collect())
}
