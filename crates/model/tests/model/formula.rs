//! Formulas mean what they do on paper, and mistakes are pointed at.

use proptest::prelude::*;
use sandflux_model::{Formula, Height};

use crate::{assert_close, read, seeded};

fn value(text: &str) -> f64 {
    Formula::parse(text).unwrap().eval([3.0, -4.0], 0.5)
}

#[test]
fn precedence_is_the_ordinary_one() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("2^-1*4", 2.0),
        ("1e-3", 0.001),
        (".5E+1 + 2.", 7.0),
        ("1 - x - y", 2.0),
        ("12 / x / 2", 2.0),
        ("2 * -x + +1", -5.0),
        ("(1 + x) * (y\n+ 1)", -12.0),
        ("max(0.4 - hypot(x, y), 0)", 0.0),
        ("min(x, 7, y, t) + hypot(x, y, 12)", 9.0),
        ("if(t < 1 && x >= 3, 10, 20) + if(y > 0, 1, 2)", 12.0),
        ("1 < 2 || 3 < 2 && 3 < 2", 1.0),
        ("(x + 1 > 2) * 5", 5.0),
        ("if(x > 0, 1, sqrt(y))", 1.0),
        ("mod(y, 3) + sign(y) + ln(e) + cos(pi) + atan2(0, 1)", 1.0),
    ] {
        assert_close(value(text), expected, 1e-14);
    }
}

#[test]
fn nan_is_not_swallowed() {
    for text in ["max(sqrt(y), 0)", "min(0, sqrt(y))", "sqrt(y) < 1", "if(ln(y), 1, 2)", "ln(y)^0"]
    {
        assert!(value(text).is_nan(), "{text}");
    }
}

#[test]
fn mistakes_are_marked_and_explained() {
    for (text, spot, words) in [
        ("1 + hypto(x, y)", "hypto", "did you mean `hypot`?"),
        ("X + 1", "X", "did you mean `x`?"),
        ("1 - r", "r", "hypot(x, y)"),
        ("z", "z", "x, y, t, pi, e"),
        ("2x", "x", "product with `*`"),
        ("0,5 * x", ",", "decimals with a point"),
        ("1 − x", "−", "hyphen"),
        ("x²", "²", "`^2`"),
        ("sin x", "sin", "`sin(...)`"),
        ("sin(x, y)", "sin", "one argument, not 2"),
        ("max(x)", "max", "two or more"),
        ("2 * (x + 1", "(", "never closed"),
        ("x + 1)", ")", "closes nothing"),
        ("0 < x <= 1", "<=", "a < b && b < c"),
        ("1.2.3", "1.2.3", "not a number"),
        ("1e999", "1e999", "too large"),
        ("x * / y", "/", "value is missing"),
        ("", "", "value is missing"),
    ] {
        let error = Formula::parse(text).unwrap_err();
        assert_eq!(&text[error.span.clone()], spot, "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
    let shown = read::<Height>(r#"Formula("1 + sinn(x)")"#).unwrap_err().to_string();
    assert!(shown.contains("    1 + sinn(x)\n        ^^^^ did you mean `sin`?"), "{shown}");
}

#[test]
fn depth_and_length_are_bounded_but_generous() {
    for opening in ["(", "-", "2^", "abs("] {
        let error = Formula::parse(&(opening.repeat(100_000) + "x")).unwrap_err();
        assert!(error.message.contains("nesting"), "{error}");
    }
    assert!(Formula::parse(&("x+".repeat(600_000) + "x")).unwrap_err().message.contains("bytes"));
    assert_eq!(value(&("x+".repeat(100_000) + "0")), 300_000.0);
    assert_eq!(value(&("x+(".repeat(90) + "0" + &")".repeat(90))), 270.0);
}

/// A formula with every bracket written, and its value at the test point.
fn expression() -> impl Strategy<Value = (String, f64)> {
    let leaves = [("x", 3.0_f64), ("y", -4.0), ("t", 0.5), ("0", 0.0), ("1.5", 1.5)];
    let leaf = prop::sample::select(leaves.to_vec()).prop_map(|(text, v)| (text.to_string(), v));
    leaf.prop_recursive(6, 60, 3, |inner| {
        (0..6, inner.clone(), inner.clone(), inner).prop_map(|(kind, (a, u), (b, v), (c, w))| {
            match kind {
                0 => (format!("({a} + {b})"), u + v),
                1 => (format!("({a} - {b} * {c})"), u - v * w),
                2 => (format!("(-{a})"), -u),
                3 => (format!("max({a}, {b}, {c})"), u.max(v).max(w)),
                4 => (format!("if({a}, {b}, {c})"), if u != 0.0 { v } else { w }),
                _ => (format!("({a} < {b})"), f64::from(u < v)),
            }
        })
    })
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn evaluation_agrees_with_rust((text, expected) in expression()) {
        prop_assert_eq!(value(&text), expected);
    }

    #[test]
    fn no_text_panics(text in r"(max|if|hypot|sin|[xyte0-9().,^*/<=&| +-]|\PC){0,24}") {
        match Formula::parse(&text) {
            Ok(formula) => drop(formula.eval([1.0, 2.0], 3.0)),
            Err(error) => prop_assert!(text.get(error.span).is_some()),
        }
    }
}

#[test]
fn the_derivative_in_the_surface_agrees_with_differences() {
    let unary = "abs sqrt cbrt exp ln log10 sin cos tan asin acos atan sinh cosh tanh floor";
    let unary = unary.split(' ').map(|name| format!("{name}(0.3 + w * x)"));
    let binary = "pow atan2 mod min max hypot".split(' ');
    let binary = binary.map(|name| format!("{name}(2 + w * w, t - w)"));
    let others = ["-w / (y + w)", "if(w < x, w^3, 0)", "(w - 1)^2 + sqrt(0 * x)"].map(String::from);
    for text in unary.chain(binary).chain(others) {
        let formula = sandflux_model::SurfaceFormula::parse(&text).unwrap();
        let at = |surface| formula.eval([0.7, 0.4], 1.1, surface);
        let difference = (at(0.25 + 1e-6).0 - at(0.25 - 1e-6).0) / 2e-6;
        assert!((at(0.25).1 - difference).abs() < 1e-8, "{text}");
    }
    let refusal = Formula::parse("x + w").unwrap_err().to_string();
    assert!(refusal.contains("only the `repose` may depend on the surface"), "{refusal}");
}
