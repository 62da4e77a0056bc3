//! Meshes any region with straight sides.

use std::collections::HashMap;

use crate::lattice::Lattice;
use crate::plane::{self, along, distance, span};
use crate::triangulation::Triangulation;
use crate::{DENSITY, Mesh, MeshError, Point, curve, smooth};

/// The side of an equilateral triangle at [`DENSITY`], √(4 / (3.4·√3)), in units of h.
pub(crate) const SPACING: f64 = 0.824_157;
/// The sine of 25.5°. A mesh with a smaller angle is refined.
const LEAST: f64 = 0.4305;
/// Corners are rounded to this fraction of h while the mesh is made, so that the rounding
/// errors of a change of units cannot alter it.
const GRAIN: f64 = 1.0 / 4_194_304.0;

/// The points from which a ray crosses an odd number of sides: a region that may have holes and
/// islands. The sides form closed rings, and meet only at their ends.
#[derive(Debug, Clone, PartialEq)]
pub struct Region {
    pub(crate) corners: Vec<Point>,
    pub(crate) sides: Vec<[usize; 2]>,
    anchor: Option<Point>,
}

impl Region {
    /// The region within these sides.
    pub fn new(sides: impl IntoIterator<Item = [Point; 2]>) -> Self {
        let mut corners = Vec::new();
        let mut known = HashMap::new();
        let mut index = |p: Point| {
            *known.entry(p.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                corners.push(p);
                corners.len() - 1
            })
        };
        let sides = sides.into_iter().map(|side| side.map(&mut index)).collect();
        Self { corners, sides, anchor: None }
    }

    /// Side k starts at corner k, counting through all the rings.
    pub(crate) fn from_rings(rings: &[Vec<Point>]) -> Self {
        let mut sides = Vec::new();
        for ring in rings {
            let first = sides.len();
            sides.extend((0..ring.len()).map(|k| [first + k, first + (k + 1) % ring.len()]));
        }
        Self { corners: rings.concat(), sides, anchor: None }
    }

    /// Ties the interior vertices to a lattice through `anchor`, so that regions which overlap
    /// have the same triangles more than eight times h from their outlines.
    #[must_use]
    pub fn anchored(self, anchor: Point) -> Self {
        Self { anchor: Some(anchor), ..self }
    }

    /// Makes a mesh, and lists the facets on each side.
    ///
    /// It has about 3.4·area/h² triangles, or more where the outline has finer detail than `h`.
    /// They are equilateral inside and smoothed along the outline, with no angle under 25° except
    /// in a sharp corner or a long narrow gap. Cells and vertices follow a Hilbert curve. The same
    /// region in other units gives the same mesh.
    ///
    /// # Errors
    /// Refuses sides that cross or do not close, and an `h` that is larger than the region or
    /// too small to index the cells.
    pub fn mesh(&self, h: f64) -> Result<(Mesh, Vec<Vec<usize>>), MeshError> {
        self.check_rings()?;
        let [low, high] = plane::bounds(&self.corners);
        let perimeter: f64 =
            self.sides.iter().map(|&[a, b]| distance(self.corners[a], self.corners[b])).sum();
        check_size(h, distance(low, high), perimeter / h)?;
        let origin = self.anchor.unwrap_or(low);
        let round = |x: f64| (x / h / GRAIN).round() * GRAIN + 0.0;
        let corners: Vec<Point> =
            self.corners.iter().map(|&p| span(origin, p).map(round)).collect();
        let restore = |p: Point| [origin[0] + h * p[0], origin[1] + h * p[1]];
        let pinched = |place| MeshError::Outline {
            fault: "the outline meets itself, or comes within a millionth of h of it,".into(),
            at: restore(place),
        };

        let bare = Triangulation::new(&corners, self.sides.clone(), 0).map_err(pinched)?;
        let area = |t: &[u32; 3]| plane::ring_area(&t.map(|vertex| corners[vertex as usize]));
        let target = DENSITY * bare.triangles.iter().map(area).sum::<f64>();
        check_size(h, distance(low, high), target)?;
        let filled = self.fill_to(&corners, target).map_err(pinched)?;

        let mut points: Vec<Point> = filled.points.iter().map(|&p| restore(p)).collect();
        points[..corners.len()].copy_from_slice(&self.corners);
        let chains = self.chains(&filled).map_err(pinched)?;
        for (&[a, b], chain) in self.sides.iter().zip(&chains) {
            for &vertex in &chain[1..chain.len() - 1] {
                let t = plane::foot(corners[a], corners[b], filled.points[vertex]);
                points[vertex] = along(self.corners[a], self.corners[b], t);
            }
        }
        assemble(&filled, &points, &chains)
    }

    fn check_rings(&self) -> Result<(), MeshError> {
        let mut open = vec![false; self.corners.len()];
        for &end in self.sides.as_flattened() {
            open[end] = !open[end];
        }
        let finite = |p: &Point| p[0].is_finite() && p[1].is_finite();
        let (fault, at) = if let Some(at) = self.corners.iter().find(|p| !finite(p)) {
            ("the outline has a corner that is out of range", *at)
        } else if let Some(end) = open.iter().position(|&open| open) {
            ("the outline is open", self.corners[end])
        } else if let Some(side) = self.sides.iter().find(|side| side[0] == side[1]) {
            ("the outline has a side of no length", self.corners[side[0]])
        } else if self.corners.len() < 3 {
            return Err(MeshError::Malformed("an outline needs three corners".into()));
        } else {
            return Ok(());
        };
        Err(MeshError::Outline { fault: fault.into(), at })
    }

    /// On a coarse mesh the outline sways the number of triangles. The spacing is then adjusted:
    /// first everywhere, which adds whole rows, and then on the outline alone.
    fn fill_to(&self, corners: &[Point], target: f64) -> Result<Triangulation, Point> {
        let ratio = |mesh: &Triangulation| mesh.triangles.len() as f64 / target;
        let miss = |mesh: &Triangulation| (ratio(mesh) - 1.0).abs();
        let (mut best, mut inner) = (self.fill(corners, SPACING, SPACING)?, SPACING);
        for everywhere in [true, false] {
            let (mut fine, mut spacing, mut coarse) = (0.6 * inner, inner, 1.4 * inner);
            let mut last = ratio(&best);
            for _ in 0..6 {
                // Past twice the target it is the outline's detail that sets the count.
                if self.anchor.is_some() || !(0.05..1.0).contains(&miss(&best)) {
                    return Ok(best);
                }
                *(if last > 1.0 { &mut fine } else { &mut coarse }) = spacing;
                let guess = spacing * if everywhere { last.sqrt() } else { last * last };
                spacing =
                    if fine < guess && guess < coarse { guess } else { fine.midpoint(coarse) };
                let within = if everywhere { spacing } else { inner };
                let trial = self.fill(corners, spacing, within)?;
                last = ratio(&trial);
                if miss(&trial) < miss(&best) {
                    (best, inner) = (trial, within);
                }
            }
        }
        Ok(best)
    }

    /// Fills the outline with vertices `spacing` apart on it and `inner` apart inside.
    fn fill(&self, corners: &[Point], spacing: f64, inner: f64) -> Result<Triangulation, Point> {
        let mut points = corners.to_vec();
        let mut edges = Vec::new();
        for &[a, b] in &self.sides {
            let pieces = (distance(corners[a], corners[b]) / spacing).round();
            let mut last = a;
            for piece in 1..pieces as usize {
                points.push(along(corners[a], corners[b], piece as f64 / pieces));
                edges.push([std::mem::replace(&mut last, points.len() - 1), points.len() - 1]);
            }
            edges.push([last, b]);
        }
        let lattice = match self.anchor {
            Some(_) => Lattice::equilateral(inner),
            None => Lattice::fitted(inner, plane::bounds(corners)[1]),
        };
        points.extend(lattice.inside(edges.iter().map(|edge| edge.map(|end| points[end]))));
        let allowance = 2000 + 30 * corners.len() + 4 * edges.len();
        let mut mesh = Triangulation::new(&points, edges, 0)?;
        if smooth::smooth(&mut mesh) < LEAST {
            mesh = mesh.refined(allowance)?;
            smooth::smooth(&mut mesh);
        }
        Ok(mesh)
    }

    /// The vertices along each side, from end to end.
    fn chains(&self, mesh: &Triangulation) -> Result<Vec<Vec<usize>>, Point> {
        let mut neighbours = HashMap::<usize, Vec<usize>>::new();
        for &[a, b] in &mesh.edges {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
        let chain = |&[start, end]: &[usize; 2]| {
            let (mut chain, mut last) = (vec![start], start);
            let direction = span(mesh.points[start], mesh.points[end]);
            while last != end {
                let here = mesh.points[last];
                let heading = |&next: &usize| {
                    plane::dot(span(here, mesh.points[next]), direction)
                        / distance(here, mesh.points[next])
                };
                let onward = neighbours.get(&last).into_iter().flatten().copied();
                last = (onward.max_by(|a, b| heading(a).total_cmp(&heading(b))))
                    .filter(|next| {
                        heading(next) > 0.0 && (*next == end || *next >= self.corners.len())
                    })
                    .ok_or(here)?;
                chain.push(last);
            }
            Ok(chain)
        };
        self.sides.iter().map(chain).collect()
    }
}

/// Refuses an `h` that does not suit a domain of this extent, on which it gives so many cells.
pub(crate) fn check_size(h: f64, extent: f64, cells: f64) -> Result<(), MeshError> {
    Err(MeshError::Size(if !(h > 0.0 && h.is_finite()) {
        format!("h must be a positive number, not {h}")
    } else if h > extent * (1.0 + 1e-9) {
        format!(
            "h = {h} is larger than the domain, which is {extent} across; are the units the same?"
        )
    } else if cells.is_nan() || cells > 1e9 {
        format!("h = {h:e} gives over a billion cells, more than a mesh can index; raise h")
    } else {
        return Ok(());
    }))
}

/// Numbers the cells along the curve and the vertices as the cells meet them.
fn assemble(
    filled: &Triangulation,
    points: &[Point],
    chains: &[Vec<usize>],
) -> Result<(Mesh, Vec<Vec<usize>>), MeshError> {
    let centres = filled.triangles.iter().map(|triangle| {
        [0, 1].map(|k| triangle.iter().map(|&v| filled.points[v as usize][k]).sum::<f64>() / 3.0)
    });
    let outline = chains.iter().flatten().map(|&vertex| filled.points[vertex]);
    let order = curve::order(centres, outline.fold(plane::EMPTY, plane::enclose));
    let mut numbers = vec![u32::MAX; points.len()];
    let mut ordered = Vec::with_capacity(points.len());
    let mut cells = Vec::with_capacity(3 * order.len());
    for vertex in order.into_iter().flat_map(|cell| filled.triangles[cell as usize]) {
        let number = &mut numbers[vertex as usize];
        if *number == u32::MAX {
            *number = ordered.len() as u32;
            ordered.push(points[vertex as usize]);
        }
        cells.push(*number);
    }
    let mesh = Mesh::new(2, ordered, cells)?;
    let facets: HashMap<&[u32], usize> =
        mesh.boundary_facets().map(|f| (mesh.facet(f), f)).collect();
    let facet = |ends: &[usize]| {
        let (a, b) = (numbers[ends[0]], numbers[ends[1]]);
        facets.get(&[a.min(b), a.max(b)][..]).copied()
    };
    let sides = chains.iter().map(|chain| chain.windows(2).filter_map(facet).collect()).collect();
    Ok((mesh, sides))
}
