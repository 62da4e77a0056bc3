//! VTK's XML files for unstructured grids (`.vtu`) and for series of them in time (`.pvd`).

use std::io::{self, Write};

use base64_simd::STANDARD as BASE64;
use sandflux_mesh::{Mesh, Point};

/// The bytes that are encoded at once: a multiple of 3, so that Base64 adds no padding.
const BLOCK: usize = 3 << 14;

/// A named field on a mesh.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Array<'a> {
    /// A number at each vertex.
    Point(&'a str, &'a [f64]),
    /// A number in each cell.
    Cell(&'a str, &'a [f64]),
    /// A vector in each cell, written with three components.
    CellVectors(&'a str, &'a [Point]),
}

/// Writes a mesh and its fields in full precision. Its points lie in the plane z = 0, and the
/// first field at the vertices is the one that a viewer warps by.
///
/// # Errors
/// Fails if the file cannot be written, or an array does not fit the mesh.
pub fn write(out: &mut dyn Write, mesh: &Mesh, arrays: &[Array]) -> io::Result<()> {
    let (points, cells) = (mesh.vertex_count(), mesh.cell_count());
    open(out, "UnstructuredGrid")?;
    writeln!(out, r#"<Piece NumberOfPoints="{points}" NumberOfCells="{cells}">"#)?;
    match arrays.iter().find(|array| matches!(array, Array::Point(..))) {
        Some(Array::Point(name, _)) => writeln!(out, r#"<PointData Scalars="{}">"#, escape(name))?,
        _ => writeln!(out, "<PointData>")?,
    }
    for array in arrays {
        if let Array::Point(name, values) = array {
            scalars(out, name, values, points)?;
        }
    }
    writeln!(out, "</PointData>\n<CellData>")?;
    for array in arrays {
        match array {
            Array::Point(..) => {}
            Array::Cell(name, values) => scalars(out, name, values, cells)?,
            Array::CellVectors(name, values) => vectors(out, name, values, cells)?,
        }
    }
    writeln!(out, "</CellData>\n<Points>")?;
    vectors(out, "Points", mesh.points(), points)?;
    writeln!(out, "</Points>\n<Cells>")?;
    let vertices = mesh.cells().iter().map(|vertex| vertex.to_le_bytes());
    data(out, "connectivity", r#"type="Int32""#, vertices, mesh.cells().len())?;
    let ends = (0..cells).map(|cell| (((cell + 1) * mesh.corners()) as u64).to_le_bytes());
    data(out, "offsets", r#"type="Int64""#, ends, cells)?;
    let (line, triangle) = (3, 5);
    let kind = if mesh.dim() == 1 { line } else { triangle };
    data(out, "types", r#"type="UInt8""#, std::iter::repeat_n([kind], cells), cells)?;
    writeln!(out, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// Writes a series from the time of each frame and its file's path relative to the series.
///
/// # Errors
/// Fails if the file cannot be written.
pub fn write_series(out: &mut dyn Write, frames: &[(f64, String)]) -> io::Result<()> {
    open(out, "Collection")?;
    for (time, file) in frames {
        writeln!(out, r#"<DataSet timestep="{time:?}" part="0" file="{}"/>"#, escape(file))?;
    }
    writeln!(out, "</Collection>\n</VTKFile>")
}

fn open(out: &mut dyn Write, kind: &str) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    let layout = r#"version="1.0" byte_order="LittleEndian" header_type="UInt64""#;
    writeln!(out, "<VTKFile type=\"{kind}\" {layout}>\n<{kind}>")
}

fn scalars(out: &mut dyn Write, name: &str, values: &[f64], count: usize) -> io::Result<()> {
    data(out, name, r#"type="Float64""#, values.iter().map(|value| value.to_le_bytes()), count)
}

fn vectors(out: &mut dyn Write, name: &str, values: &[Point], count: usize) -> io::Result<()> {
    let triple = |&[x, y]: &Point| {
        let mut bytes = [0; 24];
        bytes[..16].copy_from_slice([x, y].map(f64::to_le_bytes).as_flattened());
        bytes
    };
    data(out, name, r#"type="Float64" NumberOfComponents="3""#, values.iter().map(triple), count)
}

/// Writes the array's size and then its items, as one run of Base64.
fn data<const BYTES: usize>(
    out: &mut dyn Write,
    name: &str,
    kind: &str,
    items: impl ExactSizeIterator<Item = [u8; BYTES]>,
    count: usize,
) -> io::Result<()> {
    if items.len() != count {
        return Err(io::Error::other(format!("`{name}` has {} values, not {count}", items.len())));
    }
    writeln!(out, r#"<DataArray Name="{}" {kind} format="binary">"#, escape(name))?;
    let (mut bytes, mut text) = (Vec::with_capacity(BLOCK + BYTES), Vec::new());
    bytes.extend(((count * BYTES) as u64).to_le_bytes());
    for item in items {
        bytes.extend_from_slice(&item);
        if bytes.len() >= BLOCK {
            BASE64.encode_append(&bytes[..BLOCK], &mut text);
            out.write_all(&text)?;
            bytes.drain(..BLOCK);
            text.clear();
        }
    }
    BASE64.encode_append(bytes, &mut text);
    out.write_all(&text)?;
    writeln!(out, "\n</DataArray>")
}

/// Text as the value of an attribute. XML cannot hold most control characters in any form.
fn escape(text: &str) -> String {
    let each = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => format!("&#{};", c as u32),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => c.into(),
    };
    text.chars().map(each).collect()
}
