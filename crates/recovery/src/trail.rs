//! The flux of the last steps, and its extrapolation in time.

use sandflux_scheme::{Mesh, Point, Solution};

use crate::vector::{along, dot, length, minus, plus};

/// The steps that an extrapolation reads.
const DEPTH: usize = 3;
/// The last rate of change may be this many times the one before.
const GROWTH: f64 = 2.0;
/// A rate of pouring that is this share away from its extrapolation has jumped.
const JUMP: f64 = 0.05;

/// A flux at the centres of the cells where it is not zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CellFlux {
    /// The cells, in ascending order.
    pub cells: Vec<u32>,
    /// The flux in each.
    pub values: Vec<Point>,
}

impl CellFlux {
    /// That of a solution.
    pub fn of(mesh: &Mesh, solution: &Solution) -> Self {
        let (mut flux, share) = (Self::default(), 1.0 / mesh.corners() as f64);
        for (cell, corners) in (0..).zip(solution.flux.chunks_exact(mesh.corners())) {
            let centre = if solution.flux_midpoints.is_empty() {
                corners.iter().fold([0.0; 2], |sum, &q| plus(sum, share, q))
            } else {
                solution.centre_flux(mesh, cell as usize)
            };
            if centre != [0.0; 2] {
                flux.cells.push(cell);
                flux.values.push(centre);
            }
        }
        flux
    }

    /// Its values in these cells, which ascend.
    pub fn on<'a>(&'a self, cells: &'a [u32]) -> impl Iterator<Item = Point> + 'a {
        let mut next = 0;
        cells.iter().map(move |cell| {
            while self.cells.get(next).is_some_and(|own| own < cell) {
                next += 1;
            }
            if self.cells.get(next) == Some(cell) { self.values[next] } else { [0.0; 2] }
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
struct Entry {
    tau: f64,
    /// The volume poured per time.
    rate: f64,
    flux: CellFlux,
}

/// The last few steps of a stretch of time in which the flux is smooth.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Trail {
    /// The latest first.
    steps: Vec<Entry>,
}

impl Trail {
    /// How many steps it holds at most.
    pub const DEPTH: usize = DEPTH;

    /// Adds a step of length `tau`, in which a volume `rate`·`tau` was poured.
    pub fn push(&mut self, tau: f64, rate: f64, flux: CellFlux) {
        self.steps.truncate(DEPTH - 1);
        self.steps.insert(0, Entry { tau, rate, flux });
    }

    /// Forgets every step, as when a source switches.
    pub fn clear(&mut self) {
        self.steps.clear();
    }

    /// The flux of the last step.
    pub(crate) fn last(&self) -> Option<&CellFlux> {
        self.steps.first().map(|step| &step.flux)
    }

    /// Whether it shows the sources to pour at a steady rate.
    pub fn pours_steadily(&self) -> bool {
        matches!(&self.steps[..], [a, b, ..] if (a.rate - b.rate).abs() <= JUMP / 2.0 * a.rate)
    }

    /// The flux at the end of the last step, in these cells, which ascend.
    ///
    /// A step's flux Qⁿ belongs to the step's middle, so this is Qⁿ + s·τₙ/2, with the slope
    /// s = (Qⁿ − Qⁿ⁻¹) / ((τₙ + τₙ₋₁)/2). Where s turns against the slope before, or far
    /// exceeds it, the flux is not smooth in time, and s is limited. No flux is reversed.
    ///
    /// `rate` is the rate of pouring at that very time. If the steps do not foretell it, a
    /// source has jumped within one of them, and Qⁿ is scaled to it instead.
    pub fn extrapolate(&self, cells: &[u32], rate: Option<f64>) -> Vec<Point> {
        let Some(last) = self.steps.first() else { return vec![[0.0; 2]; cells.len()] };
        let rates = [0, 1, 2].map(|k| [self.steps.get(k).map_or(0.0, |step| step.rate), 0.0]);
        let limited = self.limiter();
        let jumped = |rate: &f64| last.rate > 0.0 && (limited(rates)[0] - rate).abs() > JUMP * rate;
        if let Some(rate) = rate.filter(jumped) {
            return last.flux.on(cells).map(|q| q.map(|part| part * rate / last.rate)).collect();
        }
        let on = |k: usize| self.steps.get(k).unwrap_or(last).flux.on(cells);
        on(0).zip(on(1)).zip(on(2)).map(|((a, b), c)| limited([a, b, c])).collect()
    }

    /// The limited extrapolation from a value in each step, the latest first.
    fn limiter(&self) -> impl Fn([Point; DEPTH]) -> Point {
        // The lever from the last step's middle to its end, over the gap between two middles.
        let lever = |k: usize| match self.steps.get(k..k + 2) {
            Some([later, earlier]) => self.steps[0].tau / (later.tau + earlier.tau),
            _ => 0.0,
        };
        let (near, far) = (lever(0), lever(1));
        move |[a, b, c]| {
            let (change, before) = (minus(a, b), minus(b, c));
            let reach = if far == 0.0 {
                near
            } else if dot(change, before) > 0.0 {
                near.min(GROWTH * far * length(before) / length(change))
            } else {
                0.0
            };
            along(plus(a, reach, change), a)
        }
    }

    /// All that it holds, for a checkpoint: for each step τ, the rate and the number of cells,
    /// and then each cell with its flux.
    pub fn save(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        for Entry { tau, rate, flux } in &self.steps {
            numbers.extend([*tau, *rate, flux.cells.len() as f64]);
            let cells = flux.cells.iter().zip(&flux.values);
            numbers.extend(cells.flat_map(|(&cell, &[x, y])| [f64::from(cell), x, y]));
        }
        numbers
    }

    /// The trail that was saved, if the numbers are those of one on this mesh.
    pub fn restore(numbers: &[f64], mesh: &Mesh) -> Option<Self> {
        let (mut rest, []) = numbers.as_chunks::<3>() else { return None };
        let mut steps = Vec::new();
        while let Some((&[tau, rate, count], later)) = rest.split_first() {
            let entries;
            (entries, rest) = later.split_at_checked(count as usize)?;
            let (cells, values) = entries.iter().map(|&[cell, x, y]| (cell as u32, [x, y])).unzip();
            steps.push(Entry { tau, rate, flux: CellFlux { cells, values } });
        }
        let fits = |Entry { tau, flux, .. }: &Entry| {
            let within = flux.cells.last().is_none_or(|&last| (last as usize) < mesh.cell_count());
            *tau > 0.0 && within && flux.cells.is_sorted_by(|a, b| a < b)
        };
        (steps.len() <= DEPTH && steps.iter().all(fits)).then_some(Self { steps })
    }
}
