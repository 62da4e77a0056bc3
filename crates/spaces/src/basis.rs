//! Assembly: the sums of a weak form over the nodes of a rule.

use ndarray::{Array1, Array2, Array3};
use sandflux_linalg::NotFinite;

use crate::element::Shape;
use crate::quadrature::{Node, Rule};
use crate::space::Space;
use crate::system::LinearSystem;

/// A cell's place among those of a [`Basis`], and one of the rule's nodes in it. It indexes the
/// arrays of values at the nodes.
pub type NodeIndex = (usize, usize);

/// A space's basis functions at the nodes of a rule, in every cell or [in some](Self::on_cells).
///
/// A form is a closure that gives the integrand at one node, from the basis functions there and
/// the node's index. Any other data of the form is an array over the nodes, as
/// [`interpolate`](Self::interpolate) and [`sample`](Self::sample) make.
pub struct Basis<S: 'static> {
    space: Space<S>,
    nodes: &'static [Node],
    cells: Vec<usize>,
    /// By cell, then by node, then by basis function.
    shapes: Vec<S>,
}

impl<S: Shape> Basis<S> {
    /// Evaluates a space's basis at the nodes of a rule.
    pub fn new(space: Space<S>, rule: Rule) -> Self {
        let nodes = rule(space.mesh());
        Self::at_nodes(space, nodes)
    }

    /// Likewise, for the nodes of a rule that is chosen at run time.
    pub fn at_nodes(space: Space<S>, nodes: &'static [Node]) -> Self {
        let (mesh, element, size) = (space.mesh(), space.element(), space.cell_size());
        let mut shapes = Vec::with_capacity(mesh.cell_count() * nodes.len() * size);
        for cell in 0..mesh.cell_count() {
            for &(at, _) in nodes {
                shapes.extend((0..size).map(|index| element.shape(mesh, cell, index, at)));
            }
        }
        Self { cells: (0..mesh.cell_count()).collect(), space, nodes, shapes }
    }

    /// The same basis on some of its cells, to which its forms and integrals are then confined.
    /// The unknowns keep their numbers, and arrays over the nodes have a row for each of the cells.
    #[must_use]
    pub fn on_cells(&self, places: &[usize]) -> Self {
        let each = self.nodes.len() * self.space.cell_size();
        let mut shapes = Vec::with_capacity(places.len() * each);
        for &place in places {
            shapes.extend_from_slice(&self.shapes[place * each..][..each]);
        }
        let cells = places.iter().map(|&place| self.cells[place]).collect();
        Self { space: self.space.clone(), nodes: self.nodes, cells, shapes }
    }

    /// The solver for its element matrices.
    pub fn system(&self) -> LinearSystem {
        LinearSystem::on_cells(&self.space, &self.cells)
    }

    /// The space.
    pub fn space(&self) -> &Space<S> {
        &self.space
    }

    /// At each node, a function of the cell and of barycentric coordinates in it.
    pub fn sample<T>(&self, function: impl Fn(usize, [f64; 3]) -> T) -> Array2<T> {
        Array2::from_shape_fn(self.extent(), |(place, node)| {
            function(self.cells[place], self.nodes[node].0)
        })
    }

    /// At each node, a function of the space.
    pub fn interpolate(&self, function: &Array1<f64>) -> Array2<S> {
        let (size, count) = (self.space.cell_size(), self.nodes.len());
        let mut values = Vec::with_capacity(self.cells.len() * count);
        let mut own = Vec::with_capacity(size);
        for (&cell, shapes) in self.cells.iter().zip(self.shapes.chunks(size * count)) {
            own.clear();
            own.extend(self.space.cell_unknowns(cell).iter().map(|&i| function[i as usize]));
            values.extend(shapes.chunks(size).map(|shapes| {
                own.iter().zip(shapes).fold(S::default(), |sum, (&c, &v)| sum.add_scaled(c, v))
            }));
        }
        Array2::from_shape_vec(self.extent(), values).expect("each node has its value")
    }

    /// ∫ integrand, by the rule.
    pub fn integral(&self, integrand: impl Fn(NodeIndex) -> f64) -> f64 {
        let mut sum = 0.0;
        self.for_each_node(|node, weight, _| sum += weight * integrand(node));
        sum
    }

    /// The vector of a linear form: ∫ form(vᵢ) for each basis function vᵢ.
    pub fn linear(&self, form: impl Fn(S, NodeIndex) -> f64) -> Array1<f64> {
        let mut vector = self.space.zeros();
        self.for_each_node(|node, weight, shapes| {
            for (&unknown, &v) in self.space.cell_unknowns(self.cells[node.0]).iter().zip(shapes) {
                vector[unknown as usize] += weight * form(v, node);
            }
        });
        vector
    }

    /// The element matrices of a bilinear form: entry `[σ, i, j]` is ∫_σ form(uⱼ, vᵢ), for the
    /// cell's basis functions as the trial function uⱼ and the test function vᵢ.
    pub fn bilinear(&self, form: impl Fn(S, S, NodeIndex) -> f64) -> Array3<f64> {
        let form = &form;
        self.bilinear_in_turn(|u, node| move |v| form(u, v, node))
    }

    /// Likewise, for a form that takes the trial function first, and gives the integrand as a
    /// function of the test function. What depends on the trial function alone is then worked out
    /// once, and not for each test function.
    pub fn bilinear_in_turn<Test: Fn(S) -> f64>(
        &self,
        form: impl Fn(S, NodeIndex) -> Test,
    ) -> Array3<f64> {
        let (cells, size) = (self.extent().0, self.space.cell_size());
        let mut entries = vec![0.0; cells * size * size];
        self.for_each_node(|node, weight, shapes| {
            let matrix = &mut entries[node.0 * size * size..][..size * size];
            for (column, &u) in matrix.chunks_exact_mut(size).zip(shapes) {
                let test = form(u, node);
                for (entry, &v) in column.iter_mut().zip(shapes) {
                    *entry += weight * test(v);
                }
            }
        });
        // The sums ran down columns that lay side by side in memory.
        for matrix in entries.chunks_exact_mut(size * size) {
            for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
                matrix.swap(i * size + j, j * size + i);
            }
        }
        Array3::from_shape_vec((cells, size, size), entries).expect("each cell has its square")
    }

    /// The function u with ∫ u·vᵢ = `load[i]` by the rule, for each basis function vᵢ. For the load
    /// of f·v, that is the L² projection of f. The rule's nodes must determine a function.
    ///
    /// # Errors
    /// If the basis is not finite.
    pub fn project(&self, load: Array1<f64>) -> Result<Array1<f64>, NotFinite> {
        self.system().solve(self.bilinear(|u, v, _| u.dot(v)), load, &[])
    }

    fn extent(&self) -> (usize, usize) {
        (self.cells.len(), self.nodes.len())
    }

    /// Visits each node, with its weight and the basis functions there.
    #[inline]
    fn for_each_node(&self, mut visit: impl FnMut(NodeIndex, f64, &[S])) {
        let (mesh, mut shapes) = (self.space.mesh(), self.shapes.chunks(self.space.cell_size()));
        for (place, &cell) in self.cells.iter().enumerate() {
            for (node, (&(_, share), shapes)) in self.nodes.iter().zip(&mut shapes).enumerate() {
                visit((place, node), mesh.measure(cell) * share, shapes);
            }
        }
    }
}
