//! Gmsh's element types.

use super::cursor::Cursor;
use crate::Result;

/// The elements that a usable mesh holds.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Point,
    Line,
    /// A line of higher order, with this many nodes. It is passed over, so that the refusal names
    /// the triangles that come with it.
    Curve(usize),
    Triangle,
}

impl Kind {
    pub fn of(code: i64, cursor: &Cursor) -> Result<Self> {
        let first_order = "mesh with `Mesh.ElementOrder = 1`";
        let (name, advice) = match code {
            15 => return Ok(Self::Point),
            1 => return Ok(Self::Line),
            2 => return Ok(Self::Triangle),
            8 => return Ok(Self::Curve(3)),
            26..=28 => return Ok(Self::Curve(code as usize - 22)),
            9 => ("second-order (six-node) triangles", first_order),
            20..=25 | 42..=46 | 52..=56 => ("high-order triangles", first_order),
            62..=66 => ("high-order lines", first_order),
            3 | 10 | 16 | 36..=41 | 47..=51 => {
                ("quadrilaterals (quadrangles)", "mesh without `Recombine`")
            }
            4 | 11 | 29..=31 => ("tetrahedra", "mesh only the ground's surface, with `gmsh -2`"),
            5..=7 | 12..=14 | 17..=19 => {
                ("hexahedra, prisms or pyramids", "mesh only the ground's surface, with `gmsh -2`")
            }
            _ => ("elements of an unknown kind", "save a plain two-dimensional mesh"),
        };
        Err(cursor.fault(format!(
            "the mesh has {name} (type {code}), but only three-node triangles can be used; {advice}"
        )))
    }

    /// Reads an element's node tags, and keeps the first three.
    pub fn nodes(self, mut tag: impl FnMut() -> Result<u64>) -> Result<[u64; 3]> {
        let count = match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Curve(count) => count,
            Self::Triangle => 3,
        };
        let mut nodes = [0; 3];
        for index in 0..count {
            let tag = tag()?;
            if let Some(node) = nodes.get_mut(index) {
                *node = tag;
            }
        }
        Ok(nodes)
    }
}
