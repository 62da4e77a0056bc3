//! Pours a source that covers an area: on all its vertices at once, in many small doses.
//!
//! Sand leaves a vertex v only down its steepest way, and only while that is at the repose or is
//! bare and steeper. With Q_v the volume that leaves, and θ_vn the share of it that goes to n,
//!
//! ```text
//! a_v·δ_v = dose_v + Σ_u θ_uv·Q_u − Q_v,
//! δ_v ≤ max(−depth_v, gap_v + Σ_n θ_vn·δ_n),   with equality where Q_v > 0,
//! ```
//!
//! where δ is the rise of the surface, the depth is the sand of this pour, and the gap is how far v
//! is under the repose. `ways` finds θ and the gaps on the surface as it stands, with `slide` for
//! bare ground, and `sweep` finds δ. A dose raises the pile by about k0·h, so the error is of first
//! order in h. What one dose leaves too steep has a negative gap, and moves with the next.
//! `doses` says how much to pour in each, and `drain` when the result is not to be trusted.

mod doses;
mod drain;
mod region;
mod sand;
mod slide;
mod sweep;
mod ways;

pub use sand::{Area, Swept};

#[cfg(test)]
mod tests {
    use sandflux_raster::{Grid, Raster};
    use sandflux_scheme::Point;

    use super::*;
    use crate::{GridStars, Marching, Pile, Station, Walls};

    const SIDE: i64 = 100;

    fn site(height: impl Fn(Point) -> f64) -> Pile<GridStars> {
        let grid = Grid { size: [SIDE as usize; 2], origin: [0.0; 2], cell: [1.0; 2] };
        Marching::on_raster(&Raster::from_fn(grid, height), 1.0, Walls::default()).pile
    }

    /// A volume on a rectangle of cells, from the middle of the site.
    fn patch(pile: &Pile<GridStars>, [columns, rows]: [i64; 2], volume: f64) -> Area {
        let cells =
            (0..columns * rows).map(|k| [k % columns, k / columns].map(|k| k + SIDE / 2 - 5));
        let share = volume / (columns * rows) as f64;
        let spouts: Vec<_> =
            cells.map(|at| (Station::vertex(pile.stars.vertex(at)), share)).collect();
        Area::new(pile, &spouts)
    }

    #[test]
    fn a_line_is_not_wide() {
        let pile = site(|_| 0.0);
        assert!(!patch(&pile, [30, 2], 1.0).is_wide() && patch(&pile, [30, 8], 1.0).is_wide());
    }

    #[test]
    fn the_region_is_no_larger_than_the_pile_on_a_gentle_slope() {
        let pile = site(|[x, _]| 0.5 * x);
        let mut area = patch(&pile, [6, 6], 100.0);
        assert!(area.finish(&pile).unwrap());
        let covered = area.region.plots.iter().filter(|plot| plot.depth > 0.0).count();
        assert!(area.region.opened.len() < 2 * covered && covered < 200);
    }

    #[test]
    fn a_pour_that_takes_too_many_sweeps_is_handed_back_whole() {
        let mut pile = site(|_| 0.0);
        pile.settings.max_sweeps = 3;
        let swept = patch(&pile, [6, 6], 5000.0).pour(&mut pile).unwrap();
        let back: f64 = swept.unfinished.iter().map(|(_, volume)| volume).sum();
        assert!(pile.volume() == 0.0 && (back - 5000.0).abs() < 1e-9);
    }
}
