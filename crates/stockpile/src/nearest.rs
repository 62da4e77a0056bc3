//! The nearest point of a place to another.

use std::ops::Range;

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, cross, distance, dot, minus};

use crate::Place;

/// The sides in a box that is not halved again.
const LEAF: usize = 4;

/// A place with boxes round the halves of its outline, and round their halves in turn. A search
/// takes about the logarithm of the number of corners.
pub struct Nearest {
    line: Vec<Point>,
    /// The halves of box n are 2n + 1 and 2n + 2.
    boxes: Vec<[Point; 2]>,
    is_area: bool,
    /// The radius of a disc, whose line is its centre.
    radius: f64,
}

impl Nearest {
    /// That of a place which has passed its checks.
    pub fn new(place: &Place) -> Self {
        let (line, radius) = match *place {
            Place::Disk(centre, radius) => (vec![centre], radius),
            _ => (place.outline(), 0.0),
        };
        let boxes = vec![[line[0]; 2]; 2 * line.len().div_ceil(LEAF).next_power_of_two()];
        let mut nearest = Self { line, boxes, is_area: place.is_area(), radius };
        nearest.enclose(0, 0..nearest.line.len() - 1);
        nearest
    }

    fn enclose(&mut self, node: usize, sides: Range<usize>) {
        let corners = self.line[sides.start..=sides.end].iter();
        self.boxes[node] = corners.fold([self.line[sides.start]; 2], |[low, high], at| {
            [[0, 1].map(|k| low[k].min(at[k])), [0, 1].map(|k| high[k].max(at[k]))]
        });
        halves(node, sides)
            .into_iter()
            .flatten()
            .for_each(|(node, sides)| self.enclose(node, sides));
    }

    /// Whether it is a polygon or a disc, and a point lies within.
    pub fn encloses(&self, point: Point) -> bool {
        self.is_area
            && (self.is_inside(point, 0, 0..self.line.len() - 1)
                || distance(self.line[0], point) < self.radius)
    }

    /// Its nearest point to another, which is that one if it lies within.
    pub fn to(&self, point: Point) -> Point {
        if self.encloses(point) {
            return point;
        }
        let mut best = (distance(self.line[0], point), self.line[0]);
        self.search(point, 0, 0..self.line.len() - 1, &mut best);
        if best.0 <= self.radius { point } else { along(best.1, point, self.radius / best.0) }
    }

    fn search(&self, point: Point, node: usize, sides: Range<usize>, best: &mut (f64, Point)) {
        let Some(mut halves) = halves(node, sides.clone()) else {
            for (a, b) in sides.map(|side| (self.line[side], self.line[side + 1])) {
                let side = minus(b, a);
                let foot =
                    along(a, b, (dot(minus(point, a), side) / dot(side, side)).clamp(0.0, 1.0));
                if distance(foot, point) < best.0 {
                    *best = (distance(foot, point), foot);
                }
            }
            return;
        };
        let gap = |node: usize| {
            let [low, high] = self.boxes[node];
            distance(point, [0, 1].map(|k| point[k].max(low[k]).min(high[k])))
        };
        if gap(halves[1].0) < gap(halves[0].0) {
            halves.reverse();
        }
        for (node, sides) in halves {
            if gap(node) < best.0 {
                self.search(point, node, sides, best);
            }
        }
    }

    /// Whether a ray to the east crosses an odd number of these sides.
    fn is_inside(&self, point: Point, node: usize, sides: Range<usize>) -> bool {
        let [low, high] = self.boxes[node];
        if !(low[1]..high[1]).contains(&point[1]) {
            return false;
        }
        let crosses = |side: usize| {
            let (a, b) = (self.line[side], self.line[side + 1]);
            let turn = cross(minus(b, a), minus(point, a)) * (b[1] - a[1]);
            (a[1] <= point[1]) != (b[1] <= point[1]) && turn > 0.0
        };
        match halves(node, sides.clone()) {
            Some([a, b]) => self.is_inside(point, a.0, a.1) != self.is_inside(point, b.0, b.1),
            None => sides.fold(false, |inside, side| inside != crosses(side)),
        }
    }
}

fn halves(node: usize, sides: Range<usize>) -> Option<[(usize, Range<usize>); 2]> {
    let middle = sides.start.midpoint(sides.end);
    (sides.len() > LEAF)
        .then_some([(2 * node + 1, sides.start..middle), (2 * node + 2, middle..sides.end)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_on_the_nearest_of_all_sides_or_is_the_point_within() {
        let radius = |turn: f64| 10.0 + 3.0 * (5.0 * turn).sin();
        let turns = (0..333).map(|k| f64::from(k) / 333.0 * std::f64::consts::TAU);
        let star = Vec::from_iter(turns.map(|t| [radius(t) * t.cos(), radius(t) * t.sin()]));
        let [line, area] = [Place::Line, Place::Polygon].map(|of| Nearest::new(&of(star.clone())));
        for point in
            (0..400).map(|k| [f64::from(k % 20) * 1.7 - 16.0, f64::from(k / 20) * 1.6 - 15.5])
        {
            let gaps = star
                .windows(2)
                .map(|side| distance(Nearest::new(&Place::Line(side.into())).to(point), point));
            assert!(
                (distance(line.to(point), point) - gaps.fold(f64::MAX, f64::min)).abs() < 1e-12
            );
            let over = point[0].hypot(point[1]) - radius(point[1].atan2(point[0]));
            assert!(over.abs() < 0.05 || (area.to(point) == point) == (over < 0.0));
        }
        assert_eq!(Nearest::new(&Place::Disk([1.0, 1.0], 2.0)).to([1.0, 5.0]), [1.0, 3.0]);
    }
}
