//! Bad points, triangulations and the toe of a pile.

use sandflux_mesh::Point;
use sandflux_terrain::{Layout, Terrain};

use crate::{local, mapped, noise, plane, read, terrain, text};

fn warnings(site: &Terrain) -> String {
    site.dem().reading().warnings.join("\n")
}

/// A plane that is surveyed every 2 by `step`, give or take `jitter`.
fn shots(step: f64, jitter: f64) -> Vec<[f64; 3]> {
    let place = |k: i32| [2.0 * f64::from(k % 24), step * f64::from(k / 24)];
    let moved = |p: Point| [p[0] + jitter * noise(p), p[1] + jitter * noise([p[1], p[0] + 1.0])];
    (0..24 * 22).map(|k| moved(place(k))).map(|p| [p[0], p[1], plane(p)]).collect()
}

#[test]
fn bad_shots_are_named_and_the_rest_give_square_cells() {
    for (step, jitter) in [(2.0, 0.0), (3.0, 0.0), (2.0, 0.5)] {
        let clean = text(shots(step, jitter));
        let mut points = shots(step, jitter);
        let [x, y, z] = points[100];
        points[100][2] = -9999.0;
        points.extend([[4000.0, -900.0, 7.0], [-700.0, 30.0, 9.0]]);
        let site = text(points.clone());
        let grid = site.dem().grid();
        assert!(
            grid.cell[0] == grid.cell[1]
                && grid == clean.dem().grid()
                && warnings(&clean).is_empty()
        );
        assert!((site.dem().at(mapped([x, y])).unwrap() - z).abs() < 1e-6);
        assert!(
            ["no height, on line 101", "on lines 529 and 530"]
                .iter()
                .all(|words| warnings(&site).contains(words))
        );
        assert!(!warnings(&site).contains("spike"));
        (points[200][2], points[201][2], points[300][2]) = (0.0, 0.0, points[300][2] + 8.0);
        let told = warnings(&text(points));
        assert!(
            ["3 spike(s)", "line 201", "line 202", "line 301"]
                .iter()
                .all(|words| told.contains(words)),
            "{told}"
        );
    }
}

/// Delaunay would join the two low corners, and fill the bay.
#[test]
fn a_triangulation_keeps_its_ridge_and_its_outline() {
    let points = ["0 0 5", "-3 10 0", "0 20 5", "3 10 0", "9 0 5", "900 900 0"];
    let points: String =
        (1..).zip(points).map(|(id, text)| format!("<P id=\"{id}\">{text}</P>")).collect();
    let site = read(&format!(
        "<LandXML><Surfaces><Surface><Pnts>{points}</Pnts><Faces><F>1 2 3</F><F>1 3 4</F><F>1 4 5</F></Faces></Surface></Surfaces></LandXML>"
    ));
    assert!((site.dem().at([10.0, 0.0]).unwrap() - 5.0).abs() < 0.1);
    assert!((site.dem().at([10.0, -1.5]).unwrap() - 2.5).abs() < 1e-9);
    assert!(site.dem().at([2.0, 4.0]).is_some() && site.dem().at([8.0, 4.7]).is_none());
}

#[test]
fn rasters_draw_warnings_for_faults_and_not_for_earthworks() {
    let told = |height: &dyn Fn(Point) -> f64| warnings(&terrain([40, 30], [1.0; 2], None, height));
    let inside = |p: Point| (p[0] - 20.0).abs() < 3.0 && (p[1] - 15.0).abs() < 3.0;
    assert!(told(&|p| if p[0] + p[1] < 9.0 { 0.0 } else { 12.0 + 0.1 * p[0] }).contains("collar"));
    assert!(told(&|p| if inside(p) { 9999.0 } else { plane(p) }).contains("`nodata: 9999`"));
    assert!(told(&|p| plane(p) - if p == [7.5, 8.5] { 4.0 } else { 0.0 }).contains("1 spike(s)"));
    assert!(told(&|p| 100.0 * (3.0 + 0.1 * p[0])).contains("steeper than 84°"));
    let earthworks: [&dyn Fn(Point) -> f64; 5] = [
        &|p| if inside(p) { 0.0 } else { 9.0 },
        &|p| plane(p) + if p[0] > p[1] { 15.0 } else { 0.0 },
        &|p| plane(p) + if p[0] == 9.5 && p[1] < 20.0 { 3.0 } else { 0.0 },
        &|p| (0.3 * (p[0] - 10.0)).max(0.0),
        &|p| (9.0 - (p[0] - 20.5).hypot(p[1] - 15.5)).max(0.0),
    ];
    assert_eq!(earthworks.map(told), ["", "", "", "", ""]);
}

#[test]
fn a_cone_is_cut_off_at_a_circle() {
    let site = terrain([60, 50], [0.5; 2], None, plane);
    let mesh = site.mesh(&site.whole(), Layout::Graded, &[]).unwrap().mesh;
    let radius = |p: Point| (local(p)[0] - 14.2).hypot(local(p)[1] - 12.1);
    let thickness: Vec<f64> = mesh.points().iter().map(|&p| 9.0 - radius(p)).collect();
    let mound = sandflux_terrain::mound(&mesh, &thickness, &thickness, 1.0);
    let [toe] = &mound.toes[..] else { panic!("{} toes", mound.toes.len()) };
    let points: Vec<[f64; 3]> = toe.iter().map(|&vertex| mound.points[vertex as usize]).collect();
    assert!(
        points
            .iter()
            .all(|&[x, y, z]| (radius([x, y]) - 8.0).abs() < 0.02 && (z - 1.0).abs() < 0.01)
    );
    let places: Vec<Point> = points.iter().map(|&[x, y, _]| local([x, y])).collect();
    let twice: f64 = places
        .iter()
        .zip(places.iter().cycle().skip(1))
        .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
        .sum();
    assert!((twice / (128.0 * std::f64::consts::PI) - 1.0).abs() < 0.005);
}
