//! Puts a pile from a raster on triangles, for VTU files, design programs and pictures.

use std::borrow::Cow;
use std::sync::Arc;

use sandflux_case::{Error, Limits};
use sandflux_engine::Run;
use sandflux_formats::terrain::Heights;
use sandflux_raster::Grid;
use sandflux_scheme::{Location, Mesh, Point, Solution};
use sandflux_stockpile::{Layer, Place};
use sandflux_terrain::{Layout, Terrain};

use super::Marched;

/// The triangles that the frames after the first may have in all, unless the last alone has more.
const FRAME_CELLS: usize = 500_000;
/// The most frames after the first.
const FRAMES: usize = 50;
/// Scaling may move the surface by this share of the repose's fall over a cell.
const TRACE: f64 = 0.05;

impl Marched {
    /// The least number of cells to a side of a block, if the pile is to cover at most so many blocks.
    pub fn stride(&self, most: usize) -> usize {
        (self.heap.layer.cells.len() as f64 / most.max(1) as f64).sqrt().ceil().max(1.0) as usize
    }

    /// The run on a mesh round the sand, with a vertex in each block of `stride` × `stride` cells.
    pub fn run(&self, terrain: &Terrain, stride: usize) -> Result<Run, Error> {
        let failed = |cause| Error::Solve(format!("the pile cannot be put on a mesh: {cause}"));
        let coarse = || Heights::Raster(terrain.dem().coarsened(stride).into());
        let terrain = match stride {
            1 => Cow::Borrowed(terrain),
            _ => Cow::Owned(Terrain::new(coarse(), None, &Limits::default().data).map_err(failed)?),
        };
        let blocks = |layer| match stride {
            1 => Cow::Borrowed(layer),
            _ => Cow::Owned(Layer::coarsened(layer, stride)),
        };
        let (last, grid) = (blocks(&self.heap.layer), *terrain.dem().grid());
        let point = |place: &Place| if let Place::Point(at) = place { Some(*at) } else { None };
        let foci: Vec<Point> = self.plan.places.iter().filter_map(point).collect();
        let earlier = self.heap.frames.iter().flat_map(|(_, layer)| &layer.cells);
        let sandy = earlier
            .chain(&self.heap.layer.cells)
            .map(|&cell| self.heap.layer.grid.centre(cell as usize));
        let window =
            terrain.window(sandy.chain(self.plan.places.iter().flat_map(Place::outline)), 0.0);
        let patch = terrain.mesh(&window, Layout::Nodal, &foci).map_err(failed)?;
        let mesh = Arc::new(patch.mesh);
        let sampler = Sampler::new(&mesh, &patch.support, &terrain, self.plan.slope);

        let steps = self.heap.frames.len() + 1;
        let count = (FRAME_CELLS / mesh.cell_count()).clamp(1, FRAMES).min(steps);
        let mut frames = vec![(0.0, sampler.solution(&Layer::bare(grid)))];
        for (time, layer) in (1..count).map(|frame| &self.heap.frames[frame * steps / count - 1]) {
            frames.push((*time, sampler.solution(&blocks(layer))));
        }
        frames.push((self.heap.time, sampler.solution(&last)));
        Ok(Run::of_frames(mesh.clone(), self.summary.clone(), self.history.clone(), frames))
    }
}

/// Takes values from the cells to the vertices. Most vertices are centres. The others are on the
/// outline, or are points that sand is poured on.
struct Sampler<'a> {
    mesh: &'a Mesh,
    support: &'a [f64],
    slope: f64,
    grid: Grid,
    /// The cell that each vertex is the centre of.
    centres: Vec<Option<u32>>,
    /// Each other vertex, and the cells round it with their weights.
    others: Vec<(usize, Vec<(usize, f64)>)>,
    /// Each edge from one of those, as that end, the other, and its length.
    edges: Vec<(usize, usize, f64)>,
}

impl<'a> Sampler<'a> {
    fn new(mesh: &'a Mesh, support: &'a [f64], terrain: &Terrain, slope: f64) -> Self {
        let (ground, grid) = (terrain.dem(), *terrain.dem().grid());
        let (mut centres, mut others) = (Vec::with_capacity(mesh.vertex_count()), Vec::new());
        for (vertex, &point) in mesh.points().iter().enumerate() {
            let steps = grid.steps(point).map(|step| step - 0.5);
            let is_centre = steps.iter().all(|step| (step - step.round()).abs() < 1e-3);
            centres.push(
                grid.index(steps.map(|step| step.round() as i64))
                    .filter(|_| is_centre)
                    .map(|k| k as u32),
            );
            if !is_centre {
                let corner = |step: [f64; 2]| {
                    let cell = [0, 1].map(|k| (steps[k].floor() + step[k]) as i64);
                    let weight: f64 =
                        (0..2).map(|k| 1.0 - (steps[k] - cell[k] as f64).abs()).product();
                    Some((grid.index(cell)?, weight))
                        .filter(|_| weight > 1e-3 && ground.get(cell).is_some())
                };
                let round =
                    [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].into_iter().filter_map(corner);
                others.push((vertex, round.collect()));
            }
        }
        let mut edges = Vec::new();
        for facet in 0..mesh.facet_count() {
            let [a, b] = [0, 1].map(|end| mesh.facet(facet)[end] as usize);
            let ends = [(a, b), (b, a)].into_iter().filter(|&(from, _)| centres[from].is_none());
            edges.extend(ends.map(|(from, to)| (from, to, mesh.facet_measure(facet))));
        }
        Self { mesh, support, slope, grid, centres, others, edges }
    }

    /// A vertex that is no centre gets the mean of the cells round it, or the peak of a cone if it
    /// is within sand, as far as the repose allows. Those on the outline then rise or fall, within
    /// that bound, to hold the layer's volume. Any trace that is left is scaled away.
    fn solution(&self, layer: &Layer) -> Solution {
        let Self { mesh, support, slope, .. } = *self;
        let on =
            |centre: &Option<u32>| centre.map_or((0.0, [0.0; 2]), |cell| layer.on(cell as usize));
        let (mut thickness, mut flux): (Vec<f64>, Vec<Point>) = self.centres.iter().map(on).unzip();
        let mut outline = Vec::new();
        for (vertex, round) in &self.others {
            let total: f64 = round.iter().map(|(_, weight)| weight).sum();
            for &(cell, weight) in round {
                let (depth, [x, y]) = layer.on(cell);
                thickness[*vertex] += depth * weight / total;
                flux[*vertex] =
                    [flux[*vertex][0] + x * weight / total, flux[*vertex][1] + y * weight / total];
            }
            if total <= 0.99 {
                outline.push(*vertex);
            } else if round.iter().all(|&(cell, _)| layer.on(cell).0 > 0.0) {
                thickness[*vertex] += slope * (self.grid.cell[0] + self.grid.cell[1]);
            }
        }
        self.hold_to_repose(&mut thickness);
        let lack = |thickness: &[f64]| layer.volume() - Location::Vertex.integral(mesh, thickness);
        let (before, mut furthest) = (lack(&thickness), thickness.clone());
        let greatest = layer.thickness.iter().copied().fold(0.0, f64::max);
        for vertex in outline.into_iter().filter(|&vertex| thickness[vertex] > 0.0) {
            furthest[vertex] = if before > 0.0 { 2.0 * greatest } else { 0.0 };
        }
        self.hold_to_repose(&mut furthest);
        let share = before / (before - lack(&furthest));
        if share > 0.0 && share.is_finite() {
            let pairs = thickness.iter_mut().zip(furthest);
            pairs.for_each(|(depth, furthest)| *depth += share.min(1.0) * (furthest - *depth));
        }
        let factor = layer.volume() / Location::Vertex.integral(mesh, &thickness);
        if (factor - 1.0).abs() * greatest
            < TRACE * slope * self.grid.cell[0].min(self.grid.cell[1])
        {
            thickness.iter_mut().for_each(|depth| *depth *= factor);
        }
        let flux = mesh.cells().iter().map(|&vertex| flux[vertex as usize]).collect();
        Solution::new(Location::Vertex, support.to_vec(), thickness, flux)
    }

    /// Lowers the vertices that are no centres where they are too steep, and then raises them where
    /// the sand beside them is.
    fn hold_to_repose(&self, thickness: &mut [f64]) {
        let Self { support, slope, .. } = *self;
        for sign in [1.0, -1.0] {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for &(from, to, length) in &self.edges {
                    let bound =
                        (support[to] - support[from] + thickness[to] + sign * slope * length)
                            .max(0.0);
                    let excess = sign * (thickness[from] - bound);
                    if excess > 1e-9 * (slope * length + bound)
                        && (sign > 0.0 || thickness[to] > 0.0)
                    {
                        (thickness[from], has_changed) = (bound, true);
                    }
                }
            }
        }
    }
}
