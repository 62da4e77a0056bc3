//! Changes some of a scheme's options, and leaves the others.

use ron::value::RawValue;

use crate::Case;
use crate::input::{Pointer, outline};

impl Case {
    /// Lays these options, which stand at `place`, over the case's own.
    #[doc(hidden)]
    pub fn merge_options(&mut self, options: &RawValue, place: Pointer) {
        let (old, new) = (self.options_text(), options.get_ron());
        // What is no struct is kept as it is, for the checks to refuse where it stands.
        let Some(old_keys) = outline::keys(if old.is_empty() { "()" } else { &old }) else {
            return;
        };
        for key in old_keys {
            self.moved(&option_key(&key), self.option_place(&key));
        }
        for key in outline::keys(new).unwrap_or_default() {
            self.moved(&option_key(&key), place.at(&key));
        }
        let merged = merge(&old, new).and_then(|text| RawValue::from_boxed_ron(text.into()).ok());
        self.options = Some(merged.unwrap_or_else(|| options.to_owned()));
        self.moved("options", place);
    }

    /// Where the value of one option stands.
    pub(crate) fn option_place(&self, name: &str) -> Pointer {
        let moved = self.changed.get(&option_key(name)).cloned();
        moved.unwrap_or_else(|| self.place("options").at(name))
    }
}

fn option_key(name: &str) -> String {
    format!("options.{name}")
}

/// The struct `old` with the entries of `new`; `None` unless both are structs. An entry that
/// is a struct in both is merged in turn.
fn merge(old: &str, new: &str) -> Option<String> {
    let owned = |(key, value): (String, &str)| (key, outline::compact(value));
    let mut entries: Vec<(String, String)> =
        outline::entries(old)?.into_iter().map(owned).collect();
    let given = entries.len();
    for (key, value) in outline::entries(new)?.into_iter().map(owned) {
        match entries[..given].iter_mut().find(|entry| entry.0 == key) {
            Some((_, old)) => *old = merge(old, &value).unwrap_or(value),
            None => entries.push((key, value)),
        }
    }
    let entries: Vec<String> =
        entries.iter().map(|(key, value)| format!("{key}: {value}")).collect();
    Some(format!("({})", entries.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::merge;

    #[test]
    fn structs_merge_at_every_depth_and_other_values_are_replaced() {
        let old = "(a: 1, inner: (b: 2, c: \"x, y\"), pair: (1, 2), /* d: 0 */)";
        let merged = merge(old, "(inner: (b: 5), pair: (3, 4), d: [6])").unwrap();
        assert_eq!(merged, "(a: 1, inner: (b: 5, c: \"x, y\"), pair: (3, 4), d: [6])");
        assert_eq!(merge(old, "3"), None);
    }
}
