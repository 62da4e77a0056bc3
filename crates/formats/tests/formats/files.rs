//! Decoding, limits, atomic writes and VTK output. `.ci/check-vtk` reads the last with VTK itself.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use base64::Engine;
use sandflux_formats::vtu::{self, Array};
use sandflux_formats::{Batch, Limits, decode, read_text, write_atomic};
use sandflux_mesh::Shape;

use crate::samples::encodings;

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "(title: \"carrière\")\n// 5 m³\n";
    for bytes in encodings(text) {
        assert_eq!(decode(Path::new("a"), &bytes).unwrap(), text);
    }
    for bytes in [&b"PK\x03\x04zip"[..], b"one\ntwo\0three", b"\xff\xfea\0b", b"\xef\xbb\xbf\xe9"] {
        assert!(decode(Path::new("a"), bytes).is_err());
    }
}

#[test]
fn a_large_file_is_refused_with_the_way_round() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "12345").unwrap();
    let mut limits = Limits::default();
    limits.file_bytes = 5;
    assert_eq!(read_text(file.path(), &limits).unwrap(), "12345");
    limits.file_bytes = 4;
    let error = read_text(file.path(), &limits).unwrap_err();
    assert!(error.is_input() && error.to_string().contains("`max_file_bytes`"));
}

#[test]
fn a_failed_write_keeps_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deep/result");
    write_atomic(&path, |out| out.write_all(b"first")).unwrap();
    let fail = |out: &mut dyn std::io::Write| {
        out.write_all(&[0; 100_000]).and(Err(ErrorKind::StorageFull.into()))
    };
    let error = write_atomic(&path, fail).unwrap_err();
    assert!(!error.is_input() && error.to_string().contains("the disk is full"));
    assert_eq!(fs::read(&path).unwrap(), b"first");
    assert_eq!(fs::read_dir(folder.path().join("deep")).unwrap().count(), 1);
}

#[test]
fn vtk_files_keep_every_bit_and_escape_names() {
    let mut out = Vec::new();
    let (mesh, _) = Shape::Interval { min: 0.0, max: 1.0 }.mesh(0.5).unwrap();
    vtu::write(&mut out, &mesh, &[Array::Cell("a<\"b", &[0.1, -1e300])]).unwrap();
    let text = String::from_utf8(out.clone()).unwrap();
    let payload = text.lines().skip_while(|line| !line.contains("Name=\"a&#60;&#34;b\"")).nth(1);
    let bytes = base64::prelude::BASE64_STANDARD.decode(payload.unwrap()).unwrap();
    assert_eq!(
        bytes,
        [16u64.to_le_bytes(), 0.1f64.to_le_bytes(), (-1e300f64).to_le_bytes()].concat()
    );
    assert!(vtu::write(&mut out, &mesh, &[Array::Point("short", &[0.0])]).is_err());
    vtu::write_series(&mut out, &[(0.5, "a&b.vtu".into())]).unwrap();
    assert!(
        String::from_utf8(out).unwrap().contains(r#"timestep="0.5" part="0" file="a&#38;b.vtu""#)
    );
}

#[test]
fn a_batch_ends_with_its_files_in_place_or_with_the_first_failure() {
    let folder = tempfile::tempdir().unwrap();
    let path = |index: usize| folder.path().join(index.to_string());
    let write = |text: &str| {
        Batch::run(|batch| {
            (0..50).try_for_each(|k| batch.write(&path(k), |out| write!(out, "{text}")))
        })
    };
    write("old").unwrap();
    fs::remove_file(path(3)).and_then(|()| fs::create_dir(path(3))).unwrap();
    assert!(write("new").unwrap_err().to_string().contains(path(3).to_str().unwrap()));
    assert_eq!([2, 4, 49].map(|k| fs::read_to_string(path(k)).unwrap()), ["new", "old", "old"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 50);
}
