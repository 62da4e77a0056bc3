//! XML as a stream of elements, which takes no memory for a tree and no stack for its depth.

use std::borrow::Cow;

use xmlparser::{ElementEnd, Token, Tokenizer};

use crate::error::quote;
use crate::text::line_at;

/// An element, with its text but without its children.
pub(super) struct Element<'a> {
    /// Its name without any prefix.
    pub name: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
    pub text: Cow<'a, str>,
    /// Where it starts in the document.
    pub offset: usize,
}

impl<'a> Element<'a> {
    pub fn attribute(&self, name: &str) -> Option<Cow<'a, str>> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| unescape(value))
    }
}

type Visitor<'a, 'b> = dyn FnMut(&Element<'a>, &[Element<'a>]) -> Result<(), String> + 'b;

/// Calls `visit` as each element closes, with the elements that are open round it.
/// Any fault comes back with its line.
pub(super) fn walk<'a>(text: &'a str, visit: &mut Visitor<'a, '_>) -> Result<(), String> {
    let start = text.len() - text.trim_start().len();
    let placed = |offset, cause| format!("line {}: {cause}", line_at(text.as_bytes(), offset));
    let mut open: Vec<Element<'a>> = Vec::new();
    for token in Tokenizer::from(&text[start..]) {
        let token = token.map_err(|error| {
            let line = line_at(text.as_bytes(), start) + error.pos().row as usize - 1;
            format!("line {line}: the XML is damaged or cut short")
        })?;
        match (token, open.last_mut()) {
            (Token::ElementStart { local, span, .. }, _) => open.push(Element {
                name: local.as_str(),
                attributes: Vec::new(),
                text: Cow::Borrowed(""),
                offset: start + span.start(),
            }),
            (Token::Attribute { local, value, .. }, Some(element)) => {
                element.attributes.push((local.as_str(), value.as_str()));
            }
            (Token::Text { text } | Token::Cdata { text, .. }, Some(element)) => {
                if element.text.trim_start().is_empty() {
                    element.text = unescape(text.as_str());
                } else {
                    element.text.to_mut().push_str(&unescape(text.as_str()));
                }
            }
            (Token::ElementEnd { end: ElementEnd::Close(_, name), span }, Some(element))
                if name.as_str() != element.name =>
            {
                let cause = format!("{} is closed by {}", quote(element.name), quote(&span));
                return Err(placed(start + span.start(), cause));
            }
            (Token::ElementEnd { end: ElementEnd::Close(..) | ElementEnd::Empty, .. }, _) => {
                if let Some(element) = open.pop() {
                    visit(&element, &open).map_err(|cause| placed(element.offset, cause))?;
                }
            }
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |element| {
        let cause = format!("{} is never closed; is the file cut short?", quote(element.name));
        Err(placed(element.offset, cause))
    })
}

fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return Cow::Borrowed(text);
    }
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once(';').unwrap_or(("", piece));
        let code = match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok(),
            None => name.strip_prefix('#').and_then(|digits| digits.parse().ok()),
        };
        let named = [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')];
        let named = named.iter().find(|entity| entity.0 == name).map(|entity| entity.1);
        match named.or(code.and_then(char::from_u32)) {
            Some(character) => plain.extend([character].into_iter().chain(rest.chars())),
            None => plain.extend(['&'].into_iter().chain(piece.chars())),
        }
    }
    Cow::Owned(plain)
}
