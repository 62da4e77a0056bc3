//! The ways down from each node, and how far it is under the repose.
//!
//! On a triangle with arms e₁, e₂ and drops d₁, d₂ along them, the fall line is q₁·e₁ + q₂·e₂ with
//! q = G⁻¹·d, where G is their Gram matrix. If both q are positive, the slope is s = √(q·d).
//! Otherwise the steepest way is along an arm.

use sandflux_mesh::plane::{dot, minus};
use sandflux_scheme::Point;

use super::region::{NONE, Region};
use crate::pile::Pile;
use crate::stars::Stars;

/// A slope or a depth below this share of k0 or k0·h is rounding.
const ROUNDING: f64 = 1e-7;
/// A bare node with a wider gap than this, in units of k0·h, passes nothing on in this sweep. So
/// the region does not run down a gentle slope ahead of the sand.
const WIDE_GAP: f64 = 0.25;
/// An edge with no more width than this, such as the diagonal of a grid, has none.
const LEAST_WIDTH: f32 = 1e-4;

/// How a node shares its outflow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sharing {
    /// Among all its lower neighbours, as finite volumes do: θ_n ∝ width_n·drop_n. This varies
    /// smoothly with the surface, which keeps large doses stable. If no width leads down, as in a
    /// gully along the diagonals of a grid, or in one dimension, the steepest way serves.
    Spread,
    /// Between the ends of its steepest way: θ ∝ q. This is the derivative of the gap, so that
    /// sweeps with no dose are Newton's method, and soon leave nothing too steep.
    Steepest,
}

/// A neighbour, as seen from a node.
#[derive(Clone, Copy)]
struct Arm {
    end: u32,
    span: Point,
    /// The square of its length.
    square: f64,
    /// How much lower its end is.
    drop: f64,
}

impl Arm {
    #[inline]
    fn new(region: &Region, node: usize, end: u32) -> Self {
        let (from, to) = (&region.sites[node], &region.sites[end as usize]);
        let span = minus(to.point, from.point);
        Self { end, span, square: dot(span, span), drop: from.height - to.height }
    }
}

/// A direction of descent.
#[derive(Clone, Copy, Default)]
struct Way {
    /// s².
    square: f64,
    ends: [u32; 2],
    /// The q of each end.
    parts: [f64; 2],
}

impl Way {
    #[inline]
    fn along(arm: &Arm) -> Self {
        let part = arm.drop.max(0.0) / arm.square;
        Self { square: part * arm.drop, ends: [arm.end; 2], parts: [part, 0.0] }
    }

    /// The fall line of a triangle, if it runs between two arms that both descend.
    #[inline]
    fn between(a: &Arm, b: &Arm) -> Option<Self> {
        let both = dot(a.span, b.span);
        let parts = [b.square * a.drop - both * b.drop, a.square * b.drop - both * a.drop];
        (parts[0] > 0.0 && parts[1] > 0.0 && a.drop > 0.0 && b.drop > 0.0).then(|| {
            let scale = (a.square * b.square - both * both).recip();
            let parts = parts.map(|part| part * scale);
            Self { square: parts[0] * a.drop + parts[1] * b.drop, ends: [a.end, b.end], parts }
        })
    }

    #[inline]
    fn or_steeper(self, other: Self) -> Self {
        if other.square > self.square { other } else { self }
    }
}

/// The steepest way from a node.
///
/// The far side of a triangle cuts under a rounded pile, which then seems too steep. So the triangle
/// is split by an arm to the node beyond that side, if this gives a gentler slope.
#[inline]
fn steepest(region: &Region, node: usize) -> Way {
    let mut best = Way::default();
    let height = region.sites[node].height;
    for spoke in region.star(node) {
        if region.sites[spoke.end as usize].height >= height {
            continue;
        }
        let first = Arm::new(region, node, spoke.end);
        best = best.or_steeper(Way::along(&first));
        if spoke.next == NONE {
            continue;
        }
        let second = Arm::new(region, node, spoke.next);
        let Some(mut way) = Way::between(&first, &second) else { continue };
        if spoke.beyond != NONE && way.square > best.square {
            let middle = Arm::new(region, node, spoke.beyond);
            let halves = [Way::between(&first, &middle), Way::between(&middle, &second)];
            let split = halves.into_iter().flatten().fold(Way::along(&middle), Way::or_steeper);
            way = if split.square < way.square * (1.0 - 1e-9) { split } else { way };
        }
        best = best.or_steeper(way);
    }
    best
}

/// The share θ of a node's outflow that goes to a lower node.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub end: u32,
    pub share: f64,
}

/// Where the sand of a node goes. A node with no links is a sink or an outlet.
#[derive(Clone, Copy, Default)]
pub struct Exit {
    /// How far the node could rise before it is at the repose: (k0 − s) times the run of its way.
    pub gap: f64,
    first: u32,
    count: u16,
    pub is_outlet: bool,
    /// Whether it has no sand of this pour, and is steeper than the repose.
    pub slides: bool,
}

impl Exit {
    /// Its place among all the links.
    #[inline]
    pub fn links(&self) -> std::ops::Range<usize> {
        self.first as usize..self.first as usize + usize::from(self.count)
    }
}

#[derive(Default)]
pub struct Ways {
    pub exits: Vec<Exit>,
    pub links: Vec<Link>,
    /// The open nodes, each before those that it links to.
    pub order: Vec<u32>,
    /// The links into each node from those that are not yet in order, and one for the node itself.
    waiting: Vec<u32>,
}

impl Ways {
    /// Finds the exits of the open nodes, and opens those that they lead to. Gives the greatest
    /// height of sand over the repose, in units of k0·h.
    pub fn find(&mut self, region: &mut Region, pile: &Pile<impl Stars>, sharing: Sharing) -> f64 {
        let (mut place, mut excess) = (0, 0.0);
        self.links.clear();
        while let Some(node) = region.opened.get(place).map(|&node| node as usize) {
            place += 1;
            let mut exit = self.exit(region, node, pile.repose, sharing);
            exit.is_outlet = exit.count == 0 && pile.stars.is_outlet(region.vertex(node));
            self.links[exit.links()].iter().for_each(|link| region.open(pile, link.end as usize));
            let plot = &region.plots[node];
            if plot.depth > 0.0 && -exit.gap > excess * plot.fall {
                excess = -exit.gap / plot.fall;
            }
            if self.exits.len() <= node {
                self.exits.resize(region.plots.len(), Exit::default());
            }
            self.exits[node] = exit;
        }
        self.sort(region);
        excess
    }

    /// The exit of a node, whose links are added.
    fn exit(&mut self, region: &Region, node: usize, repose: f64, sharing: Sharing) -> Exit {
        let (plot, first, way) = (&region.plots[node], self.links.len(), steepest(region, node));
        let (slope, is_bare) = (way.square.sqrt(), plot.depth <= ROUNDING * plot.fall);
        let descends = slope > ROUNDING * repose;
        let run = slope / (way.parts[0] + way.parts[1]);
        let mut gap = if descends { (repose - slope) * run } else { f64::INFINITY };
        let slides = is_bare && slope > repose * (1.0 + 10.0 * ROUNDING);
        if !descends || (is_bare && gap > WIDE_GAP * plot.fall) {
            let arms = region.star(node).iter().map(|spoke| Arm::new(region, node, spoke.end));
            gap = arms.fold(gap, |gap, arm| gap.min(repose * arm.square.sqrt() - arm.drop));
        } else {
            if sharing == Sharing::Spread {
                let height = region.sites[node].height;
                for spoke in region.star(node).iter().filter(|spoke| spoke.width > LEAST_WIDTH) {
                    let drop = height - region.sites[spoke.end as usize].height;
                    if drop > ROUNDING * plot.fall {
                        self.links
                            .push(Link { end: spoke.end, share: f64::from(spoke.width) * drop });
                    }
                }
            }
            if self.links.len() == first {
                let links = [0, 1].map(|k| Link { end: way.ends[k], share: way.parts[k] });
                self.links.extend(links.iter().filter(|link| link.share > 0.0));
            }
        }
        let links = &mut self.links[first..];
        let scale = links.iter().map(|link| link.share).sum::<f64>().recip();
        links.iter_mut().for_each(|link| link.share *= scale);
        Exit { gap, first: first as u32, count: links.len() as u16, is_outlet: false, slides }
    }

    /// Puts the nodes in order. Every link descends, so they form no ring.
    fn sort(&mut self, region: &Region) {
        let Self { exits, links, order, waiting } = self;
        waiting.clear();
        waiting.resize(exits.len(), 1);
        links.iter().for_each(|link| waiting[link.end as usize] += 1);
        order.clear();
        let mut release = |node: u32, order: &mut Vec<u32>| {
            waiting[node as usize] -= 1;
            if waiting[node as usize] == 0 {
                order.push(node);
            }
        };
        let mut done = 0;
        for &start in &region.opened {
            release(start, order);
            while let Some(&node) = order.get(done) {
                done += 1;
                let links = &links[exits[node as usize].links()];
                links.iter().for_each(|link| release(link.end, order));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use sandflux_raster::{Grid, Raster};

    use super::*;
    use crate::{Marching, Walls};

    /// The gap of a cell of side 1, at a repose of 1, and the mean step of its links.
    fn exit(height: impl Fn(Point) -> f64, sharing: Sharing) -> (f64, Point) {
        let grid = Grid { size: [9; 2], origin: [-4.5; 2], cell: [1.0; 2] };
        let pile = Marching::on_raster(&Raster::from_fn(grid, height), 1.0, Walls::ALL).pile;
        let (mut region, mut ways) = (Region::new(&pile), Ways::default());
        let node = region.node(&pile, pile.stars.vertex([4, 4]));
        region.open(&pile, node);
        ways.find(&mut region, &pile, sharing);
        let links = &ways.links[ways.exits[node].links()];
        let step = |link: &Link| Arm::new(&region, node, link.end).span.map(|x| x * link.share);
        let mean = links.iter().map(step).fold([0.0; 2], |[x, y], [u, v]| [x + u, y + v]);
        (ways.exits[node].gap, mean)
    }

    #[test]
    fn on_a_plane_at_the_repose_both_sharings_follow_the_fall_line() {
        for (sin, cos) in (0..24).map(|k| (0.27 * f64::from(k)).sin_cos()) {
            for sharing in [Sharing::Spread, Sharing::Steepest] {
                let (gap, [x, y]) = exit(|[x, y]| -cos * x - sin * y, sharing);
                assert!(gap.abs() < 1e-12 && (x * sin - y * cos).abs() < 1e-12);
                assert!(x * cos + y * sin > 0.7);
            }
        }
    }

    /// Across the square that has no diagonal that way, the triangle alone would give −0.04.
    #[test]
    fn a_cone_at_the_repose_hardly_seems_too_steep() {
        let (gap, _) = exit(|[x, y]| -(x + 4.0).hypot(y - 4.0), Sharing::Steepest);
        assert!(gap.abs() < 0.003, "{gap}");
    }
}
