//! The angle of repose as it is typed: in degrees, or as a ratio.

use sandflux::Repose;

/// Reads `34`, `1V:1.5H` or `1.5H:1V`.
pub fn parse(text: &str) -> Result<Repose, String> {
    let number = |word: &str| word.trim().parse().ok().filter(|x| (1e-15..1e15).contains(x));
    let Some(sides) = text.to_uppercase().split_once(':').map(|(a, b)| [a, b].map(String::from))
    else {
        let degrees = number(text.trim_end_matches('°')).filter(|&degrees| degrees < 90.0);
        return degrees.map(Repose::Degrees).ok_or_else(|| {
            "expected an angle in degrees, above 0 and below 90, or a ratio such as 1V:1.5H".into()
        });
    };
    let side = |letter| sides.iter().find_map(|side| number(side.trim().strip_suffix(letter)?));
    match (side('V'), side('H')) {
        (Some(vertical), Some(horizontal)) => Ok(Repose::Ratio { vertical, horizontal }),
        _ => Err("a ratio needs two positive numbers and their letters, as in 1V:1.5H, since \
                  both orders are in use"
            .into()),
    }
}
