//! Writes doubles in strips, with Deflate and the predictor for floats.

use std::io;
use std::path::Path;

use super::directory::{ASCII, DOUBLE, LONG, SHORT, size_of, tag};
use crate::terrain::geotags::GeoTags;
use crate::terrain::markers::NODATA;
use crate::{Result, write_atomic};

/// About how many cells go in a strip.
const STRIP: usize = 1 << 15;
const HEADER: usize = 8;

/// `fill` gives the values of a row, counted from the south. `unit` labels the band.
pub fn write(
    path: &Path,
    [columns, rows]: [usize; 2],
    tags: &GeoTags,
    unit: Option<&str>,
    fill: &dyn Fn(usize, &mut [f64]),
) -> Result<()> {
    let rows_per_strip = (STRIP / columns).clamp(1, rows);
    let (mut values, mut strip, mut strips) = (vec![0.0; columns], Vec::new(), Vec::new());
    for top in (0..rows).step_by(rows_per_strip) {
        strip.resize(8 * columns * rows_per_strip.min(rows - top), 0);
        for (down, bytes) in strip.chunks_exact_mut(8 * columns).enumerate() {
            let row = top + down;
            fill(if tags.reversed[1] { rows - 1 - row } else { row }, &mut values);
            if tags.reversed[0] {
                values.reverse();
            }
            predict(&values, bytes);
        }
        strips.push(fdeflate::compress_to_vec(&strip));
    }

    let lengths: Vec<usize> = strips.iter().map(Vec::len).collect();
    let offsets =
        lengths.iter().scan(HEADER, |end, length| Some(std::mem::replace(end, *end + length)));
    let end = HEADER + lengths.iter().sum::<usize>();
    let shorts = |all: &[u16]| (SHORT, all.iter().flat_map(|value| value.to_le_bytes()).collect());
    let longs = |all: &[usize]| {
        (LONG, all.iter().flat_map(|&value| (value as u32).to_le_bytes()).collect())
    };
    let doubles =
        |all: &[f64]| (DOUBLE, all.iter().flat_map(|value| value.to_le_bytes()).collect());
    let text =
        |bytes: &[u8]| (ASCII, if bytes.is_empty() { Vec::new() } else { [bytes, &[0]].concat() });
    let label = unit.map(|unit| {
        format!(r#"<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item></GDALMetadata>"#)
    });
    let entries = vec![
        (tag::WIDTH, longs(&[columns])),
        (tag::LENGTH, longs(&[rows])),
        (tag::BITS_PER_SAMPLE, shorts(&[64])),
        (tag::COMPRESSION, shorts(&[8])),
        (tag::PHOTOMETRIC, shorts(&[1])),
        (tag::STRIP_OFFSETS, longs(&Vec::from_iter(offsets))),
        (tag::SAMPLES_PER_PIXEL, shorts(&[1])),
        (tag::ROWS_PER_STRIP, longs(&[rows_per_strip])),
        (tag::STRIP_BYTE_COUNTS, longs(&lengths)),
        (tag::PLANAR_CONFIGURATION, shorts(&[1])),
        (tag::PREDICTOR, shorts(&[3])),
        (tag::SAMPLE_FORMAT, shorts(&[3])),
        (tag::PIXEL_SCALE, doubles(&tags.scale)),
        (tag::TIEPOINT, doubles(&tags.tie)),
        (tag::TRANSFORMATION, doubles(&tags.matrix)),
        (tag::GEO_KEYS, shorts(&tags.keys.directory)),
        (tag::GEO_DOUBLES, doubles(&tags.keys.doubles)),
        (tag::GEO_TEXT, text(&tags.keys.text)),
        (tag::GDAL_METADATA, text(label.unwrap_or_default().as_bytes())),
        (tag::GDAL_NODATA, text(NODATA.to_string().as_bytes())),
    ];
    let start = end.next_multiple_of(2);
    let directory = directory(start, entries);
    write_atomic(path, |out| {
        u32::try_from(start + directory.len())
            .map_err(|_| io::Error::other("a TIFF holds 4 GiB at most"))?;
        out.write_all(b"II*\0")?;
        out.write_all(&(start as u32).to_le_bytes())?;
        strips.iter().try_for_each(|strip| out.write_all(strip))?;
        out.write_all(&[0][..start - end])?;
        out.write_all(&directory)
    })
}

/// Lays a row out in planes of bytes, from the most significant down, and takes their differences.
fn predict(values: &[f64], bytes: &mut [u8]) {
    let mut before = 0;
    for (plane, shift) in bytes.chunks_exact_mut(values.len()).zip((0..64).step_by(8).rev()) {
        let byte = |value: &f64| (value.to_bits() >> shift) as u8;
        plane[0] = byte(&values[0]).wrapping_sub(before);
        for (difference, (last, next)) in plane[1..].iter_mut().zip(values.iter().zip(&values[1..]))
        {
            *difference = byte(next).wrapping_sub(byte(last));
        }
        before = byte(&values[values.len() - 1]);
    }
}

/// The directory that starts at this offset, and after it the values that do not fit in it.
fn directory(start: usize, mut entries: Vec<(u16, (u16, Vec<u8>))>) -> Vec<u8> {
    entries.retain(|(_, (_, bytes))| !bytes.is_empty());
    let mut table = (entries.len() as u16).to_le_bytes().to_vec();
    let (after, mut rest) = (start + 2 + 12 * entries.len() + 4, Vec::new());
    for (tag, (kind, mut bytes)) in entries {
        let count = bytes.len() / size_of(kind).unwrap_or(1);
        if bytes.len() > 4 {
            let offset = ((after + rest.len()) as u32).to_le_bytes();
            rest.append(&mut std::mem::replace(&mut bytes, offset.into()));
            rest.resize(rest.len().next_multiple_of(2), 0);
        }
        bytes.resize(4, 0);
        table.extend(
            [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &bytes]
                .concat(),
        );
    }
    [&table[..], &[0; 4], &rest].concat()
}
