//! One leg of the sand's way: a stream from a source, or from the sill of a pile that overflows.

use sandflux_mesh::plane::{along, cross, distance, minus};
use sandflux_scheme::Point;

use crate::cone::{Marcher, Seed};
use crate::distance::Source;
use crate::halt::Halt;
use crate::mark::NONE;
use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::Station;
use crate::stream;

/// A stream is straight while it is no longer than its chord by this share.
const STRAIGHT: f64 = 1e-3;

/// The way over the pile of an earlier leg, to the sill.
#[derive(Default)]
struct Approach {
    /// The station of the earlier leg at which it starts.
    station: usize,
    way: Vec<Station>,
}

pub struct Leg {
    stations: Vec<Station>,
    /// The height of each station, which never rises.
    heights: Vec<f64>,
    /// The volume that has left the stream at each station.
    drawn: Vec<f64>,
    approach: Approach,
    /// The height on the stream at which the apex was last found.
    pub apex: f64,
    /// While more than this remains to be poured, the hollow below is known to have room.
    pub room_until: f64,
}

impl Leg {
    pub fn from_source(pile: &Pile<impl Stars>, source: Station) -> Result<Self, Halt> {
        let top = source.value(|vertex| pile.ground[vertex as usize]);
        Self::new(pile, vec![source], top, Approach::default())
    }

    /// The leg over the sill at which the last pass stopped, into the hollow beyond it.
    pub fn from_sill(
        pile: &Pile<impl Stars>,
        marcher: &Marcher,
        sill: u32,
        hollow: u32,
        apex: Point,
    ) -> Result<Self, Halt> {
        let [top, below] =
            [sill, hollow].map(|index| Station::vertex(marcher.entries[index as usize].vertex));
        let is_bare = |station: &Station| station.vertices().all(|vertex| pile.is_bare(vertex));
        let crest = top.corners()[0].0;
        let falls_to = |vertex: u32| {
            let run = distance(pile.stars.point(crest), pile.stars.point(vertex));
            pile.surface(crest) - pile.surface(vertex) > pile.repose * run
        };
        // The ground's fall line may lead back under the pile, or to no vertex that has room.
        let leads_on =
            |next: &Station| is_bare(&top) && is_bare(next) && next.vertices().any(falls_to);
        let next = stream::descend(pile, &top, &top).filter(leads_on);
        let mut stations = vec![top, next.unwrap_or(below)];
        stations.dedup();
        let height = top.value(|vertex| pile.surface(vertex));
        Self::new(pile, stations, height, approach(pile, marcher, sill, apex))
    }

    fn new(
        pile: &Pile<impl Stars>,
        mut stations: Vec<Station>,
        top: f64,
        approach: Approach,
    ) -> Result<Self, Halt> {
        stream::run(pile, &mut stations)?;
        let mut heights = vec![top];
        for station in &stations[1..] {
            let ground = station.value(|vertex| pile.ground[vertex as usize]);
            heights.push(ground.min(heights[heights.len() - 1]));
        }
        let (drawn, apex) = (vec![0.0; stations.len()], heights[heights.len() - 1]);
        Ok(Self { stations, heights, drawn, approach, apex, room_until: f64::NEG_INFINITY })
    }

    pub fn top(&self) -> f64 {
        self.heights[0]
    }

    pub fn foot(&self) -> f64 {
        self.heights[self.heights.len() - 1]
    }

    /// A quantity of the vertices, at its end.
    pub fn at_end(&self, value: impl Fn(u32) -> f64) -> f64 {
        self.stations[self.stations.len() - 1].value(value)
    }

    /// If the stream runs off the domain, sends a volume that way.
    pub fn spill(&mut self, pile: &Pile<impl Stars>, volume: f64) -> bool {
        let last = self.stations.len() - 1;
        let leaves = self.stations[last].is_outlet(&pile.stars);
        self.drawn[last] += if leaves { volume } else { 0.0 };
        leaves
    }

    /// Takes a volume from the stream at a station, and says where that is.
    pub fn draw(&mut self, points: &[Point], station: u32, volume: f64) -> Point {
        self.drawn[station as usize] += volume;
        points[station as usize]
    }

    pub fn points(&self, pile: &Pile<impl Stars>) -> Vec<Point> {
        self.stations.iter().map(|station| station.point(&pile.stars)).collect()
    }

    /// The point of the stream at a height, and the vertices beside the stream from there down.
    /// A cone from that point covers the stream, however narrow it is on the mesh.
    pub fn sow(&self, pile: &Pile<impl Stars>, height: f64, seeds: &mut Vec<Seed>) -> Point {
        let last = self.stations.len() - 1;
        let below = match height >= self.top() {
            true => 0,
            false => self.heights.partition_point(|&other| other > height).min(last),
        };
        let above = below.saturating_sub(1);
        let drop = self.heights[above] - self.heights[below];
        let share = if drop > 0.0 { ((self.heights[above] - height) / drop).min(1.0) } else { 1.0 };
        let point = |index: usize| self.stations[index].point(&pile.stars);
        let apex = along(point(above), point(below), share);

        seeds.clear();
        let mut bend = None;
        let mut walked = Source { at: apex, offset: 0.0 };
        for index in if share < 1.0 { above } else { below }..=last {
            if index >= below {
                let next = Source { at: point(index), offset: walked.reach(point(index)) };
                let from = bend.unwrap_or(Source { at: apex, offset: 0.0 });
                if next.offset - from.offset > (1.0 + STRAIGHT) * distance(from.at, next.at) {
                    bend = Some(walked);
                }
                walked = next;
            }
            let seed = |vertex| Seed { vertex, station: index as u32, bend };
            seeds.extend(self.stations[index].vertices().map(seed));
        }
        apex
    }

    /// Enters the sand that it carried in the pile's transport, and draws it from the leg before.
    pub fn close(self, pile: &mut Pile<impl Stars>, before: Option<&mut Leg>) {
        let mut carry = |from: &Station, to: &Station, volume: f64| {
            let span = minus(to.point(&pile.stars), from.point(&pile.stars));
            for &(vertex, weight) in from.corners().iter().chain(to.corners()) {
                pile.carry(vertex, volume * weight / 2.0, span);
            }
        };
        let mut flow = 0.0;
        for index in (1..self.stations.len()).rev() {
            flow += self.drawn[index];
            carry(&self.stations[index - 1], &self.stations[index], flow);
        }
        flow += self.drawn[0];
        if let Some(before) = before {
            let Approach { station, way } = &self.approach;
            let starts = way[1..].iter().chain([&before.stations[*station]]);
            starts.zip(way).for_each(|(from, to)| carry(from, to, flow));
            before.drawn[*station] += flow;
        }
    }
}

/// The way back from an entry to its seed, by the parents that lie nearest to its ray.
fn approach(pile: &Pile<impl Stars>, marcher: &Marcher, mut index: u32, apex: Point) -> Approach {
    let point = |index: u32| pile.stars.point(marcher.entries[index as usize].vertex);
    let ray = minus(point(index), apex);
    let aside = |index: u32| cross(ray, minus(point(index), apex)).abs();
    let mut way = Vec::new();
    loop {
        let entry = &marcher.entries[index as usize];
        way.push(Station::vertex(entry.vertex));
        index = match entry.arrival.parents {
            [NONE, station] => return Approach { station: station as usize, way },
            [first, second] if aside(first) <= aside(second) => first,
            [_, second] => second,
        };
    }
}
