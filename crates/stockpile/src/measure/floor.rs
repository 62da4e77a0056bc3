//! The floor under a pile, from the bare ground round it.
//!
//! Random planes through flat ground compete for the most of it, which sorts the floor from
//! terraces, wall tops and vehicles. A smooth surface is then fitted to the winner's ground, and
//! takes in more as long as the floor bends gently away.

use sandflux_mesh::Point;
use sandflux_mesh::plane::length;
use sandflux_raster::Grid;

use super::bare::{FLAT, Surroundings, Zone};
use super::bases::Plane;
use super::kriging::Kriging;
use super::statistics::{noise, sample, scatter};
use crate::scan::Spot;

/// Ground within so many metres of a floor lies on it. The limit shrinks to the given share of a low
/// pile's height, and grows to so many standard deviations of the noise.
const TOLERANCE: f64 = 0.08;
const TOLERANCE_SHARE: f64 = 0.05;
const NOISES: f64 = 3.0;
/// How many planes are tried, and on how many spots of each kind.
const TRIALS: usize = 300;
const JUDGES: usize = 400;
/// A floor cannot stand over the survey. Each share of the pile where it does costs so many shares of
/// the ground round it, and past the second number it is no floor.
const PENALTY: f64 = 20.0;
const MOST_BURIED: f64 = 0.15;
/// An outline that lies on the ground for this share of its length is round a pile or a pit.
const ALL_ROUND: f64 = 0.8;
/// A floor needs so many blocks, and this share of the number in the outline.
const LEAST_BLOCKS: usize = 8;
const LEAST_SHARE: f64 = 0.02;
/// The ground stops growing after so many rounds, or when a round adds less than this share.
const ROUNDS: usize = 5;
const SETTLED: f64 = 0.02;
/// A floor whose height is less sure than this share of the pile's is not in sight.
const MOST_ERROR: f64 = 0.2;

pub(super) struct Floor {
    /// Its nodes are the corners of this grid's cells.
    lattice: Grid,
    heights: Vec<f64>,
    /// The standard error of its mean height under the pile.
    pub error: f64,
    /// How far from it ground may lie and still be on it.
    pub tolerance: f64,
}

impl Floor {
    /// `rim` is the survey along the outline. `None` if no floor is in sight.
    pub fn find(site: &Surroundings, rim: &[Spot], metres: f64) -> Option<Self> {
        let spots = |blocks: &[usize]| Vec::from_iter(blocks.iter().map(|&block| site.spot(block)));
        let own = site.own();
        let inside = spots(&sample(&own, JUDGES));
        let plane = Plane::under(Some(&inside).filter(|inside| inside.len() >= 3)?);
        let near = || {
            inside
                .iter()
                .copied()
                .chain(sample(&site.flat, JUDGES).into_iter().map(|block| site.spot(block)))
        };
        let top = near().map(|spot| spot.1).fold(f64::MIN, f64::max);
        let relief = top - near().map(|spot| spot.1).fold(f64::MAX, f64::min);
        let rounding = 1e-6 * plane.height.abs().max(site.width);
        let tolerance = (TOLERANCE / metres)
            .min(TOLERANCE_SHARE * relief)
            .max(NOISES * noise(&site.blocks).min(TOLERANCE / metres))
            .max(rounding);
        let contest = Contest { inside, rim: sample(rim, JUDGES), tolerance };
        let least = LEAST_BLOCKS.max((LEAST_SHARE * own.len() as f64) as usize);

        // Where the survey ends at the outline, or other outlines hem it in, only their ground is left.
        let (free, outlined): (Vec<usize>, Vec<usize>) =
            site.flat.iter().partition(|&&block| site.zones[block] == Zone::Free);
        let start = |blocks: &[usize]| {
            let spots = spots(blocks);
            let plane = contest.winner(&sample(&spots, JUDGES))?;
            let on = Vec::from_iter(
                spots.into_iter().filter(|spot| plane.residual(spot).abs() <= tolerance),
            );
            (on.len() >= least).then_some(on)
        };
        let mut ground = start(&free).or_else(|| start(&site.flat))?;
        let under = Vec::from_iter(sample(&contest.inside, 64).into_iter().map(|spot| spot.0));
        let fit = |ground: &[Spot]| Self::through(site, ground, &under, tolerance);
        let mut floor = fit(&ground)?;
        for _ in 0..ROUNDS {
            let mut wider = spots(&free);
            wider.retain(|&(at, z)| (z - floor.at(at)).abs() <= tolerance);
            if (wider.len() as f64) < (1.0 + SETTLED) * ground.len() as f64 {
                break;
            }
            ground = wider;
            floor = fit(&ground)?;
        }

        // Bare ground within outlines counts too. So that the foot of a pile does not pass for it, it
        // must be as near the floor as the ground outside is to a plane, for two blocks all round.
        let plane = Plane::fit(&ground);
        let slack = tolerance
            .min(NOISES * scatter(ground.iter().map(|spot| plane.residual(spot))))
            .max(rounding);
        let grid = site.blocks.grid();
        let mut is_bare = Vec::from_iter((0..site.zones.len()).map(|block| {
            let (at, z) = site.spot(block);
            (z - floor.at(at)).abs() <= slack
        }));
        for _ in 0..2 {
            let is_inner =
                |block: usize| is_bare[block] && grid.beside(block).all(|next| is_bare[next]);
            is_bare = (0..is_bare.len()).map(is_inner).collect();
        }
        let bare = Vec::from_iter(outlined.into_iter().filter(|&block| is_bare[block]));
        if bare.len() >= LEAST_BLOCKS {
            ground.extend(spots(&bare));
            floor = fit(&ground)?;
        }
        (floor.error <= (MOST_ERROR * relief).max(tolerance)).then_some(floor)
    }

    /// The surface through some ground, with its error over the points `under` the pile.
    fn through(
        site: &Surroundings,
        ground: &[Spot],
        under: &[Point],
        tolerance: f64,
    ) -> Option<Self> {
        let blocks = site.blocks.grid();
        let surface = Kriging::fit(ground, blocks.cell_area(), site.width)?;
        let extent = [0, 1].map(|k| blocks.size[k] as f64 * blocks.cell[k]);
        let size = extent.map(|side| (12.0 * side / site.width).ceil().clamp(1.0, 96.0) as usize);
        let lattice =
            Grid { size, origin: blocks.origin, cell: [0, 1].map(|k| extent[k] / size[k] as f64) };
        let nodes = (0..=size[1])
            .flat_map(|row| (0..=size[0]).map(move |column| [column as f64, row as f64]));
        let heights = nodes.map(|steps| surface.at(lattice.point(steps))).collect();
        Some(Self { lattice, heights, error: surface.error_of_mean(under), tolerance })
    }

    #[inline]
    pub fn at(&self, point: Point) -> f64 {
        let steps = self.lattice.steps(point);
        let [column, row] = [0, 1].map(|k| (steps[k] as usize).min(self.lattice.size[k] - 1));
        let [u, v] = [steps[0] - column as f64, steps[1] - row as f64];
        let along = |row: usize| {
            let ends = &self.heights[row * (self.lattice.size[0] + 1) + column..];
            ends[0] + u * (ends[1] - ends[0])
        };
        along(row) + v * (along(row + 1) - along(row))
    }
}

/// What the planes are judged by, besides the ground that they are drawn through.
struct Contest {
    inside: Vec<Spot>,
    rim: Vec<Spot>,
    tolerance: f64,
}

fn share(spots: &[Spot], holds: impl Fn(&Spot) -> bool) -> f64 {
    spots.iter().filter(|spot| holds(spot)).count() as f64 / spots.len().max(1) as f64
}

impl Contest {
    /// The plane that has the most of the ground and of the outline on it, and buries none of the pile.
    fn winner(&self, ground: &[Spot]) -> Option<Plane> {
        if ground.len() < LEAST_BLOCKS {
            return None;
        }
        // Knuth's linear congruential generator, with one seed, so that a result can be repeated.
        let mut state = 1_u64;
        let mut draw = |spots: &[Spot]| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            spots[(state >> 33) as usize % spots.len()]
        };
        let refit = |plane: Plane| {
            let on = Vec::from_iter(
                ground.iter().copied().filter(|spot| plane.residual(spot).abs() <= self.tolerance),
            );
            if on.len() < 3 { plane } else { Plane::fit(&on) }
        };
        // A narrow pad round the pile would seldom be drawn, but for the outline that lies on it.
        let planes = (0..TRIALS).map(|trial| {
            let spots = if trial % 4 == 0 && !self.rim.is_empty() { &self.rim } else { ground };
            refit(Plane::fit(&[(); 3].map(|()| draw(spots))))
        });
        let mut best = None;
        let mut best_round_a_pit = None;
        for plane in planes.filter(|plane| length(plane.gradient) < FLAT) {
            let on = share(ground, |spot| plane.residual(spot).abs() <= self.tolerance);
            let touching =
                share(&self.rim, |spot| plane.residual(spot).abs() <= 2.0 * self.tolerance);
            let buried = share(&self.inside, |spot| plane.residual(spot) < -1.5 * self.tolerance);
            let (holder, score) = match buried <= MOST_BURIED {
                true => (&mut best, on + touching - PENALTY * buried),
                false if touching >= ALL_ROUND => (&mut best_round_a_pit, on + touching),
                false => continue,
            };
            if holder.is_none_or(|(_, highest)| score > highest) {
                *holder = Some((plane, score));
            }
        }
        // A plane that buries nothing must still meet the outline, to be preferred to one all round it.
        let meets = |(plane, _): &(Plane, f64)| {
            share(&self.rim, |spot| plane.residual(spot).abs() <= 2.0 * self.tolerance) > 0.05
        };
        best.filter(meets).or(best_round_a_pit).or(best).map(|(plane, _)| plane)
    }
}
