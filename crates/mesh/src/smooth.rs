//! Improves the triangles near the outline by moving vertices and flipping edges.

use crate::Point;
use crate::plane::{cross, distance, dot, span};
use crate::triangulation::Triangulation;

/// How many layers of vertices inside the outline may move.
const LAYERS: u8 = 6;
/// Evening out the areas may lower an angle to 33°, whose sine this is, and no further.
const FAIR: f64 = 0.545;
/// Vertices of triangles with an angle under 40° are moved to raise it.
const GOOD: f64 = 0.643;

/// The sine of a triangle's least angle, 2·area / (product of its two longer sides); negative
/// if the triangle is clockwise.
fn quality([a, b, c]: [Point; 3]) -> f64 {
    let [p, q, r] = [span(a, b), span(b, c), span(c, a)].map(|side| dot(side, side));
    cross(span(a, b), span(a, c)) / (p * q).max(q * r).max(r * p).sqrt()
}

/// Smooths the band along the outline, and returns the sine of the least angle in it. That
/// angle never falls, unless it stays above 33°.
pub(crate) fn smooth(mesh: &mut Triangulation) -> f64 {
    let mut layer = vec![u8::MAX; mesh.points.len()];
    for &vertex in mesh.edges.as_flattened() {
        layer[vertex] = 0;
    }
    for depth in 0..LAYERS {
        for triangle in &mesh.triangles {
            if triangle.iter().any(|&vertex| layer[vertex as usize] == depth) {
                for &vertex in triangle {
                    layer[vertex as usize] = layer[vertex as usize].min(depth + 1);
                }
            }
        }
    }
    // Refinement can leave poor triangles deeper than the band.
    for triangle in &mesh.triangles {
        if quality(triangle.map(|vertex| mesh.points[vertex as usize])) < FAIR {
            for &vertex in triangle {
                layer[vertex as usize] = layer[vertex as usize].min(LAYERS);
            }
        }
    }
    let in_band = |triangle: &mut [u32; 3]| triangle.iter().any(|&v| layer[v as usize] <= LAYERS);
    let triangles = mesh.triangles.extract_if(.., in_band).collect();
    let mut band = Band { points: &mut mesh.points, triangles };
    let movable = |vertex: u32| (1..=LAYERS).contains(&layer[vertex as usize]);
    for round in 0..6 {
        let stars = band.stars(movable);
        for _ in 0..3 {
            for star in stars.chunk_by(|a, b| a[0] == b[0]) {
                if round < 4 { band.centre(star) } else { band.raise(star) }
            }
        }
        while band.flip() {}
    }
    let least = band.triangles.iter().map(|&triangle| band.quality(triangle)).fold(1.0, f64::min);
    mesh.triangles.append(&mut band.triangles);
    least
}

struct Band<'a> {
    points: &'a mut [Point],
    triangles: Vec<[u32; 3]>,
}

impl Band<'_> {
    fn quality(&self, triangle: [u32; 3]) -> f64 {
        quality(triangle.map(|vertex| self.points[vertex as usize]))
    }

    /// The triangles round each movable vertex, turned to start at it and sorted by it.
    fn stars(&self, movable: impl Fn(u32) -> bool) -> Vec<[u32; 3]> {
        let turns = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
        let mut stars: Vec<_> = turns.filter(|turn| movable(turn[0])).collect();
        stars.sort_unstable();
        stars
    }

    /// The least quality in a star if its vertex were at `p`.
    fn worst(&self, star: &[[u32; 3]], p: Point) -> f64 {
        let each =
            |&[_, b, c]: &[u32; 3]| quality([p, self.points[b as usize], self.points[c as usize]]);
        star.iter().map(each).fold(1.0, f64::min)
    }

    /// Moves a vertex to the centroid of its star, Σ|σ|·x_σ / Σ|σ|.
    fn centre(&mut self, star: &[[u32; 3]]) {
        let p = self.points[star[0][0] as usize];
        let (mut moment, mut area) = ([0.0; 2], 0.0);
        for &[_, b, c] in star {
            let [b, c] = [b, c].map(|vertex| span(p, self.points[vertex as usize]));
            area += cross(b, c);
            moment = [0, 1].map(|k| moment[k] + cross(b, c) * (b[k] + c[k]) / 3.0);
        }
        let centroid = [0, 1].map(|k| p[k] + moment[k] / area);
        let worst = self.worst(star, centroid);
        if area > 0.0 && (worst >= FAIR || worst >= self.worst(star, p)) {
            self.points[star[0][0] as usize] = centroid;
        }
    }

    /// Raises the least angle of a star by a compass search.
    fn raise(&mut self, star: &[[u32; 3]]) {
        const COMPASS: [Point; 8] = [
            [1.0, 0.0],
            [0.7, 0.7],
            [0.0, 1.0],
            [-0.7, 0.7],
            [-1.0, 0.0],
            [-0.7, -0.7],
            [0.0, -1.0],
            [0.7, -0.7],
        ];
        let mut p = self.points[star[0][0] as usize];
        let mut worst = self.worst(star, p);
        let spokes = star.iter().map(|turn| distance(p, self.points[turn[1] as usize]));
        let mut step = 0.1 * spokes.fold(f64::INFINITY, f64::min);
        for _ in 0..4 {
            for direction in COMPASS {
                if worst < GOOD {
                    let trial = [0, 1].map(|k| p[k] + step * direction[k]);
                    let reached = self.worst(star, trial);
                    if reached > worst {
                        (p, worst) = (trial, reached);
                    }
                }
            }
            step /= 2.0;
        }
        self.points[star[0][0] as usize] = p;
    }

    /// Flips edges where that raises the least angle of their two triangles, and tells if any did.
    fn flip(&mut self) -> bool {
        let mut edges = Vec::with_capacity(3 * self.triangles.len());
        for (index, &[a, b, c]) in (0u32..).zip(&self.triangles) {
            let key = |from: u32, to: u32| u64::from(from.min(to)) << 32 | u64::from(from.max(to));
            edges.extend([(key(b, c), index, 0u8), (key(c, a), index, 1), (key(a, b), index, 2)]);
        }
        edges.sort_unstable();
        let mut changed = vec![false; self.triangles.len()];
        for pair in edges.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let [first, second] = [pair[0].1 as usize, pair[1].1 as usize];
            if changed[first] || changed[second] {
                continue;
            }
            let [a, b, c] = [0, 1, 2].map(|k| self.triangles[first][(pair[0].2 as usize + k) % 3]);
            let d = self.triangles[second][pair[1].2 as usize];
            let before = self.quality([a, b, c]).min(self.quality([d, c, b]));
            if self.quality([a, b, d]).min(self.quality([a, d, c])) > before + 1e-9 {
                (self.triangles[first], self.triangles[second]) = ([a, b, d], [a, d, c]);
                (changed[first], changed[second]) = (true, true);
            }
        }
        changed.contains(&true)
    }
}
