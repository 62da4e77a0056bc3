//! Draws stock down through gates. From a gate's ground upwards, what is left is
//!
//! ```text
//! U = min(W, max(w0, U′ + b·d)),
//! ```
//!
//! where W is the stock's surface, U′ the value already found and b the slope of draw-down. A wall
//! thus starts a new cone on its top. Sand that no crater reaches stays, however steep it stands.

mod gates;

use sandflux_mesh::plane::minus;
use sandflux_model::number::short;
use sandflux_notice::counted;
use sandflux_raster::{Grid, Raster};
use sandflux_scheme_march::Wave;

use self::gates::Gates;
use crate::error::halted;
use crate::search::{Trial, level_for};
use crate::{Change, FILM, Fault, Monitor, Notice, Operation, Outline, Yard, scan};

/// A crater on fewer cells than this gets a warning.
const FEW_CELLS: usize = 50;
/// A partial draw looks for craters that hold this share more than is due, and takes just what is.
const SURPLUS: f64 = 1e-6;

/// Gates that are opened together.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    /// Points, slots along lines, and openings.
    pub gates: &'a [Outline],
    /// The slope of draw-down, b.
    pub slope: f64,
    /// When to stop, if before all that is live is drawn. All craters' bottoms then stand equally
    /// high over their gates.
    pub until: Option<Until<'a>>,
    /// A gate under less stock than this is under none, unless all the stock is thin.
    pub film: f64,
}

/// How much to draw.
#[derive(Clone, Copy)]
pub enum Until<'a> {
    /// This volume.
    Volume(f64),
    /// So many tonnes. The function weighs the stock on a cell down to a depth.
    Tonnes(f64, &'a dyn Fn(usize, f64) -> f64),
}

/// What gates drew.
#[derive(Debug, Clone, PartialEq)]
pub struct Drawn {
    /// The volume through each gate. A cell goes to the gate whose crater is lowest there.
    pub gates: Vec<f64>,
    /// The volume that they could still draw.
    pub still_live: f64,
    /// The cells that they reach, once all that is live is drawn.
    pub reached: Vec<u32>,
    /// The refusal of the draw, for a caller that wants one, if no gate is under stock.
    pub without_stock: Option<Fault>,
    craters: Vec<Sunk>,
    notices: Vec<Notice>,
}

/// A cell of a crater.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Sunk {
    cell: u32,
    gate: u32,
    depth: f64,
}

impl Drawn {
    /// The volume through all gates.
    pub fn volume(&self) -> f64 {
        self.gates.iter().fold(0.0, |sum, volume| sum + volume)
    }
}

impl Change for Drawn {
    fn rises(&self) -> impl Iterator<Item = (usize, f64)> {
        self.craters.iter().map(|sunk| (sunk.cell as usize, -sunk.depth))
    }

    fn notices(&self) -> &[Notice] {
        &self.notices
    }
}

impl Operation for Draw<'_> {
    type Change = Drawn;

    fn find(&self, yard: &mut Yard<'_>, monitor: Monitor<'_>) -> Result<Drawn, Fault> {
        let area = yard.ground().grid().cell_area();
        let gates =
            Gates::open(yard, self.gates, self.slope, self.film.min(FILM * yard.thickest()))?;
        let mut notices = Notice::each("bare-gate", &gates.bare);
        let sinking = Sinking { draw: self, yard, gates: &gates, monitor };
        let all = sinking.attempt(0.0)?;
        let live = all.shape.iter().fold(0.0, |sum, sunk| sum + area * sunk.depth);
        let reached = all.shape.iter().map(|sunk| sunk.cell).collect();
        let craters = match self.until {
            Some(Until::Volume(due) | Until::Tonnes(due, _)) if due < all.volume => {
                sinking.part(due, all)?
            }
            _ => {
                notices.extend(self.until.and_then(|until| shortfall(until, all.volume)));
                all.shape
            }
        };
        let mut drawn = vec![0.0; self.gates.len()];
        craters.iter().for_each(|sunk| drawn[sunk.gate as usize] += area * sunk.depth);
        let still_live = live - craters.iter().fold(0.0, |sum, sunk| sum + area * sunk.depth);
        notices.extend(gap_notice(yard, &craters));
        let is_bare = gates.bare.len() == self.gates.len();
        if craters.len() < FEW_CELLS && !is_bare {
            let cells = counted(craters.len(), "cell");
            let message = format!("the draw-down covers only {cells}, so its volume is rough");
            notices.push(Notice::new("rough-draw", message));
        }
        let refusal =
            |cause| Fault::input("no-stock", cause).with_help("check `gate` and `ground`");
        let without_stock = gates.bare.first().filter(|_| is_bare).map(refusal);
        (monitor.progress)(1, 1);
        Ok(Drawn { gates: drawn, still_live, reached, without_stock, craters, notices })
    }
}

/// A draw under way.
struct Sinking<'a> {
    draw: &'a Draw<'a>,
    yard: &'a Yard<'a>,
    gates: &'a Gates,
    monitor: Monitor<'a>,
}

impl Sinking<'_> {
    /// The craters whose bottoms stand −`level` over the gates, with their volume or their tonnes.
    /// A key of the wave is an elevation over b.
    fn attempt(&self, level: f64) -> Result<Trial<Vec<Sunk>>, Fault> {
        (self.monitor.progress)(0, 1);
        let grid = self.yard.ground().grid();
        let (top, floor) = (self.yard.surface().values(), self.yard.ground().values());
        let (datum, slope) = (self.gates.datum(), self.draw.slope);
        let run = slope.recip();
        let key_of = |z: f64| (z - datum) * run;
        let rule = |cell: usize, key: f64| {
            let key = if key > key_of(floor[cell]) { key } else { key_of(floor[cell]) };
            (key < key_of(top[cell])).then_some(key)
        };
        let chains = self.gates.chains(self.yard.ground(), |z| key_of(z - level));
        let wave = Wave::new(grid, &chains, rule, self.monitor.cancel).map_err(halted)?;
        let mut moving = 0;
        let crater = |(cell, key, gate): (usize, f64, usize)| {
            let is_moving = key > key_of(floor[cell]);
            moving += u32::from(is_moving);
            let z = if is_moving { datum + slope * key } else { floor[cell] };
            Sunk { cell: cell as u32, gate: gate as u32, depth: (top[cell] - z).max(0.0) }
        };
        let craters: Vec<Sunk> = wave.cells().map(crater).collect();
        let amount = self.amount(&craters, 1.0);
        let depth: f64 = craters.iter().map(|sunk| sunk.depth).sum();
        let area = if depth > 0.0 { f64::from(moving) * amount / depth } else { 0.0 };
        Ok(Trial { level, volume: amount, area, shape: craters })
    }

    /// The volume or the tonnes of some craters, down to a share of their depth.
    fn amount(&self, craters: &[Sunk], share: f64) -> f64 {
        let area = self.yard.ground().grid().cell_area();
        let of_cell = |sunk: &Sunk| match self.draw.until {
            Some(Until::Tonnes(_, weigh)) => weigh(sunk.cell as usize, share * sunk.depth),
            _ => area * share * sunk.depth,
        };
        craters.iter().fold(0.0, |sum, sunk| sum + of_cell(sunk))
    }

    /// The craters that hold what is `due`, which is less than `all` hold.
    fn part(&self, due: f64, all: Trial<Vec<Sunk>>) -> Result<Vec<Sunk>, Fault> {
        let [width, height] = self.yard.ground().grid().cell;
        let empty = -self.yard.thickest() - self.draw.slope * width.hypot(height);
        let goal = due * (1.0 + SURPLUS);
        let (found, _) = level_for(goal, [empty, 0.0], all, |level| self.attempt(level))?;
        // A crater that breaks through to another pile takes all at once, so the share may be far
        // from one. The tonnes are piecewise linear in it, and false position finds it.
        let mut craters = found.shape;
        let mut low = Share { share: 0.0, amount: 0.0 };
        let mut high = Share { share: 1.0, amount: found.volume };
        let mut share = 1.0;
        for _ in 0..100 {
            let along = (due - low.amount) / (high.amount - low.amount);
            share = low.share + along * (high.share - low.share);
            let amount = self.amount(&craters, share);
            if (amount - due).abs() <= 1e-12 * due {
                break;
            }
            *(if amount < due { &mut low } else { &mut high }) = Share { share, amount };
        }
        craters.iter_mut().for_each(|sunk| sunk.depth *= share);
        Ok(craters)
    }
}

/// What some craters hold down to a share of their depth.
struct Share {
    share: f64,
    amount: f64,
}

/// The notice of a draw that asks for more than is `live`, in its own measure.
fn shortfall(until: Until<'_>, live: f64) -> Option<Notice> {
    let (due, measure, unit) = match until {
        Until::Volume(volume) => (volume, "volume", ""),
        Until::Tonnes(tonnes, _) => (tonnes, "weight", " t"),
    };
    let message = format!(
        "a {measure} of {}{unit} cannot be drawn, since only {}{unit} is live; the results are of that",
        short(due),
        short(live)
    );
    (due > live * (1.0 + SURPLUS)).then(|| Notice::new("short-draw", message))
}

/// The notice of a crater beside a cell that has ground, and no surface.
fn gap_notice(yard: &Yard<'_>, craters: &[Sunk]) -> Option<Notice> {
    let grid = yard.ground().grid();
    let is_gap = |cell| yard.ground().get(cell).is_some() && yard.surface().get(cell).is_none();
    let borders_gap = |sunk: &&Sunk| {
        let [x, y] = [sunk.cell as usize % grid.size[0], sunk.cell as usize / grid.size[0]];
        let [x, y] = [x as i64, y as i64];
        [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]].into_iter().any(is_gap)
    };
    (yard.census().gaps > 0).then_some(())?;
    let [x, y] = grid.centre(craters.iter().find(borders_gap)?.cell as usize);
    let message = format!(
        "the draw-down meets NODATA at ({x:.2}, {y:.2}), which is taken for a wall; any stock there \
         is not counted"
    );
    Some(Notice::new("meets-nodata", message))
}

/// The ground of the stock within some outlines. Outside them it is the surface, which then holds
/// sand back as a wall does.
pub fn confine([surface, ground]: [&Raster; 2], outlines: &[Outline]) -> Raster {
    let (grid, mut floor) = (surface.grid(), surface.values().to_vec());
    for mut rings in outlines.iter().map(Outline::lines) {
        rings.iter_mut().flatten().for_each(|at| *at = minus(*at, grid.origin));
        for run in scan::inside(grid, &rings) {
            floor[run.clone()].copy_from_slice(&ground.values()[run]);
        }
    }
    Raster::new(*grid, floor)
}

/// Some ground on other cells, no larger than its own. It is bilinear, but within a `slope` of the
/// cell that holds each point, so a wall one cell thick keeps its height.
pub fn with_walls_on(ground: &Raster, grid: &Grid, slope: f64) -> Raster {
    let height = |at| scan::height(ground, minus(at, ground.grid().origin), slope);
    Raster::from_fn(*grid, |at| height(at).unwrap_or(f64::NAN))
}
