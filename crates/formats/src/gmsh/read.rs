//! Reads the sections of a Gmsh file.

use std::path::Path;

use super::contents::{Contents, Model};
use super::cursor::Cursor;
use super::{version2, version4};
use crate::error::quote;
use crate::{Limits, Result, decode, read_bytes};

/// Reads a mesh of three-node triangles.
///
/// # Errors
/// Refuses other elements by name, and damaged, degenerate, cracked or oversized meshes.
pub fn read(path: &Path, limits: &Limits) -> Result<Model> {
    parse(path, &read_bytes(path, limits)?, limits)
}

/// [`read`] for bytes in memory. `path` is for messages.
///
/// # Errors
/// As [`read`].
pub fn parse(path: &Path, bytes: &[u8], limits: &Limits) -> Result<Model> {
    let mut words = bytes.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let binary = words.next() == Some(b"$MeshFormat") && words.nth(1) == Some(b"1");
    let text = if binary { None } else { Some(decode(path, bytes)?) };
    let mut cursor = Cursor::new(path, text.as_ref().map_or(bytes, |text| text.as_bytes()), limits);
    let version4 = header(&mut cursor)?;
    let mut contents = Contents::default();
    while let Some(section) = cursor.next_section() {
        match (section.as_str(), version4) {
            ("PhysicalNames", _) => names(&mut cursor, &mut contents)?,
            ("Nodes", false) => version2::nodes(&mut cursor, &mut contents)?,
            ("Elements", false) => version2::elements(&mut cursor, &mut contents)?,
            ("Entities", true) => version4::entities(&mut cursor, &mut contents)?,
            ("Nodes", true) => version4::nodes(&mut cursor, &mut contents)?,
            ("Elements", true) => version4::elements(&mut cursor, &mut contents)?,
            ("PartitionedEntities" | "ParametricNodes", _) => {
                let advice = "save the mesh without partitions or parametric coordinates";
                return Err(cursor.fault(format!("${section} is not supported; {advice}")));
            }
            _ => {
                cursor.skip_section(&section)?;
                continue;
            }
        }
        cursor.close(&section)?;
    }
    contents.groups_erased = !version4 && contents.groups.is_empty();
    contents.into_model(path)
}

/// Reads `$MeshFormat`, and tells whether the version is 4.1.
fn header(cursor: &mut Cursor) -> Result<bool> {
    let resave = "save it as 2.2 or 4.1, with `gmsh FILE -save -format msh41`";
    loop {
        match cursor.next_section() {
            // Version 1 has no header, and opens with its nodes.
            Some(section) if section == "NOD" || section == "NOE" => {
                return Err(cursor.fault(format!("version 1 is not supported; {resave}")));
            }
            Some(section) if section == "MeshFormat" => break,
            Some(section) => cursor.skip_section(&section)?,
            None => {
                let advice = "mesh a .geo file first, with `gmsh -2 FILE.geo`";
                return Err(
                    cursor.fault(format!("no $MeshFormat, so this is no Gmsh mesh; {advice}"))
                );
            }
        }
    }
    let version4 = match cursor.word("the version")? {
        "2" | "2.0" | "2.1" | "2.2" => false,
        "4.1" => true,
        other => {
            return Err(
                cursor.fault(format!("version {} is not supported; {resave}", quote(other)))
            );
        }
    };
    let (binary, size) = (cursor.text::<u8>("the file type")?, cursor.text("the data size")?);
    if binary != 0 {
        cursor.use_binary(size)?;
    }
    cursor.close("MeshFormat")?;
    Ok(version4)
}

/// Reads `$PhysicalNames`, which is text in every encoding.
fn names(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    for _ in 0..cursor.text::<u64>("the number of names")? {
        let (dimension, group) = (cursor.text::<u8>("a dimension")?, cursor.text("a group's tag")?);
        let name = cursor.rest_of_line();
        if dimension == 1 {
            contents.names.insert(group, name.trim().trim_matches('"').into());
        }
    }
    Ok(())
}
