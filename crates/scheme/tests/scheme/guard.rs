//! A scheme gets the same problem and the same checks, linked or loaded.

use std::io::{Read, Seek};
use std::sync::Arc;

use sandflux_scheme::{Boundary, Error, Factory, Mesh, Scheme, Setup, Step};

use crate::{assert_invalid, probes, setup, step};

fn faulty(factory: &Factory, fault: &str) -> Result<Box<dyn Scheme>, Error> {
    let mut setup = setup();
    setup.options = format!("(fault: {fault:?})");
    factory.create(&setup)
}

#[test]
fn everything_crosses_the_boundary_unchanged() {
    let mut full = setup();
    (full.support, full.initial) = (vec![0.1, 0.2, 0.4, 0.8], vec![1.0, 0.0, 2.0, 0.3]);
    (full.epsilon, full.r, full.solver) = (Some(0.01), 1.25, Some("second".into()));
    full.boundary[2] = Boundary::Wall;
    full.set_support_function(|[x, y]| x * x - y);
    let ramp = |time: f64| Ok(vec![time; 6]);
    for setup in [setup(), full] {
        let [linked, loaded] = probes().map(|factory| {
            let mut scheme = factory.create(&setup).unwrap();
            let report = scheme.step(&step().with_source_at(&ramp)).unwrap();
            assert_eq!(report.poured, Some(0.25 * 6.0 * 2.25));
            let (saved, first) = (scheme.save(), scheme.solution());
            scheme.step(&step()).unwrap();
            assert_ne!(scheme.solution(), first);
            assert_invalid(scheme.restore(&[]), "does not fit");
            scheme.restore(&saved).unwrap();
            assert_eq!(scheme.solution(), first);
            (factory.info().clone(), report, saved, first)
        });
        assert_eq!(linked, loaded);
    }
}

#[test]
fn faults_become_errors_that_name_them() {
    for factory in probes() {
        for (fault, words) in [
            ("panic in new", "panicked in `new`: as asked"),
            ("panic in step", "panicked in `step`: as asked"),
            ("panic in solution", "panicked in `solution`"),
            ("panic in save", "panicked in `save`"),
            ("panic in restore", "panicked in `restore`"),
            ("short thickness", "`thickness` has the wrong length: 1 values"),
            ("short flux", "one for each corner of each cell makes 6"),
            ("short midpoints", "one for each edge of each cell makes 6"),
            ("nan poured", "`poured` as NaN"),
            ("long field", "`walls` has the wrong length: 6 values"),
            ("field named flux", "needs a name of its own"),
            ("nan in thickness", "`thickness` is NaN at (2.0000, 1.0000)"),
            ("infinite flux", "`flux` is inf"),
            ("nan in report", "`slope_excess` as NaN"),
            ("negative spill", "`spilled` as -0.5"),
        ] {
            let result = faulty(&factory, fault).and_then(|mut scheme| {
                let result = scheme.step(&step()).and_then(|_| scheme.restore(&scheme.save()));
                assert_eq!(scheme.step(&step()).map(drop), result, "a broken scheme stays broken");
                assert!(scheme.solution().volume(&setup().mesh).is_finite());
                result
            });
            let Err(Error::Broken(text)) = result else { panic!("{fault}: {result:?}") };
            assert!(text.starts_with("the scheme \"probe\" is faulty: "), "{text}");
            assert!(text.contains(words), "{text}");
        }
        drop(faulty(&factory, "panic in drop").unwrap());
        assert_invalid(faulty(&factory, "late source").unwrap().step(&step()), "outside the step");
        let mut stalled = faulty(&factory, "stall").unwrap();
        let stall = Error::NotConverged { iterations: 7, reason: "stalled".into() };
        assert_eq!(stalled.step(&step()), Err(stall));
        assert_eq!(stalled.restore(&stalled.save()), Ok(()));
    }
}

#[test]
fn what_a_scheme_does_not_declare_is_refused_by_name() {
    let line = Arc::new(Mesh::new(1, vec![[0.0; 2], [1.0, 0.0]], vec![0, 1]).unwrap());
    for factory in probes() {
        let refused = |change: &dyn Fn(&mut Setup), words| {
            let mut setup = setup();
            change(&mut setup);
            assert_invalid(factory.create(&setup), words);
        };
        refused(
            &|s| *s = Setup::new(line.clone(), 0.5),
            "\"probe\" does not solve in 1D, only in 2D",
        );
        refused(&|s| s.boundary[0] = Boundary::Outflow, "boundary Outflow, only Open, Wall");
        refused(&|s| s.solver = Some("frist".into()), "solver \"frist\"; did you mean \"first\"?");
        refused(&|s| s.solver = Some("cg".into()), "it has \"first\", \"second\"");
        refused(&|s| s.options = "(falt: 1)".into(), "option \"falt\"; did you mean \"fault\"?");
        refused(&|s| s.options = "(fault: 1)".into(), "in the scheme's options");
        refused(&|s| s.support.clear(), "do not fit");
        assert_invalid(factory.create(&setup()).unwrap().step(&Step::new(0.0, 1.0, &[])), "fit");
    }
}

#[test]
fn a_plugin_keeps_to_the_threads_of_its_host() {
    let [_, loaded] = probes();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let report = pool.install(|| loaded.create(&setup()).unwrap().step(&step()).unwrap());
        assert_eq!(report.iterations, threads as u64);
    }
}

#[test]
fn a_plugin_logs_through_its_host() {
    let [_, loaded] = probes();
    let file = Arc::new(tempfile::tempfile().unwrap());
    let subscriber = tracing_subscriber::fmt().with_ansi(false).with_writer(file.clone());
    tracing::subscriber::set_global_default(
        subscriber.with_max_level(tracing::Level::DEBUG).finish(),
    )
    .unwrap();
    let mut scheme = loaded.create(&setup()).unwrap();
    tracing::info_span!("outer").in_scope(|| scheme.step(&step())).unwrap();
    let (mut file, mut log) = (&*file, String::new());
    file.rewind().and_then(|()| file.read_to_string(&mut log)).unwrap();
    assert!(
        log.contains("DEBUG outer: sandflux_plugin: sandflux_probe: pouring tau=0.25"),
        "{log}"
    );
    assert!(!log.contains("too fine"), "{log}");
}
