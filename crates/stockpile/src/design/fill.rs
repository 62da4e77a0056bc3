//! The sand of a design.

use sandflux_raster::Raster;
use sandflux_scheme_march::Wave;

use crate::search::Trial;

/// Sand on the cells.
#[derive(Default)]
pub(crate) struct Fill {
    pub thickness: Vec<f64>,
    /// The cells that have any.
    pub cells: Vec<u32>,
    /// How many of them rise with the level.
    pub rising: usize,
    /// The pass whose rays the sand came by, if it came from a crest.
    pub wave: Option<Wave>,
}

impl Fill {
    pub fn bare(ground: &Raster) -> Self {
        Self { thickness: vec![0.0; ground.values().len()], ..Self::default() }
    }

    /// Makes a cell at least so thick. NaN is no thickness.
    #[inline]
    pub fn raise(&mut self, cell: usize, depth: f64) {
        if depth > self.thickness[cell] {
            if self.thickness[cell] == 0.0 {
                self.cells.push(cell as u32);
            }
            self.thickness[cell] = depth;
        }
    }

    pub fn depths(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.cells.iter().map(|&cell| (cell as usize, self.thickness[cell as usize]))
    }

    pub fn at(self, level: f64, ground: &Raster) -> Trial<Self> {
        let area = ground.grid().cell_area();
        let volume = area * self.depths().map(|(_, depth)| depth).sum::<f64>();
        Trial { level, volume, area: area * self.rising as f64, shape: self }
    }

    /// Its highest surface.
    pub fn summit(&self, ground: &Raster) -> f64 {
        self.depths().map(|(cell, depth)| ground.values()[cell] + depth).fold(f64::MIN, f64::max)
    }

    /// The part of it that lies under an elevation.
    pub fn under(&self, level: f64, ground: &Raster) -> Self {
        let mut cut = Self { rising: self.rising, ..Self::bare(ground) };
        for (cell, depth) in self.depths() {
            let room = level - ground.values()[cell];
            cut.rising += usize::from(room > 0.0 && room <= depth * (1.0 + 1e-12));
            cut.raise(cell, depth.min(room));
        }
        cut
    }
}
