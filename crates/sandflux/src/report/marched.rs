//! The report of a pile that was marched on a raster, drawn from its cells.

use sandflux_engine::Summary;
use sandflux_formats::terrain::{bounds, range};
use sandflux_mesh::plane::length;
use sandflux_raster::Raster;
use sandflux_report::{Growth, Report, Spot, rounded, volume_of_columns};
use sandflux_scheme::Point;
use sandflux_stockpile::{FILM, Layer, Place};

use super::files::Files;
use super::scene::scene;
use super::{accuracy, run, stockpile};
use crate::marched::Marched;

/// The most points of a section through the growing pile.
const SECTION_POINTS: usize = 500;
/// The volume by elevation is summed over at most about so many columns.
const COLUMNS: usize = 50_000;

/// `variants` are the pile at a degree less of repose and at a degree more, if those were made.
pub(crate) fn of_marched(
    marched: &Marched,
    [ground, thickness]: [&Raster; 2],
    summary: &Summary,
    variants: &[Layer],
) -> Files {
    let (heap, grid) = (&marched.heap, ground.grid());
    let bare = Layer::bare(*grid);
    let earlier = heap.frames.iter().map(|(time, layer)| (*time, layer));
    let frames =
        Vec::from_iter([(0.0, &bare)].into_iter().chain(earlier).chain([(heap.time, &heap.layer)]));
    let cell_at = |at: Point| {
        let cell = grid.steps(at).map(|steps| steps.floor() as i64);
        Some((grid.index(cell)?, ground.get(cell)?))
    };
    let spot = |frame: usize, at: Point| {
        let (cell, ground) = cell_at(at)?;
        let (thickness, flux) = frames[frame].1.on(cell);
        Some(Spot { ground, thickness, flux })
    };
    let places = Vec::from_iter(marched.plan.places.iter().map(Place::outline));
    let toes = stockpile::toes(variants);
    let marks = places.iter().flatten().chain(toes.iter().flatten().flatten()).copied();
    let stock = around(&heap.layer, marks);

    let unit = summary.pile.as_ref().map_or("", |pile| &pile.unit);
    let column = |at: Point| {
        let depth = thickness.at(at)?.max(0.0);
        Some([ground.at(at)? + depth, depth, 0.0])
    };
    let mut site = scene(ground, &column, stock, &[], unit);
    site.lines = places;
    site.marks = "the places of the pour";
    let window = site.stock_window();
    let peak = summary.pile.as_ref().map_or(stock[0], |pile| pile.peak_at);
    let times = frames.iter().map(|(time, _)| *time).collect();
    let growth = Growth { times, spot: &spot, line: row_through(ground, peak, window) };

    let pictures = |report: &mut Report| {
        report.pour(&site, &toes, &growth, |report| {
            let levels = volume_of_columns(columns(&heap.layer, ground));
            stockpile::add_volumes(report, summary, &marched.history, 0.0, levels);
        });
    };
    let accuracy = |report: &mut Report| {
        report.paragraph(&match summary.flux_error_estimate {
            Some(estimate) => format!(
                "The flux of the last step differs by {}% from its mean over neighbouring cells, in \
                 L¹. That roughness is a part of its error, and not a bound.",
                rounded(100.0 * estimate, 2)
            ),
            None => "No sand moves in the last step, so there is no error of the flux to estimate.".into(),
        });
        accuracy::add_verified(report, summary);
        let roughness = |at| Some(roughness(&heap.layer, cell_at(at)?.0));
        let caption = "The flux of the last step, and its roughness.";
        report.figure("accuracy", caption, growth.accuracy(window, roughness));
    };
    run::of_pile(summary, &marched.history, pictures, accuracy)
}

/// The box round some marks and the cells where sand lies or moves, on the layer's grid.
fn around(layer: &Layer, marks: impl Iterator<Item = Point>) -> [Point; 2] {
    let film = FILM * layer.thickness.iter().copied().fold(0.0, f64::max);
    let size = |[x, y]: Point| x.abs().max(y.abs());
    let weak = 0.1 * FILM * layer.flux.iter().copied().map(size).fold(0.0, f64::max);
    let cells = layer.depths().zip(&layer.flux);
    let sandy = cells.filter(|&((_, depth), &flux)| depth > film || size(flux) > weak);
    let sandy = sandy.map(|((cell, _), _)| layer.grid.centre(cell));
    let ranges = [0, 1].map(|k| range(sandy.clone().map(|at| at[k])));
    let ends = [0, 1].map(|end| [ranges[0][end], ranges[1][end]]);
    let corners = marks.chain(ends.into_iter().filter(|_| ranges[0][0] <= ranges[0][1]));
    let [low, high] = layer.grid.bounds();
    let within = |at: Point| [0, 1].map(|k| at[k].clamp(low[k], high[k]));
    bounds(&Vec::from_iter(corners.map(|[x, y]| [x, y, 0.0]))).map(within)
}

/// The centres of the cells within a window in the row of a point, or of every few.
fn row_through(ground: &Raster, at: Point, [low, high]: [Point; 2]) -> Vec<Point> {
    let grid = ground.grid();
    let row = (grid.steps(at)[1] as usize).min(grid.size[1] - 1);
    let [first, end] =
        [low, high].map(|corner| (grid.steps(corner)[0].round() as usize).min(grid.size[0]));
    let columns = (first..end).step_by((end - first).div_ceil(SECTION_POINTS).max(1));
    columns.map(|column| grid.centre(row * grid.size[0] + column)).collect()
}

/// The ground, the surface and the area of each column of sand, or of a sample that stands for all.
fn columns(layer: &Layer, ground: &Raster) -> Vec<[f64; 3]> {
    let stride = layer.cells.len() / COLUMNS + 1;
    let area = stride as f64 * layer.grid.cell_area();
    let sample = layer.depths().step_by(stride).filter(|&(_, depth)| depth > 0.0);
    sample
        .map(|(cell, depth)| [ground.values()[cell], ground.values()[cell] + depth, area])
        .collect()
}

/// |Q − Q̄| on a cell, where Q̄ is the mean over it and the four beside it.
fn roughness(layer: &Layer, cell: usize) -> f64 {
    let grid = &layer.grid;
    let [x, y] = [cell % grid.size[0], cell / grid.size[0]].map(|k| k as i64);
    let flux = |cell| grid.index(cell).map_or([0.0; 2], |cell| layer.on(cell).1);
    let own = flux([x, y]);
    let beside = [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]].map(flux);
    length([0, 1].map(|k| beside.iter().map(|other| own[k] - other[k]).sum::<f64>() / 5.0))
}
