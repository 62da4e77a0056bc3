//! A smooth surface through scattered ground, with its error: universal kriging.
//!
//! The ground is a plane, plus a random field with Matérn's correlation
//! R(d) = (1 + s + s²/3)·e⁻ˢ, s = √5·d/L, plus noise. The length L, the field's variance and the
//! noise's share are those of the greatest restricted likelihood. So a true plane gives a plane, and
//! the error grows with how bent the ground is, and with how far the surface is carried from it.

use std::collections::BTreeMap;

use sandflux_mesh::Point;
use sandflux_mesh::plane::{distance, minus};

use super::bases::Plane;
use crate::scan::Spot;

/// The ground is averaged over squares, of which there are at most so many.
const NODES: usize = 100;
/// The lengths that are tried, as shares of the pile's width.
const LENGTHS: [f64; 5] = [0.15, 0.3, 0.6, 1.2, 2.4];
/// The variances of a full square's noise that are tried, as shares of the field's.
const NUGGETS: [f64; 4] = [1e-4, 3e-3, 0.1, 3.0];

/// The mean of the ground in a square, over the plane that fits all of it.
#[derive(Clone, Copy, Default)]
struct Node {
    at: Point,
    height: f64,
    count: f64,
}

pub(super) struct Kriging {
    plane: Plane,
    basis: Basis,
    nodes: Vec<Node>,
    model: Model,
}

/// The functions 1, x and y, scaled to the pile.
#[derive(Clone, Copy)]
struct Basis {
    centre: Point,
    width: f64,
}

impl Basis {
    fn at(&self, point: Point) -> [f64; 3] {
        let [x, y] = minus(point, self.centre);
        [1.0, x / self.width, y / self.width]
    }
}

/// With K = R + noise = C·Cᵀ, the basis F at the nodes and their heights z.
struct Model {
    length: f64,
    factor: Cholesky,
    /// The columns of C⁻¹·F.
    whitened: [Vec<f64>; 3],
    /// The factor of Fᵀ·K⁻¹·F.
    normal: Cholesky,
    /// β = (Fᵀ·K⁻¹·F)⁻¹·Fᵀ·K⁻¹·z.
    trend: Vec<f64>,
    /// K⁻¹·(z − F·β).
    weights: Vec<f64>,
    variance: f64,
    /// −2·log of the restricted likelihood, but for a constant.
    deviance: f64,
}

fn correlation(a: Point, b: Point, length: f64) -> f64 {
    let s = 5f64.sqrt() * distance(a, b) / length;
    (1.0 + s + s * s / 3.0) * (-s).exp()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Kriging {
    /// Each spot of the ground stands for an `area`. `None` if they lie in a row.
    pub fn fit(ground: &[Spot], area: f64, width: f64) -> Option<Self> {
        let plane = Plane::fit(ground);
        let nodes = nodes(ground, area, &plane);
        let basis = Basis { centre: nodes.get(4)?.at, width };
        let fullest = nodes.iter().map(|node| node.count).fold(0.0, f64::max);
        let models = LENGTHS.into_iter().flat_map(|share| {
            let nodes = &nodes;
            let row = |i: usize| {
                Vec::from_iter(
                    (0..=i).map(|j| correlation(nodes[i].at, nodes[j].at, share * width)),
                )
            };
            let lower = Vec::from_iter((0..nodes.len()).map(row));
            NUGGETS.into_iter().filter_map(move |nugget| {
                let mut lower = lower.clone();
                for (i, row) in lower.iter_mut().enumerate() {
                    row[i] += nugget * fullest / nodes[i].count;
                }
                Model::new(nodes, basis, share * width, Cholesky::of(lower)?)
            })
        });
        let model = models.min_by(|a, b| a.deviance.total_cmp(&b.deviance))?;
        Some(Self { plane, basis, nodes, model })
    }

    pub fn at(&self, point: Point) -> f64 {
        let Model { length, trend, weights, .. } = &self.model;
        let pulls = self.nodes.iter().zip(weights);
        let field: f64 =
            pulls.map(|(node, weight)| weight * correlation(point, node.at, *length)).sum();
        self.plane.at(point) + dot(trend, &self.basis.at(point)) + field
    }

    /// The standard error of its mean over some points: σ·√(R̄ − k̄ᵀ·K⁻¹·k̄ + uᵀ·(Fᵀ·K⁻¹·F)⁻¹·u), where bars
    /// are means over them, k is their correlation with the nodes, and u = f̄ − Fᵀ·K⁻¹·k̄.
    pub fn error_of_mean(&self, points: &[Point]) -> f64 {
        let Model { length, factor, whitened, normal, variance, .. } = &self.model;
        let mean = |value: &dyn Fn(Point) -> f64| {
            points.iter().map(|&at| value(at)).sum::<f64>() / points.len() as f64
        };
        let with = |other: Point| mean(&|at| correlation(at, other, *length));
        let k = factor.forward(self.nodes.iter().map(|node| with(node.at)).collect());
        let u = normal.forward(
            (0..3).map(|j| mean(&|at| self.basis.at(at)[j]) - dot(&whitened[j], &k)).collect(),
        );
        (variance * (mean(&with) - dot(&k, &k) + dot(&u, &u)).max(0.0)).sqrt()
    }
}

impl Model {
    fn new(nodes: &[Node], basis: Basis, length: f64, factor: Cholesky) -> Option<Self> {
        let whitened = [0, 1, 2]
            .map(|j| factor.forward(nodes.iter().map(|node| basis.at(node.at)[j]).collect()));
        let mut rest = factor.forward(nodes.iter().map(|node| node.height).collect());
        let row = |i: usize| (0..=i).map(|j| dot(&whitened[i], &whitened[j])).collect();
        let normal = Cholesky::of((0..3).map(row).collect())?;
        let trend = normal
            .backward(normal.forward(whitened.iter().map(|column| dot(column, &rest)).collect()));
        for (column, coefficient) in whitened.iter().zip(&trend) {
            rest.iter_mut().zip(column).for_each(|(rest, f)| *rest -= coefficient * f);
        }
        let freedom = (nodes.len() - 3) as f64;
        let variance = dot(&rest, &rest) / freedom;
        let deviance = freedom * variance.max(f64::MIN_POSITIVE).ln()
            + factor.log_determinant()
            + normal.log_determinant();
        let weights = factor.backward(rest);
        Some(Self { length, factor, whitened, normal, trend, weights, variance, deviance })
    }
}

fn nodes(ground: &[Spot], area: f64, plane: &Plane) -> Vec<Node> {
    let mut side = (area * (ground.len() as f64 / NODES as f64).max(1.0)).sqrt();
    loop {
        let mut sums = BTreeMap::<[i64; 2], Node>::new();
        for spot in ground {
            let sum = sums.entry(spot.0.map(|x| (x / side) as i64)).or_default();
            sum.at = [sum.at[0] + spot.0[0], sum.at[1] + spot.0[1]];
            sum.height += plane.residual(spot);
            sum.count += 1.0;
        }
        if sums.len() <= NODES {
            let mean = |sum: Node| Node {
                at: sum.at.map(|x| x / sum.count),
                height: sum.height / sum.count,
                ..sum
            };
            return sums.into_values().map(mean).collect();
        }
        side *= (sums.len() as f64 / NODES as f64).sqrt().max(1.1);
    }
}

/// The rows of the lower triangle C of a matrix C·Cᵀ.
struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// From the rows of the matrix's own lower triangle. `None` unless it is positive definite.
    fn of(mut rows: Vec<Vec<f64>>) -> Option<Self> {
        for i in 0..rows.len() {
            let (above, below) = rows.split_at_mut(i);
            let row = &mut below[0];
            for (j, other) in above.iter().enumerate() {
                row[j] = (row[j] - dot(&row[..j], other)) / other[j];
            }
            let pivot = row[i] - dot(&row[..i], &row[..i]);
            row[i] = (pivot > 1e-12 * row[i]).then(|| pivot.sqrt())?;
        }
        Some(Self(rows))
    }

    /// C⁻¹·b.
    fn forward(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate() {
            b[i] = (b[i] - dot(&row[..i], &b)) / row[i];
        }
        b
    }

    /// C⁻ᵀ·b.
    fn backward(&self, mut b: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.0.iter().enumerate().rev() {
            let solved = b[i] / row[i];
            b[i] = solved;
            b[..i].iter_mut().zip(row).for_each(|(b, c)| *b -= c * solved);
        }
        b
    }

    fn log_determinant(&self) -> f64 {
        self.0.iter().enumerate().map(|(i, row)| 2.0 * row[i].ln()).sum()
    }
}
