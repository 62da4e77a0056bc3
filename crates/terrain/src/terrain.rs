//! The ground and its height.

use std::sync::Arc;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Dem, Grid, Heights, Omission};
use sandflux_mesh::{MeshError, Point};
pub(crate) use sandflux_raster::Cell;
use sandflux_raster::Raster;

use crate::survey::Ground;
use crate::{Error, doubts, survey};

/// Ground heights on a grid, and the size at which they are meshed.
#[derive(Debug, Clone, PartialEq)]
pub struct Terrain {
    dem: Dem,
    /// The grid that windows are cut from. Its cells are the raster's, or `split` × `split` parts
    /// of each if the mesh is far finer than the raster.
    grid: Grid,
    pub(crate) split: i64,
    /// The size of a mesh that does not follow the cells.
    pub(crate) h: Option<f64>,
    /// Whether a size was asked for, which the grid of a survey meets by itself.
    pub(crate) sized: bool,
    /// The limit on a raster.
    pub(crate) most_cells: f64,
    /// The triangles of a survey, which the raster was taken from.
    ground: Option<Arc<Ground>>,
    omissions: Arc<[Omission]>,
    cut: [[bool; 2]; 2],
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
        let (mut raster, ground, omissions) = match heights {
            Heights::Raster(mut raster) => {
                raster.warn(doubts::of_cells(&raster, &|_| None));
                (raster, None, Vec::new())
            }
            Heights::Points(mut points) => {
                let omissions = std::mem::take(&mut points.omissions);
                let (raster, ground) = survey::grid(points, h, limits)?;
                (raster, Some(ground), omissions)
            }
        };
        let h = h.filter(|_| ground.as_ref().is_none_or(|ground| ground.lattice.is_some()));
        raster.warn(Vec::from_iter(doubts::of_unit(&raster)));
        let Grid { size, origin, cell } = *raster.grid();
        let split = h.map_or(1, |h| (cell[0].min(cell[1]) / (4.0 * h)).clamp(1.0, 256.0) as usize);
        let grid = Grid {
            size: size.map(|count| count * split),
            origin,
            cell: cell.map(|side| side / split as f64),
        };
        Ok(Self {
            dem: raster,
            grid,
            split: split as i64,
            h,
            sized,
            most_cells: limits.raster_cells as f64,
            ground: ground.map(Arc::new),
            omissions: omissions.into(),
            cut: [[false; 2]; 2],
        })
    }

    /// The part of a survey within a box, on square cells of about this side. A raster has no
    /// other cells, and comes back whole.
    ///
    /// # Errors
    /// Refuses more cells than the limit on rasters.
    pub fn regrid(&self, [low, high]: [Point; 2], side: f64) -> Result<Self, Error> {
        let Some(whole) = &self.ground else { return Ok(self.clone()) };
        let [first, last] = whole.bounds();
        let cut =
            [[0, 1].map(|k| low[k] > first[k] + side), [0, 1].map(|k| high[k] < last[k] - side)];
        let window = [(0, low, first), (1, high, last)].map(|(end, own, limit)| {
            [0, 1].map(|k| if cut[end][k] { own[k].clamp(first[k], last[k]) } else { limit[k] })
        });
        let grid = survey::square_cells(window, side, self.most_cells)?;
        let ground = whole.unthinned(grid.bounds())?.map_or_else(|| whole.clone(), Arc::new);
        let (heights, overlaps) = ground.heights(&grid);
        let told = &self.dem.reading().warnings;
        let warning =
            survey::overlap_warning(&heights, overlaps).filter(|warning| !told.contains(warning));
        let mut dem = self.dem.regridded(Raster::new(grid, heights));
        dem.warn(Vec::from_iter(warning));
        let omissions = self.omissions.clone();
        Ok(Self { dem, grid, split: 1, h: None, ground: Some(ground), omissions, cut, ..*self })
    }

    /// The same ground, with its heights on other cells.
    pub(crate) fn with_dem(&self, dem: Dem) -> Self {
        let (grid, ground, omissions) = (*dem.grid(), self.ground.clone(), self.omissions.clone());
        Self { dem, grid, split: 1, h: None, ground, omissions, ..*self }
    }

    /// Whether the survey goes on beyond the grid's west and south sides, and beyond its east and
    /// north ones.
    pub fn cut_sides(&self) -> [[bool; 2]; 2] {
        self.cut
    }

    /// Whether it is from points, lines or faces, and so can be [gridded anew](Self::regrid).
    pub fn is_survey(&self) -> bool {
        self.ground.is_some()
    }

    /// The ground just round a point, of which the cells of a whole survey may show nothing.
    pub fn close_up(&self, at: Point) -> Option<Self> {
        let side = 1e-4 * self.grid.cell[0];
        self.ground.as_ref()?;
        self.regrid([-side, side].map(|offset| at.map(|x| x + offset)), side).ok()
    }

    pub(crate) fn ground(&self) -> Option<&Ground> {
        self.ground.as_deref()
    }

    pub(crate) fn omissions(&self) -> &[Omission] {
        &self.omissions
    }

    /// The heights, on the grid that results are written to.
    pub fn dem(&self) -> &Dem {
        &self.dem
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The height at the centre of a valid cell of [`Self::grid`].
    pub(crate) fn value(&self, cell: Cell) -> Option<f64> {
        match self.split {
            1 => self.dem.get(cell),
            split => self.dem.continued(
                cell.map(|k| k.div_euclid(split)),
                cell.map(|k| (k as f64 + 0.5) / split as f64),
            ),
        }
    }

    /// The number of triangles to a cell of the grid.
    pub(crate) fn triangles_per_cell(&self) -> f64 {
        let [width, height] = self.grid().cell;
        self.h.map_or(2.0, |h| sandflux_mesh::DENSITY * (width / h) * (height / h))
    }
}
