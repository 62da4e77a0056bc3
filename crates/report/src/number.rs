//! Numbers as a reader expects to see them.

/// Each character of an exponent, and its raised form.
pub(crate) const SUPERSCRIPTS: [(char, char); 11] = [
    ('-', '⁻'),
    ('0', '⁰'),
    ('1', '¹'),
    ('2', '²'),
    ('3', '³'),
    ('4', '⁴'),
    ('5', '⁵'),
    ('6', '⁶'),
    ('7', '⁷'),
    ('8', '⁸'),
    ('9', '⁹'),
];

/// 10ⁿ, with a raised exponent.
pub(crate) fn power_of_ten(exponent: i32) -> String {
    let raise = |c| SUPERSCRIPTS.iter().find(|pair| pair.0 == c).map(|pair| pair.1);
    "10".chars().chain(exponent.to_string().chars().filter_map(raise)).collect()
}

/// A number with this many decimals and a true minus sign, which zero never gets.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let negative = value < 0.0 && digits.contains(|c| !matches!(c, '0' | '.'));
    if negative { format!("−{digits}") } else { digits }
}

/// A number to this many significant digits, zeros included: 0.0230, 1234, 1.20×10⁻⁷.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let (mantissa, power) = parts(value, digits);
    mantissa + &power
}

/// A number to at most this many significant digits: 0.023, 1234, 1.2×10⁻⁷.
pub fn rounded(value: f64, digits: usize) -> String {
    let (mantissa, power) = parts(value, digits);
    if mantissa.contains('.') {
        format!("{}{power}", mantissa.trim_end_matches('0').trim_end_matches('.'))
    } else {
        mantissa + &power
    }
}

fn parts(value: f64, digits: usize) -> (String, String) {
    if value == 0.0 || !value.is_finite() {
        return (fixed(value, 0), String::new());
    }
    let decimals = digits.saturating_sub(1);
    let scientific = format!("{value:.decimals$e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse().unwrap_or(0) {
        exponent @ -4..=8 => {
            (fixed(value, (decimals as i32 - exponent).max(0) as usize), String::new())
        }
        exponent => (mantissa.replace('-', "−"), format!("×{}", power_of_ten(exponent))),
    }
}

/// The least and the greatest of the finite values; (∞, −∞) if there are none.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
}
