//! Substitution through the tree of fronts.
//!
//! `values` holds the unknowns of a subtree in order of elimination. The part of
//! the vector on a node's border is at the start of its stack.

use crate::kernels::{Columns, WIDTH, subtract_dots, subtract_image, vectorized};
use crate::pattern::Pattern;
use crate::threads::both;

pub(crate) struct Factors<'a> {
    pub pattern: &'a Pattern,
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub symmetric: &'a [bool],
}

impl Factors<'_> {
    /// Solves with L, and leaves the subtree's contribution to its border on the stack.
    pub fn forward(&self, index: usize, values: &mut [f64], stack: &mut [f64]) {
        let node = &self.pattern.nodes[index];
        let (values, pivots) = values.split_at_mut(node.subtree_pivots - node.pivots);
        let (border, stack) = stack.split_at_mut(node.border);
        border.fill(0.0);
        if node.height > 0 {
            self.on_children(index, values, stack, |child, values, stack| {
                self.forward(child, values, stack)
            });
            for (child, start) in self.child_starts(index) {
                for (&place, value) in self.pattern.places(child).iter().zip(&stack[start..]) {
                    match (place as usize).checked_sub(node.pivots) {
                        None => pivots[place as usize] += value,
                        Some(row) => border[row] += value,
                    }
                }
            }
        }
        let (panel, rows) = (&self.lower[node.panel..][..node.pivots * node.rows()], node.rows());
        vectorized(
            #[inline(always)]
            || forward_front(panel, rows, pivots, border),
        );
    }

    /// Solves with Uᵀ, given the solution on the subtree's border on the stack.
    pub fn backward(&self, index: usize, values: &mut [f64], stack: &mut [f64]) {
        let node = &self.pattern.nodes[index];
        let (values, pivots) = values.split_at_mut(node.subtree_pivots - node.pivots);
        let (border, stack) = stack.split_at_mut(node.border);
        let factor = if self.symmetric[index] { self.lower } else { self.upper };
        let (panel, rows) = (&factor[node.panel..][..node.pivots * node.rows()], node.rows());
        vectorized(
            #[inline(always)]
            || backward_front(panel, rows, pivots, border),
        );
        if node.height > 0 {
            self.on_children(index, values, stack, |child, values, stack| {
                for (&place, value) in self.pattern.places(child).iter().zip(stack.iter_mut()) {
                    *value = match (place as usize).checked_sub(node.pivots) {
                        None => pivots[place as usize],
                        Some(row) => border[row],
                    };
                }
                self.backward(child, values, stack);
            });
        }
    }

    /// Each child, and where its stack starts.
    fn child_starts(&self, index: usize) -> [(usize, usize); 2] {
        let [left, right] = self.pattern.children(index);
        let held = &self.pattern.nodes[left];
        [
            (left, 0),
            (right, if self.pattern.nodes[index].parallel { held.stack } else { held.border }),
        ]
    }

    fn on_children(
        &self,
        index: usize,
        values: &mut [f64],
        stack: &mut [f64],
        job: impl Fn(usize, &mut [f64], &mut [f64]) + Sync,
    ) {
        let [(left, _), (right, start)] = self.child_starts(index);
        let (values_left, values_right) =
            values.split_at_mut(self.pattern.nodes[left].subtree_pivots);
        if self.pattern.nodes[index].parallel {
            let (stack_left, stack_right) = stack.split_at_mut(start);
            both(
                true,
                || job(left, values_left, stack_left),
                || job(right, values_right, stack_right),
            );
        } else {
            job(left, values_left, stack);
            job(right, values_right, &mut stack[start..]);
        }
    }
}

/// Solves for a front's pivots, a few at a time, and takes them from its border.
#[inline(always)]
fn forward_front(panel: &[f64], rows: usize, pivots: &mut [f64], border: &mut [f64]) {
    let count = pivots.len();
    if count == 0 {
        return;
    }
    for first in (0..count).step_by(WIDTH) {
        let (own, later) = pivots[first..].split_at_mut(WIDTH.min(count - first));
        let square = &panel[first * rows + first..];
        for j in 0..own.len() {
            own[j] *= square[j * rows + j];
            for i in j + 1..own.len() {
                own[i] -= square[j * rows + i] * own[j];
            }
        }
        subtract_image(later, Columns { entries: &square[own.len()..], stride: rows }, own);
    }
    subtract_image(border, Columns { entries: &panel[count..], stride: rows }, pivots);
}

/// Solves for a front's pivots with the transpose of its panel, given its border.
#[inline(always)]
fn backward_front(panel: &[f64], rows: usize, pivots: &mut [f64], border: &[f64]) {
    let count = pivots.len();
    if count == 0 {
        return;
    }
    subtract_dots(pivots, Columns { entries: &panel[count..], stride: rows }, border);
    for first in (0..count).step_by(WIDTH).rev() {
        let (own, later) = pivots[first..].split_at_mut(WIDTH.min(count - first));
        let square = &panel[first * rows + first..];
        subtract_dots(own, Columns { entries: &square[own.len()..], stride: rows }, later);
        for j in (0..own.len()).rev() {
            for i in j + 1..own.len() {
                own[j] -= square[j * rows + i] * own[i];
            }
            own[j] *= square[j * rows + j];
        }
    }
}
