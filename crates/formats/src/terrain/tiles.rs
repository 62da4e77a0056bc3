//! Joins the files of one site.

use std::path::Path;

use sandflux_raster::Raster;

use super::dem::{Dem, Heights, Survey};
use super::grid::{Grid, bounds};
use super::reading::{Reading, brief, listed};
use super::settle::Frame;
use super::shots::{Boundary, Enclosed, Shots};
use crate::{Error, Limits, Result};

/// Cells that are within this share of their width of one another are the same.
const SLACK: f64 = 0.01;
/// Tiles that differ by more than this many metres where they overlap draw a warning.
const SAME_HEIGHT: f64 = 0.05;
/// Rasters of at most the first number of cells in all are not put on one grid of over the second.
/// Past the third they are hardly one site, and the limit on rasters refuses them.
const SCATTERED: [f64; 3] = [1e6, 16e6, 1e10];

/// One site from several files, each with what was read from it.
pub(super) fn join(mut tiles: Vec<(&Path, Heights)>, limits: &Limits) -> Result<Heights> {
    if tiles.len() <= 1 {
        let only = tiles.pop().map(|(_, heights)| heights);
        return only.ok_or_else(|| Error::invalid(Path::new("the terrain"), "it has no file"));
    }
    let (reading, frame) = common(&tiles)?;
    let (first, kind) = (tiles[0].0, kind_of(&tiles[0].1));
    let (mut rasters, mut surveys) = (Vec::new(), Vec::new());
    for (path, heights) in tiles {
        if kind_of(&heights) != kind {
            let (own, other) = (kind_of(&heights), first.display());
            let cause = format!(
                "it holds {own}, but {other} holds {kind}; the tiles of a site must be of one kind"
            );
            return Err(Error::invalid(path, cause));
        }
        match heights {
            Heights::Raster(raster) => rasters.push(raster),
            Heights::Points(survey) => surveys.push(survey),
        }
    }
    if surveys.is_empty() && are_scattered(&rasters) {
        let mut reading = reading;
        reading.format += ", which lie far apart and so were read as triangles";
        let shots = triangles(&rasters);
        return Ok(Heights::Points(Survey { shots, reading, frame, ..Survey::new(Vec::new()) }));
    }
    if surveys.is_empty() {
        return mosaic(first, &rasters, reading, frame, limits).map(Heights::Raster);
    }
    let count = |survey: &Survey| {
        (survey.shots.points.len() + survey.around.points.len()).max(survey.shots.faces.len())
            as u64
    };
    limits.check_cells(
        first,
        surveys.iter().map(count).sum(),
        "points or faces with the other tiles",
    )?;
    Ok(Heights::Points(merge(surveys, Survey { reading, frame, ..Survey::new(Vec::new()) })))
}

fn kind_of(heights: &Heights) -> &'static str {
    match heights {
        Heights::Raster(_) => "a raster",
        Heights::Points(survey) if survey.shots.faces.is_empty() => "points or lines",
        Heights::Points(_) => "faces",
    }
}

/// The reading of all tiles, and the frame of the first that states a system. Refuses tiles whose
/// systems or units differ.
fn common(tiles: &[(&Path, Heights)]) -> Result<(Reading, Frame)> {
    let tiles = Vec::from_iter(tiles.iter().map(|(path, heights)| (*path, heights.parts())));
    let stated = tiles.iter().find(|(_, (_, frame))| frame.stated.is_stated());
    let &(leader, (first, frame)) = stated.unwrap_or(&tiles[0]);
    let mut all = Reading { warnings: Vec::new(), left_out: Vec::new(), ..first.clone() };
    let (mut formats, mut silent) = (Vec::new(), Vec::new());
    for (index, &(path, (own, own_frame))) in tiles.iter().enumerate() {
        let differs = |other: &Path, [own, theirs]: [String; 2]| {
            let other = other.display();
            Error::invalid(
                path,
                format!(
                    "its {own}, but in {other} the {theirs}; the tiles of a site must have one coordinate system"
                ),
            )
        };
        for &(other, (_, theirs)) in &tiles[..index] {
            own_frame
                .stated
                .agrees(&theirs.stated, frame.centre)
                .map_err(|both| differs(other, both))?;
        }
        if own.metres != first.metres {
            return Err(differs(
                leader,
                [own, first].map(|reading| format!("unit is the {}", reading.unit_name)),
            ));
        }
        let name = path.file_name().unwrap_or_default().display();
        silent
            .extend((stated.is_some() && !own_frame.stated.is_stated()).then(|| name.to_string()));
        formats.push(format!("{name} ({})", own.format));
        all.warnings.extend(own.warnings.iter().map(|warning| format!("{name}: {warning}")));
        all.left_out.extend(own.left_out.iter().map(|what| format!("{what} in {name}")));
        if own.conversions != first.conversions {
            let how = if own.conversions.is_empty() {
                "as stored".into()
            } else {
                own.conversions.join(", ")
            };
            all.conversions.push(format!("in {name}, {how}"));
        }
    }
    all.warnings.extend((!silent.is_empty()).then(|| {
        format!(
            "no coordinate system is stated by {}, so that of {} was assumed",
            listed(silent.into_iter()),
            leader.display()
        )
    }));
    all.format = format!("{} tiles: {}", tiles.len(), listed(formats.into_iter()));
    Ok((all, frame.clone()))
}

fn merge(surveys: Vec<Survey>, mut site: Survey) -> Survey {
    let is_bounded =
        |survey: &Survey| survey.boundaries.iter().any(|b| b.encloses == Enclosed::Site);
    let any_bounded = surveys.iter().any(is_bounded);
    for survey in surveys {
        // Another tile's boundary must not cut this one off.
        if any_bounded && !is_bounded(&survey) {
            let [low, high] = bounds(&survey.shots.points);
            let corners = vec![low, [high[0], low[1]], high, [low[0], high[1]]];
            site.boundaries.push(Boundary { encloses: Enclosed::Site, corners });
        }
        site.shots.append(survey.shots);
        site.around.append(survey.around);
        site.boundaries.extend(survey.boundaries);
        site.omissions.extend(survey.omissions);
    }
    site
}

fn are_scattered(tiles: &[Dem]) -> bool {
    let corners = tiles.iter().flat_map(|tile| tile.grid().bounds());
    let [low, high] = bounds(&Vec::from_iter(corners.map(|[x, y]| [x, y, 0.0])));
    let finest = tiles.iter().map(|tile| tile.grid().cell_area()).fold(f64::INFINITY, f64::min);
    let own: usize = tiles.iter().map(|tile| tile.values().len()).sum();
    let cells = (high[0] - low[0]) * (high[1] - low[1]) / finest;
    own as f64 <= SCATTERED[0] && (SCATTERED[1]..SCATTERED[2]).contains(&cells)
}

/// Triangles between the centres of the tiles' cells, and out to their edges. Unlike a raster, they
/// cost nothing for the ground between the tiles.
fn triangles(tiles: &[Dem]) -> Shots {
    let mut shots = Shots::default();
    for tile in tiles {
        let [columns, rows] = tile.grid().size.map(|count| {
            let centres = (0..count).map(|k| k as f64 + 0.5);
            Vec::from_iter([0.0].into_iter().chain(centres).chain([count as f64]))
        });
        let (first, width) = (shots.points.len(), columns.len());
        for at in rows.iter().flat_map(|&y| columns.iter().map(move |&x| tile.grid().point([x, y])))
        {
            shots.points.push([at[0], at[1], tile.at(at).unwrap_or(f64::NAN)]);
        }
        for corner in (first..shots.points.len() - width).filter(|k| (k - first + 1) % width != 0) {
            let square = [corner, corner + 1, corner + width + 1, corner + width];
            if square.iter().all(|&point| !shots.points[point][2].is_nan()) {
                shots.add_face(&square.map(|point| point as u32));
            }
        }
    }
    shots
}

/// The tiles on the cells of the finest, continued over them all. A tile whose cells lie otherwise
/// is interpolated. Where tiles overlap, the first with data counts.
fn mosaic(
    path: &Path,
    tiles: &[Dem],
    mut reading: Reading,
    mut frame: Frame,
    limits: &Limits,
) -> Result<Dem> {
    let finer = |a: Grid, b: Grid| if b.cell_area() < (1.0 - 1e-6) * a.cell_area() { b } else { a };
    let finest = tiles.iter().map(|tile| *tile.grid()).fold(*tiles[0].grid(), finer);
    let corners =
        tiles.iter().flat_map(|tile| tile.grid().bounds()).map(|corner| finest.steps(corner));
    let [low, high] = bounds(&Vec::from_iter(corners.map(|[x, y]| [x.round(), y.round(), 0.0])));
    let size = [0, 1].map(|k| (high[k] - low[k]) as usize);
    limits.check_raster(path, size[0] as u64, size[1] as u64)?;
    let grid = Grid { size, origin: finest.point(low), cell: finest.cell };
    let mut values = vec![f64::NAN; size[0] * size[1]];
    let (mut resampled, mut clashes, mut worst) = (0, 0, 0.0f64);
    for tile in tiles {
        let ends = tile.grid().bounds().map(|corner| grid.steps(corner));
        let [from, to] = ends.map(|steps| [0, 1].map(|k| size[k].min(steps[k].round() as usize)));
        let aligned = ends.as_flattened().iter().all(|steps| (steps - steps.round()).abs() < SLACK)
            && [0, 1].map(|k| to[k] - from[k]) == tile.grid().size;
        resampled += usize::from(!aligned);
        for row in from[1]..to[1] {
            for column in from[0]..to[0] {
                let cell = row * size[0] + column;
                let z = match aligned {
                    true => tile.values()[(row - from[1]) * tile.grid().size[0] + column - from[0]],
                    false => tile.at(grid.centre(cell)).unwrap_or(f64::NAN),
                };
                let gap = (z - values[cell]).abs();
                if gap * reading.metres > SAME_HEIGHT {
                    (clashes, worst) = (clashes + 1, worst.max(gap));
                } else if values[cell].is_nan() {
                    values[cell] = z;
                }
            }
        }
    }
    reading.warnings.extend((resampled > 0).then(|| {
        format!("the cells of {resampled} tile(s) are not in line with those of the finest, so their heights were interpolated")
    }));
    reading.warnings.extend((clashes > 0).then(|| {
        format!("the tiles overlap at different heights on {clashes} cells, by up to {} {}; the first that was named counts", brief(worst), reading.unit)
    }));
    frame.place_on(&grid);
    Ok(Dem::new(Raster::new(grid, values), frame, reading))
}
