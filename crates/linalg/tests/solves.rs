//! Solutions are checked by multiplying them back with the blocks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_linalg::{ABSENT, Block, ElementSolver, Solver};

struct System {
    size: usize,
    unknowns: Vec<[u32; 3]>,
    positions: Vec<[f64; 2]>,
    blocks: Vec<Block>,
}

/// Triangles of a grid with an unknown at each vertex off its left side. Those in
/// the first `skewed` columns have unsymmetric blocks, some with a negative diagonal.
fn system(width: usize, height: usize, skewed: usize, seed: f64) -> System {
    let vertex = |i: usize, j: usize| if i == 0 { ABSENT } else { (j * width + i - 1) as u32 };
    let mut system =
        System { size: width * (height + 1), unknowns: vec![], positions: vec![], blocks: vec![] };
    for (i, j, half) in (0..2 * width * height).map(|k| (k / 2 % width, k / 2 / width, k % 2)) {
        system.unknowns.push([vertex(i, j), vertex(i + 1, j + 1), vertex(i + half, j + 1 - half)]);
        system.positions.push([i as f64 + 0.3 * half as f64, j as f64]);
        let noise = |k: usize| (seed + (7 * system.blocks.len() + k) as f64 * 1.37).sin();
        let mut block =
            [0, 1, 2].map(|a| [0, 1, 2].map(|b| if a == b { 2.1 } else { noise(a + b) }));
        if i < skewed {
            block[1][2] += 0.5 * noise(4);
            if (i + j) % 5 == 0 {
                block[1][1] = -100.0;
            }
        }
        system.blocks.push(block);
    }
    system
}

fn multiply(system: &System, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; system.size];
    for (block, unknowns) in system.blocks.iter().zip(&system.unknowns) {
        for (a, b) in (0..9).map(|k| (k / 3, k % 3)) {
            if unknowns[a] != ABSENT && unknowns[b] != ABSENT {
                y[unknowns[a] as usize] += block[a][b] * x[unknowns[b] as usize];
            }
        }
    }
    y
}

fn solve(solver: &mut Solver, system: &System) -> (Vec<f64>, f64) {
    let truth: Vec<f64> = (0..system.size).map(|k| (k as f64).cos()).collect();
    let mut x = multiply(system, &truth);
    solver.factor(&system.blocks).unwrap();
    solver.solve(&mut x);
    let error = x.iter().zip(&truth).map(|(x, t)| (x - t).abs()).sum();
    (x, error)
}

fn analyse(system: &System) -> Solver {
    Solver::new(system.size, &system.unknowns, &system.positions)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn one_pattern_solves_many_matrices(width in 1..50usize, height in 1..50usize, seed in 0.0..6.0f64) {
        let mut solver = analyse(&system(width, height, 0, seed));
        for skewed in [0, width, width / 3, 0] {
            let (_, error) = solve(&mut solver, &system(width, height, skewed, seed));
            prop_assert!(error < 1e-9, "{error} with {skewed} unsymmetric columns");
        }
    }
}

/// A strip of elements of many sizes, each of which overlaps the next. One is wider than a byte
/// can number.
#[test]
fn element_matrices_of_any_size_are_solved() {
    let (mut unknowns, mut size) = (Vec::new(), 0);
    for element in 0..90 {
        let count = if element == 40 { 300 } else { 1 + element % 11 };
        let first = size - (element % 4).min(size);
        size = size.max(first + count);
        let absent = (element % 3 == 0).then_some(ABSENT);
        unknowns.push(absent.into_iter().chain((first..first + count).rev()).collect::<Vec<_>>());
    }
    let positions: Vec<_> = (0..unknowns.len()).map(|k| [k as f64, 0.0]).collect();
    let mut solver = ElementSolver::new(size as usize, &unknowns, &positions);
    for skewed in [0, 30, 90] {
        let (mut entries, mut x) = (Vec::new(), vec![0.0; size as usize]);
        for (element, unknowns) in unknowns.iter().enumerate() {
            for (&row, &column) in
                unknowns.iter().flat_map(|i| unknowns.iter().map(move |j| (i, j)))
            {
                let (i, j) = (f64::from(row), f64::from(column));
                let skew = if element < skewed { (i - j).sin() } else { 0.0 };
                entries.push(if i == j {
                    2.0 * unknowns.len() as f64
                } else {
                    (i + j).cos() + skew
                });
                if row.max(column) != ABSENT {
                    x[row as usize] += entries[entries.len() - 1] * j.cos();
                }
            }
        }
        solver.factor(&entries).unwrap();
        solver.solve(&mut x);
        let error: f64 = (0..).zip(x).map(|(k, x)| (x - f64::from(k).cos()).abs()).sum();
        assert!(error < 1e-10, "{error} with {skewed} unsymmetric elements");
    }
}

#[test]
fn threads_change_no_bit() {
    // Large enough that the top fronts are shared between threads too.
    let system = system(400, 360, 100, 1.0);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&mut analyse(&system), &system))
    });
    assert!(one.1 < 1e-8);
    assert_eq!(one, three);
}

#[test]
fn a_consistent_singular_system_is_solved() {
    let mut solver = Solver::new(2, &[[0, 1, ABSENT]], &[[0.0; 2]]);
    solver.factor(&[[[1.0, -1.0, 0.0], [-1.0, 1.0, 0.0], [0.0; 3]]]).unwrap();
    let mut x = [2.0, -2.0];
    solver.solve(&mut x);
    assert_eq!(x[0] - x[1], 2.0);
}

#[test]
fn an_entry_that_is_not_finite_is_an_error() {
    let mut system = system(6, 6, 0, 1.0);
    system.blocks[17][1][1] = f64::NAN;
    assert!(analyse(&system).factor(&system.blocks).is_err());
}
