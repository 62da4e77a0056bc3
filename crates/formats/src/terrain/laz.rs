//! The compressed points of a LAZ file. The `laz` crate decodes them, but trusts the sizes that a
//! file gives, so those are checked here first.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LazItem, LazItemType, LazVlr};

/// The code of the first compressor, which had no chunks.
const UNCHUNKED: u8 = 1;
/// Each extra byte takes a model of its own, and no real file comes near this size of a point.
const LARGEST_POINT: usize = 1024;

/// Gives `take` each of `count` points of `size` bytes that start at an offset in the file.
pub(super) fn expand(
    file: &[u8],
    start: usize,
    settings: &[u8],
    [count, size]: [usize; 2],
    take: &mut dyn FnMut(&[u8]),
) -> Result<(), String> {
    let laszip = LazVlr::from_buffer(settings).ok().filter(|laszip| fits(laszip.items(), size));
    let laszip = laszip.ok_or("its LASzip record does not describe its points")?;
    let chunks = match settings[0] {
        UNCHUNKED => file.get(start..).map(|all| vec![(all, count)]),
        _ => chunks(file, start, &laszip),
    };
    let (mut done, mut point) = (0, vec![0; size]);
    for (chunk, points) in chunks.ok_or("its table of chunks is missing")? {
        let points = points.min(count - done);
        let decode = AssertUnwindSafe(|| {
            let mut decoder = decoder(chunk, laszip.items(), size)?;
            (0..points)
                .try_for_each(|_| decoder.decompress_next(&mut point).ok().map(|()| take(&point)))
        });
        if points > 0 && !matches!(catch_unwind(decode), Ok(Some(()))) {
            return Err(format!("the chunk from point {} cannot be expanded", done + 1));
        }
        done += points;
    }
    if done < count { Err(format!("it has {done} of its {count} points")) } else { Ok(()) }
}

/// How many layers an item has in a chunk, and its size.
fn shape(item: &LazItem) -> (usize, u16) {
    match item.item_type() {
        LazItemType::Point10 => (0, 20),
        LazItemType::GpsTime => (0, 8),
        LazItemType::RGB12 => (0, 6),
        LazItemType::WavePacket13 => (0, 29),
        LazItemType::Byte(count) => (0, count),
        LazItemType::Point14 => (9, 30),
        LazItemType::RGB14 => (1, 6),
        LazItemType::RGBNIR14 => (2, 8),
        LazItemType::WavePacket14 => (1, 29),
        LazItemType::Byte14(count) => (count.into(), count),
    }
}

/// Whether the items make up a point of this size, and are all in layers or none.
fn fits(items: &[LazItem], size: usize) -> bool {
    let layered = match items.first().map(LazItem::item_type) {
        Some(LazItemType::Point10) => false,
        Some(LazItemType::Point14) => true,
        _ => return false,
    };
    let sound = |item: &LazItem| {
        let (layers, bytes) = shape(item);
        bytes > 0
            && bytes == item.size()
            && (layers > 0) == layered
            && (item.version() > 2) == layered
    };
    let total: usize = items.iter().map(|item| usize::from(item.size())).sum();
    items.iter().all(sound) && total == size && size <= LARGEST_POINT
}

/// The bytes of each chunk, and how many points it holds at most.
fn chunks<'a>(file: &'a [u8], start: usize, laszip: &LazVlr) -> Option<Vec<(&'a [u8], usize)>> {
    let (offset, mut rest) = file.get(start..)?.split_first_chunk()?;
    // A writer that could not seek puts the offset at the end.
    let offsets = [offset, file.last_chunk()?].map(|&bytes| i64::from_le_bytes(bytes));
    let table = file.get(offsets.into_iter().find(|&offset| offset > start as i64)? as usize..)?;
    if u32::from_le_bytes(*table.get(4..)?.first_chunk()?) as usize > file.len() / 20 {
        return None;
    }
    let variable = laszip.uses_variable_size_chunks();
    let table = catch_unwind(|| ChunkTable::read(&mut Cursor::new(table), variable)).ok()?.ok()?;
    let mut chunks = Vec::new();
    for entry in table.as_ref() {
        let chunk = rest.split_off(..usize::try_from(entry.byte_count).ok()?)?;
        let points = if variable { entry.point_count } else { laszip.chunk_size().into() };
        chunks.push((chunk, usize::try_from(points).ok()?));
    }
    Some(chunks)
}

type Decoder<'a> = Box<dyn RecordDecompressor<Cursor<&'a [u8]>> + 'a>;

fn decoder<'a>(chunk: &'a [u8], items: &Vec<LazItem>, size: usize) -> Option<Decoder<'a>> {
    let mut decoder: Decoder = match items.iter().map(|item| shape(item).0).sum::<usize>() {
        0 => Box::new(SequentialPointRecordDecompressor::new(Cursor::new(chunk))),
        layers => {
            // A chunk starts with a plain point, the number of points and the size of each layer.
            let sizes: &[[u8; 4]] = chunk.get(size + 4..)?.get(..4 * layers)?.as_chunks().0;
            let total: u64 = sizes.iter().map(|&size| u64::from(u32::from_le_bytes(size))).sum();
            (total <= chunk.len() as u64).then_some(())?;
            Box::new(LayeredPointRecordDecompressor::new(Cursor::new(chunk)))
        }
    };
    decoder.set_fields_from(items).ok()?;
    let wanted = DecompressionSelection::base().decompress_z().decompress_classification();
    decoder.set_selection(wanted.decompress_flags());
    Some(decoder)
}
