//! Triangles on surveyed points, and the points that stand out from them.

use std::collections::BTreeMap;

use sandflux_formats::terrain::{Shots, bounds};
use sandflux_mesh::Point;
use sandflux_mesh::plane::{cross, dot, minus};
use spade::handles::FixedVertexHandle;
use spade::{
    ConstrainedDelaunayTriangulation, DelaunayTriangulation, HasPosition, Point2, Triangulation,
};

use crate::Error;
use crate::doubts::{SpikeTest, Whereabouts};

/// A line stops short of one that it crosses by this share of its segment.
const SHORT: f64 = 1e-3;
/// The pieces of broken lines may cross in their turn. After so many rounds they are only points.
const ROUNDS: usize = 4;
/// Up to so many segments are taken in the order of the file.
const IN_ORDER: usize = 256;

type Network = ConstrainedDelaunayTriangulation<Vertex>;

struct Vertex {
    place: Point2<f64>,
    point: u32,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

/// A place that lines give two heights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Clash {
    pub place: Point,
    /// How far apart the heights are.
    pub gap: f64,
}

/// Gives points the Delaunay triangles that cross no breakline. Of those at one place, all get
/// their mean height, and only the first gets triangles. A breakline that crosses an earlier one is
/// broken there, which adds points, up to `most` in all.
pub(super) fn triangulate(shots: &mut Shots, most: usize) -> Result<Vec<Clash>, Error> {
    let mut clashes = Vec::new();
    for round in 1..=ROUNDS {
        let mut network = delaunay(shots, &mut clashes)?;
        if !constrain(&mut network, shots, most, &mut clashes)? || round == ROUNDS {
            let faces = network.inner_faces().map(|face| face.vertices().map(|v| v.data().point));
            shots.faces = faces.collect();
            break;
        }
    }
    Ok(clashes)
}

fn delaunay(shots: &mut Shots, clashes: &mut Vec<Clash>) -> Result<Network, Error> {
    let ([low, _], lined) = (bounds(&shots.points), !shots.breaklines.is_empty());
    let vertex = |(point, [x, y, _]): (usize, &[f64; 3])| Vertex {
        place: spade::mitigate_underflow(Point2::new(x - low[0], y - low[1])),
        point: point as u32,
    };
    let mut vertices: Vec<Vertex> = shots.points.iter().enumerate().map(vertex).collect();
    vertices.sort_unstable_by(|a, b| {
        (a.place.x.total_cmp(&b.place.x))
            .then(a.place.y.total_cmp(&b.place.y))
            .then(a.point.cmp(&b.point))
    });
    let mut firsts = BTreeMap::new();
    for same in vertices.chunk_by(|a, b| a.place == b.place).filter(|same| same.len() > 1) {
        let heights = || same.iter().map(|vertex| shots.points[vertex.point as usize][2]);
        let [x, y, z] = shots.points[same[0].point as usize];
        let gap = heights().fold(0.0, |gap, other| (other - z).abs().max(gap));
        if lined {
            firsts.extend(same[1..].iter().map(|vertex| (vertex.point, same[0].point)));
            clashes.extend((gap > 0.0).then_some(Clash { place: [x, y], gap }));
        }
        let mean = z + heights().map(|other| other - z).sum::<f64>() / same.len() as f64;
        same.iter().for_each(|vertex| shots.points[vertex.point as usize][2] = mean);
    }
    vertices.dedup_by(|a, b| a.place == b.place);
    shots
        .breaklines
        .as_flattened_mut()
        .iter_mut()
        .for_each(|end| *end = *firsts.get(end).unwrap_or(end));
    let network = DelaunayTriangulation::<Vertex>::bulk_load(vertices)
        .map_err(|_| Error::Survey("the points' coordinates are out of range".into()))?;
    Ok(network.into())
}

/// Makes each breakline a chain of edges, or else breaks it into pieces that stop short of the
/// lines that it crosses: where lines nearly coincide, a crossing is too uncertain to join them at.
/// Tells whether any was broken.
fn constrain(
    network: &mut Network,
    Shots { points, breaklines, .. }: &mut Shots,
    most: usize,
    clashes: &mut Vec<Clash>,
) -> Result<bool, Error> {
    if breaklines.is_empty() || network.all_vertices_on_line() {
        return Ok(false);
    }
    let mut broken = false;
    let mut handles = vec![FixedVertexHandle::from_index(0); points.len()];
    network.vertices().for_each(|vertex| handles[vertex.data().point as usize] = vertex.fix());
    let plan = |[x, y, _]: [f64; 3]| [x, y];
    // Long lines that lie side by side would each cut through the triangles of all that follow.
    // Taken from coarse to fine, each meets only those between two earlier ones.
    let mut lines = Vec::from_iter(std::mem::take(breaklines).into_iter().enumerate());
    if lines.len() > IN_ORDER {
        lines.sort_by_key(|(index, _)| std::cmp::Reverse(index.trailing_zeros()));
    }
    for ends in lines.into_iter().map(|(_, ends)| ends).filter(|[from, to]| from != to) {
        let ([from, to], [a, b]) =
            (ends.map(|end| handles[end as usize]), ends.map(|end| points[end as usize]));
        if !network.try_add_constraint(from, to).is_empty() {
            breaklines.push(ends);
            continue;
        }
        let way = minus(plan(b), plan(a));
        let along = |t: f64| [0, 1, 2].map(|k| a[k] + t * (b[k] - a[k]));
        let mut cuts = Vec::new();
        for edge in network.get_conflicting_edges_between_vertices(from, to) {
            let [c, d] = edge.vertices().map(|vertex| points[vertex.data().point as usize]);
            let t = cross(way, minus(plan(a), plan(c))) / cross(way, minus(plan(d), plan(c)));
            let [x, y, z] = [0, 1, 2].map(|k| c[k] + t.clamp(0.0, 1.0) * (d[k] - c[k]));
            let t = dot(minus([x, y], plan(a)), way) / dot(way, way);
            clashes.push(Clash { place: [x, y], gap: (z - along(t)[2]).abs() });
            cuts.extend(Some(t.clamp(0.0, 1.0)).filter(|t| !t.is_nan()));
        }
        cuts.sort_unstable_by(f64::total_cmp);
        let starts = std::iter::once(0.0).chain(cuts.iter().map(|t| t + SHORT));
        let stops = cuts.iter().map(|t| t - SHORT).chain([1.0]);
        for (start, stop) in starts.zip(stops).filter(|(start, stop)| start < stop) {
            breaklines.push([(start, 0), (stop, 1)].map(|(t, end)| {
                points.extend((t != end as f64).then(|| along(t)));
                if t == end as f64 { ends[end] } else { points.len() as u32 - 1 }
            }));
        }
        broken = true;
        if points.len() > most {
            return Err(Error::Survey(format!(
                "its lines cross so often that they need more than {most} points; choose the ground with `layer`, \
                 or raise the limit `max_cells`"
            )));
        }
    }
    Ok(broken)
}

/// The corners that stand out from those that they share a face with.
pub(super) fn spikes(shots: &Shots, test: &SpikeTest) -> Vec<(f64, Whereabouts)> {
    let point = |corner: u32| shots.points[corner as usize];
    let apart = |a: [f64; 3], b: [f64; 3]| ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
    let turns = || shots.faces.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
    let mut steep = vec![false; shots.points.len()];
    for [a, b, _] in turns() {
        let (from, to) = (point(a), point(b));
        steep[a as usize] |= (from[2] - to[2]).abs() > test.least_jump(from[2], apart(from, to));
    }
    let mut rings: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for [a, b, c] in turns().filter(|[a, ..]| steep[*a as usize]) {
        rings.entry(a).or_default().extend([b, c]);
    }
    let spike = |(corner, mut ring): (u32, Vec<u32>)| {
        ring.sort_unstable();
        ring.dedup();
        let own = point(corner);
        let mut distances: Vec<f64> = ring.iter().map(|&other| apart(own, point(other))).collect();
        distances.sort_unstable_by(f64::total_cmp);
        let heights: Vec<f64> =
            ring.iter().map(|&other| point(other)[2]).filter(|z| !z.is_nan()).collect();
        let jump = test.jump(own[2], &heights, distances[(distances.len() - 1) / 2])?;
        Some((jump, Whereabouts { point: own, line: shots.lines.get(corner as usize).copied() }))
    };
    rings.into_iter().filter_map(spike).collect()
}
