//! A seeded mutation fuzzer for each parser.
//!
//! Each runs a fixed number of inputs, or for `SANDFLUX_FUZZ_SECONDS` if that is set;
//! `SANDFLUX_FUZZ_SEED` changes the inputs. An input that gets a new kind of answer joins the
//! corpus. One that panics or breaks an invariant is saved, and the failure says where.

mod outlines;

use std::collections::HashSet;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use sandflux_formats::terrain::{self, Dem, Grid, Heights, Options, Shots, Sidecars};
use sandflux_formats::{Limits, decode, gmsh};
use sandflux_model::Formula;

use crate::samples::{self, DXF, GRID, LANDXML, Mode, POINTS, SYSTEMS, Value, encodings};

const QUICK: u64 = 10_000;
/// Pieces that mean something to some parser, between bars.
const WORDS: &str = "0|1|-1|2|15|4294967295|18446744073709551615|-9223372036854775808|1e308|1e-320|nan|inf|\
    -9999|,|;|.|\"|'|\n|\r|\t| |#|é|\u{feff}|\u{2212}|\u{a0}|İ|$Nodes\n|$EndNodes\n|$Elements\n|ncols |dx |x|z|\
    (|)|^|-|*|<=|max(|sqrt(|e|pi|[|]|UNIT[|<|>|</|&#|<F>|\n0\n|null";

struct Random(u64);

impl Random {
    /// SplitMix64.
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) % bound.max(1) as u64) as usize
    }

    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    fn mutate(&mut self, bytes: &mut Vec<u8>, corpus: &[Vec<u8>], words: &[&str]) {
        let start = self.below(bytes.len());
        let word = bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (removed, inserted): (usize, Vec<u8>) = match self.below(10) {
            0 => (1, vec![self.below(256) as u8]),
            1 | 2 => (1, vec![self.below(18) as u8]),
            3 => (self.below(12), vec![]),
            4 => (0, self.pick(words).as_bytes().into()),
            5 => (word, self.pick(words).as_bytes().into()),
            6 => (
                4,
                self.pick(&[0, 1, 0xffff, 1 << 24, i32::MAX, -1, i32::MIN]).to_le_bytes().into(),
            ),
            7 => (8, self.pick(&[0.0, -1.0, 1e-310, 1e300, f64::NAN]).to_le_bytes().into()),
            8 => {
                let other = self.pick(corpus);
                (0, other[self.below(other.len())..].iter().take(self.below(60)).copied().collect())
            }
            _ if self.below(8) == 0 => (0, self.pick(words).repeat(self.below(2000)).into()),
            _ => (1, vec![b'0' + self.below(10) as u8]),
        };
        bytes.splice(start..bytes.len().min(start + removed), inserted);
    }
}

fn fuzz(
    name: &str,
    mut corpus: Vec<Vec<u8>>,
    parse: impl Fn(&[u8]) -> Result<(), String> + RefUnwindSafe,
) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let duration = setting("SANDFLUX_FUZZ_SECONDS").map(Duration::from_secs);
    let mut random = Random(setting("SANDFLUX_FUZZ_SEED").unwrap_or(1));
    let words: Vec<&str> = WORDS.split('|').collect();
    let (seeds, start) = (corpus.len(), Instant::now());
    let (mut runs, mut accepted, mut answers) = (0, 0, HashSet::new());
    while duration.map_or(runs < QUICK, |duration| start.elapsed() < duration) {
        let pool = if random.below(2) == 0 { seeds } else { corpus.len() };
        let mut input = random.pick(&corpus[..pool]).clone();
        for _ in 0..=random.below(4) {
            random.mutate(&mut input, &corpus, &words);
        }
        let Ok(answer) = catch_unwind(|| parse(&input)) else {
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{name}"));
            std::fs::write(&path, input).unwrap();
            panic!("input {runs} broke the {name} parser; it is in {}", path.display());
        };
        runs += 1;
        accepted += u64::from(answer.is_ok());
        // Quotations and numbers do not make an answer new.
        let message = answer.err().unwrap_or_default();
        let kind: String = message
            .split('`')
            .step_by(2)
            .flat_map(str::chars)
            .filter(char::is_ascii_lowercase)
            .take(60)
            .collect();
        if input.len() < 4096 && answers.len() < 2000 && answers.insert(kind) {
            corpus.push(input);
        }
    }
    println!(
        "{name}: {runs} inputs in {:.0?}, {accepted} accepted, {} kinds of answer",
        start.elapsed(),
        answers.len()
    );
    assert!(accepted > 0 && accepted < runs);
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    (limits.raster_cells, limits.cells) = (1 << 20, 1 << 16);
    limits
}

fn named(error: sandflux_formats::Error) -> String {
    let message = error.to_string();
    assert!(
        error.is_input() && message.starts_with("file: ") && message.len() < 20_000,
        "{message}"
    );
    message
}

fn ground(bytes: &[u8]) -> Result<(), String> {
    beside(bytes, &Sidecars::default())
}

fn beside(bytes: &[u8], sidecars: &Sidecars) -> Result<(), String> {
    let parsed = terrain::parse(Path::new("file"), bytes, sidecars, &Options::default(), &limits());
    match parsed.map_err(named)? {
        Heights::Raster(raster) => {
            let grid = raster.grid();
            assert_eq!(raster.values().len(), grid.size[0] * grid.size[1]);
            assert!(grid.bounds().as_flattened().iter().all(|x| x.is_finite()));
            assert!(grid.cell.iter().all(|&length| length > 0.0));
            assert!(raster.values().iter().all(|z| !z.is_infinite()));
        }
        Heights::Points(survey) => {
            let omitted = survey.omissions.iter().map(|omission| &omission.shots);
            for Shots { points, faces, breaklines, .. } in
                omitted.chain([&survey.shots, &survey.around])
            {
                let mut indices = faces.as_flattened().iter().chain(breaklines.as_flattened());
                assert!(indices.all(|&k| (k as usize) < points.len()));
                assert!(
                    points
                        .iter()
                        .all(|[x, y, z]| x.is_finite() && y.is_finite() && !z.is_infinite())
                );
            }
        }
    }
    Ok(())
}

#[test]
fn gmsh_files() {
    let modes = [Mode::Text, Mode::Little, Mode::Big];
    let corpus =
        ["2.2", "4.1"].iter().flat_map(|v| modes.map(|mode| samples::gmsh(v, mode))).collect();
    fuzz("gmsh", corpus, |bytes| {
        let model = gmsh::parse(Path::new("file"), bytes, &limits()).map_err(named)?;
        assert_eq!(model.elevation.len(), model.mesh.vertex_count());
        assert!(model.mesh.total_measure().is_normal());
        assert!(
            model.parts.values().flatten().all(|&facet| model.mesh.facet_cells(facet).1.is_none())
        );
        Ok(())
    });
}

#[test]
fn ascii_grids() {
    let dialects = [
        GRID.into(),
        GRID.replace('.', ","),
        GRID.replace(' ', ","),
        GRID.replace("corner", "center"),
    ];
    fuzz("grid", dialects.map(String::into_bytes).into(), ground);
}

#[test]
fn surveyed_points() {
    let survey = "Site\nid;North (m);East (m);RL;code\n1;\"1.020,5\";10;1;a\n2;21;11;2;\n";
    let dialects = [POINTS.into(), POINTS.replace(',', " "), POINTS[6..].into(), survey.into()];
    fuzz("points", dialects.map(String::into_bytes).into(), ground);
}

#[test]
fn geotiffs() {
    let extra = [
        (317, Value::Shorts(vec![3])),
        (34264, Value::Doubles(vec![1.0; 16])),
        (34737, Value::Text("UTM|")),
        (42112, Value::Text("<I role=\"scale\">2</I>")),
    ];
    let plain = samples::tiff(Mode::Little, false, &[]);
    let compressed = samples::rewritten(&samples::raster(&plain));
    let others =
        [samples::tiff(Mode::Big, false, &extra), samples::tiff(Mode::Little, true, &extra)];
    // The same bytes, taken for LZW, PackBits, ZSTD, twelve bits and an alpha band.
    let tags = [(259, 5), (259, 32773), (259, 50000), (258, 12), (277, 2)].map(|(tag, value)| {
        let rest = [(338, 2), (339, 1)].map(|(tag, value)| (tag, Value::Shorts(vec![value])));
        samples::tiff(
            Mode::Little,
            true,
            &[&rest[..], &[(tag, Value::Shorts(vec![value]))]].concat(),
        )
    });
    fuzz("geotiff", [plain, compressed].into_iter().chain(others).chain(tags).collect(), ground);
}

#[test]
fn dxf_drawings() {
    let mesh = "0\nMESH\n92\n3\n10\n0\n20\n0\n30\n0\n10\n9\n20\n0\n30\n0\n10\n0\n20\n9\n30\n0\n\
                93\n4\n90\n3\n90\n0\n90\n1\n90\n2\n0\nPOLYLINE";
    let curves = "0 LWPOLYLINE 8 \\U+0420\\M+1926E 38 7 39 1 70 1 10 0 20 0 42 1 10 5 20 5 210 0.1 230 -1 \
                  0 SPLINE 71 1 40 0 40 0 40 1 40 1 41 1 41 2 10 0 20 0 30 3 10 4 20 1 30 0 \
                  0 ELLIPSE 10 1 20 1 30 2 11 4 21 0 40 0.5 41 1 42 2 0 ARC 10 0 20 0 40 3 50 9 51 30";
    let blocks = "0 BLOCK 2 A 10 1 20 1 0 INSERT 2 B 10 0 20 0 30 1 0 ENDBLK 0 BLOCK 2 B 70 0 10 0 20 0 \
                  0 3DFACE 10 0 20 0 30 5 11 4 21 1 31 5 12 8 22 0 32 5 13 4 23 4 33 5 0 ENDBLK";
    let inserts = "0 INSERT 8 L 2 A 10 3 20 3 41 2 50 30 70 1 0 ATTRIB 2 Z 1 4 0 SEQEND 0 TEXT 10 1 20 1 30 1 \
                   0 HATCH 10 0 20 0 30 2 10 1 20 1 0 SOLID 10 0 20 0 30 1 11 1 21 0 12 0 22 1 13 1 23 1";
    let drawings = [
        DXF.into(),
        DXF.replace("0\nPOLYLINE", mesh),
        DXF.replace("70\n64", "70\n49\n72\n1"),
        DXF.replace("70\n64", "70\n9").replace("70\n128", "10\n1\n20\n2"),
        samples::drawing("", "", curves),
        samples::drawing("0 LAYER 2 L 70 0 62 7", blocks, inserts),
    ];
    fuzz("dxf", drawings.map(String::into_bytes).into(), ground);
}

#[test]
fn landxml_surfaces() {
    let quad = LANDXML.replace("7 2 3", "7 2 3 4");
    fuzz(
        "landxml",
        vec![
            LANDXML.into(),
            quad.into(),
            LANDXML.replace("Faces", "A").into(),
            samples::SOURCE.into(),
        ],
        ground,
    );
}

#[test]
fn surpac_strings() {
    fuzz("surpac", vec![samples::STRINGS.into()], ground);
}

#[test]
fn lidar() {
    let files = [0, 6]
        .into_iter()
        .flat_map(|format| [samples::las, samples::laz].map(|pack| pack(format, [1, 2, 5, 2])));
    fuzz("las", files.collect(), ground);
}

#[test]
fn sidecars() {
    let image = samples::tiff(
        Mode::Little,
        false,
        &[samples::keys(&[]), (33922, Value::Doubles(vec![0.0]))],
    );
    let auxiliary = "<PAMDataset><SRS>EPSG:2263+5703</SRS><GeoTransform>1e6,1,0,2e5,0,-1</GeoTransform>\
                     <PAMRasterBand><Scale>2</Scale><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>";
    let others = [auxiliary, "2 0 0 -2 5e5 4e6", "+proj=utm +zone=18 +ellps=GRS80 +units=ft"];
    fuzz("sidecar", SYSTEMS.into_iter().chain(others).map(Vec::from).collect(), |bytes| {
        let (mut sidecars, text) =
            (Sidecars::default(), Some(String::from_utf8_lossy(bytes).into()));
        match bytes.first() {
            Some(b'<') => sidecars.auxiliary = text,
            Some(b'0'..=b'9') => sidecars.world = text,
            _ => (sidecars.projection, sidecars.world) = (text, Some(others[1].into())),
        }
        beside(&image, &sidecars)
    });
}

#[test]
fn text_decoding() {
    let declared: [&[u8]; 3] = [
        b"<?xml encoding='Shift_JIS'?>\x92\x6e",
        b"<?xml encoding=\"ISO-2022-JP\"?>\x1b$BCO\x1b(B",
        b"$DWGCODEPAGE\n3\nANSI_936\n\xb5\xd8",
    ];
    fuzz("text", [encodings("é\nline two\n"), declared.map(Vec::from).into()].concat(), |bytes| {
        let text = decode(Path::new("file"), bytes).map_err(named)?;
        assert!(!text.contains(['\r', '\0']) && !text.starts_with('\u{feff}'));
        let again: Vec<u8> = "\u{feff}\n"
            .encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect();
        assert_eq!(decode(Path::new("file"), &again).unwrap()[1..], *text);
        Ok(())
    });
}

#[test]
fn formulas() {
    let seeds = [
        "max(0.4 - hypot(x, y), 0)",
        "-x^2^-y * 1e-3 / (t + pi)",
        "min(abs(x), sqrt(.5), exp(-y))",
    ];
    fuzz("formula", seeds.map(Vec::from).into(), |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let formula = Formula::parse(&text).map_err(|error| {
            assert!(text.get(error.span.clone()).is_some() && !error.to_string().is_empty());
            error.message
        })?;
        let value = |formula: &Formula| formula.eval([0.3, -0.7], 2.0);
        let (first, again) = (value(&formula), value(&Formula::parse(formula.text()).unwrap()));
        assert!(first == again || (first.is_nan() && again.is_nan()));
        Ok(())
    });
}

#[test]
fn geojson_outlines() {
    let grid = Grid { size: [4; 2], origin: [0.0; 2], cell: [5.0; 2] };
    let site = Dem::from_fn(grid, |_| 0.0);
    let seeds = [
        r#"{"type":"FeatureCollection","crs":{"properties":{"name":"urn:ogc:def:crs:EPSG::25832"}},
            "features":[{"type":"Feature","id":7,"properties":{"Name":"é\n"},"geometry":
            {"type":"MultiPolygon","coordinates":[[[[1,1],[9,1],[9,9],[1,1]],[[6,3],[8,3],[8,5],[6,3]]]]}},
            {"type":"Feature","geometry":null}]}"#,
        r#"{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[3,4,5]},
            {"type":"MultiLineString","coordinates":[[[1,2,3],[14,5,6]],[]]}]}"#,
        r#"{"type":"Point","coordinates":[8.5,7.1],"crs":{"properties":{"name":"OGC:1.3:CRS84"}}}"#,
    ];
    fuzz("geojson", seeds.map(Vec::from).into(), |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let sketch =
            terrain::parse_geojson("file", &text, None, &site, &limits()).map_err(named)?;
        for feature in &sketch.features {
            assert!(!feature.name.iter().any(|name| name.contains(char::is_control)));
            for (_, points) in &feature.parts {
                assert!(!points.is_empty());
                assert!(points.iter().all(|[x, y, z]| (x + y).is_finite() && !z.is_infinite()));
            }
        }
        Ok(())
    });
}
