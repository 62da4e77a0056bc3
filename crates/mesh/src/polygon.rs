//! Checks a polygon with holes, and names the parts of its boundary.

use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::plane::{self, cross, span};
use crate::{Mesh, MeshError, Parts, Point, Region};

/// A corner within this fraction of h of the one before repeats it.
const REPEAT: f64 = 1e-4;

pub(crate) fn mesh(
    outline: &[Point],
    holes: &[Vec<Point>],
    h: f64,
) -> Result<(Mesh, Parts), MeshError> {
    let rings = std::iter::once(outline).chain(holes.iter().map(Vec::as_slice));
    let rings = rings.enumerate().map(|(index, ring)| corners(index, ring, h));
    let (numbers, rings): (Vec<_>, Vec<_>) = rings.collect::<Result<_, _>>()?;
    let region = Region::from_rings(&rings);
    let owners: Vec<usize> =
        rings.iter().enumerate().flat_map(|(index, ring)| vec![index; ring.len()]).collect();
    check_crossings(&region, &owners)?;
    check_holes(&rings)?;
    let (mesh, sides) = region.mesh(h)?;
    let mut parts = Parts::new();
    for (side, (facets, ring)) in sides.into_iter().zip(owners).enumerate() {
        let part = if ring == 0 { "outline".into() } else { name(ring) };
        parts.entry(part).or_default().extend(&facets);
        if ring == 0 {
            parts.insert(format!("side {}", numbers[0][side]), facets);
        }
    }
    Ok((mesh, parts))
}

fn name(ring: usize) -> String {
    if ring == 0 { "the outline".into() } else { format!("hole {ring}") }
}

/// A ring without its repeated corners, after the number that each side had among them.
fn corners(index: usize, ring: &[Point], h: f64) -> Result<(Vec<usize>, Vec<Point>), MeshError> {
    if let Some(&at) = ring.iter().find(|p| !p.iter().all(|x| x.abs() < 1e100)) {
        let fault = format!("{} has a corner that is out of range", name(index));
        return Err(MeshError::Outline { fault, at });
    }
    let [low, high] = plane::bounds(ring);
    let reach = (REPEAT * h.min(plane::distance(low, high))).max(0.0);
    let mut corners: Vec<(usize, Point)> = Vec::new();
    for (number, &corner) in (1..).zip(ring) {
        match corners.last_mut() {
            Some((side, last)) if plane::distance(*last, corner) <= reach => *side = number,
            _ => corners.push((number, corner)),
        }
    }
    while matches!(corners[..], [(_, first), .., (_, last)] if plane::distance(first, last) <= reach)
    {
        corners.pop();
    }
    if corners.len() < 3 {
        return Err(MeshError::Malformed(format!("{} needs three distinct corners", name(index))));
    }
    Ok(corners.into_iter().unzip())
}

/// Adds the sides to a triangulation of the corners one by one, until one does not fit.
fn check_crossings(region: &Region, owners: &[usize]) -> Result<(), MeshError> {
    let corners = &region.corners;
    let fault = |first: usize, verb: &str, second: usize, at| {
        let other =
            if owners[first] == owners[second] { "itself".into() } else { name(owners[second]) };
        Err(MeshError::Outline { fault: format!("{} {verb} {other}", name(owners[first])), at })
    };
    let [low, high] = plane::bounds(corners);
    let scale = 1e9 / (high[0] - low[0]).max(high[1] - low[1]);
    let grid: Vec<Point> =
        corners.iter().map(|&p| span(low, p).map(|x| (x * scale).round())).collect();
    let mut seen = std::collections::HashMap::new();
    for (corner, p) in grid.iter().enumerate() {
        if let Some(earlier) = seen.insert(p.map(|x| x as u64), corner) {
            return fault(corner, "touches", earlier, corners[corner]);
        }
    }
    let vertices = grid.iter().map(|&p| Point2::from(p)).collect();
    let mut graph =
        ConstrainedDelaunayTriangulation::<Point2<f64>>::bulk_load_cdt(vertices, vec![])
            .map_err(|_| MeshError::Malformed("the outline is too small to measure".into()))?;
    let handles: Vec<_> = graph.fixed_vertices().collect();
    if graph.all_vertices_on_line() {
        return Err(MeshError::Outline { fault: "the outline has no area".into(), at: corners[0] });
    }
    for &[from, to] in &region.sides {
        let crossed =
            graph.get_conflicting_edges_between_vertices(handles[from], handles[to]).next();
        if let Some([c, d]) = crossed.map(|edge| edge.vertices().map(|v| v.fix().index())) {
            let other = span(grid[c], grid[d]);
            let t =
                cross(span(grid[from], grid[c]), other) / cross(span(grid[from], grid[to]), other);
            return fault(from, "crosses", c, plane::along(corners[from], corners[to], t));
        }
        // A side comes back in pieces if it passes through another corner.
        let pieces = graph.try_add_constraint(handles[from], handles[to]);
        let mut ends = pieces.iter().map(|&piece| graph.directed_edge(piece).to().fix().index());
        if let Some(corner) = ends.find(|&end| end != from && end != to) {
            return fault(corner, "touches", from, corners[corner]);
        }
    }
    Ok(())
}

/// Since no rings cross, one corner tells on which side of another ring a hole lies.
fn check_holes(rings: &[Vec<Point>]) -> Result<(), MeshError> {
    let boxes: Vec<_> = rings.iter().map(|ring| plane::bounds(ring)).collect();
    let holds = |ring: usize, p: Point| {
        let crossings = plane::sides(&rings[ring]).filter_map(|side| plane::crossing(side, p[1]));
        plane::enclose(boxes[ring], p) == boxes[ring]
            && crossings.filter(|&x| x < p[0]).count() % 2 == 1
    };
    for (hole, at) in rings.iter().map(|ring| ring[0]).enumerate().skip(1) {
        let fault = match (1..rings.len()).find(|&other| other != hole && holds(other, at)) {
            Some(other) => format!("hole {hole} lies inside hole {other}"),
            None if !holds(0, at) => format!("hole {hole} lies outside the outline"),
            None => continue,
        };
        return Err(MeshError::Outline { fault, at });
    }
    Ok(())
}
