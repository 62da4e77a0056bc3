//! The floor that the bare ground gives, and the range of a volume.

use sandflux_mesh::Point;
use sandflux_raster::Raster;
use sandflux_stockpile::{Base, Measuring, Nearest, Outline};

use super::{Dice, Yard, circle, codes, cone, tally};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Close,
    Loose,
    Merged,
    Bay,
    Terrace,
    Slope,
    /// The floor is a dish or a crown, half a metre deep or high at 20 m from the pile.
    Bent,
    /// The pile runs up a bank at 1 in 2.
    Bank,
}

use Kind::{Bank, Bay, Bent, Close, Loose, Merged, Slope, Terrace};

/// A survey with 1.5 cm of noise, its outlines, and the stock within each.
struct Case {
    survey: Raster,
    outlines: Vec<Outline>,
    truths: Vec<f64>,
}

fn case(kind: Kind, dice: &mut Dice, degrees: f64) -> Case {
    let yard = Yard::new(dice, if kind == Slope { [0.08, 0.15] } else { [0.0, 0.03] });
    let radius = dice.between(7.0, 12.0);
    let other = dice.between(7.0, 12.0);
    let back = radius * dice.between(0.35, 0.7);
    let bend = if kind == Bent { 0.5 / 400.0 * dice.between(-1.0, 1.0).signum() } else { 0.0 };
    let wall = 0.7 * (radius - back) + dice.between(0.2, 1.0);
    let behind = if dice.between(0.0, 1.0) < 0.5 { wall } else { 0.0 };
    let ground = |x @ [u, v]: Point| {
        let beyond = (-back - u).max(if kind == Bay { v.abs() - back } else { f64::MIN });
        let built = match kind {
            Bay if beyond > 0.0 && u < radius => {
                if beyond < 0.6 {
                    wall
                } else {
                    behind
                }
            }
            Terrace if beyond > 0.0 => wall,
            Bank => (0.5 * (beyond + 3.0)).clamp(0.0, 6.0),
            _ => 0.0,
        };
        yard.floor(x) + bend * (u * u + v * v) + built
    };
    let second = [0.65 * (radius + other), 0.0];
    let surface = |x @ [u, v]: Point| {
        let is_walled_off = kind == Bay && (u < -back || v.abs() > back);
        let own = if is_walled_off { f64::MIN } else { 100.0 + cone(x, [0.0; 2], radius) };
        let neighbour =
            if kind == Merged { yard.floor(second) + cone(x, second, other) } else { f64::MIN };
        ground(x).max(own).max(neighbour)
    };
    let clipped = |corners: Vec<Point>, keep: &dyn Fn(f64) -> f64| {
        let mut corners = Vec::from_iter(corners.into_iter().map(|[u, v]| [keep(u), v]));
        // Only the ends of the straight side are corners.
        let on_side = Vec::from_iter(
            (0..40)
                .map(|k| [39, 1].iter().all(|step| corners[(k + step) % 40][0] == corners[k][0])),
        );
        let mut marks = on_side.into_iter();
        corners.retain(|_| marks.next() == Some(false));
        corners
    };
    let close = |centre: Point, radius: f64| circle(centre, 1.05 * radius + 0.5, degrees);
    let valley = 0.65 * radius;
    let rings = match kind {
        Close => vec![close([0.0; 2], radius)],
        Loose => vec![circle([0.0; 2], 2.2 * radius, degrees)],
        Slope | Bent => vec![close([0.0; 2], 1.2 * radius)],
        Merged => vec![
            clipped(close([0.0; 2], radius), &|u| u.min(valley)),
            clipped(close(second, other), &|u| u.max(valley)),
        ],
        Bay => {
            let (side, front) = (back - 0.15, 1.05 * radius + 0.5);
            vec![vec![[-side, -side], [front, -side], [front, side], [-side, side]]]
        }
        Terrace => vec![clipped(close([0.0; 2], radius), &|u| u.max(0.15 - back))],
        Bank => vec![clipped(close([0.0; 2], radius), &|u| u.max(-back - 1.0))],
    };
    let outlines = Vec::from_iter(rings.iter().map(|ring| yard.outline(ring)));
    // The truth is summed on points of its own, 13 cm apart.
    let truth = |outline: &Outline| {
        let ([low, high], inside) = (outline.places[0].bounds(), Nearest::new(&outline.places[0]));
        let along = |k: usize| {
            (0..)
                .map(move |step| low[k] + 0.13 * (f64::from(step) + 0.5))
                .take_while(move |x| *x < high[k])
        };
        let points = along(1).flat_map(|y| along(0).map(move |x| [x, y]));
        let depth = |at: Point| surface(yard.own(at)) - ground(yard.own(at));
        points.filter(|&at| inside.encloses(at)).map(depth).sum::<f64>() * 0.13 * 0.13
    };
    let truths = outlines.iter().map(truth).collect();
    Case { survey: yard.raster(|x| surface(x) + dice.noise(0.015)), outlines, truths }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Holds the worst error of each kind, and how often the ranges hold. Gives each kind's median error
/// and median half-width, in per cent.
fn family(seed: u64, count: usize) -> [Vec<f64>; 2] {
    let (mut typicals, mut typical_widths) = (Vec::new(), Vec::new());
    let (mut dice, mut held, mut widths, mut faults) =
        (Dice(seed), Vec::new(), Vec::new(), Vec::new());
    for kind in [Close, Loose, Merged, Bay, Terrace, Slope, Bent] {
        let (mut errors, first, mut doubted) = (Vec::new(), held.len(), 0);
        for _ in 0..count {
            let Case { survey, outlines, truths } = case(kind, &mut dice, 0.0);
            let found = tally(&Measuring::new(&survey, &outlines, Base::Auto));
            doubted += found.doubts.len();
            for ((_, pile), truth) in found.piles.iter().zip(truths) {
                errors.push(100.0 * (pile.net / truth - 1.0).abs());
                held.push((pile.low..=pile.high).contains(&truth));
                widths.push(50.0 * (pile.high - pile.low) / truth);
            }
        }
        let (worst, typical) = (errors.iter().copied().fold(0.0, f64::max), median(errors));
        let (inside, width) =
            (held[first..].iter().filter(|&&is| is).count(), median(widths[first..].into()));
        let piles = held.len() - first;
        println!(
            "{kind:?}: median {typical:.2}%, worst {worst:.2}%, {inside} of {piles} within ±{width:.1}%, {doubted} doubts"
        );
        faults.extend((worst > 5.0 || doubted > count / 10).then_some(kind));
        typicals.push(typical);
        typical_widths.push(width);
    }
    assert_eq!(faults, []);
    assert!(10 * held.iter().filter(|&&is| is).count() >= 9 * held.len());
    [typicals, typical_widths]
}

#[test]
fn seeded_yards_of_each_kind_give_their_volumes_within_their_ranges() {
    // Six yards are too few for the median of one kind.
    let [errors, widths] = family(1, 6);
    assert!(median(errors) < 1.0 && median(widths) < 4.0);
}

#[test]
#[ignore = "takes a minute"]
fn so_do_sixty_more_of_each() {
    let [errors, widths] = family(7, 60);
    assert!(errors.iter().all(|&error| error < 0.75) && widths.iter().all(|&width| width < 2.0));
}

#[test]
fn turning_a_round_outline_by_a_degree_hardly_changes_its_volume() {
    let mut worst = 0.0_f64;
    for (seed, kind) in (0..9).zip([Close, Loose, Slope].into_iter().cycle()) {
        let [plain, turned] = [0.0, 1.0].map(|degrees| {
            let Case { survey, outlines, .. } = case(kind, &mut Dice(seed), degrees);
            tally(&Measuring::new(&survey, &outlines, Base::Auto)).piles[0].1.net
        });
        worst = worst.max((turned / plain - 1.0).abs());
    }
    println!("{:.3}%", 100.0 * worst);
    assert!(worst < 0.005);
}

#[test]
fn the_range_of_a_pile_on_a_bank_allows_for_the_bank() {
    let mut dice = Dice(3);
    for _ in 0..6 {
        let Case { survey, outlines, truths } = case(Bank, &mut dice, 0.0);
        let found = tally(&Measuring::new(&survey, &outlines, Base::Auto));
        let pile = &found.piles[0].1;
        println!(
            "{:.1} in {:.1} to {:.1}, for {:.1}: {:?}",
            pile.net,
            pile.low,
            pile.high,
            truths[0],
            codes(&found)
        );
        assert!((pile.low..pile.net).contains(&truths[0]));
        assert!(pile.net < 1.12 * truths[0] || codes(&found) == ["floor-bank"]);
    }
}

#[test]
fn flat_tops_gentle_heaps_pits_and_lower_ground_do_not_pass_for_the_floor() {
    let mut dice = Dice(4);
    let yard = Yard { waves: Vec::new(), ..Yard::new(&mut dice, [0.01, 0.02]) };
    let volume = |slope: f64, radius: f64| std::f64::consts::PI * slope * radius.powi(3) / 3.0;
    let heap = |x: Point| cone(x, [0.0; 2], 10.0).max(0.0);
    let shapes: [(&dyn Fn(Point) -> f64, f64); 4] = [
        (&|x| heap(x).min(1.4), volume(0.7, 10.0) - volume(0.7, 8.0)),
        (&|x| heap(x) / 7.0, volume(0.1, 10.0)),
        (&|x| -heap(x).min(1.4), volume(0.7, 8.0) - volume(0.7, 10.0)),
        (&|x| heap(x) + cone(x, [0.0; 2], 13.0).clamp(-1.0, 0.0), volume(0.7, 10.0)),
    ];
    for (shape, truth) in shapes {
        let survey = yard.raster(|x| yard.floor(x) + shape(x) + dice.noise(0.015));
        let outlines = [yard.outline(&circle([0.0; 2], 11.0, 0.0))];
        let net = tally(&Measuring::new(&survey, &outlines, Base::Auto)).piles[0].1.net;
        assert!((net / truth - 1.0).abs() < 0.01, "{net} for {truth}");
    }
}

#[test]
fn without_a_floor_in_sight_it_falls_back_and_says_so() {
    let yard = Yard::new(&mut Dice(5), [0.0; 2]);
    let survey = yard.raster(|x| 100.0 + cone(x, [0.0; 2], 60.0));
    let mut outlines = [yard.outline(&[[-9.0, -9.0], [9.0, -9.0], [9.0, 9.0], [-9.0, 9.0]])];
    let found = tally(&Measuring::new(&survey, &outlines, Base::Auto));
    assert_eq!((&*found.piles[0].1.base, codes(&found)), ("floor", vec!["floor-unseen"]));

    outlines[0].elevations = vec![vec![130.0; 4]];
    let found = tally(&Measuring::new(&survey, &outlines, Base::Auto));
    assert_eq!((&*found.piles[0].1.base, codes(&found)), ("corners", vec!["floor-unseen"]));
    // A square's points lie 0.7652 half sides from its middle, on average.
    assert!((found.piles[0].1.net / 324.0 - (12.0 - 0.7 * 9.0 * 0.7652)).abs() < 1e-3);
}

#[test]
fn a_hole_is_judged_by_the_stock_that_it_may_hide() {
    let yard = Yard::new(&mut Dice(6), [0.0; 2]);
    let floor = yard.raster(|x| yard.floor(x));
    let truth = std::f64::consts::PI * 0.7 * 1000.0 / 3.0;
    let with_hole = |centre: Point, radius: f64| {
        yard.raster(|x| match cone(x, centre, radius) > 0.0 {
            true => f64::NAN,
            false => yard.floor(x) + cone(x, [0.0; 2], 10.0).max(0.0),
        })
    };
    let outlines = [yard.outline(&circle([0.0; 2], 11.0, 0.0))];
    for (outlines, base) in [(&outlines[..], Base::Auto), (&[], Base::Surface(&floor))] {
        let found = tally(&Measuring::new(&with_hole([3.0, 0.0], 1.5), outlines, base));
        let pile = &found.piles[0].1;
        assert_eq!(codes(&found), ["stock-unseen"]);
        assert!(pile.net < 0.97 * truth && (truth..1.04 * truth).contains(&pile.high), "{pile:?}");
        let pond = tally(&Measuring::new(&with_hole([25.0, 0.0], 9.0), outlines, base));
        assert_eq!(codes(&pond), [""; 0]);
    }
    // The base has a hole wider than the whole pile.
    let holed =
        yard.raster(|x| if cone(x, [0.0; 2], 12.0) > 0.0 { f64::NAN } else { yard.floor(x) });
    let found = tally(&Measuring::new(&with_hole([0.0; 2], 0.0), &[], Base::Surface(&holed)));
    assert_eq!(codes(&found), ["stock-unseen"]);
    assert!((0.9 * truth..1.2 * truth).contains(&found.piles[0].1.high));
}
