//! Designs, reclaim and measuring, against exact shapes on tilted ground, turned against the grid.

mod designs;
mod details;
mod guide;
mod keeping;
mod measuring;
mod outlines;
mod reclaiming;
mod schedules;

use sandflux::{Grid, Ground, Limits, Point, Raster};

/// tan 34°.
const K: f64 = 0.674_508_516_842_426_5;
/// The south-west corner of `terrain::ascii_grid`.
const CORNER: Point = [559_700.0, 4_380_200.0];

/// Numbers from 0 to 1.
struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.roll()
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * self.roll().ln()).sqrt() * (std::f64::consts::TAU * self.roll()).cos()
    }
}

/// A site 80 m square on 0.5 m cells. Its own axes are turned and shifted, and its floor is tilted.
#[derive(Clone, Copy)]
struct Site {
    middle: Point,
    turn: f64,
    tilt: Point,
}

impl Site {
    const GRID: Grid = Grid { size: [160; 2], origin: CORNER, cell: [0.5; 2] };

    fn new(dice: &mut Dice, most_tilt: f64) -> Self {
        Self {
            middle: CORNER.map(|x| x + dice.between(39.0, 41.0)),
            turn: dice.between(0.0, 6.3),
            tilt: [(); 2].map(|()| most_tilt * dice.between(-1.0, 1.0)),
        }
    }

    /// From its own axes to the map's.
    fn place(&self, [u, v]: Point) -> Point {
        let (sin, cos) = self.turn.sin_cos();
        [self.middle[0] + cos * u - sin * v, self.middle[1] + sin * u + cos * v]
    }

    fn places(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.place(point)).collect()
    }

    fn floor(&self, [u, v]: Point) -> f64 {
        100.0 + self.tilt[0] * u + self.tilt[1] * v
    }

    /// The raster of a function of its own coordinates.
    fn raster(&self, mut value: impl FnMut(Point) -> f64) -> Raster {
        let (sin, cos) = self.turn.sin_cos();
        Raster::from_fn(Self::GRID, |[x, y]| {
            let [x, y] = [x - self.middle[0], y - self.middle[1]];
            value([cos * x + sin * y, cos * y - sin * x])
        })
    }

    fn ground(&self, height: impl FnMut(Point) -> f64) -> Ground {
        Ground::from_raster(self.raster(height), None, &Limits::default()).unwrap()
    }
}

/// Σ |found − exact| / Σ exact, over the cells with data.
fn l1(found: &Raster, exact: &Raster) -> f64 {
    let pairs = found.values().iter().zip(exact.values()).filter(|(a, _)| !a.is_nan());
    let [gap, all] = pairs.fold([0.0; 2], |[gap, all], (a, b)| [gap + (a - b).abs(), all + b]);
    gap / all
}

fn sum(raster: &Raster) -> f64 {
    raster.values().iter().filter(|z| !z.is_nan()).sum::<f64>() * raster.grid().cell_area()
}

fn gap(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The least of a function that is convex along each side of a line, given the side and the share.
fn least_along(line: &[Point], value: impl Fn(usize, f64, Point) -> f64) -> f64 {
    let on_side = |(side, ends): (usize, &[Point])| {
        let at =
            |t: f64| value(side, t, [0, 1].map(|k| ends[0][k] + t * (ends[1][k] - ends[0][k])));
        let [low, _] = (0..24).fold([0.0, 1.0], |[low, high]: [f64; 2], _| {
            let middle = low.midpoint(high);
            if at(middle + 1e-9) < at(middle) { [middle, high] } else { [low, middle] }
        });
        at(low)
    };
    line.windows(2).enumerate().map(on_side).fold(f64::MAX, f64::min)
}
