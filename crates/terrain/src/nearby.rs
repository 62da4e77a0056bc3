//! Doubts about a survey that matter only where the pile lies.

use std::collections::HashSet;

use sandflux_formats::terrain::{Omission, brief, range};
use sandflux_mesh::Point;
use sandflux_raster::Raster;

use crate::Terrain;
use crate::footprint::{Footprint, sanded};
use crate::survey::{Ground, corners, crossings, scan};

/// What is within this many metres of the ground's height agrees with it.
const SAME_HEIGHT: f64 = 0.15;
/// A place is near a pile within one to two times this share of √footprint.
const NEAR: f64 = 0.1;
/// A gap has at least this radius in metres, and matters if this share of the sand is on it.
const LEAST_GAP: f64 = 0.5;
const ON_A_GAP: f64 = 0.02;

impl Terrain {
    /// The warnings for a pile of this thickness on the terrain's cells: for heights near it that
    /// were left out or that contradict one another, and for a gap in the points under it.
    pub fn doubts_near(&self, thickness: &Raster) -> Vec<String> {
        let Some((ground, pile)) =
            self.ground().and_then(|ground| Some((ground, Footprint::of(thickness)?)))
        else {
            return Vec::new();
        };
        let grid = thickness.grid();
        let side = (NEAR * pile.area.sqrt()).max(grid.cell[0]);
        let square =
            |point: Point| [0, 1].map(|k| ((point[k] - grid.origin[k]) / side).floor() as i64);
        let mut under = Vec::from_iter(
            sanded(thickness).map(|(cell, _)| square(grid.point(cell.map(|k| k as f64 + 0.5)))),
        );
        under.dedup();
        let around = |[x, y]: [i64; 2]| (0..9).map(move |k| [x + k % 3 - 1, y + k / 3 - 1]);
        let squares: HashSet<[i64; 2]> = under.into_iter().flat_map(around).collect();
        let is_near = |point: Point| squares.contains(&square(point));

        let mut warnings: Vec<String> = self
            .omissions()
            .iter()
            .filter_map(|omission| self.omitted(omission, &is_near))
            .collect();
        warnings.extend(self.clashing(ground, &is_near));
        warnings.extend(self.bridged(ground, thickness, pile.volume));
        warnings
    }

    fn length(&self, length: f64) -> String {
        format!("{} {}", brief((length * 100.0).round() / 100.0), self.dem().reading().unit)
    }

    fn omitted(
        &self,
        Omission { what, remedy, shots, .. }: &Omission,
        is_near: &dyn Fn(Point) -> bool,
    ) -> Option<String> {
        let (dem, grid) = (self.dem(), self.dem().grid());
        // How far the worst place is from the heights of the cells round it. Without any, it is ∞.
        let (mut worst, mut at) = (SAME_HEIGHT / dem.reading().metres, None);
        let mut weigh = |place: Point, z: f64| {
            if is_near(place) {
                let [column, row] = grid.steps(place).map(|steps| steps.floor() as i64);
                let [low, high] =
                    range((0..9).filter_map(|k| dem.get([column + k % 3 - 1, row + k / 3 - 1])));
                if (z - high).max(low - z) > worst {
                    (worst, at) = ((z - high).max(low - z), Some((place, z > high)));
                }
            }
        };
        shots.points.iter().for_each(|&[x, y, z]| weigh([x, y], z));
        let edges = shots.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        for ends in edges.chain(shots.breaklines.iter().copied()) {
            crossings(ends.map(|end| shots.points[end as usize]), grid, |[cell, _], z| {
                weigh(grid.centre(cell), z)
            });
        }
        corners(shots).for_each(|face| scan(face, grid, |cell, z| weigh(grid.centre(cell), z)));
        let (place, over) = at?;
        let how = match worst.is_finite() {
            true => format!(
                "{} {} the ground that was used",
                self.length(worst),
                if over { "over" } else { "under" }
            ),
            false => "where there is no other ground".into(),
        };
        let [x, y] = place.map(brief);
        Some(format!("left out {what}, with heights near the pile: at ({x}, {y}), {how}; {remedy}"))
    }

    fn clashing(&self, ground: &Ground, is_near: &dyn Fn(Point) -> bool) -> Option<String> {
        let least = SAME_HEIGHT / self.dem().reading().metres;
        let near =
            || ground.clashes.iter().filter(|clash| clash.gap > least && is_near(clash.place));
        let worst = near().max_by(|a, b| a.gap.total_cmp(&b.gap))?;
        let [x, y] = worst.place.map(brief);
        Some(format!(
            "its lines cross or meet at different heights in {} place(s) near the pile, by {} at ({x}, {y}); \
             if it holds several surfaces, choose the ground with `layer`, and give an upright wall some batter",
            near().count(),
            self.length(worst.gap)
        ))
    }

    fn bridged(&self, ground: &Ground, thickness: &Raster, volume: f64) -> Option<String> {
        let (grid, depths) = (thickness.grid(), thickness.values());
        let (spacing, mut gaps) = ground.gaps(grid, LEAST_GAP / self.dem().reading().metres);
        gaps.retain(|&(cell, _)| depths[cell] > 0.0);
        gaps.sort_unstable_by_key(|&(cell, _)| cell);
        gaps.dedup_by_key(|&mut (cell, _)| cell);
        let share =
            gaps.iter().map(|&(cell, _)| depths[cell]).sum::<f64>() * grid.cell_area() / volume;
        let &(cell, widest) =
            gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| share > ON_A_GAP)?;
        let [x, y] = grid.centre(cell).map(brief);
        Some(format!(
            "{:.0}% of the pile stands on a gap in the survey, which was bridged by flat triangles: no point is \
             within about {} of ({x}, {y}), though most are {} apart",
            100.0 * share,
            self.length(widest),
            self.length(spacing)
        ))
    }
}
