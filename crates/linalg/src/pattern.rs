//! The symbolic factorization: a tree of fronts from recursive bisection.
//!
//! The blocks are the leaves' contents in a complete binary tree, stored in
//! postorder. An unknown is eliminated at the lowest node above all its blocks.

use std::ops::Range;

use rayon::prelude::*;

use crate::block::ABSENT;
use crate::threads::both;

/// A leaf has the blocks for about this many unknowns, but no more blocks than its rows can number.
const LEAF_UNKNOWNS: usize = 32;
const LEAF_BLOCKS: usize = 80;
/// Nodes this high and higher may have their subtrees on two threads...
const PARALLEL_HEIGHT: u32 = 8;
/// ...if they are within this many levels of the root. Each needs its own stack.
const PARALLEL_LEVELS: u32 = 4;
/// A block's row that is in no front.
pub(crate) const NO_SLOT: u8 = u8::MAX;

/// One front: its pivots, then its border, both in order of elimination.
#[derive(Debug, Clone, Default)]
pub(crate) struct Node {
    pub height: u32,
    pub pivots: usize,
    pub border: usize,
    /// Where its columns start in the factors.
    pub panel: usize,
    /// The numbers of pivots, and of factor entries, in its subtree.
    pub subtree_pivots: usize,
    pub subtree_panel: usize,
    /// The stack that its subtree needs, its own update included.
    pub stack: usize,
    /// Whether its subtrees have disjoint stacks.
    pub parallel: bool,
    /// Its first entry in `Pattern::places`.
    places: usize,
    /// A leaf's entries in `Pattern::blocks`.
    pub blocks: Range<usize>,
}

impl Node {
    pub fn rows(&self) -> usize {
        self.pivots + self.border
    }

    /// The room for its update matrix: two triangles, each in a square.
    pub fn update_size(&self) -> usize {
        2 * self.border * self.border
    }
}

#[derive(Default)]
pub(crate) struct Pattern {
    pub nodes: Vec<Node>,
    /// Each unknown's place in the order of elimination.
    pub rank: Vec<u32>,
    /// Each block's index and, if it is 3 × 3, its rows in its leaf's front.
    pub blocks: Vec<(u32, [u8; 3])>,
    /// For each node's border, the rows in its parent's front. They ascend.
    places: Vec<u32>,
}

impl Pattern {
    /// The pattern of 3 × 3 blocks.
    pub fn new(size: usize, unknowns: &[[u32; 3]], positions: &[[f64; 2]]) -> Self {
        let mut pattern = Self::ordered(size, unknowns, positions);
        let leaves = pattern.gather_leaves(unknowns);
        pattern.connect(leaves);
        pattern
    }

    /// The tree and the order of elimination, for [`connect`](Self::connect) to finish.
    pub fn ordered(size: usize, unknowns: &[impl AsRef<[u32]>], positions: &[[f64; 2]]) -> Self {
        assert_eq!(unknowns.len(), positions.len(), "each block needs a position");
        let leaf = (LEAF_UNKNOWNS * unknowns.len() / size.max(1)).clamp(4, LEAF_BLOCKS);
        let height = unknowns.len().div_ceil(leaf).next_power_of_two().trailing_zeros();
        let origin = positions.first().copied().unwrap_or_default();
        let mut items: Vec<Item> = (0..)
            .zip(positions)
            .map(|(block, p)| Item { at: [0, 1].map(|k| (p[k] - origin[k]) as f32), block })
            .collect();
        bisect(&mut items, height);

        let mut pattern = Self {
            nodes: Vec::with_capacity(2 << height),
            rank: Vec::new(),
            blocks: items.iter().map(|item| (item.block, [NO_SLOT; 3])).collect(),
            places: Vec::new(),
        };
        pattern.grow(height, 0..items.len());
        pattern.order(size, unknowns);
        pattern
    }

    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The left and right children of a node that is not a leaf.
    pub fn children(&self, node: usize) -> [usize; 2] {
        [node - (1 << self.nodes[node].height), node - 1]
    }

    pub fn places(&self, node: usize) -> &[u32] {
        &self.places[self.nodes[node].places..][..self.nodes[node].border]
    }

    pub fn factor_size(&self) -> usize {
        self.nodes[self.root()].subtree_panel
    }

    pub fn stack_size(&self) -> usize {
        self.nodes[self.root()].stack
    }

    fn grow(&mut self, height: u32, blocks: Range<usize>) {
        if height > 0 {
            let middle = blocks.start + blocks.len() / 2;
            self.grow(height - 1, blocks.start..middle);
            self.grow(height - 1, middle..blocks.end);
        }
        self.nodes.push(Node { height, blocks, ..Node::default() });
    }

    /// Counts each node's pivots, and ranks the unknowns.
    fn order(&mut self, size: usize, unknowns: &[impl AsRef<[u32]>]) {
        let mut spans = vec![[u32::MAX, 0]; size];
        for (leaf, node) in (0..).zip(self.nodes.iter().filter(|node| node.height == 0)) {
            for &(block, _) in &self.blocks[node.blocks.clone()] {
                for &unknown in unknowns[block as usize].as_ref().iter().filter(|&&u| u != ABSENT) {
                    let span = &mut spans[unknown as usize];
                    *span = [span[0].min(leaf), leaf];
                }
            }
        }
        // The lowest common ancestor of two leaves, as an index in postorder.
        let owner = |[first, last]: [u32; 2]| {
            assert!(first <= last, "an unknown is in no block");
            let height = u32::BITS - (first ^ last).leading_zeros();
            let rightmost = last | ((1 << height) - 1);
            2 * rightmost - rightmost.count_ones() + height
        };
        // In the order of its leaves a separator runs along its cut, so that a front's
        // border comes in long runs of its parent's rows.
        self.rank = spans.iter().copied().map(owner).collect();
        for &node in &self.rank {
            self.nodes[node as usize].pivots += 1;
        }
        let mut total = 0;
        let starts = self.nodes.iter().map(|node| {
            total += node.pivots;
            total - node.pivots
        });
        let (mut next, mut order): (Vec<usize>, _) = (starts.collect(), vec![0; size]);
        for (unknown, &node) in (0_u32..).zip(&self.rank) {
            order[next[node as usize]] = unknown;
            next[node as usize] += 1;
        }
        for (node, end) in self.nodes.iter().zip(next).filter(|(node, _)| node.height > 0) {
            order[end - node.pivots..end].sort_by_key(|&unknown| spans[unknown as usize]);
        }
        for (rank, unknown) in (0..).zip(order) {
            self.rank[unknown as usize] = rank;
        }
    }

    /// Finds each front's rows and its room in the factors and on the stack, given the
    /// ranks in each leaf's front.
    pub fn connect(&mut self, leaves: Vec<Vec<u32>>) {
        let root_height = self.nodes[self.root()].height;
        // Until its parent is reached, a node's places hold the ranks of its border.
        let mut front: Vec<u32> = Vec::new();
        let mut leaves = leaves.into_iter();
        let mut panel = 0;
        for index in 0..self.nodes.len() {
            front.clear();
            let mut node = self.nodes[index].clone();
            if node.height == 0 {
                front.extend(leaves.next().into_iter().flatten());
            } else {
                let [left, right] = self.children(index).map(|child| &self.nodes[child]);
                let (before, after) = self.places.split_at_mut(right.places);
                merge(&mut before[left.places..][..left.border], after, &mut front);
                node.parallel =
                    node.height >= PARALLEL_HEIGHT && node.height + PARALLEL_LEVELS > root_height;
                node.subtree_pivots = left.subtree_pivots + right.subtree_pivots;
                node.subtree_panel = left.subtree_panel + right.subtree_panel;
                let held = if node.parallel { left.stack } else { left.update_size() };
                node.stack = left.stack.max(held + right.stack);
            }
            node.border = front.len() - node.pivots;
            node.places = self.places.len();
            self.places.extend_from_slice(&front[node.pivots..]);
            node.panel = panel;
            panel += node.rows() * node.pivots;
            node.subtree_pivots += node.pivots;
            node.subtree_panel += node.rows() * node.pivots;
            node.stack += node.update_size();
            self.nodes[index] = node;
        }
    }

    /// Gives each block its rows, and returns the ranks in each leaf's front.
    fn gather_leaves(&mut self, unknowns: &[[u32; 3]]) -> Vec<Vec<u32>> {
        let (rank, mut rest) = (&self.rank, &mut self.blocks[..]);
        let ranks =
            |block: u32| unknowns[block as usize].map(|u| (u != ABSENT).then(|| rank[u as usize]));
        let leaves = self.nodes.iter().filter(|node| node.height == 0);
        let leaves: Vec<_> =
            leaves.filter_map(|leaf| rest.split_off_mut(..leaf.blocks.len())).collect();
        let fronts = leaves.into_par_iter().with_min_len(1 << PARALLEL_HEIGHT).map(|blocks| {
            // In this order the blocks are read nearly as they lie in memory.
            blocks.sort_unstable_by_key(|&(block, _)| block);
            let mut front = Vec::with_capacity(3 * blocks.len());
            front.extend(blocks.iter().flat_map(|&(block, _)| ranks(block)).flatten());
            front.sort_unstable();
            front.dedup();
            for (block, slots) in blocks {
                let row = |rank| front.partition_point(|&other| other < rank) as u8;
                *slots = ranks(*block).map(|rank| rank.map_or(NO_SLOT, row));
            }
            front
        });
        fronts.collect()
    }
}

/// Writes the union of two ascending lists, and replaces their entries by their places in it.
fn merge(a: &mut [u32], b: &mut [u32], union: &mut Vec<u32>) {
    let (mut i, mut j) = (0, 0);
    while i < a.len() || j < b.len() {
        let heads = [a.get(i), b.get(j)].map(|head| head.copied().unwrap_or(u32::MAX));
        let least = heads[0].min(heads[1]);
        if heads[0] == least {
            a[i] = union.len() as u32;
            i += 1;
        }
        if heads[1] == least {
            b[j] = union.len() as u32;
            j += 1;
        }
        union.push(least);
    }
}

#[derive(Clone, Copy)]
struct Item {
    at: [f32; 2],
    block: u32,
}

/// Halves the items across the direction in which they spread most, `height` times over.
fn bisect(items: &mut [Item], height: u32) {
    if height == 0 {
        return;
    }
    let sample = items.iter().step_by(1 + items.len() / 256);
    let (mut count, mut sum, mut square) = (0.0, [0.0; 2], [0.0; 2]);
    for item in sample {
        count += 1.0;
        for k in 0..2 {
            let x = f64::from(item.at[k] - items[0].at[k]);
            sum[k] += x;
            square[k] += x * x;
        }
    }
    let spread = [0, 1].map(|k| square[k] - sum[k] * sum[k] / count);
    let axis = usize::from(spread[1] > spread[0]);
    let middle = items.len() / 2;
    // Ties go by the other coordinate, so that a cut through a row of a grid stays straight.
    items.select_nth_unstable_by_key(middle, |item| {
        u64::from(ordered(item.at[axis])) << 32 | u64::from(ordered(item.at[1 - axis]))
    });
    let (left, right) = items.split_at_mut(middle);
    both(height >= PARALLEL_HEIGHT, || bisect(left, height - 1), || bisect(right, height - 1));
}

/// An integer that sorts as the number does.
fn ordered(x: f32) -> u32 {
    let bits = x.to_bits();
    bits ^ ((bits.cast_signed() >> 31).cast_unsigned() | 1 << 31)
}
