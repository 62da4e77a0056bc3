//! The typeface of figures, DejaVu Sans: it measures all text, and draws it in PDF and PNG files.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// The faces that an SVG file asks its reader for, all about as wide as the first or narrower.
pub(super) const FAMILY: &str = "'DejaVu Sans',Verdana,Helvetica,Arial,sans-serif";

static FACE: LazyLock<Face<'static>> = LazyLock::new(|| {
    Face::parse(dejavu::sans::regular(), 0).expect("the embedded typeface is valid")
});

/// The units of an outline in a size of 1.
pub(super) fn units() -> f64 {
    FACE.units_per_em().into()
}

/// The length of a text at a size of 1.
pub(crate) fn length(text: &str) -> f64 {
    text.chars().map(advance).sum::<f64>() / units()
}

/// How far a character moves the pen, in the units of an outline.
pub(super) fn advance(c: char) -> f64 {
    let known = FACE.glyph_index(c).and_then(|glyph| FACE.glyph_hor_advance(glyph));
    known.map_or_else(units, f64::from)
}

/// Traces a character, or an empty box if the typeface lacks it.
pub(super) fn trace(c: char, builder: &mut dyn OutlineBuilder) {
    FACE.outline_glyph(FACE.glyph_index(c).unwrap_or(GlyphId(0)), builder);
}
