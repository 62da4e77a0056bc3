//! From a file to a document, and from a document to typed values.

use std::path::Path;

use ron::error::{Position, SpannedError};
use ron::extensions::Extensions;
use ron::value::RawValue;
use serde::de::DeserializeOwned;

use super::{Document, Pointer, outline};
use crate::{Error, Limits};

/// The newest version of cases and studies that this program reads.
pub const FORMAT: u32 = 1;

/// The dialect of cases and studies: optional keys need no `Some(…)`.
pub fn dialect() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Reads a file in any of the usual text encodings.
pub fn read(path: &Path, limits: &Limits) -> Result<Pointer, Error> {
    let mut bounds = limits.data;
    bounds.file_bytes = limits.ron_bytes;
    let name = path.display().to_string();
    let text = sandflux_formats::read_text(path, &bounds).map_err(|error| match error {
        sandflux_formats::Error::Limit { .. } => {
            Error::Input(format!("{name} is over the limit of {} bytes", limits.ron_bytes))
                .with_help("if you mean it, raise the limit with `max_ron_bytes`")
        }
        other => other.into(),
    })?;
    open(&name, &text, path.parent().unwrap_or(Path::new("")), limits)
}

/// Takes text as a document, if its depth and its format version allow.
pub fn open(name: &str, text: &str, folder: &Path, limits: &Limits) -> Result<Pointer, Error> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let root = Pointer::root(Document { name: name.into(), text, folder: folder.into() });
    let text = &root.document.text;
    if let Some(bracket) = outline::too_deep(text, limits.nesting) {
        let message = format!("brackets nest deeper than the limit of {}", limits.nesting);
        let error = root.document.error(bracket, message);
        return Err(error.with_help("if you mean it, raise the limit with `max_nesting`"));
    }
    if let Some(key) = outline::repeated_key(text) {
        return Err(root.document.error(key, "this name is given twice"));
    }
    // A newer file may hold unknown keys, so its version is the first thing to look at.
    let version = root.at("format");
    check_format(&version, text[version.span()].parse().ok())?;
    Ok(root)
}

/// Refuses a version that this program does not read.
pub fn check_format(place: &Pointer, format: Option<u32>) -> Result<(), Error> {
    match format {
        None | Some(1..=FORMAT) => Ok(()),
        Some(0) => Err(place.error("formats are numbered from 1")),
        Some(format) => Err(place
            .error(format!("this is format {format}, and this program reads up to {FORMAT}"))
            .with_help("use a newer version of Sandflux")),
    }
}

/// Deserializes a whole document.
pub fn parse<T: DeserializeOwned>(root: &Pointer) -> Result<T, Error> {
    parse_span(&root.document, 0..root.document.text.len())
}

/// Deserializes a value that was first read raw, and stands at `place`.
pub fn parse_raw<T: DeserializeOwned>(raw: &RawValue, place: &Pointer) -> Result<T, Error> {
    dialect().from_str(raw.get_ron()).or_else(|_| parse_span(&place.document, place.span()))
}

/// The first character of a raw value, which tells a string from a map or a struct.
pub fn opening(raw: &RawValue) -> Option<char> {
    outline::compact(raw.get_ron()).chars().next()
}

fn parse_span<T: DeserializeOwned>(
    document: &Document,
    span: std::ops::Range<usize>,
) -> Result<T, Error> {
    use ron::Error as Ron;
    let text = &document.text[span.clone()];
    dialect().from_str(text).map_err(|SpannedError { code, span: spot }| {
        let (start, end) = (offset(text, spot.start), offset(text, spot.end));
        let start = end - text[start.min(end)..end].trim_start().len();
        let at = |message: String| document.error(span.start + start..span.start + end, message);
        match code {
            _ if text.trim().is_empty() => at("the file is empty".into()),
            Ron::NoSuchStructField { expected, found, .. } => {
                at(format!("unknown key `{found}`")).with_choices(&found, expected)
            }
            Ron::NoSuchEnumVariant { expected, found, .. } => {
                at(format!("unknown name `{found}`")).with_choices(&found, expected)
            }
            Ron::MissingStructField { field, .. } => at(format!("the key `{field}` is missing")),
            Ron::DuplicateStructField { field, .. } => at(format!("`{field}` is given twice")),
            Ron::ExpectedNamedStructLike(_) | Ron::ExpectedDifferentStructName { .. } => {
                at("expected `(`, and then `key: value` pairs".into())
            }
            Ron::ExpectedFloat => at("expected a number, such as 0.5 or 1e-3".into()),
            Ron::ExpectedString => at("expected text in straight double quotes".into()),
            Ron::SuggestRawIdentifier(found) => at(format!("expected a name, not `{found}`"))
                .with_help("write values as in `Slope(0.4)` and `Disk(radius: 1)`; 0.5, not 0,5"),
            Ron::ExpectedComma => match outline::before(&document.text, span.start + end) {
                Some(last) => document.error(last, "expected a comma after this"),
                None => at("expected a comma".into()),
            },
            Ron::Message(message) => {
                formula_error(document, span.start + end, &message).unwrap_or(at(message))
            }
            other => at(other.to_string().replacen("Expected", "expected", 1)),
        }
    })
}

/// If the message is that of a formula that ends at this byte, blames the spot within it.
fn formula_error(document: &Document, end: usize, message: &str) -> Option<Error> {
    let text = &document.text;
    let string = outline::before(text, end)?;
    let literal = text[string.clone()].strip_prefix('"')?.strip_suffix('"')?;
    let fault = sandflux_model::Formula::parse(literal).err()?;
    // The deserializer keeps only the text of an error, so it is the formula's if it reads the same.
    if literal.contains('\\') || fault.to_string() != message {
        return None;
    }
    let spot = string.start + 1 + fault.span.start..string.start + 1 + fault.span.end;
    let error = document.error(spot, format!("in the formula, {}", fault.message));
    Some(fault.help.into_iter().fold(error, Error::with_help))
}

/// The byte at a line and column, both counted from one.
fn offset(text: &str, position: Position) -> usize {
    let lines = text.split_inclusive('\n').take(position.line.saturating_sub(1));
    let start: usize = lines.map(str::len).sum();
    let column = text[start..].char_indices().nth(position.col.saturating_sub(1));
    column.map_or(text.len(), |(at, _)| start + at)
}
