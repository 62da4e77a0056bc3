//! Named places, as a drawing has them.

use sandflux_mesh::Point;

use crate::Place;

/// A named thing in plan, in the coordinates of the ground: a pile's outline, a crest or a gate.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// Its name; without one, its number stands for it.
    pub name: Option<String>,
    /// Its parts; most have one.
    pub places: Vec<Place>,
    /// The elevation of each point of each part, or nothing.
    pub elevations: Vec<Vec<f64>>,
    /// The rings within its polygons that are no part of it.
    pub holes: Vec<Vec<Point>>,
}

impl From<Place> for Outline {
    fn from(place: Place) -> Self {
        Self { places: vec![place], ..Self::default() }
    }
}

impl Outline {
    /// Its name, or else its number, given its index.
    pub fn label(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| (index + 1).to_string())
    }

    /// What a message calls it, as one of some kind.
    #[doc(hidden)]
    pub fn called(&self, kind: &str, index: usize) -> String {
        match &self.name {
            Some(name) => format!("{kind} “{name}”"),
            None => format!("{kind} {}", index + 1),
        }
    }

    /// Its parts and then its holes, each as a point, a line, or a ring that ends where it starts.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<Vec<Point>> {
        let holes = self.holes.iter().map(|hole| Place::Polygon(hole.clone()).outline());
        self.places.iter().map(Place::outline).chain(holes).collect()
    }
}
