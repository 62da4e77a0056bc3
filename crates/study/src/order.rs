//! Orders of convergence, and extrapolation to the limit.

use ndarray::Array1;
use ndarray_linalg::krylov::{MGS, Orthogonalizer};

/// The least-squares slope of log(error) against log(size), from `(size, error)` pairs.
/// Pairs with a zero are left out; two distinct sizes must remain.
///
/// With [1, log size] = QR, the slope is (q₂ · log error) / R₂₂.
pub fn fitted_order(pairs: &[(f64, f64)]) -> Option<f64> {
    let usable = pairs.iter().filter(|&&(size, error)| size > 0.0 && error > 0.0);
    let (sizes, errors): (Vec<f64>, Vec<f64>) = usable.map(|(s, e)| (s.ln(), e.ln())).unzip();
    if sizes.len() < 2 {
        return None;
    }
    let mut basis = MGS::new(sizes.len(), 1e-9);
    basis.append(Array1::ones(sizes.len()));
    let column = basis.append(Array1::from(sizes));
    (!column.is_dependent()).then(|| basis.coeff(Array1::from(errors))[1] / column.coeff()[1])
}

/// Richardson's estimate of a quantity's limit, from the three finest runs of a series.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Extrapolation {
    /// What was extrapolated.
    pub quantity: String,
    /// Its value in the finest run.
    pub finest: f64,
    /// The order p that the three runs show.
    pub order: f64,
    /// The limit, f₁ + (f₁ − f₂) / (ρᵖ − 1), where ρ is the last ratio of refinement.
    pub limit: f64,
    /// The grid convergence index 1.25·|f₁ − f₂| / (|f₁|·(ρᵖ − 1)): a relative
    /// error bar on the finest value.
    pub gci: f64,
}

/// Fits f = limit + c·sizeᵖ through three `(size, f)` pairs, coarsest first. There is no
/// answer unless the values converge monotonically, with p between 0.1 and 10.
pub fn extrapolate(quantity: &str, runs: [(f64, f64); 3]) -> Option<Extrapolation> {
    let [(coarse, f3), (middle, f2), (fine, f1)] = runs;
    let seen = (f3 - f2) / (f2 - f1);
    // The ratio of the two changes at order p, which rises with p.
    let ratio = |p: f64| ((coarse / middle).powf(p) - 1.0) / (1.0 - (fine / middle).powf(p));
    let (mut low, mut high) = (0.1_f64, 10.0);
    let above_noise = (f2 - f1).abs() > 1e-10 * f1.abs() && f1 != 0.0;
    if !(above_noise && fine > 0.0 && (ratio(low)..ratio(high)).contains(&seen)) {
        return None;
    }
    for _ in 0..60 {
        let p = low.midpoint(high);
        (low, high) = if ratio(p) < seen { (p, high) } else { (low, p) };
    }
    let change = (f1 - f2) / ((middle / fine).powf(low) - 1.0);
    Some(Extrapolation {
        quantity: quantity.into(),
        finest: f1,
        order: low,
        limit: f1 + change,
        gci: 1.25 * (change / f1).abs(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_is_the_regression_slope() {
        // log₂ pairs (0, 0), (1, 3), (3, 5): the slope is 22/14.
        let order = fitted_order(&[(1.0, 1.0), (2.0, 8.0), (8.0, 32.0), (0.0, 1.0)]).unwrap();
        assert!((order - 11.0 / 7.0).abs() < 1e-12);
        assert_eq!(fitted_order(&[(1.0, 1.0), (1.0, 2.0)]), None);
        assert_eq!(fitted_order(&[(1.0, 1.0), (2.0, 0.0)]), None);
    }

    #[test]
    fn extrapolation_recovers_a_power_law_on_uneven_refinement() {
        let runs = [0.5, 0.2, 0.1].map(|h: f64| (h, 3.0 - 2.0 * h.powf(1.5)));
        let found = extrapolate("f", runs).unwrap();
        assert!((found.order - 1.5).abs() < 1e-9 && (found.limit - 3.0).abs() < 1e-9);
        assert!((found.gci - 1.25 * (3.0 / runs[2].1 - 1.0)).abs() < 1e-9);
    }

    #[test]
    fn values_that_oscillate_or_diverge_are_not_extrapolated() {
        assert_eq!(extrapolate("f", [(4.0, 1.0), (2.0, 1.2), (1.0, 1.1)]), None);
        assert_eq!(extrapolate("f", [(4.0, 1.0), (2.0, 1.1), (1.0, 1.4)]), None);
    }
}
