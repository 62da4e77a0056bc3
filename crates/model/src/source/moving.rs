//! A point or disc that travels along a path.

use sandflux_mesh::Point;

use super::disk::disk;
use super::footprint::{Footprint, Ground};
use super::line::line;
use crate::plane::{between, minus, norm};

/// The most places at which a disc is set down on one straight stretch of a step.
const MAX_PLACES: f64 = 100_000.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Route {
    /// Rising times, and the centre at each.
    pub path: Vec<(f64, Point)>,
    pub radius: f64,
}

impl Route {
    pub fn centre(&self, time: f64) -> Point {
        match self.path.partition_point(|stop| stop.0 <= time) {
            0 => self.path[0].1,
            next if next == self.path.len() => self.path[next - 1].1,
            next => {
                let ((start, from), (end, to)) = (self.path[next - 1], self.path[next]);
                between(from, to, (time - start) / (end - start))
            }
        }
    }

    /// Passes footprints of a unit volume to `pour`, each with its share of the time from
    /// `start` to `end`. A point sweeps a line exactly; a disc is set down at Gauss points.
    pub(super) fn sweep(
        &self,
        ground: &Ground,
        [start, end]: [f64; 2],
        mut pour: impl FnMut(f64, &Footprint),
    ) {
        let turns = self.path.iter().map(|stop| stop.0).filter(|&t| start < t && t < end);
        let times: Vec<f64> = [start].into_iter().chain(turns).chain([end]).collect();
        for leg in times.windows(2) {
            let share = if times.len() == 2 { 1.0 } else { (leg[1] - leg[0]) / (end - start) };
            let (from, to) = (self.centre(leg[0]), self.centre(leg[1]));
            if self.radius == 0.0 {
                pour(share, &line(ground, &[from, to]));
            } else if from == to {
                pour(share, &disk(ground, from, self.radius));
            } else {
                let spacing = self.radius.max(ground.mean_width) / 8.0;
                let panels = (norm(minus(to, from)) / spacing).ceil().clamp(1.0, MAX_PLACES / 2.0);
                for panel in 0..panels as usize {
                    for offset in [-0.5, 0.5].map(|side| 0.5 + side / 3.0_f64.sqrt()) {
                        let centre = between(from, to, (panel as f64 + offset) / panels);
                        pour(share / (2.0 * panels), &disk(ground, centre, self.radius));
                    }
                }
            }
        }
    }
}
