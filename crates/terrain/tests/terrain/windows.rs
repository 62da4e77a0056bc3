//! Windows on terrain that is too large to mesh whole.

use std::collections::BTreeSet;

use sandflux_mesh::Point;
use sandflux_terrain::{Layout, Terrain, Window};

use crate::{local, mapped, plane, terrain};

fn ring(centre: Point, radius: f64) -> impl Iterator<Item = Point> {
    (0..60)
        .map(|k| f64::from(k).sin_cos())
        .map(move |(s, c)| mapped([centre[0] + radius * c, centre[1] + radius * s]))
}

#[test]
fn a_window_holds_its_heaps_and_little_else() {
    let flat = terrain([900, 900], [1.0; 2], None, |_| 5.0);
    let window = flat.window([[100.0; 2], [800.0; 2]].map(mapped).into_iter(), 20.0);
    assert!(flat.cell_estimate(&window) < 60_000.0);
    assert_eq!(flat.widen(&window, ring([100.0; 2], 20.0).chain(ring([800.0; 2], 20.0))), None);
    let patch = flat.mesh(&window, Layout::Graded, &[]).unwrap();
    assert_eq!(patch.cut.len(), patch.mesh.boundary_facets().count());
}

#[test]
fn widening_keeps_the_triangles_that_sand_has_reached() {
    for h in [None, Some(1.3)] {
        let site = terrain([500, 500], [1.0; 2], h, |_| 0.0);
        let near = |site: &Terrain, window: &Window| -> BTreeSet<_> {
            let mesh = site.mesh(window, Layout::Graded, &[]).unwrap().mesh;
            let centres = (0..mesh.cell_count()).map(|cell| local(mesh.centre(cell)));
            let close = centres.filter(|p| (p[0] - 250.0).hypot(p[1] - 40.0) < 20.1);
            close.map(|p| p.map(|x| (x * 1e4).round() as i64)).collect()
        };
        let window = site.window(ring([250.0, 40.0], 20.0), 0.0);
        let patch = site.mesh(&window, Layout::Graded, &[]).unwrap();
        let at_cut = patch.mesh.centre(patch.mesh.facet_cells(patch.cut[0]).0);
        let wider = site.widen(&window, [at_cut]).unwrap();
        assert_eq!(site.widen(&wider, [at_cut]), None);
        assert_eq!(site.window_of(&patch.mesh), window);
        assert!(near(&site, &window).len() > 2000);
        assert_eq!(near(&site, &window), near(&site, &wider));
    }
}

#[test]
fn a_fine_mesh_of_a_coarse_raster_needs_only_part_of_its_cells() {
    let coarse = terrain([50, 50], [90.0; 2], Some(1.0), plane);
    let window = coarse.window(ring([2000.0, 30.0], 20.0), 0.0);
    let patch = coarse.mesh(&window, Layout::Graded, &[]).unwrap();
    assert!(patch.mesh.cell_count() < 60_000);
    assert!(!patch.parts["south"].is_empty() && patch.parts["nodata"].is_empty());
    assert_eq!(coarse.widen(&window, ring([2000.0, 30.0], 20.0)), None);
    let mut heights = patch.mesh.points().iter().zip(&patch.support);
    assert!(heights.all(|(&point, z)| (z - plane(local(point))).abs() < 1e-8));
    let volume = 8100.0 * coarse.resample(&patch.mesh, |_| 1.0).iter().sum::<f64>();
    assert!((volume / patch.mesh.total_measure() - 1.0).abs() < 1e-12);
}
