//! Grades a mesh towards the points that sand is poured on.
//!
//! The flux from a point is singular. An error that the cells round it make in the surface is
//! carried down the whole flank, so small cells there are worth more than anywhere else.

use sandflux_mesh::{Marks, Mesh, MeshError, Point};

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

/// One round of bisection.
fn bisect(
    (mesh, heights): &(Mesh, Vec<f64>),
    foci: &[Point],
) -> Result<(Mesh, Vec<f64>), MeshError> {
    let squared = |a: Point, b: Point| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
    let coarse = |&cell: &usize| {
        let side = |k: usize| squared(mesh.corner(cell, k), mesh.corner(cell, (k + 1) % 3));
        let (centre, longest) = (mesh.centre(cell), side(0).max(side(1)).max(side(2)));
        foci.iter().any(|&focus| longest > GRADE * GRADE * squared(centre, focus))
    };
    let mut marks = Marks::new(mesh);
    (0..mesh.cell_count()).filter(coarse).for_each(|cell| marks.bisect(cell));
    let finer = marks.refine(|point| point)?;
    let heights = finer.interpolate(heights);
    Ok((finer.mesh, heights))
}
