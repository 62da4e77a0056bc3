//! Several jobs in one output folder, one after another or at once.

use std::process::Stdio;
use std::time::{Duration, UNIX_EPOCH};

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
