//! The apex of the cone that takes a volume from a stream: how far up the stream it has climbed.

use sandflux_scheme::Point;

use crate::cone::{Cone, Marcher, Seed, Stop, Task};
use crate::distance::Origin;
use crate::halt::Halt;
use crate::leg::Leg;
use crate::pile::Pile;
use crate::stars::Stars;

/// The search for the cone that takes a volume from a leg.
pub struct Search<'a, S> {
    pub pile: &'a Pile<S>,
    pub marcher: &'a mut Marcher,
    pub seeds: &'a mut Vec<Seed>,
    pub volume: f64,
}

impl<S: Stars> Search<'_, S> {
    /// The apex and the cone, whose pass the marcher then holds.
    ///
    /// The first search ignores what the ground hides. Only if that matters is there another.
    pub fn find(&mut self, leg: &mut Leg) -> Result<(Point, Cone), Halt> {
        let (fall, settings) = (leg.at_end(|vertex| self.pile.fall(vertex)), self.pile.settings);
        let headroom = settings.headroom * fall;
        let (apex, hasty) = self.climb(leg, settings.apex_tolerance * fall, None)?;
        let cone = self.unhide(apex, hasty, headroom)?;
        if cone.level - hasty.level <= headroom / 10.0 || leg.apex >= leg.top() {
            return Ok((apex, cone));
        }
        leg.apex = cone.level.clamp(leg.foot(), leg.top());
        self.climb(leg, headroom / 10.0, Some(headroom))
    }

    fn pass(&mut self, apex: Point, ceiling: f64) -> Result<Cone, Halt> {
        let (origin, seeds, volume) = (Origin::Apex(apex), &self.seeds[..], self.volume);
        self.marcher.march(self.pile, &Task { origin, seeds, volume, ceiling, spills: true })
    }

    /// An apex at the height y of the stream gives a level H(y). This solves H(y) = y by the secant
    /// method within a bracket, unless H is higher at the top: the pile then rises over its source.
    fn climb(
        &mut self,
        leg: &mut Leg,
        tolerance: f64,
        headroom: Option<f64>,
    ) -> Result<(Point, Cone), Halt> {
        let (mut low, mut high, mut last) = (None::<f64>, None::<f64>, None::<(f64, f64)>);
        for count in 1..=self.pile.settings.max_passes {
            let (height, apex) = (leg.apex, leg.sow(self.pile, leg.apex, self.seeds));
            let cone = self.pass(apex, f64::INFINITY)?;
            let cone = headroom.map_or(Ok(cone), |headroom| self.unhide(apex, cone, headroom))?;
            let gap = cone.level - height;
            *if gap > 0.0 { &mut low } else { &mut high } = Some(height);
            let (least, most) = (low.unwrap_or(leg.foot()), high.unwrap_or(leg.top()));
            if gap.abs() <= tolerance || most - least <= tolerance.max(4e-16 * most.abs()) {
                return Ok((apex, cone));
            }
            let slope = last.map_or(-1.0, |(before, old)| (gap - old) / (height - before));
            last = Some((height, gap));
            let guess = (height - gap / slope.min(-0.05)).clamp(least, most);
            let tried = Some(guess) == low || Some(guess) == high;
            let slow = count % 2 == 0 && count > if low.and(high).is_some() { 5 } else { 20 };
            leg.apex = if tried || slow { least.midpoint(most) } else { guess };
        }
        Err(Halt::Unsettled("the apex of a pile was not found on its stream, within `max_passes`"))
    }

    /// Repeats a pass under ceilings near its level, until no ray passes through the ground.
    /// The volume is convex in the level, so a Newton step from below gives a ceiling that is enough.
    fn unhide(&mut self, apex: Point, mut cone: Cone, headroom: f64) -> Result<Cone, Halt> {
        let (mut short, mut enough) = (f64::NEG_INFINITY, f64::INFINITY);
        let (mut ceiling, mut area) = (f64::INFINITY, cone.area);
        let first = cone.level;
        for count in 1..=self.pile.settings.max_passes {
            area = if cone.area > 0.0 { cone.area } else { area };
            let headroom = headroom.max(4e-15 * cone.level.abs());
            let guess = if cone.stop == Stop::Ceiling {
                short = ceiling;
                let newton = if area > 0.0 { (self.volume - cone.volume) / area } else { 0.0 };
                // Ground that hides more at each level can slow Newton's steps, so they are doubled.
                let doubled = if count > 5 || area == 0.0 { ceiling - first } else { 0.0 };
                ceiling + newton.max(doubled) + headroom / 2.0
            } else if ceiling - cone.level.max(short) <= headroom
                || self.marcher.is_clear(self.pile, &cone, self.volume)
            {
                return Ok(cone);
            } else {
                enough = ceiling;
                cone.level + headroom / 2.0
            };
            if enough - short <= headroom {
                return if cone.stop == Stop::Ceiling { self.pass(apex, enough) } else { Ok(cone) };
            }
            let within = guess > short && guess < enough && (count < 6 || count % 2 == 0);
            let middle = short.midpoint(enough);
            ceiling = if within || !middle.is_finite() { guess } else { middle };
            cone = self.pass(apex, ceiling)?;
        }
        Err(Halt::Unsettled(
            "the level of a pile behind an obstacle was not found, within `max_passes`",
        ))
    }
}
