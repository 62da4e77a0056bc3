//! Splits a formula into numbers, names and symbols.

use std::ops::Range;

use super::FormulaError;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// A symbol comes before any that it begins with.
const SYMBOLS: [&str; 15] =
    ["**", "<=", ">=", "&&", "||", "<", ">", "+", "-", "*", "/", "^", "(", ")", ","];

/// The first token at or after byte `from`, and its span.
pub(super) fn next(text: &str, from: usize) -> Result<(Token<'_>, Range<usize>), FormulaError> {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let span = |length: usize| start..start + length;
    let Some(first) = rest.chars().next() else { return Ok((Token::End, span(0))) };
    if first.is_ascii_digit() || first == '.' {
        let digits = &rest[..number_length(rest)];
        let fault = match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => {
                return Ok((Token::Number(value), span(digits.len())));
            }
            Ok(_) => "this number is too large",
            Err(_) => "this is not a number",
        };
        return Err(FormulaError::new(text, span(digits.len()), fault));
    }
    if first.is_ascii_alphabetic() {
        let length = run_length(rest, |c| c.is_ascii_alphanumeric() || c == '_');
        return Ok((Token::Name(&rest[..length]), span(length)));
    }
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
        let token = Token::Symbol(if symbol == "**" { "^" } else { symbol });
        return Ok((token, span(symbol.len())));
    }
    let message = format!("`{}` has no meaning", first.escape_debug());
    let mut error = FormulaError::new(text, span(first.len_utf8()), message);
    error.help = plain_form(first).map(|plain| format!("write {plain}"));
    Err(error)
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mantissa = run_length(text, |c| c.is_ascii_digit() || c == '.');
    let Some(signed) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let exponent = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match run_length(exponent, |c| c.is_ascii_digit()) {
        0 => mantissa,
        digits => text.len() - exponent.len() + digits,
    }
}

/// How to write what a character from print or another language means.
fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '−' | '–' | '—' => "a plain hyphen, `-`",
        '×' | '·' | '⋅' => "`*`",
        '÷' | ':' => "`/`",
        '²' => "`^2`",
        '³' => "`^3`",
        'π' => "`pi`",
        '√' => "`sqrt(x)`",
        '≤' => "`<=`",
        '≥' => "`>=`",
        '|' => "`abs(x)`, or `||` for \"or\"",
        '&' => "`&&` for \"and\"",
        '%' => "`mod(a, b)`",
        '?' => "`if(condition, a, b)`",
        ';' => "`,` between arguments, and `.` in decimals",
        '[' | ']' | '{' | '}' => "round brackets",
        '=' => "only the right-hand side, and compare with `<`, `<=`, `>` or `>=`",
        _ => return None,
    })
}
