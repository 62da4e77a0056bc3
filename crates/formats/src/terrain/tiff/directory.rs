//! The directories of a TIFF or BigTIFF, each of which holds the tags of one image.

/// The numbers of the tags that are read or written.
pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const LENGTH: u16 = 257;
    pub const BITS_PER_SAMPLE: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const SAMPLES_PER_PIXEL: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_BYTE_COUNTS: u16 = 279;
    pub const PLANAR_CONFIGURATION: u16 = 284;
    pub const PREDICTOR: u16 = 317;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_LENGTH: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_BYTE_COUNTS: u16 = 325;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const PIXEL_SCALE: u16 = 33550;
    pub const TIEPOINT: u16 = 33922;
    pub const TRANSFORMATION: u16 = 34264;
    pub const GEO_KEYS: u16 = 34735;
    pub const GEO_DOUBLES: u16 = 34736;
    pub const GEO_TEXT: u16 = 34737;
    pub const GDAL_METADATA: u16 = 42112;
    pub const GDAL_NODATA: u16 = 42113;
}

/// The codes of the types of values.
pub const ASCII: u16 = 2;
pub const SHORT: u16 = 3;
pub const LONG: u16 = 4;
const FLOAT: u16 = 11;
pub const DOUBLE: u16 = 12;

/// An image, its mask and their overviews come to far fewer.
const MOST_IMAGES: usize = 64;

pub struct Directory<'a> {
    /// The whole file.
    pub file: &'a [u8],
    pub big_endian: bool,
    /// Each tag, with the type and the bytes of its values.
    entries: Vec<(u16, u16, &'a [u8])>,
}

/// The size of a value of each type.
pub fn size_of(kind: u16) -> Option<usize> {
    match kind {
        1 | ASCII | 6 | 7 => Some(1),
        SHORT | 8 => Some(2),
        LONG | 9 | FLOAT | 13 => Some(4),
        5 | 10 | DOUBLE | 16..=18 => Some(8),
        _ => None,
    }
}

/// So many bytes from an offset, if the file has them.
pub fn span(file: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    file.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

fn integer(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

impl<'a> Directory<'a> {
    /// The directories of a file, at least one; `None` if any lies beyond its end.
    pub fn all(file: &'a [u8]) -> Option<Vec<Self>> {
        let big_endian = file.starts_with(b"MM");
        let read = |offset, length| Some(integer(span(file, offset, length)?, big_endian));
        // The sizes of an offset, and of the number of entries.
        let (word, count_size) = match read(2, 2)? {
            42 => (4, 2),
            43 => (8, 8),
            _ => return None,
        };
        let (mut next, mut all) = (read(word, word)?, Vec::new());
        while all.is_empty() || (next != 0 && all.len() < MOST_IMAGES) {
            let length = read(next, count_size)?.checked_mul(4 + 2 * word)?;
            let table = span(file, next + count_size, length)?;
            let mut entries = Vec::new();
            for entry in table.chunks_exact(4 + 2 * word as usize) {
                let [tag, kind] = [0, 2].map(|at| integer(&entry[at..at + 2], big_endian) as u16);
                let (count, value) = entry[4..].split_at(word as usize);
                let Some(size) = size_of(kind) else { continue };
                let length = integer(count, big_endian).checked_mul(size as u64)?;
                let inline = span(value, 0, length);
                let bytes = inline.or_else(|| span(file, integer(value, big_endian), length))?;
                entries.push((tag, kind, bytes));
            }
            all.push(Self { file, big_endian, entries });
            next = read(next + count_size + length, word)?;
        }
        Some(all)
    }

    fn entry(&self, tag: u16) -> (u16, &'a [u8]) {
        let found = self.entries.iter().find(|entry| entry.0 == tag);
        found.map_or((ASCII, &[]), |&(_, kind, bytes)| (kind, bytes))
    }

    /// A tag's values as unsigned integers; none if it is absent.
    pub fn integers(&self, tag: u16) -> impl ExactSizeIterator<Item = u64> {
        let (kind, bytes) = self.entry(tag);
        bytes.chunks_exact(size_of(kind).unwrap_or(1)).map(|value| integer(value, self.big_endian))
    }

    pub fn first(&self, tag: u16) -> Option<u64> {
        self.integers(tag).next()
    }

    pub fn doubles(&self, tag: u16) -> Vec<f64> {
        match self.entry(tag).0 {
            DOUBLE => self.integers(tag).map(f64::from_bits).collect(),
            FLOAT => self.integers(tag).map(|bits| f32::from_bits(bits as u32).into()).collect(),
            _ => Vec::new(),
        }
    }

    /// A tag's text in whatever encoding it has, without the closing zero.
    pub fn text(&self, tag: u16) -> &'a [u8] {
        let bytes = self.entry(tag).1;
        bytes.strip_suffix(&[0]).unwrap_or(bytes)
    }
}
