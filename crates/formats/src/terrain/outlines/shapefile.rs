//! ESRI's shapefile: shapes in one file, with their attributes and their system in others.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::{Point, PointM, PointZ, PolygonRing, Shape, ShapeReader};

use super::feature::{Content, Fault, Feature, Form, Part, Sheet};
use crate::terrain::crs::System;
use crate::text::{by_label, code_page};
use crate::{Limits, Result, decode, read_bytes};

pub(super) const SIGNATURE: &[u8] = b"\0\0\x27\x0a";
/// The code pages that a table's header may name, by their marks.
const CODE_PAGES: [(u8, u16); 11] = [
    (0x13, 932),
    (0x26, 866),
    (0x4d, 936),
    (0x4e, 949),
    (0x4f, 950),
    (0x65, 866),
    (0xc8, 1250),
    (0xc9, 1251),
    (0xca, 1254),
    (0xcb, 1253),
    (0xcc, 1257),
];

/// The contents of the files beside a file of outlines that are read with it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Companions {
    /// `NAME.prj`, the coordinate system.
    pub projection: Option<Vec<u8>>,
    /// `NAME.dbf`, a shapefile's attributes.
    pub table: Option<Vec<u8>>,
    /// `NAME.shx`, where each of its shapes starts.
    pub index: Option<Vec<u8>>,
    /// `NAME.cpg`, the encoding of its attributes.
    pub encoding: Option<Vec<u8>>,
    /// Whether `NAME.gpkg-wal` holds edits that are not yet in a GeoPackage.
    pub has_pending_edits: bool,
}

impl Companions {
    const EXTENSIONS: [&str; 4] = ["prj", "dbf", "shx", "cpg"];

    fn find(path: &Path, extension: &str) -> Option<PathBuf> {
        let is_shapefile = path.extension().is_some_and(|own| own.eq_ignore_ascii_case("shp"));
        let names =
            [extension.into(), extension.to_uppercase()].map(|end| path.with_extension(end));
        let found = names.into_iter().find(|file| file.is_file() && file != path);
        found.filter(|_| is_shapefile || extension == "prj")
    }

    pub(super) fn files(path: &Path) -> impl Iterator<Item = PathBuf> {
        Self::EXTENSIONS.into_iter().filter_map(|extension| Self::find(path, extension))
    }

    /// Takes each from a function of its extension.
    pub(super) fn of(content: impl Fn(&str) -> Result<Option<Vec<u8>>>) -> Result<Self> {
        let [projection, table, index, encoding] = Self::EXTENSIONS.map(content);
        Ok(Self {
            projection: projection?,
            table: table?,
            index: index?,
            encoding: encoding?,
            has_pending_edits: false,
        })
    }

    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let content = |end: &str| Self::find(path, end).map(|file| read_bytes(&file, limits));
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        let has_pending_edits = std::fs::metadata(log).is_ok_and(|log| log.len() > 0);
        Ok(Self { has_pending_edits, ..Self::of(|end| content(end).transpose())? })
    }

    pub(super) fn system(&self) -> Option<System> {
        let bytes = self.projection.as_ref()?;
        let text = decode(Path::new(""), bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes));
        (!text.trim().is_empty()).then(|| System::of_text(&text, "the .prj file"))
    }
}

pub(super) fn parse(bytes: &[u8], companions: &Companions) -> Fault<Content> {
    let reader = match &companions.index {
        Some(index) => ShapeReader::with_shx(Cursor::new(bytes), Cursor::new(&index[..])),
        None => ShapeReader::new(Cursor::new(bytes)),
    };
    let mut reader = reader.map_err(|_| "its header or its .shx file is damaged or cut short")?;
    let mut features = Vec::new();
    for shape in reader.iter_shapes() {
        let position = format!("feature {}", features.len() + 1);
        let shape = shape.map_err(|_| format!("{position}: its shape is damaged or cut short"))?;
        let mut feature = Feature { parts: parts(&shape), ..Feature::at(position) };
        feature.parts.retain(|(_, points)| !points.is_empty());
        feature.forget_zero_heights();
        features.push(feature);
    }
    let mut warnings = Vec::new();
    match &companions.table {
        Some(table) => add_attributes(&mut features, table, companions.encoding.as_deref())?,
        None => {
            warnings.push("no .dbf file lies beside it, so it has no names or attributes".into())
        }
    }
    let sheet = Sheet { features, system: companions.system().unwrap_or_default() };
    Ok(Content { warnings, ..Content::of("shapefile", sheet) })
}

fn parts(shape: &Shape) -> Vec<Part> {
    type Place<P> = fn(&P) -> [f64; 3];
    fn dots<P>(points: &[P], place: Place<P>) -> Vec<Part> {
        points.iter().map(|point| (Form::Point, vec![place(point)])).collect()
    }
    fn lines<P>(lines: &[Vec<P>], place: Place<P>) -> Vec<Part> {
        lines.iter().map(|line| (Form::Line, line.iter().map(place).collect())).collect()
    }
    // The format tells holes by their sense, which many writers get wrong.
    fn rings<P>(rings: &[PolygonRing<P>], place: Place<P>) -> Vec<Part> {
        super::cad::nested(
            rings.iter().map(|ring| ring.points().iter().map(place).collect()).collect(),
        )
        .concat()
    }
    let plain: Place<Point> = |point| [point.x, point.y, f64::NAN];
    let measured: Place<PointM> = |point| [point.x, point.y, f64::NAN];
    let raised: Place<PointZ> = |point| [point.x, point.y, point.z];
    match shape {
        Shape::Point(point) => dots(&[*point], plain),
        Shape::PointM(point) => dots(&[*point], measured),
        Shape::PointZ(point) => dots(&[*point], raised),
        Shape::Multipoint(shape) => dots(shape.points(), plain),
        Shape::MultipointM(shape) => dots(shape.points(), measured),
        Shape::MultipointZ(shape) => dots(shape.points(), raised),
        Shape::Polyline(shape) => lines(shape.parts(), plain),
        Shape::PolylineM(shape) => lines(shape.parts(), measured),
        Shape::PolylineZ(shape) => lines(shape.parts(), raised),
        Shape::Polygon(shape) => rings(shape.rings(), plain),
        Shape::PolygonM(shape) => rings(shape.rings(), measured),
        Shape::PolygonZ(shape) => rings(shape.rings(), raised),
        Shape::NullShape | Shape::Multipatch(_) => Vec::new(),
    }
}

/// Gives each feature its record, and takes out those whose record is deleted. A record is text
/// in fields of fixed widths. The `dbase` crate passes over a deleted one, which would give each
/// later shape its neighbour's name.
fn add_attributes(features: &mut Vec<Feature>, table: &[u8], label: Option<&[u8]>) -> Fault {
    const DAMAGED: &str = "its .dbf file is damaged or cut short";
    let header: &[u8; 32] = table.first_chunk().ok_or(DAMAGED)?;
    let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
    let [start, length] =
        [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
    if count != features.len() {
        let shapes = features.len();
        return Err(format!("it has {shapes} shapes, but its .dbf file has {count} records"));
    }
    let marked = || code_page(CODE_PAGES.iter().find(|page| page.0 == header[29])?.1);
    let encoding = label.and_then(|label| by_label(label.trim_ascii())).or_else(marked);
    let text = |bytes: &[u8]| {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let likely: &Encoding = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        encoding.unwrap_or(likely).decode_without_bom_handling(bytes).0.trim().to_owned()
    };
    let fields = table.get(32..start).ok_or(DAMAGED)?.as_chunks::<32>().0;
    let mut kept = Vec::new();
    for (index, mut feature) in features.drain(..).enumerate() {
        let record = table.get(start + index * length..).and_then(|rest| rest.get(..length));
        let (mark, mut rest) = record.and_then(<[u8]>::split_first).ok_or(DAMAGED)?;
        for field in fields.iter().take_while(|field| field[0] != b'\r') {
            let value = text(rest.split_off(..usize::from(field[16])).ok_or(DAMAGED)?);
            let value = match field[11] {
                b'N' | b'F' => {
                    value.parse().map_or(String::new(), |number: f64| number.to_string())
                }
                b'C' | b'D' => value,
                _ => continue,
            };
            feature.set(&text(&field[..11]), &value);
        }
        kept.extend((*mark != b'*').then_some(feature));
    }
    *features = kept;
    Ok(())
}
