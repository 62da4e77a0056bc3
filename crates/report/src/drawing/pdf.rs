//! Writes a figure as PDF. Text is drawn as outlines, so the file needs no font.

use miniz_oxide::deflate::compress_to_vec_zlib;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref};
use sandflux_mesh::Point;

use super::{Figure, Image, Mark, Pen, Rectangle, Text, font};
use crate::colour::Colour;

/// PDF's points in a CSS pixel.
const POINTS: f32 = 0.75;
/// The level of compression: quick, and good enough for paths.
const LEVEL: u8 = 3;

impl Figure {
    /// The figure as a PDF file of one page. Text and lines are vectors; fields are embedded images.
    pub fn pdf(&self) -> Vec<u8> {
        let [[left, top], [right, bottom]] = self.bounds().map(|corner| corner.map(|v| v as f32));
        let mut page = Page { content: Content::new(), images: Vec::new() };
        page.content.transform([POINTS, 0.0, 0.0, -POINTS, -POINTS * left, POINTS * bottom]);
        page.content.set_line_cap(LineCapStyle::RoundCap).set_line_join(LineJoinStyle::RoundJoin);
        page.marks(self);
        page.file(Rect::new(0.0, 0.0, POINTS * (right - left), POINTS * (bottom - top)))
    }
}

struct Page<'a> {
    content: Content,
    images: Vec<&'a Image>,
}

impl<'a> Page<'a> {
    fn marks(&mut self, figure: &'a Figure) {
        for mark in &figure.marks {
            match mark {
                Mark::Lines(lines, pen) => self.stroke(lines.iter().map(Vec::as_slice), *pen),
                Mark::Polygons(polygons, colour) => {
                    self.fill_with(*colour);
                    if self.path(polygons.iter().map(Vec::as_slice)) {
                        self.content.fill_nonzero();
                    }
                }
                Mark::Dots(points, size, colour) => {
                    self.stroke(points.chunks(1), Pen::new(*colour, *size));
                }
                Mark::Text(text) => self.text(text),
                Mark::Image(rectangle, image) => self.image(*rectangle, image),
                &Mark::Inset([x, y], ref inset) => {
                    self.content.save_state().transform([1.0, 0.0, 0.0, 1.0, x as f32, y as f32]);
                    self.marks(inset);
                    self.content.restore_state();
                }
                Mark::Frames(all) => all.last().into_iter().for_each(|last| self.marks(last)),
            }
        }
    }

    /// Adds some lines to the path, and says whether there were any. A line of one point is a dot.
    fn path<'p>(&mut self, lines: impl Iterator<Item = &'p [Point]>) -> bool {
        let rounded = |point: &Point| point.map(|v| ((v * 100.0).round() / 100.0) as f32);
        let mut is_drawn = false;
        for (first, rest) in lines.filter_map(<[Point]>::split_first) {
            let [x, y] = rounded(first);
            self.content.move_to(x, y);
            if rest.is_empty() {
                self.content.line_to(x + 0.01, y);
            }
            for [x, y] in rest.iter().map(rounded) {
                self.content.line_to(x, y);
            }
            is_drawn = true;
        }
        is_drawn
    }

    fn stroke<'p>(&mut self, lines: impl Iterator<Item = &'p [Point]>, pen: Pen) {
        let [red, green, blue] = shares(pen.colour);
        let dashes = pen.dash.into_iter().flatten().map(|length| length as f32);
        self.content.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
        self.content.set_dash_pattern(dashes, 0.0);
        if self.path(lines) {
            self.content.stroke();
        }
    }

    fn fill_with(&mut self, colour: Colour) {
        let [red, green, blue] = shares(colour);
        self.content.set_fill_rgb(red, green, blue);
    }

    fn text(&mut self, text: &Text) {
        let [x, y] = text.at.map(|v| v as f32);
        let (sine, cosine) = if text.turned { (-1.0, 0.0) } else { (0.0, 1.0) };
        let scale = (text.size / font::units()) as f32;
        let start = (-text.anchor * text.length()) as f32;
        self.fill_with(text.colour);
        self.content.save_state().transform([cosine, sine, -sine, cosine, x, y]);
        self.content.transform([scale, 0.0, 0.0, -scale, start, text.drop() as f32]);
        for c in text.text.chars() {
            let mut glyph = Glyph { content: &mut self.content, pen: None };
            font::trace(c, &mut glyph);
            if glyph.pen.is_some() {
                self.content.fill_nonzero();
            }
            self.content.transform([1.0, 0.0, 0.0, 1.0, font::advance(c) as f32, 0.0]);
        }
        self.content.restore_state();
    }

    fn image(&mut self, corners: Rectangle, image: &'a Image) {
        let [[left, top], [right, bottom]] = corners.map(|corner| corner.map(|v| v as f32));
        self.content.save_state().transform([right - left, 0.0, 0.0, top - bottom, left, bottom]);
        self.content.x_object(Name(image_name(self.images.len()).as_bytes())).restore_state();
        self.images.push(image);
    }

    fn file(self, size: Rect) -> Vec<u8> {
        let mut next = Ref::new(1);
        let [catalog, tree, leaf, stream] = [(); 4].map(|()| next.bump());
        let mut pdf = Pdf::new();
        // The newest version that pdfLaTeX includes without a warning.
        pdf.set_version(1, 4);
        let images: Vec<Ref> =
            self.images.iter().map(|image| embed(&mut pdf, &mut next, image)).collect();
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([leaf]).count(1);
        let mut page = pdf.page(leaf);
        page.parent(tree).media_box(size).contents(stream);
        let mut resources = page.resources();
        let mut objects = resources.x_objects();
        for (index, &image) in images.iter().enumerate() {
            objects.pair(Name(image_name(index).as_bytes()), image);
        }
        objects.finish();
        resources.finish();
        page.finish();
        let content = compress_to_vec_zlib(&self.content.finish(), LEVEL);
        pdf.stream(stream, &content).filter(Filter::FlateDecode);
        pdf.finish()
    }
}

fn image_name(index: usize) -> String {
    format!("Image{index}")
}

/// Adds an image to a file, with its opacity as a mask.
fn embed(pdf: &mut Pdf, next: &mut Ref, image: &Image) -> Ref {
    let rgba = image.rgba();
    let pixels = || rgba.as_chunks::<4>().0.iter();
    let opacity: Vec<u8> = pixels().map(|&[.., alpha]| alpha).collect();
    // A reader that smooths the image would blend a transparent black into its edge.
    let colour = |&[red, green, blue, alpha]: &[u8; 4]| match alpha {
        0 => [255; 3],
        _ => [red, green, blue],
    };
    let colours: Vec<u8> = pixels().flat_map(colour).collect();
    let mut add = |samples: &[u8], space: &[u8], mask: Option<Ref>| {
        let (id, data) = (next.bump(), compress_to_vec_zlib(samples, LEVEL));
        let mut object = pdf.image_xobject(id, &data);
        object.filter(Filter::FlateDecode);
        object.width(image.size[0] as i32).height(image.size[1] as i32);
        object.color_space_name(Name(space)).bits_per_component(8);
        if let Some(mask) = mask {
            object.s_mask(mask);
        }
        id
    };
    let mask = add(&opacity, b"DeviceGray", None);
    add(&colours, b"DeviceRGB", Some(mask))
}

fn shares(colour: Colour) -> [f32; 3] {
    colour.map(|part| f32::from(part) / 255.0)
}

/// Traces a character on to a page.
struct Glyph<'a> {
    content: &'a mut Content,
    /// Where the outline has got to, once it has begun.
    pen: Option<[f32; 2]>,
}

impl ttf_parser::OutlineBuilder for Glyph<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        self.content.move_to(x, y);
        self.pen = Some([x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.content.line_to(x, y);
        self.pen = Some([x, y]);
    }

    /// PDF has only cubic curves. Their controls lie two thirds of the way to the quadratic's.
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let [x0, y0] = self.pen.unwrap_or_default();
        let near = |end: f32, control: f32| ((end + 2.0 * control) / 3.0).round();
        self.curve_to(near(x0, x1), near(y0, y1), near(x, x1), near(y, y1), x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.content.cubic_to(x1, y1, x2, y2, x, y);
        self.pen = Some([x, y]);
    }

    fn close(&mut self) {
        self.content.close_path();
    }
}
