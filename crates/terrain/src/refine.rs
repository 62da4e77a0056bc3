//! Grades a mesh towards the points that sand is poured on.
//!
//! The flux from a point is singular. An error that the cells round it make in the surface is
//! carried down the whole flank, so small cells there are worth more than anywhere else.

use sandflux_mesh::{Mesh, MeshError, Point};

/// A triangle is split while its longest side exceeds this share of its distance from a point.
const GRADE: f64 = 0.3;
/// The most rounds of splitting. Each halves the area of the smallest triangles.
const ROUNDS: usize = 6;

/// Refines a mesh and its heights, to no more than `most` cells. The ground keeps its shape.
pub(crate) fn refine(
    mut ground: (Mesh, Vec<f64>),
    foci: &[Point],
    most: usize,
) -> Result<(Mesh, Vec<f64>), MeshError> {
    for _ in 0..if foci.is_empty() { 0 } else { ROUNDS } {
        let finer = bisect(&ground, foci)?;
        if finer.0.cell_count() > most {
            break;
        }
        ground = finer;
    }
    Ok(ground)
}

/// One round of bisection. A triangle is split first at its longest side, which bounds its angles.
fn bisect(
    (mesh, heights): &(Mesh, Vec<f64>),
    foci: &[Point],
) -> Result<(Mesh, Vec<f64>), MeshError> {
    let squared = |a: Point, b: Point| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    // The corner opposite the longest side, and that side's squared length.
    let longest = |cell| {
        let side =
            |k: usize| (k, squared(mesh.corner(cell, (k + 1) % 3), mesh.corner(cell, (k + 2) % 3)));
        [side(1), side(2)]
            .into_iter()
            .fold(side(0), |a, b| if b.1 > a.1 * (1.0 + 1e-6) { b } else { a })
    };
    let coarse = |&cell: &usize| {
        let (centre, side) = (mesh.centre(cell), longest(cell).1);
        foci.iter().any(|&focus| side > GRADE * GRADE * squared(centre, focus))
    };
    let (mut points, mut heights) = (mesh.points().to_vec(), heights.clone());
    let mut middles = vec![None; mesh.facet_count()];
    let mut pending: Vec<usize> = (0..mesh.cell_count()).filter(coarse).collect();
    while let Some(cell) = pending.pop() {
        let facet = mesh.cell_facets(cell)[longest(cell).0] as usize;
        if middles[facet].is_none() {
            middles[facet] = Some(points.len() as u32);
            points.push(mesh.facet_centre(facet));
            heights.push(mesh.facet(facet).iter().map(|&end| heights[end as usize] / 2.0).sum());
            pending.extend(mesh.across(cell, facet));
        }
    }
    let mut cells = Vec::with_capacity(mesh.cells().len());
    for cell in 0..mesh.cell_count() {
        let first = longest(cell).0;
        let turns = [0, 1, 2].map(|turn| (first + turn) % 3);
        let [a, b, c] = turns.map(|corner| mesh.cell(cell)[corner]);
        match turns.map(|corner| middles[mesh.cell_facets(cell)[corner] as usize]) {
            [None, ..] => cells.extend(mesh.cell(cell)),
            [Some(middle), on_ca, on_ab] => {
                for ([from, to], between) in [([a, b], on_ab), ([c, a], on_ca)] {
                    match between {
                        Some(between) => cells.extend([from, between, middle, between, to, middle]),
                        None => cells.extend([from, to, middle]),
                    }
                }
            }
        }
    }
    Ok((Mesh::new(2, points, cells)?, heights))
}
