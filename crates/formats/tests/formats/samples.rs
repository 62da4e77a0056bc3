//! Small files in each format, laid out as the formats' specifications say.

use std::path::Path;

use sandflux_formats::terrain::{self, Heights, Raster};
use sandflux_formats::{Limits, Result};

pub const GRID: &str = "ncols 3\nnrows 2\nxllcorner 500000.5\nyllcorner 4000000\ncellsize 2.5\nNODATA_value -9999\n1.5 2 3\n4 -9999 6.25\n";
pub const POINTS: &str = "x,y,z\n10.5,20,1.25\n11,20.5,2\n12,23,-3\n";

pub fn heights(bytes: impl AsRef<[u8]>) -> Result<Heights> {
    terrain::parse(Path::new("site"), bytes.as_ref(), None, &Limits::default())
}

pub fn raster(bytes: impl AsRef<[u8]>) -> Raster {
    match heights(bytes).unwrap() {
        Heights::Raster(raster) => raster,
        other => panic!("{other:?}"),
    }
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    heights(bytes).unwrap_err().to_string()
}

/// A raster's values with −1 for no data, so that they can be compared.
pub fn values(raster: &Raster) -> Vec<f64> {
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
pub fn rewritten(raster: &Raster) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path =
        raster.write_like(&folder.path().join("copy"), |cell| raster.values()[cell]).unwrap();
    std::fs::read(path).unwrap()
}
