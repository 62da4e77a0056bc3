//! Constrained Delaunay triangulation and refinement, in units of h.

use spade::{AngleLimit, Point2, RefinementParameters, Triangulation as _};

use crate::{Point, plane};

type Delaunay = spade::ConstrainedDelaunayTriangulation<Point2<f64>>;

/// Anticlockwise triangles that fill an outline.
pub(crate) struct Triangulation {
    pub points: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
    /// The edges of the outline.
    pub edges: Vec<[usize; 2]>,
}

impl Triangulation {
    /// Triangulates the points within `edges`, keeping their indices. With an allowance of
    /// `extra` points, it then splits triangles that have an angle under 27°.
    ///
    /// Fails with a place where the outline meets itself.
    pub fn new(points: &[Point], edges: Vec<[usize; 2]>, extra: usize) -> Result<Self, Point> {
        // A distant frame keeps the outline off the convex hull, where rounding leaves slivers.
        let [low, high] = plane::bounds(points);
        let reach = plane::distance(low, high);
        let (low, high) = (low.map(|x| x - reach), high.map(|x| x + reach));
        let frame = [low, [high[0], low[1]], high, [low[0], high[1]]];
        let vertices = points.iter().chain(&frame);
        let vertices = vertices.map(|&p| spade::mitigate_underflow(p.into())).collect();
        let mut conflict = None;
        let mut delaunay =
            Delaunay::try_bulk_load_cdt(vertices, edges, |[end, _]| conflict = Some(points[end]))
                .map_err(|_| points[0])?;
        let merged =
            (delaunay.num_vertices() < points.len() + frame.len()).then(|| repeated(points));
        if let Some(place) = merged.or(conflict) {
            return Err(place);
        }
        if extra > 0 {
            delaunay.refine(
                RefinementParameters::new()
                    .with_angle_limit(AngleLimit::from_deg(27.0))
                    .with_min_required_area(1e-13)
                    .with_max_additional_vertices(extra)
                    .exclude_outer_faces(true),
            );
        }
        let outline = delaunay.undirected_edges().filter(|edge| edge.is_constraint_edge());
        Ok(Self {
            points: delaunay.vertices().map(|vertex| vertex.position().into()).collect(),
            triangles: enclosed(&delaunay),
            edges: outline.map(|edge| edge.vertices().map(|end| end.fix().index())).collect(),
        })
    }

    /// Drops the last frame, and triangulates again with refinement.
    pub fn refined(mut self, extra: usize) -> Result<Self, Point> {
        self.points.truncate(self.points.len() - 4);
        Self::new(&self.points, self.edges, extra)
    }
}

fn repeated(points: &[Point]) -> Point {
    let mut seen = std::collections::HashSet::new();
    *points.iter().find(|p| !seen.insert(p.map(f64::to_bits))).unwrap_or(&points[0])
}

/// The triangles that an odd number of constraints part from the outside.
fn enclosed(delaunay: &Delaunay) -> Vec<[u32; 3]> {
    let mut inside = vec![None; delaunay.num_all_faces()];
    let mut pending: Vec<_> = delaunay.convex_hull().map(|edge| (edge, false)).collect();
    while let Some((exit, within)) = pending.pop() {
        let entry = exit.rev();
        let state = &mut inside[entry.face().fix().index()];
        if state.is_none() && !entry.is_outer_edge() {
            let within = within != entry.is_constraint_edge();
            *state = Some(within);
            pending.extend([(entry.next(), within), (entry.prev(), within)]);
        }
    }
    (delaunay.inner_faces().filter(|face| inside[face.fix().index()] == Some(true)))
        .map(|face| face.vertices().map(|vertex| vertex.fix().index() as u32))
        .collect()
}
