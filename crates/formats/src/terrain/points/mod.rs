//! Surveyed points: x, y and z in the columns of a text file.

mod columns;
mod heading;
mod layout;

use std::path::Path;

use self::columns::Choice;
use self::heading::Heading;
use self::layout::{Layout, is_remark, numeric, split};
use super::fields::Numbers;
use super::found::{Content, Found};
use super::markers::{NODATA, is_missing};
use super::omissions::Account;
use super::options::Options;
use super::reading::listed;
use super::shots::Shots;
use super::sidecars::Sidecars;
use crate::error::quote;
use crate::{Error, Limits, Result};

/// What instruments and spreadsheets write for a measurement that failed.
fn is_failure(field: &str) -> bool {
    const WORDS: [&str; 11] =
        ["", "null", "na", "none", "nil", "nodata", "nd", "missing", "invalid", "failed", "error"];
    let letters: String = field.chars().filter(|c| c.is_alphanumeric()).collect();
    field.starts_with('#') || WORDS.iter().any(|word| word.eq_ignore_ascii_case(&letters))
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let refuse = |cause| Error::invalid(path, cause);
    let layout = Layout::detect(text).map_err(refuse)?;
    let Choice { columns, warning } = layout.choose(options.columns.as_deref()).map_err(refuse)?;
    limits.check_cells(path, text.lines().skip(layout.start - 1).count() as u64, "points")?;
    let (shots, unplaced) = rows(text, &layout, columns).map_err(refuse)?;
    let mut warnings = Vec::from_iter(warning);
    if !unplaced.is_empty() {
        let lines = listed(unplaced.iter().map(u32::to_string));
        warnings.push(format!(
            "skipped {} failed shot(s) with no x or y, on line(s) {lines}",
            unplaced.len()
        ));
    }

    // A unit in the heading of the heights alone is a label, like that of a band.
    let unit = |column: usize| {
        Some(Heading::of(layout.header.get(column)?).unit?.declared_by("the header's unit"))
    };
    let (mut system, mut label) = (sidecars.system().unwrap_or_default(), unit(columns[2]));
    if let Some(plan) = unit(columns[0]).or(unit(columns[1])) {
        match system.plan.as_ref() {
            Some(own) if !own.unit.is_like(plan.unit) => warnings.push(format!(
                "the header gives the {}, but the .prj file gives the {}, which was used; `unit` settles it",
                plan.unit.name(),
                own.unit.name()
            )),
            _ => {
                let own = system.plan.get_or_insert(plan).unit;
                system.height = system.height.or_else(|| label.take_if(|label| !label.unit.is_like(own)));
            }
        }
    }
    let mut account = Account::default();
    account.count("failed shot(s) with no x or y", unplaced.len());
    Ok(Found {
        account,
        format: format!("text, {} points", shots.points.len()),
        columns: Some(layout.describe(columns)),
        content: Content::Shots(shots),
        system: Some(system),
        label,
        warnings,
        ..Found::default()
    })
}

/// The points, and the lines of the failed shots that have no place.
fn rows(
    text: &str,
    layout: &Layout,
    columns: [usize; 3],
) -> std::result::Result<(Shots, Vec<u32>), String> {
    let Layout { delimiter, start, width, .. } = *layout;
    let (mut numbers, mut fields) = (Numbers::default(), Vec::new());
    let (mut shots, mut unplaced) = (Shots::default(), Vec::new());
    for (index, line) in text.lines().enumerate().skip(start - 1) {
        let at = index as u32 + 1;
        fields.clear();
        fields.extend(split(line, delimiter));
        if is_remark(line) || fields.iter().all(|field| field.is_empty()) {
            continue;
        }
        // A decimal comma between commas, or a stray space, would shift the columns.
        if fields.len() > width && numeric(line, delimiter).len() > width {
            return Err(format!(
                "line {at}: {} has more numbers than the rows have columns",
                quote(line)
            ));
        }
        let mut point = [f64::NAN; 3];
        for (value, column) in point.iter_mut().zip(columns) {
            let field = fields.get(column).copied().unwrap_or_default();
            match numbers.read(field) {
                Ok(number) if is_missing(number, None) => {}
                Ok(number) => *value = number,
                Err(_) if is_failure(field) => {}
                Err(cause) => return Err(format!("line {at}: {cause}")),
            }
        }
        let [x, y, z] = point;
        let z = if z == NODATA { f64::NAN } else { z };
        if x.is_nan() || y.is_nan() || (z.is_nan() && [x, y] == [NODATA; 2]) {
            unplaced.push(at);
        } else {
            shots.points.push([x, y, z]);
            shots.lines.push(at);
        }
    }
    Ok((shots, unplaced))
}
