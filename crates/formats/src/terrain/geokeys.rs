//! The tags that place a TIFF on the ground.

use std::io::{Read, Seek, Write};

use tiff::TiffResult;
use tiff::decoder::Decoder;
use tiff::encoder::{DirectoryEncoder, TiffKind};
use tiff::tags::Tag;

use super::projection::System;
use super::raster::Grid;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const PROJECTED_SYSTEM: u16 = 3072;
const LINEAR_UNIT: u16 = 3076;
const VERTICAL_UNIT: u16 = 4099;
const PIXEL_IS_POINT: u16 = 2;
/// EPSG's codes for the international foot and the US survey foot.
const FEET: [u16; 2] = [9002, 9003];

const DOUBLES: [Tag; 4] = [
    Tag::ModelPixelScaleTag,
    Tag::ModelTiepointTag,
    Tag::ModelTransformationTag,
    Tag::GeoDoubleParamsTag,
];

/// A file's tags as they were, so that results land on the same grid in the same system.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct GeoTags {
    /// The values of `DOUBLES`; empty where a tag is absent.
    doubles: [Vec<f64>; 4],
    keys: Vec<u16>,
    citation: String,
    /// Whether columns run from the east, and whether rows run from the north.
    reversed: [bool; 2],
}

impl GeoTags {
    pub fn read(decoder: &mut Decoder<impl Read + Seek>) -> TiffResult<Self> {
        let mut doubles: [Vec<f64>; 4] = Default::default();
        for (values, tag) in doubles.iter_mut().zip(DOUBLES) {
            if let Some(value) = decoder.find_tag(tag)? {
                *values = value.into_f64_vec()?;
            }
        }
        let keys = decoder.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)?.unwrap_or_default();
        // Keys index the citation by byte, and the encoder takes only ASCII.
        let plain = |byte| if (1..128).contains(&byte) { char::from(byte) } else { '?' };
        let citation = text(decoder, Tag::GeoAsciiParamsTag)?.into_iter().map(plain).collect();
        Ok(Self { doubles, keys, citation, reversed: [false; 2] })
    }

    pub fn write<K: TiffKind>(
        &self,
        out: &mut DirectoryEncoder<impl Write + Seek, K>,
    ) -> TiffResult<()> {
        for (values, tag) in
            self.doubles.iter().zip(DOUBLES).filter(|(values, _)| !values.is_empty())
        {
            out.write_tag(tag, &values[..])?;
        }
        if !self.keys.is_empty() {
            out.write_tag(Tag::GeoKeyDirectoryTag, &self.keys[..])?;
        }
        if !self.citation.is_empty() {
            out.write_tag(Tag::GeoAsciiParamsTag, &self.citation[..])?;
        }
        Ok(())
    }

    /// A key whose value stands in the directory itself.
    fn key(&self, key: u16) -> Option<u16> {
        let mut entries = self.keys.chunks_exact(4).skip(1);
        entries.find(|entry| entry[..2] == [key, 0]).map(|entry| entry[3])
    }

    /// Whether the coordinates, and whether the heights, are in feet, where the file says.
    /// GeoTIFF 1.1 leaves out the keys for units, and has only the system's name, such as
    /// `NAD83 / UTM zone 18N + NAVD88 height (ftUS)`.
    fn feet(&self) -> [Option<bool>; 2] {
        let name = self.citation.split('|').next().unwrap_or_default();
        let named = match name.split_once(" + ") {
            Some((flat, upright)) => [flat, upright].map(|part| Some(part.contains("(ft"))),
            None => [name.contains("(ft").then_some(true), None],
        };
        let keyed = [LINEAR_UNIT, VERTICAL_UNIT].map(|key| self.key(key));
        [0, 1].map(|k| keyed[k].map(|unit| FEET.contains(&unit)).or(named[k]))
    }

    pub fn in_feet(&self) -> bool {
        self.feet()[0] == Some(true)
    }

    pub fn system(&self) -> Option<System> {
        let mixed = matches!(self.feet(), [Some(flat), Some(upright)] if flat != upright);
        let cited = System::of_text(&self.citation);
        match (self.key(MODEL_TYPE), self.key(PROJECTED_SYSTEM)) {
            (Some(2), _) => Some(System::Degrees),
            (_, Some(3857 | 3785)) => Some(System::WebMercator),
            _ if cited == Some(System::WebMercator) => cited,
            _ if mixed => Some(System::MixedUnits),
            (Some(1), _) | (_, Some(_)) => Some(System::Lengths),
            _ => cited.or(self.key(GEOGRAPHIC_SYSTEM).map(|_| System::Degrees)),
        }
    }

    /// Places an image of this size, and notes which way its rows and columns run.
    pub fn grid(&mut self, size: [usize; 2]) -> Result<Grid, &'static str> {
        let [scale, tie, matrix, _] = &self.doubles;
        let (mut first, step) = match (&scale[..], &tie[..], &matrix[..]) {
            (&[width, height, ..], &[column, row, _, x, y, _, ..], _) => {
                ([x - column * width, y + row * height], [width, -height])
            }
            (_, _, &[width, skew, _, x, tilt, height, _, y, ..]) => {
                if skew.abs() > 1e-12 * width.abs() || tilt.abs() > 1e-12 * height.abs() {
                    return Err(
                        "its grid is rotated; turn it north up with `gdalwarp IN.tif OUT.tif`",
                    );
                }
                ([x, y], [width, height])
            }
            _ => {
                return Err(
                    "it does not say where its cells lie, or how large they are; if a world \
                     file (.tfw) does, `gdal_translate IN.tif OUT.tif` puts that in the TIFF",
                );
            }
        };
        if self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT) {
            first = [0, 1].map(|k| first[k] - step[k] / 2.0);
        }
        self.reversed = step.map(|step| step < 0.0);
        let origin = [0, 1].map(|k| first[k] + step[k].min(0.0) * size[k] as f64);
        Ok(Grid { size, origin, cell: step.map(f64::abs) })
    }

    /// The grid's cell at a column and row of the image.
    pub fn cell(&self, size: [usize; 2], pixel: [usize; 2]) -> usize {
        let [column, row] =
            [0, 1].map(|k| if self.reversed[k] { size[k] - 1 - pixel[k] } else { pixel[k] });
        row * size[0] + column
    }
}

/// The bytes of a tag that holds text in any encoding; none if it is absent.
pub(super) fn text(decoder: &mut Decoder<impl Read + Seek>, tag: Tag) -> TiffResult<Vec<u8>> {
    let mut buffer = tiff::tags::ValueBuffer::empty(tiff::tags::Type::ASCII);
    decoder.image_ifd().find_tag_buf(tag, &mut buffer)?;
    let bytes = buffer.as_bytes();
    Ok(bytes.strip_suffix(&[0]).unwrap_or(bytes).into())
}
