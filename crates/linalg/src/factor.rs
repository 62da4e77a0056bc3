//! The numeric factorization: assembles and eliminates the fronts, leaves first.
//!
//! A front is kept as two lower triangles, its own and its transpose's. A
//! symmetric front uses only the first.

use crate::block::{Block, NotFinite};
use crate::dense::{self, Triangle};
use crate::pattern::{NO_SLOT, Node, Pattern};
use crate::threads::both;

/// The matrices that are summed.
pub(crate) trait Leaves: Sync {
    /// Sets `lower` to the sum of a leaf's blocks, and says whether that is symmetric. If it is
    /// not, sets `upper` to its transpose.
    fn assemble(
        &self,
        blocks: &[(u32, [u8; 3])],
        lower: &mut Triangle<'_>,
        upper: &mut Triangle<'_>,
    ) -> bool;
}

/// The memory of one subtree.
pub(crate) struct Storage<'a> {
    pub lower: &'a mut [f64],
    pub upper: &'a mut [f64],
    pub symmetric: &'a mut [bool],
    pub stack: &'a mut [f64],
}

/// Factors a subtree, and leaves its root's update matrix at the start of the stack.
pub(crate) fn subtree(
    pattern: &Pattern,
    blocks: &dyn Leaves,
    index: usize,
    storage: Storage<'_>,
) -> Result<(), NotFinite> {
    let node = &pattern.nodes[index];
    let below = node.subtree_panel - node.rows() * node.pivots;
    let (lower_below, lower) = storage.lower.split_at_mut(below);
    let (upper_below, upper) = storage.upper.split_at_mut(below);
    let (flags, own_flag) = storage.symmetric.split_at_mut(storage.symmetric.len() - 1);
    let (update, stack) = storage.stack.split_at_mut(node.update_size());
    let (update_lower, update_upper) = update.split_at_mut(node.border * node.border);
    let mut lower = Triangle::new(node.pivots, node.border, lower, update_lower);
    let mut upper = Triangle::new(node.pivots, node.border, upper, update_upper);

    let symmetric = if node.height == 0 {
        blocks.assemble(&pattern.blocks[node.blocks.clone()], &mut lower, &mut upper)
    } else {
        let below = Storage { lower: lower_below, upper: upper_below, symmetric: flags, stack };
        let children = factor_children(pattern, blocks, index, below)?;
        let symmetric = children.iter().all(|child| child.symmetric);
        let add_children = |triangle: &mut Triangle<'_>, transposed: bool| {
            triangle.clear();
            for child in &children {
                let places = pattern.places(child.index);
                let skip = if transposed && !child.symmetric { places.len().pow(2) } else { 0 };
                triangle.extend_add(places, &stack[child.start + skip..]);
            }
        };
        add_children(&mut lower, false);
        if !symmetric {
            add_children(&mut upper, true);
        }
        symmetric
    };
    own_flag[0] = symmetric;
    dense::eliminate(lower, (!symmetric).then_some(upper))
}

/// A factored child, whose update matrix begins at `start` on the stack.
struct Child {
    index: usize,
    start: usize,
    symmetric: bool,
}

fn factor_children(
    pattern: &Pattern,
    blocks: &dyn Leaves,
    index: usize,
    storage: Storage<'_>,
) -> Result<[Child; 2], NotFinite> {
    let [left, right] = pattern.children(index);
    let Node { subtree_panel, .. } = pattern.nodes[left];
    let (lower_left, lower_right) = storage.lower.split_at_mut(subtree_panel);
    let (upper_left, upper_right) = storage.upper.split_at_mut(subtree_panel);
    let (flags_left, flags_right) = storage.symmetric.split_at_mut(right - left);
    let mut on_left = |stack: &mut [f64]| {
        subtree(
            pattern,
            blocks,
            left,
            Storage { lower: lower_left, upper: upper_left, symmetric: flags_left, stack },
        )
    };
    let mut on_right = |stack: &mut [f64]| {
        subtree(
            pattern,
            blocks,
            right,
            Storage { lower: lower_right, upper: upper_right, symmetric: flags_right, stack },
        )
    };
    let start;
    if pattern.nodes[index].parallel {
        start = pattern.nodes[left].stack;
        let (stack_left, stack_right) = storage.stack.split_at_mut(start);
        let (first, second) = both(true, || on_left(stack_left), || on_right(stack_right));
        first.and(second)?;
    } else {
        start = pattern.nodes[left].update_size();
        on_left(storage.stack)?;
        on_right(&mut storage.stack[start..])?;
    }
    let root = right - left - 1;
    Ok([
        Child { index: left, start: 0, symmetric: flags_left[root] },
        Child { index: right, start, symmetric: flags_right[root] },
    ])
}

impl Leaves for &[Block] {
    fn assemble(
        &self,
        entries: &[(u32, [u8; 3])],
        lower: &mut Triangle<'_>,
        upper: &mut Triangle<'_>,
    ) -> bool {
        let blocks = *self;
        let symmetric =
            entries.iter().all(|&(block, slots)| is_symmetric(&blocks[block as usize], slots));
        add_blocks(lower, entries, |block, i, j| blocks[block][i][j]);
        if !symmetric {
            add_blocks(upper, entries, |block, i, j| blocks[block][j][i]);
        }
        symmetric
    }
}

fn is_symmetric(block: &Block, slots: [u8; 3]) -> bool {
    [(0, 1), (0, 2), (1, 2)]
        .iter()
        .all(|&(i, j)| block[i][j] == block[j][i] || slots[i].max(slots[j]) == NO_SLOT)
}

#[inline]
fn add_blocks(
    triangle: &mut Triangle<'_>,
    entries: &[(u32, [u8; 3])],
    entry: impl Fn(usize, usize, usize) -> f64,
) {
    triangle.clear();
    for &(block, slots) in entries {
        for (i, j) in [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)] {
            let (i, j) = if slots[i] >= slots[j] { (i, j) } else { (j, i) };
            if slots[i] != NO_SLOT {
                triangle.add(slots[i].into(), slots[j].into(), entry(block as usize, i, j));
            }
        }
    }
}
