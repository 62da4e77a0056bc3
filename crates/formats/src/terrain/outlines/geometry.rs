//! The geometry of simple features, in well-known text and in a GeoPackage's binary form.
//!
//! Both spell one tree of [`Shape`]s. Arcs are common in layers that came from CAD.

use sandflux_mesh::plane::{cross, dot, minus};

use super::feature::{Fault, Form, Part};
use crate::terrain::dxf;

/// Shapes lie no deeper within one another, since each takes room on the stack.
const DEEPEST: usize = 12;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point,
    Line,
    /// A string of arcs, each through three points.
    Arcs,
    /// Lines and arcs that continue one another.
    Compound,
    Polygon,
    Collection,
}

/// Each kind's name, its number, and the kind of those of its members that name none.
const KINDS: [(&str, u32, Kind, Kind); 12] = [
    ("POINT", 1, Kind::Point, Kind::Point),
    ("LINESTRING", 2, Kind::Line, Kind::Line),
    ("POLYGON", 3, Kind::Polygon, Kind::Line),
    ("MULTIPOINT", 4, Kind::Collection, Kind::Point),
    ("MULTILINESTRING", 5, Kind::Collection, Kind::Line),
    ("MULTIPOLYGON", 6, Kind::Collection, Kind::Polygon),
    ("GEOMETRYCOLLECTION", 7, Kind::Collection, Kind::Point),
    ("CIRCULARSTRING", 8, Kind::Arcs, Kind::Line),
    ("COMPOUNDCURVE", 9, Kind::Compound, Kind::Line),
    ("CURVEPOLYGON", 10, Kind::Polygon, Kind::Line),
    ("MULTICURVE", 11, Kind::Collection, Kind::Line),
    ("MULTISURFACE", 12, Kind::Collection, Kind::Polygon),
];

struct Shape {
    kind: Kind,
    points: Vec<[f64; 3]>,
    members: Vec<Shape>,
}

impl Shape {
    fn new(kind: Kind) -> Self {
        Self { kind, points: Vec::new(), members: Vec::new() }
    }

    fn parts(&self) -> Vec<Part> {
        let mut parts = match self.kind {
            Kind::Collection if self.points.is_empty() => {
                self.members.iter().flat_map(Self::parts).collect()
            }
            Kind::Point | Kind::Collection => {
                Vec::from_iter(self.points.iter().map(|&at| (Form::Point, vec![at])))
            }
            Kind::Polygon => {
                let forms = std::iter::once(Form::Ring).chain(std::iter::repeat(Form::Hole));
                forms.zip(self.members.iter().map(Self::line)).collect()
            }
            _ => vec![(Form::Line, self.line())],
        };
        // An empty point is stored as NaN.
        parts.retain(|(_, points)| points.first().is_some_and(|first| !first[0].is_nan()));
        parts
    }

    fn line(&self) -> Vec<[f64; 3]> {
        let chords = |arc: &[[f64; 3]]| {
            let (start, middle, end) = (arc[0], arc[1], arc[2]);
            let corners = [
                (start, bulge([start, middle, end])),
                (middle, bulge([middle, end, start])),
                (end, 0.0),
            ];
            dxf::polyline(&corners, false, usize::MAX)
        };
        match self.kind {
            Kind::Arcs => self.points.windows(3).step_by(2).flat_map(chords).collect(),
            Kind::Compound => self.members.iter().flat_map(Self::line).collect(),
            _ => self.points.clone(),
        }
    }
}

/// The bulge of the chord from a to b on the circle that also goes through c: the tangent of half
/// the angle at c, with the sign of the turn.
fn bulge(corners: [[f64; 3]; 3]) -> f64 {
    let [a, b, c] = corners.map(|[x, y, _]| [x, y]);
    let (u, v) = (minus(a, c), minus(b, c));
    // If the arc is a whole circle, the chord is a diameter.
    if u == [0.0; 2] || v == [0.0; 2] { 1.0 } else { (cross(u, v).atan2(dot(u, v)) / 2.0).tan() }
}

/// The entry of [`KINDS`] that some words name, and whether they say that a third number is no height.
fn named(words: &str) -> Option<(usize, bool)> {
    let words = String::from_iter(words.split_whitespace()).to_uppercase();
    KINDS.iter().enumerate().find_map(|(index, (name, ..))| {
        let rest = words.strip_prefix(name)?;
        matches!(rest, "" | "Z" | "M" | "ZM").then_some((index, rest == "M"))
    })
}

/// Whether a text starts as a geometry does. A name such as "Point (north)" does not.
pub(super) fn is_text(text: &str) -> bool {
    text.split_once('(').is_some_and(|(words, rest)| {
        named(words).is_some() && rest.trim_start().contains([' ', '('])
    })
}

pub(super) fn of_text(mut text: &str) -> Fault<Vec<Part>> {
    let shape = read_text(&mut text, Kind::Collection, false, 0).filter(|_| text.trim().is_empty());
    Ok(shape.ok_or("its WKT is malformed or cut short")?.parts())
}

/// Reads one shape, which is of the kind `implied` unless it names its own.
fn read_text(rest: &mut &str, implied: Kind, is_measured: bool, depth: usize) -> Option<Shape> {
    let end = rest.find(['(', ',', ')']).unwrap_or(rest.len());
    let words = rest[..end].trim();
    if words.to_uppercase().ends_with("EMPTY") {
        *rest = &rest[end..];
        return Some(Shape::new(implied));
    }
    let (kind, inner, is_measured) = match words {
        "" => (implied, Kind::Line, is_measured),
        _ => named(words)
            .map(|(index, is_measured)| (KINDS[index].2, KINDS[index].3, is_measured))?,
    };
    *rest = rest[end..].strip_prefix('(').filter(|_| depth < DEEPEST)?;
    let mut shape = Shape::new(kind);
    loop {
        *rest = rest.trim_start();
        if rest.starts_with(|c: char| c == '(' || c.is_alphabetic()) {
            matches!(kind, Kind::Compound | Kind::Polygon | Kind::Collection).then_some(())?;
            shape.members.push(read_text(rest, inner, is_measured, depth + 1)?);
        } else {
            (matches!(kind, Kind::Line | Kind::Arcs)
                || inner == Kind::Point
                || kind == Kind::Point)
                .then_some(())?;
            let (position, after) = rest.split_at(rest.find([',', ')'])?);
            let numbers: Vec<f64> =
                position.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
            shape.points.push(match numbers[..] {
                [x, y, z] | [x, y, z, _] if !is_measured => [x, y, z],
                [x, y] | [x, y, _] => [x, y, f64::NAN],
                _ => return None,
            });
            *rest = after;
        }
        *rest = rest.trim_start();
        if let Some(after) = rest.strip_prefix(')') {
            *rest = after;
            return Some(shape);
        }
        *rest = rest.strip_prefix(',')?;
    }
}

pub(super) fn of_blob(blob: &[u8]) -> Fault<Vec<Part>> {
    let shape = || {
        let [b'G', b'P', _, flags, ..] = blob else { return None };
        // The header ends in a box of two, three or four dimensions.
        let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
        Binary { rest: blob.get(8 + envelope..)?, is_big_endian: false }.shape(0)
    };
    Ok(shape().ok_or("its geometry is damaged, or is a solid or a triangulation")?.parts())
}

struct Binary<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl Binary<'_> {
    /// The next bytes, with the least significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes: [u8; N] = self.rest.split_off(..N)?.try_into().ok()?;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    fn count(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// `thousands` is 1 for points with a height, 2 for those with a measure, and 3 for both.
    fn points(&mut self, count: u32, thousands: u32) -> Option<Vec<[f64; 3]>> {
        let mut number = |is_there: bool| {
            if is_there { self.take().map(f64::from_le_bytes) } else { Some(f64::NAN) }
        };
        let point = |_| {
            let point = [number(true)?, number(true)?, number(thousands % 2 == 1)?];
            number(thousands >= 2).and(Some(point))
        };
        (0..count).map(point).collect()
    }

    fn shape(&mut self, depth: usize) -> Option<Shape> {
        self.is_big_endian = self.take()? == [0];
        let code = self.count().filter(|&code| code < 4000 && depth < DEEPEST)?;
        let (number, thousands) = (code % 1000, code / 1000);
        let &(name, _, kind, _) = KINDS.iter().find(|kind| kind.1 == number)?;
        let count = if kind == Kind::Point { 1 } else { self.count()? };
        let mut shape = Shape::new(kind);
        if matches!(kind, Kind::Point | Kind::Line | Kind::Arcs) {
            shape.points = self.points(count, thousands)?;
            return Some(shape);
        }
        for _ in 0..count {
            // The rings of a plain polygon have no header of their own.
            shape.members.push(if name == "POLYGON" {
                let count = self.count()?;
                Shape { points: self.points(count, thousands)?, ..Shape::new(Kind::Line) }
            } else {
                self.shape(depth + 1)?
            });
        }
        Some(shape)
    }
}
