//! A survey as triangles, from which grids of any fineness are taken.

use sandflux_formats::terrain::{Boundary, Grid, Shots, bounds};
use sandflux_mesh::Point;
use sandflux_mesh::plane::distance;
use sandflux_raster::Raster;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::cloud;
use super::network::{self, Clash};
use super::sampling::{self, Face, corners, cross, scan};
use crate::Error;

/// The least number of cells that a sparse survey is divided into, and the most for a dense one.
pub(super) const CELLS: [f64; 2] = [40_000.0, 2_000_000.0];
/// Ground is a gap where it is this many times the usual spacing from the points. Of a million
/// points that are strewn at random, the widest empty circle has a radius of about 2.2.
const GAP: f64 = 3.0;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Ground {
    /// The file's own faces.
    pub given: Shots,
    /// The triangles that were made on its points and lines. They count where those faces do not.
    pub made: Shots,
    /// The cloud that those points were thinned from, if they were.
    pub cloud: Vec<[f64; 3]>,
    /// In place of triangles, points that fill a square grid.
    pub lattice: Option<Raster>,
    pub boundaries: Vec<Boundary>,
    pub clashes: Vec<Clash>,
}

fn touches(face: Face, [low, high]: [Point; 2]) -> bool {
    let own = bounds(&face);
    (0..2).all(|k| own[0][k] <= high[k] && own[1][k] >= low[k])
}

impl Ground {
    /// The box round its triangles.
    pub fn bounds(&self) -> [Point; 2] {
        if let Some(lattice) = &self.lattice {
            return lattice.grid().bounds();
        }
        let spanned = [&self.given, &self.made].into_iter().filter(|shots| !shots.faces.is_empty());
        bounds(&Vec::from_iter(
            spanned.flat_map(|shots| bounds(&shots.points)).map(|[x, y]| [x, y, 0.0]),
        ))
    }

    /// The heights on a grid, and on how many of its cells the file's faces overlap.
    pub fn heights(&self, grid: &Grid) -> (Vec<f64>, usize) {
        if let Some(lattice) = &self.lattice {
            let height = |cell| lattice.at(grid.centre(cell)).unwrap_or(f64::NAN);
            return ((0..grid.size[0] * grid.size[1]).map(height).collect(), 0);
        }
        let (mut heights, mut overlaps) = (Vec::new(), 0);
        if !self.given.faces.is_empty() {
            (heights, overlaps) = sampling::sample(&self.given, grid);
        }
        if heights.is_empty() || !self.made.faces.is_empty() {
            let (mut made, _) = sampling::sample(&self.made, grid);
            // Steep triangles on bare points are as likely noise as walls.
            if !self.made.breaklines.is_empty() {
                sampling::raise_crests(&self.made, grid, &mut made);
            }
            made.iter_mut()
                .zip(heights)
                .filter(|(_, z)| !z.is_nan())
                .for_each(|(made, z)| *made = z);
            heights = made;
        }
        sampling::raise_crests(&self.given, grid, &mut heights);
        sampling::clip(&self.boundaries, grid, &mut heights);
        (heights, overlaps)
    }

    /// The ground within a box from all the points of the cloud there, if it was thinned.
    pub fn unthinned(&self, window @ [low, high]: [Point; 2]) -> Result<Option<Self>, Error> {
        if self.cloud.is_empty() {
            return Ok(None);
        }
        let within = |point: &[f64; 3]| (0..2).all(|k| (low[k]..=high[k]).contains(&point[k]));
        let mut made = Shots::of(self.cloud.iter().copied().filter(within).collect());
        if made.points.len() as f64 > CELLS[1] {
            made = cloud::thinned(&made.points, CELLS[1]);
        }
        // The thinned points round the box carry the ground to its sides.
        let rim = corners(&self.made).filter(|&face| touches(face, window)).flatten();
        made.points.extend(rim.filter(|point| !within(point)));
        network::triangulate(&mut made, usize::MAX)?;
        Ok(Some(Self { made, boundaries: self.boundaries.clone(), ..Self::default() }))
    }

    /// The usual spacing of the points, √(2·median area of a triangle); and each cell in a gap, with
    /// its distance from the nearest point, which is at least `least`.
    /// Ground between contours or breaklines is no gap.
    pub fn gaps(&self, grid: &Grid, least: f64) -> (f64, Vec<(usize, f64)>) {
        let Shots { points, faces, breaklines, .. } = &self.made;
        let sample = corners(&self.made).step_by(faces.len() / 20_000 + 1);
        let mut areas: Vec<f64> = sample.map(|face| cross(face).abs()).collect();
        areas.sort_unstable_by(f64::total_cmp);
        let Some(spacing) = areas.get(areas.len() / 2).map(|area| area.sqrt()) else {
            return (0.0, Vec::new());
        };
        let (mut lined, least) = (vec![false; points.len()], least.max(GAP * spacing));
        breaklines.as_flattened().iter().for_each(|&end| lined[end as usize] = true);
        let (given, _) = sampling::sample(&self.given, grid);
        let mut gaps = Vec::new();
        let mut shores = Vec::new();
        for (face, _) in corners(&self.made)
            .zip(faces)
            .filter(|(_, face)| !face.iter().all(|&k| lined[k as usize]))
        {
            let [a, b, c] = face.map(|[x, y, _]| [x, y]);
            if distance(a, b).max(distance(a, c)) > least {
                shores.extend([a, b, c]);
                scan(face, grid, |cell, _| {
                    let apart = [a, b, c].map(|corner| distance(corner, grid.centre(cell)));
                    let nearest = apart[0].min(apart[1]).min(apart[2]);
                    gaps.extend(
                        (nearest > least && given[cell].is_nan()).then_some((cell, nearest)),
                    );
                });
            }
        }
        // The nearest point need not be a corner of the cell's own triangle, which may be a sliver.
        let own = |[x, y]: Point| {
            spade::mitigate_underflow(Point2::new(x - grid.origin[0], y - grid.origin[1]))
        };
        if !gaps.is_empty()
            && let Ok(shores) = DelaunayTriangulation::<Point2<f64>>::bulk_load(
                shores.into_iter().map(own).collect(),
            )
        {
            for (cell, apart) in &mut gaps {
                let at = own(grid.centre(*cell));
                let nearest = shores.nearest_neighbor(at).map(|point| point.position());
                *apart = nearest.map_or(*apart, |point| distance([point.x, point.y], [at.x, at.y]));
            }
        }
        gaps.retain(|&(_, apart)| apart > least);
        (spacing, gaps)
    }

    /// The width that a quarter of its triangles are under, which is the size of its detail.
    pub fn detail(&self) -> Option<f64> {
        let width = |face @ [a, b, c]: Face| {
            let sides = [[a, b], [b, c], [c, a]].map(|[p, q]| distance([p[0], p[1]], [q[0], q[1]]));
            cross(face).abs() / sides.into_iter().fold(0.0, f64::max)
        };
        let step = (self.given.faces.len() + self.made.faces.len()) / 20_000 + 1;
        let faces = corners(&self.given).chain(corners(&self.made)).step_by(step);
        let mut widths = Vec::from_iter(faces.map(width).filter(|&width| width > 0.0));
        widths.sort_unstable_by(f64::total_cmp);
        widths.get(widths.len() / 4).copied()
    }
}
