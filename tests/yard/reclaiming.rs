//! `reclaim`.

use std::f64::consts::PI;

use sandflux::{Drawdown, Floor, Ground, Place, Point, Reclaim, Repose, Sandflux};

use super::{Dice, K, Site, gap, l1, sum};
use crate::common::Desk;
use crate::terrain::{ascii_grid, assert_near, at, figure, raster};

fn request(floor: Floor, gates: Vec<Place>, degrees: f64) -> Reclaim {
    Reclaim::new(floor, gates.into_iter().map(Into::into).collect(), Repose::Degrees(degrees))
}

fn draw(surface: &Ground, request: &Reclaim) -> Drawdown {
    let drawdown = Sandflux::new().reclaim(surface, request).unwrap();
    assert_near(drawdown.summary().volume.dead, sum(drawdown.thickness()), 1e-9);
    assert_near(drawdown.summary().volume.live, sum(&drawdown.drawn()), 1e-9);
    drawdown
}

fn cone(height: f64) -> impl Fn(Point) -> f64 {
    move |[u, v]| (height - K * u.hypot(v)).max(0.0)
}

/// The integral of a function over a square round the middle, on a grid that is far finer.
fn integral(half: f64, value: impl Fn(Point) -> f64) -> f64 {
    let (count, at) = (700, |k: u32| half * ((f64::from(k) + 0.37) / 350.0 - 1.0));
    (0..count * count).map(|k| value([at(k % count), at(k / count)])).sum::<f64>()
        * (half / 350.0).powi(2)
}

/// A central gate draws (a/(a + b))² of a cone, and a slot a/(a + b) of a ridge.
#[test]
fn one_gate_three_gates_and_a_slot_draw_their_exact_volumes() {
    let (mut dice, height, mut worst) = (Dice(11), 15.0, 0.0_f64);
    for degrees in [34.0, 40.0, 50.0, 60.0, 70.0_f64] {
        let (site, b) = (Site::new(&mut dice, 0.0), degrees.to_radians().tan());
        let (whole, share) = (PI * height * height * height / (3.0 * K * K), K / (K + b));
        let mut check = |surface: &Ground, gates, exact: f64| {
            let drawdown = draw(surface, &request(Floor::Elevation(100.0), gates, degrees));
            worst = worst.max((drawdown.summary().volume.live / exact - 1.0).abs());
            drawdown
        };
        let surface = site.ground(|x| 100.0 + cone(height)(x));
        check(&surface, vec![Place::Point(site.middle)], whole * share * share);

        let gates = [[-7.0, 0.0], [0.5, 1.0], [6.0, -2.0]];
        let through = |gate: usize| {
            integral(23.0, |x| {
                match gates.iter().all(|&other| gap(x, gates[gate]) <= gap(x, other)) {
                    true => (cone(height)(x) - b * gap(x, gates[gate])).max(0.0),
                    false => 0.0,
                }
            })
        };
        let each = [0, 1, 2].map(through);
        let three = check(
            &surface,
            site.places(&gates).into_iter().map(Place::Point).collect(),
            each.iter().sum(),
        );
        three
            .summary()
            .gates
            .iter()
            .zip(each)
            .for_each(|(gate, exact)| assert_near(gate.live, exact, 0.02));

        let ridge = site.ground(|[u, v]| 100.0 + cone(height)([(u.abs() - 14.0).max(0.0), v]));
        let slot = Place::Line(site.places(&[[-14.0, 0.0], [14.0, 0.0]]));
        check(&ridge, vec![slot], 28.0 * height * height / K * share + whole * share * share);
    }
    println!("{:.3}%", 100.0 * worst);
    assert!(worst < 0.0006, "{worst}");
}

#[test]
fn behind_a_wall_the_crater_is_the_cone_on_its_top() {
    let mut dice = Dice(12);
    for thickness in [0.5, 1.0, 2.0] {
        let (site, b) = (Site::new(&mut dice, 0.0), 1.0);
        let floor = |[u, _]: Point| if (4.0..4.0 + thickness).contains(&u) { 109.0 } else { 100.0 };
        let (surface, ground) = (site.ground(|_| 118.0), site.ground(floor));
        let drawdown =
            draw(&surface, &request(Floor::Surface(ground), vec![Place::Point(site.middle)], 45.0));
        // The wall's top is a source as far as the gate's own cone stays under it.
        let exact = site.raster(|x @ [u, v]| {
            let open = 100.0 + b * gap(x, [0.0; 2]);
            let is_behind = u > 4.0 && v.abs() < u * 65f64.sqrt() / 4.0;
            let behind = 109.0 + b * (u - 4.0).hypot((v.abs() - 65f64.sqrt()).max(0.0));
            118.0 - if is_behind { behind } else { open }.min(118.0)
        });
        let error = l1(&drawdown.drawn(), &exact);
        println!("{:.2}%", 100.0 * error);
        assert!(error < 0.012, "{error}");
    }
}

#[test]
fn a_tilted_floor_holds_the_gate_and_another_pile_is_left_alone() {
    let mut dice = Dice(13);
    let site = Site::new(&mut dice, 0.1);
    let pile = |[u, v]: Point| {
        site.floor([u, v]).max(
            100.0 + cone(12.0)([u + 15.0, v])
                - f64::from(gap([u, v], [-15.0, 0.0]) > 12.0 / K) * 99.0,
        )
    };
    let steep = |x| (6.0 - 1.5 * gap(x, [25.0, 0.0])).max(0.0);
    let (surface, ground) = (site.ground(|x| pile(x) + steep(x)), site.ground(|x| site.floor(x)));
    let gate = [-12.0, 2.0];
    let mut request = request(Floor::Surface(ground), vec![Place::Point(site.place(gate))], 45.0);
    let crater = |bottom: f64| site.raster(|x| (pile(x) - bottom - gap(x, gate)).max(0.0));
    assert!(l1(&draw(&surface, &request).drawn(), &crater(site.floor(gate))) < 1e-6);

    request.volume = Some(sum(&crater(105.0)));
    assert!(l1(&draw(&surface, &request).drawn(), &crater(105.0)) < 1e-5);
    request.volume = Some(1e5);
    assert!(draw(&surface, &request).summary().warnings[0].contains("cannot be drawn"));
}

/// TopoToolbox's `excesstopography` gives the lower envelope of the cones on all cells. On a pile that
/// is nowhere steeper than b, only the gate's own cone counts. The benchmarks run that program itself.
#[test]
fn a_rough_pile_loses_what_stands_over_the_cones_of_its_slot() {
    let site = Site::new(&mut Dice(14), 0.0);
    let rough =
        |x @ [u, v]: Point| cone(14.0)(x) * (1.0 + 0.04 * (0.7 * u).sin() * (0.5 * v + 1.0).cos());
    let slot = [[-9.0, -3.0], [0.0, 2.0], [8.0, -4.0]];
    let request = request(Floor::Elevation(0.0), vec![Place::Line(site.places(&slot))], 55.0);
    let cut =
        |x| rough(x) - 55f64.to_radians().tan() * super::least_along(&slot, |_, _, y| gap(x, y));
    let drawdown = draw(&site.ground(rough), &request);
    assert!(l1(&drawdown.drawn(), &site.raster(|x| cut(x).max(0.0))) < 1e-4);
}

#[test]
fn a_poured_pile_in_feet_is_drawn_down_over_ground_on_other_cells() {
    let floor = |x: f64, y: f64| if x < 6.0 && y < 6.0 { -9999.0 } else { 300.0 + 0.02 * x };
    let desk = Desk::with("yard.asc", &ascii_grid([100, 100], 1.5, floor));
    desk.write("coarse.asc", &ascii_grid([50, 50], 3.0, floor));
    let (middle, read) = (at(75.0, 75.0), "--unit ft --nodata -9999");
    desk.sandflux(
        &format!("pour yard.asc {read} --at {middle} --volume 90000 --angle 34 --brief --out p"),
        0,
    );
    let reclaim = format!(
        "reclaim p/surface.asc {read} --ground coarse.asc --gate {middle} --angle 34 --density 1.6"
    );
    let ending = desk.sandflux(&format!("{reclaim} --export dxf,landxml --out o"), 0);
    assert!(
        ending.stderr.contains("Read coarse.asc") && !ending.stderr.contains("warning"),
        "{ending:?}"
    );
    let [live, dead] = ["/volume/live", "/volume/dead"].map(|key| figure(&desk, key));
    assert_near(live, 22_500.0, 0.005);
    assert_near(live + dead, 90_000.0, 1e-4);
    assert_near(figure(&desk, "/live/tonnage"), 1.6 * live * 0.3048f64.powi(3), 1e-9);
    assert_near(sum(&raster(&desk, "o/thickness.asc")), dead, 1e-5);
    assert_near(desk.table("o/piles.csv")[0]["live"].parse().unwrap(), live, 1e-6);
    assert!(desk.read("o/pile.dxf").contains("3DFACE") && desk.path("o/final.vtu").exists());

    let again = format!(
        "reclaim o/surface.asc {read} --ground yard.asc --gate {} --angle 34",
        at(95.0, 75.0)
    );
    assert!(
        desk.sandflux(&format!("{again} --out o"), 2).stderr.contains("would replace an input")
    );
    desk.sandflux(
        &format!("{again} --gate {} --tonnes 50 --density 1.6 --out q", at(20.0, 140.0)),
        0,
    );
    assert!(desk.read("q/summary.json").contains("gate 2 is under no stock"));
    assert_near(desk.table("q/gates.csv")[0]["tonnage"].parse().unwrap(), 50.0, 1e-6);
}

#[test]
fn bad_gates_and_floors_are_refused_with_their_cause() {
    let pile =
        |x: f64, y: f64| if x > 37.0 { -9999.0 } else { 100.0 + cone(8.0)([x - 20.0, y - 20.0]) };
    let desk = Desk::with("yard.asc", &ascii_grid([40, 40], 1.0, pile));
    desk.write("far.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 9\n1 1\n1 1\n");
    let middle = at(20.0, 20.0);
    for (flags, words) in [
        (format!("--ground 100 --gate {}", at(2.0, 2.0)), "gate 1 is under no stock"),
        (format!("--ground 120 --gate {middle}"), "and the ground at 120"),
        ("--ground 100 --gate 5,5".into(), "is outside yard.asc"),
        (format!("--ground 100 --gate {}", at(39.0, 9.0)), "NODATA"),
        (format!("--ground far.asc --gate {middle}"), "far.asc: it misses yard.asc"),
        (format!("--ground none.asc --gate {middle}"), "none.asc"),
        (format!("--ground nan --gate {middle}"), "finite elevation"),
        (format!("--ground 100 --gate {middle} --tonnes 9"), "needs `--density`"),
        (format!("--ground 100 --gate {middle},3"), "expected a point"),
    ] {
        let ending = desk.sandflux(&format!("reclaim yard.asc {flags} --angle 40 --out o"), 2);
        assert!(ending.stderr.contains(words), "{flags}: {ending:?}");
    }
    assert!(!desk.path("o").exists());
}
