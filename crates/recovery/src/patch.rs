//! Smoothing on a part of a mesh, by way of means round its vertices.

use sandflux_scheme::{Boundary, Mesh, Point};

use crate::jumps::Jumps;
use crate::vector::{cross, dot, length, minus, plus};

/// Interpolation whose weights sum in modulus to more than this would amplify noise.
const LEBESGUE: f64 = 3.0;

/// Some cells of a mesh, with the smoothing S of fields that are zero outside them.
///
/// A field's mean over the star of cells round a vertex belongs to the star's centroid. S
/// interpolates between the centroids of a cell's stars, so it keeps a linear field on any
/// mesh, but for a few cells on the boundary. A field lists its values in the order of the cells.
pub struct Patch<'a> {
    mesh: &'a Mesh,
    cells: Vec<u32>,
    stars: Vec<Star>,
    members: Vec<Member>,
    walls: Vec<Wall>,
}

#[derive(Clone, Copy, Default)]
struct Star {
    area: f64,
    /// From its vertex to its centroid.
    offset: Point,
}

/// A cell. A segment has no third star, and gives its first again.
struct Member {
    stars: [u32; 3],
    /// The weights of its stars at its centre.
    weights: [f64; 3],
}

/// A facet that no sand crosses.
struct Wall {
    member: usize,
    normal: Point,
    /// The weights of its cell's stars at its midpoint.
    weights: [f64; 3],
}

impl<'a> Patch<'a> {
    /// The cells that have all their vertices in common with the `seeds`: the seeds, and the
    /// gaps between them. `boundary` has the condition of each facet, or is empty.
    pub fn around(mesh: &'a Mesh, seeds: &[u32], boundary: &[Boundary]) -> Self {
        Self::with_sides(mesh, seeds, boundary, &Jumps::default(), &[])
    }

    /// As [`around`](Self::around), with a star on each side of a vertex where a flux jumps, so
    /// that S keeps the jump. `flux` has a value at each corner of each cell.
    pub(crate) fn keeping_jumps(
        mesh: &'a Mesh,
        seeds: &[u32],
        boundary: &[Boundary],
        flux: &[Point],
    ) -> Self {
        Self::with_sides(mesh, seeds, boundary, &Jumps::of(mesh, seeds, flux), flux)
    }

    fn with_sides(
        mesh: &'a Mesh,
        seeds: &[u32],
        boundary: &[Boundary],
        jumps: &Jumps,
        flux: &[Point],
    ) -> Self {
        // Stars count from one. Star zero takes what belongs to no vertex of the patch.
        let (mut numbers, mut stars) = (vec![0; mesh.vertex_count()], vec![Star::default()]);
        for &vertex in seeds.iter().flat_map(|&cell| mesh.cell(cell as usize)) {
            if numbers[vertex as usize] == 0 {
                numbers[vertex as usize] = stars.len() as u32;
                stars.resize(stars.len() + 1 + usize::from(jumps.is_at(vertex)), Star::default());
            }
        }
        let star_of = |cell: usize, corner: usize| {
            let vertex = mesh.cell(cell)[corner];
            let side = jumps.side(vertex, || flux[cell * mesh.corners() + corner]);
            numbers[vertex as usize] + side as u32
        };
        let mut cells = Vec::with_capacity(seeds.len());
        for (cell, vertices) in mesh.cells().chunks_exact(mesh.corners()).enumerate() {
            let within = vertices.iter().filter(|&&vertex| numbers[vertex as usize] != 0).count();
            if within == vertices.len() {
                cells.push(cell as u32);
            } else if within == 0 {
                continue;
            }
            let (area, centre) = (mesh.measure(cell), mesh.centre(cell));
            for (corner, &vertex) in vertices.iter().enumerate() {
                let star = &mut stars[star_of(cell, corner) as usize];
                star.area += area;
                star.offset =
                    plus(star.offset, area, minus(centre, mesh.points()[vertex as usize]));
            }
        }
        stars[1..].iter_mut().for_each(|star| star.offset = star.offset.map(|x| x / star.area));

        let (mut members, mut walls) = (Vec::with_capacity(cells.len()), Vec::new());
        for &cell in &cells {
            let (cell, corners) = (cell as usize, [0, 1, 2 % mesh.corners()]);
            let own = corners.map(|corner| star_of(cell, corner));
            let weights = |point: Point| {
                let to = |k: usize| minus(mesh.corner(cell, corners[k]), point);
                let centroids = [0, 1, 2].map(|k| plus(to(k), 1.0, stars[own[k] as usize].offset));
                interpolation(mesh.dim(), centroids)
            };
            for (corner, &facet) in mesh.cell_facets(cell).iter().enumerate() {
                let facet = facet as usize;
                if boundary.get(facet) == Some(&Boundary::Wall)
                    && mesh.across(cell, facet).is_none()
                {
                    let inward = mesh.barycentric_gradients(cell)[corner];
                    let normal = inward.map(|part| part / length(inward));
                    let weights = weights(mesh.facet_centre(facet));
                    walls.push(Wall { member: members.len(), normal, weights });
                }
            }
            members.push(Member { stars: own, weights: weights(mesh.centre(cell)) });
        }
        Self { mesh, cells, stars, members, walls }
    }

    /// The number of corners of a cell.
    pub(crate) fn corners(&self) -> usize {
        self.mesh.corners()
    }

    /// Its cells, in ascending order.
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// The measure of each cell.
    pub fn areas(&self) -> impl Iterator<Item = f64> + '_ {
        self.cells.iter().map(|&cell| self.mesh.measure(cell as usize))
    }

    /// The stars of each cell.
    pub(crate) fn stars(&self) -> impl Iterator<Item = &[u32]> {
        self.members.iter().map(|member| &member.stars[..self.mesh.corners()])
    }

    /// The mean over each star of what `value` gives for the index of a cell, its corner there
    /// and the index of the star.
    pub(crate) fn means(&self, value: impl Fn(usize, usize, usize) -> Point) -> Vec<Point> {
        let mut sums = vec![[0.0; 2]; self.stars.len()];
        for (index, (stars, area)) in self.stars().zip(self.areas()).enumerate() {
            for (corner, star) in stars.iter().map(|&star| star as usize).enumerate() {
                sums[star] = plus(sums[star], area, value(index, corner, star));
            }
        }
        for (sum, star) in sums.iter_mut().zip(&self.stars).skip(1) {
            *sum = sum.map(|part| part / star.area);
        }
        sums
    }

    /// The field that has these means. In a cell on a wall, the normal component of the
    /// interpolant is taken to zero on the wall.
    pub(crate) fn interpolate(&self, means: &[Point]) -> Vec<Point> {
        let at = |member: &Member, weights: [f64; 3]| {
            (0..3).fold([0.0; 2], |sum, k| plus(sum, weights[k], means[member.stars[k] as usize]))
        };
        let mut field: Vec<Point> = self.members.iter().map(|m| at(m, m.weights)).collect();
        // The share that a facet's corners have in the value at the centre.
        let share = self.mesh.dim() as f64 / self.mesh.corners() as f64;
        for &Wall { member, normal, weights } in &self.walls {
            let through = dot(at(&self.members[member], weights), normal);
            field[member] = plus(field[member], -share * through, normal);
        }
        field
    }

    /// S of a field.
    pub fn smooth(&self, field: &[Point]) -> Vec<Point> {
        self.interpolate(&self.means(|index, _, _| field[index]))
    }
}

/// The barycentric coordinates of the origin among some points. They are equal if the points
/// all but lie in a line, as they do in a strip that is one cell wide.
fn interpolation(dim: usize, [a, b, c]: [Point; 3]) -> [f64; 3] {
    let (parts, equal) = match dim {
        1 => ([b[0], -a[0], 0.0], [0.5, 0.5, 0.0]),
        _ => ([cross(b, c), cross(c, a), cross(a, b)], [1.0 / 3.0; 3]),
    };
    let (sum, size) = (parts.iter().sum::<f64>(), parts.iter().map(|x| x.abs()).sum::<f64>());
    if size < LEBESGUE * sum.abs() { parts.map(|part| part / sum) } else { equal }
}
