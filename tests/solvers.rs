//! The Newton solvers where they go past the paper's iterations.

mod tuning;

use sandflux_runner::{Measure, Run};
use sandflux_scheme::Location;

use crate::common::{CONE, FLAT, SCHEMES, solve, study};

fn farthest(a: &Run, b: &Run) -> f64 {
    let pairs = a.last().solution.thickness.iter().zip(&b.last().solution.thickness);
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn upwind_is_as_accurate_as_rt0_at_any_epsilon_and_does_not_dig() {
    let sweep = |name: &str, scheme: &str, epsilon: f64| {
        format!(
            r#"(name: "{name}", schemes: ["{scheme}"], set: (epsilon: {epsilon:e}), against: Exact)"#
        )
    };
    let sweeps = [
        sweep("paper", "rt0", 0.005),
        sweep("small", "rt0-upwind", 1e-5),
        sweep("zero", "rt0-upwind", 0.0),
    ];
    let outcome = study(&format!(
        "case: ({FLAT}, {CONE}, h: 0.04, tau: 0.005), sweeps: [{}]",
        sweeps.join(",")
    ));
    let [paper, small, zero] = [0, 1, 2].map(|k| &outcome.sweeps[k].series[0].rows[0]);
    for row in [paper, small, zero] {
        let [surface, flux] = [Measure::SurfaceL1, Measure::FluxL1].map(|m| 100.0 * row.errors[&m]);
        let summary = row.summary.as_ref().unwrap();
        println!("{summary}  errors     surface {surface:.2}%, flux {flux:.1}%");
    }
    for (row, deepest) in [(small, 1e-5), (zero, 1e-8)] {
        let summary = row.summary.as_ref().unwrap();
        assert!(summary.thickness.min >= -deepest && summary.retries == 0);
        assert!(row.errors[&Measure::SurfaceL1] <= paper.errors[&Measure::SurfaceL1]);
        assert!(row.errors[&Measure::FluxL1] <= 0.06);
    }
}

/// Just above r = 1 + 1e-6 the solvers take the whole mesh, for all but the same law.
#[test]
fn solving_only_where_sand_moves_changes_nothing() {
    // The second pile runs into the first, which is at rest, and the third spills.
    let case = r#"domain: Rectangle(min: (-1, -1), max: (1, 1)), repose: Slope(0.4),
        support: Formula("max(0.3 - hypot(x + 0.3, y), 0)"), h: 0.08, tau: 0.01, t_end: 0.09, epsilon: 0.04,
        sources: [
            During(until: 0.03, source: Disk(centre: (-0.35, 0.05), radius: 0.1, rate: 1)),
            During(from: 0.03, until: 0.06, source: Point(at: (0.35, 0), rate: 1)),
            During(from: 0.06, source: Point(at: (0.7, 0.7), rate: 1)),
        ]"#;
    // The relaxation of p1's film would hide an error of the region, so it is tightened too.
    for (scheme, film, bound) in
        [("rt0", "", 5e-5), ("rt0-upwind", "", 5e-5), ("p1", "film_tolerance: 1e-5", 2e-5)]
    {
        let [part, whole] = [1.0, 1.000_001_1].map(|r| {
            solve(&format!(
                r#"{case}, scheme: "{scheme}", r: {r}, options: (tolerance: 1e-7, {film})"#
            ))
        });
        assert!(part.summary.volume.spilled > 1e-4, "{}", part.summary);
        assert!(farthest(&part, &whole) < bound, "{scheme}: {:e}", farthest(&part, &whole));
        let default = solve(&format!(r#"{case}, scheme: "{scheme}""#));
        // The default tolerance leaves under a thousandth of the pile's height.
        let allowed = 1e-3 * part.summary.thickness.max;
        assert!(farthest(&part, &default) < allowed, "{scheme}: {:e}", farthest(&part, &default));
    }
}

/// At a Péclet number of 4.8. The bound M_ε is computed afresh from the fields.
#[test]
fn p1_keeps_its_bound_on_a_film_where_alg2_stalls() {
    let (h, epsilon) = (0.04, 0.005);
    let case = FLAT.replace("t_end: 0.1", "t_end: 0.015");
    let run =
        solve(&format!(r#"{case}, {CONE}, scheme: "p1", h: {h}, tau: 0.005, epsilon: {epsilon}"#));
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let gradient = |values: &[f64], cell: usize| {
        let terms = mesh.cell(cell).iter().zip(mesh.barycentric_gradients(cell));
        terms.fold([0.0; 2], |sum, (&v, g)| [0, 1].map(|k| sum[k] + values[v as usize] * g[k]))
    };
    let (surface, mut flowing) = (solution.surface(), 0);
    for cell in 0..mesh.cell_count() {
        let ([x, y], [u, v]) = (gradient(&solution.support, cell), gradient(&surface, cell));
        let thickness = Location::Vertex.mean(mesh, &solution.thickness, cell);
        let steepness = (x.hypot(y) - 0.4).max(0.0);
        let bound = 0.4 + steepness * (1.0 - thickness / epsilon).clamp(0.0, 1.0);
        let allowed = 1e-4 + 1.2e-3 * 0.4 * (steepness * h / epsilon).max(1.0);
        assert!(u.hypot(v) <= bound + allowed, "cell {cell}");
        let [p, q] = solution.centre_flux(mesh, cell);
        if p.hypot(q) > 1e-2 {
            assert!(-(p * u + q * v) / p.hypot(q) >= bound - allowed, "cell {cell}");
            flowing += usize::from(steepness > 0.5);
        }
    }
    assert!(flowing > 300, "{flowing}");
}

#[test]
fn threads_change_no_bit_of_a_solution() {
    for scheme in ["rt0", "p1"] {
        let case = format!(r#"{FLAT}, scheme: "{scheme}", h: 0.025, tau: 0.05"#);
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&case))
        });
        assert!(one.last() == three.last(), "{scheme}");
    }
}

/// The cells of a narrow door, or of a very short side, are thousands of times smaller than h.
#[test]
fn very_small_cells_keep_the_slope_of_the_pile() {
    let door = "(10, 0), (10, 5), (12, 5), (12, 0), (22, 0), (22, 10), (12, 10), (12, 5.01), (10, 5.01), (10, 10)";
    let chamfer = "(10, 0), (10, 5), (9.9998, 5.0002), (9, 10)";
    for (corners, scheme) in [door, chamfer].into_iter().flat_map(|c| SCHEMES.map(|s| (c, s))) {
        let run = solve(&format!(
            r#"domain: Polygon(outline: [(0, 0), {corners}, (0, 10)]), boundary: Wall, h: 1,
            sources: [Point(at: (8, 5), rate: 500)], repose: Slope(0.6), tau: 0.5, t_end: 1, scheme: "{scheme}""#
        ));
        let (mesh, solution) = (&*run.mesh, &run.last().solution);
        assert!(run.summary.retries == 0 && run.summary.iterations < 200, "{}", run.summary);
        let height = |cell| solution.location.mean(mesh, &solution.thickness, cell);
        for facet in 0..mesh.facet_count() {
            let (a, Some(b)) = mesh.facet_cells(facet) else { continue };
            let ([x, y], [u, v]) = (mesh.centre(a), mesh.centre(b));
            let slope = (height(a) - height(b)).abs() / (x - u).hypot(y - v);
            assert!(slope < 1.0, "{scheme}: {slope} at ({x}, {y})");
        }
    }
}

/// Most of the sand under this source only rises.
#[test]
fn level_sand_that_p1_leaves_out_rises_with_the_rest() {
    let case = r#"domain: Disk(radius: 1), repose: Slope(0.4), h: 0.05, tau: 0.02, t_end: 0.1,
        sources: [Disk(centre: (0, 0), radius: 0.8, rate: 1)], scheme: "p1", options: (tolerance: 1e-7)"#;
    let [part, whole] = [1.0, 1.000_001_1].map(|r| solve(&format!("{case}, r: {r}")));
    assert!(farthest(&part, &whole) < 1e-5, "{:e}", farthest(&part, &whole));
}

#[test]
fn picard_accepts_a_step_in_which_no_sand_need_move() {
    let run = solve(
        r#"domain: Interval(min: -1, max: 1), sources: [Disk(centre: 0, radius: 0.2, rate: 1)],
        repose: Slope(0.4), scheme: "rt0", solver: "picard", h: 0.1, tau: 0.001, t_end: 0.002"#,
    );
    assert!(run.summary.retries == 0 && (run.summary.thickness.max - 0.005).abs() < 1e-8);
}
