use sandflux_mesh::plane::{dot, minus};
use sandflux_raster::{Grid, Raster};
use sandflux_scheme::Point;

use crate::{Marching, Stars, Station, Walls};

const VOLUME: f64 = 36_000.0;

/// Pours on a rectangle of cells with blocks and without. Gives the L¹ distance of the two piles, and
/// the share that the blocks take.
fn compare([columns, rows]: [i64; 2], height: fn(Point) -> f64) -> (f64, f64) {
    let grid = Grid { size: [110; 2], origin: [0.0; 2], cell: [1.0; 2] };
    let site = |coarse_radius| {
        let mut marching =
            Marching::on_raster(&Raster::from_fn(grid, height), 1.0, Walls::default());
        marching.pile.settings.coarse_radius = coarse_radius;
        marching
    };
    let (mut trial, count) = (site(16).pile, columns * rows);
    let cell = |k: i64| Station::vertex(trial.stars.vertex([48 + k % columns, 50 + k / columns]));
    let spouts = Vec::from_iter((0..count).map(|k| (cell(k), VOLUME / count as f64)));
    let [blocks, cells] = [16, 1000].map(|coarse_radius| {
        let mut marching = site(coarse_radius);
        let (spilled, pile) = (marching.pour(&spouts).unwrap(), marching.pile);
        assert!((pile.volume() + spilled - VOLUME).abs() < 1e-7);
        assert!(pile.slope_excess(0..pile.ground.len() as u32) < 2e-5);
        pile
    });
    let gaps = blocks.thickness.iter().zip(&cells.thickness).map(|(a, b)| (a - b).abs());
    // ∫ q·∇φ = ∫ φ·(w − w0 − f), here for φ = |x − c|²/2.
    let arm = |vertex: u32| minus(blocks.stars.point(vertex), [50.0, 52.0]);
    let phi = |vertex: u32| dot(arm(vertex), arm(vertex)) / 2.0;
    let moved: f64 = (0..).zip(&blocks.transport).map(|(v, &moved)| dot(moved, arm(v))).sum();
    let lying: f64 = (0..).zip(&blocks.thickness).map(|(v, depth)| depth * phi(v)).sum();
    let fallen: f64 = spouts.iter().map(|(at, volume)| volume * at.value(phi)).sum();
    assert!((moved / (lying - fallen) - 1.0).abs() < 0.04, "{moved}, {lying}, {fallen}");
    let share = super::lay(&mut trial, &spouts).unwrap().share;
    (gaps.sum::<f64>() / VOLUME, share)
}

#[test]
fn blocks_take_all_of_an_area_or_a_line_on_gentle_ground_and_change_little() {
    for shape in [[12, 9], [16, 1]] {
        let (gap, share) = compare(shape, |[x, y]| 0.1 * x + 0.2 * (x * y).sin());
        assert!(gap < 0.01 && share == 1.0, "{gap}, {share}");
    }
}

/// The mean of a block would halve this wall, and the pile would pass over it.
#[test]
fn blocks_stop_at_a_thin_wall() {
    let wall = |[x, _]: Point| if x as i64 == 78 { 20.0 } else { 0.0 };
    let (area, some) = compare([12, 9], wall);
    let (line, none) = compare([16, 1], wall);
    assert!(area < 0.01 && some > 0.05 && some < 0.5, "{area}, {some}");
    assert_eq!([line, none], [0.0; 2]);
}
