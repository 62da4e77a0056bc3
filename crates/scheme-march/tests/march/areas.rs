//! Discs, polygons, rain and collapsing piles, against exact surfaces.

use std::f64::consts::PI;
use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_model::Source;
use sandflux_scheme::{Boundary, Factory, Location, Point, Setup, Step};
use sandflux_scheme_march::March;
use sandflux_stockpile::Place;

use crate::{Site, error, mapped, noise, repose, solve, turned};

const CENTRE: Point = [30.13, 29.94];

fn radius([x, y]: Point) -> f64 {
    (x - CENTRE[0]).hypot(y - CENTRE[1])
}

fn per_cent<const N: usize>(name: &str, errors: [f64; N]) -> [f64; N] {
    let errors = errors.map(|error| 100.0 * error);
    println!("{name}: {errors:.2?} %");
    errors
}

/// The L¹ distance between two fields on the vertices, relative to the second.
fn mesh_error(setup: &Setup, found: &[f64], exact: impl Fn(Point) -> f64) -> f64 {
    let exact: Vec<f64> = setup.mesh.points().iter().map(|&point| exact(point)).collect();
    let errors: Vec<f64> = found.iter().zip(&exact).map(|(a, b)| (a - b).abs()).collect();
    Location::Vertex.integral(&setup.mesh, &errors) / Location::Vertex.integral(&setup.mesh, &exact)
}

#[test]
fn a_disc_on_a_floor_makes_a_cone() {
    let found = |cell: f64| {
        let site = Site::new(60.0, cell, |_| 0.0);
        let poured = site.pour(Place::Disk(mapped(CENTRE), 4.0), PI / 3.0 * repose() * 1728.0);
        error(&poured.thickness, &site.raster(|p| repose() * (12.0 - radius(p)).max(0.0)))
    };
    let [coarse, fine, finer, finest] = per_cent("disc", [1.0, 0.5, 0.25, 0.125].map(found));
    assert!(fine < 0.55 && finer < 0.7 * fine && fine < 0.7 * coarse && finest < 0.18);
}

/// These are 200 cells or more in radius, and so are poured on blocks.
#[test]
fn a_disc_and_a_ring_make_their_shapes_on_a_fine_rough_survey() {
    let ground = |[x, y]: Point| 0.1 * (noise(x, y) - 0.5);
    let site = Site::new(60.0, 0.08, ground);
    let corner = |k: u32| {
        let (sin, cos) = (f64::from(k) * PI / 360.0).sin_cos();
        mapped([CENTRE[0] + 9.0 * cos, CENTRE[1] + 9.0 * sin])
    };
    let (disc, ring) =
        (Place::Disk(mapped(CENTRE), 4.0), Place::Line((0..=720).map(corner).collect()));
    let errors = [(disc, 0.0, 19.0), (ring, 9.0, 12.0)].map(|(place, crest, reach)| {
        let exact =
            site.raster(|p| (repose() * (reach - (radius(p) - crest).abs()) - ground(p)).max(0.0));
        error(&site.pour(place, 0.0064 * exact.iter().sum::<f64>()).thickness, &exact)
    });
    let [disc, ring] = per_cent("disc and ring on blocks", errors);
    assert!(disc < 0.07 && ring < 0.25);
}

#[test]
fn a_spout_over_a_steep_cone_makes_a_ring() {
    let (slope, foot, toe) = (1.2, 15.0f64, 18.0f64);
    let ground = |p: Point| slope * (foot - radius(p)).max(0.0);
    let top = (slope * foot - repose() * toe) / (slope - repose());
    let frustum = |slope: f64, base: f64| PI / 3.0 * slope * (base.powi(3) - top.powi(3));
    let volume = frustum(repose(), toe) - frustum(slope, foot);
    let found = |cell: f64| {
        let site = Site::new(60.0, cell, ground);
        let ring = site.raster(|p| (repose() * (toe - radius(p)) - ground(p)).max(0.0));
        error(&site.pour(Place::Disk(mapped(CENTRE), 3.0), volume).thickness, &ring)
    };
    let [coarse, fine, finer] = per_cent("ring", [1.0, 0.5, 0.25].map(found));
    assert!(fine < 1.8 && finer < 0.7 * fine && fine < 0.7 * coarse);
}

/// Along an axis a stream cannot spread, so a fine grid gives the truth there.
#[test]
fn the_stream_from_a_disc_is_not_smeared_at_any_angle() {
    let pour = |cell: f64, degrees: f64| {
        let site = Site::new(60.0, cell, |p| (-turned(p, CENTRE, degrees)[0]).max(0.0));
        let [x, y] = turned([-24.0, 0.0], [0.0; 2], -degrees);
        let poured = site.pour(Place::Disk(mapped([CENTRE[0] + x, CENTRE[1] + y]), 1.5), 100.0);
        (site, poured.thickness)
    };
    let (_, truth) = pour(0.125, 0.0);
    let found = |degrees: f64| {
        let (site, thickness) = pour(0.5, degrees);
        let exact = |p: Point| {
            let [u, v] = turned(p, CENTRE, degrees);
            let [x, y] = [u + CENTRE[0], v + CENTRE[1]].map(|x| (8.0 * x - 0.5).clamp(0.0, 478.0));
            let at = |row: usize| {
                let pair = &truth[480 * row + x as usize..];
                pair[0] + x.fract() * (pair[1] - pair[0])
            };
            at(y as usize) + y.fract() * (at(y as usize + 1) - at(y as usize))
        };
        error(&thickness, &site.raster(exact))
    };
    let errors = per_cent("chute from a disc", [10.0, 22.5, 45.0, 135.0, 197.0].map(found));
    assert!(errors.iter().all(|&error| error < 4.0));
}

/// Crasta and Finzi Vita's table is open only where y = 0 and x < ½. Under steady rain the surface
/// is k0 times the distance from there.
#[test]
fn rain_on_the_partly_open_table_comes_to_the_steepest_pile() {
    let found = |h: f64| {
        let outline = vec![[0.0, 0.0], [0.5, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let shape = Shape::Polygon { outline: outline.clone(), holes: Vec::new() };
        let mesh = Arc::new(shape.mesh(h).unwrap().0);
        let mut setup = Setup::new(mesh.clone(), 1.0);
        for facet in mesh.boundary_facets() {
            let mut ends = mesh.facet(facet).iter().map(|&end| mesh.points()[end as usize]);
            let is_open = ends.all(|[x, y]| y < 1e-9 && x < 0.5 + 1e-9);
            setup.boundary[facet] = if is_open { Boundary::Open } else { Boundary::Wall };
        }
        let (solution, _) = solve(&setup, Source::Polygon { points: outline, rate: 1.0 }, 3.0, 6);
        mesh_error(&setup, &solution.thickness, |[x, y]| (x - 0.5).max(0.0).hypot(y))
    };
    let [coarse, fine, finer] = per_cent("table", [0.06, 0.03, 0.015].map(found));
    assert!(fine < 0.55 && finer < 0.7 * fine && fine < 0.7 * coarse);
}

/// Rain on half of an interval makes a trapezium, until its top closes.
#[test]
fn rain_on_part_of_an_interval_makes_a_trapezium() {
    let found = |h: f64| {
        let mesh = Arc::new(Shape::Interval { min: -1.0, max: 1.0 }.mesh(h).unwrap().0);
        let setup = Setup::new(mesh, 1.0);
        let source = Source::Disk { centre: [0.013, 0.0], radius: 0.5, rate: 1.0 };
        let (solution, _) = solve(&setup, source, 0.4, 2);
        mesh_error(&setup, &solution.thickness, |[x, _]| (0.7 - (x - 0.013).abs()).clamp(0.0, 0.4))
    };
    assert!(per_cent("trapezium", [0.04, 0.01].map(found)).iter().all(|&error| error < 0.05));
}

/// A cone three times too steep slumps to the cone of the same volume.
#[test]
fn a_steep_pile_collapses_to_a_cone() {
    let found = |h: f64| {
        let mesh = Arc::new(Shape::Disk { centre: [0.0; 2], radius: 1.0 }.mesh(h).unwrap().0);
        let mut setup = Setup::new(mesh.clone(), 1.0);
        let range = |[x, y]: Point| (x - 0.05).hypot(y + 0.02);
        setup.initial = mesh.points().iter().map(|&p| 3.0 * (0.5 - range(p)).max(0.0)).collect();
        let mut scheme = Factory::of::<March>().create(&setup).unwrap();
        scheme.step(&Step::new(0.0, 1.0, &vec![0.0; mesh.cells().len()])).unwrap();
        let toe = 0.5 * 3f64.cbrt();
        mesh_error(&setup, &scheme.solution().thickness, |p| (toe - range(p)).max(0.0))
    };
    let [coarse, fine] = per_cent("collapse", [0.06, 0.03].map(found));
    assert!(fine < 0.25 && fine < 0.7 * coarse);
}

/// A lake is thousands of times deeper than k0·h, and takes too many doses.
#[test]
fn rain_with_almost_no_repose_makes_a_level_lake() {
    let ground = |p: Point| 0.01 * radius(p).powi(2) + 0.1 * noise(p[0], p[1]);
    let mut site = Site::new(60.0, 1.0, ground);
    site.repose = 1e-4;
    let lake = site.raster(|p| (4.0 - ground(p)).max(0.0));
    let poured = site.pour(Place::Disk(mapped([27.0, 33.0]), 12.0), lake.iter().sum());
    let [found] = per_cent("lake", [error(&poured.thickness, &lake)]);
    assert!(found < 0.1);
}
