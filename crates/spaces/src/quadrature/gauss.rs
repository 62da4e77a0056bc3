//! Rules of any degree.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::{Mutex, PoisonError};

/// Barycentric coordinates, and a weight. The weights of a rule sum to one.
pub type Node = ([f64; 3], f64);

/// A rule with positive weights that is exact for this degree, on a segment or a triangle. It does
/// not depend on the order of the corners. Each is made once, and kept.
pub(super) fn rule(dim: usize, degree: usize) -> &'static [Node] {
    static MADE: Mutex<BTreeMap<[usize; 2], &[Node]>> = Mutex::new(BTreeMap::new());
    let make = || match (dim, degree) {
        (1, _) => legendre(degree).map(|(x, weight)| ([x, 1.0 - x, 0.0], weight)).collect(),
        (_, 6) => DUNAVANT.into_iter().flat_map(rotations).collect(),
        _ => Vec::from_iter(collapsed(degree).flat_map(rotations)),
    };
    let mut made = MADE.lock().unwrap_or_else(PoisonError::into_inner);
    made.entry([dim, degree]).or_insert_with(|| make().leak())
}

/// Dunavant's twelve points of degree six, but for their rotations: two coordinates, and a weight.
const DUNAVANT: [([f64; 2], f64); 4] = [
    ([0.249_286_745_170_910_43; 2], 3.0 * 0.116_786_275_726_379_37),
    ([0.063_089_014_491_502_23; 2], 3.0 * 0.050_844_906_370_206_82),
    ([0.053_145_049_844_816_95, 0.310_352_451_033_784_4], 3.0 * 0.082_851_075_618_373_57),
    ([0.310_352_451_033_784_4, 0.053_145_049_844_816_95], 3.0 * 0.082_851_075_618_373_57),
];

/// Shares a weight among the three rotations of a point.
fn rotations(([a, b], weight): ([f64; 2], f64)) -> [Node; 3] {
    let c = 1.0 - a - b;
    [[a, b, c], [b, c, a], [c, a, b]].map(|at| (at, weight / 3.0))
}

/// Gauss's rule on a square, mapped by λ = (s·t, s·(1 − t)), whose Jacobian is 2s.
fn collapsed(degree: usize) -> impl Iterator<Item = ([f64; 2], f64)> {
    legendre(degree + 1).flat_map(move |(s, first)| {
        legendre(degree).map(move |(t, second)| ([s * t, s * (1.0 - t)], 2.0 * s * first * second))
    })
}

/// The Gauss–Legendre nodes on (0, 1), and their weights: at each root x of Pₙ, which Newton's
/// method finds, (1 + x)/2 and 1/((1 − x²)·Pₙ′(x)²).
fn legendre(degree: usize) -> impl Iterator<Item = (f64, f64)> {
    let n = degree / 2 + 1;
    let value_and_slope = move |x: f64| {
        let (before, value) = (1..n).map(|k| k as f64).fold((1.0, x), |(before, value), k| {
            (value, ((2.0 * k + 1.0) * x * value - k * before) / (k + 1.0))
        });
        (value, n as f64 * (before - x * value) / (1.0 - x * x))
    };
    (0..n).map(move |root| {
        let guess = (PI * (root as f64 + 0.75) / (n as f64 + 0.5)).cos();
        let x = (0..8).fold(guess, |x, _| x - value_and_slope(x).0 / value_and_slope(x).1);
        (x.midpoint(1.0), 1.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
    })
}
