//! Gives a very large pile on a raster a head start, on blocks of cells.
//!
//! A pile n cells in radius takes about n doses, so the work goes as n³. The bulk of it is therefore
//! poured on blocks, until about two of their k0·H remain to rise; the cells take that surface and
//! pour the rest. The blocks stop as soon as sand comes near anything that they cannot stand for: a
//! wall, a step, a steep slope, or an edge of the site.

use std::any::Any;

use sandflux_mesh::plane::cone_radius;
use sandflux_raster::{Cell, Grid, Raster};

use super::doses::Doses;
use super::region::Region;
use super::sand::Area;
use super::ways::Sharing;
use crate::halt::Halt;
use crate::pile::Pile;
use crate::settings::Settings;
use crate::stars::{GridStars, Stars, Walls};
use crate::station::Station;

/// How far the ground of a block may be from its mean, in units of k0·H.
const ROUGHNESS: f64 = 2.0;
/// The steepest ground that blocks stand for, as a share of the repose.
const STEEPEST: f64 = 0.8;
/// The cells take over when one dose on the blocks would be this share of what is left.
const LAST_SHARE: f64 = 0.4;

/// Squares of `stride` × `stride` cells.
struct Blocks<'a> {
    cells: &'a GridStars,
    stride: i64,
    /// Their grid, from the origin of the cells.
    grid: Grid,
}

/// Lays down the bulk of a region's sand, if that pays. Gives the sweeps that it took.
pub fn start(region: &mut Region, pile: &Pile<impl Stars>) -> Result<u32, Halt> {
    let Some(cells) = (&pile.stars as &dyn Any).downcast_ref::<GridStars>() else { return Ok(0) };
    let radius = cone_radius(region.volume(), pile.repose) / cells.spacing(0);
    let stride = (radius / f64::from(pile.settings.coarse_radius)) as usize;
    let size = cells.grid().size.map(|count| count / stride.max(1));
    if stride < 2 || size[0].min(size[1]) < 2 {
        return Ok(0);
    }
    let cell = cells.grid().cell.map(|side| side * stride as f64);
    let blocks =
        Blocks { cells, stride: stride as i64, grid: Grid { size, origin: [0.0; 2], cell } };
    let floor = blocks.floor(pile);
    let (stars, heights) = GridStars::new(&floor, 0.0, pile.repose, Walls::default());
    let mut coarse = Pile::new(stars, pile.repose, 0.0, heights);
    coarse.settings = Settings { taper: LAST_SHARE, ..pile.settings };

    let sources = region.plots.iter().enumerate().filter(|(_, plot)| plot.left > 0.0);
    let spouts = sources.map(|(node, plot)| {
        let block = blocks.holding(region.vertex(node));
        floor.get(block).map(|_| (Station::vertex(coarse.stars.vertex(block)), plot.left))
    });
    let Some(spouts) = spouts.collect::<Option<Vec<_>>>() else { return Ok(0) };
    let mut area = Area::new(&coarse, &spouts);
    let given: Vec<f64> = area.region.plots.iter().map(|plot| plot.left).collect();
    let mut doses = Doses::new(&coarse.settings, &area.region);
    while !doses.taper() && !doses.are_too_many(area.swept.sweeps) {
        pile.check()?;
        area.ways.find(&mut area.region, &coarse, Sharing::Spread);
        if area.ways.exits.iter().any(|exit| exit.is_outlet) {
            break;
        }
        area.dose(&mut doses);
    }
    if area.swept.sweeps > 0 {
        blocks.refine(&area.region, &coarse, &given, region, pile);
    }
    Ok(area.swept.sweeps)
}

impl Blocks<'_> {
    /// The block that holds a vertex.
    fn holding(&self, vertex: u32) -> Cell {
        self.cells.cell(vertex).map(|index| index.div_euclid(self.stride))
    }

    /// The vertices of a block.
    fn vertices(&self, block: Cell) -> impl Iterator<Item = u32> + Clone {
        let [columns, rows] = block.map(|index| index * self.stride..(index + 1) * self.stride);
        rows.flat_map(move |row| {
            columns.clone().map(move |column| self.cells.vertex([column, row]))
        })
    }

    /// A raster of one value for each block.
    fn raster(&self, value: impl Fn(Cell) -> Option<f64>) -> Raster {
        let block = |centre| self.grid.steps(centre).map(|steps| steps as i64);
        Raster::from_fn(self.grid, |centre| value(block(centre)).unwrap_or(f64::NAN))
    }

    /// The mean surface of each block whose ground is even and gentle. The others have no data, and
    /// so are outlets.
    fn floor(&self, pile: &Pile<impl Stars>) -> Raster {
        let mean = |block: Cell, field: &[f64]| {
            let sum: f64 = self.vertices(block).map(|vertex| field[vertex as usize]).sum();
            sum / self.stride.pow(2) as f64
        };
        let ground = self.raster(|block| Some(mean(block, &pile.ground)));
        let reach = ROUGHNESS * pile.repose * self.grid.cell_area().sqrt();
        self.raster(|block @ [column, row]| {
            let height = ground.get(block)?;
            // Slopes are taken over four blocks, so that mere roughness does not count.
            let slope = |axis: usize, [east, north]: Cell| {
                let ahead = ground.get([column + east, row + north])?;
                Some(
                    (ahead - ground.get([column - east, row - north])?)
                        / (4.0 * self.grid.cell[axis]),
                )
            };
            let (east, north) = (slope(0, [2, 0])?, slope(1, [0, 2])?);
            let is_even = self.vertices(block).all(|vertex| {
                !pile.stars.is_outlet(vertex)
                    && (pile.ground[vertex as usize] - height).abs() < reach
            });
            (is_even && east.hypot(north) < STEEPEST * pile.repose)
                .then(|| height + mean(block, &pile.thickness))
        })
    }

    /// Gives the cells the surface and the transport of the blocks. Each source keeps the share
    /// that its block has left of what it was `given`, and together they keep the balance.
    fn refine(
        &self,
        from: &Region,
        coarse: &Pile<GridStars>,
        given: &[f64],
        region: &mut Region,
        pile: &Pile<impl Stars>,
    ) {
        let mut heights = self
            .raster(|block| {
                let vertex = coarse.stars.vertex(block);
                (!coarse.stars.is_outlet(vertex)).then(|| coarse.surface(vertex))
            })
            .into_values();
        let nodes = from.opened.iter().map(|&node| node as usize);
        let mut blocks: Vec<_> = nodes
            .filter(|&node| !coarse.stars.is_outlet(from.vertex(node)))
            .filter_map(|node| {
                let block = coarse.stars.cell(from.vertex(node));
                Some((self.grid.index(block)?, block, node))
            })
            .collect();
        blocks.sort_unstable();
        blocks.iter().for_each(|&(index, _, node)| heights[index] = from.sites[node].height);
        let (surface, total) = (Raster::new(self.grid, heights), region.volume());
        for (_, block, old) in blocks {
            let kept =
                given.get(old).filter(|&&all| all > 0.0).map(|all| from.plots[old].left / all);
            for vertex in self.vertices(block) {
                let node = region.node(pile, vertex);
                region.open(pile, node);
                let (site, plot) = (&mut region.sites[node], &mut region.plots[node]);
                site.height = surface.at(site.point).map_or(plot.floor, |z| z.max(plot.floor));
                (plot.depth, plot.left) =
                    (site.height - plot.floor, plot.left * kept.unwrap_or(1.0));
                region.transport[node] = from.transport[old].map(|x| x / self.stride.pow(2) as f64);
            }
        }
        region.scale(total / region.volume());
    }
}
