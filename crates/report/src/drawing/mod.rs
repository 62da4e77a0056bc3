//! Figures as lists of marks, which become SVG, PDF or PNG.
//!
//! Lengths are CSS pixels, and y points down. A figure has no set size: it is
//! cut to the box around its marks when it is saved.

mod figure;
pub(crate) mod font;
mod image;
mod pdf;
mod raster;
mod svg;

pub use figure::Figure;
pub(crate) use figure::{Mark, Pen, Rectangle, Text, around, outline};
pub(crate) use image::Image;
