//! Leaves a layer of sand where it falls, as far as it can lie there.
//!
//! The surface becomes the greatest one under w + layer that is nowhere steeper than k0 on the new
//! sand. It solves an eikonal equation from the low ground up, by fast marching.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use sandflux_mesh::plane::{cross, distance, dot, minus};

use crate::order::ordinal;
use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::{Spout, Station};

/// Lays down what can stay of a volume at each vertex, and gives the share that cannot.
pub fn settle(pile: &mut Pile<impl Stars>, volumes: &[f64]) -> Vec<f64> {
    let falls_on = |vertex: &u32| volumes[*vertex as usize] > 0.0;
    let inner = |vertex: &u32| !pile.stars.is_outlet(*vertex);
    let vertices: Vec<u32> = (0..volumes.len() as u32).filter(falls_on).filter(inner).collect();
    let mut layer = vec![0.0; volumes.len()];
    for vertex in vertices.iter().map(|&vertex| vertex as usize) {
        layer[vertex] = volumes[vertex] / pile.stars.area(vertex as u32);
    }

    let mut queue = BinaryHeap::new();
    let trim = |vertex: u32, layer: &mut [f64], queue: &mut BinaryHeap<_>| {
        let (old, height) = (layer[vertex as usize], pile.surface(vertex));
        let new = (highest(pile, layer, vertex) - height).max(0.0);
        if new < old - 1e-9 * old.min(pile.fall(vertex)) {
            layer[vertex as usize] = new;
            queue.push(Reverse((ordinal(height + new), vertex)));
        }
    };
    vertices.iter().for_each(|&vertex| trim(vertex, &mut layer, &mut queue));
    while let Some(Reverse((key, vertex))) = queue.pop() {
        let height = pile.surface(vertex) + layer[vertex as usize];
        if key != ordinal(height) {
            continue;
        }
        for other in pile.stars.neighbours(vertex) {
            let depth = layer[other as usize];
            if depth > 0.0 && pile.surface(other) + depth > height {
                trim(other, &mut layer, &mut queue);
            }
        }
    }

    let mut shares = vec![1.0; volumes.len()];
    for vertex in vertices.into_iter().map(|vertex| vertex as usize) {
        pile.thickness[vertex] += layer[vertex];
        shares[vertex] = 1.0 - layer[vertex] / (volumes[vertex] / pile.stars.area(vertex as u32));
    }
    shares
}

/// Lays the whole pile down again as a layer, and gives spouts for what is too steep.
pub fn trim(pile: &mut Pile<impl Stars>) -> Vec<Spout> {
    let depths = pile.thickness.iter_mut().map(std::mem::take).enumerate();
    let volumes: Vec<f64> = depths.map(|(v, depth)| depth * pile.stars.area(v as u32)).collect();
    let excess = settle(pile, &volumes).into_iter().zip(volumes).map(|(s, v)| s * v);
    let left = (0..).zip(excess).filter(|&(_, volume)| volume > 0.0);
    left.map(|(vertex, volume)| (Station::vertex(vertex), volume)).collect()
}

/// The greatest height at a vertex from which no point of the edges round it is more than k0 down.
fn highest(pile: &Pile<impl Stars>, layer: &[f64], vertex: u32) -> f64 {
    let (stars, slope) = (&pile.stars, pile.repose);
    let (point, mut least) = (stars.point(vertex), f64::INFINITY);
    for ends in stars.wedges(vertex) {
        let [first, second] = ends.map(|end| pile.surface(end) + layer[end as usize]);
        if first.min(second) >= least {
            continue;
        }
        let [p, q] = ends.map(|end| stars.point(end));
        least = least.min(first + slope * distance(point, p));
        // The plane of slope k0 through both ends counts if its fall line passes between them.
        let (edge, arm) = (minus(q, p), minus(point, p));
        let length = dot(edge, edge).sqrt();
        let along = (second - first) / length;
        let across = (slope * slope - along * along).sqrt();
        let (x, y) = (dot(arm, edge) / length, cross(edge, arm).abs() / length);
        if (0.0..=length).contains(&(x - y * along / across)) {
            least = least.min(first + along * x + across * y);
        }
    }
    least
}
