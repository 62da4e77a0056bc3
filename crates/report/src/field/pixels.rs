//! Finds the cell under each pixel of a plan.

use sandflux_mesh::{Mesh, Point};

use crate::drawing::Rectangle;

const OUTSIDE: u32 = u32::MAX;

/// Pixels over a window, by rows from the top.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub window: Rectangle,
    pub size: [usize; 2],
}

impl Grid {
    /// A grid of about this width and height.
    pub fn new(window: Rectangle, size: Point) -> Self {
        Self { window, size: size.map(|side| (side.round() as usize).max(2)) }
    }

    /// The width and the height of a pixel.
    #[inline]
    pub fn pitch(&self) -> Point {
        [0, 1].map(|k| (self.window[1][k] - self.window[0][k]) / self.size[k] as f64)
    }

    /// The middle of the pixel in a column and a row, in the window's coordinates.
    #[inline]
    pub fn position(&self, column: f64, row: f64) -> Point {
        let [low, high] = self.window;
        [
            low[0] + (column + 0.5) / self.size[0] as f64 * (high[0] - low[0]),
            high[1] - (row + 0.5) / self.size[1] as f64 * (high[1] - low[1]),
        ]
    }

    /// The middle of the pixel of this index.
    #[inline]
    pub fn middle(&self, pixel: usize) -> Point {
        self.position((pixel % self.size[0]) as f64, (pixel / self.size[0]) as f64)
    }

    /// The column and the row of a point: the inverse of [`Self::position`].
    #[inline]
    pub fn steps(&self, [x, y]: Point) -> Point {
        let ([low, high], pitch) = (self.window, self.pitch());
        [(x - low[0]) / pitch[0] - 0.5, (high[1] - y) / pitch[1] - 0.5]
    }
}

/// The cell of a mesh of triangles under each pixel of a grid.
pub(super) struct Pixels<'a> {
    mesh: &'a Mesh,
    pub window: Rectangle,
    pub size: [usize; 2],
    cells: Vec<u32>,
}

impl<'a> Pixels<'a> {
    /// A grid of about this width and height.
    pub fn new(mesh: &'a Mesh, window: Rectangle, size: Point) -> Self {
        let size = Grid::new(window, size).size;
        let [low, high] = window;
        let zoom = [0, 1].map(|k| size[k] as f64 / (high[k] - low[k]));
        let mut cells = vec![OUTSIDE; size[0] * size[1]];
        for cell in 0..mesh.cell_count() {
            let corner = |corner| {
                let [x, y] = mesh.corner(cell, corner);
                [(x - low[0]) * zoom[0], (high[1] - y) * zoom[1]]
            };
            cover([corner(0), corner(1), corner(2)], size, |pixel, _| cells[pixel] = cell as u32);
        }
        Self { mesh, window, size, cells }
    }

    #[inline]
    pub fn cell(&self, pixel: usize) -> Option<usize> {
        let cell = self.cells[pixel];
        (cell != OUTSIDE).then_some(cell as usize)
    }

    /// The cell under the pixel that holds a point.
    pub fn cell_at(&self, [x, y]: Point) -> Option<usize> {
        let [low, high] = self.window;
        let shares = [(x - low[0]) / (high[0] - low[0]), (high[1] - y) / (high[1] - low[1])];
        let [column, row] = [0, 1].map(|k| (shares[k] * self.size[k] as f64) as usize);
        let inside = shares.iter().all(|share| (0.0..1.0).contains(share));
        if inside { self.cell(row * self.size[0] + column) } else { None }
    }

    pub fn cells(&self) -> impl Iterator<Item = Option<usize>> + '_ {
        (0..self.cells.len()).map(|pixel| self.cell(pixel))
    }

    #[inline]
    pub fn grid(&self) -> Grid {
        Grid { window: self.window, size: self.size }
    }

    /// A function of a cell and barycentric coordinates in it, at each pixel.
    pub fn sample<T: Copy>(&self, outside: T, inside: impl Fn(usize, [f64; 3]) -> T) -> Vec<T> {
        let value = |(pixel, cell): (usize, Option<usize>)| {
            let at = |cell| self.mesh.barycentric(cell, self.grid().middle(pixel));
            cell.map_or(outside, |cell| inside(cell, at(cell)))
        };
        self.cells().enumerate().map(value).collect()
    }
}

/// Visits each pixel whose middle lies in a triangle, with its barycentric coordinates.
/// The corners are in pixels from the top left of a grid of this size.
#[inline]
pub(super) fn cover(
    [a, b, c]: [Point; 3],
    size: [usize; 2],
    mut visit: impl FnMut(usize, [f64; 3]),
) {
    let span = |k: usize| {
        let (low, high) = (a[k].min(b[k]).min(c[k]), a[k].max(b[k]).max(c[k]));
        (low + 0.499) as usize..((high + 0.501) as usize).min(size[k])
    };
    let (columns, rows) = (span(0), span(1));
    let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
    let inverse = 1.0 / (u[0] * v[1] - u[1] * v[0]);
    for row in rows {
        let y = row as f64 + 0.5 - a[1];
        for column in columns.clone() {
            let x = column as f64 + 0.5 - a[0];
            let (second, third) =
                ((x * v[1] - y * v[0]) * inverse, (y * u[0] - x * u[1]) * inverse);
            let first = 1.0 - second - third;
            // The slack leaves no pixel out on an edge between two triangles.
            if first >= -1e-9 && second >= -1e-9 && third >= -1e-9 {
                visit(row * size[0] + column, [first, second, third]);
            }
        }
    }
}
