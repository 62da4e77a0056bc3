//! What is reused, what is recomputed, and what is resumed.

use std::cell::RefCell;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sandflux_runner::study::Shard;
use sandflux_runner::{Error, Store};

use crate::heap::{case, rain, runner, study_in, sweeps};

const THREE: &str = "sweeps: [(vary: Tau([0.5, 0.25, 0.125]))]";

fn counts(out: &Path, text: &str) -> (usize, usize) {
    let (tally, outcome) = study_in(out, text, Shard::WHOLE).unwrap();
    assert_eq!(outcome.faults(), [""; 0]);
    (tally.computed, tally.reused)
}

fn stored(out: &Path, extension: &str) -> PathBuf {
    let mut files = fs::read_dir(out.join("sandflux-store")).unwrap().map(|e| e.unwrap().path());
    files.find(|path| path.extension().unwrap() == extension).unwrap()
}

fn damage(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(path, bytes).unwrap();
}

#[test]
fn only_what_is_missing_changed_or_damaged_is_computed() {
    let folder = tempfile::tempdir().unwrap();
    let (out, text) = (folder.path(), sweeps(THREE));
    assert_eq!(counts(out, &text), (3, 0));
    assert_eq!(counts(out, &text.replace("h: 0.25,", "h: 0.250, title: \"A\", // b\n")), (0, 3));
    damage(&stored(out, "result"));
    assert_eq!(counts(out, &text), (1, 2));
    assert_eq!(counts(out, &text.replace("0.125", "0.125, 0.1")), (1, 3));
    assert_eq!(counts(out, &text.replace("Slope(1)", "Slope(2)")), (3, 0));
    assert_eq!(counts(out, &text.replace("h: 0.25,", "h: 0.25, options: (leak: 0),")), (3, 0));
}

#[test]
fn a_changed_input_file_changes_the_key() {
    let folder = tempfile::tempdir().unwrap();
    let text = sweeps(THREE).replace("Interval(min: 0, max: 2)", "Mesh(\"côte.msh\")");
    let with_corner = |x: f64| {
        let mesh = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 {x} 0 0\n3 0 1 0\n\
             $EndNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n"
        );
        fs::write(folder.path().join("côte.msh"), mesh).unwrap();
        counts(folder.path(), &text.replace("h: 0.25,", ""))
    };
    assert_eq!([1.0, 1.0, 2.0].map(with_corner), [(3, 0), (0, 3), (3, 0)]);
}

#[test]
fn shards_share_the_runs_out_and_a_missing_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let shard =
        |name: &str| study_in(folder.path(), &sweeps(THREE), name.parse().unwrap()).unwrap();
    let (first, partial) = shard("1/2");
    assert_eq!(first.computed, 2);
    assert!(matches!(&partial.faults()[..], [fault] if fault.contains("0.25: not computed")));
    let statuses: Vec<&str> = partial.rows().map(|(.., row)| row.status()).collect();
    assert_eq!(statuses, ["ok", "missing", "ok"]);
    let (second, whole) = shard("2/2");
    assert_eq!((second.computed, whole.faults().len()), (1, 0));
    assert!("0/2".parse::<Shard>().is_err() && "3/2".parse::<Shard>().is_err());
}

#[test]
fn a_run_resumes_from_a_sound_checkpoint_and_restarts_from_a_damaged_one() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path()).with_interval(Duration::ZERO);
    let (runner, case) = (runner(), case(&rain("tau: 0.125, options: (longest: 0.1)")).unwrap());
    let whole = runner.run(&case).unwrap();
    for (damaged, start) in [(false, 4), (true, 0)] {
        let interrupt = || runner.resume(&case, &store, &|done, _| assert!(done < 5, "stopped"));
        assert!(catch_unwind(AssertUnwindSafe(interrupt)).is_err());
        if damaged {
            damage(&stored(folder.path(), "checkpoint"));
        }
        let seen = RefCell::new(Vec::new());
        let mut run =
            runner.resume(&case, &store, &|done, _| seen.borrow_mut().push(done)).unwrap();
        assert_eq!(seen.into_inner(), (start..=8).collect::<Vec<_>>());
        run.summary.solve_seconds = whole.summary.solve_seconds;
        assert_eq!(run, whole);
        store.forget(&run);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }
}

#[test]
fn a_process_that_has_finished_does_not_remove_the_store_under_another() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path()).with_interval(Duration::ZERO);
    let (runner, case) = (runner(), case(&rain("tau: 0.125")).unwrap());
    let first = runner.run(&case).unwrap();
    let second = runner.resume(&case, &store, &|_, _| store.forget(&first)).unwrap();
    assert_eq!(second.frames, first.frames);

    // Each of these removes the lock file and the folder while the others wait for the lock.
    let work =
        || (0..20).for_each(|_| store.forget(&runner.resume(&case, &store, &|_, _| ()).unwrap()));
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(work))));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_clear_error() {
    let folder = tempfile::tempdir().unwrap();
    let (out, text) = (folder.path(), sweeps("sweeps: [()]"));
    counts(out, &text);
    let result = stored(out, "result");
    fs::remove_file(&result).unwrap();
    std::os::unix::fs::symlink("/dev/full", result.with_extension("part")).unwrap();
    let error = study_in(out, &text, Shard::WHOLE).unwrap_err();
    assert!(matches!(&error, Error::Io(message) if message.contains("disk is full")), "{error}");
    assert_eq!(counts(out, &text), (1, 0));
}
