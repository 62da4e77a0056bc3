//! Makes a round's mesh from what the last round has shown.
//!
//! Sand carries an error downstream. Each seam between cells of two sizes leaves a streak in the
//! flux that no smoothing removes, and sharing the error equally among the cells makes many seams.
//! So all the ground that sand crosses gets cells of one size, and only where the error stands
//! far above its mean, or in a sharp valley, does it get smaller ones.
//! Every round starts from the first mesh again.

use crate::Run;
use sandflux_case::{Case, Error, Limits, MeshedDomain};
use sandflux_mesh::{Locator, Marks, Mesh, Point, Refinement};

use super::ground::{Sand, valleys};
use super::search::{Trial, fullest};

/// Cells shrink where the error's constant is over this many times its mean.
const PEAK: f64 = 6.0;
/// In a sharp valley cells are at least this many times smaller, which is one subdivision.
const VALLEY: f64 = 2.5;
/// A cell is subdivided if its measure is over this many times what is wanted there.
const SLACK: f64 = 1.8;
/// If the cells of one size come to less than this share of those allowed, more peaks are refined.
const FILLED: f64 = 0.9;

/// A case, its first mesh, and the errors of its last round.
pub(super) struct Grading<'a> {
    case: &'a Case,
    limits: &'a Limits,
    first: &'a MeshedDomain,
    solved: &'a Mesh,
    locator: Locator<'a>,
    /// The solved cells that sand has crossed, each with its error's constant over the mean.
    constants: &'a [(usize, f64)],
    /// Whether each solved cell lies in a sharp valley.
    valleys: Vec<bool>,
}

impl<'a> Grading<'a> {
    pub fn new(
        case: &'a Case,
        sand: Sand,
        limits: &'a Limits,
        first: &'a MeshedDomain,
        run: &'a Run,
        constants: &'a [(usize, f64)],
    ) -> Self {
        let (solved, valleys) = (&*run.mesh, valleys(sand, run));
        Self { case, limits, first, solved, locator: Locator::new(solved), constants, valleys }
    }

    /// A mesh of at most so many cells. It is the first one if no sand has moved.
    pub fn mesh(&self, most: usize) -> Result<MeshedDomain, Error> {
        if self.constants.is_empty() {
            return Ok(self.first.clone());
        }
        let crossed: f64 = self.constants.iter().map(|&(cell, _)| self.solved.measure(cell)).sum();
        let guess = 1.2 * crossed / most as f64;
        let even = fullest(most, guess, |measure| self.graded(measure, PEAK, most))?;
        let (measure, even) =
            even.unwrap_or_else(|| (mean_measure(&self.first.mesh), self.first.clone()));
        if even.mesh.cell_count() as f64 >= FILLED * most as f64 {
            return Ok(even);
        }
        let peaked = fullest(most, 1.0, |peak| self.graded(measure, peak, most))?;
        let peaked = peaked.map(|(_, domain)| domain);
        Ok(peaked
            .filter(|domain| domain.mesh.cell_count() > even.mesh.cell_count())
            .unwrap_or(even))
    }

    /// The mesh to refine, if cells are to have this measure. Subdivision only halves widths, so
    /// a shape is meshed again, at the size from h/2 to h that leads to just that measure.
    fn start(&self, measure: f64) -> Result<MeshedDomain, Error> {
        let mesh = &self.first.mesh;
        let halvings = (mean_measure(mesh) / measure).log2() / mesh.dim() as f64;
        if self.case.domain.file().is_some() || halvings <= 0.0 {
            return Ok(self.first.clone());
        }
        let mut case = self.case.clone();
        case.h = case.h.map(|h| h / halvings.fract().exp2());
        case.meshed_domain(self.limits)
    }

    /// Subdivides cells, level by level, down to `measure` where sand moves. Where the constant
    /// is over `peak`, they go on until each has the error that it would have at `peak`.
    fn graded(&self, measure: f64, peak: f64, most: usize) -> Result<Trial, Error> {
        let mut domain = self.start(measure)?;
        let dim = domain.mesh.dim() as f64;
        let mut wishes = vec![f64::INFINITY; self.solved.cell_count()];
        for &(cell, constant) in self.constants {
            let least = if self.valleys[cell] { VALLEY } else { 1.0 };
            wishes[cell] = measure / (constant / peak).powf(dim / (dim + 1.0)).max(least);
        }
        // The cell that holds the centre of each of the solved cells that sand has crossed.
        let locator = Locator::new(&domain.mesh);
        let home = |&(cell, _): &(usize, f64)| locator.nearest(self.solved.centre(cell)).0;
        let mut homes: Vec<usize> = self.constants.iter().map(home).collect();
        loop {
            // A cell hears the solved cell that it lies in, and those that lie in it.
            let mesh = &*domain.mesh;
            let under = |cell| wishes[self.locator.nearest(mesh.centre(cell)).0];
            let mut wanted: Vec<f64> = (0..mesh.cell_count()).map(under).collect();
            for (&home, &(cell, _)) in homes.iter().zip(self.constants) {
                wanted[home] = wanted[home].min(wishes[cell]);
            }
            let mut marks = Marks::new(mesh);
            let large = |&cell: &usize| mesh.measure(cell) > SLACK * wanted[cell];
            (0..mesh.cell_count()).filter(large).for_each(|cell| marks.subdivide(cell));
            match marks.cell_count() {
                cells if cells > most => return Ok(Trial::Over(cells)),
                cells if cells == mesh.cell_count() => return Ok(Trial::Made(domain)),
                _ => {}
            }
            let finer = marks.refine(|point| self.case.domain.onto_outline(point));
            let finer = finer.map_err(|cause| self.case.place("adapt").error(cause))?;
            for (home, &(cell, _)) in homes.iter_mut().zip(self.constants) {
                *home = child_at(&finer, *home, self.solved.centre(cell));
            }
            domain = domain.on(finer);
        }
    }
}

/// The child of a cell in which a point lies deepest.
fn child_at(finer: &Refinement<'_>, cell: usize, point: Point) -> usize {
    let depth = |&child: &usize| {
        let at = finer.mesh.barycentric(child, point);
        at[..finer.mesh.corners()].iter().copied().fold(1.0, f64::min)
    };
    finer.children(cell).max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(0)
}

fn mean_measure(mesh: &Mesh) -> f64 {
    mesh.total_measure() / mesh.cell_count() as f64
}
