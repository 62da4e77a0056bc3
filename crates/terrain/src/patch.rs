//! The mesh of a window, with its support and the names of its boundary.

use sandflux_mesh::{Mesh, Parts, Point, Region};

use crate::refine::refine;
use crate::terrain::Cell;
use crate::triangles::{self, Triangles};
use crate::{Error, Terrain, Window};

/// The kind of mesh that suits a scheme.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// For finite elements: no favoured direction, and triangles that shrink towards each focus.
    Graded,
    /// For marching: each vertex of a raster has its cell's area, and each focus is a vertex.
    Nodal,
}

/// A meshed window. It covers the window's valid cells exactly.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MeshedWindow {
    /// The mesh, in the terrain's coordinates.
    pub mesh: Mesh,
    /// The height of the ground at each vertex.
    pub support: Vec<f64>,
    /// The facets on the grid's `west`, `east`, `south` and `north` edges and beside `nodata`.
    /// All five are present, though some may be empty.
    pub parts: Parts,
    /// The facets beyond which the ground goes on, outside the window.
    pub cut: Vec<usize>,
}

const EDGES: [[&str; 2]; 2] = [["west", "east"], ["south", "north"]];

impl Terrain {
    /// Meshes a window. The `foci` are the points that sand is poured on.
    ///
    /// # Errors
    /// Fails if the window has no valid cell, or `h` does not suit the terrain.
    pub fn mesh(
        &self,
        window: &Window,
        layout: Layout,
        foci: &[Point],
    ) -> Result<MeshedWindow, Error> {
        self.cells(window).next().ok_or(Error::Empty)?;
        let mut made = match self.h {
            None => triangles::mesh(self, window, layout == Layout::Graded),
            Some(h) => {
                let (mesh, _) = self.region(window).mesh(h)?;
                let height = |&point: &Point| self.dem().at(point).unwrap_or(f64::NAN);
                let heights = mesh.points().iter().map(height).collect();
                Triangles { points: mesh.points().into(), heights, cells: mesh.cells().into() }
            }
        };
        foci.iter().filter(|_| layout == Layout::Nodal).for_each(|&focus| made.insert(focus));
        let ground = (Mesh::new(2, made.points, made.cells)?, made.heights);
        // A given `h` promises a number of cells, which only a whole terrain can show.
        let count = ground.0.cell_count();
        let most =
            if self.sized && self.is_whole(window) { count + count / 25 } else { usize::MAX };
        let (mesh, support) = match layout {
            Layout::Graded => refine(ground, foci, most)?,
            Layout::Nodal => ground,
        };
        let names = EDGES.as_flattened().iter().chain(&["nodata"]);
        let mut parts: Parts = names.map(|&name| (name.into(), Vec::new())).collect();
        let mut cut = Vec::new();
        for facet in mesh.boundary_facets() {
            match self.part(&mesh, facet).and_then(|name| parts.get_mut(name)) {
                Some(part) => part.push(facet),
                None => cut.push(facet),
            }
        }
        Ok(MeshedWindow { mesh, support, parts, cut })
    }

    /// The part that holds a boundary facet; none if there is ground on both sides.
    fn part(&self, mesh: &Mesh, facet: usize) -> Option<&'static str> {
        let grid = self.grid();
        let [a, b] = [0, 1].map(|end| grid.steps(mesh.points()[mesh.facet(facet)[end] as usize]));
        let across = usize::from((a[0] - b[0]).abs() > (a[1] - b[1]).abs());
        let mut beyond = [0, 1].map(|k| a[k].midpoint(b[k]).floor() as i64);
        beyond[across] = a[across].round() as i64;
        let mut before = beyond;
        before[across] -= 1;
        match beyond[across] {
            0 => (!self.cut_sides()[0][across]).then_some(EDGES[across][0]),
            line if line == grid.size[across] as i64 => {
                (!self.cut_sides()[1][across]).then_some(EDGES[across][1])
            }
            _ => self.value(before).and(self.value(beyond)).is_none().then_some("nodata"),
        }
    }

    /// The outline of a window's valid cells. In a partial window the lattice is anchored and
    /// straight runs break at each tile, so that a wider window repeats the same triangles.
    fn region(&self, window: &Window) -> Region {
        let inside = |cell| self.value(cell).is_some() && window.holds(cell);
        let whole = self.is_whole(window);
        let point = |corner: Cell| -> Point { self.grid().point(corner.map(|k| k as f64)) };
        let mut sides = Vec::new();
        for cell in self.cells(window) {
            for (along, outward) in [(0, -1), (0, 1), (1, -1), (1, 1)] {
                let shifted = |run: i64, out: i64| {
                    let mut moved = cell;
                    moved[along] += run;
                    moved[1 - along] += out;
                    moved
                };
                let exposed = |run| inside(shifted(run, 0)) && !inside(shifted(run, outward));
                let joins = |run| {
                    exposed(run - 1)
                        && exposed(run)
                        && (whole || (cell[along] + run) % window.side != 0)
                };
                if exposed(0) && !joins(0) {
                    let length = 1 + (1..).take_while(|&run| joins(run)).count() as i64;
                    sides.push([0, length].map(|run| point(shifted(run, outward.max(0)))));
                }
            }
        }
        let region = Region::new(sides);
        if whole { region } else { region.anchored(self.grid().origin) }
    }
}
