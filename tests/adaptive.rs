//! Meshes that adapt.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use sandflux_runner::{Case, Limits, Store};

use crate::common::{Desk, FLAT, root, runner, solve, study};

#[test]
fn an_adapted_mesh_beats_a_uniform_one_of_as_many_cells() {
    // At h = 0.04 there are 6,675 cells, and the errors are 4.3% and 1.3%.
    study(&format!(
        r#"case: ({FLAT}, scheme: "rt0", h: 0.16, tau: 0.005),
        sweeps: [(vary: Cells([1500, 6675]), against: Exact, expect: [
            Error(measure: flux_l1, at: 6675, max: 0.035),
            Error(measure: flux_recovered_l1, at: 6675, max: 0.008),
            Order(measure: flux_recovered_l1, min: 1.4)])]"#
    ));
}

#[test]
fn refinement_keeps_to_its_budget_the_true_rim_and_the_named_walls() {
    let disc = solve(
        r#"domain: Disk(radius: 1), sources: [Point(at: (0.8, 0.1), rate: 1)], repose: Slope(0.5),
        scheme: "p1", h: 0.2, tau: 0.02, t_end: 0.04, adapt: (cells: 1000)"#,
    );
    assert!((850..=1000).contains(&disc.summary.cells), "{}", disc.summary.cells);
    let rim = disc.mesh.boundary_facets().flat_map(|facet| disc.mesh.facet(facet));
    let radii: Vec<f64> =
        rim.map(|&v| disc.mesh.points()[v as usize]).map(|[x, y]| x.hypot(y)).collect();
    assert!(radii.len() > 2 * 45 && radii.iter().all(|radius| (radius - 1.0).abs() < 1e-12));

    let against = |side: &str| {
        solve(&format!(
            r#"domain: Rectangle(min: (0, 0), max: (2, 2)), boundary: {{"{side}": Wall}}, h: 0.3,
            sources: [Point(at: (0.1, 1), rate: 1)], repose: Slope(0.5), tau: 0.02, t_end: 0.04,
            adapt: (cells: 600)"#
        ))
        .summary
        .volume
        .spilled
    };
    assert!(against("left") < 1e-8 && against("right") > 0.03);
}

#[test]
fn an_interval_and_a_window_of_terrain_adapt() {
    let line = solve(
        "domain: Interval(min: -4, max: 4), sources: [Disk(centre: 0.3, radius: 0.1, rate: 1)],
        repose: Slope(1), h: 0.2, tau: 0.05, t_end: 0.25, adapt: (cells: 150)",
    );
    let small = (0..line.summary.cells).filter(|&cell| line.mesh.measure(cell) < 0.05);
    let reach = small.map(|cell| (line.mesh.centre(cell)[0] - 0.3).abs()).fold(0.0, f64::max);
    assert!((0.2..1.2).contains(&reach) && line.summary.cells <= 150, "{reach}");
    assert!((line.summary.thickness.max - 0.5).abs() < 0.02);

    let rows = ("0 ".repeat(200) + "\n").repeat(200);
    let desk = Desk::with(
        "a.asc",
        &format!("ncols 200\nnrows 200\nxllcorner 0\nyllcorner 0\ncellsize 1\n{rows}"),
    );
    let pile = solve(&format!(
        r#"domain: Terrain({:?}), sources: [Disk(centre: (90, 110), radius: 1, rate: 200)], scheme: "rt0",
        repose: Slope(0.6), tau: 0.5, t_end: 1, h: 8, adapt: (cells: 6000)"#,
        desk.path("a.asc")
    ));
    let height = 0.6 * (600.0 / (0.6 * std::f64::consts::PI)).cbrt();
    assert!(pile.summary.rounds.len() > 1 && pile.summary.pile.is_some());
    assert!((pile.summary.thickness.max / height - 1.0).abs() < 0.05);
}

#[test]
fn a_resumed_run_ends_on_the_same_mesh_with_the_same_recovered_flux() {
    let keys = format!(r#"{FLAT}, scheme: "rt0", h: 0.2, tau: 0.02, adapt: (cells: 800)"#);
    let case = Case::parse("case", &format!("({keys})"), &root(), &Limits::default()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path()).with_interval(Duration::ZERO);
    // The second round stops in its last step, after the checkpoint of the one before.
    let ends = std::cell::Cell::new(0);
    let stop = |done, steps| {
        ends.set(ends.get() + usize::from(done == steps));
        assert!(ends.get() < 2, "interrupted");
    };
    assert!(catch_unwind(AssertUnwindSafe(|| runner().resume(&case, &store, &stop))).is_err());
    let heard = std::cell::RefCell::new(Vec::new());
    let resumed = runner().resume(&case, &store, &|done, _| heard.borrow_mut().push(done)).unwrap();
    assert_eq!(heard.into_inner(), [0, 1, 2, 3, 4, 5, 4, 5]);

    let whole = solve(&keys);
    assert_eq!((&resumed.mesh, resumed.summary.rounds.len()), (&whole.mesh, 2));
    let [a, b] = [&resumed, &whole].map(|run| &run.last().recovered.as_ref().unwrap().flux);
    assert!(a.iter().zip(b).all(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-4));
}

#[test]
fn too_few_cells_and_too_many_are_refused() {
    for (cells, cause) in
        [("100", "before it is refined"), ("9000000000000", "limit"), ("-1", "adapt")]
    {
        let desk = Desk::with("pile.ron", &format!("({FLAT}, h: 0.1,\nadapt: (cells: {cells}))"));
        let message = desk.sandflux("run pile.ron", 2).stderr;
        assert!(message.contains("pile.ron:3") && message.contains(cause), "{message}");
    }
}
