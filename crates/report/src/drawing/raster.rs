//! Paints a figure into a PNG file.

use sandflux_mesh::Point;
use tiny_skia::{
    FillRule, FilterQuality, IntSize, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap,
    PixmapPaint, Stroke, StrokeDash, Transform,
};

use super::{Figure, Image, Mark, Pen, Rectangle, Text, font, image};
use crate::colour::Colour;

/// Pixels to a unit of length: 300 dots to the inch.
const ZOOM: f64 = 300.0 / 96.0;
/// The most pixels in a file; a larger figure gets fewer to the inch.
const MOST_PIXELS: f64 = 4e7;

impl Figure {
    /// The figure as a PNG file, at 300 dots to the inch.
    pub fn png(&self) -> Vec<u8> {
        png(self)
    }
}

fn png(figure: &Figure) -> Vec<u8> {
    let [low, high] = figure.bounds();
    let zoom = ZOOM.min((MOST_PIXELS / ((high[0] - low[0]) * (high[1] - low[1]))).sqrt());
    let size = [0, 1].map(|k| ((high[k] - low[k]) * zoom).ceil() as usize);
    let mut canvas = Pixmap::new(size[0] as u32, size[1] as u32).expect("a figure has a margin");
    canvas.fill(tiny_skia::Color::WHITE);
    let view = Transform::from_scale(zoom as f32, zoom as f32)
        .pre_translate(-low[0] as f32, -low[1] as f32);
    marks(&mut canvas, figure, view);
    // Journals ask for figures without an alpha channel.
    let opaque: Vec<[u8; 3]> =
        canvas.pixels().iter().map(|p| [p.red(), p.green(), p.blue()]).collect();
    image::encode(size, opaque.as_flattened(), |encoder| {
        let per_metre = (zoom * 96.0 / 0.0254).round() as u32;
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: per_metre,
            yppu: per_metre,
            unit: png::Unit::Meter,
        }));
    })
}

fn marks(canvas: &mut Pixmap, figure: &Figure, view: Transform) {
    for mark in &figure.marks {
        match mark {
            Mark::Lines(lines, pen) => {
                if let Some(path) = path(lines) {
                    canvas.stroke_path(&path, &paint(pen.colour), &stroke(*pen), view, None);
                }
            }
            Mark::Polygons(polygons, colour) => fill(canvas, path(polygons), *colour, view),
            Mark::Dots(points, size, colour) => {
                for &[x, y] in points {
                    let dot = PathBuilder::from_circle(x as f32, y as f32, *size as f32 / 2.0);
                    fill(canvas, dot, *colour, view);
                }
            }
            Mark::Text(words) => text(canvas, words, view),
            Mark::Image(rectangle, image) => paste(canvas, *rectangle, image, view),
            Mark::Inset([x, y], inset) => {
                marks(canvas, inset, view.pre_translate(*x as f32, *y as f32));
            }
            Mark::Frames(all) => all.last().into_iter().for_each(|last| marks(canvas, last, view)),
        }
    }
}

fn path(lines: &[Vec<Point>]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        for (index, &[x, y]) in line.iter().enumerate() {
            let draw = if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
            draw(&mut builder, x as f32, y as f32);
        }
    }
    builder.finish()
}

fn fill(canvas: &mut Pixmap, path: Option<Path>, colour: Colour, view: Transform) {
    if let Some(path) = path {
        canvas.fill_path(&path, &paint(colour), FillRule::Winding, view, None);
    }
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn stroke(pen: Pen) -> Stroke {
    Stroke {
        width: pen.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: pen.dash.and_then(|dash| StrokeDash::new(dash.map(|v| v as f32).to_vec(), 0.0)),
        ..Stroke::default()
    }
}

fn paste(canvas: &mut Pixmap, [low, high]: Rectangle, image: &Image, view: Transform) {
    let size = IntSize::from_wh(image.size[0] as u32, image.size[1] as u32);
    let Some(pixels) = size.and_then(|size| Pixmap::from_vec(image.rgba(), size)) else { return };
    let [wide, tall] = [0, 1].map(|k| ((high[k] - low[k]) / image.size[k] as f64) as f32);
    let place = view.pre_translate(low[0] as f32, low[1] as f32).pre_scale(wide, tall);
    let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
    canvas.draw_pixmap(0, 0, pixels.as_ref(), &paint, place, None);
}

fn text(canvas: &mut Pixmap, text: &Text, view: Transform) {
    let scale = (text.size / font::units()) as f32;
    let mut place = view
        .pre_translate(text.at[0] as f32, text.at[1] as f32)
        .pre_rotate(if text.turned { -90.0 } else { 0.0 })
        .pre_translate((-text.anchor * text.length()) as f32, text.drop() as f32)
        .pre_scale(scale, -scale);
    for c in text.text.chars() {
        let mut glyph = Glyph(PathBuilder::new());
        font::trace(c, &mut glyph);
        fill(canvas, glyph.0.finish(), text.colour, place);
        place = place.pre_translate(font::advance(c) as f32, 0.0);
    }
}

struct Glyph(PathBuilder);

impl ttf_parser::OutlineBuilder for Glyph {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
