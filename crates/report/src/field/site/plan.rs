//! Maps of a pile on shaded ground.

use sandflux_mesh::Point;

use super::sheet::{Backdrop, Sheet};
use crate::colour::{Colour, INK, RED, WHITE};
use crate::drawing::{Figure, Image, Mark, Pen, Rectangle, Text, outline};
use crate::field::contour::contours;
use crate::field::map::{finish, plan};
use crate::field::pixels::Grid;
use crate::field::{FILM, length};
use crate::plot::{Axes, LABEL};

/// The longer side of a map that stands beside another figure.
pub(super) const SIDE: f64 = 350.0;

/// A figure and its caption.
pub(crate) type Captioned = (Figure, String);

/// From the north-west and 45° high, as on printed maps.
pub(super) const SUN: [f64; 3] = [-0.5, 0.5, std::f64::consts::FRAC_1_SQRT_2];
const PLACE: Colour = [0x00, 0x62, 0xb2];
const TOES: [(Colour, &str); 2] = [
    (RED, " The red line is the toe at a degree less of repose."),
    ([0x00, 0x6b, 0x3c], " The green line is the toe at a degree more."),
];

/// The whole site, with a box around the `window` that the other figures show.
pub(super) fn overview(
    sheet: &Sheet,
    site: &Backdrop,
    side: f64,
    window: Rectangle,
) -> (Figure, String) {
    let (mut figure, axes, notes) = map(sheet, site, side);
    let mut caption = format!("The whole site, lit from the north-west.{notes}");
    if window != sheet.grid.window {
        figure.add(Mark::Lines(axes.pieces(&outline(window)), Pen::new(RED, 1.2)));
        caption += " The other figures show the red box.";
    }
    axes.frame(&mut figure, "");
    (figure, caption)
}

/// The pile, with its thickest point and the lines of its sections.
pub(super) fn close_up(
    sheet: &Sheet,
    site: &Backdrop,
    side: f64,
    lines: &[[Point; 2]],
) -> (Figure, String) {
    let (mut figure, axes, notes) = map(sheet, site, side);
    let film = site.amount(FILM * sheet.scale.range[1], 2);
    let mut caption = format!("The pile in plan. Sand thinner than {film} is not coloured.{notes}");
    if sheet.removed > 0.0 {
        caption += " Bare ground is tinted blue by the depth removed.";
    }
    for (toe, (colour, words)) in site.toes.iter().zip(TOES).filter(|(toe, _)| !toe.is_empty()) {
        let pieces = toe.iter().flat_map(|piece| axes.pieces(piece)).collect();
        figure.add(Mark::Lines(pieces, Pen::new(colour, 1.0)));
        caption += words;
    }
    for (line, letter) in lines.iter().zip('A'..) {
        let [from, to] = line.map(|end| axes.place(end));
        figure.line(vec![from, to], Pen::new(INK, 0.8).dashed(5.0, 3.0));
        let span = [to[0] - from[0], to[1] - from[1]];
        let [u, v] = span.map(|part| 9.0 * part / length(span));
        for ([x, y], sign, name) in
            [(from, 1.0, format!("{letter}")), (to, -1.0, format!("{letter}′"))]
        {
            figure.text(Text::new([x + sign * u + v, y + sign * v - u], &name, LABEL));
        }
    }
    if let Some(peak) = sheet.peak() {
        figure.add(Mark::Dots(vec![axes.place(peak)], 5.0, WHITE));
        figure.add(Mark::Dots(vec![axes.place(peak)], 3.0, INK));
        caption += " The black dot is where it is thickest.";
    }
    finish(&mut figure, &axes, "", &sheet.scale, &site.label("thickness"));
    (figure, caption)
}

/// Shading, contours and the places of pouring, with their axes and some words on them.
fn map(sheet: &Sheet, site: &Backdrop, side: f64) -> (Figure, Axes, String) {
    let mut axes = plan(sheet.grid.window, side);
    (axes.x.label, axes.y.label) = (site.label(&axes.x.label), site.label(&axes.y.label));
    let (mut figure, mut notes) = (Figure::default(), String::new());
    figure.add(Mark::Image(axes.area(), Image::direct(sheet.grid.size, sheet.shaded(1.5, SUN))));

    // Contours follow means over a few pixels, or those of a rough survey would be a tangle.
    let coarse = Grid::new(sheet.grid.window, axes.area()[1].map(|side| 0.4 * side));
    let [dx, dy] = coarse.pitch().map(|pitch| 0.3 * pitch);
    let mean = |index| {
        let [x, y] = coarse.middle(index);
        let around = [[x - dx, y - dy], [x + dx, y - dy], [x - dx, y + dy], [x + dx, y + dy]];
        around.map(|point| sheet.at(point).surface / 4.0).iter().sum()
    };
    let heights: Vec<f64> = (0..coarse.size[0] * coarse.size[1]).map(mean).collect();
    let lines = contours(&axes, coarse, &heights, 20.0);
    figure.add(Mark::Lines(lines.segments, Pen::new([0x66, 0x5e, 0x55], 0.45)));
    if lines.interval > 0.0 {
        notes += &format!(" Contours are {} apart.", site.amount(lines.interval, 3));
    }

    let pieces = |is_dot: bool| {
        let places = site.places.iter().filter(|place| (place.len() == 1) == is_dot);
        Vec::from_iter(places.flat_map(|place| axes.pieces(place)))
    };
    let [lines, points] = [false, true].map(pieces);
    if !(lines.is_empty() && points.is_empty()) {
        figure.add(Mark::Lines(lines, Pen::new(PLACE, 1.6)));
        figure.add(Mark::Dots(points.concat(), 8.0, PLACE));
        notes += &format!(" Blue marks {}.", sheet.marks);
    }
    for (at, name) in &sheet.names {
        let [x, y] = axes.place(*at);
        figure.text(Text::new([x, y - 10.0], name, LABEL));
    }
    (figure, axes, notes)
}
