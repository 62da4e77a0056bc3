//! What the reports of stock on a raster share.

use sandflux_case::Reading;
use sandflux_raster::Raster;
use sandflux_report::{Focus, Report, Scene, rounded};
use sandflux_scheme::Point;
use sandflux_stockpile::{FILM, Outline};

use crate::stock::Measures;

pub(super) fn whole(heading: &str, bounds: [Point; 2], through: Option<Point>) -> Focus {
    Focus { heading: heading.into(), bounds, through, holds: Box::new(|_| true) }
}

pub(super) fn volume(value: f64, unit: &str) -> String {
    format!("{} {unit}³", rounded(value, 5))
}

pub(super) fn measures(
    labels: [&'static str; 3],
    of: Measures,
) -> impl Iterator<Item = (&'static str, String)> {
    let values = [(of.cubic_yards, "yd³"), (of.tonnage, "t"), (of.short_tons, "short tons")];
    labels.into_iter().zip(values).filter_map(|(label, (value, unit))| {
        Some((label, format!("{} {unit}", rounded(value?, 5))))
    })
}

pub(super) fn scene<'a>(
    surface: &Raster,
    column: &'a (dyn Fn(Point) -> Option<[f64; 3]> + Sync),
    stock: [Point; 2],
    outlines: &[Outline],
    unit: &'a str,
) -> Scene<'a> {
    let (grid, named) =
        (surface.grid(), outlines.iter().enumerate().filter(|_| outlines.len() > 1));
    Scene {
        bounds: grid.bounds(),
        spacing: grid.cell[0].max(grid.cell[1]),
        column,
        stock,
        foci: Vec::new(),
        lines: outlines.iter().flat_map(Outline::lines).collect(),
        marks: "",
        names: named.map(|(index, outline)| (middle(outline), outline.label(index))).collect(),
        unit,
    }
}

/// The middle of an area's box, or the middle point of a line.
pub(super) fn middle(outline: &Outline) -> Point {
    let (place, points) = (&outline.places[0], outline.places[0].points());
    let [a, b] = match place.is_area() {
        true => place.bounds(),
        false => [points[(points.len() - 1) / 2], points[points.len() / 2]],
    };
    [0, 1].map(|k| a[k].midpoint(b[k]))
}

/// The box round the cells where a depth of either sign is more than a few films, or the whole grid.
pub(super) fn extent(depths: &Raster) -> [Point; 2] {
    let (grid, values) = (depths.grid(), depths.values());
    let film = 3.0 * FILM * values.iter().fold(0.0, |most, depth| depth.abs().max(most));
    let (mut low, mut high) = (grid.size, [0; 2]);
    for (row, depths) in values.chunks(grid.size[0]).enumerate() {
        let is_thick = |depth: &f64| depth.abs() > film;
        if let Some((first, last)) =
            depths.iter().position(is_thick).zip(depths.iter().rposition(is_thick))
        {
            (low, high) = ([low[0].min(first), low[1].min(row)], [high[0].max(last + 1), row + 1]);
        }
    }
    if high == [0; 2] {
        grid.bounds()
    } else {
        [low, high].map(|corner| grid.point(corner.map(|k| k as f64)))
    }
}

pub(super) fn read(report: &mut Report, first: &Reading, heading: &str, second: Option<&Reading>) {
    report.heading("What was read");
    report.facts(&first.facts());
    if let Some(second) = second {
        report.heading(heading);
        report.facts(&second.facts());
    }
}
