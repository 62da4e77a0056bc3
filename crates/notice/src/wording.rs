//! How a front end names the settings in a message.

use std::sync::Arc;

/// A setting that a message names, as `` `key` `` or `` `key: value` ``.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// Its key, such as `max_cells`.
    pub key: &'a str,
    /// The value that it has, or should be given.
    pub value: Option<&'a str>,
}

impl<'a> Setting<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (key, value) = text.split_once(": ").map_or((text, None), |(k, v)| (k, Some(v)));
        let is_key = !key.is_empty() && key.bytes().all(|c| c.is_ascii_lowercase() || c == b'_');
        is_key.then_some(Self { key, value })
    }
}

/// The pieces of a message between its backticks, each with the setting that it names.
fn pieces(message: &str) -> impl Iterator<Item = (&str, Option<Setting<'_>>)> {
    let last = message.matches('`').count();
    let piece =
        move |(index, text)| (text, Setting::parse(text).filter(|_| 0 < index && index < last));
    message.split('`').enumerate().map(piece)
}

pub(crate) fn settings(message: &str) -> impl Iterator<Item = Setting<'_>> {
    pieces(message).filter_map(|(_, setting)| setting)
}

type Namer = dyn Fn(Setting<'_>) -> Option<String> + Send + Sync;

/// A front end's names for settings. The default keeps their keys.
#[derive(Clone)]
pub struct Wording {
    in_messages: Arc<Namer>,
    in_facts: Arc<Namer>,
}

impl Default for Wording {
    fn default() -> Self {
        Self::new(|_| None)
    }
}

impl Wording {
    /// `name` gives the words for a setting, or `None` to keep its key.
    pub fn new(name: impl Fn(Setting<'_>) -> Option<String> + Send + Sync + 'static) -> Self {
        Self { in_messages: Arc::new(name), in_facts: Arc::new(|_| None) }
    }

    /// Sets likewise the words for a setting in the facts of how a terrain was read.
    #[must_use]
    pub fn with_facts(
        self,
        name: impl Fn(Setting<'_>) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        Self { in_facts: Arc::new(name), ..self }
    }

    /// A message in these words.
    pub fn apply(&self, message: &str) -> String {
        worded(message, &*self.in_messages)
    }

    /// Such a fact in these words. A setting that they rename needs no backticks.
    pub fn apply_to_fact(&self, fact: &str) -> String {
        let worded = worded(fact, &*self.in_facts);
        if worded == fact { worded } else { worded.replace('`', "") }
    }
}

fn worded(message: &str, name: &Namer) -> String {
    let pieces = pieces(message)
        .map(|(text, setting)| setting.and_then(name).unwrap_or_else(|| text.into()));
    pieces.collect::<Vec<_>>().join("`")
}

/// A count with its noun, as in `1 cell` and `57 cells`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_settings_between_backticks_are_worded() {
        let flags = Wording::new(|Setting { key, value }| match (key, value) {
            ("unit", _) => None,
            (_, Some(value)) => Some(format!("--{key} {value}")),
            (_, None) => Some(format!("--{key}")),
        });
        let message = "out`level: auto` needs `volume`, not `unit` or `North Pile`out";
        let worded = "out`--level auto` needs `--volume`, not `unit` or `North Pile`out";
        assert_eq!(flags.apply(message), worded);
        assert_eq!(Wording::default().apply(message), message);
        let keys: Vec<_> = settings(message).map(|setting| setting.key).collect();
        assert_eq!(keys, ["level", "volume", "unit"]);
    }
}
