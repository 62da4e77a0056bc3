//! GeoTIFFs with one band of heights, read as GDAL reads them.

mod codec;
mod directory;
mod image;
mod read;
mod write;

pub(super) use self::read::{hide, outer_mask, parse};
pub(super) use self::write::write;
