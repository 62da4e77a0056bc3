//! The sections of version 2.2.

use super::contents::Contents;
use super::cursor::Cursor;
use super::elements::Kind;
use crate::Result;

/// The count that opens a section, on a line of text.
fn count(cursor: &mut Cursor, what: &str) -> Result<u64> {
    let count = cursor.text(&format!("the number of {what}"))?;
    cursor.rest_of_line();
    cursor.check_count(count, what)
}

pub(super) fn nodes(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    for _ in 0..count(cursor, "nodes")? {
        contents.nodes.push((cursor.natural("a node's tag")?, cursor.position()?));
    }
    Ok(())
}

/// Text gives the type and the number of labels for each element, and binary for each run.
pub(super) fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<()> {
    let (mut run, mut kind, mut labels) = (0, Kind::Point, 0);
    for _ in 0..count(cursor, "elements")? {
        while cursor.is_binary() && run == 0 {
            kind = Kind::of(cursor.int("an element type")?, cursor)?;
            run = cursor.natural("the number of elements")?;
            labels = cursor.natural("the number of tags")?;
        }
        let tag = cursor.natural("an element's tag")?;
        if cursor.is_binary() {
            run -= 1;
        } else {
            kind = Kind::of(cursor.int("an element type")?, cursor)?;
            labels = cursor.natural("the number of tags")?;
        }
        let group = if labels > 0 { cursor.int("a physical group")? } else { 0 };
        for _ in 1..labels {
            cursor.int("a tag")?;
        }
        if group != 0 {
            contents.groups.entry(group).or_insert_with(|| vec![group]);
        }
        contents.add(kind, tag, group, kind.nodes(|| cursor.natural("a node's tag"))?);
    }
    Ok(())
}
