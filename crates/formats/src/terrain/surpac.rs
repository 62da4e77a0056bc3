//! Surpac's string files: a title, an axis, and then rows of a string's number, a northing, an
//! easting and a height. A row with the number zero ends each segment.

use std::collections::HashMap;
use std::path::Path;

use super::drawing::{Drawing, Figure, Layer, Role, Shape};
use super::fields::{bare, number};
use super::found::Found;
use super::grid::{bounds, range};
use super::options::Options;
use super::sidecars::Sidecars;
use super::topography;
use crate::error::quote;
use crate::{Error, Limits, Result};

/// A row's first four numbers.
fn row(line: &str) -> Option<[f64; 4]> {
    let mut numbers = line.split(',').map(|field| Some(number(field.trim())?.0));
    let [string, north, east, z] = [(); 4].map(|()| numbers.next().flatten());
    Some([string?, north?, east?, z?])
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c == ',' || c.is_whitespace())
}

fn is_end(line: &str) -> bool {
    row(line).is_some_and(|row| row[0] == 0.0)
        && line.split(',').any(|field| bare(field).eq_ignore_ascii_case("END"))
}

/// It has its last row; or it has lost that, but has an axis of zeros under a title with a date.
pub(super) fn is_strings(text: &str) -> bool {
    let mut lines = text.lines().filter(|line| !is_blank(line));
    let (Some(title), Some(axis)) = (lines.next(), lines.next()) else { return false };
    let dated = title.split(',').nth(1).is_some_and(|date| date.matches(['-', '/']).count() == 2);
    (dated && row(axis) == Some([0.0; 4])) || lines.next_back().is_some_and(is_end)
}

/// Whether a segment is spot heights, which are kept in strings too: it is not level, and runs
/// more than twice as far as the box round it.
fn wanders(points: &[[f64; 3]]) -> bool {
    let ([low, high], [bottom, top]) = (bounds(points), range(points.iter().map(|point| point[2])));
    let length: f64 = points.windows(2).map(|p| (p[1][0] - p[0][0]).hypot(p[1][1] - p[0][1])).sum();
    top > bottom && length > 4.0 * (high[0] - low[0] + high[1] - low[1])
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let lines = text.lines().enumerate().filter(|(_, line)| !is_blank(line));
    limits.check_cells(path, lines.clone().count() as u64, "points")?;
    if !lines.clone().last().is_some_and(|(_, line)| is_end(line)) {
        return Err(Error::invalid(path, "the Surpac strings have no END; is the file cut short?"));
    }
    let (mut drawing, mut layers, mut last) = (Drawing::default(), HashMap::new(), 0.0);
    for (index, text) in lines.skip_while(|(_, line)| row(line).is_none()) {
        let line = index as u32 + 1;
        let [string, north, east, z] = row(text).ok_or_else(|| {
            let parts = "a Surpac string's number, a northing, an easting and a height";
            Error::invalid(path, format!("line {line}: {} is not {parts}", quote(text)))
        })?;
        match drawing.figures.last_mut() {
            _ if string == 0.0 => {}
            Some(figure) if string == last => figure.points.push([east, north, z]),
            _ => {
                let layer = *layers.entry(string.to_bits()).or_insert_with(|| {
                    drawing.layers.push(Layer { name: string.to_string(), hidden: false });
                    drawing.layers.len() - 1
                });
                let points = vec![[east, north, z]];
                drawing.figures.push(Figure {
                    shape: Shape::Line,
                    role: Role::Plain,
                    layer,
                    line,
                    points,
                });
            }
        }
        last = string;
    }
    for figure in std::mem::take(&mut drawing.figures) {
        if figure.points.len() > 1 && !wanders(&figure.points) {
            drawing.figures.push(figure);
            continue;
        }
        drawing.figures.extend(figure.points.iter().enumerate().map(|(k, &point)| Figure {
            shape: Shape::Point,
            role: Role::Plain,
            layer: figure.layer,
            line: figure.line + k as u32,
            points: vec![point],
        }));
    }
    let found = topography::of(path, "Surpac strings", drawing, options.layer.as_deref(), limits)?;
    Ok(Found { system: sidecars.system(), ..found })
}
