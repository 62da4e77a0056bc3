//! ESRI ASCII grids in their many dialects.

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Grid, Heights};

use crate::samples::{GRID, encodings, raster, refusal, rewritten, values};

#[test]
fn dialects_read_alike() {
    let body = "1.5 2 3\n4 -9999 6.25\n";
    let dialects = [
        GRID.into(),
        GRID.to_uppercase(),
        format!("Relevé 2024, île Est\n\n{GRID}\n\n"),
        format!(
            "dy 2.5\nyllcenter 4000001.25\nNRows 2\nxllcenter 500001.75\ndx\t2.5\nncols 3\n{body}"
        ),
        GRID.replace("-9999", "nan"),
        GRID.replace("-9999", "0"),
        GRID.replace("-9999", "null"),
        GRID.replace("-9999", "*"),
        GRID.replace("4 -9999", "4 -32768"),
        GRID.replace("6.25", "+625.000000000000000000e-2"),
        GRID.replacen("-9999", "-3.4028235e+38", 1).replace("-9999", "-3.40282346638529E+38"),
        GRID.replace(body, "1.5 2\n3 4 -9999\n6.25"),
        GRID.replace('.', ","),
        GRID.replace('.', ",").replace(' ', ";").replace('\n', ";;\n"),
        GRID.replace(' ', ","),
        GRID.replace(body, &body.replace(' ', ", ")),
        rewritten(&raster(GRID)).try_into().unwrap(),
    ];
    for bytes in dialects.iter().flat_map(|text| encodings(text)) {
        let raster = raster(bytes);
        assert_eq!(*raster.grid(), Grid { size: [3, 2], origin: [500_000.5, 4e6], cell: [2.5; 2] });
        assert_eq!(values(&raster), [4.0, -1.0, 6.25, 1.5, 2.0, 3.0]);
    }
}

#[test]
fn faults_are_named_and_placed() {
    for (old, new, expected) in [
        ("6.25", "", "5 values, but the header promises 3 × 2; line 8 has 2"),
        ("6.25", "6 7", "line 8: more values"),
        ("6.25", "six", "line 8: `six` is not a number"),
        ("6.25", "6,250", "line 8: `6,250` is unclear"),
        ("cellsize 2.5\n", "", "no `cellsize`"),
        ("cellsize 2.5", "cellsize -1", "no usable grid"),
        ("NODATA_value", "NODATA_valeu", "line 6: `NODATA_valeu` is not a key"),
        ("nrows 2", "nrows 2\nnrows 3", "line 3: this contradicts"),
        ("nrows 2", "nrows 2.5", "line 2: `2.5` is not a number of rows"),
        ("nrows 2", "nrows 1000000000000", "raise it with `max_raster_cells`"),
        (
            "500000.5\nyllcorner 4000000\ncellsize 2.5",
            "-72.9\nyllcorner 44.1\ncellsize 0.0003",
            "-t_srs EPSG:32618",
        ),
    ] {
        let message = refusal(GRID.replace(old, new));
        assert!(message.starts_with("site: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn the_coordinate_system_goes_with_the_grid() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("côte.asc");
    std::fs::write(&path, GRID).unwrap();
    let read = |system: &str| {
        std::fs::write(path.with_extension("prj"), system).unwrap();
        terrain::read(&path, &Limits::default())
    };
    let system = r#"PROJCS["Site",GEOGCS["NAD83"],UNIT["Foot_US",0.3048006]]"#;
    let Ok(Heights::Raster(raster)) = read(system) else { panic!() };
    assert_eq!(raster.reading().unit, "ft");
    raster.write_like(&folder.path().join("out"), |_| 0.0).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("out.prj")).unwrap(), system);
    assert!(read(r#"GEOGCS["WGS 84"]"#).unwrap_err().to_string().contains("gdalwarp"));
    crate::samples::raster(GRID).write_like(&folder.path().join("out"), |_| 0.0).unwrap();
    assert!(!folder.path().join("out.prj").exists());
}

#[test]
fn numbers_are_read_and_written_exactly() {
    let words =
        ["0.1", "-301.745", "123456789.012345", "0.30000000000000004", "5.", "-.5", "1e-7", "7"];
    let text =
        format!("ncols 8\nnrows 1\nxllcorner 1e6\nyllcorner 0\ncellsize 1\n{}", words.join("\t"));
    let expected = words.map(|word| word.parse::<f64>().unwrap());
    assert_eq!(raster(&text).values(), expected);
    assert_eq!(raster(rewritten(&raster(&text))).values(), expected);
}
