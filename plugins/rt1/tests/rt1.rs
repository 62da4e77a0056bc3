//! Tests of `rt1`, loaded from its library as the program loads it.

use std::f64::consts::PI;
use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::{Factory, Point, Registry, Setup, Step};
use sandflux_spaces::quadrature::{Node, position, rule};

const REPOSE: f64 = 0.4;
const TAU: f64 = 0.1;
const RADIUS: f64 = 0.2;

fn loaded() -> Factory {
    let library = std::env::current_exe().unwrap().with_file_name("rt1");
    Registry::default().load(&library).unwrap().clone()
}

#[test]
fn conforms() {
    sandflux_conformance::assert_conforms(&loaded());
}

/// The cone of volume τ, and the mean flux that builds it: through each circle passes what fell
/// inside it, less what stays there.
fn exact([x, y]: Point) -> (f64, Point) {
    let (r, base) = (x.hypot(y), (3.0 * TAU / (PI * REPOSE)).cbrt());
    let inner = r.min(base);
    let stays = PI * REPOSE * inner * inner * (base - 2.0 * inner / 3.0);
    let passes = (r / RADIUS).powi(2).min(1.0) - stays / TAU;
    (REPOSE * (base - inner), [x, y].map(|along| passes * along / (2.0 * PI * r * r)))
}

/// The relative L¹ errors of the surface and of the flux, and that of the flux at the centres.
fn errors_of_one_step(h: f64) -> [f64; 3] {
    let mesh = Arc::new(Shape::Disk { centre: [0.0; 2], radius: 1.0 }.mesh(h).unwrap().0);
    let source = Source::Disk { centre: [0.0; 2], radius: RADIUS, rate: 1.0 };
    let mut term = SourceTerm::new(&[source], mesh.clone(), TAU).unwrap();
    let mut scheme = loaded().create(&Setup::new(mesh.clone(), REPOSE)).unwrap();
    scheme.step(&Step::new(0.0, TAU, term.moments(0.0, TAU).unwrap())).unwrap();
    let solution = scheme.solution();
    let errors = |nodes: &[Node]| {
        let mut sums = [0.0; 4];
        for cell in 0..mesh.cell_count() {
            for &(at, weight) in nodes {
                let (w, q) = exact(position(&mesh, cell, at));
                let height = solution.location.evaluate(&mesh, &solution.thickness, cell, at);
                let [x, y] = solution.flux_at(&mesh, cell, at);
                let terms = [(height - w).abs(), w, (x - q[0]).hypot(y - q[1]), q[0].hypot(q[1])];
                sums = [0, 1, 2, 3].map(|k| sums[k] + weight * mesh.measure(cell) * terms[k]);
            }
        }
        [sums[0] / sums[1], sums[2] / sums[3]]
    };
    let [surface, flux] = errors(rule(&mesh));
    [surface, flux, errors(&[([1.0 / 3.0; 3], 1.0)])[1]]
}

#[test]
fn is_of_second_order_on_the_flat_case() {
    let [coarse, fine] = [0.08, 0.04].map(errors_of_one_step);
    let orders = [0, 1].map(|k| (coarse[k] / fine[k]).log2());
    println!("errors {coarse:?} and {fine:?}, orders {orders:?}");
    assert!(orders[0] >= 1.7 && orders[1] >= 1.7 && fine[2] < 0.005);
}
