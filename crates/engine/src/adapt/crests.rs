//! Lays the sides of cells along the sharp crests of a support that is given by a formula.
//!
//! A mesh that cuts a crest off lowers it by O(h). Sand then spills over too soon, and the whole
//! pile behind the crest, and that below it, is wrong by as much.

use std::collections::BTreeMap;

use crate::Run;
use sandflux_case::Case;
use sandflux_mesh::{Locator, Mesh, Point};
use sandflux_model::Height;
use sandflux_recovery::length;

use super::ground::{Sand, is_exposed};

/// The share of a side over which the slope at its end is taken.
const PROBE: f64 = 1e-4;
/// A crest turns the slope by at least this share of the slope of repose.
const SHARP: f64 = 0.05;
/// The ground at a crest is within this share of its height over the side from where the two
/// slopes meet. On smooth ground it is a half.
const FIT: f64 = 0.1;
/// The sine of 22°. No vertex is moved so as to leave a smaller angle.
const LEAST: f64 = 0.375;

/// The mesh with the nearer end of each side that crosses a crest moved on to it. Crests that
/// `run` has buried are left alone, as is the boundary. It is `None` if nothing moves.
pub(super) fn follow(case: &Case, sand: Sand, mesh: &Mesh, run: &Run) -> Option<Mesh> {
    let (Some(Height::Formula(formula)), 2) = (&case.support, mesh.dim()) else { return None };
    let ends = |facet: usize| [0, 1].map(|end| mesh.facet(facet)[end] as usize);
    let crest = |points: &[Point], facet: usize| {
        crest(ends(facet).map(|end| points[end]), SHARP * sand.repose, |at| formula.eval(at, 0.0))
    };
    let locator = Locator::new(&run.mesh);
    let exposed = |point: Point| is_exposed(sand, run, locator.nearest(point).0);
    let mut points = mesh.points().to_vec();
    let crossing = |facet| {
        let (share, _) = crest(&points, facet).filter(|&(_, point)| exposed(point))?;
        Some((share.min(1.0 - share), facet))
    };
    let mut crossings: Vec<(f64, usize)> = (0..mesh.facet_count()).filter_map(crossing).collect();
    crossings.first()?;
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));

    // The cells round each vertex that may still move.
    let candidates = crossings.iter().flat_map(|&(_, facet)| ends(facet));
    let mut stars: BTreeMap<usize, Vec<usize>> = candidates.map(|end| (end, Vec::new())).collect();
    for end in mesh.boundary_facets().flat_map(ends) {
        stars.remove(&end);
    }
    for (corner, &vertex) in mesh.cells().iter().enumerate() {
        stars.entry(vertex as usize).and_modify(|star| star.push(corner / 3));
    }
    for (_, facet) in crossings {
        let Some((share, point)) = crest(&points, facet) else { continue };
        let [a, b] = ends(facet);
        for vertex in if share < 0.5 { [a, b] } else { [b, a] } {
            let Some(star) = stars.get(&vertex) else { continue };
            let was = std::mem::replace(&mut points[vertex], point);
            let sine = |points: &[Point], cell| {
                least_sine([0, 1, 2].map(|k| points[mesh.cell(cell)[k] as usize]))
            };
            if star
                .iter()
                .all(|&cell| sine(&points, cell) * sine(mesh.points(), cell).signum() >= LEAST)
            {
                stars.remove(&vertex);
                break;
            }
            points[vertex] = was;
        }
    }
    Mesh::new(2, points, mesh.cells().to_vec()).ok()
}

/// Where the ground has a crest between two points, as a share of the way and as a point: where
/// the slopes at the two ends meet, if the ground is there too.
fn crest([a, b]: [Point; 2], sharp: f64, height: impl Fn(Point) -> f64) -> Option<(f64, Point)> {
    let span = [b[0] - a[0], b[1] - a[1]];
    let at = |share: f64| [a[0] + share * span[0], a[1] + share * span[1]];
    let [start, after, before, end] = [0.0, PROBE, 1.0 - PROBE, 1.0].map(|s| height(at(s)));
    let (up, down) = ((after - start) / PROBE, (end - before) / PROBE);
    let (turn, share) = (up - down, (end - start - down) / (up - down));
    let within = (10.0 * PROBE..1.0 - 10.0 * PROBE).contains(&share);
    let meets = || {
        (height(at(share)) - start - up * share).abs() < FIT * turn.abs() * share * (1.0 - share)
    };
    (turn > sharp * length(span) && within && meets()).then(|| (share, at(share)))
}

/// The sine of a triangle's least angle; negative if the triangle is clockwise.
fn least_sine([a, b, c]: [Point; 3]) -> f64 {
    let sides = [[a, b], [b, c], [c, a]].map(|[from, to]| [to[0] - from[0], to[1] - from[1]]);
    let [p, q, r] = sides.map(length);
    (sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0]) / (p * q).max(q * r).max(r * p)
}
