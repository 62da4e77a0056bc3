//! Surveyed points, and the lines and faces that join them.

use earcut::Earcut;
use sandflux_mesh::Point;
use sandflux_mesh::plane::{cross, minus};

/// Surveyed points, and any lines and triangles on them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Shots {
    /// The x, y and z of each. The z of a failed shot is NaN.
    pub points: Vec<[f64; 3]>,
    /// The line of the file that gives each; empty if lines mean nothing in its format.
    pub lines: Vec<u32>,
    /// The corners of each triangle; empty if the file has none.
    pub faces: Vec<[u32; 3]>,
    /// The ends of each segment of a contour or a breakline, which no triangle may cross.
    pub breaklines: Vec<[u32; 2]>,
}

/// An outline that says where a survey holds ground.
#[derive(Debug, Clone, PartialEq)]
pub struct Boundary {
    /// What lies inside it.
    pub encloses: Enclosed,
    /// Its corners.
    pub corners: Vec<Point>,
}

/// What a [`Boundary`] encloses. Each kind overrules those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Enclosed {
    /// The site; there is no ground outside.
    Site,
    /// A hole in it.
    Void,
    /// Ground within a hole.
    Island,
}

impl Shots {
    /// Points alone.
    pub fn of(points: Vec<[f64; 3]>) -> Self {
        Self { points, ..Self::default() }
    }

    /// Adds some points, and the segments that join them in order.
    pub(super) fn add_line(&mut self, points: &[[f64; 3]]) {
        let first = self.points.len() as u32;
        self.points.extend(points);
        self.breaklines.extend((first + 1..self.points.len() as u32).map(|end| [end - 1, end]));
    }

    /// Adds a face, as triangles less those with a repeated corner. One that is convex in plan
    /// becomes a fan.
    pub(super) fn add_face(&mut self, corners: &[u32]) {
        let plan = |k: usize| {
            let [x, y, _] = self.points[corners[k % corners.len()] as usize];
            [x, y]
        };
        let spokes = |k: usize| cross(minus(plan(k), plan(0)), minus(plan(k + 1), plan(0)));
        let turns =
            |sign: f64| (1..corners.len().saturating_sub(1)).any(|k| sign * spokes(k) > 1e-6);
        let mut ears = Vec::<u32>::new();
        if turns(1.0) && turns(-1.0) {
            Earcut::new().earcut(
                (0..corners.len()).map(|k| minus(plan(k), plan(0))),
                &[],
                &mut ears,
            );
        }
        let distinct = |[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
        if ears.is_empty() {
            let fan = corners.windows(2).skip(1).map(|side| [corners[0], side[0], side[1]]);
            self.faces.extend(fan.filter(distinct));
        } else {
            let ears = ears.as_chunks().0.iter().map(|ear| ear.map(|k| corners[k as usize]));
            self.faces.extend(ears.filter(distinct));
        }
    }

    /// Adds those of another part of the site. The lines of their files are forgotten.
    pub(super) fn append(&mut self, other: Self) {
        let first = self.points.len() as u32;
        self.points.extend(other.points);
        self.lines.clear();
        self.faces.extend(other.faces.iter().map(|face| face.map(|corner| corner + first)));
        self.breaklines.extend(other.breaklines.iter().map(|ends| ends.map(|end| end + first)));
    }
}
