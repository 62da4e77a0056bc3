//! Pictures of fields show the known functions that they were given.

use sandflux_mesh::{Mesh, Point};
use sandflux_report::{Declaration, Exact, State};
use sandflux_scheme::{Location, Solution};

use crate::fixtures::{dialect, interval, panel, solution, square, whole};
use crate::picture::{Picture, same};

const SPACES: [Location; 3] = [Location::Cell, Location::Vertex, Location::Facet];

/// A cone of radius 0.6, whose flux points outwards.
struct Cone;

impl Exact for Cone {
    fn centre(&self) -> Point {
        [0.0; 2]
    }

    fn surface(&self, [x, y]: Point) -> f64 {
        (0.6 - x.hypot(y)).max(0.0)
    }

    fn support(&self, _: Point) -> f64 {
        0.0
    }

    fn flux(&self, at: Point) -> Point {
        at
    }
}

fn cone(mesh: &Mesh, location: Location) -> Solution {
    solution(mesh, location, |_| 0.0, |p| Cone.surface(p), |p| p)
}

fn draw(text: &str, mesh: &Mesh, solution: &Solution) -> Picture {
    Picture::new(&panel(text).draw(State::new(mesh, solution, 0.1), Some(&Cone)).unwrap().svg())
}

#[test]
fn a_map_reads_back_its_field_in_every_space_at_map_coordinates() {
    let [east, north] = [512_340.0, 5_234_560.0];
    let mesh = square([east, north], 80, |[x, y]| x > east + 0.5 && y > north + 0.5);
    let field = |[x, y]: Point| 3.0 * (x - east) + (y - north).powi(3);
    for location in SPACES {
        let state = solution(&mesh, location, |_| 100.0, field, |_| [0.0; 2]);
        let picture = draw("(view: Map)", &mesh, &state);
        assert!(["x", "y", "surface w", "t = 0.1"].iter().all(|text| picture.says(text)));
        for [x, y] in [[-0.9, -0.9], [0.8, -0.7], [-0.6, 0.9], [0.1, 0.2]] {
            let point = [east + x, north + y];
            assert!((picture.read(point).unwrap() - 100.0 - field(point)).abs() < 0.1);
        }
        assert_eq!(picture.read([east + 0.8, north + 0.8]), None);
    }
}

#[test]
fn contours_lie_on_round_levels_even_of_a_piecewise_constant_field() {
    let mesh = whole(16);
    for location in SPACES {
        let state = solution(&mesh, location, |_| 0.0, |[x, y]| 2.0 * x + y, |_| [0.0; 2]);
        let picture = draw("(view: Map, contours: Surface)", &mesh, &state);
        let points = picture.lines("#ffffff", same).concat();
        assert!(points.len() > 1000);
        for steps in points.iter().map(|[x, y]| (2.0 * x + y) / 0.5) {
            assert!((steps - steps.round()).abs() < 0.01, "{location:?}: {steps}");
        }
    }
}

#[test]
fn arrows_follow_the_flux_and_dashes_follow_the_exact_edge() {
    let mesh = whole(60);
    let state = solution(&mesh, Location::Cell, |_| 0.0, |_| 0.0, |[x, y]| [-y, x]);
    let picture = draw("(view: Map, arrows: true, exact_edge: true)", &mesh, &state);
    let lines = picture.lines("#ffffff", same);
    let shafts = lines.iter().filter(|line| line.len() == 2 && line[0][0].hypot(line[0][1]) > 0.5);
    assert!(shafts.clone().count() > 200);
    for shaft in shafts {
        let ([x, y], [u, v]) = (shaft[0], [0, 1].map(|k| shaft[1][k] - shaft[0][k]));
        assert!((x * v - y * u) / (x.hypot(y) * u.hypot(v)) > 0.98);
    }
    let edge = lines.iter().find(|line| line.len() > 100).unwrap();
    assert!(edge.iter().all(|[x, y]| (x.hypot(*y) - 0.6).abs() < 3e-3));
}

#[test]
fn a_radial_profile_has_its_dots_and_the_exact_curve_on_the_cone() {
    for mesh in [whole(30), interval(200)] {
        let picture = draw("(view: Radial)", &mesh, &cone(&mesh, Location::Vertex));
        let dots = picture.lines("#222222", same).into_iter().filter(|line| line.len() == 1);
        let mut dots: Vec<Point> = dots.flatten().collect();
        dots.pop(); // the legend's key
        let exact = picture.lines("#d52b1e", same).remove(0);
        assert!(dots.len() > 50 && exact.len() > 100);
        assert!(dots.iter().chain(&exact).all(|&[r, w]| (w - Cone.surface([r, 0.0])).abs() < 2e-3));
    }
}

#[test]
fn a_section_follows_its_line_and_stops_at_a_hole() {
    let mesh =
        square([0.0; 2], 20, |[x, y]| (-0.21..0.19).contains(&x) && (-0.51..0.49).contains(&y));
    let state = solution(&mesh, Location::Vertex, |[x, _]| x, |[_, y]| 2.0 + y, |_| [0.0; 2]);
    let picture = draw("(view: Section, line: ((-0.8, -0.6), (0.8, 0.6)))", &mesh, &state);
    let [before, after] = &picture.lines("#7a4a12", same)[..] else { panic!() };
    assert!(before.iter().chain(after).all(|[s, w]| (w - (0.6 + 1.4 * s)).abs() < 0.01));
    assert!((before[before.len() - 1][0] - 0.75).abs() < 0.01 && (after[0][0] - 1.25).abs() < 0.01);
}

#[test]
fn a_relief_hides_what_stands_behind_a_ridge() {
    let mesh = whole(40);
    let ridge = |[_, y]: Point| (1.0 - 2.0 * y.abs()).max(0.0);
    // Only the slope that faces north has a flux, which is drawn nearly black.
    let flux = |[_, y]: Point| [f64::from(u8::from((0.09..0.41).contains(&y))), 0.0];
    let state = solution(&mesh, Location::Vertex, |_| 0.0, ridge, flux);
    let dark = |azimuth: f64| {
        let text = format!("(view: Relief, field: Flux, azimuth: {azimuth:?})");
        let image = draw(&text, &mesh, &state).images.remove(0);
        image.pixels.iter().filter(|pixel| pixel[3] == 255 && pixel[0] < 40).count()
    };
    assert_eq!(dark(0.0), 0);
    assert!(dark(180.0) > 50_000);
}

#[test]
fn a_relief_cut_open_shows_the_sand_in_section() {
    let mesh = whole(60);
    let state = cone(&mesh, Location::Vertex);
    let picture = draw("(view: Relief, window: ((-1, 0), (1, 1)), azimuth: 0)", &mesh, &state);
    // From the south, the cut is a triangle with a base of 1.2 in a width of 2.
    let rim = picture.paths.iter().flat_map(|path| &path.1).rfind(|line| line.len() > 100).unwrap();
    let (left, right) = (rim[0], rim[rim.len() - 1]);
    let top = rim.iter().map(|point| left[1] - point[1]).fold(0.0, f64::max);
    for point in rim {
        let x = 2.0 * (point[0] - left[0]) / (right[0] - left[0]) - 1.0;
        assert!((0.6 * (left[1] - point[1]) / top - Cone.surface([x, 0.0])).abs() < 5e-3);
    }
}

#[test]
fn colour_bars_are_uniform_in_cie_lightness() {
    let lightness = |pixel: &[u8; 4]| {
        let linear = pixel.map(|channel| ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4));
        116.0 * (0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]).cbrt() - 16.0
    };
    let mesh = whole(8);
    for field in ["Surface", "Thickness", "Flux"] {
        let picture =
            draw(&format!("(view: Map, field: {field})"), &mesh, &cone(&mesh, Location::Cell));
        let bar: Vec<f64> = picture.images[1].pixels.iter().map(lightness).collect();
        let span = bar[254] - bar[0];
        assert!(span.abs() > 45.0);
        for (level, value) in bar.iter().enumerate() {
            assert!(((value - bar[0]) / span - level as f64 / 254.0).abs() < 0.05, "{field}");
        }
    }
}

#[test]
fn a_panel_that_cannot_be_drawn_says_why() {
    let (plane, line) = (whole(4), interval(4));
    for (text, mesh, cause) in [
        ("(view: Map)", &line, "needs two dimensions"),
        ("(view: Radial, arrows: true)", &plane, "`arrows` means nothing to a Radial"),
        ("(view: Map, field: Named(\"multiplier\"))", &plane, "no output \"multiplier\""),
        ("(view: Map, exact_edge: true)", &plane, "an exact solution"),
        ("(view: Map, window: ((5, 5), (6, 6)))", &plane, "none of the mesh"),
        ("(view: Map, window: ((0, 0), (0, 1)))", &plane, "`window` must"),
        ("(view: Map, range: (1, NaN))", &plane, "`range` must"),
        ("(view: Section, line: ((5, 5), (6, 7)))", &plane, "does not cross"),
        ("(view: Relief, elevation: 90)", &plane, "`elevation` must"),
    ] {
        let state = cone(mesh, Location::Cell);
        let error = panel(text).draw(State::new(mesh, &state, 0.0), None).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
    let escaping: Declaration =
        dialect().from_str("(name: \"../up\", panels: [(view: Map)])").unwrap();
    assert!(escaping.check().unwrap_err().contains("call it \"up\""));
}
