//! Rules for the mean of a function over a cell or a facet.

mod gauss;

use sandflux_mesh::{Mesh, Point};

pub use self::gauss::Node;

/// Gives the nodes of a rule for the cells of a mesh.
pub type Rule = fn(&Mesh) -> &'static [Node];

const A: [f64; 3] = [1.0, 0.0, 0.0];
const B: [f64; 3] = [0.0, 1.0, 0.0];
const C: [f64; 3] = [0.0, 0.0, 1.0];

const GAUSS: f64 = 0.112_701_665_379_258_3; // (1 − √0.6)/2
const SEGMENT: [Node; 3] = [
    ([GAUSS, 1.0 - GAUSS, 0.0], 5.0 / 18.0),
    ([0.5, 0.5, 0.0], 8.0 / 18.0),
    ([1.0 - GAUSS, GAUSS, 0.0], 5.0 / 18.0),
];

// Radon's seven-point rule: coordinates (6 ∓ √15)/21 with weights (155 ∓ √15)/1200.
const ROOT_15: f64 = 3.872_983_346_207_417;
const fn orbit(sign: f64, corner: usize) -> Node {
    let side = (6.0 + sign * ROOT_15) / 21.0;
    let mut at = [side; 3];
    at[corner] = 1.0 - 2.0 * side;
    (at, (155.0 + sign * ROOT_15) / 1200.0)
}
const TRIANGLE: [Node; 7] = [
    ([1.0 / 3.0; 3], 0.225),
    orbit(-1.0, 0),
    orbit(-1.0, 1),
    orbit(-1.0, 2),
    orbit(1.0, 0),
    orbit(1.0, 1),
    orbit(1.0, 2),
];

/// A rule for the cells of a mesh that is exact for polynomials of degree five.
pub fn rule(mesh: &Mesh) -> &'static [Node] {
    if mesh.dim() == 1 { &SEGMENT } else { &TRIANGLE }
}

/// A symmetric rule with positive weights that is exact for this degree, and at least for five.
pub fn of_degree(mesh: &Mesh, degree: usize) -> &'static [Node] {
    if degree <= 5 { rule(mesh) } else { gauss::rule(mesh.dim(), degree) }
}

/// The paper's rule (·, ·)ʰ, with equal weights at the corners. It is exact for degree one.
pub fn vertex_rule(mesh: &Mesh) -> &'static [Node] {
    const SEGMENT: [Node; 2] = [(A, 0.5), (B, 0.5)];
    const TRIANGLE: [Node; 3] = [(A, 1.0 / 3.0), (B, 1.0 / 3.0), (C, 1.0 / 3.0)];
    if mesh.dim() == 1 { &SEGMENT } else { &TRIANGLE }
}

/// The rule on the corners and the centre that is exact for degree two: Simpson's on a segment,
/// and on a triangle the one with which Egger and Radu lump RT1 (arXiv:1812.03938).
pub fn vertex_and_centre_rule(mesh: &Mesh) -> &'static [Node] {
    const SEGMENT: [Node; 3] = [(A, 1.0 / 6.0), (B, 1.0 / 6.0), ([0.5, 0.5, 0.0], 2.0 / 3.0)];
    const TRIANGLE: [Node; 4] =
        [(A, 1.0 / 12.0), (B, 1.0 / 12.0), (C, 1.0 / 12.0), ([1.0 / 3.0; 3], 0.75)];
    if mesh.dim() == 1 { &SEGMENT } else { &TRIANGLE }
}

/// The rule on the corners, the midpoints of the edges and the centre, which is exact for degree
/// three. On a segment it is Simpson's.
pub fn cubic_rule(mesh: &Mesh) -> &'static [Node] {
    const TRIANGLE: [Node; 7] = [
        (A, 1.0 / 20.0),
        (B, 1.0 / 20.0),
        (C, 1.0 / 20.0),
        ([0.0, 0.5, 0.5], 2.0 / 15.0),
        ([0.5, 0.0, 0.5], 2.0 / 15.0),
        ([0.5, 0.5, 0.0], 2.0 / 15.0),
        ([1.0 / 3.0; 3], 9.0 / 20.0),
    ];
    if mesh.dim() == 1 { vertex_and_centre_rule(mesh) } else { &TRIANGLE }
}

/// ∫ v·ν over a cell's facet `index`, for the cell's outward normal ν and a field v that is given
/// at barycentric coordinates in the cell. It is exact to degree five.
pub fn outflow(mesh: &Mesh, cell: usize, index: usize, field: impl Fn([f64; 3]) -> Point) -> f64 {
    outflow_of_degree(mesh, cell, index, 5, field)
}

/// As [`outflow`], but exact to this degree too.
pub fn outflow_of_degree(
    mesh: &Mesh,
    cell: usize,
    index: usize,
    degree: usize,
    field: impl Fn([f64; 3]) -> Point,
) -> f64 {
    // The outward normal, times the facet's measure, is −d·|σ|·∇λᵢ.
    let inward = mesh.barycentric_gradients(cell)[index];
    let nodes: &[Node] = match degree {
        _ if mesh.dim() == 1 => &[(A, 1.0)],
        ..=5 => &SEGMENT,
        _ => gauss::rule(1, degree),
    };
    let terms = nodes.iter().map(|&(along, weight)| {
        let mut at = [0.0; 3];
        (0..mesh.dim()).for_each(|k| at[(index + 1 + k) % mesh.corners()] = along[k]);
        let value = field(at);
        weight * (value[0] * inward[0] + value[1] * inward[1])
    });
    -(mesh.dim() as f64) * mesh.measure(cell) * terms.sum::<f64>()
}

/// The point with these barycentric coordinates in a cell.
#[inline]
pub fn position(mesh: &Mesh, cell: usize, at: [f64; 3]) -> Point {
    combine(mesh, mesh.cell(cell), at)
}

/// The mean of a function over a cell, exact to degree five.
pub fn cell_mean(mesh: &Mesh, cell: usize, function: impl Fn(Point) -> f64) -> f64 {
    rule(mesh).iter().map(|&(at, weight)| weight * function(position(mesh, cell, at))).sum()
}

/// The mean of a function over a facet, exact to degree five.
pub fn facet_mean(mesh: &Mesh, facet: usize, function: impl Fn(Point) -> f64) -> f64 {
    let ends = mesh.facet(facet);
    SEGMENT.iter().map(|&(at, weight)| weight * function(combine(mesh, ends, at))).sum()
}

/// The paper's vertex rule (η, 1)ʰ = Σ_σ |σ|/(d + 1)·Σⱼ η(σ, j), for a function of
/// a cell and one of its corners.
pub fn lumped(mesh: &Mesh, at_corner: impl Fn(usize, usize) -> f64) -> f64 {
    let on_cell = |cell| (0..mesh.corners()).map(|corner| at_corner(cell, corner)).sum::<f64>();
    let total: f64 = (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * on_cell(cell)).sum();
    total / mesh.corners() as f64
}

#[inline]
fn combine(mesh: &Mesh, vertices: &[u32], at: [f64; 3]) -> Point {
    let origin = mesh.points()[vertices[0] as usize];
    vertices.iter().zip(at).skip(1).fold(origin, |sum, (&vertex, share)| {
        let p = mesh.points()[vertex as usize];
        [sum[0] + share * (p[0] - origin[0]), sum[1] + share * (p[1] - origin[1])]
    })
}
