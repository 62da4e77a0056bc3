//! Checks the cone of a pass, and lays it on the pile.

use sandflux_mesh::plane::{along, minus};
use sandflux_scheme::Point;

use super::Marcher;
use super::task::Cone;
use crate::distance::Entry;
use crate::mark::NONE;
use crate::pile::Pile;
use crate::stars::Stars;

impl Marcher {
    /// Whether the distances hold at the cone's level. They were found at higher levels, at which a
    /// ray may have passed over ground that now stands in its way.
    pub fn is_clear(&self, pile: &Pile<impl Stars>, cone: &Cone, volume: f64) -> bool {
        let hidden =
            |entry: &&Entry| entry.arrival.clear > cone.level && entry.access <= cone.level;
        let depth = |entry: &Entry| match pile.stars.is_outlet(entry.vertex) {
            true => volume,
            false => pile.stars.area(entry.vertex) * (cone.level - entry.touch).max(0.0),
        };
        self.entries.iter().filter(hidden).map(depth).sum::<f64>() < 1e-3 * volume
    }

    /// Lays `volume` under the cone, which is its own but for rounding, and carries that and any
    /// `spill` to an entry back along the rays. `draw` hears what each station of the stream gives.
    pub fn deposit(
        &self,
        pile: &mut Pile<impl Stars>,
        cone: &Cone,
        volume: f64,
        spill: Option<(u32, f64)>,
        mut draw: impl FnMut(u32, f64) -> Point,
    ) {
        let mut demand = vec![0.0; self.entries.len()];
        for (index, entry) in self.covered() {
            let depth = match cone.volume > 0.0 {
                true => (cone.level - entry.touch).max(0.0) * (volume / cone.volume),
                false if entry.touch <= cone.level && volume > 0.0 => volume / cone.area,
                false => 0.0,
            };
            pile.thickness[entry.vertex as usize] += depth;
            demand[index] = depth * pile.stars.area(entry.vertex);
        }
        spill.into_iter().for_each(|(index, volume)| demand[index as usize] += volume);
        for (index, &Entry { vertex, arrival, .. }) in self.entries.iter().enumerate().rev() {
            let (flow, point) = (demand[index], pile.stars.point(vertex));
            if let [NONE, station] = arrival.parents {
                pile.carry(vertex, flow, minus(point, draw(station, flow)));
            } else if flow > 0.0 {
                let ends = arrival.parents.map(|parent| self.entries[parent as usize].vertex);
                let share = f64::from(arrival.share);
                let from = along(pile.stars.point(ends[0]), pile.stars.point(ends[1]), share);
                pile.carry(vertex, flow / 2.0, minus(point, from));
                for (end, share) in [(0, 1.0 - share), (1, share)] {
                    demand[arrival.parents[end] as usize] += flow * share;
                    pile.carry(ends[end], flow * share / 2.0, minus(point, from));
                }
            }
        }
    }
}
