//! Lines, polygons and rain.

use sandflux_scheme::{Boundary, Point};
use sandflux_stockpile::Place;

use crate::{Site, error, mapped, repose, turned};

#[test]
fn a_line_from_wall_to_wall_makes_a_prism() {
    let mut site = Site::new(30.0, 0.5, |_| 0.0);
    site.boundary = Boundary::Wall;
    let line = Place::Line(vec![mapped([15.1, 0.0]), mapped([15.1, 30.0])]);
    let poured = site.pour(line, 30.0 * 100.0 * repose());
    let found = error(
        &poured.thickness,
        &site.raster(|[x, _]| repose() * (10.0 - (x - 15.1).abs()).max(0.0)),
    );
    println!("prism: {:.2} %", 100.0 * found);
    assert!(found < 0.00175);
}

/// A line along a contour of a steep plane sends a sheet of sand down it, to make a wedge.
#[test]
fn a_line_on_a_steep_slope_makes_a_wedge_at_its_foot() {
    let mut site = Site::new(30.0, 0.5, |[x, _]| (18.0 - x).max(0.0));
    site.boundary = Boundary::Wall;
    let line = Place::Line(vec![mapped([2.0, 0.0]), mapped([2.0, 30.0])]);
    let wedge = |[x, _]: Point| (10.0 - repose() * (x - 8.0).abs() - (18.0 - x).max(0.0)).max(0.0);
    let poured = site.pour(line, 30.0 * 50.0 * (1.0 / repose() - 1.0));
    let found = error(&poured.thickness, &site.raster(wedge));
    println!("wedge: {:.2} %", 100.0 * found);
    assert!(found < 0.00185);
}

/// Rain on a table with cliffs all round lies at min(t, k0·distance to the edge).
#[test]
fn rain_on_a_turned_table_makes_a_frustum() {
    let inset = |p: Point| {
        9.0 - turned(p, [15.0, 15.0], 25.0).map(f64::abs).into_iter().fold(0.0, f64::max)
    };
    let site = Site::new(30.0, 0.25, |p| 3.0 * inset(p).min(0.0));
    let corners = [[0.0, 0.0], [30.0, 0.0], [30.0, 30.0], [0.0, 30.0]];
    let poured = site.pour(Place::Polygon(corners.map(mapped).into()), 900.0 * 4.0);
    let found = error(&poured.thickness, &site.raster(|p| (repose() * inset(p)).clamp(0.0, 4.0)));
    println!("frustum: {:.2} %", 100.0 * found);
    assert!(found < 0.05);
}
