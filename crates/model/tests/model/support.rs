//! Repose, heights, smoothing and the no-influx condition.

use sandflux_model::{Height, Repose, check_no_influx, smooth};

use crate::meshes::{disc, heights, interval, square};
use crate::{assert_close, read};

#[test]
fn repose_is_a_slope_or_an_angle_in_range() {
    assert_close(read::<Repose>("Degrees(45)").unwrap().slope().unwrap(), 1.0, 1e-15);
    assert_eq!(Repose::Slope(0.4).slope(), Ok(0.4));
    for text in ["Slope(0)", "Slope(-1)", "Slope(inf)", "Degrees(90)", "Degrees(NaN)"] {
        assert!(read::<Repose>(text).unwrap().slope().is_err(), "{text}");
    }
}

#[test]
fn a_height_is_finite_and_steady() {
    for (formula, words) in [("1 / x", "is inf at x = 0"), ("x * t", "uses t")] {
        let height: Height = read(&format!("Formula({formula:?})")).unwrap();
        let message = height.at_vertices(&interval(2)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn influx_is_found_only_where_an_open_boundary_falls_inward() {
    let mesh = square(20, [0.0; 2]);
    let check = |formula, open_from: f64| {
        let is_open = |facet| mesh.facet_centre(facet)[0] <= open_from;
        check_no_influx(&mesh, &heights(&mesh, formula), 0.4, is_open)
    };
    assert_eq!(check("min(max(abs(x), abs(y)) - 0.9, 0)", 1.0), Ok(()));
    assert_eq!(check("0.39 * x", 1.0), Ok(()));
    assert_eq!(check("5 * (1 - x^2) * (1 - y^2)", 1.0), Ok(()));
    assert_eq!(check("0.5 * x", 0.99), Ok(()));
    let message = check("0.4 * x", 1.0).unwrap_err().to_string();
    assert!(message.contains("at (1, ") && message.contains("Outflow or Wall"), "{message}");

    let line = interval(4);
    let error = check_no_influx(&line, &heights(&line, "-x"), 0.4, |_| true).unwrap_err();
    assert!(error.to_string().contains("at x = -1:"), "{error}");
}

#[test]
fn smoothing_is_the_convolution_with_its_kernel() {
    // Under the kernel (1 − |z|²)², the mean of |z|² is 1/7 on a line and 1/4 in the plane.
    for (mesh, spread) in [(interval(200), 1.0 / 7.0), (square(60, [0.0; 2]), 0.25)] {
        let bowl = heights(&mesh, "x^2 + y^2");
        let middle = mesh.vertex_count() / 2;
        assert_close(smooth(&mesh, &bowl, 0.5)[middle], 0.25 * spread, 5e-4);
    }
}

#[test]
fn smoothing_keeps_planes_and_the_boundary_and_rounds_an_apex() {
    let mesh = disc();
    let plane = heights(&mesh, "1 + 2 * x - y");
    for (smoothed, height) in smooth(&mesh, &plane, 0.3).iter().zip(&plane) {
        assert_close(*smoothed, *height, 1e-13);
    }
    let cone = heights(&mesh, "1 - hypot(x, y)");
    for width in [0.3, 0.01] {
        let smoothed = smooth(&mesh, &cone, width);
        // The mean of |z| is 16/35.
        assert_close(1.0 - smoothed[0], width * 16.0 / 35.0, 0.02 * width);
        assert_eq!(smoothed[289..], cone[289..]);
    }
}
