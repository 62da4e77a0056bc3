//! The points, lines and faces that each kind of entity draws.

use super::curves;
use super::entity::{Entity, Fault, number};
use super::placement::Placement;
use crate::terrain::drawing::Shape;

/// The flags of a POLYLINE. A mesh that is closed is so in its M direction.
const CLOSED: i64 = 1;
const IN_SPACE: i64 = 8;
const POLYGON_MESH: i64 = 16;
const CLOSED_IN_N: i64 = 32;
const POLYFACE: i64 = 64;
/// The flags of a VERTEX: one that smoothing made, one that only steers it, and one of a mesh.
const SMOOTHED: i64 = 8;
const CONTROL: i64 = 16;
const OF_A_MESH: i64 = 64;

type Points = Vec<[f64; 3]>;

/// What an entity draws, in the coordinates of its block or of the world, or `None` for a kind that
/// is never ground. `parts` are the entities up to its SEQEND. A curve stops soon after `most` points.
pub(super) fn of(
    entity: &Entity,
    parts: &[Entity],
    most: usize,
) -> Fault<Option<(Shape, Vec<Points>)>> {
    let flags = || entity.integer(70);
    let flat = |points: Points| {
        let object = Placement::of_object(entity)?;
        Fault::Ok(points.into_iter().map(|point| object.place(point)).collect())
    };
    let (shape, points) = match entity.kind {
        "POINT" => (Shape::Point, vec![entity.corner(0)?]),
        "LINE" | "3DLINE" => (Shape::Line, vec![entity.corner(0)?, entity.corner(1)?]),
        "CIRCLE" | "ARC" | "ELLIPSE" => (Shape::Line, curves::conic(entity)?),
        "SPLINE" => (Shape::Line, curves::spline(entity, most)?),
        "LWPOLYLINE" => (
            Shape::Line,
            flat(curves::polyline(&entity.corners(0)?, flags()? & CLOSED != 0, most))?,
        ),
        "3DFACE" => {
            let corners = 0..3 + u16::from(entity.text(13).is_some());
            (Shape::Face, corners.map(|k| entity.corner(k)).collect::<Fault<_>>()?)
        }
        "MESH" => return Ok(Some((Shape::Face, mesh(entity)?))),
        "POLYLINE" if flags()? & POLYFACE != 0 => return Ok(Some((Shape::Face, polyface(parts)?))),
        "POLYLINE" if flags()? & POLYGON_MESH != 0 => {
            return Ok(Some((Shape::Face, polygon_mesh(entity, parts)?)));
        }
        "POLYLINE" => {
            let in_space = flags()? & IN_SPACE != 0;
            let elevation =
                if in_space { 0.0 } else { entity.number_or(30, entity.number_or(38, 0.0)?)? };
            let corner = |vertex: &Entity| {
                let [x, y, z] = vertex.corner(0)?;
                Ok(([x, y, if z == 0.0 { elevation } else { z }], vertex.number_or(42, 0.0)?))
            };
            let corners = drawn(parts)?.into_iter().map(corner).collect::<Fault<Vec<_>>>()?;
            let points = curves::polyline(&corners, flags()? & CLOSED != 0, most);
            (Shape::Line, if in_space { points } else { flat(points)? })
        }
        _ => return Ok(None),
    };
    Ok(Some((shape, vec![points])))
}

/// Roughly where an entity that is never ground lies.
pub(super) fn whereabouts(entity: &Entity) -> Fault<(Shape, Points)> {
    let first = entity.corner(0)?;
    let (shape, points) = match entity.kind {
        "SOLID" | "TRACE" => {
            (Shape::Face, vec![first, entity.corner(1)?, entity.corner(3)?, entity.corner(2)?])
        }
        // Its first point gives only the elevation.
        "HATCH" => (
            Shape::Line,
            entity.corners(0)?.iter().skip(1).map(|&([x, y, _], _)| [x, y, first[2]]).collect(),
        ),
        "TEXT" | "ATTDEF" | "SHAPE" => (Shape::Point, vec![first]),
        _ => return Ok((Shape::Point, vec![first])),
    };
    let object = Placement::of_object(entity)?;
    Ok((shape, points.into_iter().map(|point| object.place(point)).collect()))
}

/// The vertices that lie on a polyline or a mesh.
fn drawn<'a>(parts: &'a [Entity<'a>]) -> Fault<Vec<&'a Entity<'a>>> {
    let flags = parts.iter().map(|vertex| vertex.integer(70)).collect::<Fault<Vec<_>>>()?;
    let smoothed = flags.iter().any(|flags| flags & SMOOTHED != 0);
    let kept = parts.iter().zip(flags).filter(|(_, flags)| !smoothed || flags & CONTROL == 0);
    Ok(kept.map(|(vertex, _)| vertex).collect())
}

fn face(vertices: &[[f64; 3]], corners: impl IntoIterator<Item = usize>) -> Fault<Points> {
    let corners: Option<Points> = corners.into_iter().map(|k| vertices.get(k).copied()).collect();
    corners.ok_or_else(|| "a face names a vertex that its mesh lacks".into())
}

fn polyface(parts: &[Entity]) -> Fault<Vec<Points>> {
    let (mut vertices, mut faces) = (Vec::new(), Vec::new());
    for part in parts {
        if part.integer(70)? & OF_A_MESH != 0 {
            vertices.push(part.corner(0)?);
        } else {
            faces.push((71..75).map(|code| part.integer(code)).collect::<Fault<Vec<_>>>()?);
        }
    }
    // Corners count from one, and a sign hides an edge.
    let index = |corner: i64| (corner.unsigned_abs() as usize).checked_sub(1);
    faces
        .into_iter()
        .map(|corners| face(&vertices, corners.into_iter().filter_map(index)))
        .collect()
}

/// M rows of N vertices, which may wrap round in either direction.
fn polygon_mesh(entity: &Entity, parts: &[Entity]) -> Fault<Vec<Points>> {
    let vertices =
        drawn(parts)?.iter().map(|vertex| vertex.corner(0)).collect::<Fault<Points>>()?;
    let smoothed = vertices.len() < parts.len();
    let width = entity.integer(if smoothed { 74 } else { 72 })?.max(1) as usize;
    if vertices.len() % width != 0 {
        return Err(format!("a mesh's {} vertices make no rows of {width}", vertices.len()));
    }
    let (rows, flags) = (vertices.len() / width, entity.integer(70)?);
    let strips = |count: usize, closed: i64| count.saturating_sub(usize::from(flags & closed == 0));
    let quads = (0..strips(rows, CLOSED)).flat_map(|m| {
        (0..strips(width, CLOSED_IN_N))
            .map(move |n| [(m, n), (m, n + 1), (m + 1, n + 1), (m + 1, n)])
    });
    quads.map(|quad| face(&vertices, quad.map(|(m, n)| m % rows * width + n % width))).collect()
}

/// A MESH lists its vertices after group 92, and after 93 each face's size and corners.
fn mesh(entity: &Entity) -> Fault<Vec<Points>> {
    let run = |after: u16, codes: &[u16]| {
        let groups = entity.groups.iter().skip_while(|group| group.0 != after);
        let groups = groups.skip_while(|group| !codes.contains(&group.0));
        groups
            .take_while(|group| codes.contains(&group.0))
            .map(|group| number(group.1))
            .collect::<Fault<Vec<f64>>>()
    };
    let (vertices, list) = (run(92, &[10, 20, 30])?, run(93, &[90])?);
    let (mut rest, mut faces) = (&list[..], Vec::new());
    while let Some(&size) = rest.split_off_first() {
        let corners =
            rest.split_off(..size as usize).ok_or("a MESH's list of faces is cut short")?;
        faces.push(face(vertices.as_chunks().0, corners.iter().map(|&corner| corner as usize))?);
    }
    Ok(faces)
}
