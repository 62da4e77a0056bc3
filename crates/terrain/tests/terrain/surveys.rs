//! Surveyed points on their way to a grid.

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Heights, Survey};
use sandflux_mesh::Point;
use sandflux_terrain::{Error, Terrain};

use crate::{local, mapped, noise, plane, terrain};

fn survey(places: impl IntoIterator<Item = Point>, h: Option<f64>) -> Result<Terrain, Error> {
    let points = places.into_iter().map(|p| [mapped(p)[0], mapped(p)[1], plane(p)]).collect();
    Terrain::new(Heights::Points(Survey::new(points)), h, &Limits::default())
}

#[test]
fn scattered_points_on_a_plane_give_that_plane_over_their_hull() {
    let kite = [[0.0, 43.0], [56.0, 0.0], [100.0, 43.0], [56.0, 100.0], [56.0, 100.0]];
    let inner = (0..50).map(|k| [1.0, 2.0].map(|axis| 32.0 + 36.0 * noise([f64::from(k), axis])));
    for h in [None, Some(1.0), Some(3.0)] {
        let site = survey(inner.clone().chain(kite), h).unwrap();
        let patch = site.mesh(&site.whole(), sandflux_terrain::Layout::Graded, &[]).unwrap();
        assert!((patch.mesh.total_measure() / 5000.0 - 1.0).abs() < 0.04);
        assert!(
            h.is_none_or(|h| (patch.mesh.cell_count() as f64 * h * h / 17_000.0 - 1.0).abs() < 0.1)
        );
        for place in inner.clone().map(|p| p.map(|x| 5.0 + 0.9 * x)) {
            assert!((site.dem().at(mapped(place)).unwrap() - plane(place)).abs() < 1e-8);
        }
        assert_eq!(site.dem().at(mapped([10.0, 10.0])), None);
    }
}

#[test]
fn a_raster_saved_as_points_is_that_raster() {
    let site = terrain([25, 21], [2.0; 2], None, plane);
    let grid = site.dem().grid();
    let centres =
        (0..25 * 21).rev().map(|k| local(grid.point([k % 25, k / 25].map(|n| f64::from(n) + 0.5))));
    assert_eq!(survey(centres, None).unwrap().dem(), site.dem());
}

#[test]
fn points_that_span_nothing_and_absurd_sizes_are_refused() {
    for count in [0, 1, 5] {
        let line = (0..count).map(|k| [0.1 * f64::from(k), 0.3 * f64::from(k)]);
        assert!(survey(line, None).unwrap_err().to_string().contains("one line"));
    }
    let corners = [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]];
    assert!(survey(corners, Some(1e-7)).unwrap_err().to_string().contains("`max_raster_cells`"));
    assert!(survey(corners, Some(-1.0)).is_err());
}
