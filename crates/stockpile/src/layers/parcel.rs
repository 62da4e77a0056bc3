//! An amount of stock, with its weight and its grades.

/// A share of the weight under this is rounding.
const ROUNDING: f64 = 1e-9;
/// The places of a parcel's sums. Each grade has two more: the weight of which it is unknown, and
/// the weight times the grade where it is known.
pub(super) const VOLUME: usize = 0;
pub(super) const WEIGHT: usize = 1;
const GRADES: usize = 2;

/// An amount of stock. It holds only sums, so mixing is adding, and the metal balances.
#[derive(Debug, Clone, PartialEq)]
pub struct Parcel(pub(super) Vec<f64>);

/// One grade of some stock.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Assay {
    /// Its mean by weight over the stock of which it is known, if there is any.
    pub mean: Option<f64>,
    /// The share of the weight of which it is unknown.
    pub unknown: f64,
}

impl Parcel {
    /// No stock, with room for so many grades.
    pub fn empty(grades: usize) -> Self {
        Self(vec![0.0; width(grades)])
    }

    /// A unit volume of this weight, with each grade that is known.
    pub fn unit(weight: f64, grades: &[Option<f64>]) -> Self {
        let sums = |grade: &Option<f64>| grade.map_or([weight, 0.0], |grade| [0.0, weight * grade]);
        Self([1.0, weight].into_iter().chain(grades.iter().flat_map(sums)).collect())
    }

    /// Its volume.
    pub fn volume(&self) -> f64 {
        self.0[VOLUME]
    }

    /// Its weight.
    pub fn weight(&self) -> f64 {
        self.0[WEIGHT]
    }

    /// The grade of this index. One that it has no room for is unknown.
    pub fn assay(&self, grade: usize) -> Assay {
        let weight = self.weight();
        let sums = self.0[GRADES..].as_chunks().0.get(grade);
        let [unknown, metal] = sums.copied().unwrap_or([weight, 0.0]);
        if weight <= 0.0 {
            Assay { mean: None, unknown: 0.0 }
        } else if unknown >= (1.0 - ROUNDING) * weight {
            Assay { mean: None, unknown: 1.0 }
        } else {
            let share = if unknown > ROUNDING * weight { unknown / weight } else { 0.0 };
            Assay { mean: Some(metal / (weight - unknown)), unknown: share }
        }
    }

    /// So many times as much.
    #[must_use]
    pub fn times(mut self, factor: f64) -> Self {
        self.0.iter_mut().for_each(|sum| *sum *= factor);
        self
    }

    /// Mixes in a share of the sums of another.
    #[inline]
    pub(super) fn add(&mut self, sums: &[f64], share: f64) {
        add(&mut self.0, sums, share);
    }
}

#[inline]
pub(super) fn add(to: &mut [f64], sums: &[f64], share: f64) {
    to.iter_mut().zip(sums).for_each(|(to, sum)| *to += share * sum);
}

/// The sums of a parcel with so many grades.
pub(super) fn width(grades: usize) -> usize {
    GRADES + 2 * grades
}
