//! Fills the places of a plan to a level.

use sandflux_mesh::Point;
use sandflux_model::number::short;
use sandflux_raster::Raster;

use super::{Pouring, Purpose, misses};
use crate::yard::Crest;
use crate::{Error, Layer, Plan};

impl Pouring<'_> {
    /// Raises all places together, in stages that are evenly spaced. The time is the volume so far.
    pub(super) fn fill(&mut self, level: f64) -> Result<(), Error> {
        let (ground, places) = (self.yard.ground, &self.plan.places);
        let mut deepest = Vec::new();
        for (index, place) in places.iter().enumerate() {
            let (_, floor, at) = self.yard.under(place, f64::MIN).ok_or_else(|| misses(index))?;
            if floor >= level {
                return Err(nothing_to_fill(index, floor, level));
            }
            deepest.push(Crest { at, thickness: level - floor, elevation: level });
        }
        // Each stage is a pass over the whole pile, and only the curve of its growth needs them.
        let count = match self.purpose {
            Purpose::Growth => (2_000_000 / ground.values().len()).clamp(1, 8),
            Purpose::Check => (250_000 / ground.values().len()).clamp(1, 4),
            Purpose::Thickness => 1,
        };
        let depth = deepest.iter().map(|crest| crest.thickness).fold(0.0, f64::max);
        self.frame_stride = usize::MAX;
        for stage in 0..count {
            (self.monitor.progress)(stage, count);
            let lack = depth * (count - 1 - stage) as f64 / count as f64;
            let mut volume = 0.0;
            for place in places {
                let (vertices, ..) =
                    self.yard.under(place, level - lack).expect("it meets the ground");
                volume += self.yard.fill(place, level - lack, &vertices)?;
            }
            if volume > 0.0 {
                let lowered = |crest: &Crest| Crest { thickness: crest.thickness - lack, ..*crest };
                let (start, tops) = (self.heap.time, Vec::from_iter(deepest.iter().map(lowered)));
                self.accept(
                    [start, start + volume],
                    [volume, 0.0],
                    self.yard.layer(volume),
                    &tops,
                )?;
            }
        }
        if self.heap.stages.is_empty() {
            return Err(Error::Input(format!(
                "a pile up to {level} covers the centre of no cell\n  help: give a higher level, or a \
                 smaller `h`"
            )));
        }
        self.heap.crests = deepest;
        self.heap
            .warnings
            .extend(overhang(ground, self.plan, &self.heap.layer).map(cut_off_warning));
        Ok(())
    }
}

/// The refusal of a level that is not above the lowest ground of a place.
pub fn nothing_to_fill(place: usize, ground: f64, level: f64) -> Error {
    Error::Input(format!(
        "the ground at place {} is no lower than {}, so there is nothing to fill up to {level}\n  \
         help: a level is an elevation, and not a thickness",
        place + 1,
        short(ground)
    ))
}

/// The greatest thickness on a side of a cell that is an edge without a wall, and where that is.
fn overhang(ground: &Raster, plan: &Plan, layer: &Layer) -> Option<(f64, Point)> {
    let grid = ground.grid();
    let sides = layer.depths().flat_map(|(index, depth)| {
        let cell = [index % grid.size[0], index / grid.size[0]].map(|k| k as i64);
        [[1, 0], [-1, 0], [0, 1], [0, -1]].into_iter().filter_map(move |step: [i64; 2]| {
            let beyond = [cell[0] + step[0], cell[1] + step[1]];
            (ground.get(beyond).is_none() && !plan.walls.closes(grid, beyond)).then_some(())?;
            let steps = [0, 1].map(|k| (cell[k] + beyond[k] + 1) as f64 / 2.0);
            let fall = plan.slope * grid.cell[usize::from(step[0] == 0)] / 2.0;
            let surface = ground.values()[index] + depth - fall;
            Some((surface - ground.continued(cell, steps)?, grid.point(steps)))
        })
    });
    sides.filter(|(depth, _)| *depth > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
}

/// The warning for a pile that stands so thick at a point of the boundary.
pub fn cut_off_warning((depth, [x, y]): (f64, Point)) -> String {
    format!(
        "the toe leaves the site: the pile is cut off at its edge or at NODATA, where it stands up \
         to {} thick, at ({x:.2}, {y:.2}); the volume is only what lies on the site, and it would \
         need a wall there",
        short(depth)
    )
}
