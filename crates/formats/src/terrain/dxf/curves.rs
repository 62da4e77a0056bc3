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
pub(crate) fn polyline(corners: &[([f64; 3], f64)], closed: bool, most: usize) -> Vec<[f64; 3]> {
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

/// A CIRCLE, an ARC or an ELLIPSE.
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
    Ok(ellipse(centre, [major, minor], [start, end]))
}

/// centre + cos t·major + sin t·minor, for t from `start` up to `end`, or all round if they are equal.
pub(super) fn ellipse(
    centre: [f64; 3],
    [major, minor]: [[f64; 3]; 2],
    [start, end]: [f64; 2],
) -> Vec<[f64; 3]> {
    let sweep = (end - start).rem_euclid(TAU);
    let closed = !(1e-9..TAU - 1e-9).contains(&sweep);
    let mut points: Vec<[f64; 3]> = angles(start, if closed { TAU } else { sweep })
        .map(|t| [0, 1, 2].map(|k| centre[k] + t.cos() * major[k] + t.sin() * minor[k]))
        .collect();
    if closed {
        points.pop();
        points.push(points[0]);
    }
    points
}

/// The cubic spline through some points, with the lengths h of its chords as its parameter. With the
/// chords' directions δ, its tangents m solve
/// hᵢ·mᵢ₋₁ + 2·(hᵢ₋₁ + hᵢ)·mᵢ + hᵢ₋₁·mᵢ₊₁ = 3·(hᵢ·δᵢ₋₁ + hᵢ₋₁·δᵢ). An end without a given tangent has no
/// curvature, unless the curve is closed.
fn through(entity: &Entity, closed: bool, most: usize) -> Fault<Vec<[f64; 3]>> {
    let mut fits = Vec::from_iter(entity.corners(1)?.into_iter().map(|corner| corner.0));
    let length =
        |a: [f64; 3], b: [f64; 3]| (0..3).map(|k| (b[k] - a[k]).powi(2)).sum::<f64>().sqrt();
    let is_same = |a: [f64; 3], b: [f64; 3]| length(a, b) < 1e-6;
    fits.dedup_by(|a, b| is_same(*a, *b));
    if fits.len() < 2 {
        return Ok(fits);
    }
    let returns = is_same(fits[0], fits[fits.len() - 1]);
    fits.truncate(fits.len() - usize::from(returns));
    fits.extend((closed || returns).then_some(fits[0]));
    let given = [2, 3].map(|index| {
        let tangent = entity.corner(index).ok().filter(|_| !closed)?;
        let size = length([0.0; 3], tangent);
        (size > 0.0).then(|| tangent.map(|x| x / size))
    });
    let is_periodic = (closed || returns) && given == [None; 2];
    let last = fits.len() - 1;
    let h = Vec::from_iter(fits.windows(2).map(|ends| length(ends[0], ends[1])));
    let delta = |i: usize| [0, 1, 2].map(|k| (fits[i + 1][k] - fits[i][k]) / h[i]);
    let mut m = vec![[0.0; 3]; fits.len()];
    // Each sweep at least halves the error, so these leave only rounding.
    for i in (0..f64::MANTISSA_DIGITS).flat_map(|_| 0..=last) {
        let natural = |chord: usize, other: usize| {
            [0, 1, 2].map(|k| 1.5 * delta(chord)[k] - 0.5 * m[other][k])
        };
        m[i] = if i == 0 && !is_periodic {
            given[0].unwrap_or(natural(0, 1))
        } else if i == last && !is_periodic {
            given[1].unwrap_or(natural(last - 1, last - 1))
        } else {
            let (before, after) = ((i + last - 1) % last, i % last);
            let share = h[after] / (h[before] + h[after]);
            [0, 1, 2].map(|k| {
                let behind = 3.0 * delta(before)[k] - m[before][k];
                let ahead = 3.0 * delta(after)[k] - m[after + 1][k];
                0.5 * (share * behind + (1.0 - share) * ahead)
            })
        };
    }
    let mut points = vec![fits[0]];
    for i in (0..last).take(most / usize::from(CHORDS_TO_A_SPAN) + 1) {
        let at = |step: u8| {
            let t = f64::from(step) / f64::from(CHORDS_TO_A_SPAN);
            [0, 1, 2].map(|k| {
                let bend = (1.0 - t) * (m[i][k] - delta(i)[k]) - t * (m[i + 1][k] - delta(i)[k]);
                fits[i][k] + h[i] * t * (delta(i)[k] + (1.0 - t) * bend)
            })
        };
        points.extend((1..CHORDS_TO_A_SPAN).map(at).chain([fits[i + 1]]));
    }
    Ok(points)
}

/// A SPLINE, or a few more than `most` of its points.
pub(super) fn spline(entity: &Entity, most: usize) -> Fault<Vec<[f64; 3]>> {
    let (controls, knots, weights) = (entity.corners(0)?, entity.numbers(40)?, entity.numbers(41)?);
    let (degree, closed) = (entity.integer(71)? as usize, entity.integer(70)? & 1 != 0);
    if controls.is_empty() {
        return through(entity, closed, most);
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
