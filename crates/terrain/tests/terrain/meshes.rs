//! Meshes of whole rasters.

use sandflux_mesh::Locator;
use sandflux_terrain::Layout;

use crate::{local, mapped, noise, plane, terrain};

#[test]
fn ragged_ground_is_covered_exactly() {
    for h in [None, Some(0.24), Some(1.0), Some(5.0)] {
        // A third of the cells are missing, which leaves holes, islands and touching corners.
        let ragged =
            terrain([17, 13], [2.0, 3.0], h, |p| if noise(p) < 0.35 { f64::NAN } else { noise(p) });
        let patch = ragged.mesh(&ragged.whole(), Layout::Graded, &[mapped([9.0, 20.0])]).unwrap();
        let values = ragged.dem().values();
        let valid = values.iter().filter(|value| !value.is_nan()).count();
        assert!((patch.mesh.total_measure() / (6.0 * valid as f64) - 1.0).abs() < 1e-9);
        assert!(patch.cut.is_empty() && patch.support.iter().all(|z| z.is_finite()));
        let locator = Locator::new(&patch.mesh);
        for (cell, value) in values.iter().enumerate() {
            for [u, v] in [[0.001, 0.001], [0.999, 0.5], [0.5, 0.5], [0.001, 0.999]] {
                let point =
                    mapped([2.0 * ((cell % 17) as f64 + u), 3.0 * ((cell / 17) as f64 + v)]);
                assert_eq!(locator.locate(point).is_none(), value.is_nan());
                assert_eq!(ragged.dem().at(point).is_none(), value.is_nan());
            }
        }
        for (mean, value) in ragged.resample(&patch.mesh, |_| 2.5).iter().zip(values) {
            assert!(if value.is_nan() { mean.is_nan() } else { (mean - 2.5).abs() < 1e-8 });
        }
    }
}

#[test]
fn cells_that_touch_at_a_corner_share_no_vertex() {
    let pair = terrain([2, 2], [1.0; 2], None, |[x, y]| if x == y { 10.0 * x } else { f64::NAN });
    let patch = pair.mesh(&pair.whole(), Layout::Graded, &[]).unwrap();
    assert_eq!(patch.mesh.vertex_count(), 18);
    assert_eq!(patch.support.iter().filter(|&&z| z == 5.0).count(), 9);
}

#[test]
fn a_plane_stays_a_plane_and_its_edges_are_named() {
    for h in [None, Some(0.9), Some(3.0)] {
        let hole = |[x, y]: [f64; 2]| (20.0..30.0).contains(&x) && (10.0..16.0).contains(&y);
        let site = terrain([30, 20], [2.0; 2], h, |p| if hole(p) { f64::NAN } else { plane(p) });
        let patch = site.mesh(&site.whole(), Layout::Graded, &[]).unwrap();
        for (&point, z) in patch.mesh.points().iter().zip(&patch.support) {
            assert!((z - plane(local(point))).abs() < 1e-9);
        }
        for (name, length) in
            [("west", 40.0), ("east", 40.0), ("south", 60.0), ("north", 60.0), ("nodata", 32.0)]
        {
            let found: f64 =
                patch.parts[name].iter().map(|&facet| patch.mesh.facet_measure(facet)).sum();
            assert!((found - length).abs() < 1e-7, "{name}");
        }
        assert_eq!(local(patch.mesh.facet_centre(patch.parts["north"][0]))[1], 40.0);
        if let Some(h) = h {
            assert!((patch.mesh.cell_count() as f64 * h * h / (3.4 * 2340.0) - 1.0).abs() < 0.1);
        }
    }
}

#[test]
fn triangles_shrink_towards_a_focus_and_the_ground_keeps_its_shape() {
    let (site, focus) = (terrain([30, 20], [2.0; 2], None, noise), mapped([3.3, 21.0]));
    let [plain, graded] =
        [&[][..], &[focus]].map(|foci| site.mesh(&site.whole(), Layout::Graded, foci).unwrap());
    let (cell, _) = Locator::new(&graded.mesh).locate(focus).unwrap();
    assert!(graded.mesh.measure(cell) < 2.0 / 60.0 && graded.cut.is_empty());
    let locator = Locator::new(&plain.mesh);
    for (&point, height) in graded.mesh.points().iter().zip(&graded.support) {
        let (cell, at) = locator.locate(point).unwrap();
        let corners = plain.mesh.cell(cell).iter().map(|&vertex| plain.support[vertex as usize]);
        assert!((corners.zip(at).map(|(z, weight)| z * weight).sum::<f64>() - height).abs() < 1e-8);
    }
}

#[test]
fn resampling_keeps_the_integral_and_the_place() {
    let site = terrain([30, 20], [2.0; 2], Some(0.5), plane);
    let mesh = site.mesh(&site.whole(), Layout::Graded, &[]).unwrap().mesh;
    let field = |cell| plane(local(mesh.centre(cell)));
    let means = site.resample(&mesh, field);
    let integral: f64 = (0..mesh.cell_count()).map(|cell| field(cell) * mesh.measure(cell)).sum();
    assert!((4.0 * means.iter().sum::<f64>() / integral - 1.0).abs() < 1e-13);
    assert!(means.iter().zip(site.dem().values()).all(|(mean, z)| (mean - z).abs() < 0.01));
}
