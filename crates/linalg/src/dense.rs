//! The elimination of the pivots of one dense front.
//!
//! A front is factored as L·Uᵀ with L and U lower triangular, and U = L if it is
//! symmetric. Their diagonals hold reciprocals.

use std::ops::Range;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use crate::NotFinite;

/// Columns are eliminated one by one in groups of at most this many.
const NARROW: usize = 8;
/// A product of fewer multiplications is not worth faer's set-up.
const SMALL_PRODUCT: usize = 600;
/// A pivot that has fallen below this fraction of its entry in the front is rounding error.
const LOST: f64 = 1e-15;

/// The lower triangle of a front, by columns: the pivots' columns, which stay as
/// part of the factor, and the square that is passed on to the parent.
pub(crate) struct Triangle<'a> {
    pivots: usize,
    border: usize,
    panel: &'a mut [f64],
    update: &'a mut [f64],
}

impl<'a> Triangle<'a> {
    #[inline]
    pub fn new(pivots: usize, border: usize, panel: &'a mut [f64], update: &'a mut [f64]) -> Self {
        Self { pivots, border, panel, update }
    }

    #[inline]
    fn rows(&self) -> usize {
        self.pivots + self.border
    }

    pub fn clear(&mut self) {
        self.panel.fill(0.0);
        if self.border < 64 {
            self.update.fill(0.0);
        } else {
            for (j, column) in self.update.chunks_exact_mut(self.border).enumerate() {
                column[j..].fill(0.0);
            }
        }
    }

    /// A column's entries, and the row of the first.
    #[inline]
    fn column(&mut self, j: usize) -> (&mut [f64], usize) {
        let rows = self.rows();
        match j.checked_sub(self.pivots) {
            None => (&mut self.panel[j * rows..][..rows], 0),
            Some(j) => (&mut self.update[j * self.border..][..self.border], self.pivots),
        }
    }

    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        let (column, first) = self.column(j);
        column[i - first] += value;
    }

    /// Adds the lower triangle of a square whose rows and columns are at `places`.
    pub fn extend_add(&mut self, places: &[u32], square: &[f64]) {
        let size = places.len();
        for (j, &place) in places.iter().enumerate() {
            let (column, first) = self.column(place as usize);
            for (&row, value) in places[j..].iter().zip(&square[j * size + j..(j + 1) * size]) {
                column[row as usize - first] += value;
            }
        }
    }

    /// Takes Σ_{p ∈ by} L[i, p]·U[j, p] from the pivot columns j, where L is this
    /// triangle and U is `other`, or L again.
    fn reduce_panel(
        &mut self,
        other: Option<&Triangle<'_>>,
        by: Range<usize>,
        columns: Range<usize>,
    ) {
        let rows = self.rows();
        let (done, rest) = self.panel.split_at_mut(columns.start * rows);
        let start = by.start * rows + columns.start;
        let right = other.map_or(&*done, |other| other.panel);
        let shape = Shape {
            rows: rows - columns.start,
            columns: columns.len(),
            depth: by.len(),
            stride: rows,
        };
        subtract_product(&mut rest[columns.start..], rows, &done[start..], &right[start..], shape);
    }

    /// Likewise from the update matrix, by all pivots.
    fn reduce_update(&mut self, other: Option<&Triangle<'_>>) {
        let right = other.map_or(&*self.panel, |other| other.panel);
        let shape = Shape {
            rows: self.border,
            columns: self.border,
            depth: self.pivots,
            stride: self.rows(),
        };
        subtract_product(
            self.update,
            self.border,
            &self.panel[self.pivots..],
            &right[self.pivots..],
            shape,
        );
    }

    fn scale_column(&mut self, j: usize, factor: f64) {
        let column = &mut self.column(j).0[j..];
        column.iter_mut().for_each(|entry| *entry *= factor);
        column[0] = factor;
    }
}

/// Eliminates a front's pivots, given its lower triangle and, unless it is
/// symmetric, that of its transpose.
pub(crate) fn eliminate<'a>(
    mut lower: Triangle<'a>,
    mut upper: Option<Triangle<'a>>,
) -> Result<(), NotFinite> {
    let pivots = lower.pivots;
    if pivots == 0 {
        return Ok(());
    }
    eliminate_columns(&mut lower, upper.as_mut(), 0..pivots)?;
    if lower.border > 0 {
        lower.reduce_update(upper.as_ref());
        if let Some(upper) = &mut upper {
            upper.reduce_update(Some(&lower));
        }
    }
    Ok(())
}

fn eliminate_columns<'a>(
    lower: &mut Triangle<'a>,
    mut upper: Option<&mut Triangle<'a>>,
    columns: Range<usize>,
) -> Result<(), NotFinite> {
    let reduce = |lower: &mut Triangle<'a>,
                  upper: Option<&mut Triangle<'a>>,
                  by: Range<usize>,
                  columns: Range<usize>| {
        lower.reduce_panel(upper.as_deref(), by.clone(), columns.clone());
        if let Some(upper) = upper {
            upper.reduce_panel(Some(lower), by, columns);
        }
    };
    if columns.len() > NARROW {
        let middle = columns.start + (columns.len() / 2).next_multiple_of(4);
        eliminate_columns(lower, upper.as_deref_mut(), columns.start..middle)?;
        reduce(lower, upper.as_deref_mut(), columns.start..middle, middle..columns.end);
        return eliminate_columns(lower, upper, middle..columns.end);
    }
    for j in columns.clone() {
        let entry = lower.column(j).0[j];
        if j > columns.start {
            reduce(lower, upper.as_deref_mut(), columns.start..j, j..j + 1);
        }
        let pivot = lower.column(j).0[j];
        if !pivot.is_finite() {
            return Err(NotFinite);
        }
        let size = if upper.is_some() { pivot.abs() } else { pivot };
        let factor = if size > LOST * entry.abs() { 1.0 / size.sqrt() } else { 0.0 };
        lower.scale_column(j, factor);
        if let Some(upper) = &mut upper {
            upper.scale_column(j, factor.copysign(pivot));
            // A negative pivot is split as L[j, j] = −√|p|, U[j, j] = √|p|.
            std::mem::swap(&mut lower.column(j).0[j], &mut upper.column(j).0[j]);
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Shape {
    rows: usize,
    columns: usize,
    depth: usize,
    /// The distance between columns of the two factors.
    stride: usize,
}

/// C ← C − A·Bᵀ on and below the diagonal, all by columns.
#[inline]
fn subtract_product(c: &mut [f64], c_stride: usize, a: &[f64], b: &[f64], shape: Shape) {
    let Shape { rows, columns, depth, stride } = shape;
    if columns > 1 && rows * columns * depth >= SMALL_PRODUCT {
        return subtract_large_product(c, c_stride, a, b, shape);
    }
    for j in 0..columns {
        let target = &mut c[j * c_stride..][j..rows];
        let term = |p: usize| (&a[p * stride..][j..rows], b[p * stride + j]);
        let mut p = 0;
        while p + 4 <= depth {
            let [(a0, b0), (a1, b1), (a2, b2), (a3, b3)] =
                [term(p), term(p + 1), term(p + 2), term(p + 3)];
            for (i, entry) in target.iter_mut().enumerate() {
                *entry -= (a0[i] * b0 + a1[i] * b1) + (a2[i] * b2 + a3[i] * b3);
            }
            p += 4;
        }
        for (column, factor) in (p..depth).map(term) {
            target.iter_mut().zip(column).for_each(|(entry, a)| *entry -= a * factor);
        }
    }
}

fn subtract_large_product(c: &mut [f64], c_stride: usize, a: &[f64], b: &[f64], shape: Shape) {
    let Shape { rows, columns, depth, stride } = shape;
    let a = MatRef::from_column_major_slice_with_stride(a, rows, depth, stride);
    let b = MatRef::from_column_major_slice_with_stride(b, columns, depth, stride).transpose();
    let c = MatMut::from_column_major_slice_with_stride_mut(c, rows, columns, c_stride);
    if rows == columns {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(c, lower, Accum::Add, a, full, b, full, -1.0, Par::Seq);
    } else {
        // The few entries above the diagonal are never read.
        faer::linalg::matmul::matmul(c, Accum::Add, a, b, -1.0, Par::Seq);
    }
}
