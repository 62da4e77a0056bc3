//! The locator against a search of every cell.

use sandflux_mesh::{Locator, Mesh, Point, Shape};

fn position(mesh: &Mesh, (cell, at): (usize, [f64; 3])) -> Point {
    [0, 1]
        .map(|k| (0..mesh.corners()).map(|corner| at[corner] * mesh.corner(cell, corner)[k]).sum())
}

#[test]
fn it_finds_what_a_plain_search_finds() {
    let (mesh, _) = crate::generation::yard(1.0, [0.0; 2]).mesh(0.15).unwrap();
    let locator = Locator::new(&mesh);
    for k in 0..2000 {
        let p =
            [0.754_877_666, 0.569_840_291].map(|step| (f64::from(k) * step).fract() * 2.4 - 0.2);
        let holds = |&cell: &usize| mesh.barycentric(cell, p).iter().all(|&weight| weight >= 0.0);
        assert_eq!(locator.locate(p).map(|found| found.0), (0..mesh.cell_count()).find(holds));
    }
    assert!(mesh.boundary_facets().all(|facet| locator.locate(mesh.facet_centre(facet)).is_some()));
    assert_eq!(locator.locate([f64::NAN; 2]), None);
    for (outside, nearest) in
        [([3.0, 0.4], [2.0, 0.4]), ([0.35, 0.5], [0.3, 0.5]), ([-1.0; 2], [0.0; 2])]
    {
        let found = position(&mesh, locator.nearest(outside));
        assert!((found[0] - nearest[0]).hypot(found[1] - nearest[1]) < 1e-12);
    }
}

#[test]
fn it_works_on_an_interval() {
    let (mesh, _) = Shape::Interval { min: 0.0, max: 1.0 }.mesh(0.01).unwrap();
    let locator = Locator::new(&mesh);
    assert_eq!(locator.locate([0.555, 0.0]).unwrap().0, 55);
    assert_eq!(locator.locate([1.001, 0.0]), None);
    assert_eq!(position(&mesh, locator.nearest([7.0, 0.0])), [1.0, 0.0]);
}
