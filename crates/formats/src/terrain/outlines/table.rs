//! Tables in text with a column of well-known text, as QGIS, databases and spreadsheets save them.

use csv::StringRecord;

use super::feature::{Content, Fault, Feature, Sheet};
use super::geometry;
use crate::terrain::crs::System;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// A field's geometry, and the code that PostGIS writes before it.
fn split(field: &str) -> (Option<&str>, &str) {
    let coded = field.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    coded.map_or((None, field), |(code, shape)| (Some(code), shape))
}

fn is_geometry(field: &str) -> bool {
    geometry::is_text(split(field).1)
}

fn rows(text: &str, delimiter: u8) -> Vec<StringRecord> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    let bare = |row: StringRecord| {
        let mut bare = StringRecord::from_iter(row.iter().map(crate::terrain::fields::bare));
        bare.set_position(row.position().cloned());
        bare
    };
    let rows = reader.from_reader(text.as_bytes()).into_records().flatten().map(bare);
    rows.filter(|row| row.iter().any(|field| !field.is_empty())).collect()
}

/// `None` if no field is a geometry.
pub(super) fn parse(text: &str, system: Option<System>) -> Fault<Option<Content>> {
    // The right delimiter leaves the geometries whole. Where several do, it gives the most fields.
    let merit = |rows: &Vec<StringRecord>| {
        let shapes = || rows.iter().flatten().filter(|field| is_geometry(field));
        let is_whole = |field: &&str| field.ends_with(')');
        (shapes().filter(is_whole).count(), shapes().count(), rows.iter().flatten().count())
    };
    let rows = DELIMITERS.map(|delimiter| rows(text, delimiter)).into_iter().max_by_key(merit);
    let rows = rows.unwrap_or_default();
    let found =
        |(index, row): (usize, &StringRecord)| Some((index, row.iter().position(is_geometry)?));
    let Some((first, column)) = rows.iter().enumerate().find_map(found) else { return Ok(None) };
    let is_blank = |row: &StringRecord| {
        row.get(column).is_none_or(|field| field.is_empty() || field.ends_with("EMPTY"))
    };
    let heading = rows[..first].iter().rposition(|row| !is_blank(row));
    let keys = heading.map(|index| rows[index].clone()).unwrap_or_default();

    let mut sheet = Sheet { features: Vec::new(), system: system.unwrap_or_default() };
    let mut first_code = None;
    for row in rows[heading.map_or(first, |index| index + 1)..].iter().filter(|row| **row != keys) {
        let line = row.position().map_or(0, csv::Position::line);
        let mut feature = Feature::at(format!("line {line}"));
        if !is_blank(row) {
            let (code, shape) = split(&row[column]);
            if *first_code.get_or_insert(code) != code {
                return Err(format!("line {line}: its SRID is not that of the lines before it"));
            }
            feature.parts =
                geometry::of_text(shape).map_err(|cause| format!("line {line}: {cause}"))?;
        }
        for (_, (key, value)) in keys.iter().zip(row).enumerate().filter(|(at, _)| *at != column) {
            feature.set(key, value);
        }
        feature.forget_zero_heights();
        sheet.features.push(feature);
    }
    if let Some(code) = first_code.flatten().filter(|code| *code != "0") {
        sheet.system = System::of_text(&format!("EPSG:{code}"), "its SRID");
    }
    Ok(Some(Content::of("table of WKT", sheet)))
}
