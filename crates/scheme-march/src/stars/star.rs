//! What marching asks of the ground's vertices.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::Point;

/// The far side of a triangle as seen from one of its corners, anticlockwise.
///
/// Every neighbour of a vertex begins exactly one of its wedges. A neighbour that begins no
/// triangle, on the boundary or in one dimension, has a wedge with both ends equal.
pub type Wedge = [u32; 2];

/// Vertices, numbered from zero, and the star of triangles or segments round each.
pub trait Stars: 'static {
    /// 1 or 2.
    fn dim(&self) -> usize;

    /// The place from which points are measured, so that map coordinates cost no accuracy.
    fn origin(&self) -> Point;

    /// Where a vertex is, from the origin.
    fn point(&self, vertex: u32) -> Point;

    /// The area a_v that a vertex stands for.
    fn area(&self, vertex: u32) -> f64;

    /// The spacing h of the vertices near one.
    fn spacing(&self, vertex: u32) -> f64;

    /// Whether sand that reaches a vertex leaves the site.
    fn is_outlet(&self, vertex: u32) -> bool;

    /// The star of a vertex.
    fn wedges(&self, vertex: u32) -> impl Iterator<Item = Wedge>;

    /// The vertices that share an edge with one.
    #[inline]
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.wedges(vertex).map(|wedge| wedge[0])
    }

    /// The wedge that a ray from a vertex runs into.
    #[inline]
    fn wedge_towards(&self, vertex: u32, ray: Point) -> Option<Wedge> {
        let arm = |end: u32| minus(self.point(end), self.point(vertex));
        self.wedges(vertex).find(|&[p, q]| {
            let (before, after) = (cross(arm(p), ray), cross(ray, arm(q)));
            match p == q {
                true => self.dim() == 1 && dot(arm(p), ray) > 0.0,
                false => before + after > 0.0 && before.min(after) > -1e-9 * (before + after),
            }
        })
    }

    /// The third corners of the triangles on an edge.
    fn beside(&self, [a, b]: [u32; 2]) -> impl Iterator<Item = u32> {
        let triangles = self.wedges(a).filter(move |&[p, q]| (p == b) != (q == b));
        triangles.map(move |[p, q]| if p == b { q } else { p })
    }
}
