//! Checks one record, and carries it out as an operation on the stock.

use std::time::Instant;

use sandflux_case::number::short;
use sandflux_notice::{Fault, Notice};
use sandflux_stockpile::{
    self as stockpile, Change, Goal, Heap, Load, Monitor, Operation, Plan, Until,
};

use super::{Action, Draw, Event, Record, Yard};
use crate::pour::{Pour, runaway, slope_of};
use crate::reclaim::{self, LEAST_STOCK};

/// The stock is cut anew for the report whenever it has grown by this factor before a draw.
const FULLER: f64 = 1.05;
/// A spill under this share of a pour is rounding.
const ROUNDING: f64 = 1e-9;

/// A record that has passed its checks.
#[allow(clippy::large_enum_variant, reason = "there is one at a time")]
pub(super) enum Step<'a> {
    Pour { pour: &'a Pour, plan: Plan, density: Option<f64> },
    Draw { draw: &'a Draw, slope: f64 },
}

impl Step<'_> {
    /// Whether the stock that it adds has a density, if it adds any.
    pub fn is_weighed(&self) -> Option<bool> {
        match self {
            Self::Pour { density, .. } => Some(density.is_some()),
            Self::Draw { .. } => None,
        }
    }
}

/// A plan that fails, where a single pour would show where the sand went, if it misses its height.
struct InFull<'a>(&'a Plan);

impl Operation for InFull<'_> {
    type Change = Heap;

    fn find(&self, yard: &mut stockpile::Yard<'_>, monitor: Monitor<'_>) -> Result<Heap, Fault> {
        let heap = self.0.find(yard, monitor)?;
        let reached = heap.turns_at_height.max(heap.reached_height.into());
        match self.0.goal {
            Goal::Height { thickness, .. } if reached < self.0.places.len() => {
                Err(runaway(thickness, "nothing was poured"))
            }
            _ => Ok(heap),
        }
    }
}

impl Yard {
    /// Refuses a record, for stock that `is_weighed` or not.
    pub(super) fn check<'a>(
        &self,
        record: &'a Record,
        is_weighed: Option<bool>,
    ) -> Result<Step<'a>, Fault> {
        self.check_grades(&record.grades)?;
        let limits = self.library.runner.limits();
        let (step, places) = match &record.action {
            Action::Pour(pour) => {
                if pour.scheme.is_some() {
                    let message = "a yard pours on its own cells, so it takes no `scheme`";
                    return Err(Fault::input("bad-setting", message));
                }
                let density = pour.density.or(self.density);
                if is_weighed.is_some_and(|is_weighed| is_weighed != density.is_some()) {
                    let message = match density {
                        Some(_) => "this pour has a density, and the stock before it has none",
                        None => "this pour has no density, and the stock before it has one",
                    };
                    return Err(Fault::input("density-needed", message)
                        .with_help("`density` gives one to all stock that has none of its own"));
                }
                let mut weighed = pour.clone();
                weighed.density = density;
                let (_, plan) = weighed.plan(&self.ground, limits)?;
                (Step::Pour { pour, plan, density }, Vec::from_iter(&pour.places))
            }
            Action::Reclaim(draw) => {
                reclaim::check_gates(&draw.gates, &self.ground, limits)?;
                reclaim::check_amount(draw.volume, draw.tonnes)?;
                if !record.grades.is_empty() {
                    let message =
                        "a draw has the grades of the stock that it takes, so give it none";
                    return Err(Fault::input("bad-setting", message));
                }
                if draw.tonnes.is_some() && is_weighed == Some(false) {
                    let message = "`tonnes` can be drawn only of stock that has a `density`";
                    return Err(Fault::input("density-needed", message));
                }
                let places = draw.gates.iter().flat_map(|gate| &gate.places).collect();
                (Step::Draw { draw, slope: slope_of(draw.angle)? }, places)
            }
        };
        if !places.iter().all(|place| place.lands_on(self.stock.ground())) {
            let message = "a place misses the ground: it lies on no cell that has data";
            return Err(Fault::input("off-site", message));
        }
        Ok(step)
    }

    /// Carries out a record that stands on a `line` of a file, or on none. Notices name its `place`.
    pub(super) fn carry_out(
        &mut self,
        record: &Record,
        step: &Step<'_>,
        line: Option<u32>,
        place: &str,
    ) -> Result<(), Fault> {
        let clock = Instant::now();
        let cancel = self.library.runner.cancel.clone();
        let monitor = Monitor { progress: &|_, _| (), cancel: &cancel };
        let mut event = Event::after(self.events.last(), &self.opening, record, line);
        let notices = match *step {
            Step::Pour { pour, ref plan, density } => {
                let notices = self.build(plan, density, record, &mut event, monitor)?;
                self.inputs.extend(pour.inputs.iter().cloned());
                [pour.notices.clone(), notices].concat()
            }
            Step::Draw { draw, slope } => self.draw(draw, slope, &mut event, monitor)?,
        };
        self.notices.count(place, &notices);
        self.events.push(event);
        self.seconds += clock.elapsed().as_secs_f64();
        Ok(())
    }

    fn build(
        &mut self,
        plan: &Plan,
        density: Option<f64>,
        record: &Record,
        event: &mut Event,
        monitor: Monitor<'_>,
    ) -> Result<Vec<Notice>, Fault> {
        let (rises, spilled, mut notices): (Vec<_>, _, _) = match (&plan.goal, &plan.places[..]) {
            (Goal::Volume, [place]) => {
                let volume = plan.turns[0].end;
                let load = Load { place, volume, slope: plan.slope, walls: plan.walls };
                let loaded = self.stock.apply(&load, monitor)?;
                (loaded.rises().collect(), loaded.spilled, loaded.notices().to_vec())
            }
            _ => {
                let heap = self.stock.apply(&InFull(plan), monitor)?;
                let spilled = heap.stages.last().map_or(0.0, |stage| stage.spilled);
                (heap.rises().collect(), spilled, heap.notices)
            }
        };
        let unit = self.material(density, &record.grades);
        let depth = rises.iter().fold(0.0, |sum, (_, rise): &(usize, f64)| sum + rise);
        let kept = depth * self.surface().grid().cell_area();
        self.layers.lay(rises.into_iter(), &unit);
        self.is_weighed = Some(density.is_some());
        let spilled = if spilled > ROUNDING * kept { spilled } else { 0.0 };
        // A volume that was asked for is given back as it was, and not as the cells add it up.
        let is_as_asked = |asked: &f64| (kept + spilled - asked).abs() < ROUNDING * asked;
        let asked = plan.turns.last().map(|turn| turn.end).filter(is_as_asked);
        event.pour(&unit.times(asked.unwrap_or(kept + spilled)), spilled, self.grades.len());
        event.weigh(self.is_weighed());
        notices.extend((spilled > 0.0).then(|| {
            let message = format!(
                "a volume of {} fell off the site; `wall` closes an edge that holds it in",
                short(spilled)
            );
            Notice::new("spilled", message)
        }));
        Ok(notices)
    }

    fn draw(
        &mut self,
        draw: &Draw,
        slope: f64,
        event: &mut Event,
        monitor: Monitor<'_>,
    ) -> Result<Vec<Notice>, Fault> {
        let fullest = self.fullest.as_ref().map_or(0.0, |sections| sections.volume);
        if event.stock > FULLER * fullest {
            self.fullest = self.sections().or(self.fullest.take());
        }
        let weigh = |cell, depth| self.layers.weight_of_top(cell, depth);
        let tonnes = draw.tonnes.map(|tonnes| Until::Tonnes(tonnes, &weigh));
        let until = draw.volume.map(Until::Volume).or(tonnes);
        let film = LEAST_STOCK / self.terrain.dem().reading().metres;
        let operation = stockpile::Draw { gates: &draw.gates, slope, until, film };
        let drawn = self.stock.apply(&operation, monitor)?;
        let taken = self.layers.take(&drawn, &self.stock);
        event.draw(&taken, drawn.still_live, self.grades.len());
        event.weigh(self.is_weighed());
        let mut notices = drawn.notices().to_vec();
        let unknown = self.grades.iter().zip(&event.grades).find(|(_, assay)| assay.unknown > 0.0);
        notices.extend(unknown.map(|(name, assay)| {
            let message = format!(
                "the grade “{name}” is unknown of {}% of what was drawn; any that is given is of the rest",
                sandflux_report::rounded(100.0 * assay.unknown, 2)
            );
            Notice::new("unknown-grade", message)
        }));
        Ok(notices)
    }
}
