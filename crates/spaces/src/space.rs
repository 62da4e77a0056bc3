//! An element on a mesh, and the numbering of its unknowns.

use std::sync::Arc;

use ndarray::Array1;
use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Shape};

/// A finite element space. A function in it is an array with a coefficient for each unknown:
/// first those of the vertices, then those of the facets, then those of the cells.
#[derive(Clone)]
pub struct Space<S: 'static> {
    mesh: Arc<Mesh>,
    element: &'static dyn Element<S>,
    layout: Layout,
    /// The unknowns of each cell in turn.
    unknowns: Vec<u32>,
}

impl<S: Shape> Space<S> {
    /// Numbers an element's unknowns on a mesh.
    ///
    /// # Panics
    /// If there are 2³² − 1 or more.
    pub fn new(mesh: Arc<Mesh>, element: &'static dyn Element<S>) -> Self {
        let layout = element.layout(mesh.dim());
        Self { unknowns: number(&mesh, layout), mesh, element, layout }
    }

    /// The space with the same functions on each cell, and no continuity between cells.
    #[must_use]
    pub fn broken(&self) -> Self {
        let layout = Layout { vertex: 0, facet: 0, cell: self.cell_size() };
        let unknowns = number(&self.mesh, layout);
        Self { mesh: self.mesh.clone(), element: self.element, layout, unknowns }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.mesh
    }

    /// The element.
    pub fn element(&self) -> &'static dyn Element<S> {
        self.element
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        starts(&self.mesh, self.layout)[2]
    }

    /// The number of basis functions on a cell.
    pub fn cell_size(&self) -> usize {
        self.layout.size(self.mesh.corners())
    }

    /// The unknown of each basis function of a cell.
    pub fn cell_unknowns(&self, cell: usize) -> &[u32] {
        &self.unknowns[cell * self.cell_size()..][..self.cell_size()]
    }

    /// The unknowns on a facet and on its vertices, which a boundary condition holds.
    pub fn facet_unknowns(&self, facet: usize) -> Vec<usize> {
        let (Layout { vertex: on_vertex, facet: on_facet, .. }, mesh) = (self.layout, &*self.mesh);
        let own = starts(mesh, self.layout)[0] + facet * on_facet;
        let ends = mesh.facet(facet).iter().map(|&vertex| vertex as usize * on_vertex);
        ends.flat_map(|first| first..first + on_vertex).chain(own..own + on_facet).collect()
    }

    /// The function zero.
    pub fn zeros(&self) -> Array1<f64> {
        Array1::zeros(self.size())
    }

    /// A function at barycentric coordinates `at` in a cell.
    pub fn evaluate(&self, function: &Array1<f64>, cell: usize, at: [f64; 3]) -> S {
        let coefficients = self.cell_unknowns(cell).iter().map(|&i| function[i as usize]);
        let terms = coefficients.enumerate().filter(|&(_, coefficient)| coefficient != 0.0);
        terms.fold(S::default(), |sum, (index, coefficient)| {
            sum.add_scaled(coefficient, self.element.shape(&self.mesh, cell, index, at))
        })
    }
}

/// The first unknown of the facets, the first of the cells, and the number of all.
fn starts(mesh: &Mesh, layout: Layout) -> [usize; 3] {
    let facets = layout.vertex * mesh.vertex_count();
    let cells = facets + layout.facet * mesh.facet_count();
    [facets, cells, cells + layout.cell * mesh.cell_count()]
}

fn number(mesh: &Mesh, layout: Layout) -> Vec<u32> {
    let [facets, cells, size] = starts(mesh, layout);
    assert!(size < u32::MAX as usize, "{size} unknowns are too many to number");
    let mut unknowns = Vec::with_capacity(mesh.cell_count() * layout.size(mesh.corners()));
    let mut add = |start: usize, each: usize, owners: &[u32]| {
        for first in owners.iter().map(|&owner| start + each * owner as usize) {
            unknowns.extend(first as u32..(first + each) as u32);
        }
    };
    for cell in 0..mesh.cell_count() {
        add(0, layout.vertex, mesh.cell(cell));
        add(facets, layout.facet, mesh.cell_facets(cell));
        add(cells, layout.cell, &[cell as u32]);
    }
    unknowns
}
