//! Small files in each format, laid out as the formats' specifications say.

use std::path::Path;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Dem, Heights, Options, Reading, Sidecars, Survey};

pub const GRID: &str = "ncols 3\nnrows 2\nxllcorner 500000.5\nyllcorner 4000000\ncellsize 2.5\nNODATA_value -9999\n1.5 2 3\n4 -9999 6.25\n";
pub const POINTS: &str = "x,y,z\n10.5,20,1.25\n11,20.5,2\n12,23,-3\n";

pub fn parse(
    bytes: impl AsRef<[u8]>,
    sidecars: &Sidecars,
    options: &Options,
) -> Result<Heights, String> {
    let parsed =
        terrain::parse(Path::new("site"), bytes.as_ref(), sidecars, options, &Limits::default());
    parsed.map_err(|error| error.to_string())
}

pub fn as_raster(heights: Heights) -> Dem {
    let Heights::Raster(raster) = heights else { panic!("{heights:?}") };
    raster
}

pub fn as_survey(heights: Heights) -> Survey {
    let Heights::Points(survey) = heights else { panic!("{heights:?}") };
    survey
}

#[track_caller]
pub fn raster(bytes: impl AsRef<[u8]>) -> Dem {
    as_raster(parse(bytes, &Sidecars::default(), &Options::default()).unwrap())
}

#[track_caller]
pub fn survey(bytes: impl AsRef<[u8]>) -> Survey {
    as_survey(parse(bytes, &Sidecars::default(), &Options::default()).unwrap())
}

#[track_caller]
pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    parse(bytes, &Sidecars::default(), &Options::default()).unwrap_err()
}

pub fn layer(bytes: impl AsRef<[u8]>, name: &str) -> Result<Survey, String> {
    let mut options = Options::default();
    options.layer = Some(name.into());
    parse(bytes, &Sidecars::default(), &options).map(as_survey)
}

pub fn warnings(reading: &Reading) -> String {
    reading.warnings.join("\n")
}

/// A raster's values with −1 for no data, so that they can be compared.
pub fn values(raster: &Dem) -> Vec<f64> {
    raster.values().iter().map(|&value| if value.is_nan() { -1.0 } else { value }).collect()
}

/// The same text as various programs save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        format!("{windows}\u{1a}").into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        windows.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Text,
    Little,
    Big,
}

fn ordered(little: &[u8], mode: Mode) -> Vec<u8> {
    if mode == Mode::Big { little.iter().rev().copied().collect() } else { little.into() }
}

/// A unit square of two triangles, one of them clockwise, with scattered node tags, an unused
/// node, z = x + 2y, and the curves "back wall" (y = 0) and 8 (x = 1).
///
/// In the templates, `i`, `s` and `d` mark the numbers that are binary in a binary file.
pub fn gmsh(version: &str, mode: Mode) -> Vec<u8> {
    let names = "$PhysicalNames\n2\n1 7 \"back wall\"\n2 9 \"floor\"\n$EndPhysicalNames\n";
    let nodes = "i10 d0 d0 d0 i900 d1 d0 d1 i4 d5 d5 d5 i30 d1 d1 d3 i2 d0 d1 d2";
    let body = match (version, mode) {
        ("2.2", Mode::Text) => format!(
            "$Nodes\n5\n~{nodes}~\n$EndNodes\n$Elements\n5\n1 15 2 0 1 10\n2 1 2 7 1 10 900\n\
             3 1 2 8 2 30 900\n4 2 2 9 1 10 900 30\n5 2 0 10 2 30\n$EndElements\n"
        ),
        ("2.2", _) => format!(
            "$Nodes\n5\n~{nodes}~\n$EndNodes\n$Elements\n4\n~i1 i2 i2 i2 i7 i1 i10 i900 i3 i8 i2 i30 i900 \
             i2 i2 i1 i4 i9 i10 i900 i30 i5 i9 i10 i2 i30~\n$EndElements\n"
        ),
        _ => "$Entities\n~s1 s2 s1 s0 i1 d0 d0 d0 s0 i1 d0 d0 d0 d1 d0 d1 s1 i7 s2 i1 i-1 \
              i2 d1 d0 d1 d1 d1 d3 s1 i8 s0 i1 d0 d0 d0 d1 d1 d3 s1 i9 s0~\n$EndEntities\n\
              $Nodes\n~s2 s5 s2 s900 i1 i1 i1 s2 s10 s900 d0 d0 d0 d0 d1 d0 d1 d1 \
              i2 i1 i0 s3 s4 s30 s2 d5 d5 d5 d1 d1 d3 d0 d1 d2~\n$EndNodes\n\
              $Elements\n~s3 s4 s2 s5 i1 i1 i1 s1 s2 s10 s900 i1 i2 i1 s1 s3 s30 s900 \
              i2 i1 i2 s2 s4 s10 s900 s30 s5 s10 s2 s30~\n$EndElements\n"
            .into(),
    };
    let kind = if mode == Mode::Text { "0 8" } else { "1 8\n~i1~" };
    let template = format!(
        "$MeshFormat\n{version} {kind}\n$EndMeshFormat\n{names}{body}$Notes\nany\n$EndNotes\n"
    );
    let number = |word: &str| match (mode, word.split_at(1)) {
        (Mode::Text, (_, digits)) => format!("{digits} ").into_bytes(),
        (_, ("i", digits)) => ordered(&digits.parse::<i32>().unwrap().to_le_bytes(), mode),
        (_, ("s", digits)) => ordered(&digits.parse::<u64>().unwrap().to_le_bytes(), mode),
        (_, (_, digits)) => ordered(&digits.parse::<f64>().unwrap().to_le_bytes(), mode),
    };
    let piece = |(index, piece): (usize, &str)| -> Vec<u8> {
        if index % 2 == 0 { piece.into() } else { piece.split(' ').flat_map(number).collect() }
    };
    template.split('~').enumerate().flat_map(piece).collect()
}

#[derive(Clone)]
pub enum Value {
    Shorts(Vec<u16>),
    Doubles(Vec<f64>),
    Text(&'static str),
}

/// A 3 × 2 image of the floats 1, 2, 3 over 4, −32768, 6, in UTM zone 18N with cells of 2 × 4, in
/// one strip or one 16 × 16 tile. `changes` add or replace tags.
pub fn tiff(mode: Mode, tiled: bool, changes: &[(u16, Value)]) -> Vec<u8> {
    let short = |value| Value::Shorts(vec![value]);
    let (width, height) = if tiled { (16, 16) } else { (3, 2) };
    let mut pixels = vec![0.0f32; width * height];
    pixels[..3].copy_from_slice(&[1.0, 2.0, 3.0]);
    pixels[width..][..3].copy_from_slice(&[4.0, -32768.0, 6.0]);
    let length = 4 * pixels.len() as u16;
    let layout = match tiled {
        true => vec![(322, 16), (323, 16), (324, 8), (325, length)],
        false => vec![(273, 8), (278, 2), (279, length)],
    };
    let plain = [(256, 3), (257, 2), (258, 32), (259, 1), (262, 1), (277, 1), (339, 3)];
    let mut tags: std::collections::BTreeMap<u16, Value> =
        plain.into_iter().chain(layout).map(|(tag, value)| (tag, short(value))).collect();
    tags.extend([
        (33550, Value::Doubles(vec![2.0, 4.0, 0.0])),
        (33922, Value::Doubles(vec![0.0, 0.0, 0.0, 664_692.0, 4_895_824.0, 0.0])),
        keys(&[(1024, 1), (3072, 26918)]),
        (42113, Value::Text("-32768")),
    ]);
    tags.extend(changes.iter().cloned());

    let mut data: Vec<u8> = pixels.iter().flat_map(|p| ordered(&p.to_le_bytes(), mode)).collect();
    let mut directory = ordered(&(tags.len() as u16).to_le_bytes(), mode);
    for (tag, value) in tags {
        let (kind, count, mut bytes): (u16, _, Vec<u8>) = match value {
            Value::Shorts(all) => {
                (3, all.len(), all.iter().flat_map(|v| ordered(&v.to_le_bytes(), mode)).collect())
            }
            Value::Doubles(all) => {
                (12, all.len(), all.iter().flat_map(|v| ordered(&v.to_le_bytes(), mode)).collect())
            }
            Value::Text(text) => (2, text.len() + 1, format!("{text}\0").into()),
        };
        if bytes.len() > 4 {
            let offset = ordered(&(8 + data.len() as u32).to_le_bytes(), mode);
            data.append(&mut std::mem::replace(&mut bytes, offset));
        }
        bytes.resize(4, 0);
        for field in [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes()] {
            directory.extend(ordered(field, mode));
        }
        directory.extend(bytes);
    }
    let magic = if mode == Mode::Big { b"MM\0*" } else { b"II*\0" };
    [&magic[..], &ordered(&(8 + data.len() as u32).to_le_bytes(), mode), &data, &directory, &[0; 4]]
        .concat()
}

/// A directory of GeoTIFF keys.
pub fn keys(keys: &[(u16, u16)]) -> (u16, Value) {
    let entries = keys.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    (34735, Value::Shorts([1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect()))
}

/// The bytes that are written for a copy of a raster.
pub fn rewritten(raster: &Dem) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path =
        raster.write_like(&folder.path().join("copy"), |cell| raster.values()[cell]).unwrap();
    std::fs::read(path).unwrap()
}

/// A rectangle of two faces and one that is invisible, with its points north first.
pub const LANDXML: &str = r#"<?xml version="1.0"?><LandXML xmlns:x="urn:x">
<Units><Imperial linearUnit="USSurveyFoot"/></Units>
<Surfaces><Surface name="Cut &amp; fill"><Definition surfType="TIN"><Pnts>
<P id="7">200 100 1</P>
<P id="2">200 130 <!-- toe -->2</P>
<P id="3">220 130 3</P>
<P id="4">220 100 5</P>
</Pnts><Faces><F n="0 0 2">7 2 3</F>
<F>7 3 4</F><F i="1">7 2 4</F>
</Faces></Definition></Surface></Surfaces></LandXML>"#;

/// The same rectangle, as a 3DFACE on layer A and a polyface mesh on B.
pub const DXF: &str = "999\nremark\n0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n21\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n\
    0\n3DFACE\n8\nA\n10\n100\n20\n200\n30\n1\n11\n130\n21\n200\n31\n2\n12\n130\n22\n220\n32\n3\n13\n130\n23\n220\n33\n3\n\
    0\nPOLYLINE\n8\nB\n70\n64\n0\nVERTEX\n70\n192\n10\n100\n20\n200\n30\n1\n0\nVERTEX\n70\n192\n10\n130\n20\n220\n30\n3\n\
    0\nVERTEX\n70\n192\n10\n100\n20\n220\n30\n5\n0\nVERTEX\n70\n128\n71\n1\n72\n-2\n73\n3\n0\nSEQEND\n0\nENDSEC\n0\nEOF\n";

/// A DXF file of some layers, blocks and entities, whose codes and values are parted by spaces.
pub fn drawing(layers: &str, blocks: &str, entities: &str) -> String {
    let sections = [("TABLES", layers), ("BLOCKS", blocks), ("ENTITIES", entities)];
    let text =
        sections.map(|(name, groups)| format!("0 SECTION 2 {name} {groups} 0 ENDSEC ")).concat();
    text.split_whitespace().chain(["0", "EOF"]).flat_map(|word| [word, "\n"]).collect()
}

/// Two sides of the rectangle, and a point between them.
pub const STRINGS: &str = "pit,03-Mar-24,,\n0, 0.000, 0.000, 0.000, 0.000, 0.000, 0.000\n\
    1, 200, 100, 1, toe\n1, 200, 130, 2,\n0, 0, 0, 0,\n1, 220, 130, 3,\n1, 220, 100, 5,\n0, 0, 0, 0,\n\
    7, 210, 110, 4,\n0, 0, 0, 0,\n0, 0, 0, 0, END\n";

/// A surface without faces, among other things.
pub const SOURCE: &str = r#"<LandXML><CgPoints><CgPoint>200 100 1</CgPoint><CgPoint>205 105</CgPoint>
<CgPoint DTMAttribute="donotinclude">210 110 -4</CgPoint></CgPoints>
<PlanFeatures><PlanFeature><CoordGeom><Line><Start>1 2 3</Start><End>4 5 6</End></Line></CoordGeom></PlanFeature></PlanFeatures>
<Surfaces><Surface name="Pit"><SourceData><DataPoints><PntList3D>200 130 2</PntList3D></DataPoints>
<Breaklines><Breakline><PntList3D>220 130 3 220 100 5</PntList3D></Breakline></Breaklines>
<Contours><Contour elev="2.5"><PntList2D>210 100 210 130</PntList2D></Contour></Contours>
<Boundaries><Boundary bndType="void"><PntList2D>201 101 202 101 201 102</PntList2D></Boundary></Boundaries>
</SourceData></Surface></Surfaces></LandXML>"#;

/// In WKT 1, metres with heights in US survey feet; in WKT 2, feet with heights in metres; and
/// in Arc/Info's keys, the first again.
pub const SYSTEMS: [&str; 3] = [
    r#"COMPD_CS["Both",PROJCS["UTM",GEOGCS["NAD83",DATUM["D",SPHEROID["GRS 1980",6378137,298.257222101]],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["central_meridian",-75],PARAMETER["false_easting",500000],UNIT["metre",1]],VERT_CS["Up",UNIT["US survey foot",0.304800609601219],AUTHORITY["EPSG","6360"]]]"#,
    r#"COMPOUNDCRS["Both",PROJCRS["Site",BASEGEOGCRS["NAD83",DATUM["D",ELLIPSOID["GRS 1980",6378137,298.257222101,LENGTHUNIT["metre",1]]]],
        CONVERSION["C",METHOD["Lambert Conic Conformal (1SP)"],PARAMETER["Latitude of natural origin",40,ANGLEUNIT["degree",0.0174532925199433]],
        PARAMETER["False northing",1219200,LENGTHUNIT["metre",1]]],CS[Cartesian,2],AXIS["(E)",east,LENGTHUNIT["foot",0.3048]],AXIS["(N)",north,LENGTHUNIT["foot",0.3048]]],
        VERTCRS["Up",CS[vertical,1],AXIS["(H)",up,LENGTHUNIT["metre",1]]]]"#,
    "Projection UTM\nZone 18\nDatum NAD83\nUnits METERS\nZunits FEET\nParameters\n",
];

/// A LAS 1.4 file of the rectangle's corners in these classes, with a point format of 0 or 6.
pub fn las(format: u8, classes: [u8; 4]) -> Vec<u8> {
    let size: u16 = if format == 0 { 20 } else { 30 };
    let scaling = [0.5f64, 0.25, 0.125, 100.0, 200.0, 0.0].map(f64::to_le_bytes);
    let mut bytes = vec![0; 375];
    for (at, field) in [
        (0, &b"LASF"[..]),
        (24, &[1, 4]),
        (94, &375u16.to_le_bytes()),
        (96, &375u32.to_le_bytes()),
        (104, &[format]),
        (105, &size.to_le_bytes()),
        (131, scaling.as_flattened()),
        (247, &[4]),
    ] {
        bytes[at..][..field.len()].copy_from_slice(field);
    }
    for (counts, class) in [[0, 0, 8], [60, 0, 16], [60, 80, 24], [0, 80, 40]].iter().zip(classes) {
        let mut point = counts.map(i32::to_le_bytes).concat();
        point.resize(size.into(), 0);
        point[if format == 0 { 15 } else { 16 }] = class;
        bytes.extend(point);
    }
    bytes
}

/// [`las`], as the `laz` crate compresses it.
pub fn laz(format: u8, classes: [u8; 4]) -> Vec<u8> {
    let mut bytes = las(format, classes);
    let points = bytes.split_off(375);
    let settings = laz::LazVlrBuilder::default()
        .with_point_format(format, 0)
        .unwrap()
        .with_fixed_chunk_size(3)
        .build();
    let mut record = Vec::new();
    settings.write_to(&mut record).unwrap();
    let head =
        [&b"\0\0laszip encoded\0\0"[..], &22204u16.to_le_bytes(), &[record.len() as u8], &[0; 33]];
    bytes.extend(head.concat().into_iter().chain(record));
    let start = (bytes.len() as u32).to_le_bytes();
    bytes[96..100].copy_from_slice(&start);
    (bytes[100], bytes[104]) = (1, format + 128);
    let mut file = std::io::Cursor::new(bytes);
    file.set_position(u32::from_le_bytes(start).into());
    laz::compress_buffer(&mut file, &points, settings).unwrap();
    file.into_inner()
}
