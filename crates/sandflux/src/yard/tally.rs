//! A yard's notices. Those that records repeat are counted, and not listed.

use sandflux_notice::{Notice, counted};

#[derive(Default)]
pub(super) struct Tally {
    /// Those of the inputs.
    once: Vec<Notice>,
    /// The first of each code that a record gave, and how many more records gave it.
    repeated: Vec<(Notice, usize)>,
}

impl Tally {
    pub fn add(&mut self, notices: impl IntoIterator<Item = Notice>) {
        self.once.extend(notices);
    }

    /// Enters the notices of the record at some place.
    pub fn count(&mut self, place: &str, notices: &[Notice]) {
        for (index, Notice { code, message, .. }) in notices.iter().enumerate() {
            if notices[..index].iter().any(|earlier| earlier.code == *code) {
                continue;
            }
            match self.repeated.iter_mut().find(|(first, _)| first.code == *code) {
                Some((_, more)) => *more += 1,
                None => self.repeated.push((Notice::new(code, format!("{place}: {message}")), 0)),
            }
        }
    }

    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        let with_count = |(first, more): &(Notice, usize)| match more {
            0 => first.clone(),
            _ => {
                let others = counted(*more, "more record");
                Notice::new(&first.code, format!("{} (likewise {others})", first.message))
            }
        };
        self.once.iter().cloned().chain(self.repeated.iter().map(with_count))
    }
}
