//! Outlines in each format, and their way to a site's coordinates.

use std::f64::consts::PI;
use std::path::Path;

use rusqlite::{Connection, MAIN_DB};
use sandflux_formats::Limits;
use sandflux_formats::terrain::{
    self, Companions, Dem, Feature, Form, Grid, Heights, Options, Sketch,
};
use sandflux_raster::Raster;

macro_rules! sample {
    ($name:literal) => {
        include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/inventories/", $name))
            .to_vec()
    };
}
pub(crate) use sample;

/// Level ground 200 units square, round a point of some system.
pub fn site(system: Option<&str>, [x, y]: [f64; 2]) -> Dem {
    let grid = Grid { size: [20; 2], origin: [x - 100.0, y - 100.0], cell: [10.0; 2] };
    match terrain::from_raster("site", Raster::from_fn(grid, |_| 5.0), system, &Options::default())
    {
        Ok(Heights::Raster(dem)) => dem,
        other => panic!("{other:?}"),
    }
}

pub fn utm() -> Dem {
    site(Some("EPSG:25832"), [500_050.0, 5_400_030.0])
}

fn parse(
    bytes: &[u8],
    beside: &Companions,
    layer: Option<&str>,
    site: &Dem,
) -> Result<Sketch, String> {
    terrain::parse_outlines(Path::new("file"), bytes, beside, layer, site, &Limits::default())
        .map_err(|error| error.to_string())
}

fn local(text: &str) -> Sketch {
    parse(text.as_bytes(), &Companions::default(), None, &site(None, [0.0; 2])).unwrap()
}

fn area(feature: &Feature) -> f64 {
    let part = |(form, ring): &(Form, Vec<[f64; 3]>)| {
        let [x, y, _] = ring[0];
        let twice: f64 = ring
            .windows(2)
            .map(|w| (w[0][0] - x) * (w[1][1] - y) - (w[1][0] - x) * (w[0][1] - y))
            .sum();
        twice.abs() / if *form == Form::Hole { -2.0 } else { 2.0 }
    };
    feature.parts.iter().map(part).sum()
}

fn assert_areas(sketch: &Sketch, exact: &[f64]) {
    let found = Vec::from_iter(sketch.features.iter().map(area));
    let is_near = |(found, exact): (&f64, &f64)| (found / exact - 1.0).abs() < 0.003;
    assert!(
        found.len() == exact.len() && found.iter().zip(exact).all(is_near),
        "{found:?} for {exact:?}"
    );
}

pub fn shapefile() -> Companions {
    let mut beside = Companions::default();
    beside.table = Some(sample!("piles.dbf"));
    beside.index = Some(sample!("piles.shx"));
    beside.projection = Some(sample!("piles.prj"));
    beside
}

/// Two layers in small pages: a disc of radius 10 as one arc, and a point.
pub fn geopackage() -> Vec<u8> {
    let head = |kind: u32| [&b"GP\0\x01\0\0\0\0\x01"[..], &kind.to_le_bytes()].concat();
    let numbers = |values: &[f64]| Vec::from_iter(values.iter().flat_map(|x| x.to_le_bytes()));
    let arc = numbers(&[500_000.0, 5.4e6, 500_020.0, 5.4e6, 500_000.0, 5.4e6]);
    let disc = [head(10), vec![1, 0, 0, 0, 1, 8, 0, 0, 0, 3, 0, 0, 0], arc].concat();
    let point = [head(1), numbers(&[500_010.0, 5.4e6])].concat();
    let mut database = Connection::open_in_memory().unwrap();
    let schema = "PRAGMA page_size = 512;
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
        CREATE TABLE piles (fid INTEGER PRIMARY KEY, geom, density);
        CREATE TABLE gates (fid INTEGER PRIMARY KEY, geom);
        INSERT INTO gpkg_geometry_columns VALUES ('piles', 'geom', 7), ('gates', 'geom', 7);
        INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', 25832, 'undefined');";
    database.execute_batch(schema).unwrap();
    database.execute("INSERT INTO piles VALUES (4, ?1, 1.6)", [disc]).unwrap();
    database.execute("INSERT INTO gates VALUES (1, ?1)", [point]).unwrap();
    database.serialize(MAIN_DB).unwrap().to_vec()
}

/// A drawing from groups between spaces.
fn drawing(tables: &str, blocks: &str, entities: &str) -> String {
    let section = |name: &str, groups: &str| format!("0 SECTION 2 {name} {groups} 0 ENDSEC ");
    let all = section("TABLES", tables)
        + &section("BLOCKS", blocks)
        + &section("ENTITIES", entities)
        + "0 EOF";
    String::from_iter(all.split_whitespace().map(|word| format!("{word}\n")))
}

const SQUARE: &str = "10 0 20 0 10 4 20 0 10 4 20 4 10 0 20 4";

/// Hatches with each kind of edge, a block in an array, and a spline through fit points.
pub fn plan() -> String {
    let fits = (0..8).map(|k| (f64::from(k) * PI / 4.0).sin_cos());
    let fits =
        String::from_iter(fits.map(|(sin, cos)| format!("11 {} 21 {} ", 10.0 * cos, 10.0 * sin)));
    let entities = [
        // A disc with a square island, and a half disc whose arc runs clockwise.
        &format!(
            "0 HATCH 10 0 20 0 30 0 91 2 92 1 93 1 72 2 10 2 20 2 40 10 50 0 51 360 73 1 92 2 72 0 73 1 93 4 {SQUARE} 75 0 98 1 10 9 20 9"
        ),
        "0 HATCH 91 1 92 1 93 2 72 2 10 0 20 0 40 5 50 180 51 360 73 0 72 1 10 5 20 0 11 -5 21 0 75 0",
        "0 HATCH 91 1 92 1 93 1 72 3 10 0 20 0 11 0 21 8 40 0.5 50 0 51 360 73 1 75 0",
        // A parabola and its chord.
        "0 HATCH 91 1 92 1 93 2 72 4 94 2 73 0 74 0 95 6 96 3 40 0 40 0 40 0 40 1 40 1 40 1 10 0 20 0 10 3 20 6 10 6 20 0 72 1 10 6 20 0 11 0 21 0 75 0",
        "0 INSERT 2 BAY 10 20 20 0 41 2 50 90 70 2 44 10",
        &format!("0 SPLINE 70 1 71 3 {fits}"),
    ];
    drawing(
        "",
        &format!("0 BLOCK 2 BAY 10 0 20 0 0 LWPOLYLINE 70 1 {SQUARE} 0 ENDBLK"),
        &entities.join(" "),
    )
}

#[test]
fn hatches_blocks_and_fitted_splines_have_their_exact_areas() {
    let mut sketch = local(&plan());
    // Twelve chords cut 1/144 off a parabola's area.
    assert!((area(&sketch.features.remove(3)) - 12.0 * 143.0 / 144.0).abs() < 1e-9);
    assert_areas(&sketch, &[100.0 * PI - 16.0, 12.5 * PI, 32.0 * PI, 32.0, 32.0, 100.0 * PI]);
    assert!(sketch.features[1].bounds()[1][1] > 4.99);
    assert_eq!(
        sketch.features[4].bounds().map(|corner| corner.map(f64::round)),
        [[16.0, 10.0], [20.0, 18.0]]
    );

    let hatched =
        format!("0 LWPOLYLINE 70 1 {SQUARE} 0 HATCH 91 1 92 2 72 0 73 1 93 4 {SQUARE} 75 0");
    assert_areas(&local(&drawing("", "", &hatched)), &[16.0]);
    let endless =
        drawing("", "0 BLOCK 2 A 0 INSERT 2 A 10 0 20 0 0 ENDBLK", "0 INSERT 2 A 10 0 20 0");
    assert!(
        parse(endless.as_bytes(), &Companions::default(), None, &utm())
            .unwrap_err()
            .contains("insert themselves")
    );
}

#[test]
fn a_layer_that_is_off_hides_itself_and_a_frozen_one_its_blocks_too() {
    let block = format!(
        "0 BLOCK 2 B 0 LWPOLYLINE 8 TOE 70 1 {SQUARE} 0 CIRCLE 8 0 10 0 20 0 40 1 0 ENDBLK"
    );
    let entities = "0 INSERT 8 HOLDER 2 B 10 0 20 0 0 CIRCLE 10 9 20 9 40 2";
    let off = local(&drawing("0 LAYER 2 HOLDER 62 -7", &block, entities));
    assert_areas(&off, &[16.0, 4.0 * PI]);
    assert!(off.warnings[0].contains("HOLDER"));
    assert_areas(&local(&drawing("0 LAYER 2 HOLDER 70 1", &block, entities)), &[4.0 * PI]);
}

#[test]
fn a_geopackage_gives_its_layers_its_attributes_and_its_arcs() {
    let read = |layer| parse(&geopackage(), &Companions::default(), layer, &utm());
    let piles = read(Some("PILES")).unwrap();
    assert_areas(&piles, &[100.0 * PI]);
    assert_eq!(
        (piles.features[0].name.as_deref(), piles.features[0].number("density")),
        (Some("4"), Some(1.6))
    );
    assert_eq!(piles.format, "GeoPackage in ETRS89 / UTM zone 32N");
    assert!(read(None).unwrap().warnings[0].contains("were all read"));
    assert!(read(Some("roads")).unwrap_err().contains("gates"));
}

#[test]
fn a_deleted_record_of_a_shapefile_takes_its_own_shape_with_it() {
    let mut beside = shapefile();
    let table = beside.table.as_mut().unwrap();
    let first = usize::from(table[8]);
    table[first] = b'*';
    let sketch = parse(&sample!("piles.shp"), &beside, None, &utm()).unwrap();
    assert_eq!(sketch.features[0].attribute("name"), Some("B"));
    assert_areas(&sketch, &[16.0 * 81.0 * (PI / 16.0).sin()]);
    assert_eq!(sketch.conversions, [""; 0]);
}

#[test]
fn a_table_is_read_whatever_its_delimiter_its_title_and_its_decimal_mark() {
    let ring = "POLYGON Z ((0 0 7, 4 0 7, 4 4 7, 0 0 7))";
    for text in [
        format!("Pile,WKT,Density\nNorth,\"{ring}\",1.6\n"),
        format!("Stock at month end;;\n\nPile;WKT;Density\nNorth;{ring};1,6\n;;\n"),
        format!("geom\tdensity\tpile\nSRID=0;{ring}\t1.6\tNorth"),
    ] {
        let sketch = local(&text);
        assert_areas(&sketch, &[8.0]);
        let feature = &sketch.features[0];
        assert_eq!(
            (feature.attribute("pile"), feature.number("density")),
            (Some("North"), Some(1.6))
        );
        assert_eq!(feature.parts[0].1[1], [4.0, 0.0, 7.0]);
    }
}

/// The places on the maps are from PROJ 9, by the same published shifts.
#[test]
fn degrees_reach_each_map_and_an_unaccounted_datum_is_told() {
    for (system, [longitude, latitude], place, doubt) in [
        ("EPSG:25832", [9.3, 48.7], [522_074.226, 5_394_150.493], ""),
        ("EPSG:2227", [-122.0, 37.5], [6_126_548.244, 2_008_012.813], ""),
        ("EPSG:2154", [2.5, 47.0], [662_007.006, 6_655_651.149], ""),
        ("EPSG:7855", [146.0, -37.0], [411_022.676, 5_904_660.309], ""),
        ("EPSG:27700", [-1.5, 53.0], [433_653.297, 344_858.883], "mean shift"),
        ("EPSG:2056", [8.2, 47.1], [2_657_798.377, 1_216_835.412], "mean shift"),
    ] {
        let kml = format!(
            "<kml><Placemark><Point><coordinates>{longitude}, {latitude},0</coordinates></Point></Placemark></kml>"
        );
        let sketch =
            parse(kml.as_bytes(), &Companions::default(), None, &site(Some(system), place))
                .unwrap();
        let [x, y, z] = sketch.features[0].parts[0].1[0];
        assert!((x - place[0]).hypot(y - place[1]) < 0.02 && z.is_nan(), "{system}: {x} {y}");
        assert!(sketch.conversions[0].contains("reprojected from WGS 84"));
        let told = sketch.warnings.concat();
        assert!(told.contains(doubt) && told.is_empty() == doubt.is_empty(), "{system}: {told}");
    }
    let unlisted =
        String::from_utf8(sample!("piles.prj")).unwrap().replace("ETRS_1989", "Another_Name");
    let sketch = parse(
        &sample!("piles.kml"),
        &Companions::default(),
        None,
        &site(Some(&unlisted), [5e5, 5.4e6]),
    );
    assert!(sketch.unwrap().warnings[0].contains("no shift between them is known"));
    let refusal = parse(&sample!("piles.kml"), &Companions::default(), None, &site(None, [0.0; 2]));
    assert!(refusal.unwrap_err().contains("cannot be reprojected"));
}

#[test]
fn systems_are_compared_by_what_they_are() {
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    let [etrs, gda94, ngvd29] =
        [sample!("piles.prj"), sample!("gda94.prj"), sample!("ngvd29.prj")].map(text);
    let compare = |a: &str, b: &str| {
        let [a, b] = [a, b].map(|system| site(Some(system), [500_000.0, 5_400_000.0]));
        a.overlays(&b)
            .map(|datums| datums.map(|both| both.join(", ")))
            .map_err(|both| both.join(", "))
    };
    for (a, b) in [
        ("EPSG:25832", "EPSG:3044"),
        ("EPSG:25832", "EPSG:5555"),
        ("EPSG:25832", &etrs),
        ("EPSG:28355", &gda94),
        ("EPSG:28355", &gda94.replace("GDA_1994", "Another_Name")),
        ("EPSG:26910+5702", &ngvd29),
        ("EPSG:26910+5703", "EPSG:26910+6360"),
        ("EPSG:32632", "+proj=utm +zone=32 +datum=WGS84"),
    ] {
        assert_eq!(compare(a, b), Ok(None), "{a}");
    }
    for (a, b, words) in [
        ("EPSG:7855", &*gda94, "datum is GDA 1994, datum is GDA2020"),
        ("EPSG:32632", &etrs, "datum is ETRS 1989, datum is WGS 84"),
        ("EPSG:26910+5703", &ngvd29, "NAVD88"),
        ("EPSG:5555", "EPSG:25832+7837", "DHHN2016"),
        ("EPSG:25832+4937", "EPSG:25832+7837", "ellipsoidal"),
    ] {
        assert!(compare(a, b).unwrap().unwrap().contains(words), "{:?}", compare(a, b));
    }
    assert!(compare("EPSG:25832", "EPSG:25833").is_err());
}
