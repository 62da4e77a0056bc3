//! The greatest pile inside toe lines: w = min over the line of w0(y) + k0·d. Ground that stands
//! out of it starts new cones, so a wall within the line holds sand behind it.

use std::ops::Range;

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, minus};
use sandflux_raster::Raster;
use sandflux_scheme::Cancel;
use sandflux_scheme_march::{Chain, Wave};

use super::fill::Fill;
use super::profile::{Lifts, Profile};
use crate::error::misses;
use crate::scan::{self, Spot};
use crate::{Fault, Nearest, Notice, Place, Plan};

/// One outline, with its holes.
struct Pad {
    /// The cells within it.
    runs: Vec<Range<usize>>,
    /// The lines on the ground at which the sand ends.
    toes: Vec<Vec<Spot>>,
}

pub(super) struct Toes {
    pads: Vec<Pad>,
    /// The lowest ground within each.
    pub floors: Vec<f64>,
    /// The lowest and the highest ground, within them all and along them.
    range: [f64; 2],
}

impl Toes {
    pub fn new(
        ground: &Raster,
        plan: &Plan,
        holes: &[Vec<Point>],
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Fault> {
        let (grid, mut pads, mut floors) = (ground.grid(), Vec::new(), Vec::new());
        for (index, place) in plan.places.iter().enumerate() {
            let nearest = Nearest::new(place);
            let is_within = |hole: &&Vec<Point>| hole.iter().all(|&at| nearest.to(at) == at);
            let holes = holes.iter().filter(is_within).map(|hole| Place::Polygon(hole.clone()));
            let rings = [place.clone()].into_iter().chain(holes);
            let rings = Vec::from_iter(rings.map(|ring| ring.from(grid.origin).outline()));
            let (runs, mut toes) = (scan::inside(grid, &rings), Vec::new());
            let floor = runs
                .iter()
                .flat_map(|run| &ground.values()[run.clone()])
                .copied()
                .fold(f64::NAN, f64::min);
            if floor.is_nan() {
                return Err(
                    match runs.is_empty() && !scan::trace(ground, &rings[0], 0.0).is_empty() {
                        true => Fault::input(
                            "too-small",
                            format!("toe line {} holds the centre of no cell", index + 1),
                        ),
                        false => misses(index),
                    },
                );
            }
            let mut is_broken = false;
            for ring in &rings {
                scan::walk(ground, ring, plan.slope, |found| is_broken |= found.is_none());
                toes.extend(scan::trace(ground, ring, plan.slope));
            }
            if is_broken {
                toes.extend(brinks(ground, plan, &runs).map(|spot| vec![spot]));
                notices.push(Notice::new("toe-leaves-site", format!(
                    "toe line {} leaves the site or crosses NODATA; there the pile ends at the edge \
                     of the data, unless `wall` closes it",
                    index + 1
                )));
            }
            if toes.is_empty() {
                return Err(Fault::input(
                    "unbounded",
                    format!(
                        "toe line {} lies wholly outside the site's walls, so nothing bounds the pile\n  \
                     help: to fill the site, give it as a `polygon` with a `level`",
                        index + 1
                    ),
                ));
            }
            pads.push(Pad { runs, toes });
            floors.push(floor);
        }
        let cells =
            pads.iter().flat_map(|pad| &pad.runs).flat_map(|run| &ground.values()[run.clone()]);
        let along = pads.iter().flat_map(|pad| &pad.toes).flatten().map(|spot| &spot.1);
        let range = cells
            .chain(along)
            .fold([f64::MAX, f64::MIN], |[low, high], z| [z.min(low), z.max(high)]);
        Ok(Self { pads, floors, range })
    }

    /// As [`Self::fill`], from the `greatest` pile without berms. If no berm meets the ground, the
    /// keys of the two differ by a constant, and no pass is needed.
    pub fn with_berms(
        &self,
        ground: &Raster,
        profile: Profile,
        level: f64,
        greatest: &Fill,
    ) -> Option<Fill> {
        let [low, high] = self.range.map(|z| profile.run(level - z) - (level - z) / profile.slope);
        ((low - high).abs() < 1e-9 * ground.grid().cell[0]).then_some(())?;
        let mut fill = Fill::bare(ground);
        for (cell, depth) in greatest.depths() {
            let room = level - ground.values()[cell];
            let run = low + (room - depth) / profile.slope;
            fill.rising += usize::from(profile.is_level(run));
            fill.raise(cell, room - profile.fall(run));
        }
        Some(fill)
    }

    /// The piles before they are cut off. Berms are counted down from a `level` Z, so the key of an
    /// elevation z is −run(Z − z).
    pub fn fill(
        &self,
        ground: &Raster,
        profile: Profile,
        level: Option<f64>,
        cancel: &Cancel,
    ) -> Result<Fill, Fault> {
        let (mut fill, floor, [columns, _]) =
            (Fill::bare(ground), ground.values(), ground.grid().size);
        for (Pad { runs, toes }, &lowest) in self.pads.iter().zip(&self.floors) {
            let level = level.unwrap_or(lowest);
            let key_of = |z: f64| -profile.run(level - z);
            let chain = |toe: &Vec<Spot>| Chain { corners: keyed(toe, profile, level), owner: 0 };
            // The wave goes a cell beyond the line (1), so that rays within it (2) have neighbours.
            let mut marks = vec![0_u8; floor.len()];
            for run in runs {
                for shift in [0, columns, 2 * columns] {
                    let ends = [run.start + shift, run.end + shift + 2];
                    let [from, to] =
                        ends.map(|end| end.saturating_sub(columns + 1).min(floor.len()));
                    marks[from..to].fill(1);
                }
            }
            runs.iter().for_each(|run| marks[run.clone()].fill(2));
            let rule = |cell: usize, key: f64| {
                (marks[cell] > 0 && !floor[cell].is_nan()).then(|| key.max(key_of(floor[cell])))
            };
            let wave =
                Wave::new(ground.grid(), &Vec::from_iter(toes.iter().map(chain)), rule, cancel)
                    .map_err(crate::error::halted)?;
            for (cell, key, _) in wave.cells().filter(|&(cell, ..)| marks[cell] == 2) {
                if key > key_of(floor[cell]) {
                    // As the level rises, the slopes stay where they are.
                    fill.rising += usize::from(profile.is_level(-key));
                    fill.raise(cell, level - profile.fall(-key) - floor[cell]);
                }
            }
        }
        Ok(fill)
    }
}

/// A toe line with its keys. Where it passes the elevation of a berm, the key jumps by the berm's width.
fn keyed(toe: &[Spot], profile: Profile, level: f64) -> Vec<Spot> {
    let mut corners = Vec::new();
    for (index, &(to, z)) in toe.iter().enumerate() {
        let (from, last) = toe[index.saturating_sub(1)];
        if let Some(Lifts { height, .. }) = profile.lifts {
            let fall = height * ((level - z.min(last)) / height).floor();
            let share = (level - fall - last) / (z - last);
            if fall > 0.0 && share > 0.0 && share < 1.0 {
                let nudge = 1e-6 * height.copysign(z - last);
                corners.extend(
                    [fall + nudge, fall - nudge]
                        .map(|fall| (along(from, to, share), -profile.run(fall))),
                );
            }
        }
        corners.push((to, -profile.run(level - z)));
    }
    corners
}

/// The middles of those sides of some cells over which sand would fall off the site.
fn brinks<'a>(
    ground: &'a Raster,
    plan: &'a Plan,
    runs: &'a [Range<usize>],
) -> impl Iterator<Item = Spot> + 'a {
    let sides = runs.iter().cloned().flatten().flat_map(|cell| plan.open_sides(ground, cell));
    sides.map(|(at, z, _)| (minus(at, ground.grid().origin), z))
}
