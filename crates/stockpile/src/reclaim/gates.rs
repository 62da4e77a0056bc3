//! Where gates lie on the ground.

use sandflux_model::number::short;
use sandflux_raster::Raster;
use sandflux_scheme_march::Chain;

use crate::scan::{self, Spot};
use crate::{Fault, Outline, Place, Yard};

/// A gate's part on the ground.
struct Opening {
    gate: usize,
    lines: Vec<Vec<Spot>>,
    /// The cells within it, if it has an area.
    cells: Vec<usize>,
}

impl Opening {
    fn new(gate: usize, place: &Place, ground: &Raster, slope: f64) -> Self {
        let line = place.from(ground.grid().origin).outline();
        let runs = if place.is_area() { scan::inside(ground.grid(), &[&line]) } else { Vec::new() };
        let cells = runs.into_iter().flatten().filter(|&cell| !ground.values()[cell].is_nan());
        Self { gate, lines: scan::trace(ground, &line, slope), cells: cells.collect() }
    }

    fn within(&self, ground: &Raster) -> impl Iterator<Item = Spot> {
        self.cells.iter().map(|&cell| (scan::centre(ground.grid(), cell), ground.values()[cell]))
    }
}

/// The gates of a draw.
pub(super) struct Gates {
    openings: Vec<Opening>,
    /// A message for each that is under no stock.
    pub bare: Vec<String>,
}

impl Gates {
    /// Stock under `film` thick is taken for none.
    pub fn open(yard: &Yard<'_>, gates: &[Outline], slope: f64, film: f64) -> Result<Self, Fault> {
        let (ground, mut openings, mut bare) = (yard.ground(), Vec::new(), Vec::new());
        for (gate, outline) in gates.iter().enumerate() {
            let part = |place| Opening::new(gate, place, ground, slope);
            let parts = Vec::from_iter(outline.places.iter().map(part));
            let along = parts.iter().flat_map(|part| part.lines.iter().flatten().copied());
            let spots = along.chain(parts.iter().flat_map(|part| part.within(ground)));
            let over = |(at, z): Spot| Some((at, z, scan::height(yard.surface(), at, slope)? - z));
            let called = outline.called("gate", gate);
            let deepest = spots.filter_map(over).max_by(|a, b| a.2.total_cmp(&b.2));
            let Some((at, z, depth)) = deepest else {
                let message = format!(
                    "{called} misses the site: it lies on no cell where both the surface and the \
                     ground have data"
                );
                return Err(Fault::input("off-site", message));
            };
            if depth <= film {
                let [x, y] = [0, 1].map(|k| ground.grid().origin[k] + at[k]);
                bare.push(format!(
                    "{called} is under no stock: at ({x:.2}, {y:.2}) the surface is at {} and the \
                     ground at {}",
                    short(z + depth),
                    short(z)
                ));
            }
            openings.extend(parts);
        }
        Ok(Self { openings, bare })
    }

    /// An elevation near theirs, from which to measure others.
    pub fn datum(&self) -> f64 {
        let mut spots = self.openings.iter().flat_map(|opening| opening.lines.iter().flatten());
        spots.next().map_or(0.0, |&(_, z)| z)
    }

    /// The sources of a wave, with the key that a function gives for the ground at each point.
    pub fn chains(&self, ground: &Raster, key: impl Fn(f64) -> f64) -> Vec<Chain> {
        let mut chains = Vec::new();
        for opening in &self.openings {
            let within = opening.within(ground).map(|spot| vec![spot]);
            chains.extend(opening.lines.iter().cloned().chain(within).map(|mut corners| {
                corners.iter_mut().for_each(|(_, z)| *z = key(*z));
                Chain { corners, owner: opening.gate as u32 }
            }));
        }
        chains
    }
}
