//! Turns the bytes of a text file into one clean form, whichever program saved it.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Limits, Result, read_bytes};

/// Reads a text file and [`decode`]s it.
///
/// # Errors
/// Fails if the file cannot be read, is too large, or is not text.
pub fn read_text(path: &Path, limits: &Limits) -> Result<String> {
    Ok(decode(path, &read_bytes(path, limits)?)?.into_owned())
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and anything else in the
/// encoding that an XML or DXF file declares, or as Windows-1252. Every line of the result ends in `\n` alone. `path` is for messages.
///
/// # Errors
/// Fails if the bytes are not text, or break the encoding that they are marked with.
pub fn decode<'a>(path: &Path, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
    let archives: [&[u8]; 2] = [b"PK\x03\x04", b"\x1f\x8b"];
    if archives.iter().any(|magic| bytes.starts_with(magic)) {
        let advice = "it is an archive or a workbook; unpack it, or save it as text";
        return Err(Error::invalid(path, advice));
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..128, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..128, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..128, 0, ..] => marked(bytes, UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..128, ..] => marked(bytes, UTF_16BE),
        [0xef, 0xbb, 0xbf, ..] => marked(bytes, UTF_8),
        // This one has seven bits, and would pass for UTF-8.
        _ if of_xml(bytes) == Some(ISO_2022_JP) => marked(bytes, ISO_2022_JP),
        _ => marked(bytes, UTF_8).or_else(|| {
            let declared = of_xml(bytes).or_else(|| of_dxf(bytes));
            let legacy = declared.filter(|&legacy| legacy != UTF_8 && legacy.is_ascii_compatible());
            Some(legacy.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0)
        }),
    };
    let text = text.ok_or_else(|| Error::invalid(path, "it is not text, or is cut short"))?;
    // DOS editors end a file with Ctrl-Z.
    let clean = |text: &'_ str| {
        let start = text.len() - text.trim_start_matches('\u{feff}').len();
        start..text.trim_end_matches(['\u{1a}', '\0']).len().max(start)
    };
    let mut text = match text {
        Cow::Borrowed(text) => Cow::Borrowed(&text[clean(text)]),
        Cow::Owned(text) => Cow::Owned(text[clean(&text)].into()),
    };
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    match text.find('\0') {
        Some(at) => {
            let line = line_at(text.as_bytes(), at);
            Err(Error::invalid(
                path,
                format!("line {line}: a zero byte, so this is not a text file"),
            ))
        }
        None => Ok(text),
    }
}

/// The words after a key among the first bytes of a file.
fn after<'a>(
    bytes: &'a [u8],
    key: &[u8],
    within: usize,
) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let head = &bytes[..bytes.len().min(within)];
    let start = head.windows(key.len()).position(|word| word == key);
    let rest = start.map_or(&[][..], |start| &head[start + key.len()..]);
    rest.split(|byte| b" \t\r\n=\"'".contains(byte)).filter(|word| !word.is_empty())
}

fn of_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    by_label(after(declaration, b"encoding", 100).next()?)
}

fn of_dxf(bytes: &[u8]) -> Option<&'static Encoding> {
    by_label(after(bytes, b"$DWGCODEPAGE", 1 << 16).nth(1)?)
}

/// An encoding by its name on the web, or by a code page's number after any letters.
pub(crate) fn by_label(label: &[u8]) -> Option<&'static Encoding> {
    let label = String::from_utf8_lossy(label).to_lowercase().replace("ksc5601", "949");
    let number = label.trim_start_matches(|c: char| !c.is_ascii_digit());
    Encoding::for_label(label.as_bytes()).or_else(|| code_page(number.parse().ok()?))
}

/// The encoding of a Windows code page.
pub(crate) fn code_page(number: u16) -> Option<&'static Encoding> {
    let label = match number {
        866 => "ibm866".into(),
        932 => "shift_jis".into(),
        936 => "gbk".into(),
        949 => "euc-kr".into(),
        950 => "big5".into(),
        _ => format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes())
}

fn marked<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Option<Cow<'a, str>> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes)
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Option<Cow<'static, str>> {
    let (words, []) = bytes.as_chunks() else { return None };
    words.iter().map(|&bytes| char::from_u32(word(bytes))).collect()
}

/// The line, counted from one, that holds a byte.
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}
