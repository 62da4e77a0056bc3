//! Raster images inside figures.

use std::sync::OnceLock;

use base64_simd::STANDARD as BASE64;

use crate::colour::Colour;

/// Pixels by rows from the top.
#[derive(Debug, Clone)]
pub(crate) struct Image {
    pub size: [usize; 2],
    /// The name by which the time slider finds the image to repaint it.
    pub layer: Option<usize>,
    /// One entry of the palette for each pixel, or without one, four bytes of RGBA.
    data: Vec<u8>,
    palette: Option<Vec<Colour>>,
    address: OnceLock<String>,
}

impl Image {
    /// An image of entries of a palette, the first of which is transparent.
    pub fn indexed(size: [usize; 2], levels: Vec<u8>, palette: &[Colour]) -> Self {
        let palette = Some(palette.to_vec());
        Self { size, layer: None, data: levels, palette, address: OnceLock::new() }
    }

    /// An image of pixels that are opaque, or else all zero.
    pub fn direct(size: [usize; 2], pixels: Vec<[u8; 4]>) -> Self {
        let data = pixels.into_flattened();
        Self { size, layer: None, data, palette: None, address: OnceLock::new() }
    }

    pub(super) fn rgba(&self) -> Vec<u8> {
        let Some(palette) = &self.palette else { return self.data.clone() };
        let pixel = |&level: &u8| {
            let [red, green, blue] = palette[usize::from(level)];
            if level == 0 { [0; 4] } else { [red, green, blue, 255] }
        };
        self.data.iter().flat_map(pixel).collect()
    }

    /// The image as a `data:` address.
    pub(super) fn address(&self) -> &str {
        self.address.get_or_init(|| {
            let png = encode(self.size, &self.data, |encoder| match &self.palette {
                Some(palette) => {
                    encoder.set_color(png::ColorType::Indexed);
                    encoder.set_palette(palette.as_flattened().to_vec());
                    encoder.set_trns(vec![0]);
                    encoder.set_filter(png::Filter::Up);
                }
                None => encoder.set_color(png::ColorType::Rgba),
            });
            format!("data:image/png;base64,{}", BASE64.encode_to_string(png))
        })
    }
}

/// A PNG file, quickly compressed. `describe` says what the data holds.
pub(super) fn encode(
    [width, height]: [usize; 2],
    data: &[u8],
    describe: impl FnOnce(&mut png::Encoder<'static, &mut Vec<u8>>),
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_compression(png::Compression::Fast);
    describe(&mut encoder);
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(data)?;
        writer.finish()
    });
    written.expect("an image has pixels to fill its size, and memory takes any write");
    file
}
