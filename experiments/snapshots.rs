//! Holds each shipped study to the snapshot beside it. `cargo insta review` shows a change.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use insta::{Settings, Snapshot};

macro_rules! studies {
    ($($name:ident)*) => {
        const HELD: &[&str] = &[$(stringify!($name)),*];
        $(
            #[test]
            #[ignore = "takes up to some minutes"]
            fn $name() {
                hold(stringify!($name));
            }
        )*
    };
}

studies!(benchmarks classics convergence flux paper schemes streams);

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../experiments");

/// The program leaves a copy of the snapshot as it is while every value keeps within the study's
/// tolerance, and otherwise records it anew. So insta need only compare the text.
fn hold(name: &str) {
    let folder = Path::new(FOLDER).canonicalize().unwrap();
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("studies").join(name);
    let (recorded, found) =
        (folder.join(name).with_extension("snap"), out.with_extension("found.snap"));
    fs::create_dir_all(&out).unwrap();
    fs::write(&found, fs::read(recorded).unwrap_or_default()).unwrap();

    let mut program = Command::new(env!("CARGO_BIN_EXE_sandflux"));
    program.env("SANDFLUX_PLUGINS", "").arg("study").arg(folder.join(name).with_extension("ron"));
    for plugin in ["cr", "rt1"] {
        program.arg("--plugin").arg(env::current_exe().unwrap().with_file_name(plugin));
    }
    let ending = program
        .arg("--out")
        .arg(out)
        .arg("--accept")
        .arg("--snapshot")
        .arg(&found)
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&ending.stderr);
    eprint!("{log}");

    let mut settings = Settings::clone_current();
    settings.set_snapshot_path(folder);
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    // With this line, `--snapshot` reads what insta records.
    settings.set_description("Sandflux study snapshot, format 1");
    let text = Snapshot::from_file(&found).expect(&log).as_text().unwrap().to_string();
    settings.bind(|| insta::assert_snapshot!(name, text));
    assert!(ending.status.success(), "a run failed, or an expectation was missed");
}

#[test]
fn every_study_is_held() {
    for file in fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().file_name()) {
        let study = file.to_str().and_then(|name| name.strip_suffix(".ron"));
        assert!(study.is_none_or(|name| HELD.contains(&name)), "{file:?} has no test");
    }
}
