//! Finds the cone on a stream: how far up it the apex has climbed, and which ground hides which.

use sandflux_scheme::Point;

use crate::front::Origin;
use crate::leg::Leg;
use crate::march::Marcher;
use crate::pass::{Cone, Seed, Stop, Task};
use crate::pile::Pile;

/// How far the apex may be off the ground, in units of k0·h.
const APEX_TOLERANCE: f64 = 0.01;
/// How far over the cone's level distances may have been found, in units of k0·h.
const HEADROOM: f64 = 0.5;
/// The most passes of either search. Every pass gives a cone that holds its volume and is not too
/// steep, so this bounds only how well that is placed.
const MOST_PASSES: usize = 40;

/// The search for the cone that takes a volume from a leg.
pub struct Climb<'a> {
    pub pile: &'a Pile,
    pub marcher: &'a mut Marcher,
    pub seeds: &'a mut Vec<Seed>,
    pub volume: f64,
}

impl Climb<'_> {
    fn pass(&mut self, apex: Point, ceiling: f64) -> Cone {
        let (origin, volume) = (Origin::Apex(apex), self.volume);
        self.marcher
            .march(self.pile, &Task { origin, seeds: self.seeds, volume, ceiling, spills: true })
    }

    /// The apex and the cone, whose pass the marcher then holds.
    ///
    /// The first search ignores what the ground hides. Only if that matters is there another.
    pub fn find(&mut self, leg: &mut Leg) -> (Point, Cone) {
        let fall = leg.at_end(|vertex| self.pile.fall(vertex));
        let (tolerance, headroom) = (APEX_TOLERANCE * fall, HEADROOM * fall);
        let (apex, hasty) = self.search(leg, tolerance, None);
        let cone = self.unhide(apex, hasty, headroom);
        if cone.level - hasty.level <= headroom / 10.0 || leg.apex >= leg.top() {
            return (apex, cone);
        }
        leg.apex = cone.level.clamp(leg.foot(), leg.top());
        self.search(leg, headroom / 10.0, Some(headroom))
    }

    /// An apex at the height y of the stream gives a level H(y). This solves H(y) = y by the secant
    /// method within a bracket, unless H is higher at the top: the pile then rises over its source.
    fn search(&mut self, leg: &mut Leg, tolerance: f64, headroom: Option<f64>) -> (Point, Cone) {
        let (mut low, mut high, mut last) = (None::<f64>, None::<f64>, None::<(f64, f64)>);
        let mut count = 0;
        loop {
            count += 1;
            let (height, apex) = (leg.apex, leg.sow(self.pile, leg.apex, self.seeds));
            let cone = self.pass(apex, f64::INFINITY);
            let cone = headroom.map_or(cone, |headroom| self.unhide(apex, cone, headroom));
            let gap = cone.level - height;
            *if gap > 0.0 { &mut low } else { &mut high } = Some(height);
            let (least, most) = (low.unwrap_or(leg.foot()), high.unwrap_or(leg.top()));
            if gap.abs() <= tolerance || most - least <= tolerance || count == MOST_PASSES {
                return (apex, cone);
            }
            let slope = last.map_or(-1.0, |(before, old)| (gap - old) / (height - before));
            last = Some((height, gap));
            let guess = (height - gap / slope.min(-0.05)).clamp(least, most);
            let tried = Some(guess) == low || Some(guess) == high;
            let slow = count > 5 && count % 2 == 0 && low.and(high).is_some();
            leg.apex = if tried || slow { least.midpoint(most) } else { guess };
        }
    }

    /// Repeats a pass under ceilings near its level, until no ray passes through the ground.
    /// The volume is convex in the level, so a Newton step from below gives a ceiling that is enough.
    fn unhide(&mut self, apex: Point, mut cone: Cone, headroom: f64) -> Cone {
        let (mut short, mut enough) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut ceiling, mut area) = (f64::INFINITY, cone.area);
        for count in 1..MOST_PASSES {
            area = if cone.area > 0.0 { cone.area } else { area };
            let guess = if cone.stop == Stop::Ceiling {
                short = ceiling;
                ceiling + (self.volume - cone.volume) / area + headroom / 2.0
            } else if ceiling - cone.level.max(short) <= headroom
                || self.marcher.is_clear(self.pile, &cone, self.volume)
            {
                return cone;
            } else {
                enough = ceiling;
                cone.level + headroom / 2.0
            };
            if enough - short <= headroom {
                break;
            }
            let within = guess > short && guess < enough && (count < 6 || count % 2 == 0);
            let middle = short.midpoint(enough);
            ceiling = if within || middle.is_nan() || short.is_infinite() { guess } else { middle };
            cone = self.pass(apex, ceiling);
        }
        if cone.stop == Stop::Ceiling { self.pass(apex, enough) } else { cone }
    }
}
