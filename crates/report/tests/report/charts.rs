//! Charts put numbers where their axes say.

use sandflux_report::{Chart, Curve, Figure, Style, rounded};

use crate::picture::{Bitmap, Picture, same};

const BLUE: &str = "#0072b2";

#[test]
fn a_log_log_chart_places_its_points_and_its_reference_slope() {
    let points = vec![[0.16, 9.0], [0.08, 2.0], [0.04, 0.6], [0.02, 0.14]];
    let curve = Curve::new("", Style::Line, points.clone());
    let chart = Chart::new("Title", "h", "error").log_log().curve(curve).slope(2.0);
    let chart = chart.ticks(points.iter().map(|point| point[0]).collect());
    let picture = Picture::new(&chart.figure().svg());
    assert!(["0.16", "Title", "h", "error", "slope 2"].iter().all(|text| picture.says(text)));
    let drawn = &picture.lines(BLUE, f64::log10)[0];
    assert_eq!(drawn.len(), points.len());
    for (drawn, point) in drawn.iter().zip(points) {
        assert!((0..2).all(|k| (drawn[k] - point[k].log10()).abs() < 3e-3), "{drawn:?}");
    }
    let [from, to] = picture.lines("#707070", f64::log10)[0][..] else { panic!() };
    assert!(((to[1] - from[1]) / (to[0] - from[0]) - 2.0).abs() < 0.01);
}

#[test]
fn a_missing_value_breaks_the_line() {
    let points = vec![[1.0, 1.0], [2.0, 2.0], [3.0, 0.0], [4.0, 4.0], [5.0, 5.0], [6.0, f64::NAN]];
    let chart = Chart::new("", "x", "y").log_log().curve(Curve::new("", Style::Line, points));
    let lines = Picture::new(&chart.figure().svg()).lines(BLUE, f64::log10);
    assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
}

#[test]
fn a_long_curve_is_thinned_but_keeps_its_spike() {
    let point = |i: i32| [f64::from(i), if i == 123_457 { 7.0 } else { f64::from(i % 2) }];
    let curve = Curve::new("", Style::Line, (0..500_000).map(point).collect());
    let svg = Chart::new("", "t", "y").curve(curve).figure().svg();
    assert!(svg.len() < 50_000);
    let line = &Picture::new(&svg).lines(BLUE, same)[0];
    let peak = line.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    assert!((peak[1] - 7.0).abs() < 0.01 && (peak[0] - 123_457.0).abs() < 500.0);
}

#[test]
fn any_range_gets_ticks_and_a_small_file() {
    let values = [
        0.0,
        1.0,
        -1.0,
        1.0 + 1e-15,
        1.0 + 1e-9,
        5e-324,
        1e-200,
        1e200,
        f64::MAX,
        -f64::MAX,
        f64::NAN,
    ];
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        let linear =
            Chart::new("", "x", "y").curve(Curve::new("", Style::Marked, vec![[a, a], [b, b]]));
        for chart in [linear.clone(), linear.log_log().slope(1.0)] {
            let svg = chart.figure().svg();
            let picture = Picture::new(&svg);
            assert!(svg.len() < 20_000, "{a} to {b}");
            assert!(picture.texts.iter().any(|label| label.anchor == "end"), "{a} to {b}");
        }
    }
}

#[test]
fn tiny_values_state_their_power_of_ten() {
    let curve = Curve::new("", Style::Line, vec![[0.0, -1e-12], [1.0, 3e-12]]);
    let picture = Picture::new(&Chart::new("", "t", "loss").curve(curve).figure().svg());
    assert!(picture.says("loss (×10⁻¹²)"));
    assert!((picture.lines(BLUE, same)[0][1][1] - 3.0).abs() < 0.01);
    let shown = [0.0, -0.012_345, 1234.5, 9.999e-8, 1.000_000_1].map(|value| rounded(value, 3));
    assert_eq!(shown, ["0", "−0.0123", "1234", "1×10⁻⁷", "1"]);
}

#[test]
fn the_png_shows_what_the_svg_says() {
    let curve = Curve::new("", Style::Line, vec![[0.0, 0.0], [1.0, 1.0], [2.0, 0.5]]);
    let figure: Figure = Chart::new("", "x", "y").curve(curve).figure();
    let svg = figure.svg();
    let view: Vec<f64> = crate::fixtures::between(&svg, "viewBox=\"", "\"")
        .split(' ')
        .map(|v| v.parse().unwrap())
        .collect();
    let png = Bitmap {
        corner: [view[0], view[1]],
        extent: [view[2], view[3]],
        ..Bitmap::decode(&figure.png())
    };
    assert!((png.size[0] as f64 / view[2] - 300.0 / 96.0).abs() < 0.01);
    let picture = Picture::new(&svg);
    let (x, y) = (picture.ruler("middle", same), picture.ruler("end", same));
    assert_eq!(png.at([x.place(1.5), y.place(0.75)]), [0x00, 0x72, 0xb2, 255]);
    assert_eq!(png.at([x.place(1.3), y.place(0.3)]), [255; 4]);
    let label = picture.texts.iter().find(|label| label.text == "x").unwrap();
    assert!(png.at([label.at[0], label.at[1] + 1.0])[0] < 128, "the letter's strokes cross here");
}

#[test]
fn a_legend_stays_in_its_plot_and_clear_of_the_curves() {
    let long = "a label that is far too long for one line of so narrow a plot as this";
    for (count, label) in [(2, "short"), (9, "short"), (2, long), (30, "short")] {
        // Each curve passes through all four corners.
        let corners = vec![[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];
        let curves = (0..count).map(|_| Curve::new(label, Style::Line, corners.clone()).family(0));
        let chart = curves.fold(Chart::new("TITLE", "X", "Y"), Chart::curve);
        let picture = Picture::new(&chart.figure().svg());
        let data = picture.ruler("end", same).place(1.0);
        let is_listed = |text: &str| text.len() > 3 && label.contains(text);
        let listed = picture.texts.iter().filter(|text| is_listed(&text.text));
        let heights: Vec<f64> = listed.map(|text| text.at[1]).collect();
        assert!(heights.len() >= count && (heights.len() > count) == (label == long));
        assert!(heights.iter().all(|&y| 0.0 < y && y < data), "{heights:?}, {data}");
    }
}
