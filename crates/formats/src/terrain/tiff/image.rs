//! The samples of one image of a TIFF.

use std::path::Path;

use super::codec::Codec;
use super::directory::{Directory, span, tag};
use crate::terrain::advice;
use crate::{Error, Limits, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Sample {
    Unsigned,
    Signed,
    Float,
}

pub struct Image<'a> {
    directory: &'a Directory<'a>,
    path: &'a Path,
    pub size: [usize; 2],
    pub sample: Sample,
    pub bits: usize,
    /// The bands that lie side by side in a pixel, and the planes of such pixels.
    interleaved: usize,
    planes: usize,
    /// The width and height of a strip or tile.
    chunk: [usize; 2],
    /// The tags of the chunks' offsets and lengths.
    tables: [u16; 2],
    codec: Codec,
    predictor: u64,
}

pub fn damaged(path: &Path, cause: &str) -> Error {
    Error::invalid(path, format!("the TIFF is damaged or cut short: {cause}"))
}

impl<'a> Image<'a> {
    /// Checks the layout, and that it is within the limits.
    pub fn of(path: &'a Path, directory: &'a Directory<'a>, limits: &Limits) -> Result<Self> {
        let value = |tag, default| directory.first(tag).unwrap_or(default);
        let [columns, rows] = [tag::WIDTH, tag::LENGTH].map(|tag| value(tag, 0));
        limits.check_raster(path, columns, rows)?;
        let (chunk, tables) = match directory.first(tag::TILE_WIDTH) {
            Some(width) => {
                ([width, value(tag::TILE_LENGTH, 0)], [tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS])
            }
            None => (
                [columns, value(tag::ROWS_PER_STRIP, rows)],
                [tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS],
            ),
        };
        let (chunk, bands) = ([chunk[0], chunk[1].min(rows)], value(tag::SAMPLES_PER_PIXEL, 1));
        if columns == 0
            || chunk.contains(&0)
            || chunk[0] > columns.max(8192)
            || !(1..=2).contains(&bands)
        {
            let [width, height] = chunk;
            let cause =
                format!("{bands} band(s) of {columns} × {rows} in blocks of {width} × {height}");
            return Err(damaged(path, &cause));
        }
        limits.check_raster(path, chunk[0], chunk[1])?;

        let refuse = |cause: String, options| {
            Error::invalid(
                path,
                format!("{cause}; convert it with {}", advice::translate(path, options)),
            )
        };
        let codec = Codec::of(value(tag::COMPRESSION, 1)).map_err(|name| {
            refuse(
                format!("it is compressed with {name}, which Sandflux does not read"),
                "-co COMPRESS=DEFLATE",
            )
        })?;
        // Only these codecs have a predictor.
        let predicted = matches!(codec, Codec::Lzw | Codec::Deflate | Codec::Zstd);
        let predictor = if predicted { value(tag::PREDICTOR, 1) } else { 1 };
        let bits = value(tag::BITS_PER_SAMPLE, 1);
        let sample = match (value(tag::SAMPLE_FORMAT, 1), bits, predictor) {
            (1 | 4, 8 | 16 | 32 | 64, 1 | 2) | (1, 1..=23 | 25..=31, 1) => Sample::Unsigned,
            (2, 8 | 16 | 32 | 64, 1 | 2) => Sample::Signed,
            (3, 16 | 32 | 64, 1..=3) => Sample::Float,
            _ => {
                let cause = format!("its samples of {bits} bits are not plain integers or floats");
                return Err(refuse(cause, "-ot Float64"));
            }
        };
        let planes = if value(tag::PLANAR_CONFIGURATION, 1) == 2 { bands } else { 1 };
        let [size, chunk] = [[columns, rows], chunk].map(|pair| pair.map(|count| count as usize));
        let [bits, interleaved, planes] =
            [bits, bands / planes, planes].map(|count| count as usize);
        Ok(Self {
            directory,
            path,
            size,
            sample,
            bits,
            interleaved,
            planes,
            chunk,
            tables,
            codec,
            predictor,
        })
    }

    /// A band's values in the file's order. A sparse file leaves out chunks, which hold `absent`.
    pub fn band(&self, band: usize, absent: f64) -> Result<Vec<f64>> {
        let ([columns, rows], [width, height]) = (self.size, self.chunk);
        let across = columns.div_ceil(width);
        let count = across * rows.div_ceil(height);
        let [offsets, lengths] = self.tables.map(|tag| self.directory.integers(tag));
        let chunks = offsets.zip(lengths);
        if chunks.len() < count * self.planes {
            return Err(damaged(self.path, "its strips or tiles do not cover it"));
        }
        let mut values = Vec::new();
        (values.try_reserve_exact(columns * rows))
            .map_err(|_| Error::invalid(self.path, "it does not fit in the memory"))?;
        let row_bytes = (width * self.interleaved * self.bits).div_ceil(8);
        let (mut bytes, mut words) = (Vec::new(), vec![0; width * self.interleaved]);
        let (plane, band) = (band / self.interleaved, band % self.interleaved);
        for (index, (offset, length)) in chunks.skip(plane * count).take(count).enumerate() {
            let (left, top) = (index % across * width, index / across * height);
            let bottom = rows.min(top + height);
            values.resize(bottom * columns, absent);
            if length == 0 {
                continue;
            }
            bytes.resize((bottom - top) * row_bytes, 0);
            (span(self.directory.file, offset, length))
                .and_then(|stream| self.codec.expand(stream, &mut bytes))
                .ok_or_else(|| damaged(self.path, &format!("at column {left}, row {top}")))?;
            // Not `(top..).zip(…)`, here or in any crate that is optimized with overflow checks:
            // Rust 1.95 miscompiles a vectorized loop that is nested in one, and its sums are wrong.
            for (down, stored) in bytes.chunks_exact_mut(row_bytes).enumerate() {
                self.unpack(stored, &mut words);
                let cells = &mut values[(top + down) * columns..][left..columns.min(left + width)];
                self.widen(&words[band..], cells);
            }
        }
        Ok(values)
    }

    /// The bits of each sample of a row, with the predictor undone.
    fn unpack(&self, row: &mut [u8], words: &mut [u64]) {
        fn whole<const N: usize>(row: &[u8], words: &mut [u64], big_endian: bool) {
            for (word, bytes) in words.iter_mut().zip(row.as_chunks::<N>().0) {
                let mut wide = [0; 8];
                wide[..N].copy_from_slice(bytes);
                *word = if big_endian {
                    u64::from_be_bytes(wide) >> (64 - 8 * N)
                } else {
                    u64::from_le_bytes(wide)
                };
            }
        }
        let (step, big_endian) = (self.interleaved, self.directory.big_endian);
        match (self.predictor, self.bits) {
            // Differences of bytes, which lie in planes from the most significant down.
            (3, _) => {
                accumulate(row, step, u8::wrapping_add);
                words.fill(0);
                for plane in row.chunks_exact(words.len()) {
                    words
                        .iter_mut()
                        .zip(plane)
                        .for_each(|(word, &byte)| *word = *word << 8 | u64::from(byte));
                }
            }
            (_, 8) => whole::<1>(row, words, big_endian),
            (_, 16) => whole::<2>(row, words, big_endian),
            (_, 32) => whole::<4>(row, words, big_endian),
            (_, 64) => whole::<8>(row, words, big_endian),
            (_, bits) => {
                let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
                for (start, word) in (0..).step_by(bits).zip(words.iter_mut()) {
                    *word = (start..start + bits).fold(0, |word, at| word << 1 | bit(at));
                }
            }
        }
        if self.predictor == 2 {
            let mask = u64::MAX >> (64 - self.bits);
            accumulate(words, step, |sum, word| sum.wrapping_add(word) & mask);
        }
    }

    fn widen(&self, words: &[u64], cells: &mut [f64]) {
        let pairs = cells.iter_mut().zip(words.iter().copied().step_by(self.interleaved));
        let spare = 64 - self.bits;
        match (self.sample, self.bits) {
            (Sample::Unsigned, _) => pairs.for_each(|(cell, word)| *cell = word as f64),
            (Sample::Signed, _) => {
                pairs.for_each(|(cell, word)| *cell = ((word << spare) as i64 >> spare) as f64)
            }
            (Sample::Float, 16) => pairs.for_each(|(cell, word)| *cell = half(word)),
            (Sample::Float, 32) => {
                pairs.for_each(|(cell, word)| *cell = f32::from_bits(word as u32).into())
            }
            (Sample::Float, _) => pairs.for_each(|(cell, word)| *cell = f64::from_bits(word)),
        }
    }
}

/// Turns the differences of each of some interleaved bands into their running sums.
///
/// The sum is carried in a variable on purpose: written in place as `x[i] += x[i - bands]`, the
/// loop gave wrong sums under Rust 1.95 at opt-level 2, as the round trips in the tests show.
fn accumulate<T: Copy + Default>(items: &mut [T], bands: usize, add: impl Fn(T, T) -> T) {
    for band in 0..bands {
        let mut sum = T::default();
        for item in items.iter_mut().skip(band).step_by(bands) {
            sum = add(sum, *item);
            *item = sum;
        }
    }
}

/// A float of 16 bits.
fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}
