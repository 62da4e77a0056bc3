//! ESRI ASCII grids.

use std::path::Path;

use super::fields::{Numbers, bare, number};
use super::found::{Content, Found};
use super::grid::{self, Grid};
use super::markers::{NODATA, is_missing};
use super::sidecars::Sidecars;
use super::tiff;
use crate::error::quote;
use crate::{Error, Limits, Result, write_atomic};

/// The header must start within this many lines.
const PREAMBLE: usize = 50;

/// What a line of the header gives, and for which axis.
#[derive(Clone, Copy)]
enum Key {
    Size(usize),
    Corner(usize),
    Centre(usize),
    Cell(usize),
    Square,
    NoData,
}

/// Splits a line of the header into its key and its value.
fn entry(line: &str) -> Option<(Key, &str)> {
    let separator = |c: char| c.is_whitespace() || ",;=:\"".contains(c);
    let line = line.trim_matches(separator);
    let (name, value) = line.split_once(separator).unwrap_or((line, ""));
    let key = match name.to_ascii_lowercase().as_str() {
        "ncols" => Key::Size(0),
        "nrows" => Key::Size(1),
        "xllcorner" => Key::Corner(0),
        "yllcorner" => Key::Corner(1),
        "xllcenter" | "xllcentre" => Key::Centre(0),
        "yllcenter" | "yllcentre" => Key::Centre(1),
        "dx" | "xdim" | "xcellsize" => Key::Cell(0),
        "dy" | "ydim" | "ycellsize" => Key::Cell(1),
        "cellsize" => Key::Square,
        "nodata_value" | "nodata" => Key::NoData,
        _ => return None,
    };
    Some((key, value.trim_matches(separator)))
}

pub(super) fn is_grid(text: &str) -> bool {
    text.lines().take(PREAMBLE).any(|line| matches!(entry(line), Some((Key::Size(_), _))))
}

#[derive(Default)]
struct Header {
    size: [Option<u64>; 2],
    /// A coordinate, and how many cells from the corner it lies.
    origin: [Option<(f64, f64)>; 2],
    cell: [Option<f64>; 2],
    nodata: Option<f64>,
    /// A word for no data in place of a number, such as `null`.
    word: Option<String>,
}

impl Header {
    fn set(&mut self, key: Key, text: &str) -> std::result::Result<(), String> {
        if matches!(key, Key::NoData) && number(text).is_none() && is_word(text) {
            self.word = Some(text.into());
            return Ok(());
        }
        let value = Numbers::default().read(text)?;
        let repeated = match key {
            Key::Size(_) if !(value >= 1.0 && value.fract() == 0.0) => {
                return Err(format!("{} is not a number of rows or columns", quote(text)));
            }
            Key::Size(axis) => differs(&mut self.size[axis], value as u64),
            Key::Corner(axis) => differs(&mut self.origin[axis], (value, 0.0)),
            Key::Centre(axis) => differs(&mut self.origin[axis], (value, 0.5)),
            Key::Cell(axis) => differs(&mut self.cell[axis], value),
            Key::Square => differs(&mut self.cell[0], value) || differs(&mut self.cell[1], value),
            Key::NoData => differs(&mut self.nodata, value),
        };
        if repeated { Err("this contradicts an earlier line of the header".into()) } else { Ok(()) }
    }

    /// Whether a field is the word for no data. GDAL takes `null` so in any grid.
    fn is_gap(&self, field: &str) -> bool {
        ["null", self.word.as_deref().unwrap_or("null")]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(field))
    }

    fn is_value(&self, field: &str) -> bool {
        number(field).is_some() || self.is_gap(field)
    }

    fn grid(&self, path: &Path, limits: &Limits) -> Result<Grid> {
        let missing = |key| Error::invalid(path, format!("the header has no {key}"));
        let columns = self.size[0].ok_or_else(|| missing("`ncols`"))?;
        let rows = self.size[1].ok_or_else(|| missing("`nrows`"))?;
        limits.check_raster(path, columns, rows)?;
        let [Some(width), Some(height)] = self.cell else {
            return Err(missing("`cellsize`, or `dx` and `dy`"));
        };
        let (x, across) = self.origin[0].ok_or_else(|| missing("`xllcorner` or `xllcenter`"))?;
        let (y, up) = self.origin[1].ok_or_else(|| missing("`yllcorner` or `yllcenter`"))?;
        let origin = [x - across * width, y - up * height];
        Ok(Grid { size: [columns as usize, rows as usize], origin, cell: [width, height] })
    }
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && !text.contains(|c: char| c.is_ascii_digit())
}

/// Stores a value, and tells whether it replaced another.
fn differs<T: PartialEq + Copy>(slot: &mut Option<T>, value: T) -> bool {
    slot.replace(value).is_some_and(|earlier| earlier != value)
}

/// The values on a line. Commas part them only if `commas` is set.
fn fields(line: &str, commas: bool) -> impl Iterator<Item = &str> {
    let separator =
        move |c: char| c.is_whitespace() || c == ';' || c == '"' || (commas && c == ',');
    line.split(separator).filter(|field| !field.is_empty())
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    limits: &Limits,
) -> Result<Found> {
    let fault = |line: usize, cause| Error::invalid(path, format!("line {line}: {cause}"));
    let filled =
        |line: &str| fields(line, true).next().is_some_and(|first| !first.starts_with('#'));
    let mut lines = (text
        .lines()
        .enumerate()
        .map(|(index, line)| (line, index + 1))
        .filter(|(line, _)| filled(line)))
    .skip_while(|(line, _)| {
        entry(line).is_none_or(|(_, value)| value.contains(char::is_whitespace))
    })
    .peekable();
    let mut header = Header::default();
    while let Some(&(line, at)) = lines.peek() {
        let first = fields(line, true).next().unwrap_or_default();
        match entry(line) {
            Some((key, value)) => header.set(key, value).map_err(|cause| fault(at, cause))?,
            None if first.starts_with(char::is_alphabetic) && !header.is_value(first) => {
                return Err(fault(at, format!("{} is not a key of an ASCII grid", quote(first))));
            }
            None => break,
        }
        lines.next();
    }
    let grid = header.grid(path, limits)?;
    let [columns, rows] = grid.size;
    // Commas are decimal unless that leaves something on the first row which is no number.
    let commas = lines.peek().is_some_and(|(line, _)| {
        fields(line, false).any(|field| !header.is_value(field))
            || (fields(line, false).count() == 1 && fields(line, true).count() == columns)
    });
    let mut numbers = Numbers::default();
    let mut values = Vec::with_capacity((columns * rows).min(text.len() / 2));
    // Where the first line that is not one row lies, and how many lines there are.
    let (mut uneven, mut count) = (None, 0);
    for (line, at) in lines {
        let before = values.len();
        if !numbers.read_plain_row(line, &mut values) {
            for field in fields(line, commas).map(bare) {
                let value = if header.is_gap(field) { Ok(f64::NAN) } else { numbers.read(field) };
                values.push(value.map_err(|cause| fault(at, cause))?);
            }
        }
        if values.len() > columns * rows {
            return Err(fault(at, format!("more values than the header's {columns} × {rows}")));
        }
        uneven =
            uneven.or((values.len() - before != columns).then_some((at, values.len() - before)));
        count += 1;
    }
    if values.len() < columns * rows {
        let hint = match uneven {
            Some((at, found)) if count == rows => format!("line {at} has {found} of them"),
            _ => "is the file cut short?".into(),
        };
        let message =
            format!("{} values, but the header promises {columns} × {rows}; {hint}", values.len());
        return Err(Error::invalid(path, message));
    }
    let beside = sidecars.auxiliary(path)?;
    let marker = header.nodata.or(beside.nodata);
    values
        .iter_mut()
        .filter(|value| is_missing(**value, marker.or(Some(NODATA))))
        .for_each(|value| *value = f64::NAN);
    if let Some(mask) = &sidecars.mask {
        tiff::hide(&mut values, &tiff::outer_mask(path, mask, grid.size, limits)?);
    }
    grid::flip(&mut values, columns, [false, true]);
    Ok(Found {
        content: Content::Cells(grid, values),
        format: "ESRI ASCII grid".into(),
        system: sidecars.system().or(beside.system),
        label: beside.label,
        scaling: beside.scaling.map(|scaling| (scaling, "the .aux.xml file")),
        has_nodata: header.nodata.is_some() || header.word.is_some(),
        ..Found::default()
    })
}

/// `fill` gives the values of a row, counted from the south.
pub(super) fn write(path: &Path, grid: &Grid, fill: &dyn Fn(usize, &mut [f64])) -> Result<()> {
    let Grid { size: [columns, rows], origin: [x, y], cell: [width, height] } = *grid;
    write_atomic(path, |out| {
        writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {x}\nyllcorner {y}")?;
        if width == height {
            writeln!(out, "cellsize {width}")?;
        } else {
            writeln!(out, "dx {width}\ndy {height}")?;
        }
        writeln!(out, "NODATA_value {NODATA}")?;
        let (mut values, mut line, mut digits) =
            (vec![0.0; columns], Vec::new(), zmij::Buffer::new());
        for row in (0..rows).rev() {
            fill(row, &mut values);
            line.clear();
            for run in values.chunk_by(|a, b| a == b) {
                // This form always has a point or an exponent, so no reader takes it for an integer.
                let text = digits.format(run[0]).as_bytes();
                for _ in run {
                    line.extend_from_slice(text);
                    line.push(b' ');
                }
            }
            line.pop();
            line.push(b'\n');
            out.write_all(&line)?;
        }
        Ok(())
    })
}
