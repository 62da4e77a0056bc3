//! The stars of a raster: the centres of its cells, with no list of points or triangles.
//!
//! Four centres make a square, which a diagonal cuts in two. It rises to the north-east, unless
//! the other two corners are both higher than its ends. So sand passes only between cells that
//! share a side, and a wall one cell thick holds at any angle.
//!
//! The grid has a margin of one cell. A cell of the margin, or one without data, is an outlet if
//! it has ground beside it and no wall between. It lies k0·h/2 under the ground at their common
//! side, so a pile reaches it just when its toe reaches that side.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_raster::{Cell, Grid, Raster};
use sandflux_scheme::Point;

use super::{Stars, Wedge};
use crate::station::Station;

/// The steps to the eight neighbours, anticlockwise from the east.
const COMPASS: [Cell; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// The edges of a site that hold sand in. It falls off the others.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Walls {
    /// The grid's west edge.
    pub west: bool,
    /// Its east edge.
    pub east: bool,
    /// Its south edge.
    pub south: bool,
    /// Its north edge.
    pub north: bool,
    /// The sides of the cells that have no data.
    pub nodata: bool,
}

impl Walls {
    /// Every edge.
    pub const ALL: Self = Self { west: true, east: true, south: true, north: true, nodata: true };

    /// Whether there is a wall before a cell that has no ground.
    pub fn closes(&self, grid: &Grid, [column, row]: Cell) -> bool {
        match grid.size.map(|count| count as i64) {
            _ if column < 0 => self.west,
            _ if row < 0 => self.south,
            [columns, _] if column >= columns => self.east,
            [_, rows] if row >= rows => self.north,
            _ => self.nodata,
        }
    }
}

/// A star, with one bit for each way of the [`COMPASS`].
#[derive(Clone, Copy, Default)]
struct Star {
    /// The ways in which it has an edge.
    edges: u8,
    /// Those of them from which a triangle runs to the next.
    triangles: u8,
    is_outlet: bool,
}

/// The stars of a raster. Each vertex has the area of its cell.
pub struct GridStars {
    grid: Grid,
    /// The columns, with the margin.
    width: u32,
    /// 2⁶⁴/width, rounded up, which turns a division into a product.
    reciprocal: u64,
    /// What each way of the compass adds to a vertex's number.
    offsets: [u32; 8],
    spacing: f64,
    stars: Vec<Star>,
}

impl GridStars {
    /// The most cells that a grid may have, with its margin.
    pub const MOST_CELLS: usize = 1 << 30;

    /// The stars of some ground, and the height of each vertex over `datum`: NaN if it has no star.
    pub(crate) fn new(ground: &Raster, datum: f64, repose: f64, walls: Walls) -> (Self, Vec<f64>) {
        let grid = *ground.grid();
        let [width, height] = grid.size.map(|count| count + 2);
        assert!(width * height <= Self::MOST_CELLS, "the vertices have 32-bit numbers");
        let mut stars = Self {
            grid,
            width: width as u32,
            reciprocal: u64::MAX / width as u64 + 1,
            offsets: COMPASS.map(|[east, north]| (north * width as i64 + east) as u32),
            spacing: grid.cell_area().sqrt(),
            stars: vec![Star::default(); width * height],
        };
        let mut heights = vec![f64::NAN; width + 1];
        heights.reserve_exact(width * height);
        for row in ground.values().chunks_exact(grid.size[0]) {
            heights.extend(row.iter().map(|z| z - datum).chain([f64::NAN; 2]));
        }
        heights.resize(width * height, f64::NAN);
        for (vertex, height) in heights.iter_mut().enumerate().filter(|(_, z)| z.is_nan()) {
            let cell = stars.cell(vertex as u32);
            if let Some(z) = outlet(ground, cell, repose).filter(|_| !walls.closes(&grid, cell)) {
                (*height, stars.stars[vertex].is_outlet) = (z - datum, true);
            }
        }
        for first in (0..height - 1).flat_map(|row| row * width..(row + 1) * width - 1) {
            stars.cut_square([first, first + 1, first + width + 1, first + width], &heights);
        }
        (stars, heights)
    }

    /// Enters the edges and triangles of a square, whose corners go anticlockwise from the
    /// south-west. Seen from corner k, its sides lie in the ways 2k and 2k + 2.
    #[inline]
    fn cut_square(&mut self, corners: [usize; 4], heights: &[f64]) {
        let z =
            [heights[corners[0]], heights[corners[1]], heights[corners[2]], heights[corners[3]]];
        let is_ground = |k: usize| !(z[k].is_nan() | self.stars[corners[k]].is_outlet);
        if is_ground(0) & is_ground(1) & is_ground(2) & is_ground(3) {
            // Rough ground would mislead a branch here.
            let rises = u8::from(z[1].min(z[3]) <= z[0].max(z[2]));
            for (k, corner) in corners.into_iter().enumerate() {
                let ways = (1 | (rises ^ (k as u8 & 1)) << 1) << (2 * k);
                self.stars[corner].edges |= ways;
                self.stars[corner].triangles |= ways;
            }
            return;
        }
        let present = z.map(|z| !z.is_nan());
        // A wall is higher than any ground, and two outlets part the ground between them.
        let rank = |k: usize| if present[k] { z[k] } else { f64::INFINITY };
        let both_outlets = |k: usize| [k, k + 2].iter().all(|&k| self.stars[corners[k]].is_outlet);
        let is_parted = |k: usize| {
            rank(1 - k).min(rank(3 - k)) > rank(k).max(rank(k + 2)) || both_outlets(1 - k)
        };
        let is_open = |k: usize| present[k] && present[k + 2] && (both_outlets(k) || !is_parted(k));
        let diagonal = (0..2).find(|&k| is_open(k));
        for k in (0..4).filter(|&k| present[k]) {
            let [next, opposite, last] = [1, 2, 3].map(|step| present[(k + step) % 4]);
            let (edges, triangles) = match diagonal {
                Some(start) if start == k % 2 => {
                    (u8::from(next) | u8::from(opposite) << 1, u8::from(next) | u8::from(last) << 1)
                }
                _ => (u8::from(next), u8::from(diagonal.is_some())),
            };
            let star = &mut self.stars[corners[k]];
            star.edges |= (edges | u8::from(last) << 2).rotate_left(2 * k as u32);
            star.triangles |= triangles << (2 * k);
        }
    }

    /// The wedge that begins with a vertex's edge in one way.
    #[inline]
    fn wedge(&self, vertex: u32, way: u32) -> Wedge {
        let Star { edges, triangles, .. } = self.stars[vertex as usize];
        let next = way + 1 + edges.rotate_right(way + 1).trailing_zeros();
        let end = if triangles >> way & 1 == 1 { next } else { way };
        let towards = |way: u32| vertex.wrapping_add(self.offsets[way as usize % 8]);
        [towards(way), towards(end)]
    }

    /// The raster's grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The vertex at the centre of a cell of the grid or its margin.
    #[inline]
    pub fn vertex(&self, [column, row]: Cell) -> u32 {
        (row + 1) as u32 * self.width + (column + 1) as u32
    }

    /// The cell that a vertex is the centre of.
    #[inline]
    pub fn cell(&self, vertex: u32) -> Cell {
        let row = ((u128::from(self.reciprocal) * u128::from(vertex)) >> 64) as u32;
        [i64::from(vertex - row * self.width) - 1, i64::from(row) - 1]
    }

    /// The station of a point, from the origin, that lies in a cell with ground. Between the
    /// cell's centre and a wall, it is the nearest point of an edge.
    pub fn station(&self, cell: Cell, point: Point) -> Station {
        let vertex = self.vertex(cell);
        let arm = |to: Point| minus(to, self.point(vertex));
        let (own, mut nearest) = (arm(point), (0.0, Station::vertex(vertex)));
        for [p, q] in self.wedges(vertex).filter(|_| own != [0.0; 2]) {
            let [u, v] = [p, q].map(|end| arm(self.point(end)));
            let [s, t] = [cross(own, v), cross(u, own)].map(|area| area / cross(u, v));
            if p != q && s.min(t) > -1e-9 {
                return Station::mean([(vertex, 1.0 - s - t), (p, s), (q, t)].into_iter());
            }
            let share = dot(own, u) / dot(u, u);
            if share > 0.0 && share * dot(own, u) > nearest.0 {
                let on_edge = Station::mean([(vertex, 1.0 - share), (p, share)].into_iter());
                nearest = (share * dot(own, u), on_edge);
            }
        }
        nearest.1
    }
}

/// The height of an outlet in a cell without ground: the least that the cells beside it give.
fn outlet(ground: &Raster, [column, row]: Cell, repose: f64) -> Option<f64> {
    let from = |[east, north]: Cell| {
        let edge = ground.get([column + east, row + north])?;
        let inner = ground.get([column + 2 * east, row + 2 * north]).unwrap_or(edge);
        Some(edge + (edge - inner - repose * ground.grid().cell[usize::from(east == 0)]) / 2.0)
    };
    COMPASS.into_iter().step_by(2).filter_map(from).reduce(f64::min)
}

impl Stars for GridStars {
    #[inline]
    fn dim(&self) -> usize {
        2
    }

    fn origin(&self) -> Point {
        self.grid.origin
    }

    #[inline]
    fn point(&self, vertex: u32) -> Point {
        let [column, row] = self.cell(vertex);
        [(column as f64 + 0.5) * self.grid.cell[0], (row as f64 + 0.5) * self.grid.cell[1]]
    }

    #[inline]
    fn area(&self, _: u32) -> f64 {
        self.grid.cell[0] * self.grid.cell[1]
    }

    #[inline]
    fn spacing(&self, _: u32) -> f64 {
        self.spacing
    }

    #[inline]
    fn is_outlet(&self, vertex: u32) -> bool {
        self.stars[vertex as usize].is_outlet
    }

    #[inline]
    fn wedges(&self, vertex: u32) -> impl Iterator<Item = Wedge> {
        ways(self.stars[vertex as usize].edges).map(move |way| self.wedge(vertex, way))
    }

    /// The ray's octant tells, with no search.
    #[inline]
    fn wedge_towards(&self, vertex: u32, [x, y]: Point) -> Option<Wedge> {
        let is_steep = y.abs() * self.grid.cell[0] > x.abs() * self.grid.cell[1];
        let octant = [0, 1, 3, 2, 7, 6, 4, 5]
            [usize::from(is_steep) | usize::from(x < 0.0) << 1 | usize::from(y < 0.0) << 2];
        let edges = self.stars[vertex as usize].edges;
        let way = if edges >> octant & 1 == 1 { octant } else { octant & !1 };
        (edges >> way & 1 == 1).then(|| self.wedge(vertex, way))
    }

    #[inline]
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let edges = self.stars[vertex as usize].edges;
        ways(edges).map(move |way| vertex.wrapping_add(self.offsets[way as usize % 8]))
    }
}

/// The bits that are set, lowest first.
#[inline]
fn ways(mut bits: u8) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let way = (bits != 0).then(|| bits.trailing_zeros());
        bits &= bits.wrapping_sub(1);
        way
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rough ground with scattered gaps, on oblong cells.
    fn ragged(walls: Walls) -> (Raster, GridStars, Vec<f64>) {
        let grid = Grid { size: [13, 9], origin: [0.0; 2], cell: [1.0, 0.5] };
        let noise = |[x, y]: Point| ((12.9898 * x + 78.233 * y).sin() * 43_758.5).rem_euclid(1.0);
        let ground = Raster::from_fn(grid, |p| if noise(p) < 0.2 { f64::NAN } else { noise(p) });
        let (stars, heights) = GridStars::new(&ground, 0.0, 0.5, walls);
        (ground, stars, heights)
    }

    #[test]
    fn every_edge_and_triangle_is_seen_from_all_its_corners() {
        for walls in [Walls::default(), Walls::ALL, Walls { west: true, ..Walls::default() }] {
            let (_, stars, heights) = ragged(walls);
            for v in 0..heights.len() as u32 {
                for [p, q] in stars.wedges(v) {
                    assert!(!heights[p as usize].is_nan() && stars.neighbours(p).any(|o| o == v));
                    assert!(p == q || stars.wedges(p).any(|wedge| wedge == [q, v]));
                    let [a, b] = [p, q].map(|end| minus(stars.point(end), stars.point(v)));
                    assert_eq!(cross(a, b), if p == q { 0.0 } else { 0.5 });
                }
            }
        }
    }

    #[test]
    fn a_ray_runs_into_the_wedge_of_its_octant() {
        let (_, stars, heights) = ragged(Walls::default());
        for v in 0..heights.len() as u32 {
            for [p, q] in stars.wedges(v).filter(|[p, q]| p != q) {
                let [a, b] = [p, q].map(|end| minus(stars.point(end), stars.point(v)));
                let rays = [0.1, 0.9].map(|share| sandflux_mesh::plane::along(a, b, share));
                assert_eq!(rays.map(|ray| stars.wedge_towards(v, ray)), [Some([p, q]); 2]);
            }
        }
    }

    #[test]
    fn cells_that_touch_only_at_a_corner_are_not_joined() {
        for walls in [Walls::default(), Walls::ALL] {
            let (ground, stars, heights) = ragged(walls);
            for v in (0..heights.len() as u32).filter(|&v| ground.get(stars.cell(v)).is_some()) {
                let [x, y] = stars.cell(v);
                let others = stars.neighbours(v).map(|other| stars.cell(other));
                for [p, q] in others.filter(|&cell| ground.get(cell).is_some()) {
                    assert!(ground.get([x, q]).or(ground.get([p, y])).is_some());
                }
            }
        }
    }

    #[test]
    fn a_station_is_where_its_point_is() {
        let grid = Grid { size: [4, 4], origin: [0.0; 2], cell: [1.0, 0.5] };
        let (stars, _) = GridStars::new(&Raster::from_fn(grid, |_| 0.0), 0.0, 0.5, Walls::ALL);
        let found = |cell, point| stars.station(cell, point).point(&stars);
        for point in [[1.1, 0.9], [1.9, 0.55], [1.5, 0.75], [2.0, 1.0]] {
            assert!(minus(found([1, 1], point), point).iter().all(|gap| gap.abs() < 1e-12));
        }
        assert_eq!(found([0, 1], [0.1, 0.875]), [0.5, 0.875]);
    }
}
