//! Draws stock down through gates. From a gate's ground upwards, what is left is
//!
//! ```text
//! U = min(W, max(w0, U′ + b·d)),
//! ```
//!
//! where W is the stock's surface, U′ the value already found and b the slope of draw-down. A wall
//! thus starts a new cone on its top. Sand that no crater reaches stays, however steep it stands.

use sandflux_mesh::plane::minus;
use sandflux_model::number::short;
use sandflux_raster::Raster;
use sandflux_scheme_march::{Chain, Wave};

use crate::scan::{self, Spot};
use crate::search::{Trial, level_for};
use crate::{FILM, Fault, Monitor, Notice, Outline, Place};

/// A crater on fewer cells than this gets a warning.
const FEW_CELLS: usize = 50;

/// What gates drew.
#[derive(Debug, Clone, PartialEq)]
pub struct Drawn {
    /// The surface that is left; NaN where the stock or its ground has no data.
    pub surface: Raster,
    /// The volume of the stock before.
    pub stock: f64,
    /// The volume through each gate. A cell goes to the gate whose crater is lowest there.
    pub gates: Vec<f64>,
    /// What the user should know before trusting it.
    pub notices: Vec<Notice>,
}

/// A gate's part on the ground.
struct Opening {
    gate: usize,
    lines: Vec<Vec<Spot>>,
    /// The cells within it, if it has an area.
    cells: Vec<usize>,
}

/// Each cell that sinks, its new surface, and its gate.
type Craters = Vec<(u32, u32, f64)>;

/// Draws the stock between a `surface` and its `ground`, which share a grid, down to the `slope` b.
/// If a `volume` ends that early, all craters' bottoms stand equally high over their gates. Stock
/// under `film` thick is taken for none.
///
/// # Errors
/// If a gate misses the ground, or none is under stock.
pub fn reclaim(
    [surface, ground]: [&Raster; 2],
    gates: &[Outline],
    slope: f64,
    volume: Option<f64>,
    film: f64,
    monitor: Monitor<'_>,
) -> Result<Drawn, Fault> {
    let (grid, top, floor) = (surface.grid(), surface.values(), ground.values());
    let (mut stock, mut sunk, mut thickest, mut unknown) = (0.0, 0.0, 0.0, 0);
    let mut has_gaps = false;
    let kept = |(&top, &floor): (&f64, &f64)| {
        let depth = top - floor;
        stock += if depth > 0.0 { depth } else { 0.0 };
        sunk -= if depth < 0.0 { depth } else { 0.0 };
        thickest = if depth > thickest { depth } else { thickest };
        unknown += usize::from(floor.is_nan() && !top.is_nan());
        has_gaps |= top.is_nan();
        if floor.is_nan() { floor } else { top }
    };
    let mut left: Vec<f64> = top.iter().zip(floor).map(kept).collect();
    let mut notices = Vec::new();
    let openings = open([surface, ground], gates, slope, film.min(FILM * thickest), &mut notices)?;
    notices.extend((unknown > 0).then(|| {
        Notice::new("ground-missing", format!("the ground has no data under {unknown} cell(s) of the surface, which are not counted, and hold sand back as walls do"))
    }));
    notices.extend((sunk > 0.1 * stock).then(|| {
        Notice::new("surface-under-ground", format!(
            "the surface lies under the ground in places, by a volume of {} beside a stock of {}; check `ground`",
            short(sunk * grid.cell_area()),
            short(stock * grid.cell_area())
        ))
    }));

    // The level is minus the height of the craters' bottoms over their gates.
    let attempt = |level: f64| {
        (monitor.progress)(0, 1);
        let craters = sink([surface, ground], &openings, slope, -level, monitor)?;
        let depth: f64 = craters.iter().map(|&(cell, _, z)| top[cell as usize] - z).sum();
        let moving = craters.iter().filter(|&&(cell, _, z)| z > floor[cell as usize]).count();
        let [volume, area] = [depth, moving as f64].map(|sum| sum * grid.cell_area());
        Ok::<_, Fault>(Trial { level, volume, area, shape: craters })
    };
    let mut found = attempt(0.0)?;
    match volume {
        Some(volume) if volume < found.volume => {
            let empty = -thickest - slope * grid.cell[0].hypot(grid.cell[1]);
            found = level_for(volume, [empty, 0.0], found, attempt)?.0;
            // A crater that breaks through to another pile takes all at once; only a part is due.
            let share = volume / found.volume;
            found
                .shape
                .iter_mut()
                .for_each(|(cell, _, z)| *z += (1.0 - share) * (top[*cell as usize] - *z));
        }
        Some(volume) if volume > found.volume * (1.0 + 1e-6) => notices.push(Notice::new(
            "short-draw",
            format!(
                "a volume of {} cannot be drawn, since only {} is live; the results are of that",
                short(volume),
                short(found.volume)
            ),
        )),
        _ => {}
    }
    let mut drawn = vec![0.0; gates.len()];
    for &(cell, gate, z) in &found.shape {
        drawn[gate as usize] += (top[cell as usize] - z) * grid.cell_area();
        left[cell as usize] = z.max(floor[cell as usize]);
    }
    let is_gap = |cell: usize| top.get(cell).is_some_and(|z| z.is_nan() && !floor[cell].is_nan());
    let borders_gap = |&&(cell, ..): &&(u32, u32, f64)| {
        [1, grid.size[0]]
            .iter()
            .any(|&step| is_gap(cell as usize + step) || is_gap((cell as usize).wrapping_sub(step)))
    };
    notices.extend(found.shape.iter().filter(|_| has_gaps).find(borders_gap).map(|&(cell, ..)| {
        let [x, y] = grid.centre(cell as usize);
        Notice::new("meets-nodata", format!("the draw-down meets NODATA at ({x:.2}, {y:.2}), which is taken for a wall; any stock there is not counted"))
    }));
    notices.extend((found.shape.len() < FEW_CELLS).then(|| {
        Notice::new(
            "rough-draw",
            format!(
                "the draw-down covers only {} cell(s), so its volume is rough",
                found.shape.len()
            ),
        )
    }));
    (monitor.progress)(1, 1);
    Ok(Drawn {
        surface: Raster::new(*grid, left),
        stock: stock * grid.cell_area(),
        gates: drawn,
        notices,
    })
}

/// The gates' parts on the ground.
fn open(
    [surface, ground]: [&Raster; 2],
    gates: &[Outline],
    slope: f64,
    film: f64,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Opening>, Fault> {
    let (grid, mut openings, mut bare) = (surface.grid(), Vec::new(), Vec::new());
    for (gate, outline) in gates.iter().enumerate() {
        let part = |place: &Place| {
            let line = place.from(grid.origin).outline();
            let runs = if place.is_area() { scan::inside(grid, &[&line]) } else { Vec::new() };
            let cells = runs.into_iter().flatten().collect();
            Opening { gate, lines: scan::trace(ground, &line, slope), cells }
        };
        let parts = Vec::from_iter(outline.places.iter().map(part));
        let spots = parts.iter().flat_map(|part| part.lines.iter().flatten());
        let cells = parts.iter().flat_map(|part| &part.cells);
        let within = cells.map(|&cell| (scan::centre(grid, cell), ground.values()[cell]));
        let over = |(at, z): Spot| Some((at, z, scan::height(surface, at, slope)? - z));
        let depths =
            spots.copied().chain(within).filter_map(over).filter(|found| !found.2.is_nan());
        let called = outline.called("gate", gate);
        let (at, z, depth) = depths.max_by(|a, b| a.2.total_cmp(&b.2)).ok_or_else(|| {
            Fault::input("off-site", format!("{called} misses the site: it lies on no cell where both the surface and the ground have data"))
        })?;
        if depth <= film {
            let [x, y] = minus(at, grid.origin.map(|x| -x));
            bare.push(format!(
                "{called} is under no stock: at ({x:.2}, {y:.2}) the surface is at {} and the ground at {}",
                short(z + depth),
                short(z)
            ));
        }
        openings.extend(parts);
    }
    if bare.len() == gates.len() {
        return Err(Fault::input(
            "no-stock",
            format!("{}\n  help: check `gate` and `ground`", bare.swap_remove(0)),
        ));
    }
    notices.extend(Notice::each("bare-gate", bare));
    Ok(openings)
}

/// The craters whose bottoms stand a `height` over the gates. A key is an elevation over b.
fn sink(
    [surface, ground]: [&Raster; 2],
    openings: &[Opening],
    slope: f64,
    height: f64,
    monitor: Monitor<'_>,
) -> Result<Craters, Fault> {
    let (grid, top, floor) = (surface.grid(), surface.values(), ground.values());
    let spots = openings.iter().flat_map(|opening| opening.lines.iter().flatten());
    let (datum, run) = (spots.map(|spot| spot.1).next().unwrap_or(0.0), slope.recip());
    let mut chains = Vec::new();
    for Opening { gate, lines, cells } in openings {
        let within = cells.iter().filter(|&&cell| !floor[cell].is_nan());
        let within = within.map(|&cell| vec![(scan::centre(grid, cell), floor[cell])]);
        chains.extend(lines.iter().cloned().chain(within).map(|mut corners| {
            corners.iter_mut().for_each(|(_, z)| *z = (*z + height - datum) * run);
            Chain { corners, owner: *gate as u32 }
        }));
    }
    let rule = |cell: usize, key: f64| {
        let [floor, top] = [floor[cell], top[cell]].map(|z| (z - datum) * run);
        let key = if key > floor { key } else { floor };
        (key < top).then_some(key)
    };
    let wave = Wave::new(grid, &chains, rule, monitor.cancel).map_err(crate::error::halted)?;
    let crater = |(cell, key, gate): (usize, f64, usize)| {
        let z = if key > (floor[cell] - datum) * run { datum + slope * key } else { floor[cell] };
        (cell as u32, gate as u32, z.min(top[cell]))
    };
    Ok(wave.cells().map(crater).collect())
}

/// The ground of the stock within some outlines. Outside them it is the surface, which then holds
/// sand back as a wall does.
pub fn confine([surface, ground]: [&Raster; 2], outlines: &[Outline]) -> Raster {
    let (grid, mut floor) = (surface.grid(), surface.values().to_vec());
    for mut rings in outlines.iter().map(Outline::lines) {
        rings.iter_mut().flatten().for_each(|at| *at = minus(*at, grid.origin));
        for run in scan::inside(grid, &rings) {
            floor[run.clone()].copy_from_slice(&ground.values()[run]);
        }
    }
    Raster::new(*grid, floor)
}
