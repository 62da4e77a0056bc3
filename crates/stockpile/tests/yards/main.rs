//! Measuring on seeded yards, whose floors and piles are known.

mod change;
mod floors;

use std::f64::consts::TAU;

use sandflux_mesh::Point;
use sandflux_raster::{Grid, Raster};
use sandflux_scheme::Cancel;
use sandflux_stockpile::{Measuring, Monitor, Outline, Place, Tally};

/// Numbers from 0 to 1, by SplitMix64.
struct Dice(u64);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * (((z ^ z >> 31) >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    fn noise(&mut self, deviation: f64) -> f64 {
        let size = (-2.0 * self.between(0.0, 1.0).ln()).sqrt();
        deviation * size * self.between(0.0, TAU).cos()
    }
}

/// A yard 80 m square on 0.2 m cells, with axes of its own that are turned against the grid. Its floor
/// is tilted, and has 3 cm of smooth relief.
struct Yard {
    middle: Point,
    turn: f64,
    tilt: Point,
    /// The wave vector and the phase of each wave of the relief.
    waves: Vec<(Point, f64)>,
}

impl Yard {
    const GRID: Grid = Grid { size: [400; 2], origin: [500_000.0, 5_400_000.0], cell: [0.2; 2] };

    fn new(dice: &mut Dice, [least, most]: [f64; 2]) -> Self {
        let mut towards = |low: f64, high: f64| {
            let (size, (sin, cos)) = (dice.between(low, high), dice.between(0.0, TAU).sin_cos());
            [size * cos, size * sin]
        };
        let tilt = towards(least, most);
        let vectors = [(); 6].map(|()| towards(TAU / 60.0, TAU / 12.0));
        Self {
            middle: Self::GRID.origin.map(|x| x + dice.between(39.0, 41.0)),
            turn: dice.between(0.0, TAU),
            tilt,
            waves: vectors.map(|vector| (vector, dice.between(0.0, TAU))).into(),
        }
    }

    fn floor(&self, [u, v]: Point) -> f64 {
        let waves = self.waves.iter().map(|([a, b], phase)| (a * u + b * v + phase).sin());
        // Six waves of this height have a standard deviation of 3 cm.
        100.0 + self.tilt[0] * u + self.tilt[1] * v + 0.03 / 3f64.sqrt() * waves.sum::<f64>()
    }

    /// From the map to its own axes.
    fn own(&self, [x, y]: Point) -> Point {
        let ((sin, cos), [x, y]) = (self.turn.sin_cos(), [x - self.middle[0], y - self.middle[1]]);
        [cos * x + sin * y, cos * y - sin * x]
    }

    fn raster(&self, mut height: impl FnMut(Point) -> f64) -> Raster {
        Raster::from_fn(Self::GRID, |at| height(self.own(at)))
    }

    fn outline(&self, corners: &[Point]) -> Outline {
        let (sin, cos) = self.turn.sin_cos();
        let place = |&[u, v]: &Point| {
            [self.middle[0] + cos * u - sin * v, self.middle[1] + sin * u + cos * v]
        };
        Place::Polygon(corners.iter().map(place).collect()).into()
    }
}

/// The corners of a round outline, the first of them so many degrees from the axis.
fn circle([u, v]: Point, radius: f64, degrees: f64) -> Vec<Point> {
    let corner = |step: u32| (TAU * f64::from(step) / 40.0 + degrees.to_radians()).sin_cos();
    (0..40).map(corner).map(|(sin, cos)| [u + radius * cos, v + radius * sin]).collect()
}

/// The height over its foot of a cone at 35°.
fn cone([u, v]: Point, centre: Point, radius: f64) -> f64 {
    0.7 * (radius - (u - centre[0]).hypot(v - centre[1]))
}

fn tally(request: &Measuring<'_>) -> Tally {
    request.tally(Monitor { progress: &|_, _| (), cancel: &Cancel::default() }).unwrap()
}

fn codes(tally: &Tally) -> Vec<&str> {
    tally.doubts.iter().map(|doubt| &*doubt.code).collect()
}
