//! A space on a mesh, as plain arrays.

use sandflux_linalg::{ABSENT, Solver};
use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, norm, scale};
use sandflux_scheme::Boundary;
use sandflux_spaces::p1;
use sandflux_stepping::Ground;

use crate::space::Nodes;

/// Ground falls along an edge if this share of its slope does.
const ALONG: f64 = 0.5;
/// Its cells on an open edge may then be this many times as steep as it.
const LEEWAY: f64 = 1.02;

/// One cell. A segment's third node is `ABSENT`, with a zero gradient.
#[derive(Debug, Clone)]
pub(crate) struct Element {
    pub nodes: [u32; 3],
    /// ∇φᵢ.
    pub gradients: [Vector; 3],
    /// ∇πʰw0.
    pub support_slope: Vector,
    pub measure: f64,
    /// 1/(d + 1), a node's share of the cell.
    pub share: f64,
}

impl Element {
    /// The nodes that are not `ABSENT`.
    #[inline]
    pub fn present(&self) -> impl Iterator<Item = usize> {
        self.nodes.into_iter().filter(|&node| node != ABSENT).map(|node| node as usize)
    }

    #[inline]
    fn gather(&self, values: &[f64]) -> [f64; 3] {
        self.nodes.map(|node| values.get(node as usize).copied().unwrap_or(0.0))
    }

    #[inline]
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.share * self.gather(values).iter().sum::<f64>()
    }

    #[inline]
    pub fn gradient(&self, values: &[f64]) -> Vector {
        let terms = self.gather(values).into_iter().zip(self.gradients);
        terms.fold([0.0; 2], |sum, (value, gradient)| add_scaled(sum, value, gradient))
    }

    /// ∇W, for a thickness W − w0.
    #[inline]
    pub fn slope(&self, thickness: &[f64]) -> Vector {
        add_scaled(self.support_slope, 1.0, self.gradient(thickness))
    }

    /// Adds (v, ∇φᵢ) on this cell to each of its nodes.
    #[inline]
    pub fn scatter(&self, v: Vector, values: &mut [f64]) {
        for (&node, gradient) in self.nodes.iter().zip(self.gradients) {
            if let Some(value) = values.get_mut(node as usize) {
                *value += self.measure * dot(v, gradient);
            }
        }
    }
}

pub(crate) struct Elements {
    pub cells: Vec<Element>,
    /// The diagonal mass of each node.
    pub mass: Vec<f64>,
    /// Whether a node is on an open boundary, where the thickness is zero.
    pub fixed: Vec<bool>,
    /// The pair (a, b) of φᵢ = a + b·λᵢ.
    basis: (f64, f64),
}

impl Elements {
    pub fn new(ground: &Ground, space: Nodes) -> Self {
        let mesh = &*ground.mesh;
        let (count, basis) = (space.location.count(mesh), (space.basis)(mesh));
        let mut elements =
            Self { cells: Vec::new(), mass: vec![0.0; count], fixed: vec![false; count], basis };
        for cell in 0..mesh.cell_count() {
            let nodes = (space.of_cell)(mesh, cell);
            let (measure, share) = (mesh.measure(cell), 1.0 / mesh.corners() as f64);
            for &node in nodes {
                elements.mass[node as usize] += share * measure;
            }
            elements.cells.push(Element {
                nodes: [0, 1, 2].map(|i| nodes.get(i).copied().unwrap_or(ABSENT)),
                gradients: mesh
                    .barycentric_gradients(cell)
                    .map(|gradient| scale(basis.1, gradient)),
                support_slope: p1::gradient(mesh, &ground.support, cell),
                measure,
                share,
            });
        }
        for facet in
            mesh.boundary_facets().filter(|&facet| ground.boundary[facet] != Boundary::Wall)
        {
            (space.of_facet)(mesh, facet).into_iter().for_each(|node| elements.fixed[node] = true);
        }
        elements
    }

    /// The least that a cell's bound may be; zero for most.
    ///
    /// Two nodes on an open edge fix the slope along it. If steep ground falls mostly that way, M_ε
    /// would drop below the cell's slope under any sand, and no surface would lie strictly within
    /// the bound. So the bound stays a little over the ground's slope.
    pub fn least_bound(&self, cell: usize) -> f64 {
        let element = &self.cells[cell];
        let mut free = element.present().enumerate().filter(|&(_, node)| !self.fixed[node]);
        let (Some((corner, _)), None) = (free.next(), free.next()) else { return 0.0 };
        let ([x, y], slope) = (element.gradients[corner], element.support_slope);
        let along = dot(slope, [-y, x]).abs() / x.hypot(y);
        if along > ALONG * norm(slope) { LEEWAY * norm(slope) } else { 0.0 }
    }

    /// (f, φᵢ) for each node, from the source's moments (f, λᵢ) on each cell.
    pub fn load(&self, moments: &[f64]) -> Vec<f64> {
        let mut load = vec![0.0; self.mass.len()];
        for (element, moments) in
            self.cells.iter().zip(moments.chunks_exact(moments.len() / self.cells.len()))
        {
            let total: f64 = moments.iter().sum();
            for (&node, moment) in element.nodes.iter().zip(moments) {
                load[node as usize] += self.basis.0 * total + self.basis.1 * moment;
            }
        }
        load
    }
}

/// Some of the cells, with their free nodes numbered as the unknowns of a linear system.
pub(crate) struct ActiveMesh {
    /// The index of each cell in the mesh.
    pub cells: Vec<usize>,
    /// Each cell, with unknowns for nodes and `ABSENT` for fixed ones.
    pub elements: Vec<Element>,
    /// The node of each unknown.
    pub nodes: Vec<usize>,
    /// The mass of each unknown, and how many of the cells share it.
    pub mass: Vec<f64>,
    valence: Vec<f64>,
    pub solver: Solver,
}

impl ActiveMesh {
    /// Leaves out the cells that have no free node.
    pub fn new(ground: &Ground, all: &Elements, cells: impl Iterator<Item = usize>) -> Self {
        let is_free = |node: u32| all.fixed.get(node as usize) == Some(&false);
        let cells: Vec<usize> =
            cells.filter(|&cell| all.cells[cell].nodes.into_iter().any(is_free)).collect();
        let (mut unknown_of, mut nodes, mut valence) =
            (vec![ABSENT; all.mass.len()], Vec::new(), Vec::new());
        let mut number = |node: u32| {
            if !is_free(node) {
                return ABSENT;
            }
            let unknown = &mut unknown_of[node as usize];
            if *unknown == ABSENT {
                *unknown = nodes.len() as u32;
                nodes.push(node as usize);
                valence.push(0.0);
            }
            valence[*unknown as usize] += 1.0;
            *unknown
        };
        let renumber = |&cell: &usize| Element {
            nodes: all.cells[cell].nodes.map(&mut number),
            ..all.cells[cell]
        };
        let elements: Vec<Element> = cells.iter().map(renumber).collect();
        let unknowns: Vec<_> = elements.iter().map(|element| element.nodes).collect();
        let centres: Vec<_> = cells.iter().map(|&cell| ground.mesh.centre(cell)).collect();
        let solver = Solver::new(nodes.len(), &unknowns, &centres);
        let mass = nodes.iter().map(|&node| all.mass[node]).collect();
        Self { cells, elements, nodes, mass, valence, solver }
    }

    /// The values of a function at the unknowns.
    pub fn restrict(&self, values: &[f64]) -> Vec<f64> {
        self.nodes.iter().map(|&node| values[node]).collect()
    }

    /// A cell's share of the diagonal (φᵢ, φᵢ)ʰ/τ of each of its unknowns.
    pub fn diagonal(&self, element: &Element, tau: f64) -> [f64; 3] {
        element.nodes.map(|unknown| {
            let mass = self.mass.get(unknown as usize);
            mass.map_or(0.0, |mass| mass / (self.valence[unknown as usize] * tau))
        })
    }
}
