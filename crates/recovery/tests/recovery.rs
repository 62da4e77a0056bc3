//! Recovery of fluxes that are given by formulas.

use sandflux_mesh::{Marks, Shape};
use sandflux_recovery::{CellFlux, Convergence, Recovered, Trail, length};
use sandflux_scheme::{Boundary, Location, Mesh, Point, Solution};

/// The unit square, with cells of many sizes and shapes.
fn irregular(h: f64) -> Mesh {
    let (mesh, _) = Shape::Rectangle { min: [0.0; 2], max: [1.0; 2] }.mesh(h).unwrap();
    let mut marks = Marks::new(&mesh);
    (0..mesh.cell_count()).step_by(11).for_each(|cell| marks.subdivide(cell));
    marks.refine(|point| point).unwrap().mesh
}

fn centres(mesh: &Mesh) -> impl Iterator<Item = Point> + '_ {
    (0..mesh.cell_count()).map(|cell| mesh.centre(cell))
}

/// Recovers a steady flux that is constant on each cell.
fn recover(mesh: &Mesh, side: Boundary, convergence: Convergence, flux: &[Point]) -> Recovered {
    let corners = flux.iter().flat_map(|&q| vec![q; mesh.corners()]).collect();
    let solution = Solution::new(Location::Cell, Vec::new(), Vec::new(), corners);
    let mut trail = Trail::default();
    trail.push(1.0, 1.0, CellFlux::of(mesh, &solution));
    Recovered::new(mesh, &vec![side; mesh.facet_count()], convergence, &solution, &trail, None)
}

fn gap(a: Point, b: Point) -> f64 {
    length([a[0] - b[0], a[1] - b[1]])
}

#[test]
fn a_linear_flux_is_kept_on_an_irregular_mesh() {
    let ends = [0.0, 0.1, 0.15, 0.3, 0.5].map(|x| [x, 0.0]);
    let line = Mesh::new(1, ends.into(), vec![0, 1, 1, 2, 2, 3, 3, 4]);
    for mesh in [irregular(0.1), line.unwrap()] {
        let flux: Vec<Point> = centres(&mesh).map(|[x, y]| [2.0 + x - y, 3.0 * y]).collect();
        let found = recover(&mesh, Boundary::Open, Convergence::Pointwise, &flux);
        // Here and there on the boundary the stars lie too nearly in a line to interpolate between.
        let inner = |[x, y]: Point| (x - 0.5).abs().max((y - 0.5).abs()) < 0.25;
        let kept = |&cell: &usize| gap(found.flux[cell], flux[cell]) + found.error[cell] < 1e-12;
        let moved: Vec<usize> = (0..mesh.cell_count()).filter(|cell| !kept(cell)).collect();
        assert!(!moved.iter().any(|&cell| inner(mesh.centre(cell))));
        assert!(5 * moved.len() < mesh.cell_count(), "{} of {}", moved.len(), mesh.cell_count());
    }
}

#[test]
fn a_mosaic_is_evened_out_and_a_wall_stops_what_crosses_it() {
    let mesh = irregular(0.05);
    let mosaic = |cell| if cell % 2 == 0 { [2.0, 0.2] } else { [0.0; 2] };
    let flux: Vec<Point> = (0..mesh.cell_count()).map(mosaic).collect();
    let [open, walled] =
        [Boundary::Open, Boundary::Wall].map(|side| recover(&mesh, side, Convergence::Weak, &flux));
    let error: f64 = open.flux.iter().map(|&q| gap(q, [1.0, 0.1])).sum();
    assert!(error < 0.15 * mesh.cell_count() as f64, "{error}");
    let floor = mesh.boundary_facets().filter(|&facet| mesh.facet_centre(facet)[1] == 0.0);
    let floor: Vec<usize> = floor.map(|facet| mesh.facet_cells(facet).0).collect();
    let sum = |found: &Recovered, k: usize| floor.iter().map(|&c| found.flux[c][k]).sum::<f64>();
    let shares = [0, 1].map(|k| sum(&walled, k) / sum(&open, k));
    assert!(shares[0] > 0.85 && shares[1] < 0.5, "{shares:?}");
}

#[test]
fn a_line_of_flux_is_not_smeared_and_its_error_is_not_hidden() {
    let mesh = irregular(0.04);
    let on_line = |[x, y]: Point| (y - 0.3 * x - 0.35).abs() < 0.012;
    let flux: Vec<Point> =
        centres(&mesh).map(|p| if on_line(p) { [40.0, 12.0] } else { [1.0, 0.0] }).collect();
    let found = recover(&mesh, Boundary::Open, Convergence::Pointwise, &flux);
    let worst =
        found.flux.iter().zip(&flux).map(|(&a, &b)| gap(a, b) / length(b)).fold(0.0, f64::max);
    assert!(worst < 0.05, "{worst}");
    assert!(found.relative_error(&mesh).unwrap() > 0.2);
}

/// The extrapolation from the means of a flux, given by its integral, over steps between `times`.
fn extrapolated(times: &[f64], integral: impl Fn(f64) -> f64, rate: Option<f64>) -> f64 {
    let mut trail = Trail::default();
    for step in times.windows(2) {
        let tau = step[1] - step[0];
        let mean = (integral(step[1]) - integral(step[0])) / tau;
        trail.push(tau, mean, CellFlux { cells: vec![5], values: vec![[0.0, mean]] });
    }
    trail.extrapolate(&[4, 5, 6], rate)[1][1]
}

#[test]
fn uneven_steps_are_extrapolated_to_second_order() {
    let error = |tau: f64| {
        let times = [-4.5, -2.5, -2.0, 0.0].map(|k| k * tau);
        (extrapolated(&times, f64::exp, None) - 1.0).abs()
    };
    assert!((3.7..4.3).contains(&(error(0.02) / error(0.01))));
}

#[test]
fn a_jump_in_time_is_not_overshot() {
    let times = [0.0, 1.0, 2.0, 3.0];
    for switch in [1.0, 1.5, 2.0, 2.7] {
        let rate = |after: f64| (switch % 1.0 > 0.0).then_some(after);
        let on = extrapolated(&times, |t| t + 2.0 * (t - switch).max(0.0), rate(3.0));
        let off = extrapolated(&times, |t| t.min(switch), rate(0.0));
        assert!((on - 3.0).abs() < 1e-12 && off == 0.0, "{switch}: {on}, {off}");
    }
}

/// Facca's rectangles: a flux along a strip, whose sides are edges of the mesh.
#[test]
fn a_jump_along_edges_is_kept_and_is_no_error() {
    for angle in [0.0, 0.4_f64] {
        let (sine, cosine) = angle.sin_cos();
        let turned = |[x, y]: Point| [cosine * x - sine * y, sine * x + cosine * y];
        let node = |k: u32| [k % 17, k / 17].map(|k| f64::from(k) / 16.0);
        let squares = (0..256).map(|k| k / 16 * 17 + k % 16);
        let cells: Vec<u32> = squares.flat_map(|k| [k, k + 1, k + 18, k, k + 18, k + 17]).collect();
        let mesh = Mesh::new(2, (0..289).map(node).map(turned).collect(), cells).unwrap();
        let exact = |cell: usize, [x, _]: Point| {
            let y = mesh.cell(cell).iter().map(|&vertex| node(vertex)[1]).sum::<f64>() / 3.0;
            let along = (2.0 * (0.375 - (x - 0.5).abs())).clamp(0.0, 0.5);
            turned([if (0.25..0.75).contains(&y) { along } else { 0.0 }, 0.0])
        };
        let corners = mesh.cells().iter().enumerate().map(|(k, &v)| exact(k / 3, node(v)));
        let mut solution = Solution::new(Location::Cell, Vec::new(), Vec::new(), corners.collect());
        let midpoint = |k: usize| {
            let [a, b] = [1, 2].map(|next| solution.flux[k / 3 * 3 + (k + next) % 3]);
            [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
        };
        solution.flux_midpoints = (0..solution.flux.len()).map(midpoint).collect();
        let mut trail = Trail::default();
        trail.push(1.0, 1.0, CellFlux::of(&mesh, &solution));
        let found = Recovered::new(&mesh, &[], Convergence::Pointwise, &solution, &trail, None);
        let moved = |cell: usize| gap(found.flux[cell], solution.centre_flux(&mesh, cell));
        assert!((0..mesh.cell_count()).all(|cell| moved(cell) < 1e-12));
        assert!(found.relative_error(&mesh).unwrap() < 1e-12);
    }
}
