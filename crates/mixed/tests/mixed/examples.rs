//! The plugins in `examples`, loaded from their libraries.

use sandflux_runner::Run;

use crate::common::{example, plain, run, try_run};

const LINE: &str = "domain: Interval(min: -1, max: 1), repose: Slope(0.4)";

/// Where sand moves, the vertex rule makes the slope between two cells the mean of their bounds.
#[test]
fn the_smooth_bound_sets_the_slope_of_the_film() {
    let keys = format!(
        r#"{LINE}, h: 0.01, support: Formula("max(0.4 - abs(x), 0)"), epsilon: 0.05, tau: 0.02,
        t_end: 0.1, sources: [Point(at: 0.001, rate: 1)]"#
    );
    let [smooth, ramp] = [example("smooth_bound"), plain()].map(|factory| {
        let run = run(factory, &keys);
        let (mesh, solution) = (&run.mesh, &run.last().solution);
        let bound = |cell: usize| {
            let s = (solution.thickness[cell] / 0.05).clamp(0.0, 1.0);
            1.0 - 0.6 * (3.0 * s.powi(2) - 2.0 * s.powi(3))
        };
        let on_the_cone = |&facet: &usize| (0.02..0.38).contains(&mesh.facet_centre(facet)[0]);
        let (facets, surface) = ((0..mesh.facet_count()).filter(on_the_cone), solution.surface());
        let gaps = facets.map(|facet| {
            let (a, b) = (mesh.facet_cells(facet).0, mesh.facet_cells(facet).1.unwrap());
            ((surface[a] - surface[b]).abs() / 0.01 - bound(a).midpoint(bound(b))).abs()
        });
        gaps.fold(0.0, f64::max)
    });
    assert!(smooth < 1e-4 && ramp > 1e-2, "{smooth} and {ramp}");
}

#[test]
fn bdf2_conforms() {
    sandflux_conformance::assert_conforms(&example("bdf2"));
}

/// The source's total is ∫ 2·0.2·e^(2t) dt, and most of it spills.
#[test]
fn bdf2_balances_a_varying_source_and_pours_it_to_second_order() {
    let exact = 0.2 * (2.0_f64.exp() - 1.0);
    let [coarse, fine, finer] = [0.2, 0.05, 0.025].map(|tau| {
        let keys = format!(
            r#"{LINE}, h: 0.1, sources: [Formula("0.2 * exp(2 * t)")], t_end: 1,
            steps: [(until: 0.4, tau: {tau}), (until: 1, tau: {})]"#,
            1.5 * tau
        );
        let summary = run(example("bdf2"), &keys).summary;
        let volume = summary.volume;
        assert!(volume.imbalance().abs() < 1e-12 && volume.spilled > 0.5, "{volume:?}");
        assert!((volume.poured - volume.overpoured - exact).abs() < 1e-7, "{volume:?}");
        let warned = summary.warnings.iter().any(|warning| warning.contains("rule in time"));
        (volume.poured - exact, warned)
    });
    let order = (fine.0 / finer.0).log2();
    assert!((1.8..2.2).contains(&order), "{order}");
    assert!(coarse.1 && !fine.1, "{coarse:?} and {fine:?}");
}

/// Under a point source of rate 1 the pile's half width is R = √(t/k0), and its flux
/// (1 − |x|/R)/2. The error is taken well inside, where the surface is smooth in time.
#[test]
fn bdf2_gives_the_flux_at_the_end_of_a_step_to_second_order() {
    let error = |run: Run| {
        let (mesh, solution) = (&run.mesh, &run.last().solution);
        let inside = (0..mesh.cell_count()).filter(|&c| (0.05..0.3).contains(&mesh.centre(c)[0]));
        let gap = |cell| solution.centre_flux(mesh, cell)[0] - (0.5 - mesh.centre(cell)[0]);
        inside.map(|cell| gap(cell).abs()).fold(0.0, f64::max)
    };
    let [euler, bdf2] = [plain(), example("bdf2")].map(|factory| {
        [0.02, 0.01].map(|tau| {
            let keys = "sources: [Disk(centre: 0, radius: 0.02, rate: 1)], t_end: 0.1, h: 0.002";
            error(run(factory.clone(), &format!("{LINE}, {keys}, tau: {tau}")))
        })
    });
    let [first, second] = [euler, bdf2].map(|[coarse, fine]| (coarse / fine).log2());
    println!("errors {euler:?} and {bdf2:?}, orders {first} and {second}");
    assert!(first < 1.2 && second > 1.8 && bdf2[1] < euler[1] / 3.0);
}

#[test]
fn bdf2_restarts_where_a_source_switches() {
    let keys = format!(
        "{LINE}, h: 0.05, tau: 0.1, t_end: 1, sources: [
            During(from: 0.2, until: 0.7, source: Point(at: 0.1, rate: 0.1))]"
    );
    assert!((run(example("bdf2"), &keys).summary.volume.kept - 0.05).abs() < 1e-12);
}

/// Only the sample at the end of the second step falls in the formula's gap.
#[test]
fn a_source_that_fails_at_an_instant_is_blamed() {
    let keys = format!(
        r#"{LINE}, h: 0.5, tau: 0.5, t_end: 1, sources: [Formula("sqrt(0.99999999 - t)")]"#
    );
    let error = try_run(example("bdf2"), &keys).unwrap_err().to_string();
    assert!(error.contains("source 1 is NaN"), "{error}");
}
