//! The ground and its height.

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Grid, Heights, Raster};
use sandflux_mesh::{MeshError, Point};

use crate::{Error, doubts, survey};

/// A column and a row, counted from the south-west. They may lie off the grid.
pub(crate) type Cell = [i64; 2];

/// Ground heights on a grid, and the size at which they are meshed.
#[derive(Debug, Clone, PartialEq)]
pub struct Terrain {
    raster: Raster,
    /// The grid that windows are cut from. Its cells are the raster's, or `split` × `split` parts
    /// of each if the mesh is far finer than the raster.
    grid: Grid,
    pub(crate) split: i64,
    /// The size of a mesh that does not follow the cells.
    pub(crate) h: Option<f64>,
    /// Whether a size was asked for, which the grid of a survey meets by itself.
    pub(crate) sized: bool,
    /// The limit on a mesh, past which a window need not be worked out.
    pub(crate) most_triangles: f64,
}

impl Terrain {
    /// Without `h`, the mesh has a vertex at the centre of each cell. Surveyed points are first
    /// put on a grid, by linear interpolation on their own faces or their Delaunay triangles.
    /// Heights that look wrong add to the warnings of the raster's reading.
    ///
    /// # Errors
    /// Refuses points that span no area, and an `h` that is not positive or needs too many cells.
    pub fn new(heights: Heights, h: Option<f64>, limits: &Limits) -> Result<Self, Error> {
        if let Some(h) = h.filter(|h| !(*h > 0.0 && h.is_finite())) {
            return Err(MeshError::Size(format!("h must be a positive number, not {h}")).into());
        }
        let sized = h.is_some();
        let (mut raster, h) = match heights {
            Heights::Raster(mut raster) => {
                raster.warn(doubts::of_cells(&raster, &|_| None));
                (raster, h)
            }
            Heights::Points(points) => survey::grid(points, h, limits)?,
        };
        raster.warn(Vec::from_iter(doubts::of_unit(&raster)));
        let Grid { size, origin, cell } = *raster.grid();
        let split = h.map_or(1, |h| (cell[0].min(cell[1]) / (4.0 * h)).clamp(1.0, 256.0) as usize);
        let grid = Grid {
            size: size.map(|count| count * split),
            origin,
            cell: cell.map(|side| side / split as f64),
        };
        Ok(Self {
            raster,
            grid,
            split: split as i64,
            h,
            sized,
            most_triangles: limits.cells as f64,
        })
    }

    /// The heights, on the grid that results are written to.
    pub fn raster(&self) -> &Raster {
        &self.raster
    }

    /// The height at a point, or `None` if no valid cell holds it. It is bilinear between the
    /// centres of cells, and is continued linearly to the outline.
    pub fn height(&self, point: Point) -> Option<f64> {
        let steps = self.raster.grid().steps(point);
        // A point on the side of a valid cell belongs to it.
        let near = [[0.0, 0.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
        let cells = near.map(|nudge| [0, 1].map(|k| (steps[k] + 1e-6 * nudge[k]).floor() as i64));
        let finite = steps.iter().all(|step| step.is_finite());
        cells.into_iter().filter(|_| finite).find_map(|cell| self.height_from(cell, steps))
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The index of a cell of the raster.
    pub(crate) fn index(&self, [column, row]: Cell) -> Option<usize> {
        let [columns, rows] = self.raster.grid().size;
        let (column, row) = (usize::try_from(column).ok()?, usize::try_from(row).ok()?);
        (column < columns && row < rows).then(|| row * columns + column)
    }

    /// The height at the centre of a valid cell of [`Self::grid`].
    pub(crate) fn value(&self, cell: Cell) -> Option<f64> {
        match self.split {
            1 => self.sample(cell),
            split => self.height_from(
                cell.map(|k| k.div_euclid(split)),
                cell.map(|k| (k as f64 + 0.5) / split as f64),
            ),
        }
    }

    /// The height of a valid cell of the raster.
    fn sample(&self, cell: Cell) -> Option<f64> {
        Some(self.raster.values()[self.index(cell)?]).filter(|value| !value.is_nan())
    }

    /// z + u·(a − z) + v·(b − z) + u·v·(c − a − b + z), where z is the cell's height, a, b and c
    /// are its neighbours' on the side of `steps`, and u and v are the offsets from its centre.
    /// A missing neighbour mirrors the one opposite.
    pub(crate) fn height_from(&self, cell @ [column, row]: Cell, steps: Point) -> Option<f64> {
        let own = self.sample(cell)?;
        let [u, v] = [0, 1].map(|k| steps[k] - (cell[k] as f64 + 0.5));
        let [east, north] = [u, v].map(|offset| if offset < 0.0 { -1 } else { 1 });
        let rise = |dx: i64, dy: i64| {
            let ahead = self.sample([column + dx, row + dy]).map(|next| next - own);
            ahead
                .or_else(|| self.sample([column - dx, row - dy]).map(|last| own - last))
                .unwrap_or(0.0)
        };
        let (a, b) = (rise(east, 0), rise(0, north));
        let joined = self.sample([column + east, row]).or(self.sample([column, row + north]));
        let diagonal = joined.and(self.sample([column + east, row + north]));
        let twist = diagonal.map_or(0.0, |c| c - own - a - b);
        Some(own + u.abs() * a + v.abs() * b + (u * v).abs() * twist)
    }

    /// The number of triangles to a cell of the grid.
    pub(crate) fn triangles_per_cell(&self) -> f64 {
        let [width, height] = self.grid().cell;
        self.h.map_or(2.0, |h| 3.4 * (width / h) * (height / h))
    }
}
