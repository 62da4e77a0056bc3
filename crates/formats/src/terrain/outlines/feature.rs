//! One thing that a file of outlines draws.

/// What a part of a feature is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// One point.
    Point,
    /// A line. One that is closed ends on its first point.
    Line,
    /// The outside of a polygon, which ends on its first point.
    Ring,
    /// A hole in the ring before it.
    Hole,
}

/// One thing that is drawn.
#[derive(Debug, Clone, PartialEq)]
pub struct Feature {
    /// Its name, safe to print. In a DXF that is its layer.
    pub name: Option<String>,
    /// Where it stands in the file, such as `feature 3`.
    pub position: String,
    /// Its parts, with NaN for a z that is not given.
    pub parts: Vec<(Form, Vec<[f64; 3]>)>,
}

pub(super) fn printable(name: &str) -> Option<String> {
    let name: String =
        name.chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect();
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}
