//! Several jobs in one output folder, one after another or at once.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, UNIX_EPOCH};

use sandflux::{Amount, Folder, Ground, Limits, Place, Pour, Repose, Sandflux};

use crate::common::{Desk, Ending, FLAT};
use crate::program::small_study;

const POUR: &str = "pour site.asc --at 4,4 --volume 5 --angle 30 --out o";

fn desk() -> Desk {
    let grid =
        format!("ncols 9\nnrows 9\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}", "7 ".repeat(81));
    let desk = Desk::with("site.asc", &grid);
    desk.write("site.prj", r#"PROJCS["site",UNIT["Meter",1.0]]"#);
    desk.write("pile.ron", &format!("({FLAT}, h: 0.3, tau: 0.05)"));
    desk.write("s.ron", &small_study("").replace("0.25, 0.125", "0.4"));
    desk
}

/// Those of some names that are in the output folder.
fn present(desk: &Desk, names: &str) -> String {
    let found = names.split(' ').filter(|name| desk.path(&format!("o/{name}")).exists());
    found.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_new_job_removes_the_rasters_and_tables_of_the_last_but_not_a_users_files() {
    let desk = desk();
    let all = "thickness.asc thickness.prj surface.asc steps.csv final.vtu series/frame-0000.vtu results.csv results.json";
    desk.sandflux(POUR, 0);
    desk.write("o/surface.asc", "edited");
    desk.sandflux("run pile.ron --out o", 0);
    assert_eq!(present(&desk, all), "surface.asc steps.csv final.vtu series/frame-0000.vtu");
    desk.sandflux("study s.ron --out o", 0);
    assert_eq!(present(&desk, all), "surface.asc results.csv results.json");
    desk.sandflux("run pile.ron --out o", 0);
    assert_eq!(
        present(&desk, "results.csv results.json tables/h.tex summary.json"),
        "summary.json"
    );
    assert_eq!(desk.read("o/surface.asc"), "edited");
}

#[test]
fn the_input_of_a_job_stays_and_a_folder_without_a_list_is_tidied_too() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    // The release kept no list, and wrote its files in this order. The user changed one later.
    std::fs::remove_file(desk.path("o/.sandflux-files")).unwrap();
    let order =
        "steps.csv summary.json thickness.asc surface.asc surface.prj report.html thickness.prj";
    for (second, name) in (1..).zip(order.split(' ')) {
        let file = std::fs::File::options().write(true).open(desk.path(&format!("o/{name}")));
        file.unwrap().set_modified(UNIX_EPOCH + Duration::from_secs(second)).unwrap();
    }
    let case = r#"(domain: Terrain("o/surface.asc"), sources: [Point(at: (4, 4), rate: 1)], repose: Slope(1), t_end: 1)"#;
    desk.write("s.ron", &format!("(case: {case}, sweeps: [()])"));
    desk.sandflux("study s.ron --out o", 0);
    let all = "thickness.asc thickness.prj surface.asc surface.prj steps.csv summary.json";
    assert_eq!(present(&desk, all), "thickness.prj surface.asc surface.prj");
}

#[test]
fn runs_of_one_case_into_one_folder_all_succeed() {
    let desk = Desk::with("pile.ron", &format!("({FLAT}, h: 0.3, tau: 0.004, frames: 1)"));
    let start = |_| {
        let mut command = desk.command("run pile.ron --threads 1 --checkpoint-seconds 0");
        command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for child in [(); 4].map(start) {
        let ending = Ending::from(child.wait_with_output().unwrap());
        assert_eq!(ending.status, Some(0), "{ending:?}");
    }
    assert_eq!(desk.table("out/pile/steps.csv").len(), 25);
    assert!(!desk.path("out/pile/sandflux-store").exists());
}

/// Every file under the output folder, with its content.
fn contents(desk: &Desk) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    let mut folders = vec![desk.path("o")];
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                files.insert(path.clone(), fs::read(path).unwrap());
            }
        }
    }
    files
}

#[test]
fn a_users_file_is_replaced_only_on_request() {
    let names = "case.ron report.html summary.json surface.prj figures/view.svg final.vtu";
    for name in names.split(' ') {
        let desk = desk();
        desk.write(&format!("o/{name}"), "mine");
        let before = contents(&desk);
        let refusal = desk.sandflux(POUR, 2).stderr;
        assert!(refusal.contains(name) && refusal.contains("`--overwrite`"), "{refusal}");
        assert_eq!(contents(&desk), before);
        desk.sandflux(&format!("{POUR} --overwrite"), 0);
        assert_ne!(desk.read(&format!("o/{name}")), "mine");
        desk.sandflux(POUR, 0);
    }
}

#[test]
fn an_input_is_never_replaced() {
    let desk = desk();
    let survey = "x,y,z\n0,0,7\n9,0,7\n9,9,7\n0,9,7\n";
    desk.write("piles.csv", survey);
    let pour = "pour piles.csv --at 4,4 --volume 5 --angle 30 --brief --out . --overwrite";
    assert!(desk.sandflux(pour, 2).stderr.contains("would replace the terrain"));
    assert_eq!(desk.read("piles.csv"), survey);

    // A run writes no case, and must not take its own for a leftover of the pour.
    desk.sandflux(POUR, 0);
    desk.sandflux("run o/case.ron --out o", 0);
    assert_eq!(present(&desk, "case.ron piles.csv"), "case.ron");
    desk.sandflux(POUR, 0);
}

#[test]
fn ground_that_was_computed_from_a_file_spares_that_file() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    let first = Ground::read(desk.path("o/surface.asc")).unwrap();
    let second = first.with_heights(first.raster().clone(), None, &Limits::default()).unwrap();
    let pour = Pour::new(vec![Place::Point([4.0, 4.0])], Amount::Volume(1.0), Repose::Slope(1.0));
    let pile = Sandflux::new().pour(&second, &pour).unwrap();
    let fault = Folder::new(desk.path("o")).with_overwrite(true).save(&*pile).unwrap_err();
    assert_eq!(fault.code, "replaces-input");
    assert_eq!(fault.settings().map(|setting| setting.key).collect::<Vec<_>>(), ["out"]);
}

#[test]
fn a_copied_result_is_still_ours_but_an_edited_one_is_not() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    contents(&desk).into_iter().for_each(|(path, bytes)| fs::write(path, bytes).unwrap());
    // GIS programs leave statistics beside a raster that they show.
    desk.write("o/surface.asc.aux.xml", "<PAMDataset/>");
    desk.sandflux(POUR, 0);
    assert!(!desk.path("o/surface.asc.aux.xml").exists());
    desk.write("o/case.ron", &desk.read("o/case.ron").replace("30", "31"));
    assert!(desk.sandflux(POUR, 2).stderr.contains("case.ron"));
}

#[test]
fn the_result_of_a_release_that_listed_only_some_files_is_replaced() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    let is_listed = |name: &str| !["case", "report", "figures"].iter().any(|k| name.starts_with(k));
    let manifest = desk.read("o/.sandflux-files");
    let lines = manifest.lines().skip(1).filter_map(|line| {
        let (stamp, name) = line.split_once(' ').zip(line.rsplit_once(' '))?;
        is_listed(name.1).then(|| format!("{} {}\n", stamp.0, name.1))
    });
    desk.write(
        "o/.sandflux-files",
        &format!("sandflux files, format 1\n{}", String::from_iter(lines)),
    );
    desk.sandflux("study s.ron --out o", 0);
    assert_eq!(present(&desk, "case.ron surface.asc figures/view.svg results.csv"), "results.csv");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_result_before_as_it_was() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    let before = contents(&desk);
    // The summary and the rasters fit under this limit on a file's size, and the report does not.
    let script = format!(
        "trap '' XFSZ; ulimit -f 40; exec '{}' {} --brief",
        env!("CARGO_BIN_EXE_sandflux"),
        POUR.replace("volume 5", "volume 6")
    );
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script]).current_dir(desk.path("")).env("SANDFLUX_PLUGINS", "");
    let ending = Ending::from(shell.output().unwrap());
    assert!(ending.status == Some(1) && ending.stderr.contains("cannot write o/"), "{ending:?}");
    assert_eq!(contents(&desk), before);
}

#[test]
fn the_next_command_undoes_an_exchange_that_was_killed_and_clears_its_leftovers() {
    let desk = desk();
    desk.sandflux(POUR, 0);
    let before = contents(&desk);
    desk.sandflux(&POUR.replace("volume 5", "volume 6").replace("out o", "out p"), 0);
    // Two old files have been moved aside, and one new one has come in.
    let moved = |from: &str, to: &str| {
        fs::create_dir_all(desk.path(to).parent().unwrap()).unwrap();
        fs::rename(desk.path(from), desk.path(to)).unwrap();
    };
    moved("p", "o/.sandflux-draft/new");
    moved("o/.sandflux-draft/new/.sandflux-files", "o/.sandflux-draft/manifest");
    moved("o/summary.json", "o/.sandflux-draft/old/summary.json");
    moved("o/surface.asc", "o/.sandflux-draft/old/surface.asc");
    moved("o/.sandflux-draft/new/surface.asc", "o/surface.asc");
    desk.write("o/series/.sandflux-a1b2c3.part", "half a frame");
    desk.sandflux(&POUR.replace("site.asc", "o/surface.asc"), 2);
    assert_eq!(contents(&desk), before);
    assert!(!desk.path("o/.sandflux-draft").exists());
}

#[test]
fn different_commands_at_once_leave_the_files_of_just_one() {
    let desk = desk();
    let commands = [POUR, "measure site.asc --base 6 --out o", "run pile.ron --out o"];
    let start = |arguments| {
        desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    };
    for child in commands.map(start) {
        let ending = Ending::from(child.wait_with_output().unwrap());
        assert_eq!(ending.status, Some(0), "{ending:?}");
    }
    let found = present(&desk, "case.ron surface.asc base.asc steps.csv");
    let summary = desk.read("o/summary.json");
    let expected = match (summary.contains("Stockpile on"), summary.contains("\"fill\"")) {
        (true, _) => "case.ron surface.asc steps.csv",
        (_, true) => "base.asc",
        _ => "steps.csv",
    };
    assert_eq!(found, expected);
}
