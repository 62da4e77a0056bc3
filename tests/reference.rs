//! The schemes against the discrete solutions of an independent solver.

use sandflux_runner::Case;

use crate::common::{root, runner};

/// The greatest difference in the surface, and the relative L¹ difference in the flux.
fn distance(name: &str, keys: &str) -> [f64; 2] {
    let (runner, folder) = (runner(), root().join("tests/reference"));
    let text = std::fs::read_to_string(folder.join(format!("{name}.ron"))).unwrap();
    let text = text.replacen('(', &format!("({keys}"), 1);
    let case = Case::parse(name, &text, &folder, runner.limits()).unwrap();
    let run = runner.run(&case).unwrap_or_else(|error| panic!("{error}"));
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let table = csv::Reader::from_path(folder.join(format!("{name}.csv"))).unwrap();
    let lines: Vec<Vec<f64>> = table.into_deserialize().map(Result::unwrap).collect();
    let surface = solution.surface();
    assert_eq!(lines.len(), surface.len());
    let (mut worst, mut flux_error, mut flux_size) = (0.0_f64, 0.0, 0.0);
    for (index, height) in surface.iter().enumerate() {
        let [x, y] = solution.location.position(mesh, index);
        let line = lines.iter().find(|l| (l[0] - x).abs() + (l[1] - y).abs() < 1e-7).unwrap();
        worst = worst.max((height - line[2]).abs());
        if let [_, _, _, flux_x, flux_y] = line[..] {
            let flux = solution.centre_flux(mesh, index);
            flux_error += mesh.measure(index) * (flux[0] - flux_x).hypot(flux[1] - flux_y);
            flux_size += mesh.measure(index) * flux_x.hypot(flux_y);
        }
    }
    [worst, if flux_size > 0.0 { flux_error / flux_size } else { 0.0 }]
}

fn check(name: &str, keys: &str) {
    let [surface, flux] = distance(name, keys);
    assert!(surface <= 1e-5 && flux <= 1e-3, "off by {surface:e} in surface, {flux:e} in flux");
}

#[test]
fn p1_matches_on_the_l_shape() {
    check("l-shape-p1", "");
}

#[test]
fn rt0_matches_on_the_l_shape() {
    check("l-shape-rt0", "");
}

#[test]
fn rt0_matches_on_the_steep_cone() {
    check("steep-cone-rt0", "");
}

#[test]
fn alg2_matches_once_its_tolerance_is_tightened() {
    check("l-shape-p1", r#"solver: "alg2", options: (tolerance: 1e-9),"#);
}

/// It would need thousands of iterations to match.
#[test]
fn picard_closes_in_as_its_tolerance_is_tightened() {
    let loose = distance("l-shape-rt0", r#"solver: "picard","#);
    let tight = distance("l-shape-rt0", r#"solver: "picard", options: (tolerance: 1e-6),"#);
    assert!(tight[0] < loose[0] / 3.0 && tight[1] < loose[1] / 10.0, "{loose:?} to {tight:?}");
    assert!(tight[0] < 1e-3 && tight[1] < 1e-3, "{tight:?}");
}
