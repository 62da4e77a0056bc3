//! How the rows of a file of points are laid out.

use super::heading::{Heading, Role};
use crate::terrain::fields::{bare, number};

/// In order of preference. A space stands for any run of white space.
const DELIMITERS: [char; 5] = [';', '\t', '|', ' ', ','];
/// The layout is told from this many lines.
const HEAD: usize = 200;
const UNKNOWN: &str = "it is not a GeoTIFF, an ESRI ASCII grid, LandXML, DXF, LAS, LAZ or Surpac \
                       strings, and has no row with three numbers for x, y and z";

/// Splits a line at the delimiters that are not in quotes.
pub fn split(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let fields = line.split(move |c: char| {
        quoted ^= c == '"';
        !quoted && if delimiter == ' ' { c.is_whitespace() } else { c == delimiter }
    });
    fields.filter(move |field| delimiter != ' ' || !field.is_empty()).map(bare)
}

/// The columns of a line that hold numbers.
pub fn numeric(line: &str, delimiter: char) -> Vec<usize> {
    let fields = split(line, delimiter).enumerate();
    fields.filter(|(_, field)| number(field).is_some()).map(|(column, _)| column).collect()
}

/// A spreadsheet's error, such as `#DIV/0!` or `#N/A`, starts no remark.
pub fn is_remark(line: &str) -> bool {
    let word = line.split(DELIMITERS).find(|word| !word.is_empty()).unwrap_or_default();
    word.starts_with(['#', '%', '/']) && !word.ends_with(['!', '?']) && !word.starts_with("#N/")
}

pub struct Layout<'a> {
    pub delimiter: char,
    /// The number of the first line of data.
    pub start: usize,
    /// The number of columns.
    pub width: usize,
    /// The columns that hold numbers in most rows.
    pub numbers: Vec<usize>,
    /// The heading of each column; empty without a header.
    pub header: Vec<&'a str>,
    /// The first rows.
    pub rows: Vec<Vec<&'a str>>,
}

impl<'a> Layout<'a> {
    /// Takes the layout of the commonest among the first rows, since titles may hold numbers too.
    pub fn detect(text: &'a str) -> Result<Self, String> {
        let head: Vec<&str> = text.lines().take(HEAD).collect();
        let shape = |line: &&str| {
            let shapes =
                DELIMITERS.into_iter().map(|delimiter| (delimiter, numeric(line, delimiter)));
            shapes.filter(|_| !is_remark(line)).find(|(_, found)| found.len() >= 3)
        };
        let shapes: Vec<_> = head.iter().map(shape).collect();
        let usual @ (delimiter, numbers) = (shapes.iter().flatten())
            .max_by_key(|&shape| shapes.iter().flatten().filter(|&other| other == shape).count())
            .ok_or(if text.trim().is_empty() { "the file is empty" } else { UNKNOWN })?;
        let delimiter = *delimiter;
        // A row with one bad value is still a row, and is skipped or refused later.
        let is_row = |line: &&str| {
            let found = numeric(line, delimiter);
            let shared =
                numbers.iter().filter(|column| found.binary_search(column).is_ok()).count();
            !is_remark(line)
                && shared >= 2
                && (delimiter != ' ' || found.first() == numbers.first())
        };
        let start = head.iter().position(is_row).unwrap_or_default();
        let usual = head.iter().zip(&shapes).filter(|(_, shape)| shape.as_ref() == Some(usual));
        let rows: Vec<Vec<&str>> =
            usual.map(|(line, _)| split(line, delimiter).collect()).collect();

        let above = head[..start].iter().rev().map(|line| headings(line, delimiter, rows[0].len()));
        let above: Vec<Vec<&str>> = above.collect();
        let named = |header: &&Vec<&str>| {
            let coordinate =
                |heading: &&&str| !matches!(Heading::of(heading).role, Role::Other | Role::Unknown);
            header.len() >= 3 && header.iter().filter(coordinate).count() >= 2
        };
        let fitting = |header: &&Vec<&str>| {
            let wordy =
                |&column: &usize| !header[column].is_empty() && number(header[column]).is_none();
            header.len() == rows[0].len() && numbers.iter().all(wordy)
        };
        let header =
            above.iter().find(named).or(above.iter().find(fitting)).cloned().unwrap_or_default();
        // The header has the last word, so that `1,5,2,5,3,5` under `x,y,z` is refused.
        let width = if header.is_empty() { rows[0].len() } else { header.len() };
        Ok(Self { delimiter, start: start + 1, width, numbers: numbers.clone(), header, rows })
    }

    /// Whether a column holds a number in any of the first rows.
    pub fn has_numbers(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.get(column).is_some_and(|field| number(field).is_some()))
    }
}

/// Splits a header. Between columns of spaces, a heading may have several words.
fn headings(line: &str, delimiter: char, width: usize) -> Vec<&str> {
    let line = line.trim_start_matches(['#', '%', '/']);
    let mut fields: Vec<&str> = split(line, delimiter).collect();
    if delimiter == ' ' && fields.len() > width {
        let wide: Vec<&str> =
            line.split("  ").map(bare).filter(|field| !field.is_empty()).collect();
        fields.retain(|field| !field.starts_with(['(', '[']));
        return if wide.len() == width { wide } else { fields };
    }
    fields
}
