//! A unit volume spread over a disc.

use std::f64::consts::PI;

use sandflux_mesh::Point;

use super::footprint::{Footprint, Ground};
use super::line;
use crate::plane::{Bounds, between, cross, dot, minus, norm, scaled};

/// The moments (1/|D|) ∫_{σ∩D} λᵢ of a disc D, in closed form. A disc far smaller than
/// any cell is a point.
pub(super) fn disk(ground: &Ground, centre: Point, radius: f64) -> Footprint {
    let mesh = &*ground.mesh;
    if radius < 1e-6 * ground.least_width {
        return line::point(ground, centre);
    }
    if mesh.dim() == 1 {
        return line::line(ground, &[[centre[0] - radius, 0.0], [centre[0] + radius, 0.0]]);
    }
    let mut footprint = Footprint::default();
    for cell in ground.cells_near(Bounds::around([centre]).grown(radius)) {
        let corners = [0, 1, 2].map(|i| scaled(minus(mesh.corner(cell, i), centre), 1.0 / radius));
        if corners.iter().all(|&corner| dot(corner, corner) <= 1.0) {
            footprint.add(cell, mesh.measure(cell) / (PI * radius * radius), [1.0; 3]);
        } else if let Some(Overlap { area, moment }) = overlap(corners) {
            let at = ground.barycentric(cell, centre, scaled(moment, radius / area));
            footprint.add(cell, area.abs() / PI, at);
        }
    }
    footprint.closed()
}

/// The signed area ∫ 1 and moment ∫ x of a region.
#[derive(Default)]
struct Overlap {
    area: f64,
    moment: Point,
}

/// What a triangle shares with the unit disc. Each edge adds a triangle with the origin
/// for its part within the circle, and a sector for each part without.
fn overlap(corners: [Point; 3]) -> Option<Overlap> {
    let mut sum = Overlap::default();
    let mut cut = false;
    for edge in 0..3 {
        let (a, b) = (corners[edge], corners[(edge + 1) % 3]);
        let span = minus(b, a);
        let squared = dot(span, span);
        let closest = -dot(a, span) / squared;
        let half_chord = ((1.0 - cross(a, span).powi(2) / squared).max(0.0) / squared).sqrt();
        let (enter, leave) = ((closest - half_chord).max(0.0), (closest + half_chord).min(1.0));
        if enter >= leave {
            sum.add_sector(a, b);
            continue;
        }
        cut = true;
        let (first, last) = (between(a, b, enter), between(a, b, leave));
        if enter > 0.0 {
            sum.add_sector(a, first);
        }
        sum.add_triangle(first, last);
        if leave < 1.0 {
            sum.add_sector(last, b);
        }
    }
    // Without a cut the area is π or, but for rounding, zero.
    (sum.area.abs() > if cut { 0.0 } else { 1.0 }).then_some(sum)
}

impl Overlap {
    fn add_triangle(&mut self, a: Point, b: Point) {
        let area = cross(a, b) / 2.0;
        self.area += area;
        self.moment = [0, 1].map(|k| self.moment[k] + area * (a[k] + b[k]) / 3.0);
    }

    fn add_sector(&mut self, from: Point, to: Point) {
        let [a, b] = [from, to].map(|p| scaled(p, 1.0 / norm(p)));
        self.area += cross(a, b).atan2(dot(a, b)) / 2.0;
        self.moment = [self.moment[0] + (b[1] - a[1]) / 3.0, self.moment[1] + (a[0] - b[0]) / 3.0];
    }
}
