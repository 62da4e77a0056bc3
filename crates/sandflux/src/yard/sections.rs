//! Two upright cuts through a yard's stock, with its layers.

use sandflux_scheme::Point;
use sandflux_stockpile::{FILM, Layers, Parcel, Yard};

/// The most columns of a cut.
const MOST_COLUMNS: f64 = 400.0;
/// The share of the stock's length that a cut goes on for at each end.
const MARGIN: f64 = 0.06;

/// The stock at one time: along its length, and across.
pub(crate) struct Sections {
    /// How many records had been carried out.
    pub after: usize,
    pub volume: f64,
    pub cuts: [Cut; 2],
}

pub(crate) struct Cut {
    pub ends: [Point; 2],
    /// Evenly spaced from one end to the other; `None` off the ground.
    pub columns: Vec<Option<Column>>,
}

pub(crate) struct Column {
    pub ground: f64,
    /// From the ground up, as on one cell.
    pub layers: Vec<Parcel>,
}

impl Sections {
    /// Along the principal axes of the stock, if there is any. They meet at its centroid, unless
    /// the stock is thin there, as between two piles, and then at its thickest point.
    pub fn of(yard: &Yard<'_>, layers: &Layers, after: usize) -> Option<Self> {
        let grid = yard.surface().grid();
        let depths = (0..grid.size[0] * grid.size[1]).map(|cell| (cell, yard.depth(cell)));
        let depths = Vec::from_iter(depths.filter(|&(_, depth)| depth > 0.0));
        let &(peak, thickest) = depths.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let peak = grid.centre(peak);
        let arm = |cell: usize| [0, 1].map(|k| grid.centre(cell)[k] - peak[k]);
        let total: f64 = depths.iter().map(|(_, depth)| depth).sum();
        let mean = |value: &dyn Fn(Point) -> f64| {
            depths.iter().map(|&(cell, depth)| depth * value(arm(cell))).sum::<f64>() / total
        };
        let [x, y] = [mean(&|[x, _]| x), mean(&|[_, y]| y)];
        let stretch = mean(&|[u, v]| (u - x).powi(2) - (v - y).powi(2));
        let shear = mean(&|[u, v]| 2.0 * (u - x) * (v - y));
        let size = mean(&|[u, v]| (u - x).powi(2) + (v - y).powi(2));
        let is_long = stretch.hypot(shear) > 0.1 * size;
        let (sin, cos) = if is_long { shear.atan2(stretch) / 2.0 } else { 0.0 }.sin_cos();

        let cell_at = |at: Point| grid.index(grid.steps(at).map(|steps| steps.floor() as i64));
        let centroid = [peak[0] + x, peak[1] + y];
        let is_thick = cell_at(centroid).is_some_and(|cell| yard.depth(cell) > 0.5 * thickest);
        let through = if is_thick { centroid } else { peak };
        let cut = |way: Point| {
            let along = |cell| (0..2).map(|k| (grid.centre(cell)[k] - through[k]) * way[k]).sum();
            let covered = depths.iter().filter(|&&(_, depth)| depth > FILM * thickest);
            let [first, last] = sandflux_formats::terrain::range(covered.map(|&(c, _)| along(c)));
            let margin = MARGIN * (last - first) + 2.0 * grid.cell[0];
            let (first, last) = (first - margin, last + margin);
            let point = |along: f64| [0, 1].map(|k| through[k] + along * way[k]);
            let steps = ((last - first) / grid.cell[0]).round().min(MOST_COLUMNS);
            let column = |step: usize| {
                let cell = cell_at(point(first + (last - first) * step as f64 / steps))?;
                let ground = Some(yard.ground().values()[cell]).filter(|z| !z.is_nan())?;
                Some(Column { ground, layers: layers.column(cell) })
            };
            Cut {
                ends: [first, last].map(point),
                columns: (0..=steps as usize).map(column).collect(),
            }
        };
        let cuts = [[cos, sin], [-sin, cos]].map(cut);
        Some(Self { after, volume: total * grid.cell_area(), cuts })
    }
}
