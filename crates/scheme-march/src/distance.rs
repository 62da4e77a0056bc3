//! The distance of a vertex from the apex, given those of the covered vertices round it.
//!
//! Each covered vertex has a virtual source: a point S and an offset σ with d = σ + |x − S| near
//! it. Where the apex is in sight that is the apex, and distances are exact. Behind an obstacle it
//! is the obstacle's corner, or is found from the distances at the ends of an edge.

use sandflux_mesh::plane::{along, cross, distance, dot, minus};
use sandflux_scheme::Point;

use crate::mark::{Mark, NONE};
use crate::pile::Pile;
use crate::stars::Stars;

/// The index of the source that stands for the [`Origin`].
pub const IN_SIGHT: u32 = 0;

/// Shares and relative distances that differ by less than this are equal. Rays often run exactly
/// along the edges of a regular mesh, and rounding must not decide on which side.
const ROUNDING: f64 = 1e-9;

/// What distances are measured from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Apex(Point),
    /// A line or a polygon, as the function that gives its nearest point to any other.
    Place(&'a dyn Fn(Point) -> Point),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Source {
    pub at: Point,
    pub offset: f64,
}

impl Source {
    #[inline]
    pub fn reach(&self, point: Point) -> f64 {
        self.offset + distance(self.at, point)
    }
}

/// How the front came to a vertex.
#[derive(Debug, Clone, Copy)]
pub struct Arrival {
    pub distance: f64,
    /// The index of its virtual source.
    pub source: u32,
    /// The entries at the ends of the edge that its ray crossed. A seed has `NONE` and its station.
    pub parents: [u32; 2],
    /// The second parent's share.
    pub share: f32,
    /// The least level of the cone at which its ray is clear of the surface.
    pub clear: f64,
}

/// A vertex that the cone covers, or did at a higher level.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub vertex: u32,
    /// The neighbour's entry by which sand first gets here.
    pub before: u32,
    pub arrival: Arrival,
    /// w + k0·d: the level at which the cone meets the surface here.
    pub touch: f64,
    /// The level from which sand gets here: the greatest `touch` on the way. On sand it is a little
    /// lower, so that a thin sliver can pass between the vertices.
    pub access: f64,
    /// The level that sand must reach to go on from here, if it can go on into a hollow.
    pub sill: f64,
}

impl Entry {
    pub fn is_in_hollow(&self) -> bool {
        self.access > self.touch
    }
}

/// The covered vertices, as one that is about to join them sees them.
pub struct Front<'a, S> {
    pub pile: &'a Pile<S>,
    pub origin: Origin<'a>,
    pub entries: &'a [Entry],
    pub marks: &'a [Mark],
    pub sources: &'a [Source],
    pub level: f64,
}

impl<S: Stars> Front<'_, S> {
    /// A virtual source as seen from a point.
    #[inline]
    pub fn source(&self, index: u32, from: Point) -> Source {
        match self.origin {
            Origin::Place(nearest) if index == IN_SIGHT => {
                Source { at: nearest(from), offset: 0.0 }
            }
            _ => self.sources[index as usize],
        }
    }

    #[inline]
    fn entry(&self, vertex: u32) -> Option<&Entry> {
        self.entries.get(self.marks[vertex as usize].covered() as usize)
    }

    /// The arrival by a straight ray from a source that both ends of the edge on its way share.
    #[inline]
    pub fn straight(&self, vertex: u32, index: u32) -> Option<Arrival> {
        let point = self.pile.stars.point(vertex);
        let source = self.source(index, point);
        let ends = self.pile.stars.wedge_towards(vertex, minus(source.at, point))?;
        let share = self.crossing(point, ends, source.at)?;
        let ends = if share == 0.0 || share == 1.0 { [ends[share as usize]; 2] } else { ends };
        let (first, second) = (self.entry(ends[0])?, self.entry(ends[1])?);
        (first.arrival.source == index && second.arrival.source == index)
            .then(|| self.through(ends, share, source.reach(point), index))
    }

    /// The earliest arrival over any wedge. Its source is new if its index is `NONE`.
    pub fn earliest(&self, vertex: u32) -> Option<(Arrival, Source)> {
        let point = self.pile.stars.point(vertex);
        let mut best: Option<(Arrival, Source)> = None;
        let mut keep = |found: Option<(Arrival, Source)>| {
            let Some(new) = found else { return };
            // Of two that arrive together, the one from the farther source is the truer.
            let rank = |(arrival, source): (Arrival, Source)| {
                (arrival.source == NONE, source.offset, arrival.clear)
            };
            let is_better = |old: (Arrival, Source)| match new.0.distance / old.0.distance - 1.0 {
                later if later.abs() < ROUNDING => rank(new) < rank(old),
                later => later < 0.0,
            };
            if best.is_none_or(is_better) {
                best = found;
            }
        };
        for ends @ [p, q] in self.pile.stars.wedges(vertex) {
            let (first, second) = (self.entry(p), self.entry(q));
            keep(first.map(|first| self.along(point, first)));
            keep(match (first, second) {
                (None, None) => None,
                (Some(first), Some(second)) if first.arrival.source == second.arrival.source => {
                    let index = first.arrival.source;
                    self.ray(point, ends, self.source(index, point), index)
                }
                (Some(first), Some(second)) => self
                    .triangulate(ends, first, second)
                    .and_then(|s| self.ray(point, ends, s, NONE)),
                (Some(only), None) | (None, Some(only)) => self.skirt(point, ends, only),
            });
        }
        best
    }

    /// The arrival along an edge. Its covered end is a new source, unless its own ray goes this way.
    fn along(&self, point: Point, from: &Entry) -> (Arrival, Source) {
        let corner =
            Source { at: self.pile.stars.point(from.vertex), offset: from.arrival.distance };
        let (own, distance) = (self.source(from.arrival.source, point), corner.reach(point));
        let (index, source) = match own.reach(point) > distance * (1.0 - 1e-12) {
            true => (from.arrival.source, own),
            false => (NONE, corner),
        };
        (self.through([from.vertex; 2], 0.0, distance, index), source)
    }

    /// Where the ray from `point` to `source` crosses an edge, as the second end's share.
    #[inline]
    fn crossing(&self, point: Point, [p, q]: [u32; 2], source: Point) -> Option<f64> {
        let ray = minus(source, point);
        let first = minus(self.pile.stars.point(p), point);
        if p == q {
            return (self.pile.stars.dim() == 1 && dot(first, ray) > 0.0).then_some(0.0);
        }
        let (before, after) =
            (cross(first, ray), cross(ray, minus(self.pile.stars.point(q), point)));
        let slack = ROUNDING * (before + after);
        (slack > 0.0 && before.min(after) > -slack).then(|| match (before < slack, after < slack) {
            (true, _) => 0.0,
            (_, true) => 1.0,
            _ => before / (before + after),
        })
    }

    fn ray(
        &self,
        point: Point,
        ends: [u32; 2],
        source: Source,
        index: u32,
    ) -> Option<(Arrival, Source)> {
        let share = self.crossing(point, ends, source.at)?;
        Some((self.through(ends, share, source.reach(point), index), source))
    }

    /// An arrival across an edge whose ends are both covered.
    #[inline]
    fn through(&self, ends: [u32; 2], share: f64, distance: f64, source: u32) -> Arrival {
        let parents = ends.map(|end| self.marks[end as usize].covered());
        let [first, second] = parents.map(|parent| self.entries[parent as usize].arrival.clear);
        let clear = first + share * (second - first);
        Arrival { distance, source, parents, share: share as f32, clear }
    }

    /// The point at the right distances from both ends of an edge, beyond it.
    fn triangulate(&self, ends: [u32; 2], first: &Entry, second: &Entry) -> Option<Source> {
        let offset = |entry: &Entry| self.sources[entry.arrival.source as usize].offset;
        let offset = offset(first).min(offset(second));
        let [near, far] = [first, second].map(|entry| entry.arrival.distance - offset);
        let [p, q] = ends.map(|end| self.pile.stars.point(end));
        let edge = minus(q, p);
        let square = dot(edge, edge);
        let ahead = ((near - far) * (near + far) + square) / (2.0 * square);
        let aside = (near * near / square - ahead * ahead).sqrt();
        let foot = along(p, q, ahead);
        let at = [foot[0] + aside * edge[1], foot[1] - aside * edge[0]];
        aside.is_finite().then_some(Source { at, offset })
    }

    /// Continues the ray of an edge's only covered end. The other end must be about bare or not yet
    /// due, and so not in a shadow, and the ray must be clear of the surface.
    fn skirt(&self, point: Point, ends: [u32; 2], only: &Entry) -> Option<(Arrival, Source)> {
        let (pile, index) = (self.pile, only.arrival.source);
        let source = self.source(index, point);
        let share = self.crossing(point, ends, source.at)?;
        let (other, share) =
            if ends[0] == only.vertex { (ends[1], share) } else { (ends[0], 1.0 - share) };
        let at = pile.stars.point(other);
        let (own, theirs) = (source.reach(point), self.source(index, at).reach(at));
        let touch = pile.surface(other) + pile.repose * theirs;
        let depth =
            pile.settings.clearance * pile.repose * distance(at, pile.stars.point(only.vertex));
        let shadowed = share > 0.0 && theirs < own * (1.0 - 1e-6) && touch + depth < self.level;
        let clear = only.arrival.clear.max(only.touch + share * (touch - only.touch) - depth);
        let parents = [self.marks[only.vertex as usize].covered(); 2];
        let arrival = Arrival { distance: own, source: index, parents, share: 0.0, clear };
        (!shadowed && clear <= self.level).then_some((arrival, source))
    }

    /// Brings a distance within an edge's length of each covered neighbour's, so that no slope
    /// exceeds k0. Only a vertex that joins out of turn needs this. If the distance changes, the
    /// vertex is its own source.
    pub fn reconcile(&self, vertex: u32, arrival: Arrival) -> Arrival {
        let (stars, mut range) = (&self.pile.stars, [0.0, f64::INFINITY]);
        for entry in stars.neighbours(vertex).filter_map(|other| self.entry(other)) {
            let length = distance(stars.point(vertex), stars.point(entry.vertex)) * (1.0 + 1e-9);
            let theirs = entry.arrival.distance;
            range = [(theirs - length).max(range[0]), (theirs + length).min(range[1])];
        }
        match arrival.distance.max(range[0]).min(range[1]) {
            same if same == arrival.distance => arrival,
            distance => Arrival { distance, source: NONE, ..arrival },
        }
    }

    /// The entry for a vertex, with the lowest access that its covered neighbours offer.
    ///
    /// A hollow begins only on bare ground. Sand is nowhere steeper than k0, so on it `touch` never
    /// falls along a ray, and any dip among the vertices is the mesh's own.
    #[inline]
    pub fn entry_for(&self, vertex: u32, mut arrival: Arrival, seed: bool) -> Entry {
        let touch = self.pile.surface(vertex) + self.pile.repose * arrival.distance;
        let (mut sill, mut before) = (if seed { touch } else { f64::INFINITY }, NONE);
        for other in self.pile.stars.neighbours(vertex) {
            if let Some(entry) = self.entry(other).filter(|entry| entry.sill < sill) {
                (sill, before) = (entry.sill, self.marks[other as usize].covered());
                if sill <= touch {
                    break;
                }
            }
        }
        arrival.clear =
            arrival.clear.max(touch - self.pile.settings.clearance * self.pile.fall(vertex));
        let (access, sill) = match sill > touch || self.pile.is_bare(vertex) {
            true => (sill.max(touch), sill.max(touch)),
            false => (touch - self.pile.slack(vertex, arrival.distance), f64::MIN),
        };
        Entry { vertex, before, arrival, touch, access, sill }
    }
}
