//! The account of what a file holds besides the ground that was read from it.

use std::collections::BTreeMap;

use super::shots::Shots;

/// Something with heights that was left out, and that may be ground after all.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Omission {
    /// How many there are of what.
    pub what: String,
    /// How to have it read.
    pub remedy: &'static str,
    /// Where it lies.
    pub shots: Shots,
}

/// How many things of each kind were left out.
#[derive(Default)]
pub(super) struct Account(BTreeMap<String, (usize, Omission)>);

impl Account {
    /// Counts things that cannot be the ground, or that the user ruled out.
    pub fn count(&mut self, kind: &str, count: usize) {
        if count > 0 {
            self.0.entry(kind.into()).or_default().0 += count;
        }
    }

    /// Counts things that may be the ground, and gives the shots to add them to.
    pub fn doubt(&mut self, kind: &str, count: usize, remedy: &'static str) -> &mut Shots {
        let (total, omission) = self.0.entry(kind.into()).or_default();
        (*total, omission.remedy) = (*total + count, remedy);
        &mut omission.shots
    }

    /// Takes over the kinds of another account.
    pub fn add(&mut self, other: Self) {
        for (kind, (count, Omission { remedy, shots, .. })) in other.0 {
            self.doubt(&kind, count, remedy).append(shots);
        }
    }

    /// Every kind with its count, and those that may be the ground.
    pub fn close(self) -> (Vec<String>, Vec<Omission>) {
        let (mut all, mut doubtful) = (Vec::new(), Vec::new());
        for (kind, (count, omission)) in self.0.into_iter().filter(|(_, (count, _))| *count > 0) {
            let what = format!("{count} {kind}");
            all.push(what.clone());
            doubtful
                .extend(Some(Omission { what, ..omission }).filter(|o| !o.shots.points.is_empty()));
        }
        (all, doubtful)
    }
}
