//! Surveyed points: x, y and z in the columns of a text file.

use std::path::Path;

use super::fields::{Numbers, bare, number};
use super::projection::{self, System};
use super::raster::{self, NODATA};
use crate::error::quote;
use crate::{Error, Limits, Result};

/// In order of preference. A space stands for any run of white space.
const DELIMITERS: [char; 5] = [';', '\t', '|', ' ', ','];
/// The words that head each column, the surest first.
const HEADINGS: [&[&str]; 3] = [
    &["x", "easting", "eastings", "east", "rechtswert", "e"],
    &["y", "northing", "northings", "north", "hochwert", "n"],
    &["z", "elevation", "elev", "height", "altitude", "alt", "level", "rl", "höhe", "h"],
];

/// Splits a line at the delimiters that are not in quotes.
fn split(line: &str, delimiter: char) -> Vec<&str> {
    let mut quoted = false;
    let fields = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && if delimiter == ' ' { c.is_whitespace() } else { c == delimiter }
    });
    fields.filter(|field| delimiter != ' ' || !field.is_empty()).map(bare).collect()
}

/// The columns that hold numbers.
fn numeric(fields: &[&str]) -> Vec<usize> {
    (0..fields.len()).filter(|&column| number(fields[column]).is_some()).collect()
}

/// A spreadsheet's error, such as `#DIV/0!` or `#N/A`, starts no remark.
fn is_remark(line: &str) -> bool {
    let word = line.split(DELIMITERS).find(|word| !word.is_empty()).unwrap_or_default();
    word.starts_with(['#', '%', '/']) && !word.ends_with(['!', '?']) && !word.starts_with("#N/")
}

/// The columns that a header names as x, y and z.
fn named(header: &str, delimiter: char) -> [Option<usize>; 3] {
    let header = header.trim_start_matches(['#', '%', '/']).to_lowercase();
    let mut fields = split(&header, delimiter);
    fields.retain(|field| delimiter != ' ' || !field.starts_with(['(', '[']));
    HEADINGS.map(|headings| {
        headings.iter().find_map(|&heading| {
            let mentions = |field: &&str| {
                field.split(|c: char| !c.is_alphabetic()).any(|word| word == heading)
            };
            fields
                .iter()
                .position(|&field| field == heading)
                .or_else(|| fields.iter().position(mentions))
        })
    })
}

/// How the rows are laid out.
struct Layout {
    delimiter: char,
    /// The columns of x, y and z.
    columns: [usize; 3],
    /// The number of columns.
    width: usize,
    /// The number of the first line of data.
    start: usize,
}

impl Layout {
    /// Takes the layout of the commonest among the first rows, since titles may hold numbers too.
    fn detect(text: &str) -> std::result::Result<Self, String> {
        let head: Vec<&str> = text.lines().take(200).collect();
        let shape = |line: &&str| {
            DELIMITERS.into_iter().filter(|_| !is_remark(line)).find_map(|delimiter| {
                Some((delimiter, numeric(&split(line, delimiter))))
                    .filter(|(_, found)| found.len() >= 3)
            })
        };
        let shapes: Vec<_> = head.iter().map(shape).collect();
        let (delimiter, numbers) = (shapes.iter().flatten())
            .max_by_key(|&shape| shapes.iter().flatten().filter(|&other| other == shape).count())
            .ok_or(if text.trim().is_empty() { "the file is empty" } else { UNKNOWN })?;
        let delimiter = *delimiter;
        // A row with one bad value is still a row, and is refused later.
        let is_row = |line: &&str| {
            let found = numeric(&split(line, delimiter));
            let shared =
                numbers.iter().filter(|column| found.binary_search(column).is_ok()).count();
            !is_remark(line)
                && shared >= 2
                && (delimiter != ' ' || found.first() == numbers.first())
        };
        let start = head.iter().position(is_row).unwrap_or_default();
        let mut headers =
            head[..start].iter().rev().filter(|line| split(line, delimiter).len() >= 3);
        let found = headers
            .clone()
            .map(|line| named(line, delimiter))
            .find(|[x, y, _]| x.and(*y).is_some());
        let angular =
            |line: &&str| ["lat", "lon"].iter().all(|word| line.to_lowercase().contains(word));
        let columns = match (found, &numbers[..]) {
            (Some([Some(x), Some(y), Some(z)]), _) => [x, y, z],
            (None, _) if headers.next().is_some_and(angular) => {
                return Err(DEGREES.into());
            }
            (Some([Some(x), Some(y), None]), [_, _, _]) => {
                [x, y, numbers.iter().copied().find(|&z| z != x && z != y).unwrap_or(x)]
            }
            (None, &[x, y, z]) => [x, y, z],
            _ => {
                return Err(format!(
                    "line {}: {} has {} numbers, and no header says which are x, y and z; \
                     add one, such as `id,y,x,z`",
                    start + 1,
                    quote(head[start]),
                    numbers.len()
                ));
            }
        };
        // The header has the last word, so that `1,5,2,5,3,5` under `x,y,z` is refused.
        let above = head[..start].iter().rev().find(|line| found == Some(named(line, delimiter)));
        let usual = (head.iter().zip(&shapes))
            .find(|(_, shape)| shape.as_ref().is_some_and(|(_, found)| found == numbers));
        let width =
            above.or(usual.map(|(line, _)| line)).map_or(3, |line| split(line, delimiter).len());
        let [x, y, z] = columns;
        if x == y || y == z || z == x {
            return Err(format!(
                "the header above line {} does not give x, y and z a column each",
                start + 1
            ));
        }
        Ok(Self { delimiter, columns, width, start: start + 1 })
    }
}

const UNKNOWN: &str =
    "it is not a GeoTIFF or an ESRI ASCII grid, and has no row with three numbers for x, y and z";
const DEGREES: &str = "its points seem to be in degrees of longitude and latitude; project them to \
    metres (with PROJ's `cs2cs`, say), so that x, y and z have one unit";

pub(super) fn parse(
    path: &Path,
    text: &str,
    projection: Option<&str>,
    limits: &Limits,
) -> Result<Vec<[f64; 3]>> {
    let Layout { delimiter, columns, width, start } =
        Layout::detect(text).map_err(|cause| Error::invalid(path, cause))?;
    limits.check_cells(path, text.lines().skip(start - 1).count() as u64, "points")?;
    let mut numbers = Numbers::default();
    let mut points = Vec::new();
    for (line, at) in text.lines().zip(1usize..).skip(start - 1) {
        let fault = |cause| Error::invalid(path, format!("line {at}: {cause}"));
        let fields = split(line, delimiter);
        if is_remark(line) || fields.iter().all(|field| field.is_empty()) {
            continue;
        }
        // A decimal comma between commas, or a stray space, would shift the columns.
        if fields.len() > width && numeric(&fields).len() > width {
            return Err(fault(format!(
                "{} has more numbers than the rows have columns",
                quote(line)
            )));
        }
        let mut point = [0.0; 3];
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let field = fields.get(columns[axis]).filter(|field| !field.is_empty());
            let field = field.ok_or_else(|| fault(format!("{} has no {name}", quote(line))))?;
            point[axis] = numbers.read(field).map_err(fault)?;
            if raster::is_missing(point[axis], (axis == 2).then_some(NODATA)) {
                if axis < 2 {
                    return Err(fault(format!("{name} is out of range: {}", quote(field))));
                }
                point[axis] = f64::NAN;
            }
        }
        points.push(point);
    }
    let bounds = points.iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], p| {
        [[0, 1].map(|k| low[k].min(p[k])), [0, 1].map(|k| high[k].max(p[k]))]
    });
    let guess = || projection::guess(bounds, points.iter().map(|p| p[2]));
    let refusal = match projection.and_then(System::of_text).unwrap_or_else(guess) {
        System::Lengths => return Ok(points),
        System::Degrees => DEGREES,
        System::WebMercator => {
            "its .prj file says Web Mercator, which stretches lengths; project the points to UTM \
             (with PROJ's `cs2cs`, say)"
        }
        System::MixedUnits => {
            "its .prj file gives heights and coordinates in different units (feet and metres); \
             convert one to the other"
        }
    };
    Err(Error::invalid(path, refusal))
}
