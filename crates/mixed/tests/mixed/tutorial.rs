//! The program that `docs/researchers.md` builds up, from the weak form to a solved step.

use std::f64::consts::PI;
use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_nonlinearity::PowerLaw;
use sandflux_nonlinearity::vector::{dot, norm, project_onto_ball};
use sandflux_spaces::quadrature::{position, vertex_and_centre_rule};
use sandflux_spaces::{Basis, DiscontinuousP1, LinearSystem, Rt1, Space};

use crate::common::root;

#[test]
fn one_step_builds_a_cone() -> Result<(), Box<dyn std::error::Error>> {
    let (k0, tau) = (0.4, 0.1);
    let mesh = Arc::new(Shape::Disk { centre: [0.0; 2], radius: 1.0 }.mesh(0.15)?.0);
    let fluxes = Basis::new(Space::new(mesh.clone(), &Rt1), vertex_and_centre_rule);
    let surfaces = Basis::new(Space::new(mesh.clone(), &DiscontinuousP1), vertex_and_centre_rule);

    let radius = surfaces.sample(|cell, at| norm(position(&mesh, cell, at)));
    let f = radius.map(|r| 8.0 * (-25.0 * r * r).exp());
    let g = surfaces.project(surfaces.linear(|eta, node| tau * f[node] * eta.value))?;
    let g = surfaces.interpolate(&g);

    let mut system = LinearSystem::new(fluxes.space());
    let mut flux = fluxes.space().zeros();
    let mut z = fluxes.sample(|_, _| [0.0; 2]);
    for mu in [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5].into_iter().flat_map(|mu| [mu; 4]) {
        let q = fluxes.interpolate(&flux);
        let law = q.map(|q| PowerLaw::new(1.0).smoothed(q.value, mu));

        let residual = fluxes.linear(|v, node| {
            let w = g[node].value - tau * q[node].divergence;
            k0 * dot(law[node].direction(), v.value) - w * v.divergence
        });
        let jacobian = fluxes.bilinear(|dq, v, node| {
            let turn = law[node].tangent(z[node], dq.value);
            k0 * dot(turn, v.value) + tau * dq.divergence * v.divergence
        });

        let change = system.solve(jacobian, -residual, &[])?;
        for (node, dq) in fluxes.interpolate(&change).indexed_iter() {
            z[node] = project_onto_ball(law[node].next_direction(z[node], dq.value), 1.0);
        }
        flux += &change;
    }

    let q = fluxes.interpolate(&flux);
    let volume = surfaces.integral(|node| g[node].value);
    let base = (3.0 * volume / (PI * k0)).cbrt();
    let error = surfaces.integral(|node| {
        let w = g[node].value - tau * q[node].divergence;
        (w - k0 * (base - radius[node]).max(0.0)).abs()
    });
    assert!(error < 0.02 * volume, "{}", error / volume);
    Ok(())
}

/// Each block of Rust in the page is a piece of code that is compiled and tested.
#[test]
fn the_page_quotes_code_that_runs() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    let bare = |text: &str| text.split_whitespace().collect::<String>();
    let sources = [
        "crates/mixed/tests/mixed/tutorial.rs",
        "examples/smooth-bound/src/lib.rs",
        "plugins/rt1/src/lib.rs",
    ];
    let (code, page) = (bare(&sources.map(read).concat()), read("docs/researchers.md"));
    let blocks: Vec<_> =
        page.split("```rust").skip(1).flat_map(|s| s.split("```").next()).collect();
    assert!(blocks.len() >= 5);
    for block in blocks {
        assert!(code.contains(&bare(block)), "the page has code that no test runs:{block}");
    }
}
