//! From what a parser found to heights: the steps that all formats share.

use std::path::Path;

use super::found::{Content, Found};
use super::grid::{bounds, range};
use super::markers::{self, is_missing};
use super::options::Options;
use sandflux_raster::Raster;

use super::dem::{Dem, Heights, Survey};
use super::reading::{brief, listed};
use super::settle::Evidence;
use crate::{Error, Result};

pub(super) fn finish(path: &Path, mut found: Found, options: &Options) -> Result<Heights> {
    let refuse = |cause: &str| Error::invalid(path, cause);
    let (mut values, bounds) = match &mut found.content {
        Content::Cells(grid, values) => {
            grid.check().map_err(|cause| refuse(&cause))?;
            (std::mem::take(values), grid.bounds())
        }
        Content::Shots(shots) => {
            if shots.points.iter().any(|&[x, y, _]| is_missing(x, None) || is_missing(y, None)) {
                return Err(refuse("its coordinates are out of range"));
            }
            (shots.points.iter().map(|point| point[2]).collect(), bounds(&shots.points))
        }
    };
    for &marker in &options.nodata {
        blank(&mut values, marker);
    }
    let undeclared = markers::undeclared(&values);
    for &marker in &undeclared {
        let (count, first) = blank(&mut values, marker);
        // Failed shots are named by their lines when they are skipped.
        if let Content::Cells(grid, _) = &found.content {
            let ([x, y], marker) = (grid.centre(first).map(brief), brief(marker));
            found.warnings.push(format!(
                "{count} cell(s) hold {marker}, as at ({x}, {y}), which is not declared as NODATA \
                 but was taken for it; `nodata: {marker}` confirms that"
            ));
        }
    }
    let [low, high] = range(values.iter().copied());
    if low > high {
        let cells = matches!(found.content, Content::Cells(..));
        return Err(refuse(if cells { "every cell is NODATA" } else { "no point has a height" }));
    }
    let marker = options.nodata.iter().chain(&undeclared).next().copied();
    let site = Evidence { path, found: &found, options, bounds, relief: high - low, marker };
    let (mut reading, frame) = site.settle()?;
    let (scale, offset) = (reading.scale, reading.offset);
    if scale == 0.0 || [low, high].iter().any(|end| is_missing(end * scale + offset, None)) {
        return Err(refuse(&format!(
            "with the scale {scale:?} and offset {offset:?}, its heights are out of range"
        )));
    }
    let (left_out, mut omissions) = found.account.close();
    reading.left_out = left_out;
    let others =
        omissions.iter_mut().map(|omission| &mut omission.shots).chain([&mut found.around]);
    for [x, y, z] in others.flat_map(|shots| &mut shots.points) {
        if is_missing(*x, None) || is_missing(*y, None) {
            return Err(refuse("its coordinates are out of range"));
        }
        *z = Some(*z * scale + offset).filter(|&z| !is_missing(z, None)).unwrap_or(f64::NAN);
    }
    if [scale, offset] != [1.0, 0.0] {
        values.iter_mut().for_each(|value| *value = *value * scale + offset);
    }
    let unused = [
        ("`columns`", options.columns.is_some() && found.columns.is_none()),
        ("`layer`", options.layer.is_some() && !found.layered),
        ("`classes`", !options.classes.is_empty() && !found.classed),
    ];
    let unused: Vec<String> =
        unused.iter().filter(|flag| flag.1).map(|flag| flag.0.into()).collect();
    if !unused.is_empty() {
        reading.warnings.push(format!("this format has no use for {}", listed(unused.into_iter())));
    }
    let heights = match found.content {
        Content::Cells(grid, _) => {
            Heights::Raster(Dem::new(Raster::new(grid, values), frame, reading))
        }
        Content::Shots(mut shots) => {
            shots.points.iter_mut().zip(values).for_each(|(point, z)| point[2] = z);
            let Found { around, boundaries, .. } = found;
            Heights::Points(Survey { shots, around, boundaries, omissions, reading, frame })
        }
    };
    Ok(heights.filled_as(options))
}

/// Turns a marker into NaN. Returns how many values had it, and the first of them.
fn blank(values: &mut [f64], marker: f64) -> (usize, usize) {
    let (mut count, mut first) = (0, 0);
    for (index, value) in values.iter_mut().enumerate().rev() {
        if *value as f32 == marker as f32 {
            (*value, count, first) = (f64::NAN, count + 1, index);
        }
    }
    (count, first)
}
