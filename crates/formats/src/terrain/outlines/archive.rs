//! ZIP archives: KMZ, and the files of shapefiles together.

use std::path::Path;

use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder};

use super::feature::{Content, FORMATS, is_wanted};
use super::kml;
use super::shapefile::{self, Companions};
use crate::error::quote_name;
use crate::{Error, Limits, Result, decode};

struct Entry {
    /// Its path without the extension.
    stem: String,
    /// That, in lower case.
    extension: String,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    checksum: u32,
}

pub(super) fn parse(
    path: &Path,
    bytes: &[u8],
    wanted: Option<&str>,
    limits: &Limits,
) -> Result<Content> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let damaged = || refuse("the archive is damaged, cut short or encrypted".into());
    let archive = ZipArchive::from_slice(bytes).map_err(|_| damaged())?;
    let mut entries = Vec::new();
    let mut directory = archive.entries();
    while let Some(record) = directory.next_entry().map_err(|_| damaged())? {
        let name = String::from_utf8_lossy(record.file_path().as_ref()).into_owned();
        // macOS adds a file of its own for each of the user's.
        if let Some((stem, end)) = name.rsplit_once('.').filter(|_| !name.starts_with("__MACOSX")) {
            entries.push(Entry {
                stem: stem.into(),
                extension: end.to_lowercase(),
                place: record.wayfinder(),
                method: record.compression_method(),
                checksum: record.crc32(),
            });
        }
    }
    // All that is unpacked counts towards the limit on one file.
    let room = std::cell::Cell::new(usize::try_from(limits.file_bytes).unwrap_or(usize::MAX));
    let unpack = |entry: &Entry| {
        let packed = archive.get_entry(entry.place).map_err(|_| damaged())?;
        let size = usize::try_from(entry.place.uncompressed_size_hint()).unwrap_or(usize::MAX);
        room.set(room.get().checked_sub(size).ok_or_else(|| Error::Limit {
            path: path.into(),
            size: "it unpacks to too many bytes".into(),
            limit: "file_bytes",
            most: limits.file_bytes,
        })?);
        let content = match entry.method == CompressionMethod::STORE {
            true => Some(packed.data().to_vec()),
            false => miniz_oxide::inflate::decompress_to_vec_with_limit(packed.data(), size).ok(),
        };
        let is_whole =
            |bytes: &Vec<u8>| bytes.len() == size && rawzip::crc32(bytes) == entry.checksum;
        content.filter(is_whole).ok_or_else(damaged)
    };
    let with =
        |extension: &'static str| entries.iter().filter(move |entry| entry.extension == extension);

    // The first KML file of a KMZ is its document, and the others are what that links to.
    if let Some(document) = with("kml").next() {
        let content = kml::parse(&decode(path, &unpack(document)?)?, wanted).map_err(refuse)?;
        return Ok(Content { format: "KMZ", ..content.ok_or_else(|| refuse(FORMATS.into()))? });
    }
    let layer = |entry: &Entry| entry.stem.rsplit('/').next().unwrap_or_default().to_owned();
    let layers = Vec::from_iter(with("shp").map(layer));
    if layers.is_empty() {
        return Err(refuse(
            "it is an archive or a workbook with no KML file and no shapefile".into(),
        ));
    }
    let names = Vec::from_iter(layers.iter().map(String::as_str));
    let mut content = Content::layered("zipped shapefile", &names, wanted).map_err(refuse)?;
    for (shapes, name) in with("shp").zip(names).filter(|(_, name)| is_wanted(name, wanted)) {
        let beside = |end: &str| {
            let is_it = |entry: &&Entry| entry.stem == shapes.stem && entry.extension == end;
            entries.iter().find(is_it).map(unpack).transpose()
        };
        let own = shapefile::parse(&unpack(shapes)?, &Companions::of(beside)?)
            .map_err(|cause| refuse(format!("in {}, {cause}", quote_name(name))))?;
        content.sheets.extend(own.sheets);
        content.warnings.extend(own.warnings);
    }
    Ok(content)
}
