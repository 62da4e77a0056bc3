//! Dense kernels for matrices too small to repay faer's set-up. All are stored by columns.
//!
//! Each works on tiles of constant size, which stay in the vector registers.

/// The most columns in a tile.
pub(crate) const WIDTH: usize = 4;

/// Runs a job with the processor's widest vectors. Only code that is inlined into the
/// job gets them, so mark it, and all that it calls, `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(job: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(job)
}

/// Runs `$body` with `$i` at the start of each tile of `$R` rows in a range.
macro_rules! for_tiles {
    ($i:ident, $R:ident in $range:expr, $body:expr) => {{
        let std::ops::Range { start: mut $i, end } = $range;
        for_tiles!(@ while $i, end, $R = 8, $body);
        for_tiles!(@ if $i, end, $R = 4, $body);
        for_tiles!(@ if $i, end, $R = 2, $body);
        if $i < end {
            const $R: usize = 1;
            $body;
        }
    }};
    (@ $repeat:tt $i:ident, $end:ident, $R:ident = $rows:literal, $body:expr) => {
        $repeat $i + $rows <= $end {
            const $R: usize = $rows;
            $body;
            $i += $rows;
        }
    };
}

/// Runs `$body` with the constant `$W` equal to a width from 1 to `WIDTH`.
macro_rules! with_width {
    ($W:ident = $width:expr, $body:expr) => {
        with_width!(@ $W, $width, $body, 1 2 3 4)
    };
    (@ $W:ident, $width:expr, $body:expr, $($each:literal)*) => {
        match $width {
            $($each => {
                const $W: usize = $each;
                $body
            })*
            _ => unreachable!("a tile is at most WIDTH wide"),
        }
    };
}
pub(crate) use with_width;

/// Some columns, each `stride` after the last.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub entries: &'a [f64],
    pub stride: usize,
}

impl Columns<'_> {
    #[inline(always)]
    fn part<const R: usize>(self, row: usize, column: usize) -> [f64; R] {
        *self.entries[column * self.stride + row..].first_chunk().expect("a tile is in its matrix")
    }
}

/// C ← C − A·Bᵀ on and below the diagonal, and on a few entries above it.
/// C has `size[0]` rows and `size[1]` columns, and the factors have `size[2]` columns.
#[inline(always)]
pub(crate) fn subtract_product(
    c: &mut [f64],
    stride: usize,
    a: Columns<'_>,
    b: Columns<'_>,
    [rows, columns, depth]: [usize; 3],
) {
    for j in (0..columns).step_by(WIDTH) {
        with_width!(W = WIDTH.min(columns - j), {
            for_tiles!(i, R in j..rows, {
                let tile = product::<R, W>(a, b, [i, j], depth);
                for (k, column) in tile.into_iter().enumerate() {
                    subtract(&mut c[(j + k) * stride + i..][..R], column);
                }
            })
        });
    }
}

/// Adds the first `columns` columns of A's lower triangle to C, and a few entries above it.
/// A's rows and columns go to the ascending `places`, of which C's first is `first`.
#[inline(always)]
pub(crate) fn scatter_add(
    c: &mut [f64],
    stride: usize,
    first: usize,
    a: Columns<'_>,
    places: &[u32],
    columns: usize,
) {
    for j in (0..columns).step_by(WIDTH) {
        with_width!(W = WIDTH.min(columns - j), {
            let mut starts = [0; W];
            (0..W).for_each(|k| starts[k] = (places[j + k] as usize - first) * stride);
            let mut i = j;
            while let Some(&place) = places.get(i) {
                let row = place as usize - first;
                if places.get(i + 3) == Some(&(place + 3)) {
                    for (k, start) in starts.into_iter().enumerate() {
                        add(&mut c[start + row..], a.part::<4>(i, j + k));
                    }
                    i += 4;
                } else {
                    for (k, start) in starts.into_iter().enumerate() {
                        add(&mut c[start + row..], a.part::<1>(i, j + k));
                    }
                    i += 1;
                }
            }
        });
    }
}

/// y ← y − A·x.
#[inline(always)]
pub(crate) fn subtract_image(y: &mut [f64], a: Columns<'_>, x: &[f64]) {
    let b = Columns { entries: x, stride: 1 };
    for_tiles!(i, R in 0..y.len(), {
        subtract(&mut y[i..][..R], product::<R, 1>(a, b, [i, 0], x.len())[0]);
    });
}

/// y ← y − Aᵀ·x.
#[inline(always)]
pub(crate) fn subtract_dots(y: &mut [f64], a: Columns<'_>, x: &[f64]) {
    let (quads, rest) = x.as_chunks::<4>();
    for (j, y) in (0..).step_by(WIDTH).zip(y.chunks_mut(WIDTH)) {
        with_width!(W = y.len(), {
            let mut sums = [[0.0; 4]; W];
            for (i, x) in (0..).step_by(4).zip(quads) {
                for (k, sums) in sums.iter_mut().enumerate() {
                    let a = a.part::<4>(i, j + k);
                    (0..4).for_each(|lane| sums[lane] += a[lane] * x[lane]);
                }
            }
            let mut dots = [0.0; W];
            for (dot, sums) in dots.iter_mut().zip(sums) {
                *dot = (sums[0] + sums[2]) + (sums[1] + sums[3]);
            }
            for (i, x) in (4 * quads.len()..).zip(rest) {
                (0..W).for_each(|k| dots[k] += a.part::<1>(i, j + k)[0] * x);
            }
            subtract(y, dots);
        });
    }
}

/// X ← X·T⁻ᵀ for `rows` rows of W columns, and a lower triangle T whose diagonal holds
/// reciprocals. `triangle[j][i]` is T's entry in row i of column j.
#[inline(always)]
pub(crate) fn divide<const W: usize>(
    x: &mut [f64],
    stride: usize,
    rows: usize,
    triangle: [[f64; W]; W],
) {
    for_tiles!(i, R in 0..rows, {
        let mut tile = [[0.0; R]; W];
        for j in 0..W {
            let place = &mut x[j * stride + i..][..R];
            let mut column = [0.0; R];
            column.copy_from_slice(place);
            for (done, factors) in tile.iter().zip(&triangle).take(j) {
                (0..R).for_each(|r| column[r] -= done[r] * factors[j]);
            }
            (0..R).for_each(|r| column[r] *= triangle[j][j]);
            place.copy_from_slice(&column);
            tile[j] = column;
        }
    });
}

/// The tile of A·Bᵀ that starts in row i of column j.
#[inline(always)]
fn product<const R: usize, const W: usize>(
    a: Columns<'_>,
    b: Columns<'_>,
    [i, j]: [usize; 2],
    depth: usize,
) -> [[f64; R]; W] {
    let mut tile = [[0.0; R]; W];
    for p in 0..depth {
        let (a, b) = (a.part::<R>(i, p), b.part::<W>(j, p));
        for (column, b) in tile.iter_mut().zip(b) {
            (0..R).for_each(|r| column[r] += a[r] * b);
        }
    }
    tile
}

#[inline(always)]
fn add<const R: usize>(to: &mut [f64], values: [f64; R]) {
    to[..R].iter_mut().zip(values).for_each(|(entry, value)| *entry += value);
}

#[inline(always)]
fn subtract<const R: usize>(from: &mut [f64], values: [f64; R]) {
    from.iter_mut().zip(values).for_each(|(entry, value)| *entry -= value);
}
