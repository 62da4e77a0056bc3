//! The plain RT0 scheme against an independent solver, and against the tuned `rt0`.

use sandflux_runner::Run;
use sandflux_scheme::{Factory, Point};
use sandflux_scheme_rt0::Rt0;

use crate::common::{plain, root, run};

/// Holds a run to the surface and the flux at each cell's centre, within the references' limits.
#[track_caller]
fn assert_matches(run: &Run, truth: impl Fn(usize) -> (f64, Point)) {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let (mut surface, mut gap, mut size) = (0.0_f64, 0.0, 0.0);
    for (cell, height) in solution.surface().into_iter().enumerate() {
        let ((w, q), flux) = (truth(cell), solution.centre_flux(mesh, cell));
        surface = surface.max((height - w).abs());
        gap += mesh.measure(cell) * (flux[0] - q[0]).hypot(flux[1] - q[1]);
        size += mesh.measure(cell) * q[0].hypot(q[1]);
    }
    let report = format!("off by {surface:.1e} in the surface, and {:.1e} in the flux", gap / size);
    println!("{report}");
    assert!(surface <= 1e-5 && gap <= 1e-3 * size, "{report}");
}

#[test]
fn it_matches_the_reference_solutions() {
    for name in ["l-shape-rt0", "steep-cone-rt0"] {
        let file = root().join("tests/reference").join(name);
        let read = |ending| std::fs::read_to_string(file.with_extension(ending)).unwrap();
        let (case, table) = (read("ron").replace("scheme: \"rt0\",", ""), read("csv"));
        let run = run(plain(), case.trim().trim_matches(['(', ')']));
        let numbers = |line: &str| line.split(',').map(|x| x.parse().unwrap()).collect();
        let lines: Vec<Vec<f64>> = table.lines().skip(1).map(numbers).collect();
        assert_matches(&run, |cell| {
            let [x, y] = run.mesh.centre(cell);
            let line = lines.iter().find(|l| (l[0] - x).abs() + (l[1] - y).abs() < 1e-7).unwrap();
            (line[2], [line[3], line[4]])
        });
    }
}

#[test]
fn the_tuned_scheme_agrees_with_it() {
    let plane = "domain: Rectangle(min: (-1, -0.7), max: (1, 0.8)), h: 0.14";
    let pour = "sources: [Disk(centre: (0.3, 0.1), radius: 0.3, rate: 1)]";
    let cone = r#"support: Formula("max(0.5 - hypot(x - 0.2, y + 0.1), 0)"), epsilon: 0.05"#;
    for keys in [
        format!("{plane}, {pour}, {cone}"),
        format!("{plane}, {pour}, {cone}, boundary: Wall, r: 1.2"),
        format!(
            r#"{plane}, {pour}, support: Formula("900 + 0.5 * x - 0.3 * y"), epsilon: 0.04, boundary: Outflow"#
        ),
        format!(r#"{plane}, {pour}, initial: Formula("max(0.4 - hypot(x + 0.3, 2 * y), 0)")"#),
        format!(
            "domain: Interval(min: -1, max: 1), h: 0.02, {cone}, sources: [Point(at: 0.31, rate: 1)]"
        ),
    ] {
        let keys = format!("{keys}, repose: Slope(0.4), tau: 0.1, t_end: 0.3");
        let tuned = run(Factory::of::<Rt0>(), &format!("{keys}, options: (tolerance: 1e-7)"));
        let (plain, solution) = (run(plain(), &keys), &tuned.last().solution);
        let surface = solution.surface();
        assert_matches(&plain, |cell| (surface[cell], solution.centre_flux(&tuned.mesh, cell)));
        assert!((plain.summary.volume.spilled - tuned.summary.volume.spilled).abs() < 1e-6);
    }
}
