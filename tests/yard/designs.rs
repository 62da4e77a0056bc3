//! The designs of `pour`.

use sandflux::{Amount, Lifts, Outline, Place, Point, Pour, Repose, Sandflux, Stockpile};

use super::{Dice, K, Site, gap, l1, least_along, sum};
use crate::common::Desk;
use crate::terrain::{ascii_grid, assert_near, at, figure, raster};

const ANGLE: Repose = Repose::Degrees(34.0);
const ELL: [Point; 7] = [
    [-22.0, -20.0],
    [22.0, -20.0],
    [22.0, 2.0],
    [1.0, 2.0],
    [1.0, 21.0],
    [-22.0, 21.0],
    [-22.0, -20.0],
];

fn is_in_ell([u, v]: Point) -> bool {
    u > -22.0 && v > -20.0 && ((u < 22.0 && v < 2.0) || (u < 1.0 && v < 21.0))
}

/// The fall of sides with lifts of 3 m and berms of 2 m.
fn stepped(run: f64) -> f64 {
    let period = 3.0 / K + 2.0;
    3.0 * (run / period).floor() + (K * (run % period)).min(3.0)
}

/// Makes a design on some sites, and holds its thickness to the exact surface.
#[track_caller]
fn hold(
    seed: u64,
    most: f64,
    pour: impl Fn(&Site) -> Pour,
    exact: impl Fn(&Site, Point) -> f64,
) -> Stockpile {
    let mut dice = Dice(seed);
    let piles = (0..4).map(|_| {
        let site = Site::new(&mut dice, 0.08);
        let pile = Sandflux::new().pour(&site.ground(|x| site.floor(x)), &pour(&site)).unwrap();
        let error =
            l1(pile.thickness(), &site.raster(|x| (exact(&site, x) - site.floor(x)).max(0.0)));
        println!("{:.5}%", 100.0 * error);
        assert!(error < most, "{error}");
        assert_near(pile.summary().volume.kept, sum(pile.thickness()), 1e-9);
        assert_eq!(pile.summary().warnings, [""; 0]);
        pile
    });
    Vec::from_iter(piles).pop().unwrap()
}

fn top(pile: &Stockpile) -> f64 {
    pile.summary().pile.as_ref().unwrap().peak_elevation
}

fn toe(site: &Site) -> [Outline; 1] {
    [Place::Polygon(site.places(&ELL[..6])).into()]
}

#[test]
fn a_ramp_with_a_bend_has_its_elevations() {
    let (line, heights) = ([[-20.0, -8.0], [2.0, -3.0], [12.0, 12.0]], [99.0, 106.0, 108.5]);
    let pour = |site: &Site| {
        Pour::new(
            vec![Place::Line(site.places(&line))],
            Amount::Crests(vec![heights.into()]),
            ANGLE,
        )
    };
    let exact = |_: &Site, x| {
        -least_along(&line, |side, t, y| {
            K * gap(x, y) - heights[side] - t * (heights[side + 1] - heights[side])
        })
    };
    assert_eq!(top(&hold(1, 2e-5, pour, exact)), 108.5);
}

#[test]
fn a_sloping_top_is_its_plane() {
    let ring = [[-12.0, -7.0], [13.0, -7.0], [13.0, 8.0], [-12.0, 8.0], [-12.0, -7.0]];
    let plane = |[u, v]: Point| 106.0 + 0.15 * u - 0.05 * v;
    let heights = Vec::from_iter(ring[..4].iter().map(|&corner| plane(corner)));
    let pour = |site: &Site| {
        Pour::new(
            vec![Place::Polygon(site.places(&ring[..4]))],
            Amount::Crests(vec![heights.clone()]),
            ANGLE,
        )
    };
    hold(2, 2e-5, pour, |_, x @ [u, v]| {
        match (-12.0..13.0).contains(&u) && (-7.0..8.0).contains(&v) {
            true => plane(x),
            false => -least_along(&ring, |_, _, y| K * gap(x, y) - plane(y)),
        }
    });
}

#[test]
fn an_arc_runs_clockwise_from_north() {
    let pour = |site: &Site| {
        Pour::new(
            vec![Place::arc(site.middle, 18.0, 300.0, 100.0).unwrap()],
            Amount::Level(108.0),
            ANGLE,
        )
    };
    let exact = |site: &Site, own| {
        let [x, y] = [0, 1].map(|k| site.place(own)[k] - site.middle[k]);
        let end = |bearing: f64| {
            gap([x, y], [18.0 * bearing.to_radians().sin(), 18.0 * bearing.to_radians().cos()])
        };
        let is_beside = (-60.0..100.0).contains(&x.atan2(y).to_degrees());
        108.0 - K * if is_beside { (x.hypot(y) - 18.0).abs() } else { end(300.0).min(end(100.0)) }
    };
    assert_eq!(top(&hold(3, 2e-5, pour, exact)), 108.0);
}

#[test]
fn lifts_have_level_berms() {
    let pour = |site: &Site| {
        let square = site.places(&[[-6.0, -4.0], [6.0, -4.0], [6.0, 4.0], [-6.0, 4.0]]);
        let mut pour = Pour::new(vec![Place::Polygon(square)], Amount::Level(110.0), ANGLE);
        pour.lifts = Some(Lifts { height: 3.0, berm: 2.0 });
        pour
    };
    hold(4, 2e-5, pour, |_, [u, v]| {
        110.0 - stepped((u.abs() - 6.0).max(0.0).hypot((v.abs() - 4.0).max(0.0)))
    });
}

#[test]
fn the_greatest_pile_inside_a_toe_is_cut_off_at_a_level() {
    let greatest = |site: &Site, x| match is_in_ell(x) {
        true => least_along(&ELL, |_, _, y| site.floor(y) + K * gap(x, y)),
        false => 0.0,
    };
    hold(5, 2e-5, |site| Pour::inside(&toe(site), None, ANGLE), greatest);
    let cut = |site: &Site| Pour::inside(&toe(site), Some(Amount::Level(104.3)), ANGLE);
    assert_eq!(top(&hold(6, 2e-5, cut, |site, x| greatest(site, x).min(104.3))), 104.3);
}

#[test]
fn berms_inside_a_toe_are_counted_down_from_the_level() {
    // The run at which the sides have fallen so far.
    let run = |fall: f64| fall / K + 2.0 * (fall / 3.0).floor();
    // On the second site, a berm meets the ground.
    for (tilt, most) in [(0.01, 1e-4), (0.06, 1.2e-3)] {
        let site = Site { tilt: [tilt, 0.0], ..Site::new(&mut Dice(7), 0.0) };
        let mut pour = Pour::inside(&toe(&site), Some(Amount::Level(105.5)), ANGLE);
        pour.lifts = Some(Lifts { height: 3.0, berm: 2.0 });
        let pile = Sandflux::new().pour(&site.ground(|x| site.floor(x)), &pour).unwrap();
        let sides = ELL.windows(2).flat_map(|ends| {
            (0..400).map(|step| {
                [0, 1].map(|k| ends[0][k] + f64::from(step) / 400.0 * (ends[1][k] - ends[0][k]))
            })
        });
        let toes = Vec::from_iter(sides.map(|y| (y, run(105.5 - site.floor(y)))));
        let from = |sources: &[(Point, f64)], x| {
            sources.iter().map(|&(y, run)| run - gap(x, y)).fold(0.0, f64::max)
        };
        // Beyond the line where the ground rises out of that berm, the next lift starts from that line.
        let line = -0.5 / tilt;
        let shore = (0..=400).map(|step| [line, -20.0 + 0.1025 * f64::from(step)]);
        let shore = shore.map(|y| (y, from(&toes, y).min(6.0 / K + 2.0))).filter(|_| line > -22.0);
        let beyond = Vec::from_iter(toes.iter().copied().filter(|(y, _)| y[0] > line).chain(shore));
        let depth = |x: Point| {
            let from_top = from(if x[0] > line { &beyond } else { &toes }, x);
            (105.5 - stepped(from_top) - site.floor(x)).max(0.0)
        };
        let error =
            l1(pile.thickness(), &site.raster(|x| if is_in_ell(x) { depth(x) } else { 0.0 }));
        println!("{error}");
        assert!(error < most, "{error}");
    }
}

#[test]
fn a_hole_stays_bare_and_a_wall_holds_sand_behind_it() {
    let site = Site::new(&mut Dice(8), 0.0);
    let mut ring = Outline::from(Place::Disk(site.middle, 30.0));
    ring.holes.push(Place::Disk(site.middle, 10.0).outline()[1..].into());
    let pile =
        Sandflux::new().pour(&site.ground(|_| 100.0), &Pour::inside(&[ring], None, ANGLE)).unwrap();
    let exact = site.raster(|[u, v]| K * (10.0 - (u.hypot(v) - 20.0).abs()).max(0.0));
    assert!(l1(pile.thickness(), &exact) < 5e-4);

    let wall = |[u, v]: Point| if (20.0..21.0).contains(&u.hypot(v)) { 5.0 } else { 0.0 };
    let pour = Pour::inside(&[Place::Disk(site.middle, 23.0).into()], None, ANGLE);
    let pile = Sandflux::new().pour(&site.ground(|x| 100.0 + wall(x)), &pour).unwrap();
    // The raster places the wall's face, and the apex, to within half a cell each.
    assert!((top(&pile) - 105.0 - K * 21.0).abs() < K * 0.5f64.hypot(0.5));
}

#[test]
fn the_level_that_is_found_holds_the_volume_and_gives_that_shape() {
    let mut dice = Dice(9);
    for toes in [false, true, false, true] {
        let (site, volume) = (Site::new(&mut dice, 0.08), dice.between(1000.0, 3500.0));
        let ground = site.ground(|x| site.floor(x) + 0.03 * dice.normal());
        let line = Place::Line(site.places(&[[-15.0, 0.0], [15.0, 3.0]]));
        let make = |amount| {
            let mut pour = match toes {
                true => Pour::inside(&toe(&site), Some(amount), ANGLE),
                false => Pour::new(vec![line.clone()], amount, ANGLE),
            };
            pour.density = Some(1.6);
            Sandflux::new().pour(&ground, &pour).unwrap()
        };
        let found = make(Amount::LevelForTonnes(1.6 * volume));
        assert_near(found.summary().volume.kept, volume, 1e-5);
        assert!(l1(found.thickness(), make(Amount::Level(top(&found))).thickness()) < 1e-9);
    }
}

#[test]
fn the_case_of_each_design_repeats_it() {
    let desk =
        Desk::with("yard.asc", &ascii_grid([60, 60], 1.0, |x, y| 100.0 + 0.03 * x - 0.02 * y));
    let [a, b, c] = [at(15.0, 18.0), at(45.0, 22.0), at(30.0, 47.0)];
    for flags in [
        format!("--line {a},101:{b},107"),
        format!("--polygon {a},103:{b},105:{c},104"),
        format!("--arc {},12,20,200 --level auto --tonnes 1500 --density 1.5", at(30.0, 30.0)),
        format!("--toe {a}:{b}:{c}"),
        format!("--toe {a}:{b}:{c} --level auto --volume 300 --lift 1 --berm 0.5"),
        format!("--at {} --level 109 --lift 3 --berm 2", at(30.0, 30.0)),
    ] {
        desk.sandflux(&format!("pour yard.asc {flags} --angle 34 --brief --out o"), 0);
        desk.sandflux("run o/case.ron --brief --out again", 0);
        assert_eq!(
            raster(&desk, "again/thickness.asc"),
            raster(&desk, "o/thickness.asc"),
            "{flags}"
        );
        let listed: f64 = desk.table("o/piles.csv")[0]["volume"].parse().unwrap();
        assert_near(listed, figure(&desk, "/volume/kept"), 1e-9);
    }
}

#[test]
fn tonnes_are_metric_on_a_site_in_feet_and_a_height_points_to_the_level() {
    let desk = Desk::with("yard.asc", &ascii_grid([60, 60], 2.0, |_, _| 300.0));
    let pour = format!(
        "pour yard.asc --unit ft --line {}:{} --angle 34 --brief --out o",
        at(40.0, 50.0),
        at(80.0, 70.0)
    );
    for level in ["", "--level auto"] {
        desk.sandflux(&format!("{pour} {level} --tonnes 500 --density 1.6"), 0);
        assert_near(figure(&desk, "/volume/kept"), 500.0 / 1.6 / 0.3048f64.powi(3), 1e-6);
        assert_near(figure(&desk, "/pile/tonnage"), 500.0, 1e-6);
    }
    assert!(
        desk.sandflux(&format!("{pour} --height 10"), 0)
            .stderr
            .contains("`--level` gives a level crest")
    );
}

#[test]
fn designs_that_cannot_be_made_are_refused_with_their_cause() {
    let desk = Desk::with("yard.asc", &ascii_grid([40, 40], 1.0, |_, _| 100.0));
    let [a, b, c, d] = [at(5.0, 5.0), at(35.0, 5.0), at(35.0, 35.0), at(5.0, 35.0)];
    for (flags, words) in [
        (
            format!("--toe {a}:{b}:{c}:{d} --level auto --volume 5000"),
            "the greatest pile there holds 30",
        ),
        (format!("--line {a}:{c} --level auto --volume 1e6"), "does not fit on the site"),
        (format!("--toe {a}:{c}:{b}:{d}"), "crosses or touches itself"),
        ("--toe 0,0:9,0:9,9".into(), "is outside yard.asc"),
        (format!("--toe {a}:{b}:{c} --height 4"), "cut off at one `--level`"),
        (format!("--toe {a}:{b}:{c} --level 90"), "a level is an elevation"),
        (format!("--toe {a}:{b}:{c} --at {a}"), "cannot be used with"),
        (format!("--line {a},8:{c},9"), "nowhere above the ground"),
        (format!("--line {a},108:{c},109 --volume 9"), "points with elevations cannot be used"),
        (format!("--line {a},108:{c}"), "two numbers"),
        (format!("--line {a}:{c}"), "an amount is required"),
        (format!("--line {a}:{c} --level auto"), "needs one `--volume`"),
        (format!("--line {a}:{c} --tonnes 90"), "needs `--density`"),
        (format!("--line {a}:{c} --volume 90 --lift 2 --berm 1"), "`--lift` needs `--level`"),
        (format!("--line {a}:{c} --level 104 --lift 2"), "--berm"),
        (
            format!("--line {a}:{c} --level auto --volume 90 --scheme rt0"),
            "needs the scheme \"march\"",
        ),
        (format!("--arc {a},-3,0,90 --level 104"), "radius"),
        (format!("--arc {a},3,90,90 --level 104"), "two different bearings"),
    ] {
        let ending = desk.sandflux(&format!("pour yard.asc {flags} --angle 34"), 2);
        assert!(ending.stderr.contains(words), "{flags}: {ending:?}");
    }
    assert!(!desk.path("out/yard/summary.json").exists());
}

#[test]
fn a_toe_line_that_leaves_the_site_ends_the_pile_at_its_edge() {
    let desk = Desk::with("yard.asc", &ascii_grid([80, 60], 0.5, |_, _| 0.0));
    let toe = [at(10.0, 5.0), at(70.0, 5.0), at(70.0, 25.0), at(10.0, 25.0)].join(":");
    let pour = format!("pour yard.asc --toe {toe} --angle 45 --brief --out o");
    assert!(desk.sandflux(&pour, 0).stderr.contains("toe line 1 leaves the site"));
    assert_near(figure(&desk, "/volume/kept"), 1000.0 + 4000.0 / 3.0, 0.003);
    desk.sandflux(&format!("{pour} --wall east"), 0);
    assert_near(figure(&desk, "/volume/kept"), 2000.0 + 2000.0 / 3.0, 0.003);
}
