//! Plugins, `check-scheme` and `init`, as users meet them.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;

use crate::common::{Desk, Ending, FLAT};

fn case(keys: &str) -> String {
    format!("({FLAT}, h: 0.25, tau: 0.05, {keys})")
}

/// A desk with the probe plugin in its folder `lib`, under the name `probe`.
fn desk() -> Desk {
    let desk = Desk::with("lib/notes.txt", "");
    let built = format!("{DLL_PREFIX}sandflux_probe{DLL_SUFFIX}");
    let library = desk.path(&format!("lib/{DLL_PREFIX}probe{DLL_SUFFIX}"));
    fs::copy(std::env::current_exe().unwrap().with_file_name(built), library).unwrap();
    desk
}

fn with_folder(desk: &Desk, arguments: &str) -> Ending {
    desk.command(arguments).env("SANDFLUX_PLUGINS", "lib").output().unwrap().into()
}

#[test]
fn a_plugin_is_found_in_each_way_and_is_named() {
    let desk = desk();
    desk.write("plain.ron", &case(r#"scheme: "probe""#));
    desk.write("sub/own.ron", &case(r#"scheme: "probe", plugins: ["../lib/probe"]"#));
    desk.write("sub/study.ron", r#"(case: "own.ron", sweeps: [(vary: H([0.5, 0.25]))])"#);
    assert!(desk.sandflux("run plain.ron", 2).stderr.contains("--plugin"));
    for ending in [
        desk.sandflux("run plain.ron --plugin lib/probe", 0),
        desk.sandflux("--plugin lib run plain.ron", 0),
        desk.sandflux("run sub/own.ron", 0),
        desk.sandflux("study sub/study.ron", 0),
        with_folder(&desk, "run plain.ron"),
        with_folder(&desk, "run sub/own.ron"),
    ] {
        let loads = ending.stderr.lines().filter(|line| line.starts_with("Loading the plugin"));
        assert_eq!(loads.filter(|line| line.contains("probe")).count(), 1, "{ending:?}");
        assert_eq!(ending.status, Some(0), "{ending:?}");
    }
    assert!(desk.read("out/plain/final.vtu").contains("Name=\"walls\""));
    assert!(with_folder(&desk, "schemes").stdout.contains("probe: sand stays where it lands"));
    assert!(with_folder(&desk, "run plain.ron -vv").stderr.contains("pouring tau=0.05"));

    // The probe reports its threads as its iterations.
    desk.sandflux("run sub/own.ron --threads 3", 0);
    assert_eq!(desk.table("out/own/steps.csv")[0]["iterations"], "3");
}

#[test]
fn a_faulty_scheme_costs_a_study_only_its_own_runs() {
    let desk = desk();
    let faults = [
        ("panic in step", "panicked in `step`"),
        ("short thickness", "wrong length"),
        ("nan in thickness", "is NaN"),
    ];
    let entry = |(fault, _)| {
        format!(r#"(scheme: "probe", options: (fault: {fault:?}), label: {fault:?}),"#)
    };
    let schemes: String = faults.map(entry).concat();
    let study = format!(
        r#"(case: {}, plugins: ["lib/probe"], schemes: [{schemes} "rt0"], sweeps: [()])"#,
        case("")
    );
    desk.write("s.ron", &study);
    let ending = desk.sandflux("study s.ron", 1);
    for (_, words) in faults {
        assert!(ending.stderr.contains(words), "{words}: {ending:?}");
    }
    assert!(ending.stderr.contains("1 computed, 0 reused, 3 failed"), "{ending:?}");
    assert!(desk.table("out/s/results.csv")[3]["surface_l1"].parse::<f64>().unwrap() < 0.2);
}

#[test]
fn a_library_that_does_not_load_is_bad_input_and_a_study_goes_on() {
    let desk = desk();
    let junk = format!("lib/junk{DLL_SUFFIX}");
    desk.write(&junk, "no library");
    desk.write("c.ron", &case(""));
    let schemes = r#"[(scheme: "mine", solver: "own", options: (a: 1)), "rt0"]"#;
    desk.write("s.ron", &format!(r#"(case: "c.ron", schemes: {schemes}, sweeps: [()])"#));
    for command in ["run c.ron", "schemes", "check-scheme rt0", "study s.ron"] {
        let ending = desk.sandflux(&format!("{command} --plugin {junk}"), 2);
        assert!(ending.stderr.contains(&format!("{junk}: it is not a library")), "{ending:?}");
    }
    let table = desk.table("out/s/results.csv");
    assert!(table[0]["surface_l1"].is_empty() && !table[1]["surface_l1"].is_empty(), "{table:?}");

    let ending = with_folder(&desk, "run c.ron");
    assert!(ending.status == Some(0) && ending.stderr.contains("not a library"), "{ending:?}");

    fs::copy(desk.path(&format!("lib/{DLL_PREFIX}probe{DLL_SUFFIX}")), desk.path("twin")).unwrap();
    let ending = desk.sandflux("schemes --plugin lib/probe --plugin twin", 2);
    assert!(ending.stderr.contains("already a scheme named \"probe\""), "{ending:?}");
}

#[test]
fn a_rebuilt_plugin_is_computed_again() {
    let desk = desk();
    let study = format!(r#"(case: {}, schemes: ["probe", "rt0"], sweeps: [()])"#, case(""));
    desk.write("s.ron", &study);
    let tally = || desk.sandflux("study s.ron --plugin lib", 0).stderr;
    assert!(tally().contains("2 computed"));
    assert!(tally().contains("0 computed, 2 reused"));
    let library = desk.path(&format!("lib/{DLL_PREFIX}probe{DLL_SUFFIX}"));
    fs::write(&library, [fs::read(&library).unwrap(), vec![0]].concat()).unwrap();
    assert!(tally().contains("1 computed, 1 reused"));
}

#[test]
fn check_scheme_names_a_fault_and_a_case_cannot_ask_for_more_than_is_declared() {
    let desk = desk();
    let ending = desk.sandflux("check-scheme probe --plugin lib", 1);
    assert!(ending.stdout.contains("steeper than its slope of repose"), "{ending:?}");
    assert!(desk.sandflux("check-scheme rto", 2).stderr.contains("did you mean `rt0`"));
    assert!(desk.sandflux("check-scheme rt0 --solver alg2", 2).stderr.contains("no solver"));

    desk.write("c.ron", &case(r#"scheme: "probe", boundary: Outflow"#));
    let ending = desk.sandflux("run c.ron --plugin lib", 2);
    assert!(ending.stderr.contains("probe") && ending.stderr.contains("Outflow"), "{ending:?}");
}

#[test]
fn init_writes_a_case_and_a_study_that_run_and_never_overwrites() {
    let desk = Desk::with("study.ron", "mine");
    assert!(desk.sandflux("init", 2).stderr.contains("study.ron is there already"));
    assert!(desk.read("study.ron") == "mine" && !desk.path("case.ron").exists());
    desk.sandflux("init study.ron/within", 2);

    desk.sandflux("init new/pile", 0);
    assert!(desk.sandflux("run new/pile/case.ron", 0).stdout.contains("0.1 poured"));
    let printed =
        desk.sandflux("study new/pile/study.ron --snapshot new/pile/example.snap", 0).stdout;
    assert!(printed.contains("the exact solution") && printed.contains("example.snap matches"));
}

#[test]
fn a_crates_target_folder_is_found_where_cargo_is_told_to_put_it() {
    let desk = desk();
    desk.write("own/Cargo.toml", "");
    desk.write("own/case.ron", &case(r#"scheme: "probe", plugins: ["target/lib/probe"]"#));
    assert!(desk.sandflux("run own/case.ron", 2).stderr.contains("has it been built?"));
    let moved = desk.command("run own/case.ron").env("CARGO_TARGET_DIR", desk.path("")).output();
    assert_eq!(Ending::from(moved.unwrap()).status, Some(0));
}
