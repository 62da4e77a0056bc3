//! A pile on shaded ground, as a map.

use sandflux_scheme::Location;

use super::contour::contours;
use super::map::{finish, plan};
use super::pixels::Pixels;
use super::recover::Recovered;
use super::{FILM, Quantity, Scalar, State, length};
use crate::colour::{INK, WHITE, blend, lit};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle, around};
use crate::number::rounded;

/// From the north-west and 45° high, as on printed maps.
const SUN: [f64; 3] = [-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2];

/// The part of the mesh where sand lies or moves, with a margin; all of it if there is none.
pub(crate) fn pile_window(state: State) -> Rectangle {
    let (mesh, cells) = (state.mesh, 0..state.mesh.cell_count());
    let fluxes: Vec<f64> = cells.clone().map(|cell| state.flux(cell)).collect();
    let strong = 0.1 * FILM * fluxes.iter().copied().fold(0.0, f64::max);
    let thick = FILM * state.thickness().extent()[1];
    let sandy = |&cell: &usize| {
        fluxes[cell] > strong || state.mean(&state.solution.thickness, cell) > thick
    };
    let cells: Vec<usize> = cells.filter(sandy).collect();
    let corners = cells.iter().flat_map(|&cell| mesh.cell(cell));
    let [low, high] = around(corners.map(|&vertex| mesh.points()[vertex as usize]));
    let whole = mesh.bounds();
    if cells.is_empty() {
        return whole;
    }
    let longer = (high[0] - low[0]).max(high[1] - low[1]);
    let margin = [0, 1].map(|k| 0.3 * longer + (0.7 * longer - (high[k] - low[k])).max(0.0) / 2.0);
    [
        [0, 1].map(|k| (low[k] - margin[k]).max(whole[0][k])),
        [0, 1].map(|k| (high[k] + margin[k]).min(whole[1][k])),
    ]
}

/// The map of a window, and a caption for it. `unit` is that of length, or empty.
pub(crate) fn terrain(state: State, window: Rectangle, unit: &str) -> (Figure, String) {
    let mesh = state.mesh;
    let label = |name: &str| if unit.is_empty() { name.into() } else { format!("{name} ({unit})") };
    let amount = |value, digits| format!("{} {unit}", rounded(value, digits)).trim_end().to_owned();
    let mut axes = plan(window, 560.0);
    (axes.x.label, axes.y.label) = (label(&axes.x.label), label(&axes.y.label));
    let sides = axes.area()[1];
    let surface = Recovered::new(mesh, &state.surface());
    let thickness = Recovered::new(mesh, &state.thickness());
    let greatest = state.thickness().extent()[1].max(0.0);
    let scale = Quantity::Thickness.scale([0.0, greatest]);

    // Half way up the smoothed indicator of the sandy cells is a smooth edge around their area.
    // The smoothed thickness would spread the pile by a cell.
    let film = FILM * scale.range[1];
    let covered = |cell| f64::from(state.mean(&state.solution.thickness, cell) > film);
    let values = (0..mesh.cell_count()).map(covered).collect();
    let sandy = Recovered::new(mesh, &Scalar { location: Location::Cell, values });

    let pixels = Pixels::new(mesh, window, sides.map(|side| 1.4 * side));
    let shaded = pixels.sample([0; 4], |cell, at| {
        let depth = thickness.at(cell, at);
        let cover = (0.5 + 12.0 * (sandy.at(cell, at) - 0.5)).clamp(0.0, 1.0);
        let colour = blend([0xd4, 0xd8, 0xd4], scale.colour(depth), cover);
        let light = surface.light(cell, at, 1.5, SUN) - SUN[2];
        // The shade is lighter on sand, whose colour carries a value.
        lit(colour, 1.0 + (0.6 - 0.3 * cover) * light)
    });
    let mut figure = Figure::default();
    figure.add(Mark::Image(axes.area(), Image::direct(pixels.size, shaded)));

    let coarse = Pixels::new(mesh, window, sides.map(|side| 0.45 * side));
    let heights = coarse.sample(f64::NAN, |cell, at| surface.at(cell, at));
    let lines = contours(&axes, &coarse, &heights, 24.0);
    figure.add(Mark::Lines(lines.segments, Pen::new([0x66, 0x5e, 0x55], 0.45)));

    let mut caption = format!(
        "The pile on the ground, lit from the north-west. Sand thinner than {} is not coloured.",
        amount(FILM * greatest, 2)
    );
    if lines.interval > 0.0 {
        caption += &format!(" Contours of the surface are {} apart.", amount(lines.interval, 3));
    }
    if let Some(index) = state.solution.thickness.iter().position(|&d| d == greatest && d > 0.0) {
        let peak = axes.place(state.solution.location.position(mesh, index));
        if length(peak).is_finite() {
            figure.add(Mark::Dots(vec![peak], 7.0, WHITE));
            figure.add(Mark::Dots(vec![peak], 4.0, INK));
            caption += " The dot is where it is thickest.";
        }
    }
    finish(&mut figure, &axes, "", &scale, &label("thickness"));
    (figure, caption)
}
