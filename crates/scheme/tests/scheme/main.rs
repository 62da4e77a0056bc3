//! Tests of the guard and of plugins.

mod fields;
mod guard;
mod library;

use std::path::PathBuf;
use std::sync::Arc;

use sandflux_scheme::{Error, Factory, Mesh, Registry, Setup, Step};

const SOURCE: [f64; 6] = [0.1, 0.2, 0.3, 0.0, 0.0, 0.7];

fn step() -> Step<'static> {
    Step::new(2.0, 0.25, &SOURCE)
}

/// A problem on two triangles.
fn setup() -> Setup {
    let points = vec![[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0]];
    Setup::new(Arc::new(Mesh::new(2, points, vec![0, 1, 2, 0, 3, 2]).unwrap()), 0.5)
}

fn probe_library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("sandflux-probe")
}

/// The probe scheme linked, and loaded from its library.
fn probes() -> [Factory; 2] {
    let loaded = Registry::default().load(&probe_library()).unwrap().clone();
    [Factory::of::<sandflux_probe::Probe>(), loaded]
}

#[track_caller]
fn assert_invalid<T>(result: Result<T, Error>, words: &str) {
    let error = result.err();
    assert!(matches!(&error, Some(Error::Invalid(text)) if text.contains(words)), "{error:?}");
}
