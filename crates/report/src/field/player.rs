//! The figures under a time slider, and the data from which a page repaints its maps.
//!
//! A page holds one byte for each field, frame and visible cell, and one map from
//! pixels to cells. That is far less to make than an image for each frame.

use base64_simd::STANDARD as BASE64;
use serde::Serialize;

use super::map::{Arrows, SIDE, finish, plan};
use super::pixels::Pixels;
use super::profile::Cut;
use super::{Quantity, State};
use crate::colour::{INK, Scale, WHITE};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle};
use crate::number::{extent, rounded};

/// The most bytes of field values in a page, before base64.
const BUDGET: usize = 3_000_000;
/// The same for a stockpile, whose page is quick to make and has these maps folded away.
const STOCKPILE_BUDGET: usize = 750_000;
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
            player.caption =
                "Maps show each cell's mean, and the sections follow the dashed line. \
                              Arrows grow as the square root of the flux, up to a limit."
                    .into();
        }
        let (name, section) = match stockpile {
            true => ("section-growth", cut.smooth_pile(&title, &states)),
            false => ("section", cut.pile(&title, &states)),
        };
        player.sections.push((name, section.sized(490, 190).figure()));
        player.sections.push(("section-flux", cut.flux(&title, &states).sized(490, 190).figure()));
        player.data.times = clock(&states);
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
        let mut layers = vec![("surface", Quantity::Surface), ("flux", Quantity::Flux)];
        if lowest != 0.0 || highest != 0.0 {
            layers.insert(1, ("thickness", Quantity::Thickness));
        }
        let axes = plan(window, if layers.len() == 2 { 1.6 * SIDE } else { 1.1 * SIDE });
        let (budget, few) = if stockpile { (STOCKPILE_BUDGET, 240.0) } else { (BUDGET, 320.0) };
        let room = budget / layers.len();
        let sides = axes.area()[1];
        // Where cells are smaller than pixels, fewer pixels leave room for more frames.
        let longer = if last.mesh.cell_count() * states.len().min(11) > room { few } else { 520.0 };
        let zoom = longer / sides[0].max(sides[1]);
        let pixels = Pixels::new(last.mesh, window, sides.map(|side| zoom * side));
        let (visible, runs) = visible_cells(&pixels, last.mesh.cell_count());
        let states = spaced(states, (room / visible.len().max(1)).max(2));
        let areas: Vec<f64> = visible.iter().map(|&cell| last.mesh.measure(cell)).collect();

        for (name, quantity) in layers {
            let mut values = Vec::with_capacity(states.len() * visible.len());
            for state in &states {
                let (support, thickness) = (&state.solution.support, &state.solution.thickness);
                values.extend(visible.iter().map(|&cell| match quantity {
                    Quantity::Flux => state.flux(cell),
                    Quantity::Thickness => state.mean(thickness, cell),
                    _ => state.mean(support, cell) + state.mean(thickness, cell),
                }));
            }
            let (scale, label) = scale(&quantity, &values, &areas);
            let levels: Vec<u8> = values.iter().map(|&value| scale.level(value)).collect();
            let mut image = paint(&pixels, &runs, &levels[levels.len() - visible.len()..], &scale);
            image.layer = Some(self.data.layers.len());

            let mut figure = Figure::default();
            figure.add(Mark::Image(axes.area(), image));
            if quantity == Quantity::Flux {
                figure.add(arrows(&Arrows::new(&axes, &pixels), &states));
            } else if quantity == Quantity::Surface {
                let line = axes.pieces(&cut.line);
                figure.add(Mark::Lines(line, Pen::new(WHITE, 0.9).dashed(4.0, 4.0)));
            }
            finish(&mut figure, &axes, "", &scale, &label);
            self.maps.push((name, figure));
            self.data.layers.push(Layer {
                palette: BASE64.encode_to_string(scale.palette.as_flattened()),
                levels: BASE64.encode_to_string(levels),
            });
        }
        self.data.size = pixels.size;
        let bytes: Vec<[u8; 4]> = runs.iter().map(|run| run.to_le_bytes()).collect();
        self.data.runs = BASE64.encode_to_string(bytes.as_flattened());
        states
    }
}

/// Each state's time, with enough digits to tell it from the next.
fn clock(states: &[State]) -> Vec<String> {
    let times = |digits| states.iter().map(|state| rounded(state.time, digits)).collect::<Vec<_>>();
    let distinct = |times: &Vec<String>| times.windows(2).all(|pair| pair[0] != pair[1]);
    (6..15).map(times).find(distinct).unwrap_or_else(|| times(15))
}

/// At most `count` states, evenly spaced, with the first and the last.
fn spaced<'a>(states: &[State<'a>], count: usize) -> Vec<State<'a>> {
    let count = count.min(states.len());
    (0..count).map(|index| states[index * (states.len() - 1) / (count - 1).max(1)]).collect()
}

/// The cells that have a pixel, and the pixels as runs of them.
fn visible_cells(pixels: &Pixels, cell_count: usize) -> (Vec<usize>, Vec<u32>) {
    let mut numbers = vec![0; cell_count];
    let (mut visible, mut runs) = (Vec::new(), Vec::<u32>::new());
    for cell in pixels.cells() {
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

fn paint(pixels: &Pixels, runs: &[u32], levels: &[u8], scale: &Scale) -> Image {
    let mut image = Vec::with_capacity(pixels.size[0] * pixels.size[1]);
    for &run in runs {
        let level = (run as usize >> 8).checked_sub(1).map_or(0, |cell| levels[cell]);
        image.resize(image.len() + (run as usize & 255), level);
    }
    Image::indexed(pixels.size, image, &scale.palette)
}

/// One scale for all frames, and its label. The flux of a point source is singular, and
/// would leave the rest pale, so a peak on a small area is left off the scale.
fn scale(quantity: &Quantity, values: &[f64], areas: &[f64]) -> (Scale, String) {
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

fn arrows(arrows: &Arrows, states: &[State]) -> Mark {
    let strongest = states.iter().map(|&state| arrows.strongest(state)).fold(0.0, f64::max);
    let frame = |&state: &State| {
        let mut frame = Figure::default();
        arrows.draw(&mut frame, state, strongest, INK);
        frame
    };
    Mark::Frames(states.iter().map(frame).collect())
}
