use sandflux_mesh::plane::distance;

use super::*;

const GRID: Grid = Grid { size: [120, 150], origin: [0.0; 2], cell: [0.5, 0.4] };

fn march(corners: &[(Point, f64)], is_shut: impl Fn(Point) -> bool) -> Wave {
    let rule = |cell, key| (!is_shut(GRID.centre(cell))).then_some(key);
    let chains = [Chain { corners: corners.into(), owner: 0 }];
    Wave::new(&GRID, &chains, rule, &Cancel::default()).unwrap()
}

fn worst(wave: &Wave, exact: impl Fn(Point) -> f64) -> f64 {
    wave.cells().map(|(cell, key, _)| (key - exact(GRID.centre(cell))).abs()).fold(0.0, f64::max)
}

#[test]
fn keys_are_exact_in_sight_of_a_point() {
    let wave = march(&[([21.3, 33.7], -4.0)], |_| false);
    assert_eq!(wave.cells().count(), 120 * 150);
    assert!(worst(&wave, |x| distance(x, [21.3, 33.7]) - 4.0) < 1e-9);
}

#[test]
fn a_winding_chain_with_sloping_keys_gives_the_least_over_all_its_points() {
    let at =
        |t: f64| ([30.0 + 17.0 * t.cos(), 29.0 + 11.0 * (2.0 * t).sin()], 3.0 * (3.0 * t).sin());
    let corners = Vec::from_iter((0..=300).map(|k| at(f64::from(k) / 60.0)));
    let edges = Vec::from_iter(corners.windows(2).map(|ends| Edge::new(ends[0], ends[1], 0)));
    let exact = |x| edges.iter().map(|edge| edge.reach(x).0).fold(f64::MAX, f64::min);
    let error = worst(&march(&corners, |_| false), exact);
    assert!(error < 0.05, "{error}");
}

#[test]
fn a_thin_wall_at_any_angle_is_passed_only_round_its_end() {
    for degrees in [0.0_f64, 17.0, 38.66, 45.0, 71.0] {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let local = |[x, y]: Point| {
            [cos * (x - 30.1) + sin * (y - 30.1), cos * (y - 30.1) - sin * (x - 30.1)]
        };
        let half = (0.5 * sin).max(0.4 * cos) / 2.0 + 1e-6;
        let source = [30.1 - 9.0 * cos + 5.0 * sin, 30.1 - 9.0 * sin - 5.0 * cos];
        let wave = march(&[(source, 0.0)], |x| local(x)[0] < 0.0 && local(x)[1].abs() < half);
        let exact = |x| match local(x) {
            [u, v] if v > 0.0 && 5.0 * u < 9.0 * v => 9f64.hypot(5.0) + u.hypot(v),
            _ => distance(x, source),
        };
        let error = worst(&wave, exact);
        assert!(error < 0.9, "{degrees}°: {error}");
    }
}

#[test]
fn what_is_carried_is_the_volume_times_its_distance() {
    let (wave, mut sum) = (march(&[([21.3, 33.7], 0.0)], |_| false), 0.0);
    wave.carry(|_| 1.0, |_, moved| sum += distance(moved, [0.0; 2]));
    let exact: f64 = wave.cells().map(|(_, key, _)| key).sum();
    assert!((sum / exact - 1.0).abs() < 0.01, "{sum} against {exact}");
}
