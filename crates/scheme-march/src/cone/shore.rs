//! The covered vertices, by the level at which each would be left dry.

use std::collections::BinaryHeap;

use crate::order::ordinal;

/// A heap of entries by their access. Most passes drop few, and only at their end, so entries are
/// put in order only when one is dropped.
#[derive(Default)]
pub struct Shore {
    sorted: BinaryHeap<(u64, u32)>,
    unsorted: Vec<(u64, u32)>,
    /// The greatest of the unsorted.
    top: Option<(u64, u32)>,
}

impl Shore {
    pub fn clear(&mut self) {
        self.sorted.clear();
        self.unsorted.clear();
        self.top = None;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.sorted.len() + self.unsorted.len()
    }

    #[inline]
    pub fn push(&mut self, access: f64, entry: u32) {
        let item = (ordinal(access), entry);
        self.unsorted.push(item);
        self.top = self.top.max(Some(item));
    }

    /// The [`ordinal`] of the greatest access, and its entry.
    #[inline]
    pub fn highest(&self) -> Option<(u64, u32)> {
        self.top.max(self.sorted.peek().copied())
    }

    /// Removes that entry.
    pub fn pop(&mut self) {
        if self.top > self.sorted.peek().copied() {
            self.sorted.extend(self.unsorted.drain(..));
            self.top = None;
        }
        self.sorted.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_leave_highest_first_whenever_they_came() {
        let mut shore = Shore::default();
        let mut left = Vec::new();
        for batch in [&[(0.5, 0), (-2.0, 1), (3.0, 2)][..], &[(-1.0, 3)], &[(7.0, 4)], &[], &[]] {
            batch.iter().for_each(|&(access, entry)| shore.push(access, entry));
            left.extend(shore.highest().map(|(_, entry)| entry));
            shore.pop();
        }
        assert_eq!((left, shore.len()), (vec![2, 0, 4, 3, 1], 0));
    }
}
