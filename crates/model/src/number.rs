//! Numbers as messages and tables show them.

/// A number to six significant digits, without trailing zeros.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A fraction in per cent, to three significant digits.
pub fn percent(fraction: f64) -> String {
    let value = 100.0 * fraction;
    if value != 0.0 && value.abs() < 1e-3 {
        return format!("{value:.2e}%");
    }
    let decimals = (2.0 - value.abs().log10().floor()).clamp(0.0, 5.0) as usize;
    format!("{value:.decimals$}%")
}

/// A product without its rounding noise, so that 0.1 × 0.07 is the 0.007 that one would type.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.13e}").parse().unwrap_or(value)
}
