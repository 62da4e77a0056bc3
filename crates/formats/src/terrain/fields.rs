//! Numbers as people and spreadsheets write them.

use crate::error::quote;

/// Reads numbers with a decimal point or a decimal comma. A file must keep to one of them, for
/// otherwise `1,234` could be a thousand and more.
#[derive(Default)]
pub(super) struct Numbers {
    mark: Option<char>,
}

impl Numbers {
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
}

/// A field without the space and the quotes around it.
pub(super) fn bare(field: &str) -> &str {
    field.trim().trim_matches(['"', '\'']).trim()
}

/// A field's value, and its decimal mark if it has one.
pub(super) fn number(field: &str) -> Option<(f64, Option<char>)> {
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
