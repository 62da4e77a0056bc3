//! Writes a figure as SVG.

use sandflux_mesh::Point;

use super::{Figure, Mark, Pen, Text, font};
use crate::colour::Colour;
use crate::escape;

impl Figure {
    /// The figure as an SVG document. Text and lines are vectors; fields are embedded images.
    pub fn svg(&self) -> String {
        document(self, false)
    }

    /// An `svg` element with all the frames of the time slider.
    pub(crate) fn svg_with_frames(&self) -> String {
        document(self, true)
    }
}

/// The `svg` element. It has no identifiers, so a page can hold any number of them.
fn document(figure: &Figure, frames: bool) -> String {
    let [[left, top], [right, bottom]] = figure.bounds();
    let (width, height) = (right - left, bottom - top);
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"{left} {top} {width} {height}\" \
         font-family=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        font::FAMILY
    );
    marks(&mut out, figure, frames);
    out + "</svg>\n"
}

fn marks(out: &mut String, figure: &Figure, frames: bool) {
    for mark in &figure.marks {
        match mark {
            Mark::Lines(lines, pen) => path(out, lines.iter().map(Vec::as_slice), &stroke(*pen)),
            Mark::Polygons(polygons, colour) => {
                let fill = format!("fill=\"{}\"", hex(*colour));
                path(out, polygons.iter().map(Vec::as_slice), &fill);
            }
            Mark::Dots(points, size, colour) => {
                path(out, points.chunks(1), &stroke(Pen::new(*colour, *size)));
            }
            Mark::Text(words) => text(out, words),
            Mark::Image([[left, top], [right, bottom]], image) => {
                let layer = image.layer.filter(|_| frames);
                *out += &format!(
                    "<image{} x=\"{left:.2}\" y=\"{top:.2}\" width=\"{:.2}\" height=\"{:.2}\" \
                     preserveAspectRatio=\"none\" xlink:href=\"",
                    layer.map(|layer| format!(" data-layer=\"{layer}\"")).unwrap_or_default(),
                    right - left,
                    bottom - top,
                );
                out.extend([image.address(), "\"/>\n"]);
            }
            Mark::Inset([x, y], inset) => {
                *out += &format!("<g transform=\"translate({x:.1} {y:.1})\">\n");
                marks(out, inset, frames);
                *out += "</g>\n";
            }
            Mark::Frames(all) if frames => {
                for (index, frame) in all.iter().enumerate() {
                    let display = if index + 1 == all.len() { "inline" } else { "none" };
                    *out += &format!("<g data-frame=\"{index}\" display=\"{display}\">\n");
                    marks(out, frame, frames);
                    *out += "</g>\n";
                }
            }
            Mark::Frames(all) => all.last().into_iter().for_each(|last| marks(out, last, frames)),
        }
    }
}

/// One `path` of many lines. A line of one point is a dot.
fn path<'a>(out: &mut String, lines: impl Iterator<Item = &'a [Point]>, paint: &str) {
    *out += "<path d=\"";
    for line in lines {
        for (index, &[x, y]) in line.iter().enumerate() {
            out.push(if index == 0 { 'M' } else { ' ' });
            coordinate(out, x);
            out.push(' ');
            coordinate(out, y);
        }
        if line.len() == 1 {
            *out += "h.01";
        }
    }
    out.extend(["\" ", paint, "/>\n"]);
}

/// A number to a tenth. Paths hold so many that the general formatter would dominate the time.
fn coordinate(out: &mut String, value: f64) {
    let tenths = (value.abs() * 10.0 + 0.5) as u32;
    if value < 0.0 && tenths > 0 {
        out.push('-');
    }
    let digit = |place: u32| char::from(b'0' + (tenths / place % 10) as u8);
    for power in (1..=tenths.max(10).ilog10()).rev() {
        out.push(digit(10_u32.pow(power)));
    }
    if !tenths.is_multiple_of(10) {
        out.extend(['.', digit(1)]);
    }
}

fn stroke(pen: Pen) -> String {
    let dash = pen.dash.map(|[on, off]| format!(" stroke-dasharray=\"{on} {off}\""));
    format!(
        "fill=\"none\" stroke=\"{}\" stroke-width=\"{}\"{}",
        hex(pen.colour),
        pen.width,
        dash.unwrap_or_default()
    )
}

fn text(out: &mut String, text: &Text) {
    let [x, y] = text.at;
    let place = if text.turned {
        format!("transform=\"translate({:.1} {y:.1}) rotate(-90)\"", x + text.drop())
    } else {
        format!("x=\"{x:.1}\" y=\"{:.1}\"", y + text.drop())
    };
    let anchor = ["start", "middle", "end"][(2.0 * text.anchor).round() as usize];
    *out += &format!(
        "<text {place} font-size=\"{}\" text-anchor=\"{anchor}\" fill=\"{}\">{}</text>\n",
        text.size,
        hex(text.colour),
        escape::xml(&text.text)
    );
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
