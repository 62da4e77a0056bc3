//! A point that travels over a level floor: thousands of small cones, laid in turn on a fine grid.

use std::f64::consts::PI;

use sandflux_mesh::Point;

use super::samples::Samples;
use crate::plane::{Bounds, between, dot, minus, norm};
use crate::source::Route;

const CONES: usize = 4000;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Ridge {
    route: Route,
    rate: f64,
    repose: f64,
}

impl Ridge {
    pub fn new(path: &[(f64, Point)], rate: f64, repose: f64) -> Self {
        Self { route: Route { path: path.into(), radius: 0.0 }, rate, repose }
    }

    pub fn start(&self) -> Point {
        self.route.centre(0.0)
    }

    pub fn thickness(&self, time: f64) -> Samples {
        let apexes = (0..CONES).map(|k| self.route.centre(time * (k as f64 + 0.5) / CONES as f64));
        // No sand lies farther from the path than if it had all made one cone.
        let reach = (3.0 * self.rate * time / (PI * self.repose)).cbrt();
        let mut pile = Samples::zeros(Bounds::around(apexes.clone()).grown(1.05 * reach));
        // Cones that are far closer than the nodes are laid as one.
        let (apexes, close) = (Vec::from_iter(apexes), pile.spacing[0] / 4.0);
        let mut ahead = if reach > 0.0 { &apexes[..] } else { &[] };
        while let Some(&first) = ahead.first() {
            let count = ahead.iter().take_while(|&&apex| norm(minus(apex, first)) <= close).count();
            let middle = between(first, ahead[count - 1], 0.5);
            self.lay(&mut pile, middle, self.rate * time * count as f64 / CONES as f64);
            ahead = &ahead[count..];
        }
        pile
    }

    /// Raises the pile to the cone z − k0·r that adds a volume. A node is covered once z passes its
    /// level w + k0·r, so z is the mean of the covered levels, plus the volume over their area.
    fn lay(&self, pile: &mut Samples, apex: Point, volume: f64) {
        let (k0, [dx, dy]) = (self.repose, pile.spacing);
        // No level is over w(apex) + 2·k0·r, which bounds z.
        let mut top = pile.at(apex) + (12.0 * volume * k0 * k0 / PI).cbrt() + 2.0 * k0 * (dx + dy);
        let [low, high] = [-top / k0, top / k0].map(|run| pile.locate(apex.map(|x| x + run)));
        let mut covered = Vec::new();
        for j in low[1] as usize..=high[1] as usize {
            for i in low[0] as usize..=high[0] as usize {
                let (node, offset) = (j * pile.size[0] + i, minus(pile.position([i, j]), apex));
                let level = pile.values[node] + k0 * dot(offset, offset).sqrt();
                covered.extend((level < top).then_some((node, level)));
            }
        }
        let mut count = 0;
        while count != covered.len() {
            count = covered.len();
            top = (volume / (dx * dy) + covered.iter().map(|node| node.1).sum::<f64>())
                / count as f64;
            covered.retain(|node| node.1 < top);
        }
        covered.into_iter().for_each(|(node, level)| pile.values[node] += top - level);
    }
}
