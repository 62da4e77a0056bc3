//! GeoPackage: an SQLite database with a table for each layer.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};

use super::feature::{Content, Fault, Feature, Sheet, is_wanted};
use super::geometry;
use super::shapefile::Companions;
use crate::Limits;
use crate::error::{quote, quote_name};
use crate::terrain::crs::System;

pub(super) const SIGNATURE: &[u8] = b"SQLite format 3\0";
/// The bytes of the header that say whether edits go to a separate log.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;

struct Layer {
    table: String,
    column: String,
    system: i64,
}

fn damaged(cause: rusqlite::Error) -> String {
    format!("it is damaged, or is no GeoPackage with features: {}", quote(&cause.to_string()))
}

pub(super) fn parse(
    bytes: &[u8],
    companions: &Companions,
    wanted: Option<&str>,
    limits: &Limits,
) -> Fault<Content> {
    // SQLite works on a copy in memory, so it leaves nothing beside the user's file.
    let mut copy = bytes.to_vec();
    copy.get_mut(JOURNAL_MODE).into_iter().for_each(|mode| mode.fill(1));
    let mut database = Connection::open_in_memory().map_err(damaged)?;
    database.deserialize_read_exact(MAIN_DB, &copy[..], copy.len(), true).map_err(damaged)?;
    // A view is a program, which need never end.
    database
        .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)
        .map_err(damaged)?;

    let layers = layers(&database).map_err(damaged)?;
    let names = Vec::from_iter(layers.iter().map(|layer| &*layer.table));
    let mut content = Content::layered("GeoPackage", &names, wanted)?;
    for layer in layers.iter().filter(|layer| is_wanted(&layer.table, wanted)) {
        if !is_table(&database, &layer.table).map_err(damaged)? {
            let name = quote_name(&layer.table);
            content.warnings.push(format!("its layer {name} is no table, so it was left out"));
            continue;
        }
        // Each row takes some bytes, unless the pages of a damaged file lead round in a ring.
        let most = limits.cells.min(bytes.len() as u64);
        let features = features(&database, layer, layers.len() > 1, most)?;
        let system = system(&database, layer.system).map_err(damaged)?;
        content.sheets.push(Sheet { features, system });
    }
    content.warnings.extend(companions.has_pending_edits.then(|| {
        "its latest edits are still in the -wal file beside it, and were not read; close it in the \
         program that has it open"
            .to_owned()
    }));
    Ok(content)
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let query = "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns LIMIT 10000";
    let layer = |row: &rusqlite::Row| {
        Ok(Layer { table: row.get(0)?, column: row.get(1)?, system: row.get(2)? })
    };
    database.prepare(query)?.query_map([], layer)?.collect()
}

fn is_table(database: &Connection, name: &str) -> rusqlite::Result<bool> {
    let query = "SELECT 1 FROM sqlite_master WHERE name = ?1 COLLATE NOCASE AND rootpage > 0";
    database.prepare(query)?.exists([name])
}

fn system(database: &Connection, id: i64) -> rusqlite::Result<System> {
    let query = "SELECT organization, organization_coordsys_id, definition \
                 FROM gpkg_spatial_ref_sys WHERE srs_id = ?1";
    let system = |row: &rusqlite::Row| {
        let authority: String = row.get(0)?;
        let code: i64 = row.get(1)?;
        let definition: String = row.get(2)?;
        let is_undefined = definition.to_lowercase().contains("undefined");
        Ok(match authority.eq_ignore_ascii_case("EPSG") {
            true if is_undefined => System::of_text(&format!("EPSG:{code}"), "its system"),
            false if is_undefined => System::default(),
            _ => System::of_text(&definition, "its system"),
        })
    };
    Ok(database.query_row(query, [id], system).optional()?.unwrap_or_default())
}

fn features(
    database: &Connection,
    layer: &Layer,
    is_one_of_many: bool,
    most: u64,
) -> Fault<Vec<Feature>> {
    let query = format!("SELECT * FROM \"{}\"", layer.table.replace('"', "\"\""));
    let mut statement = database.prepare(&query).map_err(damaged)?;
    // The driver panics on the name of a column that is not UTF-8, so the names are read as values.
    let mut columns =
        database.prepare("SELECT name, pk FROM pragma_table_xinfo(?1)").map_err(damaged)?;
    let columns = columns.query_map([&layer.table], |row| Ok((row.get(0)?, row.get(1)?)));
    let columns: Vec<(String, bool)> = columns.and_then(Iterator::collect).map_err(damaged)?;
    let mut rows = statement.query([]).map_err(damaged)?;
    let mut features = Vec::new();
    while let Some(row) = rows.next().map_err(damaged)? {
        let mut feature = Feature::at(format!("feature {}", features.len() + 1));
        if is_one_of_many {
            feature.position += &format!(" of {}", quote_name(&layer.table));
        }
        for (index, (key, is_primary)) in columns.iter().enumerate() {
            match row.get_ref(index).map_err(damaged)? {
                ValueRef::Blob(blob) if key.eq_ignore_ascii_case(&layer.column) => {
                    feature.parts = geometry::of_blob(blob)
                        .map_err(|cause| format!("{}: {cause}", feature.position))?;
                }
                ValueRef::Integer(id) if *is_primary => feature.name = Some(id.to_string()),
                ValueRef::Integer(number) => feature.set(key, &number.to_string()),
                ValueRef::Real(number) => feature.set(key, &number.to_string()),
                ValueRef::Text(text) => feature.set(key, &String::from_utf8_lossy(text)),
                ValueRef::Blob(_) | ValueRef::Null => {}
            }
        }
        feature.forget_zero_heights();
        features.push(feature);
        if features.len() as u64 > most {
            return Err(format!("it has over {most} features, so it is damaged or too large"));
        }
    }
    Ok(features)
}
