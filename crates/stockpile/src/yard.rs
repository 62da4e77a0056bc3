//! The ground and the stock on it, and the operations that change the stock.

pub(crate) mod load;
mod loose;

use std::borrow::Cow;

use sandflux_raster::Raster;

use self::loose::Loose;
use crate::{Fault, Heap, Monitor, Notice, Plan};

/// What a draw leaves of a column under this share of what it took is rounding.
const ROUNDING: f64 = 1e-12;

/// Something that can be done in a yard: a [`Load`](crate::Load), a [`Plan`] or a [`Draw`](crate::Draw).
pub trait Operation {
    /// What comes of it.
    type Change: Change;

    /// Finds what it does to a yard, without yet changing the stock.
    ///
    /// # Errors
    /// If it misses the ground, has no solution, or is cancelled.
    fn find(&self, yard: &mut Yard<'_>, monitor: Monitor<'_>) -> Result<Self::Change, Fault>;
}

/// What an operation does to the stock.
pub trait Change {
    /// Each cell whose surface moves, and by how much it rises.
    fn rises(&self) -> impl Iterator<Item = (usize, f64)>;

    /// What the user should know before trusting it.
    fn notices(&self) -> &[Notice];
}

/// What lay in a yard at first.
#[derive(Debug, Clone, Copy, Default)]
pub struct Census {
    /// The volume over the ground.
    pub stock: f64,
    /// The volume by which the surface lies under the ground.
    pub sunk: f64,
    /// The cells that have a surface and no ground.
    pub groundless: usize,
    /// The cells that have ground and no surface.
    pub gaps: usize,
}

/// Some ground with its stock. Stock stays where it lies, however steep, until it is drawn.
pub struct Yard<'a> {
    ground: Cow<'a, Raster>,
    surface: Cow<'a, Raster>,
    census: Census,
    /// No stock has been thicker.
    thickest: f64,
    /// The stock as marching sees it, which is kept from one load to the next.
    loose: Option<Loose>,
}

impl<'a> Yard<'a> {
    /// Bare ground.
    pub fn new(ground: Cow<'a, Raster>) -> Self {
        let surface = ground.clone();
        Self { ground, surface, census: Census::default(), thickest: 0.0, loose: None }
    }

    /// The stock between some ground and a surface on the same grid.
    pub fn with_stock(ground: Cow<'a, Raster>, mut surface: Cow<'a, Raster>) -> Self {
        let mut census = Census::default();
        let mut thickest = 0.0;
        for (&top, &floor) in surface.values().iter().zip(ground.values()) {
            let depth = top - floor;
            census.stock += if depth > 0.0 { depth } else { 0.0 };
            census.sunk -= if depth < 0.0 { depth } else { 0.0 };
            thickest = if depth > thickest { depth } else { thickest };
            census.groundless += usize::from(floor.is_nan() && !top.is_nan());
            census.gaps += usize::from(top.is_nan() && !floor.is_nan());
        }
        census.stock *= ground.grid().cell_area();
        census.sunk *= ground.grid().cell_area();
        if census.groundless > 0 {
            let pairs = surface.to_mut().values_mut().iter_mut().zip(ground.values());
            pairs.filter(|(_, floor)| floor.is_nan()).for_each(|(top, _)| *top = f64::NAN);
        }
        Self { ground, surface, census, thickest, loose: None }
    }

    /// The ground.
    pub fn ground(&self) -> &Raster {
        &self.ground
    }

    /// The surface of the stock, or of the ground where that is bare.
    pub fn surface(&self) -> &Raster {
        &self.surface
    }

    /// That surface, once the yard is done with.
    pub fn into_surface(self) -> Raster {
        self.surface.into_owned()
    }

    /// The thickness of the stock on a cell; NaN where there is no data.
    #[inline]
    pub fn depth(&self, cell: usize) -> f64 {
        let depth = self.surface.values()[cell] - self.ground.values()[cell];
        if depth < 0.0 { 0.0 } else { depth }
    }

    /// That thickness on every cell.
    pub fn thickness(&self) -> Raster {
        let cells = 0..self.ground.values().len();
        Raster::new(*self.ground.grid(), cells.map(|cell| self.depth(cell)).collect())
    }

    /// What lay in it at first.
    pub fn census(&self) -> Census {
        self.census
    }

    pub(crate) fn thickest(&self) -> f64 {
        self.thickest
    }

    /// Carries out an operation.
    ///
    /// # Errors
    /// As [`Operation::find`]. The stock is then as it was.
    pub fn apply<O: Operation>(
        &mut self,
        op: &O,
        monitor: Monitor<'_>,
    ) -> Result<O::Change, Fault> {
        let change = op.find(self, monitor)?;
        let (ground, surface) = (self.ground.values(), self.surface.to_mut().values_mut());
        for (cell, rise) in change.rises() {
            let top = surface[cell] + rise;
            let is_emptied = rise < 0.0 && top - ground[cell] < -ROUNDING * rise;
            surface[cell] = if is_emptied { ground[cell] } else { top };
            self.thickest = self.thickest.max(top - ground[cell]);
        }
        if let Some(loose) = &mut self.loose {
            loose.follow(change.rises().map(|(cell, _)| cell));
        }
        Ok(change)
    }

    /// Carries out the last operation on a yard, which spares it a copy of the surface.
    ///
    /// # Errors
    /// As [`Operation::find`].
    pub fn conclude<O: Operation>(
        mut self,
        op: &O,
        monitor: Monitor<'_>,
    ) -> Result<O::Change, Fault> {
        op.find(&mut self, monitor)
    }
}

/// A plan builds on the surface as it stands, so a height counts from there.
impl Operation for Plan {
    type Change = Heap;

    fn find(&self, yard: &mut Yard<'_>, monitor: Monitor<'_>) -> Result<Heap, Fault> {
        crate::pour(yard.surface(), self, monitor)
    }
}

impl Change for Heap {
    fn rises(&self) -> impl Iterator<Item = (usize, f64)> {
        self.layer.depths().filter(|&(_, depth)| depth > 0.0)
    }

    fn notices(&self) -> &[Notice] {
        &self.notices
    }
}
