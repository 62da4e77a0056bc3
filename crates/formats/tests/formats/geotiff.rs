//! GeoTIFF layouts and tags. `.ci/check-gdal.py` covers the compressions, with GDAL's own files.

use sandflux_formats::terrain::{Grid, Options, Sidecars};

use crate::samples::{
    Mode, Value, as_raster, keys, parse, raster, refusal, rewritten, tiff, values, warnings,
};

const PLACE: Grid = Grid { size: [3, 2], origin: [664_692.0, 4_895_816.0], cell: [2.0, 4.0] };

fn changed(changes: &[(u16, Value)]) -> Vec<u8> {
    tiff(Mode::Little, false, changes)
}

fn matrix(skew: f64, height: f64, y: f64) -> [(u16, Value); 2] {
    let rows = [[2.0, skew, 0.0, 664_692.0], [0.0, height, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    [(33922, Value::Doubles(vec![0.0])), (34264, Value::Doubles(rows.concat()))]
}

#[test]
fn layouts_read_alike_and_are_written_back() {
    let centred = [
        keys(&[(1024, 1), (1025, 2)]),
        (33922, Value::Doubles(vec![1.0, 0.0, 0.0, 664_695.0, 4_895_822.0, 0.0])),
    ];
    for bytes in [
        changed(&[]),
        tiff(Mode::Big, false, &[]),
        tiff(Mode::Little, true, &[]),
        tiff(Mode::Big, true, &[(34737, Value::Text("Réseau géodésique|"))]),
        changed(&centred),
        changed(&matrix(0.0, -4.0, 4_895_824.0)),
    ] {
        let read = raster(bytes);
        for raster in [raster(rewritten(&read)), read] {
            assert_eq!(*raster.grid(), PLACE);
            assert_eq!(values(&raster), [4.0, -1.0, 6.0, 1.0, 2.0, 3.0]);
        }
    }
}

#[test]
fn rows_may_run_from_the_south() {
    let read = raster(changed(&matrix(0.0, 4.0, 4_895_816.0)));
    for raster in [raster(rewritten(&read)), read] {
        assert_eq!(*raster.grid(), PLACE);
        assert_eq!(values(&raster), [1.0, 2.0, 3.0, 4.0, -1.0, 6.0]);
    }
}

#[test]
fn scale_and_offset_are_applied_and_not_inherited() {
    let items = r#"<M><Item sample="0" role="offset">100</Item><Item role="scale">0.5</Item></M>"#;
    let keyed = |minor| {
        let directory = [1, 1, minor, 2, 3072, 0, 1, 26918, 4096, 0, 1, 5703];
        changed(&[
            (34735, Value::Shorts(directory.into())),
            (33550, Value::Doubles(vec![2.0, 4.0, 0.5])),
            (33922, Value::Doubles(vec![0.0, 0.0, 20.0, 664_692.0, 4_895_824.0, 110.0])),
        ])
    };
    for read in [raster(changed(&[(42112, Value::Text(items))])), raster(keyed(1))] {
        for raster in [raster(rewritten(&read)), read] {
            assert_eq!(values(&raster), [102.0, -1.0, 103.0, 100.5, 101.0, 101.5]);
        }
    }
    let old = raster(keyed(0));
    assert!(old.values()[0] == 4.0 && warnings(old.reading()).contains("were not applied"));
}

#[test]
fn files_beside_it_give_its_place_and_its_gaps() {
    let mut sidecars = Sidecars::default();
    sidecars.world = Some("2\n0\n0\n-4\n664693\n4895822\n".into());
    sidecars.auxiliary = Some(
        r#"<PAMDataset><PAMRasterBand band="2"><Scale>9</Scale></PAMRasterBand>
        <PAMRasterBand band="1"><NoDataValue>2</NoDataValue></PAMRasterBand></PAMDataset>"#
            .into(),
    );
    let plain = changed(&[(33922, Value::Doubles(vec![0.0]))]);
    let read = as_raster(parse(plain, &sidecars, &Options::default()).unwrap());
    assert!(
        warnings(read.reading()).contains("-32768, as at (664695, 4895818), which is not declared")
    );
    for raster in [raster(rewritten(&read)), read] {
        assert_eq!(
            (*raster.grid(), values(&raster)),
            (PLACE, vec![4.0, -1.0, 6.0, 1.0, -1.0, 3.0])
        );
    }
}

#[test]
fn unusable_images_are_refused_with_a_remedy() {
    let short = |tag, value| (tag, Value::Shorts(vec![value]));
    let sydney = (33922, Value::Doubles(vec![0.0, 0.0, 0.0, 151.0, -30.0, 0.0]));
    for (changes, expected) in [
        (vec![keys(&[(1024, 2)]), sydney], "gdalwarp -t_srs EPSG:32756"),
        (vec![keys(&[(1024, 1), (3072, 3857)])], "stretches lengths 1.31"),
        (matrix(0.5, -4.0, 0.0).into(), "rotated"),
        (vec![(33922, Value::Doubles(vec![0.0]))], "does not say where"),
        (vec![short(277, 3)], "3 bands"),
        (vec![short(259, 34887)], "compressed with LERC"),
        (vec![short(256, 60000), short(257, 60000), short(278, 60000)], "`max_raster_cells`"),
    ] {
        let message = refusal(changed(&changes));
        assert!(message.contains(expected), "{message}");
    }
    assert!(refusal(&changed(&[])[..100]).contains("cut short"));
}
