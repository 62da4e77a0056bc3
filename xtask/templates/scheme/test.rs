//! Tests of the scheme, loaded from its library as the program loads it.

use sandflux_conformance::{Suite, assert_conforms};
use sandflux_scheme::{Factory, Registry};

fn scheme() -> Factory {
    let library = std::env::current_exe().unwrap().with_file_name("my_scheme");
    Registry::default().load(&library).unwrap().clone()
}

#[test]
fn conforms() {
    assert_conforms(&scheme());
}

/// After a change that you meant, accept it with `cargo insta review`.
#[test]
fn errors_match_their_snapshot() {
    let errors = Suite::new(&scheme()).run_exact().unwrap().errors();
    sandflux_snapshot::settings().bind(|| insta::assert_snapshot!("errors", errors));
}
