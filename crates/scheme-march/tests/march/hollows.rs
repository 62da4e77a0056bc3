//! Walls, shadows and lakes.

use std::f64::consts::PI;

use sandflux_scheme::{Boundary, Point};

use crate::{Site, error, noise, repose, turned};

#[test]
fn a_cone_on_a_rough_survey_is_exact() {
    let ground = |[x, y]: Point| 0.1 * (noise(x, y) - 0.5);
    let site = Site::new(20.0, 0.1, ground);
    let cone = |p: Point| (5.0 - repose() * (p[0] - 10.02).hypot(p[1] - 9.87) - ground(p)).max(0.0);
    let exact = site.raster(cone);
    let poured = site.pour_at([10.02, 9.87], 0.01 * exact.iter().sum::<f64>());
    println!("rough survey: {:.1e}", error(&poured.thickness, &exact));
    assert!(error(&poured.thickness, &exact) < 1e-6);
}

#[test]
fn a_bay_with_walls_one_cell_thick_holds_all_but_what_is_too_much() {
    for degrees in [0.0f64, 20.0, 45.0] {
        // The wall's cells touch at their corners, and no more.
        let thin = degrees.to_radians().cos();
        let reach = |p: Point| {
            turned(p, [20.5, 20.5], degrees).map(f64::abs).into_iter().fold(0.0, f64::max)
        };
        let is_wall = |p: Point| (9.99..9.99 + thin).contains(&reach(p));
        let site = Site::new(41.0, 1.0, |p| if is_wall(p) { 4.0 } else { 0.0 });
        let radius = |[x, y]: Point| (x - 20.5).hypot(y - 20.5);
        let walls = site.raster(|p| if is_wall(p) { radius(p) } else { f64::MAX });
        let top = 4.0 + repose() * walls.into_iter().fold(f64::MAX, f64::min);
        let full = site.raster(|p| if reach(p) < 9.99 { top - repose() * radius(p) } else { 0.0 });
        let outside = |share: f64| {
            let poured = site.pour_at([20.5, 20.5], share * full.iter().sum::<f64>());
            let beyond = poured.thickness.iter().zip(&full).filter(|(_, full)| **full == 0.0);
            poured.spilled + beyond.map(|(depth, _)| depth).sum::<f64>()
        };
        assert_eq!([outside(0.95), outside(0.999)], [0.0; 2], "{degrees}");
        assert!(outside(1.05) > 0.01 * full.iter().sum::<f64>());
    }
}

/// Behind a round tower, sand follows a tangent, then an arc, and then another tangent.
#[test]
fn sand_goes_round_a_tower() {
    let errors =
        [0.5, 0.25, 0.125].map(|cell| {
            let (tower, apart) = (3.0f64, 5.0f64);
            let local = |p: Point| turned(p, [20.1, 19.8], 17.0);
            let site = Site::new(40.0, cell, |p| {
                if local(p)[0].hypot(local(p)[1]) < tower { 50.0 } else { 0.0 }
            });
            let exact = site.raster(|p| {
                let [u, v] = local(p);
                let (range, tangent) = (u.hypot(v), |r: f64| (r * r - tower * tower).sqrt());
                let arc = PI - v.abs().atan2(u) - (tower / apart).acos() - (tower / range).acos();
                let way = match arc > 0.0 {
                    true => tangent(apart) + tower * arc + tangent(range),
                    false => (u + apart).hypot(v),
                };
                if range < tower { 0.0 } else { repose() * (14.0 - way).max(0.0) }
            });
            let (sin, cos) = 17f64.to_radians().sin_cos();
            let volume = cell * cell * exact.iter().sum::<f64>();
            error(&site.pour_at([20.1 - apart * cos, 19.8 - apart * sin], volume).thickness, &exact)
        });
    println!("tower: {errors:.4?}");
    assert!(errors[0] < 0.0145 && errors[1] < 0.0097 && errors[2] < 0.0058);
}

/// Water in a walled site: the cell that it reaches by running to the lowest neighbour floods its
/// hollow, cell by cell, and any that tops the sill runs on from the cell beyond.
fn lakes(ground: &[f64], side: usize, mut cell: usize, mut left: f64) -> Vec<f64> {
    let around = |cell: usize| {
        let (x, y) = (cell % side, cell / side);
        let all = [
            (x > 0, cell.wrapping_sub(1)),
            (x + 1 < side, cell + 1),
            (y > 0, cell.wrapping_sub(side)),
            (y + 1 < side, cell + side),
        ];
        all.into_iter().filter_map(|(within, other)| within.then_some(other))
    };
    let mut surface = ground.to_vec();
    while left > 0.0 {
        let (mut lake, mut level) = (vec![cell], surface[cell]);
        let (mut seen, mut shore) = (vec![false; ground.len()], Vec::new());
        seen[cell] = true;
        loop {
            shore.extend(
                around(lake[lake.len() - 1]).filter(|&o| !std::mem::replace(&mut seen[o], true)),
            );
            shore.sort_by(|&a, &b| surface[b].total_cmp(&surface[a]));
            cell = shore.pop().unwrap();
            let rise = (surface[cell] - level).min(left / lake.len() as f64);
            if rise < 0.0 {
                break;
            }
            (level, left) = (level + rise, left - rise * lake.len() as f64);
            if left < 1e-9 {
                left = 0.0;
                break;
            }
            level = surface[cell];
            lake.push(cell);
        }
        lake.into_iter().for_each(|cell| surface[cell] = level);
    }
    surface.iter().zip(ground).map(|(water, ground)| water - ground).collect()
}

#[test]
fn sand_with_no_repose_makes_lakes() {
    for (seed, volume) in [(1.0, 150.0), (2.0, 400.0), (3.0, 900.0), (4.0, 2500.0)] {
        let ground = |[x, y]: Point| {
            let basins = 2.0 * (x / 3.1 + seed).sin() * (y / 3.7 - seed).cos();
            0.1 * x + 0.04 * y + basins + 0.2 * noise(x + seed, y)
        };
        let mut site = Site::new(48.0, 1.0, ground);
        (site.boundary, site.repose) = (Boundary::Wall, 0.01f64.to_radians().tan());
        // The lowest cell of a hollow high on the slope, from which neither has a way to choose.
        let heights = site.raster(ground);
        let high = (0..heights.len())
            .filter(|i| (28..42).contains(&(i % 48)) && (15..35).contains(&(i / 48)));
        let start = high.min_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap();
        let poured = site.pour_at([(start % 48) as f64 + 0.5, (start / 48) as f64 + 0.5], volume);
        let found = error(&poured.thickness, &lakes(&heights, 48, start, volume));
        println!("lakes of {volume}: {:.2} %", 100.0 * found);
        assert!(found < 0.0016);
    }
}
