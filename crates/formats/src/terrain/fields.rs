//! Numbers as people and spreadsheets write them.

use crate::error::quote;

/// Reads numbers with a decimal point or a decimal comma. A file must keep to one of them, for
/// otherwise `1,234` could be a thousand and more.
#[derive(Default)]
pub struct Numbers {
    mark: Option<char>,
}

impl Numbers {
    /// The value of a field, or why it has none.
    pub fn read(&mut self, field: &str) -> Result<f64, String> {
        let (value, mark) =
            number(field).ok_or_else(|| format!("{} is not a number", quote(field)))?;
        match (self.mark, mark) {
            (Some(usual), Some(mark)) if usual != mark => Err(format!(
                "{} is unclear, since earlier numbers have `{usual}` as their decimal mark; \
                 save the file without separators of thousands",
                quote(field)
            )),
            _ => {
                self.mark = self.mark.or(mark);
                Ok(value)
            }
        }
    }

    /// Appends a row of plain numbers between spaces, as nearly all grids have, far sooner than
    /// [`Self::read`] would. Appends nothing and returns `false` if the row is anything else.
    pub(super) fn read_plain_row(&mut self, line: &str, values: &mut Vec<f64>) -> bool {
        let (before, mut rest, mut pointed) =
            (values.len(), line.as_bytes().trim_ascii_start(), false);
        while !rest.is_empty() {
            let Some((value, point, after)) = plain(rest).filter(|_| self.mark != Some(',')) else {
                values.truncate(before);
                return false;
            };
            values.push(value);
            (rest, pointed) = (after.trim_ascii_start(), pointed || point);
        }
        self.mark = self.mark.or(pointed.then_some('.'));
        true
    }
}

/// The number up to the first space, whether it has a point, and what follows it.
#[inline]
fn plain(bytes: &[u8]) -> Option<(f64, bool, &[u8])> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let start = usize::from(bytes[0] == b'-');
    let (mut end, mut whole, mut point) = (start, 0u64, None);
    while let Some(&byte) = bytes.get(end) {
        match byte {
            b'0'..=b'9' => whole = whole.wrapping_mul(10).wrapping_add((byte - b'0').into()),
            b'.' if point.is_none() => point = Some(end + 1),
            _ => break,
        }
        end += 1;
    }
    let digits = end - start - usize::from(point.is_some());
    let length = end + bytes[end..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
    let value = if length == end && (1..=15).contains(&digits) {
        // Both numbers are exact, so the quotient is the nearest double.
        let size = whole as f64 / POWERS[end - point.unwrap_or(end)];
        if start == 0 { size } else { -size }
    } else {
        std::str::from_utf8(&bytes[..length]).ok()?.parse().ok()?
    };
    Some((value, point.is_some(), &bytes[length..]))
}

/// A field without the space and the quotes around it.
pub(super) fn bare(field: &str) -> &str {
    field.trim().trim_matches(['"', '\'']).trim()
}

/// A field's value, and its decimal mark if it has one.
pub fn number(field: &str) -> Option<(f64, Option<char>)> {
    if let Ok(value) = field.parse() {
        return Some((value, field.contains('.').then_some('.')));
    }
    let field = bare(field).replace('\u{2212}', "-");
    let (whole, mark, fraction) = match field.rfind(['.', ',']) {
        Some(at) => (&field[..at], field[at..].chars().next(), &field[at + 1..]),
        None => (&field[..], None, ""),
    };
    let mut groups =
        whole.split(|c: char| Some(c) != mark && (".,'’".contains(c) || c.is_whitespace()));
    let mut plain = groups.next()?.to_owned();
    for group in groups {
        if group.len() != 3 || plain.is_empty() {
            return None;
        }
        plain.push_str(group);
    }
    if mark == Some(',') && fraction.is_empty() {
        return None;
    } else if mark.is_some() {
        plain = format!("{plain}.{fraction}");
    }
    // Fortran writes exponents with a D.
    Some((plain.replace(['d', 'D'], "e").parse().ok()?, mark))
}
