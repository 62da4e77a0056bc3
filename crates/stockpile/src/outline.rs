//! Named places, as a drawing has them.

use sandflux_mesh::Point;

use crate::Place;
use crate::measure::bases::Base;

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
    /// What the pile within it is made of.
    pub material: Option<String>,
    /// That pile's bulk density in tonnes to the cubic metre, in place of a measurement's.
    pub density: Option<f64>,
    /// What that pile stands on, in place of a measurement's base: one with a name, or an elevation.
    pub base: Option<Base<()>>,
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
