//! What a pour says of its own sensitivity and error.

use sandflux::{
    Amount, Grid, Ground, Limits, Place, Point, Pour, Raster, Repose, Sandflux, Stockpile,
};

use crate::common::Desk;
use crate::terrain::{ascii_grid, at, figure};

/// Ground 64 wide, which is a function of coordinates that are turned 17° about its middle.
fn site(cell: f64, height: impl Fn(Point) -> f64) -> Ground {
    let grid = Grid { size: [(64.0 / cell) as usize; 2], origin: [-32.0; 2], cell: [cell; 2] };
    let (sin, cos) = 17f64.to_radians().sin_cos();
    let heights = Raster::from_fn(grid, |[x, y]| height([cos * x + sin * y, cos * y - sin * x]));
    Ground::from_raster(heights, None, &Limits::default()).unwrap()
}

fn gully([u, v]: Point) -> f64 {
    0.655 * (u + 22.0).max(0.0) + 1.5 * v.abs()
}

/// Σ |a − b| / Σ a.
fn difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.iter().sum::<f64>()
}

fn values(pile: &Stockpile) -> &[f64] {
    pile.thickness().values()
}

/// The last two are large enough to be judged on coarser cells, which lose the bay's thin wall.
#[test]
fn the_sensitivity_is_what_two_pours_a_degree_apart_show() {
    let bay = |[u, v]: Point| if (12.0..12.2).contains(&u.abs().max(v.abs())) { 9.0 } else { 0.0 };
    let line = Place::Line(vec![[-5.0, 1.0], [6.0, -2.0]]);
    for (ground, place, amount, is_sensitive) in [
        (site(0.5, |_| 0.0), line.clone(), Amount::Volume(300.0), false),
        (site(0.5, |[u, _]| 0.4 * u), line, Amount::Level(5.0), false),
        (site(0.5, |[u, _]| 0.4 * u), Place::Point([3.3, 0.2]), Amount::Height(4.0), false),
        (site(0.5, gully), Place::Point([19.1, 5.9]), Amount::Volume(20.0), true),
        (site(0.1, |[u, _]| 0.2 * u), Place::Point([3.3, 0.2]), Amount::Volume(4000.0), false),
        (site(0.07, bay), Place::Point([0.3, 0.2]), Amount::Volume(5000.0), false),
    ] {
        let pour = |angle| Pour::new(vec![place.clone()], amount.clone(), Repose::Degrees(angle));
        let [pile, steeper] =
            [34.0, 35.0].map(|angle| Sandflux::new().pour(&ground, &pour(angle)).unwrap());
        let stated = pile.summary().pile.as_ref().unwrap().sensitivity.unwrap();
        let shown = difference(values(&pile), values(&steeper));
        println!("{stated:.4} against {shown:.4}");
        assert!((stated / shown - 1.0).abs() < 0.05);
        assert_eq!(
            pile.summary().warnings.iter().any(|warning| warning.contains("sensitive")),
            is_sensitive
        );
    }
}

/// Cells four times finer stand for the truth.
#[test]
fn verification_gives_the_size_of_the_error() {
    let bench = |[u, _]: Point| (-u).clamp(0.0, 14.0);
    let tower = |[u, v]: Point| if (u + 13.0).hypot(v + 1.0) < 3.0 { 50.0 } else { 0.0 };
    let grounds: [&dyn Fn(Point) -> f64; 2] = [&bench, &tower];
    for height in grounds {
        let pour = Pour::new(
            vec![Place::Point([-18.1, -5.6])],
            Amount::Volume(600.0),
            Repose::Degrees(34.0),
        );
        let pile = Sandflux::new().with_verification(true).pour(&site(0.5, height), &pour).unwrap();
        let truth = Sandflux::new().pour(&site(0.125, height), &pour).unwrap();
        let error = difference(values(&pile), truth.thickness().coarsened(4).values());
        let estimate = pile.summary().verified.unwrap().thickness;
        println!("{estimate:.4} against {error:.4}");
        assert!((0.5..3.0).contains(&(estimate / error)));
    }
}

#[test]
fn a_verified_pour_prints_and_stores_its_errors_and_draws_two_more_toes() {
    let desk = Desk::with("yard.asc", &ascii_grid([40, 40], 1.0, |x, _| 0.1 * x));
    let flags = format!("--at {} --volume 900 --angle 34 --brief --out o", at(20.3, 19.6));
    for (verify, is_verified) in [("", false), ("--verify", true)] {
        let said = desk.sandflux(&format!("pour yard.asc {flags} {verify}"), 0).stdout;
        assert!(said.contains("a degree more moves 2."), "{said}");
        assert_eq!(
            [said.contains("verified"), desk.read("o/report.html").contains("a degree less")],
            [is_verified; 2]
        );
    }
    assert!(figure(&desk, "/verified/thickness") < 0.02 && figure(&desk, "/verified/flux") > 0.0);
}
