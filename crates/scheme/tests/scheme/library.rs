//! Finding and loading libraries, sound and faulty.

use std::env::consts::DLL_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use sandflux_scheme::{Factory, Registry};
use tempfile::tempdir;

use crate::{assert_invalid, probe_library, setup, step};

fn compile(folder: &Path, name: &str, define: &str) -> PathBuf {
    let library = folder.join(format!("{name}{DLL_SUFFIX}"));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c/plugin.c");
    let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    cc.args(["-shared", "-fPIC", "-D", define, "-o"]).args([&library, &source]);
    assert!(cc.status().unwrap().success());
    library
}

#[test]
fn a_plugin_written_in_c_for_version_1_runs() {
    let folder = tempdir().unwrap();
    let mut registry = Registry::default();
    let factory = registry.load(&compile(folder.path(), "déjà vu", "VERSION=1")).unwrap();
    let mut scheme = factory.create(&setup()).unwrap();
    let report = scheme.step(&step()).unwrap();
    assert_eq!((report.iterations, report.spilled, report.entered), (6, 1.0, 2.0));
    assert_eq!(report.poured, None);
    assert_eq!((report.residual, report.slope_excess, report.epsilon), (3.0, 4.0, 2.0));
    assert_eq!((scheme.solution().thickness, scheme.save()), (vec![0.375; 2], vec![0.375]));
    assert_invalid(scheme.restore(&[]), "the state is one number");
    scheme.restore(&[2.0]).unwrap();
    assert_eq!(scheme.solution().thickness, [2.0; 2]);
}

#[test]
fn a_plugin_written_in_c_for_version_2_asks_for_the_support_and_the_source() {
    let folder = tempdir().unwrap();
    let mut registry = Registry::default();
    let factory = registry.load(&compile(folder.path(), "second", "VERSION=2")).unwrap();
    let mut setup = setup();
    setup.set_support_function(|[x, y]| x * y);
    let mut scheme = factory.create(&setup).unwrap();
    let report = scheme.step(&step().with_source_at(&|time| Ok(vec![time; 6]))).unwrap();
    assert_eq!(report.poured, Some(0.25 * 2.25));
    assert_eq!(scheme.solution().support, [2.0; 2]);
    assert_invalid(scheme.step(&step().with_source_at(&|_| Ok(Vec::new()))), "no source");
}

/// The library claims a feature, but its version of the ABI cannot see one.
#[test]
fn a_plugin_for_an_earlier_version_is_refused_every_feature_by_name() {
    let folder = tempdir().unwrap();
    let mut registry = Registry::default();
    let factory = registry.load(&compile(folder.path(), "second", "VERSION=2")).unwrap();
    let mut setup = setup();
    setup.signed = true;
    assert_invalid(factory.check(&setup), "the scheme \"c\" does not take `signed` sources");
}

#[test]
fn faulty_libraries_are_refused_with_the_file_and_the_cause() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let write = |name: &str, bytes: &[u8]| {
        fs::write(folder.join(name), bytes).unwrap();
        folder.join(name)
    };
    let sound = fs::read(compile(folder, "sound", "SOUND")).unwrap();
    let mut cases = vec![
        (folder.join("absent"), "no such file"),
        (folder.to_owned(), "not a library"),
        (write("empty.so", b""), "not a library"),
        (write("text.so", "Not a library. ".repeat(9).as_bytes()), "not a library"),
        (write("noise.so", &[b"\x7fELF", &[7; 99][..]].concat()), "not a library that this system"),
        (compile(folder, "other", "ENTRY=other"), "no entry point `sandflux_plugin`"),
        (compile(folder, "newer", "VERSION=4"), "version 4 of the plugin ABI"),
        (compile(folder, "null", "TABLE=0"), "returned nothing"),
        (compile(folder, "gap", "SAVE=0"), "no function `save`"),
        (compile(folder, "twin", "NAME=\"probe\""), "already a scheme named \"probe\" (built in)"),
        (compile(folder, "odd", "NAME=\"../x\""), "cannot name a scheme"),
        (compile(folder, "garbled", r#"NAME="\"""#), "description is unreadable"),
    ];
    if cfg!(target_os = "linux") {
        cases.push((write("half.so", &sound[..sound.len() / 2]), "cut short"));
    }
    let mut registry = Registry::default();
    registry.add(Factory::of::<sandflux_probe::Probe>()).unwrap();
    for (path, words) in cases {
        assert_invalid(registry.load(&path), words);
        assert_invalid(registry.load(&path), &path.display().to_string());
    }
    assert_eq!(registry.iter().count(), 1);
}

#[test]
fn a_file_is_loaded_once_and_its_fingerprint_follows_its_content() {
    static LOADS: AtomicUsize = AtomicUsize::new(0);
    let folder = tempdir().unwrap();
    let first = compile(folder.path(), "a", "SOUND");
    let copy = folder.path().join(format!("b{DLL_SUFFIX}"));
    fs::copy(&first, &copy).unwrap();
    let other = compile(folder.path(), "c", "NAME=\"other\"");
    fs::write(folder.path().join("notes.txt"), "").unwrap();
    let found = Registry::libraries_in(folder.path()).unwrap();
    assert_eq!(found, [&first, &copy, &other].map(PathBuf::clone));

    let mut registry = Registry::default();
    registry.on_load(|_| _ = LOADS.fetch_add(1, Ordering::Relaxed));
    for path in
        [&first, &folder.path().join(".").join(first.file_name().unwrap()), &probe_library()]
    {
        registry.load(path).unwrap();
    }
    assert_eq!(LOADS.load(Ordering::Relaxed), 2);
    let origin = format!("(from {})", first.canonicalize().unwrap().display());
    assert_invalid(registry.load(&copy), &origin);

    let [first, copy, other] = [first, copy, other]
        .map(|path| Registry::default().load(&path).unwrap().fingerprint().unwrap().to_owned());
    assert!(first == copy && first != other);
}
