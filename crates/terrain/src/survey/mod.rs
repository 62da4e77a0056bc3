//! Puts surveyed points and triangulations on a grid of square cells.

mod cleaning;
mod cloud;
mod ground;
mod lattice;
mod network;
mod probes;
mod sampling;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Dem, Grid, Shots, Survey, bounds};
use sandflux_mesh::Point;

use self::ground::CELLS;
pub(crate) use self::ground::Ground;
pub(crate) use self::probes::Probes;
pub(crate) use self::sampling::{Face, corners, cross, crossings, scan};
use crate::{Error, doubts};

/// The raster of a whole survey, and what other rasters can be taken from.
pub(crate) fn grid(
    mut survey: Survey,
    h: Option<f64>,
    limits: &Limits,
) -> Result<(Dem, Ground), Error> {
    let (mut shots, reading) = (std::mem::take(&mut survey.shots), &mut survey.reading);
    cleaning::drop_unused(&mut shots, reading);
    let bare =
        shots.faces.is_empty() && shots.breaklines.is_empty() && survey.boundaries.is_empty();
    // Far corners of faces and lines are ground, but a grid of a given size may not reach them.
    if bare || (h.is_some() && !cleaning::is_compact(&shots.points, CELLS[1])) {
        cleaning::drop_strays(&mut shots, reading);
    }
    match bare.then(|| lattice::of(&shots.points)).flatten() {
        Some(lattice) => {
            lattice.mend(&mut shots, reading);
            if lattice.is_square() {
                let heights = lattice.points.iter().map(|&point| shots.points[point][2]).collect();
                let mut raster = survey.into_raster(lattice.grid, heights);
                raster.warn(doubts::of_cells(&raster, &|cell| {
                    shots.lines.get(lattice.points[cell]).copied()
                }));
                let lattice = Some((*raster).clone());
                return Ok((raster, Ground { lattice, ..Ground::default() }));
            }
        }
        None => cleaning::drop_failures(&mut shots, reading),
    }

    let mut ground =
        Ground { boundaries: std::mem::take(&mut survey.boundaries), ..Ground::default() };
    if shots.faces.is_empty() {
        let most = h.map_or(CELLS[1], |h| CELLS[1].max(1.7 * box_area(&shots) / (h * h)));
        if shots.breaklines.is_empty() && shots.points.len() as f64 > most {
            ground.cloud = shots.points;
            shots = cloud::thinned(&ground.cloud, most);
            reading.format += &format!(", averaged to {} over the whole site", shots.points.len());
        }
        ground.made = shots;
    } else {
        (ground.given, ground.made) = (shots, std::mem::take(&mut survey.around));
    }
    ground.clashes = network::triangulate(&mut ground.made, limits.cells as usize)?;
    let grid = grid_for(&ground, h, limits)?;
    let (heights, overlaps) = ground.heights(&grid);
    if heights.iter().all(|height| height.is_nan()) {
        return Err(Error::Survey("no cell of the grid lies among points with heights".into()));
    }
    let test = doubts::SpikeTest::new(reading);
    let spikes =
        [&ground.given, &ground.made].into_iter().flat_map(|shots| network::spikes(shots, &test));
    reading.warnings.extend(doubts::spike_warning(spikes.collect(), &reading.unit));
    reading.warnings.extend(overlap_warning(&heights, overlaps));
    Ok((survey.into_raster(grid, heights), ground))
}

/// The warning for faces that overlap on more than a thousandth of the cells with heights.
pub(crate) fn overlap_warning(heights: &[f64], overlaps: usize) -> Option<String> {
    let warning = "its faces overlap at different heights, and the highest was used; if it holds several \
                   surfaces, choose the ground with `layer`";
    (overlaps > 0 && overlaps * 1000 > heights.iter().filter(|z| !z.is_nan()).count())
        .then(|| warning.into())
}

fn box_area(shots: &Shots) -> f64 {
    let [low, high] = bounds(&shots.points);
    (high[0] - low[0]) * (high[1] - low[1])
}

/// Square cells over the faces. Without `h`, there is one to each point where the points are
/// densest, within the bounds of [`CELLS`].
fn grid_for(ground: &Ground, h: Option<f64>, limits: &Limits) -> Result<Grid, Error> {
    let area =
        |shots: &Shots| corners(shots).map(|face| sampling::cross(face).abs() / 2.0).sum::<f64>();
    let parts = [&ground.given, &ground.made].map(|shots| (shots, area(shots)));
    let (shots, area) = parts[usize::from(parts[1].1 > parts[0].1)];
    let [low, high] = ground.bounds();
    let extent = [0, 1].map(|k| high[k] - low[k]);
    // A file's own faces may lie in small patches that are far apart.
    let least = if ground.given.faces.is_empty() { 1e-4 } else { 1e-8 };
    if area <= least * (extent[0] * extent[0] + extent[1] * extent[1]) || shots.faces.is_empty() {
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
            // A road fills little of the box round it, and the cells beside it cost as much.
            let filled = 8.0 * CELLS[1] * area / (extent[0] * extent[1]);
            match filled < CELLS[0] {
                // Each job takes finer cells round its own place.
                true => filled / 8.0,
                false => {
                    densest.max(shots.points.len() as f64).min(CELLS[1]).min(filled).max(CELLS[0])
                }
            }
        }
    };
    square_cells([low, high], (area / cells).sqrt(), limits.raster_cells as f64)
}

/// Cells of about this side over a box, if they are at most so many.
pub(crate) fn square_cells([low, high]: [Point; 2], side: f64, most: f64) -> Result<Grid, Error> {
    let extent = [0, 1].map(|k| high[k] - low[k]);
    // Three digits make a size that people can read, and that every format keeps exactly.
    let side: f64 = format!("{side:.2e}").parse().unwrap_or(side);
    let counts = extent.map(|length| (length / side).round().max(1.0));
    if counts[0] * counts[1] > most {
        return Err(Error::Survey(format!(
            "the points need a grid of {:.1e} cells, and the limit is {most}; raise h, or raise the limit \
             with `max_raster_cells`",
            counts[0] * counts[1]
        )));
    }
    let origin = [0, 1].map(|k| low[k] + (extent[k] - counts[k] * side) / 2.0);
    Ok(Grid { size: counts.map(|count| count as usize), origin, cell: [side; 2] })
}
