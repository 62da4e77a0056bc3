//! Carries out a plan on a raster, step by step.

pub(crate) mod level;

use std::f64::consts::PI;

use sandflux_mesh::plane::cone_radius;
use sandflux_raster::Raster;
use sandflux_scheme::Cancel;
use sandflux_scheme_march::{Spout, Walls};

use crate::error::{misses, unsolved};
use crate::sand::{self, Crest, Sand};
use crate::{Fault, Goal, Height, Layer, Notice, Plan, Stage, Turn};

/// The steps of a turn, each of which adds about the same height.
const STEPS: u32 = 6;
/// A pile that is expected to cover more cells than this takes half as many.
const LARGE: f64 = 100_000.0;
/// The cells that the earlier frames may have in all.
const FRAME_CELLS: usize = 2_000_000;
/// The share of the sand that the account may be out by.
const BALANCE: f64 = 1e-6;

/// Follows a pour, and may stop it.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    /// Hears how many steps are done, and how many are planned.
    pub progress: &'a dyn Fn(usize, usize),
    /// Stops the work.
    pub cancel: &'a Cancel,
}

/// A finished pour.
#[derive(Debug, Clone, PartialEq)]
pub struct Heap {
    /// The sand at the end.
    pub layer: Layer,
    /// The sand at the end of some earlier steps, evenly spread, each with its time.
    pub frames: Vec<(f64, Layer)>,
    /// The record of every step.
    pub stages: Vec<Stage>,
    /// The tops that points and lines made between the centres of the cells.
    pub crests: Vec<Crest>,
    /// The time at the end.
    pub time: f64,
    /// The turns that ended at the plan's height.
    pub turns_at_height: usize,
    /// Whether the last turn did.
    pub reached_height: bool,
    /// What the user should know before trusting it.
    pub notices: Vec<Notice>,
}

/// Pours a plan on some ground.
///
/// # Errors
/// If a place misses the ground, or has nothing to fill.
pub fn pour(ground: &Raster, plan: &Plan, monitor: Monitor<'_>) -> Result<Heap, Fault> {
    Pouring::run(ground, plan, monitor, Purpose::Growth)
}

/// What a pour is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Its growth, with frames and diagnostics.
    Growth,
    /// A check of that on cells twice as wide, with half the steps.
    Check,
    /// Its last thickness alone.
    Thickness,
}

/// A pour under way.
pub(crate) struct Pouring<'a> {
    sand: Sand<'a>,
    plan: &'a Plan,
    monitor: Monitor<'a>,
    purpose: Purpose,
    heap: Heap,
    /// One step in so many leaves a frame.
    frame_stride: usize,
}

impl<'a> Pouring<'a> {
    pub fn run(
        ground: &'a Raster,
        plan: &'a Plan,
        monitor: Monitor<'a>,
        purpose: Purpose,
    ) -> Result<Heap, Fault> {
        // The boundary cuts off a pile that is filled to a level, and takes none of its sand.
        let walls = if matches!(plan.goal, Goal::Design(_)) { Walls::ALL } else { plan.walls };
        let mut sand = Sand::new(ground, plan.slope, walls, monitor.cancel)?;
        sand.marching.pile.settings = plan.settings;
        // A check on the same blocks would share their error.
        sand.marching.pile.settings.coarse_radius /= if purpose == Purpose::Check { 2 } else { 1 };
        let heap = Heap {
            layer: Layer::bare(*ground.grid()),
            frames: Vec::new(),
            stages: Vec::new(),
            crests: Vec::new(),
            time: 0.0,
            turns_at_height: 0,
            reached_height: false,
            notices: Vec::new(),
        };
        let mut pouring = Self { sand, plan, monitor, purpose, heap, frame_stride: 1 };
        match plan.goal {
            Goal::Design(ref design) => pouring.fill(design)?,
            Goal::Volume => pouring.take_turns(None, false)?,
            Goal::Height { thickness, for_each } => {
                pouring.take_turns(Some(Height { goal: thickness, power: 3 }), for_each)?;
            }
        }
        pouring.heap.notices.extend(pouring.sand.marching.has_sampled_an_area.then(sampled_notice));
        Ok(pouring.heap)
    }

    fn take_turns(&mut self, height: Option<Height>, for_each: bool) -> Result<(), Fault> {
        let (ground, stars) = (self.sand.ground, &self.sand.pile().stars);
        let spouts =
            Vec::from_iter(self.plan.places.iter().map(|it| sand::spouts(ground, stars, it)));
        for (index, spouts) in spouts.iter().enumerate() {
            if spouts.is_empty() {
                return Err(misses(index));
            }
            let landed = spouts.iter().map(|(_, share)| share).sum();
            self.heap.notices.extend(overhang_notice(index, landed));
        }
        for (index, turn) in self.plan.turns.iter().enumerate() {
            self.heap.reached_height = self.take_turn(index, turn, &spouts, height)?;
            self.heap.turns_at_height += usize::from(self.heap.reached_height && for_each);
            if self.heap.reached_height && !for_each {
                break;
            }
        }
        let Heap { reached_height, stages, notices, .. } = &mut self.heap;
        let greatest = stages.last().map_or(0.0, |stage| stage.greatest);
        notices.extend(height.iter().flat_map(|h| {
            h.notices((!*reached_height).then_some("the pour ended"), for_each, greatest)
        }));
        Ok(())
    }

    /// Takes the steps of a turn, and says whether they reached the height. Step k of n ends when
    /// (k/n)³ of the turn has passed, or of the time that the height would take on level ground.
    fn take_turn(
        &mut self,
        index: usize,
        turn: &Turn,
        spouts: &[Vec<Spout>],
        height: Option<Height>,
    ) -> Result<bool, Fault> {
        let Plan { places, slope, turns, .. } = self.plan;
        let enough = |&(place, rate): &(usize, f64)| {
            Some(places[place].capacity(height?.goal, *slope) / rate)
        };
        let scale = turn.rates.iter().filter_map(enough).fold(turn.end - turn.start, f64::min);
        let count = self.steps(turn, spouts, scale);
        let crests = |sand: &Sand<'_>| -> Vec<Crest> {
            turn.rates.iter().flat_map(|&(k, _)| sand.crests(&places[k], &spouts[k])).collect()
        };
        let (mut start, mut share, mut step, mut tops) =
            (turn.start, 0.0_f64, 0, crests(&self.sand));
        let mut reached = false;
        while start < turn.end && !reached {
            (self.monitor.progress)(
                index * STEPS as usize + step.min(5) as usize,
                turns.len() * STEPS as usize,
            );
            step += 1;
            share = (f64::from(step) / f64::from(count)).powi(3).max(1.5 * share);
            let mut end = turn.start + share * scale;
            end = if end > start && end < turn.end - 1e-9 * scale { end } else { turn.end };
            let mut landing = None;
            for tries in 0.. {
                let scaled = |&(place, rate): &(usize, f64)| {
                    spouts[place].iter().map(move |&(at, share)| (at, share * rate * (end - start)))
                };
                let falling: Vec<Spout> = turn.rates.iter().flat_map(scaled).collect();
                let spilled = self.sand.marching.pour(&falling).map_err(crate::error::halted)?;
                let (now, new_tops) = (self.sand.layer(end - start), crests(&self.sand));
                if let Some(height) = height {
                    let between =
                        tops.iter().zip(&new_tops).map(|(a, b)| [a.thickness, b.thickness]);
                    let bare = [[0.0; 2]];
                    let peak =
                        height.peak(self.heap.layer.depths_with(&now).chain(between).chain(bare));
                    landing = height.review(landing, [start, end], peak);
                    reached = !height.is_short(peak[1]);
                }
                match &landing {
                    Some(_) if tries == Height::TRIES => {
                        return Err(unsolved("no volume gives just that height"));
                    }
                    Some(landing) => {
                        self.sand.end_step(&now, Some(&self.heap.layer));
                        end = landing.guess();
                    }
                    None => {
                        tops = new_tops;
                        let poured = falling.iter().fold(0.0, |sum, (_, volume)| sum + volume);
                        self.accept([start, end], [poured, spilled], now, &tops)?;
                        break;
                    }
                }
            }
            start = end;
        }
        self.heap.crests.extend(tops.into_iter().filter(|top| top.thickness > 0.0));
        Ok(reached)
    }

    /// How many steps a turn takes to pour for a `time`. They show the growth, and a point's pile
    /// does not depend on them.
    fn steps(&self, turn: &Turn, spouts: &[Vec<Spout>], time: f64) -> u32 {
        let (slope, area) = (self.plan.slope, self.sand.ground.grid().cell_area());
        let cells = |&(place, rate): &(usize, f64)| {
            let radius = cone_radius(rate * time, slope);
            spouts[place].len() as f64 + PI * radius * radius / area
        };
        let cells =
            turn.rates.iter().map(cells).sum::<f64>().min(self.sand.ground.values().len() as f64);
        let (steps, large) = match self.purpose {
            _ if turn.rates.is_empty() => return 1,
            Purpose::Thickness if !self.plan.is_spread(turn) => return 1,
            Purpose::Check => (STEPS / 2, LARGE / 4.0),
            _ => (STEPS, LARGE),
        };
        if cells > large { steps / 2 } else { steps }
    }

    /// Enters a step, in which so much was poured and spilled, in the account.
    fn accept(
        &mut self,
        [start, end]: [f64; 2],
        [poured, spilled]: [f64; 2],
        now: Layer,
        tops: &[Crest],
    ) -> Result<(), Fault> {
        let Heap { layer, stages, frames, time, .. } = &mut self.heap;
        let mut stage = stages.last().copied().unwrap_or_default();
        let depths = now.thickness.iter().copied().chain(tops.iter().map(|top| top.thickness));
        stage.greatest = depths.fold(stage.greatest, f64::max);
        (stage.time, stage.tau, stage.passes) = (end, end - start, self.sand.marching.passes());
        (stage.poured, stage.spilled, stage.kept) =
            (stage.poured + poured, stage.spilled + spilled, now.volume());
        check_balance(stage.poured, stage.kept, stage.spilled)?;
        if self.purpose == Purpose::Growth {
            stage.diagnose(&self.sand, layer, &now);
        }
        self.sand.end_step(&now, None);
        let before = std::mem::replace(layer, now);
        if self.purpose == Purpose::Growth
            && !stages.is_empty()
            && stages.len() % self.frame_stride == 0
        {
            frames.push((*time, before));
        }
        while frames.iter().map(|(_, frame)| frame.cells.len()).sum::<usize>() > FRAME_CELLS {
            *frames = std::mem::take(frames).into_iter().skip(1).step_by(2).collect();
            self.frame_stride *= 2;
        }
        stages.push(stage);
        *time = end;
        Ok(())
    }
}

/// Fails unless what was poured is kept or spilled.
pub(crate) fn check_balance(poured: f64, kept: f64, spilled: f64) -> Result<(), Fault> {
    if (kept + spilled - poured).abs() <= BALANCE * poured {
        return Ok(());
    }
    Err(unsolved(format!(
        "its volume does not balance: of {poured:e} poured, {kept:e} is kept and {spilled:e} spilled"
    )))
}

/// The notice of the place of this index, unless the share of it that `landed` is all.
pub(crate) fn overhang_notice(place: usize, landed: f64) -> Option<Notice> {
    (1.0 - landed > 1e-7).then(|| {
        let message = format!(
            "place {} overhangs the ground: {:.1}% of its sand falls outside, and is not counted as \
             poured",
            place + 1,
            100.0 * (1.0 - landed)
        );
        Notice::new("place-overhangs", message)
    })
}

pub(crate) fn sampled_notice() -> Notice {
    let message = "an area took too many sweeps, and was poured from points instead: unless it \
                   makes a lake, the pile may be a few per cent out";
    Notice::new("area-sampled", message)
}
