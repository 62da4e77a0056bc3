//! Every `ron` block of the README and the manual is a case or a study that loads, and the
//! errors that they quote are those of the shipped studies' snapshots.

use std::fs;
use std::path::Path;

use sandflux_runner::study::Study;
use sandflux_runner::{Case, Error};

use crate::common::{root, runner};

/// Paths start from the top of the checkout. A block that uses a plugin is only parsed.
fn load(name: &str, text: &str) -> Result<(), Error> {
    let (runner, root) = (runner(), root());
    let outcome = if text.contains("sweeps:") {
        let study = Study::parse(name, text, &root, runner.limits())?;
        study.plan(&runner).map(drop)
    } else {
        runner.check(&Case::parse(name, text, &root, runner.limits())?)
    };
    let needs_plugin = |error: &Error| {
        error.to_string().contains("there is no scheme") && text.contains("plugins:")
    };
    outcome.or_else(|error| if needs_plugin(&error) { Ok(()) } else { Err(error) })
}

#[test]
fn every_ron_block_loads() {
    let folders =
        ["docs", "docs/reference"].map(|folder| fs::read_dir(root().join(folder)).unwrap());
    let pages = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let is_page = |path: &Path| path.is_file() && path.extension().is_some_and(|e| e == "md");
    let mut count = 0;
    for page in pages.chain([root().join("README.md")]).filter(|path| is_page(path)) {
        let text = fs::read_to_string(&page).unwrap().replace("\r\n", "\n");
        for (index, block) in text.split("```ron\n").enumerate().skip(1) {
            let name = format!("{}, block {index}", page.file_name().unwrap().display());
            load(&name, block.split("```").next().unwrap()).unwrap_or_else(|e| panic!("{e}"));
            count += 1;
        }
    }
    assert!(count >= 4, "only {count} blocks were found");
}

/// A value in the snapshot of a shipped study.
fn recorded(study: &str, run: &str, measure: &str) -> f64 {
    let text = fs::read_to_string(root().join(format!("experiments/{study}.snap"))).unwrap();
    let values = text.lines().find_map(|line| line.strip_prefix(&format!("sweep {run}:")));
    let mut words = values.expect(run).split_whitespace().skip_while(|&word| word != measure);
    words.nth(1).expect(measure).parse().unwrap()
}

/// The figures that follow some words in a page are these fractions, in per cent, to their last
/// digit and the snapshots' tolerance. Where there is `None`, the figure is someone else's.
#[track_caller]
fn assert_quotes(page: &str, words: &str, values: &[Option<f64>]) {
    let text = fs::read_to_string(root().join("docs").join(page)).unwrap();
    let rest = text.split_once(words).expect(words).1.lines().next().unwrap();
    let figures = rest.split([' ', '%']).filter(|word| word.parse::<f64>().is_ok());
    let figures: Vec<&str> = figures.take(values.len()).collect();
    assert_eq!(figures.len(), values.len(), "{words}");
    for (figure, value) in figures.iter().zip(values).filter_map(|(f, v)| Some((f, 100.0 * (*v)?)))
    {
        let digit = 0.1_f64.powi(figure.split_once('.').map_or(0, |parts| parts.1.len()) as i32);
        let gap = (figure.parse::<f64>().unwrap() - value).abs();
        assert!(gap <= digit / 2.0 + 0.01 * value, "{page}: {words} has {figure}, not {value}");
    }
}

#[test]
fn the_guide_quotes_the_errors_of_the_papers_study() {
    let rows = [
        ("flat | A", "flat-a", "A", 0.01, &[0.04, 0.02, 0.01][..]),
        ("flat | B", "flat-b", "B", 0.005, &[0.04, 0.02]),
        ("steep cone | B", "steep-cone", "B", 0.0005, &[0.04, 0.02]),
    ];
    for (words, sweep, scheme, tau, sizes) in rows {
        for h in sizes {
            let error = |measure| {
                Some(recorded("paper", &format!("{sweep:?}, {scheme}, h = {h}"), measure))
            };
            let values = [error("surface_l1"), None, error("flux_l1")];
            assert_quotes("researchers.md", &format!("| {words} | {h} | {tau} |"), &values);
        }
    }
    let weak = |h| Some(recorded("paper", &format!(r#""weak-flux", A, h = {h}"#), "flux_weak"));
    assert_quotes("researchers.md", "its weak error is", &[0.08, 0.04, 0.02].map(weak));
}

#[test]
fn the_reference_quotes_the_errors_of_the_benchmarks_and_of_recovery() {
    let cases = ["rectangle", "l", "partly-open", "two-points", "moving", "lakes", "local-source"];
    for scheme in ["march", "rt0", "p1", "cr", "rt0-upwind", "rt1"] {
        let error = |run: String, measure| Some(recorded("benchmarks", &run, measure));
        let runs = cases.map(|case| format!("{case:?}, {scheme}"));
        let thickness = runs.iter().cloned().map(|run| error(run, "thickness_l1"));
        let flux = runs[..4].iter().map(|run| error(run.clone(), "flux_l1"));
        assert_quotes(
            "reference/accuracy.md",
            &format!("| `{scheme}` |"),
            &Vec::from_iter(thickness.chain(flux)),
        );
    }
    for (words, run) in [
        ("`rt0` | flat | uniform", r#""uniform", rt0, h = 0.02"#),
        ("`rt0` | flat | adapted", r#""adaptive-fine", rt0, cells = 27000"#),
        ("`rt0` | steep cone | uniform", r#""steep-cone", uniform"#),
        ("`rt0` | steep cone | adapted", r#""steep-cone", adaptive"#),
        ("`p1` | flat | uniform", r#""uniform", p1, h = 0.02"#),
    ] {
        let measures = ["flux_l1", "flux_l1_estimated", "flux_recovered_l1"];
        assert_quotes(
            "reference/accuracy.md",
            words,
            &measures.map(|m| Some(recorded("flux", run, m))),
        );
    }
}

#[test]
fn the_reference_quotes_the_orders_of_rt1() {
    let [surface, flux] = ["surface_l1_integrated", "flux_l1_integrated"].map(|measure| {
        let error = |h| recorded("schemes", &format!(r#""second-order", rt1, h = {h}"#), measure);
        (error(0.08) / error(0.02)).log(4.0)
    });
    let page = fs::read_to_string(root().join("docs/reference/schemes.md")).unwrap();
    assert!(
        page.contains(&format!(
            "orders are {surface:.1} for the surface and {flux:.1} for the flux"
        ))
    );
}

#[test]
fn the_reference_quotes_the_errors_of_the_classic_problems() {
    for scheme in ["rt0", "cr", "p1", "rt1"] {
        let errors = ["torsion", "kim", "bean", "proximal-galerkin"].map(|sweep| {
            Some(recorded("classics", &format!("{sweep:?}, {scheme}, h = 0.04"), "surface_l1"))
        });
        assert_quotes("reference/problems.md", &format!("| `{scheme}` |"), &errors);
    }
}
