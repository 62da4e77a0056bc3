//! The crate `sandflux` as a program uses it, and the files of a pour.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use sandflux::ndarray::Array2;
use sandflux::study::Study;
use sandflux::{
    Amount, Cancel, Case, Error, Ground, Limits, Output, Place, Pour, Raster, Repose, Sandflux,
};

use crate::common::{Desk, FLAT, root};
use crate::terrain::{ascii_grid, assert_near, at, raster};

/// 40 by 30, rising to the north-east, with a gap in the north-west.
fn heights() -> Array2<f64> {
    let height = |(row, column): (usize, usize)| 0.05 * column as f64 - 0.1 * row as f64;
    Array2::from_shape_fn(
        (60, 80),
        |cell| if cell.0 + cell.1 < 9 { f64::NAN } else { height(cell) },
    )
}

fn ground() -> Ground {
    Ground::from_array(heights().view(), [0.0; 2], [0.5; 2]).unwrap()
}

fn cone(amount: Amount) -> Pour {
    Pour::new(vec![Place::Point([24.2, 17.1])], amount, Repose::Degrees(34.0))
}

#[test]
fn the_readme_shows_the_example_that_the_librarys_docs_test() {
    let read = |name: &str| std::fs::read_to_string(root().join(name)).unwrap();
    let example = read("crates/sandflux/example.md");
    let shown: String = example
        .lines()
        .filter(|line| !line.starts_with("# "))
        .flat_map(|line| [line, "\n"])
        .collect();
    assert!(read("README.md").contains(&shown));
}

#[test]
fn a_pour_on_an_array_is_saved_with_a_case_that_repeats_it() {
    let pile = Sandflux::new().pour(&ground(), &cone(Amount::Height(5.0))).unwrap();
    let thickness = pile.thickness().array();
    assert!(thickness[[0, 0]].is_nan() && thickness[[59, 0]] == 0.0 && thickness[[25, 48]] > 4.8);
    assert_near(pile.summary().thickness.max, 5.0, 1e-3);
    let run = pile.run().unwrap();
    assert_near(run.last().solution.volume(&run.mesh), pile.summary().volume.kept, 1e-12);

    let desk = Desk::with("empty", "");
    pile.save(desk.path("o"), Output::Brief).unwrap();
    desk.sandflux("run o/case.ron --out again", 0);
    assert_eq!(desk.read("again/thickness.asc"), desk.read("o/thickness.asc"));
    assert_eq!(raster(&desk, "o/surface.asc").at([24.0, 17.0]), pile.surface().at([24.0, 17.0]));
}

#[test]
fn refusals_name_no_flag() {
    let mut limits = Limits::default();
    limits.data.raster_cells = 100;
    let heights = Raster::from_array(heights().view(), [0.0; 2], [0.5; 2]);
    let pour = |pour: Pour| Sandflux::new().pour(&ground(), &pour).err();
    let at = |place| Pour::new(vec![place], Amount::Volume(1.0), Repose::Slope(1.0));
    let bow = vec![[1.0, 1.0], [9.0, 9.0], [9.0, 1.0], [1.0, 9.0]];
    for (error, words) in [
        (Ground::from_raster(heights, None, &limits).err(), "`max_raster_cells`"),
        (Ground::from_array(Array2::zeros((0, 3)).view(), [0.0; 2], [1.0; 2]).err(), "NODATA"),
        (
            Ground::from_array(Array2::zeros((3, 3)).view(), [0.0; 2], [0.0; 2]).err(),
            "no usable grid",
        ),
        (pour(cone(Amount::Volume(f64::NAN))), "`volume` must be a positive number"),
        (pour(cone(Amount::Level(-9.0))), "a level is an elevation"),
        (pour(at(Place::Point([0.7, 29.0]))), "NODATA"),
        (pour(at(Place::Polygon(bow))), "crosses or touches itself"),
        (pour(at(Place::Line(vec![[-9.0, 20.0], [2.0, 29.9]]))), "misses the ground"),
    ] {
        let Some(Error::Input(message)) = error else { panic!("{words}: {error:?}") };
        assert!(message.contains(words) && !message.contains("--"), "{message}");
    }
}

#[test]
fn work_reports_its_progress_and_can_be_cancelled() {
    let case = format!("({FLAT}, h: 0.3, tau: 0.01)");
    let study = format!("(case: {case}, sweeps: [(vary: H([0.4, 0.3]), against: Exact)])");
    let case = Case::parse("case", &case, &root(), &Limits::default()).unwrap();
    let study = Study::parse("study", &study, &root(), &Limits::default()).unwrap();
    type Job<'a> = &'a dyn Fn(&Sandflux) -> Option<Error>;
    let jobs: [Job; 3] = [
        &|sandflux| sandflux.pour(&ground(), &cone(Amount::Volume(200.0))).err(),
        &|sandflux| sandflux.run(&case).err(),
        &|sandflux| sandflux.study(&study).err(),
    ];
    for job in jobs {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let list = heard.clone();
        let listening = Sandflux::new()
            .with_progress(move |now| list.lock().unwrap().push([now.done, now.total]));
        assert_eq!(job(&listening), None);
        assert!(heard.lock().unwrap().iter().any(|&[done, total]| 0 < done && done < total));

        let (cancel, calls) = (Cancel::default(), Arc::new(AtomicUsize::new(0)));
        let count = calls.clone();
        let impatient = Sandflux::new().with_cancel(cancel.clone()).with_progress(move |_| {
            count.fetch_add(1, Ordering::Relaxed);
            cancel.cancel();
        });
        assert!(matches!(job(&impatient), Some(Error::Cancelled(_))));
        assert_eq!(calls.load(Ordering::Relaxed), 1);
    }
    let findings = Sandflux::new().study(&study).unwrap();
    assert!(findings.outcome.rows().all(|(.., row)| row.load().is_ok() && !row.errors.is_empty()));
}

#[test]
fn a_brief_pour_and_a_large_one_have_no_vtu_but_the_same_results() {
    let desk = Desk::with("yard.asc", &ascii_grid([40, 40], 1.0, |x, _| 0.1 * x));
    let pour = |flags: &str| {
        let flags = format!("--at {} --volume 900 --angle 34 --out o {flags}", at(20.3, 19.6));
        let ending = desk.sandflux(&format!("pour yard.asc {flags}"), 0);
        let names = ["final.vtu", "series.pvd", "series/frame-0005.vtu", "series/frame-0006.vtu"];
        let results = ["thickness.asc", "surface.asc", "steps.csv", "case.ron"]
            .map(|name| desk.read(&format!("o/{name}")));
        assert!(desk.read("o/report.html").contains("Footprint"));
        (names.map(|name| desk.path(&format!("o/{name}")).exists()), results, ending.stderr)
    };
    let (vtu, results, _) = pour("");
    assert_eq!(vtu, [true, true, true, false]);
    for (flags, says) in [("--brief", false), ("--max-cells 3000", true)] {
        let (vtu, same, said) = pour(flags);
        assert_eq!((vtu, same), ([false; 4], results.clone()));
        assert_eq!(
            [said, desk.read("o/summary.json")].map(|text| text.contains("no VTU")),
            [says; 2]
        );
    }
}

#[test]
fn a_changed_case_keeps_its_arrays_and_is_sampled_anywhere() {
    use sandflux::{Change, MeshArrays, changed_case};
    let limits = Limits::default();
    let ron = |key: &str, text: &str| (key.to_owned(), Change::Ron(text.into()));
    let keys =
        [("domain", "Disk(radius: 1)"), ("h", "0.3"), ("t_end", "1"), ("repose", "Slope(1)")];
    let bare = changed_case(None, keys.map(|(key, text)| ron(key, text)).into(), &limits).unwrap();
    let mesh = MeshArrays::of(&bare, &limits).unwrap();
    let plane = mesh.points.iter().map(|[x, y]| 0.2 * x - 0.1 * y).collect();
    let arrays =
        vec![("domain".into(), Change::Mesh(mesh)), ("support".into(), Change::Values(plane))];
    let tilted = changed_case(Some(&bare), arrays, &limits).unwrap();
    let case = changed_case(Some(&tilted), vec![ron("scheme", "\"p1\"")], &limits).unwrap();

    let simulation = Sandflux::new().run(&case).unwrap();
    let run = simulation.run().unwrap();
    let samples = simulation.sample(&run, run.last(), &[[0.31, -0.47], [1.0, 1.0]]);
    assert!((samples[0].unwrap().surface() - 0.109).abs() < 1e-12);
    assert_eq!(samples[1], None);
}
