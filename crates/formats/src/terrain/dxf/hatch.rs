//! The boundaries of a HATCH or an MPOLYGON.

use super::curves;
use super::entity::{Entity, Fault, number};
use super::placement::Placement;

/// The flags of a boundary path: it is a polyline, and it is the box round a text.
const POLYLINE: i64 = 2;
const TEXT_BOX: i64 = 8;

type Group<'a> = (u16, &'a str);
type Points = Vec<[f64; 3]>;

/// Each loop, which ends on its first point. They stop soon after `most` points.
pub(super) fn loops(entity: &Entity, most: usize) -> Fault<Vec<Points>> {
    let object = Placement::of_object(entity)?;
    let elevation = entity.number_or(30, 0.0)?;
    // The pattern and the seed points follow the paths.
    let groups = entity.groups.split(|group| matches!(group.0, 75 | 76)).next().unwrap_or_default();
    let offset = match entity.kind {
        "MPOLYGON" => {
            let rest = part(&entity.groups[groups.len()..]);
            [rest.number_or(11, 0.0)?, rest.number_or(21, 0.0)?]
        }
        _ => [0.0; 2],
    };
    let mut loops = Vec::new();
    let mut room = most;
    for path in runs(groups, 92) {
        let flags = number(path[0].1)? as i64;
        let mut points = Vec::new();
        if flags & POLYLINE != 0 || entity.kind == "MPOLYGON" {
            points = curves::polyline(&part(path).corners(0)?, true, room);
        } else {
            for groups in runs(path, 72) {
                if points.len() <= room {
                    append(&mut points, edge(&part(groups), room)?);
                }
            }
            points.extend(points.first().copied());
        }
        room = room.saturating_sub(points.len());
        let place = |[x, y, _]: [f64; 3]| object.place([x + offset[0], y + offset[1], elevation]);
        loops.extend((flags & TEXT_BOX == 0).then(|| points.into_iter().map(place).collect()));
    }
    Ok(loops)
}

/// The runs of groups that each start with this code.
fn runs<'a>(groups: &'a [Group<'a>], code: u16) -> impl Iterator<Item = &'a [Group<'a>]> {
    groups.chunk_by(move |_, next| next.0 != code).filter(move |run| run[0].0 == code)
}

fn part<'a>(groups: &[Group<'a>]) -> Entity<'a> {
    Entity { kind: "HATCH", line: 0, groups: groups.to_vec() }
}

/// Adds an edge to a loop, without the point where the next edge starts. The two are computed
/// apart, and would make the loop cross itself by their rounding.
fn append(points: &mut Points, mut edge: Points) {
    edge.pop();
    points.extend(edge);
}

fn edge(edge: &Entity, most: usize) -> Fault<Points> {
    match edge.integer(72)? {
        1 => Ok(vec![edge.corner(0)?, edge.corner(1)?]),
        kind @ (2 | 3) => {
            let size = edge.number_or(40, 1.0)?;
            let (major, ratio) =
                if kind == 2 { ([size, 0.0, 0.0], 1.0) } else { (edge.corner(1)?, size) };
            // A clockwise edge counts its angles clockwise too.
            let sense = if edge.number_or(73, 1.0)? == 0.0 { -1.0 } else { 1.0 };
            let minor = [-major[1], major[0], 0.0].map(|x| x * ratio * sense);
            // Its ends are given by their bearings from the centre, and not by the ellipse's parameter.
            let parameter = |degrees: f64| {
                let (sin, cos) = degrees.to_radians().sin_cos();
                sin.atan2(ratio * cos)
            };
            let ends = [edge.number_or(50, 0.0)?, edge.number_or(51, 360.0)?].map(parameter);
            Ok(curves::ellipse(edge.corner(0)?, [major, minor], ends))
        }
        4 => {
            // An edge has its degree and its weights under other codes than a SPLINE.
            let recoded = |code: u16| match code {
                94 => 71,
                42 => 41,
                _ => code,
            };
            let groups =
                Vec::from_iter(edge.groups.iter().map(|&(code, value)| (recoded(code), value)));
            curves::spline(&part(&groups), most)
        }
        other => Err(format!("a HATCH has an edge of the unknown kind {other}")),
    }
}
