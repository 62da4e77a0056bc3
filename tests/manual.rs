//! Every `ron` block of the README and the manual is a case or a study that loads.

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
        error.to_string().contains("there is no scheme")
            && (text.contains("plugins:") || name.contains("write-a-scheme"))
    };
    outcome.or_else(|error| if needs_plugin(&error) { Ok(()) } else { Err(error) })
}

#[test]
fn every_ron_block_loads() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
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
