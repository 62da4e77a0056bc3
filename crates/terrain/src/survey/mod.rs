//! Puts surveyed points and triangulations on a grid of square cells.

mod cleaning;
mod cloud;
mod lattice;
mod network;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Dem, Grid, Shots, Survey, bounds};

use crate::{Error, doubts};

/// The least number of cells that a sparse survey is divided into, and the most for a dense one.
const CELLS: [f64; 2] = [40_000.0, 2_000_000.0];

/// The raster of a survey, and the mesh size `h` unless the raster's cells already meet it.
pub(crate) fn grid(
    mut survey: Survey,
    h: Option<f64>,
    limits: &Limits,
) -> Result<(Dem, Option<f64>), Error> {
    let mut shots = std::mem::take(&mut survey.shots);
    let warnings = &mut survey.reading.warnings;
    warnings.extend(cleaning::drop_strays(&mut shots, CELLS[1]));
    let lattice = shots.faces.is_empty().then(|| lattice::of(&shots.points)).flatten();
    match lattice {
        Some(lattice) => {
            warnings.extend(lattice.mend(&mut shots));
            if lattice.is_square() {
                let heights = lattice.points.iter().map(|&point| shots.points[point][2]).collect();
                let mut raster = survey.into_raster(lattice.grid, heights);
                raster.warn(doubts::of_cells(&raster, &|cell| {
                    shots.lines.get(lattice.points[cell]).copied()
                }));
                return Ok((raster, h));
            }
        }
        None => warnings.extend(cleaning::drop_failures(&mut shots)),
    }

    let given = !shots.faces.is_empty();
    if !given {
        let most = h.map_or(CELLS[1], |h| CELLS[1].max(1.7 * box_area(&shots) / (h * h)));
        if shots.points.len() as f64 > most {
            shots = cloud::thinned(&shots.points, most);
            survey.reading.format += &format!(", averaged to {}", shots.points.len());
        }
        network::triangulate(&mut shots)?;
    }
    let grid = grid_for(&shots, h, limits)?;
    let (heights, overlaps) = network::sample(&shots, &grid);
    let covered = heights.iter().filter(|height| !height.is_nan()).count();
    if covered == 0 {
        return Err(Error::Survey("no cell of the grid lies among points with heights".into()));
    }
    let spikes = network::spikes(&shots, &doubts::SpikeTest::new(&survey.reading));
    survey.reading.warnings.extend(doubts::spike_warning(spikes, &survey.reading.unit));
    if given && overlaps * 1000 > covered {
        survey.reading.warnings.push(format!(
            "its faces overlap at different heights on {overlaps} cells, where the highest was used; \
             if it holds several surfaces, choose the ground with --layer"
        ));
    }
    Ok((survey.into_raster(grid, heights), None))
}

fn box_area(shots: &Shots) -> f64 {
    let [low, high] = bounds(&shots.points);
    (high[0] - low[0]) * (high[1] - low[1])
}

/// Square cells over the faces. Without `h`, there is one to each point where the points are
/// densest, within the bounds of [`CELLS`].
fn grid_for(shots: &Shots, h: Option<f64>, limits: &Limits) -> Result<Grid, Error> {
    let [low, high] = bounds(&shots.points);
    let (extent, area) = ([0, 1].map(|k| high[k] - low[k]), network::area(shots));
    if area <= 1e-4 * (extent[0] * extent[0] + extent[1] * extent[1]) || shots.faces.is_empty() {
        return Err(Error::Survey("the points lie on one line, so they span no ground".into()));
    }
    let cells = match h {
        // A mesh has two triangles to a cell and two more to each side on the outline, and the
        // sides of a convex figure add up to those of its box: 2n + 4·(width + height)·√(n / area).
        Some(h) => {
            let rim = (extent[0] + extent[1]) / area.sqrt();
            ((rim * rim + 1.7 * area / (h * h)).sqrt() - rim).powi(2)
        }
        None => {
            let densest =
                cleaning::spacing(&shots.points).map_or(0.0, |spacing| area / (spacing * spacing));
            densest.max(shots.points.len() as f64).clamp(CELLS[0], CELLS[1])
        }
    };
    // Three digits make a size that people can read, and that every format keeps exactly.
    let side = (area / cells).sqrt();
    let side: f64 = format!("{side:.2e}").parse().unwrap_or(side);
    let counts = extent.map(|length| (length / side).round().max(1.0));
    if counts[0] * counts[1] > limits.raster_cells as f64 {
        return Err(Error::Survey(format!(
            "the points need a grid of {:.1e} cells, and the limit is {}; raise h, or raise the limit \
             with `--max-raster-cells`",
            counts[0] * counts[1],
            limits.raster_cells
        )));
    }
    let origin = [0, 1].map(|k| low[k] + (extent[k] - counts[k] * side) / 2.0);
    Ok(Grid { size: counts.map(|count| count as usize), origin, cell: [side; 2] })
}
