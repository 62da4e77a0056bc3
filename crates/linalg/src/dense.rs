//! The elimination of the pivots of one dense front.
//!
//! A front is factored as L·Uᵀ with L and U lower triangular, and U = L if it is
//! symmetric. Their diagonals hold reciprocals.

use std::ops::Range;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

use crate::block::NotFinite;
use crate::kernels::{self, Columns, WIDTH, vectorized, with_width};
use crate::threads::both;

/// Columns are eliminated in groups of at most two tiles' width.
const NARROW: usize = 2 * WIDTH;
/// A product of fewer multiplications is not worth faer's set-up.
const SMALL_PRODUCT: usize = 6_000;
/// A product of more is cut in two, for two threads.
const HUGE_PRODUCT: usize = 10_000_000;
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
        let (size, rows) = (places.len(), self.rows());
        let split = places.partition_point(|&place| (place as usize) < self.pivots);
        let part = |j: usize| Columns { entries: &square[j * size + j..], stride: size };
        vectorized(
            #[inline(always)]
            || {
                kernels::scatter_add(self.panel, rows, 0, part(0), places, split);
                if split < size {
                    let (stride, first, places) = (self.border, self.pivots, &places[split..]);
                    kernels::scatter_add(
                        self.update,
                        stride,
                        first,
                        part(split),
                        places,
                        size - split,
                    );
                }
            },
        );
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

    /// The square of W columns on the diagonal, from column j.
    #[inline(always)]
    fn square<const W: usize>(&self, j: usize) -> [[f64; W]; W] {
        let mut square = [[0.0; W]; W];
        for (k, column) in square.iter_mut().enumerate() {
            column.copy_from_slice(&self.panel[(j + k) * self.rows() + j..][..W]);
        }
        square
    }

    /// Stores a factored square, and divides the rows below it by `other`'s transpose.
    #[inline(always)]
    fn finish<const W: usize>(&mut self, j: usize, own: [[f64; W]; W], other: [[f64; W]; W]) {
        let rows = self.rows();
        for (k, column) in own.iter().enumerate() {
            self.panel[(j + k) * rows + j..][..W].copy_from_slice(column);
        }
        kernels::divide(&mut self.panel[j * rows + j + W..], rows, rows - j - W, other);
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
    let mut entries = [0.0; NARROW];
    for (entry, j) in entries.iter_mut().zip(columns.clone()) {
        *entry = lower.column(j).0[j];
    }
    for (j, entries) in columns.clone().step_by(WIDTH).zip(entries.chunks(WIDTH)) {
        let end = columns.end.min(j + WIDTH);
        if j > columns.start {
            reduce(lower, upper.as_deref_mut(), columns.start..j, j..end);
        }
        vectorized(
            #[inline(always)]
            || {
                with_width!(
                    W = end - j,
                    eliminate_tile::<W>(lower, upper.as_deref_mut(), j, entries)
                )
            },
        )?;
    }
    Ok(())
}

/// Eliminates W columns, from `first`, that have been reduced by all before them.
/// A pivot is judged against its earlier value in `entries`.
#[inline(always)]
fn eliminate_tile<'a, const W: usize>(
    lower: &mut Triangle<'a>,
    upper: Option<&mut Triangle<'a>>,
    first: usize,
    entries: &[f64],
) -> Result<(), NotFinite> {
    let mut l = lower.square::<W>(first);
    let mut u = upper.as_ref().map_or(l, |upper| upper.square(first));
    for j in 0..W {
        let pivot = l[j][j];
        if !pivot.is_finite() {
            return Err(NotFinite);
        }
        let size = if upper.is_some() { pivot.abs() } else { pivot };
        let factor = if size > LOST * entries[j].abs() { 1.0 / size.sqrt() } else { 0.0 };
        // A negative pivot is split as L[j, j] = −√|p|, U[j, j] = √|p|.
        (l[j][j], u[j][j]) = (factor.copysign(pivot), factor);
        for i in j + 1..W {
            (l[j][i], u[j][i]) = (l[j][i] * u[j][j], u[j][i] * l[j][j]);
        }
        for k in j + 1..W {
            for i in k..W {
                (l[k][i], u[k][i]) = (l[k][i] - l[j][i] * u[j][k], u[k][i] - u[j][i] * l[j][k]);
            }
        }
    }
    lower.finish(first, l, u);
    if let Some(upper) = upper {
        upper.finish(first, u, l);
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
fn subtract_product(c: &mut [f64], c_stride: usize, a: &[f64], b: &[f64], shape: Shape) {
    let Shape { rows, columns, depth, stride } = shape;
    if rows * columns * depth >= HUGE_PRODUCT && columns > NARROW {
        let cut = if rows == columns { columns / 4 } else { columns / 2 };
        let (left, right) = c.split_at_mut(cut * c_stride);
        let rest = Shape { rows: rows - cut, columns: columns - cut, ..shape };
        both(
            true,
            || subtract_large_product(left, c_stride, a, b, Shape { columns: cut, ..shape }),
            || subtract_large_product(&mut right[cut..], c_stride, &a[cut..], &b[cut..], rest),
        );
        return;
    }
    if rows * columns * depth >= SMALL_PRODUCT {
        return subtract_large_product(c, c_stride, a, b, shape);
    }
    let [a, b] = [a, b].map(|entries| Columns { entries, stride });
    vectorized(
        #[inline(always)]
        || kernels::subtract_product(c, c_stride, a, b, [rows, columns, depth]),
    );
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
