//! Pours one portion at one point, through all the hollows that it fills on its way.
//!
//! The way is a stack of legs. The last one's cone takes an instalment. If that overflows, a leg is
//! added at the sill; if it backs up over its own sill, the legs that it buries are dropped.

use crate::apex::Search;
use crate::cone::{Cone, Marcher, Seed, Stop};
use crate::halt::Halt;
use crate::leg::Leg;
use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::Station;

/// What is left of a portion below this share of it is rounding.
const ROUNDING: f64 = 1e-13;

/// What became of a portion.
#[derive(Debug, Clone, Copy, Default)]
pub struct Poured {
    pub spilled: f64,
    /// The greatest thickness under the cones that it raised; zero if there were none.
    pub thickness: f64,
}

pub struct Pourer {
    pub marcher: Marcher,
    /// If it is there, each cone adds the vertices that it covers.
    pub covered: Option<Vec<u32>>,
    seeds: Vec<Seed>,
}

impl Pourer {
    pub fn new(vertices: usize) -> Self {
        Self { marcher: Marcher::new(vertices), covered: None, seeds: Vec::new() }
    }

    pub fn pour(
        &mut self,
        pile: &mut Pile<impl Stars>,
        source: Station,
        volume: f64,
    ) -> Result<Poured, Halt> {
        let mut legs = vec![Leg::from_source(pile, source)?];
        let (mut left, mut instalment, mut poured) = (volume, volume, Poured::default());
        for _ in 0..1000 + 10 * pile.thickness.len() {
            let Some(leg) = legs.last_mut().filter(|_| left > ROUNDING * volume) else {
                drop_legs(pile, &mut legs, |_| true);
                return Ok(poured);
            };
            if leg.spill(pile, left) {
                poured.spilled = std::mem::take(&mut left);
                continue;
            }
            let room = left - leg.room_until;
            let has_room = room > ROUNDING * volume;
            let asked = instalment.min(if has_room { room.min(left) } else { left });
            let (marcher, seeds) = (&mut self.marcher, &mut self.seeds);
            let (apex, cone) = Search { pile, marcher, seeds, volume: asked }.find(leg)?;
            if !has_room && cone.level > leg.top() && leg.apex >= leg.top() {
                // The sand that does not fit below the sill belongs to an earlier pile.
                let last = legs.len();
                drop_legs(pile, &mut legs, |(index, leg)| {
                    index > 0 && (index + 1 == last || leg.top() < cone.level)
                });
                continue;
            }

            let held = if cone.stop == Stop::Full { asked } else { cone.volume };
            left -= held;
            let spill = match cone.stop {
                Stop::Outlet(entry) => Some((entry, std::mem::take(&mut left))),
                _ => None,
            };
            poured.spilled += spill.map_or(0.0, |(_, volume)| volume);
            let points = leg.points(pile);
            self.marcher.deposit(pile, &cone, held, spill, |at, flow| leg.draw(&points, at, flow));
            if let Some(covered) = &mut self.covered {
                covered.extend(self.marcher.covered().map(|(_, entry)| entry.vertex));
            }
            let (sand, thickness) = self.sand_under(pile, &cone);
            poured.thickness = poured.thickness.max(thickness);
            let cell = leg.at_end(|vertex| pile.fall(vertex) * pile.stars.area(vertex));
            instalment = pile.settings.growth * sand.max(cell);
            if let Stop::Sill(sill, hollow) = cone.stop {
                let mut next = Leg::from_sill(pile, &self.marcher, sill, hollow, apex)?;
                next.room_until = left - (asked - held);
                legs.push(next);
            }
        }
        Err(Halt::Unsettled("a portion of sand kept overflowing, and found no rest"))
    }

    /// The volume and the greatest thickness of all the sand under the last cone.
    fn sand_under(&self, pile: &Pile<impl Stars>, cone: &Cone) -> (f64, f64) {
        let vertices = self.marcher.covered().map(|(_, entry)| entry.vertex);
        vertices.fold((0.0, 0.0), |(volume, most), vertex| {
            let depth = pile.thickness[vertex as usize];
            let raised = if cone.volume > 0.0 { depth } else { 0.0 };
            (volume + depth * pile.stars.area(vertex), raised.max(most))
        })
    }
}

/// Closes legs from the end, for as long as they are `done` with.
fn drop_legs(
    pile: &mut Pile<impl Stars>,
    legs: &mut Vec<Leg>,
    done: impl Fn((usize, &Leg)) -> bool,
) {
    loop {
        let index = legs.len().wrapping_sub(1);
        let Some(leg) = legs.pop_if(|leg| done((index, leg))) else { return };
        leg.close(pile, legs.last_mut());
    }
}
