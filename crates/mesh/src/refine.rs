//! Red-green-blue refinement: splits marked facets, and keeps the mesh conforming and well shaped.

use std::ops::Range;

use crate::plane::{dot, span};
use crate::{Mesh, MeshError, Parts, Point};

/// A side counts as a triangle's longest if its square is at least this share of the greatest.
/// Otherwise the closure would run far across a mesh whose sides are all but equal.
const LONG: f64 = 0.85;
/// Squared lengths that differ by less than this share are equal, so that units change no mesh.
const TIE: f64 = 1e-6;

/// The facets of a mesh that are to be cut in two.
///
/// A triangle with three of them becomes four that are similar to it. One with fewer is bisected,
/// first through a longest side, which is marked for it if need be. That bounds the angles
/// however often a mesh is refined. A segment is halved.
///
/// ```
/// use sandflux_mesh::{Marks, Shape};
///
/// let disc = Shape::Disk { centre: [0.0, 0.0], radius: 1.0 };
/// let (mesh, parts) = disc.mesh(0.2)?;
/// let mut marks = Marks::new(&mesh);
/// (0..mesh.cell_count()).for_each(|cell| marks.subdivide(cell));
/// let finer = marks.refine(|point| disc.onto_outline(point))?;
/// assert_eq!(finer.mesh.cell_count(), 4 * mesh.cell_count());
/// assert_eq!(finer.parts(&parts)["rim"].len(), 2 * parts["rim"].len());
/// # Ok::<(), sandflux_mesh::MeshError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Marks<'a> {
    mesh: &'a Mesh,
    /// By facet, or in one dimension by cell.
    marked: Vec<bool>,
    cells: usize,
}

impl<'a> Marks<'a> {
    /// Marks nothing yet.
    pub fn new(mesh: &'a Mesh) -> Self {
        Self { mesh, marked: vec![false; mesh.facet_count()], cells: mesh.cell_count() }
    }

    /// The number of cells that the refined mesh will have.
    pub fn cell_count(&self) -> usize {
        self.cells
    }

    /// Marks a cell to be cut into similar cells of half its width.
    pub fn subdivide(&mut self, cell: usize) {
        if self.mesh.dim() == 1 {
            return self.bisect(cell);
        }
        self.close(self.mesh.cell_facets(cell).iter().map(|&facet| facet as usize).collect());
    }

    /// Marks a cell to be cut in two, through its longest side.
    pub fn bisect(&mut self, cell: usize) {
        if self.mesh.dim() == 1 {
            self.cells += usize::from(!std::mem::replace(&mut self.marked[cell], true));
        } else {
            self.close(vec![self.mesh.cell_facets(cell)[longest(self.sides(cell))] as usize]);
        }
    }

    /// Marks facets, and then a longest side of each cell that has none marked.
    fn close(&mut self, mut facets: Vec<usize>) {
        let mut touched = Vec::new();
        loop {
            for facet in facets.drain(..) {
                if !std::mem::replace(&mut self.marked[facet], true) {
                    let (first, second) = self.mesh.facet_cells(facet);
                    touched.extend([first].into_iter().chain(second));
                    self.cells += 1 + usize::from(second.is_some());
                }
            }
            let Some(cell) = touched.pop() else { return };
            let sides = self.sides(cell);
            let (cut, long) = (self.first_cut(cell), longest(sides));
            if sides[cut] < LONG * sides[long] {
                facets.push(self.mesh.cell_facets(cell)[long] as usize);
            }
        }
    }

    /// The squared length of the side opposite each corner.
    fn sides(&self, cell: usize) -> [f64; 3] {
        let corner = |k: usize| self.mesh.corner(cell, k % 3);
        [0, 1, 2].map(|k| span(corner(k + 1), corner(k + 2))).map(|side| dot(side, side))
    }

    /// The corner opposite the longest of a cell's marked sides.
    fn first_cut(&self, cell: usize) -> usize {
        let (sides, facets) = (self.sides(cell), self.mesh.cell_facets(cell));
        longest([0, 1, 2].map(|k| if self.marked[facets[k] as usize] { sides[k] } else { 0.0 }))
    }

    /// Makes the refined mesh. `outline` places each new vertex of the boundary, given the
    /// midpoint of its facet.
    ///
    /// # Errors
    /// Fails if cells become too small for their coordinates to tell their corners apart.
    pub fn refine(&self, outline: impl Fn(Point) -> Point) -> Result<Refinement<'a>, MeshError> {
        let coarse = self.mesh;
        let (mut points, mut ends) = (coarse.points().to_vec(), Vec::new());
        let mut middles = vec![None; self.marked.len()];
        for (index, middle) in middles.iter_mut().enumerate().filter(|m| self.marked[m.0]) {
            *middle = Some(points.len() as u32);
            let (between, point) = match (coarse.dim(), coarse.facet_cells(index).1) {
                (1, _) => (coarse.cell(index), coarse.centre(index)),
                (_, Some(_)) => (coarse.facet(index), coarse.facet_centre(index)),
                (_, None) => (coarse.facet(index), outline(coarse.facet_centre(index))),
            };
            points.push(point);
            ends.push([between[0], between[1]]);
        }
        let mut cells = Vec::with_capacity(self.cells * coarse.corners());
        let mut firsts = vec![0];
        for cell in 0..coarse.cell_count() {
            match (coarse.cell(cell), middles.get(cell)) {
                (&[a, b], Some(&Some(middle))) => cells.extend([a, middle, middle, b]),
                (&[a, b], _) => cells.extend([a, b]),
                _ => self.cut_triangle(cell, &middles, &mut cells),
            }
            firsts.push(cells.len() / coarse.corners());
        }
        Ok(Refinement { mesh: Mesh::new(coarse.dim(), points, cells)?, coarse, firsts, ends })
    }

    fn cut_triangle(&self, cell: usize, middles: &[Option<u32>], cells: &mut Vec<u32>) {
        let (corners, facets) = (self.mesh.cell(cell), self.mesh.cell_facets(cell));
        if facets.iter().all(|&facet| middles[facet as usize].is_none()) {
            return cells.extend(corners);
        }
        let first = self.first_cut(cell);
        let turns = [0, 1, 2].map(|turn| (first + turn) % 3);
        let [a, b, c] = turns.map(|corner| corners[corner]);
        match turns.map(|corner| middles[facets[corner] as usize]) {
            [Some(bc), Some(ca), Some(ab)] => {
                cells.extend([a, ab, ca, ab, b, bc, bc, ca, ab, ca, bc, c]);
            }
            [Some(bc), ca, ab] => {
                for ([from, to], between) in [([a, b], ab), ([c, a], ca)] {
                    match between {
                        Some(between) => cells.extend([from, between, bc, between, to, bc]),
                        None => cells.extend([from, to, bc]),
                    }
                }
            }
            [None, ..] => unreachable!("the first cut is through a marked side"),
        }
    }
}

/// The index of the greatest, or of the first of those that tie.
fn longest(sides: [f64; 3]) -> usize {
    (1..3).fold(0, |best, k| if sides[k] > sides[best] * (1.0 + TIE) { k } else { best })
}

/// A refined mesh, and how it descends from the coarse one, whose vertices keep their indices.
#[derive(Debug, Clone)]
pub struct Refinement<'a> {
    /// The refined mesh.
    pub mesh: Mesh,
    coarse: &'a Mesh,
    /// The first child of each coarse cell, and then the number of cells.
    firsts: Vec<usize>,
    /// The coarse vertices between which each new one lies.
    ends: Vec<[u32; 2]>,
}

impl Refinement<'_> {
    /// The cells into which a coarse cell was cut.
    pub fn children(&self, cell: usize) -> Range<usize> {
        self.firsts[cell]..self.firsts[cell + 1]
    }

    /// Carries over a piecewise linear function, given at the coarse vertices.
    pub fn interpolate(&self, values: &[f64]) -> Vec<f64> {
        let middle = |&[a, b]: &[u32; 2]| values[a as usize].midpoint(values[b as usize]);
        values.iter().copied().chain(self.ends.iter().map(middle)).collect()
    }

    /// The facets that make up these facets of the coarse mesh.
    pub fn facets(&self, coarse: &[usize]) -> Vec<usize> {
        let pieces = |&facet: &usize| {
            let whole = self.coarse.facet(facet);
            let lies_on = move |&vertex: &u32| {
                let new = (vertex as usize).checked_sub(self.coarse.vertex_count());
                new.map_or(whole.contains(&vertex), |new| self.ends[new] == *whole)
            };
            let children = self.children(self.coarse.facet_cells(facet).0);
            let sides = children.flat_map(|cell| self.mesh.cell_facets(cell));
            let sides = sides.map(|&side| side as usize);
            sides.filter(move |&side| self.mesh.facet(side).iter().all(lies_on))
        };
        coarse.iter().flat_map(pieces).collect()
    }

    /// Carries over the named parts of the boundary.
    pub fn parts(&self, coarse: &Parts) -> Parts {
        coarse.iter().map(|(name, facets)| (name.clone(), self.facets(facets))).collect()
    }
}
