//! Substitution through the tree of fronts.
//!
//! `values` holds the unknowns of a subtree in order of elimination. The part of
//! the vector on a node's border is at the start of its stack.

use crate::both;
use crate::pattern::Pattern;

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
        for j in 0..node.pivots {
            let column = &self.lower[node.panel + j * node.rows()..][..node.rows()];
            let x = pivots[j] * column[j];
            pivots[j] = x;
            pivots[j + 1..].iter_mut().zip(&column[j + 1..]).for_each(|(y, l)| *y -= l * x);
            border.iter_mut().zip(&column[node.pivots..]).for_each(|(y, l)| *y -= l * x);
        }
    }

    /// Solves with Uᵀ, given the solution on the subtree's border on the stack.
    pub fn backward(&self, index: usize, values: &mut [f64], stack: &mut [f64]) {
        let node = &self.pattern.nodes[index];
        let (values, pivots) = values.split_at_mut(node.subtree_pivots - node.pivots);
        let (border, stack) = stack.split_at_mut(node.border);
        let factor = if self.symmetric[index] { self.lower } else { self.upper };
        for j in (0..node.pivots).rev() {
            let column = &factor[node.panel + j * node.rows()..][..node.rows()];
            let known = dot(&column[j + 1..node.pivots], &pivots[j + 1..])
                + dot(&column[node.pivots..], border);
            pivots[j] = (pivots[j] - known) * column[j];
        }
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

/// a·b, in four running sums so that it vectorizes.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_quads, a_rest), (b_quads, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_quads.iter().zip(b_quads) {
        sums = [0, 1, 2, 3].map(|k| sums[k] + a[k] * b[k]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}
