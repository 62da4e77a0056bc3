//! Arcs and splines as chords.

use std::f64::consts::TAU;

use super::entity::{Entity, Fault};
use super::placement::{Placement, cross};

/// The chords to a full turn. They enclose 0.13% less than the circle does.
const CHORDS: f64 = 72.0;
/// The chords between two knots of a spline.
const CHORDS_TO_A_SPAN: u8 = 12;
const HIGHEST_DEGREE: usize = 25;

/// The ends of equal chords from the angle `start`, through `sweep`.
fn angles(start: f64, sweep: f64) -> impl Iterator<Item = f64> {
    let count = (sweep.abs() / TAU * CHORDS).ceil().max(1.0);
    (0..=count as u32).map(move |k| start + sweep * f64::from(k) / count)
}

/// The points of a polyline, or a few more than `most` of them. A segment with the bulge b is an
/// arc through the angle 4·atan b, whose centre is (1/b − b)/4 chords to the left of its middle.
pub(super) fn polyline(corners: &[([f64; 3], f64)], closed: bool, most: usize) -> Vec<[f64; 3]> {
    let mut points = Vec::from_iter(corners.first().map(|corner| corner.0));
    let ends = corners.iter().skip(1).chain(corners.first().filter(|_| closed));
    for (&(from, bulge), &(to, _)) in corners.iter().zip(ends) {
        if bulge.abs() > 1e-6 {
            let (dx, dy, left) = (to[0] - from[0], to[1] - from[1], (bulge.recip() - bulge) / 4.0);
            let [x, y] = [-dx / 2.0 + left * dy, -dy / 2.0 - left * dx];
            points.extend(angles(0.0, 4.0 * bulge.atan()).skip(1).map(|angle| {
                let (sin, cos) = angle.sin_cos();
                [from[0] - x + x * cos - y * sin, from[1] - y + x * sin + y * cos, from[2]]
            }));
            points.pop();
        }
        points.push(to);
        if points.len() > most {
            break;
        }
    }
    points
}

/// A CIRCLE, an ARC or an ELLIPSE: centre + cos t·major + sin t·minor.
pub(super) fn conic(entity: &Entity) -> Fault<Vec<[f64; 3]>> {
    let (object, centre) = (Placement::of_object(entity)?, entity.corner(0)?);
    let size = entity.number_or(40, 1.0)?;
    let (centre, major, minor, [start, end]) = if entity.kind == "ELLIPSE" {
        let major = entity.corner(1)?;
        let minor = cross(object.normal(), major).map(|x| x * size);
        (centre, major, minor, [entity.number_or(41, 0.0)?, entity.number_or(42, 0.0)?])
    } else {
        let ends = [entity.number_or(50, 0.0)?, entity.number_or(51, 0.0)?].map(f64::to_radians);
        (object.place(centre), object.place([size, 0.0, 0.0]), object.place([0.0, size, 0.0]), ends)
    };
    let sweep = (end - start).rem_euclid(TAU);
    let closed = !(1e-9..TAU - 1e-9).contains(&sweep);
    let mut points: Vec<[f64; 3]> = angles(start, if closed { TAU } else { sweep })
        .map(|t| [0, 1, 2].map(|k| centre[k] + t.cos() * major[k] + t.sin() * minor[k]))
        .collect();
    if closed {
        points.pop();
        points.push(points[0]);
    }
    Ok(points)
}

/// A SPLINE, or a few more than `most` of its points. One without control points goes straight
/// between the points that it fits.
pub(super) fn spline(entity: &Entity, most: usize) -> Fault<Vec<[f64; 3]>> {
    let (controls, knots, weights) = (entity.corners(0)?, entity.numbers(40)?, entity.numbers(41)?);
    let (degree, closed) = (entity.integer(71)? as usize, entity.integer(70)? & 1 != 0);
    if controls.is_empty() {
        return Ok(polyline(&entity.corners(1)?, closed, most));
    }
    if !(1..=HIGHEST_DEGREE.min(controls.len() - 1)).contains(&degree)
        || knots.len() != controls.len() + degree + 1
        || !knots.is_sorted()
        || weights.iter().any(|&weight| weight <= 0.0)
    {
        return Err("a SPLINE's degree, knots and control points do not agree".into());
    }
    // Offsets from the first control point keep a contour exactly level.
    let first = controls[0].0;
    let weighted = |index: usize| {
        let weight = weights.get(index).copied().unwrap_or(1.0);
        let [x, y, z] = [0, 1, 2].map(|k| weight * (controls[index].0[k] - first[k]));
        [x, y, z, weight]
    };
    // De Boor: dⱼ ← (1 − α)·dⱼ₋₁ + α·dⱼ, with α = (t − uᵢ)/(uᵢ₊ₚ₊₁₋ᵣ − uᵢ) and i = span − p + j.
    let at = |span: usize, t: f64| {
        let mut d: Vec<[f64; 4]> = (span - degree..=span).map(weighted).collect();
        for round in 1..=degree {
            for j in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + j], knots[span + j + 1 - round]);
                let share = (t - low) / (high - low);
                d[j] = [0, 1, 2, 3].map(|k| (1.0 - share) * d[j - 1][k] + share * d[j][k]);
            }
        }
        [0, 1, 2].map(|k| first[k] + d[degree][k] / d[degree][3])
    };
    let mut points = Vec::new();
    for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
        let step = (knots[span + 1] - knots[span]) / f64::from(CHORDS_TO_A_SPAN);
        let steps = u8::from(!points.is_empty())..=CHORDS_TO_A_SPAN;
        points.extend(steps.map(|k| at(span, knots[span] + step * f64::from(k))));
        if points.len() > most {
            break;
        }
    }
    points.extend(points.first().copied().filter(|_| closed));
    Ok(points)
}
