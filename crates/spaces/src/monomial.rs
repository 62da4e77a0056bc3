//! The monomials λ^α = λ₀^α₀·λ₁^α₁·λ₂^α₂ in a cell's barycentric coordinates.

use sandflux_mesh::Mesh;

use crate::element::Scalar;

/// How many monomials have this degree, on a simplex of this dimension.
pub(crate) fn count(dim: usize, degree: usize) -> usize {
    (1..=dim).fold(1, |count, k| count * (degree + k) / k)
}

/// The exponents α of monomial `index`. The first is λ₀^degree, and those without λ₂ come first.
pub(crate) fn exponents(degree: usize, mut index: usize) -> [usize; 3] {
    let mut last = 0;
    while index + last > degree {
        index -= degree - last + 1;
        last += 1;
    }
    [degree - last - index, index, last]
}

/// λ^α, and its gradient Σᵢ αᵢ·λ^(α − eᵢ)·∇λᵢ.
pub(crate) fn shape(mesh: &Mesh, cell: usize, exponents: [usize; 3], at: [f64; 3]) -> Scalar {
    let one = Scalar { value: 1.0, gradient: [0.0; 2] };
    let factors = at.into_iter().zip(mesh.barycentric_gradients(cell)).zip(exponents);
    let factors = factors.flat_map(|(factor, power)| std::iter::repeat_n(factor, power));
    factors.fold(one, |Scalar { value, gradient }, (lambda, slope)| Scalar {
        value: value * lambda,
        gradient: [0, 1].map(|k| gradient[k] * lambda + value * slope[k]),
    })
}
