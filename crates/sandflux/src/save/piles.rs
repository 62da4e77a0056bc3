//! The table of a pour's piles.

use sandflux_stockpile::{FILM, Piles};

use super::stock::pile_lines;
use super::tables::Line;
use crate::simulation::Simulation;
use crate::stock::Measures;

impl Simulation {
    /// The lines of `piles.csv`, each cell under its heading: one for each separate pile, which is
    /// named by the places on it. It has none unless it is on terrain.
    pub fn piles(&self) -> Vec<Line> {
        let Some((thickness, terrain)) = self.thickness().zip(self.terrain()) else {
            return Vec::new();
        };
        let (ground, outlines) = (terrain.dem(), &self.outlines);
        let (piles, area) = (Piles::of(thickness), thickness.grid().cell_area());
        let film = FILM * self.summary().thickness.max;
        let join =
            |a: [f64; 4], b: [f64; 4]| [a[0] + b[0], a[1] + b[1], a[2].max(b[2]), a[3].max(b[3])];
        let mut sums = vec![[0.0, 0.0, 0.0, f64::MIN]; piles.count];
        for (cell, pile) in piles.cells() {
            let depth = thickness.values()[cell];
            let own = [
                area * depth,
                if depth > film { area } else { 0.0 },
                depth,
                ground.values()[cell] + depth,
            ];
            sums[pile] = join(sums[pile], own);
        }
        // The whole pour's peak is known between the centres too.
        if let ([only], Some(pile)) = (&mut sums[..], &self.summary().pile) {
            (only[2], only[3]) = (pile.peak_thickness, pile.peak_elevation);
        }
        let numbers = |[volume, footprint, height, top]: [f64; 4]| {
            vec![
                ("volume", Some(volume)),
                ("tonnage", Measures::of(volume, ground.reading(), self.case.density).tonnage),
                ("height", Some(height)),
                ("footprint", Some(footprint)),
                ("peak_elevation", Some(top)),
            ]
        };
        pile_lines(piles.names(thickness, outlines), sums, join, numbers)
    }
}
