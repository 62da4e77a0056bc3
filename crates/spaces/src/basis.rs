//! Assembly: the sums of a weak form over the nodes of a rule.

use ndarray::{Array1, Array2, Array3};
use sandflux_linalg::NotFinite;

use crate::element::Shape;
use crate::quadrature::{Node, Rule};
use crate::space::Space;
use crate::system::LinearSystem;

/// A cell, and one of the rule's nodes in it. It indexes the arrays of values at the nodes.
pub type NodeIndex = (usize, usize);

/// A space's basis functions at the nodes of a rule, in every cell.
///
/// A form is a closure that gives the integrand at one node, from the basis functions there and
/// the node's index. Any other data of the form is an array over the nodes, as
/// [`interpolate`](Self::interpolate) and [`sample`](Self::sample) make.
pub struct Basis<S: 'static> {
    space: Space<S>,
    nodes: &'static [Node],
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
        Self { space, nodes, shapes }
    }

    /// The space.
    pub fn space(&self) -> &Space<S> {
        &self.space
    }

    /// At each node, a function of the cell and of barycentric coordinates in it.
    pub fn sample<T>(&self, function: impl Fn(usize, [f64; 3]) -> T) -> Array2<T> {
        Array2::from_shape_fn(self.extent(), |(cell, node)| function(cell, self.nodes[node].0))
    }

    /// At each node, a function of the space.
    pub fn interpolate(&self, function: &Array1<f64>) -> Array2<S> {
        let mut values = Array2::default(self.extent());
        self.for_each_node(|node, _, shapes| {
            let terms = self.space.cell_unknowns(node.0).iter().zip(shapes);
            values[node] =
                terms.fold(S::default(), |sum, (&i, &v)| sum.add_scaled(function[i as usize], v));
        });
        values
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
            for (&unknown, &v) in self.space.cell_unknowns(node.0).iter().zip(shapes) {
                vector[unknown as usize] += weight * form(v, node);
            }
        });
        vector
    }

    /// The element matrices of a bilinear form: entry `[σ, i, j]` is ∫_σ form(uⱼ, vᵢ), for the
    /// cell's basis functions as the trial function uⱼ and the test function vᵢ.
    pub fn bilinear(&self, form: impl Fn(S, S, NodeIndex) -> f64) -> Array3<f64> {
        let (cells, size) = (self.extent().0, self.space.cell_size());
        let mut entries = vec![0.0; cells * size * size];
        self.for_each_node(|node, weight, shapes| {
            let matrix = &mut entries[node.0 * size * size..][..size * size];
            // In this order, what a form makes of u alone is worked out once.
            for (j, &u) in shapes.iter().enumerate() {
                for (i, &v) in shapes.iter().enumerate() {
                    matrix[i * size + j] += weight * form(u, v, node);
                }
            }
        });
        Array3::from_shape_vec((cells, size, size), entries).expect("each cell has its square")
    }

    /// The function u with ∫ u·vᵢ = `load[i]` by the rule, for each basis function vᵢ. For the load
    /// of f·v, that is the L² projection of f. The rule's nodes must determine a function.
    ///
    /// # Errors
    /// If the basis is not finite.
    pub fn project(&self, load: Array1<f64>) -> Result<Array1<f64>, NotFinite> {
        LinearSystem::new(&self.space).solve(self.bilinear(|u, v, _| u.dot(v)), load, &[])
    }

    fn extent(&self) -> (usize, usize) {
        (self.space.mesh().cell_count(), self.nodes.len())
    }

    /// Visits each node, with its weight and the basis functions there.
    #[inline]
    fn for_each_node(&self, mut visit: impl FnMut(NodeIndex, f64, &[S])) {
        let (mesh, mut shapes) = (self.space.mesh(), self.shapes.chunks(self.space.cell_size()));
        for cell in 0..mesh.cell_count() {
            for (node, (&(_, share), shapes)) in self.nodes.iter().zip(&mut shapes).enumerate() {
                visit((cell, node), mesh.measure(cell) * share, shapes);
            }
        }
    }
}
