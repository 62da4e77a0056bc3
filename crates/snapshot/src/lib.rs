//! Snapshot tests that compare numbers with a tolerance, since rounding differs between
//! processors. Use it as `settings().bind(|| insta::assert_snapshot!(name, text))`.

use insta::{Comparator, Settings, Snapshot};

/// The share by which a number may move. Solvers' tolerances and rounding stay within it.
const TOLERANCE: f64 = 0.01;

/// Settings under which each number may move by 1%, and other words must match exactly.
/// A snapshot's file is `snapshots/NAME.snap`, beside the test.
pub fn settings() -> Settings {
    let mut settings = Settings::clone_current();
    settings.set_comparator(Box::new(Close));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings
}

struct Close;

impl Comparator for Close {
    fn matches(&self, recorded: &Snapshot, found: &Snapshot) -> bool {
        let (Some(recorded), Some(found)) = (recorded.as_text(), found.as_text()) else {
            return false;
        };
        let texts = [recorded.to_string(), found.to_string()];
        let [recorded, found] = texts.each_ref().map(|text| text.split_whitespace());
        let close = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() <= TOLERANCE * a.abs(),
            _ => a == b,
        };
        recorded.clone().count() == found.clone().count() && recorded.zip(found).all(close)
    }

    fn dyn_clone(&self) -> Box<dyn Comparator> {
        Box::new(Self)
    }
}
