//! A yard through many pours and draws, against exact cones that are kept as layers.

use sandflux::{
    Amount, Cell, Draw, Grid, Ground, Limits, Opening, Place, Point, Pour, Raster, Record, Repose,
    Sandflux, Yard,
};

use super::{Dice, K, Site, gap, l1, sum};

const REPOSE: Repose = Repose::Slope(K);

fn pour(at: Point, volume: f64) -> Pour {
    Pour::new(vec![Place::Point(at)], Amount::Volume(volume), REPOSE)
}

fn draw(gate: Place, slope: f64, volume: Option<f64>) -> Draw {
    let mut draw = Draw::new(vec![gate.into()], Repose::Slope(slope));
    draw.volume = volume;
    draw
}

/// Stock on a level floor whose faces are all at the repose, so that each pour and each draw is a
/// cone. It has columns of its own, in the site's own axes, and keeps every layer.
struct Cones {
    centres: Vec<Point>,
    heights: Vec<f64>,
    /// The depth, the density and the grade of each layer.
    layers: Vec<Vec<[f64; 3]>>,
}

impl Cones {
    const SIDE: f64 = 0.45;

    fn new() -> Self {
        let grid = Grid { size: [130, 90], origin: [-29.25, -20.25], cell: [Self::SIDE; 2] };
        let centres = Vec::from_iter((0..130 * 90).map(|cell| grid.centre(cell)));
        Self { heights: vec![0.0; centres.len()], layers: vec![Vec::new(); centres.len()], centres }
    }

    /// The H at which Σ (H − touch)₊ over the columns is a volume, by Newton's method from above.
    fn level(touches: &[f64], volume: f64) -> f64 {
        let mut within = touches.to_vec();
        loop {
            let count = within.len();
            let level = (volume / Self::SIDE.powi(2) + within.iter().sum::<f64>()) / count as f64;
            within.retain(|&touch| touch < level);
            if within.len() == count {
                return level;
            }
        }
    }

    fn pour(&mut self, at: Point, volume: f64, density: f64, grade: f64) {
        let columns = self.centres.iter().zip(&self.heights);
        let touches = Vec::from_iter(columns.map(|(&centre, height)| height + K * gap(centre, at)));
        let level = Self::level(&touches, volume);
        for (column, touch) in touches.iter().enumerate().filter(|(_, touch)| **touch < level) {
            self.heights[column] += level - touch;
            self.layers[column].push([level - touch, density, grade]);
        }
    }

    /// Draws through the slot from (u, −half) to (u, half). Gives the volume, the tonnes and the grade.
    fn draw(&mut self, u: f64, half: f64, volume: Option<f64>) -> [f64; 3] {
        let over =
            |(&[x, y], height): (&Point, &f64)| height - K * gap([x, y], [u, y.clamp(-half, half)]);
        let touches = Vec::from_iter(self.centres.iter().zip(&self.heights).map(|it| -over(it)));
        let level = volume.map_or(0.0, |volume| Self::level(&touches, volume).min(0.0));
        let [mut depths, mut weight, mut metal] = [0.0; 3];
        for (column, touch) in touches.iter().enumerate().filter(|(_, touch)| **touch < level) {
            let mut due = level - touch;
            self.heights[column] -= due;
            while let Some([depth, density, grade]) = self.layers[column].pop() {
                let taken = depth.min(due);
                depths += taken;
                weight += taken * density;
                metal += taken * density * grade;
                due -= taken;
                if depth > taken {
                    self.layers[column].push([depth - taken, density, grade]);
                    break;
                }
            }
        }
        [depths * Self::SIDE.powi(2), weight * Self::SIDE.powi(2), metal / weight]
    }
}

/// The worst errors of the draws of three cycles of so many loads each: the relative one of the
/// volume or the tonnes, and that of the grade in standard deviations of the loads.
fn worst_errors(seed: u64, loads: usize) -> [f64; 2] {
    let mut dice = Dice(seed);
    let site = Site::new(&mut dice, 0.0);
    let mut yard = Yard::new(&site.ground(|_| 100.0)).unwrap();
    let mut exact = Cones::new();
    let (mut grades, mut worst) = (Vec::new(), [0.0_f64; 2]);
    for _ in 0..3 {
        let drift = dice.normal();
        for load in 0..loads {
            let at = [dice.between(-11.0, 11.0), dice.between(-2.0, 2.0)];
            let volume = dice.between(0.5, 1.5) * 1200.0 / loads as f64;
            let density = dice.between(1.5, 2.5);
            let grade =
                60.0 + drift + 2.0 * (6.0 * load as f64 / loads as f64).sin() + dice.normal();
            let mut request = pour(site.place(at), volume);
            request.density = Some(density);
            yard.apply(&Record::from(request).with_grade("fe", grade)).unwrap();
            exact.pour(at, volume, density, grade);
            grades.push(grade);
        }
        let most = dice.between(30.0, 80.0);
        for (u, half, volume) in
            [(0.0, 0.0, Some(most)), (-8.0, 0.0, None), (7.0, 9.0, None), (-1.0, 9.0, None)]
        {
            let u = u + dice.between(-1.0, 1.0);
            let gate = match half > 0.0 {
                true => Place::Line(site.places(&[[u, -half], [u, half]])),
                false => Place::Point(site.place([u, 0.0])),
            };
            let event = yard.reclaim(&draw(gate, K, volume)).unwrap();
            let [volume, tonnes, grade] = exact.draw(u, half, volume);
            let errors = [event.volume / volume - 1.0, event.tonnes.unwrap() / tonnes - 1.0];
            worst[0] = worst[0].max(errors[0].abs()).max(errors[1].abs());
            worst[1] = worst[1].max((event.grades[0].mean.unwrap() - grade).abs());
        }
    }
    let mean = grades.iter().sum::<f64>() / grades.len() as f64;
    let variance = grades.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / grades.len() as f64;
    [worst[0], worst[1] / variance.sqrt()]
}

fn check_family(seeds: std::ops::Range<u64>, loads: usize, most: [f64; 2]) {
    let errors = seeds.map(|seed| worst_errors(seed, loads));
    let [volume, grade] = errors.fold([0.0_f64; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
    println!("{loads} loads a cycle: volume {:.3}%, grade {:.3}%", 100.0 * volume, 100.0 * grade);
    assert!(volume < most[0] && grade < most[1], "{volume}, {grade}");
}

#[test]
fn draws_have_the_volumes_and_grades_of_exact_cones() {
    check_family(1..3, 30, [0.01, 0.015]);
}

#[test]
#[ignore = "takes a minute"]
fn so_do_those_of_many_schedules_and_of_loads_thin_enough_to_be_merged() {
    check_family(100..120, 30, [0.01, 0.015]);
    check_family(200..202, 2000, [0.01, 0.015]);
}

/// The sum of a number over the blocks, each times its grade if one is named.
fn in_blocks(yard: &Yard, heading: &str, grade: Option<&str>) -> f64 {
    let number =
        |line: &[(String, Cell)], heading: &str| match line.iter().find(|it| it.0 == heading) {
            Some((_, Cell::Number(Some(value)))) => *value,
            other => panic!("{heading}: {other:?}"),
        };
    let term = |line: Vec<_>| number(&line, heading) * grade.map_or(1.0, |it| number(&line, it));
    yard.blocks().map(term).sum()
}

#[test]
fn tonnes_and_metal_balance_on_rough_ground_whatever_is_done() {
    for seed in 0..3 {
        let mut dice = Dice(seed);
        let site = Site::new(&mut dice, 0.3);
        let ground = site.ground(|at @ [u, v]| {
            let step = if u > 9.0 { 3.0 } else { 0.0 };
            let height =
                site.floor(at) + step + (0.6 * u).sin() * (0.4 * v).cos() + 0.1 * dice.normal();
            if gap(at, [-9.0, 6.0]) < 2.0 { f64::NAN } else { 4000.0 + height }
        });
        let mut yard = Yard::new(&ground).unwrap();
        let [mut tonnes, mut metal] = [0.0; 2];
        for record in 0..90 {
            let at = site.place([dice.between(-6.0, 12.0), dice.between(-6.0, 3.0)]);
            let to = site.place([dice.between(-6.0, 12.0), -8.0]);
            let place = if record % 14 < 2 { Place::Line(vec![at, to]) } else { Place::Point(at) };
            let slope = dice.between(0.55, 0.8);
            let (event, sign) = if record % 5 == 4 {
                let mut request = draw(place, 1.5 * slope, None);
                request.tonnes = (record % 2 == 0).then_some(12.0);
                let event = yard.reclaim(&request).unwrap();
                if event.still_live > Some(0.0) {
                    assert!((event.tonnes.unwrap() - 12.0).abs() < 1e-9, "{event:?}");
                }
                (event, -1.0)
            } else {
                let amount = match record {
                    40 => Amount::Level(yard.surface().at(at).unwrap() + 1.5),
                    _ => Amount::Tonnes(vec![dice.between(5.0, 90.0)]),
                };
                let mut request = Pour::new(vec![place], amount, Repose::Slope(slope));
                request.density = Some(dice.between(1.2, 3.0));
                let record = Record::from(request).with_grade("cu", dice.between(0.1, 2.0));
                let event = yard.apply(&record).unwrap();
                (event, 1.0 - event.spilled / event.volume)
            };
            tonnes += sign * event.tonnes.unwrap();
            metal += sign * event.tonnes.unwrap() * event.grades[0].mean.unwrap_or(0.0);
        }
        let summary = yard.summary();
        assert!(summary.volume.reclaimed > 0.05 * summary.volume.poured, "{summary}");
        for (found, expected) in [
            (summary.tonnes.unwrap().left, tonnes),
            (in_blocks(&yard, "tonnes", None), tonnes),
            (in_blocks(&yard, "tonnes", Some("cu")), metal),
            (in_blocks(&yard, "volume", None), sum(&yard.thickness())),
            (summary.volume.left, yard.events()[89].stock),
        ] {
            assert!((found / expected - 1.0).abs() < 1e-10, "{found}, {expected}");
        }
    }
}

#[test]
fn one_pour_on_a_yard_is_that_pour() {
    let site = Site::new(&mut Dice(5), 0.2);
    let ground = site.ground(|at| site.floor(at) + (0.3 * at[0]).sin());
    let line = Place::Line(site.places(&[[-8.0, 0.0], [9.0, 2.0]]));
    let design = Pour::new(vec![line], Amount::LevelForVolume(900.0), REPOSE);
    for (request, most) in [(pour(site.middle, 900.0), 1e-3), (design, 1e-12)] {
        let mut yard = Yard::new(&ground).unwrap();
        yard.pour(&request).unwrap();
        let pile = Sandflux::new().pour(&ground, &request).unwrap();
        assert!(l1(&yard.thickness(), pile.thickness()) < most);
    }
}

#[test]
fn a_steep_face_stays_until_it_is_covered() {
    let site = Site::new(&mut Dice(8), 0.0);
    let block = |[u, v]: Point| if u.abs() < 15.0 && v.abs() < 15.0 { 6.0 } else { 0.0 };
    let mut opening = Opening::default();
    opening.stock = Some(site.ground(|at| 100.0 + block(at)));
    let mut yard = Sandflux::new().yard(&site.ground(|_| 100.0), &opening).unwrap();
    let height = (3.0 * K * K * 30.0 / std::f64::consts::PI).cbrt();
    yard.apply(&Record::from(pour(site.place([-6.0, 5.0]), 30.0)).with_grade("fe", 60.0)).unwrap();
    let heaped = |at: Point| block(at) + (height - K * gap(at, [-6.0, 5.0])).max(0.0);
    assert!(l1(&yard.thickness(), &site.raster(heaped)) < 1e-4);

    // A crater at 60° is filled from its bottom by sand that is poured on its face.
    let (gate, steep) = ([5.0, -4.0], 3_f64.sqrt());
    let event = yard.reclaim(&draw(Place::Point(site.place(gate)), steep, None)).unwrap();
    assert_eq!((event.grades[0].mean, event.grades[0].unknown), (None, 1.0));
    let before = yard.thickness();
    for _ in 0..20 {
        yard.pour(&pour(site.place([7.6, -4.0]), 0.25)).unwrap();
    }
    let after = yard.thickness();
    let rise = |at: Point| after.at(site.place(at)).unwrap() - before.at(site.place(at)).unwrap();
    assert!(rise(gate) > 1.5 && rise([2.2, -4.0]) == 0.0 && rise([5.0, -1.2]) == 0.0);
    assert!(after.values().iter().zip(before.values()).all(|(now, then)| now >= then));
}

#[test]
fn a_yard_goes_on_from_the_survey_of_its_own_stock_as_from_itself() {
    let mut dice = Dice(3);
    let site = Site::new(&mut dice, 0.05);
    let ground = site.ground(|at| site.floor(at));
    let mut first = Yard::new(&ground).unwrap();
    first.pour(&pour(site.middle, 2000.0)).unwrap();
    for noise in [0.0, 0.02] {
        let surface = first.surface();
        let heights = surface.values().iter().map(|z| z + noise * dice.normal()).collect();
        let survey =
            Ground::from_raster(Raster::new(*surface.grid(), heights), None, &Limits::default());
        let mut opening = Opening::default();
        opening.stock = Some(survey.unwrap());
        let mut second = Sandflux::new().yard(&ground, &opening).unwrap();
        for _ in 0..100 {
            second.pour(&pour(site.middle, 5.0)).unwrap();
        }
        let whole = Sandflux::new().pour(&ground, &pour(site.middle, 2500.0)).unwrap();
        let error = l1(&second.thickness(), whole.thickness());
        println!("noise {noise}: {error}, {} s", second.summary().solve_seconds);
        assert!(error < 0.003 + 2.0 * noise, "{noise}: {error}");
    }
}

#[test]
fn a_record_that_fails_leaves_the_yard_as_it_was() {
    let site = Site::new(&mut Dice(1), 0.0);
    let mut yard = Yard::new(&site.ground(|_| 100.0)).unwrap();
    yard.pour(&pour(site.middle, 50.0)).unwrap();
    let before = yard.thickness();
    let mut weighed = pour(site.middle, 5.0);
    weighed.density = Some(2.0);
    let too_high = Pour::new(vec![Place::Point(site.middle)], Amount::Height(90.0), REPOSE);
    for (request, code) in [
        (weighed, "density-needed"),
        (pour([0.0, 0.0], 5.0), "off-site"),
        (too_high, "height-not-reached"),
    ] {
        assert_eq!(yard.pour(&request).unwrap_err().code, code);
    }
    assert!(yard.thickness() == before && yard.events().len() == 1);
}
