//! The pile under crests and tops with elevations Z(y): w = max over y of Z(y) − fall(d).

use sandflux_mesh::Point;
use sandflux_mesh::plane::{distance, minus};
use sandflux_raster::Raster;
use sandflux_scheme::Cancel;
use sandflux_scheme_march::{Chain, Wave};

use super::fill::Fill;
use super::profile::Profile;
use crate::error::misses;
use crate::scan::{self, Spot};
use crate::{Crest, Fault, Notice, Plan, Top};

/// A point of a top.
#[derive(Clone, Copy)]
pub(super) struct Station {
    at: Point,
    /// How far it lies under the highest.
    drop: f64,
    /// The level at which it would meet the ground.
    pub floor: f64,
}

/// Tops that rise and fall together. Their level is that of their highest corner.
pub(super) struct Crests {
    /// That corner's elevation as it was given.
    pub highest: f64,
    /// A key is a drop over k0.
    chains: Vec<Chain>,
    /// Each cell within a polygon, and its drop.
    plateau: Vec<(u32, f64)>,
    /// Where each place first meets the ground as the level rises.
    pub lowest: Vec<Station>,
    stations: Vec<Station>,
}

impl Crests {
    pub fn new(
        ground: &Raster,
        plan: &Plan,
        top: &Top,
        notices: &mut Vec<Notice>,
    ) -> Result<Self, Fault> {
        let given = if let Top::Elevations(all) = top { &all[..] } else { &[] };
        let highest = given.iter().flatten().copied().fold(f64::MIN, f64::max);
        let (chains, plateau, lowest, stations) = Default::default();
        let mut crests = Self { highest, chains, plateau, lowest, stations };
        for (index, place) in plan.places.iter().enumerate() {
            let place = place.from(ground.grid().origin);
            let corners: Vec<Spot> = match given.get(index) {
                Some(elevations) => {
                    let mut corners = Vec::from_iter(
                        place.points().iter().zip(elevations).map(|(&at, z)| (at, highest - z)),
                    );
                    corners.extend(corners.first().copied().filter(|_| place.is_area()));
                    corners
                }
                None => place.outline().into_iter().map(|at| (at, 0.0)).collect(),
            };
            let is_steep = |ends: &&[Spot]| {
                (ends[0].1 - ends[1].1).abs() > 1.001 * plan.slope * distance(ends[0].0, ends[1].0)
            };
            notices.extend(corners.windows(2).find(is_steep).map(|ends| {
                let [x, y] = minus(ends[0].0, ground.grid().origin.map(|x| -x));
                Notice::new("steep-crest", format!(
                    "the crest of place {} is steeper than the repose, on the side from ({x:.2}, \
                     {y:.2}); sand from its upper end buries it there",
                    index + 1
                ))
            }));
            let lowest = crests.add(ground, plan.slope, &corners, place.is_area());
            crests.lowest.push(lowest.ok_or_else(|| misses(index))?);
        }
        Ok(crests)
    }

    /// Adds a place by its corners and their drops, and gives its lowest station.
    fn add(
        &mut self,
        ground: &Raster,
        slope: f64,
        corners: &[Spot],
        is_area: bool,
    ) -> Option<Station> {
        let (grid, first) = (ground.grid(), self.stations.len());
        let line = Vec::from_iter(corners.iter().map(|corner| corner.0));
        let mut chain = |corners: &[Spot]| {
            let corners = corners.iter().map(|&(at, drop)| (at, drop / slope)).collect();
            self.chains.push(Chain { corners, owner: 0 });
        };
        chain(corners);
        scan::walk(ground, &line, f64::INFINITY, |found| {
            self.stations.extend(found.map(|(side, share, (at, z))| {
                let [from, to] = [side, side + 1].map(|k| corners[k.min(corners.len() - 1)].1);
                let drop = from + share * (to - from);
                Station { at, drop, floor: z + drop }
            }));
        });
        let mut lowest =
            self.stations[first..].iter().copied().min_by(|a, b| a.floor.total_cmp(&b.floor));
        let runs = if is_area { scan::inside(grid, &[line]) } else { Vec::new() };
        let mut cover = |cell: usize, drop: f64| {
            let floor = ground.values()[cell] + drop;
            self.plateau.push((cell as u32, drop));
            if lowest.map_or(!floor.is_nan(), |lowest| floor < lowest.floor) {
                lowest = Some(Station { at: scan::centre(grid, cell), drop, floor });
            }
        };
        if corners.iter().all(|corner| corner.1 == corners[0].1) {
            runs.into_iter().flatten().for_each(|cell| cover(cell, corners[0].1));
        } else if is_area {
            scan::drape(grid, &[corners.into()], |cell, drop, steepness| {
                let run = runs.get(runs.partition_point(|run| run.end <= cell));
                if run.is_some_and(|run| run.contains(&cell)) {
                    cover(cell, drop);
                    if steepness > slope {
                        chain(&[(scan::centre(grid, cell), drop)]);
                    }
                }
            });
        }
        lowest
    }

    pub fn fill(
        &self,
        ground: &Raster,
        profile: Profile,
        level: f64,
        cancel: &Cancel,
    ) -> Result<Fill, Fault> {
        let (mut fill, floor, grid) = (Fill::bare(ground), ground.values(), ground.grid());
        for &(cell, drop) in &self.plateau {
            fill.raise(cell as usize, level - drop - floor[cell as usize]);
        }
        let depth = |cell: usize, key: f64| level - profile.fall(key) - floor[cell];
        // The wave need go only so far under a top that rays along its rim have their neighbours.
        let rim = 2.0 * profile.slope * grid.cell[0].hypot(grid.cell[1]);
        let rule = |cell: usize, key: f64| {
            (depth(cell, key) > (fill.thickness[cell] - rim).max(0.0)).then_some(key)
        };
        let wave = Wave::new(grid, &self.chains, rule, cancel).map_err(crate::error::halted)?;
        wave.cells().for_each(|(cell, key, _)| fill.raise(cell, depth(cell, key)));
        Ok(Fill { rising: fill.cells.len(), wave: Some(wave), ..fill })
    }

    /// The thickest point of each place at a level, and the highest of all that has sand.
    pub fn tops(&self, level: f64, origin: Point) -> Vec<Crest> {
        let is_filled = |station: &&Station| station.floor < level;
        let highest =
            self.stations.iter().filter(is_filled).min_by(|a, b| a.drop.total_cmp(&b.drop));
        let crest = |station: &Station| Crest {
            at: minus(station.at, origin.map(|x| -x)),
            thickness: level - station.floor,
            elevation: level - station.drop,
        };
        self.lowest.iter().filter(is_filled).chain(highest).map(crest).collect()
    }
}
