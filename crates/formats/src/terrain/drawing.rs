//! Points, lines and faces on layers, as CAD and mining programs keep them.

/// All that a file draws.
#[derive(Default)]
pub(super) struct Drawing {
    pub layers: Vec<Layer>,
    pub figures: Vec<Figure>,
}

pub(super) struct Layer {
    pub name: String,
    /// Whether it is frozen or turned off.
    pub hidden: bool,
}

#[derive(Clone)]
pub(super) struct Figure {
    pub shape: Shape,
    pub role: Role,
    /// The index of its layer.
    pub layer: usize,
    /// The line of the file where it starts.
    pub line: u32,
    /// A line that is closed ends on its first point. What is drawn in plan has a z of zero.
    pub points: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Point,
    Line,
    Face,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the shape that it has.
    Plain,
    /// It is the point of an inserted block.
    Symbol,
    /// It is the loop of this number, from zero, of a hatch's boundary.
    Hatch(usize),
    /// It is a thing of this name, such as a text, and its points only tell where.
    Unread(Box<str>),
    /// It is a thing of this name that may be ground, and nothing tells where.
    Opaque(Box<str>),
}

impl Figure {
    /// What messages call such figures.
    pub fn noun(&self) -> &str {
        match (&self.role, self.shape) {
            (Role::Unread(name) | Role::Opaque(name), _) => name,
            (Role::Symbol, _) => "inserted block",
            (_, Shape::Point) => "point",
            (_, Shape::Line) => "line",
            (_, Shape::Face) => "face",
        }
    }

    pub fn is_read(&self) -> bool {
        matches!(self.role, Role::Plain | Role::Symbol)
    }

    /// Whether it lies wholly at height zero.
    pub fn is_at_zero(&self) -> bool {
        self.points.iter().all(is_at_zero)
    }
}

pub(super) fn is_at_zero(point: &[f64; 3]) -> bool {
    point[2].abs() < 1e-6
}
