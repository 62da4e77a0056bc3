//! A raster with sand on it: marching, in the words of places and cells.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{distance, minus};
use sandflux_raster::Raster;
use sandflux_scheme::Cancel;
use sandflux_scheme_march::{GridStars, Marching, Pile, Spout, Stars, Station, Walls};

use crate::{Fault, Layer, Nearest, Place, cover};

/// A point of a pile, which need not be the centre of a cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Crest {
    /// Where it is.
    pub at: Point,
    /// The thickness there.
    pub thickness: f64,
    /// The elevation of the surface there.
    pub elevation: f64,
}

/// A raster with sand on it.
pub(crate) struct Sand<'a> {
    pub ground: &'a Raster,
    pub marching: Marching<GridStars>,
}

impl<'a> Sand<'a> {
    pub fn new(
        ground: &'a Raster,
        slope: f64,
        walls: Walls,
        cancel: &Cancel,
    ) -> Result<Self, Fault> {
        let mut marching = marching(ground, slope, walls)?;
        marching.pile.cancel = cancel.clone();
        Ok(Self { ground, marching })
    }

    pub fn pile(&self) -> &Pile<GridStars> {
        &self.marching.pile
    }

    /// The vertex at the centre of a cell.
    #[inline]
    pub fn vertex(&self, cell: u32) -> u32 {
        vertex(&self.pile().stars, cell as usize)
    }

    fn mapped(&self, station: &Station) -> Point {
        let stars = &self.pile().stars;
        minus(station.point(stars), stars.origin().map(|x| -x))
    }

    /// The top of the pile at each spout of a point or a line, which lies between the centres of
    /// cells: min (w_v + k0·d_v) over the vertices round it, where d is the distance from the place.
    /// It is exact on a cone and on a level ridge. Where one of them is bare, it has no thickness.
    pub fn crests(&self, place: &Place, spouts: &[Spout]) -> Vec<Crest> {
        let (pile, local) = (self.pile(), Nearest::new(&place.from(self.ground.grid().origin)));
        let top = |vertex: u32| {
            let point = pile.stars.point(vertex);
            pile.surface(vertex) + pile.repose * distance(point, local.to(point))
        };
        let crest = |(station, _): &Spout| {
            let ground = station.value(|vertex| pile.ground[vertex as usize]);
            let is_bare = station.vertices().any(|vertex| pile.is_bare(vertex));
            let top =
                if is_bare { ground } else { station.vertices().map(top).fold(f64::MAX, f64::min) };
            Crest { at: self.mapped(station), thickness: top - ground, elevation: pile.datum + top }
        };
        spouts.iter().filter(|_| !place.is_area()).map(crest).collect()
    }

    /// The sand now, with the flux of a step of length `tau` that has just ended.
    pub fn layer(&self, tau: f64) -> Layer {
        let (pile, grid) = (self.pile(), *self.ground.grid());
        let (mut layer, scale) = (Layer::bare(grid), 1.0 / (tau * grid.cell_area()));
        let [columns, rows] = grid.size;
        for row in 0..rows {
            let first = pile.stars.vertex([0, row as i64]) as usize;
            let fields = pile.thickness[first..][..columns].iter().zip(&pile.transport[first..]);
            for (column, (&depth, &[x, y])) in fields.enumerate() {
                let cell = row * columns + column;
                if (depth != 0.0 || x != 0.0 || y != 0.0) && !self.ground.values()[cell].is_nan() {
                    layer.cells.push(cell as u32);
                    layer.thickness.push(depth);
                    layer.flux.push([scale * x, scale * y]);
                }
            }
        }
        layer
    }

    /// Ends the step whose result is `now`, so that the next has a flux of its own. If it is
    /// undone, the sand goes back to how it was `before`.
    pub fn end_step(&mut self, now: &Layer, before: Option<&Layer>) {
        for &cell in &now.cells {
            let vertex = self.vertex(cell) as usize;
            self.marching.pile.transport[vertex] = [0.0; 2];
            if before.is_some() {
                self.marching.pile.thickness[vertex] = 0.0;
            }
        }
        for (cell, depth) in before.iter().flat_map(|before| before.depths()) {
            let vertex = self.vertex(cell as u32) as usize;
            self.marching.pile.thickness[vertex] = depth;
        }
    }
}

/// Marching on bare ground.
pub(crate) fn marching(
    ground: &Raster,
    slope: f64,
    walls: Walls,
) -> Result<Marching<GridStars>, Fault> {
    let [columns, rows] = ground.grid().size;
    if (columns + 2).saturating_mul(rows + 2) > GridStars::MOST_CELLS {
        let message = format!("the ground has {columns} × {rows} cells, too many to pour on");
        return Err(Fault::input("over-limit", message));
    }
    Ok(Marching::on_raster(ground, slope, walls))
}

/// The vertex at the centre of a cell.
#[inline]
pub(crate) fn vertex(stars: &GridStars, cell: usize) -> u32 {
    let (cell, columns) = (cell as u32, stars.grid().size[0] as u32);
    stars.vertex([cell % columns, cell / columns].map(i64::from))
}

/// The spouts of a unit volume on a place. What overhangs the ground has none.
pub(crate) fn spouts(ground: &Raster, stars: &GridStars, place: &Place) -> Vec<Spout> {
    let mut spouts = Vec::new();
    cover::parts(ground, &place.from(stars.origin()), &mut |cell, at, share| {
        spouts.push((stars.station(cell, at), share));
    });
    spouts
}
