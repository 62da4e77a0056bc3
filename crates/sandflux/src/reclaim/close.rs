//! Draws stock down again on finer cells round its craters, where the inputs have more detail than
//! the cells of the result: a thin wall of the ground, or the faces of a triangulation.

use std::borrow::Cow;

use sandflux_case::Error;
use sandflux_notice::{Fault, Notice};
use sandflux_raster::{Grid, Raster};
use sandflux_stockpile::{Change, Draw, Drawn, Monitor, Outline, Yard, confine, with_walls_on};

use super::request::{Floor, Reclaim};
use crate::ground::Ground;

/// The cells that a window gets on triangles, and the most that it gets to match a raster's.
const ON_TRIANGLES: f64 = 1e6;
const MOST_CELLS: f64 = 16e6;
/// The cells between the craters and the sides of their window.
const MARGIN: usize = 3;

/// A draw-down on the cells of the result.
pub(super) struct Left {
    pub drawn: Drawn,
    /// The surface that is left.
    pub surface: Raster,
    /// The ground under it, if that differs from the one given. Where the draw was made on finer
    /// cells, it is the one that gives their volumes.
    pub floor: Option<Raster>,
    pub notice: Option<Notice>,
}

/// What a draw-down is made from.
pub(super) struct Scene<'a> {
    pub survey: &'a Ground,
    pub request: &'a Reclaim,
    /// The survey and its ground on the cells of the result.
    pub top: &'a Raster,
    pub floor: &'a Raster,
    pub draw: Draw<'a>,
    pub monitor: Monitor<'a>,
    /// The limit on the cells of a raster.
    pub most_cells: f64,
}

/// The cells of the result from a column and a row up to, and without, another.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    first: [usize; 2],
    end: [usize; 2],
}

impl Window {
    /// Round some cells of a grid, with a margin.
    fn round(cells: impl Iterator<Item = [usize; 2]>, margin: usize, grid: &Grid) -> Self {
        let mut window = Self { first: grid.size, end: [0; 2] };
        for cell in cells {
            window.first = [0, 1].map(|k| window.first[k].min(cell[k].saturating_sub(margin)));
            window.end =
                [0, 1].map(|k| window.end[k].max((cell[k] + 1 + margin).min(grid.size[k])));
        }
        window
    }

    fn size(&self) -> [usize; 2] {
        [0, 1].map(|k| self.end[k].saturating_sub(self.first[k]))
    }

    fn holds(&self, other: Self) -> bool {
        (0..2).all(|k| self.first[k] <= other.first[k] && other.end[k] <= self.end[k])
    }
}

/// A window whose cells are each split into `split` × `split`.
struct Close {
    window: Window,
    split: usize,
    grid: Grid,
}

impl Close {
    fn new(window: Window, split: usize, whole: &Grid) -> Self {
        let grid = Grid {
            size: window.size().map(|count| count * split),
            origin: whole.point(window.first.map(|k| k as f64)),
            cell: whole.cell.map(|side| side / split as f64),
        };
        Self { window, split, grid }
    }

    /// The column and the row of the result that hold one of its cells.
    fn parent(&self, cell: usize) -> [usize; 2] {
        let own = [cell % self.grid.size[0], cell / self.grid.size[0]];
        [0, 1].map(|k| self.window.first[k] + own[k] / self.split)
    }
}

impl Scene<'_> {
    /// Improves on a draw that was made on the cells of the result, if finer ones can.
    pub fn refine(&self, mut coarse: Left) -> Result<Left, Fault> {
        let grid = self.top.grid();
        if self.wanted_split() < 2.0 {
            return Ok(coarse);
        }
        let columns = grid.size[0];
        let reached = coarse.drawn.reached.iter().map(|&cell| cell as usize);
        let gates = self.request.gates.iter().flat_map(Outline::lines).flatten().map(|at| {
            let steps = grid.steps(at);
            [0, 1].map(|k| (steps[k] as usize).min(grid.size[k] - 1))
        });
        let cells = reached.map(|cell| [cell % columns, cell / columns]).chain(gates);
        let mut window = Window::round(cells, MARGIN, grid);
        loop {
            let (split, notice) = self.split(window);
            if split < 2 {
                coarse.notice = notice;
                return Ok(coarse);
            }
            let close = Close::new(window, split, grid);
            let mut yard = self.yard_on(&close)?;
            let drawn = yard.apply(&self.draw, self.monitor)?;
            let reached = drawn.reached.iter().map(|&cell| close.parent(cell as usize));
            if window.holds(Window::round(reached, 1, grid)) {
                return Ok(Left { notice, ..self.gather(&close, &yard, drawn) });
            }
            let corners = [window.first, window.end.map(|k| k - 1)].into_iter();
            window =
                Window::round(corners, window.size()[0].max(window.size()[1]).div_ceil(2), grid);
        }
    }

    fn ground(&self) -> Option<&Ground> {
        match &self.request.ground {
            Floor::Surface(ground) => Some(ground),
            Floor::Elevation(_) => None,
        }
    }

    /// The split that matches the cells of the ground's raster. Those a tenth smaller need none.
    fn raster_split(&self) -> f64 {
        let Some(ground) = self.ground().filter(|ground| !ground.terrain.is_survey()) else {
            return 1.0;
        };
        let ratio = |k: usize| self.top.grid().cell[k] / ground.raster().grid().cell[k];
        (ratio(0).max(ratio(1)) - 0.1).ceil()
    }

    /// Triangles have detail at any size, unless the user has chosen the cells.
    fn wanted_split(&self) -> f64 {
        let mut inputs = [self.survey].into_iter().chain(self.ground());
        let has_triangles = inputs.any(|input| input.terrain.is_survey());
        if has_triangles && self.survey.size().is_none() { 16.0 } else { self.raster_split() }
    }

    /// The split of a window's cells, with a notice if they stay coarser than the ground's.
    fn split(&self, window: Window) -> (usize, Option<Notice>) {
        let count = (window.size()[0] * window.size()[1]) as f64;
        let within = |cells: f64| (cells.min(self.most_cells) / count).sqrt().floor();
        let for_raster = self.raster_split().min(within(MOST_CELLS));
        let split = for_raster.max(self.wanted_split().min(within(ON_TRIANGLES)));
        let message = "the draw-down is too wide to be made on cells as fine as those of the \
                       ground, so a thin wall may be missed; open the gates in smaller groups";
        let is_coarse = split.max(1.0) < self.raster_split();
        (split as usize, is_coarse.then(|| Notice::new("coarse-cells", message)))
    }

    fn yard_on(&self, close: &Close) -> Result<Yard<'static>, Fault> {
        let heights = |input: &Ground| -> Result<Raster, Fault> {
            Ok(match input.terrain.is_survey() {
                true => input.terrain.heights_on(&close.grid).map_err(Error::from)?.into_owned(),
                false => with_walls_on(input.raster(), &close.grid, self.draw.slope),
            })
        };
        let mut top = heights(self.survey)?;
        let mut floor = match &self.request.ground {
            Floor::Surface(ground) => heights(ground)?,
            &Floor::Elevation(z) => Raster::from_fn(close.grid, |_| z),
        };
        // What has no cell in the result cannot be counted.
        for (cell, z) in top.values_mut().iter_mut().enumerate() {
            let parent = self.index(close.parent(cell));
            if (self.top.values()[parent] - self.floor.values()[parent]).is_nan() {
                *z = f64::NAN;
                floor.values_mut()[cell] = self.floor.values()[parent];
            }
        }
        if !self.request.outlines.is_empty() {
            floor = confine([&top, &floor], &self.request.outlines);
        }
        Ok(Yard::with_stock(Cow::Owned(floor), Cow::Owned(top)))
    }

    fn index(&self, [column, row]: [usize; 2]) -> usize {
        row * self.top.grid().size[0] + column
    }

    /// Takes the depths that were drawn and that are left to the cells of the result, as means.
    fn gather(&self, close: &Close, yard: &Yard<'_>, drawn: Drawn) -> Left {
        let share = 1.0 / (close.split * close.split) as f64;
        let known = |(top, floor): (&f64, &f64)| if floor.is_nan() { f64::NAN } else { *top };
        let tops = self.top.values().iter().zip(self.floor.values());
        let mut surface = Vec::from_iter(tops.map(known));
        for (cell, rise) in drawn.rises() {
            surface[self.index(close.parent(cell))] += share * rise;
        }
        let mut floor = self.floor.values().to_vec();
        let Window { first, end } = close.window;
        for row in first[1]..end[1] {
            let cells = self.index([first[0], row])..self.index([end[0], row]);
            floor[cells.clone()].copy_from_slice(&surface[cells]);
        }
        for cell in (0..yard.ground().values().len()).filter(|&cell| yard.depth(cell) > 0.0) {
            floor[self.index(close.parent(cell))] -= share * yard.depth(cell);
        }
        let grid = *self.top.grid();
        let floor = Some(Raster::new(grid, floor));
        Left { drawn, surface: Raster::new(grid, surface), floor, notice: None }
    }
}
