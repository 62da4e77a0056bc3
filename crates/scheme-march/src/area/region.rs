//! The part of the ground that a pour has reached, copied so that sweeps read it in order.
//!
//! A *node* is a vertex of the copy. It is *open* once sand may reach it, and its star is then
//! copied too. The other nodes only show their heights to the open ones.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::Point;

use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::{Spout, Station};

/// Marks the absence of a node or a spoke.
pub const NONE: u32 = u32::MAX;

/// What a node shows to its neighbours.
#[derive(Clone, Copy)]
pub struct Site {
    pub point: Point,
    /// The surface, with the sand of this pour.
    pub height: f64,
}

/// The sand of this pour at a node.
#[derive(Clone, Copy)]
pub struct Plot {
    /// a_v.
    pub area: f64,
    /// k0·h.
    pub fall: f64,
    /// The surface before the pour. Sand that lay there stays.
    pub floor: f64,
    /// The thickness over the floor.
    pub depth: f64,
    /// The volume that has yet to fall here.
    pub left: f64,
}

/// An edge from a node, and the triangle that follows it anticlockwise.
#[derive(Clone, Copy)]
pub struct Spoke {
    pub end: u32,
    /// The side that the two ends' areas share, over the edge's length: (cot α + cot β)/2, with the
    /// angles that face the edge.
    pub width: f32,
    /// The triangle's third corner; `NONE` if there is no triangle.
    pub next: u32,
    /// The node beyond the triangle's far side, if it is in sight through that side.
    pub beyond: u32,
}

pub struct Region {
    pub sites: Vec<Site>,
    pub plots: Vec<Plot>,
    /// Each volume that moved near a node, times how far.
    pub transport: Vec<Point>,
    /// The open nodes, in the order in which they opened.
    pub opened: Vec<u32>,
    vertices: Vec<u32>,
    /// The first spoke of each node and the number of them; `NONE` until it opens.
    stars: Vec<[u32; 2]>,
    spokes: Vec<Spoke>,
    /// One more than the node of each vertex. Pages that hold only zeros take no memory.
    nodes: Vec<u32>,
}

impl Region {
    /// One with no nodes.
    pub fn new(pile: &Pile<impl Stars>) -> Self {
        let (sites, plots, transport, opened, vertices, stars, spokes) = Default::default();
        let nodes = vec![0; pile.ground.len()];
        Self { sites, plots, transport, opened, vertices, stars, spokes, nodes }
    }

    /// The node of a vertex, which is added if it is new.
    pub fn node(&mut self, pile: &Pile<impl Stars>, vertex: u32) -> usize {
        if self.nodes[vertex as usize] == 0 {
            let (area, fall, floor) =
                (pile.stars.area(vertex), pile.fall(vertex), pile.surface(vertex));
            self.sites.push(Site { point: pile.stars.point(vertex), height: floor });
            self.plots.push(Plot { area, fall, floor, depth: 0.0, left: 0.0 });
            self.transport.push([0.0; 2]);
            self.stars.push([NONE; 2]);
            self.vertices.push(vertex);
            self.nodes[vertex as usize] = self.vertices.len() as u32;
        }
        self.nodes[vertex as usize] as usize - 1
    }

    /// Opens a node, unless it is open. An outlet is given no spokes.
    #[inline]
    pub fn open(&mut self, pile: &Pile<impl Stars>, node: usize) {
        if self.stars[node][0] == NONE {
            self.copy_star(pile, node);
        }
    }

    fn copy_star(&mut self, pile: &Pile<impl Stars>, node: usize) {
        let (stars, vertex, first) = (&pile.stars, self.vertices[node], self.spokes.len());
        let arm = |end: u32| minus(stars.point(end), stars.point(vertex));
        let turns_left = |from: u32, to: u32| {
            let (a, b) = (arm(from), arm(to));
            cross(a, b) > 1e-3 * (dot(a, a) * dot(b, b)).sqrt()
        };
        let cotangent = |own: u32, corner: u32| {
            let (a, b) = (arm(own), arm(corner));
            dot(b, minus(b, a)) / cross(a, b).abs()
        };
        for [p, q] in stars.wedges(vertex).filter(|_| !stars.is_outlet(vertex)) {
            let width = stars.beside([vertex, p]).map(|corner| cotangent(p, corner)).sum::<f64>();
            let far = stars.wedges(p).find(|&[o, end]| end == q && o != q).map(|[o, _]| o);
            let beyond = far.filter(|&o| turns_left(p, o) && turns_left(o, q));
            let spoke = Spoke {
                end: self.node(pile, p) as u32,
                width: width as f32 / 2.0,
                next: if p == q { NONE } else { self.node(pile, q) as u32 },
                beyond: beyond.map_or(NONE, |o| self.node(pile, o) as u32),
            };
            self.spokes.push(spoke);
        }
        self.stars[node] = [first as u32, (self.spokes.len() - first) as u32];
        self.opened.push(node as u32);
    }

    /// The spokes of an open node.
    #[inline]
    pub fn star(&self, node: usize) -> &[Spoke] {
        let [first, count] = self.stars[node];
        &self.spokes[first as usize..][..count as usize]
    }

    /// The vertex of a node.
    #[inline]
    pub fn vertex(&self, node: usize) -> u32 {
        self.vertices[node]
    }

    /// The sand that has fallen, and that has yet to.
    pub fn volume(&self) -> f64 {
        self.plots.iter().map(|plot| plot.area * plot.depth + plot.left).sum()
    }

    /// Multiplies all that sand by a factor.
    pub fn scale(&mut self, factor: f64) {
        for (plot, site) in self.plots.iter_mut().zip(&mut self.sites) {
            (plot.depth, plot.left) = (factor * plot.depth, factor * plot.left);
            site.height = plot.floor + plot.depth;
        }
    }

    /// All that sand, at its vertices.
    pub fn spouts(&self) -> Vec<Spout> {
        let volumes = self.plots.iter().map(|plot| plot.area * plot.depth + plot.left);
        let stations = self.vertices.iter().map(|&vertex| Station::vertex(vertex));
        stations.zip(volumes).filter(|&(_, volume)| volume > 0.0).collect()
    }

    /// Adds the sand that has fallen to the pile.
    pub fn lay(&self, pile: &mut Pile<impl Stars>) {
        for (&vertex, plot) in self.vertices.iter().zip(&self.plots) {
            pile.thickness[vertex as usize] += plot.depth;
        }
    }

    /// Adds its transport to the pile's.
    pub fn enter_transport(&self, pile: &mut Pile<impl Stars>) {
        for (&vertex, &moved) in self.vertices.iter().zip(&self.transport) {
            pile.carry(vertex, 1.0, moved);
        }
    }
}
