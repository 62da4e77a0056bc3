//! One numeric Cholesky of the whole edge matrix (q, v)ʰ + τ·(div q, div v), by
//! faer's supernodal method with AMD and by Sandflux's own solver.

use std::error::Error;
use std::time::Instant;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Par, Side};
use sandflux_linalg::{Block, Solver};
use sandflux_runner::Run;
use serde_json::{Value, json};

use crate::edges::basis;

/// The least seconds of each, and the relative difference of their solutions to one system.
pub fn time(run: &Run, tau: f64) -> Result<Value, Box<dyn Error>> {
    let mesh = &*run.mesh;
    let (size, cells) = (mesh.facet_count(), 0..mesh.cell_count());
    let block = |cell| {
        let functions = [0, 1, 2].map(|i| basis(mesh, cell, i));
        functions.map(|(a, div_a)| {
            functions.map(|(b, div_b)| {
                let mass: f64 = a.iter().zip(b).map(|(a, b)| a[0] * b[0] + a[1] * b[1]).sum();
                mesh.measure(cell) * (mass / 3.0 + tau * (div_a * div_b))
            })
        })
    };
    let blocks: Vec<Block> = cells.clone().map(block).collect();
    let unknowns: Vec<[u32; 3]> =
        cells.clone().map(|cell| [0, 1, 2].map(|i| mesh.cell_facets(cell)[i])).collect();
    let centres: Vec<_> = cells.map(|cell| mesh.centre(cell)).collect();
    let mut own = Solver::new(size, &unknowns, &centres);
    let own_seconds = best(|| Ok(own.factor(&blocks)?))?;

    let entries = blocks.iter().zip(&unknowns).flat_map(|(block, edges)| {
        (0..9).map(|k| {
            Triplet::new(edges[k / 3] as usize, edges[k % 3] as usize, block[k / 3][k % 3])
        })
    });
    let upper: Vec<_> = entries.filter(|entry| entry.row <= entry.col).collect();
    let matrix = SparseColMat::try_new_from_triplets(size, size, &upper)?;
    let supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SUPERNODAL;
    let parameters =
        CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
    let symbolic = factorize_symbolic_cholesky(
        matrix.symbolic(),
        Side::Upper,
        SymmetricOrdering::Amd,
        parameters,
    )?;
    let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
    let mut memory =
        MemBuffer::new(scratch.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
    let (mut factor, stack) = (vec![0.0; symbolic.len_val()], MemStack::new(&mut memory));
    let seconds = best(|| {
        let (plain, tuning) = (Default::default(), Default::default());
        symbolic.factorize_numeric_llt(
            &mut factor,
            matrix.as_ref(),
            Side::Upper,
            plain,
            Par::Seq,
            stack,
            tuning,
        )?;
        Ok(())
    })?;

    let mut ours: Vec<f64> = (0..size).map(|k| (k as f64).sin()).collect();
    let mut theirs = faer::Mat::from_fn(size, 1, |k, _| ours[k]);
    own.solve(&mut ours);
    faer::sparse::linalg::cholesky::LltRef::new(&symbolic, &factor).solve_in_place_with_conj(
        faer::Conj::No,
        theirs.as_mut(),
        Par::Seq,
        stack,
    );
    // Sums, unlike maxima, keep a NaN.
    let apart: f64 = (0..size).map(|k| (ours[k] - theirs[(k, 0)]).powi(2)).sum();
    let difference = apart.sqrt() / theirs.norm_l2();
    Ok(json!({ "seconds": seconds, "own_seconds": own_seconds, "difference": difference }))
}

fn best(mut job: impl FnMut() -> Result<(), Box<dyn Error>>) -> Result<f64, Box<dyn Error>> {
    (0..10).try_fold(f64::INFINITY, |least, _| {
        let clock = Instant::now();
        job()?;
        Ok(least.min(clock.elapsed().as_secs_f64()))
    })
}
