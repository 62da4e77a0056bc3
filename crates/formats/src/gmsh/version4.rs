//! The sections of version 4.1.

use super::contents::Contents;
use super::cursor::Cursor;
use super::elements::Kind;
use crate::Result;

/// Finds the physical groups of each curve.
pub(super) fn entities(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    let counts: Vec<u64> =
        (0..4).map(|_| cursor.size("the number of entities")).collect::<Result<_>>()?;
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let tag = cursor.int("an entity's tag")?;
            for _ in 0..if dimension == 0 { 3 } else { 6 } {
                cursor.float("an entity's bounds")?;
            }
            let groups = tags(cursor)?;
            if dimension > 0 {
                tags(cursor)?;
            }
            if dimension == 1 {
                contents.groups.insert(tag, groups);
            }
        }
    }
    Ok(())
}

fn tags(cursor: &mut Cursor) -> Result<Vec<i64>> {
    (0..cursor.size("the number of tags")?).map(|_| cursor.int("a tag")).collect()
}

/// Reads a section made of blocks. `block` gets the entity's dimension and tag, a third number
/// that depends on the section, and the block's length.
fn blocks(
    cursor: &mut Cursor,
    what: &str,
    mut block: impl FnMut(&mut Cursor, [i64; 3], u64) -> Result<()>,
) -> Result<()> {
    let blocks = cursor.size("the number of blocks")?;
    let total = cursor.size(&format!("the number of {what}"))?;
    let mut left = cursor.check_count(total, what)?;
    cursor.size("the least tag")?;
    cursor.size("the greatest tag")?;
    for _ in 0..blocks {
        let head = [cursor.int("a dimension")?, cursor.int("an entity")?, cursor.int("a type")?];
        let count = cursor.size("the length of a block")?;
        left = (left.checked_sub(count)).ok_or_else(|| {
            cursor.fault(format!("the blocks hold more than the {total} {what} declared"))
        })?;
        block(cursor, head, count)?;
    }
    match left {
        0 => Ok(()),
        _ => Err(cursor.fault(format!("{left} of the {total} {what} declared are missing"))),
    }
}

pub(super) fn nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    blocks(cursor, "nodes", |cursor, [dimension, _, parametric], count| {
        let tags: Vec<u64> =
            (0..count).map(|_| cursor.size("a node's tag")).collect::<Result<_>>()?;
        for tag in tags {
            contents.nodes.push((tag, cursor.position()?));
            for _ in 0..if parametric == 0 { 0 } else { dimension } {
                cursor.float("a parametric coordinate")?;
            }
        }
        Ok(())
    })
}

pub(super) fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    blocks(cursor, "elements", |cursor, [_, entity, code], count| {
        let kind = Kind::of(code, cursor)?;
        for _ in 0..count {
            let tag = cursor.size("an element's tag")?;
            contents.add(kind, tag, entity, kind.nodes(|| cursor.size("a node's tag"))?);
        }
        Ok(())
    })
}
