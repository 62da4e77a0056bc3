//! GeoTIFF layouts and tags. `.ci/check-terrain` covers the compressions, with GDAL's own files.

use sandflux_formats::terrain::Grid;

use crate::samples::{Mode, Value, keys, raster, refusal, rewritten, tiff, values};

const PLACE: Grid = Grid { size: [3, 2], origin: [664_692.0, 4_895_816.0], cell: [2.0, 4.0] };

fn changed(changes: &[(u16, Value)]) -> Vec<u8> {
    tiff(Mode::Little, false, changes)
}

fn named(system: &'static str) -> (u16, Value) {
    (34737, Value::Text(system))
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
fn scale_and_offset_are_applied() {
    let items =
        r#"<Item name="OFFSET" sample="0" role="offset">100</Item><Item role="scale">0.5</Item>"#;
    let raster = raster(changed(&[(42112, Value::Text(items))]));
    assert_eq!(values(&raster), [102.0, -1.0, 103.0, 100.5, 101.0, 101.5]);
}

#[test]
fn feet_are_told_from_a_key_or_from_the_name_of_the_system() {
    for (change, feet) in [
        (keys(&[(1024, 1), (3076, 9003)]), true),
        (named("NAD83 / Vermont (ftUS)|"), true),
        (named("NAD83 / Vermont (ftUS) + NAVD88 height (ftUS)|"), true),
        (named("NAD83 / UTM zone 18N + NAVD88 height|"), false),
    ] {
        assert_eq!(raster(changed(&[change])).is_in_feet(), feet);
    }
}

#[test]
fn unusable_images_are_refused_with_a_remedy() {
    let short = |tag, value| (tag, Value::Shorts(vec![value]));
    let sydney = (33922, Value::Doubles(vec![0.0, 0.0, 0.0, 151.0, -30.0, 0.0]));
    for (changes, expected) in [
        (vec![keys(&[(1024, 2)]), sydney], "gdalwarp -t_srs EPSG:32756"),
        (vec![keys(&[(1024, 1), (3072, 3857)])], "stretches lengths 1.31 times"),
        (vec![keys(&[(1024, 1), (3076, 9001), (4099, 9003)])], "different units"),
        (vec![named("NAD83 / UTM zone 18N + NAVD88 height (ftUS)|")], "different units"),
        (vec![named("NAD83 / Vermont (ftUS) + NAVD88 height|")], "different units"),
        (matrix(0.5, -4.0, 0.0).into(), "rotated"),
        (vec![(33922, Value::Doubles(vec![0.0]))], "does not say where"),
        (vec![(42113, Value::Text(""))], "column 1, row 1 holds -32768"),
        (vec![short(277, 3)], "3 bands"),
        (vec![short(259, 50000)], "COMPRESS=DEFLATE"),
        (vec![short(256, 60000), short(257, 60000), short(278, 60000)], "--max-raster-cells"),
    ] {
        let message = refusal(changed(&changes));
        assert!(message.contains(expected), "{message}");
    }
    assert!(refusal(&changed(&[])[..100]).contains("cut short"));
}
