//! The text of a DXF file as entities, each a list of groups.

use crate::error::quote;
use crate::terrain::markers::is_missing;
use crate::text::code_page;

pub(super) type Fault<T = ()> = Result<T, String>;

/// An entity, a table's entry or a section's head, as its groups: each a code and a value.
#[derive(Default)]
pub(super) struct Entity<'a> {
    pub kind: &'a str,
    pub line: usize,
    pub groups: Vec<(u16, &'a str)>,
}

pub(super) fn number(text: &str) -> Fault<f64> {
    let value = text.parse().ok().filter(|&value| !is_missing(value, None));
    value.ok_or_else(|| format!("{} is not a number", quote(text)))
}

impl<'a> Entity<'a> {
    pub fn text(&self, code: u16) -> Option<&'a str> {
        self.groups.iter().find(|group| group.0 == code).map(|group| group.1)
    }

    pub fn number_or(&self, code: u16, absent: f64) -> Fault<f64> {
        self.text(code).map_or(Ok(absent), number)
    }

    pub fn integer(&self, code: u16) -> Fault<i64> {
        Ok(self.number_or(code, 0.0)? as i64)
    }

    /// The values of all groups with a code.
    pub fn numbers(&self, code: u16) -> Fault<Vec<f64>> {
        self.groups.iter().filter(|group| group.0 == code).map(|group| number(group.1)).collect()
    }

    /// The point in groups 10, 20 and 30, plus `index`. Old drawings give z as an elevation.
    pub fn corner(&self, index: u16) -> Fault<[f64; 3]> {
        let [x, y, z] = [10, 20, 30].map(|code| self.text(code + index));
        let (x, y) =
            x.zip(y).ok_or_else(|| format!("a {} lacks a coordinate", quote(self.kind)))?;
        Ok([number(x)?, number(y)?, z.map_or_else(|| self.number_or(38, 0.0), number)?])
    }

    /// Each point in those groups, with the bulge of the segment that starts there.
    pub fn corners(&self, index: u16) -> Fault<Vec<([f64; 3], f64)>> {
        let (mut corners, elevation) = (Vec::new(), self.number_or(38, 0.0)?);
        for &(code, value) in &self.groups {
            match (code.wrapping_sub(index), corners.last_mut()) {
                (10, _) => corners.push(([number(value)?, f64::NAN, elevation], 0.0)),
                (20, Some((point, _))) => point[1] = number(value)?,
                (30, Some((point, _))) => point[2] = number(value)?,
                (42, Some((_, bulge))) => *bulge = number(value)?,
                _ => {}
            }
        }
        match corners.iter().any(|(point, _)| point[1].is_nan()) {
            true => Err(format!("a {} lacks a coordinate", quote(self.kind))),
            false => Ok(corners),
        }
    }
}

/// The entities before `EOF`. A fault ends them.
pub(super) fn entities(text: &str) -> impl Iterator<Item = Fault<Entity<'_>>> {
    let mut lines = text.lines().map(str::trim).enumerate().skip_while(|(_, line)| line.is_empty());
    let mut open = Entity::default();
    std::iter::from_fn(move || {
        while open.kind != "EOF" {
            let Some(((index, code), (_, value))) = lines.next().zip(lines.next()) else {
                open.kind = "EOF";
                return Some(Err("the DXF has no EOF; is the file cut short?".into()));
            };
            let line = index + 1;
            match code.parse() {
                Ok(0) => {
                    let next = Entity { kind: value, line, groups: Vec::new() };
                    return Some(Ok(std::mem::replace(&mut open, next)));
                }
                Ok(code) => open.groups.push((code, value)),
                Err(_) => {
                    open.kind = "EOF";
                    return Some(Err(format!(
                        "line {line}: {} is not a DXF group code",
                        quote(code)
                    )));
                }
            }
        }
        None
    })
}

/// A name with the characters that its code page lacks: `\U+XXXX` is a unit of UTF-16, and
/// `\M+NXXXX` two bytes in the Nth of the East Asian code pages.
pub(super) fn unescape(name: &str) -> String {
    let mut pieces = name.split('\\');
    let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        let hex = |at: usize| u16::from_str_radix(piece.get(at..at + 4)?, 16).ok();
        let escape = || match piece.as_bytes() {
            [b'U' | b'u', b'+', ..] => Some((vec![hex(2)?], 6)),
            [b'M' | b'm', b'+', page @ b'1'..=b'5', ..] => {
                let encoding = code_page([932, 950, 949, 1361, 936][usize::from(page - b'1')])?;
                let bytes = hex(3)?.to_be_bytes();
                Some((encoding.decode_without_bom_handling(&bytes).0.encode_utf16().collect(), 7))
            }
            _ => None,
        };
        let (character, length) = escape().unwrap_or((vec![b'\\'.into()], 0));
        units.extend(character.into_iter().chain(piece[length..].encode_utf16()));
    }
    String::from_utf16_lossy(&units)
}
