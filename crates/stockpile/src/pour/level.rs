//! Raises a design in stages, for the account of its growth.

use sandflux_mesh::Point;
use sandflux_model::number::short;
use sandflux_raster::Raster;

use super::{Pouring, Purpose};
use crate::design::Designer;
use crate::design::fill::Fill;
use crate::{Design, Fault, Layer, Notice, Plan, Top};

impl Pouring<'_> {
    /// Raises all places together, in stages that are evenly spaced. The time is the volume so far.
    pub(super) fn fill(&mut self, design: &Design) -> Result<(), Fault> {
        let (ground, plan) = (self.sand.ground, self.plan);
        // Each stage is a pass over the whole pile, and only the curve of its growth needs them.
        let count = match self.purpose {
            Purpose::Growth => (2_000_000 / ground.values().len()).clamp(1, 8),
            Purpose::Check => (250_000 / ground.values().len()).clamp(1, 4),
            Purpose::Thickness => 1,
        };
        (self.monitor.progress)(0, count);
        let mut designer = Designer::new(ground, plan, design, self.monitor.cancel)?;
        let found = designer.solve()?;
        let (level, last) = (found.level, found.shape);
        if last.cells.is_empty() {
            return Err(Fault::input(
                "too-small",
                format!(
                    "a pile up to {} covers the centre of no cell\n  help: give a higher level, or a \
                 smaller `h`",
                    short(level)
                ),
            ));
        }
        let depth = level - designer.floors().into_iter().fold(level, f64::min);
        self.frame_stride = usize::MAX;
        for stage in 1..=count {
            let level = level - depth * (count - stage) as f64 / count as f64;
            let earlier = (stage < count).then(|| designer.stage(level, &last)).transpose()?;
            let fill = earlier.as_ref().unwrap_or(&last);
            let (start, volume) = (self.heap.time, self.lay(fill, &last));
            self.heap.crests = designer.tops(level, fill);
            if volume > 0.0 {
                let (now, tops) = (self.sand.layer(volume), self.heap.crests.clone());
                self.accept([start, start + volume], [volume, 0.0], now, &tops)?;
                self.heap.stages.last_mut().expect("one was just entered").passes =
                    designer.passes.get();
            }
            (self.monitor.progress)(stage, count);
        }
        let overhang = overhang(ground, plan, &self.heap.layer);
        if let (Top::Holding(volume), Some(_)) = (&design.top, overhang)
            && is_mostly_cut_off(ground, plan, &last)
        {
            return Err(Fault::input(
                "does-not-fit",
                format!(
                    "a volume of {} does not fit on the site: it needs a level of {}, at which most of \
                 the pile's toe is beyond the edge\n  help: give less, or close the edges with `wall`",
                    short(*volume),
                    short(level)
                ),
            ));
        }
        self.heap.notices.append(&mut designer.notices);
        self.heap.notices.extend(overhang.map(cut_off_warning));
        Ok(())
    }

    /// Brings the sand up to a stage, but nowhere past the `last`, and gives the volume that took.
    fn lay(&mut self, fill: &Fill, last: &Fill) -> f64 {
        let (grid, mut added) = (self.sand.ground.grid(), vec![0.0; fill.thickness.len()]);
        for (cell, depth) in fill.depths() {
            let vertex = self.sand.vertex(cell as u32) as usize;
            let thickness = &mut self.sand.marching.pile.thickness[vertex];
            let new = depth.min(last.thickness[cell]).max(*thickness);
            added[cell] = (new - std::mem::replace(thickness, new)) * grid.cell_area();
        }
        if let Some(wave) = &fill.wave {
            let moved = |cell: usize, [x, y]: Point| {
                let vertex = self.sand.vertex(cell as u32) as usize;
                let sum = &mut self.sand.marching.pile.transport[vertex];
                *sum = [sum[0] + x, sum[1] + y];
            };
            wave.carry(|cell| added[cell], moved);
        }
        fill.cells.iter().map(|&cell| added[cell as usize]).sum()
    }
}

/// The greatest thickness on a side of a cell that is an edge without a wall, and where that is.
fn overhang(ground: &Raster, plan: &Plan, layer: &Layer) -> Option<(f64, Point)> {
    let sides = layer.depths().flat_map(|(cell, depth)| {
        let surface = ground.values()[cell] + depth;
        plan.open_sides(ground, cell).map(move |(at, z, fall)| (surface - fall - z, at))
    });
    // A toe that ends on the edge stands there by rounding, or by the ground's curvature.
    let least = 0.1 * plan.slope * ground.grid().cell[0];
    sides.filter(|(depth, _)| *depth > least).max_by(|a, b| a.0.total_cmp(&b.0))
}

/// Whether more of a pile's rim is an edge without a wall than is a toe or a wall.
fn is_mostly_cut_off(ground: &Raster, plan: &Plan, fill: &Fill) -> bool {
    let (grid, mut open, mut rim) = (ground.grid(), 0, 0);
    for (cell, _) in fill.depths() {
        let [x, y] = [cell % grid.size[0], cell / grid.size[0]].map(|k| k as i64);
        let is_bare = |&cell: &_| grid.index(cell).is_none_or(|cell| fill.thickness[cell] == 0.0);
        rim += [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]].into_iter().filter(is_bare).count();
        open += plan.open_sides(ground, cell).count();
    }
    2 * open > rim
}

/// The warning for a pile that stands so thick at a point of the boundary.
pub fn cut_off_warning((depth, [x, y]): (f64, Point)) -> Notice {
    Notice::new(
        "pile-cut-off",
        format!(
            "the toe leaves the site: the pile is cut off at its edge or at NODATA, where it stands up \
         to {} thick, at ({x:.2}, {y:.2}); the volume is only what lies on the site, and it would \
         need a wall there",
            short(depth)
        ),
    )
}
