//! The figures of a finished pile: its footprint, peak and tonnage.

use sandflux_model::Pile;
use sandflux_raster::Raster;

use crate::{Crest, Heap};

/// Sand thinner than this share of the greatest thickness is a film, and not part of the pile.
pub const FILM: f64 = 0.01;
/// A ton of 2000 pounds, in tonnes.
const SHORT_TON: f64 = 0.907_184_74;

impl Heap {
    /// The footprint and the peak of the pile on its ground.
    pub fn figures(&self, ground: &Raster) -> Pile {
        let centre =
            |(cell, thickness): (usize, f64)| (cell, thickness, ground.values()[cell] + thickness);
        let thickest = self.layer.depths().max_by(|a, b| a.1.total_cmp(&b.1)).map(centre);
        let on_cell = thickest.map(|(cell, thickness, elevation)| Crest {
            at: ground.grid().centre(cell),
            thickness,
            elevation,
        });
        let tops = self.crests.iter().copied().chain(on_cell);
        let mut pile = Pile::default();
        let Some(peak) = tops.max_by(|a, b| a.thickness.total_cmp(&b.thickness)) else {
            return pile;
        };
        let covered = self.layer.depths().filter(|&(_, depth)| depth > FILM * peak.thickness);
        pile.footprint = covered.clone().count() as f64 * ground.grid().cell_area();
        (pile.peak_thickness, pile.peak_at) = (peak.thickness, peak.at);
        let highest =
            self.crests.iter().map(|crest| crest.elevation).fold(peak.elevation, f64::max);
        // A crest's elevation is exact, so a cell that passes it by rounding does not count.
        let over = covered.map(|cell| centre(cell).2).filter(|z| z - highest > 1e-12 * z.abs());
        pile.peak_elevation = over.fold(highest, f64::max);
        pile
    }
}

/// Gives a pile of some volume its unit, which is so many `metres`, and its weight. `density` is in
/// tonnes to the cubic metre.
pub fn weigh(pile: &mut Pile, volume: f64, (unit, metres): (&str, f64), density: Option<f64>) {
    pile.unit = unit.into();
    pile.tonnage = density.map(|density| density * volume * metres.powi(3));
    if unit == "ft" {
        pile.cubic_yards = Some(volume / 27.0);
        pile.short_tons = pile.tonnage.map(|tonnes| tonnes / SHORT_TON);
    }
}
