//! GeoTIFFs with one band of heights.

use std::io::{self, Cursor};
use std::path::Path;

use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::encoder::colortype::Gray64Float;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::geokeys::{self, GeoTags};
use super::raster::{self, Format, Grid, Raster};
use crate::error::quote;
use crate::{Error, Limits, Result, write_atomic};

const GDAL_METADATA: Tag = Tag::Unknown(42112);

type Image<'a> = Decoder<Cursor<&'a [u8]>>;

/// Why an image is refused, before the file's name is put to it.
struct Fault(String);

impl From<TiffError> for Fault {
    fn from(error: TiffError) -> Self {
        let cause: String =
            error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
        Self(match error {
            TiffError::UnsupportedError(_) => {
                format!(
                    "{cause}; convert it with `gdal_translate -co COMPRESS=DEFLATE IN.tif OUT.tif`"
                )
            }
            _ => format!("the TIFF is damaged or cut short ({cause})"),
        })
    }
}

pub(super) fn parse(path: &Path, bytes: &[u8], limits: &Limits) -> Result<Raster> {
    let named = |Fault(cause)| Error::invalid(path, cause);
    let open = || -> TiffResult<_> {
        let mut bounds = tiff::decoder::Limits::default();
        bounds.intermediate_buffer_size = bytes.len();
        bounds.ifd_value_size = bytes.len();
        let mut image = Decoder::new(Cursor::new(bytes))?.with_limits(bounds);
        Ok((image.dimensions()?, GeoTags::read(&mut image)?, image))
    };
    let ((columns, rows), mut tags, mut image) = open().map_err(|error| named(error.into()))?;
    limits.check_raster(path, columns.into(), rows.into())?;
    check_layout(&mut image).map_err(named)?;
    let grid = tags
        .grid([columns as usize, rows as usize])
        .map_err(|cause| Error::invalid(path, cause))?;
    let values = heights(image, &grid, &tags).map_err(named)?;
    Raster::checked(path, grid, values, Format::GeoTiff(tags))
}

/// Refuses images that are not plain heights.
fn check_layout(image: &mut Image) -> std::result::Result<(), Fault> {
    let mut first = |tag| -> TiffResult<u64> {
        Ok(image
            .find_tag_unsigned_vec(tag)?
            .and_then(|all: Vec<u64>| all.first().copied())
            .unwrap_or(1))
    };
    let (bands, bits) = (first(Tag::SamplesPerPixel)?, first(Tag::BitsPerSample)?);
    if bands != 1 {
        return Err(Fault(format!(
            "it has {bands} bands, like a picture; if one holds heights, take it out with \
             `gdal_translate -b 1 IN.tif OUT.tif`"
        )));
    }
    if first(Tag::PhotometricInterpretation)? != 1 || ![8, 16, 32, 64].contains(&bits) {
        let advice = "convert it with `gdal_translate -ot Float32 -co PHOTOMETRIC=MINISBLACK IN.tif OUT.tif`";
        return Err(Fault(format!("its samples are not plain numbers of 8 to 64 bits; {advice}")));
    }
    let ((columns, rows), (width, height)) = (image.dimensions()?, image.chunk_dimensions());
    let tiled = image.get_chunk_type() == ChunkType::Tile;
    if tiled && (width > columns.max(8192) || height > rows.max(8192)) {
        return Err(Fault(format!("the TIFF is damaged: its tiles are {width} × {height}")));
    }
    // A mask is a further image in the file, after any overviews.
    let mut next = image.ifd_pointer();
    for _ in 0..64 {
        let Some(Ok(directory)) = next.map(|pointer| image.read_directory(pointer)) else { break };
        let kind =
            image.read_directory_tags(&directory).find_tag_unsigned::<u32>(Tag::NewSubfileType);
        if kind.is_ok_and(|kind| kind.is_some_and(|kind| kind & 4 != 0)) {
            let advice = "turn that into NODATA with `gdalwarp -dstnodata -9999 IN.tif OUT.tif`";
            return Err(Fault(format!("it marks missing cells with a mask; {advice}")));
        }
        next = directory.next();
    }
    Ok(())
}

fn heights(mut image: Image, grid: &Grid, tags: &GeoTags) -> std::result::Result<Vec<f64>, Fault> {
    let mut text = |tag| {
        geokeys::text(&mut image, tag).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    };
    let (nodata, metadata) = (text(Tag::GdalNodata)?, text(GDAL_METADATA)?);
    let marker = setting(
        "NODATA value",
        Some(nodata.trim_matches(['\0', ' '])).filter(|text| !text.is_empty()),
    )?;
    let role = |role: &str| metadata.split_once(&format!("role=\"{role}\">"))?.1.split('<').next();
    let scale = setting("scale", role("scale"))?.unwrap_or(1.0);
    let offset = setting("offset", role("offset"))?.unwrap_or(0.0);

    let [columns, rows] = grid.size;
    let tiled = image.get_chunk_type() == ChunkType::Tile;
    let lengths =
        image.get_tag_u64_vec(if tiled { Tag::TileByteCounts } else { Tag::StripByteCounts })?;
    let (width, height) = image.chunk_dimensions();
    let (width, height) = ((width as usize).max(1), (height as usize).max(1));
    let across = columns.div_ceil(width);
    if lengths.len() != across * rows.div_ceil(height) {
        return Err(Fault("the TIFF is damaged: its strips or tiles do not cover it".into()));
    }
    // The size has been checked, and one strip may hold all of it.
    let mut image = image.with_limits(tiff::decoder::Limits::unlimited());
    let mut values = Vec::new();
    values
        .try_reserve_exact(columns * rows)
        .map_err(|_| Fault("it does not fit in the memory".into()))?;
    // A sparse file leaves out the chunks that have no data.
    for (chunk, _) in lengths.iter().enumerate().filter(|&(_, &length)| length > 0) {
        let samples = widen(image.read_chunk(chunk as u32)?);
        values.resize(columns * rows, f64::NAN);
        let (left, top) = (chunk % across * width, chunk / across * height);
        let pixels = (top..rows.min(top + height))
            .flat_map(|row| (left..columns.min(left + width)).map(move |column| [column, row]));
        for (pixel, sample) in pixels.zip(samples) {
            if marker.is_none() && raster::MARKERS.contains(&sample) {
                return Err(Fault(format!(
                    "column {}, row {} holds {sample}, but no NODATA value is declared; declare one \
                     with `gdal_translate -a_nodata {sample} IN.tif OUT.tif`",
                    pixel[0], pixel[1]
                )));
            }
            let height = sample * scale + offset;
            if !raster::is_missing(sample, marker) && !raster::is_missing(height, None) {
                values[tags.cell(grid.size, pixel)] = height;
            }
        }
    }
    Ok(values)
}

fn setting(name: &str, text: Option<&str>) -> std::result::Result<Option<f64>, Fault> {
    let number = |text: &str| {
        (text.trim().replace(',', ".").parse())
            .map_err(|_| Fault(format!("its {name} {} is not a number", quote(text))))
    };
    text.map(number).transpose()
}

fn widen(samples: DecodingResult) -> Box<dyn Iterator<Item = f64>> {
    fn each<T: 'static>(samples: Vec<T>, widen: fn(T) -> f64) -> Box<dyn Iterator<Item = f64>> {
        Box::new(samples.into_iter().map(widen))
    }
    match samples {
        DecodingResult::U8(samples) => each(samples, f64::from),
        DecodingResult::U16(samples) => each(samples, f64::from),
        DecodingResult::U32(samples) => each(samples, f64::from),
        DecodingResult::U64(samples) => each(samples, |sample| sample as f64),
        DecodingResult::I8(samples) => each(samples, f64::from),
        DecodingResult::I16(samples) => each(samples, f64::from),
        DecodingResult::I32(samples) => each(samples, f64::from),
        DecodingResult::I64(samples) => each(samples, |sample| sample as f64),
        DecodingResult::F16(samples) => each(samples, f64::from),
        DecodingResult::F32(samples) => each(samples, f64::from),
        DecodingResult::F64(samples) => each(samples, f64::from),
    }
}

/// Writes doubles, compressed with Deflate.
pub(super) fn write(
    path: &Path,
    grid: &Grid,
    tags: &GeoTags,
    value: impl Fn(usize) -> f64,
) -> Result<()> {
    let [columns, rows] = grid.size;
    let pixel = |index| value(tags.cell(grid.size, [index % columns, index / columns]));
    let encode = || -> TiffResult<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut bytes)?
            .with_compression(Compression::Deflate(DeflateLevel::Fast));
        let mut image = encoder.new_image::<Gray64Float>(columns.try_into()?, rows.try_into()?)?;
        tags.write(image.encoder())?;
        image.encoder().write_tag(Tag::GdalNodata, &raster::NODATA.to_string()[..])?;
        image.write_data(&(0..columns * rows).map(pixel).collect::<Vec<_>>())?;
        Ok(bytes.into_inner())
    };
    write_atomic(path, |out| out.write_all(&encode().map_err(io::Error::other)?))
}
