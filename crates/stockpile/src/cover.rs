//! How a place is shared among the cells of a grid.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, distance};
use sandflux_model::{area_and_centroid, clip};
use sandflux_raster::{Cell, Grid, Raster};

use crate::Place;

/// Hears of a part of a place: its cell, its centroid, and its share of the whole.
pub(crate) type Visit<'a> = dyn FnMut(Cell, Point, f64) + 'a;

/// Visits the parts of a place that lie on cells with data. Points are from the grid's origin.
pub(crate) fn parts(ground: &Raster, place: &Place, visit: &mut Visit<'_>) {
    let outline = place.outline();
    if !place.is_area() {
        return line(ground, &outline, visit);
    }
    let (grid, whole) = (ground.grid(), area_and_centroid(&outline).0);
    area(grid, &outline, [[0; 2], grid.size.map(|count| count as i64)], &mut |cell, at, area| {
        if ground.get(cell).is_some() {
            visit(cell, at, area / whole.abs());
        }
    });
}

/// Likewise for a line or a point. A line is cut wherever it crosses a side or a middle of a cell.
pub(crate) fn line(ground: &Raster, points: &[Point], visit: &mut Visit<'_>) {
    let Grid { size, cell: sides, .. } = *ground.grid();
    let mut put = |at: Point, share: f64| {
        let mut cells = Grid::cells_at([0, 1].map(|k| at[k] / sides[k]));
        if let Some(cell) = cells.find(|&cell| ground.get(cell).is_some()) {
            visit(cell, at, share);
        }
    };
    let total: f64 = points.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
    if total < 1e-9 * sides[0] {
        return put(points[0], 1.0);
    }
    for (&a, &b) in points.iter().zip(&points[1..]) {
        let mut cuts = vec![0.0, 1.0];
        for k in (0..2).filter(|&k| a[k] != b[k]) {
            let halves = |x: f64| (2.0 * x / sides[k]).clamp(-1.0, 2.0 * size[k] as f64 + 1.0);
            let lines = halves(a[k].min(b[k])).ceil() as i64..=halves(a[k].max(b[k])) as i64;
            cuts.extend(lines.map(|line| (line as f64 * sides[k] / 2.0 - a[k]) / (b[k] - a[k])));
        }
        cuts.retain(|cut| (0.0..=1.0).contains(cut));
        cuts.sort_by(f64::total_cmp);
        for piece in cuts.windows(2).filter(|piece| piece[1] > piece[0]) {
            let share = (piece[1] - piece[0]) * distance(a, b) / total;
            put(along(a, b, piece[0].midpoint(piece[1])), share);
        }
    }
}

/// Visits the area of a ring on each cell of a block, by halving the block until the ring covers
/// all of it or none.
fn area(grid: &Grid, ring: &[Point], [low, high]: [Cell; 2], visit: &mut Visit<'_>) {
    let [from, to] = [low, high].map(|corner| [0, 1].map(|k| corner[k] as f64 * grid.cell[k]));
    let ring =
        clip(ring, [(from, [1.0, 0.0]), (from, [0.0, 1.0]), (to, [-1.0, 0.0]), (to, [0.0, -1.0])]);
    let (covered, centroid) = area_and_centroid(&ring);
    let (covered, size) = (covered.abs(), [0, 1].map(|k| high[k] - low[k]));
    let whole = (size[0] * size[1]) as f64 * grid.cell_area();
    // A concave ring leaves slivers of no width on cells that it does not reach.
    let sliver = 1e-13 * (to[0] + to[1]) * (to[0] - from[0] + to[1] - from[1]);
    if covered <= sliver {
        return;
    }
    if covered >= whole - sliver {
        for cell in (low[1]..high[1]).flat_map(|row| (low[0]..high[0]).map(move |k| [k, row])) {
            visit(cell, [0, 1].map(|k| (cell[k] as f64 + 0.5) * grid.cell[k]), grid.cell_area());
        }
    } else if size == [1, 1] {
        visit(low, [0, 1].map(|k| centroid[k].clamp(from[k], to[k])), covered);
    } else {
        let (axis, mut end, mut start) = (usize::from(size[1] > size[0]), high, low);
        start[axis] += size[axis] / 2;
        end[axis] = start[axis];
        area(grid, &ring, [low, end], visit);
        area(grid, &ring, [start, high], visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share that lands, and its centroid.
    fn landed(place: Place) -> [f64; 3] {
        let grid = Grid { size: [30, 17], origin: [0.0; 2], cell: [0.5, 0.7] };
        let mut sums = [0.0; 3];
        parts(&Raster::from_fn(grid, |_| 0.0), &place, &mut |cell, at, share| {
            assert!((0..2).all(|k| (at[k] / grid.cell[k] - cell[k] as f64 - 0.5).abs() < 0.501));
            sums = [sums[0] + share, sums[1] + share * at[0], sums[2] + share * at[1]];
        });
        [sums[0], sums[1] / sums[0], sums[2] / sums[0]]
    }

    #[test]
    fn parts_keep_the_size_and_the_centroid_of_what_lands() {
        let l_shape = [[1.1, 1.1], [1.1, 9.1], [5.1, 9.1], [5.1, 5.1], [9.1, 5.1], [9.1, 1.1]];
        for (place, exact) in [
            (Place::Polygon(l_shape.into()), [1.0, 1.1 + 10.0 / 3.0, 1.1 + 10.0 / 3.0]),
            (Place::Polygon(vec![[-3.0, 2.0], [3.0, 2.0], [-3.0, 8.0]]), [0.25, 1.0, 3.0]),
            (Place::Line(vec![[-4.0, 1.0], [12.0, 9.0]]), [0.75, 6.0, 6.0]),
            (Place::Line(vec![[15.0, 1.0], [15.0, 2.0]]), [1.0, 15.0, 1.5]),
            (Place::Disk([3.3, 4.4], 0.01), [1.0, 3.3, 4.4]),
            (Place::Point([15.0, 0.0]), [1.0, 15.0, 0.0]),
        ] {
            let found = landed(place);
            assert!((0..3).all(|k| (found[k] - exact[k]).abs() < 1e-9), "{found:?}, {exact:?}");
        }
    }
}
