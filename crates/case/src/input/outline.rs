//! Finds where a value stands in RON text, which the deserializer does not record.

use std::collections::BTreeSet;
use std::ops::Range;

type Token = Range<usize>;

/// The span of the value reached by a path of keys and indices. Where the path
/// leads nowhere, it is the first token of the last value on the way.
pub(super) fn find(text: &str, path: &[String]) -> Range<usize> {
    let tokens = tokens(text);
    let mut value = &tokens[..];
    while value.first().is_some_and(|token| &text[token.clone()] == "#") {
        let end = value.iter().position(|token| &text[token.clone()] == "]");
        value = &value[end.map_or(value.len(), |end| end + 1)..];
    }
    value = unwrapped(text, value);
    for key in path {
        match members(text, value).into_iter().find(|(name, _)| name == key) {
            Some((_, member)) => value = unwrapped(text, member),
            None => return value.first().cloned().unwrap_or(0..0),
        }
    }
    match value {
        [] => 0..0,
        [only] => only.clone(),
        [first, .., last] => first.start..last.end,
    }
}

/// The keys of a struct such as `(a: 1, b: 2)`, or `None` if the text is no struct.
pub fn keys(text: &str) -> Option<Vec<String>> {
    Some(entries(text)?.into_iter().map(|(key, _)| key).collect())
}

/// The keys of a struct, each with the text of its value; `None` if the text is no struct.
pub fn entries(text: &str) -> Option<Vec<(String, &str)>> {
    let tokens = tokens(text);
    let entry = |(key, value): (String, &[Token])| {
        let span = value.first()?.start..value.last()?.end;
        key.parse::<usize>().is_err().then(|| (key, &text[span]))
    };
    let is_struct = &text[tokens.first()?.clone()] == "(";
    is_struct.then(|| members(text, &tokens).into_iter().map(entry).collect())?
}

/// The text on one line, without its comments.
pub fn compact(text: &str) -> String {
    let words = tokens(text).into_iter().map(|token| &text[token]);
    words.flat_map(|word| [word, if matches!(word, ":" | ",") { " " } else { "" }]).collect()
}

/// The last token that ends at or before a byte.
pub(super) fn before(text: &str, end: usize) -> Option<Range<usize>> {
    tokens(text).into_iter().take_while(|token| token.end <= end).last()
}

/// The first bracket that opens more than `limit` deep.
pub(super) fn too_deep(text: &str, limit: usize) -> Option<Range<usize>> {
    let mut depth = 0;
    tokens(text).into_iter().find(|token| {
        depth += nesting(&text[token.clone()]);
        usize::try_from(depth).is_ok_and(|depth| depth > limit)
    })
}

/// The first key that a map has twice. The deserializer would keep the last in silence.
pub(super) fn repeated_key(text: &str) -> Option<Range<usize>> {
    let mut open: Vec<Option<BTreeSet<&str>>> = Vec::new();
    let tokens = tokens(text);
    let repeated = tokens.windows(2).find(|pair| {
        let [word, next] = [0, 1].map(|k| &text[pair[k].clone()]);
        match nesting(word) {
            1 => open.push((word == "{").then(BTreeSet::new)),
            -1 => drop(open.pop()),
            _ => {}
        }
        let keys = open.last_mut().and_then(Option::as_mut);
        next == ":" && keys.is_some_and(|keys| !keys.insert(word))
    });
    repeated.map(|pair| pair[0].clone())
}

fn nesting(token: &str) -> isize {
    match token {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

fn unwrapped<'a>(text: &str, value: &'a [Token]) -> &'a [Token] {
    match value {
        [name, _, inner @ .., _] if &text[name.clone()] == "Some" => inner,
        _ => value,
    }
}

/// What the value's outermost brackets hold, each under its key or its index.
fn members<'a>(text: &str, value: &'a [Token]) -> Vec<(String, &'a [Token])> {
    let mut members = Vec::new();
    let (mut depth, mut start) = (0, 0);
    for (index, token) in value.iter().enumerate() {
        let word = &text[token.clone()];
        if depth == 1 && (word == "," || nesting(word) < 0) {
            match &value[start..index] {
                [] => {}
                [key, colon, member @ ..] if &text[colon.clone()] == ":" => {
                    let key = text[key.clone()].trim_matches('"');
                    members.push((key.trim_start_matches("r#").to_owned(), member));
                }
                member => members.push((members.len().to_string(), member)),
            }
            start = index + 1;
        }
        if depth == 0 {
            start = index + 1;
        }
        depth += nesting(word);
    }
    members
}

/// Words, strings and punctuation, without the spaces and comments between them.
fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, kept) = if first.is_whitespace() {
            (first.len_utf8(), false)
        } else if rest.starts_with("//") {
            (rest.find('\n').unwrap_or(rest.len()), false)
        } else if rest.starts_with("/*") {
            (comment_length(rest.as_bytes()), false)
        } else if let Some(length) = string_length(rest) {
            (length, true)
        } else {
            let in_word = |c: char| c.is_alphanumeric() || "_.+-#".contains(c);
            (rest.find(|c| !in_word(c)).unwrap_or(rest.len()).max(first.len_utf8()), true)
        };
        if kept {
            tokens.push(at..at + length);
        }
        at += length;
    }
    tokens
}

/// Block comments nest.
fn comment_length(text: &[u8]) -> usize {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 && at < text.len() {
        match &text[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    at
}

/// The length of the string, raw string or character that the text begins with.
fn string_length(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r') {
        let hashes = raw.len() - raw.trim_start_matches('#').len();
        let body = raw[hashes..].strip_prefix('"')?;
        let end = format!("\"{}", &raw[..hashes]);
        return Some(body.find(&end).map_or(text.len(), |at| 2 + hashes + at + end.len()));
    }
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    let mut escaped = false;
    let close = text.char_indices().skip(1).find(|&(_, c)| {
        let closes = c == quote && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    });
    Some(close.map_or(text.len(), |(at, _)| at + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_lead_past_comments_strings_and_wrappers() {
        let text = r##"#![enable(implicit_some)] // h: 1,
            (a: "h: \"2,", /* /* h: 3 */ ) */ b: r#"")"#, h: Some(4.0),
             list: [Disk(at: (5, 6)), 7], map: {"é": 8})"##;
        let at = |path: &[&str]| {
            &text[find(text, &path.iter().map(|&key| key.into()).collect::<Vec<_>>())]
        };
        assert_eq!(at(&["h"]), "4.0");
        assert_eq!(at(&["list", "0", "at", "1"]), "6");
        assert_eq!(at(&["list", "0", "absent"]), "Disk");
        assert_eq!(at(&["list", "1"]), "7");
        assert_eq!(at(&["map", "é"]), "8");
    }
}
