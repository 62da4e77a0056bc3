//! Real kills, and several processes in one folder.

use std::process::Stdio;

use crate::common::{Desk, Ending};
use crate::program::small_study;

#[test]
fn shards_and_a_collect_step_give_the_local_table() {
    let desk = Desk::with("s.ron", &small_study(""));
    desk.sandflux("study s.ron --out local --threads 1", 0);
    assert!(desk.sandflux("study s.ron --collect", 1).stderr.contains("no finished run"));
    desk.sandflux("study s.ron --shard 2/3 --threads 1", 0);
    assert_eq!(desk.sandflux("study s.ron --collect", 1).stderr.matches("not computed").count(), 3);
    desk.sandflux("study s.ron --shard 1/3 --threads 1", 0);
    desk.sandflux("study s.ron --shard 3/3 --threads 1", 0);
    desk.sandflux("study s.ron --collect", 0);
    assert_eq!(desk.table("out/s/results.csv"), desk.table("local/results.csv"));
}

#[test]
fn processes_that_share_a_folder_solve_each_run_once() {
    let desk = Desk::with("s.ron", &small_study(""));
    let start = |_| {
        let mut command = desk.command("study s.ron --threads 1");
        command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let computed = [(); 3].map(start).map(|child| {
        let ending = Ending::from(child.wait_with_output().unwrap());
        assert_eq!(ending.status, Some(0), "{ending:?}");
        let tally = ending.stderr.split_once("Runs: ").unwrap().1;
        tally.split(' ').next().unwrap().parse::<usize>().unwrap()
    });
    assert_eq!(computed.iter().sum::<usize>(), 4);
}

#[cfg(unix)]
mod kills {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use crate::common::{CONE, Desk, FLAT};

    /// Starts a command, and signals it once it has logged some steps. Gives that log.
    /// Each step is followed by a checkpoint, so many signals land while one is written.
    fn interrupt(desk: &Desk, arguments: &str, signal: i32, steps: usize) -> String {
        let mut command = desk.command(&format!("{arguments} -vv --checkpoint-seconds 0"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let mut log = String::new();
        while log.matches(" step time=").count() < steps {
            log += &lines.next().expect("it ended before it was signalled").unwrap();
        }
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        log.extend(lines.map(Result::unwrap));
        // A shell starts its background jobs deaf to SIGINT, and then the run just ends.
        let status = child.wait().unwrap();
        assert!(status.signal() == Some(signal) || (signal == 2 && status.success()), "{status}");
        log
    }

    fn long_case(scheme: &str) -> String {
        format!(r#"({FLAT}, {CONE}, scheme: "{scheme}", h: 0.1, epsilon: 0.05, tau: 0.001)"#)
    }

    #[test]
    fn a_run_that_is_killed_again_and_again_ends_as_if_it_never_was() {
        for scheme in ["p1", "rt0"] {
            let desk = Desk::with("pile.ron", &long_case(scheme));
            desk.sandflux("run pile.ron --out whole --threads 1", 0);
            interrupt(&desk, "run pile.ron --threads 1", 9, 3);
            for signal in [15, 9, 2] {
                let log = interrupt(&desk, "run pile.ron --threads 1", signal, 3);
                assert!(log.contains("resuming") && !log.contains("damaged"), "{log}");
            }
            desk.sandflux("run pile.ron --threads 1", 0);
            let [whole, resumed] =
                ["whole", "out/pile"].map(|f| desk.table(&format!("{f}/steps.csv")));
            assert_eq!((whole.len(), resumed.len()), (100, 100));
            for (a, b) in whole.iter().zip(&resumed) {
                for name in ["time", "kept", "greatest_thickness", "surface_norm", "flux_sum"] {
                    let [a, b] = [a, b].map(|line| line[name].parse::<f64>().unwrap());
                    assert!((a - b).abs() <= 1e-5 * a, "{scheme}, {name}: {a} and {b}");
                }
            }
            let [whole, resumed] =
                ["whole", "out/pile"].map(|f| desk.read(&format!("{f}/series.pvd")));
            assert_eq!(whole, resumed);
        }
    }

    #[test]
    fn a_killed_study_keeps_its_finished_runs_and_reports_a_damaged_checkpoint() {
        let text = format!("(case: {}, sweeps: [(vary: H([0.125, 0.1]))])", long_case("rt0"));
        let desk = Desk::with("s.ron", &text);
        interrupt(&desk, "study s.ron --threads 1", 9, 103);
        for file in std::fs::read_dir(desk.path("out/s/sandflux-store")).unwrap() {
            let path = file.unwrap().path();
            if path.extension().unwrap() == "checkpoint" {
                std::fs::write(&path, &std::fs::read(&path).unwrap()[..999]).unwrap();
            }
        }
        let log = desk.sandflux("study s.ron --threads 1", 0).stderr;
        assert!(log.contains("is damaged") && log.contains("1 computed, 1 reused"), "{log}");
    }
}
