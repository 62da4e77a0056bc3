//! A stream over bare steep ground draws a warning from a scheme that cannot carry it, and
//! nothing else does.

use crate::common::{CONE, Desk, FLAT, solve};

const YARD: &str = "domain: Rectangle(min: (-9, -10), max: (21, 10)), repose: Degrees(34),
    boundary: Outflow, h: 1, t_end: 40";
const CHUTE: &str = r#"support: Formula("max(0.96 * x + 0.28 * y, 0)")"#;

fn warns(keys: &str) -> bool {
    solve(keys).summary.warnings.iter().any(|warning| warning.contains("as a stream"))
}

#[test]
fn a_stream_draws_a_warning_unless_the_scheme_carries_it() {
    let chute = format!("{YARD}, {CHUTE}, tau: 20, sources: [Point(at: (14, 4), rate: 1)]");
    for (scheme, expected) in [("rt0-upwind", true), ("rt0", true), ("march", false)] {
        assert_eq!(warns(&format!("{chute}, scheme: {scheme:?}")), expected, "{scheme}");
    }
}

#[test]
fn a_broad_stream_and_a_small_one_that_has_stopped_are_noticed() {
    let broad = "Line(points: [(17, -8), (13, 8)], rate: 1)";
    let brief = "During(until: 1, source: Point(at: (14, 4), rate: 1)), \
                 During(from: 1, source: Point(at: (-4, 0), rate: 1))";
    for sources in [broad, brief] {
        assert!(warns(&format!("{YARD}, {CHUTE}, tau: 20, frames: 2, sources: [{sources}]")));
    }
}

#[test]
fn steep_ground_alone_draws_none() {
    let rough = r#"support: Formula("0.4 * sin(2.3 * x + y) * sin(2.9 * y)")"#;
    for keys in [
        // A pile that climbs the foot of the chute, and one that buries rough ground.
        format!("{YARD}, {CHUTE}, sources: [Point(at: (-1, 0), rate: 2)]"),
        format!("{YARD}, {rough}, sources: [Point(at: (6, 0), rate: 2)]"),
        format!("{FLAT}, {CONE}, h: 0.08, tau: 0.025"),
    ] {
        for scheme in ["rt0", "rt0-upwind"] {
            assert!(!warns(&format!("{keys}, scheme: {scheme:?}")), "{scheme}: {keys}");
        }
    }
}

#[test]
fn the_program_lists_what_each_scheme_declares_and_can_make_one_check() {
    let desk = Desk::with("empty", "");
    let listing = desk.sandflux("schemes", 0).stdout;
    let entry = |name| listing.split("\n\n").find(|entry| entry.starts_with(name)).unwrap();
    assert!(entry("march:").contains("carries a stream"));
    assert!(entry("rt0-upwind:").contains("cannot carry a stream"));
    assert!(entry("rt0:").contains("picard (only Open, Wall; takes only the paper's problem)"));

    let ending = desk.sandflux("check-scheme rt0 --only gentle", 0);
    assert!(ending.stderr.contains("[2/2] 1D gentle pile"), "{ending:?}");
    assert!(ending.stdout.contains("passes the 2 chosen"), "{ending:?}");
}
