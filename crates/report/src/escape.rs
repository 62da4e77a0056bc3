//! Keeps users' text as text in each output format.

use std::borrow::Cow;

use crate::number::SUPERSCRIPTS;

/// Whether XML 1.0 allows a character, and a reader can see or expects it.
fn printable(c: char) -> bool {
    (!c.is_control() || matches!(c, '\n' | '\r' | '\t')) && !matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The characters of a text, on one line.
pub(crate) fn one_line(text: &str) -> impl Iterator<Item = char> + '_ {
    text.chars().map(|c| if c.is_control() || !printable(c) { ' ' } else { c })
}

/// Text for the content or an attribute of HTML, SVG or other XML.
pub(crate) fn xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            c if printable(c) => out.push(c),
            _ => out.push(char::REPLACEMENT_CHARACTER),
        }
    }
    out
}

/// Text for a cell or a caption in Markdown.
pub(crate) fn markdown(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in one_line(text.trim()) {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => out.extend(['\\', c]),
            c => out.push(c),
        }
    }
    out
}

/// Text for LaTeX, with the symbols that reports use set so that pdfLaTeX needs no package.
pub(crate) fn latex(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in one_line(text) {
        match c {
            '\\' => out.push_str(r"\textbackslash{}"),
            '~' => out.push_str(r"\textasciitilde{}"),
            '^' => out.push_str(r"\textasciicircum{}"),
            '<' => out.push_str(r"\textless{}"),
            '>' => out.push_str(r"\textgreater{}"),
            '|' => out.push_str(r"\textbar{}"),
            '"' => out.push_str(r#"\texttt{\char34}"#),
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            // After `\\`, which ends a row, these two would be read as its arguments.
            '[' | '*' => out.extend(['{', c, '}']),
            '-' if out.ends_with('-') => out.push_str("{}-"),
            c if c.is_ascii() => out.push(c),
            c => match mathematics(c) {
                Some(symbol) => {
                    if out.ends_with('$') && !out.ends_with(r"\$") {
                        out.pop();
                    } else {
                        out.push('$');
                    }
                    out.push_str(&symbol);
                    out.push('$');
                }
                None => out.push(c),
            },
        }
    }
    out
}

/// A character in LaTeX's mathematics mode, if it needs that mode. Inlined, its search
/// of the symbols is made for every character of a table.
#[inline(never)]
fn mathematics(c: char) -> Option<String> {
    const GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu \
                         xi mathnormal{o} pi rho varsigma sigma tau upsilon varphi chi psi omega";
    const SYMBOLS: &str = "Αmathrm{A} Βmathrm{B} ΓGamma ΔDelta Εmathrm{E} Ζmathrm{Z} Ηmathrm{H} \
        ΘTheta Ιmathrm{I} Κmathrm{K} ΛLambda Μmathrm{M} Νmathrm{N} ΞXi Οmathrm{O} ΠPi Ρmathrm{P} \
        ΣSigma Τmathrm{T} ΥUpsilon ΦPhi Χmathrm{X} ΨPsi ΩOmega ϵepsilon ϑvartheta ϕphi ϱvarrho \
        ×times ·cdot ∞infty ∝propto ∇nabla ∂partial ∫int ∑sum √surd ‖Vert ∈in ≤leq ≥geq ≪ll ≫gg \
        ≠neq ≈approx ∼sim ≡equiv →to";
    if let Some(&(plain, _)) = SUPERSCRIPTS.iter().find(|&&(_, raised)| raised == c) {
        return Some(format!("{{}}^{{{plain}}}"));
    }
    let name = match c {
        'α'..='ω' => GREEK.split(' ').nth(c as usize - 'α' as usize)?,
        '₀'..='₉' => return Some(format!("{{}}_{}", c as usize - '₀' as usize)),
        '−' => return Some("{-}".into()),
        '⁺' => return Some("{}^{+}".into()),
        '′' => return Some("{}'".into()),
        _ => SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(c))?,
    };
    Some(format!("{{\\{name}}}"))
}

/// Text for a CSV field that a spreadsheet will not run as a formula: text that
/// could start one gets an apostrophe in front. Quoting is left to the CSV writer.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || c.is_control());
    if start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(['\t', '\r', '\n'])
    {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// A name that is safe as one component of a path, on any system, and in a link.
pub(crate) fn file_stem(name: &str) -> String {
    let kept = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
    let stem: String = name.chars().take(60).map(kept).collect();
    match stem.trim_matches('-') {
        "" => "unnamed".into(),
        stem => stem.to_lowercase(),
    }
}
