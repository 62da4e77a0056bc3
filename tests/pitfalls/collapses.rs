//! A pile that is too steep collapses as if its repose fell slowly to k0.

use sandflux_scheme::Point;

use super::{SCHEMES, error, solve, verified};
use crate::pours::random;

/// Cones on a tilted floor, in one or two dimensions. Each is its centre, height and slope.
struct Heaps {
    dim: usize,
    tilt: f64,
    cones: Vec<(Point, f64, f64)>,
}

/// The domain reaches this far from the origin, and the repose is 1.
const REACH: f64 = 2.0;

impl Heaps {
    /// A steep spike, and one or two gentler heaps that its sand runs into.
    fn new(dim: usize, seed: u64) -> Self {
        let mut random = random(seed);
        let spike = ([0.2 * random() - 0.1, 0.0], 1.2 + random(), 6.0 + 6.0 * random());
        let mut cones = vec![spike];
        let first = std::f64::consts::TAU * random();
        for side in 0..1 + seed % 2 {
            let angle = if dim == 1 { 0.0 } else { first } + std::f64::consts::PI * side as f64;
            let centre = [angle.cos(), angle.sin()].map(|part| part * (0.4 + 0.2 * random()));
            cones.push((centre, 0.4 + 0.3 * random(), 1.3 + 1.5 * random()));
        }
        Self { dim, tilt: if seed % 3 == 2 { 0.2 } else { 0.0 }, cones }
    }

    fn keys(&self) -> String {
        let cone = |([x, y], height, slope): &(Point, f64, f64)| {
            format!("max({height} - {slope} * hypot(x - ({x}), y - ({y})), 0)")
        };
        let initial = self.cones.iter().map(cone).collect::<Vec<_>>().join(" + ");
        let domain = match self.dim {
            1 => format!("Interval(min: -{REACH}, max: {REACH})"),
            _ => "Disk(radius: 1.35)".into(),
        };
        format!(
            r#"domain: {domain}, support: Formula("{} * x"), initial: Formula("{initial}"),
            boundary: Wall, repose: Slope(1), t_end: 1, tau: 1"#,
            self.tilt
        )
    }

    /// The law, by Hildreth's projections on a grid: the heights of two nodes may differ by at most
    /// the repose times their distance, and the repose falls in many small stages.
    fn law(&self) -> impl Fn(Point) -> f64 {
        let (columns, rows): (usize, usize) = if self.dim == 1 { (1601, 1) } else { (161, 161) };
        let spacing = 2.0 * REACH / (columns - 1) as f64;
        let place = |node: usize| {
            let y = (node / columns) as f64 - (rows / 2) as f64;
            [(node % columns) as f64 * spacing - REACH, y * spacing]
        };
        let surface = |[x, y]: Point| {
            let cone = |&([u, v], height, slope): &(Point, f64, f64)| {
                (height - slope * (x - u).hypot(y - v)).max(0.0)
            };
            self.tilt * x + self.cones.iter().map(cone).sum::<f64>()
        };
        let mut heights: Vec<f64> = (0..columns * rows).map(place).map(surface).collect();
        let arms: Vec<[isize; 2]> = match self.dim {
            1 => (0..9).map(|power| [1 << power, 0]).collect(),
            _ => {
                let all = (-5..=5).flat_map(|u| (0..=5).map(move |v| [u, v]));
                let is_first = |&[u, v]: &[isize; 2]| (2..=5).all(|k| u % k != 0 || v % k != 0);
                all.filter(is_first).filter(|&arm| arm != [-1, 0]).collect()
            }
        };
        let reach = if self.dim == 1 { REACH } else { 1.35 };
        let is_inside = |node: usize| place(node)[0].hypot(place(node)[1]) <= reach + 1e-9;
        let mut pairs = Vec::new();
        for (node, &[u, v]) in (0..heights.len()).flat_map(|n| arms.iter().map(move |a| (n, a))) {
            let column = ((node % columns) as isize + u) as usize;
            let other = node / columns * columns + v as usize * columns;
            if column < columns && other < heights.len() && is_inside(node) {
                let length = spacing * (u as f64).hypot(v as f64);
                pairs.extend(is_inside(other + column).then_some((node, other + column, length)));
            }
        }
        let steepest = self.tilt + self.cones.iter().map(|cone| cone.2).sum::<f64>();
        for stage in (0..120).rev() {
            let repose = steepest.powf(f64::from(stage) / 120.0);
            project(&mut heights, &pairs, repose);
        }
        let tilt = self.tilt;
        move |[x, y]| {
            let at = [(x + REACH) / spacing, y / spacing + (rows / 2) as f64];
            let thickness = |column: usize, row: usize| {
                let (column, row) = (column.min(columns - 1), row.min(rows - 1));
                heights[row * columns + column] - tilt * (column as f64 * spacing - REACH)
            };
            let [column, row] = at.map(|part| part as usize);
            let mix = |a: f64, b: f64, share: f64| a + share * (b - a);
            let along =
                |row| mix(thickness(column, row), thickness(column + 1, row), at[0].fract());
            mix(along(row), along(row + 1), at[1].fract())
        }
    }
}

/// The nearest heights that no pair of nodes makes steeper than the repose.
fn project(heights: &mut [f64], pairs: &[(usize, usize, f64)], repose: f64) {
    let is_near = |&&(a, b, length): &&(usize, usize, f64)| {
        (heights[a] - heights[b]).abs() > 0.3 * repose * length
    };
    let mut flows: Vec<_> = pairs.iter().filter(is_near).map(|&pair| (pair, 0.0)).collect();
    for _ in 0..60 {
        for ((a, b, length), flow) in &mut flows {
            let wanted = *flow + (heights[*a] - heights[*b]) / 2.0;
            let change = (wanted.abs() - repose * *length / 2.0).max(0.0).copysign(wanted) - *flow;
            *flow += change;
            heights[*a] -= change;
            heights[*b] += change;
        }
    }
}

fn hold(dim: usize, seeds: std::ops::Range<u64>, schemes: &[&str], h: f64) {
    let mut faults = Vec::new();
    for seed in seeds {
        let heaps = Heaps::new(dim, seed);
        let law = heaps.law();
        for scheme in schemes {
            let h = if *scheme == "rt1" { 2.0 * h } else { h };
            let run = solve(&format!(r#"{}, h: {h}, scheme: "{scheme}""#, heaps.keys()));
            let error = error(&run, &law);
            let ratio = if error > 0.005 { verified(&run) / error } else { 1.0 };
            let line =
                format!("{seed}, {scheme}: {:.2}%, verified times {ratio:.2}", 100.0 * error);
            println!("{line}, in {:.1} s", run.summary.solve_seconds);
            faults.extend((error > 0.015 || !(0.5..=3.0).contains(&ratio)).then_some(line));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn seeded_heaps_follow_the_law_in_one_dimension() {
    hold(1, 0..3, &SCHEMES, 0.01);
}

#[test]
#[ignore = "a second family, on which nothing was tuned"]
fn more_seeded_heaps_follow_the_law_in_one_dimension() {
    hold(1, 100..110, &SCHEMES, 0.005);
}

#[test]
fn heaps_follow_the_law_in_two_dimensions() {
    hold(2, 0..1, &["march", "rt0"], 0.05);
}

#[test]
#[ignore = "takes some minutes"]
fn seeded_heaps_follow_the_law_in_two_dimensions() {
    hold(2, 10..13, &SCHEMES, 0.035);
}

/// One projection would leave a peak of 1.145.
#[test]
fn a_spike_beside_a_heap_keeps_its_volume_and_reports_its_flux() {
    for scheme in SCHEMES {
        let run = solve(&format!(
            r#"domain: Interval(min: -4, max: 4), repose: Slope(1), h: 0.005, t_end: 2, tau: 2,
            initial: Formula("max(8 - 64 * abs(x), 0) + max(1 - 2 * abs(x - 0.7), 0)"),
            scheme: "{scheme}""#
        ));
        let summary = &run.summary;
        assert!((summary.thickness.max - 1.192).abs() < 0.005, "{summary}");
        assert!(summary.volume.poured == 0.0 && summary.volume.imbalance().abs() < 1e-9);
        // τ·∫ q is how far the sand moved, which is the change of its first moment.
        let mesh = &*run.mesh;
        let sum = |term: &dyn Fn(usize) -> f64| {
            (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * term(cell)).sum::<f64>()
        };
        let [first, last] = [&run.frames[0], run.last()].map(|frame| &frame.solution);
        let depth = |cell| {
            let [before, after] = [first, last].map(|s| s.location.mean(mesh, &s.thickness, cell));
            after - before
        };
        let moment = sum(&|cell| mesh.centre(cell)[0].abs() * depth(cell));
        let outward = |cell| mesh.centre(cell)[0].signum() * last.centre_flux(mesh, cell)[0];
        assert!((2.0 * sum(&outward) / moment - 1.0).abs() < 0.02, "{scheme}");
    }
}
