//! Sites in several files, and the system that goes with an exported pile.

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Export, Heights, Mound, Options};

use crate::samples::{self, DXF, LANDXML, Mode, POINTS, Value, as_raster, as_survey, warnings};

fn joined(files: &[(&str, &[u8])]) -> Result<Heights, String> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let tiles = files.iter().filter(|(name, _)| !name.ends_with(".prj"));
    let paths = Vec::from_iter(tiles.map(|(name, _)| folder.path().join(name)));
    terrain::read_tiles(&paths, &Options::default(), &Limits::default())
        .map_err(|error| error.to_string())
}

/// A tile of the plane x + 2y + `lift`, of 4 × 4 cells.
fn tile([x, y]: [f64; 2], cell: f64, lift: f64) -> Vec<u8> {
    let height =
        |k: i32| x + 2.0 * y + cell * (f64::from(k % 4) + 2.0 * f64::from(3 - k / 4) + 1.5) + lift;
    let values: String = (0..16).map(|k| format!("{} ", height(k))).collect();
    format!("ncols 4\nnrows 4\nxllcorner {x}\nyllcorner {y}\ncellsize {cell}\n{values}\n").into()
}

#[test]
fn rasters_join_on_the_finest_cells_in_any_order() {
    let first = tile([500.0, 300.0], 1.0, 0.0);
    for (second, cells, told) in [
        (tile([504.0, 302.0], 1.0, 0.0), 32, ""),
        (tile([497.0, 297.0], 1.0, 0.0), 31, ""),
        (tile([492.0, 300.0], 2.0, 0.0), 80, "interpolated"),
    ] {
        for files in [[("a", &first[..]), ("b", &second)], [("b", &second), ("a", &first)]] {
            let site = as_raster(joined(&files).unwrap());
            let heights = site.values().iter().enumerate().filter(|(_, z)| !z.is_nan());
            let errors = Vec::from_iter(
                heights.map(|(k, z)| z - site.grid().centre(k)[0] - 2.0 * site.grid().centre(k)[1]),
            );
            assert!(
                errors.len() == cells && errors.iter().all(|error| error.abs() < 1e-9),
                "{errors:?}"
            );
            assert!(
                warnings(site.reading()).contains(told)
                    && told.is_empty() == site.reading().warnings.is_empty()
            );
        }
    }
    let clashing =
        as_raster(joined(&[("a", &first), ("b", &tile([503.0, 300.0], 1.0, 0.5))]).unwrap());
    assert!(warnings(clashing.reading()).contains("on 4 cells, by up to 0.5 m"));
    assert!(
        joined(&[("a", &first), ("b", &tile([5e5, 3e5], 1.0, 0.0))])
            .unwrap_err()
            .contains("raster")
    );
}

#[test]
fn tiles_must_agree_and_results_cover_them_all() {
    let image = |x: f64, y: f64, keys: &[(u16, u16)]| {
        let tie = (33922, Value::Doubles(vec![0.0, 0.0, 0.0, 664_692.0 + x, 4_895_824.0 + y, 0.0]));
        samples::tiff(Mode::Little, false, &[tie, samples::keys(keys)])
    };
    let east = image(0.0, 0.0, &[(3072, 26918), (4096, 5703)]);
    let with =
        |keys: &[(u16, u16)]| joined(&[("a.tif", &east), ("b.tif", &image(-6.0, 4.0, keys))]);
    let site = as_raster(with(&[(3072, 26918)]).unwrap());
    let copy = samples::raster(samples::rewritten(&site));
    assert_eq!(site.grid().bounds(), [[664_686.0, 4_895_816.0], [664_698.0, 4_895_828.0]]);
    assert_eq!((copy.grid(), samples::values(&copy)), (site.grid(), samples::values(&site)));
    assert!(
        with(&[(3072, 26917)]).unwrap_err().contains("b.tif: its system is NAD83 / UTM zone 17N")
    );
    assert!(with(&[(3072, 26918), (4096, 5773)]).unwrap_err().contains("vertical system"));
    assert!(warnings(as_raster(with(&[]).unwrap()).reading()).contains("stated by b.tif"));
    assert!(joined(&[("a", &east), ("b", POINTS.as_bytes())]).unwrap_err().contains("of one kind"));
    assert!(
        joined(&[("a", DXF.as_bytes()), ("b", POINTS.as_bytes())])
            .unwrap_err()
            .contains("its unit is the metre")
    );
    let faces = as_survey(joined(&[("a", DXF.as_bytes()), ("b", LANDXML.as_bytes())]).unwrap());
    assert_eq!(faces.shots.faces, [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]);
}

#[test]
fn exported_landxml_carries_the_system() {
    let site = samples::raster(samples::tiff(Mode::Little, false, &[]));
    let points =
        [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]].map(|[x, y]| [664_692.0 + x, 4_895_816.0 + y, 3.0]);
    let mound = Mound {
        names: Vec::new(),
        points: points.into(),
        faces: vec![[0, 1, 2]],
        toes: vec![vec![0, 1, 2]],
    };
    let file = tempfile::NamedTempFile::new().unwrap();
    Export::LandXml.write(file.path(), &mound, &site).unwrap();
    let text = std::fs::read_to_string(file.path()).unwrap();
    assert!(text.contains(r#"epsgCode="26918" ogcWktCode="PROJCS[&quot;NAD83"#), "{text}");
    assert_eq!(samples::survey(text).reading.system, site.reading().system);
}
