//! Finds the jumps of a flux that lie along edges of the mesh, and so are no error.

use std::collections::BTreeMap;

use sandflux_scheme::{Mesh, Point};

use crate::vector::{length, minus, plus};

/// A jump is at least this share of the flux on its stronger side, and of its typical size.
const LEAST_JUMP: f64 = 0.25;
/// The values on each side of it agree to this share of the jump.
const AGREEMENT: f64 = 0.05;
/// Each side has at least this share of the cells' area, so that one stray cell is no side.
const LEAST_SIDE: f64 = 0.2;
/// The sides' bearings differ by over this share of that area. Two half discs give 2/π.
const APART: f64 = 0.4;

/// The vertices at which a flux takes just two values, each in the cells on one side.
#[derive(Default)]
pub(crate) struct Jumps {
    /// The two values at each vertex where it jumps.
    values: BTreeMap<u32, [Point; 2]>,
}

/// The cells round a vertex that share one value there.
#[derive(Clone, Copy, Default)]
struct Side {
    value: Point,
    area: f64,
    /// Their areas times the directions in which they lie from the vertex.
    bearing: Point,
}

/// What the cells round a vertex have shown so far.
#[derive(Clone, Copy, Default)]
struct Split {
    sides: [Side; 2],
    /// The distance between the two values.
    jump: f64,
    /// The greatest distance of any value from the nearer of them.
    scatter: f64,
}

impl Split {
    /// Sides that alternate round the vertex are a mosaic, and their bearings cancel.
    fn is_jump(&self, typical: f64) -> bool {
        let [first, second] = self.sides;
        let area = first.area + second.area;
        self.jump > LEAST_JUMP * length(first.value).max(length(second.value)).max(typical)
            && self.scatter <= AGREEMENT * self.jump
            && first.area.min(second.area) >= LEAST_SIDE * area
            && length(minus(first.bearing, second.bearing)) > APART * area
    }
}

impl Jumps {
    /// Those at the inner vertices of some cells. `flux` has a value at each corner of each cell.
    pub fn of(mesh: &Mesh, cells: &[u32], flux: &[Point]) -> Self {
        // Two segments always have two values, so nothing tells a jump from an error.
        if mesh.dim() == 1 {
            return Self::default();
        }
        // One more than the place of each vertex among the splits.
        let mut places = vec![0; mesh.vertex_count()];
        let mut splits = Vec::new();
        for corner in cells.iter().flat_map(|&cell| 3 * cell as usize..3 * cell as usize + 3) {
            let place = &mut places[mesh.cells()[corner] as usize];
            if *place == 0 {
                let side = Side { value: flux[corner], ..Side::default() };
                splits.push(Split { sides: [side; 2], ..Split::default() });
                *place = splits.len();
            }
        }
        // The fan round an inner corner, or round the end of an opening, can pass for a jump.
        for &vertex in mesh.boundary_facets().flat_map(|facet| mesh.facet(facet)) {
            places[vertex as usize] = 0;
        }
        let corners = || {
            let vertices = mesh.cells().iter().enumerate();
            vertices.filter_map(|(corner, &v)| Some((corner, places[v as usize].checked_sub(1)?)))
        };
        for (corner, place) in corners() {
            let split = &mut splits[place];
            let gap = length(minus(flux[corner], split.sides[0].value));
            if gap > split.jump {
                split.jump = gap;
                split.sides[1].value = flux[corner];
            }
        }
        for (corner, place) in corners() {
            let (split, cell) = (&mut splits[place], corner / 3);
            if split.jump <= LEAST_JUMP * length(split.sides[0].value) {
                continue;
            }
            let nearer = nearer(split.sides.map(|side| side.value), flux[corner]);
            let side = &mut split.sides[nearer];
            let arm = minus(mesh.centre(cell), mesh.corner(cell, corner % 3));
            side.area += mesh.measure(cell);
            side.bearing = plus(side.bearing, mesh.measure(cell) / length(arm), arm);
            split.scatter = split.scatter.max(length(minus(flux[corner], side.value)));
        }
        // Half of Σ |q|²/Σ |q|, which is not lowered by cells where sand only creeps.
        let sizes = || splits.iter().map(|split| length(split.sides[0].value));
        let typical = sizes().map(|size| size * size).sum::<f64>() / sizes().sum::<f64>() / 2.0;
        let values = |(vertex, place): (u32, &usize)| {
            let split = &splits[place.checked_sub(1)?];
            split.is_jump(typical).then(|| (vertex, split.sides.map(|side| side.value)))
        };
        Self { values: (0..).zip(&places).filter_map(values).collect() }
    }

    /// Whether the flux jumps at a vertex.
    pub fn is_at(&self, vertex: u32) -> bool {
        self.values.contains_key(&vertex)
    }

    /// The side, 0 or 1, of a cell whose flux at a vertex is `own`. It is 0 where there is no jump.
    pub fn side(&self, vertex: u32, own: impl FnOnce() -> Point) -> usize {
        self.values.get(&vertex).map_or(0, |&values| nearer(values, own()))
    }
}

fn nearer([first, second]: [Point; 2], value: Point) -> usize {
    usize::from(length(minus(value, second)) < length(minus(value, first)))
}
