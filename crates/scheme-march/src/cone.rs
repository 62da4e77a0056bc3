//! One pass of fast marching: the cone w = H − k0·d that holds a volume, or that first overflows.
//!
//! Vertices join in the order of their distance d. The level H starts at a ceiling, and is always
//! the one at which those that have joined hold the volume, so it only falls. A vertex leaves again
//! when H falls below its access: the least level at which sand can get to it. The volume jumps
//! where H passes the sill of a hollow, and if the jump is too large, H stops at that sill.

mod deposit;
mod shore;
mod task;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::shore::Shore;
pub use self::task::{Cone, Seed, Stop, Task};
use crate::distance::{Arrival, Entry, Front, IN_SIGHT, Origin, Source};
use crate::halt::Halt;
use crate::mark::{Mark, NONE};
use crate::order::ordinal;
use crate::pile::Pile;
use crate::stars::Stars;

/// The storage of passes, and the record of the last.
pub struct Marcher {
    pub entries: Vec<Entry>,
    pub passes: u64,
    marks: Vec<Mark>,
    sources: Vec<Source>,
    /// Offers, nearest first, as the bits of the distance and then the vertex.
    queue: BinaryHeap<Reverse<u64>>,
    shore: Shore,
    /// Vertices that have just left although they are under the cone.
    cut_off: Vec<u32>,
    /// Those of them that have another way in, by its level.
    returning: BinaryHeap<Reverse<(u64, u32)>>,
    level: f64,
    /// The greatest distance so far.
    reached: f64,
    /// The least access that was given up, and its entry.
    cap: (f64, u32),
    /// Σ a_v and Σ a_v·(touch_v − datum) over the covered vertices.
    sums: [f64; 2],
    datum: f64,
}

impl Marcher {
    pub fn new(vertices: usize) -> Self {
        Self {
            entries: Vec::new(),
            passes: 0,
            marks: vec![Mark::BLANK; vertices],
            sources: Vec::new(),
            queue: BinaryHeap::new(),
            shore: Shore::default(),
            cut_off: Vec::new(),
            returning: BinaryHeap::new(),
            level: 0.0,
            reached: 0.0,
            cap: (0.0, NONE),
            sums: [0.0; 2],
            datum: 0.0,
        }
    }

    /// One pass. It changes no sand, and [`deposit`](Self::deposit) lays its cone.
    pub fn march(&mut self, pile: &Pile<impl Stars>, task: &Task<'_>) -> Result<Cone, Halt> {
        self.start(pile, task);
        while let Some(Reverse(item)) = self.queue.pop() {
            pile.check()?;
            let (distance, vertex) = (f32::from_bits((item >> 32) as u32), item as u32);
            if self.marks[vertex as usize].distance == distance {
                self.visit(pile, task, vertex);
                self.readmit(pile, task);
            }
        }
        task.seeds.iter().for_each(|seed| self.marks[seed.vertex as usize].seed = NONE);
        Ok(self.conclude(pile, task))
    }

    fn start(&mut self, pile: &Pile<impl Stars>, task: &Task<'_>) {
        self.passes += 1;
        self.entries.drain(..).for_each(|entry| self.marks[entry.vertex as usize] = Mark::BLANK);
        self.shore.clear();
        self.reached = 0.0;
        self.sources.clear();
        let at = if let Origin::Apex(apex) = task.origin { apex } else { [0.0; 2] };
        self.sources.push(Source { at, offset: 0.0 });
        (self.level, self.cap, self.sums) = (task.ceiling, (task.ceiling, NONE), [0.0; 2]);
        self.datum = task.seeds.first().map_or(0.0, |seed| pile.surface(seed.vertex));
        for (index, seed) in task.seeds.iter().enumerate() {
            if self.marks[seed.vertex as usize].seed == NONE {
                self.marks[seed.vertex as usize].seed = index as u32;
                self.offer(seed.vertex, self.sown(pile, task, seed).0.distance, NONE);
            }
        }
    }

    #[inline]
    fn front<'a, S>(&'a self, pile: &'a Pile<S>, task: &Task<'a>) -> Front<'a, S> {
        let Self { entries, marks, sources, level, .. } = self;
        Front { pile, origin: task.origin, entries, marks, sources, level: *level }
    }

    fn sown(&self, pile: &Pile<impl Stars>, task: &Task<'_>, seed: &Seed) -> (Arrival, Source) {
        let point = pile.stars.point(seed.vertex);
        let source = seed.bend.unwrap_or_else(|| self.front(pile, task).source(IN_SIGHT, point));
        let arrival = Arrival {
            distance: source.reach(point),
            source: if seed.bend.is_some() { NONE } else { IN_SIGHT },
            parents: [NONE, seed.station],
            share: 0.0,
            clear: f64::MIN,
        };
        (arrival, source)
    }

    #[inline]
    fn offer(&mut self, vertex: u32, distance: f64, source: u32) {
        let (offer, distance) = (&mut self.marks[vertex as usize], distance as f32);
        if distance < offer.distance {
            (offer.distance, offer.source) = (distance, source);
            self.queue.push(Reverse(u64::from(distance.to_bits()) << 32 | u64::from(vertex)));
        }
    }

    /// Takes up the nearest offer. It was a guess from one neighbour, so it is checked against all.
    #[inline]
    fn visit(&mut self, pile: &Pile<impl Stars>, task: &Task<'_>, vertex: u32) {
        let mark = &mut self.marks[vertex as usize];
        let offer = *mark;
        (mark.distance, mark.source) = (f32::INFINITY, NONE);
        let (front, seed) = (self.front(pile, task), task.seeds.get(offer.seed as usize));
        let straight = (offer.source != NONE).then(|| front.straight(vertex, offer.source));
        let (mut arrival, mut source) = match straight.flatten() {
            Some(arrival) => (arrival, None),
            None => {
                let (found, sown) =
                    (front.earliest(vertex), seed.map(|s| self.sown(pile, task, s)));
                let sooner = |(sown, _): &(Arrival, Source)| {
                    found.is_none_or(|(found, _)| sown.distance < found.distance * (1.0 - 1e-12))
                };
                let Some((arrival, source)) = sown.filter(sooner).or(found) else { return };
                if arrival.distance as f32 > offer.distance * (1.0 + 1e-6) {
                    return self.offer(vertex, arrival.distance, NONE);
                }
                (arrival, Some(source))
            }
        };
        if arrival.distance < self.reached - 0.1 * pile.stars.spacing(vertex) {
            let reconciled = front.reconcile(vertex, arrival);
            source = source.filter(|_| reconciled.distance == arrival.distance);
            arrival = reconciled;
        }
        let entry = front.entry_for(vertex, arrival, seed.is_some());
        if entry.access < self.level {
            self.reached = self.reached.max(arrival.distance);
            self.admit(pile, task, entry, source);
        }
    }

    /// Lets vertices that were cut off return, lowest way first. They keep their distances.
    #[inline]
    fn readmit(&mut self, pile: &Pile<impl Stars>, task: &Task<'_>) {
        let again = |marcher: &Self, vertex: u32| {
            let mark = marcher.marks[vertex as usize];
            let arrival =
                marcher.entries[mark.known().filter(|_| !mark.is_covered())? as usize].arrival;
            let front = marcher.front(pile, task);
            let entry = front.entry_for(vertex, front.reconcile(vertex, arrival), false);
            (entry.access < marcher.level).then_some(entry)
        };
        loop {
            while let Some(vertex) = self.cut_off.pop() {
                let entry = again(self, vertex);
                self.returning.extend(entry.map(|entry| Reverse((ordinal(entry.access), vertex))));
            }
            let Some(Reverse((_, vertex))) = self.returning.pop() else { return };
            if let Some(entry) = again(self, vertex) {
                self.admit(pile, task, entry, None);
            }
        }
    }

    /// Covers a vertex. If its arrival names no source, that is the `new` one or else the vertex.
    #[inline]
    fn admit(
        &mut self,
        pile: &Pile<impl Stars>,
        task: &Task<'_>,
        mut entry: Entry,
        new: Option<Source>,
    ) {
        if entry.arrival.source == NONE {
            let own = Source { at: pile.stars.point(entry.vertex), offset: entry.arrival.distance };
            entry.arrival.source = self.sources.len() as u32;
            self.sources.push(new.unwrap_or(own));
        }
        let (index, vertex) = (self.entries.len() as u32, entry.vertex as usize);
        self.entries.push(entry);
        self.marks[vertex].cover(index);
        if task.spills && pile.stars.is_outlet(entry.vertex) {
            self.cap = (entry.access, index);
            self.marks[vertex].leave_dry();
        } else {
            self.count(pile, &entry, 1.0);
            self.shore.push(entry.access, index);
        }
        self.lower(pile, task.volume);
        if !self.marks[vertex].is_covered() {
            return;
        }
        let source = entry.arrival.source;
        for other in pile.stars.neighbours(entry.vertex) {
            let mark = self.marks[other as usize];
            if mark.is_covered() | (mark.known().is_none() & (mark.source == source)) {
                continue;
            } else if mark.known().is_some() {
                self.cut_off.push(other);
            } else {
                let point = pile.stars.point(other);
                let distance = self.front(pile, task).source(source, point).reach(point);
                let over = pile.surface(other) + pile.repose * distance - self.level;
                if over < 0.0 || over < pile.slack(other, distance) {
                    self.offer(other, distance, source);
                }
            }
        }
    }

    #[inline]
    fn count(&mut self, pile: &Pile<impl Stars>, entry: &Entry, sign: f64) {
        let area = sign * pile.stars.area(entry.vertex);
        self.sums = [self.sums[0] + area, self.sums[1] + area * (entry.touch - self.datum)];
    }

    /// Lowers the level to the one that holds the volume, and drops the vertices above it.
    #[inline]
    fn lower(&mut self, pile: &Pile<impl Stars>, volume: f64) {
        loop {
            let Some((access, index)) = self.shore.highest() else {
                self.sums = [0.0; 2];
                self.level = self.cap.0;
                return;
            };
            self.level = self.cap.0.min(self.datum + (volume + self.sums[1]) / self.sums[0]);
            // The last vertex stays if rounding hides the volume.
            let is_last = self.shore.len() == 1 && !self.entries[index as usize].is_in_hollow();
            let bound = if is_last { self.cap.0 } else { self.level };
            if access < ordinal(bound) {
                return;
            }
            let entry = self.entries[index as usize];
            self.shore.pop();
            self.marks[entry.vertex as usize].leave_dry();
            self.count(pile, &entry, -1.0);
            if entry.is_in_hollow() {
                self.cut_off.push(entry.vertex);
                if entry.access <= self.cap.0 {
                    self.cap = (entry.access, index);
                }
            }
        }
    }

    /// Finds the exact level by Newton's method from above. Some of the vertices that have joined
    /// only let the front pass, and hold nothing.
    fn conclude(&self, pile: &Pile<impl Stars>, task: &Task<'_>) -> Cone {
        let area_of = |entry: &Entry| pile.stars.area(entry.vertex);
        let mut held: Vec<[f64; 2]> = self.covered().map(|(_, e)| [e.touch, area_of(e)]).collect();
        let mut level = self.level;
        loop {
            let lowest = held.iter().fold(level, |lowest, [touch, _]| touch.min(lowest));
            held.retain(|&[touch, _]| touch < level || touch == lowest);
            let add = |[v, a]: [f64; 2], &[touch, area]: &[f64; 2]| {
                [v + area * (level - touch), a + area]
            };
            let [volume, area] = held.iter().fold([0.0; 2], add);
            let lower = level - (volume - task.volume) / area;
            if volume > task.volume * (1.0 + 1e-9) && lower < level {
                level = lower.max(lowest);
                continue;
            }
            let stop = match self.cap.1 {
                _ if level < self.cap.0 || volume >= task.volume * (1.0 - 1e-9) => Stop::Full,
                NONE => Stop::Ceiling,
                index => self.stop_at(index),
            };
            return Cone { level, stop, volume, area };
        }
    }

    /// What kept the level from passing the access of an entry: an outlet, or a hollow.
    fn stop_at(&self, mut index: u32) -> Stop {
        let entry = |index: u32| &self.entries[index as usize];
        if !entry(index).is_in_hollow() {
            return Stop::Outlet(index);
        }
        while entry(entry(index).before).is_in_hollow() {
            index = entry(index).before;
        }
        Stop::Sill(entry(index).before, index)
    }

    /// The entries under the cone, with their indices.
    pub fn covered(&self) -> impl DoubleEndedIterator<Item = (usize, &Entry)> {
        let entries = self.entries.iter().enumerate();
        entries
            .filter(|(index, entry)| self.marks[entry.vertex as usize].covered() == *index as u32)
    }
}

#[cfg(test)]
mod tests;
