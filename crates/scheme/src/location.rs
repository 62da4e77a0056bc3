//! The spaces in which a scheme may give a field.

use crate::{Mesh, Point};

/// Where a field has its values, which also names its space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// Constant on each cell (P0).
    Cell,
    /// Continuous and linear on each cell (P1).
    Vertex,
    /// Linear on each cell, and continuous at the midpoints of facets.
    Facet,
    /// Linear on each cell and discontinuous: cell by cell, a value at each corner.
    Corner,
    /// Quadratic on each cell and discontinuous: cell by cell, a value at each corner and
    /// then at each of the cell's [midpoints](Self::midpoints).
    Quadratic,
}

impl Location {
    /// Every location. Stored files and the plugin ABI name one by its index here, so new
    /// ones come last.
    pub const ALL: &[Self] =
        &[Self::Cell, Self::Vertex, Self::Facet, Self::Corner, Self::Quadratic];

    /// The barycentric coordinates of the midpoints of a cell's edges. A triangle's edge i is
    /// opposite its corner i, and a segment is its own one edge.
    pub fn midpoints(mesh: &Mesh) -> &'static [[f64; 3]] {
        const ALL: [[f64; 3]; 3] = [[0.0, 0.5, 0.5], [0.5, 0.0, 0.5], [0.5, 0.5, 0.0]];
        if mesh.dim() == 1 { &ALL[2..] } else { &ALL }
    }

    /// The number of values of such a field.
    pub fn count(self, mesh: &Mesh) -> usize {
        match self {
            Self::Cell => mesh.cell_count(),
            Self::Vertex => mesh.vertex_count(),
            Self::Facet => mesh.facet_count(),
            Self::Corner => mesh.cells().len(),
            Self::Quadratic => mesh.cell_count() * quadratic_nodes(mesh),
        }
    }

    /// Where the value of this index lies.
    pub fn position(self, mesh: &Mesh, index: usize) -> Point {
        match self {
            Self::Cell => mesh.centre(index),
            Self::Vertex => mesh.points()[index],
            Self::Facet => mesh.facet_centre(index),
            Self::Corner => mesh.points()[mesh.cells()[index] as usize],
            Self::Quadratic => {
                let (cell, node) = (index / quadratic_nodes(mesh), index % quadratic_nodes(mesh));
                match node.checked_sub(mesh.corners()) {
                    None => mesh.corner(cell, node),
                    Some(_) if mesh.dim() == 1 => mesh.centre(cell),
                    Some(edge) => mesh.facet_centre(mesh.cell_facets(cell)[edge] as usize),
                }
            }
        }
    }

    /// The field's value at barycentric coordinates `at` in a cell.
    #[inline]
    pub fn evaluate(self, mesh: &Mesh, values: &[f64], cell: usize, at: [f64; 3]) -> f64 {
        let d = mesh.dim() as f64;
        match self {
            Self::Cell => values[cell],
            Self::Vertex => {
                mesh.cell(cell).iter().zip(at).map(|(&v, l)| values[v as usize] * l).sum()
            }
            Self::Facet => {
                let facets = mesh.cell_facets(cell).iter();
                facets.zip(at).map(|(&f, l)| values[f as usize] * (1.0 - d * l)).sum()
            }
            Self::Corner => {
                on_cell(values, cell, mesh.corners()).iter().zip(at).map(|(v, l)| v * l).sum()
            }
            Self::Quadratic => {
                let values = on_cell(values, cell, quadratic_nodes(mesh));
                values.iter().zip(quadratic_basis(mesh, at)).map(|(v, shape)| v * shape).sum()
            }
        }
    }

    /// The field's mean over a cell. Unless it is quadratic, that is its value at the centre.
    #[inline]
    pub fn mean(self, mesh: &Mesh, values: &[f64], cell: usize) -> f64 {
        match self {
            Self::Cell => values[cell],
            Self::Quadratic => match *on_cell(values, cell, quadratic_nodes(mesh)) {
                [a, b, middle] => (a + b + 4.0 * middle) / 6.0,
                ref nodes => nodes[3..].iter().sum::<f64>() / 3.0,
            },
            _ => self.evaluate(mesh, values, cell, [1.0 / mesh.corners() as f64; 3]),
        }
    }

    /// The field's integral over the domain.
    pub fn integral(self, mesh: &Mesh, values: &[f64]) -> f64 {
        (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * self.mean(mesh, values, cell)).sum()
    }

    /// The field's gradient within a cell, at barycentric coordinates `at`.
    pub fn gradient(self, mesh: &Mesh, values: &[f64], cell: usize, at: [f64; 3]) -> Point {
        central_gradient(mesh, cell, at, 0.5, |at| self.evaluate(mesh, values, cell, at))
    }
}

#[inline]
pub(crate) fn on_cell<T>(values: &[T], cell: usize, count: usize) -> &[T] {
    &values[cell * count..][..count]
}

#[inline]
fn quadratic_nodes(mesh: &Mesh) -> usize {
    3 * mesh.dim()
}

/// λᵢ·(2λᵢ − 1) for each corner, and then 4·λⱼ·λₖ for each edge.
#[inline]
pub(crate) fn quadratic_basis(mesh: &Mesh, [a, b, c]: [f64; 3]) -> [f64; 6] {
    let corner = |l: f64| l * (2.0 * l - 1.0);
    if mesh.dim() == 1 {
        [corner(a), corner(b), 4.0 * a * b, 0.0, 0.0, 0.0]
    } else {
        [corner(a), corner(b), corner(c), 4.0 * b * c, 4.0 * c * a, 4.0 * a * b]
    }
}

/// The gradient of a function on a cell, by central differences of `step` along the edges from
/// its first corner. For a quadratic, any step is exact.
pub(crate) fn central_gradient(
    mesh: &Mesh,
    cell: usize,
    at: [f64; 3],
    step: f64,
    function: impl Fn([f64; 3]) -> f64,
) -> Point {
    let gradients = mesh.barycentric_gradients(cell);
    (1..mesh.corners()).fold([0.0; 2], |sum, corner| {
        let [ahead, behind] = [step, -step].map(|shift| {
            let mut moved = at;
            moved[0] -= shift;
            moved[corner] += shift;
            function(moved)
        });
        [0, 1].map(|k| sum[k] + (ahead - behind) / (2.0 * step) * gradients[corner][k])
    })
}
