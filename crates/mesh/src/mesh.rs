//! The mesh type and its geometry.

use crate::topology::{self, NONE, Topology};
use crate::{MeshError, Point, plane};

/// A mesh of size h has this many triangles in an area of h².
pub const DENSITY: f64 = 3.4;

/// A conforming mesh of segments or triangles.
///
/// A *facet* is an edge of a triangle or an end of a segment. A cell's facet `i`
/// is opposite its corner `i`. Cells may have either orientation. Lengths and
/// areas come from differences of coordinates, so map coordinates lose nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct Mesh {
    dim: usize,
    points: Vec<Point>,
    cells: Vec<u32>,
    measures: Vec<f64>,
    topology: Topology,
}

impl Mesh {
    /// Builds a mesh from its vertices and `dim + 1` vertex indices for each cell.
    ///
    /// # Errors
    /// Refuses non-finite or unused points, indices out of range, cells without
    /// area, and cells that overlap along a facet.
    pub fn new(dim: usize, points: Vec<Point>, cells: Vec<u32>) -> Result<Self, MeshError> {
        check_arrays(dim, &points, &cells).map_err(MeshError::Malformed)?;
        let topology = topology::connect(dim + 1, points.len(), &cells).map_err(|[a, b]| {
            MeshError::NonManifold { at: midpoint(points[a as usize], points[b as usize]) }
        })?;
        let mut mesh = Self { dim, points, cells, measures: Vec::new(), topology };
        mesh.measures = (0..mesh.cell_count())
            .map(|cell| mesh.checked_measure(cell))
            .collect::<Result<_, _>>()?;
        match (0..mesh.facet_count()).find(|&facet| mesh.folds_at(facet)) {
            Some(facet) => Err(MeshError::NonManifold { at: mesh.facet_centre(facet) }),
            None => Ok(mesh),
        }
    }

    /// 1 for segments, 2 for triangles.
    #[inline]
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The number of corners of a cell, `dim + 1`.
    #[inline]
    pub fn corners(&self) -> usize {
        self.dim + 1
    }

    /// The positions of the vertices.
    #[inline]
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The vertices of all cells, `dim + 1` to a cell.
    #[inline]
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The number of vertices.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.points.len()
    }

    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.cells.len() / self.corners()
    }

    /// The number of facets.
    #[inline]
    pub fn facet_count(&self) -> usize {
        self.topology.facet_cells.len()
    }

    /// The vertices of a cell.
    #[inline]
    pub fn cell(&self, cell: usize) -> &[u32] {
        &self.cells[cell * self.corners()..][..self.corners()]
    }

    /// The position of a cell's corner.
    #[inline]
    pub fn corner(&self, cell: usize, corner: usize) -> Point {
        self.points[self.cell(cell)[corner] as usize]
    }

    /// The facets of a cell, each opposite the corner of the same index.
    #[inline]
    pub fn cell_facets(&self, cell: usize) -> &[u32] {
        &self.topology.cell_facets[cell * self.corners()..][..self.corners()]
    }

    /// The `dim` vertices of a facet, in ascending order.
    #[inline]
    pub fn facet(&self, facet: usize) -> &[u32] {
        &self.topology.facet_vertices[facet][..self.dim]
    }

    /// The cells on a facet: the lower index, and the other unless on the boundary.
    #[inline]
    pub fn facet_cells(&self, facet: usize) -> (usize, Option<usize>) {
        let [first, second] = self.topology.facet_cells[facet];
        (first as usize, (second != NONE).then_some(second as usize))
    }

    /// The cell across a facet from `cell`.
    #[inline]
    pub fn across(&self, cell: usize, facet: usize) -> Option<usize> {
        let (first, second) = self.facet_cells(facet);
        if first == cell { second } else { Some(first) }
    }

    /// The facets with one cell only.
    pub fn boundary_facets(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.facet_count()).filter(|&facet| self.facet_cells(facet).1.is_none())
    }

    /// The area (or length) of a cell, |σ|.
    #[inline]
    pub fn measure(&self, cell: usize) -> f64 {
        self.measures[cell]
    }

    /// The area (or length) of the domain, |Ω|.
    pub fn total_measure(&self) -> f64 {
        self.measures.iter().sum()
    }

    /// A cell's size h: its length, or √([`DENSITY`]·|σ|), the h of a mesh of such triangles.
    #[inline]
    pub fn width(&self, cell: usize) -> f64 {
        self.width_of(self.measure(cell))
    }

    /// The [`width`](Self::width) of a cell of mean measure.
    pub fn mean_width(&self) -> f64 {
        self.width_of(self.total_measure() / self.cell_count() as f64)
    }

    /// The length of a facet, |e|; 1 in one dimension.
    pub fn facet_measure(&self, facet: usize) -> f64 {
        let [a, b] = self.facet_ends(facet);
        if self.dim == 1 { 1.0 } else { (b[0] - a[0]).hypot(b[1] - a[1]) }
    }

    /// The centroid of a cell.
    #[inline]
    pub fn centre(&self, cell: usize) -> Point {
        let origin = self.corner(cell, 0);
        let [a, b] = self.spans(cell);
        let share = 1.0 / self.corners() as f64;
        [0, 1].map(|k| origin[k] + (a[k] + b[k]) * share)
    }

    /// The midpoint of a facet.
    pub fn facet_centre(&self, facet: usize) -> Point {
        let [a, b] = self.facet_ends(facet);
        midpoint(a, b)
    }

    /// The gradients ∇λᵢ of a cell's barycentric coordinates; in one dimension the
    /// third is zero. The outward normal of facet `i` is −∇λᵢ / |∇λᵢ|.
    #[inline]
    pub fn barycentric_gradients(&self, cell: usize) -> [Point; 3] {
        let [a, b] = self.spans(cell);
        let (first, second) = if self.dim == 1 {
            ([1.0 / a[0], 0.0], [0.0; 2])
        } else {
            let inverse = 1.0 / (a[0] * b[1] - a[1] * b[0]);
            ([b[1] * inverse, -b[0] * inverse], [-a[1] * inverse, a[0] * inverse])
        };
        [[-first[0] - second[0], -first[1] - second[1]], first, second]
    }

    /// The barycentric coordinates λᵢ of a point; in one dimension the third is zero.
    #[inline]
    pub fn barycentric(&self, cell: usize, point: Point) -> [f64; 3] {
        let origin = self.corner(cell, 0);
        let [_, first, second] = self
            .barycentric_gradients(cell)
            .map(|g| g[0] * (point[0] - origin[0]) + g[1] * (point[1] - origin[1]));
        [1.0 - first - second, first, second]
    }

    /// The lower left and upper right corners of the box around the mesh.
    pub fn bounds(&self) -> [Point; 2] {
        plane::bounds(&self.points)
    }

    #[inline]
    fn width_of(&self, measure: f64) -> f64 {
        if self.dim == 1 { measure } else { (DENSITY * measure).sqrt() }
    }

    fn facet_ends(&self, facet: usize) -> [Point; 2] {
        self.topology.facet_vertices[facet].map(|vertex| self.points[vertex as usize])
    }

    /// The vectors from a cell's first corner to its others.
    #[inline]
    fn spans(&self, cell: usize) -> [Point; 2] {
        let origin = self.corner(cell, 0);
        let to = |corner| {
            let p = self.corner(cell, corner);
            [p[0] - origin[0], p[1] - origin[1]]
        };
        [to(1), if self.dim == 2 { to(2) } else { [0.0; 2] }]
    }

    fn checked_measure(&self, cell: usize) -> Result<f64, MeshError> {
        let [a, b] = self.spans(cell);
        let (measure, least) = if self.dim == 1 {
            (a[0].abs(), 0.0)
        } else {
            let size = a[0] * a[0] + a[1] * a[1] + b[0] * b[0] + b[1] * b[1];
            ((a[0] * b[1] - a[1] * b[0]).abs() / 2.0, 1e-12 * size)
        };
        if measure > least && measure.is_normal() {
            Ok(measure)
        } else {
            Err(MeshError::Degenerate { cell, at: self.centre(cell) })
        }
    }

    /// Whether both cells of a facet lie on the same side of it.
    fn folds_at(&self, facet: usize) -> bool {
        let (first, Some(second)) = self.facet_cells(facet) else { return false };
        let [a, b] = self.facet_ends(facet);
        let normal = if self.dim == 1 { [1.0, 0.0] } else { [b[1] - a[1], a[0] - b[0]] };
        let side = |cell| {
            let c = self.centre(cell);
            normal[0] * (c[0] - a[0]) + normal[1] * (c[1] - a[1]) > 0.0
        };
        side(first) == side(second)
    }
}

fn midpoint(a: Point, b: Point) -> Point {
    [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
}

fn check_arrays(dim: usize, points: &[Point], cells: &[u32]) -> Result<(), String> {
    if !(1..=2).contains(&dim) {
        return Err(format!("a mesh has one or two dimensions, not {dim}"));
    }
    if cells.is_empty() || !cells.len().is_multiple_of(dim + 1) || cells.len() >= NONE as usize {
        return Err(format!(
            "{} vertex indices make no mesh of {}-cornered cells",
            cells.len(),
            dim + 1
        ));
    }
    let placed = |p: &Point| p[0].is_finite() && p[1].is_finite() && (dim == 2 || p[1] == 0.0);
    if let Some(p) = points.iter().find(|p| !placed(p)) {
        return Err(format!("({}, {}) is not a point in {dim} dimensions", p[0], p[1]));
    }
    let mut used = vec![false; points.len()];
    for &vertex in cells {
        *used.get_mut(vertex as usize).ok_or_else(|| {
            format!("a cell names vertex {vertex}, but there are only {}", points.len())
        })? = true;
    }
    match used.iter().position(|&used| !used) {
        Some(vertex) => Err(format!("vertex {vertex} belongs to no cell")),
        None => Ok(()),
    }
}
